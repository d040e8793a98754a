//! Keeps the sequences that reach new code and alters them, as a fuzzer does. What that misses goes
//! to the solver.

use super::guessing::Guesser;
use super::{Callers, Sequence, peaks, shrinking};
use crate::allowance::Allowance;
use crate::engines::{Answer, Budget};
use crate::logic::{Term, Terms};
use crate::machine::{Check, Machine, Mode, Value};
use crate::{Memory, System};
use gca_ir::{BlockId, FunctionId, IntType, Program, References, Type};
use rustc_hash::FxHashSet;
use std::collections::{BTreeMap, BTreeSet};

/// For each conflict of the budget, so many statements may run from one entry point, and from all.
const FUEL_OF_AN_ENTRY: u64 = 20;
const FUEL_OF_ALL: u64 = 400;
/// An entry point gets this much, however many there are.
const LEAST_FUEL_OF_AN_ENTRY: u64 = 1000;
/// For each conflict, so many statements may run to shorten one sequence.
const FUEL_OF_SHRINKING: u64 = 3;
/// Of the solver's budget, one shape of calls gets this part, and making its terms that.
const SHARE_OF_A_SHAPE: u64 = 50;
const MOST_SHAPES: usize = 3;
/// With less, no impulse response would be long enough to be of use.
const LEAST_FUEL_FOR_PEAKS: u64 = 20_000;

/// What making a sequence costs, and the runs without news after which an entry point is left.
const FUEL_OF_A_SEQUENCE: u64 = 200;
const RUNS_IN_A_BUDGET: [u64; 3] = [3000, 200, 5];

const LEAST_FUEL_OF_A_RUN: u64 = 20;
const MOST_IDLE_RUNS: u32 = 8000;
/// The calls that the solver is given, in turn.
const DEPTHS: [u64; 6] = [1, 2, 4, 8, 16, 48];

pub(super) struct Runner<'a> {
    pub machine: Machine<'a>,
    /// The statements that have run.
    pub spent: u64,
}

impl Runner<'_> {
    fn run(
        &mut self,
        sequence: &mut Sequence,
        fuel: u64,
        watch: impl FnMut(usize, &mut dyn Iterator<Item = &Value>),
    ) -> Option<(usize, u64)> {
        let machine = &mut self.machine;
        machine.mode = Mode::guessing();
        machine.fuel = fuel;
        machine.terms = Terms::default();
        machine.failures.clear();
        machine.gaps.clear();
        sequence.confine(machine);
        let end = sequence.run(machine, watch);
        self.spent += fuel - machine.fuel + FUEL_OF_A_SEQUENCE;
        end
    }

    /// Whether the last run has rested on a value that the machine has made up.
    pub fn has_made_up(&self) -> bool {
        matches!(&self.machine.mode, Mode::Guessing(guesses) if guesses.has_made_up)
    }

    /// Those of the result and the state, from the action with this index on.
    pub fn numbers_after_each_call(
        &mut self,
        mut sequence: Sequence,
        first: usize,
        fuel: u64,
    ) -> Vec<Vec<f64>> {
        let mut steps = Vec::new();
        self.run(&mut sequence, fuel, |index, values| {
            if index >= first {
                let numbers = steps.push_mut(Vec::new());
                values.for_each(|value| peaks::add_numbers(value, numbers));
            }
        });
        self.spent += steps.iter().map(Vec::len).sum::<usize>() as u64 / 8;
        steps
    }

    /// The check at which it panics, if it does. The sequence is cut after that call.
    pub fn failure(&mut self, sequence: &mut Sequence, fuel: u64) -> Option<Check> {
        let end = self.run(sequence, fuel, |_, _| {});
        let machine = &self.machine;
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

#[derive(Default)]
pub struct Findings {
    /// A sequence is only a candidate until compiled code has confirmed it.
    pub sequences: BTreeMap<Check, Sequence>,
    /// Those whose sequence rests on a value that gca cannot compute, such as an outside result.
    pub doubtful: BTreeSet<Check>,
    /// Those behind an entry point that has been run.
    pub searched: BTreeSet<Check>,
}

struct Search<'a> {
    runner: Runner<'a>,
    wanted: BTreeSet<Check>,
    findings: Findings,
    budget: Budget,
    solver: Allowance,
    /// What the entry point that has its turn may run.
    fuel: u64,
    /// What is left for all sequences together.
    fuel_to_shrink: u64,
}

