//! `gca model`.

use crate::flags;
use crate::output::{Destinations, Output, Plan};
use gca_base::writing::Content;
use gca_base::{Error, printable};
use gca_evidence::Report;
use gca_evidence::coverage::Metric;
use gca_verify::cover::thresholds;
use gca_verify::models::{self, Subject, runs};
use std::path::{Path, PathBuf};

#[derive(clap::Args)]
pub struct Choice {
    /// An .slx, .mdl or .chart file, or a folder whose gca.toml names one
    path: PathBuf,
    /// The chart with this path among the subsystems, or the system with this name
    #[arg(long, value_name = "PATH")]
    chart: Option<String>,
    /// Take parameters, buses and enums from this MATLAB script, or from a folder of them
    #[arg(long, value_name = "FILE")]
    data: Vec<PathBuf>,
    /// The time of one step, as in `12ms` [default: the chart's sample time]
    #[arg(long, value_name = "TIME", value_parser = gca_project::config::seconds)]
    period: Option<f64>,
    /// The type that an input or an output inherits, as in `speed=uint16` or `raw=uint8[4]`
    #[arg(long = "type", value_name = "NAME=TYPE", value_parser = name_and_type)]
    types: Vec<(String, String)>,
}

fn name_and_type(text: &str) -> Result<(String, String), Error> {
    let (name, ty) =
        text.split_once('=').ok_or("expected a name and a type, as in `speed=uint16`")?;
    Ok((name.trim().to_owned(), ty.trim().to_owned()))
}

impl Choice {
    fn get(&self) -> models::Choice {
        models::Choice {
            path: self.path.clone(),
            chart: self.chart.clone(),
            data: self.data.clone(),
            period: self.period,
            types: self.types.clone(),
        }
    }
}

#[derive(clap::Args)]
#[group(id = "runs")]
pub struct Runs {
    #[command(flatten)]
    choice: Choice,
    /// Execute this often after the initial states are entered. Without `--vectors`, every input is
    /// zero
    #[arg(long, value_name = "N")]
    steps: Option<u32>,
    /// Run the vectors in this file or folder [default: those that gca.toml names, or the folder
    /// `vectors` beside it]
    #[arg(long, value_name = "PATH")]
    vectors: Vec<PathBuf>,
    /// Write the inputs and outputs as a vector into this CSV file, or of several runs into this
    /// folder
    #[arg(long, value_name = "PATH")]
    record: Option<PathBuf>,
    /// The seed of `rand`, `randi` and `unidrnd`, as for MATLAB's `rng`
    #[arg(long, default_value = "0")]
    seed: u32,
    /// Exit with 1 under these percentages, as in `decision=100,mcdc=90`. A bare number is for
    /// every metric
    #[arg(
        long,
        value_name = "METRIC=PERCENT",
        value_delimiter = ',',
        value_parser = thresholds::parse_for_model
    )]
    fail_under: Vec<thresholds::Threshold>,
    /// Also ask that each comparison meets its boundary from both sides
    #[arg(long)]
    boundary: bool,
    /// Also ask that each integer operation both saturates and fits
    #[arg(long)]
    saturation: bool,
    /// The form of MC/DC
    #[arg(long, default_value = "masking")]
    mcdc: flags::Mcdc,
    #[command(flatten)]
    destinations: Destinations,
}

#[derive(clap::Subcommand)]
pub enum Command {
    /// List a model's charts, and say which gca cannot run
    List(Choice),
    /// Simulate. Standard output is what the charts print
    Run(Runs),
    /// Simulate, and show decision, condition and MC/DC coverage
    Cover(Runs),
    /// Check the modelling guidelines
    Check {
        #[command(flatten)]
        choice: Choice,
        #[command(flatten)]
        destinations: Destinations,
    },
    /// Translate to Rust
    Translate {
        #[command(flatten)]
        choice: Choice,
        /// Write the code into this file [default: standard output]
        #[arg(long, value_name = "FILE")]
        out: Option<PathBuf>,
    },
}

impl Command {
    pub fn plan(&self) -> Plan {
        match self {
            Command::Run(arguments) | Command::Cover(arguments) => arguments.destinations.plan(&[]),
            Command::Check { destinations, .. } => destinations.plan(&[]),
            Command::List(_) | Command::Translate { .. } => Plan::default(),
        }
    }
}

pub fn run(command: &Command) -> Result<bool, Error> {
    match command {
        Command::List(choice) => list(choice).map(|()| true),
        Command::Run(arguments) => simulate(arguments, true),
        Command::Cover(arguments) => simulate(arguments, false),
        Command::Check { choice, destinations } => check(&choice.get().open()?, destinations),
        Command::Translate { choice, out } => {
            translate(&choice.get().open()?, out.as_ref()).map(|()| true)
        }
    }
}

fn warn(warnings: &[String]) {
    warnings
        .iter()
        .for_each(|warning| crate::console::print_aside(&format!("warning: {warning}\n")));
}

