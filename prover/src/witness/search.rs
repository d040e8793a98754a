//! Keeps the sequences that reach new code and alters them, as a fuzzer does. What that misses goes
//! to the solver.

use super::guessing::Guesser;
use super::{Callers, Sequence, shrinking};
use crate::engines::Budget;
use crate::logic::{Bit, Blaster, Gates, Solver, Term, Terms};
use crate::machine::{Check, FUEL_OF_A_CONFLICT, Machine, Mode, Value};
use gca_ir::{BlockId, FunctionId, IntType, Program, References, Type};
use rustc_hash::FxHashSet;
use std::collections::{BTreeMap, BTreeSet};
use std::time::Instant;

/// For each conflict of the budget, so many statements may run from one entry point, and from all.
const FUEL_OF_AN_ENTRY: u64 = 20;
const FUEL_OF_ALL: u64 = 400;
/// What making a sequence costs, and the runs without news after which an entry point is left.
const FUEL_OF_A_SEQUENCE: u64 = 200;
const RUNS_IN_A_BUDGET: [u64; 3] = [3000, 200, 5];
const FUEL_OF_A_TERM: u64 = 25;
const MOST_IDLE_RUNS: u32 = 8000;
/// The calls that the solver is given, in turn.
const DEPTHS: [u64; 6] = [1, 2, 4, 8, 16, 48];

pub(super) struct Runner<'a> {
    pub machine: Machine<'a>,
    /// The statements that have run.
    pub spent: u64,
}

impl Runner<'_> {
    /// The check at which it panics, if it does. The sequence is cut after that call.
    pub fn failure(&mut self, sequence: &mut Sequence, fuel: u64) -> Option<Check> {
        let machine = &mut self.machine;
        machine.mode = Mode::guessing();
        machine.fuel = fuel;
        machine.terms = Terms::default();
        machine.failures.clear();
        machine.gaps.clear();

        sequence.confine(machine);
        let end = sequence.run(machine);
        self.spent += fuel - machine.fuel + FUEL_OF_A_SEQUENCE;
        if let Some((index, round)) = end.filter(|_| machine.fuel > 0) {
            sequence.actions.truncate(index + 1);
            sequence.actions[index].times = round + 1;
            sequence.fixed = sequence.fixed.min(index);
        }
        // A debug assertion stops nothing, so it counts only if nothing else fails.
        let found = machine
            .failures
            .iter()
            .find(|failure| failure.stops)
            .or(machine.failures.first())
            .map(|failure| failure.check);
        found.filter(|_| sequence.most_calls.is_none_or(|most| sequence.calls() <= most))
    }
}

struct Search<'a> {
    runner: Runner<'a>,
    wanted: BTreeSet<Check>,
    found: BTreeMap<Check, Sequence>,
    budget: Budget,
    deadline: Instant,
}

