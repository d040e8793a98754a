use crate::convert::Infallible;
use crate::mem::replace;
use crate::ops::{ControlFlow, Deref, DerefMut, FromResidual, Try};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Option<T> { None, Some(T) }

impl<T> Option<T> {
    pub fn is_some(&self) -> bool { matches!(self, Some(_)) }
    pub fn is_none(&self) -> bool { matches!(self, None) }
    pub fn is_some_and(self, test: impl FnOnce(T) -> bool) -> bool { match self { Some(value) => test(value), None => false } }
    pub fn is_none_or(self, test: impl FnOnce(T) -> bool) -> bool { match self { Some(value) => test(value), None => true } }
    pub fn as_ref(&self) -> Option<&T> { match self { Some(value) => Some(value), None => None } }
    pub fn as_mut(&mut self) -> Option<&mut T> { match self { Some(value) => Some(value), None => None } }
    pub fn as_deref(&self) -> Option<&T::Target> where T: Deref { match self { Some(value) => Some(T::deref(value)), None => None } }
    pub fn unwrap(self) -> T { match self { Some(value) => value, None => panic!() } }
    pub unsafe fn unwrap_unchecked(self) -> T { match self { Some(value) => value, None => crate::hint::unreachable_unchecked() } }
    pub fn as_deref_mut(&mut self) -> Option<&mut T::Target> where T: DerefMut { Some(T::deref_mut(self.as_mut()?)) }
    pub fn as_slice(&self) -> &[T] { match self { Some(value) => crate::slice::from_ref(value), None => &[] } }
    pub fn inspect<F: FnOnce(&T)>(self, visit: F) -> Self { if let Some(value) = &self { visit(value); } self }
    pub fn iter_mut(&mut self) -> IntoIter<&mut T> { IntoIter(self.as_mut()) }
    pub fn take_if<F: FnOnce(&mut T) -> bool>(&mut self, test: F) -> Self { if test(self.as_mut()?) { self.take() } else { None } }
    pub fn get_or_insert_default(&mut self) -> &mut T where T: Default { self.get_or_insert_with(T::default) }
    pub fn expect(self, _: &str) -> T { self.unwrap() }
    pub fn unwrap_or(self, other: T) -> T { match self { Some(value) => value, None => other } }
    pub fn unwrap_or_else<F: FnOnce() -> T>(self, other: F) -> T { match self { Some(value) => value, None => other() } }
    pub fn unwrap_or_default(self) -> T where T: Default { match self { Some(value) => value, None => T::default() } }
    pub fn map<U, F: FnOnce(T) -> U>(self, map: F) -> Option<U> { match self { Some(value) => Some(map(value)), None => None } }
    pub fn map_or<U, F: FnOnce(T) -> U>(self, other: U, map: F) -> U { match self { Some(value) => map(value), None => other } }
    pub fn map_or_else<U, D: FnOnce() -> U, F: FnOnce(T) -> U>(self, other: D, map: F) -> U { match self { Some(value) => map(value), None => other() } }
    pub fn ok_or<E>(self, error: E) -> Result<T, E> { match self { Some(value) => Ok(value), None => Err(error) } }
    pub fn ok_or_else<E, F: FnOnce() -> E>(self, error: F) -> Result<T, E> { match self { Some(value) => Ok(value), None => Err(error()) } }
    pub fn and<U>(self, other: Option<U>) -> Option<U> { match self { Some(_) => other, None => None } }
    pub fn and_then<U, F: FnOnce(T) -> Option<U>>(self, next: F) -> Option<U> { match self { Some(value) => next(value), None => None } }
    pub fn or(self, other: Self) -> Self { match self { Some(value) => Some(value), None => other } }
    pub fn or_else<F: FnOnce() -> Self>(self, other: F) -> Self { match self { Some(value) => Some(value), None => other() } }
    pub fn filter<F: FnOnce(&T) -> bool>(self, test: F) -> Self { match self { Some(value) if test(&value) => Some(value), _ => None } }
    pub fn xor(self, other: Self) -> Self { match (self, other) { (Some(value), None) | (None, Some(value)) => Some(value), _ => None } }
    pub fn zip<U>(self, other: Option<U>) -> Option<(T, U)> { Some((self?, other?)) }
    pub fn take(&mut self) -> Self { replace(self, None) }
    pub fn replace(&mut self, value: T) -> Self { replace(self, Some(value)) }
    pub fn iter(&self) -> IntoIter<&T> { IntoIter(self.as_ref()) }
    pub fn get_or_insert(&mut self, value: T) -> &mut T { if self.is_none() { *self = Some(value); } self.content() }
    pub fn get_or_insert_with<F: FnOnce() -> T>(&mut self, value: F) -> &mut T { if self.is_none() { *self = Some(value()); } self.content() }
    pub fn insert(&mut self, value: T) -> &mut T { *self = Some(value); self.content() }
    fn content(&mut self) -> &mut T { match self { Some(value) => value, None => crate::intrinsics::stop() } }
}

impl<T> Option<&T> {
    pub fn copied(self) -> Option<T> { match self { Some(value) => Some(*value), None => None } }
    pub fn cloned(self) -> Option<T> where T: Clone { match self { Some(value) => Some(T::clone(value)), None => None } }
}

impl<T> Option<&mut T> {
    pub fn copied(self) -> Option<T> { match self { Some(value) => Some(*value), None => None } }
}

impl<T> Option<Option<T>> {
    pub fn flatten(self) -> Option<T> { self? }
}

impl<T> Default for Option<T> { fn default() -> Self { None } }
impl<T> From<T> for Option<T> { fn from(value: T) -> Self { Some(value) } }

impl<T> Try for Option<T> {
    type Output = T;
    type Residual = Option<Infallible>;
    fn branch(self) -> ControlFlow<Option<Infallible>, T> { match self { Some(value) => ControlFlow::Continue(value), None => ControlFlow::Break(None) } }
    fn from_output(output: T) -> Self { Some(output) }
}

impl<T> FromResidual<Option<Infallible>> for Option<T> { fn from_residual(_: Option<Infallible>) -> Self { None } }

pub struct IntoIter<T>(pub(crate) Option<T>);

impl<T> Iterator for IntoIter<T> { type Item = T; fn next(&mut self) -> Option<T> { self.0.take() } }
impl<T> IntoIterator for Option<T> { type Item = T; type IntoIter = IntoIter<T>; fn into_iter(self) -> IntoIter<T> { IntoIter(self) } }
impl<T> IntoIterator for &Option<T> { type Item = &T; type IntoIter = IntoIter<&T>; fn into_iter(self) -> IntoIter<&T> { self.iter() } }
impl<T> IntoIterator for &mut Option<T> { type Item = &mut T; type IntoIter = IntoIter<&mut T>; fn into_iter(self) -> IntoIter<&mut T> { self.iter_mut() } }
impl<T> DoubleEndedIterator for IntoIter<T> { fn next_back(&mut self) -> Option<T> { self.0.take() } }
impl<T: Clone> Clone for IntoIter<T> { fn clone(&self) -> Self { IntoIter(self.0.clone()) } }
impl<A, B> Option<(A, B)> { pub fn unzip(self) -> (Option<A>, Option<B>) { match self { Some(pair) => (Some(pair.0), Some(pair.1)), None => (None, None) } } }
impl<T, E> Option<Result<T, E>> { pub fn transpose(self) -> Result<Option<T>, E> { match self { Some(result) => result.map(Some), None => Ok(None) } } }
