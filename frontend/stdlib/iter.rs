use crate::classes::Number;
use crate::cmp::Ordering;
use crate::intrinsics::*;
use crate::ops::{ControlFlow, FromResidual, Try};

pub use crate::adaptors::*;
pub use crate::more_adaptors::*;

pub trait Iterator {
    type Item;
    fn next(&mut self) -> Option<Self::Item>;

    /// Not in the real trait. Whether `next` may be known to give nothing without being called.
    fn __is_spent(&self) -> bool { any() }
    fn __attempt(&mut self) -> __Attempt<Self::Item> { match self.next() { Some(item) => __Attempt::Found(item), None => __Attempt::Ended } }
    /// Whether it may have items to skip, and none after them.
    fn __may_skip_all(&self) -> bool { false }
    /// No less than the lower bound of `size_hint`, unless that counts items which are in memory already.
    fn __promised(&self) -> usize { if is_standard::<Self>() { 0 } else { self.size_hint().0 } }
    fn size_hint(&self) -> (usize, Option<usize>) { if is_standard::<Self>() { any() } else { (0, None) } }
    fn nth(&mut self, skipped: usize) -> Option<Self::Item> {
        for _ in 0..skipped { self.next()?; }
        self.next()
    }

    fn by_ref(&mut self) -> &mut Self where Self: Sized { self }
    fn map<B, F: FnMut(Self::Item) -> B>(self, map: F) -> Map<Self, F> where Self: Sized { Map(self, map) }
    fn filter<F: FnMut(&Self::Item) -> bool>(self, test: F) -> Filter<Self, F> where Self: Sized { Filter(self, test) }
    fn filter_map<B, F: FnMut(Self::Item) -> Option<B>>(self, map: F) -> FilterMap<Self, F> where Self: Sized { FilterMap(self, map) }
    fn take_while<F: FnMut(&Self::Item) -> bool>(self, test: F) -> TakeWhile<Self, F> where Self: Sized { TakeWhile(self, test, false) }
    fn skip_while<F: FnMut(&Self::Item) -> bool>(self, test: F) -> SkipWhile<Self, F> where Self: Sized { SkipWhile(self, test, false) }
    fn flat_map<U: IntoIterator, F: FnMut(Self::Item) -> U>(self, map: F) -> Flatten<Map<Self, F>> where Self: Sized { Flatten(Map(self, map), None, false) }
    fn flatten(self) -> Flatten<Self> where Self: Sized, Self::Item: IntoIterator { Flatten(self, None, false) }
    fn enumerate(self) -> Enumerate<Self> where Self: Sized { Enumerate(self, 0) }
    fn zip<U: IntoIterator>(self, other: U) -> Zip<Self, U::IntoIter> where Self: Sized { Zip(self, other.into_iter()) }
    fn chain<U: IntoIterator<Item = Self::Item>>(self, other: U) -> Chain<Self, U::IntoIter> where Self: Sized { Chain(Some(self), other.into_iter()) }
    fn take(self, count: usize) -> Take<Self> where Self: Sized { Take(self, 0, count) }
    fn skip(self, count: usize) -> Skip<Self> where Self: Sized { Skip(self, count) }
    fn step_by(self, step: usize) -> StepBy<Self> where Self: Sized { require_ordered(1, step); StepBy(self, 0, exact_sub(step, 1)) }
    fn rev(self) -> Rev<Self> where Self: Sized { Rev(self) }
    fn peekable(self) -> Peekable<Self> where Self: Sized { Peekable(self, None) }
    fn copied<T>(self) -> Copied<Self> where Self: Sized + Iterator<Item = &T> { Copied(self) }
    fn cloned<T>(self) -> Cloned<Self> where Self: Sized + Iterator<Item = &T> { Cloned(self) }

