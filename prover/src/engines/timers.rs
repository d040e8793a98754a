//! Replaces two counters by what can be said of them: how far one is ahead of the other, and which
//! limits each has passed. A proof then takes no longer for a longer time. This is predicate
//! abstraction in the implicit form of Cimatti, Griggio, Mover and Tonetta, "IC3 Modulo Theories
//! via Implicit Predicate Abstraction" (2014).

use super::pdr::Pdr;
use super::{Answer, Budget, Circuit, Counter, Effort, Latch, Progress};
use crate::logic::{Bit, Blaster, Gates, Op, Solver, Term, Terms};
use std::collections::BTreeSet;
use std::time::Instant;

const MOST_LIMITS: usize = 6;
/// One counter may be so many steps ahead of another.
const MOST_LEAD: i128 = 3;
/// Longer steps are no timer's, and this leaves room for the products.
const LONGEST_STEP: u128 = 1 << 20;
const CONFLICTS_OF_A_BIT: u64 = 200;

/// A counter that moves by this much in each step, from this value on.
#[derive(Clone, Copy, PartialEq)]
struct Rate {
    step: i128,
    start: i128,
}

/// The least or the greatest value that a word can have in a step that raises the signal.
fn extreme(solver: &mut Solver, bad: Bit, word: &[Bit], is_greatest: bool) -> u128 {
    let mut assumed = vec![bad];
    word.iter().rev().fold(0, |value, &bit| {
        assumed.push(bit.inverted_if(!is_greatest));
        let is_possible = solver.can_hold(&assumed, CONFLICTS_OF_A_BIT) != Some(false);
        assumed.pop_if(|_| !is_possible);
        value << 1 | u128::from(is_possible == is_greatest)
    })
}

fn paces(solver: &mut Solver, bad: Bit, counter: &Counter) -> Vec<Rate> {
    let mut all: Vec<Rate> = Vec::new();
    for ((word, is_down), is_greatest) in
        counter.steps.iter().take(2).flat_map(|step| [(step, false), (step, true)])
    {
        let step = Some(extreme(solver, bad, word, is_greatest))
            .filter(|size| (1..LONGEST_STEP).contains(size));
        let start = if *is_down { counter.starts.last() } else { counter.starts.first() };
        let rate = |(step, &start): (u128, &u128)| Rate {
            step: if *is_down { -(step as i128) } else { step as i128 },
            start: start as i128,
        };
        all.extend(step.zip(start).map(rate).filter(|rate| !all.contains(rate)));
    }
    all
}

/// `words` are those of the two counters.
fn predicates(terms: &mut Terms, words: [Term; 2], pair: [(&Counter, Rate); 2]) -> Vec<Term> {
    let mut all: Vec<Term> = Vec::new();
    for (word, (counter, rate)) in words.into_iter().zip(pair) {
        let step = rate.step.unsigned_abs();
        let limits = counter.limits.iter().take(MOST_LIMITS).chain(&counter.starts);
        let near: BTreeSet<u128> = limits
            .flat_map(|&limit| {
                [
                    limit.saturating_sub(step),
                    limit,
                    limit.saturating_add(1),
                    limit.saturating_add(step + 1),
                ]
            })
            .collect();
        all.extend(
            near.into_iter()
                .filter(|&bound| word.like(bound).value() == Some(bound))
                .map(|bound| terms.less(word, word.like(bound), false)),
        );
    }
    let unit = (pair[0].1.step * pair[1].1.step).abs();
    let width = words[0].width.max(words[1].width).max(8) + unit.ilog2() as u8 + 3;
    let [ahead, behind] = [0, 1].map(|index| {
        let wide = terms.resize(words[index], false, width);
        let rate = pair[index].1;
        let start = wide.like(rate.start as u128);
        let factor = wide.like((unit / rate.step).unsigned_abs());
        let way = if rate.step > 0 {
            terms.binary(Op::Sub, wide, start)
        } else {
            terms.binary(Op::Sub, start, wide)
        };
        terms.binary(Op::Mul, way, factor)
    });
    let lead = terms.binary(Op::Sub, ahead, behind);
    let bounds: BTreeSet<i128> =
        (-MOST_LEAD..=MOST_LEAD).flat_map(|lead| [lead * unit, lead * unit + 1]).collect();
    all.into_iter()
        .chain(bounds.into_iter().map(|bound| terms.less(lead, lead.like(bound as u128), true)))
        .collect()
}

