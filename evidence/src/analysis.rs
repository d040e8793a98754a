//! The evidence of a run of `gca analyze`. `docs/usage.md` describes each field.

use crate::reading::{Name, name};
use crate::review::{Baseline, Objective, Tracking};
use crate::rules::{Rules, Views};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// The report of `gca analyze`.
#[derive(Serialize, Deserialize, JsonSchema)]
#[schemars(rename = "Analysis")]
pub struct Evidence {
    /// The version of the JSON report's format.
    pub format: u32,
    pub tool: String,
    /// What the exit status says.
    pub passed: bool,
    pub summary: Summary,
    /// The path of `gca.toml`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub configuration: Option<String>,
    pub assumptions: Vec<String>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub read: Vec<FileRead>,
    /// The local files beside `sources` that decide the result, named as those are.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub rests_on: Vec<crate::audit::Input>,
    /// Whether shared functions were analysed apart from their callers, to save time.
    pub coarse: bool,
    /// The functions that have used up a budget, and were analysed more coarsely from there on.
    #[serde(default)]
    pub exhausted: Vec<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub cross_check: Option<CrossCheck>,
    /// The unconstrained inputs that unproven checks depend on, those with the most first.
    pub inputs: Vec<Input>,
    pub files: Vec<String>,
    /// Rust files under the analysed path that no analysed crate uses.
    pub unused_files: Vec<String>,
    /// Private functions that nothing calls.
    pub uncalled: Vec<String>,
    /// In order of file and position.
    pub checks: Vec<Check>,
    pub rules: Rules,
    pub metrics: Views,
    pub objectives: Vec<Objective>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub baseline: Option<Baseline>,
    pub warnings: Vec<String>,
    /// The text of each of `files`.
    pub sources: Vec<Source>,
}

#[derive(Serialize, Deserialize, JsonSchema)]
pub struct Source {
    pub path: String,
    #[serde(deserialize_with = "name")]
    pub text: Name,
}

/// What has been read from a table's file, and what has been passed over.
#[derive(PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct FileRead {
    pub path: String,
    pub notes: Vec<String>,
}

/// In order of severity.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
pub enum Verdict {
    Unreachable,
    Proven,
    Unproven,
    Fails,
}

impl Verdict {
    pub fn name(self) -> &'static str {
        match self {
            Verdict::Unreachable => "unreachable",
            Verdict::Proven => "proven",
            Verdict::Unproven => "unproven",
            Verdict::Fails => "fails",
        }
    }

    pub fn is_alarm(self) -> bool {
        self >= Verdict::Unproven
    }
}

/// Lines and columns count from 1, columns in characters. The end is one past the expression's last
/// character.
#[derive(Serialize, Deserialize, JsonSchema)]
pub struct Check {
    pub id: String,
    #[serde(deserialize_with = "name")]
    pub kind: Name,
    pub verdict: Verdict,
    #[serde(deserialize_with = "name")]
    pub file: Name,
    pub line: u32,
    pub column: u32,
    pub end_line: u32,
    pub end_column: u32,
    #[serde(deserialize_with = "name")]
    pub function: Name,
    /// The operator, the callee, or the construct that is not supported.
    #[serde(deserialize_with = "name")]
    pub operation: Name,
    /// The operand ranges, and for an alarm the bound that was not shown.
    #[serde(default, skip_serializing_if = "String::is_empty")]
    pub ranges: String,
    /// For an alarm, the start of its text.
    #[serde(default, skip_serializing_if = "String::is_empty")]
    pub expression: String,
    /// For an alarm, the calls that lead to its function, from the entry point on.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub callers: Vec<Call>,
    /// For an alarm that arises in a dependency, the rest of the call path. The last place is where
    /// it may fail.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub inside: Vec<Call>,
    /// For an alarm, the unconstrained inputs that it depends on.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    #[serde(deserialize_with = "crate::reading::names")]
    pub inputs: Vec<Name>,
    /// For an alarm, each unseen call that it depends on, and each unstable filter with its pole.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    #[serde(deserialize_with = "crate::reading::names")]
    pub causes: Vec<Name>,
    /// For an alarm, the state or the transition that its code comes from.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub origin: Option<String>,
    /// How the solver has proven it, where the analyser could not.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub proof: Option<String>,
    /// For an alarm, what the search for a failing input has come to.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub search: Option<Search>,
    /// For an alarm with no witness, a `#[test]` that fails it by the solver's account. It has not
    /// been run.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub failing_input: Option<Box<str>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub witness: Option<Box<Witness>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub tracking: Option<Box<Tracking>>,
    /// Its place among the analyzer's.
    #[serde(skip)]
    pub number: usize,
}

