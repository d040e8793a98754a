//! The rarer methods of integers. The front end takes them for inherent ones; in a trait each is read
//! once, and not once for each type.

use crate::classes::Integer;
use crate::intrinsics::*;
use crate::num::{IntErrorKind, ParseIntError};

pub(crate) fn number<T>(value: i8) -> T { convert(value) }
pub(crate) fn bits<T>() -> u32 { exact_mul(size_of::<T>() as u32, 8) }
pub(crate) fn most<T>() -> T { saturating_add(number::<T>(0), u128::MAX) }
pub(crate) fn least<T>() -> T { saturating_sub(number::<T>(0), u128::MAX) }

/// Its bits, with zeros above them.
pub(crate) fn unsigned<T>(value: T) -> u128 { convert::<T, u128>(value) & modular_shr(u128::MAX, exact_sub(128, bits::<T>())) }

fn sum<T: Integer, B: Integer>(a: T, b: B) -> Option<T> { if fits_add(a, b) { Some(exact_add(a, b)) } else { None } }
fn difference<T: Integer, B: Integer>(a: T, b: B) -> Option<T> { if fits_sub(a, b) { Some(exact_sub(a, b)) } else { None } }
fn product<T: Integer>(a: T, b: T) -> Option<T> { if fits_mul(a, b) { Some(exact_mul(a, b)) } else { None } }
fn flagged_sum<T: Integer, B: Integer>(a: T, b: B) -> (T, bool) { (modular_add(a, convert(b)), !fits_add(a, b)) }
fn flagged_difference<T: Integer, B: Integer>(a: T, b: B) -> (T, bool) { (modular_sub(a, convert(b)), !fits_sub(a, b)) }

/// Whether the quotient fits, after the check of the divisor.
fn divides<T: Integer>(a: T, by: T) -> bool { crate::int::nonzero(by); fits_div(a, by) }

