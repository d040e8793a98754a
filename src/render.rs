//! `gca render`: any report again, from its JSON alone.

use crate::exports::{OfCoverage, OfFindings, OfGate};
use crate::output::{Destinations, Output, Plan};
use gca_base::Error;
use gca_project::reports::read_evidence;
use std::path::PathBuf;

#[derive(clap::Args)]
pub struct Arguments {
    /// The JSON report of any command
    #[arg(default_value = crate::output::DEFAULT_JSON)]
    report: PathBuf,
    #[command(flatten)]
    destinations: Destinations,
    /// Write an audit or a validation record as a PDF here
    #[arg(long, value_name = "FILE")]
    pdf: Option<PathBuf>,
    #[command(flatten)]
    findings: OfFindings,
    #[command(flatten)]
    coverage: OfCoverage,
    #[command(flatten)]
    gate: OfGate,
    /// The PATH that the report is of, for formats that lead to the source
    #[arg(long, value_name = "PATH", default_value = ".")]
    source: PathBuf,
    /// Print the JSON Schema of all reports instead
    #[arg(long, exclusive = true)]
    schema: bool,
}

impl Arguments {
    pub fn plan(&self) -> Plan {
        let exports = [
            self.findings.paths(),
            self.coverage.paths(),
            self.gate.paths(),
            Vec::from_iter(self.pdf.as_deref()),
        ];
        let exports: Vec<PathBuf> = exports.concat().into_iter().map(PathBuf::from).collect();
        let plan = match exports.is_empty() && !self.destinations.are_stated() {
            _ if self.schema => Plan::default(),
            true => Destinations::only_html().plan(&[]),
            false => self.destinations.plan_with(true, exports),
        };
        plan.reading([self.report.as_path()])
    }
}

pub fn run(arguments: &Arguments) -> Result<(), Error> {
    if arguments.schema {
        return crate::console::print(&format!("{:#}\n", gca_evidence::schema()));
    }
    let report = read_evidence(&arguments.report)?;
    let base = gca_base::paths::base_of(&arguments.source);
    let mut output = Output::new(arguments.report.canonicalize());
    arguments.pdf.iter().try_for_each(|path| output.pdf(path, &report))?;
    let is_elsewhere = arguments.pdf.is_some()
        | arguments.findings.write(&mut output, &report, &base)?
        | arguments.coverage.write(&mut output, &report, &base)?
        | arguments.gate.write(&mut output, &report)?;
    let usual = Destinations::only_html();
    output.json_and_html(
        if is_elsewhere || arguments.destinations.are_stated() {
            &arguments.destinations
        } else {
            &usual
        },
        true,
        &report,
    )?;
    crate::console::print(&output.written())
}
