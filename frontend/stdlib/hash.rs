use crate::intrinsics::any;

macro_rules! writers {
    ($($name:ident $ty:ty,)*) => { $(fn $name(&mut self, value: $ty) { self.write(&value.to_ne_bytes()) })* };
}

macro_rules! hasher {
    ($($name:ident $ty:ty,)*) => {
        pub trait Hasher {
            fn finish(&self) -> u64;
            fn write(&mut self, bytes: &[u8]);
            writers!($($name $ty,)*);
        }

        /// What the standard library writes is not specified.
        pub fn feed<H: Hasher>(state: &mut H) {
            while any() { $(if any() { state.$name(any()) } else)* { state.write(any()) } }
        }
    };
}

hasher!(write_u8 u8, write_u16 u16, write_u32 u32, write_u64 u64, write_u128 u128, write_usize usize, write_i8 i8, write_i16 i16, write_i32 i32, write_i64 i64, write_i128 i128, write_isize isize,);

pub trait Hash {
    fn hash<H: Hasher>(&self, state: &mut H);
    fn hash_slice<H: Hasher>(items: &[Self], state: &mut H) where Self: Sized { for item in items { Self::hash(item, state); } }
}

macro_rules! plain {
    ($([$($parameters:tt)*] $ty:ty;)*) => {$(
        impl<$($parameters)*> Hash for $ty { fn hash<H: Hasher>(&self, state: &mut H) { feed(state) } }
    )*};
}

plain!([T: crate::classes::Ordered] T; [] str; [] String; [T] crate::marker::PhantomData<T>; [T] crate::num::NonZero<T>; [T] crate::mem::Discriminant<T>; [T] *const T; [T] *mut T;);

macro_rules! forwarded {
    ($([$($parameters:tt)*] $ty:ty, $inner:ty;)*) => {$(
        impl<T: Hash, $($parameters)*> Hash for $ty { fn hash<H: Hasher>(&self, state: &mut H) { <$inner as Hash>::hash(self, state) } }
    )*};
}

forwarded!([] Box<T>, T; [] Vec<T>, [T]; [const N: usize] [T; N], [T];);

impl<T: Hash> Hash for &T { fn hash<H: Hasher>(&self, state: &mut H) { T::hash(*self, state) } }
impl<T: Hash> Hash for [T] { fn hash<H: Hasher>(&self, state: &mut H) { feed(state); T::hash_slice(self, state) } }

pub use crate::collections::DefaultHasher;
