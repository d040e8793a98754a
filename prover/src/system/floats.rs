//! Holds a trace to what floats really give, and makes the gates more exact where it fails that.

use super::{Memory, System};
use crate::engines::Trace;
use crate::logic::{Refinement, Term, Terms};
use rustc_hash::{FxHashMap, FxHashSet};

/// What the gates were made from, for a system that computes with floats.
pub(super) struct Source {
    pub terms: Terms,
    pub memory: Memory,
    pub watched: Vec<Term>,
    pub refinement: Refinement,
}

impl Source {
    fn next_values(&self) -> FxHashMap<Term, Term> {
        self.memory.words.iter().map(|&[latch, _, next]| (latch, next)).collect()
    }
}

impl System {
    /// The true results of these operations in each step, for the inputs of the trace.
    fn true_results(&self, source: &Source, trace: &Trace, operations: &[Term]) -> Vec<Vec<Term>> {
        let latches = source.next_values();
        let inputs: Vec<Term> =
            source.terms.variables().filter(|variable| !latches.contains_key(variable)).collect();
        let rows = self.values(trace, &inputs);
        System::run(&source.terms, &source.memory, &inputs, &rows, operations)
    }

    /// The same inputs, with the true result for each float operation.
    pub(super) fn with_true_floats(&self, mut trace: Trace) -> Trace {
        let Some(source) = &self.source else { return trace };
        let free_bits = |operation: Term| {
            Some((operation, self.blaster.known(source.refinement.free_part(operation)?)?))
        };
        let (operations, words): (Vec<Term>, Vec<_>) =
            source.terms.float_operations().filter_map(free_bits).unzip();
        let results = self.true_results(source, &trace, &operations);
        for (raised, row) in trace.0.iter_mut().zip(results) {
            for (word, result) in words.iter().zip(row) {
                for (position, bit) in word.iter().enumerate() {
                    match result.value().is_some_and(|bits| bits >> position & 1 == 1) {
                        true => raised.insert(bit.gate()),
                        false => raised.remove(&bit.gate()),
                    };
                }
            }
        }
        trace
    }

    /// The operations that the signal rests on, and that may still give any value.
    pub(super) fn inexact_behind(&self, signal: Term) -> Vec<Term> {
        self.source.as_ref().map_or(Vec::new(), |source| {
            source.refinement.nearest_inexact(&source.terms, &source.next_values(), signal)
        })
    }

    /// Those of them to which the trace gives a wrong value.
    pub(super) fn misused_in(&self, trace: &Trace, signal: Term) -> Vec<Term> {
        let Some(source) = &self.source else { return Vec::new() };
        let mut operations = self.inexact_behind(signal);
        let claimed = self.values(trace, &operations);
        let results = self.true_results(source, trace, &operations);
        let mut wrong = FxHashSet::default();
        for (claimed, results) in claimed.iter().zip(&results) {
            let differing = (0..operations.len()).filter(|&index| claimed[index] != results[index]);
            wrong.extend(differing.map(|index| operations[index]));
        }
        operations.retain(|operation| wrong.contains(operation));
        operations
    }

    /// Builds the gates anew if `change` says that it has changed something.
    pub(super) fn refine(
        &mut self,
        change: impl FnOnce(&mut Refinement, &mut Terms) -> bool,
    ) -> bool {
        let Some(source) = &mut self.source else { return false };
        let has_changed = change(&mut source.refinement, &mut source.terms);
        if has_changed {
            let refinement = source.refinement.clone();
            let finer = System::blast(&source.terms, &source.memory, &source.watched, refinement);
            self.circuit = finer.circuit;
            self.blaster = finer.blaster;
        }
        has_changed
    }

    /// Tells whether any of them has a circuit.
    pub(super) fn make_exact(&mut self, operations: &[Term]) -> bool {
        self.refine(|refinement, terms| {
            operations.iter().filter(|&&operation| refinement.make_exact(terms, operation)).count()
                > 0
        })
    }
}
