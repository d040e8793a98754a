use crate::cmp::Ordering::{self, Equal};
use crate::fmt;
use crate::hash::{Hash, Hasher};

macro_rules! tuples {
    ($(($($name:ident $index:tt)*))*) => {$(
        impl<$($name: Copy),*> Copy for ($($name,)*) {}
        impl<$($name: Eq),*> Eq for ($($name,)*) {}
        impl<$($name: Clone),*> Clone for ($($name,)*) { fn clone(&self) -> Self { ($($name::clone(&self.$index),)*) } }
        impl<$($name: Default),*> Default for ($($name,)*) { fn default() -> Self { ($($name::default(),)*) } }
        impl<$($name: fmt::Debug),*> fmt::Debug for ($($name,)*) { fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result { fmt::DebugTuple::of(out) $(.field(&self.$index))* .finish() } }
        impl<$($name: Hash),*> Hash for ($($name,)*) { fn hash<S: Hasher>(&self, state: &mut S) { $($name::hash(&self.$index, state);)* } }
        impl<$($name: PartialEq),*> PartialEq for ($($name,)*) { fn eq(&self, other: &Self) -> bool { $(self.$index == other.$index &&)* true } }
        impl<$($name: PartialOrd),*> PartialOrd for ($($name,)*) {
            fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
                $(match $name::partial_cmp(&self.$index, &other.$index) { Some(Equal) => {} order => return order })*
                Some(Equal)
            }
        }
        impl<$($name: Ord),*> Ord for ($($name,)*) {
            fn cmp(&self, other: &Self) -> Ordering {
                $(match $name::cmp(&self.$index, &other.$index) { Equal => {} order => return order })*
                Equal
            }
        }
    )*};
}

tuples!(() (A 0) (A 0 B 1) (A 0 B 1 C 2) (A 0 B 1 C 2 D 3) (A 0 B 1 C 2 D 3 E 4) (A 0 B 1 C 2 D 3 E 4 F 5)
    (A 0 B 1 C 2 D 3 E 4 F 5 G 6) (A 0 B 1 C 2 D 3 E 4 F 5 G 6 H 7));
