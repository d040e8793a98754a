//! `gca prove`.

use crate::flags;
use crate::output::{Destinations, Output, Plan};
use gca_base::Error;
use gca_evidence::Report;
use gca_verify::prove;
use std::path::PathBuf;

#[derive(clap::Args)]
#[command(mut_arg("path", |path| path.help("The code as for `gca analyze`, or an .slx, .mdl or \
 .chart file")))]
pub struct Arguments {
    #[command(flatten)]
    input: flags::Configured,
    /// Read the scenarios from this file [default: as in gca.toml, or requirements.feature beside
    /// it]
    #[arg(long, value_name = "FILE")]
    requirements: Option<PathBuf>,
    /// Prove only the scenarios with these ids, separated by commas
    #[arg(long, value_name = "IDS", value_delimiter = ',')]
    only: Vec<String>,
    /// Prove them of the model that gca.toml names, and not of the code
    #[arg(long)]
    model: bool,
    /// Take the chart with this path, or the system with this name
    #[arg(long, value_name = "PATH")]
    chart: Option<String>,
    /// Let the chart in this file make the inputs [default: as in gca.toml, or else any inputs]
    #[arg(long, value_name = "FILE")]
    environment: Option<PathBuf>,
    #[command(flatten)]
    limits: flags::Limits,
    #[command(flatten)]
    vectors: flags::Vectors,
    #[command(flatten)]
    destinations: Destinations,
}

impl Arguments {
    pub fn plan(&self) -> Plan {
        self.destinations.plan(&[])
    }
}

/// Tells whether every requirement is proven.
pub fn run(arguments: &Arguments) -> Result<bool, Error> {
    let request = prove::Request {
        source: arguments.input.source.get(),
        requirements: arguments.requirements.clone(),
        only: arguments.only.clone(),
        model: arguments.model,
        chart: arguments.chart.clone(),
        environment: arguments.environment.clone(),
        limits: arguments.limits.get(),
        vectors: arguments.vectors.get(),
        work: None,
    };
    let (evidence, inputs) = prove::evidence(&request, &arguments.input.config()?)?;
    let text = gca_reports::proofs::terminal(&evidence);
    let passed = evidence.proofs.passed;
    Output::new(inputs).deliver(
        &text,
        &arguments.destinations,
        &Report::Proofs(Box::new(evidence)),
        |_| Ok(false),
    )?;
    Ok(passed)
}
