// Derives and standard macros run the user's code in the order that the real ones do.

use core::cell::Cell;

struct Loud<'a>(u8, &'a Cell<u8>);

impl PartialEq for Loud<'_> {
    fn eq(&self, _: &Self) -> bool {
        self.1.set(0);
        true
    }
}

#[derive(PartialEq)]
struct Pair<'a>(Loud<'a>, u8);

// witness: scalars_are_compared_first(1)
pub fn scalars_are_compared_first(a: u8) -> u8 {
    let seen = Cell::new(255);
    let _ = Pair(Loud(0, &seen), 1) == Pair(Loud(0, &seen), 2);
    seen.get() + a //~ unproven overflow
}

struct Guard<'a>(u8, &'a Cell<u8>);

impl Drop for Guard<'_> {
    fn drop(&mut self) {
        self.1.set(self.0)
    }
}

// witness: format_drops_its_temporaries(1)
pub fn format_drops_its_temporaries(a: u8) -> u8 {
    let seen = Cell::new(0);
    let pair = (format!("{}", Guard(255, &seen).0), seen.get()); //~ any
    pair.1 + a //~ unproven overflow
}

// witness: a_comparison_keeps_its_temporaries(1)
pub fn a_comparison_keeps_its_temporaries(a: u8) -> u8 {
    let seen = Cell::new(255);
    let pair = (assert_eq!(Guard(0, &seen).0, 0), seen.get()); //~ proven
    pair.1 + a //~ unproven overflow
}

#[derive(Copy)]
struct Odd(u8);

impl Clone for Odd {
    fn clone(&self) -> Self { Odd(255) }
}

#[derive(Clone)]
#[derive(Copy)]
struct Outer(Odd);

// witness: a_later_copy_is_not_seen(1)
pub fn a_later_copy_is_not_seen(a: u8) -> u8 {
    Outer(Odd(0)).clone().0.0 + a //~ unproven overflow
}
