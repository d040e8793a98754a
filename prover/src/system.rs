//! A step over words, with what it remembers, and the questions that can be asked of it.

use crate::engines::{self, Answer, Budget, Circuit, Effort, Latch, Trace};
use crate::logic::{Bit, Blaster, Term, Terms};
use std::collections::BTreeSet;

/// With more gates to replay than this, a trace is not tidied.
const MOST_TO_TIDY: usize = 400_000_000;

/// Every variable that is not remembered is an input, and is free in each step.
#[derive(Clone, Default)]
pub struct Memory {
    /// Each variable, its first value, and its value in the next step.
    words: Vec<[Term; 3]>,
    /// Each holds in every state that can be reached.
    pub lemmas: Vec<Term>,
}

impl Memory {
    pub fn add(&mut self, variable: Term, first: Term, next: Term) {
        assert!(first.value().is_some() && [first.width, next.width] == [variable.width; 2]);
        self.words.push([variable, first, next]);
    }

    /// A variable that starts at zero, and then holds what `next` has made of it.
    pub fn register(&mut self, terms: &mut Terms, width: u8, next: impl FnOnce(&mut Terms, Term) -> Term) -> Term {
        let variable: Term = terms.variable(width);
        self.add(variable, variable.like(0), next(terms, variable));
        variable
    }

    /// Whether it has held in every step so far, this one too.
    pub fn always(&mut self, terms: &mut Terms, holds: Term) -> Term {
        let broken: Term = terms.not(holds);
        let was_broken: Term =
            if holds == Term::TRUE { Term::FALSE } else { self.register(terms, 1, |terms, own| terms.or(own, broken)) };
        terms.unless(holds, was_broken)
    }
}

pub struct System {
    pub circuit: Circuit,
    blaster: Blaster,
}

impl System {
    /// Only the terms that are `watched` can be asked about.
    pub fn new(terms: &Terms, memory: &Memory, watched: impl IntoIterator<Item = Term>) -> Self {
        let (mut circuit, mut blaster): (Circuit, Blaster) = Default::default();
        for word in &memory.words {
            let [now, first, next] = word.map(|own| blaster.word(terms, &mut circuit.gates, own));
            circuit.latches.extend((0..now.len()).map(|own| Latch {
                now: now[own],
                next: next[own],
                first: first[own] == Bit::TRUE,
            }));
        }
        circuit.lemmas = memory.lemmas.iter().map(|&own| blaster.bit(terms, &mut circuit.gates, own)).collect();
        watched.into_iter().for_each(|own| _ = blaster.word(terms, &mut circuit.gates, own));
        System { circuit, blaster }
    }

    pub fn bit(&self, term: Term) -> Bit {
        self.blaster.known(term).expect("it is watched")[0]
    }

    pub fn check(&self, signal: Term, budget: Budget) -> (Answer, Effort) {
        self.check_bit(self.bit(signal), budget)
    }

    /// No trace is believed unless the gates themselves follow it.
    pub(crate) fn check_bit(&self, signal: Bit, budget: Budget) -> (Answer, Effort) {
        match engines::check(&self.circuit, signal, budget) {
            (Answer::Reached(mut trace), effort) => {
                trace.0.truncate(
                    self.circuit.first_step(&trace, signal).expect("an engine's trace raises its signal") + 1,
                );
                (Answer::Reached(trace), effort)
            }
            other => other,
        }
    }

    /// For each step, these as constants.
    pub fn values(&self, trace: &Trace, terms: &[Term]) -> Vec<Vec<Term>> {
        let (words, mut rows): (Vec<_>, Vec<Vec<Term>>) =
            (terms.iter().map(|&own| self.blaster.known(own).unwrap_or_default()).collect(), Vec::new());
        self.circuit.replay(trace, |_, values| {
            rows.push(terms.iter().zip(&words).map(|(own, word)| own.like(Bit::word_among(word, values))).collect());
            false
        });
        rows
    }

    /// The trace in which these variables have the constants of each row.
    pub fn trace_of(&self, variables: &[Term], rows: &[Vec<Term>]) -> Trace {
        let words: Vec<_> = variables.iter().map(|&own| self.blaster.known(own).unwrap_or_default()).collect();
        let raised = |row: &Vec<Term>| {
            let bits = words
                .iter()
                .zip(row)
                .flat_map(|(word, value)| word.iter().enumerate().map(move |own| (own, value.value().unwrap_or(0))));
            bits.filter(|((position, _), value)| value >> position & 1 == 1).map(|((_, bit), _)| bit.gate()).collect()
        };
        Trace(rows.iter().map(raised).collect())
    }

    /// Holds each of these variables at zero, or else at its last value, wherever the signal is raised all the same.
    pub fn tidy(&self, mut trace: Trace, signal: Term, variables: &[Term]) -> Trace {
        let (signal, mut spent): (Bit, usize) = (self.bit(signal), 0);
        for word in variables.iter().filter_map(|&own| self.blaster.known(own)) {
            let gates: BTreeSet<usize> = word.iter().map(|own| own.gate()).collect();
            let of =
                |trace: &Trace, step: usize| trace.0[step].intersection(&gates).copied().collect::<BTreeSet<usize>>();
            for (step, is_to_end) in (0..trace.0.len()).flat_map(|own| [(own, true), (own, false)]) {
                let steps = step..if is_to_end { trace.0.len() } else { trace.0.len().min(step + 1) };
                let wanted: BTreeSet<usize> =
                    step.checked_sub(1).filter(|_| !steps.is_empty()).map(|own| of(&trace, own)).unwrap_or_default();
                if steps.clone().all(|own| of(&trace, own) == wanted) || spent > MOST_TO_TIDY {
                    continue;
                }
                let mut other: Trace = trace.clone();
                other.0[steps]
                    .iter_mut()
                    .for_each(|own| *own = own.difference(&gates).chain(&wanted).copied().collect());
                spent += other.0.len() * self.circuit.gates.all.len();
                if let Some(last) = self.circuit.first_step(&other, signal) {
                    other.0.truncate(last + 1);
                    trace = other;
                }
            }
        }
        trace
    }

    /// Adds a signal that is raised once a state recurs, and `is_waiting` has held ever since: Biere, Artho and Schuppan,
    /// "Liveness Checking as Safety Checking" (2002). Also gives one that is raised where that loop has begun.
    pub(crate) fn add_lasso(&mut self, is_waiting: Term) -> (Bit, Bit) {
        let (waiting, circuit): (Bit, &mut Circuit) = (self.bit(is_waiting), &mut self.circuit);
        let (latches, [starts, has_started, was_broken]) =
            (circuit.latches_behind(waiting), [(); 3].map(|()| circuit.gates.free()));
        let (in_loop, mut differences): (Bit, Vec<Bit>) = (circuit.gates.or(starts, has_started), Vec::new());
        for own in latches {
            let saved: Bit = circuit.gates.free();
            let kept: Bit = circuit.gates.choose(has_started, saved, own.now);
            circuit.latches.push(Latch { now: saved, next: kept, first: own.first });
            differences.push(circuit.gates.xor(kept, own.next));
        }
        let breaks: Bit = circuit.gates.and(in_loop, !waiting);
        let is_broken: Bit = circuit.gates.or(was_broken, breaks);
        circuit.latches.extend([(has_started, in_loop), (was_broken, is_broken)].map(|(now, next)| Latch {
            now,
            next,
            first: false,
        }));
        (!circuit.gates.any(differences.into_iter().chain([is_broken, !in_loop])), in_loop)
    }
}
