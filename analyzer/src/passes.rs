//! The passes over one unit, from the quickest to the most thorough.

use crate::focus::{self, Thoroughness};
use crate::machines::{MachineCall, machine_calls};
use crate::unit_result::UnitResult;
use crate::verdicts::{self, Observations};
use crate::{Analysis, Precision, Progress};
use gca_ir::*;
use rustc_hash::FxHashSet;

/// Each pass that splits invariants takes the modes that the one before had no room for.
const MOST_SPLITTING_PASSES: usize = 4;
/// What a step of the first pass adds to the budget of the one that follows forms.
const FORM_STEPS_PER_FIRST_STEP: u64 = 2;

fn count_open(program: &Program, observations: &Observations) -> usize {
    observations.iter().filter(|(check, seen)| focus::is_open(program, check, seen)).count()
}

/// Whether it has what a control law is made of: floats, a difference beside a look-up, or a
/// division of a sum that may be fed back.
fn computes_signals(program: &Program, function: &Function, has_feedback: bool) -> bool {
    let mut sums = FxHashSet::default();
    let mut has_difference = false;
    let mut has_index = false;
    for statement in function.statements().filter(|_| function.origin != Origin::Standard) {
        has_index |= matches!(statement, Statement::BoundsCheck { index: Operand::Copy(_), .. });
        match statement {
            Statement::Define(local, Rvalue::Arithmetic(op, left, ..)) => {
                let is_of_sum = matches!(left, Operand::Copy(place) if sums.contains(&place.local));
                let divides = matches!(op, Arithmetic::Div | Arithmetic::Shr);
                if divides && is_of_sum && has_feedback
                    || matches!(program[function.locals[local.index()]], Type::Float(_))
                {
                    return true;
                }
                has_difference |= *op == Arithmetic::Sub;
                sums.insert(*local);
            }
            Statement::Define(
                local,
                Rvalue::Use(Operand::Copy(place)) | Rvalue::Cast(Operand::Copy(place), _),
            ) if sums.contains(&place.local) => _ = sums.insert(*local),
            Statement::Call(call) => _ = sums.insert(call.result),
            _ => {}
        }
    }
    has_difference && has_index
}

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
        if self.focus.precision >= Precision::Adaptive && !was_coarse {
            first.follow_forms(&mut observations, progress);
        }
        let mut unit_result = UnitResult::of(first, observations);
        unit_result.uncalled = uncalled;
        unit_result.was_coarse = was_coarse;
        unit_result
    }

    fn finer(&self, observations: &Observations) -> Self {
        let mut finer = self.afresh();
        finer.focus.aim_at(self.program, self.references, observations);
        finer.focus.splits_invariants = true;
        finer.entries.first_thoroughness =
            if self.budget.is_short() { Thoroughness::Thorough } else { Thoroughness::Split };
        finer
    }

    /// Starts afresh with affine forms, for filters, look-up tables and running sums. It is the
    /// last pass and has a budget of its own, so it can only settle more.
    fn follow_forms(&mut self, observations: &mut Observations, progress: Progress<'_>) {
        let program = self.program;
        let repeats =
            |function: &Function| function.origin == Origin::Driver || !function.loops.is_empty();
        let functions = || self.unit.functions().map(|id| &program[id]);
        let has_feedback = !self.invariants.is_empty() || functions().any(repeats);
        if count_open(program, observations) == 0
            || !functions().any(|function| computes_signals(program, function, has_feedback))
        {
            return;
        }
        let mut finer = self.finer(observations);
        finer.focus.follows_forms = true;
        finer.budget.thorough_steps += FORM_STEPS_PER_FIRST_STEP * self.budget.steps;
        if let Some((found, _)) = finer.run_program(progress) {
            self.recorder.lost_in.append(&mut finer.recorder.lost_in);
            verdicts::refine(observations, found);
        }
    }

    /// Starts afresh with one invariant for each mode, and with thorough runs that may find tighter
    /// ones.
    fn split_invariants(&mut self, observations: &mut Observations, progress: Progress<'_>) {
        let program = self.program;
        let count_open = |all: &Observations| count_open(program, all);
        for _ in 0..MOST_SPLITTING_PASSES {
            let open = count_open(observations);
            if open == 0 {
                return;
            }
            let mut finer = self.finer(observations);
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
