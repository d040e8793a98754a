//! Every finding of every part in one form, which `data.js` describes for the script.

use super::Page;
use crate::coverage::{self, Span};
use crate::document::Tone;
use crate::findings::entries;
use crate::gate::{self, Plot, Side};
use crate::proofs::Proof;
use crate::review::{Change, Identity, Review, Status, Tracking};
use crate::rules::{Finding, Level, Outcome};
use crate::{Call, Check, Verdict, guidelines, sections};
use serde::Serialize;
use std::borrow::Cow;
use std::collections::{BTreeMap, HashMap};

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
    headline: Cow<'a, str>,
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
    review: Option<&'a Review>,
    reason: Option<&'a str>,
    /// With none, it cannot be justified here.
    identity: Option<Cow<'a, Identity>>,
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

fn curves(own: &Plot) -> Curves {
    Curves {
        paths: [0, 1].map(|signal| own.path(signal)),
        mismatch: [0, 1].map(|end| own.x(own.mismatch + end)),
        bounds: own.bounds().map(|bound| bound as f32),
        steps: [own.first_step, own.last_step()],
        legend: own.legend(),
    }
}

fn corners(own: Span) -> [u32; 4] {
    [own.line, own.column, own.end_line, own.end_column]
}

fn tracked<'a>(own: &'a Tracking, origin: &'a Option<String>) -> More<'a> {
    More {
        status: Some(own.status.name()),
        review: own.review.as_ref(),
        identity: Some(Cow::Borrowed(&own.identity)),
        baseline: own.baseline,
        origin: origin.as_deref(),
        ..More::default()
    }
}

fn of_check(own: &Check) -> Item<'_> {
    let listings = || {
        own.witness
            .iter()
            .map(|own| (format!("This test panics here: {}", own.panic), Cow::Borrowed(own.test.as_str())))
            .collect()
    };
    let more = |tracking| More {
        listings: listings(),
        callers: &own.callers,
        inside: &own.inside,
        inputs: &own.inputs,
        ..tracked(tracking, &own.origin)
    };
    Item {
        id: Cow::Borrowed(&own.id),
        part: "check",
        kind: own.kind,
        result: own.verdict.name(),
        tone: match own.verdict {
            Verdict::Unreachable => Tone::Neutral,
            Verdict::Proven => Tone::Good,
            Verdict::Unproven => Tone::Warning,
            Verdict::Fails => Tone::Bad,
        },
        headline: own.headline().into(),
        place: Some((own.file, [own.line, own.column, own.end_line, own.end_column])),
        function: own.function,
        detail: own.proof.as_ref().map_or(Cow::Borrowed(&own.ranges), |method| format!("proven by {method}").into()),
        more: own.tracking.as_deref().map(more).map(Box::new),
    }
}

fn of_rule(own: &Finding) -> Item<'_> {
    Item {
        id: Cow::Borrowed(&own.id),
        part: "rule",
        kind: &own.rule,
        result: own.outcome.name(),
        tone: match (own.outcome, own.level) {
            (Outcome::Compliant, _) => Tone::Good,
            (Outcome::Violation, Level::Mandatory) => Tone::Bad,
            _ => Tone::Warning,
        },
        headline: Cow::Borrowed(&own.message),
        place: Some((&own.file, [own.line, own.column, own.end_line, own.end_column])),
        function: &own.function,
        detail: format!("The rule is {}. See `gca rules {}`.", own.level.name(), own.rule).into(),
        more: own.tracking.as_deref().map(|tracking| Box::new(tracked(tracking, &own.origin))),
    }
}

fn of_gate(own: &gate::Finding) -> Item<'_> {
    let identity = |fingerprint: &String| {
        Cow::Owned(Identity { anchors: vec![own.id.clone()], fingerprint: fingerprint.clone(), ..Identity::default() })
    };
    let is_in_order: bool = own.status == Status::Proven || own.kind == gate::Kind::Requirement && !own.status.fails();
    Item {
        id: Cow::Borrowed(&own.id),
        part: "gate",
        kind: own.kind.name(),
        result: own.status.name(),
        tone: if is_in_order { Tone::Neutral } else { sections::tone_of(own.status) },
        headline: if own.kind == gate::Kind::Output {
            format!("{} differs", own.subject).into()
        } else {
            Cow::Borrowed(&own.subject)
        },
        place: own.in_code.first().and_then(|side| Some((side.title.as_str(), corners(side.span?)))),
        function: "",
        detail: Cow::Borrowed(&own.detail),
        more: Some(Box::new(More {
            fails: own.status.fails(),
            status: Some(own.status.name()),
            review: own.review.as_ref(),
            reason: own.reason.as_deref(),
            identity: own.fingerprint.as_ref().map(identity),
            in_model: &own.in_model,
            in_code: &own.in_code,
            plots: own.plot.iter().map(curves).collect(),
            ..More::default()
        })),
    }
}

