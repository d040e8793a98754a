//! Narrows a state to where a comparison holds. `None` always means that it holds nowhere.

use super::relational::{RelationalDomain, Relations};
use super::{Definition, Facts, Scalar, Symbol};
use gca_ir::{Arithmetic, Comparison, FloatType};
use gca_lattices::{FloatInterval, IntSet, Interval, Lattice};

/// The same comparison with its operands swapped.
pub fn mirrored(comparison: Comparison) -> Comparison {
    match comparison {
        Comparison::Lt => Comparison::Gt,
        Comparison::Le => Comparison::Ge,
        Comparison::Gt => Comparison::Lt,
        Comparison::Ge => Comparison::Le,
        symmetric => symmetric,
    }
}

/// Whether the ranges alone show that the comparison always holds.
fn always(comparison: Comparison, a: &IntSet, b: &IntSet) -> bool {
    match comparison {
        Comparison::Lt => a.hi() < b.lo(),
        Comparison::Le => a.hi() <= b.lo(),
        Comparison::Gt => a.lo() > b.hi(),
        Comparison::Ge => a.lo() >= b.hi(),
        Comparison::Eq => a.as_constant().is_some() && a == b,
        Comparison::Ne => {
            a.hi() < b.lo()
                || a.lo() > b.hi()
                || b.as_constant().is_some_and(|value| !a.contains(value))
        }
    }
}

impl Facts {
    /// The outcome of a comparison, if the ranges alone decide it.
    pub fn decide(&self, comparison: Comparison, a: &Symbol, b: &Symbol) -> Option<bool> {
        let (Scalar::Int(a), Scalar::Int(b)) = (self.scalar(a), self.scalar(b)) else {
            return None;
        };
        [(comparison, true), (comparison.negated(), false)]
            .into_iter()
            .find(|&(comparison, _)| always(comparison, a, b))
            .map(|(_, outcome)| outcome)
    }

    /// Goes on where a comparison of integers or floats has this outcome.
    pub fn assume_outcome(
        &mut self,
        comparison: Comparison,
        a: &Symbol,
        b: &Symbol,
        outcome: bool,
    ) -> Option<()> {
        let holding = if outcome { comparison } else { comparison.negated() };
        match a.is_float() {
            true => self.assume_floats(comparison, a, b, outcome)?,
            false => self.assume(holding, a, b)?,
        }
        if self.follows_forms { self.note_order(holding, a, b) } else { Some(()) }
    }

    pub fn is_possible(
        &self,
        comparison: Comparison,
        a: &Symbol,
        b: &Symbol,
        outcome: bool,
    ) -> bool {
        match self.decide(comparison, a, b) {
            Some(decided) => decided == outcome,
            None => self.clone().assume_outcome(comparison, a, b, outcome).is_some(),
        }
    }

    /// A symbol for the outcome of a comparison, which narrows the operands when it is tested.
    pub fn flag(&self, comparison: Comparison, a: Symbol, b: Symbol) -> Option<Symbol> {
        let [may_fail, may_hold] =
            [false, true].map(|outcome| self.is_possible(comparison, &a, &b, outcome));
        let outcomes = Interval::new(u8::from(!may_fail), u8::from(may_hold));
        (may_fail || may_hold).then(|| {
            Symbol::new(Scalar::Int(outcomes.into()), Definition::Comparison(comparison, a, b))
        })
    }

    pub fn assume(&mut self, comparison: Comparison, a: &Symbol, b: &Symbol) -> Option<()> {
        if let Some(outcome) = self.decide(comparison, a, b) {
            return outcome.then_some(());
        }
        let left = self.refreshed(a, 3);
        let right = self.refreshed(b, 3);
        match comparison {
            Comparison::Gt => self.assume_ordered((b, right), (a, left), 1),
            Comparison::Ge => self.assume_ordered((b, right), (a, left), 0),
            Comparison::Lt => self.assume_ordered((a, left), (b, right), 1),
            Comparison::Le => self.assume_ordered((a, left), (b, right), 0),
            Comparison::Eq => {
                let shared = left.meet(&right);
                self.assume_ordered((a, shared), (b, shared), 0)?;
                self.assume_ordered((b, shared), (a, shared), 0)
            }
            Comparison::Ne => {
                self.narrow(a, &right.as_constant().map_or(left, |value| left.without(value)))?;
                self.narrow(b, &left.as_constant().map_or(right, |value| right.without(value)))?;
                if b.is_constant()
                    && matches!(a.definition, Definition::Opaque | Definition::Comparison(..))
                {
                    return Some(());
                }
                match self.linear_bounds(Arithmetic::Sub, a, b) {
                    difference if difference.lo() == 0 => self.assume(Comparison::Gt, a, b),
                    difference if difference.hi() == 0 => self.assume(Comparison::Lt, a, b),
                    _ => Some(()),
                }
            }
        }
    }

