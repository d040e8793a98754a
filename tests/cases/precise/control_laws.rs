//! Blocks of control laws. Each result is scaled so that it overflows unless it is bounded closely.
fn unit(raw: i16) -> f32 { f32::from(raw) / 32768.0 }
fn thousandths(value: f32) -> i16 { (value * 1000.0) as i16 }

#[derive(Default)]
pub struct AntiWindup { integral: f32 }
impl AntiWindup {
    pub fn step(&mut self, raw: i16) -> i16 {
        let error = unit(raw);
        let next = self.integral + 0.01 * error;
        let output = 0.5 * error + next;
        if output < 1.0 && output > -1.0 { self.integral = next; }
        thousandths(self.integral) * 10 //~ proven
    }
}

#[derive(Default)]
pub struct BackCalculation { integral: f32 }
impl BackCalculation {
    pub fn step(&mut self, raw: i16) -> i16 {
        let error = unit(raw);
        let wanted = 0.5 * error + self.integral;
        let given = wanted.clamp(-1.0, 1.0);
        self.integral += 0.01 * error + 0.2 * (given - wanted);
        thousandths(self.integral) * 10 //~ proven
    }
}

#[derive(Default)]
pub struct ClampedSlew { y: f32 }
impl ClampedSlew {
    pub fn step(&mut self, raw: i16) -> i16 {
        self.y += (unit(raw) - self.y).clamp(-0.01, 0.02);
        thousandths(self.y) * 16 //~ proven
    }
}

#[derive(Default)]
pub struct MinMaxSlew { y: f64 }
impl MinMaxSlew {
    pub fn step(&mut self, raw: i16) -> i16 {
        self.y = f64::from(unit(raw)).min(self.y + 0.01).max(self.y - 0.01);
        (self.y * 1000.0) as i16 * 16 //~ proven
    }
}

#[derive(Default)]
pub struct Scheduled { y: f32 }
impl Scheduled {
    pub fn step(&mut self, raw: i16, speed: u8) -> i16 {
        let gain = 0.05 + f32::from(speed) / 512.0;
        self.y += gain * (unit(raw) - self.y);
        thousandths(self.y) * 16 //~ proven
    }
}

#[derive(Default)]
pub struct AttackAndDecay { y: f32 }
impl AttackAndDecay {
    pub fn step(&mut self, raw: i16) -> i16 {
        let u = unit(raw).abs();
        self.y = if u > self.y { 0.5 * self.y + 0.5 * u } else { 0.99 * self.y + 0.01 * u };
        thousandths(self.y) * 16 //~ proven
    }
}

#[derive(Default)]
pub struct ShiftedLag { sum: i32 }
impl ShiftedLag {
    pub fn step(&mut self, raw: i16) -> i32 {
        self.sum += i32::from(raw) - (self.sum >> 6); //~ proven
        self.sum * 512 //~ proven
    }
}

#[derive(Default)]
pub struct DividedLag { y: i32 }
impl DividedLag {
    pub fn step(&mut self, raw: u16) -> i32 {
        self.y = (self.y * 15 + i32::from(raw)) / 16; //~ proven
        self.y * 16384 //~ proven
    }
}

#[derive(Default)]
pub struct Washout { last: f32, y: f32 }
impl Washout {
    pub fn step(&mut self, raw: i16, is_enabled: bool) -> i16 {
        if is_enabled {
            self.y = 0.95 * (self.y + unit(raw) - self.last);
            self.last = unit(raw);
        }
        thousandths(self.y) * 8 //~ proven
    }
}

#[derive(Default)]
pub struct Tracker { position: f32, speed: f32 }
impl Tracker {
    pub fn step(&mut self, raw: i16) -> i16 {
        let predicted = self.position + 0.1 * self.speed;
        let residual = unit(raw) - predicted;
        self.position = predicted + 0.5 * residual;
        self.speed += 1.0 * residual;
        thousandths(self.position) * 12 //~ proven
    }
}

