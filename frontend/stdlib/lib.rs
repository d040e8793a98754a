//! The stand-in for `core`, `alloc` and `std`. gca's own front end reads it; rustc never does.
//!
//! Whatever can fail in here is a check at the user's call, so the stand-in's own steps use intrinsics, which cannot.
//! There is no borrow checker: code may write through `&` and copy what is not `Copy`.

#[macro_use]
mod macros;

macro_rules! type_aliases {
    ($($name:ident = $ty:ty;)*) => { $(pub type $name = $ty;)* };
}

mod adaptors;
pub mod array;
pub mod boxed;
pub mod cell;
pub mod cmp;
pub mod convert;
mod float;
pub mod fmt;
mod formatting;
pub mod hash;
mod int;
pub mod intrinsics;
pub mod iter;
pub mod mem;
pub mod ops;
pub mod option;
mod range;
pub mod result;
pub mod slice;
mod slice_iter;
pub mod string;
pub mod sync;
mod text;
mod tuple;
pub mod vec;

pub use float::modules::*;
pub use int::modules::*;

pub mod prelude {
    pub mod v1 {
        pub use crate::borrow::ToOwned;
        pub use crate::boxed::Box;
        pub use crate::clone::Clone;
        pub use crate::cmp::{Eq, Ord, PartialEq, PartialOrd};
        pub use crate::convert::{AsMut, AsRef, From, Into, TryFrom, TryInto};
        pub use crate::default::Default;
        pub use crate::iter::{DoubleEndedIterator, ExactSizeIterator, Extend, FromIterator, IntoIterator, Iterator};
        pub use crate::marker::{Copy, Send, Sized, Sync, Unpin};
        pub use crate::mem::{align_of, drop, size_of};
        pub use crate::ops::{Drop, Fn, FnMut, FnOnce};
        pub use crate::option::Option::{self, None, Some};
        pub use crate::result::Result::{self, Err, Ok};
        pub use crate::string::{String, ToString};
        pub use crate::vec::Vec;
    }
}

/// Classes of built-in types, so that one impl serves them all.
mod classes {
    use crate::ops::*;

    pub(crate) trait Scalar: Copy + PartialOrd {}
    pub(crate) trait Ordered: Scalar {}
    pub(crate) trait Bits: Ordered + BitAnd<Output = Self> + BitOr<Output = Self> + BitXor<Output = Self> + Not<Output = Self> {}
    pub(crate) trait Number: Scalar + Add<Output = Self> + Sub<Output = Self> + Mul<Output = Self> + Div<Output = Self> + Rem<Output = Self> + Neg<Output = Self> {}
    pub(crate) trait Integer: Number + Bits {}

    macro_rules! members {
        ($class:ident: $($ty:ty)*) => { $(impl $class for $ty {})* };
    }
    members!(Scalar: u8 u16 u32 u64 u128 usize i8 i16 i32 i64 i128 isize f32 f64 bool char);
    members!(Ordered: u8 u16 u32 u64 u128 usize i8 i16 i32 i64 i128 isize bool char);
    members!(Bits: u8 u16 u32 u64 u128 usize i8 i16 i32 i64 i128 isize bool);
    members!(Number: u8 u16 u32 u64 u128 usize i8 i16 i32 i64 i128 isize f32 f64);
    members!(Integer: u8 u16 u32 u64 u128 usize i8 i16 i32 i64 i128 isize);
}

pub mod marker {
    pub trait Sized {}
    pub trait Send {}
    pub trait Sync {}
    pub trait Unpin {}
    pub trait Copy: Clone {}

    impl<T: crate::classes::Scalar> Copy for T {}
    impl<T> Copy for &T {}

    pub struct PhantomData<T>;

