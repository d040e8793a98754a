//! Integers that never overflow, as requirements and charts mean them. Each is a signed word that
//! is wide enough.
//!
//! An operation gives `None` where that would take more than 128 bits.

use super::{Op, Term, Terms};
use gca_ir::{Arithmetic, Comparison, IntType};

#[derive(Clone, Copy)]
pub struct Unbounded(pub Term);

impl Unbounded {
    pub const ZERO: Unbounded = Unbounded(Term::FALSE);

    pub fn constant(number: i128) -> Self {
        let unused_bits = if number < 0 { number.leading_ones() } else { number.leading_zeros() };
        Unbounded(Term::constant(number as u128, (129 - unused_bits) as u8))
    }

    pub fn width(self) -> u8 {
        self.0.width
    }

    /// The number that a machine word stands for.
    pub fn of_word(terms: &mut Terms, word: Term, is_signed: bool) -> Option<Self> {
        let width = word.width + u8::from(!is_signed);
        (width <= 128).then(|| Unbounded(terms.resize(word, is_signed, width)))
    }

    /// What is left of it in a machine word.
    pub fn wrapped(self, terms: &mut Terms, int: IntType) -> Option<Self> {
        let word = terms.resize(self.0, true, int.bits);
        Unbounded::of_word(terms, word, int.signed)
    }

    /// Both at the width of the wider, and so many bits more.
    fn aligned(terms: &mut Terms, both: [Self; 2], more_bits: u8) -> Option<[Term; 2]> {
        let width = both[0]
            .width()
            .max(both[1].width())
            .checked_add(more_bits)
            .filter(|&width| width <= 128)?;
        Some(both.map(|number| terms.resize(number.0, true, width)))
    }

    /// A division rounds towards zero, and means nothing if the divisor is zero. There are no
    /// shifts.
    pub fn compute(terms: &mut Terms, operator: Arithmetic, both: [Self; 2]) -> Option<Self> {
        let more_bits = match operator {
            Arithmetic::Add | Arithmetic::Sub | Arithmetic::Div | Arithmetic::Rem => 1,
            Arithmetic::Mul => both[0].width().min(both[1].width()),
            Arithmetic::And | Arithmetic::Or | Arithmetic::Xor => 0,
            Arithmetic::Shl | Arithmetic::Shr => return None,
        };
        let [left, right] = Unbounded::aligned(terms, both, more_bits)?;
        let int = IntType { bits: left.width, signed: true };
        Some(Unbounded(terms.wrapped(operator, (left, int), (right, int))))
    }

    pub fn compare(terms: &mut Terms, comparison: Comparison, both: [Self; 2]) -> Option<Term> {
        Unbounded::aligned(terms, both, 0)
            .map(|[left, right]| terms.compare(comparison, left, right, true))
    }

    /// The first if the condition holds, and otherwise the second.
    pub fn choose(terms: &mut Terms, condition: Term, both: [Self; 2]) -> Option<Self> {
        Unbounded::aligned(terms, both, 0)
            .map(|[first, second]| Unbounded(terms.choose(condition, first, second)))
    }

    pub fn abs(self, terms: &mut Terms) -> Option<Self> {
        let [zero, number] = Unbounded::aligned(terms, [Unbounded::ZERO, self], 1)?;
        let is_negative = terms.is_negative(number, true);
        let negated = terms.binary(Op::Sub, zero, number);
        Some(Unbounded(terms.choose(is_negative, negated, number)))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn results_are_those_of_wide_integers() {
        let numbers = [
            -129,
            -128,
            -3,
            -1,
            0,
            1,
            2,
            127,
            128,
            255,
            i128::from(i64::MIN),
            i128::from(i64::MAX),
        ];
        let terms = &mut Terms::default();
        let value = |number: Option<Unbounded>| number?.0.signed_value();
        for (left, right) in numbers.into_iter().flat_map(|left| numbers.map(|right| (left, right)))
        {
            let both = [left, right].map(Unbounded::constant);
            let results = [
                (Arithmetic::Add, Some(left + right)),
                (Arithmetic::Sub, Some(left - right)),
                (Arithmetic::Mul, Some(left * right)),
                (Arithmetic::Div, left.checked_div(right)),
                (Arithmetic::Rem, left.checked_rem(right)),
                (Arithmetic::And, Some(left & right)),
            ];
            for (operator, expected) in
                results.into_iter().filter(|(_, expected)| expected.is_some())
            {
                assert_eq!(
                    value(Unbounded::compute(terms, operator, both)),
                    expected,
                    "{operator:?} {left} {right}"
                );
            }
            assert_eq!(
                Unbounded::compare(terms, Comparison::Lt, both),
                Some(Term::truth(left < right))
            );
            assert_eq!(value(both[0].abs(terms)), Some(left.abs()));
        }
        assert!(
            Unbounded::compute(terms, Arithmetic::Add, [i128::MAX, 1].map(Unbounded::constant))
                .is_none()
        );
    }
}
