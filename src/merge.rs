//! `gca merge`.

use crate::exports::OfFindings;
use crate::output::{Destinations, Output, read_evidence};
use gca_reports::merge::{Part, merge};
use gca_reports::{Evidence, Report};
use std::path::{Path, PathBuf};

#[derive(clap::Args)]
pub struct Arguments {
    /// JSON reports of `gca analyze`. FOLDER goes before the names of that report's files
    #[arg(value_name = "[FOLDER=]REPORT", required = true)]
    reports: Vec<String>,
    #[command(flatten)]
    destinations: Destinations,
    #[command(flatten)]
    exports: OfFindings,
}

fn split(argument: &str) -> (&str, &Path) {
    let (folder, file): (&str, &str) =
        argument.split_once('=').filter(|_| !Path::new(argument).is_file()).unwrap_or(("", argument));
    (folder.trim_start_matches("./").trim_end_matches('/'), Path::new(file))
}

fn read_part(argument: &str) -> Result<Part, String> {
    let (folder, path): (&str, &Path) = split(argument);
    match read_evidence(path)? {
        Report::Analysis(own) => {
            let name: String = if folder.is_empty() { path.display().to_string() } else { folder.to_owned() };
            Ok(Part { name, folder: folder.to_owned(), evidence: *own })
        }
        _ => Err(format!("{}: this is no report of `gca analyze`", path.display())),
    }
}

/// Tells whether every part has passed.
pub fn run(arguments: &Arguments) -> Result<bool, String> {
    let evidence: Evidence = merge(arguments.reports.iter().map(|own| read_part(own)).collect::<Result<_, _>>()?)?;
    let (text, passed): (String, bool) = (gca_reports::terminal(&evidence, crate::is_coloured()), evidence.passed);
    let (report, base): (Report, PathBuf) =
        (Report::Analysis(Box::new(evidence)), crate::evidence::base_of(Path::new(".")));
    let mut output: Output = Output::new(arguments.reports.iter().flat_map(|own| split(own).1.canonicalize()));
    let is_elsewhere: bool = arguments.exports.write(&mut output, &report, &base)?;
    output.json_and_html(&arguments.destinations, is_elsewhere, &report)?;
    crate::print(&(text + &output.written())).map(|()| passed)
}
