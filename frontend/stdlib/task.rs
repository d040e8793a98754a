use crate::convert::Infallible;
use crate::intrinsics::{any, outside, stop};
use crate::ops::{ControlFlow, FromResidual, Try};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Poll<T> { Ready(T), Pending }

impl<T> Poll<T> {
    pub fn is_ready(&self) -> bool { matches!(self, Poll::Ready(_)) }
    pub fn is_pending(&self) -> bool { !self.is_ready() }
    pub fn map<U, F: FnOnce(T) -> U>(self, map: F) -> Poll<U> { match self { Poll::Ready(value) => Poll::Ready(map(value)), Poll::Pending => Poll::Pending } }
}

impl<T> From<T> for Poll<T> { fn from(value: T) -> Self { Poll::Ready(value) } }

impl<T, E> Try for Poll<Result<T, E>> {
    type Output = Poll<T>;
    type Residual = Result<Infallible, E>;
    fn branch(self) -> ControlFlow<Result<Infallible, E>, Poll<T>> {
        match self {
            Poll::Ready(Ok(value)) => ControlFlow::Continue(Poll::Ready(value)),
            Poll::Ready(Err(error)) => ControlFlow::Break(Err(error)),
            Poll::Pending => ControlFlow::Continue(Poll::Pending),
        }
    }
    fn from_output(output: Poll<T>) -> Self { output.map(Ok) }
}

impl<T, E, D: From<E>> FromResidual<Result<Infallible, E>> for Poll<Result<T, D>> {
    fn from_residual(residual: Result<Infallible, E>) -> Self { match residual { Err(error) => Poll::Ready(Err(D::from(error))), Ok(_) => stop() } }
}

/// Its functions are handed out when it is made, so each use of it is a callback.
#[derive(Debug)]
pub struct Waker;
pub struct RawWaker(*const (), &RawWakerVTable);
#[derive(Clone, Copy)]
pub struct RawWakerVTable(fn(*const ()) -> RawWaker, [fn(*const ()); 3]);
pub struct Context(&Waker);

impl Waker {
    pub fn noop() -> &Waker { any() }
    pub unsafe fn from_raw(raw: RawWaker) -> Self { outside(raw) }
    pub unsafe fn new(data: *const (), vtable: &RawWakerVTable) -> Self { outside((data, vtable)) }
    pub fn wake(self) { self.wake_by_ref() }
    pub fn wake_by_ref(&self) { outside(()) }
    pub fn will_wake(&self, _: &Waker) -> bool { any() }
    pub fn data(&self) -> *const () { any() }
    pub fn vtable(&self) -> &RawWakerVTable { any() }
}

impl Clone for Waker { fn clone(&self) -> Self { outside(()) } }
impl RawWaker { pub fn new(data: *const (), vtable: &RawWakerVTable) -> Self { RawWaker(data, vtable) } }

impl RawWakerVTable {
    pub fn new(clone: fn(*const ()) -> RawWaker, wake: fn(*const ()), wake_by_ref: fn(*const ()), drop: fn(*const ())) -> Self {
        RawWakerVTable(clone, [wake, wake_by_ref, drop])
    }
}

impl Context {
    pub fn from_waker(waker: &Waker) -> Self { Context(waker) }
    pub fn waker(&self) -> &Waker { self.0 }
}
