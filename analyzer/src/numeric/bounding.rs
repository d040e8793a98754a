//! The values of an affine form, by the ranges of its atoms, the recurrences that they belong to,
//! the comparisons that have been made, and its cases.

use super::affine::{Affine, Case, Choice, Either, MOST_TERMS, Shape, Stored, Term};
use super::{Facts, Scalar, Symbol};
use gca_lattices::{FloatInterval, Lattice, Reals};
use std::rc::Rc;

/// Of the choices that one form is split by.
const MOST_SPLITS: u32 = 24;
const MOST_ORDERS_OF_A_CASE: usize = 6;
/// A number that is replaced by one so near counts as rounded.
const LARGEST_FLUSH: f64 = 1e-6;

/// Whether splitting a term may let something cancel against the others.
fn may_cancel(term: &Term, either: &Either, form: &Affine) -> bool {
    let meets = |other: &Term| match other.either() {
        _ if either.mentions.contains(&other.atom.id) => true,
        Some(other) => {
            other.choice == either.choice
                || other.mentions.iter().any(|id| either.mentions.contains(id))
        }
        None => false,
    };
    form.terms.iter().filter(|other| other.atom.id != term.atom.id).any(meets)
}

impl Facts {
    /// `None` if it may be infinite, or is no number.
    pub fn reals(&self, symbol: &Symbol) -> Option<Reals> {
        match self.scalar(symbol) {
            Scalar::Int(ints) => (!ints.is_bottom()).then(|| Reals::of_ints(ints.range())),
            Scalar::Float(floats) => Reals::of_floats(floats),
        }
    }

    pub fn form(&self, symbol: &Symbol) -> Option<Affine> {
        Some(Affine::of(symbol, self.reals(symbol)?))
    }

    pub fn values_of(&self, term: &Term) -> Reals {
        let now = self.reals(&term.atom).map(|now| now.meet(&term.values));
        now.filter(|now| !now.is_bottom()).unwrap_or(term.values)
    }

    /// The symbol's values, given all that is known of its form.
    pub fn bounds_of_symbol(&self, symbol: &Symbol) -> Option<Reals> {
        let values = self.reals(symbol)?;
        let is_worth_it = self.follows_forms && symbol.shape().is_some();
        let bounds = is_worth_it.then(|| self.bounds(&Affine::of(symbol, values)).meet(&values));
        Some(bounds.filter(|bounds| !bounds.is_bottom()).unwrap_or(values))
    }

    /// The floats that a symbol can be, given all that is known of its form.
    pub fn refreshed_float(&self, symbol: &Symbol) -> FloatInterval {
        let floats = self.float(symbol);
        let bounds = self.bounds_of_symbol(symbol);
        bounds.map_or(floats, |bounds| floats.meet(&FloatInterval::new(bounds.lo, bounds.hi, true)))
    }

    pub fn bounds(&self, form: &Affine) -> Reals {
        let guards = self.sure_orders().filter_map(|order| order.excess.clone());
        let bounds =
            self.bounds_under(form, &guards.collect::<Vec<Affine>>(), &mut { MOST_SPLITS });
        if bounds.is_bottom() { Reals::ALL } else { bounds }
    }

