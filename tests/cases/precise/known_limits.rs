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
