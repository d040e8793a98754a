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
mod characters;
pub mod cmp;
pub mod collections;
pub mod convert;
pub mod ffi;
mod float;
pub mod fmt;
mod formatting;
pub mod future;
pub mod hash;
mod int;
pub mod intrinsics;
pub mod iter;
pub mod mem;
mod more_adaptors;
mod more_integers;
mod more_slices;
pub mod net;
pub mod num;
pub mod ops;
pub mod option;
pub mod pin;
pub mod ptr;
mod range;
#[macro_use]
pub mod rc;
pub mod result;
pub mod slice;
mod slice_iter;
pub mod string;
mod summaries;
pub mod sync;
pub mod task;
mod text;
pub mod time;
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
        pub use crate::future::{Future, IntoFuture};
        pub use crate::mem::{align_of, align_of_val, drop, size_of, size_of_val};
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

    #[derive(Clone, Copy, Debug, Default)]
    #[repr(C)]
    pub struct PhantomPinned;

    #[repr(C)]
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
    impl<T> Default for &mut [T] { fn default() -> Self { &mut [] } }
    impl Default for &str { fn default() -> Self { "" } }
}

pub mod borrow {
    pub trait Borrow<T> { fn borrow(&self) -> &T; }
    pub trait BorrowMut<T>: Borrow<T> { fn borrow_mut(&mut self) -> &mut T; }

    impl<T> Borrow<T> for T { fn borrow(&self) -> &T { self } }
    impl<T> Borrow<T> for &T { fn borrow(&self) -> &T { *self } }
    impl<T> Borrow<T> for &mut T { fn borrow(&self) -> &T { *self } }
    impl<T> Borrow<T> for Box<T> { fn borrow(&self) -> &T { self } }
    impl<T> Borrow<[T]> for Vec<T> { fn borrow(&self) -> &[T] { self } }
    impl<T, const N: usize> Borrow<[T]> for [T; N] { fn borrow(&self) -> &[T] { self } }
    impl Borrow<str> for String { fn borrow(&self) -> &str { self } }
    impl<T> BorrowMut<T> for T { fn borrow_mut(&mut self) -> &mut T { self } }
    impl<T> BorrowMut<T> for &mut T { fn borrow_mut(&mut self) -> &mut T { *self } }
    impl<T> BorrowMut<T> for Box<T> { fn borrow_mut(&mut self) -> &mut T { self } }
    impl<T> BorrowMut<[T]> for Vec<T> { fn borrow_mut(&mut self) -> &mut [T] { self } }
    impl<T, const N: usize> BorrowMut<[T]> for [T; N] { fn borrow_mut(&mut self) -> &mut [T] { self } }

    pub enum Cow<B: ToOwned> { Borrowed(&B), Owned(B::Owned) }

    impl<B: ToOwned> Cow<B> {
        pub fn into_owned(self) -> B::Owned { match self { Cow::Borrowed(value) => B::to_owned(value), Cow::Owned(value) => value } }
    }
    impl<B: ToOwned> crate::ops::Deref for Cow<B> {
        type Target = B;
        fn deref(&self) -> &B { match self { Cow::Borrowed(value) => *value, Cow::Owned(value) => <B::Owned as Borrow<B>>::borrow(value) } }
    }
    impl<B: ToOwned> Clone for Cow<B> { fn clone(&self) -> Self { match self { Cow::Borrowed(value) => Cow::Borrowed(*value), Cow::Owned(_) => Cow::Owned(B::to_owned(self)) } } }
    impl<B: ToOwned + PartialEq> PartialEq for Cow<B> { fn eq(&self, other: &Self) -> bool { **self == **other } }
    impl From<&str> for Cow<str> { fn from(text: &str) -> Self { Cow::Borrowed(text) } }
    impl From<String> for Cow<str> { fn from(text: String) -> Self { Cow::Owned(text) } }

    pub trait ToOwned {
        type Owned: Borrow<Self>;

        fn to_owned(&self) -> Self::Owned;
    }

    impl<T: Clone> ToOwned for T { type Owned = T; fn to_owned(&self) -> T { self.clone() } }
    impl<T: Clone> ToOwned for [T] { type Owned = Vec<T>; fn to_owned(&self) -> Vec<T> { self.to_vec() } }
    impl ToOwned for str { type Owned = String; fn to_owned(&self) -> String { String::from(self) } }
}

