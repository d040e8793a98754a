//! `gca testgen`.

use crate::flags;
use crate::output::{Destinations, Output, Plan};
use gca_base::Error;
use gca_evidence::Report;
use gca_verify::testgen;
use std::path::PathBuf;

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    input: flags::Configured,
    /// Write the new vectors into this folder [default: `generated` in the folder of the vectors]
    #[arg(long, value_name = "FOLDER")]
    out: Option<PathBuf>,
    /// The form of MC/DC
    #[arg(long, default_value = "masking")]
    mcdc: flags::Mcdc,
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

/// Tells whether every branch and every condition's effect is now covered or refuted.
pub fn run(arguments: &Arguments) -> Result<bool, Error> {
    let request = testgen::Request {
        source: arguments.input.source.get(),
        out: arguments.out.clone(),
        criterion: arguments.mcdc.get(),
        limits: arguments.limits.get(),
        vectors: arguments.vectors.get(),
    };
    let testgen::Outcome { evidence, passed, inputs, written } =
        testgen::run(&request, &arguments.input.config()?)?;
    let mut output = Output::new(inputs);
    written.iter().for_each(|path| output.mention("Vector", path));
    let text = gca_reports::coverage::terminal(&evidence);
    output.deliver(
        &text,
        &arguments.destinations,
        &Report::Coverage(Box::new(evidence)),
        |_| Ok(false),
    )?;
    Ok(passed)
}
