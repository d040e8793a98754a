//! A model's coverage for a terminal and for a browser.

mod drawing;

use crate::coverage::{section, table};
use crate::heading::Heading;
use askama::Template;
use drawing::Shape;
use gca_evidence::coverage::Hits;
use gca_evidence::model::{Coverage, ElementKind};

pub fn terminal(coverage: &Coverage) -> String {
    let entries = coverage
        .gaps()
        .into_iter()
        .map(|(element, all)| format!("{element}\n    {}", all.join("\n    ")));
    let runs: Vec<String> =
        coverage.runs.iter().map(|run| format!("{}: {}", run.name, run.detail)).collect();
    let parts = [
        section("Gaps", &entries.collect::<Vec<String>>()),
        section("Runs", &runs),
        section("Warnings", &coverage.warnings),
        table(&coverage.summary, coverage.mcdc) + "\n",
        section("Failed", &coverage.failures()),
    ];
    gca_base::printable(&parts.concat())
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
            &hits
                .tests
                .iter()
                .map(|&run| self.coverage.runs[run as usize].name.clone())
                .collect::<Vec<String>>(),
        )
    }
}

pub fn html(coverage: &Coverage, evidence: Heading<'_>) -> std::io::Result<String> {
    Page { evidence, coverage }.render().map_err(std::io::Error::other)
}
