//! Intervals of IEEE 754 numbers, with infinities and NaN.
//!
//! Rounding to nearest is monotone, so an operation applied to the bounds in the program's own
//! precision bounds every result. A zero bound stands for both signs of zero.

use crate::{Int, Interval, Lattice};
use serde::{Deserialize, Serialize};
use std::fmt;

const INFINITY: f64 = f64::INFINITY;

#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub enum Precision {
    Single,
    Double,
}

impl Precision {
    /// An `f64` has over twice the digits of an `f32`, so rounding a sum, product, quotient or root
    /// twice is exact.
    pub fn round(self, value: f64) -> f64 {
        match self {
            Precision::Single => f64::from(value as f32),
            Precision::Double => value,
        }
    }

    pub fn next_up(self, value: f64) -> f64 {
        match self {
            Precision::Single => f64::from((value as f32).next_up()),
            Precision::Double => value.next_up(),
        }
    }

    pub fn next_down(self, value: f64) -> f64 {
        -self.next_up(-value)
    }

    fn nearest(self, value: Int) -> f64 {
        let size = value.unsigned_abs().as_u128();
        let size = if self == Precision::Single { f64::from(size as f32) } else { size as f64 };
        if value < 0 { -size } else { size }
    }
}

#[derive(Clone, Copy, PartialEq, Debug, Serialize, Deserialize)]
pub struct FloatInterval {
    lo: f64,
    hi: f64,
    nan: bool,
    /// Whether no member has a fraction.
    whole: bool,
}

impl FloatInterval {
    pub const EMPTY: FloatInterval =
        FloatInterval { lo: INFINITY, hi: -INFINITY, nan: false, whole: true };
    pub const NAN: FloatInterval = FloatInterval { nan: true, ..Self::EMPTY };
    pub const ALL: FloatInterval =
        FloatInterval { lo: -INFINITY, hi: INFINITY, nan: true, whole: false };

    pub fn new(lo: f64, hi: f64, nan: bool) -> Self {
        let whole = lo == hi && lo == lo.trunc();
        if lo <= hi {
            FloatInterval { lo, hi, nan, whole }
        } else {
            FloatInterval { nan, ..Self::EMPTY }
        }
    }

    pub fn constant(value: f64) -> Self {
        Self::new(value, value, value.is_nan())
    }

    /// The result of `as` on values of a machine integer type.
    pub fn from_ints(ints: &Interval, precision: Precision) -> Self {
        if ints.is_bottom() {
            return Self::EMPTY;
        }
        Self::new(precision.nearest(ints.lo()), precision.nearest(ints.hi()), false).whole_if(true)
    }

    pub fn lo(&self) -> f64 {
        self.lo
    }

    pub fn hi(&self) -> f64 {
        self.hi
    }

    pub fn may_be_nan(&self) -> bool {
        self.nan
    }

    pub fn has_numbers(&self) -> bool {
        self.lo <= self.hi
    }

    pub fn has_infinity(&self) -> bool {
        self.has_numbers() && (self.lo.is_infinite() || self.hi.is_infinite())
    }

    pub fn contains(&self, value: f64) -> bool {
        if value.is_nan() {
            self.nan
        } else {
            self.lo <= value && value <= self.hi && (!self.whole || value == value.trunc())
        }
    }

    pub fn with_nan(&self, nan: bool) -> Self {
        FloatInterval { nan, ..*self }
    }

    pub fn is_whole(&self) -> bool {
        self.whole
    }

    /// The same bounds, noting that no member has a fraction if the caller knows so.
    pub fn whole_if(&self, is_whole: bool) -> Self {
        FloatInterval { whole: self.whole || is_whole, ..*self }
    }

    /// The members that are neither infinite nor NaN.
    pub fn finite(&self, precision: Precision) -> Self {
        let largest = precision.next_down(INFINITY);
        self.meet(&Self::new(-largest, largest, false))
    }

