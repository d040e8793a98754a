//! Every finding of every part in one form, which `data.js` describes for the script.

use super::Page;
use crate::graph::Graph;
use gca_evidence::finding::{Finding, Record};
use gca_evidence::gate::{Plot, Side};
use gca_evidence::review::{Change, Identity, Review};
use gca_evidence::{Call, Tone};
use serde::Serialize;
use std::borrow::Cow;
use std::collections::BTreeMap;

#[derive(Serialize)]
pub struct Data<'a> {
    /// The text of each file, by its path.
    sources: BTreeMap<&'a str, &'a str>,
    /// Likewise, how often each line has run.
    counts: BTreeMap<&'a str, BTreeMap<u32, u64>>,
    items: Vec<Item<'a>>,
}

#[derive(Serialize)]
struct Item<'a> {
    id: Cow<'a, str>,
    part: &'static str,
    kind: &'a str,
    result: &'static str,
    tone: Tone,
    headline: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    place: Option<(&'a str, [u32; 4])>,
    #[serde(skip_serializing_if = "str::is_empty")]
    function: &'a str,
    #[serde(skip_serializing_if = "str::is_empty")]
    detail: Cow<'a, str>,
    /// What is in order has none.
    #[serde(skip_serializing_if = "Option::is_none")]
    more: Option<Box<More<'a>>>,
}

#[derive(Default, Serialize)]
struct More<'a> {
    /// Whether it keeps the run from passing.
    fails: bool,
    status: Option<&'static str>,
    review: Option<Review>,
    reason: Option<&'a str>,
    /// With none, it cannot be justified here.
    identity: Option<Identity>,
    baseline: Option<Change>,
    origin: Option<&'a str>,
    callers: &'a [Call],
    #[serde(skip_serializing_if = "<[Call]>::is_empty")]
    inside: &'a [Call],
    inputs: &'a [&'static str],
    in_model: &'a [Side],
    in_code: &'a [Side],
    plots: Vec<Curves>,
    /// Each with its title: a scenario, or a test that fails.
    listings: Vec<(String, Cow<'a, str>)>,
}

#[derive(Serialize)]
struct Curves {
    paths: [String; 2],
    mismatch: [f64; 2],
    bounds: [f32; 2],
    steps: [u64; 2],
    legend: String,
}

fn curves(plot: &Plot) -> Curves {
    let graph = Graph(plot);
    Curves {
        paths: [0, 1].map(|signal| graph.path(signal)),
        mismatch: [0, 1].map(|end| graph.x(plot.mismatch + end)),
        bounds: graph.bounds().map(|bound| bound as f32),
        steps: [plot.first_step, graph.last_step()],
        legend: graph.legend(),
    }
}

fn more<'a>(finding: &Finding<'a>) -> Option<More<'a>> {
    let tracking = &finding.tracking;
    let plain = || More { fails: finding.fails(), ..More::default() };
    let tracked = || More {
        status: Some(tracking.status.name()),
        review: tracking.review.clone(),
        identity: (!tracking.identity.anchors.is_empty()).then(|| tracking.identity.clone()),
        baseline: tracking.baseline,
        origin: finding.origin,
        ..plain()
    };
    match finding.record {
        Record::Check(check) => check.tracking.as_ref().map(|_| {
            let tests = check.witness.iter().map(|witness| {
                (format!("This test panics here: {}", witness.panic), witness.test.as_str().into())
            });
            let unconfirmed = check.failing_input.iter().map(|test| {
                (
                    "The solver expects this test to panic here. It has not been run.".to_owned(),
                    (**test).into(),
                )
            });
            More {
                listings: tests.chain(unconfirmed).collect(),
                callers: &check.callers,
                inside: &check.inside,
                inputs: &check.inputs,
                ..tracked()
            }
        }),
        Record::Rule(record) => record.tracking.as_ref().map(|_| tracked()),
        Record::Gate(record) => Some(More {
            reason: record.reason.as_deref(),
            in_model: &record.in_model,
            in_code: &record.in_code,
            plots: record.plot.iter().map(curves).collect(),
            ..tracked()
        }),
        Record::Proof(number, proof) => {
            let scenario = (!proof.clauses.is_empty())
                .then(|| (format!("Scenario at {}", proof.place), proof.clauses.join("\n").into()));
            let vector = proof.vector.as_deref().map(|text| {
                (format!("Counterexample, also in {}", proof.vector_name(number)), text.into())
            });
            Some(More {
                plots: proof.plots.iter().map(curves).collect(),
                listings: scenario.into_iter().chain(vector).collect(),
                ..plain()
            })
        }
        Record::Guideline(record) => Some(More { reason: record.deviation.as_deref(), ..plain() }),
        Record::Gap => None,
    }
}

fn item(finding: Finding<'_>) -> Item<'_> {
    let more = more(&finding).map(Box::new);
    let Finding { id, kind, result, tone, file, start, end, function, headline, .. } = finding;
    let part = match finding.record {
        Record::Check(_) => "check",
        Record::Rule(_) => "rule",
        Record::Gate(_) => "gate",
        Record::Proof(..) => "proof",
        Record::Guideline(_) => "guideline",
        Record::Gap => "coverage",
    };
    let detail = match finding.record {
        Record::Check(check) if let Some(method) = &check.proof => {
            format!("proven by {method}").into()
        }
        Record::Check(check) if check.verdict.is_alarm() => {
            let parts =
                [&*check.ranges].into_iter().chain(check.explanations().collect::<Vec<&str>>());
            parts.filter(|part| !part.is_empty()).collect::<Vec<&str>>().join("; ").into()
        }
        Record::Rule(record) => {
            format!("The rule is {}. See `gca rules {kind}`.", record.level.name()).into()
        }
        _ => finding.detail,
    };
    let place = (!file.is_empty()).then_some((file, [start.0, start.1, end.0, end.1]));
    Item { id, part, kind, result, tone, headline, place, function, detail, more }
}

pub fn data<'a>(page: &'a Page<'a>) -> Data<'a> {
    let measured = || page.parts.coverage.into_iter().flat_map(|coverage| &coverage.files);
    let analysed = page
        .parts
        .analysis
        .into_iter()
        .flat_map(|analysis| &analysis.sources)
        .map(|file| (file.path.as_str(), file.text));
    let of_code =
        page.checks.iter().map(Finding::of_check).chain(page.of_rules.iter().map(Finding::of_rule));
    Data {
        sources: measured()
            .map(|file| (file.path.as_str(), file.text.as_str()))
            .chain(analysed)
            .collect(),
        counts: measured().map(|file| (file.path.as_str(), file.line_counts())).collect(),
        items: of_code.chain(page.parts.further_findings()).map(item).collect(),
    }
}
