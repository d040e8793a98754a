//! Alarms and the findings of rules, in one form for the writers that treat them alike.

use crate::review::{Change, Tracking};
use crate::rules::{Finding, Level, Outcome};
use crate::{Check, Evidence, Verdict, Witness};

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Weight {
    /// A red check, or a violation of a mandatory rule.
    Error,
    /// An orange check, or a mandatory rule that is undecided.
    Warning,
    Advice,
}

pub struct Entry<'a> {
    pub id: &'a str,
    /// The kind of check, or the rule.
    pub kind: &'a str,
    pub is_check: bool,
    /// The verdict, or the outcome.
    pub result: &'static str,
    pub weight: Weight,
    pub file: &'a str,
    pub start: (u32, u32),
    pub end: (u32, u32),
    pub function: &'a str,
    pub headline: String,
    pub ranges: &'a str,
    pub origin: Option<&'a str>,
    pub witness: Option<&'a Witness>,
    /// The place in a dependency at which it may fail.
    pub inner_place: Option<&'a crate::Call>,
    pub tracking: &'a Tracking,
}

impl Entry<'_> {
    /// Whether it keeps the analysis from passing.
    pub fn fails(&self) -> bool {
        self.weight != Weight::Advice && self.tracking.status.fails()
    }

    pub fn is_new_or_changed(&self) -> bool {
        self.tracking.baseline != Some(Change::Unchanged)
    }

    pub fn message(&self) -> String {
        let origin: String = self.origin.map(|own| format!("generated from {own}")).unwrap_or_default();
        [&self.headline, self.ranges, &origin]
            .into_iter()
            .filter(|own| !own.is_empty())
            .collect::<Vec<&str>>()
            .join("; ")
    }
}

impl Evidence {
    /// The alarms, then what the rules have found.
    pub fn entries(&self) -> impl Iterator<Item = Entry<'_>> {
        entries(&self.checks, &self.rules.findings)
    }
}

pub(crate) fn entries<'a>(checks: &'a [Check], findings: &'a [Finding]) -> impl Iterator<Item = Entry<'a>> {
    let alarms = checks.iter().filter_map(|own| {
        Some(Entry {
            tracking: own.tracking.as_ref()?,
            id: &own.id,
            kind: own.kind,
            is_check: true,
            result: own.verdict.name(),
            weight: if own.verdict == Verdict::Fails { Weight::Error } else { Weight::Warning },
            file: own.file,
            start: (own.line, own.column),
            end: (own.end_line, own.end_column),
            function: own.function,
            headline: own.headline(),
            ranges: &own.ranges,
            witness: own.witness.as_deref(),
            inner_place: own.inside.last(),
            origin: own.origin.as_deref(),
        })
    });
    let of_rules = findings.iter().filter_map(|own| {
        Some(Entry {
            tracking: own.tracking.as_ref()?,
            id: &own.id,
            kind: &own.rule,
            is_check: false,
            result: own.outcome.name(),
            weight: match (own.level, own.outcome) {
                (Level::Mandatory, Outcome::Violation) => Weight::Error,
                (Level::Mandatory, _) => Weight::Warning,
                _ => Weight::Advice,
            },
            file: &own.file,
            start: (own.line, own.column),
            end: (own.end_line, own.end_column),
            function: &own.function,
            headline: own.message.clone(),
            ranges: "",
            witness: None,
            inner_place: None,
            origin: own.origin.as_deref(),
        })
    });
    alarms.chain(of_rules)
}
