//! The report for a terminal: a snippet for each alarm, then the assumptions and a summary.

use crate::{Check, CrossCheck, Evidence, Lines, Missing, Summary, Verdict};
use annotate_snippets::{AnnotationKind, Level, Renderer, Snippet};
use std::collections::HashMap;

/// More than this scrolls out of sight. The other reports have them all.
pub(crate) const MOST_SNIPPETS: usize = 50;
const MOST_NAMES: usize = 10;

/// The text with control characters spelt out, so that a file's name or content cannot steer the terminal.
pub fn printable(text: &str) -> String {
    text.chars().flat_map(|c| if c.is_control() && c != '\n' { c.escape_debug().collect() } else { vec![c] }).collect()
}

fn snippet(group: &[&Check], text: &str, lines: &Lines<'_>, renderer: &Renderer) -> String {
    let check = group[0];
    let (shown, bytes) = (lines.line(check.line).start..lines.line(check.end_line).end, lines.bytes_of(check));
    let label = Some(check.ranges.as_str()).filter(|ranges| !ranges.is_empty());
    let marked = AnnotationKind::Primary.span(bytes.start - shown.start..bytes.end - shown.start).label(label);
    let source =
        Snippet::source(&text[shown]).line_start(check.line as usize).path(printable(check.file)).annotation(marked);
    let level = if check.verdict == Verdict::Fails { Level::ERROR } else { Level::WARNING };
    let title = level.with_name(check.verdict.name()).primary_title(check.headline()).id(check.kind);
    let mut report = title.element(source).element(Level::NOTE.message(format!(
        "in `{}`; see `gca explain {}`",
        printable(check.function),
        check.id
    )));
    if let Some(origin) = &check.origin {
        report = report.element(Level::NOTE.message(format!("generated from {}", printable(origin))));
    }
    if group.len() > 1 {
        let places: Vec<String> = group[1..].iter().map(|other| format!("{}:{}", other.file, other.line)).collect();
        report = report.element(Level::NOTE.message(format!("also at {}", first_few(&places))));
    }
    renderer.render(&[report])
}

pub(crate) fn first_few(names: &[String]) -> String {
    let listed = printable(&names[..names.len().min(MOST_NAMES)].join(", "));
    if names.len() > MOST_NAMES { format!("{listed} and {} more", names.len() - MOST_NAMES) } else { listed }
}

fn row(name: &str, counts: &Summary) -> String {
    format!("{name:<18}{:>9}{:>13}{:>10}{:>7}\n", counts.proven, counts.unreachable, counts.unproven, counts.fails)
}

fn cross_check(compared: &CrossCheck) -> String {
    let CrossCheck { rustc, matched, in_unsupported_code, at_compile_time, missing } = compared;
    let mut out = format!(
        "\nAssertions of {rustc}: {matched} matched, {} missing, {in_unsupported_code} in unsupported code, {at_compile_time} at compile time.\n",
        missing.len()
    );
    for Missing { file, line, column, kind, detail } in missing.iter().take(MOST_SNIPPETS) {
        out += &printable(&format!("  missing {kind} at {file}:{line}:{column}: {detail}\n"));
    }
    out
}

pub fn terminal(evidence: &Evidence, coloured: bool) -> String {
    let renderer = if coloured { Renderer::styled() } else { Renderer::plain() };
    let (groups, mut out, mut indexed) = (evidence.alarm_groups(), String::new(), HashMap::new());
    for group in groups.iter().take(MOST_SNIPPETS) {
        let Some(source) = evidence.files.iter().find(|source| source.path == group[0].file) else { continue };
        let lines = indexed.entry(&source.path).or_insert_with(|| Lines::new(source.text));
        out += &format!("{}\n\n", snippet(group, source.text, lines, &renderer));
    }
    if let Some(hidden @ 1..) = groups.get(MOST_SNIPPETS..).map(|rest| rest.iter().map(Vec::len).sum::<usize>()) {
        out += &format!("{hidden} more alarms are in the HTML and JSON reports.\n\n");
    }
    out += "Assumptions:\n";
    evidence.assumptions.iter().for_each(|assumption| out += &format!("  - {}\n", printable(assumption)));
    for (title, names) in [
        ("Uncalled, so analysed for any arguments", &evidence.uncalled),
        ("Not analysed, as no crate uses them", &evidence.unused_files),
    ] {
        if !names.is_empty() {
            out += &format!("{title}: {}\n", first_few(names));
        }
    }
    if evidence.coarse {
        out += "To save time, shared functions were analysed apart from their callers. `--precision 3` allows more.\n";
    }
    if !evidence.inputs.is_empty() {
        out += "\nInputs without a range, by the unproven checks that depend on them:\n";
        evidence
            .inputs
            .iter()
            .take(MOST_NAMES)
            .for_each(|input| out += &format!("{:>8}  {}\n", input.unproven, printable(input.name)));
    }
    evidence.cross_check.iter().for_each(|compared| out += &cross_check(compared));
    out += &format!("\n{:<18}{:>9}{:>13}{:>10}{:>7}\n", "", "proven", "unreachable", "unproven", "fails");
    evidence.by_kind().iter().for_each(|(kind, counts)| out += &row(kind, counts));
    out += &row("all checks", &evidence.summary);
    out + &match (evidence.summary.alarms(), evidence.summary.total()) {
        (0, 0) => "\nNo alarm: the code has no operation that could fail.\n".to_owned(),
        (0, _) => "\nNo alarm: every check is proven or unreachable.\n".to_owned(),
        (alarms, total) => format!("\n{alarms} of {total} checks could not be proven.\n"),
    }
}
