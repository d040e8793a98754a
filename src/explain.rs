//! `gca explain`: one check of a JSON report, at length.

use crate::spelling::suggestion;
use gca_reports::Verdict;
use gca_reports::review::Tracking;
use serde::Deserialize;
use std::path::PathBuf;

#[derive(clap::Args)]
pub struct Arguments {
    /// A check's id, or enough of its start, or FILE:LINE for all the checks there
    id: String,
    /// The JSON report to read
    #[arg(long, value_name = "FILE", default_value = crate::output::DEFAULT_JSON)]
    report: PathBuf,
}

#[derive(Deserialize)]
struct Report {
    checks: Vec<Check>,
}

#[derive(Deserialize)]
struct Check {
    id: String,
    kind: String,
    verdict: Verdict,
    #[serde(flatten)]
    place: Place,
    column: u32,
    operation: String,
    #[serde(default)]
    expression: String,
    #[serde(default)]
    ranges: String,
    #[serde(default)]
    callers: Vec<Place>,
    #[serde(default)]
    inside: Vec<Place>,
    #[serde(default)]
    inputs: Vec<String>,
    origin: Option<String>,
    tracking: Option<Tracking>,
}

#[derive(Deserialize)]
struct Place {
    function: String,
    file: String,
    line: u32,
}

fn explanation(check: &Check) -> String {
    let Check { id, kind, verdict, place: Place { file, line, .. }, column, .. } = check;
    let mut text = format!(
        "{}[{kind}] {id}: {}\n  at {file}:{line}:{column}\n",
        verdict.name(),
        verdict.headline(kind, &check.operation)
    );
    let mut section = |title: &str, lines: Vec<String>| {
        if lines.iter().any(|line| !line.is_empty()) {
            text += &format!("\n{title}:\n  {}\n", lines.join("\n  "));
        }
    };
    section("Expression", vec![check.expression.clone()]);
    section("Values", check.ranges.split("; ").map(str::to_owned).collect());
    section("Generated from", Vec::from_iter(check.origin.clone()));
    section("Review", Vec::from_iter(check.tracking.as_ref().and_then(Tracking::in_words)));
    let path = check
        .callers
        .iter()
        .chain([&check.place])
        .chain(&check.inside)
        .map(|Place { function, file, line }| format!("{function}  ({file}:{line})"));
    section(if verdict.is_alarm() { "Call path, from the entry point" } else { "Function" }, path.collect());
    section("Inputs without a range that it depends on", check.inputs.clone());
    if let Some(input) = check.inputs.first() {
        text += &format!(
            "\nIf the application bounds an input, say so in gca.toml:\n  [[input]]\n  name = {input:?}\n  min = ...\n  max = ...\n"
        );
    } else if *verdict == Verdict::Unproven && !matches!(kind.as_str(), "call" | "unsupported") {
        text += "\ngca traced no input without a range to it. It may come from state that grows with each step, which a\n\
                 `[mission]` bounds, from a range that is too wide, or from a relation that gca does not keep.\n";
    }
    text
}

pub fn run(Arguments { id, report: path }: &Arguments) -> Result<(), String> {
    let text = gca_frontend::read_text(path)
        .map_err(|error| format!("{error}\nhelp: run `gca analyze` first, or name a report with `--report`"))?;
    let report: Report = serde_json::from_str(&text)
        .map_err(|error| format!("{}: not a JSON report of gca: {error}", path.display()))?;
    let id = id.trim();
    let is_meant = |check: &&Check| match id.rsplit_once(':') {
        Some((file, line)) => {
            line.parse() == Ok(check.place.line) && std::path::Path::new(&check.place.file).ends_with(file)
        }
        None => check.id == id || !id.is_empty() && !id.contains('-') && check.id.starts_with(id),
    };
    let found: Vec<String> = report.checks.iter().filter(is_meant).map(explanation).collect();
    if found.is_empty() {
        let nearest = suggestion(id, report.checks.iter().map(|check| check.id.as_str()).filter(|_| !id.contains(':')));
        return Err(format!("{} has no check `{id}`{nearest}", path.display()));
    }
    crate::print(&gca_reports::printable(&found.join("\n")))
}