/// With a gate, its finding says whether one that is not proven is accounted for.
fn of_proof((number, own): (usize, &Proof), has_gate: bool) -> Item<'_> {
    let scenario =
        (!own.clauses.is_empty()).then(|| (format!("Scenario at {}", own.place), own.clauses.join("\n").into()));
    let vector =
        own.vector.as_deref().map(|text| (format!("Counterexample, also in {}", own.vector_name(number)), text.into()));
    Item {
        id: format!("proof-{number}").into(),
        part: "proof",
        kind: &own.id,
        result: own.result.name(),
        tone: own.result.tone(),
        headline: Cow::Borrowed(&own.text),
        place: None,
        function: "",
        detail: format!("{} ({})", own.outcome(), own.cost()).into(),
        more: Some(Box::new(More {
            fails: !own.holds() && !has_gate,
            plots: own.plots.iter().map(curves).collect(),
            listings: scenario.into_iter().chain(vector).collect(),
            ..More::default()
        })),
    }
}

fn of_coverage(file: &coverage::File) -> impl Iterator<Item = Item<'_>> {
    file.gaps().into_iter().map(|gap| Item {
        id: format!("{}:{}:{}-{}", file.path, gap.span.line, gap.span.column, gap.kind).into(),
        part: "coverage",
        kind: gap.kind,
        result: gap.status.name(),
        tone: if gap.status == coverage::Status::Unreachable { Tone::Neutral } else { Tone::Warning },
        headline: gap.headline.into(),
        place: Some((&file.path, corners(gap.span))),
        function: "",
        detail: gap.details.join("\n").into(),
        more: None,
    })
}

fn of_guidelines(all: &guidelines::Compliance) -> impl Iterator<Item = Item<'_>> {
    (1..).zip(&all.findings).map(|(number, own): (usize, &guidelines::Finding)| {
        let is_mandatory: bool = all
            .guidelines
            .iter()
            .any(|rule| rule.id == own.guideline && rule.priority == guidelines::Priority::Mandatory);
        let standing: guidelines::Standing =
            if own.deviation.is_some() { guidelines::Standing::Deviated } else { own.status };
        Item {
            id: format!("{}-{number}", own.guideline).into(),
            part: "guideline",
            kind: own.guideline,
            result: standing.name(),
            tone: sections::tone_of_guideline(standing),
            headline: format!("{}, {}", own.chart, own.element).into(),
            place: None,
            function: "",
            detail: Cow::Borrowed(&own.message),
            more: Some(Box::new(More {
                fails: is_mandatory && own.deviation.is_none(),
                reason: own.deviation.as_deref(),
                ..More::default()
            })),
        }
    })
}

pub fn data<'a>(page: &'a Page<'a>) -> Data<'a> {
    let measured = || page.parts.coverage.into_iter().flat_map(|own| &own.files);
    let analysed =
        page.parts.analysis.into_iter().flat_map(|own| &own.sources).map(|own| (own.path.as_str(), own.text));
    let fails: HashMap<&str, bool> = entries(page.checks, page.of_rules).map(|own| (own.id, own.fails())).collect();
    let mut items: Vec<Item<'_>> = page.checks.iter().map(of_check).chain(page.of_rules.iter().map(of_rule)).collect();
    for Item { id, more, .. } in &mut items {
        more.iter_mut().for_each(|own| own.fails = fails[&**id]);
    }
    items.extend(page.parts.gate.into_iter().flat_map(|own| &own.findings).map(of_gate));
    items.extend((1..).zip(page.parts.all_proofs()).map(|own| of_proof(own, page.parts.gate.is_some())));
    items.extend(page.parts.guidelines.into_iter().flat_map(of_guidelines).chain(measured().flat_map(of_coverage)));
    Data {
        sources: measured().map(|own| (own.path.as_str(), own.text.as_str())).chain(analysed).collect(),
        counts: measured().map(|own| (own.path.as_str(), own.line_counts())).collect(),
        items,
    }
}
