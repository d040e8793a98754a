//! Run-time checks, coding rules and modelling guidelines.

use super::{Reader, places, review};
use crate::document::{Face, Section, Text};
use gca_evidence::finding::{Finding, Weight};
use gca_evidence::guidelines::{self, Compliance as Guidelines};
use gca_evidence::rules::{Compliance, Level, RuleSummary};
use gca_evidence::{Check, Evidence, Summary, Tone, Verdict};

fn origin(own: Option<&str>) -> Text {
    Text::faint(own.map(|own| format!("Generated from {own}.")).unwrap_or_default())
}

fn alarm(own: &Check) -> Option<[Text; 3]> {
    let tracking = own.tracking.as_ref()?;
    let (tone, colour) = if own.verdict == Verdict::Fails { (Tone::Bad, "red") } else { (Tone::Warning, "orange") };
    Some([
        Text::lines([
            Text::mark(tone, &format!("{colour}: {}", own.kind)),
            Text::code(format!("{}:{}:{}", own.file, own.line, own.column)),
            Text::path(own.function),
            Text::faint(format!("id {}", own.id)),
        ]),
        Text::lines([
            Text::prose(&own.headline()),
            Text::code(&own.expression),
            Text::faint(&own.ranges),
            origin(own.origin.as_deref()),
            Text::new(
                own.witness.as_ref().map(|own| format!("A test panics here: {}", own.panic)).unwrap_or_default(),
                Face::Bold,
            ),
        ]),
        review(tracking.status, tracking.review.as_ref(), None),
    ])
}

fn counts(name: Text, own: &Summary) -> [Text; 5] {
    let [proven, unreachable, unproven, fails] =
        [own.proven, own.unreachable, own.unproven, own.fails].map(Text::plain);
    [name, proven, unreachable, unproven, fails]
}

pub fn checks(evidence: &Evidence, reader: Reader, section: &mut Section<'_>) {
    section.say(
        "Each operation that could fail is one check, for all inputs that the assumptions allow. It is proven if no \
         evaluation fails, unreachable if it is never evaluated, and red if every evaluation fails. It is orange if none \
         of these could be shown, and stays orange when it is justified.",
    );
    let kinds = evidence.by_kind().into_iter().map(|(kind, own)| counts(Text::plain(kind), &own));
    let titles = |first: &'static str| [first, "Proven", "Unreachable", "Orange", "Red"];
    section.table("", titles("Kind"), kinds.chain([counts(Text::plain("all kinds"), &evidence.summary)]));
    let files = evidence.sources.iter().map(|own| counts(Text::code(&own.path), &Summary::of(evidence.checks_in(own))));
    section.table("By file", titles("File"), files.filter(|_| evidence.sources.len() > 1));
    let mut alarms: Vec<&Check> =
        evidence.checks.iter().filter(|own| reader == Reader::Assessor && own.verdict.is_alarm()).collect();
    alarms.sort_by_key(|own| std::cmp::Reverse(own.verdict));
    section.table("Red and orange checks", ["Check", "Finding", "Review"], alarms.into_iter().filter_map(alarm));
    let by_solver = |own: &Check| {
        Some([
            Text::code(format!("{}:{}:{}", own.file, own.line, own.column)),
            Text::prose(&own.headline()),
            Text::plain(own.proof.as_ref()?),
        ])
    };
    section.table("Proven by the solver", ["Check", "Finding", "Method"], evidence.checks.iter().filter_map(by_solver));
    let inputs = evidence.inputs.iter().map(|own| [Text::path(own.name), Text::plain(own.unproven)]);
    section.table("Inputs without a range", ["Input", "Orange checks that depend on it"], inputs);
    if let Some(compared) = &evidence.cross_check {
        section.heading("Cross-check");
        section.say(&compared.summary());
        let row = |own: &gca_evidence::Missing| {
            [
                Text::code(format!("{}:{}:{}", own.file, own.line, own.column)),
                Text::plain(own.kind),
                Text::prose(&own.detail),
            ]
        };
        section.table("", ["Missing at", "Kind", "Detail"], compared.missing.iter().map(row));
    }
    section.warnings(&evidence.warnings);
}

fn rule(own: &RuleSummary) -> [Text; 7] {
    let tone = match own.compliance {
        Compliance::Compliant => Tone::Good,
        Compliance::NoneFound | Compliance::Disapplied => Tone::Neutral,
        Compliance::Violations if own.level == Level::Mandatory => Tone::Bad,
        _ => Tone::Warning,
    };
    let limit = own.limit.map(|limit| format!(" The limit is {limit}.")).unwrap_or_default();
    let [violations, undecided, deviations, proven] =
        [own.violations, own.undecided, own.deviations, own.proven].map(Text::plain);
    [
        Text::code(&own.id),
        Text::prose(&format!("{}{limit}", own.title)),
        Text::mark(tone, own.compliance.name()),
        violations,
        undecided,
        deviations,
        proven,
    ]
}

