//! `gca analyze --witness`: a failing test for each alarm, or the solver's proof that there is none.

mod confirming;

use crate::analysis::{Analysed, may_leave_a_range, proven_in};
use confirming::Candidate;
use gca_analyzer::{Outcome, Verdict};
use gca_evidence::{Evidence, Witness};
use gca_frontend::Options;
use gca_harness::replay::Table;
use gca_ir::{CheckKind, FunctionId, Origin, Program, SiteId, Statement};
use gca_project::config::Schedule;
use gca_project::source::Source;
use gca_prover::engines::Budget;
use gca_prover::machine::Check;
use gca_prover::safety::{self, Facts};
use gca_prover::witness::{self, Callers, Component, Sequence};
use std::collections::{BTreeMap, BTreeSet, HashMap};

/// Only these are panics.
const KINDS: [CheckKind; 5] =
    [CheckKind::Overflow, CheckKind::DivisionByZero, CheckKind::OutOfBounds, CheckKind::Shift, CheckKind::Panic];
/// A longer sequence gets a test, and no vector.
const MOST_ROWS: u64 = 100_000;

#[derive(Default)]
pub struct Search {
    sequences: BTreeMap<Check, Sequence>,
    /// With the method.
    proven: BTreeMap<Check, String>,
}

/// The alarms, each with the instances of the function that holds it.
fn alarms(analysed: &Analysed) -> BTreeMap<Check, Vec<FunctionId>> {
    let program = &analysed.loaded.program;
    let mut by_name: HashMap<&str, Vec<FunctionId>> = HashMap::new();

    program
        .function_ids()
        .filter(|&id| program[id].origin != Origin::Driver)
        .for_each(|id| by_name.entry(program[id].item).or_default().push(id));
    let is_wanted = |own: &&gca_analyzer::Check| {
        matches!(own.verdict, Verdict::Unproven | Verdict::Fails)
            && KINDS.contains(&own.id.kind)
            && analysed.loaded.files[program[own.id.site].span.file.index()].reported
    };
    let holders =
        |own: &gca_analyzer::Check| Some(((own.id.site, own.id.kind), by_name.get(program[own.id.site].item)?.clone()));
    analysed.outcome.checks.iter().filter(is_wanted).filter_map(holders).collect()
}

fn callers(program: &Program, entries: &[FunctionId], schedules: &[Schedule]) -> Callers {
    let component = |own: &Schedule| Component {
        inits: own.inits.clone(),
        calls: [&[own.step][..], &own.between].concat(),
        state: own.state,
        most_steps: own.steps,
    };
    let components: Vec<Component> = schedules.iter().map(component).collect();
    let is_free = |id: &FunctionId| {
        program.entries.contains(id) || components.iter().all(|own| !own.inits.contains(id) && !own.calls.contains(id))
    };
    let is_named = |id: &FunctionId| {
        !program[*id].name.contains('{') && (program[*id].origin == Origin::Source || program[*id].is_derived)
    };
    Callers { functions: entries.iter().copied().filter(|own| is_free(own) && is_named(own)).collect(), components }
}

/// The sites of `panic!` and its like, which pass only by not being reached.
fn bare_panics(program: &Program) -> BTreeSet<SiteId> {
    let sites = |wanted: bool| -> BTreeSet<SiteId> {
        let site = |own: &Statement| {
            if let &Statement::Assertion { holds, site } = own { site.filter(|_| holds == wanted) } else { None }
        };
        program.functions.iter().flat_map(gca_ir::Function::statements).filter_map(site).collect()
    };
    &sites(false) - &sites(true)
}

fn vector(program: &Program, sequence: &Sequence) -> Option<String> {
    let (columns, rows) = sequence.vector(program).filter(|_| sequence.calls() <= MOST_ROWS)?;
    Some(Table { columns, rows: rows.into_iter().flat_map(|(times, row)| vec![row; times as usize]).collect() }.csv())
}

impl Search {
    /// Changes the verdict of each orange that the solver proves.
    pub fn run(analysed: &mut Analysed, budget: Budget) -> Self {
        let mut open = alarms(analysed);
        let program = &analysed.loaded.program;
        let outcome = &mut analysed.outcome;
        let started = outcome
            .started
            .iter()
            .chain(&outcome.uncalled)
            .chain(&program.entries)
            .copied()
            .filter(|&id| program[id].origin != Origin::Driver);
        let entries: Vec<FunctionId> = started.collect::<BTreeSet<FunctionId>>().into_iter().collect();
        let sequences = witness::find(program, &callers(program, &entries, &analysed.schedules), &open, budget);
        let red: BTreeSet<Check> = outcome
            .checks
            .iter()
            .filter(|own| own.verdict == Verdict::Fails)
            .map(|own| (own.id.site, own.id.kind))
            .collect();
        open.retain(|own, _| !sequences.contains_key(own) && !red.contains(own) && !may_leave_a_range(outcome));
        let proven = safety::prove(
            program,
            &Facts {
                entries: &entries,
                uncalled: &outcome.uncalled,
                unguarded: &outcome.unguarded,
                proven: &proven_in(outcome),
            },
            &open,
            budget,
        );
        let bare = bare_panics(program);
        for own in outcome.checks.iter_mut().filter(|own| proven.contains_key(&(own.id.site, own.id.kind))) {
            own.verdict = if own.id.kind == CheckKind::Panic && bare.contains(&own.id.site) {
                Verdict::Unreachable
            } else {
                Verdict::Proven
            };
            (own.ranges, own.inputs, own.path) = Default::default();
        }
        Search { sequences, proven }
    }

    /// A sequence becomes a witness only once it has panicked there in compiled code.
    pub fn record(&self, source: &Source, options: &Options, analysed: &Analysed, evidence: &mut Evidence) {
        let program = &analysed.loaded.program;
        let mut candidates: Vec<Candidate> = Vec::new();
        let key = |own: &gca_evidence::Check| {
            analysed.outcome.checks.get(own.number).map(|own| (own.id.site, own.id.kind)).expect("it is the analyzer's")
        };
        let on_host = gca_harness::copy::host_notes(&analysed.loaded.crates, true)
            .into_iter()
            .filter(|_| !self.sequences.is_empty());
        evidence.warnings.extend(on_host.map(|note| format!("to confirm witnesses, {note}")));
        let path_of = |span: gca_ir::Span| analysed.loaded.files[span.file.index()].path.clone();
        for (index, own) in evidence.checks.iter_mut().enumerate() {
            own.proof = self.proven.get(&key(own)).cloned();
            let candidate = |sequence: &Sequence| {
                let name = format!("witness_{}", own.id.replace('-', "_"));
                let span = program[key(own).0].span;
                let home = path_of(sequence.functions().rev().find_map(|own| program[own].span).unwrap_or(span));
                Some(Candidate {
                    index,
                    test: sequence.test(program, &name)?,
                    name,
                    home,
                    file: path_of(span),
                    span,
                    kind: key(own).1,
                })
            };
            candidates.extend(self.sequences.get(&key(own)).and_then(candidate));
        }
        match confirming::confirm(source, options, candidates) {
            Err(cause) => evidence.warnings.push(format!("no witness could be run: {cause}")),
            Ok(confirmed) => confirmed.into_iter().for_each(|(own, panic)| {
                let sequence = &self.sequences[&key(&evidence.checks[own.index])];
                evidence.checks[own.index].witness =
                    Some(Box::new(Witness { test: own.test, vector: vector(program, sequence), panic }));
            }),
        }
    }
}
