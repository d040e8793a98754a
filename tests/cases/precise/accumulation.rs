// What a loop adds up is bounded by its rounds. Each safe function has a twin that goes one step too far.

pub fn sum_of_bytes(bytes: &[u8; 100_000]) -> u32 {
    let mut sum = 0u32;
    for &byte in bytes {
        sum += u32::from(byte); //~ proven
    }
    sum
}

pub fn just_fits(bytes: &[u8]) -> u16 {
    let mut sum = 0u16;
    for index in 0..bytes.len().min(257) {
        sum += u16::from(bytes[index]); //~ proven
    }
    sum
}

// witness: one_too_many(&[255; 258])
pub fn one_too_many(bytes: &[u8]) -> u16 {
    let mut sum = 0u16;
    for index in 0..bytes.len().min(258) {
        sum += u16::from(bytes[index]); //~ unproven overflow
    }
    sum
}

pub fn inclusive(last: u8, step: u8) -> u16 {
    let mut sum = 255u16;
    for _ in 0..=last {
        sum += u16::from(step); //~ proven
    }
    sum
}

// witness: inclusive_too_far(255, 255)
pub fn inclusive_too_far(last: u8, step: u8) -> u16 {
    let mut sum = 256u16;
    for _ in 0..=last {
        sum += u16::from(step); //~ unproven overflow
    }
    sum
}

pub fn nested(image: &[[u8; 640]; 480]) -> u32 {
    let mut sum = 0u32;
    for row in image {
        for &pixel in row {
            sum += u32::from(pixel); //~ proven
        }
    }
    sum
}

// witness: nested_too_far(&vec![[255; 640]; 27_000])
pub fn nested_too_far(image: &[[u8; 640]]) -> u32 {
    let mut sum = 0u32;
    for row in image.iter().take(27_000) {
        for &pixel in row {
            sum += u32::from(pixel); //~ unproven overflow
        }
    }
    sum
}

pub fn both_ways(samples: &[i16], mut rounds: u16) -> i64 {
    let (mut speed, mut position) = (0i32, 0i64);
    while rounds > 0 {
        let sample = samples.get(usize::from(rounds)).copied().unwrap_or(0);
        if sample != 7 {
            speed += i32::from(sample); //~ proven
        } else {
            speed = 0;
        }
        position += i64::from(speed); //~ proven
        rounds -= 1;
    }
    position
}

pub fn histogram(bytes: &[u8; 65_535]) -> [u16; 256] {
    let mut counts = [0u16; 256];
    for &byte in bytes {
        counts[usize::from(byte)] += 1; //~ proven
    }
    counts
}

// witness: histogram_too_long(&[3; 65_536])
pub fn histogram_too_long(bytes: &[u8; 65_536]) -> [u16; 256] {
    let mut counts = [0u16; 256];
    for &byte in bytes {
        counts[usize::from(byte)] += 1; //~ unproven overflow
    }
    counts
}

pub fn library_sum(samples: &[i16; 50_000]) -> i32 {
    samples.iter().map(|&sample| i32::from(sample)).sum() //~ proven
}

// witness: counter_turns_back(200)
pub fn counter_turns_back(limit: u8) -> u16 {
    let (mut index, mut sum) = (0u8, 0u16);
    while index < limit {
        index = if index == 100 { 0 } else { index + 1 };
        sum += 1; //~ unproven overflow
    }
    sum
}

// witness: counter_stands_still(200, false)
pub fn counter_stands_still(limit: u8, moves: bool) -> u16 {
    let (mut index, mut sum) = (0u8, 0u16);
    while index < limit {
        index += u8::from(moves || index < 50);
        sum += 1; //~ unproven overflow
    }
    sum
}

// witness: doubles(200)
pub fn doubles(rounds: u8) -> u64 {
    let mut value = 1u64;
    for _ in 0..rounds {
        value += value; //~ unproven overflow
    }
    value
}

pub fn six_digits(digits: &[u8]) -> u32 {
    let mut value = 0u32;
    for &digit in digits.iter().take(6) {
        value = value * 10 + u32::from(digit & 15); //~ proven
    }
    value
}

pub fn halving(mut value: u32) -> u8 {
    let mut count = 0u8;
    while value > 0 {
        value >>= 1;
        count += 1; //~ proven
    }
    count
}
