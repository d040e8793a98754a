// Outside code calls only `step` and `shares`.

pub fn share(parts: u8) -> u8 {
    100 / parts //~ proven
}

// witness: step(0)
pub fn step(parts: u8) -> u8 {
    share(parts.max(1)) / parts //~ unproven division-by-zero
}

pub struct Shares(u8);

impl Iterator for Shares {
    type Item = u8;
    // witness: shares(0).next()
    fn next(&mut self) -> Option<u8> {
        Some(100 / self.0) //~ unproven division-by-zero
    }
}

pub fn shares(parts: u8) -> impl Iterator<Item = u8> {
    Shares(parts)
}

pub struct Kept(pub u8);

impl Iterator for Kept {
    type Item = u8;
    fn next(&mut self) -> Option<u8> {
        Some(100 / self.0) //~ unreachable division-by-zero
    }
}
