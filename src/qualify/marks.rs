//! Holds verdicts to the `//~` marks of a case, and the marks to real execution. `docs/testing.md`
//! has the format.

use serde_json::Value;
use std::collections::{BTreeMap, BTreeSet};

/// A verdict, and perhaps a kind.
type Mark<'a> = (&'a str, Option<&'a str>);

const NO_PANICS: [&str; 8] =
    ["call", "unsupported", "pointer", "range", "float", "cast", "wrap", "termination"];
const END_OF_TRACE: &str = "@end";

/// What rustc needs for `case.rs`.
pub const FLAGS: [&str; 7] = [
    "--edition=2021",
    "-Awarnings",
    "-Aarithmetic_overflow",
    "-Aunconditional_panic",
    "-Cdebug-assertions=off",
    "-Cdebuginfo=1",
    "-Coverflow-checks=on",
];

fn marks(source: &str) -> BTreeMap<u64, Mark<'_>> {
    let marked = (1..)
        .zip(source.lines())
        .filter_map(|(number, line)| Some((number, line.split_once("//~ ")?.1.split_whitespace())));
    marked
        .map(|(number, mut words)| (number, (words.next().unwrap_or_default(), words.next())))
        .collect()
}

fn holds(mark: Option<Mark<'_>>, checks: &[&Value]) -> bool {
    let has = |verdict: &str, kind: Option<&str>| {
        checks.iter().any(|check| {
            check["verdict"] == verdict && kind.is_none_or(|kind| check["kind"] == kind)
        })
    };
    let is_quiet = !has("unproven", None) && !has("fails", None);
    match mark {
        None => is_quiet,
        Some(("any", _)) => true,
        Some(("unproven" | "imprecise" | "configured", kind)) => {
            has("unproven", kind) && !has("fails", kind)
        }
        Some(("fails", kind)) => has("fails", kind),
        Some((verdict, kind)) => is_quiet && has(verdict, kind),
    }
}

pub fn wrong_verdicts(source: &str, checks: &[Value]) -> Vec<String> {
    let marks = marks(source);
    let lines: BTreeSet<u64> = checks
        .iter()
        .filter_map(|check| check["line"].as_u64())
        .chain(marks.keys().copied())
        .collect();
    let fault = |line: u64| {
        let here: Vec<&Value> = checks.iter().filter(|check| check["line"] == line).collect();
        let in_words = |check: &&Value| {
            ["verdict", "kind", "operation"]
                .map(|key| check[key].as_str().unwrap_or_default())
                .join(" ")
        };
        let found: Vec<String> = here.iter().map(in_words).collect();
        (!holds(marks.get(&line).copied(), &here))
            .then(|| format!("line {line} is marked {:?}, and has {found:?}", marks.get(&line)))
    };
    lines.into_iter().filter_map(fault).collect()
}

/// A program that makes each call of a `// witness:` comment, and prints a trace of each panic.
pub fn with_witnesses(source: &str) -> String {
    let calls = source.lines().filter_map(|line| line.trim().strip_prefix("// witness: "));
    let runs: String = calls
        .map(|call| format!("let _ = std::panic::catch_unwind(|| {{ let _ = {call}; }});"))
        .collect();
    let hook = format!(
        r#"std::panic::set_hook(Box::new(|_| println!("{{}}{END_OF_TRACE}", std::backtrace::Backtrace::force_capture())));"#
    );
    format!("{source}\nfn main() {{ {hook} {runs} }}")
}

/// `output` is that program's.
pub fn wrong_marks(source: &str, output: &str) -> Vec<String> {
    let first_line_in_case = |trace: &str| {
        let mut lines = trace
            .split("case.rs:")
            .skip(1)
            .filter_map(|rest| rest.split(':').next()?.parse::<u64>().ok());
        lines.find(|&line| line <= source.lines().count() as u64)
    };
    let marks = marks(source);
    let is_free = |line: &u64| matches!(marks.get(line), Some(("any", _)));
    let panicked: BTreeSet<u64> = output
        .split(END_OF_TRACE)
        .filter_map(first_line_in_case)
        .filter(|line| !is_free(line))
        .collect();
    let is_real = |(verdict, kind): &Mark<'_>| {
        matches!(*verdict, "unproven" | "fails")
            && !kind.is_some_and(|kind| NO_PANICS.contains(&kind))
    };
    let alarms: BTreeSet<u64> =
        marks.iter().filter(|(_, mark)| is_real(mark)).map(|(&line, _)| line).collect();
    alarms
        .symmetric_difference(&panicked)
        .map(|line| format!("on line {line}, the mark and the real panics disagree"))
        .collect()
}
