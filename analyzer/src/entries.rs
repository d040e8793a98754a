//! Runs every entry point until the invariants are stable, then the functions that nothing calls.

use crate::invariants::Subject;
use crate::memory::*;
use crate::verdicts::Observations;
use crate::{Analysis, Progress};
use gca_ir::*;
use petgraph::graph::{DiGraph, NodeIndex};
use petgraph::visit::Dfs;
use std::collections::{BTreeMap, BTreeSet};

#[derive(Default)]
pub struct Entries {
    /// For each, the invariants that its last run relied on and what that run observed.
    runs: BTreeMap<FunctionId, (BTreeSet<Subject>, Observations)>,
    waiting: BTreeSet<FunctionId>,
    handed_out: BTreeSet<FamilyId>,
}

/// Which functions each one names, whether or not it gets to call them.
fn reference_graph(program: &Program) -> DiGraph<(), ()> {
    let mut graph = DiGraph::new();
    program.functions.iter().for_each(|_| _ = graph.add_node(()));
    for (index, function) in program.functions.iter().enumerate() {
        let mut named = BTreeSet::new();
        for statement in function.statements() {
            statement.for_each_operand(|operand| {
                if let Operand::Global(global) = operand {
                    named.extend(program[*global].initializer);
                }
            });
            match statement {
                Statement::Call(Call { callee: Callee::Function(callee), .. })
                | Statement::Define(_, Rvalue::FunctionAddress(callee)) => _ = named.insert(*callee),
                Statement::Define(_, Rvalue::GlobalAddress(global)) => named.extend(program[*global].initializer),
                Statement::Define(_, Rvalue::ToDyn(_, vtable)) => {
                    named.extend(program[*vtable].methods.iter().map(|&(_, method)| method))
                }
                _ => {}
            }
        }
        graph.extend_with_edges(named.into_iter().map(|callee| (index as u32, callee.0)));
    }
    graph
}

