//! The evidence of a run of `gca cover`. `docs/coverage.md` describes each field.

mod figures;
mod gaps;

pub use figures::{failures, spelt_out, sum};
pub use gaps::Gap;

use crate::reading::{Name, name};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;
use std::path::PathBuf;

/// The report of `gca cover`.
#[derive(Serialize, Deserialize, JsonSchema)]
#[schemars(rename = "CodeEvidence")]
pub struct Evidence {
    pub format: u32,
    #[serde(deserialize_with = "name")]
    pub tool: Name,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub configuration: Option<String>,
    /// What each `unreachable` rests on.
    pub assumptions: Vec<String>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub read: Vec<crate::FileRead>,
    /// Every report has this field.
    pub checks: [(); 0],
    pub coverage: Coverage,
}

#[derive(Serialize, Deserialize, JsonSchema)]
#[schemars(rename = "CodeCoverage")]
pub struct Coverage {
    pub fingerprint: String,
    /// The SHA-256 of the text of each source file, with or without functions.
    pub sources: std::collections::BTreeSet<String>,
    /// `masking` or `unique-cause`.
    #[serde(deserialize_with = "name")]
    pub mcdc: Name,
    pub summary: Summary,
    pub thresholds: BTreeMap<Metric, f64>,
    pub runs: Vec<Run>,
    pub warnings: Vec<String>,
    /// `Hits` point into this list.
    pub tests: Vec<String>,
    pub not_measured: Vec<Omission>,
    pub left_out: Vec<Omission>,
    pub unused_files: Vec<String>,
    pub files: Vec<File>,
}

/// The detail of a run that is a test of the gate.
pub const BACK_TO_BACK: &str = "a back-to-back test";

pub type Summary = BTreeMap<Metric, Tally>;

#[derive(
    Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize, Debug, JsonSchema,
)]
#[serde(rename_all = "lowercase")]
pub enum Metric {
    Function,
    Statement,
    Branch,
    /// Of a model.
    Decision,
    Condition,
    Mcdc,
    /// Of a model, and only on request.
    Boundary,
    Saturation,
}

impl Metric {
    /// Those of code.
    pub const ALL: [Metric; 5] =
        [Metric::Function, Metric::Statement, Metric::Branch, Metric::Condition, Metric::Mcdc];
    pub const OF_MODELS: [Metric; 3] = [Metric::Decision, Metric::Condition, Metric::Mcdc];

    pub const OF_OPERATIONS: [Metric; 2] = [Metric::Boundary, Metric::Saturation];

    pub fn name(self) -> &'static str {
        [
            "function",
            "statement",
            "branch",
            "decision",
            "condition",
            "mcdc",
            "boundary",
            "saturation",
        ][self as usize]
    }

    pub fn title(self) -> &'static str {
        if self == Metric::Mcdc { "MC/DC" } else { self.name() }
    }
}

/// In order of severity.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
#[schemars(rename = "CodeStatus")]
pub enum Status {
    Covered,
    Unreachable,
    NotMeasured,
    Uncovered,
}

impl Status {
    pub fn of(is_hit: bool, is_proven_unreachable: bool, is_measured: bool) -> Self {
        match (is_hit, is_proven_unreachable, is_measured) {
            (true, ..) => Status::Covered,
            (_, true, _) => Status::Unreachable,
            (.., true) => Status::Uncovered,
            _ => Status::NotMeasured,
        }
    }

    pub fn name(self) -> &'static str {
        ["covered", "unreachable", "not-measured", "uncovered"][self as usize]
    }
}

#[derive(Clone, Copy, Default, Serialize, Deserialize, JsonSchema)]
pub struct Tally {
    pub covered: usize,
    pub uncovered: usize,
    pub unreachable: usize,
    pub not_measured: usize,
}

impl Tally {
    pub fn count(&mut self, status: Status) {
        *[&mut self.covered, &mut self.unreachable, &mut self.not_measured, &mut self.uncovered]
            [status as usize] += 1;
    }

    pub fn total(&self) -> usize {
        self.covered + self.uncovered + self.unreachable + self.not_measured
    }

    /// What is not measured counts against it. What is proven unreachable does not count.
    pub fn percent(&self) -> Option<f64> {
        Some(self.total() - self.unreachable)
            .filter(|&possible| possible > 0)
            .map(|possible| (100 * self.covered) as f64 / possible as f64)
    }

    /// Rounded down, so that only all is 100%.
    pub fn percentage(&self) -> String {
        self.percent().map_or_else(
            || "-".to_owned(),
            |percent| format!("{:.1}%", (percent * 10.0).floor() / 10.0),
        )
    }
}

