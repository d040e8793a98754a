// Outside code calls only `step`.

pub fn share(parts: u8) -> u8 {
    100 / parts //~ proven
}

// witness: step(0)
pub fn step(parts: u8) -> u8 {
    share(parts.max(1)) / parts //~ unproven division-by-zero
}