#[derive(Default)]
pub struct Saturated { y1: f32, y2: f32 }
impl Saturated {
    pub fn step(&mut self, raw: i16) -> i16 {
        let y = (0.1 * unit(raw) + 1.9 * self.y1 - 0.95 * self.y2).clamp(-2.0, 2.0);
        (self.y2, self.y1) = (self.y1, y);
        thousandths(y) * 16 //~ proven
    }
}

#[derive(Clone, Copy)]
struct Section { b: [f32; 3], a: [f32; 2], z: [f32; 2] }
impl Section {
    const fn new(b: [f32; 3], a: [f32; 2]) -> Self { Section { b, a, z: [0.0; 2] } }
    fn run(&mut self, x: f32) -> f32 {
        let y = self.b[0] * x + self.z[0];
        self.z = [self.b[1] * x - self.a[0] * y + self.z[1], self.b[2] * x - self.a[1] * y];
        y
    }
}

pub struct Butterworth { sections: [Section; 2] }
impl Butterworth {
    pub fn new() -> Self {
        let first = Section::new([0.0619, 0.1238, 0.0619], [-1.0486, 0.2961]);
        Butterworth { sections: [first, Section::new([0.078, 0.1559, 0.078], [-1.3209, 0.6327])] }
    }
    pub fn step(&mut self, raw: i16) -> i16 {
        thousandths(self.sections.iter_mut().fold(unit(raw), |x, section| section.run(x))) * 12 //~ proven
    }
}

pub fn over_a_block(samples: &[i16]) -> i16 {
    let (mut y1, mut y2) = (0.0, 0.0);
    for &raw in samples {
        (y1, y2) = (0.27 * unit(raw) + 1.143 * y1 - 0.4128 * y2, y1);
    }
    thousandths(y1) * 12 //~ proven
}

pub struct LongWindow { window: [i16; 200], at: usize, sum: i32 }
impl LongWindow {
    pub fn new() -> Self { LongWindow { window: [0; 200], at: 0, sum: 0 } }
    pub fn step(&mut self, raw: i16) -> i32 {
        let old = core::mem::replace(&mut self.window[self.at], raw);
        self.sum += i32::from(raw) - i32::from(old); //~ proven
        self.at = if self.at == 199 { 0 } else { self.at + 1 };
        self.sum * 200 //~ proven
    }
}

const ROWS: [f32; 4] = [0.0, 1.0, 2.5, 7.0];
const COLUMNS: [f32; 3] = [-1.0, 0.0, 0.25];
const GRID: [[f32; 3]; 4] = [[0.0, 9.0, 1.0], [9.0, 0.0, 8.0], [2.0, 7.0, 0.0], [9.0, 1.0, 5.0]];

fn locate(u: f32, points: &[f32]) -> (usize, f32) {
    let last = points.len() - 1;
    if u <= points[0] { return (0, 0.0); }
    if u >= points[last] { return (last - 1, 1.0); }
    let (mut left, mut right) = (0, last);
    let mut middle = last >> 1;
    while right - left > 1 {
        if u < points[middle] { right = middle } else { left = middle }
        middle = (right + left) >> 1;
    }
    (left, (u - points[left]) / (points[left + 1] - points[left]))
}

pub fn two_dimensions(first: i16, second: i16) -> i16 {
    let (row, down) = locate(8.0 * unit(first), &ROWS);
    let (column, across) = locate(unit(second), &COLUMNS);
    let along = |row: &[f32; 3]| row[column] + across * (row[column + 1] - row[column]);
    let upper = along(&GRID[row]);
    thousandths(upper + down * (along(&GRID[row + 1]) - upper)) * 3 //~ proven
}

pub fn by_scanning(raw: i16) -> i16 {
    const VALUES: [f32; 4] = [9.0, -9.0, 8.0, 0.0];
    let u = (8.0 * unit(raw)).clamp(ROWS[0], ROWS[3]);
    let mut cell = 0;
    while cell < 2 && u >= ROWS[cell + 1] { cell += 1; }
    let fraction = (u - ROWS[cell]) / (ROWS[cell + 1] - ROWS[cell]);
    thousandths((1.0 - fraction) * VALUES[cell] + fraction * VALUES[cell + 1]) * 3 //~ proven
}

