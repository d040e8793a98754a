use crate::intrinsics::{self as raw, any, between};

const POINTER_BYTES: usize = raw::size_of::<usize>();

macro_rules! with_overflow {
    ($($checked:ident $overflowing:ident $wrapping:ident $saturating:ident $fits:ident $exact:ident $modular:ident;)*) => {$(
        pub fn $wrapping(self, other: Self) -> Self { raw::$wrapping(self, other) }
        pub fn $saturating(self, other: Self) -> Self { raw::$saturating(self, other) }
        pub fn $checked(self, other: Self) -> Option<Self> { if raw::$fits(self, other) { Some(raw::$exact(self, other)) } else { None } }
        pub fn $overflowing(self, other: Self) -> (Self, bool) {
            if raw::$fits(self, other) { (raw::$exact(self, other), false) } else { (raw::$modular(self, other), true) }
        }
    )*};
}

macro_rules! integer {
    ($($ty:ident $unsigned:ident $bytes:tt $min:expr, $max:expr;)*) => {
        pub mod modules {$(
            pub mod $ty {
                pub const MIN: $ty = <$ty>::MIN;
                pub const MAX: $ty = <$ty>::MAX;
            }
        )*}
    $(
        impl $ty {
            pub const MIN: Self = $min;
            pub const MAX: Self = $max;
            pub const BITS: u32 = 8 * $bytes as u32;

            with_overflow! {
                checked_add overflowing_add wrapping_add saturating_add fits_add exact_add modular_add;
                checked_sub overflowing_sub wrapping_sub saturating_sub fits_sub exact_sub modular_sub;
                checked_mul overflowing_mul wrapping_mul saturating_mul fits_mul exact_mul modular_mul;
            }

            pub fn min_value() -> Self { Self::MIN }
            pub fn max_value() -> Self { Self::MAX }
            pub fn checked_div(self, by: Self) -> Option<Self> { if by != 0 && raw::fits_div(self, by) { Some(raw::exact_div(self, by)) } else { None } }
            pub fn checked_rem(self, by: Self) -> Option<Self> { if by != 0 && raw::fits_div(self, by) { Some(raw::exact_rem(self, by)) } else { None } }
            pub fn checked_neg(self) -> Option<Self> { Self::checked_sub(0, self) }
            pub fn checked_shl(self, by: u32) -> Option<Self> { if by < Self::BITS { Some(raw::modular_shl(self, by)) } else { None } }
            pub fn checked_shr(self, by: u32) -> Option<Self> { if by < Self::BITS { Some(raw::modular_shr(self, by)) } else { None } }
            pub fn wrapping_div(self, by: Self) -> Self { nonzero(by); raw::wrapping_div(self, by) }
            pub fn wrapping_rem(self, by: Self) -> Self { nonzero(by); raw::wrapping_rem(self, by) }
            pub fn saturating_div(self, by: Self) -> Self { nonzero(by); self.checked_div(by).unwrap_or(Self::MAX) }
            pub fn wrapping_neg(self) -> Self { raw::wrapping_sub(0, self) }
            pub fn wrapping_shl(self, by: u32) -> Self { raw::wrapping_shl(self, by) }
            pub fn wrapping_shr(self, by: u32) -> Self { raw::wrapping_shr(self, by) }
            pub fn abs_diff(self, other: Self) -> $unsigned {
                (if self < other { raw::modular_sub(other, self) } else { raw::modular_sub(self, other) }) as $unsigned
            }
            pub fn rem_euclid(self, by: Self) -> Self {
                let rest = self % by;
                if rest >= 0 { rest } else if by > 0 { raw::exact_add(rest, by) } else { raw::exact_sub(rest, by) }
            }
            pub fn div_euclid(self, by: Self) -> Self {
                let quotient = self / by;
                if raw::exact_rem(self, by) >= 0 { quotient } else if by > 0 { raw::exact_sub(quotient, 1) } else { raw::exact_add(quotient, 1) }
            }
            pub fn pow(self, exponent: u32) -> Self { power(self, exponent, |a, b| a * b) }
            pub fn wrapping_pow(self, exponent: u32) -> Self { power(self, exponent, raw::wrapping_mul) }
            pub fn saturating_pow(self, exponent: u32) -> Self { power(self, exponent, raw::saturating_mul) }
            pub fn checked_pow(self, exponent: u32) -> Option<Self> {
                let mut result: Self = 1;
                for _ in 0..exponent { result = result.checked_mul(self)?; }
                Some(result)
            }
            pub fn isqrt(self) -> Self { assert!(self >= 0); between(0, self.min(raw::modular_shr(Self::MAX, raw::exact_sub(raw::exact_div(Self::BITS, 2), 1)))) }
            pub fn ilog2(self) -> u32 { assert!(self > 0); raw::exact_sub(raw::bit_length(self as $unsigned), 1) }
            pub fn ilog10(self) -> u32 { assert!(self > 0); between(0, raw::exact_div(Self::BITS, 2)) }
            #[primitive(count_ones)]
            pub fn count_ones(self) -> u32 { between((self != 0) as u32, raw::bit_length(self as $unsigned)) }
            pub fn count_zeros(self) -> u32 { (!self).count_ones() }
            pub fn leading_zeros(self) -> u32 { raw::exact_sub(Self::BITS, raw::bit_length(self as $unsigned)) }
            #[primitive(trailing_zeros)]
            pub fn trailing_zeros(self) -> u32 { if self == 0 { Self::BITS } else { between(0, raw::exact_sub(raw::bit_length(self as $unsigned), 1)) } }
            pub fn leading_ones(self) -> u32 { (!self).leading_zeros() }
            pub fn trailing_ones(self) -> u32 { (!self).trailing_zeros() }
            #[primitive(rotate_left)]
            pub fn rotate_left(self, _: u32) -> Self { any() }
            #[primitive(rotate_right)]
            pub fn rotate_right(self, _: u32) -> Self { any() }
            #[primitive(swap_bytes)]
            pub fn swap_bytes(self) -> Self { any() }
            #[primitive(reverse_bits)]
            pub fn reverse_bits(self) -> Self { any() }
            pub fn to_be(self) -> Self { any() }
            pub fn to_le(self) -> Self { any() }
            pub fn from_be(_: Self) -> Self { any() }
            pub fn from_le(_: Self) -> Self { any() }
            pub fn from_be_bytes(bytes: [u8; $bytes]) -> Self {
                let mut value: $unsigned = 0;
                for byte in bytes { value = raw::modular_shl(raw::modular_shl(value, 4), 4) | byte as $unsigned; }
                raw::rename(value as Self)
            }
            pub fn from_le_bytes(bytes: [u8; $bytes]) -> Self { Self::from_be_bytes(reversed(bytes)) }
            pub fn from_ne_bytes(_: [u8; $bytes]) -> Self { any() }
            pub fn to_le_bytes(self) -> [u8; $bytes] { crate::array::from_fn(|index| raw::modular_shr(self, raw::exact_mul(index, 8)) as u8) }
            pub fn to_be_bytes(self) -> [u8; $bytes] { reversed(self.to_le_bytes()) }
            pub fn to_ne_bytes(self) -> [u8; $bytes] { any() }
        }
    )*};
}

