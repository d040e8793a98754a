//! The affine form of an operation on floats, and what forms and orders add to its interval.

use crate::numeric::{Affine, Definition, Facts, Symbol, as_whole_and_part};
use gca_ir::Arithmetic;
use gca_lattices::{FloatInterval, Lattice, Precision, Reals};

/// What is known of a result before it is rounded.
pub struct Exact {
    pub form: Option<Affine>,
    bounds: Reals,
}

fn least_above_zero(precision: Precision) -> f64 {
    precision.next_up(0.0)
}

/// The most that rounding to nearest changes a result of this size.
fn rounding_error(size: f64, precision: Precision) -> Reals {
    let relative =
        if precision == Precision::Single { f64::from(f32::EPSILON) } else { f64::EPSILON } / 2.0;
    Reals::around_zero(
        Reals::product(size, relative).plus(Reals::point(least_above_zero(precision))).hi,
    )
}

/// `whole * part / total`, in either order, of which the first operation was rounded.
fn share(
    facts: &Facts,
    whole: &Symbol,
    underflow_gain: Reals,
    precision: Precision,
) -> Option<Affine> {
    let underflow = Reals::around_zero(least_above_zero(precision)).times(underflow_gain);
    let error = rounding_error(2.0 * facts.reals(whole)?.magnitude(), precision).plus(underflow);
    Some(facts.share_of(whole)?.shifted(error))
}

fn product(facts: &Facts, a: &Symbol, b: &Symbol, precision: Precision) -> Option<Affine> {
    let by_slope = [(a, b), (b, a)].into_iter().find_map(|(slope, part)| match &slope.definition {
        Definition::Rounded(Arithmetic::Div, whole, total)
            if !total.is_constant()
                && !part.is_constant()
                && !whole.is_difference_like(total)
                && facts.is_part_of(part, total)
                && facts.reals(slope).is_some() =>
        {
            share(facts, whole, facts.reals(part)?, precision)
        }
        _ => None,
    });
    by_slope.or_else(|| facts.product(a, b))
}

fn quotient(
    facts: &Facts,
    dividend: &Symbol,
    total: &Symbol,
    precision: Precision,
) -> Option<Affine> {
    let by_share = || {
        let Definition::Rounded(Arithmetic::Mul, a, b) = &dividend.definition else { return None };
        let (whole, _) = as_whole_and_part(a, b, total)
            .into_iter()
            .find(|(_, part)| facts.is_part_of(part, total))?;
        share(facts, whole, facts.reals(dividend).and(facts.reals(total)?.reciprocal())?, precision)
    };
    facts.quotient(dividend, total).or_else(by_share)
}

fn bounds_of_difference(facts: &Facts, a: &Symbol, b: &Symbol, precision: Precision) -> Reals {
    let (gaps, rises) = facts.gap_between(a, b).unwrap_or((Reals::ALL, false));
    // Two floats that differ do so by at least the least one.
    let least = |is_strict: bool| if is_strict { least_above_zero(precision) } else { 0.0 };
    let lo = if rises { Some(true) } else { facts.order_of(b, a) }.map_or(f64::NEG_INFINITY, least);
    let hi = facts.order_of(a, b).map_or(f64::INFINITY, |is_strict| -least(is_strict));
    gaps.meet(&Reals { lo, hi })
}

impl Exact {
    pub const UNKNOWN: Exact = Exact { form: None, bounds: Reals::ALL };

    pub fn of_form(facts: &Facts, form: Option<Affine>) -> Self {
        Exact { bounds: form.as_ref().map_or(Reals::ALL, |form| facts.bounds(form)), form }
    }

    /// A number that differs from the symbol by so much.
    pub fn near(facts: &Facts, symbol: &Symbol, difference: Reals) -> Self {
        let form = facts.form(symbol).filter(|_| facts.follows_forms);
        Exact::of_form(facts, form.map(|form| form.shifted(difference)))
    }

    pub fn of_operation(
        facts: &Facts,
        op: Arithmetic,
        [a, b]: [&Symbol; 2],
        precision: Precision,
    ) -> Self {
        if !facts.follows_forms {
            return Exact::UNKNOWN;
        }
        let sum = |weight: f64| Some(facts.form(a)?.plus(weight, &facts.form(b)?));
        let (form, bounds) = match op {
            Arithmetic::Add => (sum(1.0), Reals::ALL),
            Arithmetic::Sub => (sum(-1.0), bounds_of_difference(facts, a, b, precision)),
            Arithmetic::Mul if a.id != b.id => (product(facts, a, b, precision), Reals::ALL),
            Arithmetic::Div if facts.is_part_of(a, b) => {
                (facts.quotient(a, b), Reals { lo: 0.0, hi: 1.0 })
            }
            Arithmetic::Div => (quotient(facts, a, b, precision), Reals::ALL),
            _ => (None, Reals::ALL),
        };
        let exact = Exact::of_form(facts, form);
        Exact { bounds: exact.bounds.meet(&bounds), ..exact }
    }

    /// Those of the floats that the result can round to. Rounding keeps the order.
    pub fn narrowed(&self, floats: FloatInterval, precision: Precision) -> FloatInterval {
        let rounded = FloatInterval::new(
            precision.round(self.bounds.lo),
            precision.round(self.bounds.hi),
            true,
        );
        Some(floats.meet(&rounded)).filter(FloatInterval::has_numbers).unwrap_or(floats)
    }

    /// The form of the rounded result, which has these values.
    pub fn rounded(self, floats: &FloatInterval, precision: Precision) -> Option<Affine> {
        Some(self.form?.shifted(rounding_error(Reals::of_floats(floats)?.magnitude(), precision)))
    }
}
