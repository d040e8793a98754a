//! The evidence of a model's runs. `docs/models.md` describes each field.

use crate::coverage::{ConditionHits, Hits, Metric, Row, Run, Status, Summary, Tally, spelt_out};
use crate::reading::{Name, name};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;

/// What every report of a model starts with.
#[derive(Serialize, Deserialize, JsonSchema)]
#[schemars(rename = "ReportOf{T}")]
pub struct Evidence<T> {
    pub format: u32,
    #[serde(deserialize_with = "name")]
    pub tool: Name,
    pub assumptions: Vec<String>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub read: Vec<crate::FileRead>,
    pub checks: [(); 0],
    /// The chart or the system.
    pub name: String,
    pub file: String,
    pub model: T,
}

#[derive(Serialize, Deserialize, JsonSchema)]
#[schemars(rename = "ModelCoverage")]
pub struct Coverage {
    /// `masking` or `unique-cause`.
    #[serde(deserialize_with = "name")]
    pub mcdc: Name,
    pub summary: Summary,
    pub thresholds: BTreeMap<Metric, f64>,
    pub runs: Vec<Run>,
    pub warnings: Vec<String>,
    pub charts: Vec<Chart>,
}

/// One use of a chart.
#[derive(Serialize, Deserialize, JsonSchema)]
pub struct Chart {
    pub name: String,
    pub path: String,
    pub summary: Summary,
    /// The first is the chart itself. Each comes after its parent.
    pub elements: Vec<Element>,
}

#[derive(Clone, Copy, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
pub enum ElementKind {
    Chart,
    State,
    Parallel,
    Box,
    Function,
    Junction,
    History,
    Transition,
}

#[derive(Serialize, Deserialize, JsonSchema)]
pub struct Element {
    pub id: String,
    pub kind: ElementKind,
    pub name: String,
    pub label: String,
    /// These three are indices into the chart's elements.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub parent: Option<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub source: Option<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub target: Option<usize>,
    /// How often it was entered, called or passed.
    pub count: u64,
    pub decisions: Vec<Decision>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub figure: Option<Figure>,
}

/// Where the model's file draws an element.
#[derive(Clone, Serialize, Deserialize, JsonSchema)]
pub struct Figure {
    /// Elements of one view share their coordinates. Each subchart is a view.
    pub view: String,
    /// A state's corner and size, a junction's centre and radius, or a transition's start, middle,
    /// end and label.
    pub numbers: Vec<f64>,
}

#[derive(Serialize, Deserialize, JsonSchema)]
#[schemars(rename = "ModelDecision")]
pub struct Decision {
    pub id: String,
    #[serde(deserialize_with = "name")]
    pub kind: Name,
    pub text: String,
    pub outcomes: Vec<Outcome>,
    pub conditions: Vec<Condition>,
    pub rows: Vec<Row>,
}

/// `Hits` point into the runs.
#[derive(Serialize, Deserialize, JsonSchema)]
#[schemars(rename = "ModelOutcome")]
pub struct Outcome {
    pub name: String,
    #[serde(flatten)]
    pub hits: Hits,
}

#[derive(Serialize, Deserialize, JsonSchema)]
#[schemars(rename = "ModelCondition")]
pub struct Condition {
    pub text: String,
    #[serde(flatten)]
    pub hits: ConditionHits,
}

impl Decision {
    pub fn objectives(&self) -> impl Iterator<Item = (Metric, Status)> {
        let of_condition = |Condition { hits, .. }: &Condition| {
            let values = [Some(&hits.if_true), hits.if_false.as_ref()]
                .map(|hits| hits.map(|hits| (Metric::Condition, hits.status)));
            values.into_iter().flatten().chain([(Metric::Mcdc, hits.mcdc.status)])
        };
        let of_operation =
            Metric::OF_OPERATIONS.into_iter().find(|metric| metric.name() == self.kind);
        let metric = of_operation.unwrap_or(Metric::Decision);
        (self.outcomes.iter().map(move |outcome| (metric, outcome.hits.status)))
            .chain(self.conditions.iter().flat_map(of_condition))
    }
}

impl Element {
    pub fn objectives(&self) -> impl Iterator<Item = (Metric, Status)> {
        self.decisions.iter().flat_map(Decision::objectives)
    }

