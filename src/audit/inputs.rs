//! The files that an audit rests on, and `gca audit --verify`.

use crate::config::Config;
use crate::digest::sha256;
use crate::evidence::relative;
use crate::review::ReviewFile;
use crate::source::Configured;
use gca_frontend::{Ledger, read_bytes};
use gca_reports::Report;
use gca_reports::audit::{Input, Record};
use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

/// Cargo reads these beside a manifest, where gca may not.
const OF_PACKAGES: [&str; 6] =
    [".cargo/config", ".cargo/config.toml", "Cargo.lock", "build.rs", "rust-toolchain", "rust-toolchain.toml"];

/// Adds what only Cargo reads, and what a part would read that has not run.
pub fn complete(mut ledger: Ledger, config: &Config) -> Ledger {
    let tables: Vec<PathBuf> = config.tables();
    // One at a time, so that a missing folder hides no other.
    let of_tables = tables.chunks(1).flat_map(crate::vectors::files_at).flatten();
    let mut more: BTreeSet<PathBuf> =
        of_tables.chain(config.saved_counts().into_iter().flatten()).chain(config.feature_file()).collect();
    for manifest in ledger.keys().filter(|own| own.ends_with("Cargo.toml")) {
        more.extend(OF_PACKAGES.map(|own| manifest.with_file_name(own)));
        if config.audit().tests {
            crate::copy::list(&manifest.with_file_name("tests"), &mut more);
        }
    }
    let ((), mut added) = gca_frontend::watch(|| more.iter().for_each(|own| _ = read_bytes(own)));
    added.append(&mut ledger);
    added
}

/// Downloaded and generated files lie elsewhere on each machine. The lock file and the build scripts stand for them.
pub fn drop_derived(ledger: &mut Ledger, input: &Configured, config: &Config) {
    let folders = gca_frontend::derived_folders(&input.source.path, &input.source.options(config)).unwrap_or_default();
    ledger.retain(|path, _| !folders.iter().any(|folder| path.starts_with(folder)));
}

/// Named from `base`, in order.
pub fn list(ledger: &Ledger, base: &Path) -> Result<Vec<Input>, String> {
    let input = |(path, contents): (&PathBuf, &BTreeSet<Vec<u8>>)| match std::fs::read(path) {
        Ok(now) if contents.iter().all(|own| *own == now) => {
            Ok(Input { path: relative(path, base), sha256: sha256(now) })
        }
        _ => Err(format!("{}: this file changed during the audit, so there is no report", path.display())),
    };
    let mut all: Vec<Input> = ledger.iter().map(input).collect::<Result<_, _>>()?;
    all.sort_by(|first, second| first.path.cmp(&second.path));
    Ok(all)
}

pub fn digest(inputs: &[Input]) -> String {
    sha256(inputs.iter().map(|own| format!("{}  {}\n", own.sha256, own.path)).collect::<String>())
}

/// What an audit would read now, as far as that can be found without running it.
fn present(input: &Configured, config: &Config) -> Ledger {
    let ((), mut ledger) = gca_frontend::watch(|| {
        _ = (
            input.config(),
            ReviewFile::read(config, &input.source.path),
            input.source.load(&input.source.options(config)),
        );
        _ = config.model().map(|stated| stated.map(|own| own.open()));
    });
    drop_derived(&mut ledger, input, config);
    complete(ledger, config)
}

/// Tells whether all are the same.
pub fn verify(input: &Configured, config: &Config, base: &Path, path: &Path) -> Result<bool, String> {
    let Report::Audit(audit) = crate::output::read_evidence(path)? else {
        return Err(format!("{}: this is no report of `gca audit`", path.display()));
    };
    let record: &Record = &audit.audit;
    if digest(&record.inputs) != record.digest {
        return Err(format!("{}: this report is damaged: its inputs do not give its digest", path.display()));
    }
    let change = |own: &Input| match std::fs::read(base.join(&own.path)) {
        Ok(now) => (sha256(now) != own.sha256).then(|| format!("changed  {}\n", own.path)),
        Err(_) => Some(format!("missing  {}\n", own.path)),
    };
    let now: Vec<String> = present(input, config).keys().map(|own| relative(own, base)).collect();
    let added = now
        .iter()
        .filter(|own| record.inputs.iter().all(|input| input.path != **own))
        .map(|own| format!("added    {own}\n"));
    let changes: Vec<String> = record.inputs.iter().filter_map(change).chain(added).collect();
    let result = format!(" That audit {}. {}", if audit.holds() { "passed" } else { "did not pass" }, audit.result());
    let summary: String = match changes.len() {
        0 => format!(
            "All {} inputs are as in the audit of {}, whose digest is {}.{result}",
            record.inputs.len(),
            record.date,
            record.digest
        ),
        count => format!("\nInputs that differ from the audit of {}: {count}.{result}", record.date),
    };
    crate::print(&gca_reports::printable(&format!("{}{summary}\n", changes.concat()))).map(|()| changes.is_empty())
}