    fn map_while<B, F: FnMut(Self::Item) -> Option<B>>(self, map: F) -> MapWhile<Self, F> where Self: Sized { MapWhile(self, map) }
    fn scan<S, B, F: FnMut(&mut S, Self::Item) -> Option<B>>(self, state: S, step: F) -> Scan<Self, S, F> where Self: Sized { Scan(self, state, step) }
    fn inspect<F: FnMut(&Self::Item)>(self, visit: F) -> Inspect<Self, F> where Self: Sized { Inspect(self, visit) }
    fn fuse(self) -> Fuse<Self> where Self: Sized { Fuse(Some(self)) }
    fn cycle(self) -> Cycle<Self> where Self: Sized + Clone { Cycle(self.clone(), self) }
    fn unzip<A, B, FromA: Default + Extend<A>, FromB: Default + Extend<B>>(self) -> (FromA, FromB) where Self: Sized + Iterator<Item = (A, B)> {
        let mut both: (FromA, FromB) = Default::default();
        both.extend(self);
        both
    }
    fn partition<B: Default + Extend<Self::Item>, F: FnMut(&Self::Item) -> bool>(mut self, mut test: F) -> (B, B) where Self: Sized {
        let mut both = (B::default(), B::default());
        while let Some(item) = self.next() { (if test(&item) { &mut both.0 } else { &mut both.1 }).extend(Some(item)); }
        both
    }
    fn try_for_each<F: FnMut(Self::Item) -> R, R: Try<Output = ()> + FromResidual<R::Residual>>(&mut self, mut visit: F) -> R where Self: Sized {
        self.try_fold((), |(), item| visit(item))
    }
    fn rposition<F: FnMut(Self::Item) -> bool>(&mut self, mut test: F) -> Option<usize> where Self: Sized + ExactSizeIterator + DoubleEndedIterator {
        let mut index = self.len();
        loop {
            let item = self.next_back()?;
            index = if is_standard::<Self>() { exact_sub(index, 1) } else { index - 1 };
            if test(item) { return Some(index); }
        }
    }
    fn partial_cmp<I: IntoIterator>(self, other: I) -> Option<Ordering> where Self: Sized, Self::Item: PartialOrd<I::Item> {
        compare(self, other.into_iter(), |a, b| PartialOrd::partial_cmp(&a, &b))
    }
    fn cmp<I: IntoIterator<Item = Self::Item>>(self, other: I) -> Ordering where Self: Sized, Self::Item: Ord {
        compare(self, other.into_iter(), |a, b| Some(Ord::cmp(&a, &b))).unwrap_or(Ordering::Equal)
    }
    /// Where the lengths are known to differ, the real one compares nothing.
    fn eq<I: IntoIterator>(self, other: I) -> bool where Self: Sized, Self::Item: PartialEq<I::Item> {
        any::<bool>() && compare(self, other.into_iter(), |a, b| if a == b { Some(Ordering::Equal) } else { None }) == Some(Ordering::Equal)
    }
    fn ne<I: IntoIterator>(self, other: I) -> bool where Self: Sized, Self::Item: PartialEq<I::Item> { !Iterator::eq(self, other) }
    fn lt<I: IntoIterator>(self, other: I) -> bool where Self: Sized, Self::Item: PartialOrd<I::Item> { Iterator::partial_cmp(self, other).is_some_and(Ordering::is_lt) }
    fn le<I: IntoIterator>(self, other: I) -> bool where Self: Sized, Self::Item: PartialOrd<I::Item> { Iterator::partial_cmp(self, other).is_some_and(Ordering::is_le) }
    fn gt<I: IntoIterator>(self, other: I) -> bool where Self: Sized, Self::Item: PartialOrd<I::Item> { Iterator::partial_cmp(self, other).is_some_and(Ordering::is_gt) }
    fn ge<I: IntoIterator>(self, other: I) -> bool where Self: Sized, Self::Item: PartialOrd<I::Item> { Iterator::partial_cmp(self, other).is_some_and(Ordering::is_ge) }
    fn is_sorted(self) -> bool where Self: Sized, Self::Item: PartialOrd { self.is_sorted_by(|a, b| *a <= *b) }
    fn is_sorted_by_key<F: FnMut(Self::Item) -> K, K: PartialOrd>(self, key: F) -> bool where Self: Sized { self.map(key).is_sorted() }
    fn is_sorted_by<F: FnMut(&Self::Item, &Self::Item) -> bool>(mut self, mut test: F) -> bool where Self: Sized {
        let Some(mut last) = self.next() else { return true };
        while let Some(item) = self.next() {
            if !test(&last, &item) { return false; }
            last = item;
        }
        true
    }
    fn collect<B: FromIterator<Self::Item>>(self) -> B where Self: Sized { B::from_iter(self) }
    fn sum<S: Sum<Self::Item>>(self) -> S where Self: Sized { S::sum(self) }
    fn product<P: Product<Self::Item>>(self) -> P where Self: Sized { P::product(self) }
    fn count(self) -> usize where Self: Sized { self.fold(0usize, |count, _| one_more(count)) }
    fn last(self) -> Option<Self::Item> where Self: Sized { self.fold(None, |_, item| Some(item)) }
    fn for_each<F: FnMut(Self::Item)>(mut self, mut visit: F) where Self: Sized { while let Some(item) = self.next() { visit(item); } }
    fn fold<B, F: FnMut(B, Self::Item) -> B>(mut self, mut result: B, mut step: F) -> B where Self: Sized {
        while let Some(item) = self.next() { result = step(result, item); }
        result
    }
    fn try_fold<B, F: FnMut(B, Self::Item) -> R, R: Try<Output = B> + FromResidual<R::Residual>>(&mut self, mut result: B, mut step: F) -> R where Self: Sized {
        while let Some(item) = self.next() { result = step(result, item)?; }
        R::from_output(result)
    }
    fn reduce<F: FnMut(Self::Item, Self::Item) -> Self::Item>(mut self, step: F) -> Option<Self::Item> where Self: Sized {
        let first = self.next()?;
        Some(self.fold(first, step))
    }
    fn all<F: FnMut(Self::Item) -> bool>(&mut self, mut test: F) -> bool where Self: Sized {
        while let Some(item) = self.next() { if !test(item) { return false; } }
        true
    }
    fn any<F: FnMut(Self::Item) -> bool>(&mut self, mut test: F) -> bool where Self: Sized {
        while let Some(item) = self.next() { if test(item) { return true; } }
        false
    }
    fn find<F: FnMut(&Self::Item) -> bool>(&mut self, mut test: F) -> Option<Self::Item> where Self: Sized {
        loop { let item = self.next()?; if test(&item) { return Some(item); } }
    }
    fn find_map<B, F: FnMut(Self::Item) -> Option<B>>(&mut self, mut map: F) -> Option<B> where Self: Sized {
        loop { if let Some(found) = map(self.next()?) { return Some(found); } }
    }
    fn position<F: FnMut(Self::Item) -> bool>(&mut self, mut test: F) -> Option<usize> where Self: Sized {
        let mut index = 0usize;
        loop { if test(self.next()?) { return Some(index); } index = one_more(index); }
    }
    fn max_by<F: FnMut(&Self::Item, &Self::Item) -> Ordering>(self, mut compare: F) -> Option<Self::Item> where Self: Sized {
        self.reduce(|a, b| if compare(&a, &b).is_gt() { a } else { b })
    }
    fn min_by<F: FnMut(&Self::Item, &Self::Item) -> Ordering>(self, mut compare: F) -> Option<Self::Item> where Self: Sized {
        self.reduce(|a, b| if compare(&a, &b).is_gt() { b } else { a })
    }
    fn max(self) -> Option<Self::Item> where Self: Sized, Self::Item: Ord { self.max_by(|a, b| Ord::cmp(a, b)) }
    fn min(self) -> Option<Self::Item> where Self: Sized, Self::Item: Ord { self.min_by(|a, b| Ord::cmp(a, b)) }
    fn max_by_key<K: Ord, F: FnMut(&Self::Item) -> K>(self, mut key: F) -> Option<Self::Item> where Self: Sized {
        Some(self.map(|item| (key(&item), item)).max_by(|a, b| K::cmp(&a.0, &b.0))?.1)
    }
    fn min_by_key<K: Ord, F: FnMut(&Self::Item) -> K>(self, mut key: F) -> Option<Self::Item> where Self: Sized {
        Some(self.map(|item| (key(&item), item)).min_by(|a, b| K::cmp(&a.0, &b.0))?.1)
    }
}

