//! Turns words into gates.

use super::{Bit, Gates, Op, Refinement, Term, Terms};
use std::rc::Rc;

#[derive(Default)]
pub struct Blaster {
    /// By node, the lowest bit first.
    words: Vec<Option<Rc<[Bit]>>>,
    pub refinement: Refinement,
}

fn inverted(word: &[Bit]) -> Vec<Bit> {
    word.iter().map(|&bit| !bit).collect()
}

/// The sum, and the last carry.
fn add(gates: &mut Gates, a: &[Bit], b: &[Bit], mut carry: Bit) -> (Vec<Bit>, Bit) {
    let digit = |(&a, &b): (&Bit, &Bit)| {
        let differ = gates.xor(a, b);
        let digit = gates.xor(differ, carry);
        let both = gates.and(a, b);
        let passed = gates.and(differ, carry);
        carry = gates.or(both, passed);
        digit
    };
    (a.iter().zip(b).map(digit).collect(), carry)
}

fn choose(gates: &mut Gates, condition: Bit, then: &[Bit], otherwise: &[Bit]) -> Vec<Bit> {
    then.iter().zip(otherwise).map(|(&a, &b)| gates.choose(condition, a, b)).collect()
}

/// The product, and whether it needs more bits.
fn multiply(gates: &mut Gates, a: &[Bit], b: &[Bit]) -> (Vec<Bit>, Bit) {
    let mut sum = vec![Bit::FALSE; a.len()];
    let mut overflows = Bit::FALSE;
    let mut has_high_bit = Bit::FALSE;
    for (position, &factor) in b.iter().enumerate() {
        let row: Vec<Bit> =
            a[..a.len() - position].iter().map(|&bit| gates.and(bit, factor)).collect();
        let (high, carry) = add(gates, &sum[position..], &row, Bit::FALSE);
        let is_lost = gates.and(factor, has_high_bit);
        sum[position..].copy_from_slice(&high);
        overflows = gates.any([overflows, carry, is_lost]);
        has_high_bit = gates.or(has_high_bit, a[a.len() - 1 - position]);
    }
    (sum, overflows)
}

/// The quotient and the remainder, by long division.
fn divide(gates: &mut Gates, a: &[Bit], b: &[Bit]) -> [Vec<Bit>; 2] {
    let mut quotient = vec![Bit::FALSE; a.len()];
    let mut rest: Vec<Bit> = Vec::new();
    for position in (0..a.len()).rev() {
        rest.insert(0, a[position]);
        let (less, goes_in) = add(gates, &rest, &inverted(b), Bit::TRUE);
        let is_wider = gates.any(b[rest.len()..].iter().copied());
        quotient[position] = gates.and(goes_in, !is_wider);
        rest = choose(gates, quotient[position], &less, &rest);
    }
    [quotient, rest]
}

fn shift(gates: &mut Gates, word: &[Bit], amount: &[Bit], is_left: bool) -> Vec<Bit> {
    amount.iter().enumerate().fold(word.to_vec(), |word, (position, &bit)| {
        let distance = 1 << position.min(8);
        let source = |index: usize| {
            word.get(if is_left { index.wrapping_sub(distance) } else { index + distance })
                .copied()
                .unwrap_or(Bit::FALSE)
        };
        choose(gates, bit, &(0..word.len()).map(source).collect::<Vec<Bit>>(), &word)
    })
}

impl Blaster {
    pub fn with(refinement: Refinement) -> Self {
        Blaster { words: Vec::new(), refinement }
    }

    pub fn bit(&mut self, terms: &Terms, gates: &mut Gates, term: Term) -> Bit {
        self.word(terms, gates, term)[0]
    }

    /// A new variable that stands for these bits.
    pub fn adopt(&mut self, terms: &mut Terms, bits: &[Bit]) -> Term {
        let variable = terms.variable(bits.len() as u8);
        self.words.resize(terms.len(), None);
        self.words[variable.index()] = Some(bits.into());
        variable
    }

    /// `None` if nothing has needed it.
    pub fn known(&self, term: Term) -> Option<Rc<[Bit]>> {
        match term.value() {
            Some(value) => Some(
                (0..term.width)
                    .map(|position| Bit::FALSE.inverted_if(value >> position & 1 == 1))
                    .collect(),
            ),
            None => self.words.get(term.index()).cloned().flatten(),
        }
    }

    pub fn word(&mut self, terms: &Terms, gates: &mut Gates, term: Term) -> Rc<[Bit]> {
        let (None, Some((op, width, operands))) = (self.known(term), terms.node(term)) else {
            return self.known(term).expect("it is a constant, or known");
        };
        let is_free = matches!(op, Op::Variable(_) | Op::Float(_));
        let [a, b, c] = operands
            .map(|operand| self.word(terms, gates, if is_free { Term::FALSE } else { operand }));
        let mut each = |join: fn(&mut Gates, Bit, Bit) -> Bit| {
            a.iter().zip(b.iter()).map(|(&a, &b)| join(gates, a, b)).collect::<Vec<Bit>>()
        };
        let word = match op {
            Op::Float(_) if let Some(&definition) = self.refinement.definitions.get(&term) => {
                self.word(terms, gates, definition).to_vec()
            }
            Op::Variable(_) | Op::Float(_) => (0..width).map(|_| gates.free()).collect(),
            Op::Not => inverted(&a),
            Op::And => each(Gates::and),
            Op::Or => each(Gates::or),
            Op::Xor => each(Gates::xor),
            Op::Eq => {
                let differences = each(Gates::xor);
                vec![!gates.any(differences)]
            }
            Op::Lt => vec![a.iter().zip(b.iter()).fold(Bit::FALSE, |is_less, (&a, &b)| {
                let below = gates.and(!a, b);
                let at_most = gates.or(!a, b);
                let stays = gates.and(at_most, is_less);
                gates.or(below, stays)
            })],
            Op::Add => add(gates, &a, &b, Bit::FALSE).0,
            Op::Sub => add(gates, &a, &inverted(&b), Bit::TRUE).0,
            Op::Mul => multiply(gates, &a, &b).0,
            Op::MulOverflows => vec![multiply(gates, &a, &b).1],
            Op::Div | Op::Rem => {
                std::mem::take(&mut divide(gates, &a, &b)[usize::from(op == Op::Rem)])
            }
            Op::Shl | Op::Shr => shift(gates, &a, &b, op == Op::Shl),
            Op::Choose => choose(gates, a[0], &b, &c),
            Op::Resize { is_signed } => {
                let filler = if is_signed { a[a.len() - 1] } else { Bit::FALSE };
                (0..usize::from(width))
                    .map(|position| a.get(position).copied().unwrap_or(filler))
                    .collect()
            }
        };
        self.words.resize(self.words.len().max(terms.len()), None);
        self.words[term.index()].insert(word.into()).clone()
    }
}
