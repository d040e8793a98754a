//! Runs a function on abstract states, block by block in a weak topological order.

mod accumulation;
mod arithmetic;
mod bits;
mod calls;
mod elements;
mod floats;
mod folding;
mod frontier;
mod helpers;
mod intrinsics;
mod loops;
mod memos;
mod numbers;
mod partitions;
mod places;
mod rounding;
mod shrinking_gaps;
mod statements;

pub use elements::TOTAL;
pub use helpers::HelperCall;
pub use loops::LoopMemory;
pub use memos::{MemoName, Memos};

use crate::Analysis;
use crate::focus::Thoroughness;
use crate::hints::Variable;
use crate::memory::{FIRST_ARGUMENT_KEY, State, Value};
use crate::plan::{Detail, Plan};
use crate::verdicts::Evaluation;
use gca_ir::*;
use rustc_hash::FxHashMap;
use std::rc::Rc;

const MOST_LIBRARY_CASES: usize = 3;

/// One call in progress.
struct Run<'p> {
    id: FunctionId,
    first_step: u64,
    /// How many of its own loops are being iterated to a fixpoint.
    open_loops: usize,
    function: &'p Function,
    base: u64,
    detail: Detail,
    plan: Rc<Plan>,
    /// The last invariant of each inner loop that was widened eagerly.
    last_invariants: FxHashMap<BlockId, loops::Head>,
    /// The states that wait at each block.
    pending: Vec<Vec<State>>,
    returned: Vec<State>,
    /// The branches taken since the innermost loop began this round: the block, and whether each
    /// side was possible.
    branches: Vec<(BlockId, [bool; 2])>,
}

impl Run<'_> {
    fn key(&self, local: Local) -> u64 {
        self.base + u64::from(local.0)
    }

    fn type_of(&self, local: Local) -> TypeId {
        self.function.locals[local.index()]
    }
}

impl<'p> Analysis<'p> {
    pub(crate) fn variable_at(&self, key: u64) -> Variable {
        match self.stack.local_at(key) {
            Some((frame, local)) => Variable::Local(frame.function, local),
            None if key < FIRST_ARGUMENT_KEY => Variable::Global(GlobalId(key as u32)),
            None => self.invariants.widened_static.map_or(Variable::Nowhere, Variable::Global),
        }
    }

    fn detail_for(&self, id: FunctionId) -> Detail {
        let is_open = |function: FunctionId| self.focus.open_functions.contains(&function);
        match self.focus.thoroughness {
            _ if self.stack.at_compile_time() => Detail::Flags,
            Thoroughness::Quick | Thoroughness::Split => Detail::Flags,
            _ if is_open(id) => Detail::Tables,
            // Each memo gives each state new symbols, so states that stay apart are costly to join.
            _ if self.memos.steps_many_machines(id) => Detail::Flags,
            Thoroughness::Thorough => Detail::Constants,
            Thoroughness::Focused
                if self.focus.leading.contains(&id)
                    || self.stack.frames().any(|frame| is_open(frame.function)) =>
            {
                Detail::Constants
            }
            Thoroughness::Focused => Detail::Flags,
        }
    }

    /// The arguments that have an output range, as they are before the function can redirect them.
    fn promised_arguments(&self, id: FunctionId, state: &State, base: u64) -> Vec<(Local, Value)> {
        let parameters = (1..=self.program[id].parameters).map(Local::new);
        let is_promised = |&local: &Local| {
            self.program.environment.ranges(Holder::Function(id, local)).next().is_some()
        };
        let value_of =
            |local: Local| Some((local, state.memory.get(base + u64::from(local.0))?.clone()));
        parameters.filter(is_promised).filter_map(value_of).collect()
    }

    /// The states in which the function returns, each with its result.
    pub(crate) fn run_function(
        &mut self,
        id: FunctionId,
        arguments: Vec<Value>,
        mut state: State,
    ) -> Vec<(State, Value)> {
        let program = self.program;
        let function = &self.program[id];
        let detail = self.detail_for(id);
        let plan = self.caches.plan(program, id, detail);
        let base = self.stack.next_base();
        (base + 1..).zip(arguments).for_each(|(key, argument)| state.memory.insert(key, argument));
        if function.origin == Origin::Driver && self.focus.thoroughness != Thoroughness::Quick {
            self.watch_component(base + 1, function.locals[1]);
        }
        let promised = self.promised_arguments(id, &state, base);
        self.stack.push(id, base, plan.clone());
        let pending = std::iter::repeat_with(Vec::new).take(function.blocks.len()).collect();
        let mut run = Run {
            id,
            first_step: self.budget.steps,
            detail,
            last_invariants: FxHashMap::default(),
            open_loops: 0,
            function,
            base,
            plan: plan.clone(),
            pending,
            returned: Vec::new(),
            branches: Vec::new(),
        };
        run.pending[0].push(state);
        self.run_components(&mut run, &plan.order);

        let mut returned = std::mem::take(&mut run.returned);
        returned.iter_mut().for_each(|state| state.memory.remove_range(base + 1, u64::MAX));
        // The caller's selectors may tell apart what the stand-in's cannot, such as an iterator
        // that is spent.
        let stay_apart = function.origin.is_library()
            && detail != Detail::Flags
            && returned.len() <= MOST_LIBRARY_CASES;
        let returned =
            if stay_apart { returned } else { self.partition(&run, &[Local(0)], returned) };
        let finish = |mut state: State| {
            let result = self.local(&run, &mut state, Local(0))?;
            for (local, value) in
                promised.iter().map(|(local, value)| (*local, value)).chain([(Local(0), &result)])
            {
                self.check_ranges(
                    &state,
                    Holder::Function(id, local),
                    Duty::Output,
                    function.site,
                    value,
                );
            }
            state.release(base, u64::MAX);
            Some((state, result))
        };
        let results = returned.into_iter().filter_map(finish).collect();
        self.stack.pop();
        results
    }

