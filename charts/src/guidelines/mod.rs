//! The modelling guidelines.

mod abstraction;
mod flow_charts;
mod interface;
mod operations;
mod overlap;
mod purpose;
mod search;
mod solving;
mod structure;

use crate::chart::{Chart, Owner};
use crate::place::Place;
use crate::system::System;
use crate::typing::Types;
use gca_evidence::guidelines::{Compliance, Guideline, GuidelineRecord, Priority, Standing};

struct Rule {
    id: &'static str,
    title: &'static str,
    priority: Priority,
    scope: &'static str,
    rationale: &'static str,
    /// Whether finding no breach shows that there is none.
    is_decidable: bool,
    check: fn(&mut Checker<'_>),
}

const RULES: [Rule; 11] = [
    structure::NO_EVENTS,
    structure::JUNCTIONS_IN_FUNCTIONS,
    overlap::EXCLUSIVE_GUARDS,
    interface::NO_MACHINE_DATA,
    operations::NO_UNSIGNED_NEGATION,
    operations::COMPARE_ONE_TYPE,
    operations::NO_BITWISE_LOGIC,
    purpose::ONE_PURPOSE,
    operations::NO_COMPARED_CALL,
    flow_charts::TRANSITIONS_IN_FLOW_CHARTS,
    interface::MATCHING_TYPES,
];

/// An accepted breach. With no chart or no element, it is for all.
pub struct Deviation {
    pub guideline: String,
    pub chart: Option<String>,
    pub element: Option<String>,
    pub reason: String,
    /// Where it is stated.
    pub place: String,
}

/// What a project makes of the guidelines.
#[derive(Default)]
pub struct Tailoring {
    pub deviations: Vec<Deviation>,
    /// By id, those that differ from the usual ones.
    pub priorities: std::collections::HashMap<String, Priority>,
}

/// One rule at work on one chart.
struct Checker<'a> {
    system: &'a System,
    chart: &'a Chart,
    types: &'a Types<'a>,
    rule: &'static str,
    findings: &'a mut Vec<GuidelineRecord>,
}

impl Checker<'_> {
    fn report(&mut self, status: Standing, element: &str, place: &Place, message: String) {
        let chart = self.chart.path.clone();
        let element = element.to_owned();
        let message = place.fault(message).to_string();
        // An action for both entry and during is checked twice.
        if !self.findings.iter().any(|finding| {
            finding.guideline == self.rule && finding.chart == chart && finding.message == message
        }) {
            self.findings.push(GuidelineRecord {
                guideline: self.rule,
                status,
                chart,
                element,
                message,
                deviation: None,
            });
        }
    }

    fn violation(&mut self, owner: Owner, place: &Place, message: String) {
        self.report(Standing::Violated, &self.chart.name_of(owner), place, message);
    }

    fn undecided(&mut self, owner: Owner, place: &Place, message: String) {
        self.report(Standing::Undecided, &self.chart.name_of(owner), place, message);
    }
}

pub fn ids() -> impl Iterator<Item = &'static str> {
    RULES.iter().map(|rule| rule.id)
}

pub fn check(system: &System, Tailoring { deviations, priorities }: &Tailoring) -> Compliance {
    let mut findings: Vec<GuidelineRecord> = Vec::new();
    let mut warnings = system.warnings.clone();
    for chart in &system.charts {
        let types = Types::of(chart);
        RULES.iter().for_each(|rule| {
            (rule.check)(&mut Checker {
                system,
                chart,
                types: &types,
                rule: rule.id,
                findings: &mut findings,
            })
        });
    }
    for Deviation { guideline, chart, element, reason, place } in deviations {
        let bare = |text: &str| text.replace(' ', "");
        let applies = |finding: &&mut GuidelineRecord| {
            finding.guideline == guideline
                && chart.as_ref().is_none_or(|chart| {
                    format!("/{}", finding.chart).ends_with(&format!("/{chart}"))
                })
                && element.as_ref().is_none_or(|element| bare(element) == bare(&finding.element))
        };
        let covered: Vec<&mut GuidelineRecord> = findings.iter_mut().filter(applies).collect();
        if covered.is_empty() {
            warnings
                .push(format!("{place}: this deviation from {guideline} applies to no finding"));
        }
        covered
            .into_iter()
            .filter(|finding| finding.deviation.is_none())
            .for_each(|finding| finding.deviation = Some(reason.clone()));
    }
    let judged = |&Rule { id, title, priority, scope, rationale, is_decidable, .. }: &Rule| {
        let violations = findings.iter().filter(|finding| finding.guideline == id);
        let worst = violations
            .map(
                |finding| {
                    if finding.deviation.is_some() { Standing::Deviated } else { finding.status }
                },
            )
            .max();
        let status = worst.unwrap_or(if is_decidable {
            Standing::Compliant
        } else {
            Standing::CheckedInPart
        });
        let priority = priorities.get(id).copied().unwrap_or(priority);
        Guideline { id, title, priority, scope, rationale, status }
    };
    Compliance { guidelines: RULES.iter().map(judged).collect(), findings, warnings }
}
