//! Aims thorough runs at the checks that are still unproven.

use crate::Precision;
use crate::verdicts::{CheckId, Observation, Observations, Verdict};
use gca_ir::{CheckKind, FunctionId, Program, References};
use std::collections::BTreeSet;

/// How an entry point is run.
#[derive(Clone, Copy, PartialEq, PartialOrd, Default)]
pub enum Thoroughness {
    #[default]
    Quick,
    /// Like a quick run, but once for each mode, and so with a budget.
    Split,
    /// Thorough only in the functions with an open check, in their callers and in their callees.
    Focused,
    Thorough,
}

#[derive(Default)]
pub struct Focus {
    pub precision: Precision,
    /// That of the running entry point.
    pub thoroughness: Thoroughness,
    /// The functions in which an open check may fail.
    pub open_functions: BTreeSet<FunctionId>,
    /// Those, and the functions that lead to them.
    pub leading: BTreeSet<FunctionId>,
    /// Whether a struct has one invariant for each of its modes.
    pub splits_invariants: bool,
    pub has_left_out_a_mode: bool,
    /// Whether numbers get affine forms, and recurrences are sought among them.
    pub follows_forms: bool,
}

/// Whether more work could settle a check that the user will see.
pub fn is_open(program: &Program, check: &CheckId, seen: &Observation) -> bool {
    let matters = program.environment.reports(check.kind)
        || program.environment.pursued_checks.contains(&check.kind);
    matters
        && check.kind < CheckKind::Call
        && seen.verdict() == Verdict::Unproven
        && program[check.site].reported
}

impl Focus {
    pub fn new(precision: Precision) -> Self {
        Focus { precision, ..Focus::default() }
    }

    pub fn aim_at(
        &mut self,
        program: &Program,
        references: &References,
        observations: &Observations,
    ) {
        let open = observations.iter().filter(|(check, seen)| is_open(program, check, seen));
        self.open_functions =
            open.filter_map(|(_, seen)| seen.path.last().map(|&(function, _)| function)).collect();
        self.leading = references.callers(self.open_functions.iter().copied());
    }
}