pub trait DoubleEndedIterator: Iterator {
    fn next_back(&mut self) -> Option<Self::Item>;
    fn nth_back(&mut self, skipped: usize) -> Option<Self::Item> { for _ in 0..skipped { self.next_back()?; } self.next_back() }
    fn rfind<F: FnMut(&Self::Item) -> bool>(&mut self, test: F) -> Option<Self::Item> where Self: Sized { Rev(self).find(test) }
    fn rfold<B, F: FnMut(B, Self::Item) -> B>(self, start: B, step: F) -> B where Self: Sized { Rev(self).fold(start, step) }
    fn try_rfold<B, F: FnMut(B, Self::Item) -> R, R: Try<Output = B> + FromResidual<R::Residual>>(&mut self, start: B, step: F) -> R where Self: Sized {
        Rev(self).try_fold(start, step)
    }
    fn __attempt_back(&mut self) -> __Attempt<Self::Item> { match self.next_back() { Some(item) => __Attempt::Found(item), None => __Attempt::Ended } }
}

pub trait FusedIterator: Iterator {}

fn compare<A: Iterator, B: Iterator>(mut a: A, mut b: B, mut order: impl FnMut(A::Item, B::Item) -> Option<Ordering>) -> Option<Ordering> {
    while let Some(first) = a.next() {
        let Some(second) = b.next() else { return Some(Ordering::Greater) };
        match order(first, second) { Some(Ordering::Equal) => {} decided => return decided }
    }
    Some(if b.next().is_some() { Ordering::Less } else { Ordering::Equal })
}