pub fn with_copied_ends(raw: i16) -> i16 {
    const VALUES: [f32; 4] = [9.0, -9.0, 8.0, 0.0];
    let u = 8.0 * unit(raw);
    if u <= ROWS[0] || u >= ROWS[3] { return 0; }
    let (cell, _) = locate(u, &ROWS);
    let (x0, x1, y0, y1) = (ROWS[cell], ROWS[cell + 1], VALUES[cell], VALUES[cell + 1]);
    thousandths(y0 + (u - x0) / (x1 - x0) * (y1 - y0)) * 3 //~ proven
}

#[derive(Default)]
pub struct Presettable { window: [i16; 8], at: usize, sum: i32 }
impl Presettable {
    pub fn step(&mut self, raw: i16) -> i32 {
        self.sum += i32::from(raw) - i32::from(self.window[self.at]); //~ proven
        self.window[self.at] = raw;
        self.at = (self.at + 1) % 8;
        self.sum
    }
    pub fn preset(&mut self, raw: i16) { (self.window, self.sum) = ([raw; 8], 8 * i32::from(raw)) }
    pub fn clear(&mut self) { self.window.fill(0); self.sum = 0 }
}

#[derive(Default)]
pub struct Flushed { y1: f32, y2: f32 }
impl Flushed {
    pub fn step(&mut self, raw: i16) -> i16 {
        let y = 0.27 * unit(raw) + 1.143 * self.y1 - 0.4128 * self.y2;
        (self.y2, self.y1) = (self.y1, if y.abs() < 1e-20 { 0.0 } else { y });
        thousandths(y) * 12 //~ proven
    }
}

#[derive(Default)]
pub struct Quantised { y1: i32, y2: i32 }
impl Quantised {
    pub fn step(&mut self, raw: i8) -> i32 {
        let y = (i32::from(raw) + 102 * self.y1 - 51 * self.y2) >> 6; //~ proven
        (self.y2, self.y1) = (self.y1, y & !15);
        y
    }
}

// The blocks below really overflow.

/// Each matrix alone is stable.
#[derive(Default)]
pub struct Switched { x: f32, y: f32 }
impl Switched {
    // witness: { let mut f = Switched::default(); for n in 0..200 { f.step(3000, n % 2 == 0); } }
    pub fn step(&mut self, raw: i16, mode: bool) -> i16 {
        (self.x, self.y) = match mode {
            true => (0.1 * self.x + 1.5 * self.y + unit(raw), 0.1 * self.y),
            false => (0.1 * self.x, 1.5 * self.x + 0.1 * self.y),
        };
        thousandths(self.x) * 2 //~ unproven overflow
    }
}

#[derive(Default)]
pub struct Integrator { y: f32 }
impl Integrator {
    // witness: { let mut f = Integrator::default(); for _ in 0..2000 { f.step(32767); } }
    pub fn step(&mut self, raw: i16) -> i16 {
        self.y += 0.01 * unit(raw);
        thousandths(self.y) * 2 //~ unproven overflow
    }
}

pub struct Preset { y: f32 }
impl Preset {
    pub const HIGH: Preset = Preset { y: 30.0 };
    pub fn new() -> Self { Preset { y: 0.0 } }
    // witness: { let mut f = Preset::HIGH; f.step(0); }
    pub fn step(&mut self, raw: i16) -> i16 {
        self.y += 0.1 * (unit(raw) - self.y);
        thousandths(self.y) * 2 //~ unproven overflow
    }
}

// witness: extrapolated(32767)
pub fn extrapolated(raw: i16) -> i16 {
    const VALUES: [f32; 4] = [0.0, 1.0, 2.0, 9.0];
    let u = 16.0 * unit(raw);
    let (cell, _) = locate(u, &ROWS);
    let fraction = (u - ROWS[cell]) / (ROWS[cell + 1] - ROWS[cell]);
    thousandths(VALUES[cell] + fraction * (VALUES[cell + 1] - VALUES[cell])) * 3 //~ unproven overflow
}
