// A mission of 1,000 steps.

pub struct Inputs {
    pub pulses: u8,
    pub reset: bool,
}

pub struct Odometer {
    pub inputs: Inputs,
    pub distance: u32,
    pub preset: u8,
    ticks: u16,
    fine: u16,
    coarse: u16,
    divisor: u8,
}

impl Odometer {
    pub fn new() -> Self {
        let inputs = Inputs { pulses: 0, reset: false };
        Odometer { inputs, distance: 0, preset: 0, ticks: 64_535, fine: 0, coarse: 64_536, divisor: 0 }
    }

    pub fn start(&mut self) {
        self.divisor = 4;
    }

    // witness: { let mut it = Odometer::new(); it.start(); (0..1000).for_each(|_| _ = it.step()) }
    // witness: { let mut it = Odometer::new(); it.start(); it.preset = 255; it.step() }
    pub fn step(&mut self) -> u8 {
        self.ticks += 1; //~ proven
        self.distance += u32::from(self.inputs.pulses); //~ proven
        for _ in 0..self.inputs.pulses {
            self.fine += 1; //~ proven
        }
        if self.inputs.reset {
            self.distance = 0;
        }
        self.coarse += 1; //~ unproven overflow
        let preset = self.preset + 1; //~ unproven overflow
        preset / self.divisor //~ proven
    }

    pub fn rewind(&mut self) {
        self.ticks = 7;
    }

    // witness: { let mut it = Odometer::new(); it.start(); (0..500).for_each(|_| _ = it.step()); it.remaining() }
    pub fn remaining(&self) -> u16 {
        65_000 - self.ticks //~ unproven overflow
    }
}

// What else can change the state is called too, as often as the caller likes.
pub struct Timer(u16);

impl Timer {
    pub fn with_offset(offset: u8) -> Option<Self> {
        (offset < 9).then_some(Timer(offset.into()))
    }

    // witness: { let mut it = Timer::with_offset(0).unwrap(); (0..70_000).for_each(|_| it.skip()); it.tick() }
    pub fn tick(&mut self) {
        self.0 += 1; //~ unproven overflow
    }

    pub fn skip(&mut self) {
        self.0 = self.0.saturating_add(1);
    }
}

pub struct Signals {
    pub input: u8,
    pub total: u16,
}

pub static mut SIGNALS: Signals = Signals { input: 0, total: 0 };
static mut SHARED: u16 = 0;

// witness: { set_shared(u16::MAX); static_step(&|| ()) }
pub fn static_step(report: &dyn Fn()) {
    unsafe {
        SIGNALS.total += u16::from(SIGNALS.input); //~ proven
        report();
        SHARED += 1; //~ unproven overflow
    }
}

pub fn set_shared(value: u16) {
    unsafe { SHARED = value }
}

// witness: unsafe { SHARED = 0; SIGNALS.input = 60; static_step(&|| ()); headroom() }
pub fn headroom() -> u16 {
    unsafe { 50 - SIGNALS.total } //~ unproven overflow
}