impl Search<'_> {
    fn attempt(&mut self, sequence: &mut Sequence, fuel: u64) {
        if let Some(check) =
            self.runner.failure(sequence, fuel).filter(|check| self.wanted.remove(check))
        {
            self.found
                .insert(check, shrinking::shrink(&mut self.runner, sequence.clone(), check, fuel));
        }
    }

    fn is_over(&self, checks: &[Check]) -> bool {
        checks.iter().all(|check| !self.wanted.contains(check)) || Instant::now() > self.deadline
    }

    /// Gives the sequences that have reached something new.
    fn guess(
        &mut self,
        guesser: &mut Guesser<'_>,
        checks: &[Check],
        mut fresh: impl FnMut(&mut Guesser<'_>) -> Option<Sequence>,
    ) -> Vec<Sequence> {
        let mut kept = Vec::<Sequence>::new();
        let mut seen = FxHashSet::<((FunctionId, BlockId), u32)>::default();
        let whole = self.budget.conflicts * FUEL_OF_AN_ENTRY;
        let mut idle = 0;
        let mut spent = [0; 3];
        let end = (self.runner.spent + whole).min(self.budget.conflicts * FUEL_OF_ALL);
        while self.runner.spent < end && idle < MOST_IDLE_RUNS && !self.is_over(checks) {
            idle += 1;
            let earlier = guesser
                .random
                .choice(&kept)
                .filter(|sequence| {
                    guesser.random.u8(..4) > 0 && sequence.actions.len() > sequence.fixed
                })
                .cloned();
            let Some(mut sequence) = earlier
                .map(|mut sequence| (guesser.mutate(&mut sequence), sequence).1)
                .or_else(|| fresh(guesser))
            else {
                continue;
            };
            // Long runs would eat the budget, so the short, the middling and the long each get a
            // third of it.
            let turn = (0..RUNS_IN_A_BUDGET.len()).min_by_key(|&engine| spent[engine]).unwrap_or(0);
            let start = self.runner.spent;
            self.attempt(&mut sequence, whole / RUNS_IN_A_BUDGET[turn]);
            spent[turn] += self.runner.spent - start;
            let before = seen.len();
            if let Mode::Guessing(guesses) = &self.runner.machine.mode {
                seen.extend(
                    guesses.visits.iter().map(|(&block, count)| (block, count.ilog2().min(8))),
                );
            }
            if seen.len() > before {
                idle = 0;
                sequence
                    .actions
                    .iter_mut()
                    .for_each(|action| action.times = action.times.min(1100));
                kept.push(sequence);
            }
        }
        kept
    }

    /// Bounded model checking: the same calls, the last so many times, with a variable for each
    /// number. `left` is its budget of conflicts.
    fn solve(
        &mut self,
        shape: &Sequence,
        calls: u64,
        checks: &[Check],
        left: &mut u64,
    ) -> Option<()> {
        let program = self.runner.machine.program;
        let mut sequence = shape.clone();
        let mut machine = Machine::new(program, Terms::default(), Mode::Proving);
        sequence.actions.iter_mut().for_each(|action| action.times = 1);
        sequence.actions.extend(vec![sequence.actions.last()?.clone(); calls as usize - 1]);
        for (value, ty) in sequence.values_mut(program) {
            let is_text = program
                .standard_types
                .iter()
                .any(|(standard, name)| *name == "str" && program.leads_to(ty, *standard));
            *value =
                machine.arbitrary(ty).ok().filter(|_| !has_character(program, ty)).unwrap_or_else(
                    || if is_text { value.clone() } else { loosened(value, &mut machine.terms) },
                );
        }
        machine.fuel = *left * FUEL_OF_A_CONFLICT;
        sequence.confine(&mut machine);
        sequence.run(&mut machine);
        *left = machine.fuel.saturating_sub(machine.terms.len() as u64 * FUEL_OF_A_TERM)
            / FUEL_OF_A_CONFLICT;
        let mut blaster = Blaster::default();
        let mut solver = Solver::new(Gates::default(), Some(self.deadline));
        for check in checks
            .iter()
            .filter(|check| *left > 0 && self.wanted.contains(check))
            .collect::<Vec<&Check>>()
        {
            let fails = machine.fails(|failure| failure.check == *check);
            let bit = blaster.bit(&machine.terms, &mut solver.gates, fails);
            if solver.bytes() < self.budget.bytes
                && solver.work() < *left
                && solver.can_hold(&[bit], *left / 3) == Some(true)
            {
                let mut solved = sequence.clone();
                let words: Vec<_> = solved
                    .values_mut(program)
                    .iter()
                    .flat_map(|(value, _)| value.terms())
                    .map(|term| blaster.word(&machine.terms, &mut solver.gates, term))
                    .collect();
                let values = solver.values();
                let mut words = words.into_iter();
                let mut value = |term: Term| {
                    term.like(words.next().map_or(0, |word| Bit::word_among(&word, &values)))
                };
                solved
                    .values_mut(program)
                    .into_iter()
                    .for_each(|(argument, _)| *argument = argument.map(&mut value));
                self.attempt(&mut solved, self.budget.conflicts * FUEL_OF_AN_ENTRY);
            }
        }
        *left = left.saturating_sub(solver.work());
        (*left > 0).then_some(())
    }

    fn pursue(
        &mut self,
        guesser: &mut Guesser<'_>,
        checks: &[Check],
        fresh: impl FnMut(&mut Guesser<'_>) -> Option<Sequence>,
    ) {
        let mut shapes = self.guess(guesser, checks, fresh);
        shapes.retain(|sequence| sequence.actions.len() < 8);
        for shape in shapes.iter().rev().step_by(shapes.len().div_ceil(3).max(1)) {
            let remembers =
                shape.actions.len() > 1 || shape.actions.iter().any(|action| action.times > 1);
            let depths = DEPTHS.into_iter().take(if remembers { DEPTHS.len() } else { 1 });
            let mut left = self.budget.conflicts / 50;
            depths.into_iter().try_for_each(|calls| {
                (!self.is_over(checks))
                    .then(|| self.solve(shape, calls, checks, &mut left))
                    .flatten()
            });
        }
    }
}

/// Not every value of its width is one.
fn has_character(program: &Program, ty: gca_ir::TypeId) -> bool {
    (0..program.types.len())
        .map(gca_ir::TypeId::new)
        .any(|part| matches!(program[part], Type::Int(IntType::CHAR)) && program.leads_to(ty, part))
}

/// Of the same shape, lengths and variants.
fn loosened(value: &Value, terms: &mut Terms) -> Value {
    match value {
        Value::Int(_, IntType::CHAR) => value.clone(),
        Value::Parts(all) => Value::parts(all.iter().map(|part| loosened(part, terms)).collect()),
        Value::Enum(tag, all) => Value::Enum(
            *tag,
            all.iter().map(|payload| loosened(payload, terms)).collect::<Vec<Value>>().into(),
        ),
        Value::Lent(lent) => Value::Lent(loosened(lent, terms).into()),
        _ => value.map(&mut |term| terms.variable(term.width)),
    }
}

/// `checks` gives the functions that hold each. A sequence is only a candidate until compiled code
/// has confirmed it.
pub fn find(
    program: &Program,
    callers: &Callers,
    checks: &BTreeMap<Check, Vec<FunctionId>>,
    budget: Budget,
) -> BTreeMap<Check, Sequence> {
    let references = References::of(program);
    let runner =
        Runner { machine: Machine::new(program, Terms::default(), Mode::guessing()), spent: 0 };
    let mut search = Search {
        runner,
        wanted: checks.keys().copied().collect(),
        found: BTreeMap::new(),
        budget,
        deadline: Instant::now() + budget.time,
    };
    let behind = |roots: &[FunctionId]| {
        let mut code: BTreeSet<FunctionId> = BTreeSet::new();
        references.reach(&mut code, roots.iter().copied());
        let its_checks: Vec<Check> = checks
            .iter()
            .filter(|(_, holders)| holders.iter().any(|function| code.contains(function)))
            .map(|(check, _)| *check)
            .collect();
        (code, its_checks)
    };
    for component in &callers.components {
        let (code, its_checks) = behind(&[&component.inits[..], &component.calls].concat());
        search.pursue(&mut Guesser::new(program, callers, &code), &its_checks, |guesser| {
            guesser.of_component(component)
        });
    }
    let changing = |function: FunctionId| {
        references
            .globals_behind(function)
            .into_iter()
            .filter(|&global| program[global].mutable || program.holds_cell(program[global].ty))
    };
    for &function in &callers.functions {
        let (code, its_checks) = behind(&[function]);
        if !search.is_over(&its_checks) {
            let statics: BTreeSet<_> = changing(function).collect();
            let others: Vec<FunctionId> = callers
                .functions
                .iter()
                .copied()
                .filter(|&other| {
                    !statics.is_empty() && changing(other).any(|global| statics.contains(&global))
                })
                .collect();
            search.pursue(&mut Guesser::new(program, callers, &code), &its_checks, |guesser| {
                guesser.ending_in(function, &others)
            });
        }
    }
    search.found
}
