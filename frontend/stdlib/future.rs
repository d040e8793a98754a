//! `syntax/asynchronous.rs` says how `async` code is modelled.

use crate::pin::Pin;
use crate::task::{Context, Poll};
use crate::intrinsics::{any, outside, suspend};
use crate::ops::DerefMut;

pub trait Future {
    type Output;
    fn poll(self: Pin<&mut Self>, context: &mut Context) -> Poll<Self::Output>;

    /// Not in the real trait. Runs it to its end, unless its task is cancelled.
    fn __complete(mut self) -> Option<Self::Output> where Self: Sized {
        loop {
            if let Poll::Ready(output) = Self::poll(Pin(&mut self), any()) { return Some(output); }
            suspend();
            if any() { return None; }
        }
    }
}

pub trait IntoFuture {
    type Output;
    type IntoFuture: Future<Output = Self::Output>;
    fn into_future(self) -> Self::IntoFuture;
}

impl<F: Future> IntoFuture for F { type Output = F::Output; type IntoFuture = F; fn into_future(self) -> F { self } }

pub fn r#await<F: IntoFuture>(future: F) -> Option<F::Output> { suspend(); future.into_future().__complete() }

/// With whether it has given its output.
pub struct Coroutine<F>(F, bool);
pub fn coroutine<T, F: FnOnce() -> Option<T>>(body: F) -> Coroutine<F> { Coroutine(body, false) }

impl<T, F: FnOnce() -> Option<T>> Future for Coroutine<F> {
    type Output = T;
    fn __complete(self) -> Option<T> { assert!(!self.1); (self.0)() }

    /// Other code runs between its parts, so the body is handed out.
    fn poll(self: Pin<&mut Self>, context: &mut Context) -> Poll<T> {
        assert!(!self.0.1);
        let poll: Poll<T> = outside(&mut self.0.0);
        self.0.1 = poll.is_ready();
        poll
    }
}

impl<F: Future> Future for &mut F {
    type Output = F::Output;
    fn poll(self: Pin<&mut Self>, context: &mut Context) -> Poll<F::Output> { F::poll(Pin(&mut **self.0), context) }
}

impl<P: DerefMut> Future for Pin<P> where P::Target: Future {
    type Output = <P::Target as Future>::Output;
    fn poll(self: Pin<&mut Self>, context: &mut Context) -> Poll<Self::Output> { <P::Target as Future>::poll(Pin(P::deref_mut(&mut self.0.0)), context) }
}

pub struct Ready<T>(Option<T>);
pub struct Pending<T>(crate::marker::PhantomData<T>);
pub struct PollFn<F>(F);
pub fn ready<T>(value: T) -> Ready<T> { Ready(Some(value)) }
pub fn pending<T>() -> Pending<T> { Pending(crate::marker::PhantomData) }
pub fn poll_fn<T, F: FnMut(&mut Context) -> Poll<T>>(poll: F) -> PollFn<F> { PollFn(poll) }

impl<T> Future for Ready<T> { type Output = T; fn poll(self: Pin<&mut Self>, _: &mut Context) -> Poll<T> { Poll::Ready(self.0.0.take().unwrap()) } }
impl<T> Future for Pending<T> { type Output = T; fn poll(self: Pin<&mut Self>, _: &mut Context) -> Poll<T> { Poll::Pending } }
impl<T, F: FnMut(&mut Context) -> Poll<T>> Future for PollFn<F> {
    type Output = T;
    fn poll(self: Pin<&mut Self>, context: &mut Context) -> Poll<T> { (self.0.0)(context) }
}
