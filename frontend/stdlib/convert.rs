use crate::classes::Integer;
use crate::intrinsics::*;
use crate::num::TryFromIntError;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Infallible {}

pub fn identity<T>(value: T) -> T { value }

pub trait From<T> { fn from(value: T) -> Self; }
pub trait Into<T> { fn into(self) -> T; }
pub trait TryFrom<T> { type Error; fn try_from(value: T) -> Result<Self, Self::Error>; }
pub trait TryInto<T> { type Error; fn try_into(self) -> Result<T, Self::Error>; }
pub trait AsRef<T> { fn as_ref(&self) -> &T; }
pub trait AsMut<T> { fn as_mut(&mut self) -> &mut T; }

impl<T> From<T> for T { fn from(value: T) -> T { value } }
impl<A, B: From<A>> Into<B> for A { fn into(self) -> B { B::from(self) } }

impl<A, B: TryFrom<A>> TryInto<B> for A {
    type Error = B::Error;
    fn try_into(self) -> Result<B, B::Error> { B::try_from(self) }
}

impl<A: AsRef<B>, B> AsRef<B> for &A { fn as_ref(&self) -> &B { A::as_ref(*self) } }
impl<A: AsRef<B>, B> AsRef<B> for &mut A { fn as_ref(&self) -> &B { A::as_ref(*self) } }
impl<A: AsMut<B>, B> AsMut<B> for &mut A { fn as_mut(&mut self) -> &mut B { A::as_mut(*self) } }

impl<A: Integer, B: Integer> TryFrom<A> for B {
    type Error = TryFromIntError;
    fn try_from(value: A) -> Result<B, TryFromIntError> {
        let zero: B = convert(0u8);
        if fits_add(zero, value) { Ok(exact_add(zero, value)) } else { Err(TryFromIntError) }
    }
}

macro_rules! lossless {
    ($($from:ty => $($to:ty)*;)*) => {$($(
        impl From<$from> for $to { fn from(value: $from) -> $to { convert(value) } }
    )*)*};
}

lossless! {
    bool => u8 u16 u32 u64 u128 usize i8 i16 i32 i64 i128 isize f32 f64;
    u8 => u16 u32 u64 u128 usize i16 i32 i64 i128 isize f32 f64 char;
    u16 => u32 u64 u128 usize i32 i64 i128 f32 f64;
    u32 => u64 u128 i64 i128 f64;
    u64 => u128 i128;
    i8 => i16 i32 i64 i128 isize f32 f64;
    i16 => i32 i64 i128 isize f32 f64;
    i32 => i64 i128 f64;
    i64 => i128;
    f32 => f64;
    char => u32 u64 u128;
}
