//! Looks for a wait that never ends, as a loop of states: with decision diagrams, or else as in
//! Biere, Artho and Schuppan, "Liveness Checking as Safety Checking" (2002).

use super::correspondence::{self};
use super::diagrams::{self, Aim};
use super::{Answer, Budget, Circuit, Effort, Latch, check, narrowing};
use crate::logic::Bit;
use std::time::Instant;

/// With a trace comes the step from which the rest of it can repeat for ever, while the signal
/// stays raised.
pub fn find_loop(whole: &Circuit, waiting: Bit, budget: Budget) -> (Answer, Effort, Option<usize>) {
    // A timer that runs on past its limit would keep the state from recurring.
    let deadline = Instant::now() + budget.time;
    let (circuit, waiting, work) = narrowing::narrowed(whole, waiting, deadline);
    let unmerged = circuit.cone(waiting, &[]);
    let (agreement, of_merging) = correspondence::search(
        &unmerged.circuit,
        unmerged.signal,
        false,
        budget.part(20),
        deadline,
    );
    let cone = circuit.cone(
        waiting,
        &unmerged.outer_pairs(&agreement.map(|agreement| agreement.equal).unwrap_or_default()),
    );
    let (answer, mut total, start) =
        diagrams::search(&circuit, &cone, Aim::EndlessWait, budget.part(10), deadline);
    total.add(Effort { conflicts: work + of_merging.conflicts, ..of_merging });
    match answer {
        Some(Answer::Reached(trace)) => return (Answer::Reached(cone.widen(&trace)), total, start),
        Some(other) => return (other, total, None),
        None => {}
    }
    let (answer, mut effort, start) = by_solver(circuit, waiting, budget.after(total, deadline));
    effort.add(total);
    (answer, effort, start)
}

/// A copy of the state is kept at some step, and the signal of the search is raised once that
/// recurs.
pub(super) fn by_solver(
    mut circuit: Circuit,
    waiting: Bit,
    budget: Budget,
) -> (Answer, Effort, Option<usize>) {
    let [starts, has_started, was_broken] = [(); 3].map(|()| circuit.gates.free());
    let in_loop = circuit.gates.or(starts, has_started);
    let mut differences: Vec<Bit> = Vec::new();
    for latch in circuit.latches_behind(waiting) {
        let saved = circuit.gates.free();
        let kept = circuit.gates.choose(has_started, saved, latch.now);
        circuit.latches.push(Latch {
            now: saved,
            next: kept,
            first: latch.first,
            word: saved.gate(),
        });
        differences.push(circuit.gates.xor(kept, latch.next));
        let place = circuit.ranking.iter().position(|&other| other == latch.now).unwrap_or(0);
        circuit.ranking.insert(place, saved);
    }
    let breaks = circuit.gates.and(in_loop, !waiting);
    let is_broken = circuit.gates.or(was_broken, breaks);
    circuit.latches.extend(
        [(has_started, in_loop), (was_broken, is_broken)].map(|(now, next)| Latch {
            now,
            next,
            first: false,
            word: now.gate(),
        }),
    );
    circuit.ranking.splice(..0, [starts, has_started, was_broken]);
    let closes = !circuit.gates.any(differences.into_iter().chain([is_broken, !in_loop]));
    let (mut answer, effort) = check(&circuit, closes, budget);
    let Answer::Reached(trace) = &mut answer else { return (answer, effort, None) };
    trace.0.truncate(
        circuit.first_step(trace, closes).expect("an engine's trace raises its signal") + 1,
    );
    let start = circuit.first_step(trace, in_loop);
    trace.0.iter_mut().for_each(|raised| _ = raised.remove(&starts.gate()));
    (answer, effort, start)
}
