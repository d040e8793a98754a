//! Words of 1 to 128 bits. An operation on constants gives a constant, so the same code also runs
//! programs.

use super::FloatOp;
use rustc_hash::FxHashMap;
use std::collections::BTreeSet;

#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub struct Term {
    /// The value, or the index of a node.
    halves: [u64; 2],
    pub width: u8,
    is_constant: bool,
}

/// All are unsigned. A division by zero gives all ones and leaves the dividend, and a shift too far
/// leaves nothing.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub enum Op {
    Variable(u32),
    Not,
    And,
    Or,
    Xor,
    Add,
    Sub,
    Mul,
    /// Whether the product needs more bits.
    MulOverflows,
    Div,
    Rem,
    Shl,
    Shr,
    Eq,
    Lt,
    Choose,
    Resize {
        is_signed: bool,
    },
    Float(FloatOp),
}

/// An operation, its width, and its operands, which are filled up with `FALSE`.
pub type Node = (Op, u8, [Term; 3]);

#[derive(Clone, Default)]
pub struct Terms {
    nodes: Vec<Node>,
    gates: u64,
    known: FxHashMap<Node, u32>,
}

fn mask(width: u8) -> u128 {
    u128::MAX >> (128 - u32::from(width))
}

impl Term {
    pub const FALSE: Term = Term { halves: [0; 2], width: 1, is_constant: true };
    pub const TRUE: Term = Term { halves: [1, 0], ..Term::FALSE };

    /// Cut to the width.
    pub fn constant(value: u128, width: u8) -> Term {
        let value = value & mask(width);
        Term { halves: [value as u64, (value >> 64) as u64], width, is_constant: true }
    }

    pub fn truth(holds: bool) -> Term {
        if holds { Term::TRUE } else { Term::FALSE }
    }

    pub fn value(self) -> Option<u128> {
        self.is_constant.then(|| u128::from(self.halves[0]) | u128::from(self.halves[1]) << 64)
    }

    pub fn signed_value(self) -> Option<i128> {
        let unused = 128 - u32::from(self.width);
        self.value().map(|bits| (bits << unused) as i128 >> unused)
    }

    /// A constant of the same width.
    pub fn like(self, value: u128) -> Term {
        Term::constant(value, self.width)
    }

    /// Among the operands of an operation that commutes.
    pub(super) fn goes_before(self, other: Term) -> bool {
        (self.is_constant, self.halves) < (other.is_constant, other.halves)
    }

    pub(super) fn index(self) -> usize {
        self.halves[0] as usize
    }
}

fn fold(op: Op, width: u8, [first, second, _]: [Term; 3]) -> Option<u128> {
    let a = first.value()?;
    let b = second.value()?;
    let amount = u32::try_from(b).ok();
    Some(match op {
        Op::Variable(_) | Op::Choose => return None,
        Op::Not => !a,
        Op::And => a & b,
        Op::Or => a | b,
        Op::Xor => a ^ b,
        Op::Add => a.wrapping_add(b),
        Op::Sub => a.wrapping_sub(b),
        Op::Mul => a.wrapping_mul(b),
        Op::MulOverflows => {
            a.checked_mul(b).is_none_or(|product| product > mask(first.width)).into()
        }
        Op::Div => a.checked_div(b).unwrap_or(u128::MAX),
        Op::Rem => a.checked_rem(b).unwrap_or(a),
        Op::Shl => amount.and_then(|amount| a.checked_shl(amount)).unwrap_or(0),
        Op::Shr => amount.and_then(|amount| a.checked_shr(amount)).unwrap_or(0),
        Op::Eq => (a == b).into(),
        Op::Lt => (a < b).into(),
        Op::Resize { is_signed } => {
            if is_signed {
                first.signed_value()? as u128
            } else {
                a
            }
        }
        Op::Float(operator) => operator.fold(first, second, width)?,
    })
}

