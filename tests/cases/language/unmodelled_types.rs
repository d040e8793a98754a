// Types that gca has no model of decide no literal, and hide no call of the crate's own code.
use std::collections::{HashMap, VecDeque};

pub fn counter_of_unknown_type(queue: &mut VecDeque<u8>) {
    for value in 0..4 { //~ unproven call
        queue.push_back(value); //~ unproven call
    }
}

// witness: left_operand(std::time::Duration::ZERO, true)
pub fn left_operand(elapsed: std::time::Duration, first: bool) -> u64 {
    let periods = if first { 0 } else { 1 };
    let done = periods - 1; //~ unproven
    done * elapsed.as_secs() //~ unproven call
}

// witness: trait_argument(std::net::Ipv4Addr::LOCALHOST)
pub fn trait_argument(extra: std::net::Ipv4Addr) {
    let mut table = vec![200, 100];
    let _total = table[0] + table[1]; //~ unproven
    table.extend(extra.octets()); //~ unproven call
}

static mut DIVISOR: u8 = 1;

struct Slot;

impl Default for Slot {
    fn default() -> Slot {
        unsafe { DIVISOR = 0 };
        Slot
    }
}

// witness: default_in_a_map()
pub fn default_in_a_map() -> u8 {
    HashMap::<u8, Slot>::new().entry(1).or_default(); //~ unproven call
    10 / unsafe { DIVISOR } //~ unproven division-by-zero
}

trait Lookup {
    fn at(&self, slot: usize) -> u8;
}

struct Table;

impl Lookup for Table {
    fn at(&self, slot: usize) -> u8 {
        [1, 2][slot] //~ unproven out-of-bounds
    }
}

// witness: dyn_from_a_guard()
pub fn dyn_from_a_guard() -> u8 {
    let cell = std::cell::RefCell::new(Table); //~ unproven call
    let guard = cell.borrow(); //~ unproven call
    let lookup: &dyn Lookup = &*guard; //~ unproven call
    Table.at(0) ^ lookup.at(5)
}

mod hidden {
    pub struct Gears;

    impl Gears {
        pub fn ratio(&self, gear: usize) -> u8 {
            [1, 2][gear] //~ unproven out-of-bounds
        }
    }
}

// witness: inside_rc().ratio(5)
pub fn inside_rc() -> std::rc::Rc<hidden::Gears> {
    hidden::Gears.ratio(0);
    std::rc::Rc::new(hidden::Gears) //~ unproven call
}

// witness: through_a_kept_pointer()
pub fn through_a_kept_pointer() -> u8 {
    let mut buffer = [1u8; 2];
    let pointer = buffer.as_mut_ptr(); //~ unproven unsupported
    if buffer[1] == 0 {
        return 0;
    }
    unsafe { *pointer.add(1) = 0 }; //~ unproven call
    10 / buffer[1] //~ unproven division-by-zero
}

pub struct Zeroed(u8);

impl Zeroed {
    pub fn new() -> Self {
        Zeroed(1)
    }

    pub fn blank() -> Self {
        let blank = unsafe { core::mem::zeroed() }; //~ unproven call
        blank
    }

    // witness: Zeroed::blank().apply()
    pub fn apply(&self) -> u8 {
        10 / self.0 //~ unproven division-by-zero
    }
}
