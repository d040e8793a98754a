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

pub(crate) fn notes(finding: &Finding<'_>) -> Vec<String> {
    let place = match finding.is_check() {
        true => format!("in `{}`; see `gca explain {}`", finding.function, finding.id),
        false => format!(
            "in `{}`, as {}; see `gca rules {}`",
            finding.function, finding.id, finding.kind
        ),
    };
    let change =
        finding.tracking.baseline.map(|change| format!("{} since the baseline", change.name()));
    let witness = finding.witness().map(|witness| {
        let lines: Vec<String> = witness
            .test
            .lines()
            .take(MOST_NAMES)
            .map(|line| line.chars().take(MOST_OF_A_LINE).collect())
            .collect();
        format!("this test panics here, with \"{}\":\n{}", witness.panic, lines.join("\n"))
    });
    let all = [
        Some(place),
        finding.inner_place().map(|inner| {
            format!("it arises in `{}`, at {}:{}", inner.function, inner.file, inner.line)
        }),
        witness,
        finding.origin.map(|origin| format!("generated from {origin}")),
        finding.tracking.in_words(),
        change,
    ];
    let explanations = finding.explanations().into_iter().map(str::to_owned);
    all.into_iter().flatten().chain(explanations).map(|note| printable(&note)).collect()
}

/// `others` have the same cause.
pub(crate) fn snippet(
    finding: &Finding<'_>,
    others: &[Finding<'_>],
    lines: &Lines<'_>,
    coloured: bool,
) -> String {
    // A rule may be about a whole block.
    let end =
        if finding.is_check() { finding.end } else { finding.end.min((finding.start.0, u32::MAX)) };
    let before = lines.between((finding.start.0, 1), finding.start).len();
    let marked = lines.between(finding.start, end).len();
    let marked = AnnotationKind::Primary
        .span(before..before + marked)
        .label(Some(&*finding.detail).filter(|ranges| !ranges.is_empty()));
    let source = Snippet::source(lines.between((finding.start.0, 1), (end.0, u32::MAX)))
        .line_start(finding.start.0 as usize)
        .path(printable(finding.file))
        .annotation(marked);
    let level = if finding.weight == Weight::Error { Level::ERROR } else { Level::WARNING };
    let places: Vec<String> =
        others.iter().map(|other| format!("{}:{}", other.file, other.start.0)).collect();
    let notes = notes(finding)
        .into_iter()
        .chain((!others.is_empty()).then(|| format!("also at {}", first_few(&places))));
    let report = level
        .with_name(finding.result)
        .primary_title(finding.headline.clone())
        .id(finding.kind)
        .element(source)
        .elements(notes.map(|note| Level::NOTE.message(note)));
    if coloured { Renderer::styled() } else { Renderer::plain() }.render(&[report])
}

/// The findings that fail, checks first and the worst first. Those with one cause form a group.
fn groups(evidence: &Evidence) -> Vec<Vec<Finding<'_>>> {
    let mut groups = Vec::<Vec<Finding<'_>>>::new();
    let mut by_cause = HashMap::new();
    for finding in evidence.findings().filter(Finding::fails) {
        let shares_cause = (!finding.is_check() || matches!(finding.kind, "call" | "unsupported"))
            && finding.tracking.review.is_none();
        let cause = (finding.kind, finding.headline.clone(), finding.is_new_or_changed());
        let index = if shares_cause {
            *by_cause.entry(cause).or_insert(groups.len())
        } else {
            groups.len()
        };
        groups.resize_with(groups.len().max(index + 1), Vec::new);
        groups[index].push(finding);
    }
    groups.sort_by_key(|group| {
        (!group[0].is_new_or_changed(), !group[0].is_check(), group[0].weight)
    });
    groups
}

fn rules(rules: &Rules) -> String {
    let count =
        |wanted: Compliance| rules.summary.iter().filter(|rule| rule.compliance == wanted).count();
    let listed =
        rules.summary.iter().filter(|rule| rule.violations + rule.undecided + rule.deviations > 0);
    if !rules.has_profile() {
        let names: Vec<String> = listed
            .map(|rule| {
                format!("{} ({})", rule.id, rule.violations + rule.undecided + rule.deviations)
            })
            .collect();
        let found = if names.is_empty() { "no finding".to_owned() } else { first_few(&names) };
        return format!("\nCoding rules, advisory without `--sil`: {found}\n");
    }
    let row = |rule: &RuleSummary| {
        format!(
            "{:<26}{:<10}{:>11}{:>11}{:>12}\n",
            rule.id,
            rule.level.name(),
            rule.violations,
            rule.undecided,
            rule.deviations
        )
    };
    let mut listed: Vec<&RuleSummary> = listed.collect();
    listed.sort_by_key(|rule| rule.level != RuleLevel::Mandatory);
    let heading = format!(
        "{:<26}{:<10}{:>11}{:>11}{:>12}\n",
        "", "level", "violations", "undecided", "deviations"
    );
    let all = [
        Compliance::Compliant,
        Compliance::NoneFound,
        Compliance::Deviations,
        Compliance::Undecided,
        Compliance::Violations,
        Compliance::Disapplied,
    ];
    let counts: Vec<String> = all
        .into_iter()
        .filter(|&compliance| count(compliance) > 0)
        .map(|compliance| format!("{}: {}", compliance.name(), count(compliance)))
        .collect();
    let title = rules
        .sil
        .map_or_else(|| "Coding rules".to_owned(), |sil| format!("Coding rules at SIL {sil}"));
    format!(
        "\n{title} ({})\n{}{}",
        counts.join(", "),
        if listed.is_empty() { "" } else { &heading },
        listed.into_iter().map(row).collect::<String>()
    )
}

