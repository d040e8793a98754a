//! The evidence of an audit.

use crate::Tone;
use crate::standing::{Grade, Part, Parts, Standing};
use crate::{Evidence, coverage, gate, guidelines, model};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;

/// The report of `gca audit`: that of the analysis, with each further part that was run.
#[derive(Serialize, Deserialize, JsonSchema)]
pub struct Audit {
    #[serde(flatten)]
    pub analysis: Evidence,
    pub audit: Record,
    pub guidelines: Option<guidelines::Compliance>,
    pub model_coverage: Option<model::Coverage>,
    pub coverage: Option<coverage::Coverage>,
    pub gate: Option<gate::Gate>,
    pub proofs: Option<crate::proofs::Proofs>,
}

#[derive(Serialize, Deserialize, JsonSchema)]
pub struct Record {
    pub project: String,
    pub version: Option<String>,
    /// As in `2026-12-25T12:00:00Z`.
    pub date: String,
    /// Who is to sign.
    pub roles: Vec<String>,
    /// The audited path, from the folder of `gca.toml`.
    pub code: String,
    pub rustc: Option<String>,
    pub generator: Generator,
    pub target: Target,
    pub inputs: Vec<Input>,
    /// The SHA-256 of the inputs' list, as `sha256sum` prints that.
    pub digest: String,
    pub conditions: Vec<Condition>,
    pub assumptions_of_tests: Vec<String>,
    pub conclusion: Vec<Standing>,
}

#[derive(Clone, Default, Serialize, Deserialize, JsonSchema)]
pub struct Generator {
    pub name: Option<String>,
    pub version: Option<String>,
    pub settings: BTreeMap<String, String>,
}

#[derive(Serialize, Deserialize, JsonSchema)]
pub struct Target {
    pub name: Option<String>,
    pub pointer_width: u32,
    /// `panic` or `wrap`.
    pub overflow: String,
}

#[derive(Serialize, Deserialize, JsonSchema)]
#[schemars(rename = "AuditInput")]
pub struct Input {
    /// In an audit, from the folder of `gca.toml`.
    pub path: String,
    pub sha256: String,
}

#[derive(Serialize, Deserialize, JsonSchema)]
#[schemars(rename = "AuditCondition")]
pub struct Condition {
    pub text: String,
    pub reason: Option<String>,
}

impl Audit {
    pub fn parts(&self) -> Parts<'_> {
        Parts {
            analysis: Some(&self.analysis),
            guidelines: self.guidelines.as_ref(),
            model: self.model_coverage.as_ref(),
            coverage: self.coverage.as_ref(),
            gate: self.gate.as_ref(),
            proofs: self.proofs.as_ref(),
            recorded: &self.audit.conclusion,
        }
    }

    pub fn holds(&self) -> bool {
        self.verdict().0 != Tone::Bad
    }

    /// In a few sentences.
    pub fn result(&self) -> String {
        self.verdict().1
    }

    pub fn verdict(&self) -> (Tone, String) {
        let grades = Part::ALL.map(|part| self.parts().standing(part).result);
        let named = |grade: Grade, words: &str| {
            let all: Vec<String> = Part::ALL
                .iter()
                .zip(grades)
                .filter(|&(_, given)| given == grade)
                .map(|(part, _)| part.title().to_lowercase())
                .collect();
            if all.is_empty() { String::new() } else { format!(" {words}: {}.", all.join(", ")) }
        };
        let is_met = self.analysis.objectives.iter().all(|objective| objective.is_met);
        let (tone, start) = match grades.into_iter().max().unwrap_or(Grade::NotRun) {
            worst if worst >= Grade::Failed || !is_met => {
                (Tone::Bad, "The verification has not passed.")
            }
            Grade::NotRun | Grade::NotJudged => (
                Tone::Warning,
                "The verification is partial: it has passed where it was run and judged.",
            ),
            Grade::Justified => {
                (Tone::Warning, "The verification has passed, with recorded reasons.")
            }
            _ => (Tone::Good, "The verification has passed."),
        };
        let rest = [
            named(Grade::Failed, "Failed"),
            named(Grade::Stopped, "Could not run"),
            if is_met { String::new() } else { " A quality objective is not met.".to_owned() },
            named(Grade::NotRun, "Not run"),
            named(Grade::NotJudged, "Not judged"),
        ];
        (tone, start.to_owned() + &rest.concat())
    }

    pub fn subject(&self) -> String {
        self.audit
            .version
            .iter()
            .fold(self.audit.project.clone(), |name, version| format!("{name} {version}"))
    }
}
