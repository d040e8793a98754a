//! The rarer adaptors and sources, and what is collected into tuples, options and results.

use crate::adaptors::*;
use crate::intrinsics::*;
use crate::iter::{Product, Sum};

pub type FlatMap<I, U, F> = Flatten<Map<I, F>>;
pub type Once<T> = crate::option::IntoIter<T>;

#[derive(Clone)]
pub struct MapWhile<I, F>(pub(crate) I, pub(crate) F);
#[derive(Clone)]
pub struct Scan<I, S, F>(pub(crate) I, pub(crate) S, pub(crate) F);
#[derive(Clone)]
pub struct Inspect<I, F>(pub(crate) I, pub(crate) F);
#[derive(Clone)]
pub struct Fuse<I>(pub(crate) Option<I>);
/// The start, and the round in progress.
#[derive(Clone)]
pub struct Cycle<I>(pub(crate) I, pub(crate) I);
#[derive(Clone)]
pub struct RepeatWith<F>(F);
/// Its last item is the value itself.
#[derive(Clone)]
pub struct RepeatN<T>(Option<T>, usize);
#[derive(Clone)]
pub struct Successors<T, F>(Option<T>, F);

pub fn repeat_with<T, F: FnMut() -> T>(make: F) -> RepeatWith<F> { RepeatWith(make) }
pub fn repeat_n<T: Clone>(value: T, count: usize) -> RepeatN<T> { RepeatN(if count > 0 { Some(value) } else { None }, count) }
pub fn successors<T, F: FnMut(&T) -> Option<T>>(first: Option<T>, next: F) -> Successors<T, F> { Successors(first, next) }
pub fn chain<A: IntoIterator, B: IntoIterator<Item = A::Item>>(a: A, b: B) -> Chain<A::IntoIter, B::IntoIter> { a.into_iter().chain(b) }

impl<B, I: Iterator, F: FnMut(I::Item) -> Option<B>> Iterator for MapWhile<I, F> { type Item = B; fn next(&mut self) -> Option<B> { (self.1)(self.0.next()?) } }

impl<B, S, I: Iterator, F: FnMut(&mut S, I::Item) -> Option<B>> Iterator for Scan<I, S, F> {
    type Item = B;
    fn next(&mut self) -> Option<B> { let item = self.0.next()?; (self.2)(&mut self.1, item) }
}

impl<I: Iterator, F: FnMut(&I::Item)> Iterator for Inspect<I, F> {
    type Item = I::Item;
    fn __promised(&self) -> usize { self.0.__promised() }
    fn next(&mut self) -> Option<I::Item> { let item = self.0.next()?; (self.1)(&item); Some(item) }
}

impl<I: Iterator> Iterator for Fuse<I> {
    type Item = I::Item;
    fn __promised(&self) -> usize { match &self.0 { Some(inner) => inner.__promised(), None => 0 } }
    /// The real one goes on asking an iterator that claims to be fused.
    fn next(&mut self) -> Option<I::Item> {
        let item = self.0.as_mut()?.next();
        if item.is_none() && any() { self.0 = None; }
        item
    }
}

impl<I: Iterator + Clone> Iterator for Cycle<I> {
    type Item = I::Item;
    fn __promised(&self) -> usize { usize::MAX }
    fn next(&mut self) -> Option<I::Item> {
        if let Some(item) = self.1.next() { return Some(item); }
        self.1 = self.0.clone();
        self.1.next()
    }
}

impl<T: Clone> Iterator for RepeatN<T> {
    type Item = T;
    fn __promised(&self) -> usize { self.1 }
    fn next(&mut self) -> Option<T> {
        self.1 = self.1.checked_sub(1)?;
        let item = if self.1 == 0 { self.0.take() } else { self.0.clone() };
        assume(item.is_some());
        item
    }
    fn nth(&mut self, skipped: usize) -> Option<T> {
        self.1 = self.1.saturating_sub(skipped);
        if self.1 == 0 { self.0 = None; }
        self.next()
    }
    fn last(self) -> Option<T> { self.0 }
    fn count(self) -> usize { self.1 }
}

impl<T: Clone> DoubleEndedIterator for RepeatN<T> {
    fn next_back(&mut self) -> Option<T> { self.next() }
    fn nth_back(&mut self, skipped: usize) -> Option<T> { self.nth(skipped) }
}

impl<T: Clone> ExactSizeIterator for RepeatN<T> { fn len(&self) -> usize { self.1 } }

impl<T, F: FnMut() -> T> Iterator for RepeatWith<F> {
    type Item = T;
    fn __promised(&self) -> usize { usize::MAX }
    fn next(&mut self) -> Option<T> { Some((self.0)()) }
}

impl<T, F: FnMut(&T) -> Option<T>> Iterator for Successors<T, F> {
    type Item = T;
    fn next(&mut self) -> Option<T> { let item = self.0.take()?; self.0 = (self.1)(&item); Some(item) }
}

