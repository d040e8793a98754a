//! The passes over one unit, from the quickest to the most thorough.

use crate::focus::{self, Thoroughness};
use crate::machines::{MachineCall, machine_calls};
use crate::unit_result::UnitResult;
use crate::verdicts::{self, Observations};
use crate::{Analysis, Precision, Progress};
use rustc_hash::FxHashSet;

/// Each pass that splits invariants takes the modes that the one before had no room for.
const MOST_SPLITTING_PASSES: usize = 4;

impl Analysis<'_> {
    fn afresh(&self) -> Self {
        Analysis {
            caches: self.caches.for_next_pass(),
            ..Analysis::new(self.program, self.references, self.unit, self.focus.precision)
        }
    }

    pub(crate) fn run_passes(self, progress: Progress<'_>) -> UnitResult {
        let pass = |calls: FxHashSet<MachineCall>| {
            let mut analysis = self.afresh();
            analysis.memos.calls = calls;
            analysis.run_program(progress).map(|found| (analysis, found))
        };
        // A waypoint that is passed counts as unproven.
        let may_use_memos = matches!(self.focus.precision, Precision::Quick | Precision::Adaptive)
            && self.program.waypoints.is_empty();
        let with_memos = may_use_memos
            .then(|| pass(machine_calls(self.program, self.references, self.unit)))
            .flatten();
        let (mut first, (mut observations, uncalled)) =
            with_memos.or_else(|| pass(FxHashSet::default())).expect("a quick run never runs out");
        let was_coarse = first.budget.is_coarse();
        if self.focus.precision >= Precision::Adaptive
            && first.entries.could_split
            && first.budget.allows_another_pass()
        {
            first.split_invariants(&mut observations, progress);
        }
        let mut unit_result = UnitResult::of(first, observations);
        unit_result.uncalled = uncalled;
        unit_result.was_coarse = was_coarse;
        unit_result
    }

    /// Starts afresh with one invariant for each mode, and with thorough runs that may find tighter
    /// ones.
    fn split_invariants(&mut self, observations: &mut Observations, progress: Progress<'_>) {
        let program = self.program;
        let count_open = |all: &Observations| {
            all.iter().filter(|(check, seen)| focus::is_open(program, check, seen)).count()
        };
        for _ in 0..MOST_SPLITTING_PASSES {
            let open = count_open(observations);
            if open == 0 {
                return;
            }
            let mut finer = self.afresh();
            finer.focus.aim_at(program, self.references, observations);
            finer.focus.splits_invariants = true;
            finer.entries.first_thoroughness =
                if self.budget.is_short() { Thoroughness::Thorough } else { Thoroughness::Split };
            finer.budget.thorough_steps = self.budget.thorough_steps;
            let Some((found, _)) = finer.run_program(progress) else { return };
            self.budget.thorough_steps = finer.budget.thorough_steps;
            self.recorder.lost_in.append(&mut finer.recorder.lost_in);
            verdicts::refine(observations, found);
            if !finer.focus.has_left_out_a_mode || count_open(observations) == open {
                return;
            }
        }
    }
}