    /// `low + gap <= high`.
    fn assume_ordered(
        &mut self,
        (low, low_values): (&Symbol, IntSet),
        (high, high_values): (&Symbol, IntSet),
        gap: i32,
    ) -> Option<()> {
        let gap = Interval::constant(gap);
        let below = Interval::at_most(high_values.hi()).sub(&gap);
        let above = Interval::at_least(low_values.lo()).add(&gap);
        self.narrow(low, &low_values.within(&below))?;
        self.narrow(high, &high_values.within(&above))?;
        let is_plain = |symbol: &Symbol| matches!(symbol.definition, Definition::Opaque);
        if is_plain(low) && is_plain(high) && (low.is_constant() || high.is_constant()) {
            return Some(());
        }
        for mut form in self.forms(low, -1, high) {
            form.constant += gap.lo();
            self.assume_not_positive(&form)?;
        }
        Some(())
    }

    /// Goes on where the symbol has one of these values, and narrows what it was computed from.
    pub(super) fn narrow(&mut self, symbol: &Symbol, allowed: &IntSet) -> Option<()> {
        let old = *self.int(symbol);
        let new = old.meet(allowed);
        if new.is_bottom() || old.leq(&new) {
            return (!new.is_bottom()).then_some(());
        }
        self.set(symbol, Scalar::Int(new));
        Relations::narrow(self, symbol, new.range())?;
        match &symbol.definition {
            Definition::Arithmetic(op, a, b) => self.narrow_operands(*op, a, b, &new),
            Definition::Comparison(comparison, a, b) => {
                self.assume_outcome(*comparison, a, b, new.lo() == 1)
            }
            Definition::Wrapped(source, _) if let Some(shift) = self.wrapped_by(symbol) => {
                self.narrow(source, &new.sub(&IntSet::constant(shift)))
            }
            _ => Some(()),
        }
    }

    fn narrow_operands(
        &mut self,
        op: Arithmetic,
        a: &Symbol,
        b: &Symbol,
        result: &IntSet,
    ) -> Option<()> {
        let left = *self.int(a);
        let right = *self.int(b);
        let range = result.range();
        let neither_is_negative = left.lo() >= 0 && right.lo() >= 0;
        let (for_left, for_right) = match op {
            Arithmetic::Add => (result.sub(&right), result.sub(&left)),
            Arithmetic::Sub => (result.add(&right), left.sub(result)),
            Arithmetic::Mul => {
                let factor = |values: IntSet, other: &IntSet| {
                    if other.contains(0.into()) { values } else { range.div(other.range()).into() }
                };
                (factor(left, &right), factor(right, &left))
            }
            Arithmetic::Div if right.lo() > 0 => {
                let slack = Interval::new(
                    if range.lo() > 0 { 0.into() } else { 1 - right.hi() },
                    if range.hi() < 0 { 0.into() } else { right.hi() - 1 },
                );
                (range.mul(right.range()).add(&slack).into(), right)
            }
            Arithmetic::Shr if right.as_constant().is_some() => {
                let end = range.add(&Interval::new(0, 1)).shl(right.range());
                (Interval::new(end.lo(), end.hi() - 1).into(), right)
            }
            Arithmetic::And => {
                let operand = |values: IntSet, other: &IntSet| {
                    let values =
                        other.as_constant().map_or(values, |mask| values.with_masked(mask, result));
                    if neither_is_negative {
                        values.within(&Interval::at_least(range.lo()))
                    } else {
                        values
                    }
                };
                (operand(left, &right), operand(right, &left))
            }
            Arithmetic::Rem
                if let (Some(rest), Some(Ok(size))) =
                    (result.as_constant(), right.as_constant().map(u64::try_from)) =>
            {
                (left.congruent(rest, size), right)
            }
            Arithmetic::Or if neither_is_negative => {
                (Interval::at_most(range.hi()).into(), Interval::at_most(range.hi()).into())
            }
            _ => return Some(()),
        };
        self.narrow(a, &for_left)?;
        self.narrow(b, &for_right)
    }

