//! The report for a terminal: a snippet for each alarm, then the assumptions and a summary.

use crate::coverage::section;
use annotate_snippets::{AnnotationKind, Level, Renderer, Snippet};
use gca_base::printable;
use gca_evidence::finding::{Finding, Weight};
use gca_evidence::rules::{Compliance, Level as RuleLevel, RuleSummary, Rules};
use gca_evidence::{CrossCheck, Evidence, Lines, Missing, Summary};
use std::collections::HashMap;

/// More than this scrolls out of sight. The other reports have them all.
pub(crate) const MOST_SNIPPETS: usize = 50;
const MOST_NAMES: usize = 10;
const MOST_OF_A_LINE: usize = 200;

pub(crate) fn notes(own: &Finding<'_>) -> Vec<String> {
    let place = match own.is_check() {
        true => format!("in `{}`; see `gca explain {}`", own.function, own.id),
        false => format!("in `{}`, as {}; see `gca rules {}`", own.function, own.id, own.kind),
    };
    let change = own.tracking.baseline.map(|change| format!("{} since the baseline", change.name()));
    let witness = own.witness().map(|own| {
        let lines: Vec<String> =
            own.test.lines().take(MOST_NAMES).map(|line| line.chars().take(MOST_OF_A_LINE).collect()).collect();
        format!("this test panics here, with \"{}\":\n{}", own.panic, lines.join("\n"))
    });
    let all = [
        Some(place),
        own.inner_place().map(|inner| format!("it arises in `{}`, at {}:{}", inner.function, inner.file, inner.line)),
        witness,
        own.origin.map(|origin| format!("generated from {origin}")),
        own.tracking.in_words(),
        change,
    ];
    all.into_iter().flatten().map(|note| printable(&note)).collect()
}

/// `others` have the same cause.
pub(crate) fn snippet(own: &Finding<'_>, others: &[Finding<'_>], lines: &Lines<'_>, coloured: bool) -> String {
    // A rule may be about a whole block.
    let end = if own.is_check() { own.end } else { own.end.min((own.start.0, u32::MAX)) };
    let before = lines.between((own.start.0, 1), own.start).len();
    let marked = lines.between(own.start, end).len();
    let marked = AnnotationKind::Primary
        .span(before..before + marked)
        .label(Some(&*own.detail).filter(|ranges| !ranges.is_empty()));
    let source = Snippet::source(lines.between((own.start.0, 1), (end.0, u32::MAX)))
        .line_start(own.start.0 as usize)
        .path(printable(own.file))
        .annotation(marked);
    let level = if own.weight == Weight::Error { Level::ERROR } else { Level::WARNING };
    let places: Vec<String> = others.iter().map(|other| format!("{}:{}", other.file, other.start.0)).collect();
    let notes = notes(own).into_iter().chain((!others.is_empty()).then(|| format!("also at {}", first_few(&places))));
    let report = level
        .with_name(own.result)
        .primary_title(own.headline.clone())
        .id(own.kind)
        .element(source)
        .elements(notes.map(|note| Level::NOTE.message(note)));
    if coloured { Renderer::styled() } else { Renderer::plain() }.render(&[report])
}

/// The findings that fail, checks first and the worst first. Those with one cause form a group.
fn groups(evidence: &Evidence) -> Vec<Vec<Finding<'_>>> {
    let mut groups = Vec::<Vec<Finding<'_>>>::new();
    let mut by_cause = HashMap::new();
    for own in evidence.findings().filter(Finding::fails) {
        let shares_cause =
            (!own.is_check() || matches!(own.kind, "call" | "unsupported")) && own.tracking.review.is_none();
        let cause = (own.kind, own.headline.clone(), own.is_new_or_changed());
        let index = if shares_cause { *by_cause.entry(cause).or_insert(groups.len()) } else { groups.len() };
        groups.resize_with(groups.len().max(index + 1), Vec::new);
        groups[index].push(own);
    }
    groups.sort_by_key(|group| (!group[0].is_new_or_changed(), !group[0].is_check(), group[0].weight));
    groups
}

fn rules(rules: &Rules) -> String {
    let count = |wanted: Compliance| rules.summary.iter().filter(|own| own.compliance == wanted).count();
    let listed = rules.summary.iter().filter(|own| own.violations + own.undecided + own.deviations > 0);
    if !rules.has_profile() {
        let names: Vec<String> =
            listed.map(|own| format!("{} ({})", own.id, own.violations + own.undecided + own.deviations)).collect();
        let found = if names.is_empty() { "no finding".to_owned() } else { first_few(&names) };
        return format!("\nCoding rules, advisory without `--sil`: {found}\n");
    }
    let row = |own: &RuleSummary| {
        format!(
            "{:<26}{:<10}{:>11}{:>11}{:>12}\n",
            own.id,
            own.level.name(),
            own.violations,
            own.undecided,
            own.deviations
        )
    };
    let mut listed: Vec<&RuleSummary> = listed.collect();
    listed.sort_by_key(|own| own.level != RuleLevel::Mandatory);
    let heading = format!("{:<26}{:<10}{:>11}{:>11}{:>12}\n", "", "level", "violations", "undecided", "deviations");
    let all = [
        Compliance::Compliant,
        Compliance::NoneFound,
        Compliance::Deviations,
        Compliance::Undecided,
        Compliance::Violations,
        Compliance::Disapplied,
    ];
    let counts: Vec<String> =
        all.into_iter().filter(|&own| count(own) > 0).map(|own| format!("{}: {}", own.name(), count(own))).collect();
    let title = rules.sil.map_or_else(|| "Coding rules".to_owned(), |sil| format!("Coding rules at SIL {sil}"));
    format!(
        "\n{title} ({})\n{}{}",
        counts.join(", "),
        if listed.is_empty() { "" } else { &heading },
        listed.into_iter().map(row).collect::<String>()
    )
}

