//! The rarer methods of slices, and their iterators.

use crate::cmp::Ordering;
use crate::intrinsics::*;
use crate::ops::{Bound, Range, RangeBounds};
use crate::slice::{equal, exclusive};

pub unsafe fn from_raw_parts<T>(start: *const T, length: usize) -> &[T] { pointer_to_read(with_length(start, length)) }
pub unsafe fn from_raw_parts_mut<T>(start: *mut T, length: usize) -> &mut [T] { pointer_to_change(with_length(start, length)) }
pub fn from_ref<T>(value: &T) -> &[T] { from_raw_parts(value, 1) }
pub fn from_mut<T>(value: &mut T) -> &mut [T] { from_raw_parts_mut(value, 1) }

/// Any part of the slice.
pub(crate) fn any_part<T>(slice: &[T]) -> &[T] {
    let start = between(0, slice.len());
    subslice(slice, start, between(0, exact_sub(slice.len(), start)))
}

macro_rules! shared_and_mutable {
    ($([$($access:tt)?] $lend:expr, $first_chunk:ident $last_chunk:ident $split_first_chunk:ident $split_last_chunk:ident $checked:ident $unchecked:ident
        $as_chunks:ident $as_rchunks:ident $as_array:ident $parts:ident $pointer:ident $range:ident $align_to:ident $kind:tt;)*) => {$(
        impl<T> [T] {
            pub fn $checked(&$($access)? self, middle: usize) -> Option<(&$($access)? [T], &$($access)? [T])> {
                let rest = self.len().checked_sub(middle)?;
                Some(($lend(subslice(self, 0, middle)), $lend(subslice(self, middle, rest))))
            }
            pub unsafe fn $unchecked(&$($access)? self, middle: usize) -> (&$($access)? [T], &$($access)? [T]) { self.$checked(middle).unwrap_unchecked() }
            pub fn $as_array<const N: usize>(&$($access)? self) -> Option<&$($access)? [T; N]> { if self.len() == N { Some(as_array(self)) } else { None } }
            pub fn $first_chunk<const N: usize>(&$($access)? self) -> Option<&$($access)? [T; N]> { Some(self.$split_first_chunk()?.0) }
            pub fn $last_chunk<const N: usize>(&$($access)? self) -> Option<&$($access)? [T; N]> { Some(self.$split_last_chunk()?.1) }
            pub fn $split_first_chunk<const N: usize>(&$($access)? self) -> Option<(&$($access)? [T; N], &$($access)? [T])> {
                let (chunk, rest) = self.$checked(N)?;
                Some((as_array(chunk), rest))
            }
            pub fn $split_last_chunk<const N: usize>(&$($access)? self) -> Option<(&$($access)? [T], &$($access)? [T; N])> {
                let (rest, chunk) = self.$checked(self.len().checked_sub(N)?)?;
                Some((rest, as_array(chunk)))
            }
            pub fn $as_chunks<const N: usize>(&$($access)? self) -> (&$($access)? [[T; N]], &$($access)? [T]) {
                require_ordered(1, N);
                let left = exact_rem(self.len(), N);
                ($parts(self.$pointer() as *$kind [T; N], exact_div(self.len(), N)), $lend(subslice(self, exact_sub(self.len(), left), left)))
            }
            pub fn $as_rchunks<const N: usize>(&$($access)? self) -> (&$($access)? [T], &$($access)? [[T; N]]) {
                require_ordered(1, N);
                let (left, chunks) = self.$unchecked(exact_rem(self.len(), N));
                (left, chunks.$as_chunks().0)
            }
            pub fn $range(&$($access)? self) -> Range<*$kind T> { let start = self.$pointer(); start..start.add(self.len()) }
            pub unsafe fn $align_to<U>(&$($access)? self) -> (&$($access)? [T], &$($access)? [U], &$($access)? [T]) {
                require_valid(is_plain::<T>() && is_plain::<U>() && !holds_uninit::<(T, U)>());
                ($lend(any_part(self)), vouched(self.$pointer() as *$kind U), $lend(any_part(self)))
            }
        }
    )*};
}

/// Any number of elements, behind a function that makes no check.
fn vouched<T>(start: *const T) -> &mut [T] { exclusive(pointer_to_place(with_length(start.byte_add(between(1, 1 << 15)), any_size()))) }

