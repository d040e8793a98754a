//! What instrumented code calls. Paths are spelt out, since this may be a module of a crate in any
//! edition.

use super::store::{FixedLane, Lane};

/// The counters of a running function.
#[derive(Clone, Copy)]
pub struct Probes(Lane);

/// For a body that stays on its thread.
#[inline]
pub fn enter() -> Probes {
    Probes(Lane::current())
}

/// For an `async` body, which may move to another thread.
#[inline]
pub fn anywhere() -> Probes {
    Probes(Lane::ANY)
}

/// Passes the counts since the last dump to `out`, a few bytes at a time. `gca cover --counts`
/// reads those bytes, and shows `test` as what hit each outcome.
pub fn dump(test: &str, out: impl FnMut(&[u8])) {
    super::store::dump(test, out);
}

impl Probes {
    /// Counts.
    #[inline]
    pub fn hit(self, counter: usize) {
        self.0.count(counter);
    }

    /// Starts a stretch whose first table is at this place.
    #[inline]
    pub fn stretch(self, table: usize) -> Stretch {
        Stretch { lane: self.0.fixed(), table, path: 0 }
    }

    /// Counts at `counter` if the value is true, and at the next if not.
    #[inline]
    pub fn condition(self, value: bool, counter: usize) -> bool {
        self.hit(counter + usize::from(!value));
        value
    }

    /// Counts the path by which a Boolean expression came to its value.
    #[inline]
    pub fn value(self, value: bool, counter: usize) -> bool {
        self.hit(counter);
        value
    }

    /// Adds the weight of an operand of `&`, `|` or `^` to the path if it is true.
    #[inline]
    pub fn operand<T: core::borrow::Borrow<bool>>(
        self,
        value: T,
        weight: usize,
        path: &mut usize,
    ) -> T {
        *path += if *value.borrow() { weight } else { 0 };
        value
    }

    /// A guard that never holds. It counts an alternative of a pattern, unless an earlier one has
    /// matched.
    #[inline]
    pub fn alternative(self, has_matched: &mut usize, counter: usize) -> bool {
        if core::mem::replace(has_matched, 1) == 0 {
            self.hit(counter);
        }
        false
    }

    /// Counts at `counter` if `?` goes on, and at the next if it returns.
    #[inline]
    pub fn tried<T: Tried>(self, value: T, counter: usize) -> T {
        self.condition(value.goes_on(), counter);
        value
    }

    /// Counts each round of a `for` loop at `counter`, and its running out at the next.
    #[inline]
    pub fn each<T: IntoIterator>(self, items: T, counter: usize) -> Each<T::IntoIter> {
        Each { items: items.into_iter(), probes: self, counter }
    }
}

/// Counts the path through a block when that is left.
pub struct Stretch {
    lane: FixedLane,
    table: usize,
    path: usize,
}

impl Stretch {
    /// Takes a branch.
    #[inline]
    pub fn add(&mut self, weight: usize) {
        self.path += weight;
    }

    /// Passes a point, whose table starts with the path of the number `first`.
    #[inline]
    pub fn pass(&mut self, table: usize, first: usize) {
        self.table = table.wrapping_sub(first);
    }
}

impl Drop for Stretch {
    #[inline(always)]
    fn drop(&mut self) {
        self.lane.count(self.table.wrapping_add(super::layout::COUNTERS).wrapping_add(self.path));
    }
}

/// The iterator of an instrumented `for` loop.
pub struct Each<I> {
    items: I,
    probes: Probes,
    counter: usize,
}

impl<I: Iterator> Iterator for Each<I> {
    type Item = I::Item;

    #[inline]
    #[track_caller]
    fn next(&mut self) -> Option<I::Item> {
        let item = self.items.next();
        self.probes.condition(item.is_some(), self.counter);
        item
    }
}

/// Every type that `?` takes on stable Rust.
pub trait Tried {
    /// Whether `?` does not return.
    fn goes_on(&self) -> bool;
}

impl<T> Tried for Option<T> {
    fn goes_on(&self) -> bool {
        self.is_some()
    }
}

impl<T, E> Tried for Result<T, E> {
    fn goes_on(&self) -> bool {
        self.is_ok()
    }
}

impl<B, C> Tried for core::ops::ControlFlow<B, C> {
    fn goes_on(&self) -> bool {
        self.is_continue()
    }
}

impl<T, E> Tried for core::task::Poll<Result<T, E>> {
    fn goes_on(&self) -> bool {
        !matches!(*self, core::task::Poll::Ready(Err(_)))
    }
}

impl<T, E> Tried for core::task::Poll<Option<Result<T, E>>> {
    fn goes_on(&self) -> bool {
        !matches!(*self, core::task::Poll::Ready(Some(Err(_))))
    }
}
