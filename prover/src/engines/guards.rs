//! Guesses when two words that do not always agree do, as copies of a variable that differ only
//! while nothing reads it.

use super::sweeping::Sweeper;
use super::{Circuit, Latch};
use crate::logic::{Bit, Gates};
use std::collections::{BTreeMap, BTreeSet};

const MOST_ODD_WORDS: usize = 32;
const MOST_VALUES: usize = 12;
const MOST_FACTS: usize = 120;
/// Words that are only equal under a guard share no gates, so their sums are compared bit by bit.
const CONFLICTS_OF_A_CLAIM: u64 = 50_000;

/// The places of its latches in the circuit.
type Word = Vec<usize>;
/// By latch, its values in 64 runs.
pub(super) type Snapshot = Vec<u64>;

/// That two words are equal wherever both facts of any of these pairs hold.
struct Claim {
    words: [Word; 2],
    guards: Vec<[usize; 2]>,
}

#[derive(Default)]
pub(super) struct Guards {
    /// That a word has a value.
    facts: Vec<(Word, u64)>,
    claims: Vec<Claim>,
}

/// The runs in which they differ.
fn differing([first, second]: [&Word; 2], snapshot: &Snapshot) -> u64 {
    first.iter().zip(second).fold(0, |runs, (&a, &b)| runs | snapshot[a] ^ snapshot[b])
}

/// All that a narrow word can have, as random runs miss some states. Of another, those that it has
/// had, if they are few.
fn values_of(word: &Word, snapshots: &[Snapshot]) -> BTreeSet<u64> {
    if word.len() <= 3 {
        return (0..1 << word.len()).collect();
    }
    let mut values: BTreeSet<u64> = BTreeSet::new();
    for snapshot in snapshots {
        values.extend((0..64).map(|run| {
            word.iter().rev().fold(0, |sum, &latch| sum << 1 | snapshot[latch] >> run & 1)
        }));
        if values.len() > MOST_VALUES {
            return BTreeSet::new();
        }
    }
    values
}

impl Guards {
    /// For the words with a latch that is not `paired`. Each claim holds in every snapshot, and so
    /// in the first state.
    pub fn guess(circuit: &Circuit, snapshots: &[Snapshot], paired: &BTreeSet<usize>) -> Self {
        let mut words: BTreeMap<usize, Word> = BTreeMap::new();
        circuit
            .latches
            .iter()
            .enumerate()
            .for_each(|(place, latch)| words.entry(latch.word).or_default().push(place));
        let is_paired = |word: &&Word| {
            word.iter().all(|&latch| paired.contains(&circuit.latches[latch].now.gate()))
        };
        let odd: Vec<&Word> = words.values().filter(|word| !is_paired(word)).collect();
        if odd.is_empty() || odd.len() > MOST_ODD_WORDS {
            return Guards::default();
        }
        // Each with the runs in which it holds.
        let mut facts: Vec<(Vec<u64>, (Word, u64))> = Vec::new();
        for word in words.values().filter(|word| word.len() <= 8) {
            for value in values_of(word, snapshots) {
                let holds = |snapshot: &Snapshot| {
                    (0..).zip(word).fold(!0, |runs, (bit, &latch): (u32, _)| {
                        runs & (snapshot[latch] ^ (value >> bit & 1).wrapping_sub(1))
                    })
                };
                facts.push((snapshots.iter().map(holds).collect(), (word.clone(), value)));
            }
        }
        facts.truncate(MOST_FACTS);
        let partner = |word: &Word| {
            let distance = |other: &&Word| {
                snapshots
                    .iter()
                    .map(|snapshot| differing([word, other], snapshot).count_ones())
                    .sum::<u32>()
            };
            odd.iter()
                .copied()
                .filter(|&other| other != word && other.len() == word.len())
                .min_by_key(distance)
        };
        let claim = |words: [&Word; 2]| {
            let differs: Vec<u64> =
                snapshots.iter().map(|snapshot| differing(words, snapshot)).collect();
            let both = |[a, b]: [usize; 2]| facts[a].0.iter().zip(&facts[b].0).map(|(a, b)| a & b);
            let is_guard = |&pair: &[usize; 2]| {
                both(pair).zip(&differs).all(|(runs, differs)| runs & differs == 0)
            };
            let pairs = (0..facts.len()).flat_map(|a| (0..=a).map(move |b| [a, b]));
            Claim { words: words.map(Word::clone), guards: pairs.filter(is_guard).collect() }
        };
        let twins: BTreeSet<[&Word; 2]> = odd
            .iter()
            .filter_map(|&word| partner(word).map(|other| [word.min(other), word.max(other)]))
            .collect();
        let claims: Vec<Claim> = twins.into_iter().map(claim).collect();
        Guards { facts: facts.into_iter().map(|(_, fact)| fact).collect(), claims }
    }

