//! Has rustc print the MIR of a crate. Everything is built in a scratch folder.

use gca_frontend::{CrateSource, Options};
use std::path::Path;
use std::process::Command;

/// The output of MIR is unstable, so a stable compiler gives it only under `RUSTC_BOOTSTRAP`.
const FLAGS: [&str; 5] = [
    "-Coverflow-checks=on",
    "-Cdebug-assertions=off",
    "-Zmir-include-spans=on",
    "-Zmir-opt-level=0",
    "--cap-lints=allow",
];

const MOST_LINES: usize = 30;

fn run(command: &mut Command) -> Result<String, String> {
    let program = command.get_program().to_string_lossy().into_owned();
    let output = command
        .env("RUSTC_BOOTSTRAP", "1")
        .output()
        .map_err(|error| format!("`--cross-check` cannot run `{program}`: {error}"))?;
    if output.status.success() {
        return Ok(String::from_utf8_lossy(&output.stdout).trim().to_owned());
    }
    let complaint = String::from_utf8_lossy(&output.stderr).lines().take(MOST_LINES).collect::<Vec<_>>().join("\n");
    Err(format!("`--cross-check` needs the code to compile, and `{program}` says:\n{complaint}"))
}

pub fn version() -> Result<String, String> {
    run(Command::new("rustc").arg("--version"))
}

fn for_loose_file(krate: &CrateSource, options: &Options, scratch: &Path) -> Command {
    let mut command = Command::new("rustc");
    command.arg(&krate.root).args([
        "--crate-type=lib",
        "--crate-name=checked",
        &format!("--edition={}", krate.edition),
    ]);
    command.args(krate.features().iter().map(|feature| format!("--cfg=feature={feature:?}")));
    command.envs(options.out_dir.iter().filter_map(|folder| Some(("OUT_DIR", folder.canonicalize().ok()?))));
    command.current_dir(scratch);
    command
}

fn for_package(krate: &CrateSource, package: &Path, scratch: &Path) -> Result<Command, String> {
    // Cargo may want to write the lock file, so it gets a copy.
    let lock = scratch.join("Cargo.lock");
    if let Some(own) = package.ancestors().map(|folder| folder.join("Cargo.lock")).find(|file| file.is_file()) {
        std::fs::read(&own)
            .and_then(|bytes| std::fs::write(&lock, bytes))
            .map_err(|error| format!("{}: {error}", own.display()))?;
    }
    let mut command = Command::new("cargo");
    command.args([
        "rustc",
        "--quiet",
        "-Zlockfile-path",
        "--no-default-features",
        "--features",
        &krate.features().join(","),
    ]);
    command
        .env("CARGO_RESOLVER_LOCKFILE_PATH", lock)
        .arg("--target-dir")
        .arg(scratch.join("target"))
        .current_dir(package);
    match &krate.binary {
        Some(name) => command.args(["--bin", name, "--"]),
        None => command.args(["--lib", "--"]),
    };
    Ok(command)
}

pub fn mir(krate: &CrateSource, options: &Options, scratch: &Path) -> Result<String, String> {
    let file = scratch.join("crate.mir");
    let mut command = match &krate.package {
        Some(package) => for_package(krate, package, scratch)?,
        None => for_loose_file(krate, options, scratch),
    };
    run(command.args(FLAGS).arg(format!("--emit=mir={}", file.display())))?;
    let bytes = std::fs::read(&file).and_then(|bytes| std::fs::remove_file(&file).map(|()| bytes));
    Ok(String::from_utf8_lossy(&bytes.map_err(|error| format!("rustc wrote no MIR for `{}`: {error}", krate.name))?)
        .into_owned())
}
