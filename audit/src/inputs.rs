//! The files that an audit rests on, and what has changed in them since.

use super::Request;
use gca_base::digest::sha256;
use gca_base::ledger::Ledger;
use gca_base::paths::relative;
use gca_base::{Error, read_bytes};
use gca_evidence::Report;
use gca_evidence::audit::{Audit, Input};
use gca_project::config::Config;
use gca_project::source::Source;
use gca_review::ReviewFile;
use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

/// Cargo reads these beside a manifest, where gca may not.
const OF_PACKAGES: [&str; 6] = [
    ".cargo/config",
    ".cargo/config.toml",
    "Cargo.lock",
    "build.rs",
    "rust-toolchain",
    "rust-toolchain.toml",
];

/// Adds what only Cargo reads, and what a part would read that has not run.
pub fn complete(mut ledger: Ledger, config: &Config) -> Ledger {
    let tables = config.tables();
    // One at a time, so that a missing folder hides no other.
    let of_tables = tables.chunks(1).flat_map(gca_harness::vectors::files_at).flatten();
    let mut more: BTreeSet<PathBuf> = of_tables
        .chain(config.saved_counts().into_iter().flatten())
        .chain(config.feature_file())
        .collect();
    for manifest in ledger.keys().filter(|path| path.ends_with("Cargo.toml")) {
        more.extend(OF_PACKAGES.map(|name| manifest.with_file_name(name)));
        if config.audit().tests {
            gca_harness::copy::list(&manifest.with_file_name("tests"), &mut more);
        }
    }
    let ((), mut added) =
        gca_base::ledger::watch(|| more.iter().for_each(|path| _ = read_bytes(path)));
    added.append(&mut ledger);
    added
}

/// Downloaded and generated files lie elsewhere on each machine. The lock file and the build
/// scripts stand for them.
pub fn drop_derived(ledger: &mut Ledger, source: &Source, config: &Config) {
    let folders =
        gca_frontend::derived_folders(&source.path, &source.options(config)).unwrap_or_default();
    ledger.retain(|path, _| !folders.iter().any(|folder| path.starts_with(folder)));
}

/// Named from `base`, in order.
pub fn list(ledger: &Ledger, base: &Path) -> Result<Vec<Input>, Error> {
    let input = |(path, contents): (&PathBuf, &BTreeSet<Vec<u8>>)| match std::fs::read(path) {
        Ok(now) if contents.iter().all(|content| *content == now) => {
            Ok(Input { path: relative(path, base), sha256: sha256(now) })
        }
        _ => Err(Error::input(format!(
            "{}: this file changed during the audit, so there is no report",
            path.display()
        ))),
    };
    let mut all: Vec<Input> = ledger.iter().map(input).collect::<Result<_, _>>()?;
    all.sort_by(|first, second| first.path.cmp(&second.path));
    Ok(all)
}

pub fn digest(inputs: &[Input]) -> String {
    sha256(
        inputs
            .iter()
            .map(|input| format!("{}  {}\n", input.sha256, input.path))
            .collect::<String>(),
    )
}

/// What an audit would read now, as far as that can be found without running it.
fn present(request: &Request, config: &Config) -> Ledger {
    let source = &request.source;
    let ((), mut ledger) = gca_base::ledger::watch(|| {
        _ = (
            request.read_config(),
            ReviewFile::read(config, &source.path),
            source.load(&source.options(config)),
        );
        _ = config.model().map(|stated| stated.map(|model| model.open()));
    });
    drop_derived(&mut ledger, source, config);
    complete(ledger, config)
}

pub struct Verification {
    pub audit: Box<Audit>,
    /// Each input that is `changed`, `missing` or `added` since, with that word.
    pub changes: Vec<(&'static str, String)>,
}

/// `path` is that of an earlier report.
pub fn verify(request: &Request, path: &Path) -> Result<Verification, Error> {
    let config = request.read_config()?;
    let base = &request.base(&config);
    let Report::Audit(audit) = gca_project::reports::read_evidence(path)? else {
        return Err(Error::input(format!("{}: this is no report of `gca audit`", path.display())));
    };
    let record = &audit.audit;
    if digest(&record.inputs) != record.digest {
        return Err(Error::input(format!(
            "{}: this report is damaged: its inputs do not give its digest",
            path.display()
        )));
    }
    let change = |input: &Input| match std::fs::read(base.join(&input.path)) {
        Ok(now) => (sha256(now) != input.sha256).then(|| ("changed", input.path.clone())),
        Err(_) => Some(("missing", input.path.clone())),
    };
    let now: Vec<String> =
        present(request, &config).keys().map(|path| relative(path, base)).collect();
    let added = now
        .iter()
        .filter(|name| record.inputs.iter().all(|input| input.path != **name))
        .map(|name| ("added", name.clone()));
    let changes = record.inputs.iter().filter_map(change).chain(added).collect();
    Ok(Verification { audit, changes })
}