    /// Each fact, and for each claim that its words differ. `of` gives a latch now or next.
    fn bits(
        &self,
        step: &mut Sweeper<'_>,
        latches: &[Latch],
        of: fn(&mut Sweeper<'_>, &Latch) -> Bit,
    ) -> [Vec<Bit>; 2] {
        let fact = |(word, value): &(Word, u64)| {
            let wrong: Vec<Bit> = (0..)
                .zip(word)
                .map(|(bit, &latch): (u32, _)| {
                    of(step, &latches[latch]).inverted_if(value >> bit & 1 == 1)
                })
                .collect();
            !step.solver.gates.any(wrong)
        };
        let facts: Vec<Bit> = self.facts.iter().map(fact).collect();
        let differ = |Claim { words: [first, second], .. }: &Claim| {
            let each = |(&a, &b): (&usize, &usize)| {
                let [a, b] = [a, b].map(|latch| of(step, &latches[latch]));
                step.solver.gates.xor(a, b)
            };
            let all: Vec<Bit> = first.iter().zip(second).map(each).collect();
            step.solver.gates.any(all)
        };
        [facts, self.claims.iter().map(differ).collect()]
    }

    pub fn assume(&self, step: &mut Sweeper<'_>, latches: &[Latch]) {
        let [facts, differ] = self.bits(step, latches, |step, latch| step.copy(latch.now));
        for (claim, differs) in self.claims.iter().zip(differ) {
            let fails = claim.fails(&mut step.solver.gates, &facts, differs);
            step.solver.require(&[!fails]);
        }
    }

    /// Whether all the claims outlast the step. Each loses the guards under which it may not.
    pub fn keep(&mut self, step: &mut Sweeper<'_>, latches: &[Latch]) -> bool {
        let [facts, differ] = self.bits(step, latches, |step, latch| step.sweep(latch.next));
        let mut keeps_all = true;
        for (claim, differs) in self.claims.iter_mut().zip(differ) {
            while !claim.guards.is_empty() {
                let fails = claim.fails(&mut step.solver.gates, &facts, differs);
                match step.solver.can_hold(&[fails], CONFLICTS_OF_A_CLAIM.min(step.work_left())) {
                    Some(false) => break,
                    Some(true) => {
                        let values = step.solver.values();
                        claim.guards.retain(|pair| {
                            pair.iter().any(|&fact| facts[fact].among(&values) & 1 == 0)
                        });
                    }
                    None => claim.guards.clear(),
                }
                keeps_all = false;
            }
        }
        keeps_all
    }
}

impl Claim {
    fn fails(&self, gates: &mut Gates, facts: &[Bit], differs: Bit) -> Bit {
        // By the first fact, so that most gates stay the same when some guards go.
        let of_group = |group: &[[usize; 2]]| {
            let second = gates.any(group.iter().map(|pair| facts[pair[1]]));
            gates.and(facts[group[0][0]], second)
        };
        let each: Vec<Bit> = self.guards.chunk_by(|a, b| a[0] == b[0]).map(of_group).collect();
        let is_guarded = gates.any(each);
        gates.and(is_guarded, differs)
    }
}