/// In sentences, of which the first is about the run-time checks.
pub(crate) fn conclusion(evidence: &Evidence) -> Vec<String> {
    let justified = evidence.findings().filter(|own| own.is_check() && !own.fails()).count();
    let mut all = vec![match (evidence.summary.alarms(), evidence.summary.total()) {
        (0, 0) => "No alarm: the code has no operation that could fail.".to_owned(),
        (0, _) => "No alarm: every check is proven or unreachable.".to_owned(),
        (alarms, total) if justified > 0 => {
            format!("{alarms} of {total} checks could not be proven. Justified: {justified}.")
        }
        (alarms, total) => format!("{alarms} of {total} checks could not be proven."),
    }];
    let counted = |words: &str, has: fn(&gca_evidence::Check) -> bool| {
        Some(evidence.checks.iter().filter(|own| has(own)).count())
            .filter(|&own| own > 0)
            .map(|own| format!("{words}: {own}."))
    };
    all.extend(counted("Shown to fail by a test", |own| own.witness.is_some()));
    all.extend(counted("Proven by the solver", |own| own.proof.is_some()));
    let open = evidence.findings().filter(|own| !own.is_check() && own.fails()).count();
    all.extend((open > 0).then(|| format!("Findings of mandatory rules without a deviation: {open}.")));
    all.extend(evidence.baseline.as_ref().map(|own| {
        format!(
            "Since the baseline: {} new, {} changed, {} fixed, {} unchanged.",
            own.new,
            own.changed,
            own.fixed.len(),
            own.unchanged
        )
    }));
    let is_met = evidence.objectives.iter().all(|own| own.is_met);
    all.extend(
        (!evidence.objectives.is_empty())
            .then(|| format!("The quality objectives are {}met.", if is_met { "" } else { "not " })),
    );
    all
}

pub(crate) fn first_few(names: &[String]) -> String {
    let listed = printable(&names[..names.len().min(MOST_NAMES)].join(", "));
    if names.len() > MOST_NAMES { format!("{listed} and {} more", names.len() - MOST_NAMES) } else { listed }
}

fn row(name: &str, counts: &Summary) -> String {
    format!("{name:<18}{:>9}{:>13}{:>10}{:>7}\n", counts.proven, counts.unreachable, counts.unproven, counts.fails)
}

fn cross_check(compared: &CrossCheck) -> String {
    let mut out = format!("\n{}\n", compared.summary());
    for Missing { file, line, column, kind, detail } in compared.missing.iter().take(MOST_SNIPPETS) {
        out += &printable(&format!("  missing {kind} at {file}:{line}:{column}: {detail}\n"));
    }
    out
}

pub fn terminal(evidence: &Evidence, coloured: bool) -> String {
    let groups = groups(evidence);
    let mut out = String::new();
    let mut indexed = HashMap::new();
    for group in groups.iter().take(MOST_SNIPPETS) {
        let Some(source) = evidence.sources.iter().find(|source| source.path == group[0].file) else { continue };
        let lines = indexed.entry(&source.path).or_insert_with(|| Lines::new(source.text));
        out += &format!("{}\n\n", snippet(&group[0], &group[1..], lines, coloured));
    }
    if let Some(hidden @ 1..) = groups.get(MOST_SNIPPETS..).map(|rest| rest.iter().map(Vec::len).sum::<usize>()) {
        out += &format!("{hidden} more findings are in the HTML and JSON reports.\n\n");
    }
    let justified = |own: Finding<'_>| {
        format!(
            "{}[{}] {}:{}: {}\n    {}",
            own.result,
            own.kind,
            own.file,
            own.start.0,
            own.headline,
            own.tracking.in_words().unwrap_or_default()
        )
    };
    let justified: Vec<String> =
        evidence.findings().filter(|own| own.is_check() && !own.fails()).map(justified).collect();
    let fixed: &[String] = evidence.baseline.as_ref().map_or(&[], |own| &own.fixed);
    out += &printable(
        &[
            section("Justified", &justified),
            section("Fixed since the baseline", fixed),
            section("Warnings", &evidence.warnings),
        ]
        .concat(),
    );
    out += "Assumptions:\n";
    evidence.assumptions.iter().for_each(|assumption| out += &format!("  - {}\n", printable(assumption)));
    for (title, names) in [
        ("Uncalled, so analysed for any arguments", &evidence.uncalled),
        ("Analysed more coarsely, once over budget", &evidence.exhausted),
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
    out += &rules(&evidence.rules);
    out += &format!("\n{:<18}{:>9}{:>13}{:>10}{:>7}\n", "", "proven", "unreachable", "unproven", "fails");
    evidence.by_kind().iter().for_each(|(kind, counts)| out += &row(kind, counts));
    out += &row("all checks", &evidence.summary);
    out += if evidence.objectives.is_empty() { "" } else { "\n" };
    for own in &evidence.objectives {
        out += &printable(&format!("{:<9}{}: {}\n", if own.is_met { "met" } else { "not met" }, own.name, own.detail));
    }
    format!("{out}\n{}\n", conclusion(evidence).join("\n"))
}