    /// Each guard is at most zero.
    fn bounds_under(&self, form: &Affine, guards: &[Affine], splits_left: &mut u32) -> Reals {
        let mut bounds = self.plain_bounds(form);
        for guard in guards {
            let shared = guard.terms.iter().filter_map(|term| {
                Some(
                    form.terms.iter().find(|known| known.atom.id == term.atom.id)?.factor
                        / term.factor,
                )
            });
            let mut weights: Vec<f64> =
                shared.filter(|weight| weight.is_finite()).take(3).collect();
            weights.dedup();
            for weight in weights {
                let rest = self.plain_bounds(&form.plus(-weight, guard));
                let side = if weight > 0.0 {
                    Reals { hi: rest.hi, ..Reals::ALL }
                } else {
                    Reals { lo: rest.lo, ..Reals::ALL }
                };
                bounds = bounds.meet(&side);
            }
        }
        let mut choices = form
            .terms
            .iter()
            .rev()
            .filter_map(|term| term.either().filter(|either| may_cancel(term, either, form)));
        let Some(either) = choices.next().filter(|_| *splits_left > 0) else { return bounds };
        *splits_left -= 1;
        let mut of_cases = Reals::EMPTY;
        for (side, case) in either.cases.iter().enumerate() {
            // An execution may lie between the cases of a factor, where a guard holds for neither.
            let is_taken = matches!(either.choice, Choice::Join(_));
            let older = guards.iter().map(|guard| {
                if is_taken { guard.in_case(either.choice, side) } else { guard.clone() }
            });
            let guards: Vec<Affine> =
                case.orders.iter().filter_map(|order| order.excess.clone()).chain(older).collect();
            let case = form.in_case(either.choice, side);
            of_cases = of_cases.join(&match is_taken {
                true => self.bounds_under(&case, &guards, splits_left),
                false => Some(self.bounds_under(&case, &guards, splits_left))
                    .filter(|bounds| !bounds.is_bottom())
                    .unwrap_or(Reals::ALL),
            });
        }
        bounds.meet(&of_cases)
    }

    fn plain_bounds(&self, form: &Affine) -> Reals {
        if !form.is_finite() {
            return Reals::ALL;
        }
        let mut bounds = form.rest;
        // The terms of each recurrence: one of them, their weights, and their sum by ranges.
        let mut recurrences: Vec<(&Stored, Vec<f64>, Reals)> = Vec::new();
        for term in &form.terms {
            let values = self.values_of(term).scaled(term.factor);
            let Some((stored, (orbit, component))) =
                term.stored().and_then(|stored| Some((stored, stored.orbit.as_ref()?)))
            else {
                bounds = bounds.plus(values);
                continue;
            };
            let is_same = |other: &Stored| {
                other.reading == stored.reading
                    && other.orbit.as_ref().is_some_and(|(other, _)| Rc::ptr_eq(other, orbit))
            };
            let position =
                recurrences.iter().position(|(other, ..)| is_same(other)).unwrap_or_else(|| {
                    recurrences.push((stored, vec![0.0; orbit.matrix().order()], Reals::ZERO));
                    recurrences.len() - 1
                });
            let (_, weights, sum) = &mut recurrences[position];
            weights[*component] = term.factor;
            *sum = sum.plus(values);
        }
        for (stored, weights, sum) in recurrences {
            let orbit = stored
                .orbit
                .as_ref()
                .filter(|_| weights.iter().filter(|weight| **weight != 0.0).count() > 1);
            let tighter = orbit.map(|(orbit, _)| orbit.bounds(&weights).meet(&sum));
            bounds = bounds.plus(tighter.filter(|tighter| !tighter.is_bottom()).unwrap_or(sum));
        }
        bounds
    }

    /// What this side of a join knows of a symbol, and the other does not.
    fn case_of(&self, symbol: &Symbol, other: &Facts) -> Option<Case> {
        let mut form = self.form(symbol)?;
        form.terms.iter_mut().for_each(|term| term.values = self.values_of(term));
        let orders = self
            .sure_orders()
            .filter(|order| !other.orders.iter().any(|known| Rc::ptr_eq(known, order)));
        Some(Case { form, orders: orders.take(MOST_ORDERS_OF_A_CASE).cloned().collect() })
    }

