//! `gca model`.

mod runs;
mod subject;

use crate::config::Config;
use crate::output::{Content, Destinations, Output, Plan};
use gca_reports::guidelines::{self, Compliance};
use gca_reports::model::{Coverage, Evidence};
use gca_reports::{Report, printable};
use std::path::{Path, PathBuf};
use subject::{Choice, Subject};

#[derive(clap::Subcommand)]
pub enum Command {
    /// List a model's charts, and say which gca cannot run
    List(Choice),
    /// Simulate. Standard output is what the charts print
    Run(runs::Arguments),
    /// Simulate, and show decision, condition and MC/DC coverage
    Cover(runs::Arguments),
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
            Command::Run(arguments) | Command::Cover(arguments) => arguments.plan(),
            Command::Check { destinations, .. } => destinations.plan(&[]),
            Command::List(_) | Command::Translate { .. } => Plan::default(),
        }
    }
}

pub fn run(command: &Command) -> Result<bool, String> {
    match command {
        Command::List(choice) => list(choice).map(|()| true),
        Command::Run(arguments) => runs::run(arguments, true),
        Command::Cover(arguments) => runs::run(arguments, false),
        Command::Check { choice, destinations } => check(&choice.open()?, destinations),
        Command::Translate { choice, out } => translate(&choice.open()?, out.as_ref()).map(|()| true),
    }
}

fn warn(warnings: &[String]) {
    warnings.iter().for_each(|warning| crate::print_aside(&format!("warning: {warning}\n")));
}

fn list(choice: &Choice) -> Result<(), String> {
    let line = |entry: gca_model::Entry| {
        format!("{}\n    {}\n", entry.path, entry.summary.unwrap_or_else(|fault| format!("cannot run: {fault}")))
    };
    crate::print(&printable(&choice.model()?.entries().into_iter().map(line).collect::<String>()))
}

fn compliance(subject: &Subject) -> Evidence<Compliance> {
    let assumptions: [&str; 2] = [
        "Parameters have the values that the model and its data files give them.",
        "Two guards overlap if they hold together for any values of the data, whether or not the chart can reach those.",
    ];
    subject.evidence(
        assumptions.map(str::to_owned).into(),
        gca_model::guidelines::check(&subject.system, &subject.stated.deviations),
    )
}

/// Of the configured model. `base` is the folder that paths are named from.
pub fn guidelines_of(config: &Config, base: &Path) -> Result<Evidence<Compliance>, String> {
    Subject::configured(config, base).map(|own| compliance(&own))
}

/// Likewise, by its vectors.
pub fn coverage_of(config: &Config, base: &Path) -> Result<Evidence<Coverage>, String> {
    runs::evidence(&runs::Arguments::default(), &Subject::configured(config, base)?, false).map(|own| own.0)
}

fn check(subject: &Subject, destinations: &Destinations) -> Result<bool, String> {
    let (evidence, mut output): (Evidence<Compliance>, Output) = (compliance(subject), subject.output([]));
    let (text, passed): (String, bool) = (guidelines::terminal(&evidence.model), evidence.model.failures().is_empty());
    let written = output.json_and_html(destinations, false, &Report::Guidelines(Box::new(evidence)));
    crate::print(&(text + &output.written()))?;
    written.map(|()| passed)
}

fn translate(subject: &Subject, out: Option<&PathBuf>) -> Result<(), String> {
    let code: String = gca_model::translate(&subject.system).map_err(|fault| fault.to_string())?;
    let failures: Vec<String> = gca_model::guidelines::check(&subject.system, &subject.stated.deviations).failures();
    warn(&subject.system.warnings);
    warn(
        &failures
            .iter()
            .map(|failure| format!("the guideline {failure}; see `gca model check`"))
            .collect::<Vec<String>>(),
    );
    let Some(path) = out else { return crate::print(&code) };
    crate::output::write(path, Content::Translation, &subject.system.files, |out| out.write_all(code.as_bytes()))
        .map_err(|error| format!("{}: cannot be written: {error}", path.display()))
}
