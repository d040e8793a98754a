//! The text itself is not modelled. `format_args!` has run the impls of its arguments, and a writer is outside code.

use crate::intrinsics::{any, between, outside};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Error;

pub type Result = crate::result::Result<(), Error>;

/// Whether an impl has given an error of its own.
#[derive(Clone, Copy)]
pub struct Arguments(bool);

impl Arguments {
    pub fn as_str(&self) -> Option<&str> { any() }
    fn outcome(&self) -> Result { if self.0 && any() { Err(Error) } else { Ok(()) } }
}

pub fn format(arguments: Arguments) -> String { assert!(arguments.outcome().is_ok()); any() }
pub fn any_string(_: Arguments) -> String { any() }
pub fn write<W: Write>(out: &mut W, arguments: Arguments) -> Result { write_pieces(out, arguments) }

fn write_pieces<W: Write>(out: &mut W, arguments: Arguments) -> Result {
    while any() { if any() { W::write_str(out, any())?; } else { W::write_char(out, any())?; } }
    arguments.outcome()
}

/// A width or precision that is given at run time.
pub fn width(count: &usize) -> &usize { crate::intrinsics::require_ordered(*count, 0xFFFF); count }

pub trait Write {
    fn write_str(&mut self, text: &str) -> Result;
    fn write_char(&mut self, _: char) -> Result { self.write_str(any()) }
    fn write_fmt(&mut self, arguments: Arguments) -> Result { write_pieces(self, arguments) }
}

