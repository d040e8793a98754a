//! The findings for other tools. `folder` leads from the working directory to the one that the evidence names files from.

use gca_evidence::finding::{Finding, Weight};
use gca_evidence::review::{Change, Review};
use gca_evidence::{Evidence, Lines};
use serde_json::{Value, json};
use std::collections::{BTreeMap, HashMap};
use std::io::Write;

fn path_of(folder: &str, file: &str) -> String {
    let mut parts: Vec<&str> = Vec::new();
    for part in folder.split('/').chain(file.split('/')).filter(|own| !own.is_empty()) {
        if part != ".." || parts.pop_if(|last| *last != "..").is_none() {
            parts.push(part);
        }
    }
    parts.join("/")
}

fn uri(path: &str) -> String {
    let is_plain = |byte: u8| byte.is_ascii_alphanumeric() || b"/-._~".contains(&byte);
    path.bytes()
        .map(|byte| if is_plain(byte) { char::from(byte).to_string() } else { format!("%{byte:02X}") })
        .collect()
}

fn sarif_result(own: &Finding<'_>, folder: &str) -> Value {
    let suppression = |review: &Review| json!({"kind": if review.key.is_some() { "external" } else { "inSource" }, "status": "accepted", "justification": review.in_words()});
    // Some viewers hide a result with any suppression, whatever its status.
    let review = own.tracking.review.as_ref().filter(|_| !own.tracking.status.fails());
    let mut result = json!({
        "ruleId": own.kind,
        "level": (["error", "warning", "note"][own.weight as usize]),
        "message": {"text": own.message().replace('[', "\\[").replace(']', "\\]")},
        "locations": [{
            "physicalLocation": {
                "artifactLocation": {"uri": uri(&path_of(folder, own.file))},
                "region": {"startLine": own.start.0, "startColumn": own.start.1, "endLine": own.end.0, "endColumn": own.end.1},
            },
            "logicalLocations": [{"fullyQualifiedName": own.function}],
        }],
        "partialFingerprints": {"gcaPlace/v1": own.tracking.identity.anchors[0]},
        "suppressions": Vec::from_iter(review.map(suppression)),
        "properties": {"id": own.id, "result": own.result, "status": own.tracking.status},
    });
    if let Some(change) = own.tracking.baseline {
        result["baselineState"] = if change == Change::Changed { "updated" } else { change.name() }.into();
    }
    result
}

pub fn sarif(evidence: &Evidence, folder: &str) -> Value {
    let of_checks =
        evidence.checks.iter().map(|own| (own.kind, format!("The run-time check `{}` is proven.", own.kind)));
    let of_rules = evidence.rules.summary.iter().map(|own| (own.id.as_str(), own.title.clone()));
    let rules: BTreeMap<&str, String> = of_checks.chain(of_rules).collect();
    let rules: Vec<Value> =
        rules.iter().map(|(id, text)| json!({"id": id, "shortDescription": {"text": text}})).collect();
    json!({
        "$schema": "https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json",
        "version": "2.1.0",
        "runs": [{
            "tool": {"driver": {"name": "gca", "version": evidence.tool.trim_start_matches("gca "), "rules": rules}},
            "columnKind": "unicodeCodePoints",
            "results": evidence.findings().map(|own| sarif_result(&own, folder)).collect::<Vec<Value>>(),
            "properties": {"assumptions": evidence.assumptions},
        }],
    })
}

/// GitLab's format has no suppressions, so what is justified is left out.
pub fn code_quality(evidence: &Evidence, folder: &str) -> Value {
    let issue = |own: Finding<'_>| {
        json!({
            "description": own.message(),
            "check_name": own.kind,
            "fingerprint": own.tracking.identity.anchors[0],
            "severity": (["critical", "major", "info"][own.weight as usize]),
            "location": {"path": path_of(folder, own.file), "lines": {"begin": own.start.0, "end": own.end.0}},
        })
    };
    evidence.findings().filter(|own| own.tracking.status.fails()).map(issue).collect()
}

