//! Waits for a timer to run out: after a few random steps, the inputs are held as a step that
//! raises the signal has them.

use super::{Answer, Budget, Circuit, Effort, Trace};
use crate::logic::{Bit, Solver};
use std::time::Instant;

/// Evaluating so many gates takes about as long as one conflict.
const GATES_OF_A_CONFLICT: u64 = 10_000;
const RANDOM_STEPS: usize = 12;
const BATCHES: u64 = 12;
const LONGEST: u64 = 100_000;

/// Each batch is 64 runs, one in each bit of a word.
pub(super) fn search(
    circuit: &Circuit,
    bad: Bit,
    budget: Budget,
    deadline: Instant,
) -> (Option<Answer>, Effort) {
    let mut solver = Solver::new(circuit.gates.clone(), Some(deadline));
    let inputs = circuit.inputs();
    let mut random = fastrand::Rng::with_seed(budget.conflicts);
    let is_possible = solver
        .can_hold(&[&circuit.lemmas[..], &[bad]].concat(), budget.conflicts / 4)
        == Some(true);
    let steps = (budget.conflicts * GATES_OF_A_CONFLICT / BATCHES / circuit.gates.all.len() as u64)
        .min(LONGEST);
    let effort =
        Effort { depth: 0, conflicts: solver.work() + budget.conflicts / 2, bytes: solver.bytes() };
    for _ in (0..BATCHES).take_while(|_| is_possible && Instant::now() <= deadline) {
        let held: Vec<u64> =
            inputs.iter().map(|&input| 0u64.wrapping_sub(solver.value(input).into())).collect();
        let mut varied = vec![0; inputs.len()];
        // Few inputs vary in one run, as most changes would break an assumption.
        (0..128)
            .filter(|_| !inputs.is_empty())
            .for_each(|run: u32| varied[random.usize(..inputs.len())] |= 1 << (run % 64));
        let mut row = || {
            held.iter()
                .zip(&varied)
                .map(|(held, varied)| held ^ (varied & random.u64(..)))
                .collect::<Vec<u64>>()
        };
        let first: Vec<Vec<u64>> = (0..RANDOM_STEPS).map(|_| row()).collect();
        let mut values = circuit.start();
        let rows = || first.iter().chain(std::iter::repeat(&held));
        for (step, row) in rows().take(steps as usize).enumerate() {
            inputs.iter().zip(row).for_each(|(input, &value)| values[input.gate()] = value);
            circuit.gates.evaluate(&mut values);
            if let run @ ..64 = bad.among(&values).trailing_zeros() {
                let raised = |row: &Vec<u64>| {
                    inputs
                        .iter()
                        .zip(row)
                        .filter(|&(_, runs)| runs >> run & 1 == 1)
                        .map(|(input, _)| input.gate())
                        .collect()
                };
                return (
                    Some(Answer::Reached(Trace(rows().take(step + 1).map(raised).collect()))),
                    effort,
                );
            }
            circuit.tick(&mut values);
        }
    }
    (None, effort)
}
