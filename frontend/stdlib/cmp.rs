use crate::classes::*;
use Ordering::*;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[repr(i8)]
pub enum Ordering { Less = -1, Equal = 0, Greater = 1 }

impl Ordering {
    pub fn is_lt(self) -> bool { matches!(self, Less) }
    pub fn is_eq(self) -> bool { matches!(self, Equal) }
    pub fn is_gt(self) -> bool { matches!(self, Greater) }
    pub fn is_le(self) -> bool { !self.is_gt() }
    pub fn is_ne(self) -> bool { !self.is_eq() }
    pub fn is_ge(self) -> bool { !self.is_lt() }
    pub fn reverse(self) -> Self { match self { Less => Greater, Equal => Equal, Greater => Less } }
    pub fn then(self, other: Self) -> Self { if self.is_eq() { other } else { self } }
    pub fn then_with<F: FnOnce() -> Self>(self, other: F) -> Self { if self.is_eq() { other() } else { self } }
}

pub trait PartialEq<R = Self> {
    fn eq(&self, other: &R) -> bool;
    fn ne(&self, other: &R) -> bool { !self.eq(other) }
}

pub trait Eq: PartialEq {}

pub trait PartialOrd<R = Self>: PartialEq<R> {
    fn partial_cmp(&self, other: &R) -> Option<Ordering>;
    fn lt(&self, other: &R) -> bool { matches!(self.partial_cmp(other), Some(Less)) }
    fn le(&self, other: &R) -> bool { matches!(self.partial_cmp(other), Some(Less | Equal)) }
    fn gt(&self, other: &R) -> bool { matches!(self.partial_cmp(other), Some(Greater)) }
    fn ge(&self, other: &R) -> bool { matches!(self.partial_cmp(other), Some(Greater | Equal)) }
}

pub trait Ord: Eq + PartialOrd {
    fn cmp(&self, other: &Self) -> Ordering;
    fn max(self, other: Self) -> Self where Self: Sized { if other < self { self } else { other } }
    fn min(self, other: Self) -> Self where Self: Sized { if other < self { other } else { self } }
    fn clamp(self, low: Self, high: Self) -> Self where Self: Sized {
        assert!(low <= high);
        if self < low { low } else if self > high { high } else { self }
    }
}

pub fn max<T: Ord>(a: T, b: T) -> T { a.max(b) }
pub fn min<T: Ord>(a: T, b: T) -> T { a.min(b) }

impl<T: Scalar> PartialEq for T {
    fn eq(&self, other: &T) -> bool { *self == *other }
    fn ne(&self, other: &T) -> bool { *self != *other }
}

impl<T: Scalar> PartialOrd for T {
    fn partial_cmp(&self, other: &T) -> Option<Ordering> {
        if *self < *other { Some(Less) } else if *self > *other { Some(Greater) } else if *self == *other { Some(Equal) } else { None }
    }
    fn lt(&self, other: &T) -> bool { *self < *other }
    fn le(&self, other: &T) -> bool { *self <= *other }
    fn gt(&self, other: &T) -> bool { *self > *other }
    fn ge(&self, other: &T) -> bool { *self >= *other }
}

impl<T: Ordered> Eq for T {}

impl<T: Ordered> Ord for T {
    fn cmp(&self, other: &T) -> Ordering { if *self < *other { Less } else if *self > *other { Greater } else { Equal } }
}

macro_rules! through_references {
    ($($left:ty, $right:ty;)*) => {$(
        impl<A: PartialEq<B>, B> PartialEq<$right> for $left {
            fn eq(&self, other: &$right) -> bool { **self == **other }
            fn ne(&self, other: &$right) -> bool { **self != **other }
        }

        impl<A: PartialOrd<B>, B> PartialOrd<$right> for $left {
            fn partial_cmp(&self, other: &$right) -> Option<Ordering> { A::partial_cmp(&**self, &**other) }
            fn lt(&self, other: &$right) -> bool { **self < **other }
            fn le(&self, other: &$right) -> bool { **self <= **other }
            fn gt(&self, other: &$right) -> bool { **self > **other }
            fn ge(&self, other: &$right) -> bool { **self >= **other }
        }
    )*};
}

through_references!(&A, &B; &mut A, &mut B; &A, &mut B; &mut A, &B;);

impl<T: Eq> Eq for &T {}
impl<T: Ord> Ord for &T { fn cmp(&self, other: &Self) -> Ordering { T::cmp(*self, *other) } }
impl<T: Eq> Eq for &mut T {}

pub fn max_by<T, F: FnOnce(&T, &T) -> Ordering>(a: T, b: T, compare: F) -> T { if compare(&a, &b).is_gt() { a } else { b } }
pub fn min_by<T, F: FnOnce(&T, &T) -> Ordering>(a: T, b: T, compare: F) -> T { if compare(&a, &b).is_gt() { b } else { a } }
pub fn max_by_key<T, F: FnMut(&T) -> K, K: Ord>(a: T, b: T, mut key: F) -> T { if key(&b) < key(&a) { a } else { b } }
pub fn min_by_key<T, F: FnMut(&T) -> K, K: Ord>(a: T, b: T, mut key: F) -> T { if key(&b) < key(&a) { b } else { a } }

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[repr(transparent)]
pub struct Reverse<T>(pub T);

impl<T: PartialOrd> PartialOrd for Reverse<T> { fn partial_cmp(&self, other: &Self) -> Option<Ordering> { T::partial_cmp(&other.0, &self.0) } }
impl<T: Ord> Ord for Reverse<T> { fn cmp(&self, other: &Self) -> Ordering { T::cmp(&other.0, &self.0) } }
