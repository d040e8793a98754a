// Masks with gaps, values that lie far apart, and remainders.

pub fn masked(flags: u32) -> u8 {
    match flags & 0x8001 {
        0 => 1,
        1 => 2,
        0x8000 | 0x8001 => 3,
        _ => unreachable!(), //~ unreachable
    }
}

pub fn odd_divisor(a: i32, b: i32) -> i64 {
    i64::from(a) / i64::from(b | 1) //~ proven
}

pub fn disjoint_fields(word: u32, table: &[u8; 16]) -> u8 {
    let packed = (word & 0xFFF0_0F00) | 3;
    table[(packed & 0xFF) as usize] //~ proven
}

pub fn aligned(offset: usize, buffer: &[u8; 1024]) -> u8 {
    if offset % 4 == 0 && offset < 1024 { buffer[offset + 3] } else { 0 } //~ proven
}

pub fn aligned_by_mask(offset: usize, buffer: &[u8; 1024]) -> u8 {
    if offset & 7 == 0 && offset < 1024 { buffer[offset + 7] } else { 0 } //~ proven
}

// witness: misaligned(1022, &[0; 1024])
pub fn misaligned(offset: usize, buffer: &[u8; 1024]) -> u8 {
    if offset & 1 == 0 && offset < 1024 { buffer[offset + 2] } else { 0 } //~ unproven out-of-bounds
}

const IDLE: u16 = 0x5A5A;
const BRAKING: u16 = 0xA5A5;
const STOPPED: u16 = 0x3C3D;

pub struct Coded(u16);

impl Coded {
    pub fn new() -> Self {
        Coded(IDLE)
    }

    pub fn step(&mut self, demand: bool) {
        self.0 = match self.0 {
            IDLE if demand => BRAKING,
            IDLE | STOPPED => IDLE,
            BRAKING => STOPPED,
            _ => panic!(), //~ unreachable
        };
    }
}

const PRESCALERS: [i32; 5] = [-1000, -10, 7, 640, 12_000];

pub fn prescaled(ticks: i32, choice: u8) -> i32 {
    ticks / PRESCALERS[usize::from(choice) % 5] //~ proven
}

pub fn high_byte_is_zero(low: u8) -> u16 {
    u16::from_le_bytes([low, 0]) + 1 //~ proven
}

const FIELD: u32 = 0x0000_0f00;

pub fn a_mask_gives_its_shift_and_width(register: u32, table: &[u8; 16]) -> u8 {
    let field = (register & FIELD) >> FIELD.trailing_zeros(); //~ proven
    table[field as usize] / (FIELD.count_ones() - 3) as u8 //~ proven
}

pub fn turned_constants() -> i16 {
    1 / (i16::MIN.rotate_left(17) * 1i16.swap_bytes().reverse_bits() + 1i16.rotate_right(1) / 512) //~ proven
}
