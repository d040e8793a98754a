//! Simulates a model, and measures its coverage.

use super::subject::Subject;
use crate::cover::thresholds;
use crate::prove::dead_logic;
use gca_base::Error;
use gca_base::spelling::quoted;
use gca_charts::Simulation;
use gca_evidence::coverage::{Metric, Run};
use gca_evidence::model::{self as report, Coverage};
use gca_harness::expectations::Checker;
use gca_harness::signals::{Signals, Trace};
use gca_harness::vectors::model::{Read, Recorder, Stimulus};
use gca_instrument::Criterion;
use std::path::PathBuf;

#[derive(Default)]
pub struct Request {
    /// After the initial states are entered.
    pub steps: Option<u32>,
    /// In place of the configured ones.
    pub vectors: Vec<PathBuf>,
    pub records: bool,
    pub seed: u32,
    /// Those among `Metric::OF_OPERATIONS` that are wanted.
    pub of_operations: Vec<Metric>,
    pub fail_under: Vec<thresholds::Threshold>,
    pub criterion: Criterion,
    /// Whether to leave out the search for dead logic.
    pub no_analysis: bool,
}

pub struct Outcome {
    pub evidence: report::Evidence<Coverage>,
    /// The files of the vectors.
    pub inputs: Vec<PathBuf>,
    /// Each run as a vector, if that was asked for.
    pub recordings: Vec<Vec<u8>>,
}

/// Takes what the charts print.
pub type Printer<'a> = &'a dyn Fn(&str) -> Result<(), Error>;

impl Request {
    fn stimuli(
        &self,
        subject @ Subject { system, stated, .. }: &Subject,
        warnings: &mut Vec<String>,
    ) -> Result<Read, Error> {
        let steps =
            self.steps.map(|steps| u64::from(steps) + u64::from(system.enters_in_first_step()));
        let paths: &[PathBuf] = if self.vectors.is_empty() && steps.is_none() {
            &stated.vectors
        } else {
            &self.vectors
        };
        if paths.is_empty() {
            let steps = steps.ok_or("say what to run, with `--steps` or `--vectors`")?;
            let names = quoted(system.inputs.iter().map(|port| &port.name), ", ");
            warnings.extend(
                (!names.is_empty())
                    .then(|| format!("with no vector, these inputs are zero: {names}")),
            );
            return Ok(Read {
                vectors: Vec::new(),
                stimuli: vec![Stimulus::idle(system, steps)],
                files: Vec::new(),
            });
        }
        let mut read = gca_harness::vectors::model::read(
            system,
            paths,
            &|path| subject.shown(path),
            warnings,
        )?;
        read.stimuli
            .iter_mut()
            .for_each(|stimulus| stimulus.steps = steps.unwrap_or(stimulus.steps));
        Ok(read)
    }
}

fn simulate(
    simulation: &mut Simulation<'_>,
    stimulus: &Stimulus,
    checker: Option<&Checker<'_>>,
    mut recorder: Option<&mut Recorder>,
    print: Printer<'_>,
) -> Result<Run, Error> {
    let run = |passed: bool, detail: String| {
        Ok(Run { name: stimulus.name.clone(), passed, detail, ran_on: None })
    };
    let mut trace = Trace::new();
    for step in 0..stimulus.steps {
        let outputs = simulation.step(stimulus.inputs(step));
        let printed = simulation.take_printed();
        if !printed.is_empty() {
            print(&printed)?;
        }
        let outputs = match outputs {
            Ok(outputs) => outputs,
            Err(fault) => return run(false, format!("stops in {}: {fault}", stimulus.place(step))),
        };
        recorder.iter_mut().for_each(|recorder| recorder.add(stimulus.inputs(step), &outputs));
        if checker.is_some_and(Checker::expects_anything) {
            let mut leaves = Vec::new();
            outputs.iter().for_each(|output| output.leaves(&mut leaves));
            trace.resize(leaves.len(), Vec::new());
            trace.iter_mut().zip(leaves).for_each(|(series, leaf)| series.push(Some(leaf)));
        }
    }
    if let Some(objection) = checker.and_then(|checker| checker.objection(&trace)) {
        return run(false, objection);
    }
    let states = quoted(simulation.active_states().iter().take(8), ", ");
    run(
        true,
        format!(
            "steps: {}{}",
            stimulus.steps,
            if states.is_empty() { states } else { format!("; ends in {states}") }
        ),
    )
}

const ASSUMPTIONS: [&str; 2] = [
    "The charts behave as MathWorks documents Stateflow. MATLAB has not run them.",
    "Each chart runs once a step, whatever blocks surround it in the model.",
];

pub fn evidence(
    request: &Request,
    subject: &Subject,
    print: Printer<'_>,
) -> Result<Outcome, Error> {
    let system = &subject.system;
    let mut warnings = subject.system.warnings.clone();
    system.check_period()?;
    let Read { vectors, stimuli, files } = request.stimuli(subject, &mut warnings)?;
    let signals = Signals::of_model(&subject.config()?, system)?;
    let inputs = gca_harness::vectors::model::names("inputs", &system.inputs);
    let checkers = vectors.iter().map(|vector| Checker::new(&signals, vector, &inputs, true));
    let checkers: Vec<Checker<'_>> = checkers.collect::<Result<_, _>>()?;
    let mut runs = Vec::new();
    let mut counts = Vec::new();
    let mut recordings = Vec::new();
    for (index, stimulus) in stimuli.iter().enumerate() {
        let mut simulation = Simulation::new(system, request.seed);
        if !request.of_operations.is_empty() {
            simulation.count_operations();
        }
        let mut recorder = request.records.then(|| Recorder::new(system));
        runs.push(simulate(
            &mut simulation,
            stimulus,
            checkers.get(index),
            recorder.as_mut(),
            print,
        )?);
        warnings.extend(simulation.warnings().into_iter().map(|(fault, step)| {
            format!("{fault}, first in {} of {}", stimulus.place(step), stimulus.name)
        }));
        counts.push(simulation.into_counts());
        recordings.extend(recorder.map(Recorder::finish));
    }
    let criterion = request.criterion;
    let mcdc = criterion.name();
    let dead = match request.no_analysis {
        true => Default::default(),
        false => dead_logic::find(system, &counts, &mut warnings),
    };
    let of_proofs = (!dead.is_empty()).then_some(dead_logic::ASSUMPTION);
    let charts = gca_charts::coverage::judge_with_operations(
        system,
        &counts,
        &dead,
        criterion,
        &request.of_operations,
    );
    let summary = report::sum(charts.iter().flat_map(|chart| &chart.elements));
    let metrics = [&Metric::OF_MODELS[..], &request.of_operations].concat();
    let thresholds = thresholds::by_metric(&request.fail_under, &metrics)?;
    let evidence = subject.evidence(
        ASSUMPTIONS.into_iter().chain(of_proofs).map(str::to_owned).collect(),
        Coverage { mcdc, summary, thresholds, runs, warnings, charts },
    );
    Ok(Outcome { evidence, inputs: files, recordings })
}
