use crate::classes::Integer;
use crate::intrinsics::*;
use crate::more_integers::*;
use crate::ops::*;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct TryFromIntError;
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ParseIntError(pub(crate) IntErrorKind);
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ParseFloatError(bool);
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum IntErrorKind { Empty, InvalidDigit, PosOverflow, NegOverflow, Zero }
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FpCategory { Nan, Infinite, Zero, Subnormal, Normal }

impl ParseIntError { pub fn kind(&self) -> &IntErrorKind { &self.0 } }
impl From<crate::convert::Infallible> for TryFromIntError { fn from(never: crate::convert::Infallible) -> Self { match never {} } }

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[repr(transparent)]
pub struct Wrapping<T>(pub T);
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[repr(transparent)]
pub struct Saturating<T>(pub T);

macro_rules! operators {
    ($($wrapper:ident { $($operator:ident $method:ident $assigning:ident $assign:ident $function:expr;)* })*) => {$($(
        impl<T: Integer> $operator for $wrapper<T> { type Output = Self; fn $method(self, other: Self) -> Self { $wrapper($function(self.0, other.0)) } }
        impl<T: Integer> $assigning for $wrapper<T> { fn $assign(&mut self, other: Self) { self.0 = $function(self.0, other.0) } }
        impl<T: Integer> $assigning<T> for $wrapper<T> { fn $assign(&mut self, other: T) { self.0 = $function(self.0, other) } }
    )*)*};
}

fn wrapped_quotient<T: Integer>(a: T, by: T) -> T { crate::int::nonzero(by); wrapping_div(a, by) }
fn wrapped_rest<T: Integer>(a: T, by: T) -> T { crate::int::nonzero(by); wrapping_rem(a, by) }
fn saturated_quotient<T: Integer>(a: T, by: T) -> T { crate::int::nonzero(by); if fits_div(a, by) { exact_div(a, by) } else { most() } }

operators! {
    Wrapping {
        Add add AddAssign add_assign wrapping_add;
        Sub sub SubAssign sub_assign wrapping_sub;
        Mul mul MulAssign mul_assign wrapping_mul;
        Div div DivAssign div_assign wrapped_quotient;
        Rem rem RemAssign rem_assign wrapped_rest;
        BitAnd bitand BitAndAssign bitand_assign T::bitand;
        BitOr bitor BitOrAssign bitor_assign T::bitor;
        BitXor bitxor BitXorAssign bitxor_assign T::bitxor;
    }
    Saturating {
        Add add AddAssign add_assign saturating_add;
        Sub sub SubAssign sub_assign saturating_sub;
        Mul mul MulAssign mul_assign saturating_mul;
        Div div DivAssign div_assign saturated_quotient;
        Rem rem RemAssign rem_assign T::rem;
        BitAnd bitand BitAndAssign bitand_assign T::bitand;
        BitOr bitor BitOrAssign bitor_assign T::bitor;
        BitXor bitxor BitXorAssign bitxor_assign T::bitxor;
    }
}

impl<T: Integer> Shl<usize> for Wrapping<T> { type Output = Self; fn shl(self, by: usize) -> Self { Wrapping(wrapping_shl(self.0, by)) } }
impl<T: Integer> Shr<usize> for Wrapping<T> { type Output = Self; fn shr(self, by: usize) -> Self { Wrapping(wrapping_shr(self.0, by)) } }
impl<T: Integer> ShlAssign<usize> for Wrapping<T> { fn shl_assign(&mut self, by: usize) { *self = *self << by } }
impl<T: Integer> ShrAssign<usize> for Wrapping<T> { fn shr_assign(&mut self, by: usize) { *self = *self >> by } }
impl<T: Integer> Not for Wrapping<T> { type Output = Self; fn not(self) -> Self { Wrapping(!self.0) } }
impl<T: Integer> Not for Saturating<T> { type Output = Self; fn not(self) -> Self { Saturating(!self.0) } }
impl<T: Integer> Neg for Wrapping<T> { type Output = Self; fn neg(self) -> Self { Wrapping(wrapping_sub(number::<T>(0), self.0)) } }
impl<T: Integer> Neg for Saturating<T> { type Output = Self; fn neg(self) -> Self { Saturating(saturating_sub(number::<T>(0), self.0)) } }
impl<T: Integer> Wrapping<T> { pub fn reverse_bits(self) -> Self { Wrapping(any()) } }