    fn run_components(&mut self, run: &mut Run<'p>, components: &[Component]) {
        for component in components {
            match component {
                Component::Block(block) => {
                    let states = std::mem::take(&mut run.pending[block.index()]);
                    if !states.is_empty() {
                        let states =
                            self.partition(run, &run.plan.selectors[block.index()], states);
                        self.run_block(run, *block, states);
                    }
                }
                Component::Loop { head, body, blocks } if !run.pending[head.index()].is_empty() => {
                    self.run_loop(run, *head, body, blocks)
                }
                Component::Loop { .. } => {}
            }
        }
    }

    fn run_block(&mut self, run: &mut Run<'p>, id: BlockId, mut states: Vec<State>) {
        if self.budget.is_void() {
            return;
        }
        if self.recorder.judges() && self.program.environment.makes(CheckKind::Termination) {
            let starting_here = run.function.loops.iter().filter(|(head, _)| *head == id);
            starting_here.for_each(|(_, site)| {
                self.observe(*site, CheckKind::Termination, Evaluation::PASSES)
            });
        }
        self.note_block(run.id, id);
        let block = &run.function.blocks[id.index()];
        for (position, statement) in block.statements.iter().enumerate() {
            if let Some(&place) = block.places.get(position) {
                self.stack.set_place(place);
            }
            self.budget.steps += states.len() as u64;
            match statement {
                Statement::Call(call) => {
                    let mut after = Vec::new();
                    states.drain(..).for_each(|state| _ = self.call(run, call, state, &mut after));
                    states = if after.len() > 1
                        && after.len()
                            > self.most_partitions(
                                run,
                                &self.with_watched(&run.plan.selectors[id.index()]),
                            ) {
                        self.partition(run, &[call.result], after)
                    } else {
                        after
                    };
                }
                _ => states.retain_mut(|state| self.statement(run, state, statement).is_some()),
            }
            if let Statement::BoundsCheck { index: Operand::Copy(index), .. } = statement
                && run.plan.table_indices.contains(&index.local)
            {
                states = self.split_by(run, index.local, states);
            }
        }
        match &block.terminator {
            Terminator::Goto(target) => run.pending[target.index()].append(&mut states),
            Terminator::Return => run.returned.append(&mut states),
            Terminator::Stop => {}
            Terminator::Branch { condition, then, otherwise } => {
                let mut possible = [false; 2];
                let panic_in =
                    |target: &BlockId| match run.function.blocks[target.index()].statements.first()
                    {
                        Some(&Statement::Assertion { site, .. }) if self.recorder.judges() => {
                            site.map(|site| (site, id))
                        }
                        _ => None,
                    };
                let guarded = [otherwise, then].into_iter().find_map(panic_in);
                for state in states {
                    self.budget.steps += 1;
                    for (side, state) in
                        self.branch(run, state, condition, guarded).into_iter().enumerate()
                    {
                        possible[side] |= state.is_some();
                        run.pending[[then, otherwise][side].index()].extend(state);
                    }
                }
                run.branches.push((id, possible));
            }
        }
    }

    /// The state where the condition holds, and the one where it does not.
    fn branch(
        &mut self,
        run: &Run<'p>,
        mut state: State,
        condition: &Condition,
        guarded: Option<(SiteId, BlockId)>,
    ) -> [Option<State>; 2] {
        let Some((left, right)) = self.numbers(run, &mut state, &condition.left, &condition.right)
        else {
            return [None, None];
        };
        if let Some((site, block)) = guarded {
            [&left, &right].into_iter().enumerate().for_each(|(side, symbol)| {
                self.note_operand((site, block, side), &state.facts, symbol)
            });
        }
        let narrowed = |mut state: State, outcome: bool| {
            state.facts.fork();
            state.facts.assume_outcome(condition.comparison, &left, &right, outcome).map(|()| state)
        };
        match state.facts.decide(condition.comparison, &left, &right) {
            Some(true) => [Some(state), None],
            Some(false) => [None, Some(state)],
            None => {
                let inputs = left.inputs().with(&right.inputs());
                // A counter comes to depend on its bound.
                [&left, &right]
                    .into_iter()
                    .filter(|side| side.inputs().is_empty())
                    .for_each(|side| side.add_inputs(&inputs));
                state.decided_by = inputs;
                [narrowed(state.clone(), true), narrowed(state, false)]
            }
        }
    }
}