pub trait AnyInteger: Integer {
    fn strict_add(self, other: Self) -> Self { sum(self, other).unwrap() }
    fn strict_sub(self, other: Self) -> Self { difference(self, other).unwrap() }
    fn strict_mul(self, other: Self) -> Self { product(self, other).unwrap() }
    fn strict_div(self, by: Self) -> Self { self / by }
    fn strict_rem(self, by: Self) -> Self { self % by }
    fn strict_div_euclid(self, by: Self) -> Self { self / by; self.wrapping_div_euclid(by) }
    fn strict_rem_euclid(self, by: Self) -> Self { self % by; self.wrapping_rem_euclid(by) }
    fn strict_neg(self) -> Self { number::<Self>(0).strict_sub(self) }
    fn strict_shl(self, by: u32) -> Self { assert!(by < bits::<Self>()); modular_shl(self, by) }
    fn strict_shr(self, by: u32) -> Self { assert!(by < bits::<Self>()); modular_shr(self, by) }
    fn strict_pow(self, exponent: u32) -> Self { crate::int::power(self, exponent, Self::strict_mul) }
    unsafe fn unchecked_add(self, other: Self) -> Self { unchecked(fits_add(self, other)); exact_add(self, other) }
    unsafe fn unchecked_sub(self, other: Self) -> Self { unchecked(fits_sub(self, other)); exact_sub(self, other) }
    unsafe fn unchecked_mul(self, other: Self) -> Self { unchecked(fits_mul(self, other)); exact_mul(self, other) }
    fn unbounded_shl(self, by: u32) -> Self { if by < bits::<Self>() { modular_shl(self, by) } else { number(0) } }
    fn unbounded_shr(self, by: u32) -> Self { if by < bits::<Self>() { modular_shr(self, by) } else if self < number(0) { number(-1) } else { number(0) } }
    fn overflowing_shl(self, by: u32) -> (Self, bool) { (modular_shl(self, by), by >= bits::<Self>()) }
    fn overflowing_shr(self, by: u32) -> (Self, bool) { (modular_shr(self, by), by >= bits::<Self>()) }
    fn overflowing_neg(self) -> (Self, bool) { flagged_difference(number::<Self>(0), self) }
    fn overflowing_div(self, by: Self) -> (Self, bool) { if divides(self, by) { (exact_div(self, by), false) } else { (self, true) } }
    fn overflowing_rem(self, by: Self) -> (Self, bool) { if divides(self, by) { (exact_rem(self, by), false) } else { (number(0), true) } }
    fn overflowing_div_euclid(self, by: Self) -> (Self, bool) {
        if !divides(self, by) { return (self, true); }
        let step: i8 = if exact_rem(self, by) >= number(0) { 0 } else if by > number(0) { -1 } else { 1 };
        (exact_add(exact_div(self, by), step), false)
    }
    fn overflowing_rem_euclid(self, by: Self) -> (Self, bool) {
        let (rest, overflows) = self.overflowing_rem(by);
        (if rest >= number(0) { rest } else if by > number(0) { exact_add(rest, by) } else { exact_sub(rest, by) }, overflows)
    }
    fn wrapping_div_euclid(self, by: Self) -> Self { self.overflowing_div_euclid(by).0 }
    fn wrapping_rem_euclid(self, by: Self) -> Self { self.overflowing_rem_euclid(by).0 }
    fn checked_div_euclid(self, by: Self) -> Option<Self> { if by != number(0) && fits_div(self, by) { Some(self.wrapping_div_euclid(by)) } else { None } }
    fn checked_rem_euclid(self, by: Self) -> Option<Self> { if by != number(0) && fits_div(self, by) { Some(self.wrapping_rem_euclid(by)) } else { None } }
    fn overflowing_pow(self, exponent: u32) -> (Self, bool) {
        let mut overflows = false;
        let mut result: Self = number(1);
        for _ in 0..exponent {
            overflows |= !fits_mul(result, self);
            result = modular_mul(result, self);
        }
        (result, overflows)
    }
    fn checked_ilog2(self) -> Option<u32> { if self > number(0) { Some(exact_sub(bit_length(convert::<Self, u128>(self)), 1)) } else { None } }
    fn checked_ilog10(self) -> Option<u32> { self.checked_ilog(number(10)) }
    fn checked_ilog(self, base: Self) -> Option<u32> { if base < number(2) { None } else { Some(between(0, self.checked_ilog2()?)) } }
    fn ilog(self, base: Self) -> u32 { self.checked_ilog(base).unwrap() }
    fn midpoint(self, other: Self) -> Self {
        let floor = exact_add(modular_shr(self ^ other, 1), self & other);
        let (low, high) = if self < other { (self, other) } else { (other, self) };
        let middle = if floor < number(0) { exact_add(floor, (self ^ other) & number(1)) } else { floor };
        assume(low <= middle && middle <= high);
        middle
    }
    fn from_str_radix(text: &str, radix: u32) -> Result<Self, ParseIntError> {
        assert!(2 <= radix && radix <= 36);
        if text.is_empty() { Err(ParseIntError(IntErrorKind::Empty)) } else { any() }
    }
}

