//! Copies gates into a solver, and makes one of those that it shows to be equal: Mishchenko,
//! Chatterjee, Jiang and Brayton, "FRAIGs: A Unifying Representation for Logic Synthesis and
//! Verification" (2005).

use super::Circuit;
use crate::logic::{Bit, Gate, Gates, Solver};
use rustc_hash::{FxHashMap, FxHashSet};
use std::time::Instant;

const CONFLICTS_OF_A_GATE: u64 = 100;
const MOST_CANDIDATES: usize = 8;
const NEARBY_GATES: usize = 200;
/// Evaluating so many gates takes about as long as one conflict.
const GATES_OF_A_CONFLICT: u64 = 10_000;

/// What runs have shown of each gate. They only choose the questions for the solver, and no proof
/// rests on them.
pub(super) struct Signatures {
    /// A gate and its inverse are compared in the form that is false in the first run.
    is_inverted: Vec<bool>,
    hashes: Vec<u64>,
    /// The solver has given up on these.
    hard: FxHashSet<usize>,
    inputs: Vec<Bit>,
    random: fastrand::Rng,
}

impl Signatures {
    pub fn new(circuit: &Circuit) -> Self {
        let mut first = circuit.start();
        circuit.gates.evaluate(&mut first);
        Signatures {
            is_inverted: first.iter().map(|runs| runs & 1 == 1).collect(),
            hashes: vec![0; first.len()],
            hard: FxHashSet::default(),
            inputs: circuit.inputs(),
            random: fastrand::Rng::with_seed(1),
        }
    }

    pub fn add(&mut self, values: &[u64]) {
        for ((hash, &value), &is_inverted) in
            self.hashes.iter_mut().zip(values).zip(&self.is_inverted)
        {
            let value = if is_inverted { !value } else { value };
            *hash = (*hash ^ value).wrapping_mul(0x9E37_79B9_7F4A_7C15).rotate_left(29);
        }
    }
}

pub(super) struct Sweeper<'a> {
    circuit: &'a Circuit,
    signatures: &'a mut Signatures,
    pub solver: Solver,
    /// By gate of the circuit, what stands for it in the solver.
    copies: Vec<Option<Bit>>,
    /// The gates of the circuit that no earlier one stands for, by their hashes as this sweep
    /// began.
    distinct: FxHashMap<u64, Vec<usize>>,
    keys: Vec<u64>,
    /// By gate of the solver that a question has been asked about, what stands for it.
    settled: FxHashMap<usize, Bit>,
    evaluated_gates: u64,
    budget: u64,
    deadline: Instant,
}

impl<'a> Sweeper<'a> {
    /// Past the budget or the deadline, it only copies.
    pub fn new(
        circuit: &'a Circuit,
        signatures: &'a mut Signatures,
        budget: u64,
        deadline: Instant,
    ) -> Self {
        let mut copies = vec![None; circuit.gates.all.len()];
        copies[Bit::FALSE.gate()] = Some(Bit::FALSE);
        Sweeper {
            circuit,
            solver: Solver::new(Gates::default(), Some(deadline)),
            copies,
            distinct: FxHashMap::from_iter([(
                signatures.hashes[Bit::FALSE.gate()],
                vec![Bit::FALSE.gate()],
            )]),
            keys: signatures.hashes.clone(),
            signatures,
            settled: FxHashMap::from_iter([(Bit::FALSE.gate(), Bit::FALSE)]),
            evaluated_gates: 0,
            budget,
            deadline,
        }
    }

    pub fn work(&self) -> u64 {
        self.solver.work() + self.evaluated_gates / GATES_OF_A_CONFLICT
    }

    pub fn work_left(&self) -> u64 {
        self.budget.saturating_sub(self.work())
    }

    /// Takes a free gate, which nothing has read yet, for another.
    pub fn replace(&mut self, free: Bit, other: Bit) {
        self.copies[free.gate()] = Some(self.copy(other).inverted_if(free.is_inverted()));
    }

    /// The result equals the bit wherever all that the solver has been told holds.
    pub fn copy(&mut self, bit: Bit) -> Bit {
        self.add(bit, false)
    }

    /// Likewise, but each new gate is compared with the earlier ones.
    pub fn sweep(&mut self, bit: Bit) -> Bit {
        self.add(bit, true)
    }