impl<A: ExactSizeIterator, B: ExactSizeIterator> ExactSizeIterator for Zip<A, B> { fn len(&self) -> usize { self.0.len().min(self.1.len()) } }
impl<I: ExactSizeIterator> ExactSizeIterator for Take<I> { fn len(&self) -> usize { self.0.len().min(exact_sub(self.2, self.1)) } }
impl<I: ExactSizeIterator> ExactSizeIterator for Skip<I> { fn len(&self) -> usize { self.0.len().saturating_sub(self.1) } }

impl<I: ExactSizeIterator> ExactSizeIterator for StepBy<I> {
    fn len(&self) -> usize { self.0.len().saturating_sub(self.1).div_ceil(exact_add(self.2, 1)) }
}

impl<A: DoubleEndedIterator + ExactSizeIterator, B: DoubleEndedIterator + ExactSizeIterator> DoubleEndedIterator for Zip<A, B> {
    fn next_back(&mut self) -> Option<Self::Item> {
        let common = self.len();
        let first = self.0.nth_back(exact_sub(self.0.len(), common));
        let second = self.1.nth_back(exact_sub(self.1.len(), common));
        first.zip(second)
    }
}

impl<A: DoubleEndedIterator, B: DoubleEndedIterator<Item = A::Item>> DoubleEndedIterator for Chain<A, B> {
    fn next_back(&mut self) -> Option<A::Item> { self.1.next_back().or_else(|| self.0.as_mut()?.next_back()) }
}

impl<I: DoubleEndedIterator + ExactSizeIterator> DoubleEndedIterator for Take<I> {
    fn next_back(&mut self) -> Option<I::Item> {
        if self.1 >= self.2 { return None; }
        let left = exact_sub(self.2, self.1);
        self.2 = exact_sub(self.2, 1);
        self.0.nth_back(self.0.len().saturating_sub(left))
    }
}

impl<I: DoubleEndedIterator + ExactSizeIterator> DoubleEndedIterator for Skip<I> {
    fn next_back(&mut self) -> Option<I::Item> { if self.len() > 0 { self.0.next_back() } else { None } }
}

impl<I: DoubleEndedIterator + ExactSizeIterator> DoubleEndedIterator for StepBy<I> {
    fn next_back(&mut self) -> Option<I::Item> {
        let after_first = self.0.len().checked_sub(self.1)?.checked_sub(1)?;
        self.0.nth_back(exact_rem(after_first, exact_add(self.2, 1)))
    }
}

impl<I: Iterator> Peekable<I> {
    pub fn peek_mut(&mut self) -> Option<&mut I::Item> { Some(crate::slice::exclusive(self.peek()?)) }
    pub fn next_if(&mut self, test: impl FnOnce(&I::Item) -> bool) -> Option<I::Item> {
        match self.next() {
            Some(item) if test(&item) => Some(item),
            other => { self.1 = Some(other); None }
        }
    }
    pub fn next_if_eq<T>(&mut self, wanted: &T) -> Option<I::Item> where I::Item: PartialEq<T> { self.next_if(|item| *item == *wanted) }
}

impl<I: Iterator + Clone> Clone for Peekable<I> where I::Item: Clone { fn clone(&self) -> Self { Peekable(self.0.clone(), self.1.clone()) } }

/// Gives the successes, and keeps the first failure.
struct UntilError<I, E>(I, &mut Option<E>);

impl<T, E, I: Iterator<Item = Result<T, E>>> Iterator for UntilError<I, E> {
    type Item = T;
    fn next(&mut self) -> Option<T> { match self.0.next()? { Ok(item) => Some(item), Err(error) => { *self.1 = Some(error); None } } }
}

macro_rules! through_failures {
    ($($name:ident $method:ident $source:ident;)*) => {$(
        impl<A, E, T: $name<A>> $name<Result<A, E>> for Result<T, E> {
            fn $method<I: $source<Item = Result<A, E>>>(items: I) -> Self {
                let mut failure = None;
                let whole = T::$method(UntilError(items.into_iter(), &mut failure));
                match failure { None => Ok(whole), Some(error) => Err(error) }
            }
        }

        impl<A, T: $name<A>> $name<Option<A>> for Option<T> {
            fn $method<I: $source<Item = Option<A>>>(items: I) -> Self { <Result<T, ()> as $name<Result<A, ()>>>::$method(items.into_iter().map(|item| item.ok_or(()))).ok() }
        }
    )*};
}
through_failures!(FromIterator from_iter IntoIterator; Sum sum Iterator; Product product Iterator;);

impl FromIterator<()> for () { fn from_iter<I: IntoIterator<Item = ()>>(items: I) { for () in items {} } }

impl<A, B, FromA: Extend<A>, FromB: Extend<B>> Extend<(A, B)> for (FromA, FromB) {
    fn extend<I: IntoIterator<Item = (A, B)>>(&mut self, items: I) {
        let items = items.into_iter();
        // Room is made first for all that is promised.
        if is_standard::<FromA>() { crate::vec::require_capacity::<(A, B)>(items.__promised()); }
        for (first, second) in items { self.0.extend(Some(first)); self.1.extend(Some(second)); }
    }
}