/// A circuit that can do all that this one can, with its signal. The other counters may be anything
/// in it.
fn abstracted(
    circuit: &Circuit,
    bad: Bit,
    counters: &[&Counter],
    pair: [(&Counter, Rate); 2],
) -> (Circuit, Bit) {
    let mut result = circuit.without(counters.iter().copied());
    let of = |gates: &mut Gates, bit_of: fn(&Latch) -> Bit| -> Vec<Bit> {
        let mut terms = Terms::default();
        let mut blaster = Blaster::default();
        let words = pair.map(|(counter, _)| {
            blaster.adopt(&mut terms, &counter.latches.iter().map(bit_of).collect::<Vec<Bit>>())
        });
        predicates(&mut terms, words, pair)
            .into_iter()
            .map(|predicate| blaster.bit(&terms, gates, predicate))
            .collect()
    };
    let gates = &mut result.gates;
    let now = of(gates, |latch| latch.now);
    let next = of(gates, |latch| latch.next);
    let first = of(gates, |latch| Bit::FALSE.inverted_if(latch.first));
    // The two words may be anything that agrees with the predicates. Any other step ends the run.
    let has_ended = gates.free();
    let mut ends = has_ended;
    for ((now, next), first) in now.into_iter().zip(next).zip(first) {
        let latch = gates.free();
        let differs = gates.xor(latch, now);
        ends = gates.or(ends, differs);
        result.latches.push(Latch {
            now: latch,
            next,
            first: first == Bit::TRUE,
            word: latch.gate(),
        });
    }
    result.latches.push(Latch { now: has_ended, next: ends, first: false, word: has_ended.gate() });
    let bad = gates.and(bad, !ends);
    (result, bad)
}

/// Pairs the last counter with each other in turn. Only a proof carries over from an abstraction.
pub(super) fn search(
    circuit: &Circuit,
    bad: Bit,
    budget: Budget,
    deadline: Instant,
) -> (Option<Answer>, Effort) {
    let counters = circuit.counters_behind(bad);
    let mut solver = Solver::new(circuit.gates.clone(), Some(deadline));
    let mut effort = Effort::default();
    let paces: Vec<Vec<(&Counter, Rate)>> = counters
        .iter()
        .map(|&counter| {
            paces(&mut solver, bad, counter).into_iter().map(|rate| (counter, rate)).collect()
        })
        .collect();
    let Some((last, others)) = paces.split_first() else { return (None, effort) };
    let pairs: Vec<[(&Counter, Rate); 2]> = last
        .iter()
        .flat_map(|&first| others.iter().flatten().map(move |&second| [first, second]))
        .collect();
    for (done, &pair) in pairs.iter().enumerate() {
        let (circuit, bad) = abstracted(circuit, bad, &counters, pair);
        let allowed =
            budget.conflicts.saturating_sub(effort.conflicts) / (pairs.len() - done) as u64;
        let cone = circuit.cone(bad, &[]);
        let mut pdr = Pdr::new(&cone.circuit, cone.signal, deadline);
        let mut progress = Progress::More;
        while matches!(progress, Progress::More)
            && pdr.work() < allowed
            && pdr.bytes() <= budget.bytes
            && Instant::now() <= deadline
        {
            progress = pdr.advance(allowed - pdr.work());
        }
        effort.add(Effort { depth: 0, conflicts: pdr.work(), bytes: pdr.bytes() });
        if matches!(progress, Progress::Proven) {
            return (
                Some(Answer::Never(format!(
                    "PDR over the lead of one timer on another, with an invariant found \
                     at depth {}",
                    pdr.depth()
                ))),
                effort,
            );
        }
    }
    (None, effort)
}
