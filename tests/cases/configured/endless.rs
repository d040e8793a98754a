// Loops and recursion that only seem to end.

pub fn step() {}

pub fn main_loop() {
    loop {
        step();
    }
}

pub fn hangs_before_a_step(mode: u8) {
    if mode == 3 {
        loop {} //~ unproven termination
    }
    step()
}

pub fn chases_the_end(items: &mut Vec<u8>) {
    let mut index = 0;
    while index < items.len() { //~ unproven termination
        items.push(0);
        index += 1;
    }
}

pub fn fills(items: &mut Vec<u8>, count: u8) {
    for item in 0..count { //~ proven termination
        items.push(item);
    }
}

pub trait Relay {
    fn forward(&self, next: &Box<dyn Relay>);
}

struct Echo;

impl Relay for Echo {
    fn forward(&self, next: &Box<dyn Relay>) {
        next.forward(next) //~ unproven termination
    }
}

pub fn start() {
    let relay: Box<dyn Relay> = Box::new(Echo);
    relay.forward(&relay) //~ any
}
