//! `gca model run` and `gca model cover`, which differ only in what they print.

use super::subject::{Choice, Subject};
use crate::cover::{Mcdc, thresholds};
use crate::gate::expectations::Checker;
use crate::gate::signals::{Signals, Trace};
use crate::output::{Content, Destinations, Output, Plan};
use crate::spelling::quoted;
use crate::vectors::model::{Read, Recorder, Stimulus};
use gca_model::{Counts, Simulation, System};
use gca_reports::coverage::{Metric, Run};
use gca_reports::model::{self as report, Coverage};
use std::path::PathBuf;

#[derive(clap::Args, Default)]
#[group(id = "runs")]
pub struct Arguments {
    #[command(flatten)]
    choice: Choice,
    /// Execute this often after the initial states are entered. Without `--vectors`, every input is zero
    #[arg(long, value_name = "N")]
    steps: Option<u32>,
    /// Run the vectors in this file or folder [default: those that gca.toml names, or the folder `vectors` beside it]
    #[arg(long, value_name = "PATH")]
    vectors: Vec<PathBuf>,
    /// Write the inputs and outputs as a vector into this CSV file, or of several runs into this folder
    #[arg(long, value_name = "PATH")]
    record: Option<PathBuf>,
    /// The seed of `rand`, `randi` and `unidrnd`, as for MATLAB's `rng`
    #[arg(long, default_value = "0")]
    seed: u32,
    /// Exit with 1 under these percentages, as in `decision=100,mcdc=90`. A bare number is for every metric
    #[arg(long, value_name = "METRIC=PERCENT", value_delimiter = ',', value_parser = thresholds::parse_for_model)]
    fail_under: Vec<thresholds::Threshold>,
    /// The form of MC/DC
    #[arg(long, default_value = "masking")]
    mcdc: Mcdc,
    #[command(flatten)]
    destinations: Destinations,
}

impl Arguments {
    pub fn plan(&self) -> Plan {
        self.destinations.plan(&[])
    }
    fn stimuli(
        &self,
        subject @ Subject { system, stated, .. }: &Subject,
        warnings: &mut Vec<String>,
    ) -> Result<Read, String> {
        let steps: Option<u64> = self.steps.map(|steps| u64::from(steps) + u64::from(system.enters_in_first_step()));
        let paths: &[PathBuf] =
            if self.vectors.is_empty() && steps.is_none() { &stated.vectors } else { &self.vectors };
        if paths.is_empty() {
            let steps: u64 = steps.ok_or("say what to run, with `--steps` or `--vectors`")?;
            let names: String = quoted(system.inputs.iter().map(|port| &port.name), ", ");
            warnings.extend((!names.is_empty()).then(|| format!("with no vector, these inputs are zero: {names}")));
            return Ok(Read { vectors: Vec::new(), stimuli: vec![Stimulus::idle(system, steps)], files: Vec::new() });
        }
        let mut read = crate::vectors::model::read(system, paths, &|path| subject.shown(path), warnings)
            .map_err(|error| error.to_string())?;
        read.stimuli.iter_mut().for_each(|stimulus| stimulus.steps = steps.unwrap_or(stimulus.steps));
        Ok(read)
    }

    /// Where each run is recorded.
    fn records(&self, stimuli: &[Stimulus]) -> Vec<Option<PathBuf>> {
        let stem = |own: &Stimulus| {
            own.name
                .trim_end_matches('/')
                .rsplit('/')
                .next()
                .unwrap_or_default()
                .replace(".csv", "")
                .replace(|own: char| !own.is_alphanumeric() && own != '-', "_")
        };
        let path = |(index, own): (usize, &Stimulus)| {
            let (record, is_repeated): (&PathBuf, bool) =
                (self.record.as_ref()?, stimuli.iter().filter(|other| stem(other) == stem(own)).count() > 1);
            let name: String =
                if is_repeated { format!("{}.{}.csv", stem(own), index + 1) } else { stem(own) + ".csv" };
            Some(if stimuli.len() == 1 && !record.is_dir() { record.clone() } else { record.join(name) })
        };
        stimuli.iter().enumerate().map(path).collect()
    }
}

