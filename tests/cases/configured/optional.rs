// These checks are no panics, so execution goes on after them.

pub fn root(area: f64) -> f64 {
    area.sqrt() //~ unproven float
}

pub fn guarded_root(area: f64) -> f64 {
    if area >= 0.0 { area.sqrt() } else { 0.0 } //~ proven float
}

pub fn distance(speed: f32, braking: f32) -> f32 {
    speed.powi(2) * (2.0 * braking).recip() + (speed + 1.0).ln() + (-speed).exp() //~ proven float
}

pub fn ratio(a: u8, b: u8) -> f32 {
    f32::from(a) / f32::from(b) //~ unproven float
}

pub fn infinite() -> f32 {
    3e38 * 10.0 //~ fails float
}

pub fn integrates(samples: &[u8]) -> f32 {
    samples.iter().fold(0.0, |sum, &sample| sum + f32::from(sample) * 0.5) //~ proven float
}

pub fn narrowed(wide: u16) -> u8 {
    let kept = (wide >> 8) as u8; //~ proven cast
    kept ^ wide as u8 //~ unproven cast
}

// witness: goes_on(256)
pub fn goes_on(wide: u16) -> u8 {
    let low = wide.max(1) as u8; //~ unproven cast
    200 / low //~ unproven division-by-zero
}

pub fn always_changed() -> u8 {
    -1i32 as u8 //~ fails cast
}

pub fn rounded(level: u8) -> i16 {
    let exact = (f32::from(level) * 0.7).round() as i16; //~ proven cast
    exact ^ (f32::from(level) * 0.7) as i16 //~ unproven cast
}

pub fn to_float(small: u16, large: u32) -> (f32, f32) {
    let exact = small as f32; //~ proven cast
    (exact, large as f32) //~ unproven cast
}

pub fn wraps(a: u8) -> u8 {
    let kept = (a >> 1).wrapping_add(128).wrapping_add_signed(-100); //~ proven wrap
    kept.wrapping_mul(2).abs_diff(a.overflowing_add(9).0) //~ unproven wrap
}

pub fn counted(rounds: u64, bytes: &[u8]) -> u64 {
    let mut all = 0;
    for round in 0..=rounds { //~ proven termination
        all ^= round;
    }
    let mut rest = bytes;
    while let [_, tail @ ..] = rest { //~ proven termination
        rest = tail;
    }
    all ^ u64::from(bytes.iter().filter(|&&byte| byte > 3).fold(0, |all, byte| all | byte)) //~ proven termination
}

pub fn euclid(mut a: u64, mut b: u64) -> u64 {
    while b != 0 { //~ proven termination
        (a, b) = (b, a % b);
    }
    a
}

pub fn waits(ready: &dyn Fn() -> bool) {
    while !ready() {} //~ unproven termination
}

pub fn steps_over(end: u8) {
    let mut index = 0u8;
    while index != end { //~ unproven termination
        index = index.overflowing_add(2).0;
    }
}

pub fn stalls(mut value: u32) {
    while value > 0 { //~ unproven termination
        value -= value / 2;
    }
}

pub fn recurses(depth: u8) -> u8 {
    if depth == 0 { 0 } else { recurses(depth | 1) } //~ unproven termination
}
