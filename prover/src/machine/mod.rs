//! Runs the `ir` on words. Paths part at a branch and become one again where they meet, as in
//! Clarke, Kroening and Lerda, "A Tool for Checking ANSI-C Programs" (2004). On constants this is a
//! plain interpreter.

mod arbitrary;
mod callbacks;
mod calls;
mod library;
mod memory;
mod pointers;
mod statements;
mod values;

pub use callbacks::Callback;
pub use memory::State;
pub use values::{Outer, Root, Target, Value, tag_width};

use crate::engines::Budget;
use crate::logic::{Blaster, Solver, Term, Terms};
use gca_ir::{
    BlockId, CheckKind, Component, FunctionId, GlobalId, Origin, Program, SiteId, Terminator,
};
use memory::Frame;
use rustc_hash::{FxHashMap, FxHashSet};
use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::rc::Rc;
use std::time::Instant;

/// Of one loop, the rounds whose course depends on a variable.
const MOST_OPEN_ROUNDS: u32 = 300;
const DEEPEST_CALL: usize = 200;
const MOST_TERMS: usize = 4_000_000;
const CONFLICTS_OF_A_ROUND: u64 = 3000;
pub const FUEL_OF_A_CONFLICT: u64 = 50;
const USUAL_FUEL: u64 = 5_000_000;
/// The clock is read once in so much fuel.
const FUEL_BETWEEN_LOOKS: u64 = 4096;
/// With the copies that the engines make of a gate.
const BYTES_OF_A_GATE: u64 = 150;
const BYTES_OF_A_TERM: u64 = 600;

pub type Check = (SiteId, CheckKind);

#[derive(Clone, Copy, PartialEq, Debug)]
pub enum Halt {
    /// No execution goes on.
    Ended,
    /// Executions go on, and the machine cannot follow them through this.
    Unsupported(&'static str),
}

pub type Result<T> = std::result::Result<T, Halt>;

pub struct Failure {
    pub check: Check,
    pub when: Term,
    /// An overflow that wraps, a debug assertion and a waypoint stop nothing.
    pub stops: bool,
}

/// By block: its place in the order, and for the head of a loop the place of that loop's last
/// block.
type Order = Vec<(u32, u32)>;

/// What the machine does where it does not know a value.
pub enum Mode {
    /// It covers every execution: the value becomes a variable, or the path becomes a gap. Proofs
    /// rest on this.
    Proving,
    /// It follows one likely execution, and takes every overflow for a panic. What it finds must be
    /// run to count.
    Guessing(Guesses),
}

pub struct Guesses {
    chance: fastrand::Rng,
    /// How often each block of the source has run.
    pub visits: FxHashMap<(FunctionId, BlockId), u32>,
    /// Whether it has made up what it cannot compute, so that the real code may go another way.
    pub has_made_up: bool,
}

impl Mode {
    /// The guesses are the same each time.
    pub fn guessing() -> Self {
        Mode::Guessing(Guesses {
            chance: fastrand::Rng::with_seed(1),
            visits: FxHashMap::default(),
            has_made_up: false,
        })
    }

    fn note_made_up(&mut self) {
        if let Mode::Guessing(guesses) = self {
            guesses.has_made_up = true;
        }
    }

    pub fn is_guessing(&self) -> bool {
        matches!(self, Mode::Guessing(_))
    }

    pub fn is_proving(&self) -> bool {
        matches!(self, Mode::Proving)
    }
}

pub struct Machine<'a> {
    pub program: &'a Program,
    pub terms: Terms,
    pub failures: Vec<Failure>,
    /// When an execution gets where the machine cannot follow, and why.
    pub gaps: Vec<(Term, &'static str)>,
    /// Checks that are known never to fail, and so are left out.
    pub proven: FxHashSet<Check>,
    /// Whether calibrations have their written values, even in a proof.
    pub is_as_written: bool,
    /// When one of those fails after all, which only a run that has outlasted its mission can.
    pub late_failures: Vec<Term>,
    /// The statements that it may still run.
    pub fuel: u64,
    pub mode: Mode,
    deadline: Option<Instant>,
    /// What its terms, and the gates that they will become, may take.
    most_bytes: u64,
    /// The value of every const parameter, if a witness has chosen one.
    const_argument: Option<u64>,
    orders: FxHashMap<FunctionId, Rc<Order>>,
    globals: FxHashMap<GlobalId, Result<Value>>,
    /// The user's call that the stand-in's code is running for.
    site: Option<SiteId>,
    serial: u32,
    /// How often a path has been narrowed or ended for a reason that its caller must know.
    narrowings: u64,
    oracle: (Blaster, Solver),
}

fn number(components: &[Component], order: &mut Order, next: &mut u32) {
    for component in components {
        let (Component::Block(block) | Component::Loop { head: block, .. }) = component;
        order[block.index()].0 = *next;
        *next += 1;
        if let Component::Loop { body, .. } = component {
            number(body, order, next);
        }
        order[block.index()].1 = *next - 1;
    }
}

impl<'a> Machine<'a> {
    pub fn new(program: &'a Program, terms: Terms, mode: Mode) -> Self {
        Machine {
            program,
            terms,
            mode,
            failures: Vec::new(),
            gaps: Vec::new(),
            proven: FxHashSet::default(),
            is_as_written: false,
            late_failures: Vec::new(),
            fuel: USUAL_FUEL,
            deadline: None,
            most_bytes: u64::MAX,
            const_argument: None,
            orders: FxHashMap::default(),
            globals: FxHashMap::default(),
            site: None,
            serial: 0,
            narrowings: 0,
            oracle: Default::default(),
        }
    }