impl<W: Write> Write for &mut W {
    fn write_str(&mut self, text: &str) -> Result { W::write_str(*self, text) }
    fn write_char(&mut self, character: char) -> Result { W::write_char(*self, character) }
    fn write_fmt(&mut self, arguments: Arguments) -> Result { W::write_fmt(*self, arguments) }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Alignment { Left, Right, Center }

/// Whether its writer can fail.
pub struct Formatter(pub(crate) bool);

impl Formatter {
    pub(crate) fn outcome(&self) -> Result { outside::<_, ()>(()); if self.0 && any() { Err(Error) } else { Ok(()) } }
    pub fn write_str(&mut self, _: &str) -> Result { self.outcome() }
    pub fn write_fmt(&mut self, arguments: Arguments) -> Result { self.outcome()?; arguments.outcome() }
    pub fn pad(&mut self, _: &str) -> Result { self.outcome() }
    pub fn pad_integral(&mut self, _: bool, _: &str, _: &str) -> Result { self.outcome() }
    pub fn alternate(&self) -> bool { any() }
    pub fn sign_plus(&self) -> bool { any() }
    pub fn sign_minus(&self) -> bool { any() }
    pub fn sign_aware_zero_pad(&self) -> bool { any() }
    pub fn fill(&self) -> char { any() }
    pub fn align(&self) -> Option<Alignment> { any() }
    pub fn width(&self) -> Option<usize> { if any() { Some(between(0, 0xFFFF)) } else { None } }
    pub fn precision(&self) -> Option<usize> { self.width() }
    pub fn debug_struct(&mut self, _: &str) -> DebugStruct { DebugStruct(Parts::of(self)) }
    pub fn debug_tuple(&mut self, _: &str) -> DebugTuple { DebugTuple::of(self) }
    pub fn debug_list(&mut self) -> DebugList { DebugList(Parts::of(self)) }
    pub fn debug_set(&mut self) -> DebugList { self.debug_list() }
    pub fn debug_map(&mut self) -> DebugMap { DebugMap(Parts::of(self)) }
}

impl Write for Formatter { fn write_str(&mut self, _: &str) -> Result { self.outcome() } }

/// Whether the writer can fail, and whether a part has.
struct Parts(bool, bool);

impl Parts {
    fn of(out: &Formatter) -> Self { Parts(out.0, false) }
    fn add<T: Debug>(&mut self, value: &T) {
        // After an error the parts are skipped.
        if crate::intrinsics::is_plainly_shown::<T>() || any() { return; }
        outside::<_, ()>(());
        self.1 |= T::fmt(value, &mut Formatter(self.0)).is_err() && !crate::intrinsics::is_callers::<T>();
    }
    fn finish(&self) -> Result { Formatter(self.0 || self.1).outcome() }
}

macro_rules! builders {
    ($($name:ident)*) => {$(
        pub struct $name(Parts);

        impl $name {
            pub fn finish(&mut self) -> Result { self.0.finish() }
            pub fn finish_non_exhaustive(&mut self) -> Result { self.0.finish() }
        }
    )*};
}

builders!(DebugStruct DebugTuple DebugList DebugMap);

pub type DebugSet = DebugList;

impl DebugStruct { pub fn field<T: Debug>(&mut self, _: &str, value: &T) -> &mut Self { self.0.add(value); self } }

impl DebugTuple {
    pub fn of(out: &Formatter) -> Self { DebugTuple(Parts::of(out)) }
    pub fn field<T: Debug>(&mut self, value: &T) -> &mut Self { self.0.add(value); self }
}

impl DebugList {
    pub fn entry<T: Debug>(&mut self, value: &T) -> &mut Self { self.0.add(value); self }
    pub fn entries<T: Debug, I: IntoIterator<Item = T>>(&mut self, values: I) -> &mut Self { for value in values { self.0.add(&value); } self }
}

impl DebugMap {
    pub fn entry<K: Debug, V: Debug>(&mut self, key: &K, value: &V) -> &mut Self { self.0.add(key); self.0.add(value); self }
    pub fn entries<K: Debug, V: Debug, I: IntoIterator<Item = (K, V)>>(&mut self, pairs: I) -> &mut Self { for (key, value) in pairs { self.entry(&key, &value); } self }
}

macro_rules! shown {
    ($name:ident: $([$($parameters:tt)*] $ty:ty;)*) => {$(
        impl<$($parameters)*> $name for $ty { fn fmt(&self, out: &mut Formatter) -> Result { out.outcome() } }
    )*};
}

macro_rules! styles {
    ($($name:ident)*) => {$(
        pub trait $name { fn fmt(&self, out: &mut Formatter) -> Result; }

        impl<T: $name> $name for &T { fn fmt(&self, out: &mut Formatter) -> Result { T::fmt(*self, out) } }
        impl<T: $name> $name for &mut T { fn fmt(&self, out: &mut Formatter) -> Result { T::fmt(*self, out) } }
        shown!($name: [T: crate::classes::Scalar] T;);
    )*};
}

styles!(Debug Display Binary Octal LowerHex UpperHex LowerExp UpperExp);

pub trait Pointer { fn fmt(&self, out: &mut Formatter) -> Result; }

shown!(Pointer: [T] &T; [T] &mut T; [T] *const T; [T] *mut T; [T] Box<T>;);
shown!(Display: [] str; [] String; [] Error; [] crate::convert::Infallible; [] crate::num::TryFromIntError; [] crate::array::TryFromSliceError; [] crate::text::Utf8Error; [T] crate::num::NonZero<T>;);
shown!(Debug: [] str; [] String; [T] *const T; [T] *mut T; [T] crate::marker::PhantomData<T>; [T] crate::sync::atomic::Atomic<T>;);

impl Display for Arguments { fn fmt(&self, out: &mut Formatter) -> Result { out.write_fmt(*self) } }
impl Debug for Arguments { fn fmt(&self, out: &mut Formatter) -> Result { out.write_fmt(*self) } }
impl<T: Display> Display for Box<T> { fn fmt(&self, out: &mut Formatter) -> Result { T::fmt(self, out) } }
impl<T: Display> Display for crate::num::Wrapping<T> { fn fmt(&self, out: &mut Formatter) -> Result { T::fmt(&self.0, out) } }
impl<T: Copy + Debug> Debug for crate::cell::Cell<T> { fn fmt(&self, out: &mut Formatter) -> Result { DebugTuple::of(out).field(&self.get()).finish() } }
impl<T: Debug> Debug for [T] { fn fmt(&self, out: &mut Formatter) -> Result { out.debug_list().entries(self).finish() } }
impl<T: Debug> Debug for Vec<T> { fn fmt(&self, out: &mut Formatter) -> Result { <[T] as Debug>::fmt(self, out) } }
impl<T: Debug, const N: usize> Debug for [T; N] { fn fmt(&self, out: &mut Formatter) -> Result { <[T] as Debug>::fmt(self, out) } }

shown!(Display: [] crate::num::ParseIntError; [] crate::num::ParseFloatError; [] crate::text::ParseBoolError; [] crate::characters::SomeChars;
    [] crate::cell::BorrowError; [] crate::cell::BorrowMutError; [] crate::char::CharTryFromError;);
shown!(Debug: [T] crate::ptr::NonNull<T>; [T] crate::mem::MaybeUninit<T>; [T] crate::cell::UnsafeCell<T>; [T] crate::sync::atomic::AtomicPtr<T>; [] crate::ffi::CStr; [] crate::ffi::c_void;);
shown!(Pointer: [T] crate::ptr::NonNull<T>;);
shown!(Debug: [] crate::borrow::Cow<str>;);
shown!(Display: [] crate::borrow::Cow<str>;);

macro_rules! as_content {
    ($($style:ident $ty:ty, |$this:ident| $content:expr;)*) => {$(
        impl<T: $style> $style for $ty { fn fmt(&self, out: &mut Formatter) -> Result { let $this = self; <T as $style>::fmt($content, out) } }
    )*};
}
as_content! {
    Display crate::num::Saturating<T>, |this| &this.0;
    Display crate::cell::Ref<T>, |this| this; Display crate::cell::RefMut<T>, |this| this;
    Debug crate::cell::Ref<T>, |this| this; Debug crate::cell::RefMut<T>, |this| this;
}

impl<T: Debug> Debug for crate::cell::RefCell<T> {
    fn fmt(&self, out: &mut Formatter) -> Result { match self.try_borrow() { Ok(guard) => DebugTuple::of(out).field(&*guard).finish(), Err(_) => out.outcome() } }
}
