//! Linear forms, read through the definitions of temporaries: Miné, "Symbolic Methods to Enhance
//! the Precision of Numerical Abstract Domains" (2006).

use super::relational::{RelationalDomain, Relations};
use super::{Definition, Facts, Symbol};
use gca_ir::Arithmetic;
use gca_lattices::{Int, Interval, Lattice};
use smallvec::SmallVec;

const MOST_TERMS: usize = 4;
pub const LARGEST_FACTOR: i64 = 1 << 20;
/// Beyond this, scaling a term could reach what stands for infinity.
const HUGE: Int = Int::from_words(1 << 2, 0);

#[derive(Clone, Default)]
pub struct Linear {
    pub terms: SmallVec<[(Symbol, i64); MOST_TERMS]>,
    pub constant: Int,
}

impl Linear {
    pub fn add_term(&mut self, symbol: &Symbol, factor: i64) {
        match self.terms.iter().position(|(known, _)| known.id == symbol.id) {
            Some(index) if self.terms[index].1 + factor == 0 => drop(self.terms.remove(index)),
            Some(index) => self.terms[index].1 += factor,
            None => self.terms.push((symbol.clone(), factor)),
        }
    }

    fn is(&self, other: &Linear) -> bool {
        let name = |(symbol, factor): &(Symbol, i64)| (symbol.id, *factor);
        self.constant == other.constant
            && self.terms.iter().map(name).eq(other.terms.iter().map(name))
    }

    pub fn negated(&self) -> Linear {
        Linear {
            terms: self.terms.iter().map(|(symbol, factor)| (symbol.clone(), -factor)).collect(),
            constant: -self.constant,
        }
    }
}

impl Facts {
    /// Adds `factor * symbol` to the form. Sums of two unknowns are opened only `splits` deep.
    pub(super) fn expand(&self, symbol: &Symbol, factor: i64, splits: usize, form: &mut Linear) {
        let small = |symbol: &Symbol| {
            let scaled = i64::try_from(self.constant(symbol)?).ok()?.checked_mul(factor)?;
            (scaled != 0 && (-LARGEST_FACTOR..LARGEST_FACTOR).contains(&scaled)).then_some(scaled)
        };
        if let Some(value) = self.constant(symbol).filter(|value| value.abs() < HUGE) {
            form.constant += match factor {
                1 => value,
                -1 => -value,
                _ => value * Int::from(factor),
            };
            return;
        }
        match &symbol.definition {
            Definition::Arithmetic(op @ (Arithmetic::Add | Arithmetic::Sub), a, b) => {
                let is_offset = self.constant(a).is_some() || self.constant(b).is_some();
                let Some(splits) = splits.checked_sub(usize::from(!is_offset)) else {
                    return form.add_term(symbol, factor);
                };
                self.expand(a, factor, splits, form);
                self.expand(b, if *op == Arithmetic::Add { factor } else { -factor }, splits, form);
            }
            Definition::Arithmetic(Arithmetic::Mul, a, b)
                if splits > 0
                    && let Some(scaled) = small(b) =>
            {
                self.expand(a, scaled, splits, form)
            }
            Definition::Arithmetic(Arithmetic::Mul, a, b)
                if splits > 0
                    && let Some(scaled) = small(a) =>
            {
                self.expand(b, scaled, splits, form)
            }
            Definition::Wrapped(source, _)
                if let Some(shift) = self.wrapped_by(symbol).filter(|shift| shift.abs() < HUGE) =>
            {
                form.constant += shift * Int::from(factor);
                self.expand(source, factor, splits, form);
            }
            _ => form.add_term(symbol, factor),
        }
    }

    /// The symbol as one other, perhaps negated, plus a constant.
    pub(super) fn offset_form(&self, symbol: &Symbol) -> Linear {
        let mut form = Linear::default();
        self.expand(symbol, 1, 0, &mut form);
        form
    }

    /// The symbol that relations are about when this one is asked for.
    pub fn base_of(&self, symbol: &Symbol) -> Option<Symbol> {
        self.offset_form(symbol).terms.pop().map(|(base, _)| base)
    }

    /// Whether the two are the same sum of the same symbols.
    pub fn are_equal(&self, a: &Symbol, b: &Symbol) -> bool {
        a.same(b)
            || self.forms(a, -1, b).iter().any(|form| form.terms.is_empty() && form.constant == 0)
    }

    /// `a + factor * b` at each level of detail that differs, since a relation may be known at any
    /// of them.
    pub(super) fn forms(&self, a: &Symbol, factor: i64, b: &Symbol) -> SmallVec<[Linear; 3]> {
        let mut forms = SmallVec::<[Linear; 3]>::new();
        for splits in [0, 1, 3] {
            let mut form = Linear::default();
            self.expand(a, 1, splits, &mut form);
            self.expand(b, factor, splits, &mut form);
            let is_final =
                form.terms.iter().all(|(term, _)| matches!(term.definition, Definition::Opaque));
            if form.terms.len() <= MOST_TERMS && !forms.last().is_some_and(|last| last.is(&form)) {
                forms.push(form);
            }
            if is_final {
                break;
            }
        }
        forms
    }

