//! `gca gate`.

use crate::exports::OfGate;
use crate::flags;
use crate::output::{Destinations, Output, Plan};
use gca_base::Error;
use gca_evidence::Report;
use std::path::PathBuf;

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    input: flags::Configured,
    #[command(flatten)]
    destinations: Destinations,
    #[command(flatten)]
    exports: OfGate,
    #[command(flatten)]
    vectors: flags::Vectors,
    /// Also compare the outputs that a target has recorded, in this file or folder. Each table is
    /// named as its vector
    #[arg(long, value_name = "PATH")]
    recorded: Vec<PathBuf>,
    /// Also prove that the code gives the model's outputs for all inputs, prove the requirements,
    /// and let the solver refute uncovered branches
    #[arg(long)]
    prove: bool,
    #[command(flatten)]
    limits: flags::Limits,
    /// Neither prove branches unreachable nor list alarms
    #[arg(long)]
    no_analysis: bool,
    /// Keep the copy and its builds in this folder [default: a temporary folder]
    #[arg(long, value_name = "FOLDER")]
    work: Option<PathBuf>,
}

impl Arguments {
    pub fn plan(&self) -> Plan {
        self.destinations.plan(&self.exports.paths())
    }
}

/// Tells whether every difference is accounted for.
pub fn run(arguments: &Arguments) -> Result<bool, Error> {
    let request = gca_gate::Request {
        source: arguments.input.source.get(),
        vectors: arguments.vectors.get(),
        recorded: arguments.recorded.clone(),
        prove: arguments.prove,
        limits: arguments.limits.get(),
        no_analysis: arguments.no_analysis,
        work: arguments.work.clone(),
    };
    let (evidence, inputs) = gca_gate::run(&request, &arguments.input.config()?)?;
    let text = gca_reports::gate::terminal(&evidence);
    let passed = evidence.gate.passed;
    let report = Report::Gate(Box::new(evidence));
    Output::new(inputs).deliver(&text, &arguments.destinations, &report, |output| {
        arguments.exports.write(output, &report)
    })?;
    Ok(passed)
}