    /// The form of `signal`, if this side has only put a constant in place of values next to that,
    /// as code does to avoid subnormal numbers.
    fn flushed(&self, constant: &Symbol, signal: &Symbol, other: &Facts) -> Option<Affine> {
        // Only a side that has tested the signal is sure to have computed it.
        self.ranges.get(signal.id).filter(|_| signal.is_float() && !self.may_be_nan(signal))?;
        let error = self
            .reals(constant)
            .filter(|values| values.is_point())?
            .plus(self.reals(signal)?.negated());
        let whole = self.reals(signal)?.join(&other.reals(signal)?);
        (error.magnitude() <= LARGEST_FLUSH * whole.magnitude().min(1.0))
            .then(|| Affine::of(signal, whole).shifted(error.join(&Reals::ZERO)))
    }

    /// Notes that the result of a join is one of these two symbols.
    pub fn note_cases(sides: &[Facts; 2], symbols: [&Symbol; 2], join: u64, result: &Symbol) {
        let flushed =
            |side: usize| sides[side].flushed(symbols[side], symbols[1 - side], &sides[1 - side]);
        if let Some(form) = flushed(0).or_else(|| flushed(1)) {
            return result.set_shape(Shape::Sum(form));
        }
        let cases = [0, 1].map(|side| sides[side].case_of(symbols[side], &sides[1 - side]));
        if let [Some(first), Some(second)] = cases
            && !(first.form.terms.is_empty() && second.form.terms.is_empty())
        {
            result.set_shape(Shape::Either(Either::new(Choice::Join(join), [first, second])));
        }
    }

    /// An atom for a number that lies between two forms.
    fn between(&self, choice: Choice, forms: [Affine; 2]) -> Option<Affine> {
        let values = self.bounds(&forms[0]).join(&self.bounds(&forms[1]));
        let atom = Symbol::float(FloatInterval::new(values.lo, values.hi, false));
        let cases = forms.map(|form| Case { form, orders: Vec::new() });
        atom.set_shape(Shape::Either(Either::new(choice, cases)));
        values.is_finite().then(|| Affine::atom(&atom, values))
    }

    /// A number between zero and this one, as in an interpolation.
    pub fn share_of(&self, whole: &Symbol) -> Option<Affine> {
        let choice = Choice::Factor(super::fresh_id(), Reals::ZERO);
        self.between(choice, [Affine::constant(Reals::ZERO), self.form(whole)?])
    }

    /// A product is linear in each factor, so it lies between what the ends of one factor give. The
    /// one that looks more like a gain is taken to its ends.
    pub fn product(&self, a: &Symbol, b: &Symbol) -> Option<Affine> {
        let likeness = |symbol: &Symbol| {
            let values = self.reals(symbol)?;
            Some((
                !values.is_point(),
                self.form(symbol)?.terms.len() > 1,
                values.lo < 0.0 && values.hi > 0.0,
                values.magnitude(),
            ))
        };
        let (gain, signal) = if likeness(a)? <= likeness(b)? { (a, b) } else { (b, a) };
        let values = self.reals(gain)?;
        let signal = self.form(signal)?;
        if values.is_point() {
            return Some(signal.scaled(values));
        }
        let gain = self
            .form(gain)
            .filter(|form| form.terms.len() == 1)
            .unwrap_or_else(|| Affine::atom(gain, values));
        let term = &gain.terms[0];
        let ends = self.values_of(term);
        let at = |end: f64| signal.scaled(Reals::product(term.factor, end).plus(gain.rest));
        self.between(Choice::Factor(term.atom.id, ends), [at(ends.lo), at(ends.hi)])
    }

    pub fn quotient(&self, dividend: &Symbol, divisor: &Symbol) -> Option<Affine> {
        let divisor = self.reals(divisor).filter(|divisor| divisor.is_point())?;
        Some(self.form(dividend)?.scaled(divisor.reciprocal()?))
    }
}

impl Symbol {
    /// The symbol, which must be new, knowing that it equals the form.
    pub fn with_form(self, form: Option<Affine>) -> Symbol {
        let is_useful =
            |form: &Affine| form.is_finite() && (1..=MOST_TERMS).contains(&form.terms.len());
        if let Some(form) = form.filter(is_useful) {
            self.set_shape(Shape::Sum(form));
        }
        self
    }
}