/// A command, a vector or a file of counts.
#[derive(Clone, Serialize, Deserialize, JsonSchema)]
pub struct Run {
    pub name: String,
    pub passed: bool,
    pub detail: String,
    /// The machine, if gca has run compiled code.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub ran_on: Option<String>,
}

/// As for a check.
#[derive(Clone, Copy, Hash, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize, JsonSchema)]
pub struct Span {
    pub line: u32,
    pub column: u32,
    pub end_line: u32,
    pub end_column: u32,
}

/// Code whose objectives are not all in the report.
#[derive(Serialize, Deserialize, JsonSchema)]
pub struct Omission {
    pub file: String,
    #[serde(flatten)]
    pub span: Span,
    pub reason: String,
    /// It counts as one objective of each of these.
    pub metrics: Vec<Metric>,
}

#[derive(Clone, Serialize, Deserialize, JsonSchema)]
pub struct Hits {
    pub status: Status,
    pub count: u64,
    pub tests: Vec<u32>,
}

#[derive(Serialize, Deserialize, JsonSchema)]
pub struct File {
    pub path: String,
    #[serde(skip)]
    pub full_path: PathBuf,
    pub text: String,
    pub summary: Summary,
    pub functions: Vec<Function>,
    pub statements: Vec<Statement>,
    pub decisions: Vec<Decision>,
}

#[derive(Serialize, Deserialize, JsonSchema)]
#[schemars(rename = "CodeFunction")]
pub struct Function {
    #[serde(skip)]
    pub counter: usize,
    pub name: String,
    #[serde(flatten)]
    pub span: Span,
    #[serde(flatten)]
    pub hits: Hits,
}

#[derive(Serialize, Deserialize, JsonSchema)]
pub struct Statement {
    #[serde(skip)]
    pub counter: usize,
    #[serde(flatten)]
    pub span: Span,
    pub status: Status,
    pub count: u64,
    /// Whether it is the first that is uncovered in a branch that has run.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub starts_gap: bool,
}

#[derive(Clone, Copy, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub enum DecisionKind {
    If,
    While,
    For,
    Match,
    Guard,
    LetElse,
    Try,
    /// A Boolean expression whose value is not branched on.
    Expression,
    /// An or-pattern.
    Pattern,
}

impl DecisionKind {
    pub fn name(self) -> &'static str {
        ["if", "while", "for", "match", "guard", "let-else", "try", "expression", "pattern"]
            [self as usize]
    }

    /// An arm goes by its pattern.
    pub fn outcome_name(self, index: usize) -> Option<&'static str> {
        match self {
            DecisionKind::Match => None,
            DecisionKind::For => Some(["another item", "no more items"][index]),
            DecisionKind::LetElse => Some(["matches", "else"][index]),
            DecisionKind::Try => Some(["goes on", "returns"][index]),
            _ => Some(["true", "false"][index]),
        }
    }
}

#[derive(Serialize, Deserialize, JsonSchema)]
#[schemars(rename = "CodeDecision")]
pub struct Decision {
    pub id: String,
    pub kind: DecisionKind,
    pub function: String,
    #[serde(flatten)]
    pub span: Span,
    pub text: String,
    pub outcomes: Vec<Outcome>,
    pub conditions: Vec<Condition>,
    /// The truth table, if there are several conditions.
    pub rows: Vec<Row>,
}

#[derive(Serialize, Deserialize, JsonSchema)]
#[schemars(rename = "CodeOutcome")]
pub struct Outcome {
    #[serde(skip)]
    pub counter: usize,
    pub name: String,
    #[serde(flatten)]
    pub span: Span,
    #[serde(flatten)]
    pub hits: Hits,
}

#[derive(Serialize, Deserialize, JsonSchema)]
#[schemars(rename = "CodeCondition")]
pub struct Condition {
    pub text: String,
    #[serde(flatten)]
    pub span: Span,
    #[serde(flatten)]
    pub hits: ConditionHits,
}

#[derive(Clone, Serialize, Deserialize, JsonSchema)]
pub struct ConditionHits {
    #[serde(rename = "true")]
    pub if_true: Hits,
    /// An alternative of a pattern has only to match.
    #[serde(rename = "false", skip_serializing_if = "Option::is_none")]
    pub if_false: Option<Hits>,
    pub mcdc: Mcdc,
}

#[derive(Clone, Serialize, Deserialize, JsonSchema)]
pub struct Mcdc {
    pub status: Status,
    /// The values of two rows that show the condition's effect, and those of them that no test has
    /// given.
    pub pair: Vec<String>,
    pub missing: Vec<String>,
}

#[derive(Serialize, Deserialize, JsonSchema)]
pub struct Row {
    /// For each condition `T`, `F`, or `-` if it is not evaluated.
    pub values: String,
    pub outcome: bool,
    #[serde(flatten)]
    pub hits: Hits,
}