    /// It stops at the deadline, and before it would take more memory than the budget has.
    pub fn capped(self, budget: Budget, deadline: Instant) -> Self {
        Machine { deadline: Some(deadline), most_bytes: budget.bytes, ..self }
    }

    pub fn size(&self, value: u128) -> Term {
        Term::constant(value, self.program.pointer_bits as u8)
    }

    fn spend(&mut self, fuel: u64) -> Result<()> {
        let left = self.fuel.saturating_sub(fuel);
        let is_late = left / FUEL_BETWEEN_LOOKS != self.fuel / FUEL_BETWEEN_LOOKS
            && self.deadline.is_some_and(|deadline| Instant::now() > deadline);
        let bytes =
            self.terms.len() as u64 * BYTES_OF_A_TERM + self.terms.gates() * BYTES_OF_A_GATE;
        self.fuel = if is_late || bytes > self.most_bytes { 0 } else { left };
        if self.fuel == 0 || self.terms.len() > MOST_TERMS {
            Err(Halt::Unsupported("more code than one search may run"))
        } else {
            Ok(())
        }
    }

    pub fn reached(&mut self, state: &State) -> Term {
        self.terms.all(state.path.iter().copied())
    }

    /// When any of these checks fails.
    pub fn fails(&mut self, is_meant: impl Fn(&Failure) -> bool) -> Term {
        self.terms.any(
            self.failures.iter().filter(|failure| is_meant(failure)).map(|failure| failure.when),
        )
    }

    pub fn is_lost(&mut self) -> Term {
        self.terms.any(self.gaps.iter().map(|&(when, _)| when))
    }

    fn assume(&mut self, state: &mut State, condition: Term) -> Result<()> {
        if condition != Term::TRUE {
            // Said again in each round, it would make a loop with a fixed count look open.
            if !state.path.contains(&condition) {
                state.path.push(condition);
            }
            self.narrowings += 1;
        }
        if condition == Term::FALSE { Err(Halt::Ended) } else { Ok(()) }
    }

    /// Notes a failure. If that stops, only the executions that pass go on.
    fn check(
        &mut self,
        state: &mut State,
        site: Option<SiteId>,
        kind: CheckKind,
        fails: Term,
        stops: bool,
    ) -> Result<()> {
        let check = site.or(self.site).map(|site| (site, kind));
        let is_proven = check.is_some_and(|check| self.proven.contains(&check));
        if fails == Term::FALSE || is_proven && !(stops && self.program.environment.has_mission) {
            return Ok(());
        }
        let reached = self.reached(state);
        let when = self.terms.and(reached, fails);
        match check {
            _ if is_proven => self.late_failures.push(when),
            Some(check) => self.failures.push(Failure { check, when, stops }),
            None => self.gaps.push((when, "a panic outside the code that is analysed")),
        }
        let passes = if stops { self.terms.not(fails) } else { Term::TRUE };
        self.assume(state, passes)
    }

    /// Whether a loop may go round again. The solver is asked often enough to keep idle rounds few.
    fn may_repeat(&mut self, state: &State, rounds: u32) -> Result<()> {
        if rounds.is_power_of_two() || rounds.is_multiple_of(8) && rounds <= 72 {
            let (blaster, solver) = &mut self.oracle;
            let path: Vec<_> = state
                .path
                .iter()
                .map(|&condition| blaster.bit(&self.terms, &mut solver.gates, condition))
                .collect();
            let before = solver.work();
            let is_over = solver.can_hold(&path, CONFLICTS_OF_A_ROUND) == Some(false);
            let spent = (solver.work() - before) * FUEL_OF_A_CONFLICT;
            self.spend(spent)?;
            if is_over {
                return Err(Halt::Ended);
            }
        }
        if rounds > MOST_OPEN_ROUNDS {
            Err(Halt::Unsupported("a loop with no small bound"))
        } else {
            Ok(())
        }
    }

    fn give_up(&mut self, state: &State, halt: Halt) {
        if let Halt::Unsupported(reason) = halt {
            let when = self.reached(state);
            self.gaps.push((when, reason));
            self.narrowings += 1;
        }
    }

    /// Those whose paths have parted last meet first, so that their conditions cancel.
    fn meet(&mut self, mut all: Vec<State>) -> Option<State> {
        while all.len() > 1 {
            let shared = |index: usize| {
                all[index - 1].path.iter().zip(&all[index].path).take_while(|(a, b)| a == b).count()
            };
            let index = (1..all.len()).max_by_key(|&index| shared(index))?;
            let second = all.remove(index);
            all[index - 1] = self.merge(std::mem::take(&mut all[index - 1]), second);
        }
        all.pop()
    }

