//! Counts how near each comparison comes to its boundary, and which operations saturate.

use super::{Machine, Simulation};
use crate::ast::Expr;
use crate::value::Value;
use std::collections::HashMap;

/// Simulink Coverage's defaults.
const ABSOLUTE_TOLERANCE: f64 = 1e-5;
const RELATIVE_TOLERANCE: f64 = 0.01;

/// A label may be copied, as for `en, du:`, so an operation goes by its place in the text.
pub type Operation = (usize, std::ops::Range<usize>);

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Happening {
    /// The left operand less the right one, if that is -1, 0 or 1.
    Difference(i8),
    /// The operands differ, and by no more than the tolerance.
    JustBelow,
    JustAbove,
    Saturates(bool),
}

pub type Happenings = HashMap<(Operation, Happening), u64>;

pub fn operation_of(expr: &Expr) -> Operation {
    (std::rc::Rc::as_ptr(&expr.snippet.label) as usize, expr.snippet.range.clone())
}

fn nearness(left: &Value, right: &Value) -> Option<[Option<Happening>; 2]> {
    let first = left.real().ok()?;
    let second = right.real().ok()?;
    let exact = match left.whole().zip(right.whole()) {
        Some((first, second)) => {
            i8::try_from(first - second).ok().filter(|gap| (-1..=1).contains(gap))
        }
        None => (first == second).then_some(0),
    };
    let tolerance = ABSOLUTE_TOLERANCE.max(RELATIVE_TOLERANCE * first.abs().max(second.abs()));
    let is_near = first != second && (first - second).abs() <= tolerance && tolerance.is_finite();
    let side = if first < second { Happening::JustBelow } else { Happening::JustAbove };
    Some([exact.map(Happening::Difference), is_near.then_some(side)])
}

impl Simulation<'_> {
    /// This slows every expression down, so it is off unless asked for.
    pub fn count_operations(&mut self) {
        self.memories.iter_mut().for_each(|memory| memory.counts.happenings = Some(HashMap::new()));
    }
}

impl Machine<'_> {
    pub(super) fn count_comparison(&mut self, comparison: &Expr, left: &Value, right: &Value) {
        let Some(counts) = &mut self.memory.counts.happenings else { return };
        for happening in nearness(left, right).into_iter().flatten().flatten() {
            *counts.entry((operation_of(comparison), happening)).or_default() += 1;
        }
    }

    /// For an operation or an assignment that has just been done.
    pub(super) fn count_saturation(&mut self, operation: &Expr) {
        if let Some(counts) = &mut self.memory.counts.happenings {
            let happening = Happening::Saturates(self.arithmetic.has_saturated);
            *counts.entry((operation_of(operation), happening)).or_default() += 1;
        }
    }
}
