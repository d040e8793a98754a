//! `gca merge`.

use crate::currency::{Currency, Sources, folders_under};
use crate::digest::sha256;
use crate::exports::OfFindings;
use crate::output::{Destinations, Output, Plan, read_evidence};
use gca_reports::audit::Input;
use gca_reports::merge::{Part, merge};
use gca_reports::{Evidence, Report};
use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

#[derive(clap::Args)]
pub struct Arguments {
    /// JSON reports of `gca analyze`. FOLDER goes before the names of that report's files
    #[arg(value_name = "[FOLDER=]REPORT", required = true)]
    reports: Vec<String>,
    /// Refuse the parts unless together they have every `.rs` file under this folder. Each FOLDER then starts from it
    #[arg(long, value_name = "FOLDER")]
    whole: Option<PathBuf>,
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

impl Arguments {
    pub fn plan(&self) -> Plan {
        self.destinations.plan(&self.exports.paths()).reading(self.reports.iter().map(|argument| split(argument).1))
    }
}

/// The folder that a part is of, if its code is here.
fn home_of(part: &Part, top: &Path) -> Result<Option<PathBuf>, String> {
    let sources = Sources::new(part.evidence.sources.iter().map(|source| (source.path.as_str(), source.text)));
    let currency = match sources.at(&top.join(&part.folder)) {
        Currency::Absent => sources.among(folders_under(top).map(|folder| folder.join(&part.folder))),
        stated => stated,
    };
    match currency {
        Currency::Same(folder) => {
            // gca may have made the lock file on the machine of that part.
            let is_changed = |input: &&Input| {
                std::fs::read(folder.join(&input.path))
                    .map_or(!input.path.ends_with("Cargo.lock"), |now| sha256(now) != input.sha256)
            };
            match part.evidence.rests_on.iter().find(is_changed) {
                Some(input) => Err(format!(
                    "{}: its {} has changed since this report was made, or is gone; analyse it again",
                    part.name, input.path
                )),
                None => Ok(Some(folder)),
            }
        }
        Currency::Absent => Ok(None),
        Currency::Changed(file) => Err(format!(
            "{}: {} has changed since this report was made; analyse it again, or say where the part lies, as in `FOLDER=REPORT`",
            part.name,
            file.strip_prefix(".").unwrap_or(&file).display()
        )),
    }
}

/// Those that an analysis of the whole could report, which a package's tests and scripts are not.
fn rust_files(whole: &Path) -> Vec<PathBuf> {
    let is_support = |file: &Path| {
        let is_named =
            |path: &&Path| ["benches", "build.rs", "examples", "tests"].iter().any(|name| path.ends_with(name));
        file.ancestors()
            .filter(is_named)
            .any(|path| path.starts_with(whole) && path.with_file_name("Cargo.toml").is_file())
    };
    let entries = folders_under(whole).flat_map(std::fs::read_dir).flatten().flatten().map(|entry| entry.path());
    let is_rust = |path: &PathBuf| {
        path.is_file() && path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("rs"))
    };
    entries.filter(is_rust).filter(|file| !is_support(file)).collect()
}

/// Gives a warning for each part whose code is not here to compare.
fn check_parts(parts: &[Part], whole: Option<&Path>) -> Result<Vec<String>, String> {
    if let Some(whole) = whole.filter(|whole| !whole.is_dir()) {
        return Err(format!("{}: `--whole` takes the folder that holds all parts", whole.display()));
    }
    let mut warnings = Vec::new();
    let mut covered = BTreeSet::new();
    for part in parts {
        match home_of(part, whole.unwrap_or(Path::new(".")))? {
            Some(home) => {
                let names = part.evidence.files.iter().chain(&part.evidence.unused_files);
                covered.extend(names.flat_map(|name| home.join(name).canonicalize()));
            }
            None if whole.is_some() => return Err(format!("{}: its files are not in the whole", part.name)),
            None => warnings
                .push(format!("{}: its code is not here, so gca cannot tell whether that has changed", part.name)),
        }
    }
    let mut missing: Vec<PathBuf> = whole.map(rust_files).unwrap_or_default();
    missing.retain(|file| !file.canonicalize().is_ok_and(|real| covered.contains(&real)));
    missing.sort();
    match crate::spelling::quoted(missing.iter().map(|file| file.display().to_string()), ", ") {
        names if names.is_empty() => Ok(warnings),
        names => Err(format!("a part is missing, as no report has {names}")),
    }
}

/// Tells whether every part has passed.
pub fn run(arguments: &Arguments) -> Result<bool, String> {
    let parts: Vec<Part> = arguments.reports.iter().map(|argument| read_part(argument)).collect::<Result<_, _>>()?;
    let checked = check_parts(&parts, arguments.whole.as_deref());
    let mut evidence: Evidence = merge(parts)?;
    evidence.warnings.extend(checked?);
    let (text, passed): (String, bool) = (gca_reports::terminal(&evidence, crate::is_coloured()), evidence.passed);
    let (report, base): (Report, PathBuf) =
        (Report::Analysis(Box::new(evidence)), crate::evidence::base_of(Path::new(".")));
    let mut output: Output = Output::new(arguments.reports.iter().flat_map(|own| split(own).1.canonicalize()));
    let is_elsewhere: bool = arguments.exports.write(&mut output, &report, &base)?;
    output.json_and_html(&arguments.destinations, is_elsewhere, &report)?;
    crate::print(&(text + &output.written())).map(|()| passed)
}