shared_and_mutable! {
    [] crate::convert::identity, first_chunk last_chunk split_first_chunk split_last_chunk split_at_checked split_at_unchecked
        as_chunks as_rchunks as_array from_raw_parts as_ptr as_ptr_range align_to const;
    [mut] exclusive, first_chunk_mut last_chunk_mut split_first_chunk_mut split_last_chunk_mut split_at_mut_checked split_at_mut_unchecked
        as_chunks_mut as_rchunks_mut as_mut_array from_raw_parts_mut as_mut_ptr as_mut_ptr_range align_to_mut mut;
}

impl<T> [T] {
    pub fn split_first_mut(&mut self) -> Option<(&mut T, &mut [T])> { match self { [first, rest @ ..] => Some((first, rest)), _ => None } }
    pub fn split_last_mut(&mut self) -> Option<(&mut T, &mut [T])> { match self { [rest @ .., last] => Some((last, rest)), _ => None } }
    pub fn strip_prefix<P: AsRef<[T]>>(&self, start: &P) -> Option<&[T]> where T: PartialEq {
        let (first, rest) = self.split_at_checked(start.as_ref().len())?;
        if equal(first, start.as_ref()) { Some(rest) } else { None }
    }
    pub fn strip_suffix<P: AsRef<[T]>>(&self, end: &P) -> Option<&[T]> where T: PartialEq {
        let (rest, last) = self.split_at_checked(self.len().checked_sub(end.as_ref().len())?)?;
        if equal(last, end.as_ref()) { Some(rest) } else { None }
    }
    pub fn split_off_first(self: &mut &Self) -> Option<&T> { let (first, rest) = self.split_first()?; *self = rest; Some(first) }
    pub fn split_off_last(self: &mut &Self) -> Option<&T> { let (last, rest) = self.split_last()?; *self = rest; Some(last) }
    pub fn split_off<R: RangeBounds<usize>>(self: &mut &Self, range: R) -> Option<&[T]> {
        let (start, end) = crate::slice::span_of(&range, self.len());
        let is_front = matches!(range.start_bound(), Bound::Unbounded);
        let (front, back) = self.split_at_checked(if is_front { end } else { start })?;
        *self = if is_front { back } else { front };
        Some(if is_front { front } else { back })
    }
    pub fn split_off_mut<R: RangeBounds<usize>>(self: &mut &mut Self, range: R) -> Option<&mut [T]> {
        let mut rest: &[T] = *self;
        let taken = <[T]>::split_off(&mut rest, range)?;
        *self = exclusive(rest);
        Some(exclusive(taken))
    }
    pub fn swap_with_slice(&mut self, other: &mut [T]) {
        require_equal(self.len(), other.len());
        for index in 0..self.len() { crate::mem::swap(element_mut(self, index), element_mut(other, index)); }
    }
    pub fn fill_with<F: FnMut() -> T>(&mut self, mut make: F) { for place in self { *place = make(); } }
    pub fn is_sorted(&self) -> bool where T: PartialOrd { self.iter().is_sorted() }
    pub fn is_sorted_by<F: FnMut(&T, &T) -> bool>(&self, mut test: F) -> bool { self.iter().is_sorted_by(|a, b| test(*a, *b)) }
    pub fn is_sorted_by_key<F: FnMut(&T) -> K, K: PartialOrd>(&self, key: F) -> bool { self.iter().is_sorted_by_key(key) }
    pub fn binary_search_by_key<K: Ord, F: FnMut(&T) -> K>(&self, wanted: &K, mut key: F) -> Result<usize, usize> {
        self.binary_search_by(|item| K::cmp(&key(item), wanted))
    }
    pub fn sort(&mut self) where T: Ord { if is_scalar::<T>() { scramble(self) } else { self.sort_by(T::cmp) } }
    pub fn sort_unstable(&mut self) where T: Ord { self.sort() }
    pub fn sort_by_key<K: Ord, F: FnMut(&T) -> K>(&mut self, mut key: F) { self.sort_by(|a, b| K::cmp(&key(a), &key(b))) }
    pub fn sort_unstable_by_key<K: Ord, F: FnMut(&T) -> K>(&mut self, key: F) { self.sort_by_key(key) }
    pub fn select_nth_unstable(&mut self, index: usize) -> (&mut [T], &mut T, &mut [T]) where T: Ord { self.sort(); self.around(index) }
    pub fn select_nth_unstable_by<F: FnMut(&T, &T) -> Ordering>(&mut self, index: usize, compare: F) -> (&mut [T], &mut T, &mut [T]) {
        self.sort_by(compare);
        self.around(index)
    }
    fn around(&mut self, index: usize) -> (&mut [T], &mut T, &mut [T]) {
        require_below(index, self.len());
        let next = exact_add(index, 1);
        (subslice_mut(self, 0, index), element_mut(self, index), subslice_mut(self, next, exact_sub(self.len(), next)))
    }
    pub fn rchunks(&self, size: usize) -> RChunks<T> { require_ordered(1, size); RChunks(self, size, true) }
    pub fn rchunks_mut(&mut self, size: usize) -> RChunksMut<T> { require_ordered(1, size); RChunksMut(self, size, true) }
    pub fn rchunks_exact(&self, size: usize) -> RChunks<T> { require_ordered(1, size); RChunks(self, size, false) }
    pub fn rchunks_exact_mut(&mut self, size: usize) -> RChunksMut<T> { require_ordered(1, size); RChunksMut(self, size, false) }
}