/// Findings of one rule with one review share a row.
fn deviations<'a>(entries: impl Iterator<Item = Finding<'a>>) -> Vec<[Text; 3]> {
    let mut all: Vec<Finding<'_>> = entries.collect();
    all.sort_by_cached_key(|own| (own.kind, own.tracking.in_words()));
    let row = |same: &[Finding<'_>]| {
        let mut circumstances: Vec<(&str, &str)> =
            same.iter().map(|own| (own.function, own.headline.as_str())).collect();
        circumstances.dedup();
        let each = circumstances.into_iter().map(|(function, headline)| {
            Text::prose(&format!("In `{}`: {headline}", function.trim_start_matches("crate::")))
        });
        [
            Text::lines([
                Text::new(same[0].kind, crate::document::Face::Bold),
                places(same.iter().map(|own| (own.file, own.start.0.to_string()))),
            ]),
            Text::lines(each.chain([origin(same[0].origin.filter(|_| same.len() == 1))])),
            review(same[0].tracking.status, same[0].tracking.review.as_ref(), None),
        ]
    };
    all.chunk_by(|first, second| first.kind == second.kind && first.tracking.in_words() == second.tracking.in_words())
        .map(row)
        .collect()
}

pub fn rules(evidence: &Evidence, reader: Reader, section: &mut Section<'_>) {
    section.say(
        "A rule is compliant only if it has no violation and gca can miss none; otherwise the best is \"none found\". \
         The columns count open violations, findings that gca could not decide, recorded deviations, and places that a \
         proof makes compliant. The JSON report has each proof, and the manual each rule's rationale.",
    );
    for (level, heading) in
        [(Level::Mandatory, "Mandatory rules"), (Level::Advisory, "Advisory rules"), (Level::Off, "Disapplied rules")]
    {
        let rows = evidence.rules.summary.iter().filter(|own| own.level == level).map(rule);
        section.table(heading, ["Rule", "Demand", "Result", "Viol.", "Undec.", "Dev.", "Proof"], rows);
    }
    if reader == Reader::Assessor {
        let entries = || evidence.findings().filter(|own| !own.is_check());
        let titles = ["Rule and places", "Circumstances", "Review"];
        section.table("Open findings of mandatory rules", titles, deviations(entries().filter(Finding::fails)));
        section.table("Deviations", titles, deviations(entries().filter(|own| !own.tracking.status.fails())));
        let is_advice = |own: &Finding<'_>| own.weight == Weight::Advice && own.tracking.status.fails();
        let advice: Vec<Finding<'_>> = entries().filter(is_advice).collect();
        let of_rule = |rule: &RuleSummary| {
            let own =
                places(advice.iter().filter(|own| own.kind == rule.id).map(|own| (own.file, own.start.0.to_string())));
            (!own.0.is_empty()).then(|| [Text::code(&rule.id), own])
        };
        section.table("Advisory findings", ["Rule", "Places"], evidence.rules.summary.iter().filter_map(of_rule));
    }
}

pub fn guidelines(compliance: &Guidelines, section: &mut Section<'_>) {
    section
        .say("The charts are held to these guidelines. One that is checked in part also needs a review by a person.");
    let guideline = |own: &guidelines::Guideline| {
        [
            Text::code(own.id),
            Text::prose(own.title),
            Text::plain(own.priority.name()),
            Text::mark(own.status.tone(), own.status.name()),
        ]
    };
    section.table("", ["Guideline", "Demand", "Priority", "Result"], compliance.guidelines.iter().map(guideline));
    let finding = |own: &guidelines::GuidelineRecord| {
        let status = if own.deviation.is_some() { guidelines::Standing::Deviated } else { own.status };
        [
            Text::lines([Text::code(own.guideline), Text::plain(format!("{}, {}", own.chart, own.element))]),
            Text::prose(&own.message),
            Text::lines([
                Text::mark(status.tone(), status.name()),
                Text::plain(own.deviation.clone().unwrap_or_default()),
            ]),
        ]
    };
    section.table(
        "Findings and deviations",
        ["Guideline and element", "Finding", "Review"],
        compliance.findings.iter().map(finding),
    );
    section.warnings(&compliance.warnings);
}