fn simulate(
    simulation: &mut Simulation<'_>,
    stimulus: &Stimulus,
    checker: Option<&Checker<'_>>,
    mut recorder: Option<&mut Recorder>,
    is_printing: bool,
) -> Result<Run, String> {
    let run = |passed: bool, detail: String| Ok(Run { name: stimulus.name.clone(), passed, detail });
    let mut trace = Trace::new();
    for step in 0..stimulus.steps {
        let (outputs, printed) = (simulation.step(stimulus.inputs(step)), simulation.take_printed());
        if is_printing && !printed.is_empty() {
            crate::print(&printed)?;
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
    let states: String = quoted(simulation.active_states().iter().take(8), ", ");
    run(
        true,
        format!("steps: {}{}", stimulus.steps, if states.is_empty() { states } else { format!("; ends in {states}") }),
    )
}

fn assumptions(system: &System) -> Vec<String> {
    let timing: Option<String> = system.period.map(|period| format!("One step takes {period} s."));
    let always: [&str; 2] = [
        "The charts behave as MathWorks documents Stateflow. MATLAB has not run them.",
        "Each chart runs once a step, whatever blocks surround it in the model.",
    ];
    always.map(str::to_owned).into_iter().chain(timing).collect()
}

/// Also gives the output, with the runs recorded if they are wanted.
pub fn evidence(
    arguments: &Arguments,
    subject: &Subject,
    is_printing: bool,
) -> Result<(report::Evidence<Coverage>, Output), String> {
    let (system, mut warnings): (&System, Vec<String>) = (&subject.system, subject.system.warnings.clone());
    system.check_period().map_err(|fault| fault.to_string())?;
    let Read { vectors, stimuli, files } = arguments.stimuli(subject, &mut warnings)?;
    let signals = Signals::of_model(&subject.config()?, system)?;
    let inputs = crate::vectors::model::names("inputs", &system.inputs);
    let checkers = vectors.iter().map(|vector| Checker::new(&signals, vector, &inputs, signals.all.len()));
    let checkers: Vec<Checker<'_>> = checkers.collect::<Result<_, _>>().map_err(|error| error.to_string())?;
    let (mut output, mut runs, mut counts): (Output, Vec<Run>, Vec<Vec<Counts>>) =
        (subject.output(files), Vec::new(), Vec::new());
    for (index, (stimulus, record)) in stimuli.iter().zip(arguments.records(&stimuli)).enumerate() {
        let (mut simulation, mut recorder) =
            (Simulation::new(system, arguments.seed), record.as_ref().map(|_| Recorder::new(system)));
        runs.push(simulate(&mut simulation, stimulus, checkers.get(index), recorder.as_mut(), is_printing)?);
        warnings.extend(
            simulation
                .wraps()
                .into_iter()
                .map(|(fault, step)| format!("{fault}, first in {} of {}", stimulus.place(step), stimulus.name)),
        );
        counts.push(simulation.into_counts());
        if let Some((path, recorder)) = record.zip(recorder) {
            output.file("Recorded", &path, Content::Data, |out| out.write_all(&recorder.finish()))?;
        }
    }
    let (criterion, mcdc) = arguments.mcdc.criterion();
    let charts: Vec<report::Chart> = gca_model::coverage::judge(system, &counts, criterion);
    let summary = report::sum(charts.iter().flat_map(|chart| &chart.elements));
    let thresholds = thresholds::by_metric(&arguments.fail_under, &Metric::OF_MODELS)?;
    Ok((subject.evidence(assumptions(system), Coverage { mcdc, summary, thresholds, runs, warnings, charts }), output))
}

/// Standard output is either what the charts print, or the coverage.
pub fn run(arguments: &Arguments, is_printing: bool) -> Result<bool, String> {
    let (evidence, mut output) = evidence(arguments, &arguments.choice.open()?, is_printing)?;
    let (failures, text): (Vec<String>, String) = (evidence.model.failures(), report::terminal(&evidence.model));
    if is_printing {
        super::warn(&evidence.model.warnings);
        failures.iter().for_each(|failure| crate::print_aside(&format!("error: {failure}\n")));
    }
    let written =
        output.json_and_html(&arguments.destinations, false, &gca_reports::Report::ModelCoverage(Box::new(evidence)));
    match is_printing {
        true => crate::print_aside(&output.written()),
        false => crate::print(&(text + &output.written()))?,
    }
    written.map(|()| failures.is_empty())
}
