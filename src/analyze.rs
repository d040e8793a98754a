//! `gca analyze`.

use crate::exports::OfFindings;
use crate::flags;
use crate::output::{Destinations, Output, Plan};
use gca_base::Error;
use gca_base::paths::base_of;
use gca_evidence::Report;
use gca_project::cache::Folder;
use gca_project::reports::read_evidence;
use gca_verify::analyze;
use std::path::PathBuf;

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    input: flags::Configured,
    #[command(flatten)]
    destinations: Destinations,
    #[command(flatten)]
    exports: OfFindings,
    #[command(flatten)]
    settings: flags::Settings,
    /// Tell new, changed and fixed findings by this earlier JSON report
    #[arg(long, value_name = "FILE")]
    baseline: Option<PathBuf>,
    /// Judge the coverage objectives by this JSON report of `gca cover`
    #[arg(long, value_name = "FILE")]
    coverage: Option<PathBuf>,
    /// Keep results in this folder, and reuse those of files and components that have not changed
    #[arg(long, value_name = "FOLDER")]
    cache: Option<PathBuf>,
    /// What makes the exit status 1
    #[arg(long, default_value = "open", requires_if("new", "baseline"))]
    fail_on: FailOn,
    /// `json` prints one line for each finding, as rustc does
    #[arg(long, value_name = "FORMAT", default_value = "human", value_parser = ["human", "json"])]
    message_format: String,
}

impl Arguments {
    pub fn plan(&self) -> Plan {
        let exports: Vec<PathBuf> = self.exports.paths().into_iter().map(PathBuf::from).collect();
        let plan = self
            .destinations
            .plan_with(!exports.is_empty() || self.message_format == "json", exports);
        plan.with_baseline(self.baseline.as_deref()).reading(self.coverage.as_deref())
    }
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum FailOn {
    /// An alarm or a mandatory rule's finding without a review that holds, or an objective that is
    /// not met
    Open,
    /// The same, but no finding that the baseline has unchanged, unless it is to be fixed
    New,
    /// Only an objective that is not met
    Objectives,
}

/// Tells whether the code passes.
pub fn run(arguments: &Arguments) -> Result<bool, Error> {
    let source = arguments.input.source.get();
    let config = arguments.input.config()?;
    let baseline = arguments.baseline.as_deref().map(read_evidence).transpose()?;
    let measured = arguments.coverage.as_deref().map(read_evidence).transpose()?;
    let cache = arguments.cache.as_deref().map(Folder::open).transpose()?;
    let (mut evidence, inputs) = analyze::evidence(
        &source,
        &config,
        &arguments.settings.get(),
        cache.as_ref().map(|folder| folder as _),
    )?;
    if let Some((path, report)) = arguments.baseline.as_ref().zip(baseline) {
        let earlier = report.analysis().ok_or_else(|| {
            Error::input(format!("{}: this is no report of `gca analyze`", path.display()))
        })?;
        gca_review::compare_with(&mut evidence, earlier);
    }
    let fail_on = match arguments.fail_on {
        FailOn::Open => analyze::FailOn::Open,
        FailOn::New => analyze::FailOn::New,
        FailOn::Objectives => analyze::FailOn::Objectives,
    };
    analyze::conclude(
        &mut evidence,
        &config,
        measured.as_ref().and_then(Report::coverage),
        fail_on,
    )?;
    let base = base_of(&source.path);
    let passed = evidence.passed;
    let is_for_editor = arguments.message_format == "json";
    let text = match is_for_editor {
        true => gca_reports::exchange::diagnostics(&evidence, &crate::exports::way_to(&base)),
        false => gca_reports::terminal(&evidence, crate::console::is_coloured()),
    };
    let report = Report::Analysis(Box::new(evidence));
    let mut output = Output::new(inputs);
    let written = (arguments.exports.write(&mut output, &report, &base)).and_then(|is_elsewhere| {
        output.json_and_html(&arguments.destinations, is_elsewhere || is_for_editor, &report)
    });
    crate::console::print(&if is_for_editor { text } else { text + &output.written() })?;
    written.map(|()| passed)
}
