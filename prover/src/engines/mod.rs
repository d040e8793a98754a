//! Whether a circuit with memory can ever raise a signal. Three engines take turns, by the work that each has done.

mod circuit;
mod correspondence;
mod pdr;
mod unrolling;

pub use circuit::{Circuit, Latch, Trace};

use crate::logic::Bit;
use pdr::Pdr;
use std::time::{Duration, Instant};
use unrolling::Unrolling;

/// For one search. Only the conflicts give the same results on every machine.
#[derive(Clone, Copy)]
pub struct Budget {
    pub conflicts: u64,
    pub time: Duration,
    pub bytes: u64,
}

impl Default for Budget {
    fn default() -> Self {
        Budget { conflicts: 1_000_000, time: Duration::from_secs(120), bytes: 2 << 30 }
    }
}

pub enum Answer {
    /// With the method.
    Never(String),
    /// The signal is raised in its last step.
    Reached(Trace),
    /// With the limit that was met.
    Unknown(&'static str),
}

#[derive(Clone, Copy, Default)]
pub struct Effort {
    /// So many steps from the start are known to be free of it.
    pub depth: usize,
    pub conflicts: u64,
    /// The most at any time, by the solvers' estimates.
    pub bytes: u64,
}

impl Effort {
    pub fn add(&mut self, other: Effort) {
        (self.conflicts, self.bytes) = (self.conflicts + other.conflicts, self.bytes.max(other.bytes));
    }
}

/// What one turn of an engine gives.
enum Progress {
    More,
    Proven,
    Found(Trace),
}

/// The work after which latches that always agree are merged, and the search starts again.
const FIRST_ATTEMPT: u64 = 5_000;

fn search(circuit: &Circuit, bad: Bit, budget: Budget, deadline: Instant) -> (Answer, Effort) {
    let (mut bounded, mut induction, mut pdr) = (
        Unrolling::new(circuit, bad, true, deadline),
        Unrolling::new(circuit, bad, false, deadline),
        Pdr::new(circuit, bad, deadline),
    );
    let (mut inductive_at, mut effort): (Option<usize>, Effort) = (None, Effort::default());
    let answer: Answer = loop {
        let work: [u64; 3] = [bounded.work(), induction.work(), pdr.work()];
        let bytes: u64 = bounded.solver.bytes() + induction.solver.bytes() + pdr.bytes();
        effort = Effort {
            depth: bounded.depth.max(pdr.depth()),
            conflicts: work.iter().sum(),
            bytes: bytes.max(effort.bytes),
        };
        match inductive_at {
            Some(0) => break Answer::Never("the solver, from any state".to_owned()),
            Some(steps) if effort.depth >= steps => {
                break Answer::Never(format!("induction over {steps} step{}", if steps == 1 { "" } else { "s" }));
            }
            _ if effort.conflicts >= budget.conflicts => break Answer::Unknown("its budget of conflicts"),
            _ if bytes > budget.bytes => break Answer::Unknown("its cap on memory"),
            _ if Instant::now() > deadline => break Answer::Unknown("its cap on time"),
            _ => {}
        }
        let turn: usize =
            (0..3).filter(|&own| own != 1 || inductive_at.is_none()).min_by_key(|&own| work[own]).unwrap_or(0);
        let allowed: u64 = (work[turn] / 2).max(1000).min(budget.conflicts - effort.conflicts);
        let progress: Progress = match turn {
            0 => bounded.advance(allowed),
            1 => induction.advance(allowed),
            _ => pdr.advance(allowed),
        };
        match progress {
            Progress::More => {}
            Progress::Proven if turn == 1 => inductive_at = Some(induction.depth),
            Progress::Proven => break Answer::Never(format!("PDR, with an invariant found at depth {}", pdr.depth())),
            Progress::Found(trace) => break Answer::Reached(trace),
        }
    };
    (answer, effort)
}

pub fn check(circuit: &Circuit, bad: Bit, budget: Budget) -> (Answer, Effort) {
    let (deadline, cone): (Instant, circuit::Cone) = (Instant::now() + budget.time, circuit.cone(bad, &[]));
    let attempt = |cone: &circuit::Cone, conflicts: u64| match search(
        &cone.circuit,
        cone.signal,
        Budget { conflicts, ..budget },
        deadline,
    ) {
        (Answer::Reached(trace), effort) => (Answer::Reached(cone.widen(&trace)), effort),
        other => other,
    };
    let (answer, first): (Answer, Effort) = attempt(&cone, budget.conflicts.min(FIRST_ATTEMPT));
    if !matches!(answer, Answer::Unknown(_)) || first.conflicts >= budget.conflicts {
        return (answer, first);
    }
    let (equal, work) = correspondence::equal_latches(&cone.circuit, budget.conflicts / 4, deadline);
    let (answer, mut effort): (Answer, Effort) =
        attempt(&circuit.cone(bad, &cone.outer_pairs(&equal)), budget.conflicts.saturating_sub(first.conflicts + work));
    effort.add(Effort { conflicts: first.conflicts + work, ..first });
    (answer, Effort { depth: effort.depth.max(first.depth), ..effort })
}
