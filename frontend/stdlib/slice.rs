use crate::cmp::Ordering;
use crate::intrinsics::*;
use crate::ops::*;

pub use crate::more_slices::*;
pub use crate::slice_iter::*;

/// What a slice can be indexed by. `demand` makes the checks that `allows` answers.
pub trait SliceIndex<S> {
    type Output;
    fn allows(&self, length: usize) -> bool;
    fn demand(&self, length: usize);
    fn part(self, slice: &S) -> &Self::Output;
    /// For an index of unknown type the call is unknown, and must be lent what it can change.
    fn part_mut(self, slice: &mut S) -> &mut Self::Output;
}

impl<T> SliceIndex<[T]> for usize {
    type Output = T;
    fn allows(&self, length: usize) -> bool { *self < length }
    fn demand(&self, length: usize) { require_below(*self, length) }
    fn part(self, slice: &[T]) -> &T { element(slice, self) }
    fn part_mut(self, slice: &mut [T]) -> &mut T { exclusive(element(slice, self)) }
}

/// A range as its start and end. An inclusive end that cannot be passed becomes one that is out of bounds.
pub(crate) trait Span {
    fn span(&self, length: usize) -> (usize, usize);
}

impl Span for Range<usize> { fn span(&self, _: usize) -> (usize, usize) { (self.start, self.end) } }
impl Span for RangeFrom<usize> { fn span(&self, length: usize) -> (usize, usize) { (self.start, length) } }
impl Span for RangeTo<usize> { fn span(&self, _: usize) -> (usize, usize) { (0, self.end) } }
impl Span for RangeFull { fn span(&self, length: usize) -> (usize, usize) { (0, length) } }
impl Span for RangeToInclusive<usize> { fn span(&self, _: usize) -> (usize, usize) { (0, saturating_add(self.end, 1)) } }
impl Span for RangeInclusive<usize> {
    fn span(&self, _: usize) -> (usize, usize) {
        let end = saturating_add(self.end, 1);
        (if self.exhausted { end } else { self.start }, end)
    }
}

macro_rules! range_indices {
    ($($range:ty)*) => {$(
        impl<T> SliceIndex<[T]> for $range {
            type Output = [T];
            fn allows(&self, length: usize) -> bool { let (start, end) = self.span(length); start <= end && end <= length }
            fn demand(&self, length: usize) { let (start, end) = self.span(length); require_within(start, end); require_within(end, length) }
            fn part(self, slice: &[T]) -> &[T] { let (start, end) = self.span(slice.len()); subslice(slice, start, exact_sub(end, start)) }
            fn part_mut(self, slice: &mut [T]) -> &mut [T] { exclusive(<Self as SliceIndex<[T]>>::part(self, slice)) }
        }
    )*};
}

range_indices!(Range<usize> RangeFrom<usize> RangeTo<usize> RangeFull RangeToInclusive<usize> RangeInclusive<usize>);

macro_rules! indexable {
    ($([$($parameters:tt)*] $ty:ty;)*) => {$(
        impl<T, I: SliceIndex<[T]>, $($parameters)*> Index<I> for $ty {
            type Output = I::Output;
            fn index(&self, index: I) -> &I::Output { let slice: &[T] = self; index.demand(slice.len()); index.part(slice) }
        }
        impl<T, I: SliceIndex<[T]>, $($parameters)*> IndexMut<I> for $ty {
            fn index_mut(&mut self, index: I) -> &mut I::Output { let slice: &mut [T] = self; index.demand(slice.len()); index.part_mut(slice) }
        }
        impl<T, $($parameters)*> AsRef<[T]> for $ty { fn as_ref(&self) -> &[T] { self } }
        impl<T, $($parameters)*> AsMut<[T]> for $ty { fn as_mut(&mut self) -> &mut [T] { self } }
        impl<T, $($parameters)*> IntoIterator for &$ty { type Item = &T; type IntoIter = Iter<T>; fn into_iter(self) -> Iter<T> { <[T]>::iter(self) } }
        impl<T, $($parameters)*> IntoIterator for &mut $ty { type Item = &mut T; type IntoIter = IterMut<T>; fn into_iter(self) -> IterMut<T> { <[T]>::iter_mut(self) } }
        impl<T: Eq, $($parameters)*> Eq for $ty {}
        impl<T: PartialOrd, $($parameters)*> PartialOrd for $ty {
            fn partial_cmp(&self, other: &Self) -> Option<Ordering> { Iterator::partial_cmp(<[T]>::iter(self), <[T]>::iter(other)) }
        }
        impl<T: Ord, $($parameters)*> Ord for $ty { fn cmp(&self, other: &Self) -> Ordering { Iterator::cmp(<[T]>::iter(self), <[T]>::iter(other)) } }
    )*};
}

