//! Between a float and its bits. Among floats of one sign, the bits grow with the magnitude.

use crate::memory::Value;
use crate::numeric::{Symbol, type_range};
use gca_ir::{FloatType, IntType};
use gca_lattices::{FloatInterval, Interval, Lattice};

fn width(float: FloatType) -> u32 {
    if float == FloatType::F32 { 32 } else { 64 }
}

fn bits_of(value: f64, float: FloatType) -> u64 {
    if float == FloatType::F32 { (value as f32).to_bits().into() } else { value.to_bits() }
}

fn value_of(bits: u64, float: FloatType) -> f64 {
    if float == FloatType::F32 { f32::from_bits(bits as u32).into() } else { f64::from_bits(bits) }
}

pub fn to_bits(values: FloatInterval, float: FloatType) -> Value {
    let ty = IntType::unsigned(width(float));
    let values = crate::numeric::representable(values, float);
    let [lo, hi] = [values.lo(), values.hi()].map(|bound| bits_of(bound, float));
    // An interval does not tell the two zeros apart.
    let bits = match values.may_be_nan() {
        false if values.lo() > 0.0 => Interval::new(lo, hi),
        false if values.hi() < 0.0 => Interval::new(hi, lo),
        _ => type_range(ty),
    };
    Value::Int(Symbol::int(bits), ty)
}

pub fn from_bits(bits: &Interval, float: FloatType) -> Value {
    let sign = 1u64 << (width(float) - 1);
    let infinity = bits_of(f64::INFINITY, float);
    let half = |start: u64| {
        let part = bits.meet(&Interval::new(start, start + (sign - 1)));
        if part.is_bottom() {
            return FloatInterval::EMPTY;
        }
        let [least, most] = [part.lo(), part.hi()].map(|bound| bound.as_u64() - start);
        let [near, far] =
            [least, most].map(|magnitude| value_of(start + magnitude.min(infinity), float));
        FloatInterval::new(near.min(far), near.max(far), most > infinity)
    };
    Value::Float(Symbol::float(half(0).join(&half(sign))), float)
}
