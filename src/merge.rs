//! `gca merge`.

use crate::exports::OfFindings;
use crate::output::{Destinations, Output, Plan};
use gca_base::Error;
use gca_evidence::merge::{Part, merge};
use gca_evidence::{Evidence, Report};
use gca_project::reports::read_evidence;
use std::path::{Path, PathBuf};

#[derive(clap::Args)]
pub struct Arguments {
    /// JSON reports of `gca analyze`. FOLDER goes before the names of that report's files
    #[arg(value_name = "[FOLDER=]REPORT", required = true)]
    reports: Vec<String>,
    /// Refuse the parts unless together they have every `.rs` file under this folder. Each FOLDER
    /// then starts from it
    #[arg(long, value_name = "FOLDER")]
    whole: Option<PathBuf>,
    #[command(flatten)]
    destinations: Destinations,
    #[command(flatten)]
    exports: OfFindings,
}

fn split(argument: &str) -> (&str, &Path) {
    let (folder, file) = argument
        .split_once('=')
        .filter(|_| !Path::new(argument).is_file())
        .unwrap_or(("", argument));
    (folder.trim_start_matches("./").trim_end_matches('/'), Path::new(file))
}

fn read_part(argument: &str) -> Result<Part, Error> {
    let (folder, path) = split(argument);
    match read_evidence(path)? {
        Report::Analysis(evidence) => {
            let name =
                if folder.is_empty() { path.display().to_string() } else { folder.to_owned() };
            Ok(Part { name, folder: folder.to_owned(), evidence: *evidence })
        }
        _ => Err(Error::input(format!("{}: this is no report of `gca analyze`", path.display()))),
    }
}

impl Arguments {
    pub fn plan(&self) -> Plan {
        self.destinations
            .plan(&self.exports.paths())
            .reading(self.reports.iter().map(|argument| split(argument).1))
    }
}

/// Tells whether every part has passed.
pub fn run(arguments: &Arguments) -> Result<bool, Error> {
    let parts: Vec<Part> =
        arguments.reports.iter().map(|argument| read_part(argument)).collect::<Result<_, _>>()?;
    let checked = gca_verify::parts::check(&parts, arguments.whole.as_deref());
    let mut evidence: Evidence = merge(parts)?;
    evidence.warnings.extend(checked?);
    let text: String = gca_reports::terminal(&evidence, crate::console::is_coloured());
    let passed: bool = evidence.passed;
    let report: Report = Report::Analysis(Box::new(evidence));
    let base: PathBuf = gca_base::paths::base_of(Path::new("."));
    let mut output: Output =
        Output::new(arguments.reports.iter().flat_map(|report| split(report).1.canonicalize()));
    let is_elsewhere: bool = arguments.exports.write(&mut output, &report, &base)?;
    output.json_and_html(&arguments.destinations, is_elsewhere, &report)?;
    crate::console::print(&(text + &output.written())).map(|()| passed)
}
