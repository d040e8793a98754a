//! Looks for inputs that meet the coverage objectives that are left, or proves that none do.

use super::encoded_step::{self, EncodedStep, supply};
use super::translation::free_inputs;
use super::wires::recorded;
use crate::unreachable::{refuse_unknown_options, run_by_drops};
use gca_base::Error;
use gca_base::spelling::quoted;
use gca_frontend::Options;
use gca_harness::replay::Table;
use gca_harness::vectors;
use gca_harness::vectors::code::Code;
use gca_instrument::{Criterion, Judge, Known, Objective};
use gca_ir::{FunctionId, Program, References, SiteId, Waypoint};
use gca_project::config::Config;
use gca_project::source::Source;
use gca_prover::engines::{Answer, Budget, Trace};
use gca_prover::logic::{Term, Terms};
use gca_prover::{Memory, System};
use std::collections::{BTreeMap, BTreeSet};

/// Of a search's budget, each objective gets this part, as there are many.
const SHARE: u64 = 5;
/// With more objectives than this, random runs come first. The solver's vectors are shorter.
const MOST_FOR_THE_SOLVER_ALONE: usize = 150;
/// They also come once an objective has cost this many conflicts in vain.
const CONFLICTS_BEFORE_EXPLORING: u64 = 40_000;
/// Tables are handed on once the search has spent this many conflicts since the first of them.
const CONFLICTS_BEFORE_SAVING: u64 = 20_000;

/// Is given the tables as they are found, a few at a time.
pub type Saver<'a> = &'a mut dyn FnMut(Vec<Table>) -> Result<(), Error>;

struct Aim {
    objective: Objective,
    passes: Term,
    /// The same, or the prover loses track of the code.
    may_pass: Term,
    is_refutable: bool,
}

/// Removes the aims that the trace meets. Tells whether there were any.
pub(super) fn remove_met<T>(
    waiting: &mut Vec<T>,
    signal_of: fn(&T) -> Term,
    system: &System,
    trace: &Trace,
) -> bool {
    let signals: Vec<Term> = waiting.iter().map(signal_of).collect();
    let seen = system.values(trace, &signals);
    let mut is_met =
        (0..signals.len()).map(|index| seen.iter().any(|row| row[index] == Term::TRUE));
    waiting.retain(|_| is_met.next() == Some(false));
    waiting.len() < signals.len()
}

pub struct WitnessSearch<'a> {
    pub source: &'a Source,
    pub config: &'a Config,
    pub options: &'a Options,
    pub selection: &'a vectors::Selection,
    /// With one, the tables have its inputs.
    pub model: Option<&'a gca_charts::System>,
    pub known: Known,
    pub budget: Budget,
}

#[derive(Default)]
pub struct Found {
    /// Each objective that is neither met nor refuted, with the cause.
    pub open: Vec<String>,
    /// What the refutations rest on, if there are any.
    pub assumptions: Vec<String>,
}

/// When one evaluation passes all these waypoints. Each passing of the last goes with the latest of
/// each other.
fn passing(terms: &mut Terms, passes: &[(SiteId, Term)], sites: &[&Vec<SiteId>]) -> Term {
    let mut latest = vec![Term::FALSE; sites.len()];
    let mut each: Vec<Term> = Vec::new();
    for (site, when) in passes {
        for index in (0..sites.len()).filter(|&index| sites[index].contains(site)) {
            latest[index] = *when;
            each.extend((index + 1 == sites.len()).then(|| terms.all(latest.iter().copied())));
        }
    }
    terms.any(each)
}

/// The functions of which the component's steps do not tell the whole story.
fn beyond_reach(program: &Program, encoded_step: &EncodedStep) -> BTreeSet<&'static str> {
    let references = References::of(program);
    let mut reached: BTreeSet<FunctionId> = BTreeSet::new();
    references.reach(&mut reached, encoded_step.others.iter().copied());
    reached
        .into_iter()
        .chain(references.recursive())
        .map(|id| program[id].name)
        .chain(run_by_drops(program))
        .collect()
}