    /// How it is coloured: `covered`, `partly` or `uncovered`.
    pub fn standing(&self) -> &'static str {
        let has = |is_covered: bool| {
            let mut possible =
                self.objectives().filter(|(_, status)| *status != Status::Unreachable);
            possible.any(|(_, status)| (status == Status::Covered) == is_covered)
        };
        match (self.count > 0 || has(true), self.count == 0 || has(false)) {
            (true, false) => "covered",
            (true, true) => "partly",
            (false, _) => "uncovered",
        }
    }
}

pub fn sum<'a>(elements: impl IntoIterator<Item = &'a Element>) -> Summary {
    let mut summary: Summary =
        Metric::OF_MODELS.into_iter().map(|metric| (metric, Tally::default())).collect();
    elements
        .into_iter()
        .flat_map(Element::objectives)
        .for_each(|(metric, status)| summary.entry(metric).or_default().count(status));
    summary
}

impl Coverage {
    pub fn failures(&self) -> Vec<String> {
        crate::coverage::failures(&self.runs, &self.summary, &self.thresholds)
    }
}

impl Element {
    pub fn title(&self) -> String {
        let kinds =
            ["chart", "state", "state", "box", "function", "junction", "junction", "transition"];
        format!("{} {}", kinds[self.kind as usize], self.name)
    }

    /// What its decisions lack, in words.
    pub fn gaps(&self) -> Vec<String> {
        self.decisions.iter().flat_map(gaps).collect()
    }

    pub fn figures(&self) -> String {
        let verb = match self.kind {
            ElementKind::Function => "calls",
            ElementKind::Transition | ElementKind::Junction | ElementKind::History => "passes",
            _ => "entries",
        };
        let covered = self.objectives().filter(|(_, status)| *status == Status::Covered).count();
        let dead = self.objectives().filter(|(_, status)| *status == Status::Unreachable).count();
        let figures = match self.objectives().count() - dead {
            0 => format!("{verb}: {}", self.count),
            all => format!("{verb}: {}; objectives covered: {covered} of {all}", self.count),
        };
        if dead == 0 { figures } else { format!("{figures}; dead logic: {dead}") }
    }
}

fn dead_logic(decision: &Decision) -> Vec<String> {
    let outcomes =
        decision.outcomes.iter().filter(|outcome| outcome.hits.status == Status::Unreachable);
    let conditions = decision
        .conditions
        .iter()
        .filter(|condition| condition.hits.mcdc.status == Status::Unreachable);
    let text = &decision.text;
    outcomes
        .map(|outcome| format!("`{text}` cannot have the outcome \"{}\"", outcome.name))
        .chain(
            conditions.map(|condition| {
                format!("`{}` cannot show its effect on `{text}`", condition.text)
            }),
        )
        .collect()
}

fn gaps(decision: &Decision) -> Vec<String> {
    let is_open = |status: Status| !matches!(status, Status::Covered | Status::Unreachable);
    let missed = decision.outcomes.iter().filter(|outcome| is_open(outcome.hits.status));
    let mut gaps: Vec<String> = missed
        .map(|outcome| {
            format!("`{}`: no run takes the outcome \"{}\"", decision.text, outcome.name)
        })
        .collect();
    for condition in
        decision.conditions.iter().filter(|condition| is_open(condition.hits.mcdc.status))
    {
        let needs = condition.hits.mcdc.missing.iter().map(|values| {
            spelt_out(decision.conditions.iter().map(|condition| &condition.text), values)
        });
        gaps.push(match needs.collect::<Vec<String>>().join("; and ") {
            needs if needs.is_empty() => format!("MC/DC of `{}` is not measured", condition.text),
            needs => format!("MC/DC of `{}` needs {needs}", condition.text),
        });
    }
    gaps
}

impl Coverage {
    /// Each outcome that no input can give, and each condition that can have no effect.
    pub fn dead_logic(&self) -> Vec<String> {
        let mut all = Vec::new();
        for chart in &self.charts {
            for element in &chart.elements {
                let place = format!("{}: {}", chart.name, element.title());
                let dead = element.decisions.iter().flat_map(dead_logic);
                all.extend(dead.map(|what| format!("{place}: {what}")));
            }
        }
        all
    }

    /// Each element that has any, with what it lacks.
    pub fn gaps(&self) -> Vec<(String, Vec<String>)> {
        let elements = self
            .charts
            .iter()
            .flat_map(|chart| chart.elements.iter().map(move |element| (chart, element)));
        let of_element = |(chart, element): (&Chart, &Element)| {
            (format!("{}: {}", chart.name, element.title()), element.gaps())
        };
        elements.map(of_element).filter(|(_, gaps)| !gaps.is_empty()).collect()
    }
}
