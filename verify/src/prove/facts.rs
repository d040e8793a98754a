//! What the analyser knows of a component, as far as a proof may lean on it.

use crate::analysis::{may_leave_a_range, proven_in};
use gca_analyzer::{Leaves, Precision};
use gca_harness::vectors::code::Code;
use gca_harness::vectors::interface::{Action, Argument, Assignment, STATE};
use gca_ir::{FunctionId, GlobalId, Origin};
use gca_project::config::Start;
use gca_prover::machine::Check;
use std::collections::BTreeSet;

#[derive(Default)]
pub struct Facts {
    pub proven: BTreeSet<Check>,
    /// What the state can hold between two steps.
    pub state: Leaves,
    /// The functions beside the component's own that may be called.
    pub others: BTreeSet<FunctionId>,
}

/// Whether the analysis covers the way in which a driver makes the state and sets the inputs.
fn is_analysed(code: &Code) -> bool {
    let program = &code.loaded.program;
    let schedule = &code.schedule;
    let is_open = |root: Option<GlobalId>, all: &[Assignment]| {
        let is_exchanged = |assignment: &Assignment| {
            schedule
                .exchanged
                .iter()
                .any(|part| part.0 == root && assignment.way.starts_with(&part.1))
        };
        all.iter().all(is_exchanged)
    };
    let is_covered = |action: &Action| match action {
        Action::Call(_, arguments, _) => arguments.iter().all(|argument| match argument {
            Argument::Kept { slot: STATE, assignments, .. } => is_open(None, assignments),
            _ => true,
        }),
        Action::Set(global, all) => program[*global].exposed || is_open(Some(*global), all),
        Action::Show(_) => true,
    };
    code.interface.actions().all(is_covered)
        && (schedule.state.is_none() || !matches!(schedule.start, Start::Existing))
}

impl Facts {
    pub fn of(code: &Code, precision: Precision) -> Self {
        let program = &code.loaded.program;
        let outcome = gca_analyzer::analyze(program, precision, &|_, _, _| {});
        let is_own =
            |id: &FunctionId| *id == code.schedule.step || code.schedule.inits.contains(id);
        let of_other_components = program.entries.iter().filter(|&&id| {
            program[id].origin == Origin::Driver
                && program[id].name != program[code.schedule.step].name
        });
        let started = outcome
            .started
            .iter()
            .chain(&outcome.uncalled)
            .chain(&program.entries)
            .chain(&program.environment.interface);
        let others = started.filter(|id| {
            program[**id].origin != Origin::Driver && (!is_own(id) || program.entries.contains(id))
        });
        let is_called = |id: &&FunctionId| {
            outcome.started.contains(id)
                || outcome.uncalled.contains(id)
                || program.entries.contains(id)
                || !outcome.lost_in.is_empty()
        };
        let others: BTreeSet<FunctionId> =
            others.filter(is_called).chain(of_other_components).copied().collect();
        if !outcome.lost_in.is_empty() || may_leave_a_range(&outcome) || !is_analysed(code) {
            return Facts { others, ..Facts::default() };
        }
        // Past the end of a mission the state leaves its ranges, and a lemma must hold for ever.
        let state = code
            .schedule
            .state
            .filter(|_| !program.environment.has_mission)
            .and_then(|state| outcome.inferred.state(state));
        Facts { proven: proven_in(&outcome), state: state.cloned().unwrap_or_default(), others }
    }
}
