//! Writes counts as bytes. `docs/coverage.md` describes the format.

/// What a record starts with.
pub const MAGIC: &[u8; 8] = b"GCACOUNT";
/// The version of the format.
pub const FORMAT: u8 = 1;

/// Two bytes that say which probes there are, then 16 of a hash over the source.
pub type Stamp = [u8; 18];

/// FNV-1a, which needs no table.
pub fn checksum(start: Option<u32>, bytes: &[u8]) -> u32 {
    bytes.iter().fold(start.unwrap_or(0x811C_9DC5), |hash, &byte| {
        (hash ^ u32::from(byte)).wrapping_mul(0x0100_0193)
    })
}

/// LEB128.
pub fn write_number(mut number: u128, out: &mut impl FnMut(&[u8])) {
    while number >= 0x80 {
        out(&[number as u8 | 0x80]);
        number >>= 7;
    }
    out(&[number as u8]);
}

/// Takes what `write_number` wrote off the front.
pub fn read_number(bytes: &mut &[u8]) -> Option<u128> {
    let length = bytes.iter().take(19).position(|byte| byte & 0x80 == 0)? + 1;
    let (number, rest) = bytes.split_at(length);
    *bytes = rest;
    Some(number.iter().rev().fold(0, |number, byte| number << 7 | u128::from(byte & 0x7F)))
}

/// Writes one record. `counts` come with their counter, in its order.
pub fn write(
    stamp: &Stamp,
    test: &str,
    counts: impl Iterator<Item = (usize, u64)>,
    mut out: impl FnMut(&[u8]),
) {
    let mut sum: Option<u32> = None;
    let mut summed = |bytes: &[u8]| {
        sum = Some(checksum(sum, bytes));
        out(bytes);
    };
    summed(MAGIC);
    summed(&[FORMAT]);
    summed(stamp);
    write_number(test.len() as u128, &mut summed);
    summed(test.as_bytes());
    let mut passed: usize = 0;
    for (counter, count) in counts.filter(|&(_, count)| count > 0) {
        write_number((counter + 1 - passed) as u128, &mut summed);
        write_number(u128::from(count), &mut summed);
        passed = counter + 1;
    }
    summed(&[0]);
    out(&sum.unwrap_or_default().to_le_bytes());
}