    pub fn narrow_float(&mut self, symbol: &Symbol, allowed: FloatInterval) -> Option<()> {
        let old = self.float(symbol);
        let new = self.float(symbol).meet(&allowed);
        if new != old {
            self.set(symbol, Scalar::Float(new));
            if let Definition::Magnitude(source) = &symbol.definition {
                self.narrow_float(
                    source,
                    FloatInterval::new(-new.hi(), new.hi(), new.may_be_nan()),
                )?;
            }
        }
        (!new.is_bottom()).then_some(())
    }

    fn assume_floats(
        &mut self,
        comparison: Comparison,
        a: &Symbol,
        b: &Symbol,
        outcome: bool,
    ) -> Option<()> {
        // With a NaN only `!=` holds.
        let nan_passes = outcome == (comparison == Comparison::Ne);
        let on_numbers = if outcome { comparison } else { comparison.negated() };
        if a.id == b.id {
            let numbers_pass =
                matches!(on_numbers, Comparison::Eq | Comparison::Le | Comparison::Ge);
            return self.narrow_float(
                a,
                if numbers_pass { FloatInterval::ALL } else { FloatInterval::NAN }
                    .with_nan(nan_passes),
            );
        }

        let left = self.float(a);
        let right = self.float(b);
        for (symbol, range, comparison, other) in
            [(a, left, on_numbers, right), (b, right, mirrored(on_numbers), left)]
        {
            let allowed = if nan_passes && other.may_be_nan() {
                FloatInterval::ALL
            } else {
                numbers_that_compare(&range, comparison, &other)
            };
            self.narrow_float(symbol, allowed.with_nan(nan_passes))?;
        }
        Some(())
    }
}

/// The numbers that can stand in this relation to one of `other`. Strict bounds move by one step of
/// an `f64`.
fn numbers_that_compare(
    range: &FloatInterval,
    comparison: Comparison,
    other: &FloatInterval,
) -> FloatInterval {
    let (lo, hi) = match comparison {
        _ if !other.has_numbers() => return FloatInterval::EMPTY,
        Comparison::Lt => (f64::NEG_INFINITY, other.hi().next_down()),
        Comparison::Le => (f64::NEG_INFINITY, other.hi()),
        Comparison::Gt => (other.lo().next_up(), f64::INFINITY),
        Comparison::Ge => (other.lo(), f64::INFINITY),
        Comparison::Eq => (other.lo(), other.hi()),
        Comparison::Ne if other.lo() == other.hi() && range.lo() == other.lo() => {
            (range.lo().next_up(), range.hi())
        }
        Comparison::Ne if other.lo() == other.hi() && range.hi() == other.hi() => {
            (range.lo(), range.hi().next_down())
        }
        Comparison::Ne => (range.lo(), range.hi()),
    };
    FloatInterval::new(lo, hi, false)
}

/// The values of the type that lie in a range whose bounds may be finer than the type.
pub fn representable(range: FloatInterval, ty: FloatType) -> FloatInterval {
    if ty == FloatType::F64 || !range.has_numbers() {
        return range;
    }
    let single = gca_lattices::Precision::Single;
    let lo = single.round(range.lo());
    let hi = single.round(range.hi());
    let inner = FloatInterval::new(
        if lo < range.lo() { single.next_up(lo) } else { lo },
        if hi > range.hi() { single.next_down(hi) } else { hi },
        range.may_be_nan(),
    );
    if inner.is_bottom() { range } else { inner.whole_if(range.is_whole()) }
}