fn list(choice: &Choice) -> Result<(), Error> {
    let line = |entry: gca_charts::Entry| {
        format!(
            "{}\n    {}\n",
            entry.path,
            entry.summary.unwrap_or_else(|fault| format!("cannot run: {fault}"))
        )
    };
    crate::console::print(&printable(
        &choice.get().model()?.entries().into_iter().map(line).collect::<String>(),
    ))
}

fn check(subject: &Subject, destinations: &Destinations) -> Result<bool, Error> {
    let evidence = models::compliance(subject);
    let mut output = output_for(subject, Vec::new());
    let text = gca_reports::guidelines::terminal(&evidence.model);
    let passed = evidence.model.failures().is_empty();
    let written =
        output.json_and_html(destinations, false, &Report::Guidelines(Box::new(evidence)));
    crate::console::print(&(text + &output.written()))?;
    written.map(|()| passed)
}

fn translate(subject: &Subject, out: Option<&PathBuf>) -> Result<(), Error> {
    let code = gca_charts::translate(&subject.system)?;
    let failures =
        gca_charts::guidelines::check(&subject.system, &subject.stated.guidelines).failures();
    warn(&subject.system.warnings);
    warn(
        &failures
            .iter()
            .map(|failure| format!("the guideline {failure}; see `gca model check`"))
            .collect::<Vec<String>>(),
    );
    let Some(path) = out else { return crate::console::print(&code) };
    gca_base::writing::write(path, Content::Translation, &subject.system.files, |out| {
        out.write_all(code.as_bytes())
    })
    .map_err(|error| Error::system(format!("{}: cannot be written: {error}", path.display())))
}

/// It overwrites neither the model nor these files.
fn output_for(subject: &Subject, others: Vec<PathBuf>) -> Output {
    Output::new(
        subject
            .system
            .files
            .iter()
            .cloned()
            .chain(others.iter().flat_map(|path| path.canonicalize())),
    )
}

/// Where each of the runs with these names is recorded.
fn record_paths(record: &Path, names: &[&str]) -> Vec<PathBuf> {
    let stem = |name: &str| {
        let file = name.trim_end_matches('/').rsplit('/').next().unwrap_or_default();
        file.replace(".csv", "")
            .replace(|character: char| !character.is_alphanumeric() && character != '-', "_")
    };
    let path = |(index, name): (usize, &&str)| {
        let is_repeated = names.iter().filter(|other| stem(other) == stem(name)).count() > 1;
        let file = if is_repeated {
            format!("{}.{}.csv", stem(name), index + 1)
        } else {
            stem(name) + ".csv"
        };
        if names.len() == 1 && !record.is_dir() { record.to_owned() } else { record.join(file) }
    };
    names.iter().enumerate().map(path).collect()
}

/// Standard output is either what the charts print, or the coverage.
fn simulate(arguments: &Runs, is_printing: bool) -> Result<bool, Error> {
    let switches =
        [(Metric::Boundary, arguments.boundary), (Metric::Saturation, arguments.saturation)];
    let is_wanted = |&(metric, is_on): &(Metric, bool)| {
        is_on || arguments.fail_under.iter().any(|threshold| threshold.metric() == Some(metric))
    };
    let request = runs::Request {
        of_operations: switches.into_iter().filter(is_wanted).map(|(metric, _)| metric).collect(),
        steps: arguments.steps,
        vectors: arguments.vectors.clone(),
        records: arguments.record.is_some(),
        seed: arguments.seed,
        fail_under: arguments.fail_under.clone(),
        criterion: arguments.mcdc.get(),
        no_analysis: is_printing && arguments.fail_under.is_empty(),
    };
    let subject = arguments.choice.get().open()?;
    let print = |text: &str| if is_printing { crate::console::print(text) } else { Ok(()) };
    let runs::Outcome { evidence, inputs, recordings } =
        runs::evidence(&request, &subject, &print)?;
    let mut output = output_for(&subject, inputs);
    let names: Vec<&str> = evidence.model.runs.iter().map(|run| run.name.as_str()).collect();
    for (path, recording) in
        arguments.record.iter().flat_map(|record| record_paths(record, &names)).zip(recordings)
    {
        output.file("Recorded", &path, Content::Data, |out| out.write_all(&recording))?;
    }
    let failures = evidence.model.failures();
    let text = gca_reports::model::terminal(&evidence.model);
    if is_printing {
        warn(&evidence.model.warnings);
        failures
            .iter()
            .for_each(|failure| crate::console::print_aside(&format!("error: {failure}\n")));
    }
    let written = output.json_and_html(
        &arguments.destinations,
        false,
        &Report::ModelCoverage(Box::new(evidence)),
    );
    match is_printing {
        true => crate::console::print_aside(&output.written()),
        false => crate::console::print(&(text + &output.written()))?,
    }
    written.map(|()| failures.is_empty())
}
