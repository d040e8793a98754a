//! `gca cover`.

use crate::exports::OfCoverage;
use crate::flags;
use crate::output::{Destinations, Output, Plan};
use gca_base::Error;
use gca_base::paths::base_of;
use gca_base::writing::Content;
use gca_evidence::Report;
use gca_verify::cover::{self, thresholds};
use std::ffi::OsString;
use std::path::PathBuf;

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    input: flags::Configured,
    #[command(flatten)]
    destinations: Destinations,
    #[command(flatten)]
    exports: OfCoverage,
    /// Exit with 1 under these percentages, as in `branch=100,mcdc=90`. A bare number is for every
    /// metric
    #[arg(
        long,
        value_name = "METRIC=PERCENT",
        value_delimiter = ',',
        value_parser = thresholds::parse
    )]
    fail_under: Vec<thresholds::Threshold>,
    /// The form of MC/DC
    #[arg(long, default_value = "masking")]
    mcdc: flags::Mcdc,
    #[command(flatten)]
    probes: flags::Probes,
    #[command(flatten)]
    vectors: flags::Vectors,
    /// Run the code's own tests, even if there are vectors or saved counts
    #[arg(long)]
    tests: bool,
    /// Add the counts that a target has dumped, or that `--save-counts` has written. By itself, it
    /// runs nothing
    #[arg(long, value_name = "FILE")]
    counts: Vec<PathBuf>,
    /// Save the counts here, for a later `--counts`
    #[arg(long, value_name = "FILE")]
    save_counts: Option<PathBuf>,
    /// Do not look for proofs that what is uncovered is unreachable
    #[arg(long)]
    no_analysis: bool,
    /// For those proofs, as for `gca analyze` [default: 2, or 1 if much is uncovered]
    #[arg(long, value_name = "LEVEL", value_parser = clap::value_parser!(u8).range(0..=3))]
    precision: Option<u8>,
    /// Keep the copy and its build in this folder, so that the next run builds less [default: a
    /// temporary folder]
    #[arg(long, value_name = "FOLDER")]
    work: Option<PathBuf>,
    /// Run this in the copy, instead of the vectors or the tests
    #[arg(last = true, value_name = "COMMAND")]
    command: Vec<OsString>,
}

impl Arguments {
    pub fn plan(&self) -> Plan {
        self.destinations.plan(&self.exports.paths())
    }
}

/// Tells whether every run has passed and every threshold is met.
pub fn run(arguments: &Arguments) -> Result<bool, Error> {
    let request = cover::Request {
        source: arguments.input.source.get(),
        fail_under: arguments.fail_under.clone(),
        criterion: arguments.mcdc.get(),
        probes: arguments.probes.get(),
        vectors: arguments.vectors.get(),
        adds_vectors: false,
        tests: arguments.tests,
        command: arguments.command.clone(),
        counts: arguments.counts.clone(),
        saves_counts: arguments.save_counts.is_some(),
        no_analysis: arguments.no_analysis,
        precision: arguments.precision,
        work: arguments.work.clone(),
    };
    let cover::Outcome { evidence, inputs, saved_counts } =
        cover::evidence(&request, &arguments.input.config()?)?;
    let mut output = Output::new(inputs);
    if let Some((path, counts)) = arguments.save_counts.as_ref().zip(saved_counts) {
        output.file("Counts", path, Content::Data, |out| out.write_all(&counts))?;
    }
    let text = gca_reports::coverage::terminal(&evidence);
    let passed = evidence.coverage.failures().is_empty();
    let report = Report::Coverage(Box::new(evidence));
    let base = base_of(&request.source.path);
    output.deliver(&text, &arguments.destinations, &report, |output| {
        arguments.exports.write(output, &report, &base)
    })?;
    Ok(passed)
}
