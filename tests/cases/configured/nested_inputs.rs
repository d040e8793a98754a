//! The caller may write an input however deep it lies in what `state` lists, and a `&` beside the state is an input.

#[derive(Clone, Copy)]
pub struct Sensor {
    pub raw: u8,
}

pub struct Bus {
    pub front: Sensor,
    pub offset: u8,
}

pub struct Unit {
    pub bus: Bus,
}

pub static mut SPARES: [Sensor; 2] = [Sensor { raw: 0 }; 2];

impl Unit {
    pub fn new() -> Self {
        Unit { bus: Bus { front: Sensor { raw: 0 }, offset: 5 } }
    }

    // witness: { let mut unit = Unit::new(); unit.bus.front.raw = 100; unit.step() }
    // witness: { unsafe { SPARES[1].raw = 100 }; Unit::new().step() }
    pub fn step(&mut self) -> [u8; 3] {
        let near = self.bus.front.raw + self.bus.offset; //~ proven
        let front = self.bus.front.raw + 200; //~ unproven overflow
        let spare = unsafe { SPARES[1].raw } + 200; //~ unproven overflow
        [near, front, spare]
    }
}

pub struct Speed(u8);

pub struct Work {
    pub sum: u8,
}

pub fn speed(value: u8) -> Speed {
    Speed(value)
}

pub fn start(work: &mut Work) -> Speed {
    work.sum = 0;
    Speed(0)
}

// witness: { let mut work = Work { sum: 0 }; start(&mut work); run(&mut work, &speed(250)) }
pub fn run(work: &mut Work, speed: &Speed) {
    work.sum = speed.0 + 10; //~ unproven overflow
}
