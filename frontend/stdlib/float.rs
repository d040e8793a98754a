//! The transcendental functions give only a range, since their rounding differs between platforms.

use crate::intrinsics::{self as raw, any, between};

macro_rules! any_number {
    ($($name:ident($($parameter:ty),*))*) => { $(pub fn $name(self, $(_: $parameter),*) -> Self { raw::float_arises(); any() })* };
}

/// The NaN that a function gives outside its domain.
fn undefined<T: crate::classes::Number>(argument: T, nan: T) -> T {
    if argument == argument { raw::float_arises() }
    nan
}

macro_rules! float {
    ($($ty:ident $bits:ident $bytes:literal $max:literal $tiny:literal $epsilon:literal [$($name:ident $of:ident $value:literal)*];)*) => {
        pub mod modules {$(
            pub mod $ty {
                pub const MAX: $ty = <$ty>::MAX;
                pub const MIN: $ty = <$ty>::MIN;
                pub const MIN_POSITIVE: $ty = <$ty>::MIN_POSITIVE;
                pub const EPSILON: $ty = <$ty>::EPSILON;
                pub const INFINITY: $ty = <$ty>::INFINITY;
                pub const NEG_INFINITY: $ty = <$ty>::NEG_INFINITY;
                pub const NAN: $ty = <$ty>::NAN;
                $(pub const $name: $of = $value;)*

                pub mod consts {
                    pub const PI: $ty = 3.14159265358979323846;
                    pub const TAU: $ty = 6.28318530717958647693;
                    pub const FRAC_PI_2: $ty = 1.57079632679489661923;
                    pub const FRAC_PI_3: $ty = 1.04719755119659774615;
                    pub const FRAC_PI_4: $ty = 0.78539816339744830962;
                    pub const FRAC_PI_6: $ty = 0.52359877559829887308;
                    pub const FRAC_PI_8: $ty = 0.39269908169872415481;
                    pub const FRAC_2_PI: $ty = 0.63661977236758134308;
                    pub const FRAC_2_SQRT_PI: $ty = 1.12837916709551257390;
                    pub const LOG2_10: $ty = 3.32192809488736234787;
                    pub const LOG10_2: $ty = 0.30102999566398119521;
                    pub const EULER_GAMMA: $ty = 0.57721566490153286061;
                    pub const GOLDEN_RATIO: $ty = 1.61803398874989484820;
                    pub const FRAC_1_PI: $ty = 0.31830988618379067154;
                    pub const E: $ty = 2.71828182845904523536;
                    pub const SQRT_2: $ty = 1.41421356237309504880;
                    pub const FRAC_1_SQRT_2: $ty = 0.70710678118654752440;
                    pub const LN_2: $ty = 0.69314718055994530942;
                    pub const LN_10: $ty = 2.30258509299404568402;
                    pub const LOG2_E: $ty = 1.44269504088896340736;
                    pub const LOG10_E: $ty = 0.43429448190325182765;
                }
            }
        )*}
    $(
        impl $ty {
            pub const MAX: Self = $max;
            pub const MIN: Self = -$max;
            pub const MIN_POSITIVE: Self = $tiny;
            pub const EPSILON: Self = $epsilon;
            pub const INFINITY: Self = $max * 2.0;
            pub const NEG_INFINITY: Self = -Self::INFINITY;
            pub const NAN: Self = Self::INFINITY - Self::INFINITY;
            $(pub const $name: $of = $value;)*

            pub fn abs(self) -> Self { raw::float_abs(self) }
            pub fn floor(self) -> Self { raw::float_floor(self) }
            pub fn ceil(self) -> Self { raw::float_ceil(self) }
            pub fn trunc(self) -> Self { raw::float_trunc(self) }
            pub fn round(self) -> Self { raw::float_round(self) }
            pub fn round_ties_even(self) -> Self { if any() { self.floor() } else { self.ceil() } }
            pub fn sqrt(self) -> Self { raw::float_sqrt(self) }
            pub fn recip(self) -> Self { 1.0 / self }
            pub fn fract(self) -> Self { if !self.is_finite() { undefined(self, Self::NAN) } else if self >= 0.0 { between(0.0, 1.0) } else { between(-1.0, 0.0) } }
            pub fn is_nan(self) -> bool { self != self }
            pub fn is_finite(self) -> bool { self >= Self::MIN && self <= Self::MAX }
            pub fn is_infinite(self) -> bool { self < Self::MIN || self > Self::MAX }
            pub fn is_normal(self) -> bool { self.is_finite() && self.abs() >= Self::MIN_POSITIVE }
            pub fn is_sign_negative(self) -> bool { if self < 0.0 { true } else if self > 0.0 { false } else { any() } }
            pub fn is_sign_positive(self) -> bool { !self.is_sign_negative() }
            pub fn signum(self) -> Self { if self != self { self } else if self.is_sign_negative() { -1.0 } else { 1.0 } }
            pub fn copysign(self, sign: Self) -> Self { if sign.is_sign_negative() { -self.abs() } else { self.abs() } }
            #[primitive(float_max)]
            pub fn max(self, other: Self) -> Self { if self != self { other } else if other != other || self > other { self } else { other } }
            #[primitive(float_min)]
            pub fn min(self, other: Self) -> Self { if self != self { other } else if other != other || self < other { self } else { other } }
            pub fn clamp(self, low: Self, high: Self) -> Self {
                raw::require_ordered(low, high);
                if self < low { low } else if self > high { high } else { self }
            }
            pub fn rem_euclid(self, by: Self) -> Self { let rest = self % by; if rest < 0.0 { (rest + by.abs()).abs() } else { rest } }
            pub fn sin(self) -> Self { if self.is_finite() { between(-1.0, 1.0) } else { undefined(self, Self::NAN) } }
            pub fn cos(self) -> Self { self.sin() }
            pub fn sin_cos(self) -> (Self, Self) { (self.sin(), self.cos()) }
            pub fn tanh(self) -> Self { if self != self { self } else { between(-1.0, 1.0) } }
            pub fn atan(self) -> Self { if self != self { self } else { between(-1.5708, 1.5708) } }
            pub fn atan2(self, other: Self) -> Self { if self != self || other != other { Self::NAN } else { between(-3.1416, 3.1416) } }
            pub fn asin(self) -> Self { if self >= -1.0 && self <= 1.0 { between(-1.5708, 1.5708) } else { undefined(self, Self::NAN) } }
            pub fn acos(self) -> Self { if self >= -1.0 && self <= 1.0 { between(0.0, 3.1416) } else { undefined(self, Self::NAN) } }
            pub fn exp(self) -> Self { let result = raw::float_exp(self); if self <= 0.0 && result > 1.0 { 1.0 } else { result } }
            pub fn exp2(self) -> Self { let result = raw::float_power(2.0, self); if self <= 0.0 && result > 1.0 { 1.0 } else { result } }
            pub fn exp_m1(self) -> Self { raw::float_near(raw::float_exp(self) - 1.0) }
            pub fn ln(self) -> Self { raw::float_ln(self) }
            pub fn ln_1p(self) -> Self { raw::float_ln(raw::float_near(self + 1.0)) }
            pub fn log2(self) -> Self { raw::float_near(self.ln() * modules::$ty::consts::LOG2_E) }
            pub fn log10(self) -> Self { raw::float_near(self.ln() * modules::$ty::consts::LOG10_E) }
            pub fn log(self, base: Self) -> Self { raw::float_near(self.ln() / base.ln()) }
            pub fn powi(self, exponent: i32) -> Self { raw::float_power(self, exponent) }
            pub fn powf(self, exponent: Self) -> Self { raw::float_power(self, exponent) }
            pub fn to_degrees(self) -> Self { raw::float_near(self * 57.2957795130823208768) }
            pub fn to_radians(self) -> Self { raw::float_near(self * 0.01745329251994329577) }
            pub fn cbrt(self) -> Self {
                let size = raw::float_near(self.abs().max(1.0).sqrt());
                if self != self { self } else if self >= 0.0 { between(0.0, size) } else { between(-size, 0.0) }
            }
            pub fn hypot(self, other: Self) -> Self {
                if self.is_finite() && other.is_finite() { between(0.0, raw::float_near(self.abs() + other.abs())) } else { any() }
            }
            #[primitive(mul_add)]
            pub fn mul_add(self, factor: Self, term: Self) -> Self {
                let product = self * factor;
                // The exact product may lie between two floats, so the sum need be that of no float.
                if product.is_finite() { raw::float_near(raw::float_near(product) + term) } else { raw::float_arises(); any() }
            }
            pub fn total_cmp(&self, _: &Self) -> crate::cmp::Ordering { any() }
            #[primitive(to_bits)]
            pub fn to_bits(self) -> $bits { raw::float_to_bits(self) }
            #[primitive(from_bits)]
            pub fn from_bits(bits: $bits) -> Self { raw::float_from_bits(bits) }
            pub fn is_subnormal(self) -> bool { self != 0.0 && self.abs() < Self::MIN_POSITIVE }
            pub fn classify(self) -> crate::num::FpCategory {
                use crate::num::FpCategory::*;
                if self != self { Nan } else if self.is_infinite() { Infinite } else if self == 0.0 { Zero } else if self.is_normal() { Normal } else { Subnormal }
            }
            pub fn next_up(self) -> Self { if self != self { self } else { between(self, Self::INFINITY) } }
            pub fn next_down(self) -> Self { -(-self).next_up() }
            pub fn midpoint(self, other: Self) -> Self {
                if self.is_finite() && other.is_finite() { between(self.min(other), self.max(other)) } else { any() }
            }
            pub unsafe fn to_int_unchecked<I: crate::classes::Integer>(self) -> I {
                let whole = self.trunc() as i128;
                raw::unchecked(self.is_finite() && whole < i128::MAX && whole > i128::MIN && raw::fits_add(raw::convert::<u8, I>(0), whole));
                raw::convert(whole)
            }
            pub fn to_be_bytes(self) -> [u8; $bytes] { any() }
            pub fn to_le_bytes(self) -> [u8; $bytes] { any() }
            pub fn to_ne_bytes(self) -> [u8; $bytes] { any() }
            pub fn from_be_bytes(_: [u8; $bytes]) -> Self { any() }
            pub fn from_le_bytes(_: [u8; $bytes]) -> Self { any() }
            pub fn from_ne_bytes(_: [u8; $bytes]) -> Self { any() }

            any_number! { tan() sinh() cosh() asinh() acosh() atanh() div_euclid(Self) }
        }
    )*};
}

float! {
    f32 u32 4 3.40282347e38 1.17549435e-38 1.19209290e-7
        [RADIX u32 2 MANTISSA_DIGITS u32 24 DIGITS u32 6 MIN_EXP i32 -125 MAX_EXP i32 128 MIN_10_EXP i32 -37 MAX_10_EXP i32 38];
    f64 u64 8 1.7976931348623157e308 2.2250738585072014e-308 2.2204460492503131e-16
        [RADIX u32 2 MANTISSA_DIGITS u32 53 DIGITS u32 15 MIN_EXP i32 -1021 MAX_EXP i32 1024 MIN_10_EXP i32 -307 MAX_10_EXP i32 308];
}
