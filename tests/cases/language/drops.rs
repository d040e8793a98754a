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

struct Pair<'a> {
    first: Set<'a>,
    second: Set<'a>,
}

pub fn a_moved_part_is_not_dropped_again() -> u8 {
    let cell = Cell::new(0);
    let other = Cell::new(0);
    {
        let pair = Pair { first: Set(&cell, 0), second: Set(&other, 1) };
        drop(pair.first);
        cell.set(1);
    }
    10 / cell.get() + 10 / other.get() //~ proven
}

// witness: the_rest_of_a_value_is_still_dropped()
pub fn the_rest_of_a_value_is_still_dropped() -> u8 {
    let cell = Cell::new(1);
    {
        let pair = Pair { first: Set(&cell, 1), second: Set(&cell, 0) };
        drop(pair.first);
    }
    10 / cell.get() //~ fails division-by-zero
}

// witness: a_part_that_is_put_back_is_dropped()
pub fn a_part_that_is_put_back_is_dropped() -> u8 {
    let cell = Cell::new(1);
    let other = Cell::new(1);
    {
        let mut pair = Pair { first: Set(&other, 1), second: Set(&other, 1) };
        drop(pair.first);
        pair.first = Set(&cell, 0);
    }
    10 / cell.get() //~ fails division-by-zero
}

// witness: a_part_may_stay(false)
pub fn a_part_may_stay(moves: bool) -> u8 {
    let cell = Cell::new(1);
    let other = Cell::new(1);
    {
        let nested = Some((Set(&other, 1), Pair { first: Set(&cell, 0), second: Set(&other, 1) }));
        if moves {
            if let Some((_, Pair { first, .. })) = nested {
                core::mem::forget(first);
            }
        }
    }
    10 / cell.get() //~ unproven division-by-zero
}

// witness: each_round_owns_all_parts_again()
pub fn each_round_owns_all_parts_again() -> u8 {
    let cell = Cell::new(1);
    let other = Cell::new(1);
    let mut pair = Pair { first: Set(&other, 1), second: Set(&other, 1) };
    for round in 0..2 {
        pair = Pair { first: Set(&cell, 0), second: Set(&other, 1) };
        if round == 0 {
            core::mem::forget(pair.first);
        }
    }
    pair = Pair { first: Set(&other, 1), second: Set(&other, 1) };
    10 / cell.get() //~ fails division-by-zero
}

// witness: an_update_leaves_the_named_field_behind()
pub fn an_update_leaves_the_named_field_behind() -> u8 {
    let cell = Cell::new(1);
    let other = Cell::new(1);
    let _kept = Pair {
        first: Set(&other, 1),
        ..Pair { first: Set(&cell, 0), second: Set(&other, 1) }
    };
    10 / cell.get() //~ fails division-by-zero
}

#[derive(Clone)]
struct Clear<'a>(&'a Cell<u8>);

impl Drop for Clear<'_> {
    fn drop(&mut self) {
        self.0.set(0);
    }
}

// witness: at_once_when_never_repeated()
pub fn at_once_when_never_repeated() -> u8 {
    let cell = Cell::new(1);
    let _repeated = core::iter::repeat_n(Clear(&cell), 0);
    10 / cell.get() //~ fails division-by-zero
}