#[derive(Clone, Copy, PartialEq, Eq, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub enum Search {
    /// A failing input is known.
    Found,
    /// The search has found none within its budget, which proves nothing.
    NoneFound,
    /// The check is no panic, or gca cannot call the code that leads to it.
    NotSearched,
}

/// Calls that have made a check fail in compiled code.
#[derive(Serialize, Deserialize, JsonSchema)]
pub struct Witness {
    /// A `#[test]`, for the file of the function that it calls last.
    pub test: String,
    /// The same as CSV, if it calls one function again and again.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub vector: Option<String>,
    /// The message of its panic.
    pub panic: String,
}

#[derive(Serialize, Deserialize, JsonSchema)]
pub struct Call {
    #[serde(deserialize_with = "name")]
    pub function: Name,
    pub file: String,
    pub line: u32,
}

/// How gca's checks and calls compare with those of rustc.
#[derive(Default, Serialize, Deserialize, JsonSchema)]
pub struct CrossCheck {
    pub rustc: String,
    pub matched: usize,
    /// Those in code that gca reports as `unsupported`, or as a `call` on a type that it cannot
    /// see.
    pub in_unsupported_code: usize,
    /// Those in constants and statics, where a failure is an error of the compiler.
    pub at_compile_time: usize,
    /// The written calls on whose callee and types rustc and gca agree.
    #[serde(default)]
    pub matched_calls: usize,
    /// The assertions that gca lacks, and the calls on which the two differ.
    pub missing: Vec<Missing>,
}

impl CrossCheck {
    pub fn summary(&self) -> String {
        let CrossCheck {
            rustc,
            matched,
            in_unsupported_code,
            at_compile_time,
            matched_calls,
            missing,
        } = self;
        let differing_calls = missing.iter().filter(|missing| missing.kind == "call").count();
        format!(
            "Assertions of {rustc}: {matched} matched, {} missing, {in_unsupported_code} \
             in unsupported code, {at_compile_time} at compile time. Calls: \
             {matched_calls} matched, {differing_calls} different.",
            missing.len() - differing_calls
        )
    }
}

#[derive(Serialize, Deserialize, PartialEq, Eq, PartialOrd, Ord, JsonSchema)]
pub struct Missing {
    pub file: String,
    pub line: u32,
    pub column: u32,
    #[serde(deserialize_with = "name")]
    pub kind: Name,
    /// What rustc checks or calls, and what gca has there instead.
    pub detail: String,
}

#[derive(Serialize, Deserialize, JsonSchema)]
pub struct Input {
    #[serde(deserialize_with = "name")]
    pub name: Name,
    pub unproven: usize,
}

pub fn rank_inputs(checks: &[Check]) -> Vec<Input> {
    let mut counts = std::collections::BTreeMap::<&'static str, usize>::new();
    for name in checks
        .iter()
        .filter(|check| check.verdict == Verdict::Unproven)
        .flat_map(|check| &check.inputs)
    {
        *counts.entry(name).or_default() += 1;
    }
    let mut inputs: Vec<Input> =
        counts.into_iter().map(|(name, unproven)| Input { name, unproven }).collect();
    inputs.sort_by_key(|input| std::cmp::Reverse(input.unproven));
    inputs
}

