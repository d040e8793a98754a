//! Random runs, which raise most of many signals at far less cost than a search for each.

use super::{Source, System};
use crate::engines::Trace;
use crate::logic::{Bit, Term, float_of};
use fastrand::Rng;
use std::collections::BTreeSet;

/// Each batch is 64 runs of this many steps, one run in each bit of a word.
const BATCHES: [usize; 6] = [40, 160, 160, 160, 640, 640];
const RUNS: usize = 64;
/// A batch is left out if it would evaluate more gates than this.
const MOST_GATES: usize = 1 << 30;
/// Runs with floats end after computing so many terms, or after so many in a row that raise nothing.
const MOST_TERMS: usize = 1 << 26;
const MOST_RUNS_IN_VAIN: usize = 24;

/// Small numbers are as likely as large ones, since most thresholds are small.
fn any_number(random: &mut Rng, width: usize) -> u128 {
    let magnitude = random.u128(..) >> (127 - random.usize(..width.clamp(1, 128)));
    if random.u8(..8) == 0 { !magnitude } else { magnitude }
}

/// A word does not say whether it is one.
fn may_be_float(word: Term) -> bool {
    [32, 64].contains(&word.width)
}

/// A threshold, a neighbour of one, or a small number.
fn any_value(random: &mut Rng, variable: Term, thresholds: &[Term]) -> Term {
    let width = variable.width;
    let may_be_float = may_be_float(variable);
    match (random.u8(..4), random.choice(thresholds).and_then(|term| term.value())) {
        (0, Some(threshold)) => variable.like(threshold),
        (1, Some(threshold)) => variable.like(if random.bool() {
            threshold.saturating_add(1)
        } else {
            threshold.saturating_sub(1)
        }),
        (2, _) if may_be_float => {
            Term::of_float(f64::from(any_number(random, 12) as i32) / 4.0, width)
        }
        _ if may_be_float => variable.like(random.u128(..2)),
        _ => variable.like(any_number(random, width.into())),
    }
}

/// The bits of one variable in each step. Each run changes it at a rate of its own.
fn stimulus(random: &mut Rng, width: usize, steps: usize) -> Vec<Vec<u64>> {
    let mut rows = vec![vec![0; width]; steps];
    for run in 0..RUNS {
        let mean_hold = 1 << random.u32(1..5);
        let share_of_true = random.u8(1..8);
        let mut value = 0;
        for (step, row) in rows.iter_mut().enumerate() {
            if step == 0 || random.u32(..mean_hold) == 0 {
                value = match width {
                    1 => u128::from(random.u8(..8) < share_of_true),
                    _ => any_number(random, width),
                };
            }
            for (position, runs) in row.iter_mut().enumerate() {
                *runs |= ((value >> position) as u64 & 1) << run;
            }
        }
    }
    rows
}

impl System {
    /// For each signal and each run, the first step that raises it.
    fn first_steps(
        &self,
        signals: &[Bit],
        inputs: &[Bit],
        rows: &[Vec<u64>],
    ) -> Vec<[Option<usize>; RUNS]> {
        let mut first = vec![[None; RUNS]; signals.len()];
        let mut raised = vec![0u64; signals.len()];
        let mut values = self.circuit.start();
        for (step, row) in rows.iter().enumerate() {
            inputs.iter().zip(row).for_each(|(input, &runs)| values[input.gate()] = runs);
            self.circuit.gates.evaluate(&mut values);
            for (index, signal) in signals.iter().enumerate() {
                let new = signal.among(&values) & !raised[index];
                raised[index] |= new;
                for run in (0..RUNS).filter(|run| new != 0 && new >> run & 1 == 1) {
                    first[index][run] = Some(step);
                }
            }
            self.circuit.tick(&mut values);
        }
        first
    }

    fn trace_of(&self, variables: &[Term], rows: &[Vec<Term>]) -> Trace {
        let raised_in = |row: &Vec<Term>| {
            let mut raised = BTreeSet::new();
            for (&variable, value) in variables.iter().zip(row) {
                let word = self.blaster.known(variable).unwrap_or_default();
                let bits = value.value().unwrap_or_default();
                let high =
                    word.iter().enumerate().filter(|(position, _)| bits >> position & 1 == 1);
                raised.extend(high.map(|(_, bit)| bit.gate()));
            }
            raised
        };
        self.with_true_floats(Trace(rows.iter().map(raised_in).collect()))
    }

