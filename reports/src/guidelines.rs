//! The evidence of a check of the modelling guidelines, and its writers.

use crate::coverage::section;
use crate::model::Evidence;
use crate::reading::{Name, name};
use askama::Template;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

#[derive(Serialize, Deserialize, JsonSchema)]
#[schemars(rename = "GuidelineCompliance")]
pub struct Compliance {
    pub guidelines: Vec<Guideline>,
    pub findings: Vec<Finding>,
    pub warnings: Vec<String>,
}

#[derive(Clone, Copy, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub enum Priority {
    Mandatory,
    StronglyRecommended,
}

/// In order of severity.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
#[schemars(rename = "GuidelineStanding")]
pub enum Standing {
    Compliant,
    /// No breach was found, but a tool cannot find them all.
    CheckedInPart,
    Deviated,
    Undecided,
    Violated,
}

#[derive(Serialize, Deserialize, JsonSchema)]
pub struct Guideline {
    #[serde(deserialize_with = "name")]
    pub id: Name,
    #[serde(deserialize_with = "name")]
    pub title: Name,
    pub priority: Priority,
    #[serde(deserialize_with = "name")]
    pub scope: Name,
    #[serde(deserialize_with = "name")]
    pub rationale: Name,
    pub status: Standing,
}

#[derive(Serialize, Deserialize, JsonSchema)]
#[schemars(rename = "GuidelineFinding")]
pub struct Finding {
    #[serde(deserialize_with = "name")]
    pub guideline: Name,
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
    pub(crate) fn name(self) -> &'static str {
        ["mandatory", "strongly recommended"][self as usize]
    }
}

impl Standing {
    pub(crate) fn name(self) -> &'static str {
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

pub(crate) fn html(evidence: &Evidence<Compliance>) -> std::io::Result<String> {
    Page { evidence }.render().map_err(std::io::Error::other)
}
