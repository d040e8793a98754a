// Contracts, and statics that interrupts change.

unsafe extern "C" {
    fn read_adc(channel: u8) -> u16;
    fn read_into(target: &mut u8);
    fn unknown() -> u16;
}

fn sample(channel: u8) -> u16 {
    unsafe { read_adc(channel & 7) * 16 } //~ proven
}

fn wrong_channel(channel: u8) -> u16 {
    unsafe { read_adc(channel) } //~ unproven range
}

fn written() -> u8 {
    let mut level = 200;
    unsafe { read_into(&mut level) };
    level + 155 //~ proven
}

fn no_contract() -> u16 {
    unsafe { unknown() } //~ unproven call
}

pub trait Sensor {
    fn read(&mut self) -> u8;
}

pub fn generic<S: Sensor>(sensor: &mut S) -> u8 {
    sensor.read() + 155 //~ proven
}

static mut DIVISOR: u8 = 1;
static mut LEVEL: u8 = 0;
static mut INDEX: usize = 0;
static mut QUIET: u8 = 1;

fn on_timer() {
    unsafe { INDEX = 4 }
}

pub fn racy() -> u8 {
    unsafe {
        QUIET = 2;
        let calm = 100 / QUIET + LEVEL; //~ proven
        INDEX = 0;
        let item = [1, 2, 3, 4][INDEX]; //~ configured out-of-bounds
        if DIVISOR != 0 { calm / DIVISOR } else { item } //~ configured division-by-zero
    }
}

pub fn overfills(level: u8) { //~ unproven range
    unsafe { LEVEL = level }
}
