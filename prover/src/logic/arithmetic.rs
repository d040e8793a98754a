//! Rust's integers, on top of unsigned words.

use super::{Op, Term, Terms};
use gca_ir::{Arithmetic, Comparison, IntType, Integer};

impl Term {
    pub fn of_integer(value: Integer, int: IntType) -> Term {
        Term::constant(
            if value.negative { value.magnitude.wrapping_neg() } else { value.magnitude },
            int.bits,
        )
    }

    /// The least and the greatest of a type.
    pub fn limits(int: IntType) -> [Term; 2] {
        let least: u128 = if int.signed { 1 << (int.bits - 1) } else { 0 };
        [least, least.wrapping_sub(1)].map(|limit| Term::constant(limit, int.bits))
    }
}

impl Terms {
    /// Moves the least value to zero, so that the order is that of unsigned words.
    fn biased(&mut self, number: Term, signed: bool) -> Term {
        self.binary(Op::Xor, number, Term::limits(IntType { bits: number.width, signed })[0])
    }

    pub fn less(&mut self, a: Term, b: Term, signed: bool) -> Term {
        let [a, b] = [a, b].map(|operand| self.biased(operand, signed));
        self.binary(Op::Lt, a, b)
    }

    pub fn compare(&mut self, comparison: Comparison, a: Term, b: Term, signed: bool) -> Term {
        match comparison {
            Comparison::Eq => self.equal(a, b),
            Comparison::Lt => self.less(a, b, signed),
            Comparison::Gt => self.less(b, a, signed),
            _ => {
                let opposite = self.compare(comparison.negated(), a, b, signed);
                self.not(opposite)
            }
        }
    }

    pub fn within(&mut self, number: Term, [least, most]: [Term; 2], signed: bool) -> Term {
        let sides = [(least, number), (number, most)]
            .map(|(a, b)| self.compare(Comparison::Le, a, b, signed));
        self.all(sides)
    }

    /// The first variant's, where it is no variant's.
    pub fn valid_tag(&mut self, tag: Term, variants: usize) -> Term {
        let is_too_high = if variants == 1 << tag.width {
            Term::FALSE
        } else {
            self.less(tag.like(variants as u128 - 1), tag, false)
        };
        self.choose(is_too_high, tag.like(0), tag)
    }

    pub fn is_negative(&mut self, number: Term, signed: bool) -> Term {
        if signed { self.less(number, number.like(0), true) } else { Term::FALSE }
    }

    pub(super) fn negated_if(&mut self, condition: Term, number: Term) -> Term {
        let negated = if condition == Term::FALSE {
            number
        } else {
            self.binary(Op::Sub, number.like(0), number)
        };
        self.choose(condition, negated, number)
    }

    /// Whether it is negative, and its size.
    pub(super) fn split(&mut self, number: Term, signed: bool) -> (Term, Term) {
        let is_negative = self.is_negative(number, signed);
        (is_negative, self.negated_if(is_negative, number))
    }

    /// Modulo the size of `a`'s type. The amount of a shift is masked.
    pub fn wrapped(
        &mut self,
        op: Arithmetic,
        (a, of_a): (Term, IntType),
        (b, of_b): (Term, IntType),
    ) -> Term {
        let b = self.resize(b, of_b.signed, a.width);
        match op {
            Arithmetic::Add => self.binary(Op::Add, a, b),
            Arithmetic::Sub => self.binary(Op::Sub, a, b),
            Arithmetic::Mul => self.binary(Op::Mul, a, b),
            Arithmetic::And => self.and(a, b),
            Arithmetic::Or => self.or(a, b),
            Arithmetic::Xor => self.binary(Op::Xor, a, b),
            Arithmetic::Div | Arithmetic::Rem => {
                let [(of_dividend, dividend), (of_divisor, divisor)] =
                    [a, b].map(|operand| self.split(operand, of_a.signed));
                let size = self.binary(
                    if op == Arithmetic::Div { Op::Div } else { Op::Rem },
                    dividend,
                    divisor,
                );
                let sign = if op == Arithmetic::Div {
                    self.binary(Op::Xor, of_dividend, of_divisor)
                } else {
                    of_dividend
                };
                self.negated_if(sign, size)
            }
            Arithmetic::Shl | Arithmetic::Shr => {
                let amount = self.and(b, b.like(u128::from(a.width) - 1));
                let is_negative = self.is_negative(a, of_a.signed && op == Arithmetic::Shr);
                let sign = self.resize(is_negative, true, a.width);
                let flipped = self.binary(Op::Xor, a, sign);
                let shifted = self.binary(
                    if op == Arithmetic::Shl { Op::Shl } else { Op::Shr },
                    flipped,
                    amount,
                );
                self.binary(Op::Xor, shifted, sign)
            }
        }
    }

    /// Whether the true result lies below or above `a`'s type. A shift is above if its amount is
    /// out of range.
    pub fn escapes(
        &mut self,
        op: Arithmetic,
        (a, of_a): (Term, IntType),
        (b, of_b): (Term, IntType),
    ) -> [Term; 2] {
        let [least, most] = Term::limits(of_a);
        let width = a.width.max(b.width);
        let (falls, escapes) = match op {
            Arithmetic::Add | Arithmetic::Sub => {
                let (is_negative, size) = self.split(b, of_b.signed);
                let below = self.biased(a, of_a.signed);
                let falls = self.binary(Op::Xor, is_negative, Term::truth(op == Arithmetic::Sub));
                let above = self.not(below);
                let room = self.choose(falls, below, above);
                let [room, size] = [room, size].map(|operand| self.resize(operand, false, width));
                (falls, self.less(room, size, false))
            }
            Arithmetic::Mul => {
                let [(first_sign, first), (second_sign, second)] =
                    [a, b].map(|operand| self.split(operand, of_a.signed));
                let falls = self.binary(Op::Xor, first_sign, second_sign);
                let size = self.binary(Op::Mul, first, second);
                let limit = self.choose(falls, least, most);
                let ways =
                    [self.binary(Op::MulOverflows, first, second), self.less(limit, size, false)];
                (falls, self.any(ways))
            }
            Arithmetic::Div | Arithmetic::Rem => {
                let both = [
                    Term::truth(of_a.signed),
                    self.equal(a, least),
                    self.equal(b, b.like(u128::MAX)),
                ];
                (Term::FALSE, self.all(both))
            }
            Arithmetic::Shl | Arithmetic::Shr => {
                (Term::FALSE, self.less(b.like(u128::from(a.width) - 1), b, false))
            }
            Arithmetic::And | Arithmetic::Or | Arithmetic::Xor => (Term::FALSE, Term::FALSE),
        };
        [self.and(escapes, falls), self.unless(escapes, falls)]
    }

    /// Each as one bit, the lowest first.
    pub fn bits(&mut self, number: Term) -> Vec<Term> {
        let bit = |position: u8| {
            let shifted = self.binary(Op::Shr, number, number.like(position.into()));
            self.resize(shifted, false, 1)
        };
        (0..number.width).map(bit).collect()
    }

    pub fn word(&mut self, bits: &[Term]) -> Term {
        (0..).zip(bits).fold(Term::constant(0, bits.len() as u8), |word, (position, &bit)| {
            let weight = self.choose(bit, word.like(1 << position), word.like(0));
            self.or(word, weight)
        })
    }
}