integer! {
    u8 u8 1 0, 0xFF;
    u16 u16 2 0, 0xFFFF;
    u32 u32 4 0, 0xFFFF_FFFF;
    u64 u64 8 0, !0;
    u128 u128 16 0, !0;
    usize usize POINTER_BYTES 0, !0;
    i8 u8 1 -0x80, 0x7F;
    i16 u16 2 -0x8000, 0x7FFF;
    i32 u32 4 -0x8000_0000, 0x7FFF_FFFF;
    i64 u64 8 !Self::MAX, (u64::MAX >> 1) as i64;
    i128 u128 16 !Self::MAX, (u128::MAX >> 1) as i128;
    isize usize POINTER_BYTES !Self::MAX, (usize::MAX >> 1) as isize;
}

fn reversed<const N: usize>(bytes: [u8; N]) -> [u8; N] {
    crate::array::from_fn(|index| *raw::element(&bytes, raw::exact_sub(raw::exact_sub(N, 1), index)))
}

/// Makes the check of a division, which cannot overflow for a dividend of zero.
pub(crate) fn nonzero<T: crate::classes::Integer>(divisor: T) {
    raw::convert::<u8, T>(0) / divisor;
}

pub(crate) fn power<T: crate::classes::Integer, F: Fn(T, T) -> T>(base: T, exponent: u32, multiply: F) -> T {
    let mut result = raw::convert(1u8);
    // A loop of known length is unrolled, which keeps a bounded exponent precise.
    for round in 0..128 { if round >= exponent { return result; } result = multiply(result, base); }
    for _ in 128..exponent { result = multiply(result, base); }
    result
}

