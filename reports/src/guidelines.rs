//! The evidence of a check of the modelling guidelines, and its writers.

use crate::coverage::section;
use crate::model::Evidence;
use askama::Template;
use serde::Serialize;

#[derive(Serialize)]
pub struct Compliance {
    pub guidelines: Vec<Guideline>,
    pub findings: Vec<Finding>,
    pub warnings: Vec<String>,
}

#[derive(Clone, Copy, PartialEq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum Priority {
    Mandatory,
    StronglyRecommended,
}

/// In order of severity.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum Standing {
    Compliant,
    /// No breach was found, but a tool cannot find them all.
    CheckedInPart,
    Deviated,
    Undecided,
    Violated,
}

#[derive(Serialize)]
pub struct Guideline {
    pub id: &'static str,
    pub title: &'static str,
    pub priority: Priority,
    pub scope: &'static str,
    pub rationale: &'static str,
    pub status: Standing,
}

#[derive(Serialize)]
pub struct Finding {
    pub guideline: &'static str,
    /// `Violated` or `Undecided`, with a deviation too.
    pub status: Standing,
    pub chart: String,
    pub element: String,
    /// With the place.
    pub message: String,
    /// The reason.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub deviation: Option<String>,
}

impl Priority {
    fn name(self) -> &'static str {
        ["mandatory", "strongly recommended"][self as usize]
    }
}

impl Standing {
    fn name(self) -> &'static str {
        ["compliant", "checked in part", "deviated", "undecided", "violated"][self as usize]
    }

    fn class(self) -> &'static str {
        ["proven", "unproven", "unreachable", "unproven", "fails"][self as usize]
    }
}

impl Compliance {
    /// The mandatory guidelines that are violated or undecided, with no deviation.
    pub fn failures(&self) -> Vec<String> {
        let fails = |own: &&Guideline| own.priority == Priority::Mandatory && own.status >= Standing::Undecided;
        self.guidelines.iter().filter(fails).map(|own| format!("{} is {}", own.id, own.status.name())).collect()
    }
}

pub fn terminal(compliance: &Compliance) -> String {
    let entry = |own: &Finding| match &own.deviation {
        Some(reason) => format!("{} in {}, {}: {reason}", own.guideline, own.chart, own.element),
        None => format!("{}[{}]: {}", own.status.name(), own.guideline, own.message),
    };
    let entries = |is_deviated: bool| -> Vec<String> {
        compliance.findings.iter().filter(|own| own.deviation.is_some() == is_deviated).map(entry).collect()
    };
    let row =
        |own: &Guideline| format!("{:<9}{:<22}{:<17}{}\n", own.id, own.priority.name(), own.status.name(), own.title);
    let parts: [String; 5] = [
        section("Findings", &entries(false)),
        section("Deviations", &entries(true)),
        section("Warnings", &compliance.warnings),
        compliance.guidelines.iter().map(row).collect::<String>() + "\n",
        section("Failed", &compliance.failures()),
    ];
    crate::printable(&parts.concat())
}

#[derive(Template)]
#[template(path = "model/guidelines.html")]
struct Page<'a> {
    evidence: &'a Evidence<Compliance>,
}

pub fn html(evidence: &Evidence<Compliance>) -> std::io::Result<String> {
    Page { evidence }.render().map_err(std::io::Error::other)
}
