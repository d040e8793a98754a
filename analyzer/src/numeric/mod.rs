//! What one state knows about its symbols: a range for each, and relations between some.

mod affine;
mod assume;
mod boundaries;
mod bounding;
pub mod drift;
mod forks;
mod inputs;
mod integer_forms;
mod join;
mod linear;
mod octagons;
mod orders;
mod proof;
mod relational;
mod symbol;
mod tables;

pub use affine::{Affine, Case, Choice, Shape, Stored, Term};
pub use assume::representable;
pub use drift::Drift;
pub use inputs::Inputs;
pub use join::{Merged, Relating, shared};
pub use symbol::*;
pub use tables::Table;

use crate::map::Map;
use gca_ir::{Arithmetic, Comparison};
use gca_lattices::{FloatInterval, Int, IntSet, Interval, Lattice};
use relational::{RelationalDomain, Relations};

#[derive(Clone, Default)]
pub struct Facts {
    /// Only for symbols about which more is known than at their birth.
    ranges: Map<(WeakSymbol, Scalar)>,
    relations: Relations,
    forks: forks::Forks,
    /// Whether more relations are sought and kept.
    pub is_thorough: bool,
    /// If so, the computed symbols that comparisons have related. Their definitions hold in this
    /// state.
    compared: Map<Symbol>,
    /// Whether numbers get affine forms. Only then are there orders and look-ups.
    pub follows_forms: bool,
    orders: std::rc::Rc<Vec<std::rc::Rc<orders::Order>>>,
    lookups: tables::Lookups,
    pub boundaries: boundaries::Boundaries,
}

impl Facts {
    /// For a state that shares no symbol with any other.
    pub fn unrelated() -> Self {
        Facts { forks: forks::Forks::unrelated(), ..Facts::default() }
    }

    /// Notes that this state goes its own way from here.
    pub fn fork(&mut self) {
        self.forks.push();
    }

    pub fn scalar<'a>(&'a self, symbol: &'a Symbol) -> &'a Scalar {
        self.ranges.get(symbol.id).map_or(&symbol.birth, |(_, known)| known)
    }

    pub fn int<'a>(&'a self, symbol: &'a Symbol) -> &'a IntSet {
        match self.scalar(symbol) {
            Scalar::Int(set) => set,
            Scalar::Float(_) => unreachable!("a float is used as an integer"),
        }
    }

    pub fn float(&self, symbol: &Symbol) -> FloatInterval {
        match self.scalar(symbol) {
            Scalar::Float(range) => *range,
            Scalar::Int(_) => unreachable!("an integer is used as a float"),
        }
    }

    pub fn constant(&self, symbol: &Symbol) -> Option<Int> {
        self.int(symbol).as_constant()
    }

    fn set(&mut self, symbol: &Symbol, known: Scalar) {
        self.ranges.insert(symbol.id, (symbol.downgrade(), known));
    }

    /// The values of a symbol, given what has been learnt since about those that it was computed
    /// from.
    pub fn refreshed(&self, symbol: &Symbol, depth: usize) -> IntSet {
        let known = *self.int(symbol);
        let (op, a, b) = match &symbol.definition {
            _ if depth == 0 || known.as_constant().is_some() => return known,
            Definition::Arithmetic(op, a, b) => (op, a, b),
            Definition::Wrapped(source, _) if let Some(shift) = self.wrapped_by(symbol) => {
                return known
                    .meet(&self.refreshed(source, depth - 1).add(&IntSet::constant(shift)));
            }
            _ => return known,
        };
        let known =
            known.meet(&apply(*op, &self.refreshed(a, depth - 1), &self.refreshed(b, depth - 1)));
        let relates_two =
            matches!(op, Arithmetic::Add | Arithmetic::Sub) && !a.is_constant() && !b.is_constant();
        if relates_two { known.within(&self.linear_bounds(*op, a, b)) } else { known }
    }

    /// What a wrapped value exceeds its source by, if the ranges of the two leave only one multiple
    /// of the modulus.
    fn wrapped_by(&self, symbol: &Symbol) -> Option<Int> {
        let Definition::Wrapped(source, bits) = &symbol.definition else { return None };
        let difference = self.int(symbol).range().sub(self.int(source).range());
        let multiple = difference.hi() >> *bits;
        (difference.is_finite() && (multiple - 1) << *bits < difference.lo())
            .then(|| multiple << *bits)
    }