    fn add(&mut self, bit: Bit, compares: bool) -> Bit {
        let gate = bit.gate();
        let copied = match (self.copies[gate], self.circuit.gates.all[gate]) {
            (Some(known), _) => known,
            (_, Gate::And(a, b)) => {
                let [a, b] = [a, b].map(|operand| self.add(operand, compares));
                let plain = self.solver.gates.and(a, b);
                match self.settled.get(&plain.gate()) {
                    Some(known) => known.inverted_if(plain.is_inverted()),
                    None => {
                        let equal = if compares { self.find_equal(gate, plain) } else { None };
                        self.settle(gate, plain, equal)
                    }
                }
            }
            _ => {
                let free = self.solver.gates.free();
                self.settle(gate, free, None)
            }
        };
        self.copies[gate] = Some(copied);
        copied.inverted_if(bit.is_inverted())
    }

    fn settle(&mut self, gate: usize, plain: Bit, equal: Option<Bit>) -> Bit {
        if equal.is_none() {
            self.distinct.entry(self.keys[gate]).or_default().push(gate);
        }
        let copied = equal.unwrap_or(plain);
        self.settled.insert(plain.gate(), copied.inverted_if(plain.is_inverted()));
        copied
    }

    fn find_equal(&mut self, gate: usize, plain: Bit) -> Option<Bit> {
        let mut tried = 0;
        for _ in 0..MOST_CANDIDATES {
            let Signatures { hashes, is_inverted, .. } = &*self.signatures;
            let alike: &[usize] = self.distinct.get(&self.keys[gate])?;
            tried += alike[tried..].iter().position(|&other| hashes[other] == hashes[gate])? + 1;
            let other = alike[tried - 1];
            let candidate =
                self.copies[other]?.inverted_if(is_inverted[other] != is_inverted[gate]);
            if self.work() >= self.budget || Instant::now() > self.deadline {
                return None;
            }
            let differ = self.solver.gates.xor(plain, candidate);
            if self.is_false_nearby(differ) {
                return Some(candidate);
            }
            if self.signatures.hard.contains(&gate) {
                continue;
            }
            match self.solver.can_hold(&[differ], CONFLICTS_OF_A_GATE) {
                Some(false) => return Some(candidate),
                Some(true) => self.learn_from_model(),
                None => _ = self.signatures.hard.insert(gate),
            }
        }
        None
    }

    /// Whether the nearest gates rule it out, whatever those behind them are. The whole solver
    /// would get lost in the arithmetic that both sides share.
    fn is_false_nearby(&mut self, bit: Bit) -> bool {
        let all: &[Gate] = &self.solver.gates.all;
        let mut nearest = vec![bit.gate()];
        let mut seen: FxHashSet<usize> = FxHashSet::default();
        for place in 0..NEARBY_GATES {
            if let Some(&Gate::And(a, b)) = nearest.get(place).map(|&near| &all[near]) {
                nearest.extend([a.gate(), b.gate()].into_iter().filter(|&near| seen.insert(near)));
            }
        }
        let mut window = Solver::default();
        let mut copies: FxHashMap<usize, Bit> = FxHashMap::default();
        nearest.sort_unstable();
        for gate in nearest {
            let copy = |operand: Bit| {
                Some(copies.get(&operand.gate())?.inverted_if(operand.is_inverted()))
            };
            let copied = match all[gate] {
                Gate::False => Bit::FALSE,
                Gate::And(a, b) if let (Some(a), Some(b)) = (copy(a), copy(b)) => {
                    window.gates.and(a, b)
                }
                _ => window.gates.free(),
            };
            copies.insert(gate, copied);
        }
        let can_hold = window
            .can_hold(&[copies[&bit.gate()].inverted_if(bit.is_inverted())], CONFLICTS_OF_A_GATE);
        self.evaluated_gates += window.work() * GATES_OF_A_CONFLICT / 10;
        can_hold == Some(false)
    }

    /// The solver's values are the first run. Each further run differs from it in one input, and so
    /// parts further gates.
    fn learn_from_model(&mut self) {
        let is_set = |copy: &Option<Bit>| copy.is_some_and(|copied| self.solver.value(copied));
        let mut values: Vec<u64> = (self.circuit.gates.all.iter().zip(&self.copies))
            .map(|(gate, copy)| 0u64.wrapping_sub((*gate == Gate::Free && is_set(copy)).into()))
            .collect();
        let Signatures { inputs, random, .. } = self.signatures;
        (1..64).filter_map(|run: u32| Some((run, random.choice(&*inputs)?))).for_each(
            |(run, input)| {
                values[input.gate()] ^= 1 << run;
            },
        );
        self.circuit.gates.evaluate(&mut values);
        self.signatures.add(&values);
        self.evaluated_gates += 2 * values.len() as u64;
    }
}