pub trait SignedInteger: AnyInteger {
    type Unsigned: UnsignedInteger;
    fn checked_add_unsigned(self, other: Self::Unsigned) -> Option<Self> { sum(self, other) }
    fn checked_sub_unsigned(self, other: Self::Unsigned) -> Option<Self> { difference(self, other) }
    fn strict_add_unsigned(self, other: Self::Unsigned) -> Self { sum(self, other).unwrap() }
    fn strict_sub_unsigned(self, other: Self::Unsigned) -> Self { difference(self, other).unwrap() }
    fn saturating_add_unsigned(self, other: Self::Unsigned) -> Self { saturating_add(self, other) }
    fn saturating_sub_unsigned(self, other: Self::Unsigned) -> Self { saturating_sub(self, other) }
    fn overflowing_add_unsigned(self, other: Self::Unsigned) -> (Self, bool) { flagged_sum(self, other) }
    fn overflowing_sub_unsigned(self, other: Self::Unsigned) -> (Self, bool) { flagged_difference(self, other) }
    fn wrapping_add_unsigned(self, other: Self::Unsigned) -> Self { wrapping_add(self, other) }
    fn wrapping_sub_unsigned(self, other: Self::Unsigned) -> Self { wrapping_sub(self, other) }
    fn overflowing_abs(self) -> (Self, bool) { if self < number(0) { self.overflowing_neg() } else { (self, false) } }
    fn strict_abs(self) -> Self { if self < number(0) { self.strict_neg() } else { self } }
    fn checked_isqrt(self) -> Option<Self> { if self < number(0) { None } else { Some(between(number(0), self)) } }
}

pub trait UnsignedInteger: AnyInteger {
    type Signed: Integer;
    fn checked_sub_signed(self, other: Self::Signed) -> Option<Self> { difference(self, other) }
    fn strict_add_signed(self, other: Self::Signed) -> Self { sum(self, other).unwrap() }
    fn strict_sub_signed(self, other: Self::Signed) -> Self { difference(self, other).unwrap() }
    fn saturating_sub_signed(self, other: Self::Signed) -> Self { saturating_sub(self, other) }
    fn overflowing_add_signed(self, other: Self::Signed) -> (Self, bool) { flagged_sum(self, other) }
    fn overflowing_sub_signed(self, other: Self::Signed) -> (Self, bool) { flagged_difference(self, other) }
    fn wrapping_sub_signed(self, other: Self::Signed) -> Self { wrapping_sub(self, other) }
    fn checked_signed_diff(self, other: Self) -> Option<Self::Signed> {
        let zero: Self::Signed = number(0);
        if self >= other { sum(zero, exact_sub(self, other)) } else { difference(zero, exact_sub(other, self)) }
    }
    fn checked_next_multiple_of(self, step: Self) -> Option<Self> {
        if step == number(0) { return None; }
        let rest = exact_rem(self, step);
        if rest == number(0) { Some(self) } else { sum(self, exact_sub(step, rest)) }
    }
    fn next_multiple_of(self, step: Self) -> Self {
        let rest = self % step;
        if rest == number(0) { self } else { self + exact_sub(step, rest) }
    }
    fn carrying_add(self, other: Self, carry: bool) -> (Self, bool) {
        let (partial, first) = flagged_sum(self, other);
        let (total, second) = flagged_sum(partial, carry as u8);
        (total, first || second)
    }
    fn borrowing_sub(self, other: Self, borrow: bool) -> (Self, bool) {
        let (partial, first) = flagged_difference(self, other);
        let (total, second) = flagged_difference(partial, borrow as u8);
        (total, first || second)
    }
    fn carrying_mul(self, other: Self, carry: Self) -> (Self, Self) { self.carrying_mul_add(other, carry, number(0)) }
    fn carrying_mul_add(self, other: Self, carry: Self, term: Self) -> (Self, Self) {
        let low = modular_add(modular_add(modular_mul(self, other), carry), term);
        if size_of::<Self>() > 8 { return (low, any()); }
        let whole = exact_add(exact_add(exact_mul(unsigned(self), unsigned(other)), carry), term);
        (low, convert(modular_shr(whole, bits::<Self>())))
    }
}

macro_rules! pairs {
    ($($signed:ident $unsigned:ident)*) => {$(
        impl AnyInteger for $signed {}
        impl AnyInteger for $unsigned {}
        impl SignedInteger for $signed { type Unsigned = $unsigned; }
        impl UnsignedInteger for $unsigned { type Signed = $signed; }
    )*};
}
pairs!(i8 u8 i16 u16 i32 u32 i64 u64 i128 u128 isize usize);
