//! Guesses which words hold the same thing under other numbers, as the states of a chart do in two
//! generators' code.

use super::{Circuit, Latch};
use crate::logic::{Bit, Gates};
use std::collections::{BTreeMap, BTreeSet};

const MOST_VALUES: usize = 64;
const MOST_PARTNERS: usize = 3;

/// The values of one word in the runs so far.
pub(super) struct History {
    latches: Vec<Latch>,
    /// In the order in which they first came.
    values: Vec<u128>,
    /// Of the places in `values` of all that came, so it does not depend on the numbers.
    hash: u64,
}

/// The claim that two words always have the values of one of these rows.
pub(super) struct Encoding {
    words: [Vec<Latch>; 2],
    rows: Vec<[u128; 2]>,
}

pub(super) fn histories(circuit: &Circuit) -> Vec<History> {
    let mut words: BTreeMap<usize, Vec<Latch>> = BTreeMap::new();
    circuit.latches.iter().for_each(|latch| words.entry(latch.word).or_default().push(*latch));
    let fits = |latches: &Vec<Latch>| (2..=128).contains(&latches.len());
    words
        .into_values()
        .filter(fits)
        .map(|latches| History { latches, values: Vec::new(), hash: 0 })
        .collect()
}

impl History {
    /// Whether the word still has few enough values.
    pub fn add(&mut self, values: &[u64]) -> bool {
        for run in 0..64 {
            let value =
                self.latches.iter().rev().fold(0, |sum, latch| {
                    sum << 1 | u128::from(latch.now.among(values) >> run & 1)
                });
            let place =
                self.values.iter().position(|&known| known == value).unwrap_or(self.values.len());
            if place == self.values.len() {
                self.values.push(value);
            }
            self.hash =
                (self.hash ^ place as u64).wrapping_mul(0x9E37_79B9_7F4A_7C15).rotate_left(29);
        }
        self.values.len() <= MOST_VALUES
    }
}

/// Only for words with a latch that agrees with no other. Each claim holds in the first state,
/// where the runs began.
pub(super) fn guess(histories: &[History], paired: &BTreeSet<usize>) -> Vec<Encoding> {
    let is_odd =
        |history: &History| history.latches.iter().any(|latch| !paired.contains(&latch.now.gate()));
    let mut found: Vec<Encoding> = Vec::new();
    for (index, history) in histories.iter().enumerate().filter(|&(_, history)| is_odd(history)) {
        let is_alike = |&(place, other): &(usize, &History)| {
            (place < index || !is_odd(other))
                && other.hash == history.hash
                && other.values.len() == history.values.len()
        };
        found.extend(histories.iter().enumerate().filter(is_alike).take(MOST_PARTNERS).map(
            |(_, other)| {
                Encoding {
                    words: [history.latches.clone(), other.latches.clone()],
                    rows: history
                        .values
                        .iter()
                        .zip(&other.values)
                        .map(|(&first, &second)| [first, second])
                        .collect(),
                }
            },
        ));
    }
    found
}

impl Encoding {
    pub fn bits(&self, mut of: impl FnMut(&Latch) -> Bit) -> [Vec<Bit>; 2] {
        self.words.each_ref().map(|word| word.iter().map(&mut of).collect())
    }

    pub fn holds(&self, gates: &mut Gates, words: &[Vec<Bit>; 2]) -> Bit {
        self.rows.iter().fold(Bit::FALSE, |so_far, row| {
            let differences = words.iter().zip(row).flat_map(|(word, value)| {
                word.iter()
                    .enumerate()
                    .map(move |(place, bit)| bit.inverted_if(value >> place & 1 == 1))
            });
            let differs = gates.any(differences);
            gates.or(so_far, !differs)
        })
    }

    /// Adds a row that the runs have missed, if both its values are new. Otherwise the guess was
    /// wrong.
    pub fn admit(&mut self, row: [u128; 2]) -> bool {
        let is_new = self.rows.iter().all(|known| known[0] != row[0] && known[1] != row[1]);
        self.rows.push(row);
        is_new && self.rows.len() <= MOST_VALUES
    }
}
