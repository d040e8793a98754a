//! A last attempt at a check: replaces terms by what bounds them, until ranges and relations show
//! the claim.

use super::linear::{LARGEST_FACTOR, Linear};
use super::relational::RelationalDomain;
use super::{Definition, Facts, Symbol};
use gca_ir::{Arithmetic, Comparison};
use gca_lattices::Int;

const MOST_REPLACEMENTS: usize = 3;
const MOST_FORMS: usize = 200;

/// A term is at most, or at least, `symbol + factor * other + constant`.
struct Bound {
    symbol: Symbol,
    extra: Option<(Symbol, i64)>,
    constant: Int,
}

impl From<&Symbol> for Bound {
    fn from(symbol: &Symbol) -> Self {
        Bound { symbol: symbol.clone(), extra: None, constant: Int::ZERO }
    }
}

impl Facts {
    /// Whether a comparison that a check needs may not hold.
    pub fn may_violate(&self, comparison: Comparison, a: &Symbol, b: &Symbol) -> bool {
        if !self.is_possible(comparison, a, b, false) {
            return false;
        }
        let (low, gap, high) = match comparison {
            _ if !self.is_thorough || a.is_float() => return true,
            Comparison::Lt => (a, 1, b),
            Comparison::Le => (a, 0, b),
            Comparison::Gt => (b, 1, a),
            Comparison::Ge => (b, 0, a),
            Comparison::Eq | Comparison::Ne => return true,
        };
        let mut forms = self.forms(low, -1, high).into_vec();
        forms.iter_mut().for_each(|form| form.constant += gap);
        for _ in 0..MOST_REPLACEMENTS {
            forms =
                forms.iter().flat_map(|form| self.greater_forms(form)).take(MOST_FORMS).collect();
            if forms.iter().any(|form| self.upper_bound(form) <= 0) {
                return false;
            }
        }
        true
    }

    /// Forms that are at least this one, each with one term replaced.
    fn greater_forms(&self, form: &Linear) -> Vec<Linear> {
        let mut found = Vec::new();
        for (term, factor) in form.terms.iter().filter(|(_, factor)| factor.abs() < LARGEST_FACTOR)
        {
            for bound in self.bounds_of(term, *factor > 0) {
                for splits in [0, 2] {
                    let mut greater = form.clone();
                    greater.add_term(term, -factor);
                    greater.constant += bound.constant * Int::from(*factor);
                    self.expand(&bound.symbol, *factor, splits, &mut greater);
                    bound.extra.iter().for_each(|(other, scale)| {
                        self.expand(other, factor * scale, splits, &mut greater)
                    });
                    found.push(greater);
                }
            }
        }
        found
    }

    /// The computed symbols that bound this one from above or from below, each with the constant to
    /// add to it.
    fn neighbours(&self, symbol: &Symbol, from_above: bool) -> Vec<(Symbol, Int)> {
        let computed = self.relations.related_to(symbol).filter_map(|id| self.compared.get(id));
        let with_gap = |other: &Symbol| {
            let gap = self.relations.upper_bound((symbol, from_above), (other, !from_above))?;
            Some((other.clone(), if from_above { gap } else { -gap }))
        };
        computed.filter_map(with_gap).collect()
    }

    fn bounds_of(&self, term: &Symbol, from_above: bool) -> Vec<Bound> {
        let near = self.neighbours(term, from_above).into_iter();
        let mut bounds: Vec<Bound> =
            near.map(|(symbol, constant)| Bound { symbol, extra: None, constant }).collect();
        let Definition::Arithmetic(op, a, b) = &term.definition else { return bounds };
        let is_natural = |symbol: &Symbol| self.int(symbol).lo() >= 0;
        match op {
            Arithmetic::Add | Arithmetic::Sub => {
                let extra = Some((b.clone(), if *op == Arithmetic::Add { 1 } else { -1 }));
                bounds.push(Bound { extra, ..a.into() })
            }
            Arithmetic::And if from_above => {
                bounds.extend([a, b].into_iter().filter(|side| is_natural(side)).map(Bound::from))
            }
            _ if !is_natural(a) || !is_natural(b) => {}
            Arithmetic::Div | Arithmetic::Rem | Arithmetic::Shr if from_above => {
                bounds.push(a.into())
            }
            Arithmetic::Or | Arithmetic::Xor if from_above => {
                bounds.push(Bound { extra: Some((b.clone(), 1)), ..a.into() })
            }
            Arithmetic::Or => bounds.extend([a, b].map(Bound::from)),
            Arithmetic::Mul if from_above => bounds.extend(
                [(a, b), (b, a)]
                    .into_iter()
                    .flat_map(|(symbol, by)| self.product_bounds(symbol, by)),
            ),
            Arithmetic::Mul => {
                for (symbol, by) in [(a, b), (b, a)] {
                    let least = i64::try_from(self.int(by).lo())
                        .ok()
                        .filter(|least| (1..LARGEST_FACTOR).contains(least));
                    bounds.extend(least.map(|least| Bound {
                        extra: (least > 1).then(|| (symbol.clone(), least - 1)),
                        ..symbol.into()
                    }));
                }
            }
            _ => {}
        }
        bounds
    }

    /// Upper bounds of `symbol * by`, neither of which is negative.
    fn product_bounds(&self, symbol: &Symbol, by: &Symbol) -> Vec<Bound> {
        let mut bounds = Vec::new();
        for (quotient, gap) in
            self.neighbours(symbol, true).into_iter().chain([(symbol.clone(), Int::ZERO)])
        {
            if let Definition::Arithmetic(Arithmetic::Div, dividend, divisor) = &quotient.definition
                && gap <= 0
                && self.int(dividend).lo() >= 0
                && self.are_equal(divisor, by)
            {
                bounds.push(dividend.into());
            }
        }
        // A row's offset lies a whole row below the size that was compared with the length.
        for product in self.compared.values() {
            let Definition::Arithmetic(Arithmetic::Mul, a, b) = &product.definition else {
                continue;
            };
            for (other, _) in
                [(a, b), (b, a)].into_iter().filter(|(_, same)| self.are_equal(same, by))
            {
                let gap = self.linear_bounds(Arithmetic::Sub, symbol, other).hi();
                if let Ok(gap @ -1..=0) = i64::try_from(gap.max(Int::MINUS_ONE)) {
                    bounds.push(Bound {
                        extra: (gap != 0).then(|| (by.clone(), gap)),
                        ..product.into()
                    });
                }
            }
        }
        bounds
    }
}
