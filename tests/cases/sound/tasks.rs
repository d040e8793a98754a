use core::cell::{Cell, RefCell};
use core::future::{Future, poll_fn};
use core::task::{Context, Poll, Waker};

async fn pause() {
    let mut has_waited = false;
    poll_fn(|_| match core::mem::replace(&mut has_waited, true) {
        true => Poll::Ready(()),
        false => Poll::Pending,
    })
    .await
}

pub fn drive(task: impl Future, between: impl Fn()) {
    let mut task = core::pin::pin!(task);
    while task.as_mut().poll(&mut Context::from_waker(Waker::noop())).is_pending() {
        between();
    }
}

// witness: { let period = Cell::new(1); drive(shared(&period), || period.set(0)) }
pub async fn shared(period: &Cell<u8>) -> u8 {
    period.set(4);
    let before = 100 / period.get(); //~ proven
    pause().await;
    before / period.get() //~ unproven division-by-zero
}

pub async fn local(period: u8) -> u8 {
    let period = period.max(1);
    pause().await;
    100 / period //~ proven
}

pub struct Motor {
    period: u8,
}

impl Motor {
    pub fn new() -> Self {
        Motor { period: 1 }
    }

    /// A caller can drop this while it waits.
    pub async fn restart(&mut self) {
        self.period = 0;
        pause().await;
        self.period = 1;
    }

    // witness: { let mut motor = Motor::new(); _ = core::future::Future::poll(core::pin::pin!(motor.restart()), &mut Context::from_waker(Waker::noop())); motor.speed() }
    pub fn speed(&self) -> u8 {
        100 / self.period //~ unproven division-by-zero
    }
}

// witness: borrowed_twice(true)
pub fn borrowed_twice(keeps: bool) -> u8 {
    let cell = RefCell::new(1u8);
    let reader = keeps.then(|| cell.borrow());
    *cell.borrow_mut() = 2; //~ unproven panic
    drop(reader);
    cell.into_inner()
}