    /// Covers a function of the platform's library, which may miss this exact result by some units
    /// in the last place.
    pub fn with_library_error(&self, precision: Precision) -> Self {
        if !self.has_numbers() {
            return *self;
        }
        let relative = if precision == Precision::Single { 1e-4 } else { 1e-12 };
        let least = precision.next_up(0.0);
        let raised = |bound: f64| {
            let moved = bound * (1.0 + relative * bound.signum()) + 4.0 * least;
            precision.next_up(precision.round(if bound < 0.0 { moved.min(0.0) } else { moved }))
        };
        // The error never changes a sign.
        let lo = if self.lo >= 0.0 { (-raised(-self.lo)).max(0.0) } else { -raised(-self.lo) };
        Self::new(
            lo,
            if self.hi < 0.0 { raised(self.hi).min(0.0) } else { raised(self.hi) },
            self.nan,
        )
    }

    /// Applies a function that never decreases.
    pub fn map_monotone(&self, function: impl Fn(f64) -> f64) -> Self {
        if self.has_numbers() {
            Self::new(function(self.lo), function(self.hi), self.nan)
        } else {
            *self
        }
    }

    fn corners(&self, other: &Self, precision: Precision, op: impl Fn(f64, f64) -> f64) -> Self {
        if self.is_bottom() || other.is_bottom() {
            return Self::EMPTY;
        }
        let mut result = Self::EMPTY.with_nan(self.nan || other.nan);
        if self.has_numbers() && other.has_numbers() {
            for (a, b) in
                [(self.lo, other.lo), (self.lo, other.hi), (self.hi, other.lo), (self.hi, other.hi)]
            {
                result = result.join(&Self::constant(precision.round(op(a, b))));
            }
        }
        result
    }

    /// Everything between the bounds, which whole corners say nothing about.
    fn without_gaps(&self) -> Self {
        Self::new(self.lo, self.hi, self.nan)
    }

    pub fn neg(&self) -> Self {
        Self::new(-self.hi, -self.lo, self.nan).whole_if(self.whole)
    }

    pub fn abs(&self) -> Self {
        if !self.has_numbers() {
            return *self;
        }
        Self::new(self.lo.max(-self.hi).max(0.0), self.hi.max(-self.lo), self.nan)
            .whole_if(self.whole)
    }

    pub fn add(&self, other: &Self, precision: Precision) -> Self {
        self.corners(other, precision, |a, b| a + b)
            .without_gaps()
            .whole_if(self.whole && other.whole)
    }

    pub fn sub(&self, other: &Self, precision: Precision) -> Self {
        self.add(&other.neg(), precision)
    }

    pub fn mul(&self, other: &Self, precision: Precision) -> Self {
        let result = self.corners(other, precision, |a, b| a * b);
        // A zero inside one operand is no corner, and a corner that is NaN hides the zeros beside
        // it.
        let zero_by_infinity = |a: &Self, b: &Self| a.contains(0.0) && b.has_infinity();
        if zero_by_infinity(self, other) || zero_by_infinity(other, self) {
            return result.join(&Self::new(0.0, 0.0, true)).without_gaps();
        }
        result.without_gaps().whole_if(self.whole && other.whole)
    }

    pub fn div(&self, divisor: &Self, precision: Precision) -> Self {
        let result = self.corners(divisor, precision, |a, b| a / b);
        let both_infinite = self.has_infinity() && divisor.has_infinity();
        if self.has_numbers() && divisor.contains(0.0) {
            return Self::ALL.with_nan(result.nan || both_infinite || self.contains(0.0));
        }
        if both_infinite { result.join(&Self::new(0.0, 0.0, true)) } else { result }.without_gaps()
    }

    pub fn rem(&self, divisor: &Self) -> Self {
        if !self.has_numbers() || !divisor.has_numbers() {
            return Self::EMPTY.with_nan(!self.is_bottom() && !divisor.is_bottom());
        }
        let size = divisor.abs().hi;
        let nan = self.nan || divisor.nan || self.has_infinity() || divisor.contains(0.0);
        Self::new(self.lo.min(0.0).max(-size), self.hi.max(0.0).min(size), nan)
    }

    pub fn sqrt(&self, precision: Precision) -> Self {
        let defined = Self::new(self.lo.max(0.0), self.hi, self.nan || self.lo < 0.0);
        defined.map_monotone(|value| precision.round(value.sqrt()))
    }

