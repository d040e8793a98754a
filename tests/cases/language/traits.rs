// Calls reach the impl that rustc picks.
use core::ops::{AddAssign, Deref, DerefMut, Index};

trait Gain {
    const SCALE: u8;
    fn base(&self) -> u8;
    fn gain(&self) -> u8 {
        self.base() * Self::SCALE //~ proven
    }
}

struct Low;

impl Gain for Low {
    const SCALE: u8 = 2;
    fn base(&self) -> u8 {
        100
    }
}

pub fn provided_method() -> u8 {
    Low.gain() + 55 //~ proven
}

trait Divisor {
    fn get(&self) -> u8;
}

struct One;
struct Zero;

impl Divisor for One {
    fn get(&self) -> u8 {
        1
    }
}

impl Divisor for Zero {
    fn get(&self) -> u8 {
        0
    }
}

impl One {
    fn get(&self) -> u8 {
        0
    }
}

fn by_bound<T: Divisor>(source: &T) -> u8 {
    10 / source.get() //~ proven
}

// witness: bound_beats_inherent()
pub fn bound_beats_inherent() -> u8 {
    by_bound(&One) / One.get() //~ fails division-by-zero
}

// witness: dynamic(true)
pub fn dynamic(zero: bool) -> u8 {
    let sure: &dyn Divisor = &One;
    let first = 10 / sure.get(); //~ proven
    let either: &dyn Divisor = if zero { &Zero } else { &One };
    first / either.get() //~ unproven division-by-zero
}

// witness: boxed()
pub fn boxed() -> u8 {
    let source: Box<dyn Divisor> = Box::new(Zero);
    10 / source.get() //~ unproven division-by-zero
}

struct Guarded([u8; 4]);

impl Deref for Guarded {
    type Target = [u8];
    fn deref(&self) -> &[u8] {
        &self.0
    }
}

impl DerefMut for Guarded {
    fn deref_mut(&mut self) -> &mut [u8] {
        &mut self.0[..2] //~ proven
    }
}

// witness: through_deref(3)
pub fn through_deref(slot: usize) {
    let mut table = Guarded([0; 4]);
    let value = table[slot % 4]; //~ proven
    table[slot % 4] = value; //~ unproven out-of-bounds
}

#[derive(Clone, Copy, Default, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum Aspect {
    #[default]
    Red,
    Yellow(u8),
    Green { speed: u8 },
}

struct Speeds([u8; 3]);

impl Index<Aspect> for Speeds {
    type Output = u8;
    fn index(&self, aspect: Aspect) -> &u8 {
        &self.0[(aspect > Aspect::Red) as usize + (aspect >= Aspect::Green { speed: 0 }) as usize] //~ proven
    }
}

impl AddAssign<u8> for Speeds {
    fn add_assign(&mut self, more: u8) {
        self.0[0] += more; //~ proven
    }
}

pub fn derived() -> u8 {
    let mut speeds = Speeds([0, 40, 80]);
    speeds += 5;
    assert!(Aspect::default() == Aspect::Red.clone() && Aspect::Yellow(1) != Aspect::Yellow(2)); //~ proven
    200 / speeds[Aspect::Red.max(Aspect::Yellow(3))] //~ proven
}

fn evens() -> impl Iterator<Item = usize> {
    (0..4).map(|n| n * 2) //~ proven
}

pub fn opaque_result(table: &[u8; 7]) -> u8 {
    evens().fold(0, |bits, slot| bits | table[slot]) //~ proven
}

pub trait Sensor {
    fn read(&self) -> u8;
}

// witness: { struct S; impl Sensor for S { fn read(&self) -> u8 { 255 } } callers_type(S) }
pub fn callers_type(sensor: impl Sensor) -> u8 {
    sensor.read() + 1 //~ unproven overflow
}

pub fn any_length<const N: usize>(table: &[u8; N]) -> u8 {
    let mut bits = 0;
    for slot in 0..N {
        bits |= table[slot]; //~ proven
    }
    bits
}
