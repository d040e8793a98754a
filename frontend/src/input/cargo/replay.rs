//! Repeats Cargo's calls of rustc with their output in another folder, so that rustc sees the very
//! same build.

use super::wrapper::{COMPILER_VARIABLE, Invocation, RECORDS_VARIABLE};
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::Arc;

/// How rustc checks one crate.
pub struct Compilation {
    pub(super) invocation: Invocation,
    /// Those that it must have checked before.
    pub dependencies: Vec<Arc<Compilation>>,
}

/// These say where the output goes, and in what form.
const OUTPUT_FLAGS: [&str; 4] = ["--emit", "--error-format", "--json", "--out-dir"];
/// These lead to a run of Cargo that has ended.
const STALE_VARIABLES: [&str; 4] =
    ["CARGO_MAKEFLAGS", "RUSTC_WRAPPER", COMPILER_VARIABLE, RECORDS_VARIABLE];

impl Compilation {
    /// Tells it from all others of its build.
    pub fn id(&self) -> Option<PathBuf> {
        self.invocation.output_stem()
    }

    /// It reads its checked dependencies from `folder`, and writes there.
    pub fn command(&self, folder: &Path) -> Command {
        let Invocation { rustc, arguments, environment, .. } = &self.invocation;
        let mut command = Command::new(rustc);
        command.current_dir(&self.invocation.folder).env_clear();
        command
            .envs(environment.iter().filter(|(name, _)| !STALE_VARIABLES.contains(&name.as_str())));
        let mut remaining = arguments.iter().peekable();
        while let Some(argument) = remaining.next() {
            let flag = argument.split('=').next().unwrap_or_default();
            if OUTPUT_FLAGS.contains(&flag) {
                remaining.next_if(|_| flag == argument);
            } else if argument == "-C"
                && remaining.next_if(|value| value.starts_with("incremental=")).is_some()
            {
                continue;
            } else if let Some((name, file)) =
                argument.split_once('=').filter(|(_, file)| self.has_checked(file))
            {
                let moved = folder.join(Path::new(file).file_name().unwrap_or_default());
                command.arg(format!("{name}={}", moved.display()));
            } else {
                command.arg(argument);
            }
        }
        command
            .args(["--emit=metadata", "--out-dir"])
            .arg(folder)
            .arg(format!("-Ldependency={}", folder.display()));
        command
    }

    fn has_checked(&self, library: &str) -> bool {
        let stem = super::stem_of(Path::new(library));
        stem.is_some() && self.dependencies.iter().any(|dependency| dependency.id() == stem)
    }
}
