//! How far a number has moved since the head of a loop. `exec/accumulation.rs` multiplies that by
//! the rounds.

use super::Symbol;
use gca_ir::Arithmetic;
use gca_lattices::{IntSet, Interval, Lattice};

/// Forgetting one is sound, as the number's range then stands in for it.
const MOST_DRIFTS: usize = 12;

/// The number is one that a place held at the head plus a `step`, or else it lies in `reset`.
#[derive(Clone, Copy)]
pub struct Drift {
    /// Identifies the place and the round.
    pub origin: u64,
    pub step: Interval,
    pub reset: Interval,
}

impl Drift {
    pub fn none(origin: u64) -> Self {
        Drift { origin, step: Interval::EMPTY, reset: Interval::EMPTY }
    }

    pub fn moved(&self, by: &Interval) -> Self {
        Drift { origin: self.origin, step: self.step.add(by), reset: self.reset.add(by) }
    }

    /// Covers a symbol with these values as well.
    pub fn covering(&self, symbol: &Symbol, values: &Interval) -> Self {
        match symbol.drifts.iter().find(|drift| drift.origin == self.origin) {
            Some(drift) => Drift {
                step: self.step.join(&drift.step),
                reset: self.reset.join(&drift.reset.meet(values)),
                ..*self
            },
            None => Drift { reset: self.reset.join(values), ..*self },
        }
    }
}

fn distinct(drifts: impl Iterator<Item = Drift>) -> Vec<Drift> {
    let mut found: Vec<Drift> = Vec::new();
    for drift in drifts {
        if found.len() < MOST_DRIFTS && found.iter().all(|known| known.origin != drift.origin) {
            found.push(drift);
        }
    }
    found
}

/// The drifts of a number that is one of these symbols, each with its values.
pub fn of_either<'a>(cases: impl Iterator<Item = (&'a Symbol, Interval)> + Clone) -> Vec<Drift> {
    let origins = cases
        .clone()
        .flat_map(|(symbol, _)| symbol.drifts.iter().map(|drift| Drift::none(drift.origin)));
    let covering = |none: Drift| {
        cases.clone().fold(none, |all, (symbol, values)| all.covering(symbol, &values))
    };
    distinct(origins).into_iter().map(covering).collect()
}

pub fn of_result(
    op: Arithmetic,
    (a, left): (&Symbol, &IntSet),
    (b, right): (&Symbol, &IntSet),
) -> Vec<Drift> {
    if a.drifts.is_empty() && b.drifts.is_empty() {
        return Vec::new();
    }
    let left = left.range();
    let right = right.range();
    let shrinks = |operand: &Interval| Interval::new(-operand.hi(), -operand.lo().min(1.into()));
    // What the result exceeds each operand by.
    let gains = match op {
        Arithmetic::Add => [Some(*right), Some(*left)],
        Arithmetic::Sub => [Some(right.neg()), None],
        Arithmetic::Div if left.lo() >= 0 && right.lo() > 1 => [Some(shrinks(left)), None],
        Arithmetic::Shr if left.lo() >= 0 && right.lo() > 0 => [Some(shrinks(left)), None],
        Arithmetic::Rem if left.lo() >= 0 && right.lo() >= 0 => {
            [Some(Interval::new(-left.hi(), 0)), Some(Interval::new(-right.hi(), -1))]
        }
        Arithmetic::Mul if left.lo() > 0 && right.lo() > 1 => [Some(Interval::at_least(1)), None],
        Arithmetic::Shl if left.lo() > 0 && right.lo() > 0 => [Some(Interval::at_least(1)), None],
        _ => [None, None],
    };
    let operands =
        [a, b].into_iter().zip(gains).filter_map(|(operand, gain)| Some((operand, gain?)));
    distinct(
        operands
            .flat_map(|(operand, gain)| operand.drifts.iter().map(move |drift| drift.moved(&gain))),
    )
}
