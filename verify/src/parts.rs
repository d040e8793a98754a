//! Holds the reports of parts to the code that they are of, before they are merged.

use gca_base::Error;
use gca_base::digest::sha256;
use gca_evidence::audit::Input;
use gca_evidence::merge::Part;
use gca_project::config::Config;
use gca_project::freshness::{Freshness, Sources, folders_under};
use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

/// The folder that a part is of, if its code is here.
fn home_of(part: &Part, top: &Path) -> Result<Option<PathBuf>, Error> {
    let sources = Sources::new(
        part.evidence.sources.iter().map(|source| (source.path.as_str(), source.text)),
    );
    let freshness = match sources.at(&top.join(&part.folder)) {
        Freshness::Absent => {
            sources.among(folders_under(top).map(|folder| folder.join(&part.folder)))
        }
        stated => stated,
    };
    match freshness {
        Freshness::Same(folder) => {
            // gca may have made the lock file on the machine of that part.
            let is_changed = |input: &&Input| {
                std::fs::read(folder.join(&input.path))
                    .map_or(!input.path.ends_with("Cargo.lock"), |now| sha256(now) != input.sha256)
            };
            if let Some(settings) =
                Config::find(&folder)?.path().filter(|_| part.evidence.configuration.is_none())
            {
                return Err(Error::input(format!(
                    "{}: it was made without {}; analyse it again",
                    part.name,
                    settings.display()
                )));
            }
            match part.evidence.rests_on.iter().find(is_changed) {
                Some(input) => Err(Error::input(format!(
                    "{}: its {} has changed since this report was made, or is gone; \
                     analyse it again",
                    part.name, input.path
                ))),
                None => Ok(Some(folder)),
            }
        }
        Freshness::Absent => Ok(None),
        Freshness::Changed(file) => Err(Error::input(format!(
            "{}: {} has changed since this report was made; analyse it again, or say \
             where the part lies, as in `FOLDER=REPORT`",
            part.name,
            file.strip_prefix(".").unwrap_or(&file).display()
        ))),
    }
}

/// Those that an analysis of the whole could report, which a package's tests and scripts are not.
fn rust_files(whole: &Path) -> Vec<PathBuf> {
    let is_support = |file: &Path| {
        let is_named = |path: &&Path| {
            ["benches", "build.rs", "examples", "tests"].iter().any(|name| path.ends_with(name))
        };
        file.ancestors()
            .filter(is_named)
            .any(|path| path.starts_with(whole) && path.with_file_name("Cargo.toml").is_file())
    };
    let entries = folders_under(whole)
        .flat_map(std::fs::read_dir)
        .flatten()
        .flatten()
        .map(|entry| entry.path());
    let is_rust = |path: &PathBuf| {
        path.is_file()
            && path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("rs"))
    };
    entries.filter(is_rust).filter(|file| !is_support(file)).collect()
}

/// Gives a warning for each part whose code is not here to compare.
pub fn check(parts: &[Part], whole: Option<&Path>) -> Result<Vec<String>, Error> {
    if let Some(whole) = whole.filter(|whole| !whole.is_dir()) {
        return Err(Error::input(format!(
            "{}: `--whole` takes the folder that holds all parts",
            whole.display()
        )));
    }
    let mut warnings = Vec::new();
    let mut covered = BTreeSet::new();
    for part in parts {
        match home_of(part, whole.unwrap_or(Path::new(".")))? {
            Some(home) => {
                let names = part.evidence.files.iter().chain(&part.evidence.unused_files);
                covered.extend(names.flat_map(|name| home.join(name).canonicalize()));
            }
            None if whole.is_some() => {
                return Err(Error::input(format!("{}: its files are not in the whole", part.name)));
            }
            None => warnings.push(format!(
                "{}: its code is not here, so gca cannot tell whether that has changed",
                part.name
            )),
        }
    }
    let mut missing = whole.map(rust_files).unwrap_or_default();
    missing.retain(|file| !file.canonicalize().is_ok_and(|real| covered.contains(&real)));
    missing.sort();
    match gca_base::spelling::quoted(missing.iter().map(|file| file.display().to_string()), ", ") {
        names if names.is_empty() => Ok(warnings),
        names => Err(Error::input(format!("a part is missing, as no report has {names}"))),
    }
}
