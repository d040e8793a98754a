// Vectors, slices and their iterators.

pub fn listed() -> u8 {
    let mut values = vec![1, 2];
    values.push(3);
    values.iter().rev().copied().sum::<u8>() + values[2] //~ proven
}

// witness: popped()
pub fn popped() -> u8 {
    let mut values = vec![1, 2];
    values.pop();
    values[1] //~ fails out-of-bounds
}

pub fn filled(count: u8) -> u8 {
    let values = vec![7; count as usize + 1];
    100 / values[count as usize] //~ proven
}

pub fn chunked(bytes: &[u8]) -> u8 {
    bytes.chunks_exact(2).fold(0, |bits, pair| bits | pair[0] & pair[1]) //~ proven
}

// witness: short_chunk(&[1, 2, 3])
pub fn short_chunk(bytes: &[u8]) -> u8 {
    bytes.chunks(2).fold(0, |bits, pair| bits | pair[1]) //~ unproven out-of-bounds
}

pub fn windowed(bytes: &[u8]) -> bool {
    bytes.windows(2).all(|pair| pair[0] <= pair[1]) //~ proven
}

pub fn shorter_of_two(a: &[u8], b: &mut [u8]) {
    for slot in 0..a.len().min(b.len()) {
        b[slot] = a[slot]; //~ proven
    }
}

pub fn header(bytes: &[u8]) -> u16 {
    if bytes.len() < 4 {
        return 0;
    }
    let (head, _) = bytes.split_at(4); //~ proven
    u16::from_le_bytes(head[2..].try_into().unwrap()) //~ proven
}

pub fn read_twice(bytes: &[u8], slot: usize) -> u8 {
    if slot < bytes.len() && bytes[slot] >= b'0' { bytes[slot] - b'0' } else { 0 } //~ proven
}

// witness: written_between(&mut [60], 0, 0)
pub fn written_between(bytes: &mut [u8; 1], a: usize, b: usize) -> u8 {
    if a > 0 || b > 0 || bytes[a] < 48 {
        return 0;
    }
    bytes[b] = 0;
    bytes[a] - 48 //~ fails overflow
}

// witness: zip_may_stop_early()
pub fn zip_may_stop_early() -> i32 {
    let mut calls = 0;
    for _ in [1, 2, 3].iter().map(|_| calls += 1).zip([1].iter()) {}
    10 / (calls - 1) //~ unproven division-by-zero
}