    /// A symbol for the mathematical result. `None` if there is no result.
    pub fn compute(&mut self, op: Arithmetic, a: &Symbol, b: &Symbol) -> Option<Symbol> {
        use Arithmetic::*;
        let left = self.refreshed(a, 1);
        let right = self.refreshed(b, 1);
        let is = |set: &IntSet, value: i32| set.as_constant() == Some(value.into());
        let mut values = match op {
            Add | Sub | Shl | Shr | Or | Xor if is(&right, 0) => return Some(a.clone()),
            Mul | Div if is(&right, 1) => return Some(a.clone()),
            Add if is(&left, 0) && a.drifts.is_empty() => return Some(b.clone()),
            Mul if is(&left, 1) => return Some(b.clone()),
            Mul if a.id == b.id => left.range().abs().mul(&left.range().abs()).into(),
            _ => apply(op, &left, &right),
        };
        let both_vary = left.as_constant().is_none() && right.as_constant().is_none();
        let is_quotient =
            |symbol: &Symbol| matches!(symbol.definition, Definition::Arithmetic(Div | Shr, ..));
        if both_vary
            && (op == Sub
                || op == Add && (!self.relations.is_empty() || is_quotient(a) || is_quotient(b)))
        {
            values = values.within(&self.linear_bounds(op, a, b));
        }
        if op == Div
            && right.as_constant().is_none()
            && let Some(whole) = self.whole_in(a, b)
        {
            values = values.within(&self.int(&whole).range().join(&Interval::constant(0)));
        }
        let mut form = None;
        if self.follows_forms && values.as_constant().is_none() && !values.is_bottom() {
            form = self.integer_form(op, a, b, values.range());
            values = values.within(&self.integer_bounds(op, a, b, form.as_ref()));
        }
        if values.is_bottom() {
            return None;
        }
        let drifts = drift::of_result(op, (a, &left), (b, &right));
        let result = Symbol::drifting(
            Scalar::Int(values),
            Definition::Arithmetic(op, a.clone(), b.clone()),
            drifts,
        )
        .with_form(form);
        if op == Rem && right.lo() >= 0 && right.as_constant().is_none() {
            self.assume(Comparison::Lt, &result, b)?;
        }
        Some(result)
    }

    /// Whether the symbol may lie outside the bounds.
    pub fn may_exceed(&self, symbol: &Symbol, bounds: &Interval) -> bool {
        let beyond = |comparison: Comparison, bound: Int| {
            self.may_violate(comparison.negated(), symbol, &Symbol::constant(bound))
        };
        !self.int(symbol).range().leq(bounds)
            && (beyond(Comparison::Lt, bounds.lo()) || beyond(Comparison::Gt, bounds.hi()))
    }

    pub fn assume_within(&mut self, symbol: &Symbol, bounds: &Interval) -> Option<()> {
        if self.int(symbol).lo() < bounds.lo() {
            self.assume(Comparison::Ge, symbol, &Symbol::constant(bounds.lo()))?;
        }
        if self.int(symbol).hi() > bounds.hi() {
            self.assume(Comparison::Le, symbol, &Symbol::constant(bounds.hi()))?;
        }
        Some(())
    }

    /// The symbol itself if it fits the type, and otherwise its value modulo the type's size.
    pub fn wrap(&self, symbol: &Symbol, bounds: &Interval) -> Symbol {
        if self.int(symbol).range().leq(bounds) {
            return symbol.clone();
        }
        let values = self.refreshed(symbol, 3);
        if values.is_bottom() || values.range().leq(bounds) {
            let known = if values.is_bottom() { (*bounds).into() } else { values };
            return Symbol::alias(symbol, known, symbol.drifts.to_vec());
        }
        Symbol::new(
            Scalar::Int(values.wrap(bounds)),
            Definition::Wrapped(symbol.clone(), (bounds.hi() - bounds.lo() + 1).trailing_zeros()),
        )
    }
}
