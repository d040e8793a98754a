//! Work that can go on side by side. No result depends on whether it does.

use std::num::NonZero;
use std::sync::{Mutex, OnceLock, PoisonError};

/// Generated expressions and calls nest thousands deep. Only the part that is used takes memory.
pub const STACK_BYTES: usize = 1 << 30;

static LIMIT: OnceLock<NonZero<usize>> = OnceLock::new();

/// For the rest of the process.
pub fn limit(count: NonZero<usize>) {
    _ = LIMIT.set(count);
}

pub fn count() -> NonZero<usize> {
    LIMIT
        .get()
        .copied()
        .or_else(|| std::thread::available_parallelism().ok())
        .unwrap_or(NonZero::<usize>::MIN)
}

/// The second runs on the calling thread, and so does the first if there is no other to be had.
pub fn both<A: Send, B>(first: impl FnOnce() -> A + Send, second: impl FnOnce() -> B) -> (A, B) {
    let first = Mutex::new(Some(first));
    let run_first =
        || first.lock().unwrap_or_else(PoisonError::into_inner).take().expect("it runs once")();
    std::thread::scope(|scope| {
        let start =
            || std::thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, run_first);
        let helper = (count().get() > 1).then(start).and_then(Result::ok);
        let of_second = second();
        let joined = helper
            .map(|helper| helper.join().unwrap_or_else(|fault| std::panic::resume_unwind(fault)));
        (joined.unwrap_or_else(run_first), of_second)
    })
}
