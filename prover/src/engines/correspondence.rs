//! Finds latches that always agree: van Eijk, "Sequential Equivalence Checking Based on Structural Similarities" (2000).

use super::Circuit;
use crate::logic::{Bit, Gates, Solver};
use std::collections::BTreeMap;
use std::time::Instant;

const GATES_OF_A_CONFLICT: u64 = 500;
const SIMULATED_STEPS: usize = 300;
const CONFLICTS_OF_A_PAIR: u64 = 2000;
/// Where a copy of the same logic has the same latch, little is gained by a further one.
const CONFLICTS_BESIDE_A_TWIN: u64 = 20;

/// A latch now and next, inverted so that it starts as false. The first stands for the constant.
type Member = (Bit, Bit);

/// Splits each class by the members' next values.
fn refine(classes: &mut Vec<Vec<Member>>, mut value: impl FnMut(&Member) -> u64) {
    let split = |class: Vec<Member>| {
        let mut parts: BTreeMap<u64, Vec<Member>> = BTreeMap::new();
        class.into_iter().for_each(|own| parts.entry(value(&own)).or_default().push(own));
        parts.into_values().filter(|own| own.len() > 1)
    };
    *classes = std::mem::take(classes).into_iter().flat_map(split).collect();
}

fn pairs(classes: &[Vec<Member>]) -> impl Iterator<Item = (Member, Member)> {
    classes.iter().flat_map(|class| class[1..].iter().map(|&own| (own, class[0])))
}

fn simulate(circuit: &Circuit, classes: &mut Vec<Vec<Member>>) {
    let (mut values, inputs, mut random) = (circuit.start(), circuit.inputs(), fastrand::Rng::with_seed(1));
    for _ in 0..SIMULATED_STEPS {
        // In half of the runs, inputs change seldom.
        inputs.iter().for_each(|own| {
            values[own.gate()] ^= (0..4).fold(random.u64(..), |flips, _| flips & (random.u64(..) | 0xFFFF_FFFF))
        });
        circuit.gates.evaluate(&mut values);
        refine(classes, |own| own.1.among(&values));
        circuit.tick(&mut values);
    }
}

/// Each latch with the bit that can replace it, if the budget is enough, and the work that this took.
pub(super) fn equal_latches(circuit: &Circuit, budget: u64, deadline: Instant) -> (Option<Vec<(Bit, Bit)>>, u64) {
    let members = circuit.latches.iter().map(|own| (own.now.inverted_if(own.first), own.next.inverted_if(own.first)));
    let (mut classes, mut work): (Vec<Vec<Member>>, u64) =
        (vec![[(Bit::FALSE, Bit::FALSE)].into_iter().chain(members).collect()], 0);
    simulate(circuit, &mut classes);
    while work < budget && Instant::now() < deadline {
        // Taking the members for their first makes equal logic one.
        let (mut solver, mut copies): (Solver, Vec<Option<Bit>>) =
            (Solver::new(Gates::default(), Some(deadline)), vec![None; circuit.gates.all.len()]);
        for ((own, _), (first, _)) in pairs(&classes) {
            copies[own.gate()] =
                Some(solver.gates.copy(&circuit.gates, first.inverted_if(own.is_inverted()), &mut copies));
        }
        let mut copy = |bit: Bit| solver.gates.copy(&circuit.gates, bit, &mut copies);
        let next: BTreeMap<Bit, Bit> = classes.iter().flatten().map(|own| (own.0, copy(own.1))).collect();
        circuit
            .lemmas
            .iter()
            .map(|&own| copy(own))
            .collect::<Vec<Bit>>()
            .into_iter()
            .for_each(|own| solver.require(&[own]));
        let (before, mut has_changed): (Vec<(Member, Member)>, bool) = (pairs(&classes).collect(), false);
        for (own, first) in before {
            if !classes.iter().any(|class| class[0] == first && class.contains(&own)) {
                continue;
            }
            let differ: Bit = solver.gates.xor(next[&own.0], next[&first.0]);
            let has_twin: bool = next.iter().any(|(&other, &its)| other != own.0 && its == next[&own.0]);
            let conflicts: u64 = if has_twin { CONFLICTS_BESIDE_A_TWIN } else { CONFLICTS_OF_A_PAIR };
            let answer: Option<bool> =
                if differ == Bit::FALSE { Some(false) } else { solver.can_hold(&[differ], conflicts) };
            has_changed |= answer != Some(false);
            match answer {
                Some(false) => {}
                // Its twin in a copy of the same logic stays with it.
                None => refine(&mut classes, |other| (next[&other.0] == next[&own.0]).into()),
                Some(true) => {
                    let values: Vec<u64> = solver.values();
                    refine(&mut classes, |other| next[&other.0].among(&values));
                }
            }
        }
        work += solver.work() + circuit.gates.all.len() as u64 / GATES_OF_A_CONFLICT;
        if !has_changed {
            let replacement = |((own, _), (first, _)): (Member, Member)| {
                (Bit::of_gate(own.gate()), first.inverted_if(own.is_inverted()))
            };
            return (Some(pairs(&classes).map(replacement).collect()), work);
        }
    }
    (None, work)
}