/// In sentences, of which the first is about the run-time checks.
pub(crate) fn conclusion(evidence: &Evidence) -> Vec<String> {
    let justified =
        evidence.findings().filter(|finding| finding.is_check() && !finding.fails()).count();
    let mut all = vec![match (evidence.summary.alarms(), evidence.summary.total()) {
        (0, 0) => "No alarm: the code has no operation that could fail.".to_owned(),
        (0, _) => "No alarm: every check is proven or unreachable.".to_owned(),
        (alarms, total) if justified > 0 => {
            format!("{alarms} of {total} checks could not be proven. Justified: {justified}.")
        }
        (alarms, total) => format!("{alarms} of {total} checks could not be proven."),
    }];
    let counted = |words: &str, has: fn(&gca_evidence::Check) -> bool| {
        Some(evidence.checks.iter().filter(|check| has(check)).count())
            .filter(|&count| count > 0)
            .map(|count| format!("{words}: {count}."))
    };
    all.extend(counted("Shown to fail by a test", |check| check.witness.is_some()));
    all.extend(counted("With a failing input that has not been run", |check| {
        check.failing_input.is_some()
    }));
    all.extend(counted("Proven by the solver", |check| check.proof.is_some()));
    let open = evidence.findings().filter(|finding| !finding.is_check() && finding.fails()).count();
    all.extend(
        (open > 0).then(|| format!("Findings of mandatory rules without a deviation: {open}.")),
    );
    all.extend(evidence.baseline.as_ref().map(|baseline| {
        format!(
            "Since the baseline: {} new, {} changed, {} fixed, {} unchanged.",
            baseline.new,
            baseline.changed,
            baseline.fixed.len(),
            baseline.unchanged
        )
    }));
    let is_met = evidence.objectives.iter().all(|objective| objective.is_met);
    all.extend(
        (!evidence.objectives.is_empty()).then(|| {
            format!("The quality objectives are {}met.", if is_met { "" } else { "not " })
        }),
    );
    all
}

pub(crate) fn first_few(names: &[String]) -> String {
    let listed = printable(&names[..names.len().min(MOST_NAMES)].join(", "));
    if names.len() > MOST_NAMES {
        format!("{listed} and {} more", names.len() - MOST_NAMES)
    } else {
        listed
    }
}

fn row(name: &str, counts: &Summary) -> String {
    format!(
        "{name:<18}{:>9}{:>13}{:>10}{:>7}\n",
        counts.proven, counts.unreachable, counts.unproven, counts.fails
    )
}

fn cross_check(compared: &CrossCheck) -> String {
    let mut out = format!("\n{}\n", compared.summary());
    for Missing { file, line, column, kind, detail } in compared.missing.iter().take(MOST_SNIPPETS)
    {
        out += &printable(&format!("  missing {kind} at {file}:{line}:{column}: {detail}\n"));
    }
    out
}

pub fn terminal(evidence: &Evidence, coloured: bool) -> String {
    let groups = groups(evidence);
    let mut out = String::new();
    let mut indexed = HashMap::new();
    for group in groups.iter().take(MOST_SNIPPETS) {
        let Some(source) = evidence.sources.iter().find(|source| source.path == group[0].file)
        else {
            continue;
        };
        let lines = indexed.entry(&source.path).or_insert_with(|| Lines::new(source.text));
        out += &format!("{}\n\n", snippet(&group[0], &group[1..], lines, coloured));
    }
    if let Some(hidden @ 1..) =
        groups.get(MOST_SNIPPETS..).map(|rest| rest.iter().map(Vec::len).sum::<usize>())
    {
        out += &format!("{hidden} more findings are in the HTML and JSON reports.\n\n");
    }
    let justified = |finding: Finding<'_>| {
        format!(
            "{}[{}] {}:{}: {}\n    {}",
            finding.result,
            finding.kind,
            finding.file,
            finding.start.0,
            finding.headline,
            finding.tracking.in_words().unwrap_or_default()
        )
    };
    let justified: Vec<String> = evidence
        .findings()
        .filter(|finding| finding.is_check() && !finding.fails())
        .map(justified)
        .collect();
    let fixed: &[String] = evidence.baseline.as_ref().map_or(&[], |baseline| &baseline.fixed);
    out += &printable(
        &[
            section("Justified", &justified),
            section("Fixed since the baseline", fixed),
            section("Warnings", &evidence.warnings),
        ]
        .concat(),
    );
    out += "Assumptions:\n";
    evidence
        .assumptions
        .iter()
        .for_each(|assumption| out += &format!("  - {}\n", printable(assumption)));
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
        out += "To save time, shared functions were analysed apart from their callers. \
            `--precision 3` allows more.\n";
    }
    if !evidence.inputs.is_empty() {
        out += "\nInputs without a range, by the unproven checks that depend on them:\n";
        evidence.inputs.iter().take(MOST_NAMES).for_each(|input| {
            out += &format!("{:>8}  {}\n", input.unproven, printable(input.name))
        });
    }
    evidence.cross_check.iter().for_each(|compared| out += &cross_check(compared));
    out += &rules(&evidence.rules);
    out += &format!(
        "\n{:<18}{:>9}{:>13}{:>10}{:>7}\n",
        "", "proven", "unreachable", "unproven", "fails"
    );
    evidence.by_kind().iter().for_each(|(kind, counts)| out += &row(kind, counts));
    out += &row("all checks", &evidence.summary);
    out += if evidence.objectives.is_empty() { "" } else { "\n" };
    for objective in &evidence.objectives {
        out += &printable(&format!(
            "{:<9}{}: {}\n",
            if objective.is_met { "met" } else { "not met" },
            objective.name,
            objective.detail
        ));
    }
    format!("{out}\n{}\n", conclusion(evidence).join("\n"))
}