/// About how many gates an operation takes.
fn gates_of(op: Op, width: u64, second: Term) -> u64 {
    let rows = second.value().map_or(width / 2, |factor| factor.count_ones().into());
    match op {
        Op::Not | Op::Resize { .. } => 1,
        Op::Variable(_) | Op::Float(_) | Op::And | Op::Or => width,
        Op::Shl | Op::Shr if second.is_constant => 1,
        Op::Xor | Op::Eq | Op::Lt | Op::Choose => 4 * width,
        Op::Add | Op::Sub => 9 * width,
        Op::Shl | Op::Shr => 20 * width,
        Op::Mul | Op::MulOverflows => 10 * width * rows,
        Op::Div | Op::Rem => 6 * width * width,
    }
}

impl Terms {
    /// An estimate of the gates that all its terms would take.
    pub fn gates(&self) -> u64 {
        self.gates
    }

    pub fn variables(&self) -> impl Iterator<Item = Term> {
        self.each().filter(|(_, node)| matches!(node.0, Op::Variable(_))).map(|(term, _)| term)
    }

    /// The constants that words of this width are compared with. A signed comparison has flipped
    /// the top bit, so each comes both ways.
    pub fn thresholds(&self, width: u8) -> Vec<Term> {
        let comparisons = self.nodes.iter().filter(|node| matches!(node.0, Op::Eq | Op::Lt));
        let operands = comparisons.flat_map(|node| &node.2[..2]).filter(|term| term.width == width);
        let both_ways = |value: u128| [value, value ^ 1 << (width - 1)];
        let values: BTreeSet<u128> =
            operands.filter_map(|term| term.value()).flat_map(both_ways).collect();
        values.into_iter().map(|value| Term::constant(value, width)).collect()
    }

    pub fn len(&self) -> usize {
        self.nodes.len()
    }

    pub fn is_empty(&self) -> bool {
        self.nodes.is_empty()
    }

    /// Operands come before what is made of them.
    pub(super) fn each(&self) -> impl Iterator<Item = (Term, Node)> {
        (0..).zip(&self.nodes).map(|(index, &node)| {
            (Term { halves: [index, 0], width: node.1, is_constant: false }, node)
        })
    }

    pub(super) fn node(&self, term: Term) -> Option<Node> {
        (!term.is_constant).then(|| self.nodes[term.index()])
    }

    pub(super) fn make(&mut self, op: Op, width: u8, operands: [Term; 3]) -> Term {
        if let Some(value) = fold(op, width, operands) {
            return Term::constant(value, width);
        }
        let index = *self.known.entry((op, width, operands)).or_insert_with(|| {
            self.nodes.push((op, width, operands));
            self.gates += gates_of(op, width.max(operands[0].width).into(), operands[1]);
            self.nodes.len() as u32 - 1
        });
        Term { halves: [index.into(), 0], width, is_constant: false }
    }

    /// Gives the constant of any term, where these variables have these values and all others are
    /// zero.
    pub fn evaluate(&self, given: &[(Term, Term)]) -> impl Fn(Term) -> Term + use<> {
        let mut values: Vec<Term> =
            self.nodes.iter().map(|&(_, width, _)| Term::constant(0, width)).collect();
        given.iter().for_each(|&(variable, value)| values[variable.index()] = value);
        let among = |values: &[Term], term: Term| {
            if term.is_constant { term } else { values[term.index()] }
        };
        for (index, &(op, width, operands)) in self.nodes.iter().enumerate() {
            let operands = operands.map(|operand| among(&values, operand));
            values[index] = match op {
                Op::Choose => operands[if operands[0] == Term::TRUE { 1 } else { 2 }],
                _ => fold(op, width, operands)
                    .map_or(values[index], |value| Term::constant(value, width)),
            };
        }
        move |term: Term| among(&values, term)
    }

    pub fn variable(&mut self, width: u8) -> Term {
        self.make(Op::Variable(self.nodes.len() as u32), width, [Term::FALSE; 3])
    }

