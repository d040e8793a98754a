use crate::classes::Integer;
use crate::intrinsics::*;

#[derive(Clone, Debug, PartialEq, Eq, Default, Hash)]
pub struct Range<T> { pub start: T, pub end: T }

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct RangeInclusive<T> { pub(crate) start: T, pub(crate) end: T, pub(crate) exhausted: bool }

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct RangeFrom<T> { pub start: T }

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct RangeTo<T> { pub end: T }

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct RangeToInclusive<T> { pub end: T }

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct RangeFull;

impl<T: PartialOrd> Range<T> {
    pub fn contains(&self, value: &T) -> bool { self.start <= *value && *value < self.end }
    pub fn is_empty(&self) -> bool { !(self.start < self.end) }
}

impl<T> RangeInclusive<T> {
    pub fn new(start: T, end: T) -> Self { RangeInclusive { start, end, exhausted: false } }
    pub fn into_inner(self) -> (T, T) { (self.start, self.end) }
    pub fn start(&self) -> &T { &self.start }
    pub fn end(&self) -> &T { &self.end }
}

impl<T: PartialOrd> RangeInclusive<T> {
    pub fn contains(&self, value: &T) -> bool {
        self.start <= *value && if self.exhausted { *value < self.end } else { *value <= self.end }
    }
    pub fn is_empty(&self) -> bool { self.exhausted || !(self.start <= self.end) }
}

impl<T: PartialOrd> RangeFrom<T> { pub fn contains(&self, value: &T) -> bool { self.start <= *value } }
impl<T: PartialOrd> RangeTo<T> { pub fn contains(&self, value: &T) -> bool { *value < self.end } }
impl<T: PartialOrd> RangeToInclusive<T> { pub fn contains(&self, value: &T) -> bool { *value <= self.end } }

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Bound<T> { Included(T), Excluded(T), Unbounded }

impl<T> Bound<T> {
    pub fn map<U, F: FnOnce(T) -> U>(self, map: F) -> Bound<U> {
        match self { Bound::Included(value) => Bound::Included(map(value)), Bound::Excluded(value) => Bound::Excluded(map(value)), Bound::Unbounded => Bound::Unbounded }
    }
    pub fn as_ref(&self) -> Bound<&T> {
        match self { Bound::Included(value) => Bound::Included(value), Bound::Excluded(value) => Bound::Excluded(value), Bound::Unbounded => Bound::Unbounded }
    }
}

pub trait RangeBounds<T> {
    fn start_bound(&self) -> Bound<&T>;
    fn end_bound(&self) -> Bound<&T>;
    fn contains<U: PartialOrd<T>>(&self, value: &U) -> bool where T: PartialOrd<U> {
        (match self.start_bound() { Bound::Included(start) => *start <= *value, Bound::Excluded(start) => *start < *value, Bound::Unbounded => true })
            && match self.end_bound() { Bound::Included(end) => *value <= *end, Bound::Excluded(end) => *value < *end, Bound::Unbounded => true }
    }
}

macro_rules! bounded {
    ($($ty:ty, |$range:ident| $start:expr, $end:expr;)*) => {$(
        impl<T> RangeBounds<T> for $ty {
            fn start_bound(&self) -> Bound<&T> { let $range = self; $start }
            fn end_bound(&self) -> Bound<&T> { let $range = self; $end }
        }
    )*};
}

bounded! {
    Range<T>, |range| Bound::Included(&range.start), Bound::Excluded(&range.end);
    RangeInclusive<T>, |range| Bound::Included(&range.start), if range.exhausted { Bound::Excluded(&range.end) } else { Bound::Included(&range.end) };
    RangeFrom<T>, |range| Bound::Included(&range.start), Bound::Unbounded;
    RangeTo<T>, |range| Bound::Unbounded, Bound::Excluded(&range.end);
    RangeToInclusive<T>, |range| Bound::Unbounded, Bound::Included(&range.end);
    RangeFull, |range| Bound::Unbounded, Bound::Unbounded;
    (Bound<T>, Bound<T>), |pair| pair.0.as_ref(), pair.1.as_ref();
}

/// A range counts its items at once, so here the count can overflow on any target.
fn steps<T: Integer>(start: T, end: T) -> usize {
    let (first, last): (i128, i128) = (convert(start), convert(end));
    let count: u128 = if size_of::<T>() <= 8 { convert(exact_sub(last, first)) } else { modular_sub(convert(end), convert(start)) };
    if count > usize::MAX as u128 { panic!() }
    convert(count)
}

fn distance<T: Integer>(start: T, end: T) -> usize {
    if start >= end { return 0; }
    if size_of::<T>() > 8 { return any(); }
    let count: i128 = exact_sub(convert::<T, i128>(end), convert::<T, i128>(start));
    if count > usize::MAX as i128 { usize::MAX } else { convert(count) }
}

impl<T: Integer> Iterator for Range<T> {
    type Item = T;
    fn __promised(&self) -> usize { distance(self.start, self.end) }
    fn next(&mut self) -> Option<T> {
        let value = self.start;
        if value < self.end { self.start = exact_add(value, 1); Some(value) } else { None }
    }
    fn __is_spent(&self) -> bool { self.start >= self.end }
    fn count(self) -> usize { if self.start < self.end { steps(self.start, self.end) } else { 0 } }
    fn nth(&mut self, skipped: usize) -> Option<T> {
        self.start = if fits_add(self.start, skipped) { exact_add(self.start, skipped) } else { self.end };
        if self.start > self.end { self.start = self.end; }
        self.next()
    }
}

impl<T: Integer> DoubleEndedIterator for Range<T> {
    fn next_back(&mut self) -> Option<T> {
        if self.start < self.end { self.end = exact_sub(self.end, 1); Some(self.end) } else { None }
    }
}

impl<T: Integer> ExactSizeIterator for Range<T> {
    fn len(&self) -> usize { if self.start < self.end { modular_sub(convert(self.end), convert(self.start)) } else { 0 } }
}

impl<T: Integer> Iterator for RangeInclusive<T> {
    type Item = T;
    fn __promised(&self) -> usize { saturating_add(distance(self.start, self.end), 1) }
    fn next(&mut self) -> Option<T> {
        let value = self.start;
        if self.exhausted || value > self.end { return None; }
        if value < self.end { self.start = exact_add(value, 1); return Some(value); }
        self.exhausted = true;
        Some(value)
    }
    fn count(self) -> usize { if self.exhausted || self.start > self.end { 0 } else { steps(self.start, self.end) + 1 } }
}

impl<T: Integer> DoubleEndedIterator for RangeInclusive<T> {
    fn next_back(&mut self) -> Option<T> {
        let value = self.end;
        if self.exhausted || self.start > value { return None; }
        if self.start < value { self.end = exact_sub(value, 1); return Some(value); }
        self.exhausted = true;
        Some(value)
    }
}

impl<T: Integer> Iterator for RangeFrom<T> {
    type Item = T;
    fn __promised(&self) -> usize { usize::MAX }
    fn next(&mut self) -> Option<T> {
        let value = self.start;
        self.start = value + convert::<u8, T>(1);
        Some(value)
    }
}

impl<T: Clone> Bound<&T> { pub fn cloned(self) -> Bound<T> { self.map(T::clone) } }

impl<T: Integer> ExactSizeIterator for RangeInclusive<T> { fn len(&self) -> usize { self.clone().count() } }
