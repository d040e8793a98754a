//! A graph of and-gates and inverters, in which equal gates are one.

use rustc_hash::FxHashMap;

/// A gate's index, and in the lowest place whether it is inverted.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Debug)]
pub struct Bit(u32);

#[derive(Clone, Copy, PartialEq)]
pub enum Gate {
    False,
    Free,
    And(Bit, Bit),
}

/// Each comes after those that it reads.
#[derive(Clone)]
pub struct Gates {
    pub all: Vec<Gate>,
    known: FxHashMap<(Bit, Bit), Bit>,
}

impl Bit {
    pub const FALSE: Bit = Bit(0);
    pub const TRUE: Bit = Bit(1);

    pub fn of_gate(index: usize) -> Bit {
        Bit(2 * index as u32)
    }

    pub fn gate(self) -> usize {
        self.0 as usize >> 1
    }

    pub fn is_inverted(self) -> bool {
        self.0 & 1 == 1
    }

    pub fn inverted_if(self, condition: bool) -> Bit {
        Bit(self.0 ^ u32::from(condition))
    }

    /// The number that these bits make in the first of those runs.
    pub fn word_among(word: &[Bit], values: &[u64]) -> u128 {
        word.iter().rev().fold(0, |sum, bit| sum << 1 | u128::from(bit.among(values) & 1))
    }

    /// Its values in 64 runs at once, from those of the gates.
    pub fn among(self, values: &[u64]) -> u64 {
        if self.is_inverted() { !values[self.gate()] } else { values[self.gate()] }
    }
}

impl std::ops::Not for Bit {
    type Output = Bit;

    fn not(self) -> Bit {
        self.inverted_if(true)
    }
}

impl Default for Gates {
    fn default() -> Self {
        Gates { all: vec![Gate::False], known: FxHashMap::default() }
    }
}

impl Gates {
    pub fn free(&mut self) -> Bit {
        self.all.push(Gate::Free);
        Bit(2 * (self.all.len() as u32 - 1))
    }

    pub fn and(&mut self, a: Bit, b: Bit) -> Bit {
        match (a.min(b), a.max(b)) {
            (a, b) if a == Bit::FALSE || a == !b => Bit::FALSE,
            (a, b) if a == Bit::TRUE || a == b => b,
            (a, b) => *self.known.entry((a, b)).or_insert_with(|| {
                self.all.push(Gate::And(a, b));
                Bit(2 * (self.all.len() as u32 - 1))
            }),
        }
    }

    pub fn or(&mut self, a: Bit, b: Bit) -> Bit {
        !self.and(!a, !b)
    }

    pub fn choose(&mut self, condition: Bit, then: Bit, otherwise: Bit) -> Bit {
        if then == otherwise {
            return then;
        }
        let first = self.and(condition, then);
        let second = self.and(!condition, otherwise);
        self.or(first, second)
    }

    pub fn xor(&mut self, a: Bit, b: Bit) -> Bit {
        let [first, second] =
            [a.min(b), a.max(b)].map(|operand| operand.inverted_if(operand.is_inverted()));
        self.choose(first, !second, second).inverted_if(a.is_inverted() != b.is_inverted())
    }

    pub fn any(&mut self, all: impl IntoIterator<Item = Bit>) -> Bit {
        all.into_iter().fold(Bit::FALSE, |so_far, bit| self.or(so_far, bit))
    }

    /// Fills in the values of the and-gates, from those of the free ones.
    pub fn evaluate(&self, values: &mut [u64]) {
        for (index, gate) in self.all.iter().enumerate() {
            if let Gate::And(a, b) = *gate {
                values[index] = a.among(values) & b.among(values);
            }
        }
    }

    /// Builds a bit of `other` here. `copies` has what stands for its gates so far; any other free
    /// gate gets a new one.
    pub fn copy(&mut self, other: &Gates, bit: Bit, copies: &mut [Option<Bit>]) -> Bit {
        let copied = match (copies[bit.gate()], other.all[bit.gate()]) {
            (Some(known), _) => known,
            (_, Gate::False) => Bit::FALSE,
            (_, Gate::Free) => self.free(),
            (_, Gate::And(a, b)) => {
                let [a, b] = [a, b].map(|operand| self.copy(other, operand, copies));
                self.and(a, b)
            }
        };
        copies[bit.gate()] = Some(copied);
        copied.inverted_if(bit.is_inverted())
    }
}