fn ones<T>(value: T) -> u32 { unsigned(value).count_ones() }
fn zeros_above<T>(value: T) -> u32 { exact_sub(bits::<T>(), bit_length(unsigned(value))) }
fn zeros_below<T>(value: T) -> u32 { unsigned(value).trailing_zeros().min(bits::<T>()) }

impl<T: AnyInteger> Saturating<T> {
    pub const MIN: Self = Saturating(least());
    pub const MAX: Self = Saturating(most());
    pub const BITS: u32 = bits::<T>();
    pub fn count_ones(self) -> u32 { ones(self.0) }
    pub fn count_zeros(self) -> u32 { ones(!self.0) }
    pub fn leading_zeros(self) -> u32 { zeros_above(self.0) }
    pub fn trailing_zeros(self) -> u32 { zeros_below(self.0) }
    pub fn rotate_left(self, _: u32) -> Self { any() }
    pub fn rotate_right(self, _: u32) -> Self { any() }
    pub fn swap_bytes(self) -> Self { any() }
    pub fn reverse_bits(self) -> Self { any() }
    pub fn from_be(_: Self) -> Self { any() }
    pub fn from_le(_: Self) -> Self { any() }
    pub fn to_be(self) -> Self { any() }
    pub fn to_le(self) -> Self { any() }
    pub fn pow(self, exponent: u32) -> Self { Saturating(crate::int::power(self.0, exponent, saturating_mul)) }
    pub fn abs(self) -> Self { if self.0 < number(0) { -self } else { self } }
    pub fn signum(self) -> Self { Saturating(number(self.is_positive() as i8 | -(self.is_negative() as i8))) }
    pub fn is_positive(self) -> bool { self.0 > number(0) }
    pub fn is_negative(self) -> bool { self.0 < number(0) }
    pub fn is_power_of_two(self) -> bool { unsigned(self.0).is_power_of_two() }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[repr(transparent)]
pub struct NonZero<T>(pub(crate) T);

impl<T: AnyInteger> NonZero<T> {
    pub const MIN: Self = NonZero(if least::<T>() == number(0) { number(1) } else { least() });
    pub const MAX: Self = NonZero(most());
    pub const BITS: u32 = bits::<T>();
    pub fn new(value: T) -> Option<Self> { if value != number(0) { Some(NonZero(value)) } else { None } }
    pub unsafe fn new_unchecked(value: T) -> Self { unchecked(value != number(0)); NonZero(value) }
    pub fn get(self) -> T { assume(self.0 != number(0)); self.0 }
    pub fn count_ones(self) -> NonZero<u32> { NonZero(ones(self.get())) }
    pub fn leading_zeros(self) -> u32 { zeros_above(self.get()) }
    pub fn trailing_zeros(self) -> u32 { zeros_below(self.get()) }
    pub fn checked_mul(self, other: Self) -> Option<Self> { if fits_mul(self.0, other.0) { Some(NonZero(exact_mul(self.0, other.0))) } else { None } }
    pub fn saturating_mul(self, other: Self) -> Self { NonZero(saturating_mul(self.0, other.0)) }
    pub fn checked_pow(self, exponent: u32) -> Option<Self> { match self.0.overflowing_pow(exponent) { (power, false) => Some(NonZero(power)), _ => None } }
    pub fn saturating_pow(self, exponent: u32) -> Self { NonZero(Saturating(self.0).pow(exponent).0) }
    pub fn checked_add(self, other: T) -> Option<Self> { if fits_add(self.0, other) { Some(NonZero(exact_add(self.0, other))) } else { None } }
    pub fn saturating_add(self, other: T) -> Self { NonZero(saturating_add(self.0, other)) }
    pub fn checked_next_power_of_two(self) -> Option<Self> {
        let power = unsigned(self.0).checked_next_power_of_two()?;
        if fits_add(number::<T>(0), power) { Some(NonZero(convert(power))) } else { None }
    }
    pub fn ilog2(self) -> u32 { exact_sub(bit_length(unsigned(self.get())), 1) }
    pub fn ilog10(self) -> u32 { between(0, self.ilog2()) }
    pub fn is_power_of_two(self) -> bool { unsigned(self.0).is_power_of_two() }
    pub fn isqrt(self) -> Self { NonZero(between(number(1), self.get())) }
    pub fn midpoint(self, other: Self) -> Self { NonZero(self.0.midpoint(other.0)) }
    pub fn div_ceil(self, by: Self) -> Self { NonZero(exact_add(exact_div(exact_sub(self.get(), 1), by.get()), 1)) }
    pub fn is_positive(self) -> bool { self.0 > number(0) }
    pub fn is_negative(self) -> bool { self.0 < number(0) }
    pub fn abs(self) -> Self { if self.is_negative() { -self } else { self } }
    pub fn overflowing_neg(self) -> (Self, bool) { let (value, overflows) = self.0.overflowing_neg(); (NonZero(value), overflows) }
    pub fn overflowing_abs(self) -> (Self, bool) { if self.is_negative() { self.overflowing_neg() } else { (self, false) } }
    pub fn checked_neg(self) -> Option<Self> { match self.overflowing_neg() { (value, false) => Some(value), _ => None } }
    pub fn checked_abs(self) -> Option<Self> { if self.is_negative() { self.checked_neg() } else { Some(self) } }
    pub fn saturating_neg(self) -> Self { self.checked_neg().unwrap_or(Self::MAX) }
    pub fn saturating_abs(self) -> Self { self.checked_abs().unwrap_or(Self::MAX) }
    pub fn wrapping_neg(self) -> Self { self.overflowing_neg().0 }
    pub fn wrapping_abs(self) -> Self { self.overflowing_abs().0 }
}

impl<T: SignedInteger> NonZero<T> {
    pub fn unsigned_abs(self) -> NonZero<T::Unsigned> { self.wrapping_abs().cast_unsigned() }
    pub fn cast_unsigned(self) -> NonZero<T::Unsigned> { NonZero(convert(self.0)) }
}

impl<T: UnsignedInteger> NonZero<T> { pub fn cast_signed(self) -> NonZero<T::Signed> { NonZero(convert(self.0)) } }
impl<T: AnyInteger> Neg for NonZero<T> { type Output = Self; fn neg(self) -> Self { NonZero(-self.0) } }
impl<T: AnyInteger> BitOr for NonZero<T> { type Output = Self; fn bitor(self, other: Self) -> Self { NonZero(self.0 | other.0) } }
impl<T: AnyInteger> From<NonZero<T>> for T { fn from(value: NonZero<T>) -> T { value.get() } }
impl<T: AnyInteger> TryFrom<T> for NonZero<T> { type Error = TryFromIntError; fn try_from(value: T) -> Result<Self, TryFromIntError> { Self::new(value).ok_or(TryFromIntError) } }
impl<T: AnyInteger> Div<NonZero<T>> for T { type Output = T; fn div(self, by: NonZero<T>) -> T { exact_div(self, by.get()) } }
impl<T: AnyInteger> Rem<NonZero<T>> for T { type Output = T; fn rem(self, by: NonZero<T>) -> T { exact_rem(self, by.get()) } }

type_aliases! {
    NonZeroU8 = NonZero<u8>; NonZeroU16 = NonZero<u16>; NonZeroU32 = NonZero<u32>; NonZeroU64 = NonZero<u64>; NonZeroU128 = NonZero<u128>; NonZeroUsize = NonZero<usize>;
    NonZeroI8 = NonZero<i8>; NonZeroI16 = NonZero<i16>; NonZeroI32 = NonZero<i32>; NonZeroI64 = NonZero<i64>; NonZeroI128 = NonZero<i128>; NonZeroIsize = NonZero<isize>;
}
