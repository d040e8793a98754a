//! SARIF 2.1.0, with the properties that GitHub's code scanning shows.

use crate::exchange::path_of;
use gca_evidence::finding::{Finding, Record};
use gca_evidence::review::{Change, Review};
use gca_evidence::rules::{Level, RuleSummary};
use gca_evidence::standing::{Grade, Standing};
use gca_evidence::{Check, Evidence};
use serde_json::{Value, json};
use std::collections::BTreeSet;

const LEVELS: [&str; 3] = ["error", "warning", "note"];

/// Each kind of check, with its title, what it means, and how to remove the fault.
const CHECKS: [[&str; 4]; 13] = [
    [
        "overflow",
        "An integer operation may overflow",
        "The result of `+`, `-`, `*`, a negation or a signed division may not fit its type. It then panics or wraps round.",
        "Limit the operands, compute in a wider type, or use a checked or saturating operation.",
    ],
    [
        "division-by-zero",
        "A divisor may be zero",
        "The divisor of an integer `/` or `%` may be zero, which panics.",
        "Test the divisor first, or use `checked_div`.",
    ],
    [
        "out-of-bounds",
        "An index may be out of bounds",
        "An index or a range may lie outside its array or slice, which panics.",
        "Compare the index with the length first, or use `get`.",
    ],
    [
        "shift",
        "A shift may go too far",
        "The amount of a shift may be negative, or not less than the width of the type.",
        "Limit the amount, or use `checked_shl` or `checked_shr`.",
    ],
    [
        "panic",
        "The code may panic",
        "An assertion, a `panic!`, an `unwrap` or a precondition of the standard library may fail.",
        "Handle the case, or make sure that it cannot arise.",
    ],
    [
        "range",
        "A value may leave its configured range",
        "The code may give a value outside a range that gca.toml promises.",
        "Limit the value, or correct the range.",
    ],
    [
        "float",
        "A float operation may give a NaN or an infinity",
        "An operation on finite numbers may give a NaN or an infinity, or one on infinities a NaN.",
        "Limit the operands, and test divisors first.",
    ],
    [
        "cast",
        "A cast may change its value",
        "The value may not fit the type that `as` converts it to.",
        "Limit the value first, or use `try_from`.",
    ],
    [
        "wrap",
        "A wrapping operation may wrap",
        "The result of a `wrapping_` or `overflowing_` operation may differ from the mathematical one.",
        "Limit the operands, unless it is meant to wrap.",
    ],
    [
        "termination",
        "A loop or a recursion may not end",
        "gca has found no number that moves towards a bound in each round.",
        "Bound the rounds with a counter.",
    ],
    [
        "pointer",
        "An access through a raw pointer may be invalid",
        "The pointer may not lead to a live, initialised value of its type. The behaviour is then undefined.",
        "Test the pointer and its offset first, take a reference instead, or state the function's pointers as valid.",
    ],
    [
        "call",
        "Code is called that gca cannot see",
        "The callee has no source, so nothing is known of whether it can fail.",
        "Supply its source, or state a `[[contract]]` for it in gca.toml.",
    ],
    [
        "unsupported",
        "A construct is outside what gca analyses",
        "gca cannot tell what this construct does, and takes all that it could change as unknown.",
        "Write it in the supported subset of Rust.",
    ],
];

const CHECK_ADVICE: &str = "`gca explain ID` shows the ranges that gca has found, and the inputs that they come from. If \
    the application keeps those inputs within limits, state them in gca.toml. If the finding is \
    acceptable, record why with `gca review`.";

const AUDIT: &str = "audit";
const OF_AUDIT: [&str; 3] = [
    "A part of the audit has not passed",
    "The tests, the proofs or another part of the verification have failed, or could not run.",
    "The audit's page and its PDF list the findings of each part.",
];

fn uri(path: &str) -> String {
    let is_plain = |byte: u8| byte.is_ascii_alphanumeric() || b"/-._~".contains(&byte);
    let spelt = |byte: u8| {
        if is_plain(byte) { char::from(byte).to_string() } else { format!("%{byte:02X}") }
    };
    path.bytes().map(spelt).collect()
}

/// Brackets would be taken for a link.
fn message(text: &str) -> Value {
    json!({"text": text.replace('[', "\\[").replace(']', "\\]")})
}

fn descriptor(id: &str, [title, description, help]: [&str; 3], level: &str, tag: &str) -> Value {
    json!({
        "id": id,
        "name": id,
        "shortDescription": {"text": title},
        "fullDescription": {"text": description},
        "help": {"text": help, "markdown": help},
        "defaultConfiguration": {"level": level},
        "properties": {
            "tags": [tag],
            "precision": "high",
            "problem.severity": if level == "note" { "recommendation" } else { level },
        },
    })
}

fn of_check(kind: &str) -> Value {
    let known = CHECKS.iter().find(|[id, ..]| *id == kind);
    let [_, title, description, remedy] =
        known.copied().unwrap_or([kind, "A run-time check may fail", "An operation may fail.", ""]);
    let help = format!("{description} {remedy}\n\n{CHECK_ADVICE}");
    descriptor(kind, [title, description, &help], "warning", "reliability")
}

