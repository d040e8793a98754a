//! Intervals of real numbers. Each bound is rounded outwards, and only where it is not exact.

use crate::{FloatInterval, Int, Interval, Lattice};

/// Below this, the error of a product may itself be lost.
const NEAR_UNDERFLOW: f64 = 1e-290;

#[derive(Clone, Copy, PartialEq, Debug)]
pub struct Reals {
    pub lo: f64,
    pub hi: f64,
}

impl Reals {
    pub const EMPTY: Reals = Reals { lo: f64::INFINITY, hi: f64::NEG_INFINITY };
    pub const ALL: Reals = Reals { lo: f64::NEG_INFINITY, hi: f64::INFINITY };
    pub const ZERO: Reals = Reals::point(0.0);

    pub const fn point(value: f64) -> Self {
        Reals { lo: value, hi: value }
    }

    pub fn around_zero(radius: f64) -> Self {
        Reals { lo: -radius, hi: radius }
    }

    /// The numbers among the floats, if there are some and all are finite.
    pub fn of_floats(floats: &FloatInterval) -> Option<Self> {
        (floats.has_numbers() && !floats.has_infinity())
            .then(|| Reals { lo: floats.lo(), hi: floats.hi() })
    }

    pub fn of_ints(ints: &Interval) -> Self {
        let near = |bound: Int| {
            let nearest = bound.as_f64();
            if nearest.abs() < 2f64.powi(53) {
                Reals::point(nearest)
            } else {
                Reals::point(nearest).nudged().nudged()
            }
        };
        Reals { lo: near(ints.lo()).lo, hi: near(ints.hi()).hi }
    }

    /// The integers in it.
    pub fn ints(self) -> Interval {
        let whole = |bound: f64, beyond: Int| {
            if bound.abs() < 1e38 { Int::from(bound as i128) } else { beyond }
        };
        Interval::new(
            whole(self.lo.ceil(), Interval::ALL.lo()),
            whole(self.hi.floor(), Interval::ALL.hi()),
        )
    }

    fn nudged(self) -> Self {
        Reals { lo: self.lo.next_down(), hi: self.hi.next_up() }
    }

    /// A rounded result, and what the exact one exceeds it by.
    fn with_error(rounded: f64, error: f64) -> Self {
        match error {
            _ if !rounded.is_finite() || error.is_nan() => Reals::ALL,
            0.0 => Reals::point(rounded),
            ..0.0 => Reals { lo: rounded.next_down(), hi: rounded },
            _ => Reals { lo: rounded, hi: rounded.next_up() },
        }
    }

    /// Knuth's TwoSum gives the error exactly.
    pub fn sum(a: f64, b: f64) -> Self {
        let sum = a + b;
        let part_of_b = sum - a;
        Reals::with_error(sum, (a - (sum - part_of_b)) + (b - part_of_b))
    }

    pub fn product(a: f64, b: f64) -> Self {
        match a * b {
            _ if a == 0.0 || b == 0.0 => Reals::ZERO,
            product if product.abs() < NEAR_UNDERFLOW => Reals::point(product).nudged(),
            product => Reals::with_error(product, a.mul_add(b, -product)),
        }
    }

    /// `None` if it holds zero.
    pub fn reciprocal(self) -> Option<Self> {
        let of = |divisor: f64| {
            let quotient = Reals::point(1.0 / divisor);
            if Reals::product(quotient.lo, divisor) == Reals::point(1.0) {
                quotient
            } else {
                quotient.nudged()
            }
        };
        (self.lo > 0.0 || self.hi < 0.0).then(|| of(self.lo).join(&of(self.hi)))
    }

    pub fn plus(self, other: Self) -> Self {
        Reals { lo: Reals::sum(self.lo, other.lo).lo, hi: Reals::sum(self.hi, other.hi).hi }
    }

    pub fn negated(self) -> Self {
        Reals { lo: -self.hi, hi: -self.lo }
    }

    pub fn scaled(self, factor: f64) -> Self {
        Reals::product(self.lo, factor).join(&Reals::product(self.hi, factor))
    }

    pub fn times(self, other: Self) -> Self {
        self.scaled(other.lo).join(&self.scaled(other.hi))
    }

    pub fn magnitude(self) -> f64 {
        self.lo.abs().max(self.hi.abs())
    }

    pub fn is_point(self) -> bool {
        self.lo == self.hi
    }

    pub fn is_finite(self) -> bool {
        self.lo.is_finite() && self.hi.is_finite()
    }

    /// Wider at each end by this share of half its width.
    pub fn inflated(self, share: f64) -> Self {
        self.plus(Reals::around_zero((self.hi - self.lo) / 2.0 * share))
    }
}

impl Lattice for Reals {
    fn is_bottom(&self) -> bool {
        self.lo > self.hi
    }

    fn leq(&self, other: &Self) -> bool {
        self.is_bottom() || other.lo <= self.lo && self.hi <= other.hi
    }

    fn join(&self, other: &Self) -> Self {
        Reals { lo: self.lo.min(other.lo), hi: self.hi.max(other.hi) }
    }

    fn meet(&self, other: &Self) -> Self {
        let shared = Reals { lo: self.lo.max(other.lo), hi: self.hi.min(other.hi) };
        if shared.is_bottom() { Reals::EMPTY } else { shared }
    }

    fn widen(&self, next: &Self) -> Self {
        if next.leq(self) { *self } else { Reals::ALL }
    }
}
