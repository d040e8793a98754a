use crate::intrinsics::{self as raw, read, write};

pub fn drop<T>(_value: T) {}
pub fn forget<T>(value: T) { raw::forget(value) }
pub fn size_of<T>() -> usize { raw::size_of::<T>() }
pub fn align_of<T>() -> usize { raw::between(1, 1 << 29) }
pub fn take<T: Default>(target: &mut T) -> T { replace(target, T::default()) }
pub fn swap<T>(a: &mut T, b: &mut T) { write(a, replace(b, read(a))) }

pub fn replace<T>(target: &mut T, value: T) -> T {
    let old = read(target);
    write(target, value);
    old
}

#[derive(Debug)]
pub struct Discriminant<T>(u32);

impl<T> Clone for Discriminant<T> { fn clone(&self) -> Self { Discriminant(self.0) } }
impl<T> Copy for Discriminant<T> {}
impl<T> PartialEq for Discriminant<T> { fn eq(&self, other: &Self) -> bool { self.0 == other.0 } }

pub fn discriminant<T>(value: &T) -> Discriminant<T> { Discriminant(raw::variant(value)) }

pub(crate) fn drop_elements<T>(elements: &mut [T]) {
    for element in elements { raw::drop_in_place(element); }
}
