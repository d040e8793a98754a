//! Gates with memory.

use crate::logic::{Bit, Gate, Gates};
use std::collections::BTreeSet;

const MOST_COUNTERS: usize = 8;

#[derive(Clone, Copy)]
pub struct Latch {
    /// A free gate. All other free gates are inputs.
    pub now: Bit,
    pub next: Bit,
    pub first: bool,
    /// The same for the bits of one variable. It only guides guesses.
    pub word: usize,
}

#[derive(Clone, Default)]
pub struct Circuit {
    pub gates: Gates,
    pub latches: Vec<Latch>,
    /// Each is about latches, and is known to hold in every state that can be reached.
    pub lemmas: Vec<Bit>,
    /// A cone has neither of these. The second is the free gates, in a good order for decision
    /// diagrams.
    pub counters: Vec<Counter>,
    pub ranking: Vec<Bit>,
}

/// Latches that seem to count, as `Counting` has it.
#[derive(Clone)]
pub struct Counter {
    pub latches: Vec<Latch>,
    pub steps: Vec<(Vec<Bit>, bool)>,
    pub starts: BTreeSet<u128>,
    pub limits: BTreeSet<u128>,
}

/// For each step, the inputs that are true, by their gates.
#[derive(Clone, Default)]
pub struct Trace(pub Vec<BTreeSet<usize>>);

/// The part of a circuit that one signal depends on.
pub(super) struct Cone {
    pub circuit: Circuit,
    pub signal: Bit,
    /// By gate, for a free one: the same in the whole circuit.
    outer: Vec<Bit>,
}

impl Cone {
    pub fn widen(&self, trace: &Trace) -> Trace {
        Trace(
            trace
                .0
                .iter()
                .map(|step| step.iter().map(|&gate| self.outer[gate].gate()).collect())
                .collect(),
        )
    }

    /// Each of these free gates of the whole circuit, as far as the cone has it.
    pub fn inner(&self, bits: impl Iterator<Item = Bit>) -> Vec<Bit> {
        let inner: std::collections::BTreeMap<Bit, Bit> =
            self.outer.iter().enumerate().map(|(index, &bit)| (bit, Bit::of_gate(index))).collect();
        bits.filter_map(|bit| inner.get(&bit).copied()).collect()
    }

    pub fn outer_pairs(&self, pairs: &[(Bit, Bit)]) -> Vec<(Bit, Bit)> {
        let outer = |bit: Bit| self.outer[bit.gate()].inverted_if(bit.is_inverted());
        pairs.iter().map(|&(first, second)| (outer(first), outer(second))).collect()
    }
}

impl Circuit {
    pub fn bits(&self) -> impl Iterator<Item = (Bit, Gate)> {
        self.gates.all.iter().enumerate().map(|(index, &gate)| (Bit::of_gate(index), gate))
    }

    pub fn inputs(&self) -> Vec<Bit> {
        let latches: BTreeSet<Bit> = self.latches.iter().map(|latch| latch.now).collect();
        self.bits()
            .filter(|(bit, gate)| *gate == Gate::Free && !latches.contains(bit))
            .map(|(bit, _)| bit)
            .collect()
    }

    /// The values of the gates before the first step.
    pub fn start(&self) -> Vec<u64> {
        let mut values = vec![0; self.gates.all.len()];
        self.latches
            .iter()
            .for_each(|latch| values[latch.now.gate()] = 0u64.wrapping_sub(latch.first.into()));
        values
    }

    pub fn tick(&self, values: &mut [u64]) {
        let next: Vec<u64> = self.latches.iter().map(|latch| latch.next.among(values)).collect();
        self.latches.iter().zip(next).for_each(|(latch, value)| values[latch.now.gate()] = value);
    }

    /// Shows the values of the gates in each step, until `look` has seen enough.
    pub fn replay(&self, trace: &Trace, mut look: impl FnMut(usize, &[u64]) -> bool) {
        let mut values = self.start();
        let inputs = self.inputs();
        for (step, raised) in trace.0.iter().enumerate() {
            inputs.iter().for_each(|input| values[input.gate()] = 0);
            raised.iter().for_each(|&gate| values[gate] = u64::MAX);
            self.gates.evaluate(&mut values);
            if look(step, &values) {
                return;
            }
            self.tick(&mut values);
        }
    }

