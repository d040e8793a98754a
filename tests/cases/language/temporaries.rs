// Each temporary and each part that a pattern leaves behind is dropped when Rust drops it.
use core::cell::{Cell, RefCell};

struct Set<'a>(&'a Cell<u8>, u8);

impl Drop for Set<'_> {
    fn drop(&mut self) {
        self.0.set(self.1);
    }
}

impl Set<'_> {
    fn one(&self) -> Option<u8> {
        Some(1)
    }
}

fn first_of_either(pair: (Option<Set>, Option<Set>)) {
    match pair {
        (Some(taken), _) | (_, Some(taken)) => core::mem::forget(taken),
        _ => {}
    }
}

// witness: an_or_pattern_leaves_the_other_alternative_behind()
pub fn an_or_pattern_leaves_the_other_alternative_behind() -> u8 {
    let cell = Cell::new(1);
    first_of_either((Some(Set(&cell, 1)), Some(Set(&cell, 0))));
    10 / cell.get() //~ fails division-by-zero
}

pub fn an_or_pattern_moves_the_alternative_that_fits() -> u8 {
    let cell = Cell::new(1);
    first_of_either((None, Some(Set(&cell, 0))));
    10 / cell.get() //~ proven
}

// witness: a_failed_guard_drops_its_variables(false)
pub fn a_failed_guard_drops_its_variables(keeps: bool) -> u8 {
    let cell = Cell::new(1);
    let held = Some(Set(&cell, 0));
    match () {
        () if let Some(_taken) = held && keeps => 0,
        () => 10 / cell.get(), //~ fails division-by-zero
    }
}

// witness: a_failed_guard_drops_its_temporaries()
pub fn a_failed_guard_drops_its_temporaries() -> u8 {
    let cell = Cell::new(1);
    match () {
        () if let None = Set(&cell, 0).one() => 0,
        () => 10 / cell.get(), //~ fails division-by-zero
    }
}

// witness: a_guard_binds_for_each_alternative(true)
pub fn a_guard_binds_for_each_alternative(is_first: bool) -> u8 {
    match if is_first { Ok(0u8) } else { Err(1u8) } {
        Ok(value) | Err(value) if let Some(copy) = Some(value) => 10 / copy, //~ unproven division-by-zero
        _ => 0,
    }
}

// witness: a_guard_runs_for_each_nested_alternative()
pub fn a_guard_runs_for_each_nested_alternative() -> u8 {
    let mut left = 2u8;
    match Some(1) {
        Some(0..=1 | 1..=2) if { left = left.saturating_sub(1); false } => 0,
        _ => 10 / left, //~ unproven division-by-zero
    }
}

// witness: a_loop_drops_what_it_runs_over()
pub fn a_loop_drops_what_it_runs_over() -> u8 {
    let cell = Cell::new(1);
    (for _ in Set(&cell, 0).one() {}, 10 / cell.get()).1 //~ fails division-by-zero
}

// witness: if_let_keeps_its_temporaries_to_the_end_of_the_statement()
pub fn if_let_keeps_its_temporaries_to_the_end_of_the_statement() -> u8 {
    let cell = Cell::new(0);
    let pair = (if let Some(_) = Set(&cell, 1).one() {}, 10 / cell.get()); //~ fails division-by-zero
    pair.1
}

// witness: format_arguments_keep_their_temporaries()
pub fn format_arguments_keep_their_temporaries() {
    let count = RefCell::new(1u8);
    let _line = format_args!("{}", count.borrow());
    *count.borrow_mut() = 2; //~ fails panic
}
