//! Holds each summary to the real function, in every version that it stands for.

use crate::application;
use crate::support::{self, is_alarm};
use std::process::Command;

const ARGUMENTS: [&str; 10] =
    ["0.0", "-0.0", "0.4", "-1.0", "1.5707964", "-2.5", "80.0", "1e30", "T::INFINITY", "T::NAN"];
const OF_ONE: &str = "sin cos tan asin acos atan sinh cosh tanh exp exp2 log log2 log10 sqrt cbrt \
    floor ceil trunc round fabs";
const OF_TWO: &str = "atan2 pow hypot copysign fmod";

fn calls(suffix: &str) -> Vec<String> {
    let mut calls = Vec::new();
    for (position, first) in ARGUMENTS.iter().enumerate() {
        calls.extend(OF_ONE.split(' ').map(|name| format!("{name}{suffix}({first})")));
        calls.extend(["0", "1"].map(|part| format!("sincos{suffix}({first}).{part}")));
        for second in ARGUMENTS.iter().skip(position % 3).step_by(3) {
            calls
                .extend(OF_TWO.split(' ').map(|name| format!("{name}{suffix}({first}, {second})")));
        }
    }
    calls
}

/// Each line prints its number and a result, which is also that of the line's one check.
fn program() -> String {
    let line = |ty: &str, call: &String| {
        format!(
            "{{ type T = {ty}; let result: T = libm::{call}; let scaled = if result.is_nan() \
             {{ 7 }} else {{ (result * 1e6) as i64 }}; show(line!(), scaled as i128 - 0); }}\n"
        )
    };
    let doubles: String = calls("").iter().map(|call| line("f64", call)).collect();
    let singles: String = calls("f").iter().map(|call| line("f32", call)).collect();
    format!(
        "fn show(line: u32, value: i128) {{ println!(\"{{line}} {{value}}\") }}\n\
         fn main() {{\n{doubles}{singles}}}"
    )
}

#[test]
fn each_summary_of_libm_covers_the_real_results() {
    let [("libm", versions)] = gca_frontend::SUMMARISED else { panic!("a package is untested") };
    let code = program();
    for version in versions {
        let folder = application(&format!("[dependencies]\nlibm = '={version}'"), &code, &[]);
        let cargo = |command: &str| {
            let mut cargo = Command::new("cargo");
            cargo.current_dir(folder.path()).env_remove("CARGO_TARGET_DIR");
            cargo.arg(command).output().unwrap()
        };
        let is_fetched = cargo("fetch").status.success();
        if !support::is_available(is_fetched, "libm cannot be fetched", "the test of summaries") {
            return;
        }
        let run = support::analyze(folder.path());
        assert!(!run.checks().iter().any(is_alarm), "{}", run.stdout);
        let printed = String::from_utf8(cargo("run").stdout).unwrap();
        assert_eq!(printed.lines().count(), 2 * calls("").len());
        for (line, real) in printed.lines().filter_map(|line| line.split_once(' ')) {
            let line: usize = line.parse().unwrap();
            let real = real.parse().unwrap();
            let check = run.checks().iter().find(|check| check["line"] == line).unwrap();
            let call = code.lines().nth(line - 1).unwrap();
            assert!(
                support::result_covers(check, real, real),
                "{version}: {real}: {call}: {check}"
            );
        }
    }
}
