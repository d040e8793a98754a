use crate::convert::Infallible;
use crate::intrinsics::{outside, stop};
use crate::ops::{ControlFlow, FromResidual, Try};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Result<T, E> { Ok(T), Err(E) }

/// The panic's message formats the value, which runs its `Debug` impl.
fn fail_with<T>(value: &T) -> ! {
    outside::<_, ()>(value);
    panic!()
}

impl<T, E> Result<T, E> {
    pub fn is_ok(&self) -> bool { matches!(self, Ok(_)) }
    pub fn is_err(&self) -> bool { matches!(self, Err(_)) }
    pub fn is_ok_and(self, test: impl FnOnce(T) -> bool) -> bool { match self { Ok(value) => test(value), Err(_) => false } }
    pub fn ok(self) -> Option<T> { match self { Ok(value) => Some(value), Err(_) => None } }
    pub fn err(self) -> Option<E> { match self { Ok(_) => None, Err(error) => Some(error) } }
    pub fn as_ref(&self) -> Result<&T, &E> { match self { Ok(value) => Ok(value), Err(error) => Err(error) } }
    pub fn as_mut(&mut self) -> Result<&mut T, &mut E> { match self { Ok(value) => Ok(value), Err(error) => Err(error) } }
    pub fn unwrap(self) -> T { match self { Ok(value) => value, Err(error) => fail_with(&error) } }
    pub fn expect(self, _: &str) -> T { self.unwrap() }
    pub fn is_err_and(self, test: impl FnOnce(E) -> bool) -> bool { self.err().is_some_and(test) }
    pub fn expect_err(self, _: &str) -> E { self.unwrap_err() }
    pub unsafe fn unwrap_unchecked(self) -> T { self.ok().unwrap_unchecked() }
    pub unsafe fn unwrap_err_unchecked(self) -> E { self.err().unwrap_unchecked() }
    pub fn map_or_else<U, D: FnOnce(E) -> U, F: FnOnce(T) -> U>(self, other: D, map: F) -> U { match self { Ok(value) => map(value), Err(error) => other(error) } }
    pub fn inspect<F: FnOnce(&T)>(self, visit: F) -> Self { if let Ok(value) = &self { visit(value); } self }
    pub fn inspect_err<F: FnOnce(&E)>(self, visit: F) -> Self { if let Err(error) = &self { visit(error); } self }
    pub fn as_deref(&self) -> Result<&T::Target, &E> where T: crate::ops::Deref { self.as_ref().map(T::deref) }
    pub fn iter(&self) -> crate::option::IntoIter<&T> { self.as_ref().into_iter() }
    pub fn iter_mut(&mut self) -> crate::option::IntoIter<&mut T> { self.as_mut().into_iter() }
    pub fn unwrap_err(self) -> E { match self { Ok(value) => fail_with(&value), Err(error) => error } }
    pub fn unwrap_or(self, other: T) -> T { match self { Ok(value) => value, Err(_) => other } }
    pub fn unwrap_or_else<F: FnOnce(E) -> T>(self, other: F) -> T { match self { Ok(value) => value, Err(error) => other(error) } }
    pub fn unwrap_or_default(self) -> T where T: Default { match self { Ok(value) => value, Err(_) => T::default() } }
    pub fn map<U, F: FnOnce(T) -> U>(self, map: F) -> Result<U, E> { match self { Ok(value) => Ok(map(value)), Err(error) => Err(error) } }
    pub fn map_or<U, F: FnOnce(T) -> U>(self, other: U, map: F) -> U { match self { Ok(value) => map(value), Err(_) => other } }
    pub fn map_err<D, F: FnOnce(E) -> D>(self, map: F) -> Result<T, D> { match self { Ok(value) => Ok(value), Err(error) => Err(map(error)) } }
    pub fn and<U>(self, other: Result<U, E>) -> Result<U, E> { match self { Ok(_) => other, Err(error) => Err(error) } }
    pub fn and_then<U, F: FnOnce(T) -> Result<U, E>>(self, next: F) -> Result<U, E> { match self { Ok(value) => next(value), Err(error) => Err(error) } }
    pub fn or<D>(self, other: Result<T, D>) -> Result<T, D> { match self { Ok(value) => Ok(value), Err(_) => other } }
    pub fn or_else<D, F: FnOnce(E) -> Result<T, D>>(self, other: F) -> Result<T, D> { match self { Ok(value) => Ok(value), Err(error) => other(error) } }
}

impl<T, E> Try for Result<T, E> {
    type Output = T;
    type Residual = Result<Infallible, E>;
    fn branch(self) -> ControlFlow<Result<Infallible, E>, T> {
        match self { Ok(value) => ControlFlow::Continue(value), Err(error) => ControlFlow::Break(Err(error)) }
    }
    fn from_output(output: T) -> Self { Ok(output) }
}

impl<T, E, D: From<E>> FromResidual<Result<Infallible, E>> for Result<T, D> {
    fn from_residual(residual: Result<Infallible, E>) -> Self { match residual { Err(error) => Err(D::from(error)), Ok(_) => stop() } }
}

impl<T, E> Result<&T, E> {
    pub fn copied(self) -> Result<T, E> { self.map(|value| *value) }
    pub fn cloned(self) -> Result<T, E> where T: Clone { self.map(T::clone) }
}

impl<T, E> Result<Option<T>, E> { pub fn transpose(self) -> Option<Result<T, E>> { match self { Ok(option) => option.map(Ok), Err(error) => Some(Err(error)) } } }
impl<T, E> Result<Result<T, E>, E> { pub fn flatten(self) -> Result<T, E> { self? } }
impl<T, E> IntoIterator for Result<T, E> { type Item = T; type IntoIter = crate::option::IntoIter<T>; fn into_iter(self) -> Self::IntoIter { self.ok().into_iter() } }
