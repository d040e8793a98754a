//! Holds gca to the `//~` marks in `tests/cases`, and the marks to real execution. `docs/testing.md` has the format.

mod support;

use serde_json::Value;
use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use support::{is_alarm, text};

type Mark<'a> = (&'a str, Option<&'a str>);

const NO_PANICS: [&str; 7] = ["call", "unsupported", "range", "float", "cast", "wrap", "termination"];

fn cases() -> Vec<PathBuf> {
    let entries = |folder: &Path| folder.read_dir().unwrap().map(|entry| entry.unwrap().path()).collect::<Vec<_>>();
    let found: Vec<PathBuf> = entries(Path::new(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/cases")))
        .iter()
        .flat_map(|folder| entries(folder))
        .filter(|path| path.extension().is_some_and(|extension| extension == "rs"))
        .collect();
    assert!(found.len() > 10);
    found
}

fn marks(source: &str) -> BTreeMap<u64, Mark<'_>> {
    let marked = (1..)
        .zip(source.lines())
        .filter_map(|(number, line)| Some((number, line.split_once("//~ ")?.1.split_whitespace())));
    marked.map(|(number, mut words)| (number, (words.next().unwrap(), words.next()))).collect()
}

fn holds(mark: Option<Mark<'_>>, checks: &[&Value]) -> bool {
    let has = |verdict: &str, kind: Option<&str>| {
        checks
            .iter()
            .any(|check| text(check, "verdict") == verdict && kind.is_none_or(|kind| text(check, "kind") == kind))
    };
    let is_quiet = !checks.iter().any(|check| is_alarm(check));
    match mark {
        None => is_quiet,
        Some(("any", _)) => true,
        Some(("unproven" | "imprecise" | "configured", kind)) => has("unproven", kind) && !has("fails", kind),
        Some(("fails", kind)) => has("fails", kind),
        Some((verdict, kind)) => is_quiet && has(verdict, kind),
    }
}

#[test]
fn verdicts_match_the_marks() {
    let mut faults = Vec::new();
    for case in cases() {
        let config = case.with_extension("toml");
        let flags = if config.exists() { vec!["--config", config.to_str().unwrap()] } else { Vec::new() };
        let (source, run) = (std::fs::read_to_string(&case).unwrap(), support::analyze_with(&case, &flags));
        if run.status == 2 {
            faults.push(run.stderr);
            continue;
        }
        let marks = marks(&source);
        let lines: BTreeSet<u64> =
            run.checks().iter().map(|check| check["line"].as_u64().unwrap()).chain(marks.keys().copied()).collect();
        for line in lines {
            let here: Vec<&Value> = run.checks().iter().filter(|check| check["line"] == line).collect();
            if !holds(marks.get(&line).copied(), &here) {
                let found: Vec<String> = here
                    .iter()
                    .map(|check| ["verdict", "kind", "operation"].map(|key| text(check, key)).join(" "))
                    .collect();
                faults.push(format!("{}:{line}: marked {:?}, found {found:?}", case.display(), marks.get(&line)));
            }
        }
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

#[test]
fn witnesses_panic_on_exactly_the_lines_marked_as_alarms() {
    let mut faults = Vec::new();
    for case in cases() {
        let source = std::fs::read_to_string(&case).unwrap();
        let calls = source.lines().filter_map(|line| line.trim().strip_prefix("// witness: "));
        let runs: String =
            calls.map(|call| format!("let _ = std::panic::catch_unwind(|| {{ let _ = {call}; }});")).collect();
        let hook =
            r#"std::panic::set_hook(Box::new(|_| println!("{}@end", std::backtrace::Backtrace::force_capture())));"#;
        let output = support::compile_and_run(&format!("{source}\nfn main() {{ {hook} {runs} }}"));
        let first_line_in_case = |trace: &str| {
            let mut lines =
                trace.split("case.rs:").skip(1).filter_map(|rest| rest.split(':').next()?.parse::<u64>().ok());
            lines.find(|&line| line <= source.lines().count() as u64)
        };
        let marks = marks(&source);
        let is_free = |line: &u64| matches!(marks.get(line), Some(("any", _)));
        let panicked: BTreeSet<u64> =
            output.split("@end").filter_map(first_line_in_case).filter(|line| !is_free(line)).collect();
        let is_real = |(verdict, kind): &Mark<'_>| {
            matches!(*verdict, "unproven" | "fails") && !kind.is_some_and(|kind| NO_PANICS.contains(&kind))
        };
        let alarms: BTreeSet<u64> = marks.iter().filter(|(_, mark)| is_real(mark)).map(|(&line, _)| line).collect();
        faults.extend(
            alarms
                .symmetric_difference(&panicked)
                .map(|line| format!("{}:{line}: marks and witnesses disagree", case.display())),
        );
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}
