//! The exact result of a function of bits on constants, where the stand-in gives only a range.

use crate::memory::Value;
use crate::numeric::{Facts, Symbol};
use gca_ir::{IntType, Primitive};
use gca_lattices::Int;

pub fn folded(primitive: Primitive, arguments: &[Value], facts: &Facts) -> Option<Value> {
    let Value::Int(symbol, ty) = arguments.first()? else { return None };
    let width = u32::from(ty.bits);
    let unused = 128 - width;
    let bits = facts.constant(symbol)?.as_u128() << unused >> unused;
    let count = |count: u32| Some(Value::Int(Symbol::constant(count), IntType::unsigned(32)));
    let result = match (primitive, arguments) {
        (Primitive::CountOnes, _) => return count(bits.count_ones()),
        (Primitive::TrailingZeros, _) => return count(bits.trailing_zeros().min(width)),
        (Primitive::ReverseBits, _) => bits.reverse_bits() >> unused,
        (Primitive::SwapBytes, _) => bits.swap_bytes() >> unused,
        (Primitive::RotateLeft | Primitive::RotateRight, [_, Value::Int(amount, _)]) => {
            let amount = facts.constant(amount)?.as_u32() % width;
            let left = if primitive == Primitive::RotateLeft { amount } else { width - amount };
            bits.unbounded_shl(left) | bits.unbounded_shr(width - left)
        }
        _ => return None,
    };
    let value = match ty.signed {
        true => Int::from((result << unused) as i128 >> unused),
        false => Int::from(result << unused >> unused),
    };
    Some(Value::Int(Symbol::constant(value), *ty))
}
