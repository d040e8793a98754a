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
use gca_prover::engines::{Answer, Budget};
use gca_prover::logic::{Term, Terms};
use gca_prover::{Memory, System};
use std::collections::{BTreeMap, BTreeSet};

/// Of a search's budget, each objective gets this part, as there are many.
const SHARE: u64 = 5;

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
    pub tables: Vec<Table>,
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
    pub fn pursue(&self, judge: &mut Judge<'_>, criterion: Criterion) -> Result<Found, Error> {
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
        let mut waiting: Vec<(Objective, [Term; 2], bool)> = Vec::new();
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
            waiting.push((objective, [passes, terms.or(passes, is_lost)], is_refutable));
        }
        let watched = waiting
            .iter()
            .flat_map(|&(_, signals, _)| signals)
            .chain(encoded_step.gaps.iter().map(|&(when, _)| when))
            .chain(recorded(&columns));
        let mut system = System::new(&terms, &memory, watched.collect::<Vec<Term>>());
        let activity = gca_base::progress::Activity::start();
        let budget = Budget { conflicts: self.budget.conflicts.div_ceil(SHARE), ..self.budget };
        while let Some((objective, [passes, may_pass], is_refutable)) = waiting.pop() {
            activity.set_message(&format!("objectives left: {}", waiting.len() + 1));
            let cause = match system.check(passes, budget).0 {
                Answer::Reached(trace) => {
                    let trace = system.tidy(trace, passes, &variables);
                    let seen = system.values(
                        &trace,
                        &waiting.iter().map(|&(_, signals, _)| signals[0]).collect::<Vec<Term>>(),
                    );
                    let mut is_met = (0..waiting.len())
                        .map(|index| seen.iter().any(|row| row[index] == Term::TRUE));
                    waiting.retain(|_| is_met.next() == Some(false));
                    found.tables.push(super::wires::table_of(
                        &columns,
                        &system.values(&trace, &recorded(&columns)),
                    ));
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
                            judge.refute(&objective);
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
            found.open.push(format!("{}: {cause}", objective.place));
        }
        found.open.reverse();
        found.open.dedup();
        Ok(found)
    }
}