indexable!([] [T]; [const N: usize] [T; N]; [] Vec<T>;);

pub(crate) fn equal<A: PartialEq<B>, B>(a: &[A], b: &[B]) -> bool {
    if a.len() != b.len() { return false; }
    for index in 0..a.len() { if *element(a, index) != *element(b, index) { return false; } }
    true
}

macro_rules! comparable {
    ($([$($parameters:tt)*] $left:ty, $right:ty, ($($left_deref:tt)*) ($($right_deref:tt)*);)*) => {$(
        impl<A: PartialEq<B>, B, $($parameters)*> PartialEq<$right> for $left {
            fn eq(&self, other: &$right) -> bool { equal::<A, B>($($left_deref)* self, $($right_deref)* other) }
        }
    )*};
}

comparable! {
    [] [A], [B], () ();
    [] Vec<A>, Vec<B>, () ();
    [] Vec<A>, [B], () ();
    [] Vec<A>, &[B], () (*);
    [] [A], Vec<B>, () ();
    [] &[A], Vec<B>, (*) ();
    [const N: usize] [A; N], [B; N], () ();
    [const N: usize] [A; N], [B], () ();
    [const N: usize] [A], [B; N], () ();
    [const N: usize] [A; N], &[B], () (*);
    [const N: usize] &[A], [B; N], (*) ();
    [const N: usize] Vec<A>, [B; N], () ();
    [const N: usize] Vec<A>, &[B; N], () (*);
    [const N: usize] [A; N], &mut [B], () (*);
    [const N: usize] &mut [A], [B; N], (*) ();
    [] Vec<A>, &mut [B], () (*);
}

unsafe fn demand_unchecked<T, I: SliceIndex<[T]>>(index: &I, length: usize) {
    if is_vouched_for() { assume(index.allows(length)) } else { index.demand(length) }
}

pub(crate) fn exclusive<T>(shared: &T) -> &mut T { &mut *shared }

impl<T> [T] {
    pub fn len(&self) -> usize { length(self) }
    pub fn is_empty(&self) -> bool { length(self) == 0 }
    pub fn as_ptr(&self) -> *const T { self as *const [T] as *const T }
    pub fn as_mut_ptr(&mut self) -> *mut T { self as *mut [T] as *mut T }
    pub fn get<I: SliceIndex<[T]>>(&self, index: I) -> Option<&I::Output> { if index.allows(self.len()) { Some(index.part(self)) } else { None } }
    pub fn get_mut<I: SliceIndex<[T]>>(&mut self, index: I) -> Option<&mut I::Output> { if index.allows(self.len()) { Some(index.part_mut(self)) } else { None } }
    pub unsafe fn get_unchecked<I: SliceIndex<[T]>>(&self, index: I) -> &I::Output { demand_unchecked::<T, I>(&index, self.len()); index.part(self) }
    pub unsafe fn get_unchecked_mut<I: SliceIndex<[T]>>(&mut self, index: I) -> &mut I::Output { demand_unchecked::<T, I>(&index, self.len()); index.part_mut(self) }
    pub fn first(&self) -> Option<&T> { self.get(0usize) }
    pub fn first_mut(&mut self) -> Option<&mut T> { self.get_mut(0usize) }
    pub fn last(&self) -> Option<&T> { Some(element(self, self.len().checked_sub(1)?)) }
    pub fn last_mut(&mut self) -> Option<&mut T> { Some(exclusive(self.last()?)) }
    pub fn split_first(&self) -> Option<(&T, &[T])> { match self { [first, rest @ ..] => Some((first, rest)), _ => None } }
    pub fn split_last(&self) -> Option<(&T, &[T])> { match self { [rest @ .., last] => Some((last, rest)), _ => None } }
    pub fn split_at(&self, middle: usize) -> (&[T], &[T]) {
        require_within(middle, self.len());
        (subslice(self, 0, middle), subslice(self, middle, exact_sub(self.len(), middle)))
    }
    pub fn split_at_mut(&mut self, middle: usize) -> (&mut [T], &mut [T]) { let (a, b) = self.split_at(middle); (exclusive(a), exclusive(b)) }