    pub fn exp(&self, precision: Precision) -> Self {
        self.map_monotone(f64::exp).with_library_error(precision)
    }

    pub fn ln(&self, precision: Precision) -> Self {
        let defined = Self::new(self.lo.max(0.0), self.hi, self.nan || self.lo < 0.0);
        defined.map_monotone(f64::ln).with_library_error(precision)
    }

    /// `powf`, and also `powi`, whose error grows with the exponent.
    pub fn pow(&self, exponent: &Self, precision: Precision) -> Self {
        if self.is_bottom() || exponent.is_bottom() {
            return Self::EMPTY;
        }
        let is_small = exponent.abs().hi <= 64.0;
        let numbers = if !self.has_numbers() || !exponent.has_numbers() {
            Self::EMPTY
        } else if is_small && exponent.whole && exponent.lo == exponent.hi {
            let count = exponent.lo.abs();
            let base = self.with_nan(false);
            let power = if count % 2.0 == 0.0 { base.abs() } else { base };
            let power = power.map_monotone(|bound| bound.powf(count)).with_library_error(precision);
            match exponent.lo < 0.0 {
                true => Self::constant(1.0).div(&power, precision).with_library_error(precision),
                false => power,
            }
        } else if self.lo < 0.0 || self.lo == 0.0 && exponent.lo <= 0.0 {
            Self::ALL.with_nan(self.lo < 0.0 && !exponent.whole)
        } else if is_small && exponent.lo >= 0.0
            || self.lo > 1e-3 && self.hi < 1e3 && exponent.abs().hi <= 8.0
        {
            let corners = self.with_nan(false).corners(
                &exponent.with_nan(false),
                Precision::Double,
                f64::powf,
            );
            corners.with_library_error(precision)
        } else {
            Self::new(0.0, INFINITY, false)
        };
        // A NaN operand may still give 1.
        if self.nan || exponent.nan { numbers.join(&Self::new(1.0, 1.0, true)) } else { numbers }
    }

    /// The result of `as`, which saturates and turns NaN into zero.
    pub fn to_ints(&self, machine_type: &Interval) -> Interval {
        let convert = |value: f64| {
            let whole =
                if value < 0.0 { Int::from(value as i128) } else { Int::from(value as u128) };
            whole.clamp(machine_type.lo(), machine_type.hi())
        };
        let numbers = match self.has_numbers() {
            true => Interval::new(convert(self.lo), convert(self.hi)),
            false => Interval::EMPTY,
        };
        if self.nan { numbers.join(&Interval::constant(0)) } else { numbers }
    }
}

impl Lattice for FloatInterval {
    fn is_bottom(&self) -> bool {
        !self.nan && !self.has_numbers()
    }

    fn leq(&self, other: &Self) -> bool {
        let is_within = other.lo <= self.lo && self.hi <= other.hi && (self.whole || !other.whole);
        (!self.nan || other.nan) && (!self.has_numbers() || is_within)
    }

    fn join(&self, other: &Self) -> Self {
        Self::new(self.lo.min(other.lo), self.hi.max(other.hi), self.nan || other.nan)
            .whole_if(self.whole && other.whole)
    }

    fn meet(&self, other: &Self) -> Self {
        Self::new(self.lo.max(other.lo), self.hi.min(other.hi), self.nan && other.nan)
            .whole_if(self.whole || other.whole)
    }

    fn widen(&self, next: &Self) -> Self {
        if !self.has_numbers() {
            return self.join(next);
        }
        let lo = if next.lo < self.lo { -INFINITY } else { self.lo };
        Self::new(lo, if next.hi > self.hi { INFINITY } else { self.hi }, self.nan || next.nan)
    }
}

impl fmt::Display for FloatInterval {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (self.has_numbers(), self.nan) {
            (true, nan) => {
                write!(out, "{:?}..={:?}{}", self.lo, self.hi, if nan { " or NaN" } else { "" })
            }
            (false, true) => write!(out, "NaN"),
            (false, false) => write!(out, "no value"),
        }
    }
}