    /// The least upper bound that is known.
    pub(super) fn upper_bound(&self, form: &Linear) -> Int {
        let through_quotient = (0..form.terms.len())
            .filter(|_| form.terms.len() > 1)
            .find_map(|index| self.without_quotient(form, index));
        let direct = self.bound_by_pairs(form);
        match through_quotient.map(|(scaled, divisor)| (self.bound_by_pairs(&scaled), divisor)) {
            Some((bound, divisor)) if bound < Interval::ALL.hi() => {
                direct.min(bound.div_euclid(divisor.into()))
            }
            _ => direct,
        }
    }

    /// If one term is `x / d` or `x >> n`: a form in `x` that is at least `d` times this one.
    pub(super) fn without_quotient(&self, form: &Linear, index: usize) -> Option<(Linear, i64)> {
        let (quotient, factor) = &form.terms[index];
        let (dividend, divisor) = match &quotient.definition {
            Definition::Arithmetic(Arithmetic::Div, dividend, by) => {
                (dividend, i64::try_from(self.constant(by)?).ok()?)
            }
            Definition::Arithmetic(Arithmetic::Shr, dividend, by) => {
                (dividend, 1 << u32::try_from(self.constant(by)?).ok().filter(|&by| by < 20)?)
            }
            _ => return None,
        };
        if !(1..LARGEST_FACTOR).contains(&divisor)
            || form.terms.iter().any(|(_, factor)| factor.abs() > LARGEST_FACTOR)
        {
            return None;
        }
        // A shift rounds down, and a division towards zero.
        let is_shift = matches!(quotient.definition, Definition::Arithmetic(Arithmetic::Shr, ..));
        let values = self.int(dividend);
        let may_round_our_way =
            if *factor > 0 { !is_shift && values.lo() < 0 } else { is_shift || values.hi() > 0 };
        let rounding = if may_round_our_way { factor.abs() * (divisor - 1) } else { 0 };
        let mut scaled = Linear {
            constant: form.constant * Int::from(divisor) + Int::from(rounding),
            ..Linear::default()
        };
        let others = form.terms.iter().enumerate().filter(|(other, _)| *other != index);
        others.for_each(|(_, (symbol, factor))| scaled.add_term(symbol, factor * divisor));
        self.expand(dividend, *factor, 1, &mut scaled);
        Some((scaled, divisor))
    }

    /// Bounds pairs of terms by their relations, those that gain most first, and what is left of
    /// each term by its range.
    fn bound_by_pairs(&self, form: &Linear) -> Int {
        let times =
            |value: Int, count: i64| if count == 1 { value } else { value * Int::from(count) };
        let mut alone: SmallVec<[Int; MOST_TERMS]> = SmallVec::new();
        let mut bound = form.constant;
        for (symbol, factor) in &form.terms {
            let values = self.int(symbol);
            if values.hi() > HUGE || values.lo() < -HUGE {
                return Interval::ALL.hi();
            }
            alone.push(if *factor > 0 { values.hi() } else { -values.lo() });
            bound += times(alone[alone.len() - 1], factor.abs());
        }
        if form.terms.len() < 2 || self.relations.is_empty() {
            return bound;
        }
        let mut left: SmallVec<[i64; MOST_TERMS]> =
            form.terms.iter().map(|(_, factor)| factor.abs()).collect();
        let mut gains = SmallVec::<[(Int, usize, usize); 2]>::new();
        for (first, (a, a_factor)) in form.terms.iter().enumerate() {
            for (second, (b, b_factor)) in form.terms.iter().enumerate().skip(first + 1) {
                let sum = self.relations.upper_bound((a, *a_factor > 0), (b, *b_factor > 0));
                gains.extend(sum.map(|sum| (alone[first] + alone[second] - sum, first, second)));
            }
        }
        gains.sort_unstable_by(|a, b| b.cmp(a));
        for (gain, first, second) in gains.into_iter().filter(|&(gain, ..)| gain > 0) {
            let count = left[first].min(left[second]);
            left[first] -= count;
            left[second] -= count;
            bound -= times(gain, count);
        }
        bound
    }

    /// Bounds of `a + b` or `a - b`.
    pub(super) fn linear_bounds(&self, op: Arithmetic, a: &Symbol, b: &Symbol) -> Interval {
        let forms = self.forms(a, if op == Arithmetic::Add { 1 } else { -1 }, b);
        let bounds = forms
            .iter()
            .map(|form| Interval::new(-self.upper_bound(&form.negated()), self.upper_bound(form)));
        bounds.fold(Interval::ALL, |all, one| all.meet(&one))
    }

    /// Goes on where the form is at most zero.
    pub(super) fn assume_not_positive(&mut self, form: &Linear) -> Option<()> {
        if self.upper_bound(&form.negated()) < 0 {
            return None;
        }
        let limit = |factor: i64| (-form.constant).div_euclid(Int::from(factor.abs()));
        match &form.terms[..] {
            [(symbol, factor)] => {
                let allowed = Interval::at_most(limit(*factor));
                self.narrow(symbol, &(if *factor > 0 { allowed } else { allowed.neg() }).into())
            }
            [(a, a_factor), (b, b_factor)] if a_factor.abs() == b_factor.abs() => {
                for symbol in [a, b] {
                    if self.is_thorough && matches!(symbol.definition, Definition::Arithmetic(..)) {
                        self.compared.insert(symbol.id, symbol.clone());
                    }
                }
                Relations::assume(self, (a, *a_factor > 0), (b, *b_factor > 0), limit(*a_factor))
            }
            _ => Some(()),
        }
    }
}