    pub fn iter(&self) -> Iter<T> { Iter(self, 0..self.len()) }
    pub fn iter_mut(&mut self) -> IterMut<T> { IterMut(self, 0..self.len()) }
    pub fn windows(&self, size: usize) -> Windows<T> { require_ordered(1, size); Windows(self, size) }
    pub fn chunks(&self, size: usize) -> Chunks<T> { require_ordered(1, size); Chunks(self, size) }
    pub fn chunks_mut(&mut self, size: usize) -> ChunksMut<T> { require_ordered(1, size); ChunksMut(self, size) }
    pub fn chunks_exact(&self, size: usize) -> ChunksExact<T> { require_ordered(1, size); ChunksExact(self, size) }
    pub fn chunks_exact_mut(&mut self, size: usize) -> ChunksExactMut<T> { require_ordered(1, size); ChunksExactMut(self, size) }

    pub fn contains(&self, wanted: &T) -> bool where T: PartialEq { self.iter().any(|item| *item == *wanted) }
    pub fn starts_with(&self, start: &[T]) -> bool where T: PartialEq { start.len() <= self.len() && equal(start, subslice(self, 0, start.len())) }
    pub fn ends_with(&self, end: &[T]) -> bool where T: PartialEq {
        end.len() <= self.len() && equal(end, subslice(self, exact_sub(self.len(), end.len()), end.len()))
    }
    pub fn binary_search(&self, wanted: &T) -> Result<usize, usize> where T: Ord { self.binary_search_by(|item| T::cmp(item, wanted)) }
    pub fn binary_search_by<F: FnMut(&T) -> Ordering>(&self, mut compare: F) -> Result<usize, usize> {
        while !self.is_empty() && any() { compare(element(self, self.any_index())); }
        if !self.is_empty() && any() { Ok(self.any_index()) } else { Err(between(0, self.len())) }
    }
    pub fn partition_point<F: FnMut(&T) -> bool>(&self, mut test: F) -> usize {
        while !self.is_empty() && any() { test(element(self, self.any_index())); }
        between(0, self.len())
    }
    pub(crate) fn any_index(&self) -> usize { between(0, exact_sub(self.len(), 1)) }

    pub fn swap(&mut self, a: usize, b: usize) {
        require_below(a, self.len());
        require_below(b, self.len());
        crate::mem::swap(element_mut(self, a), element_mut(self, b))
    }
    /// It may panic when the order is not total, which gca cannot tell. A short slice is sorted by
    /// insertion, which never does.
    pub fn sort_by<F: FnMut(&T, &T) -> Ordering>(&mut self, mut compare: F) {
        while self.len() > 1 && any() { compare(element(self, self.any_index()), element(self, self.any_index())); assert!(self.len() <= 20 || any::<bool>()); }
        scramble(self)
    }
    pub fn sort_unstable_by<F: FnMut(&T, &T) -> Ordering>(&mut self, compare: F) { self.sort_by(compare) }
    pub fn reverse(&mut self) { scramble(self) }
    pub fn rotate_left(&mut self, by: usize) { require_within(by, self.len()); scramble(self) }
    pub fn rotate_right(&mut self, by: usize) { self.rotate_left(by) }
    pub fn fill(&mut self, value: T) where T: Clone {
        let Some(last) = self.len().checked_sub(1) else { return };
        for index in 0..last { element_mut(self, index).clone_from(&value); }
        *element_mut(self, last) = value;
    }
    pub fn copy_from_slice(&mut self, source: &[T]) {
        require_equal(self.len(), source.len());
        for index in 0..self.len() { write(element(self, index), read(element(source, index))); }
    }
    pub fn clone_from_slice(&mut self, source: &[T]) where T: Clone {
        require_equal(self.len(), source.len());
        for index in 0..self.len() { element_mut(self, index).clone_from(element(source, index)); }
    }
    pub fn copy_within<R: RangeBounds<usize>>(&mut self, source: R, target: usize) {
        let (start, end) = span_of(&source, self.len());
        require_within(start, end);
        require_within(end, self.len());
        require_within(target, exact_sub(self.len(), exact_sub(end, start)));
        scramble(self)
    }

    pub fn to_vec(&self) -> Vec<T> where T: Clone {
        let mut copy = Vec::new();
        copy.extend_from_slice(self);
        copy
    }
}

pub(crate) fn span_of<R: RangeBounds<usize>>(range: &R, length: usize) -> (usize, usize) {
    let start = match range.start_bound() { Bound::Included(start) => *start, Bound::Excluded(start) => saturating_add(*start, 1), Bound::Unbounded => 0 };
    (start, match range.end_bound() { Bound::Included(end) => saturating_add(*end, 1), Bound::Excluded(end) => *end, Bound::Unbounded => length })
}
