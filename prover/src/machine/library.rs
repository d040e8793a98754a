//! The functions of numbers that the stand-in for the standard library gives only ranges for.

use super::{Machine, Mode, Value};
use crate::logic::{Op, Term, float_of};
use gca_ir::{Arithmetic, Comparison, Function, IntType, Primitive, Type};

/// `first * factor + addend`, rounded once. Where no finite number results, the stand-in's body
/// must run, as it makes the `float` check.
fn finite_fused_sum(first: Term, factor: Term, addend: Term) -> Option<Term> {
    let width = first.width;
    let first = float_of(first)?;
    let factor = float_of(factor)?;
    let addend = float_of(addend)?;
    let sum = if width == 32 {
        (first as f32).mul_add(factor as f32, addend as f32).into()
    } else {
        first.mul_add(factor, addend)
    };
    sum.is_finite().then(|| Term::of_float(sum, width))
}

impl Machine<'_> {
    /// `None` for any other function.
    pub(super) fn exactly(&mut self, function: &Function, arguments: &[Value]) -> Option<Value> {
        let first = arguments.first()?.term()?;
        let terms = &mut self.terms;
        let count = IntType::unsigned(32);
        Some(match (function.primitive?, arguments, &self.program[function.locals[0]]) {
            (Primitive::Between, [low, high], _)
                if let Mode::Guessing(guesses) = &mut self.mode =>
            {
                guesses.has_made_up = true;
                if guesses.chance.bool() { low.clone() } else { high.clone() }
            }
            (Primitive::ToBits, [Value::Float(_)], &Type::Int(int)) if self.mode.is_guessing() => {
                Value::Int(first, int)
            }
            // Rust leaves the bits of a NaN open, and which of two zeros is the greater.
            (Primitive::ToBits, [Value::Float(_)], &Type::Int(int)) => {
                let is_number = terms.compare_floats(Comparison::Eq, first, first);
                let any = terms.variable(int.bits);
                Value::Int(terms.choose(is_number, first, any), int)
            }
            (
                primitive @ (Primitive::FloatMax | Primitive::FloatMin),
                &[Value::Float(_), Value::Float(second)],
                _,
            ) if self.mode.is_proving() => {
                let wins =
                    if primitive == Primitive::FloatMax { Comparison::Gt } else { Comparison::Lt };
                let [is_better, is_tied, second_is_nan] =
                    [(wins, first), (Comparison::Eq, first), (Comparison::Ne, second)].map(
                        |(comparison, operand)| terms.compare_floats(comparison, operand, second),
                    );
                let whim = terms.variable(1);
                let ways = [is_better, second_is_nan, terms.and(is_tied, whim)];
                let is_first = terms.any(ways);
                Value::Float(terms.choose(is_first, first, second))
            }
            (Primitive::MulAdd, &[_, Value::Float(factor), Value::Float(addend)], _)
                if self.mode.is_guessing() =>
            {
                Value::Float(finite_fused_sum(first, factor, addend)?)
            }
            (Primitive::FromBits, [Value::Int(..)], Type::Float(_)) => Value::Float(first),
            (Primitive::CountOnes, [Value::Int(..)], _) => {
                let ones: Vec<Term> =
                    terms.bits(first).into_iter().map(|bit| terms.resize(bit, false, 32)).collect();
                Value::Int(
                    ones.into_iter().reduce(|sum, bit| terms.binary(Op::Add, sum, bit))?,
                    count,
                )
            }
            (Primitive::TrailingZeros, [Value::Int(..)], _) => {
                let bits = terms.bits(first).into_iter().enumerate().rev();
                Value::Int(
                    bits.fold(Term::constant(first.width.into(), 32), |so_far, (position, bit)| {
                        terms.choose(bit, so_far.like(position as u128), so_far)
                    }),
                    count,
                )
            }
            (
                primitive @ (Primitive::ReverseBits | Primitive::SwapBytes),
                &[Value::Int(_, int)],
                _,
            ) => {
                let bits: Vec<Term> = terms
                    .bits(first)
                    .rchunks(if primitive == Primitive::SwapBytes { 8 } else { 1 })
                    .flatten()
                    .copied()
                    .collect();
                Value::Int(terms.word(&bits), int)
            }
            (
                primitive @ (Primitive::RotateLeft | Primitive::RotateRight),
                &[Value::Int(_, int), Value::Int(amount, _)],
                _,
            ) => {
                let word = (first, IntType { signed: false, ..int });
                let rest = terms.binary(Op::Sub, amount.like(0), amount);
                let (left, right) = if primitive == Primitive::RotateLeft {
                    (amount, rest)
                } else {
                    (rest, amount)
                };
                let [high, low] = [(Arithmetic::Shl, left), (Arithmetic::Shr, right)]
                    .map(|(op, by)| terms.wrapped(op, word, (by, count)));
                Value::Int(terms.or(high, low), int)
            }
            _ => return None,
        })
    }
}
