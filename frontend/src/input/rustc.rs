//! What rustc knows of a target. The target's standard library need not be installed.

use super::cfg::Cfg;
use gca_base::Error;
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::{Mutex, PoisonError};

/// The settings of `-C` that turn an option of `#[cfg]` on or off.
const CFG_SETTINGS: [&str; 6] =
    ["debug-assertions", "opt-level", "overflow-checks", "panic", "target-cpu", "target-feature"];

pub fn decides_cfg(setting: &str) -> bool {
    CFG_SETTINGS.contains(&setting.split('=').next().unwrap_or_default().replace('_', "-").as_str())
}

/// The compiler for code that has no package.
pub fn usual() -> PathBuf {
    std::env::var_os("RUSTC").map_or_else(|| "rustc".into(), PathBuf::from)
}

fn ask(rustc: &Path, arguments: Vec<String>) -> Result<String, Error> {
    type Answers = BTreeMap<(PathBuf, Vec<String>), Result<String, Error>>;
    static KNOWN: Mutex<Answers> = Mutex::new(BTreeMap::new());
    let run = |(rustc, arguments): &(PathBuf, Vec<String>)| {
        // In a project's folder, a toolchain file could have rustup start any program.
        let output = Command::new(rustc).args(arguments).current_dir(std::env::temp_dir()).output();
        let output = output
            .map_err(|error| Error::system(format!("cannot run `{}`: {error}", rustc.display())))?;
        match output.status.success() {
            true => Ok(String::from_utf8_lossy(&output.stdout).trim().to_owned()),
            false => Err(Error::input(format!(
                "rustc says:\n{}",
                String::from_utf8_lossy(&output.stderr).trim()
            ))),
        }
    };
    let mut known = KNOWN.lock().unwrap_or_else(PoisonError::into_inner);
    known.entry((rustc.to_owned(), arguments)).or_insert_with_key(run).clone()
}

fn print(
    rustc: &Path,
    what: &str,
    target: Option<&str>,
    flags: Vec<String>,
) -> Result<String, Error> {
    let target = target.map(|name| format!("--target={name}"));
    ask(rustc, [format!("--print={what}")].into_iter().chain(target).chain(flags).collect())
}

/// The options that rustc sets by itself, under these settings of `-C`.
pub fn options(
    rustc: &Path,
    target: Option<&str>,
    settings: &[&str],
    flags: &[String],
) -> Result<Cfg, Error> {
    let settings = settings
        .iter()
        .filter(|setting| decides_cfg(setting))
        .map(|setting| format!("-C{setting}"));
    let printed = print(rustc, "cfg", target, settings.chain(flags.iter().cloned()).collect())?;
    Ok(printed.lines().map(super::cfg::parse_option).collect())
}

pub fn host(rustc: &Path) -> Result<String, Error> {
    print(rustc, "host-tuple", None, Vec::new())
}

pub fn version(rustc: &Path) -> Result<String, Error> {
    ask(rustc, vec!["--version".to_owned()])
}

pub fn sysroot(rustc: &Path) -> Result<PathBuf, Error> {
    print(rustc, "sysroot", None, Vec::new()).map(PathBuf::from)
}

pub fn has_standard_library(rustc: &Path, target: &str) -> bool {
    print(rustc, "target-libdir", Some(target), Vec::new())
        .is_ok_and(|folder| Path::new(&folder).is_dir())
}
