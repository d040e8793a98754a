//! The latest comparisons that an execution has passed. They relate floats, which octagons do not,
//! and they bound affine forms.

use super::affine::Affine;
use super::{Definition, Facts, Symbol};
use gca_ir::{Arithmetic, Comparison};
use gca_lattices::Reals;
use std::rc::Rc;

const MOST_ORDERS: usize = 12;

/// `low <= high`, unless one of them is NaN.
pub struct Order {
    low: Symbol,
    high: Symbol,
    is_strict: bool,
    /// It is at most zero: `low - high`, and one more if they are integers that differ.
    pub excess: Option<Affine>,
}

impl Facts {
    pub(super) fn may_be_nan(&self, symbol: &Symbol) -> bool {
        symbol.is_float() && self.float(symbol).may_be_nan()
    }

    /// Those that are not void for a NaN. The newest comes first.
    pub(super) fn sure_orders(&self) -> impl Iterator<Item = &Rc<Order>> {
        self.orders
            .iter()
            .filter(|order| !self.may_be_nan(&order.low) && !self.may_be_nan(&order.high))
    }

    /// Goes on where two numbers compare in this way, unless one is NaN.
    pub(super) fn note_order(
        &mut self,
        comparison: Comparison,
        a: &Symbol,
        b: &Symbol,
    ) -> Option<()> {
        let (low, high, is_strict) = match comparison {
            Comparison::Lt => (a, b, true),
            Comparison::Le => (a, b, false),
            Comparison::Gt => (b, a, true),
            Comparison::Ge => (b, a, false),
            Comparison::Eq | Comparison::Ne => return Some(()),
        };
        self.note_brackets(comparison, a, b);
        let gap = Reals::point(f64::from(is_strict && !a.is_float()));
        let excess = self
            .form(low)
            .zip(self.form(high))
            .map(|(low, high)| low.plus(-1.0, &high).shifted(gap));
        let is_sum = |form: &Affine| form.terms.len() > 1;
        let relates_two = !a.is_constant() && !b.is_constant();
        // Ranges and octagons have all the rest.
        if !(excess.as_ref().is_some_and(is_sum) || a.is_float() && relates_two) {
            return Some(());
        }
        let is_sure = !self.may_be_nan(a) && !self.may_be_nan(b);
        if excess.as_ref().is_some_and(|excess| is_sure && self.bounds(excess).lo > 0.0) {
            return None;
        }
        let orders = Rc::make_mut(&mut self.orders);
        orders.truncate(MOST_ORDERS - 1);
        orders
            .insert(0, Rc::new(Order { low: low.clone(), high: high.clone(), is_strict, excess }));
        Some(())
    }

    /// Whether `low <= high` for two floats, and if so whether strictly, unless one is NaN.
    pub fn order_of(&self, low: &Symbol, high: &Symbol) -> Option<bool> {
        let from = |start: &'_ Symbol| {
            let start = start.clone();
            self.orders.iter().filter(move |order| order.low.same(&start))
        };
        let direct = from(low).filter(|order| order.high.same(high)).map(|order| order.is_strict);
        let chained = from(low).filter(|first| !self.may_be_nan(&first.high)).flat_map(|first| {
            from(&first.high)
                .filter(|second| second.high.same(high))
                .map(|second| first.is_strict || second.is_strict)
        });
        let gap = self.float(high).lo() - self.float(low).hi();
        let by_ranges = (gap >= 0.0).then_some(gap > 0.0);
        // Rounding keeps the order of two differences that share an operand, though not strictly.
        let of_differences = match (&low.definition, &high.definition) {
            (
                Definition::Rounded(Arithmetic::Sub, a, b),
                Definition::Rounded(Arithmetic::Sub, c, d),
            ) => {
                b.same(d) && self.order_of(a, c).is_some()
                    || a.same(c) && self.order_of(d, b).is_some()
            }
            _ => low.same(high),
        };
        direct.chain(chained).chain(by_ranges).chain(of_differences.then_some(false)).max()
    }

    /// Whether `0 <= part <= total`, and the total is finite and above zero.
    pub fn is_part_of(&self, part: &Symbol, total: &Symbol) -> bool {
        self.float(part).lo() >= 0.0
            && self.reals(total).is_some_and(|total| total.lo > 0.0)
            && self.order_of(part, total).is_some()
    }

    /// Keeps those that both sides have. Tells whether the first has lost one.
    pub(super) fn join_orders(&mut self, other: &Facts) -> bool {
        if Rc::ptr_eq(&self.orders, &other.orders) {
            return false;
        }
        let count = self.orders.len();
        Rc::make_mut(&mut self.orders)
            .retain(|order| other.orders.iter().any(|known| Rc::ptr_eq(known, order)));
        self.orders.len() < count
    }
}
