//! A vector holds its elements in place. Running out of memory is not modelled.

use crate::intrinsics::{self as raw, *};
use crate::ops::{Deref, DerefMut, Range};

pub struct Vec<T> { pub(crate) data: [T] }

pub fn from_array<T, const N: usize>(items: [T; N]) -> Vec<T> { Vec { data: retype(items) } }

pub fn from_elem<T: Clone>(value: T, count: usize) -> Vec<T> {
    let mut items = Vec::new();
    items.resize(count, value);
    items
}

/// A request for more than `isize::MAX` bytes panics. With a count of half the width, one element would fill the stack.
pub(crate) fn require_capacity<T>(count: usize) {
    const HALF_WIDE: usize = usize::MAX >> (usize::BITS / 2);
    if count > HALF_WIDE { require_ordered(saturating_mul(count, raw::size_of::<T>()), isize::MAX as usize) }
}

impl<T> Vec<T> {
    pub fn new() -> Self { from_array([]) }
    pub fn with_capacity(count: usize) -> Self { require_capacity::<T>(count); Self::new() }
    pub fn reserve(&mut self, more: usize) { assert!(fits_add(self.len(), more)); require_capacity::<T>(saturating_add(self.len(), more)) }
    pub fn capacity(&self) -> usize { between(self.len(), usize::MAX) }
    pub fn shrink_to_fit(&mut self) {}
    pub fn len(&self) -> usize { length(&self.data) }
    pub fn is_empty(&self) -> bool { self.len() == 0 }
    pub fn as_slice(&self) -> &[T] { &self.data }
    pub fn as_mut_slice(&mut self) -> &mut [T] { &mut self.data }
    pub fn into_boxed_slice(self) -> Box<[T]> { Box::new(self.data) }
    /// Elements of no size never fill the heap, so only their count can overflow.
    fn require_room(&self, more: usize) { if is_zero_sized::<T>() { require_ordered(more, exact_sub(usize::MAX, self.len())) } }
    pub fn push(&mut self, value: T) { self.require_room(1); raw::push(&self.data, value) }
    pub fn pop(&mut self) -> Option<T> {
        let last = self.len().checked_sub(1)?;
        let value = read(element(&self.data, last));
        shrink(&self.data, last);
        Some(value)
    }
    pub fn insert(&mut self, index: usize, value: T) { require_within(index, self.len()); self.push(value); scramble(&self.data) }
    pub fn remove(&mut self, index: usize) -> T {
        require_below(index, self.len());
        let value = read(element(&self.data, index));
        scramble(&self.data);
        shrink(&self.data, exact_sub(self.len(), 1));
        value
    }
    pub fn swap_remove(&mut self, index: usize) -> T { self.remove(index) }
    pub fn truncate(&mut self, count: usize) {
        if count > self.len() { return; }
        drop_in_place(subslice(&self.data, count, exact_sub(self.len(), count)));
        shrink(&self.data, count)
    }
    pub fn clear(&mut self) { self.truncate(0) }
    pub fn resize(&mut self, count: usize, filler: T) where T: Clone {
        if count <= self.len() { return self.truncate(count); }
        require_capacity::<T>(count);
        let mut sample = filler;
        // Each new element is the filler or one of its clones.
        let original = read(&sample);
        while any() { write(&sample, original.clone()); }
        forget(original);
        raw::resize(&self.data, count, sample)
    }
    pub fn extend_from_slice(&mut self, more: &[T]) where T: Clone {
        self.require_room(more.len());
        let count = exact_add(self.len(), more.len());
        for item in more { self.push(T::clone(item)); }
        shrink(&self.data, count)
    }
    pub fn resize_with<F: FnMut() -> T>(&mut self, count: usize, mut make: F) {
        require_capacity::<T>(count);
        self.truncate(count);
        while self.len() < count { self.push(make()); }
    }
    pub fn drain<R: crate::ops::RangeBounds<usize>>(&mut self, range: R) -> Drain<T> {
        let (start, end) = crate::slice::span_of(&range, self.len());
        require_within(start, end);
        let rest = self.split_off(end);
        let taken = self.split_off(start);
        Drain { taken: taken.into_iter(), rest, source: self }
    }
    pub fn split_off(&mut self, at: usize) -> Self {
        require_within(at, self.len());
        let tail = Vec { data: read(subslice(&self.data, at, exact_sub(self.len(), at))) };
        shrink(&self.data, at);
        tail
    }
    pub fn retain_mut<F: FnMut(&mut T) -> bool>(&mut self, mut keep: F) { for mut item in crate::mem::take(self) { if keep(&mut item) { self.push(item); } } }
    pub fn dedup(&mut self) where T: PartialEq {
        for item in crate::mem::take(self) { if !self.last().is_some_and(|last| item == *last) { self.push(item); } }
    }
    pub fn append(&mut self, other: &mut Self) { self.extend(crate::mem::take(other)) }
    pub fn retain<F: FnMut(&T) -> bool>(&mut self, mut keep: F) {
        for item in crate::mem::take(self) { if keep(&item) { self.push(item); } }
    }
}

