// `Drop` runs once, at the time that Rust runs it.
use core::cell::Cell;

struct Set<'a>(&'a Cell<u8>, u8);

impl Drop for Set<'_> {
    fn drop(&mut self) {
        self.0.set(self.1);
    }
}

pub fn reverse_order() -> u8 {
    let cell = Cell::new(0);
    {
        let _last = Set(&cell, 1);
        let _first = Set(&cell, 0);
    }
    10 / cell.get() //~ proven
}

pub fn not_again_after_a_move() -> u8 {
    let cell = Cell::new(0);
    {
        let guard = Set(&cell, 0);
        drop(guard);
        cell.set(1);
    }
    10 / cell.get() //~ proven
}

// witness: on_overwrite()
pub fn on_overwrite() -> u8 {
    let cell = Cell::new(1);
    let mut slot = Some(Set(&cell, 0));
    slot = None;
    10 / cell.get() //~ fails division-by-zero
}

// witness: on_leaving_a_loop(true)
pub fn on_leaving_a_loop(early: bool) -> u8 {
    let cell = Cell::new(1);
    loop {
        let guard = Set(&cell, 0);
        if !early {
            core::mem::forget(guard);
        }
        break;
    }
    10 / cell.get() //~ unproven division-by-zero
}

// witness: at_once_when_unnamed()
pub fn at_once_when_unnamed() -> u8 {
    let cell = Cell::new(1);
    let _ = Set(&cell, 0);
    10 / cell.get() //~ fails division-by-zero
}

// witness: inside_a_vector()
pub fn inside_a_vector() -> u8 {
    let cell = Cell::new(1);
    let mut guards = vec![Set(&cell, 0)];
    guards.clear();
    10 / cell.get() //~ fails division-by-zero
}
