//! Which functions and globals each function names, whether or not it gets to use them.

use crate::*;
use petgraph::graph::{DiGraph, NodeIndex};
use petgraph::visit::{Dfs, Reversed};
use std::collections::BTreeSet;

pub struct References {
    graph: DiGraph<(), ()>,
    globals: Vec<BTreeSet<GlobalId>>,
}

fn node(function: FunctionId) -> NodeIndex {
    NodeIndex::new(function.index())
}

impl Program {
    /// The functions that a pointer is made to.
    pub fn addressed_functions(&self) -> Vec<FunctionId> {
        self.functions.iter().flat_map(Function::addressed_functions).collect()
    }

    /// What code without source can run with the arguments of this call, such as a future's body.
    fn run_by_receiver(&self, caller: &Function, call: &Call) -> Vec<FunctionId> {
        if !matches!(call.callee, Callee::Outside | Callee::Unseen(_) | Callee::Unbound(_)) {
            return Vec::new();
        }
        let types =
            call.arguments.iter().filter_map(|argument| self.operand_type(caller, argument));
        let families: BTreeSet<FamilyId> = (self.types_behind(types).into_iter())
            .filter_map(|ty| self[ty].as_record()?.family)
            .collect();
        let entries = self.entries_by_family.iter().filter(|(family, _)| families.contains(family));
        entries.map(|&(_, function)| function).collect()
    }

    /// The functions of the program that a call may run.
    pub fn targets_of(&self, call: &Call, addressed: &[FunctionId]) -> Vec<FunctionId> {
        let mut targets = match &call.callee {
            Callee::Function(callee) => vec![*callee],
            Callee::Pointer(_) => (addressed.iter().copied())
                .filter(|&function| self[function].parameters == call.arguments.len())
                .collect(),
            Callee::Virtual(key) => (self.vtables.iter())
                .flat_map(|vtable| &vtable.methods)
                .filter(|(method_key, _)| method_key == key)
                .map(|&(_, method)| method)
                .collect(),
            _ => Vec::new(),
        };
        targets.extend(call.declaration.iter().flat_map(|&callee| &self[callee].implementations));
        targets
    }
}

impl References {
    pub fn of(program: &Program) -> Self {
        let mut references = References { graph: DiGraph::new(), globals: Vec::new() };
        program.functions.iter().for_each(|_| _ = references.graph.add_node(()));
        for (index, function) in program.functions.iter().enumerate() {
            let mut named = BTreeSet::new();
            let mut globals = BTreeSet::new();
            for statement in function.statements() {
                statement.for_each_operand(|operand| {
                    if let Operand::Global(global) = operand {
                        globals.insert(*global);
                    }
                });
                match statement {
                    Statement::Call(Call {
                        callee: Callee::Function(callee) | Callee::Entry(callee, _),
                        ..
                    })
                    | Statement::Define(_, Rvalue::FunctionAddress(callee)) => {
                        _ = named.insert(*callee)
                    }
                    Statement::Define(_, Rvalue::GlobalAddress(global)) => {
                        _ = globals.insert(*global)
                    }
                    Statement::Define(_, Rvalue::ToDyn(_, vtable)) => {
                        named.extend(program[*vtable].methods.iter().map(|&(_, method)| method))
                    }
                    _ => {}
                }
            }
            named.extend(globals.iter().filter_map(|&global| program[global].initializer));
            references
                .graph
                .extend_with_edges(named.into_iter().map(|callee| (index as u32, callee.0)));
            references.globals.push(globals);
        }
        references
    }

    /// Also with each function that may run by a pointer or a `dyn`, or by code that is handed a value.
    pub fn with_indirect_calls(program: &Program) -> Self {
        let mut references = References::of(program);
        let addressed = program.addressed_functions();
        for caller in program.function_ids() {
            for statement in program[caller].statements() {
                let Statement::Call(call) = statement else { continue };
                let handed_out = program.run_by_receiver(&program[caller], call);
                for target in program.targets_of(call, &addressed).into_iter().chain(handed_out) {
                    references.graph.update_edge(node(caller), node(target), ());
                }
            }
        }
        references
    }

    /// The written functions that these are, or that glue and initializers among them lead to.
    pub fn written_behind(
        &self,
        program: &Program,
        functions: impl IntoIterator<Item = FunctionId>,
    ) -> Vec<FunctionId> {
        let mut waiting: Vec<FunctionId> = functions.into_iter().collect();
        let mut seen = BTreeSet::new();
        let mut written = Vec::new();
        while let Some(id) = waiting.pop() {
            if !seen.insert(id) {
                continue;
            }
            match program[id].is_written() && program[id].origin != Origin::CompileTime {
                true => written.push(id),
                false => waiting.extend(self.named_by(id)),
            }
        }
        written
    }

    pub fn named_by(&self, function: FunctionId) -> impl Iterator<Item = FunctionId> {
        self.graph.neighbors(node(function)).map(|next| FunctionId::new(next.index()))
    }

    pub fn globals_of(&self, function: FunctionId) -> &BTreeSet<GlobalId> {
        &self.globals[function.index()]
    }

    /// Adds these functions, and all that they lead to, to a set that already holds all that its
    /// members lead to.
    pub fn reach(
        &self,
        reached: &mut BTreeSet<FunctionId>,
        roots: impl IntoIterator<Item = FunctionId>,
    ) {
        let mut waiting: Vec<FunctionId> = roots.into_iter().collect();
        while let Some(function) = waiting.pop() {
            if reached.insert(function) {
                waiting.extend(self.named_by(function));
            }
        }
    }

    /// These functions and all that lead to them.
    pub fn callers(&self, functions: impl IntoIterator<Item = FunctionId>) -> BTreeSet<FunctionId> {
        let mut search = Dfs::empty(&self.graph);
        search.stack.extend(functions.into_iter().map(node));
        std::iter::from_fn(|| search.next(Reversed(&self.graph)))
            .map(|found| FunctionId::new(found.index()))
            .collect()
    }

    /// The constants and statics that a function may use, itself or through others.
    pub fn globals_behind(&self, function: FunctionId) -> BTreeSet<GlobalId> {
        let mut reached = BTreeSet::new();
        self.reach(&mut reached, [function]);
        reached.iter().flat_map(|function| &self.globals[function.index()]).copied().collect()
    }

    /// Those that lead to themselves.
    pub fn recursive(&self) -> impl Iterator<Item = FunctionId> {
        let is_cycle = |group: &Vec<FunctionId>| {
            group.len() > 1
                || self.graph.contains_edge(
                    NodeIndex::new(group[0].index()),
                    NodeIndex::new(group[0].index()),
                )
        };
        self.cycles().into_iter().filter(is_cycle).flatten()
    }

    /// The groups of functions that lead to each other, each before those that it leads to.
    pub fn cycles(&self) -> Vec<Vec<FunctionId>> {
        let sorted = |mut cycle: Vec<NodeIndex>| {
            cycle.sort();
            cycle.into_iter().map(|member| FunctionId::new(member.index())).collect()
        };
        petgraph::algo::kosaraju_scc(&self.graph).into_iter().rev().map(sorted).collect()
    }
}
