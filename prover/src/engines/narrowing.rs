//! Stops each counter just past the last value that matters. The solver shows that no higher one
//! makes a difference, so proofs and traces both carry over.

use super::{Circuit, Counter, Latch};
use crate::logic::{Bit, Gate, Gates, Solver};
use std::collections::BTreeSet;
use std::time::Instant;

const CONFLICTS_OF_A_TRY: u64 = 1000;
const MOST_TRIES: usize = 4;
const MOST_COUNTERS: usize = 40;

/// The least of the word and two to the power of `kept`, in one bit more than that.
fn capped(gates: &mut Gates, word: &[Bit], kept: usize) -> Vec<Bit> {
    let is_high = gates.any(word[kept..].iter().copied());
    word[..kept].iter().map(|&bit| gates.and(bit, !is_high)).chain([is_high]).collect()
}

/// What the gates make of these bits, if the counter's latches have these values and are false
/// beyond them.
fn with_counter(
    gates: &mut Gates,
    original: &Gates,
    counter: &[Latch],
    values: &[Bit],
    bits: &[Bit],
) -> Vec<Bit> {
    let mut copies: Vec<Option<Bit>> = original
        .all
        .iter()
        .enumerate()
        .map(|(index, &gate)| (gate == Gate::Free).then(|| Bit::of_gate(index)))
        .collect();
    counter.iter().enumerate().for_each(|(index, latch)| {
        copies[latch.now.gate()] = Some(values.get(index).copied().unwrap_or(Bit::FALSE))
    });
    bits.iter().map(|&bit| gates.copy(original, bit, &mut copies)).collect()
}

/// Whether the signal, the lemmas and each next value that matters are the same with the counter
/// capped.
fn is_harmless(
    circuit: &Circuit,
    watched: &[Bit],
    counter: &[Latch],
    kept: usize,
    deadline: Instant,
    work: &mut u64,
) -> bool {
    let mut gates = circuit.gates.clone();
    let [now, next] = [0, 1].map(|side| {
        counter.iter().map(|latch| [latch.now, latch.next][side]).collect::<Vec<Bit>>()
    });
    let [now, next] = [now, next].map(|word| capped(&mut gates, &word, kept));
    let before = [watched, &circuit.lemmas, &next].concat();
    let original = gates.clone();
    let after = with_counter(&mut gates, &original, counter, &now, &before);
    let differences: Vec<Bit> =
        before.iter().zip(after).map(|(&first, second)| gates.xor(first, second)).collect();
    let differs = gates.any(differences);
    let is_high = now[kept];
    let mut solver = Solver::new(gates, Some(deadline));
    let is_harmless = solver
        .can_hold(&[&circuit.lemmas[..], &[is_high, differs]].concat(), CONFLICTS_OF_A_TRY)
        == Some(false);
    *work += solver.work() + original.all.len() as u64 / 100;
    is_harmless
}

/// Its inputs keep their gates. Also gives the signal there, and the work that this took.
pub fn narrowed(circuit: &Circuit, signal: Bit, deadline: Instant) -> (Circuit, Bit, u64) {
    let mut circuit = circuit.clone();
    let mut signal = signal;
    let mut work = 0;
    let behind: BTreeSet<Bit> =
        circuit.latches_behind(signal).iter().map(|latch| latch.now).collect();
    circuit.latches.retain(|latch| behind.contains(&latch.now));
    circuit
        .counters
        .retain(|counter| counter.latches.iter().all(|latch| behind.contains(&latch.now)));
    for index in (0..circuit.counters.len()).rev().take(MOST_COUNTERS) {
        let Counter { latches, limits, .. } = circuit.counters[index].clone();
        let widths: BTreeSet<usize> = limits
            .iter()
            .map(|limit| limit.max(&1).ilog2() as usize + 1)
            .filter(|&width| width + 2 < latches.len())
            .collect();
        let is_other = |other: &&Latch| latches.iter().all(|latch| latch.now != other.now);
        let watched: Vec<Bit> = circuit
            .latches
            .iter()
            .filter(is_other)
            .map(|latch| latch.next)
            .chain([signal])
            .collect();
        let works = |&kept: &usize| {
            latches[kept..].iter().all(|latch| !latch.first)
                && is_harmless(&circuit, &watched, &latches, kept, deadline, &mut work)
        };
        let Some(kept) = widths.into_iter().rev().take(MOST_TRIES).rev().find(works) else {
            continue;
        };

        let next = capped(
            &mut circuit.gates,
            &latches.iter().map(|latch| latch.next).collect::<Vec<Bit>>(),
            kept,
        );
        circuit
            .latches
            .retain(|other| latches[kept + 1..].iter().all(|latch| latch.now != other.now));
        for (latch, next) in latches.iter().zip(next) {
            circuit
                .latches
                .iter_mut()
                .filter(|other| other.now == latch.now)
                .for_each(|latch| latch.next = next);
        }
        let original = circuit.gates.clone();
        let low: Vec<Bit> = latches[..=kept].iter().map(|latch| latch.now).collect();
        let slots: Vec<&mut Bit> = circuit
            .latches
            .iter_mut()
            .map(|latch| &mut latch.next)
            .chain(&mut circuit.lemmas)
            .chain([&mut signal])
            .collect();
        let changed = with_counter(
            &mut circuit.gates,
            &original,
            &latches,
            &low,
            &slots.iter().map(|slot| **slot).collect::<Vec<Bit>>(),
        );
        slots.into_iter().zip(changed).for_each(|(slot, bit)| *slot = bit);
        for counter in &mut circuit.counters {
            counter.latches = counter
                .latches
                .iter()
                .filter_map(|latch| {
                    circuit.latches.iter().find(|other| other.now == latch.now).copied()
                })
                .collect();
        }
    }
    (circuit, signal, work)
}