    pub fn not(&mut self, number: Term) -> Term {
        match self.node(number) {
            Some((Op::Not, _, [inner, ..])) => inner,
            _ => self.make(Op::Not, number.width, [number, Term::FALSE, Term::FALSE]),
        }
    }

    pub fn are_opposite(&self, first: Term, second: Term) -> bool {
        let negates = |outer: Term, inner: Term| {
            matches!(
                self.node(outer),
                Some((Op::Not, _, [operand, ..])) if operand == inner
            )
        };
        negates(first, second) || negates(second, first)
    }

    /// Of two words of one width.
    pub fn binary(&mut self, op: Op, a: Term, b: Term) -> Term {
        assert_eq!(a.width, b.width, "the operands of {op:?} have one width");
        let width = if matches!(op, Op::Eq | Op::Lt | Op::MulOverflows) { 1 } else { a.width };
        let commutes = matches!(
            op,
            Op::And | Op::Or | Op::Xor | Op::Add | Op::Mul | Op::MulOverflows | Op::Eq
        );
        let (a, b) = if commutes && b.goes_before(a) { (b, a) } else { (a, b) };
        let zero = b == b.like(0);
        let ones = b == b.like(u128::MAX);
        match op {
            _ if a.is_constant && b.is_constant => self.make(op, width, [a, b, Term::FALSE]),
            Op::And | Op::Mul if zero => b,
            Op::Or if ones => b,
            Op::Or | Op::Xor | Op::Add | Op::Sub | Op::Shl | Op::Shr if zero => a,
            Op::And | Op::Or if a == b || ones => a,
            Op::And | Op::Or if self.are_opposite(a, b) => {
                a.like(if op == Op::Or { u128::MAX } else { 0 })
            }
            Op::Xor if ones => self.not(a),
            Op::Eq if a.width == 1 && b.is_constant => {
                if ones {
                    a
                } else {
                    self.not(a)
                }
            }
            Op::Eq | Op::Lt if a == b => Term::truth(op == Op::Eq),
            Op::Lt if zero => Term::FALSE,
            _ => self.make(op, width, [a, b, Term::FALSE]),
        }
    }

    pub fn and(&mut self, a: Term, b: Term) -> Term {
        self.binary(Op::And, a, b)
    }

    pub fn or(&mut self, a: Term, b: Term) -> Term {
        self.binary(Op::Or, a, b)
    }

    /// `a`, and not `b`.
    pub fn unless(&mut self, a: Term, b: Term) -> Term {
        let opposite = self.not(b);
        self.and(a, opposite)
    }

    pub fn all(&mut self, all: impl IntoIterator<Item = Term>) -> Term {
        all.into_iter().fold(Term::TRUE, |so_far, condition| self.and(so_far, condition))
    }

    pub fn any(&mut self, all: impl IntoIterator<Item = Term>) -> Term {
        all.into_iter().fold(Term::FALSE, |so_far, condition| self.or(so_far, condition))
    }

    pub fn equal(&mut self, a: Term, b: Term) -> Term {
        self.binary(Op::Eq, a, b)
    }

    pub fn choose(&mut self, condition: Term, then: Term, otherwise: Term) -> Term {
        assert_eq!(then.width, otherwise.width, "both choices have one width");
        match (condition, then, otherwise) {
            _ if condition == Term::TRUE || then == otherwise => then,
            (Term::FALSE, ..) => otherwise,
            (_, Term::TRUE, _) => self.or(condition, otherwise),
            (.., Term::FALSE) => self.and(condition, then),
            (_, Term::FALSE, _) => self.unless(otherwise, condition),
            _ => self.make(Op::Choose, then.width, [condition, then, otherwise]),
        }
    }

    pub fn resize(&mut self, number: Term, is_signed: bool, width: u8) -> Term {
        if number.width == width {
            number
        } else {
            self.make(Op::Resize { is_signed }, width, [number, Term::FALSE, Term::FALSE])
        }
    }
}
