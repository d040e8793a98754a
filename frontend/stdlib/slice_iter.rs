use crate::intrinsics::*;
use crate::ops::Range;

pub struct Iter<T>(pub(crate) &[T], pub(crate) Range<usize>);
pub struct IterMut<T>(pub(crate) &mut [T], pub(crate) Range<usize>);

impl<T> Clone for Iter<T> { fn clone(&self) -> Self { *self } }

impl<T> Iter<T> {
    pub fn as_slice(&self) -> &[T] { subslice(self.0, self.1.start, self.len()) }
}

macro_rules! by_element {
    ($($name:ident $item:ty, $element:ident;)*) => {$(
        impl<T> Iterator for $name<T> {
            type Item = $item;
            fn next(&mut self) -> Option<$item> { match self.1.next() { Some(index) => Some($element(self.0, index)), None => None } }
            fn __is_spent(&self) -> bool { self.1.__is_spent() }
            fn nth(&mut self, skipped: usize) -> Option<$item> { Some($element(self.0, self.1.nth(skipped)?)) }
        }
        impl<T> DoubleEndedIterator for $name<T> { fn next_back(&mut self) -> Option<$item> { Some($element(self.0, self.1.next_back()?)) } }
        impl<T> ExactSizeIterator for $name<T> { fn len(&self) -> usize { self.1.len() } }
    )*};
}

by_element!(Iter &T, element; IterMut &mut T, element_mut;);

pub struct Windows<T>(pub(crate) &[T], pub(crate) usize);

impl<T> Iterator for Windows<T> {
    type Item = &[T];
    fn next(&mut self) -> Option<&[T]> {
        let rest = self.0;
        if rest.len() < self.1 { return None; }
        self.0 = subslice(rest, 1, exact_sub(rest.len(), 1));
        Some(subslice(rest, 0, self.1))
    }
}

macro_rules! by_chunk {
    ($($name:ident $chunk:ty, $subslice:ident $keeps_short:literal;)*) => {$(
        pub struct $name<T>(pub(crate) $chunk, pub(crate) usize);

        impl<T> ExactSizeIterator for $name<T> {
            fn len(&self) -> usize { exact_add(exact_div(self.0.len(), self.1), ($keeps_short && exact_rem(self.0.len(), self.1) > 0) as usize) }
        }

        impl<T> Iterator for $name<T> {
            type Item = $chunk;
            fn next(&mut self) -> Option<$chunk> {
                let rest = self.0;
                let size = if rest.len() >= self.1 { self.1 } else if $keeps_short && rest.len() > 0 { rest.len() } else { return None };
                self.0 = $subslice(rest, size, exact_sub(rest.len(), size));
                Some($subslice(rest, 0, size))
            }
        }
    )*};
}

by_chunk! {
    Chunks &[T], subslice true;
    ChunksMut &mut [T], subslice_mut true;
    ChunksExact &[T], subslice false;
    ChunksExactMut &mut [T], subslice_mut false;
}

impl<T> ChunksExact<T> {
    pub fn remainder(&self) -> &[T] {
        let size = exact_rem(self.0.len(), self.1);
        subslice(self.0, exact_sub(self.0.len(), size), size)
    }
}

impl<T> ChunksExactMut<T> { pub fn into_remainder(self) -> &mut [T] { crate::slice::exclusive(ChunksExact(self.0, self.1).remainder()) } }
impl<T> IterMut<T> { pub fn into_slice(self) -> &mut [T] { subslice_mut(self.0, self.1.start, self.len()) } }
impl<T> Clone for Chunks<T> { fn clone(&self) -> Self { *self } }
impl<T> Clone for ChunksExact<T> { fn clone(&self) -> Self { *self } }
impl<T> Clone for Windows<T> { fn clone(&self) -> Self { *self } }
