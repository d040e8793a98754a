//! `gca explain`: one check of a JSON report, at length.

use gca_base::Error;
use gca_base::spelling::suggestion;
use gca_evidence::review::Tracking;
use gca_evidence::{Call, Check, Verdict};
use std::path::PathBuf;

#[derive(clap::Args)]
pub struct Arguments {
    /// A check's id, or enough of its start, or FILE:LINE for all the checks there
    id: String,
    /// The JSON report to read
    #[arg(long, value_name = "FILE", default_value = crate::output::DEFAULT_JSON)]
    report: PathBuf,
}

/// What comes before the check in its function, and may give or change anything.
fn unseen_before(check: &Check, all: &[Check]) -> Vec<String> {
    let is_before = |other: &&Check| {
        matches!(other.kind, "call" | "unsupported")
            && other.verdict.is_alarm()
            && (other.function, other.file) == (check.function, check.file)
            && other.line <= check.line
            && other.id != check.id
    };
    let named = |other: &Check| format!("{}  ({}:{})", other.headline(), other.file, other.line);
    all.iter().filter(|_| check.verdict.is_alarm()).filter(is_before).map(named).collect()
}

fn explanation(check: &Check, all: &[Check]) -> String {
    let Check { id, kind, verdict, file, line, column, .. } = check;
    let mut text = format!(
        "{}[{kind}] {id}: {}\n  at {file}:{line}:{column}\n",
        verdict.name(),
        check.headline()
    );
    let mut section = |title: &str, lines: Vec<String>| {
        if lines.iter().any(|line| !line.is_empty()) {
            text += &format!("\n{title}:\n  {}\n", lines.join("\n  "));
        }
    };
    section("Expression", vec![check.expression.clone()]);
    section("Values", check.ranges.split("; ").map(str::to_owned).collect());
    section("Generated from", Vec::from_iter(check.origin.clone()));
    section("Review", Vec::from_iter(check.tracking.as_deref().and_then(Tracking::in_words)));
    let here = Call { function: check.function, file: (*file).to_owned(), line: *line };
    let path = check
        .callers
        .iter()
        .chain([&here])
        .chain(&check.inside)
        .map(|Call { function, file, line }| format!("{function}  ({file}:{line})"));
    section(
        if verdict.is_alarm() { "Call path, from the entry point" } else { "Function" },
        path.collect(),
    );
    section(
        "Inputs without a range that it depends on",
        check.inputs.iter().map(|&input| input.to_owned()).collect(),
    );
    section("Causes", check.causes.iter().map(|&cause| cause.to_owned()).collect());
    let unseen = unseen_before(check, all);
    section("Unseen code before it, which may give or change anything", unseen.clone());
    let has_cause =
        !check.causes.is_empty() || !unseen.is_empty() || matches!(*kind, "call" | "unsupported");
    if let Some(input) = check.inputs.first() {
        text += &format!(
            "\nIf the application bounds an input, say so in gca.toml:\n  [[input]]\n  \
             name = {input:?}\n  min = ...\n  max = ...\n"
        );
    } else if *verdict == Verdict::Unproven && !has_cause {
        text += "\ngca traced no input without a range to it. It may come from state that grows \
            with each step, which a\n`[mission]` bounds, from a range that is too wide, or \
            from a relation that gca does not keep.\n";
    }
    text
}

pub fn run(Arguments { id, report: path }: &Arguments) -> Result<(), Error> {
    let report =
        gca_project::reports::read_evidence(path).map_err(|error| match path.exists() {
            true => error,
            false => Error::input(format!(
                "{error}\nhelp: run `gca analyze` first, or name a report with `--report`"
            )),
        })?;
    let id = id.trim();
    let is_meant = |check: &&Check| match id.rsplit_once(':') {
        Some((file, line)) => {
            line.parse() == Ok(check.line) && std::path::Path::new(&check.file).ends_with(file)
        }
        None => check.id == id || !id.is_empty() && !id.contains('-') && check.id.starts_with(id),
    };
    let found: Vec<String> = report
        .checks()
        .iter()
        .filter(is_meant)
        .map(|check| explanation(check, report.checks()))
        .collect();
    if found.is_empty() {
        let nearest = suggestion(
            id,
            report.checks().iter().map(|check| check.id.as_str()).filter(|_| !id.contains(':')),
        );
        return Err(Error::input(format!("{} has no check `{id}`{nearest}", path.display())));
    }
    crate::console::print(&gca_base::printable(&found.join("\n")))
}
