//! What is known of each of the low 64 bits of an integer, in two's complement.

use crate::Int;
use crate::strided::Strided;

#[derive(Clone, Copy, PartialEq, Eq, Debug, Default)]
pub struct KnownBits {
    pub zeros: u64,
    pub ones: u64,
}

fn low_bits(count: u32) -> u64 {
    1u64.checked_shl(count).map_or(u64::MAX, |bit| bit - 1)
}

impl KnownBits {
    pub const NONE: KnownBits = KnownBits { zeros: 0, ones: 0 };

    pub fn of(value: Int) -> Self {
        KnownBits { zeros: !value.as_u64(), ones: value.as_u64() }
    }

    /// The high bits that the bounds share, and the low ones that the stride leaves alone.
    pub fn implied_by(set: &Strided) -> Self {
        if !set.range().is_finite() {
            return Self::NONE;
        }
        let varying = low_bits(256 - (set.lo() ^ set.hi()).leading_zeros());
        Self::of(set.lo()).masked(!varying | low_bits(set.stride().trailing_zeros()))
    }

    pub fn masked(self, mask: u64) -> Self {
        KnownBits { zeros: self.zeros & mask, ones: self.ones & mask }
    }

    pub fn lowest(self, count: u32) -> Self {
        self.masked(low_bits(count))
    }

    pub fn known(self) -> u64 {
        self.zeros | self.ones
    }

    pub fn allows(self, value: Int) -> bool {
        Self::of(value).implies(self)
    }

    pub fn implies(self, other: Self) -> bool {
        self.either(other) == other
    }

    pub fn either(self, other: Self) -> Self {
        KnownBits { zeros: self.zeros & other.zeros, ones: self.ones & other.ones }
    }

    pub fn both(self, other: Self) -> Self {
        KnownBits { zeros: self.zeros | other.zeros, ones: self.ones | other.ones }
    }

    pub fn and(self, other: Self) -> Self {
        KnownBits { zeros: self.zeros | other.zeros, ones: self.ones & other.ones }
    }

    pub fn or(self, other: Self) -> Self {
        KnownBits { zeros: self.zeros & other.zeros, ones: self.ones | other.ones }
    }

    pub fn xor(self, other: Self) -> Self {
        let ones = self.ones ^ other.ones;
        KnownBits { zeros: !ones, ones }.masked(self.known() & other.known())
    }

    pub fn shl(self, by: u32) -> Self {
        let [zeros, ones] = [self.zeros, self.ones].map(|mask| mask.checked_shl(by).unwrap_or(0));
        KnownBits { zeros: zeros | low_bits(by), ones }
    }

    pub fn shr(self, by: u32) -> Self {
        let [zeros, ones] = [self.zeros, self.ones].map(|mask| mask.checked_shr(by).unwrap_or(0));
        KnownBits { zeros, ones }
    }
}
