//! The affine form of an operation on integers, as fixed-point code uses them.

use super::affine::Affine;
use super::{Definition, Facts, Symbol};
use gca_ir::{Arithmetic, Comparison};
use gca_lattices::{Interval, Lattice, Reals};

impl Facts {
    /// If the dividend is `whole * part`, or `part << bits`, with a part that is at most the total:
    /// that whole. The quotient then lies between zero and it, as in an interpolation.
    pub(super) fn whole_in(&self, dividend: &Symbol, total: &Symbol) -> Option<Symbol> {
        let is_part = |part: &Symbol| {
            self.refreshed(part, 2).lo() >= 0 && !self.may_violate(Comparison::Le, part, total)
        };
        match &dividend.definition {
            Definition::Arithmetic(Arithmetic::Mul, a, b) => super::as_whole_and_part(a, b, total)
                .into_iter()
                .find(|(_, part)| is_part(part))
                .map(|(whole, _)| whole.clone()),
            Definition::Arithmetic(Arithmetic::Shl, part, bits) if is_part(part) => {
                let bits = u8::try_from(self.constant(bits)?).ok().filter(|&bits| bits < 127)?;
                Some(Symbol::constant(1i128 << bits))
            }
            _ => None,
        }
    }

    /// `results` are the values that the operation is known to give.
    pub(super) fn integer_form(
        &self,
        op: Arithmetic,
        a: &Symbol,
        b: &Symbol,
        results: &Interval,
    ) -> Option<Affine> {
        let power_of_two = || {
            Some(2f64.powi(
                i32::try_from(self.constant(b)?).ok().filter(|bits| (0..128).contains(bits))?,
            ))
        };
        match op {
            Arithmetic::Add => Some(self.form(a)?.plus(1.0, &self.form(b)?)),
            Arithmetic::Sub => Some(self.form(a)?.plus(-1.0, &self.form(b)?)),
            Arithmetic::Mul if a.id != b.id => self.product(a, b),
            Arithmetic::Shl => Some(self.form(a)?.scaled(Reals::point(power_of_two()?))),
            Arithmetic::Shr => {
                let unit = 1.0 / power_of_two()?;
                let dropped = Reals { lo: Reals::sum(unit, -1.0).lo, hi: 0.0 };
                Some(self.form(a)?.scaled(Reals::point(unit)).shifted(dropped))
            }
            // A mask such as `!15` rounds down to a multiple.
            Arithmetic::And => {
                let multiple = u64::try_from(-self.constant(b)?)
                    .ok()
                    .filter(|multiple| multiple.is_power_of_two())?;
                Some(
                    self.form(a)?
                        .shifted(Reals { lo: Reals::sum(1.0, -(multiple as f64)).lo, hi: 0.0 }),
                )
            }
            Arithmetic::Div if self.constant(b).is_some() => {
                let is_natural = self.int(a).lo() >= 0 && self.int(b).lo() > 0;
                let unit = self.reals(b)?.reciprocal()?;
                let least = Reals::sum(unit.lo.abs().min(unit.hi.abs()), -1.0).lo;
                let dropped = Reals {
                    lo: least,
                    hi: if is_natural || results.lo() > 0 { 0.0 } else { -least },
                };
                Some(self.quotient(a, b)?.shifted(dropped))
            }
            Arithmetic::Div => {
                self.share_of(&self.whole_in(a, b).filter(|whole| !whole.is_constant())?)
            }
            _ => None,
        }
    }

    /// What forms and tables say of the result.
    pub(super) fn integer_bounds(
        &self,
        op: Arithmetic,
        a: &Symbol,
        b: &Symbol,
        form: Option<&Affine>,
    ) -> Interval {
        let of_form = form.map_or(Interval::ALL, |form| self.bounds(form).ints());
        match self.gap_between(a, b).filter(|_| op == Arithmetic::Sub) {
            Some((gaps, true)) => of_form.meet(&gaps.ints()).meet(&Interval::at_least(1)),
            Some((gaps, false)) => of_form.meet(&gaps.ints()),
            None => of_form,
        }
    }
}
