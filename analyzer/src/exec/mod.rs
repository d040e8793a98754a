//! Runs a function on abstract states, block by block in a weak topological order.

mod arithmetic;
mod calls;
mod intrinsics;
mod loops;
mod partitions;
mod places;
mod statements;

pub use calls::BASE_ALLOWANCE;

use crate::Analysis;
use crate::hints::Home;
use crate::memory::{FIRST_ARGUMENT_KEY, State, Value, frame_key, split_key};
use crate::plan::Plan;
use gca_ir::*;
use std::rc::Rc;

pub struct Frame {
    pub function: FunctionId,
    /// The memory key of local 0.
    base: u64,
    plan: Rc<Plan>,
}

/// One call in progress.
struct Run<'p> {
    id: FunctionId,
    first_step: u64,
    /// How many of its own loops are being iterated to a fixpoint.
    open_loops: usize,
    function: &'p Function,
    base: u64,
    plan: Rc<Plan>,
    /// The states that wait at each block.
    pending: Vec<Vec<State>>,
    returned: Vec<State>,
    /// The branches taken since the innermost loop began this round: the block, and whether each side was possible.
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
    fn frame_of(&self, key: u64) -> Option<(&Frame, Local)> {
        let (base, local) = split_key(key)?;
        Some((self.stack.iter().rfind(|frame| frame.base == base)?, local))
    }

    pub(crate) fn home_of(&self, key: u64) -> Home {
        match self.frame_of(key) {
            Some((frame, local)) => Home::Local(frame.function, local),
            None if key < FIRST_ARGUMENT_KEY => Home::Global(GlobalId(key as u32)),
            None => self.subject_home,
        }
    }

    pub(crate) fn is_borrowed(&self, key: u64) -> bool {
        self.frame_of(key).is_none_or(|(frame, local)| frame.plan.borrowed[local.index()])
    }

    pub(crate) fn type_of_live_local(&self, key: u64) -> Option<TypeId> {
        self.frame_of(key).map(|(frame, local)| self.program[frame.function].locals[local.index()])
    }

    /// The states in which the function returns, each with its result.
    pub(crate) fn run_function(
        &mut self,
        id: FunctionId,
        arguments: Vec<Value>,
        mut state: State,
    ) -> Vec<(State, Value)> {
        let (program, function) = (self.program, &self.program[id]);
        let plan = self.plans.entry(id).or_insert_with(|| Rc::new(Plan::new(program, function))).clone();
        self.calls_made += 1;
        let base = frame_key(self.calls_made);
        (base + 1..).zip(arguments).for_each(|(key, argument)| state.memory.insert(key, argument));
        self.stack.push(Frame { function: id, base, plan: plan.clone() });
        let pending = std::iter::repeat_with(Vec::new).take(function.blocks.len()).collect();
        let mut run = Run {
            id,
            first_step: self.steps,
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
        let returned = self.partition(&run, &[Local(0)], returned);
        let finish = |mut state: State| {
            let result = self.local(&run, &mut state, Local(0))?;
            state.memory.remove_range(base, u64::MAX);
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
                        let states = self.partition(run, &run.plan.selectors[block.index()], states);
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
        self.blocks_left = self.blocks_left.saturating_sub(states.len() as u64);
        if self.blocks_left == 0 {
            return;
        }
        let block = &run.function.blocks[id.index()];
        for statement in &block.statements {
            self.steps += states.len() as u64;
            match statement {
                Statement::Call(call) => {
                    let mut after = Vec::new();
                    states.drain(..).for_each(|state| _ = self.call(run, call, state, &mut after));
                    states = if after.len() > partitions::MOST_PARTITIONS {
                        self.partition(run, &[call.result], after)
                    } else {
                        after
                    };
                }
                _ => states.retain_mut(|state| self.statement(run, state, statement).is_some()),
            }
        }
        match &block.terminator {
            Terminator::Goto(target) => run.pending[target.index()].append(&mut states),
            Terminator::Return => run.returned.append(&mut states),
            Terminator::Stop => {}
            Terminator::Branch { condition, then, otherwise } => {
                let mut possible = [false; 2];
                for state in states {
                    self.steps += 1;
                    for (side, state) in self.branch(run, state, condition).into_iter().enumerate() {
                        possible[side] |= state.is_some();
                        run.pending[[then, otherwise][side].index()].extend(state);
                    }
                }
                run.branches.push((id, possible));
            }
        }
    }

    /// The state where the condition holds, and the one where it does not.
    fn branch(&mut self, run: &Run<'p>, mut state: State, condition: &Condition) -> [Option<State>; 2] {
        let Some((left, right)) = self.numbers(run, &mut state, &condition.left, &condition.right) else {
            return [None, None];
        };
        let narrowed = |mut state: State, outcome: bool| {
            state.facts.fork();
            state.facts.assume_outcome(condition.comparison, &left, &right, outcome).map(|()| state)
        };
        match state.facts.decide(condition.comparison, &left, &right) {
            Some(true) => [Some(state), None],
            Some(false) => [None, Some(state)],
            None => [narrowed(state.clone(), true), narrowed(state, false)],
        }
    }
}
