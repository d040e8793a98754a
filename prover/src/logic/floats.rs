//! Floats, as words of their bits. Comparisons and signs are made of integer operations at once.
//! Any other operation is a node, which `Refinement` gives its meaning in gates.

use super::{Op, Term, Terms};
use gca_ir::{Arithmetic, Comparison, FloatFunction, IntType};

#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub enum FloatOp {
    Arithmetic(Arithmetic),
    Function(FloatFunction),
    Convert,
    FromInt { is_signed: bool },
    ToInt { is_signed: bool },
}

pub fn float_of(number: Term) -> Option<f64> {
    number.value().map(|bits| {
        if number.width == 32 {
            f32::from_bits(bits as u32).into()
        } else {
            f64::from_bits(bits as u64)
        }
    })
}

impl Term {
    pub fn of_float(value: f64, width: u8) -> Term {
        Term::constant(
            if width == 32 { (value as f32).to_bits().into() } else { value.to_bits().into() },
            width,
        )
    }
}

impl FloatOp {
    /// A double has room to round each of these once more, to a single, without harm.
    pub(super) fn fold(self, first: Term, second: Term, width: u8) -> Option<u128> {
        let a = float_of(first)?;
        let b = float_of(second)?;
        let result = match self {
            FloatOp::Arithmetic(Arithmetic::Add) => a + b,
            FloatOp::Arithmetic(Arithmetic::Sub) => a - b,
            FloatOp::Arithmetic(Arithmetic::Mul) => a * b,
            FloatOp::Arithmetic(Arithmetic::Div) => a / b,
            FloatOp::Arithmetic(_) => a % b,
            FloatOp::Function(FloatFunction::Abs) => a.abs(),
            FloatOp::Function(FloatFunction::Floor) => a.floor(),
            FloatOp::Function(FloatFunction::Ceil) => a.ceil(),
            FloatOp::Function(FloatFunction::Trunc) => a.trunc(),
            FloatOp::Function(FloatFunction::Round) => a.round(),
            FloatOp::Function(FloatFunction::Sqrt) => a.sqrt(),
            FloatOp::Function(FloatFunction::Exp) => a.exp(),
            FloatOp::Function(FloatFunction::Ln) => a.ln(),
            FloatOp::Function(FloatFunction::Near) | FloatOp::Convert => a,
            FloatOp::FromInt { is_signed: true } if width == 32 => {
                (first.signed_value()? as f32).into()
            }
            FloatOp::FromInt { is_signed: false } if width == 32 => (first.value()? as f32).into(),
            FloatOp::FromInt { is_signed } => {
                if is_signed {
                    first.signed_value()? as f64
                } else {
                    first.value()? as f64
                }
            }
            FloatOp::ToInt { is_signed } => {
                let [least, most] = Term::limits(IntType { bits: width, signed: is_signed });
                return Some(if is_signed {
                    (a as i128).clamp(least.signed_value()?, most.signed_value()?) as u128
                } else {
                    (a as u128).min(most.value()?)
                });
            }
        };
        // This is decided on the bits, as the compiler may take one NaN for another.
        let bits = Term::of_float(result, width).value()?;
        let is_nan = bits & !(1 << (width - 1)) > Term::of_float(f64::INFINITY, width).value()?;
        if is_nan { Term::of_float(f64::NAN, width).value() } else { Some(bits) }
    }
}

impl Terms {
    pub fn float(&mut self, op: FloatOp, width: u8, a: Term, b: Term) -> Term {
        match op {
            FloatOp::Function(FloatFunction::Abs) => {
                self.and(a, a.like(u128::MAX >> (129 - u32::from(width))))
            }
            FloatOp::Convert if a.width == width => a,
            FloatOp::Arithmetic(Arithmetic::Add | Arithmetic::Mul) if b.goes_before(a) => {
                self.float(op, width, b, a)
            }
            _ => self.make(Op::Float(op), width, [a, b, Term::FALSE]),
        }
    }

    pub fn float_negated(&mut self, number: Term) -> Term {
        self.binary(Op::Xor, number, number.like(1 << (number.width - 1)))
    }

    pub fn compare_floats(&mut self, comparison: Comparison, a: Term, b: Term) -> Term {
        let mut rank = |number: Term| {
            let size =
                self.float(FloatOp::Function(FloatFunction::Abs), number.width, number, number);
            let is_negative = self.is_negative(number, true);
            let negated = self.binary(Op::Sub, number.like(0), size);
            (
                self.choose(is_negative, negated, size),
                self.less(Term::of_float(f64::INFINITY, number.width), size, false),
            )
        };
        let [(a, first_is_nan), (b, second_is_nan)] = [rank(a), rank(b)];
        let holds = self.compare(comparison, a, b, true);
        let has_nan = self.or(first_is_nan, second_is_nan);
        self.choose(has_nan, Term::truth(comparison == Comparison::Ne), holds)
    }
}
