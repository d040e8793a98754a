//! Integer intervals. Arithmetic is mathematical; `wrap` brings a result back into a machine type.

use crate::{Int, Lattice};
use serde::{Deserialize, Serialize};
use std::fmt;

/// Stands for infinity. It lies beyond every machine type, and sums of it still fit an `Int`.
const LIMIT: Int = Int::from_words(1 << 120, 0);
const NEGATIVE_LIMIT: Int = Int::from_words(-(1 << 120), 0);

#[derive(Clone, Copy, PartialEq, Eq, Debug, Serialize, Deserialize)]
pub struct Interval {
    lo: Int,
    hi: Int,
}

/// A quick test that nearly all bounds pass, and no limit.
#[inline]
fn is_short(value: Int) -> bool {
    matches!(*value.high(), -1 | 0)
}

fn magnitude_bits(value: Int) -> u32 {
    256 - value.unsigned_abs().leading_zeros()
}

fn product(a: Int, b: Int) -> Int {
    if let (Ok(a), Ok(b)) = (i64::try_from(a), i64::try_from(b)) {
        return Int::new(i128::from(a) * i128::from(b));
    }
    if magnitude_bits(a) + magnitude_bits(b) < 254 {
        a.wrapping_mul(b)
    } else if (a < 0) == (b < 0) {
        LIMIT
    } else {
        NEGATIVE_LIMIT
    }
}

impl Interval {
    pub const EMPTY: Interval = Interval { lo: Int::ONE, hi: Int::ZERO };
    pub const ALL: Interval = Interval { lo: NEGATIVE_LIMIT, hi: LIMIT };

    pub fn new(lo: impl Into<Int>, hi: impl Into<Int>) -> Self {
        let lo = lo.into();
        let hi = hi.into();
        if lo > hi {
            return Self::EMPTY;
        }
        let clamped =
            |bound: Int| if is_short(bound) { bound } else { bound.clamp(NEGATIVE_LIMIT, LIMIT) };
        Interval { lo: clamped(lo), hi: clamped(hi) }
    }

    pub fn constant(value: impl Into<Int>) -> Self {
        let value = value.into();
        Self::new(value, value)
    }

    pub fn at_least(lo: impl Into<Int>) -> Self {
        Self::new(lo.into().min(LIMIT), LIMIT)
    }

    pub fn at_most(hi: impl Into<Int>) -> Self {
        Self::new(NEGATIVE_LIMIT, hi.into().max(NEGATIVE_LIMIT))
    }

    /// Every value of a machine integer type.
    pub fn of_type(bits: u32, signed: bool) -> Self {
        if signed {
            let half = Int::ONE << (bits - 1);
            Interval { lo: -half, hi: half - 1 }
        } else {
            Interval { lo: Int::ZERO, hi: (Int::ONE << bits) - 1 }
        }
    }

    #[inline]
    pub fn lo(&self) -> Int {
        self.lo
    }

    #[inline]
    pub fn hi(&self) -> Int {
        self.hi
    }

    /// Whether both bounds are real, rather than stand-ins for infinity.
    #[inline]
    pub fn is_finite(&self) -> bool {
        is_short(self.lo) && is_short(self.hi) || self.lo > NEGATIVE_LIMIT && self.hi < LIMIT
    }

    #[inline]
    pub fn as_constant(&self) -> Option<Int> {
        (self.lo == self.hi && self.is_finite()).then_some(self.lo)
    }

    #[inline]
    pub fn contains(&self, value: Int) -> bool {
        self.lo <= value && value <= self.hi
    }

    /// The hull of `op` at the four corners, for an operation that is monotone in each operand.
    fn corners(&self, other: &Self, op: impl Fn(Int, Int) -> Int) -> Self {
        if self.is_bottom() || other.is_bottom() {
            return Self::EMPTY;
        }
        if !self.is_finite() || !other.is_finite() {
            return Self::ALL;
        }
        let a = op(self.lo, other.lo);
        let b = op(self.lo, other.hi);
        let c = op(self.hi, other.lo);
        let d = op(self.hi, other.hi);
        Self::new(a.min(b).min(c).min(d), a.max(b).max(c).max(d))
    }

    pub fn add(&self, other: &Self) -> Self {
        if self.is_bottom() || other.is_bottom() {
            return Self::EMPTY;
        }
        let open_below = self.lo == NEGATIVE_LIMIT || other.lo == NEGATIVE_LIMIT;
        let open_above = self.hi == LIMIT || other.hi == LIMIT;
        Self::new(
            if open_below { NEGATIVE_LIMIT } else { self.lo + other.lo },
            if open_above { LIMIT } else { self.hi + other.hi },
        )
    }

    pub fn neg(&self) -> Self {
        Self::new(-self.hi, -self.lo)
    }

    pub fn sub(&self, other: &Self) -> Self {
        self.add(&other.neg())
    }

    pub fn mul(&self, other: &Self) -> Self {
        self.corners(other, product)
    }

    pub fn abs(&self) -> Self {
        self.join(&self.neg()).meet(&Self::at_least(if self.contains(Int::ZERO) {
            Int::ZERO
        } else {
            self.lo.abs().min(self.hi.abs())
        }))
    }

    /// Division that rounds towards zero, over the divisors that are not zero.
    pub fn div(&self, divisor: &Self) -> Self {
        let by = |part: Interval| self.corners(&divisor.meet(&part), |a, b| a / b);
        by(Self::at_most(-1)).join(&by(Self::at_least(1)))
    }

