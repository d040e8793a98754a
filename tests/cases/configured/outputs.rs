pub fn clamped(demand: i32) -> i32 { //~ proven range
    demand.clamp(0, 100)
}

pub fn always_too_high() -> i32 { //~ fails range
    101
}

pub fn through_a_reference(out: &mut f32, level: f32) { //~ unproven range
    *out = if level > 1.0 { 1.0 } else { level.abs() };
}

// The two are wired together outside this code.
pub fn odometer(pulses: u8) -> u16 { //~ unproven range
    u16::from(pulses) * 2
}

pub fn supervisor(speed: u16) -> u16 {
    400 - speed //~ proven
}

const GAIN: i32 = 3;
const DOUBLED: i32 = 2 * GAIN;
static CURVE: [u8; 3] = [1, 2, 3];
const OUTSIDE_ITS_RANGE: u8 = 9; //~ fails range

pub fn calibrated(input: i16) -> i32 {
    let safe = i32::from(input) * DOUBLED; //~ proven
    safe / GAIN + i32::from(OUTSIDE_ITS_RANGE) //~ configured division-by-zero
}

pub fn calibrated_table(index: bool) -> u8 {
    let safe = CURVE[usize::from(index)] + 55; //~ proven
    safe.max(CURVE[2] + 56) //~ configured overflow
}
