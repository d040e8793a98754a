//! The evidence of `gca prove`, and of an equivalence proof. `docs/proofs.md` describes each field.

use crate::Tone;
use crate::gate::Plot;
use crate::reading::{Name, name};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use std::time::Duration;

/// The report of `gca prove`.
#[derive(Serialize, Deserialize, JsonSchema)]
#[schemars(rename = "ProofEvidence")]
pub struct Evidence {
    pub format: u32,
    #[serde(deserialize_with = "name")]
    pub tool: Name,
    pub assumptions: Vec<String>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub read: Vec<crate::FileRead>,
    pub checks: [(); 0],
    pub proofs: Proofs,
}

#[derive(Serialize, Deserialize, JsonSchema)]
pub struct Proofs {
    pub passed: bool,
    /// The code, or a chart.
    pub subject: String,
    pub requirements: Vec<Proof>,
    pub warnings: Vec<String>,
}

/// In order of severity.
#[derive(
    Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize, JsonSchema,
)]
#[serde(rename_all = "lowercase")]
#[schemars(rename = "ProofVerdict")]
pub enum Verdict {
    Proven,
    #[default]
    Undecided,
    Vacuous,
    Falsified,
}

#[derive(Default, Serialize, Deserialize, JsonSchema)]
pub struct Proof {
    /// Several scenarios may have the same.
    pub id: String,
    /// The ids of all the requirements that it serves.
    pub serves: Vec<String>,
    /// The tags of its feature and of its rule. It serves those that are listed requirements too.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub inherits: Vec<String>,
    pub text: String,
    /// As the scenario states them, with its background.
    pub clauses: Vec<String>,
    /// As in `requirements.feature:12`.
    pub place: String,
    pub result: Verdict,
    /// The method, the failure or the limit.
    pub detail: String,
    /// So many steps from the start are known not to break it.
    pub depth: usize,
    pub conflicts: u64,
    /// The solvers' own estimate.
    pub bytes: u64,
    /// An audit has none, so that it can be repeated byte for byte.
    pub seconds: Option<f64>,
    /// The vectors in which its condition holds, and that do not break it.
    pub tests: Vec<String>,
    /// The counterexample, as CSV.
    pub vector: Option<String>,
    pub plots: Vec<Plot>,
}

impl Verdict {
    pub fn name(self) -> &'static str {
        ["proven", "undecided", "vacuous", "falsified"][self as usize]
    }

    pub fn tone(self) -> Tone {
        [Tone::Good, Tone::Warning, Tone::Bad, Tone::Bad][self as usize]
    }
}

impl Proof {
    pub fn holds(&self) -> bool {
        self.result == Verdict::Proven
    }

    pub fn note_effort(&mut self, depth: usize, conflicts: u64, bytes: u64, time: Duration) {
        self.depth = depth;
        self.conflicts = conflicts;
        self.bytes = bytes;
        self.seconds = Some(time.as_millis() as f64 / 1000.0);
    }

    /// The detail, and for an undecided one how far it is known to hold.
    pub fn outcome(&self) -> String {
        match self.result == Verdict::Undecided && self.depth > 0 {
            true => format!("{}; nothing breaks it in the first {} steps", self.detail, self.depth),
            false => self.detail.clone(),
        }
    }

    pub fn cost(&self) -> String {
        let time = self.seconds.map(|seconds| format!("{seconds:.2} s, ")).unwrap_or_default();
        format!("{time}{:.1} MB, {} conflicts", self.bytes as f64 / 1e6, self.conflicts)
    }

    /// Where its counterexample goes in a report's folder. The number tells scenarios of one id
    /// apart.
    pub fn vector_name(&self, number: usize) -> String {
        format!(
            "counterexamples/{number}-{}.csv",
            self.id.replace(|character: char| !character.is_ascii_alphanumeric(), "-")
        )
    }
}

/// As in "3 proven, 1 falsified".
pub fn tally<'a>(all: impl Iterator<Item = &'a Proof> + Clone) -> String {
    let count = |wanted: Verdict| {
        Some(all.clone().filter(|proof| proof.result == wanted).count())
            .filter(|&count| count > 0)
            .map(|count| format!("{count} {}", wanted.name()))
    };
    [Verdict::Proven, Verdict::Falsified, Verdict::Vacuous, Verdict::Undecided]
        .into_iter()
        .filter_map(count)
        .collect::<Vec<String>>()
        .join(", ")
}

impl Proofs {
    pub fn verdict(&self) -> String {
        format!("Scenarios of {}: {}.", self.subject, tally(self.requirements.iter()))
    }
}