macro_rules! by_sign {
    ($($signed:ident $unsigned:ident)*) => {$(
        impl $signed {
            pub fn abs(self) -> Self { if self < 0 { -self } else { self } }
            pub fn wrapping_abs(self) -> Self { if self < 0 { self.wrapping_neg() } else { self } }
            pub fn checked_abs(self) -> Option<Self> { if self < 0 { self.checked_neg() } else { Some(self) } }
            pub fn saturating_abs(self) -> Self { if self < 0 { self.saturating_neg() } else { self } }
            pub fn saturating_neg(self) -> Self { Self::saturating_sub(0, self) }
            pub fn unsigned_abs(self) -> $unsigned { if self < 0 { raw::exact_sub(0, self) } else { self as $unsigned } }
            pub fn signum(self) -> Self { if self < 0 { -1 } else if self > 0 { 1 } else { 0 } }
            pub fn is_negative(self) -> bool { self < 0 }
            pub fn is_positive(self) -> bool { self > 0 }
            pub fn cast_unsigned(self) -> $unsigned { self as $unsigned }
        }

        impl $unsigned {
            pub fn cast_signed(self) -> $signed { self as $signed }
            pub fn wrapping_add_signed(self, other: $signed) -> Self { raw::wrapping_add(self, other) }
            pub fn saturating_add_signed(self, other: $signed) -> Self { raw::saturating_add(self, other) }
            pub fn checked_add_signed(self, other: $signed) -> Option<Self> {
                if raw::fits_add(self, other) { Some(raw::exact_add(self, other)) } else { None }
            }
            pub fn div_ceil(self, by: Self) -> Self {
                let quotient = self / by;
                if raw::exact_rem(self, by) > 0 { raw::exact_add(quotient, 1) } else { quotient }
            }
            pub fn is_multiple_of(self, by: Self) -> bool { if by == 0 { self == 0 } else { raw::exact_rem(self, by) == 0 } }
            pub fn checked_next_power_of_two(self) -> Option<Self> {
                let mut power: Self = 1;
                for _ in 0..Self::BITS { if power >= self { return Some(power); } power = raw::modular_add(power, power); }
                None
            }
            pub fn next_power_of_two(self) -> Self { self.checked_next_power_of_two().unwrap_or_else(|| Self::MAX + 1) }
            pub fn is_power_of_two(self) -> bool { self != 0 && self & raw::exact_sub(self, 1) == 0 }
        }
    )*};
}

by_sign!(i8 u8 i16 u16 i32 u32 i64 u64 i128 u128 isize usize);

impl bool {
    pub fn then<T, F: FnOnce() -> T>(self, value: F) -> Option<T> { if self { Some(value()) } else { None } }
    pub fn then_some<T>(self, value: T) -> Option<T> { if self { Some(value) } else { None } }
}
