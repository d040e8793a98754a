//! Has rustc print the MIR of a crate. Everything is written to a scratch folder.

use gca_base::Error;
use gca_base::scratch::Scratch;
use gca_frontend::{Compilation, CrateSource, Options};
use std::collections::BTreeSet;
use std::path::PathBuf;
use std::process::Command;

/// The text of MIR is unstable, so a stable compiler gives it only under `RUSTC_BOOTSTRAP`.
const MIR_FLAGS: [&str; 5] = [
    "-Coverflow-checks=on",
    "-Zunpretty=mir",
    "-Zmir-include-spans=on",
    "-Zmir-opt-level=0",
    "-Ztrim-diagnostic-paths=no",
];

/// rustc takes the first of these, so a dependency keeps its own.
const NO_LINTS: &str = "--cap-lints=allow";

const MOST_LINES: usize = 30;

fn run(command: &mut Command) -> Result<String, Error> {
    let output = command
        .output()
        .map_err(|error| Error::system(format!("the cross-check cannot run rustc: {error}")))?;
    if output.status.success() {
        return Ok(String::from_utf8_lossy(&output.stdout).trim().to_owned());
    }
    let complaint = String::from_utf8_lossy(&output.stderr)
        .lines()
        .take(MOST_LINES)
        .collect::<Vec<_>>()
        .join("\n");
    Err(Error::input(format!(
        "the cross-check needs the code to compile, and rustc says:\n{complaint}"
    )))
}

fn without_lints(mut command: Command) -> Command {
    if !command.get_args().any(|argument| argument.to_string_lossy().starts_with("--cap-lints")) {
        command.arg(NO_LINTS);
    }
    command
}

pub fn version() -> Result<String, Error> {
    run(Command::new("rustc").arg("--version"))
}

pub struct Compiler {
    scratch: Scratch,
    /// The dependencies that are in the scratch folder.
    checked: BTreeSet<Option<PathBuf>>,
}

impl Compiler {
    pub fn new() -> Result<Self, Error> {
        Ok(Compiler { scratch: Scratch::new()?, checked: BTreeSet::new() })
    }

    fn for_loose_file(&self, source: &CrateSource, options: &Options) -> Command {
        let mut command = Command::new("rustc");
        command.arg(&source.root).args([
            "--crate-type=lib",
            "--crate-name=checked",
            "--emit=metadata",
        ]);
        command.arg(format!("--edition={}", source.edition));
        command.args(options.target.iter().map(|target| format!("--target={target}")));
        command.arg(format!("-Cdebug-assertions={}", source.cfg.has("debug_assertions")));
        command.args(source.features().iter().map(|feature| format!("--cfg=feature={feature:?}")));
        command.args(options.cfg.iter().flatten().map(|(name, value)| match value {
            Some(value) => format!("--cfg={name}={value:?}"),
            None => format!("--cfg={name}"),
        }));
        command.envs(
            options
                .out_dir
                .iter()
                .filter_map(|folder| Some(("OUT_DIR", folder.canonicalize().ok()?))),
        );
        command.current_dir(self.scratch.path());
        command
    }

    fn check_dependencies(&mut self, compilation: &Compilation) -> Result<(), Error> {
        for dependency in &compilation.dependencies {
            if self.checked.insert(dependency.id()) {
                self.check_dependencies(dependency)?;
                run(&mut without_lints(dependency.command(self.scratch.path())))?;
            }
        }
        Ok(())
    }

    pub fn mir(&mut self, source: &CrateSource, options: &Options) -> Result<String, Error> {
        if let Some(build) = source.build.as_ref().filter(|build| !build.can_compile) {
            let target = &build.target;
            return Err(Error::system(format!(
                "the cross-check needs the target's standard library: `rustup target add {target}`"
            )));
        }
        let command = match &source.compilation {
            Some(compilation) => {
                self.check_dependencies(compilation)?;
                compilation.command(self.scratch.path())
            }
            None => self.for_loose_file(source, options),
        };
        run(without_lints(command).args(MIR_FLAGS).env("RUSTC_BOOTSTRAP", "1"))
    }
}