    impl<T> Copy for PhantomData<T> {}
    impl<T> Clone for PhantomData<T> { fn clone(&self) -> Self { PhantomData } }
    impl<T> Default for PhantomData<T> { fn default() -> Self { PhantomData } }
    impl<T> PartialEq for PhantomData<T> { fn eq(&self, _: &Self) -> bool { true } }
    impl<T> Eq for PhantomData<T> {}
    impl<T> PartialOrd for PhantomData<T> { fn partial_cmp(&self, _: &Self) -> Option<crate::cmp::Ordering> { Some(crate::cmp::Ordering::Equal) } }
    impl<T> Ord for PhantomData<T> { fn cmp(&self, _: &Self) -> crate::cmp::Ordering { crate::cmp::Ordering::Equal } }
}

pub mod clone {
    pub trait Clone {
        fn clone(&self) -> Self;
        fn clone_from(&mut self, source: &Self) { *self = source.clone() }
    }

    impl<T: crate::classes::Scalar> Clone for T { fn clone(&self) -> T { *self } }
    impl<T> Clone for &T { fn clone(&self) -> Self { *self } }
}

pub mod default {
    pub trait Default {
        fn default() -> Self;
    }

    impl<T: crate::classes::Scalar> Default for T { fn default() -> T { crate::intrinsics::convert(0u8) } }
    impl<T> Default for &[T] { fn default() -> Self { &[] } }
    impl Default for &str { fn default() -> Self { "" } }
}

pub mod borrow {
    pub trait Borrow<T> { fn borrow(&self) -> &T; }
    pub trait BorrowMut<T> { fn borrow_mut(&mut self) -> &mut T; }

    impl<T> Borrow<T> for T { fn borrow(&self) -> &T { self } }
    impl<T> Borrow<T> for &T { fn borrow(&self) -> &T { *self } }
    impl<T> Borrow<T> for &mut T { fn borrow(&self) -> &T { *self } }
    impl<T> Borrow<T> for Box<T> { fn borrow(&self) -> &T { self } }
    impl<T> Borrow<[T]> for Vec<T> { fn borrow(&self) -> &[T] { self } }
    impl<T, const N: usize> Borrow<[T]> for [T; N] { fn borrow(&self) -> &[T] { self } }
    impl Borrow<str> for String { fn borrow(&self) -> &str { self } }
    impl<T> BorrowMut<T> for T { fn borrow_mut(&mut self) -> &mut T { self } }
    impl<T> BorrowMut<T> for &mut T { fn borrow_mut(&mut self) -> &mut T { *self } }

    pub trait ToOwned {
        type Owned;
        fn to_owned(&self) -> Self::Owned;
    }

    impl<T: Clone> ToOwned for T { type Owned = T; fn to_owned(&self) -> T { self.clone() } }
    impl<T: Clone> ToOwned for [T] { type Owned = Vec<T>; fn to_owned(&self) -> Vec<T> { self.to_vec() } }
    impl ToOwned for str { type Owned = String; fn to_owned(&self) -> String { String::from(self) } }
}

pub mod hint {
    pub fn black_box<T>(value: T) -> T { value }
    pub fn spin_loop() {}
    pub fn unreachable_unchecked() -> ! { panic!() }
    pub fn assert_unchecked(condition: bool) { assert!(condition) }
}

pub mod process {
    #[primitive(exit)]
    pub fn exit(_: i32) -> ! { crate::intrinsics::stop() }
    pub fn abort() -> ! { panic!() }

    #[derive(Clone, Copy, Debug, PartialEq)]
    pub struct ExitCode(u8);

    impl ExitCode {
        pub const SUCCESS: ExitCode = ExitCode(0);
        pub const FAILURE: ExitCode = ExitCode(1);
    }

    impl Default for ExitCode { fn default() -> Self { ExitCode::SUCCESS } }
    impl From<u8> for ExitCode { fn from(code: u8) -> Self { ExitCode(code) } }

    pub trait Termination { fn report(self) -> ExitCode; }

    impl Termination for () { fn report(self) -> ExitCode { ExitCode::SUCCESS } }
    impl Termination for ! { fn report(self) -> ExitCode { self } }
    impl Termination for crate::convert::Infallible { fn report(self) -> ExitCode { match self {} } }
    impl Termination for ExitCode { fn report(self) -> ExitCode { self } }

