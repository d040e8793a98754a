// Safe code that gca cannot prove yet. `docs/subset.md` lists these limits.

pub fn checked_by_an_earlier_pass(digits: &[u8]) -> u8 {
    if digits.is_empty() || !digits.iter().all(u8::is_ascii_digit) {
        return 0;
    }
    digits[digits.len() / 2] - b'0' //~ imprecise overflow
}

pub struct Ring<const N: usize> {
    slots: [u8; N],
    next: usize,
}

impl<const N: usize> Ring<N> {
    pub fn new() -> Option<Self> {
        (N > 0).then_some(Ring { slots: [0; N], next: 0 })
    }

    pub fn peek(&self) -> u8 {
        self.slots[self.next] //~ imprecise out-of-bounds
    }
}

static mut DELAY_1: f32 = 0.0;
static mut DELAY_2: f32 = 0.0;
pub fn in_statics(raw: i16) -> i16 {
    unsafe {
        let y = 0.27 * f32::from(raw) / 32768.0 + 1.143 * DELAY_1 - 0.4128 * DELAY_2;
        DELAY_2 = DELAY_1;
        DELAY_1 = y;
        (y * 1000.0) as i16 * 12 //~ imprecise overflow
    }
}

#[derive(Default)]
pub struct Blocks { y1: f32, y2: f32 }
impl Blocks {
    pub fn process(&mut self, samples: &[i16]) -> i16 {
        for &raw in samples {
            (self.y1, self.y2) = (0.27 * f32::from(raw) / 32768.0 + 1.143 * self.y1 - 0.4128 * self.y2, self.y1);
        }
        (self.y1 * 1000.0) as i16 * 12 //~ imprecise overflow
    }
}

pub fn variant_without_a_model(counts: &mut std::collections::BTreeMap<u8, u8>) {
    if let std::collections::btree_map::Entry::Vacant(slot) = counts.entry(1) { slot.insert(0); } //~ imprecise unsupported
}