pub mod hint {
    pub fn black_box<T>(value: T) -> T { value }
    pub fn spin_loop() {}
    pub fn cold_path() {}
    pub fn select_unpredictable<T>(condition: bool, then: T, otherwise: T) -> T { if condition { then } else { otherwise } }
    pub unsafe fn unreachable_unchecked() -> ! { crate::intrinsics::unchecked(false); crate::intrinsics::stop() }
    pub unsafe fn assert_unchecked(condition: bool) { crate::intrinsics::unchecked(condition) }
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

pub mod char {
    pub use crate::characters::{CharTryFromError, ParseCharError, ToLowercase, ToUppercase, TryFromCharError};
    pub const MAX: char = '\u{10FFFF}';
    pub const REPLACEMENT_CHARACTER: char = '\u{FFFD}';
    pub fn from_u32(code: u32) -> Option<char> { char::from_u32(code) }
    pub fn from_digit(digit: u32, radix: u32) -> Option<char> { char::from_digit(digit, radix) }
    pub unsafe fn from_u32_unchecked(code: u32) -> char { char::from_u32_unchecked(code) }
}

pub mod str {
    pub use crate::text::*;
}

/// What `asm!` becomes.
pub mod arch {
    pub unsafe fn with_memory<T>(operands: T) { crate::intrinsics::assembly(operands) }
    pub unsafe fn without_memory<T>(operands: T) { if !crate::intrinsics::is_plain::<T>() { with_memory(operands) } }
}

pub mod error {
    pub trait Error: crate::fmt::Debug + crate::fmt::Display {
        fn source(&self) -> Option<&dyn Error> { None }
        fn cause(&self) -> Option<&dyn Error> { self.source() }
        fn description(&self) -> &str { crate::intrinsics::any() }
    }

    impl<E: Error> From<E> for Box<dyn Error> { fn from(error: E) -> Self { Box::new(error) } }
    impl From<&str> for Box<dyn Error> { fn from(_: &str) -> Self { crate::intrinsics::any() } }
    impl From<String> for Box<dyn Error> { fn from(_: String) -> Self { crate::intrinsics::any() } }

    macro_rules! errors { ($($ty:path)*) => { $(impl Error for $ty {})* }; }
    errors!(crate::fmt::Error crate::convert::Infallible crate::num::TryFromIntError crate::num::ParseIntError crate::num::ParseFloatError
        crate::array::TryFromSliceError crate::text::Utf8Error crate::text::ParseBoolError crate::net::AddrParseError);
}

pub mod any {
    use crate::intrinsics::{any, outside};

    #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
    pub struct TypeId(u128);
    impl TypeId { pub fn of<T>() -> Self { any() } }
    pub fn type_name<T>() -> &'static str { any() }
    pub fn type_name_of_val<T>(_: &T) -> &'static str { any() }

    pub trait Any { fn type_id(&self) -> TypeId; }
    impl<T> Any for T { fn type_id(&self) -> TypeId { any() } }

    impl dyn Any {
        pub fn is<T>(&self) -> bool { any() }
        pub fn downcast_ref<T>(&self) -> Option<&T> { outside(self) }
        pub fn downcast_mut<T>(&mut self) -> Option<&mut T> { outside(self) }
    }
}

/// Each alias goes through a second name, because its own would hide the type.
macro_rules! primitives {
    ($($name:ident $other:ident)*) => {
        mod other_names { type_aliases!($($other = $name;)*); }
        pub mod primitive { type_aliases!($($name = crate::other_names::$other;)*); }
    };
}

primitives!(bool Bool char Char str Str f32 F32 f64 F64 u8 U8 u16 U16 u32 U32 u64 U64 u128 U128 usize Usize i8 I8 i16 I16 i32 I32 i64 I64 i128 I128 isize Isize);

pub mod os {
    pub use crate::ffi as raw;
}

pub mod panic {
    use crate::intrinsics::any;

    #[derive(Clone, Copy, Debug)]
    pub struct Location(u32, u32);

    impl Location {
        pub fn caller() -> &Location { any() }
        pub fn file(&self) -> &str { any() }
        pub fn line(&self) -> u32 { self.0 }
        pub fn column(&self) -> u32 { self.1 }
    }
}
