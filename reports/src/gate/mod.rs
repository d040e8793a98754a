//! The evidence of a run of `gca gate`, and its writers. `docs/gate.md` describes each field.

mod plot;
mod writers;

pub use crate::review::Status;
pub use plot::Plot;
pub use writers::{html, junit, markdown, terminal};

use crate::Check;
use crate::coverage::Tally;
use serde::{Deserialize, Serialize};

#[derive(Serialize)]
pub struct Evidence {
    pub format: u32,
    pub tool: &'static str,
    pub assumptions: Vec<String>,
    /// The alarms of the analysis. They do not fail the gate.
    pub checks: Vec<Check>,
    /// Likewise, what breaks a mandatory rule.
    pub violations: Vec<crate::rules::Finding>,
    pub gate: Gate,
}

#[derive(Serialize)]
pub struct Gate {
    pub passed: bool,
    /// `simulated` or `exported`.
    pub model_results: &'static str,
    /// Whether the model's coverage is known only in sum, so that only percentages are compared.
    pub totals_only: bool,
    pub model_coverage: Tally,
    /// The values of conditions. A fault in one that no test varies cannot show.
    pub model_conditions: Option<Tally>,
    pub code_coverage: Tally,
    pub floor: f64,
    pub tests: Vec<Test>,
    pub findings: Vec<Finding>,
    pub links: Vec<Link>,
    pub requirements: Vec<Requirement>,
    pub warnings: Vec<String>,
}

#[derive(Serialize)]
pub struct Test {
    pub name: String,
    pub steps: u64,
    pub passed: bool,
    /// Such as "the release build with the model".
    pub compared: Vec<String>,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Kind {
    Run,
    Oracle,
    Output,
    NotCompared,
    NoOrigin,
    NoCode,
    OneSided,
    OtherSteps,
    Ambiguous,
    NotMeasured,
    ModelGap,
    Requirement,
    NoEvidence,
}

#[derive(Serialize)]
pub struct Finding {
    pub id: String,
    pub kind: Kind,
    pub status: Status,
    pub subject: String,
    pub detail: String,
    /// Of all that a review of it rests on. With none, no reason can excuse it.
    pub fingerprint: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub reason: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub review: Option<crate::review::Review>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub test: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub plot: Option<Plot>,
}

#[derive(Serialize)]
pub struct Link {
    pub model: String,
    pub model_count: u64,
    pub code: String,
    pub code_count: u64,
    /// `comment`, `inferred` or `ambiguous`.
    pub basis: &'static str,
}

#[derive(Serialize)]
pub struct Requirement {
    pub id: String,
    pub text: String,
    pub method: &'static str,
    pub elements: Vec<String>,
    pub code: Vec<String>,
    pub tests: Vec<String>,
    /// `passed`, `failed`, `to review` or `no evidence`.
    pub result: &'static str,
}

impl Kind {
    pub fn named(name: &str) -> Option<Kind> {
        serde_json::from_value(name.into()).ok()
    }

    pub fn name(self) -> &'static str {
        let names: &str = "run oracle output not-compared no-origin no-code one-sided other-steps ambiguous not-measured model-gap requirement no-evidence";
        names.split(' ').nth(self as usize).unwrap_or_default()
    }
}