impl Check {
    /// What the verdict says, in a few words.
    pub fn headline(&self) -> String {
        self.verdict.headline(self.kind, self.operation)
    }

    /// What is known of why an alarm stays, and of whether it can fail. A witness says the latter
    /// itself.
    pub fn explanations(&self) -> impl Iterator<Item = &'static str> {
        let search = self.search.filter(|_| self.witness.is_none()).map(|search| match search {
            Search::Found => "a failing input is known; `--witness` runs it to be sure",
            Search::NoneFound => "a short search found no failing input, which proves nothing",
            Search::NotSearched => "no failing input was searched for",
        });
        self.causes.iter().copied().chain(search)
    }
}

impl Verdict {
    pub fn headline(self, kind: &str, operation: &str) -> String {
        let subject = quoted(operation);
        let fault = match kind {
            _ if self == Verdict::Unreachable => return format!("{subject} is never reached"),
            "call" | "unsupported" if self == Verdict::Proven => {
                return format!("{subject} leads to no code that gca cannot see");
            }
            "call" => return format!("gca cannot see into {subject}"),
            "unsupported" => return format!("gca does not support {subject}"),
            "overflow" => "overflow",
            "division-by-zero" => "divide by zero",
            "out-of-bounds" => "go out of bounds",
            "shift" => "shift too far",
            "range" => "leave its range",
            "float" => "give a NaN or an infinity",
            "cast" => "change the value",
            "wrap" => "wrap",
            "termination" => "run for ever",
            "pointer" => "touch invalid memory",
            _ => "panic",
        };
        match self {
            Verdict::Fails => format!("{subject} is sure to {fault} whenever it is reached"),
            Verdict::Unproven => format!("{subject} may {fault}"),
            _ => format!("{subject} cannot {fault}"),
        }
    }
}

/// Code goes in backticks, and a description stays as it is.
fn quoted(operation: &str) -> String {
    if operation.contains(' ') && !operation.starts_with('<') {
        operation.to_owned()
    } else {
        format!("`{operation}`")
    }
}

#[derive(Clone, Copy, Default, Serialize, Deserialize, JsonSchema)]
pub struct Summary {
    pub proven: usize,
    pub unreachable: usize,
    pub unproven: usize,
    pub fails: usize,
}

impl Summary {
    pub fn of<'a>(checks: impl IntoIterator<Item = &'a Check>) -> Self {
        let mut summary = Summary::default();
        for check in checks {
            *match check.verdict {
                Verdict::Proven => &mut summary.proven,
                Verdict::Unreachable => &mut summary.unreachable,
                Verdict::Unproven => &mut summary.unproven,
                Verdict::Fails => &mut summary.fails,
            } += 1;
        }
        summary
    }

    pub fn total(&self) -> usize {
        self.proven + self.unreachable + self.alarms()
    }

    pub fn alarms(&self) -> usize {
        self.unproven + self.fails
    }
}

impl Evidence {
    /// Whether rustc makes an assertion for which gca has no check.
    pub fn lacks_checks(&self) -> bool {
        self.cross_check.as_ref().is_some_and(|compared| !compared.missing.is_empty())
    }

    pub fn checks_in(&self, source: &Source) -> &[Check] {
        let start = self.checks.partition_point(|check| check.file < source.path.as_str());
        let count = self.checks[start..].partition_point(|check| check.file == source.path);
        &self.checks[start..start + count]
    }

    pub fn by_kind(&self) -> Vec<(&'static str, Summary)> {
        let kinds: std::collections::BTreeSet<&str> =
            self.checks.iter().map(|check| check.kind).collect();
        kinds
            .into_iter()
            .map(|kind| (kind, Summary::of(self.checks.iter().filter(|check| check.kind == kind))))
            .collect()
    }
}
