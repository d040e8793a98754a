//! A box holds its content in place, and the front end dereferences it.

use crate::ops::{Deref, DerefMut};

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Box<T>(T);

impl<T> Box<T> { pub fn new(value: T) -> Self { Box(value) } }
impl<T> Deref for Box<T> { type Target = T; fn deref(&self) -> &T { &self.0 } }
impl<T> DerefMut for Box<T> { fn deref_mut(&mut self) -> &mut T { &mut self.0 } }
impl<T> AsRef<T> for Box<T> { fn as_ref(&self) -> &T { &self.0 } }
impl<T> AsMut<T> for Box<T> { fn as_mut(&mut self) -> &mut T { &mut self.0 } }
impl<T> From<T> for Box<T> { fn from(value: T) -> Self { Box(value) } }
impl<T: Clone> From<&[T]> for Box<[T]> { fn from(items: &[T]) -> Self { items.to_vec().into_boxed_slice() } }
impl<T> From<Vec<T>> for Box<[T]> { fn from(items: Vec<T>) -> Self { items.into_boxed_slice() } }
impl<T: Clone> Clone for Box<[T]> { fn clone(&self) -> Self { self.0.to_vec().into_boxed_slice() } }

impl<T> Box<T> {
    pub fn pin(value: T) -> crate::pin::Pin<Self> { crate::pin::Pin(Box(value)) }
    /// The content outlives the box, so it is handed out.
    pub fn leak(this: Self) -> &mut T { crate::intrinsics::outside(this) }
    pub fn into_raw(this: Self) -> *mut T { crate::intrinsics::outside::<_, crate::ptr::NonNull<T>>(this).as_ptr() }
    /// The box will free the memory, so no object that gca follows may pass for it.
    pub unsafe fn from_raw(pointer: *mut T) -> Self {
        crate::intrinsics::pointer_given_up(pointer);
        Box(crate::intrinsics::outside::<_, crate::ptr::NonNull<T>>(pointer).as_ptr().read())
    }
}

impl<T> FromIterator<T> for Box<[T]> { fn from_iter<I: IntoIterator<Item = T>>(items: I) -> Self { Vec::from_iter(items).into_boxed_slice() } }
