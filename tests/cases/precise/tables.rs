// Entries of different tables belong together, as do values that one branch sets.

static STARTS: [usize; 4] = [0, 7, 9, 3];
static LENGTHS: [usize; 4] = [10, 3, 1, 5];
static LONGER: [usize; 4] = [10, 3, 2, 5];
static DATA: [u8; 10] = [1, 2, 3, 4, 5, 6, 7, 8, 9, 10];

pub fn last_of(entry: u8) -> u8 {
    let entry = usize::from(entry & 3);
    DATA[STARTS[entry] + LENGTHS[entry] - 1] //~ proven
}

// witness: past_the_last(2)
pub fn past_the_last(entry: u8) -> u8 {
    let entry = usize::from(entry & 3);
    DATA[STARTS[entry] + LONGER[entry] - 1] //~ unproven out-of-bounds
}

static OFFSETS: [u8; 3] = [0, 2, 5];
static WIDTHS: [u8; 3] = [2, 3, 1];
static TARGETS: [u8; 6] = [0, 1, 2, 0, 1, 0];

pub fn run_machine(input: &[u8]) -> u8 {
    let mut state = 0u8;
    for &byte in input {
        let column = byte % WIDTHS[usize::from(state)];
        state = TARGETS[usize::from(OFFSETS[usize::from(state)] + column)]; //~ proven
    }
    state
}

pub fn scaled(mode: u8, value: u8) -> u16 {
    let (factor, offset) = match mode {
        0 => (257, 0),
        1 => (2, 65_000),
        _ => (100, 40_000),
    };
    u16::from(value) * factor + offset //~ proven
}

pub fn tested_twice(count: u32, total: u32) -> u32 {
    let mut divisor = 0;
    if count > 10 {
        divisor = count - 5;
    }
    if count > 10 { total / divisor } else { 0 } //~ proven
}

fn depth(rest: u8) -> u8 {
    if rest == 0 { 0 } else { DATA[usize::from(rest)].max(depth(rest - 1)) } //~ proven
}

pub fn recursion(start: u8) -> u8 {
    depth(start % 10) + 200 //~ proven
}