impl Search<'_> {
    fn attempt(&mut self, sequence: &mut Sequence, fuel: u64) {
        let failure = self.runner.failure(sequence, fuel);
        if let Some(check) = failure.filter(|check| self.wanted.remove(check)) {
            let start = self.runner.spent;
            self.findings.doubtful.extend(self.runner.has_made_up().then_some(check));
            let allowed = (FUEL_OF_SHRINKING * self.budget.conflicts).max(3 * fuel).min(self.fuel);
            let shortest = shrinking::shrink(
                &mut self.runner,
                sequence.clone(),
                check,
                fuel,
                allowed.min(self.fuel_to_shrink),
            );
            self.fuel_to_shrink = self.fuel_to_shrink.saturating_sub(self.runner.spent - start);
            self.findings.sequences.insert(check, shortest);
        }
    }

    fn is_over(&self, checks: &[Check]) -> bool {
        checks.iter().all(|check| !self.wanted.contains(check)) || self.solver.is_late()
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
        let whole = self.fuel.max(LEAST_FUEL_OF_A_RUN * RUNS_IN_A_BUDGET[0]);
        let mut idle = 0;
        let mut spent = [0; 3];
        let end = self.runner.spent + self.fuel;
        while self.runner.spent < end && idle < MOST_IDLE_RUNS && !self.is_over(checks) {
            idle += 1;
            self.runner.spent += 1 + std::mem::take(&mut guesser.work);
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
            if kept.is_empty() {
                self.findings.searched.extend(checks);
            }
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
    /// number.
    fn solve(
        &mut self,
        shape: &Sequence,
        calls: u64,
        checks: &[Check],
        allowance: &mut Allowance,
    ) -> Option<()> {
        let program = self.runner.machine.program;
        let mut sequence = shape.clone();
        let mut machine = allowance.machine(program, 1);
        let fuel = machine.fuel;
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
        sequence.confine(&mut machine);
        sequence.run(&mut machine, |_, _| {});
        allowance.charge_for(&machine, fuel);
        if allowance.is_spent() {
            return None;
        }
        let open = checks.iter().filter(|check| self.wanted.contains(check));
        let signals: Vec<Term> =
            open.map(|check| machine.fails(|failure| failure.check == *check)).collect();
        let inputs: Vec<Term> =
            sequence.values_mut(program).iter().flat_map(|(value, _)| value.terms()).collect();
        let mut system =
            System::new(&machine.terms, &Memory::default(), signals.iter().chain(&inputs).copied());
        for signal in signals {
            if let Answer::Reached(trace) = allowance.satisfy(&mut system, signal, 3) {
                let mut values = system.values(&trace, &inputs).pop()?.into_iter();
                let mut solved = sequence.clone();
                for (argument, _) in solved.values_mut(program) {
                    *argument = argument.map(&mut |term| values.next().unwrap_or(term));
                }
                self.attempt(&mut solved, self.fuel);
            }
        }
        (!allowance.is_spent()).then_some(())
    }

    fn drive_to_peaks(&mut self, shape: &Sequence, checks: &[Check]) {
        let end = self.runner.spent + self.fuel;
        let fuel = self.fuel / 8;
        for mut sequence in peaks::driving(&mut self.runner, shape, fuel) {
            if self.runner.spent < end && !self.is_over(checks) {
                self.attempt(&mut sequence, 2 * fuel);
            }
        }
    }

    fn pursue(
        &mut self,
        guesser: &mut Guesser<'_>,
        checks: &[Check],
        fresh: impl FnMut(&mut Guesser<'_>) -> Option<Sequence>,
    ) {
        let mut kept = self.guess(guesser, checks, fresh);
        let remembers = |shape: &Sequence| {
            shape.actions.len() > 1 || shape.actions.iter().any(|action| action.times > 1)
        };
        let shortest = kept
            .iter()
            .filter(|shape| remembers(shape))
            .min_by_key(|shape| (shape.actions.len(), shape.calls()));
        if let Some(shape) =
            shortest.filter(|_| self.fuel >= LEAST_FUEL_FOR_PEAKS && !self.is_over(checks))
        {
            self.drive_to_peaks(shape, checks);
        }

        // Calls that fail one check have often come near another.
        let near_misses = checks.iter().filter_map(|check| self.findings.sequences.get(check));
        let is_short = |sequence: &Sequence| sequence.actions.len() < 8;
        let mut shapes: Vec<Sequence> =
            near_misses.filter(|sequence| is_short(sequence)).take(MOST_SHAPES).cloned().collect();
        kept.retain(is_short);
        let spacing = kept.len().div_ceil(MOST_SHAPES).max(1);
        shapes.extend(kept.into_iter().rev().step_by(spacing));
        for shape in &shapes {
            let mut allowance = self.solver.lend(SHARE_OF_A_SHAPE);
            for calls in DEPTHS.into_iter().take(if remembers(shape) { DEPTHS.len() } else { 1 }) {
                if self.is_over(checks)
                    || allowance.is_spent()
                    || self.solve(shape, calls, checks, &mut allowance).is_none()
                {
                    break;
                }
            }
            self.solver.take_back(allowance);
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

/// `checks` gives the functions that hold each.
pub fn find(
    program: &Program,
    callers: &Callers,
    checks: &BTreeMap<Check, Vec<FunctionId>>,
    budget: Budget,
) -> Findings {
    let references = References::of(program);
    let leading = references.callers(checks.values().flatten().copied());
    let functions: Vec<FunctionId> =
        callers.functions.iter().copied().filter(|function| leading.contains(function)).collect();
    let entries = (functions.len() + callers.components.len()).max(1) as u64;
    let solver = Allowance::new(budget);
    let machine =
        Machine::new(program, Terms::default(), Mode::guessing()).capped(budget, solver.deadline);
    let mut search = Search {
        runner: Runner { machine, spent: 0 },
        wanted: checks.keys().copied().collect(),
        findings: Findings::default(),
        budget,
        solver,
        fuel_to_shrink: budget.conflicts * FUEL_OF_ALL / 8,
        fuel: (budget.conflicts * FUEL_OF_AN_ENTRY)
            .min(budget.conflicts * FUEL_OF_ALL / entries)
            .max(LEAST_FUEL_OF_AN_ENTRY),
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
    for function in functions {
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
    search.findings
}
