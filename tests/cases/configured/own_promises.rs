// A range that the crate relies on must be kept by the crate's own code too.

pub static mut GAIN: u8 = 0;

pub fn first_value_is_out_of_range() -> u8 {
    unsafe { GAIN + 100 } //~ unproven overflow
}
// witness: { unsafe { GAIN = 200 }; first_value_is_out_of_range() }

pub trait Sensor {
    fn read(&self) -> u8;
    fn offset(&self) -> u8 {
        1
    }
}

pub struct Fake;

impl Sensor for Fake {
    fn read(&self) -> u8 { //~ fails range
        255
    }
}

pub fn poll<S: Sensor>(sensor: &S) -> u8 {
    sensor.read() + sensor.offset() //~ proven
}

pub trait Control {
    fn act(&self, error: u8) -> u8;
}

pub struct Pid;

impl Control for Pid {
    fn act(&self, error: u8) -> u8 {
        error + 100 //~ any
    }
}

pub fn through_dyn(control: &dyn Control) -> u8 {
    control.act(255) //~ fails range
}

pub struct Limit { //~ fails range
    pub divisor: u8,
}

pub struct Wrapper<T> {
    inner: T,
}

pub const HIDDEN: Wrapper<Limit> = Wrapper { inner: Limit { divisor: 0 } };

pub fn divide(wrapper: &Wrapper<Limit>) -> u8 {
    100 / wrapper.inner.divisor //~ any
}

pub struct Demand {
    pub force: u8,
}

pub fn passes_on(demands: Vec<Demand>) -> Vec<Demand> { //~ unproven range
    demands
}

static mut SAMPLE: u8 = 255; //~ fails range

pub fn sample() -> u8 {
    unsafe { SAMPLE + 100 } //~ any
}

static mut READY: bool = false;
static mut POSITION: u8 = 0;

fn on_edge() {
    unsafe { (POSITION, READY) = (255, true) }
}

pub fn waits_for_edge() -> u8 {
    unsafe {
        POSITION = 0;
        while !READY {}
        POSITION + 1 //~ configured overflow
    }
}

pub struct Counter {
    count: u8,
}

impl Counter {
    pub const FULL: Counter = Counter { count: 255 };

    pub fn new() -> Self {
        Counter { count: 0 }
    }

    pub fn step(&mut self) {
        self.count += 1; //~ unproven overflow
    }

    pub fn load_into(&self, live: &mut Counter) {
        live.count = self.count;
    }
}
// witness: { let mut live = Counter::new(); Counter::FULL.load_into(&mut live); live.step() }
