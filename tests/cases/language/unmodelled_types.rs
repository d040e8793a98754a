// Types that gca has no model of decide no literal, and hide no call of the crate's own code.
use std::collections::LinkedList;

pub fn counter_of_unknown_type(queue: &mut LinkedList<u8>) {
    for value in 0..4 { //~ unproven call
        queue.push_back(value); //~ unproven call
    }
}

// witness: left_operand(std::alloc::Layout::new::<u8>(), true)
pub fn left_operand(block: std::alloc::Layout, first: bool) -> usize {
    let blocks = if first { 0 } else { 1 };
    let done = blocks - 1; //~ unproven
    done * block.size() //~ unproven call
}

// witness: trait_argument(std::collections::LinkedList::new())
pub fn trait_argument(extra: LinkedList<u8>) {
    let mut table = vec![200, 100];
    let _total = table[0] + table[1]; //~ unproven
    table.extend(extra.front().copied()); //~ unproven call
}

static mut DIVISOR: u8 = 1;

struct Slot;

impl Default for Slot {
    fn default() -> Slot {
        unsafe { DIVISOR = 0 };
        Slot
    }
}

// witness: default_behind_a_lock()
pub fn default_behind_a_lock() -> u8 {
    drop(std::sync::Mutex::<Slot>::default()); //~ unproven call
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
    let cell = std::sync::Mutex::new(Table); //~ unproven call
    let guard = cell.lock().unwrap(); //~ unproven call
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

// witness: inside_a_lock().lock().unwrap().ratio(5)
pub fn inside_a_lock() -> std::sync::Mutex<hidden::Gears> {
    hidden::Gears.ratio(0);
    std::sync::Mutex::new(hidden::Gears) //~ unproven call
}

// witness: through_a_kept_pointer()
pub fn through_a_kept_pointer() -> u8 {
    let mut buffer = [1u8; 2];
    let pointer = buffer.as_mut_ptr();
    if buffer[1] == 0 {
        return 0;
    }
    unsafe { *pointer.add(1) = 0 };
    10 / buffer[1] //~ fails division-by-zero
}

pub struct Zeroed(u8);

impl Zeroed {
    pub fn new() -> Self {
        Zeroed(1)
    }

    pub fn blank() -> Self {
        let blank = unsafe { core::mem::zeroed() };
        blank
    }

    // witness: Zeroed::blank().apply()
    pub fn apply(&self) -> u8 {
        10 / self.0 //~ unproven division-by-zero
    }
}
