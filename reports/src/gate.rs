//! The gate's result for a terminal, a CI server and a merge request.

use crate::coverage::section;
use askama::Template;
use gca_base::printable;
use gca_evidence::gate::{Evidence, Gate, GateRecord};

/// Of findings in a summary.
const MOST_ROWS: usize = 50;

fn alarms(evidence: &Evidence) -> Vec<String> {
    let from = |origin: &Option<String>| {
        origin.as_ref().map(|origin| format!(", from {origin}")).unwrap_or_default()
    };
    let of_rules = evidence.violations.iter().map(|finding| {
        format!(
            "{}:{}: {}: {}{}",
            finding.file,
            finding.line,
            finding.rule,
            finding.message,
            from(&finding.origin)
        )
    });
    evidence
        .checks
        .iter()
        .map(|check| {
            format!("{}:{}: {}{}", check.file, check.line, check.headline(), from(&check.origin))
        })
        .chain(of_rules)
        .collect()
}

pub fn terminal(evidence: &Evidence) -> String {
    let gate = &evidence.gate;
    let entry = |finding: &GateRecord| {
        let detail =
            finding.reason.as_ref().filter(|_| !finding.status.fails()).unwrap_or(&finding.detail);
        format!(
            "{}[{}] {}: {}\n    {detail}",
            finding.status.name(),
            finding.kind.name(),
            finding.id,
            finding.subject
        )
    };
    let entries = |fails: bool| {
        gate.findings
            .iter()
            .filter(|finding| finding.status.fails() == fails)
            .map(entry)
            .collect::<Vec<String>>()
    };
    let is_confirmation = |entry: &String| entry.starts_with("justified[requirement]");
    let parts = [
        section(
            "Accounted for",
            &entries(false)
                .into_iter()
                .filter(|entry| !is_confirmation(entry))
                .collect::<Vec<String>>(),
        ),
        section("Alarms of the analysis", &alarms(evidence)),
        section("Warnings", &gate.warnings),
        section("Findings", &entries(true)),
        gate.figures().iter().map(|(title, figure)| format!("{title:<18}{figure}\n")).collect(),
        evidence
            .proofs
            .iter()
            .map(|proofs| {
                format!(
                    "{:<18}{}\n",
                    "Scenarios",
                    gca_evidence::proofs::tally(proofs.requirements.iter())
                )
            })
            .collect(),
        format!("\n{}\n", gate.verdict()),
    ];
    printable(&parts.concat())
}

/// Markdown takes any punctuation as text after a backslash.
fn escaped(text: &str) -> String {
    let each = |character: char| {
        character.is_ascii_punctuation().then_some('\\').into_iter().chain([if character == '\n' {
            ' '
        } else {
            character
        }])
    };
    printable(text).chars().flat_map(each).collect()
}

pub fn markdown(gate: &Gate) -> String {
    let mut out = format!("### {}\n\n| | |\n|---|---|\n", gate.verdict());
    gate.figures().iter().for_each(|(title, figure)| {
        out += &format!(
            "| {title} | {} |\n",
            if *title == "Equivalence" { escaped(figure) } else { figure.clone() }
        )
    });
    let failing = gate.failing();
    out += if failing.is_empty() {
        ""
    } else {
        "\n| Status | Kind | Id | Where | What |\n|---|---|---|---|---|\n"
    };
    for finding in failing.iter().take(MOST_ROWS) {
        out += &format!(
            "| {} | {} | {} | {} | {} |\n",
            finding.status.name(),
            finding.kind.name(),
            escaped(&finding.id),
            escaped(&finding.subject),
            escaped(&finding.detail)
        );
    }
    out + if failing.len() > MOST_ROWS {
        "\nThe rest are in the HTML and JSON reports.\n"
    } else {
        ""
    }
}

#[derive(Template)]
#[template(path = "gate/junit.xml")]
struct Junit<'a> {
    gate: &'a Gate,
    /// The findings of no one test.
    others: Vec<&'a GateRecord>,
}

impl Junit<'_> {
    fn passed(&self) -> usize {
        self.gate.tests.iter().filter(|test| test.passed).count()
    }
}

/// XML has no place for control characters.
pub fn junit(gate: &Gate) -> std::io::Result<String> {
    Junit { gate, others: gate.failing_in(None) }
        .render()
        .map(|text| printable(&text) + "\n")
        .map_err(std::io::Error::other)
}
