//! A model's coverage for a terminal and for a browser.

use super::drawing::{self, Shape};
use super::{Coverage, Decision, Element, ElementKind};
use crate::coverage::{Hits, Status, section, spelt_out, table};
use crate::heading::Heading;
use askama::Template;

impl Element {
    pub fn title(&self) -> String {
        let kinds: [&str; 8] = ["chart", "state", "state", "box", "function", "junction", "junction", "transition"];
        format!("{} {}", kinds[self.kind as usize], self.name)
    }

    fn figures(&self) -> String {
        let verb: &str = match self.kind {
            ElementKind::Function => "calls",
            ElementKind::Transition | ElementKind::Junction | ElementKind::History => "passes",
            _ => "entries",
        };
        let covered: usize = self.objectives().filter(|(_, status)| *status == Status::Covered).count();
        match self.objectives().count() {
            0 => format!("{verb}: {}", self.count),
            all => format!("{verb}: {}; objectives covered: {covered} of {all}", self.count),
        }
    }
}

fn gaps(decision: &Decision) -> Vec<String> {
    let missed = decision.outcomes.iter().filter(|own| own.hits.status != Status::Covered);
    let mut gaps: Vec<String> =
        missed.map(|own| format!("`{}`: no run takes the outcome \"{}\"", decision.text, own.name)).collect();
    for condition in decision.conditions.iter().filter(|own| own.hits.mcdc.status != Status::Covered) {
        let needs = condition
            .hits
            .mcdc
            .missing
            .iter()
            .map(|values| spelt_out(decision.conditions.iter().map(|own| &own.text), values));
        gaps.push(match needs.collect::<Vec<String>>().join("; and ") {
            needs if needs.is_empty() => format!("MC/DC of `{}` is not measured", condition.text),
            needs => format!("MC/DC of `{}` needs {needs}", condition.text),
        });
    }
    gaps
}

impl Coverage {
    /// Each element that has any, with what it lacks.
    pub(crate) fn gaps(&self) -> Vec<(String, Vec<String>)> {
        let elements = self.charts.iter().flat_map(|chart| chart.elements.iter().map(move |element| (chart, element)));
        let of_element = |(chart, element): (&super::Chart, &Element)| {
            (
                format!("{}: {}", chart.name, element.title()),
                element.decisions.iter().flat_map(gaps).collect::<Vec<String>>(),
            )
        };
        elements.map(of_element).filter(|own| !own.1.is_empty()).collect()
    }
}

pub fn terminal(coverage: &Coverage) -> String {
    let entries = coverage.gaps().into_iter().map(|(element, all)| format!("{element}\n    {}", all.join("\n    ")));
    let runs: Vec<String> = coverage.runs.iter().map(|run| format!("{}: {}", run.name, run.detail)).collect();
    let parts: [String; 5] = [
        section("Gaps", &entries.collect::<Vec<String>>()),
        section("Runs", &runs),
        section("Warnings", &coverage.warnings),
        table(&coverage.summary, coverage.mcdc) + "\n",
        section("Failed", &coverage.failures()),
    ];
    crate::printable(&parts.concat())
}

#[derive(Template)]
#[template(path = "model/coverage.html")]
struct Page<'a> {
    evidence: Heading<'a>,
    coverage: &'a Coverage,
}

impl Page<'_> {
    fn runs(&self, hits: &Hits) -> String {
        crate::terminal::first_few(
            &hits.tests.iter().map(|&run| self.coverage.runs[run as usize].name.clone()).collect::<Vec<String>>(),
        )
    }
}

pub fn html(coverage: &Coverage, evidence: Heading<'_>) -> std::io::Result<String> {
    Page { evidence, coverage }.render().map_err(std::io::Error::other)
}
