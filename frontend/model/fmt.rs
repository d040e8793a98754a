//! The text itself is not modelled. What is formatted goes to outside code, which makes its impls entry points.

use crate::intrinsics::{any, outside};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Error;

pub type Result = crate::result::Result<(), Error>;

#[derive(Clone, Copy)]
pub struct Arguments;

pub fn format(_: Arguments) -> String { any() }

/// A width or precision that is given at run time.
pub fn width(count: &usize) -> &usize { crate::intrinsics::require_ordered(*count, 0xFFFF); count }

pub trait Write {
    fn write_str(&mut self, text: &str) -> Result;
    fn write_char(&mut self, _: char) -> Result { self.write_str(any()) }
    fn write_fmt(&mut self, _: Arguments) -> Result {
        while any() { if any() { self.write_str(any())?; } else { self.write_char(any())?; } }
        any()
    }
}

pub struct Formatter;

impl Formatter {
    pub fn write_str(&mut self, _: &str) -> Result { outside(()) }
    pub fn write_fmt(&mut self, _: Arguments) -> Result { outside(()) }
    pub fn pad(&mut self, _: &str) -> Result { outside(()) }
    pub fn alternate(&self) -> bool { any() }
    pub fn debug_struct(&mut self, _: &str) -> DebugStruct { outside(()) }
    pub fn debug_tuple(&mut self, _: &str) -> DebugTuple { outside(()) }
}

impl Write for Formatter { fn write_str(&mut self, _: &str) -> Result { outside(()) } }

pub struct DebugStruct;

impl DebugStruct {
    pub fn field<T>(&mut self, _: &str, value: &T) -> &mut Self { outside(value) }
    pub fn finish(&mut self) -> Result { outside(()) }
}

pub struct DebugTuple;

impl DebugTuple {
    pub fn field<T>(&mut self, value: &T) -> &mut Self { outside(value) }
    pub fn finish(&mut self) -> Result { outside(()) }
}

macro_rules! shown {
    ($name:ident: $([$($parameters:tt)*] $ty:ty;)*) => {$(
        impl<$($parameters)*> $name for $ty { fn fmt(&self, _: &mut Formatter) -> Result { outside(self) } }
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

styles!(Debug Display Binary Octal LowerHex UpperHex);
shown!(Display: [] str; [] String; [] Arguments;);
shown!(Debug: [] str; [] String; [] (); [A, B] (A, B); [T] [T]; [T, const N: usize] [T; N]; [T] Vec<T>; [T] crate::cell::Cell<T>; [T] crate::marker::PhantomData<T>;);