    /// The block's successors, each with what must hold to go there. `None` stands for the return.
    fn block(
        &mut self,
        state: &mut State,
        id: FunctionId,
        block: BlockId,
    ) -> Result<[(Option<BlockId>, Term); 2]> {
        let function = &self.program[id];
        let code = &self.program[id].blocks[block.index()];
        self.spend(code.statements.len() as u64 + 1)?;
        if let Mode::Guessing(guesses) = &mut self.mode
            && function.origin == Origin::Source
        {
            *guesses.visits.entry((id, block)).or_default() += 1;
        }
        let stops = matches!(code.terminator, Terminator::Stop);
        code.statements
            .iter()
            .try_for_each(|statement| self.statement(state, function, statement, stops))?;
        match &code.terminator {
            &Terminator::Goto(next) => Ok([(Some(next), Term::TRUE), (None, Term::FALSE)]),
            Terminator::Return => Ok([(None, Term::TRUE), (None, Term::FALSE)]),
            Terminator::Stop => Err(Halt::Ended),
            Terminator::Branch { condition, then, otherwise } => {
                let holds = self.condition(state, condition)?;
                Ok([(Some(*then), holds), (Some(*otherwise), self.terms.not(holds))])
            }
        }
    }

    fn run(&mut self, first: State, id: FunctionId) -> Option<State> {
        let program = self.program;
        let order = Rc::clone(self.orders.entry(id).or_insert_with(|| {
            let mut order = vec![(0, 0); program[id].blocks.len()];
            number(&gca_ir::weak_topological_order(&program[id]), &mut order, &mut 0);
            Rc::new(order)
        }));
        // A way back to the head of a loop waits for the rest of its round.
        let mut waiting: BTreeMap<(u32, Reverse<u32>, BlockId), Vec<State>> = BTreeMap::new();
        let mut returned = Vec::<State>::new();
        let mut loops = FxHashMap::<BlockId, ((usize, Option<Term>), u32)>::default();
        let mut next = Some((first, BlockId(0), false));
        while let Some((mut state, block, is_again)) = next.take().or_else(|| {
            let ((place, _, block), all) = waiting.pop_first()?;
            Some((self.meet(all)?, block, place % 2 == 1))
        }) {
            let mut goes_on = Ok(());
            if self.mode.is_proving() && (is_again || !loops.is_empty()) {
                let (last, rounds) = loops.remove(&block).filter(|_| is_again).unwrap_or_default();
                let end = (state.path.len(), state.path.last().copied());
                let is_open = is_again && end != last;
                goes_on = if is_open { self.may_repeat(&state, rounds + 1) } else { Ok(()) };
                loops.extend(is_again.then(|| (block, (end, rounds + u32::from(is_open)))));
            }
            let ways = match goes_on.and_then(|()| self.block(&mut state, id, block)) {
                Ok(ways) => ways,
                Err(halt) => {
                    self.give_up(&state, halt);
                    continue;
                }
            };
            let is_forked = ways[0].1.value().is_none();
            let states = if is_forked {
                [Some(state.clone()), Some(state)]
            } else if ways[0].1 == Term::TRUE {
                [Some(state), None]
            } else {
                [None, Some(state)]
            };
            for ((target, condition), mut state) in
                ways.into_iter().zip(states).filter_map(|(way, state)| Some((way, state?)))
            {
                state.path.extend(is_forked.then_some(condition));
                let Some(target) = target else {
                    returned.push(state);
                    continue;
                };
                let (place, end) = order[target.index()];
                let is_back = place <= order[block.index()].0;
                match !is_forked && waiting.is_empty() {
                    true => next = Some((state, target, is_back)),
                    false => waiting
                        .entry((
                            if is_back { 2 * end + 1 } else { 2 * place },
                            Reverse(place),
                            target,
                        ))
                        .or_default()
                        .push(state),
                }
            }
        }
        self.meet(returned)
    }

    /// On an error the state is of no further use, and any gap has been noted.
    pub fn call(
        &mut self,
        state: &mut State,
        id: FunctionId,
        arguments: Vec<Value>,
    ) -> Result<Value> {
        if state.frames.len() > DEEPEST_CALL
            || self.program[id].blocks.is_empty()
            || arguments.len() != self.program[id].parameters
        {
            self.give_up(state, Halt::Unsupported("a deep recursion"));
            return Err(Halt::Ended);
        }
        let path = state.path.clone();
        let narrowings = self.narrowings;
        self.serial = self.serial.wrapping_add(1);
        state.frames.push(Frame {
            serial: self.serial,
            locals: Rc::new([Value::Absent].into_iter().chain(arguments).collect()),
        });
        *state = self.run(std::mem::take(state), id).ok_or(Halt::Ended)?;
        // Whatever else has ended a path cannot happen.
        if self.narrowings == narrowings {
            state.path = path;
        }
        Ok(state.frames.pop().and_then(|frame| frame.locals.first().cloned()).unwrap_or_default())
    }
}