fn of_rule(summary: &RuleSummary) -> Value {
    let rule = gca_rules::ALL.iter().find(|rule| rule.id == summary.id);
    let rationale = rule.map_or(summary.title.as_str(), |rule| rule.rationale);
    let examples = rule.map(|rule| {
        format!(
            "This breaks the rule:\n\n```rust\n{}\n```\n\nThis keeps it:\n\n```rust\n{}\n```\n\n",
            rule.bad, rule.good
        )
    });
    let help = format!(
        "{} {rationale}\n\n{}A deviation is recorded with `gca review`.",
        summary.title,
        examples.unwrap_or_default()
    );
    let level = if summary.level == Level::Mandatory { "error" } else { "note" };
    descriptor(&summary.id, [&summary.title, rationale, &help], level, "maintainability")
}

/// From the entry point to the check. GitHub has no file to show for the steps in a dependency.
fn code_flow(check: &Check, last: &Value, folder: &str) -> Value {
    let call = |call: &gca_evidence::Call| {
        json!({"location": {
            "physicalLocation": {
                "artifactLocation": {"uri": uri(&path_of(folder, &call.file))},
                "region": {"startLine": call.line},
            },
            "message": message(&format!("a call in {}", call.function)),
        }})
    };
    let inside = check.inside.last().map(|inner| {
        format!("; it arises in {}, at {}:{}", inner.function, inner.file, inner.line)
    });
    let words = format!("{} in {}{}", check.headline(), check.function, inside.unwrap_or_default());
    let end = json!({"location": {"physicalLocation": last, "message": message(&words)}});
    let locations: Vec<Value> = check.callers.iter().map(call).chain([end]).collect();
    json!([{"threadFlows": [{"locations": locations}]}])
}

fn result(finding: &Finding<'_>, rules: &[Value], folder: &str) -> Value {
    let suppression = |review: &Review| {
        let kind = if review.key.is_some() { "external" } else { "inSource" };
        json!({"kind": kind, "status": "accepted", "justification": review.in_words()})
    };
    // Some viewers hide a result with any suppression, whatever its status.
    let review = finding.tracking.review.as_ref().filter(|_| !finding.tracking.status.fails());
    let place = json!({
        "artifactLocation": {"uri": uri(&path_of(folder, finding.file))},
        "region": {
            "startLine": finding.start.0,
            "startColumn": finding.start.1,
            "endLine": finding.end.0,
            "endColumn": finding.end.1,
        },
    });
    let anchor = &finding.tracking.identity.anchors[0];
    let mut result = json!({
        "ruleId": finding.kind,
        "ruleIndex": rules.iter().position(|rule| rule["id"] == finding.kind),
        "level": LEVELS[finding.weight as usize],
        "message": message(&finding.message()),
        "locations": [{
            "physicalLocation": place,
            "logicalLocations": [{"fullyQualifiedName": finding.function}],
        }],
        // GitHub follows an alert by the first alone. The anchor outlasts a new generation, which
        // a hash of the line would not.
        "partialFingerprints": {"primaryLocationLineHash": anchor, "gcaPlace/v1": anchor},
        "suppressions": Vec::from_iter(review.map(suppression)),
        "properties": {"id": finding.id, "result": finding.result, "status": finding.tracking.status},
    });
    if let Record::Check(check) = finding.record
        && check.callers.len() + check.inside.len() > 0
    {
        result["codeFlows"] = code_flow(check, &place, folder);
    }
    if let Some(change) = finding.tracking.baseline {
        result["baselineState"] =
            if change == Change::Changed { "updated" } else { change.name() }.into();
    }
    result
}

/// The findings of an audit's other parts have no line of code, and must not pass for none.
fn failed_part(standing: &Standing, rule: usize, folder: &str) -> Value {
    let title = standing.part.title();
    json!({
        "ruleId": AUDIT,
        "ruleIndex": rule,
        "level": "error",
        "message": message(&format!("{title}: {}", standing.detail)),
        "locations": [{"physicalLocation": {
            "artifactLocation": {"uri": uri(&path_of(folder, "gca.toml"))},
            "region": {"startLine": 1},
        }}],
        "partialFingerprints": {"primaryLocationLineHash": title},
    })
}

/// `folder` leads from the working directory to the one that the evidence names files from.
/// `conclusion` is that of an audit.
pub fn sarif(evidence: &Evidence, conclusion: &[Standing], folder: &str) -> Value {
    let kinds: BTreeSet<&str> = evidence.checks.iter().map(|check| check.kind).collect();
    let mut rules: Vec<Value> =
        kinds.into_iter().map(of_check).chain(evidence.rules.summary.iter().map(of_rule)).collect();
    let mut results: Vec<Value> =
        evidence.findings().map(|finding| result(&finding, &rules, folder)).collect();
    let failed = conclusion.iter().filter(|standing| standing.result >= Grade::Failed);
    results.extend(failed.map(|standing| failed_part(standing, rules.len(), folder)));
    if !conclusion.is_empty() {
        rules.push(descriptor(AUDIT, OF_AUDIT, "error", "reliability"));
    }
    let version = evidence.tool.trim_start_matches("gca ");
    json!({
        "$schema": "https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json",
        "version": "2.1.0",
        "runs": [{
            "tool": {"driver": {"name": "gca", "version": version, "semanticVersion": version, "rules": rules}},
            "columnKind": "unicodeCodePoints",
            "results": results,
            "properties": {"assumptions": evidence.assumptions},
        }],
    })
}
