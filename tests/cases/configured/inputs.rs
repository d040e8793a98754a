// Ranges are assumed where the caller supplies a value, and checked where this code does.

pub fn scaled(speed: u16) -> u16 {
    speed * 163 //~ proven
}

// witness: scaled_too_far(400)
pub fn scaled_too_far(speed: u16) -> u16 {
    speed * 164 //~ unproven overflow
}

pub fn keeps_the_range(raw: u8) -> u16 {
    scaled(raw.into()) //~ proven range
}

pub fn lookup(index: usize) -> u8 {
    [1, 2, 3, 4][index] //~ unproven out-of-bounds
}

// The value goes on, so what it does to the callee shows too.
// witness: breaks_the_range(9)
pub fn breaks_the_range(raw: u8) -> u8 {
    lookup(raw.into()) //~ unproven range
}

pub struct Bus {
    pub wheels: [i16; 4],
    pub axles: u8,
    pub limit: Option<u8>,
}

pub fn mean(bus: &Bus) -> i16 {
    (bus.wheels[0] + bus.wheels[1] + bus.wheels[2]) / i16::from(bus.axles) //~ proven
}

// witness: last_wheel(&Bus { wheels: [0, 0, 0, i16::MAX], axles: 1, limit: None })
pub fn last_wheel(bus: &Bus) -> i16 {
    bus.wheels[3] + 1 //~ unproven overflow
}

pub fn margin(buses: &[Bus]) -> u8 {
    buses.first().and_then(|bus| bus.limit).map_or(0, |limit| limit + 155) //~ proven
}

fn ignore(_: &Bus) {}

pub fn sees_axles(bus: &Bus) -> u8 {
    bus.axles
}

pub fn supplies_a_bus(axles: u8) -> u8 {
    ignore(&Bus { wheels: [0; 4], axles: 0, limit: None });
    sees_axles(&Bus { wheels: [0; 4], axles, limit: None }) //~ unproven range
}

pub fn emits_a_bus(axles: u8) -> Bus { //~ unproven range
    Bus { wheels: [0; 4], axles, limit: None }
}

pub fn axles_of(bus: &mut Bus) -> &mut u8 { //~ proven range
    &mut bus.axles
}

pub fn score(input: Vec<f64>) -> u8 {
    [1, 2, 3][input[2] as usize] + input[3] as u8 / 2 //~ proven
}

pub fn mix(channels: &[&[u8]]) -> u8 {
    channels[0][7] + channels[1][7] //~ proven
}

// witness: other_element(&[1, 255])
pub fn other_element(bytes: &[u8]) -> u8 {
    let first = bytes[0] + 1; //~ proven
    first.max(bytes[1] + 1) //~ unproven overflow
}
