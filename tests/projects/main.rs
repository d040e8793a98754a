//! Cargo projects as teams have them. Each alarm is held against a real panic of the build that
//! ships.

mod builds;
mod dependencies;
mod firmware;
mod macros;
mod side_effects;
mod summaries;
#[path = "../support/mod.rs"]
mod support;

use std::path::Path;
use std::process::Command;
use support::Run;
use tempfile::TempDir;

fn manifest(name: &str, tables: &str) -> String {
    format!("[package]\nname = '{name}'\nversion = '1.0.0'\nedition = '2021'\n{tables}\n")
}

/// The package `app`, with `code` as its `src/main.rs`.
fn application(tables: &str, code: &str, more: &[(&str, &str)]) -> TempDir {
    support::project(
        &[&[("Cargo.toml", manifest("app", tables).as_str()), ("src/main.rs", code)], more]
            .concat(),
    )
}

#[track_caller]
fn really_panics(folder: &Path, flags: &[&str]) -> bool {
    let target = TempDir::new().unwrap();
    let profile = if flags.contains(&"--profile") { None } else { Some("--release") };
    let mut cargo = Command::new("cargo");
    cargo.current_dir(folder).env("CARGO_TARGET_DIR", target.path()).args(["run", "--offline"]);
    let output = cargo.args(profile).args(flags).output().unwrap();
    let printed = String::from_utf8_lossy(&output.stderr);
    assert!(printed.contains("Running"), "{printed}");
    printed.contains("panicked at")
}

/// The program must panic if there is an alarm, and only then.
#[track_caller]
fn assert_alarms(folder: &Path, flags: &[&str], expected: &[&str]) -> Run {
    let run = support::analyze_with(folder, flags);
    assert_eq!(run.alarms(), expected, "{}", run.stdout);
    assert_eq!(really_panics(folder, flags), !expected.is_empty());
    run
}