/// A spreadsheet takes a cell that starts with an apostrophe as text.
fn inert(cell: String) -> String {
    if cell.trim_start().starts_with(['=', '+', '-', '@', '＝', '＋', '－', '＠']) || cell.starts_with(['\t', '\r'])
    {
        format!("'{cell}")
    } else {
        cell
    }
}

pub fn csv(evidence: &Evidence, mut out: impl Write) -> std::io::Result<()> {
    // Excel reads UTF-8 only after this mark. It may split at `;` instead, so every cell is quoted.
    out.write_all("\u{feff}".as_bytes())?;
    let mut table = csv::WriterBuilder::new().quote_style(csv::QuoteStyle::Always).from_writer(out);
    table.write_record(
        "id kind result level file line column function message status reason severity author approver date baseline"
            .split(' '),
    )?;
    for own in evidence.findings() {
        let of_review = |field: fn(&Review) -> Option<&String>| {
            own.tracking.review.as_ref().and_then(field).map_or("", String::as_str)
        };
        let cells: [&str; 16] = [
            &own.id,
            own.kind,
            own.result,
            if own.weight == Weight::Advice { "advisory" } else { "mandatory" },
            own.file,
            &own.start.0.to_string(),
            &own.start.1.to_string(),
            own.function,
            &own.message(),
            own.tracking.status.name(),
            of_review(|review| Some(&review.reason)),
            of_review(|review| review.severity.as_ref()),
            of_review(|review| review.author.as_ref()),
            of_review(|review| review.approver.as_ref()),
            of_review(|review| review.date.as_ref()),
            own.tracking.baseline.map_or("", Change::name),
        ];
        table.write_record(cells.map(|cell| inert(cell.to_owned())))?;
    }
    table.flush()
}

/// One line of JSON for each finding without a review that holds, as `rustc --error-format json` writes them.
pub fn diagnostics(evidence: &Evidence, folder: &str) -> String {
    let files: HashMap<&str, Lines<'_>> =
        evidence.sources.iter().map(|own| (own.path.as_str(), Lines::new(own.text))).collect();
    let has_profile = evidence.rules.has_profile();
    let diagnostic = |own: Finding<'_>| {
        let lines = &files[own.file];
        let line = |number: u32| {
            let text = lines.between((number, 1), (number, u32::MAX));
            let start = if number == own.start.0 { own.start.1 } else { 1 };
            let end = if number == own.end.0 { own.end.1 } else { text.chars().count() as u32 + 1 };
            json!({"text": text, "highlight_start": start, "highlight_end": end})
        };
        let note = |text: String| json!({"message": text, "code": null, "level": "note", "spans": [], "children": [], "rendered": null});
        let diagnostic = json!({
            "$message_type": "diagnostic",
            "message": own.headline,
            "code": {"code": format!("gca::{}", own.kind), "explanation": null},
            "level": (["error", "warning", "note"][own.weight as usize]),
            "spans": [{
                "file_name": path_of(folder, own.file),
                "byte_start": lines.offset(own.start.0, own.start.1),
                "byte_end": lines.offset(own.end.0, own.end.1),
                "line_start": own.start.0,
                "line_end": own.end.0,
                "column_start": own.start.1,
                "column_end": own.end.1,
                "is_primary": true,
                "text": (own.start.0..=own.end.0).map(line).collect::<Vec<Value>>(),
                "label": Some(&*own.detail).filter(|ranges| !ranges.is_empty()),
                "suggested_replacement": null,
                "suggestion_applicability": null,
                "expansion": null,
            }],
            "children": crate::terminal::notes(&own).into_iter().map(note).collect::<Vec<Value>>(),
            "rendered": crate::terminal::snippet(&own, &[], lines, false) + "\n",
        });
        format!("{diagnostic}\n")
    };
    evidence
        .findings()
        .filter(|own| own.fails() || has_profile && own.tracking.status.fails())
        .map(diagnostic)
        .collect()
}
