//! Sets of states as binary decision diagrams, after Burch, Clarke and Long, "Symbolic Model
//! Checking with Partitioned Transition Relations" (1991). They settle long waits and protocols, in
//! which a SAT solver must go too deep.

mod fixpoints;
mod space;

use super::circuit::Cone;
use super::{Answer, Budget, Circuit, Counter, Effort};
use crate::logic::Bit;
use fixpoints::{Followed, Searcher};
use oxidd::VarNo;
use space::Space;
use std::collections::BTreeMap;
use std::time::Instant;

/// Making so many nodes takes about as long as one conflict.
const NODES_OF_A_CONFLICT: u64 = 120;
const MOST_NODES: u64 = 12_000_000;
const BYTES_OF_A_NODE: u64 = 40;
const STACK_BYTES: usize = 1 << 28;
/// Going forwards, a counter is followed up to its highest limit within these bounds.
const FOLLOWED: std::ops::Range<u128> = 16..1024;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Aim {
    /// A step that raises the signal, by a search from the start or from that step.
    Forwards,
    Backwards,
    /// A loop in which the signal stays raised.
    EndlessWait,
}

/// With a loop comes the step at which it starts. One operation on diagrams cannot be stopped, so
/// they get a thread, which is left behind at the deadline.
pub(super) fn search(
    whole: &Circuit,
    cone: &Cone,
    aim: Aim,
    budget: Budget,
    deadline: Instant,
) -> (Option<Answer>, Effort, Option<usize>) {
    let most_nodes = budget
        .conflicts
        .saturating_mul(NODES_OF_A_CONFLICT)
        .min(budget.bytes / BYTES_OF_A_NODE / 2)
        .min(MOST_NODES);
    let variables: BTreeMap<Bit, VarNo> =
        cone.inner(whole.ranking.iter().copied()).into_iter().zip((0..).step_by(2)).collect();
    let followed = |counter: &Counter| {
        let highest = counter.limits.range(FOLLOWED).last().copied().unwrap_or(FOLLOWED.start - 1);
        // The last bit of a narrowed counter says only that it is past its limit.
        (cone.inner(counter.latches.iter().map(|latch| latch.now)), highest.ilog2() as usize + 1)
    };
    let counters: Vec<Followed> = whole
        .counters
        .iter()
        .map(followed)
        .filter(|(bits, low_bits)| bits.len() > *low_bits + 1)
        .collect();
    let circuit = cone.circuit.clone();
    let signal = cone.signal;
    let (sender, receiver) = std::sync::mpsc::channel();
    let work = move || {
        let mut searcher = Searcher {
            space: Space::new(&circuit, variables, most_nodes as usize, deadline),
            depth: 0,
            loop_start: None,
        };
        let answer = searcher.run(aim, signal, &counters);
        let nodes = most_nodes.min(searcher.space.nodes() as u64);
        let effort = Effort {
            depth: searcher.depth,
            conflicts: nodes / NODES_OF_A_CONFLICT,
            bytes: nodes * BYTES_OF_A_NODE,
        };
        _ = sender.send((
            answer.ok().flatten().filter(|_| nodes < most_nodes),
            effort,
            searcher.loop_start,
        ));
    };
    let started = std::thread::Builder::new().stack_size(STACK_BYTES).spawn(work);
    started
        .ok()
        .and_then(|_| {
            receiver.recv_timeout(deadline.saturating_duration_since(Instant::now())).ok()
        })
        .unwrap_or_default()
}

/// Keeps the last counter and one other in turn, and lets the rest be anything. Only a proof
/// carries over.
pub(super) fn search_by_pairs(
    circuit: &Circuit,
    bad: Bit,
    budget: Budget,
    deadline: Instant,
) -> (Option<Answer>, Effort) {
    let counters = circuit.counters_behind(bad);
    let mut total = Effort::default();
    for kept in (1..counters.len()).filter(|_| counters.len() > 2) {
        let rest = circuit.without(
            counters
                .iter()
                .enumerate()
                .filter(|&(index, _)| ![0, kept].contains(&index))
                .map(|(_, counter)| *counter),
        );
        let (answer, effort, _) =
            search(&rest, &rest.cone(bad, &[]), Aim::Backwards, budget, deadline);
        total.add(effort);
        if let Some(Answer::Never(_)) = answer {
            return (answer, total);
        } else if total.conflicts >= 2 * budget.conflicts {
            break;
        }
    }
    (None, total)
}
