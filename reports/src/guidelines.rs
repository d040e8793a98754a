//! The writers of a check of the modelling guidelines.

use crate::coverage::section;
use askama::Template;
use gca_evidence::guidelines::{Compliance, Guideline, GuidelineRecord};
use gca_evidence::model::Evidence;

pub fn terminal(compliance: &Compliance) -> String {
    let entry = |finding: &GuidelineRecord| match &finding.deviation {
        Some(reason) => {
            format!("{} in {}, {}: {reason}", finding.guideline, finding.chart, finding.element)
        }
        None => format!("{}[{}]: {}", finding.status.name(), finding.guideline, finding.message),
    };
    let entries = |is_deviated: bool| -> Vec<String> {
        compliance
            .findings
            .iter()
            .filter(|finding| finding.deviation.is_some() == is_deviated)
            .map(entry)
            .collect()
    };
    let row = |guideline: &Guideline| {
        format!(
            "{:<9}{:<22}{:<17}{}\n",
            guideline.id,
            guideline.priority.name(),
            guideline.status.name(),
            guideline.title
        )
    };
    let parts = [
        section("Findings", &entries(false)),
        section("Deviations", &entries(true)),
        section("Warnings", &compliance.warnings),
        compliance.guidelines.iter().map(row).collect::<String>() + "\n",
        section("Failed", &compliance.failures()),
    ];
    gca_base::printable(&parts.concat())
}

#[derive(Template)]
#[template(path = "model/guidelines.html")]
struct Page<'a> {
    evidence: &'a Evidence<Compliance>,
}

pub(crate) fn html(evidence: &Evidence<Compliance>) -> std::io::Result<String> {
    Page { evidence }.render().map_err(std::io::Error::other)
}