    /// The remainder with the sign of the dividend, over the divisors that are not zero.
    pub fn rem(&self, divisor: &Self) -> Self {
        let size = divisor.abs().meet(&Self::at_least(1));
        if self.is_bottom() || size.is_bottom() {
            return Self::EMPTY;
        }
        if let Some(quotient) = self.div(&size).as_constant()
            && (quotient == 0 || size.as_constant().is_some())
        {
            return self.sub(&Self::constant(product(quotient, size.lo)));
        }
        self.join(&Self::constant(0)).meet(&Self::new(1 - size.hi, size.hi - 1))
    }

    /// Multiplication by a power of two, for amounts from 0 to 127.
    pub fn shl(&self, amount: &Self) -> Self {
        self.corners(&amount.meet(&Self::new(0, 127)), |value, by| {
            product(value, Int::ONE << by.as_u32())
        })
    }

    /// The arithmetic shift, for amounts from 0 to 127.
    pub fn shr(&self, amount: &Self) -> Self {
        self.corners(&amount.meet(&Self::new(0, 127)), |value, by| value >> by.as_u32())
    }

    /// The two's complement `!`, which is `-x - 1`.
    pub fn not(&self) -> Self {
        self.neg().sub(&Self::constant(1))
    }

    /// The bits that every value has and the bits that some value may have, for bounds of one sign.
    fn known_bits(&self) -> (Int, Int) {
        let varying = (Int::ONE << magnitude_bits(self.lo ^ self.hi)) - 1;
        (self.lo & !varying, self.lo | varying)
    }

    fn by_sign(&self, other: &Self, op: impl Fn(&Self, &Self) -> Self) -> Self {
        if !self.is_finite() || !other.is_finite() {
            return Self::ALL;
        }
        let halves =
            |whole: &Self| [whole.meet(&Self::at_most(-1)), whole.meet(&Self::at_least(0))];
        let mut result = Self::EMPTY;
        for a in halves(self).iter().filter(|half| !half.is_bottom()) {
            for b in halves(other).iter().filter(|half| !half.is_bottom()) {
                result = result.join(&op(a, b));
            }
        }
        result
    }

    pub fn and(&self, other: &Self) -> Self {
        self.by_sign(other, |a, b| {
            let (a_must, a_may) = a.known_bits();
            let (b_must, b_may) = b.known_bits();
            // Clearing bits lowers a value, unless it clears the sign.
            let most = match (a.lo < 0, b.lo < 0) {
                (true, false) => b.hi,
                (false, true) => a.hi,
                _ => a.hi.min(b.hi),
            };
            Self::new(a_must & b_must, most.min(a_may & b_may))
        })
    }

    pub fn or(&self, other: &Self) -> Self {
        self.not().and(&other.not()).not()
    }

    pub fn xor(&self, other: &Self) -> Self {
        self.by_sign(other, |a, b| {
            let (a_must, a_may) = a.known_bits();
            let (b_must, b_may) = b.known_bits();
            let varying = (a_must ^ a_may) | (b_must ^ b_may);
            Self::new((a_must ^ b_must) & !varying, (a_must ^ b_must) | varying)
        })
    }

    /// The values after reduction modulo the size of a machine type.
    pub fn wrap(&self, machine_type: &Self) -> Self {
        if self.leq(machine_type) {
            return *self;
        }
        let size = machine_type.hi - machine_type.lo + 1;
        if !self.is_finite() || self.hi - self.lo >= size {
            return *machine_type;
        }
        let lo = ((self.lo - machine_type.lo) & (size - 1)) + machine_type.lo;
        let hi = lo + (self.hi - self.lo);
        if hi <= machine_type.hi { Self::new(lo, hi) } else { *machine_type }
    }
}

impl Lattice for Interval {
    #[inline]
    fn is_bottom(&self) -> bool {
        self.lo > self.hi
    }

    #[inline]
    fn leq(&self, other: &Self) -> bool {
        self.is_bottom() || (other.lo <= self.lo && self.hi <= other.hi)
    }

    #[inline]
    fn join(&self, other: &Self) -> Self {
        match (self.is_bottom(), other.is_bottom()) {
            (true, _) => *other,
            (_, true) => *self,
            _ => Interval { lo: self.lo.min(other.lo), hi: self.hi.max(other.hi) },
        }
    }

    #[inline]
    fn meet(&self, other: &Self) -> Self {
        let lo = self.lo.max(other.lo);
        let hi = self.hi.min(other.hi);
        if lo > hi { Self::EMPTY } else { Interval { lo, hi } }
    }

    fn widen(&self, next: &Self) -> Self {
        if self.is_bottom() || next.is_bottom() {
            return self.join(next);
        }
        Interval {
            lo: if next.lo < self.lo { NEGATIVE_LIMIT } else { self.lo },
            hi: if next.hi > self.hi { LIMIT } else { self.hi },
        }
    }
}

impl fmt::Display for Interval {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.as_constant() {
            Some(value) => write!(out, "{value}"),
            None if self.is_bottom() => write!(out, "no value"),
            None if self.is_finite() => write!(out, "{}..={}", self.lo, self.hi),
            None => write!(out, "beyond 128 bits"),
        }
    }
}
