//! The record of a run of the validation suite, as a tool of class T2 needs one.

use crate::Tone;
use crate::standing::{Grade, counted};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// The report of `gca qualify`.
#[derive(Serialize, Deserialize, JsonSchema)]
pub struct Qualification {
    pub format: u32,
    pub tool: String,
    pub assumptions: Vec<String>,
    pub checks: [(); 0],
    pub passed: bool,
    pub qualification: Record,
}

#[derive(Serialize, Deserialize, JsonSchema)]
#[schemars(rename = "QualificationRecord")]
pub struct Record {
    pub date: String,
    pub executable_sha256: String,
    pub suite_sha256: String,
    pub system: String,
    pub rustc: Option<String>,
    pub roles: Vec<String>,
    pub requirements: Vec<Requirement>,
    pub cases: Vec<Case>,
    pub limits: Vec<String>,
    pub failures: Vec<Failure>,
}

#[derive(Serialize, Deserialize, JsonSchema)]
#[schemars(rename = "OperationalRequirement")]
pub struct Requirement {
    pub id: String,
    pub text: String,
}

#[derive(Serialize, Deserialize, JsonSchema)]
pub struct Case {
    pub name: String,
    pub requirements: Vec<String>,
    /// What is expected, and how that is known.
    pub answer: String,
    /// `passed`, `failed` or `not-run`.
    pub result: Grade,
    pub faults: Vec<String>,
}

/// A way in which gca could mislead.
#[derive(Serialize, Deserialize, JsonSchema)]
pub struct Failure {
    pub way: String,
    pub effect: String,
    pub defence: String,
}

impl Record {
    pub fn cases_of<'a>(&'a self, requirement: &'a Requirement) -> impl Iterator<Item = &'a Case> {
        self.cases.iter().filter(|case| case.requirements.contains(&requirement.id))
    }

    pub fn grade(&self, requirement: &Requirement) -> Grade {
        self.cases_of(requirement).map(|case| case.result).max().unwrap_or(Grade::NotRun)
    }

    pub fn holds(&self) -> bool {
        self.requirements.iter().all(|requirement| self.grade(requirement) == Grade::Passed)
            && self.cases.iter().all(|case| case.result == Grade::Passed)
    }

    pub fn verdict(&self) -> (Tone, String) {
        let count = |grade: Grade| self.cases.iter().filter(|case| case.result == grade).count();
        let [cases, requirements] = [
            counted(self.cases.len(), "case"),
            counted(self.requirements.len(), "operational requirement"),
        ];
        match self.holds() {
            true => (
                Tone::Good,
                format!(
                    "On this machine, all {cases} for the {requirements} give their known answers."
                ),
            ),
            false => (
                Tone::Bad,
                format!(
                    "The validation has not passed: of {cases}, {} failed and {} did not run.",
                    count(Grade::Failed),
                    count(Grade::NotRun)
                ),
            ),
        }
    }
}
