//! Reads earlier reports.

use gca_base::Error;
use gca_evidence::Report;
use std::path::Path;

/// A JSON report of any command.
pub fn read_report(path: &Path) -> Result<serde_json::Value, Error> {
    let text = gca_base::read_text(path)?;
    let report: serde_json::Value = serde_json::from_str(&text).map_err(|error| {
        Error::input(format!("{}: not a JSON report of gca: {error}", path.display()))
    })?;
    match report["format"].as_u64().filter(|_| report["checks"].is_array()) {
        Some(format) if format == u64::from(gca_evidence::REPORT_FORMAT) => Ok(report),
        Some(format) => Err(Error::input(format!(
            "{}: this gca does not read reports of format {format}",
            path.display()
        ))),
        None => Err(Error::input(format!("{}: not a JSON report of gca", path.display()))),
    }
}

/// The same, whole.
pub fn read_evidence(path: &Path) -> Result<Report, Error> {
    Report::read(read_report(path)?).map_err(|error| {
        Error::input(format!("{}: this report is damaged: {error}", path.display()))
    })
}

/// What this run has read from tables so far. Files are named from `base`.
pub fn files_read(base: &Path) -> Vec<gca_evidence::FileRead> {
    let accounts = gca_base::table::accounts(base).into_iter();
    accounts.map(|(path, notes)| gca_evidence::FileRead { path, notes }).collect()
}