    /// The gates let an operation on floats give any value, so these runs compute the terms.
    fn explore_with_floats(
        &self,
        source: &Source,
        signals: &[Term],
        variables: &[Term],
    ) -> Vec<Trace> {
        let Source { terms, memory, .. } = source;
        // Each comparison of floats also tests for NaN, which would end most runs early.
        let is_usual =
            |&term: &Term| !may_be_float(term) || float_of(term).is_some_and(f64::is_finite);
        let usual_thresholds = |variable: &Term| {
            Vec::from_iter(terms.thresholds(variable.width).into_iter().filter(is_usual))
        };
        let thresholds: Vec<Vec<Term>> = variables.iter().map(usual_thresholds).collect();
        let mut waiting = signals.to_vec();
        let mut random = Rng::with_seed(1);
        let mut traces = Vec::new();
        let mut computed = 0;
        let mut runs_in_vain = 0;
        for steps in BATCHES.into_iter().cycle() {
            computed += steps * terms.len();
            if waiting.is_empty() || computed > MOST_TERMS || runs_in_vain == MOST_RUNS_IN_VAIN {
                break;
            }
            let mut rows = vec![Vec::new(); steps];
            for (&variable, thresholds) in variables.iter().zip(&thresholds) {
                let mean_hold = 1 << random.u32(1..8);
                let mut value = any_value(&mut random, variable, thresholds);
                for row in &mut rows {
                    if random.u32(..mean_hold) == 0 {
                        value = any_value(&mut random, variable, thresholds);
                    }
                    row.push(value);
                }
            }
            let seen = System::run(terms, memory, variables, &rows, &waiting);
            let first_steps: Vec<Option<usize>> = (0..waiting.len())
                .map(|signal| seen.iter().position(|row| row[signal] == Term::TRUE))
                .collect();
            let Some(&last) = first_steps.iter().flatten().max() else {
                runs_in_vain += 1;
                continue;
            };
            runs_in_vain = 0;
            traces.push(self.trace_of(variables, &rows[..=last]));
            let left = waiting.into_iter().zip(first_steps).filter(|(_, first)| first.is_none());
            waiting = left.map(|(signal, _)| signal).collect();
        }
        traces
    }

    /// A few traces that together raise all that the runs have raised. Only `variables` vary.
    pub fn explore(&self, signals: &[Term], variables: &[Term]) -> Vec<Trace> {
        if let Some(source) = &self.source {
            return self.explore_with_floats(source, signals, variables);
        }
        let words: Vec<_> = variables.iter().filter_map(|&term| self.blaster.known(term)).collect();
        let inputs: Vec<Bit> = words.iter().flat_map(|word| word.iter().copied()).collect();
        let mut waiting: Vec<Bit> = signals.iter().map(|&signal| self.bit(signal)).collect();
        let mut random = Rng::with_seed(1);
        let mut traces = Vec::new();
        for steps in
            BATCHES.into_iter().filter(|steps| steps * self.circuit.gates.all.len() <= MOST_GATES)
        {
            let mut rows = vec![Vec::new(); steps];
            for word in &words {
                let of_word = stimulus(&mut random, word.len(), steps);
                rows.iter_mut().zip(of_word).for_each(|(row, bits)| row.extend(bits));
            }
            let first = self.first_steps(&waiting, &inputs, &rows);
            let mut left: Vec<(Bit, [Option<usize>; RUNS])> =
                waiting.into_iter().zip(first).collect();
            loop {
                let gain =
                    |&run: &usize| left.iter().filter(|(_, first)| first[run].is_some()).count();
                let best = (0..RUNS).max_by_key(gain).unwrap_or_default();
                let Some(last) = left.iter().filter_map(|(_, first)| first[best]).max() else {
                    break;
                };
                let raised_in = |row: &Vec<u64>| {
                    let high = inputs.iter().zip(row).filter(|&(_, runs)| runs >> best & 1 == 1);
                    high.map(|(input, _)| input.gate()).collect()
                };
                traces.push(Trace(rows[..=last].iter().map(raised_in).collect()));
                left.retain(|(_, first)| first[best].is_none());
            }
            waiting = left.into_iter().map(|(signal, _)| signal).collect();
        }
        traces
    }
}
