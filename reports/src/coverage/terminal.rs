//! Coverage for a terminal: where each gap starts, what is not measured, and a summary.

use super::*;
use crate::printable;
use crate::terminal::{MOST_SNIPPETS, first_few};

fn gaps_of(decision: &Decision) -> Vec<String> {
    let conditions = || decision.conditions.iter().map(|condition| (&condition.text, &condition.hits));
    // A decision that is never reached lies in a gap that starts earlier.
    if decision.kind != DecisionKind::Pattern && !decision.objectives().any(|(_, status)| status == Status::Covered) {
        return Vec::new();
    }
    let mut gaps: Vec<String> = Vec::new();
    for Outcome { name, hits, .. } in &decision.outcomes {
        let name = if decision.kind == DecisionKind::Match {
            format!("the arm `{name}`")
        } else {
            format!("the outcome \"{name}\"")
        };
        match hits.status {
            Status::Uncovered => gaps.push(format!("no test takes {name}")),
            Status::Unreachable => gaps.push(format!("{name} is proven unreachable")),
            _ => {}
        }
    }
    let is_reached = conditions().any(|(_, own)| own.if_true.count > 0) || decision.kind != DecisionKind::Pattern;
    for (text, own) in conditions().filter(|_| is_reached && decision.has_own_conditions()) {
        let needs: Vec<String> = own.mcdc.missing.iter().map(|values| decision.spelt_out(values)).collect();
        match own.mcdc.status {
            Status::Uncovered if own.if_false.is_none() => gaps.push(format!("no test matches `{text}`")),
            Status::Uncovered => gaps.push(format!("MC/DC of `{text}` needs {}", needs.join("; and "))),
            Status::Unreachable => gaps.push(format!("MC/DC of `{text}` is proven impossible")),
            _ => {}
        }
    }
    gaps
}

fn gaps_in(file: &File) -> Vec<String> {
    let functions = file.functions.iter().filter_map(|Function { name, span, hits }| match hits.status {
        Status::Uncovered => Some((*span, format!("no test calls `{name}`"))),
        Status::Unreachable => Some((*span, format!("`{name}` is proven unreachable"))),
        _ => None,
    });
    let statements = file
        .statements
        .iter()
        .filter(|own| own.starts_gap)
        .map(|own| (own.span, "no test reaches this statement".to_owned()));
    let decisions =
        file.decisions.iter().map(|decision| (decision, gaps_of(decision))).filter(|(_, gaps)| !gaps.is_empty());
    let decisions =
        decisions.map(|(decision, gaps)| (decision.span, format!("`{}`\n    {}", decision.text, gaps.join("\n    "))));
    let mut all: Vec<(Span, String)> = functions.chain(statements).chain(decisions).collect();
    all.sort();
    all.into_iter().map(|(span, text)| format!("{}:{}:{}: {text}", file.path, span.line, span.column)).collect()
}

pub fn section(title: &str, entries: &[String]) -> String {
    let listed: String = entries.iter().take(MOST_SNIPPETS).map(|entry| format!("  {entry}\n")).collect();
    match entries.len().saturating_sub(MOST_SNIPPETS) {
        _ if entries.is_empty() => String::new(),
        0 => format!("{title}:\n{listed}\n"),
        hidden => format!("{title}:\n{listed}  {hidden} more are in the HTML and JSON reports.\n\n"),
    }
}

/// One entry for each reason.
fn grouped(omissions: &[Omission]) -> Vec<String> {
    let mut places: BTreeMap<&str, Vec<String>> = BTreeMap::new();
    omissions
        .iter()
        .for_each(|own| places.entry(&own.reason).or_default().push(format!("{}:{}", own.file, own.span.line)));
    places.into_iter().map(|(reason, places)| format!("{reason}: {}", first_few(&places))).collect()
}

pub fn not_measured(omissions: &[Omission]) -> String {
    section("Not measured", &grouped(omissions))
}

pub fn table(summary: &Summary, mcdc: &str) -> String {
    let mut out: String =
        format!("{:<22}{:>9}{:>11}{:>13}{:>14}\n", "", "covered", "uncovered", "unreachable", "not measured");
    for (metric, tally) in summary {
        let title = if *metric == Metric::Mcdc { format!("MC/DC ({mcdc})") } else { metric.title().to_owned() };
        let Tally { covered, uncovered, unreachable, not_measured } = tally;
        out += &format!(
            "{title:<22}{covered:>9}{uncovered:>11}{unreachable:>13}{not_measured:>14}{:>9}\n",
            tally.percentage()
        );
    }
    out
}

pub fn terminal(Evidence { coverage, assumptions, .. }: &Evidence) -> String {
    let runs: Vec<String> = coverage.runs.iter().map(|run| format!("{}: {}", run.name, run.detail)).collect();
    let out = section("Gaps", &coverage.files.iter().flat_map(gaps_in).collect::<Vec<_>>())
        + &not_measured(&coverage.not_measured)
        + &section("Left out of the build, and of the figures", &grouped(&coverage.left_out))
        + &section(
            "Not measured, as gca found no library or binary that uses them",
            &Vec::from_iter(coverage.unused_files.first().map(|_| first_few(&coverage.unused_files))),
        )
        + &section("What is proven unreachable rests on these assumptions", assumptions)
        + &section("Runs", &runs)
        + &section("Warnings", &coverage.warnings);
    printable(&(out + &table(&coverage.summary, coverage.mcdc) + "\n" + &section("Failed", &coverage.failures())))
}