impl<T, const N: usize> [[T; N]] {
    pub fn as_flattened(&self) -> &[T] { from_raw_parts(self.as_ptr() as *const T, self.len().strict_mul(N)) }
    pub fn as_flattened_mut(&mut self) -> &mut [T] { from_raw_parts_mut(self.as_mut_ptr() as *mut T, self.len().strict_mul(N)) }
}

impl [u8] {
    pub fn is_ascii(&self) -> bool { any() }
    pub fn eq_ignore_ascii_case(&self, other: &[u8]) -> bool { self.len() == other.len() && any() }
    pub fn make_ascii_uppercase(&mut self) { for byte in self { byte.make_ascii_uppercase() } }
    pub fn make_ascii_lowercase(&mut self) { for byte in self { byte.make_ascii_lowercase() } }
    pub fn trim_ascii(&self) -> &[u8] { any_part(self) }
    pub fn trim_ascii_start(&self) -> &[u8] { any_part(self) }
    pub fn trim_ascii_end(&self) -> &[u8] { any_part(self) }
}

macro_rules! from_the_end {
    ($($name:ident $split:ident $chunk:ty, $subslice:ident $($method:ident)*;)*) => {$(
        /// With whether a short chunk is given too.
        pub struct $name<T>($chunk, usize, bool);

        impl<T> Iterator for $name<T> {
            type Item = $chunk;
            fn next(&mut self) -> Option<$chunk> {
                let rest = self.0;
                let size = if rest.len() >= self.1 { self.1 } else if self.2 && rest.len() > 0 { rest.len() } else { return None };
                self.0 = $subslice(rest, 0, exact_sub(rest.len(), size));
                Some($subslice(rest, self.0.len(), size))
            }
        }

        /// It gives any parts, and at most this many more.
        pub struct $split<T, P>($chunk, P, usize);

        impl<T, P: FnMut(&T) -> bool> Iterator for $split<T, P> {
            type Item = $chunk;
            fn next(&mut self) -> Option<$chunk> {
                while !self.0.is_empty() && any() { (self.1)(element(self.0, self.0.any_index())); }
                if self.2 == 0 || any() { return None; }
                self.2 = exact_sub(self.2, 1);
                Some(exclusive(any_part(self.0)))
            }
        }

        impl<T> [T] {
            $(pub fn $method<P: FnMut(&T) -> bool>(self: $chunk, test: P) -> $split<T, P> { $split(self, test, saturating_add(self.len(), 1)) })*
        }
    )*};
}
from_the_end! {
    RChunks Split &[T], subslice split rsplit split_inclusive;
    RChunksMut SplitMut &mut [T], subslice_mut split_mut rsplit_mut split_inclusive_mut;
}

impl<T> [T] {
    pub fn splitn<P: FnMut(&T) -> bool>(&self, count: usize, test: P) -> Split<T, P> { Split(self, test, count) }
    pub fn rsplitn<P: FnMut(&T) -> bool>(&self, count: usize, test: P) -> Split<T, P> { Split(self, test, count) }
    pub fn splitn_mut<P: FnMut(&T) -> bool>(&mut self, count: usize, test: P) -> SplitMut<T, P> { SplitMut(self, test, count) }
    pub fn rsplitn_mut<P: FnMut(&T) -> bool>(&mut self, count: usize, test: P) -> SplitMut<T, P> { SplitMut(self, test, count) }
}

impl<T> RChunks<T> { pub fn remainder(&self) -> &[T] { subslice(self.0, 0, exact_rem(self.0.len(), self.1)) } }
impl<T> RChunksMut<T> { pub fn into_remainder(self) -> &mut [T] { subslice_mut(self.0, 0, exact_rem(self.0.len(), self.1)) } }