    /// The first step that raises the signal.
    pub fn first_step(&self, trace: &Trace, signal: Bit) -> Option<usize> {
        let mut found: Option<usize> = None;
        self.replay(trace, |step, values| {
            found = (signal.among(values) != 0).then_some(step);
            found.is_some()
        });
        found
    }

    /// The first of each pair in `equal` is a latch that the second replaces.
    pub(super) fn cone(&self, signal: Bit, equal: &[(Bit, Bit)]) -> Cone {
        let mut inner = Circuit::default();
        let mut copies = vec![None; self.gates.all.len()];
        for &(latch, other) in equal {
            copies[latch.gate()] = Some(inner.gates.copy(&self.gates, other, &mut copies));
        }
        let replaced: BTreeSet<Bit> = equal.iter().map(|&(replaced, _)| replaced).collect();
        let signal = inner.gates.copy(&self.gates, signal, &mut copies);
        let mut waiting: Vec<&Latch> =
            self.latches.iter().filter(|latch| !replaced.contains(&latch.now)).collect();
        while let found @ [_, ..] = &waiting
            .extract_if(.., |latch| copies[latch.now.gate()].is_some())
            .collect::<Vec<&Latch>>()[..]
        {
            for latch in found {
                let [now, next] = [latch.now, latch.next]
                    .map(|bit| inner.gates.copy(&self.gates, bit, &mut copies));
                inner.latches.push(Latch { now, next, ..**latch });
            }
        }
        let mut is_known: Vec<bool> = Vec::new();
        for (gate, copy) in self.gates.all.iter().zip(&copies) {
            is_known.push(if let Gate::And(a, b) = *gate {
                is_known[a.gate()] && is_known[b.gate()]
            } else {
                copy.is_some() || *gate == Gate::False
            });
        }
        inner.lemmas = self
            .lemmas
            .iter()
            .filter(|bit| is_known[bit.gate()])
            .map(|&bit| inner.gates.copy(&self.gates, bit, &mut copies))
            .collect();
        let mut outer = vec![Bit::FALSE; inner.gates.all.len()];
        for (bit, _) in
            self.bits().filter(|(bit, gate)| *gate == Gate::Free && !replaced.contains(bit))
        {
            copies[bit.gate()].into_iter().for_each(|copy| outer[copy.gate()] = bit);
        }
        let cone = Cone { circuit: inner, signal, outer };
        if equal.is_empty() {
            return cone;
        }
        // What only the replaced latches have needed can go now.
        let again = cone.circuit.cone(signal, &[]);
        Cone { outer: again.outer.iter().map(|bit| cone.outer[bit.gate()]).collect(), ..again }
    }

    /// The latest few that a signal depends on, the last first. Those of a monitor come last.
    pub(super) fn counters_behind(&self, signal: Bit) -> Vec<&Counter> {
        let behind: BTreeSet<Bit> =
            self.latches_behind(signal).iter().map(|latch| latch.now).collect();
        let matters = |counter: &&Counter| {
            (4..=64).contains(&counter.latches.len())
                && counter.latches.iter().any(|latch| behind.contains(&latch.now))
        };
        self.counters.iter().rev().filter(matters).take(MOST_COUNTERS).collect()
    }

    /// These counters become inputs, so it can do all that this one can.
    pub(super) fn without<'a>(&self, counters: impl Iterator<Item = &'a Counter>) -> Circuit {
        let freed: BTreeSet<Bit> =
            counters.flat_map(|counter| &counter.latches).map(|latch| latch.now).collect();
        let mut rest = self.clone();
        rest.latches.retain(|latch| !freed.contains(&latch.now));
        rest.counters.retain(|counter| !freed.contains(&counter.latches[0].now));
        rest
    }

    /// Those that a signal depends on.
    pub fn latches_behind(&self, signal: Bit) -> Vec<Latch> {
        let cone = self.cone(signal, &[]);
        let kept: BTreeSet<Bit> =
            cone.circuit.latches.iter().map(|latch| cone.outer[latch.now.gate()]).collect();
        self.latches.iter().filter(|latch| kept.contains(&latch.now)).copied().collect()
    }
}
