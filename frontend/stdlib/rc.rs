//! Each `Rc` holds a copy of its value, which is exact as long as nothing in that can change.
//! Any other value is handed out, and is read from outside.

use crate::intrinsics::*;
use crate::mem::ManuallyDrop;

/// The front end takes its drop for a call of outside code.
pub struct Shared;

macro_rules! counted {
    ($name:ident) => {
        pub struct $name<T>(Box<ManuallyDrop<T>>, crate::rc::Shared);

        impl<T> $name<T> {
            pub fn new(value: T) -> Self {
                if !is_frozen::<T>() || !is_inert::<T>() { outside::<_, ()>((read(&value), drop as fn(T))); }
                $name(Box::new(ManuallyDrop(value)), crate::rc::Shared)
            }
            pub fn strong_count(_: &Self) -> usize { between(1, isize::MAX as usize) }
            pub fn ptr_eq(_: &Self, _: &Self) -> bool { any() }
            pub fn try_unwrap(this: Self) -> Result<T, Self> { if any() { Ok(read(&*this)) } else { Err(this) } }
            pub fn into_inner(this: Self) -> Option<T> { Self::try_unwrap(this).ok() }
        }

        impl<T> crate::ops::Deref for $name<T> { type Target = T; fn deref(&self) -> &T { if is_frozen::<T>() { &(*self.0).0 } else { any() } } }
        impl<T> AsRef<T> for $name<T> { fn as_ref(&self) -> &T { self } }
        impl<T> Clone for $name<T> { fn clone(&self) -> Self { read(self) } }
        impl<T> From<T> for $name<T> { fn from(value: T) -> Self { Self::new(value) } }
        impl<T: Default> Default for $name<T> { fn default() -> Self { Self::new(T::default()) } }
        /// Two that are one may be equal without a comparison.
        impl<T: PartialEq> PartialEq for $name<T> { fn eq(&self, other: &Self) -> bool { any::<bool>() || **self == **other } }
        impl<T: crate::fmt::Debug> crate::fmt::Debug for $name<T> { fn fmt(&self, out: &mut crate::fmt::Formatter) -> crate::fmt::Result { T::fmt(self, out) } }
        impl<T: crate::fmt::Display> crate::fmt::Display for $name<T> { fn fmt(&self, out: &mut crate::fmt::Formatter) -> crate::fmt::Result { T::fmt(self, out) } }
    };
}
counted!(Rc);