impl WitnessSearch<'_> {
    /// Tells the judge what it refutes.
    pub fn pursue(
        &self,
        judge: &mut Judge<'_>,
        criterion: Criterion,
        save: Saver<'_>,
    ) -> Result<Found, Error> {
        let objectives = judge.objectives(criterion);
        let mut found = Found::default();
        if objectives.is_empty() {
            return Ok(found);
        }
        let options = Options {
            waypoints: objectives.iter().flat_map(|objective| objective.passes.clone()).collect(),
            ..self.options.clone()
        };
        let code = Code::load(self.selection, self.source, self.config, &options)?;
        let mut terms = Terms::default();
        let mut memory = Memory::default();
        refuse_unknown_options(&code.loaded, self.known)?;
        let (ports, variables) =
            self.model.map(|system| free_inputs(&mut terms, system)).unwrap_or_default();
        let program = &code.loaded.program;
        let supplied = supply(self.config, &code, &ports)?;
        let encoded_step =
            EncodedStep::new(self.config, &code, &supplied, &mut terms, &mut memory)?;
        let columns = encoded_step.columns(ports, &supplied);
        let variables = [&variables[..], &encoded_step.variables].concat();
        let beyond = beyond_reach(program, &encoded_step);
        let mut sites: BTreeMap<&Waypoint, Vec<SiteId>> = BTreeMap::new();
        program
            .waypoints
            .iter()
            .for_each(|(waypoint, site)| sites.entry(waypoint).or_default().push(*site));
        let is_lost = terms.any(encoded_step.gaps.iter().map(|&(when, _)| when));
        let was_unreal = memory.has_failed_before(&mut terms, encoded_step.is_real);
        let is_lost = terms.unless(is_lost, was_unreal);
        let mut waiting: Vec<Aim> = Vec::new();
        for objective in objectives {
            let Some(sites) = objective
                .passes
                .iter()
                .map(|waypoint| sites.get(waypoint))
                .collect::<Option<Vec<&Vec<SiteId>>>>()
            else {
                found.open.push(format!("{}: the prover does not see this code", objective.place));
                continue;
            };
            let passes = passing(&mut terms, &encoded_step.passes, &sites);
            let passes = terms.unless(passes, was_unreal);
            let is_refutable = sites
                .iter()
                .copied()
                .flatten()
                .all(|&site| !beyond.contains(program[site].function));
            waiting.push(Aim {
                objective,
                passes,
                may_pass: terms.or(passes, is_lost),
                is_refutable,
            });
        }
        let watched = waiting
            .iter()
            .flat_map(|aim| [aim.passes, aim.may_pass])
            .chain(encoded_step.gaps.iter().map(|&(when, _)| when))
            .chain(recorded(&columns));
        let mut system = System::new(&terms, &memory, watched.collect::<Vec<Term>>());
        let activity = gca_base::progress::Activity::start();
        let budget = Budget { conflicts: self.budget.conflicts.div_ceil(SHARE), ..self.budget };
        let first_budget =
            Budget { conflicts: budget.conflicts.min(CONFLICTS_BEFORE_EXPLORING), ..budget };
        let table_of = |system: &System, trace: &Trace| {
            super::wires::table_of(&columns, &system.values(trace, &recorded(&columns)))
        };
        let mut tables = Vec::new();
        let explore = |system: &System, waiting: &mut Vec<Aim>| {
            activity.set_message("trying random inputs");
            let signals: Vec<Term> = waiting.iter().map(|aim| aim.passes).collect();
            let mut traces = system.explore(&signals, &variables);
            traces.retain(|trace| remove_met(waiting, |aim| aim.passes, system, trace));
            Vec::from_iter(traces.iter().map(|trace| table_of(system, trace)))
        };
        let mut has_explored = waiting.len() > MOST_FOR_THE_SOLVER_ALONE;
        if has_explored {
            save(explore(&system, &mut waiting))?;
        }
        let mut unsaved_conflicts = 0;
        while let Some(aim) = waiting.pop() {
            let Aim { passes, may_pass, is_refutable, .. } = aim;
            activity.set_message(&format!("objectives left: {}", waiting.len() + 1));
            if unsaved_conflicts > CONFLICTS_BEFORE_SAVING {
                save(std::mem::take(&mut tables))?;
            }
            let (answer, effort) =
                system.check(passes, if has_explored { budget } else { first_budget });
            unsaved_conflicts =
                effort.conflicts + if tables.is_empty() { 0 } else { unsaved_conflicts };
            let cause = match answer {
                Answer::Reached(trace) => {
                    let trace = system.tidy(trace, passes, &variables);
                    remove_met(&mut waiting, |aim| aim.passes, &system, &trace);
                    tables.push(table_of(&system, &trace));
                    continue;
                }
                Answer::Unknown(_) if !has_explored => {
                    has_explored = true;
                    waiting.push(aim);
                    tables.extend(explore(&system, &mut waiting));
                    save(std::mem::take(&mut tables))?;
                    continue;
                }
                Answer::Never(_) if !is_refutable => {
                    "no step reaches it, but another call may".to_owned()
                }
                Answer::Never(_) if !encoded_step.narrowed.is_empty() => {
                    format!(
                        "no input of the model reaches it, but the code takes more values of {}",
                        quoted(encoded_step.narrowed.iter().map(String::as_str), ", ")
                    )
                }
                Answer::Never(_) => {
                    match (may_pass != passes).then(|| system.check(may_pass, budget).0) {
                        None | Some(Answer::Never(_)) => {
                            judge.refute(&aim.objective);
                            found.assumptions = encoded_step::assumptions(&code);
                            continue;
                        }
                        Some(Answer::Reached(trace)) => {
                            format!(
                                "the prover cannot follow {}",
                                system.gap_in(&trace, &encoded_step.gaps).unwrap_or("the code")
                            )
                        }
                        Some(Answer::Unknown(limit)) => format!("the search has reached {limit}"),
                    }
                }
                Answer::Unknown(limit) => format!("the search has reached {limit}"),
            };
            found.open.push(format!("{}: {cause}", aim.objective.place));
        }
        save(tables)?;
        found.open.reverse();
        found.open.dedup();
        Ok(found)
    }
}
