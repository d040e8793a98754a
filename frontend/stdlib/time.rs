use crate::intrinsics::*;
use crate::ops::*;

const BILLION: u32 = 1_000_000_000;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Duration { seconds: u64, nanos: u32 }
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct TryFromFloatSecsError(bool);

fn of_nanos(nanos: u128) -> Option<Duration> {
    let seconds = u64::try_from(exact_div(nanos, BILLION as u128)).ok()?;
    Some(Duration { seconds, nanos: exact_rem(nanos, BILLION as u128) as u32 })
}

fn of_parts(count: u64, per_second: u64) -> Duration {
    Duration { seconds: exact_div(count, per_second), nanos: exact_mul(exact_rem(count, per_second), exact_div(BILLION as u64, per_second)) as u32 }
}

impl Duration {
    pub const ZERO: Self = Duration { seconds: 0, nanos: 0 };
    pub const MAX: Self = Duration { seconds: u64::MAX, nanos: 999_999_999 };
    pub fn new(seconds: u64, nanos: u32) -> Self {
        Duration { seconds: seconds.checked_add(exact_div(nanos, BILLION) as u64).unwrap(), nanos: exact_rem(nanos, BILLION) }
    }
    pub fn from_hours(hours: u64) -> Self { Self::from_secs(hours.strict_mul(3600)) }
    pub fn from_mins(minutes: u64) -> Self { Self::from_secs(minutes.strict_mul(60)) }
    pub fn from_secs(seconds: u64) -> Self { Duration { seconds, nanos: 0 } }
    pub fn from_millis(count: u64) -> Self { of_parts(count, 1000) }
    pub fn from_micros(count: u64) -> Self { of_parts(count, 1_000_000) }
    pub fn from_nanos(count: u64) -> Self { of_parts(count, 1_000_000_000) }
    pub fn from_nanos_u128(count: u128) -> Self { of_nanos(count).unwrap() }
    pub fn is_zero(&self) -> bool { self.seconds == 0 && self.nanos == 0 }
    pub fn as_secs(&self) -> u64 { self.seconds }
    pub fn subsec_nanos(&self) -> u32 { assume(self.nanos < BILLION); self.nanos }
    pub fn subsec_micros(&self) -> u32 { exact_div(self.subsec_nanos(), 1000) }
    pub fn subsec_millis(&self) -> u32 { exact_div(self.subsec_nanos(), 1_000_000) }
    pub fn as_nanos(&self) -> u128 { exact_add(exact_mul(self.seconds as u128, BILLION as u128), self.subsec_nanos()) }
    pub fn as_micros(&self) -> u128 { exact_div(self.as_nanos(), 1000) }
    pub fn as_millis(&self) -> u128 { exact_div(self.as_nanos(), 1_000_000) }
    pub fn as_secs_f64(&self) -> f64 { self.seconds as f64 + self.subsec_nanos() as f64 / 1e9 }
    pub fn as_secs_f32(&self) -> f32 { self.seconds as f32 + self.subsec_nanos() as f32 / 1e9 }
    pub fn try_from_secs_f64(seconds: f64) -> Result<Self, TryFromFloatSecsError> {
        if !(seconds >= 0.0 && seconds < 18446744073709551616.0) { return Err(any()); }
        let whole = seconds as u64;
        Ok(Duration { seconds: between(whole, whole.saturating_add(1)), nanos: between(0, 999_999_999) })
    }
    pub fn try_from_secs_f32(seconds: f32) -> Result<Self, TryFromFloatSecsError> { Self::try_from_secs_f64(seconds as f64) }
    pub fn from_secs_f64(seconds: f64) -> Self { Self::try_from_secs_f64(seconds).ok().unwrap() }
    pub fn from_secs_f32(seconds: f32) -> Self { Self::from_secs_f64(seconds as f64) }
    pub fn mul_f64(self, factor: f64) -> Self { Self::from_secs_f64(factor * self.as_secs_f64()) }
    pub fn mul_f32(self, factor: f32) -> Self { Self::from_secs_f32(factor * self.as_secs_f32()) }
    pub fn div_f64(self, by: f64) -> Self { Self::from_secs_f64(self.as_secs_f64() / by) }
    pub fn div_f32(self, by: f32) -> Self { Self::from_secs_f32(self.as_secs_f32() / by) }
    pub fn checked_add(self, other: Self) -> Option<Self> { of_nanos(exact_add(self.as_nanos(), other.as_nanos())) }
    pub fn checked_sub(self, other: Self) -> Option<Self> {
        if self < other { return None; }
        Some(match self.subsec_nanos().checked_sub(other.subsec_nanos()) {
            Some(nanos) => Duration { seconds: exact_sub(self.seconds, other.seconds), nanos },
            None => Duration { seconds: exact_sub(exact_sub(self.seconds, other.seconds), 1), nanos: exact_sub(exact_add(self.nanos, BILLION), other.nanos) },
        })
    }
    pub fn checked_mul(self, factor: u32) -> Option<Self> { of_nanos(exact_mul(self.as_nanos(), factor as u128)) }
    pub fn checked_div(self, by: u32) -> Option<Self> { of_nanos(self.as_nanos().checked_div(by as u128)?) }
    pub fn saturating_add(self, other: Self) -> Self { self.checked_add(other).unwrap_or(Self::MAX) }
    pub fn saturating_sub(self, other: Self) -> Self { self.checked_sub(other).unwrap_or(Self::ZERO) }
    pub fn saturating_mul(self, factor: u32) -> Self { self.checked_mul(factor).unwrap_or(Self::MAX) }
    pub fn abs_diff(self, other: Self) -> Self { self.checked_sub(other).unwrap_or_else(|| other.saturating_sub(self)) }
}

macro_rules! operators {
    ($($operator:ident $method:ident $assigning:ident $assign:ident $checked:ident $right:ty;)*) => {$(
        impl $operator<$right> for Duration { type Output = Self; fn $method(self, other: $right) -> Self { self.$checked(other).unwrap() } }
        impl $assigning<$right> for Duration { fn $assign(&mut self, other: $right) { *self = self.$checked(other).unwrap() } }
    )*};
}
operators! {
    Add add AddAssign add_assign checked_add Duration;
    Sub sub SubAssign sub_assign checked_sub Duration;
    Mul mul MulAssign mul_assign checked_mul u32;
    Div div DivAssign div_assign checked_div u32;
}

impl Mul<Duration> for u32 { type Output = Duration; fn mul(self, span: Duration) -> Duration { span * self } }
impl crate::iter::Sum for Duration { fn sum<I: Iterator<Item = Self>>(items: I) -> Self { items.fold(Self::ZERO, |all, one| all + one) } }
