//! Gives each thread counters of its own. A count then needs no lock, and belongs to the test that
//! names the thread.

pub use super::files::dump;
use super::files::{self, Counts};
use core::cell::Cell;
use core::sync::atomic::Ordering::Relaxed;
use std::sync::Mutex;

/// The counters of unnamed threads that have ended, so that a program which starts many does not
/// make a file for each.
static SPARE: Mutex<[Option<&Counts>; 256]> = Mutex::new([None; 256]);

struct HandsBack;

std::thread_local! {
    static CURRENT: Cell<Option<&'static Counts>> = const { Cell::new(None) };
    static AT_END: HandsBack = const { HandsBack };
}

impl Drop for HandsBack {
    fn drop(&mut self) {
        if let Ok(mut spare) = SPARE.try_lock()
            && let Some(free) = spare.iter_mut().find(|slot| slot.is_none())
        {
            *free = CURRENT.take();
        }
    }
}

#[cold]
#[inline(never)]
fn open() -> &'static Counts {
    // An instrumented allocator must not come back here.
    CURRENT.set(Some(&files::DISCARDED));
    let counts = match std::thread::current().name() {
        Some(name) => files::open(name),
        None => {
            _ = AT_END.try_with(|_| ());
            let spare =
                SPARE.try_lock().ok().and_then(|mut spare| spare.iter_mut().find_map(Option::take));
            spare.unwrap_or_else(|| files::open(""))
        }
    };
    CURRENT.set(Some(counts));
    counts
}

#[inline]
pub(crate) fn counts_of_thread() -> &'static Counts {
    CURRENT.get().unwrap_or_else(open)
}

#[derive(Clone, Copy)]
pub struct Lane(Option<&'static Counts>);

impl Lane {
    pub const ANY: Lane = Lane(None);

    #[inline]
    pub fn current() -> Lane {
        Lane(Some(counts_of_thread()))
    }

    #[inline]
    pub fn fixed(self) -> FixedLane {
        FixedLane(self.0.unwrap_or_else(counts_of_thread))
    }

    #[inline]
    pub fn count(self, counter: usize) {
        self.fixed().count(counter);
    }
}

/// The counters of one thread.
#[derive(Clone, Copy)]
pub struct FixedLane(&'static Counts);

impl FixedLane {
    #[inline]
    pub fn count(self, counter: usize) {
        if let Some(count) = self.0.get(counter) {
            count.store(count.load(Relaxed).wrapping_add(1), Relaxed);
        }
    }
}