pub trait ExactSizeIterator: Iterator {
    fn len(&self) -> usize {
        let (lower, upper) = self.size_hint();
        assert!(upper == Some(lower));
        lower
    }
}

pub trait IntoIterator {
    type Item;
    type IntoIter: Iterator<Item = Self::Item>;
    fn into_iter(self) -> Self::IntoIter;
}

pub trait FromIterator<A> { fn from_iter<I: IntoIterator<Item = A>>(items: I) -> Self; }
pub trait Extend<A> { fn extend<I: IntoIterator<Item = A>>(&mut self, items: I); }
pub trait Sum<A = Self> { fn sum<I: Iterator<Item = A>>(items: I) -> Self; }
pub trait Product<A = Self> { fn product<I: Iterator<Item = A>>(items: I) -> Self; }

impl<I: Iterator> IntoIterator for I { type Item = I::Item; type IntoIter = I; fn into_iter(self) -> I { self } }
macro_rules! forwarded {
    ($($ty:ty),*) => {$(
        impl<I: DoubleEndedIterator> DoubleEndedIterator for $ty { fn next_back(&mut self) -> Option<I::Item> { I::next_back(&mut **self) } }
        impl<I: ExactSizeIterator> ExactSizeIterator for $ty { fn len(&self) -> usize { I::len(&**self) } }
        impl<I: Iterator> Iterator for $ty {
            type Item = I::Item;
            fn next(&mut self) -> Option<I::Item> { I::next(&mut **self) }
            fn size_hint(&self) -> (usize, Option<usize>) { I::size_hint(&**self) }
            fn __promised(&self) -> usize { I::__promised(&**self) }
        }
    )*};
}

forwarded!(&mut I, Box<I>);

macro_rules! accumulate {
    ($($name:ident $method:ident $start:literal $op:tt;)*) => {$(
        impl<T: Number> $name<T> for T { fn $method<I: Iterator<Item = T>>(items: I) -> T { items.fold(convert::<f32, T>($start), |all, one| all $op one) } }
        impl<T: Number> $name<&T> for T { fn $method<I: Iterator<Item = &T>>(items: I) -> T { items.fold(convert::<f32, T>($start), |all, one| all $op *one) } }
    )*};
}

accumulate!(Sum sum -0.0 +; Product product 1.0 *;);

pub fn once<T>(value: T) -> crate::option::IntoIter<T> { Some(value).into_iter() }
pub fn empty<T>() -> crate::option::IntoIter<T> { None.into_iter() }
pub fn repeat<T: Clone>(value: T) -> Repeat<T> { Repeat(value) }
pub fn from_fn<T, F: FnMut() -> Option<T>>(next: F) -> FromFn<F> { FromFn(next) }
pub fn zip<A: IntoIterator, B: IntoIterator>(a: A, b: B) -> Zip<A::IntoIter, B::IntoIter> { Zip(a.into_iter(), b.into_iter()) }

/// No run lasts for 2^64 items, but one may well pass a narrower count.
#[cfg(target_pointer_width = "64")]
pub(crate) fn one_more(count: usize) -> usize { tally_add(count, 1) }
#[cfg(not(target_pointer_width = "64"))]
pub(crate) fn one_more(count: usize) -> usize { count + 1 }