impl<T> Deref for Vec<T> { type Target = [T]; fn deref(&self) -> &[T] { &self.data } }
impl<T> DerefMut for Vec<T> { fn deref_mut(&mut self) -> &mut [T] { &mut self.data } }
impl<T> Default for Vec<T> { fn default() -> Self { Self::new() } }
impl<T: Clone> Clone for Vec<T> { fn clone(&self) -> Self { self.data.to_vec() } }
impl<T, const N: usize> From<[T; N]> for Vec<T> { fn from(items: [T; N]) -> Self { from_array(items) } }
impl<T: Clone> From<&[T]> for Vec<T> { fn from(items: &[T]) -> Self { items.to_vec() } }

/// Room is made for all that the iterator promises once it has given an item, or sometimes before.
fn push_all<T, I: Iterator<Item = T>>(all: &mut Vec<T>, mut items: I) {
    if any() { require_capacity::<T>(items.__promised()); }
    while let Some(item) = items.next() {
        if any() { require_capacity::<T>(items.__promised()); }
        all.push(item);
    }
}

impl<T> Extend<T> for Vec<T> { fn extend<I: IntoIterator<Item = T>>(&mut self, items: I) { push_all(self, items.into_iter()) } }
impl<T: Copy> Extend<&T> for Vec<T> { fn extend<I: IntoIterator<Item = &T>>(&mut self, items: I) { push_all(self, items.into_iter().copied()) } }

impl<T> FromIterator<T> for Vec<T> {
    fn from_iter<I: IntoIterator<Item = T>>(items: I) -> Self {
        let mut all = Vec::new();
        push_all(&mut all, items.into_iter());
        all
    }
}

pub struct IntoIter<T>(Range<usize>, Vec<T>);

impl<T> IntoIterator for Vec<T> {
    type Item = T;
    type IntoIter = IntoIter<T>;
    fn into_iter(self) -> IntoIter<T> { IntoIter(0..self.len(), self) }
}

impl<T> Iterator for IntoIter<T> {
    type Item = T;
    fn next(&mut self) -> Option<T> { Some(read(element(&self.1.data, self.0.next()?))) }
    fn __is_spent(&self) -> bool { self.0.__is_spent() }
}

impl<T> DoubleEndedIterator for IntoIter<T> { fn next_back(&mut self) -> Option<T> { Some(read(element(&self.1.data, self.0.next_back()?))) } }
impl<T> ExactSizeIterator for IntoIter<T> { fn len(&self) -> usize { self.0.len() } }

/// The items after the range return as it is dropped, and are lost if it never is.
pub struct Drain<T> { taken: IntoIter<T>, rest: Vec<T>, source: &mut Vec<T> }

impl<T> Iterator for Drain<T> {
    type Item = T;
    fn next(&mut self) -> Option<T> { self.taken.next() }
    fn __is_spent(&self) -> bool { self.taken.__is_spent() }
}

impl<T> DoubleEndedIterator for Drain<T> { fn next_back(&mut self) -> Option<T> { self.taken.next_back() } }
impl<T> ExactSizeIterator for Drain<T> { fn len(&self) -> usize { self.taken.len() } }
impl<T> Drop for Drain<T> { fn drop(&mut self) { self.source.append(&mut self.rest) } }

/// The front end calls this to drop an `IntoIter`, whose items that are gone must not be dropped again.
pub(crate) fn drop_rest<T>(items: &mut IntoIter<T>) { drop_in_place(subslice(&items.1.data, items.0.start, items.0.len())) }

impl<T: Clone> Clone for IntoIter<T> { fn clone(&self) -> Self { subslice(&self.1.data, self.0.start, self.0.len()).to_vec().into_iter() } }
impl From<&str> for Vec<u8> { fn from(text: &str) -> Self { text.as_bytes().to_vec() } }
