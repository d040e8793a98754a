// What gca cannot see is named, and what it could change becomes unknown.

// witness: unmodelled_type()
pub fn unmodelled_type() -> u8 {
    let mut queue = std::collections::LinkedList::new(); //~ unproven call
    queue.push_back(0u8); //~ unproven call
    let front: u8 = queue.pop_front().unwrap_or(1); //~ unproven call
    10 / front //~ unproven division-by-zero
}

pub fn literal_of_unknown_type() -> bool {
    let mut level = 200;
    level += 100; //~ unproven call
    std::alloc::Layout::from_size_align(level, 1).is_ok() //~ unproven call
}

pub struct Counter {
    slot: usize,
}

impl Counter {
    pub fn new() -> Self {
        Counter { slot: 0 }
    }

    // witness: { let shared = std::sync::Mutex::new(Counter::new()); skip(&shared); let slot = shared.lock().unwrap().read(); slot }
    pub fn read(&self) -> u8 {
        [1][self.slot] //~ unproven out-of-bounds
    }
}

pub fn skip(shared: &std::sync::Mutex<Counter>) {
    shared.lock().unwrap().slot = 1; //~ unproven call
}