    impl<T: Termination, E: crate::fmt::Debug> Termination for Result<T, E> {
        fn report(self) -> ExitCode {
            match self {
                Ok(value) => value.report(),
                Err(error) => { crate::print!("{:?}", error); ExitCode::FAILURE }
            }
        }
    }
}

pub mod num {
    #[derive(Clone, Copy, Debug, PartialEq, Eq)]
    pub struct TryFromIntError;

    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
    pub struct Wrapping<T>(pub T);

    #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
    pub struct NonZero<T>(T);

    impl<T: crate::classes::Integer> NonZero<T> {
        pub fn new(value: T) -> Option<Self> { if value != crate::intrinsics::convert::<u8, T>(0) { Some(NonZero(value)) } else { None } }
        pub fn get(self) -> T { crate::intrinsics::assume(self.0 != crate::intrinsics::convert::<u8, T>(0)); self.0 }
    }

    type_aliases! {
        NonZeroU8 = NonZero<u8>; NonZeroU16 = NonZero<u16>; NonZeroU32 = NonZero<u32>; NonZeroU64 = NonZero<u64>;
        NonZeroUsize = NonZero<usize>; NonZeroI8 = NonZero<i8>; NonZeroI16 = NonZero<i16>; NonZeroI32 = NonZero<i32>;
    }

    macro_rules! wrapping_operators {
        ($($operator:ident $method:ident $assigning:ident $assign:ident $intrinsic:ident,)*) => {$(
            impl<T: crate::classes::Integer> crate::ops::$operator for Wrapping<T> {
                type Output = Self;
                fn $method(self, other: Self) -> Self { Wrapping(crate::intrinsics::$intrinsic(self.0, other.0)) }
            }
            impl<T: crate::classes::Integer> crate::ops::$assigning for Wrapping<T> {
                fn $assign(&mut self, other: Self) { self.0 = crate::intrinsics::$intrinsic(self.0, other.0) }
            }
        )*};
    }
    wrapping_operators!(Add add AddAssign add_assign wrapping_add, Sub sub SubAssign sub_assign wrapping_sub, Mul mul MulAssign mul_assign wrapping_mul,);
}

pub mod str {
    pub use crate::text::{Bytes, Chars, Utf8Error, from_utf8};
}

pub mod char {
    pub const MAX: char = '\u{10FFFF}';
    pub fn from_u32(code: u32) -> Option<char> { char::from_u32(code) }
}

/// Each alias goes through a second name, because its own would hide the type.
macro_rules! primitives {
    ($($name:ident $other:ident)*) => {
        mod other_names { type_aliases!($($other = $name;)*); }
        pub mod primitive { type_aliases!($($name = crate::other_names::$other;)*); }
    };
}

primitives!(bool Bool char Char str Str f32 F32 f64 F64 u8 U8 u16 U16 u32 U32 u64 U64 u128 U128 usize Usize i8 I8 i16 I16 i32 I32 i64 I64 i128 I128 isize Isize);

/// Only the C types that are the same on every target, and those that the pointer width decides.
pub mod ffi {
    type_aliases! {
        c_schar = i8; c_uchar = u8; c_short = i16; c_ushort = u16; c_int = crate::c_integers::Signed; c_uint = crate::c_integers::Unsigned;
        c_longlong = i64; c_ulonglong = u64; c_float = f32; c_double = f64;
    }
}

mod c_integers {
    pub type Signed = <[u8; crate::intrinsics::size_of::<usize>()] as Width>::Signed;
    pub type Unsigned = <[u8; crate::intrinsics::size_of::<usize>()] as Width>::Unsigned;

    pub trait Width { type Signed; type Unsigned; }
    impl Width for [u8; 2] { type Signed = i16; type Unsigned = u16; }
    impl Width for [u8; 4] { type Signed = i32; type Unsigned = u32; }
    impl Width for [u8; 8] { type Signed = i32; type Unsigned = u32; }
}

pub mod os {
    pub use crate::ffi as raw;
}