impl Analysis<'_> {
    pub(crate) fn add_entry(&mut self, function: FunctionId) {
        if self.publishing && !self.entries.runs.contains_key(&function) {
            self.entries.runs.insert(function, Default::default());
            self.entries.waiting.insert(function);
        }
    }

    pub(crate) fn hand_out_family(&mut self, family: FamilyId) {
        if self.publishing && self.entries.handed_out.insert(family) {
            let callable = self.program.entries_by_family.iter().filter(|(own, _)| *own == family);
            callable.for_each(|&(_, function)| self.add_entry(function));
        }
    }

    /// Returns what was observed, and the functions that nothing calls.
    pub(crate) fn run_program(&mut self, progress: Progress<'_>) -> (Observations, Vec<FunctionId>) {
        let program = self.program;
        self.publishing = true;
        program.entries.iter().for_each(|&function| self.add_entry(function));
        program.named_families.iter().for_each(|&family| self.hand_out_family(family));
        self.unguard_exposed();
        self.run_to_fixpoint(progress);

        let (graph, mut uncalled) = (reference_graph(program), Vec::new());
        let callers_first = petgraph::algo::kosaraju_scc(&graph).into_iter().rev().flat_map(|mut cycle| {
            cycle.sort();
            cycle
        });
        let mut reached = Dfs::empty(&graph);
        let mut reach = |function: FunctionId| {
            reached.move_to(NodeIndex::new(function.index()));
            std::iter::from_fn(|| reached.next(&graph)).count() > 0
        };
        self.entries.runs.keys().for_each(|&function| _ = reach(function));
        for function in callers_first.map(|node| FunctionId::new(node.index())) {
            if program[function].origin == Origin::Source && reach(function) {
                uncalled.push(function);
            }
        }
        // Without any public item, the uncalled functions are all the interface that there is.
        let (together, apart) =
            if program.entries.is_empty() { (&uncalled[..], &[][..]) } else { (&[][..], &uncalled[..]) };
        together.iter().for_each(|&function| self.add_entry(function));
        self.run_to_fixpoint(progress);
        let mut all = self.all_checks();
        self.collect_runs(&mut all);
        // Otherwise each works on a copy of the invariants, so that its writes count for itself alone.
        self.invariants.assumes_unknown = true;
        for &function in apart {
            let before = (self.invariants.clone(), self.entries.handed_out.clone(), self.unguarded_types.clone());
            self.add_entry(function);
            self.run_to_fixpoint(progress);
            self.collect_runs(&mut all);
            (self.invariants, self.entries.handed_out, self.unguarded_types) = before;
        }
        (all, uncalled)
    }

    fn collect_runs(&mut self, all: &mut Observations) {
        for (key, seen) in
            std::mem::take(&mut self.entries.runs).into_values().flat_map(|(_, observations)| observations)
        {
            all.entry(key).or_default().absorb(seen.may_pass, seen.may_fail, seen.ranges.as_deref());
        }
    }

    fn run_to_fixpoint(&mut self, progress: Progress<'_>) {
        let mut last = FunctionId(0);
        loop {
            for subject in std::mem::take(&mut self.invariants.changed) {
                let relying = self.entries.runs.iter().filter(|(_, (read, _))| read.contains(&subject));
                self.entries.waiting.extend(relying.map(|(&function, _)| function));
            }
            let waiting = &mut self.entries.waiting;
            // Taking turns lets every method contribute before a bound is widened again.
            let Some(&function) = waiting.range(last..).find(|&&next| next != last).or(waiting.first()) else {
                let missing = self.invariants.missing();
                if missing.is_empty() {
                    return;
                }
                self.abandon_unmade(&missing);
                continue;
            };
            waiting.remove(&function);
            progress(
                self.entries.runs.len() - self.entries.waiting.len(),
                self.entries.runs.len(),
                self.program[function].name,
            );
            self.run_in_each_mode(function);
            let run = (std::mem::take(&mut self.invariants.read), std::mem::take(&mut self.observations));
            self.entries.runs.insert(function, run);
            self.absorb_contributions();
            last = function;
        }
    }

    /// A type that no code hands out holds anything. Those with no constructor go first: the others may come from them.
    fn abandon_unmade(&mut self, missing: &[FamilyId]) {
        let program = self.program;
        let built = program.functions.iter().flat_map(|function| {
            function.statements().filter_map(|statement| match statement {
                Statement::Define(local, Rvalue::Record(_))
                    if let Type::Record(record) = &program[function.locals[local.index()]] =>
                {
                    record.family
                }
                _ => None,
            })
        });
        let built: BTreeSet<FamilyId> = built.collect();
        let unbuilt: Vec<FamilyId> = missing.iter().copied().filter(|family| !built.contains(family)).collect();
        if unbuilt.is_empty() { missing } else { &unbuilt }.iter().for_each(|&family| self.abandon_invariant(family));
    }

    /// Where the first parameter refers to a struct whose invariant is split, runs once for each part.
    fn run_in_each_mode(&mut self, id: FunctionId) {
        let (program, function) = (self.program, &self.program[id]);
        let first = function.locals[1..=function.parameters].first().map(|&ty| &program[ty]);
        let mut choices = Vec::new();
        if let Some(&Type::Reference { pointee, .. }) = first
            && let Type::Record(Record { family: Some(family), .. }) = program[pointee]
        {
            let (paths, subject) = (self.modes_of(pointee), Subject::Family(family));
            choices.extend(self.invariants.keys(subject).into_iter().map(|key| Some((subject, key))));
            self.watched = (!paths.is_empty()).then_some((FIRST_ARGUMENT_KEY + 1, paths));
        }
        for chosen in if choices.is_empty() { vec![None] } else { choices } {
            self.invariants.chosen = chosen;
            self.run_entry(id);
        }
        (self.invariants.chosen, self.watched) = (None, None);
    }

    /// Calls a function as outside code would, then hands back its result and what its references lead to.
    fn run_entry(&mut self, id: FunctionId) -> Option<()> {
        let function = &self.program[id];
        let maker = if function.foreign_arguments { Maker::Unbound } else { Maker::Safe };
        let (mut state, mut arguments, mut lent) = (State::default(), Vec::new(), Vec::new());
        (self.steps, self.allowance, self.judging) = (0, crate::exec::BASE_ALLOWANCE, true);
        self.spent.clear();
        for (key, &ty) in (FIRST_ARGUMENT_KEY + 1..).zip(&function.locals[1..=function.parameters]) {
            arguments.push(match self.program[ty] {
                // Shared cells may alias each other, so only the first is followed.
                Type::Reference { mutable, pointee }
                    if mutable || state.escaped.is_empty() || !self.has_cells(pointee) =>
                {
                    let content = self.spell_out(&mut state.facts, pointee, maker)?;
                    let length = if let Value::Array(array) = &content {
                        self.slice_element(pointee).map(|_| array.length.clone())
                    } else {
                        None
                    };
                    state.memory.insert(key, content);
                    lent.extend(mutable.then_some(key));
                    if !mutable && self.has_cells(pointee) {
                        state.escaped = vec![(Target::whole(Root::Object(key)), Maker::Safe)].into();
                    }
                    Value::pointer(Root::Object(key), pointee, mutable, length)
                }
                _ => self.spell_out(&mut state.facts, ty, maker)?,
            });
        }
        self.invariants.chosen = None;
        for (mut state, result) in self.run_function(id, arguments, state) {
            self.leak(&mut state, &result, maker);
            // One of these may hold a reference into another, which changes that one, so they are handed out twice.
            let mut handed_out: Vec<Value> = Vec::new();
            for &key in lent.iter().chain(&lent) {
                self.let_outside_run(&mut state, Maker::Safe);
                if let Some(content) =
                    state.memory.get(key).cloned().filter(|content| !handed_out.iter().any(|known| known.same(content)))
                {
                    self.leak(&mut state, &content, Maker::Safe);
                    handed_out.push(content);
                }
            }
            self.let_outside_run(&mut state, Maker::Safe);
        }
        Some(())
    }
}
