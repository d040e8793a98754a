//! Abstract domains for machine numbers. Nothing here knows Rust syntax or gca's control-flow
//! graphs.

mod float;
mod int_set;
mod interval;
mod known_bits;
mod matrix;
mod octagon;
mod orbit;
mod reals;
mod strided;

pub use float::{FloatInterval, Precision};
pub use int_set::IntSet;
pub use interval::Interval;
pub use matrix::Matrix;
pub use octagon::{Octagon, Term, UNBOUNDED};
pub use orbit::{Orbit, Zonotope};
pub use reals::Reals;

/// A mathematical integer, wide enough for every value of `i128` and of `u128`.
pub type Int = ethnum::I256;

/// A description of a set of concrete values, ordered by inclusion.
pub trait Lattice: Clone {
    /// Whether the set is empty.
    fn is_bottom(&self) -> bool;

    /// Whether `other` holds every value of `self`.
    fn leq(&self, other: &Self) -> bool;

    /// A set that holds the values of both.
    fn join(&self, other: &Self) -> Self;

    /// A set that holds the values that both have.
    fn meet(&self, other: &Self) -> Self;

    /// Like `join`, but a chain of widenings is finite.
    fn widen(&self, next: &Self) -> Self;
}
