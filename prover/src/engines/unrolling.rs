//! Bounded model checking from the first state, and the step of k-induction from any: Sheeran,
//! Singh and Stålmarck, "Checking Safety Properties Using Induction and a SAT-Solver" (2000).

use super::{Circuit, Progress, Trace};
use crate::logic::{Bit, Gates, Solver};
use std::time::Instant;

/// Making so many gates takes about as long as one conflict.
const GATES_OF_A_CONFLICT: u64 = 50;

pub(super) struct Unrolling<'a> {
    circuit: &'a Circuit,
    bad: Bit,
    is_from_start: bool,
    pub solver: Solver,
    inputs: Vec<Bit>,
    /// By step, the copies of `inputs`.
    steps: Vec<Vec<Option<Bit>>>,
    /// The latches after the last step, and the signal in it.
    state: Vec<Bit>,
    last: Bit,
    /// In so many steps the signal is known, or assumed, to be low.
    pub depth: usize,
}

impl<'a> Unrolling<'a> {
    pub fn new(circuit: &'a Circuit, bad: Bit, is_from_start: bool, deadline: Instant) -> Self {
        let mut solver = Solver::new(Gates::default(), Some(deadline));
        let state: Vec<Bit> = circuit
            .latches
            .iter()
            .map(|latch| {
                if is_from_start {
                    Bit::FALSE.inverted_if(latch.first)
                } else {
                    solver.gates.free()
                }
            })
            .collect();
        Unrolling {
            circuit,
            bad,
            is_from_start,
            solver,
            inputs: circuit.inputs(),
            steps: Vec::new(),
            state,
            last: Bit::FALSE,
            depth: 0,
        }
    }

    pub fn work(&self) -> u64 {
        self.solver.work()
            + (self.steps.len() * self.circuit.gates.all.len()) as u64 / GATES_OF_A_CONFLICT
    }

    fn extend(&mut self) {
        let circuit = self.circuit;
        let mut copies = vec![None; self.circuit.gates.all.len()];
        circuit
            .latches
            .iter()
            .zip(&self.state)
            .for_each(|(latch, &value)| copies[latch.now.gate()] = Some(value));
        let mut copy = |bit: Bit| self.solver.gates.copy(&circuit.gates, bit, &mut copies);
        let lemmas: Vec<Bit> = circuit
            .lemmas
            .iter()
            .filter(|_| !self.is_from_start)
            .map(|&lemma| copy(lemma))
            .collect();
        self.last = copy(self.bad);
        self.state = circuit.latches.iter().map(|latch| copy(latch.next)).collect();
        lemmas.into_iter().for_each(|lemma| self.solver.require(&[lemma]));
        self.steps.push(self.inputs.iter().map(|input| copies[input.gate()]).collect());
    }

    fn trace(&self) -> Trace {
        let raised = |step: &Vec<Option<Bit>>| {
            self.inputs
                .iter()
                .zip(step)
                .filter(|&(_, copy)| copy.is_some_and(|bit| self.solver.value(bit)))
                .map(|(input, _)| input.gate())
                .collect()
        };
        Trace(self.steps.iter().map(raised).collect())
    }

    pub fn advance(&mut self, conflicts: u64) -> Progress {
        if self.steps.len() == self.depth {
            self.extend();
        }
        match self.solver.can_hold(&[self.last], conflicts) {
            None => {}
            Some(true) if self.is_from_start => return Progress::Found(self.trace()),
            Some(false) if !self.is_from_start => return Progress::Proven,
            Some(_) => {
                self.solver.require(&[!self.last]);
                self.depth += 1;
            }
        }
        Progress::More
    }
}
