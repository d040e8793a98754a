//! The gate's result for a terminal, a CI server and a merge request.

use super::{Evidence, Finding, Gate, Test};
use crate::coverage::{Tally, section};
use crate::printable;
use askama::Template;

/// Of findings in a summary.
const MOST_ROWS: usize = 50;

impl Gate {
    fn failing(&self) -> Vec<&Finding> {
        self.findings.iter().filter(|own| own.status.fails()).collect()
    }

    pub(crate) fn verdict(&self) -> String {
        match self.failing().len() {
            0 => "The gate passes.".to_owned(),
            1 => "The gate fails: 1 finding is not accounted for.".to_owned(),
            count => format!("The gate fails: {count} findings are not accounted for."),
        }
    }

    pub(crate) fn figures(&self) -> Vec<(&'static str, String)> {
        let share = |tally: &Tally| format!("{} ({} of {})", tally.percentage(), tally.covered, tally.total());
        let links = |basis: &str| self.links.iter().filter(|own| own.basis == basis).count();
        let map: String = match self.totals_only {
            true => "none; only the percentages are compared".to_owned(),
            false => format!(
                "{} links by comment, {} inferred, {} ambiguous",
                links("comment"),
                links("inferred"),
                links("ambiguous")
            ),
        };
        let passed = |all: Vec<bool>| format!("{} of {} pass", all.iter().filter(|own| **own).count(), all.len());
        let mut all: Vec<(&str, String)> = vec![
            ("Tests", passed(self.tests.iter().map(|own| own.passed).collect())),
            (
                "Model decisions",
                format!("{}, {}; the floor is {}%", share(&self.model_coverage), self.model_results, self.floor),
            ),
            ("Code branches", share(&self.code_coverage)),
            ("Map", map),
        ];
        all.splice(
            2..2,
            self.model_conditions.iter().filter(|own| own.total() > 0).map(|own| ("Model conditions", share(own))),
        );
        all.extend(
            (!self.requirements.is_empty()).then(|| {
                ("Requirements", passed(self.requirements.iter().map(super::Requirement::has_passed).collect()))
            }),
        );
        all.extend(
            self.equivalence
                .as_ref()
                .map(|own| ("Equivalence", format!("{}: {} ({})", own.result.name(), own.outcome(), own.cost()))),
        );
        all
    }

    fn failing_in(&self, test: Option<&Test>) -> Vec<&Finding> {
        self.failing().into_iter().filter(|own| own.test.as_ref() == test.map(|test| &test.name)).collect()
    }
}

fn alarms(evidence: &Evidence) -> Vec<String> {
    let from = |origin: &Option<String>| origin.as_ref().map(|own| format!(", from {own}")).unwrap_or_default();
    let of_rules = evidence
        .violations
        .iter()
        .map(|own| format!("{}:{}: {}: {}{}", own.file, own.line, own.rule, own.message, from(&own.origin)));
    evidence
        .checks
        .iter()
        .map(|own| format!("{}:{}: {}{}", own.file, own.line, own.headline(), from(&own.origin)))
        .chain(of_rules)
        .collect()
}

pub fn terminal(evidence: &Evidence) -> String {
    let gate: &Gate = &evidence.gate;
    let entry = |own: &Finding| {
        let detail: &String = own.reason.as_ref().filter(|_| !own.status.fails()).unwrap_or(&own.detail);
        format!("{}[{}] {}: {}\n    {detail}", own.status.name(), own.kind.name(), own.id, own.subject)
    };
    let entries = |fails: bool| {
        gate.findings.iter().filter(|own| own.status.fails() == fails).map(entry).collect::<Vec<String>>()
    };
    let is_confirmation = |entry: &String| entry.starts_with("justified[requirement]");
    let parts: [String; 7] = [
        section(
            "Accounted for",
            &entries(false).into_iter().filter(|own| !is_confirmation(own)).collect::<Vec<String>>(),
        ),
        section("Alarms of the analysis", &alarms(evidence)),
        section("Warnings", &gate.warnings),
        section("Findings", &entries(true)),
        gate.figures().iter().map(|(title, figure)| format!("{title:<18}{figure}\n")).collect(),
        evidence
            .proofs
            .iter()
            .map(|own| format!("{:<18}{}\n", "Scenarios", crate::proofs::tally(own.requirements.iter())))
            .collect(),
        format!("\n{}\n", gate.verdict()),
    ];
    printable(&parts.concat())
}

/// Markdown takes any punctuation as text after a backslash.
fn escaped(text: &str) -> String {
    let each =
        |own: char| own.is_ascii_punctuation().then_some('\\').into_iter().chain([if own == '\n' { ' ' } else { own }]);
    printable(text).chars().flat_map(each).collect()
}

pub fn markdown(gate: &Gate) -> String {
    let mut out: String = format!("### {}\n\n| | |\n|---|---|\n", gate.verdict());
    gate.figures().iter().for_each(|(title, figure)| {
        out += &format!("| {title} | {} |\n", if *title == "Equivalence" { escaped(figure) } else { figure.clone() })
    });
    let failing: Vec<&Finding> = gate.failing();
    out += if failing.is_empty() { "" } else { "\n| Status | Kind | Id | Where | What |\n|---|---|---|---|---|\n" };
    for own in failing.iter().take(MOST_ROWS) {
        out += &format!(
            "| {} | {} | {} | {} | {} |\n",
            own.status.name(),
            own.kind.name(),
            escaped(&own.id),
            escaped(&own.subject),
            escaped(&own.detail)
        );
    }
    out + if failing.len() > MOST_ROWS { "\nThe rest are in the HTML and JSON reports.\n" } else { "" }
}

#[derive(Template)]
#[template(path = "gate/junit.xml")]
struct Junit<'a> {
    gate: &'a Gate,
    /// The findings of no one test.
    others: Vec<&'a Finding>,
}

impl Junit<'_> {
    fn passed(&self) -> usize {
        self.gate.tests.iter().filter(|own| own.passed).count()
    }
}

/// XML has no place for control characters.
pub fn junit(gate: &Gate) -> std::io::Result<String> {
    Junit { gate, others: gate.failing_in(None) }
        .render()
        .map(|text| printable(&text) + "\n")
        .map_err(std::io::Error::other)
}
