//! The list of requirements and the traceability matrix.

use crate::support::{assert_says, text};
use crate::*;

const CONFIG: &str = "[gate]\nrequirements = \"list.csv\"";
const LIST: &str = "Our requirements\nID;Text;Method\nR1;It latches above 10.;Test\nR2;It is \
    readable.;inspection\n";

fn results(run: &Run) -> Vec<&str> {
    run.report["gate"]["requirements"]
        .as_array()
        .unwrap()
        .iter()
        .map(|requirement| text(requirement, "result"))
        .collect()
}

#[test]
fn a_requirement_needs_evidence_for_its_present_text() {
    let chart = CHART.replace("[level > 10]", "[level > 10] % requirement: R1");
    let folder = latch(CONFIG, &[("list.csv", LIST), ("latch.chart", &chart)]);
    assert_eq!(results(&gate(&folder)), ["no evidence"; 2]);
    assert_says(&review(&folder, &["--kind", "no-evidence"]), 2, "no test names it");
    edit(&folder, "vectors/a.csv", "level", "Requirements: R1\nlevel");
    assert_eq!(results(&gate(&folder)), ["to review", "no evidence"]);
    ["requirement", "no-evidence"]
        .into_iter()
        .for_each(|kind| assert_eq!(review(&folder, &["--kind", kind]).status, 0));
    let run = gate(&folder);
    let row = serde_json::json!({"id": "R1", "text": "It latches above 10.", "method": "test", "result": "passed",
        "elements": ["transition Low -> High of Latch"], "code": ["lib.rs:12"], "tests": ["vectors/a.csv"], "proofs": []});
    assert_eq!((run.status, &run.report["gate"]["requirements"][0]), (0, &row));
    edit(&folder, "vectors/a.csv", "\n11", "\n12");
    assert_eq!(results(&gate(&folder)), ["to review", "passed"]);
    review(&folder, &["--kind", "requirement"]);
    edit(&folder, "list.csv", "above 10", "above 12");
    assert_says(&gate(&folder), 1, "as it is now: transition Low -> High of Latch; vectors/a.csv");
    edit(&folder, "lib.rs", "> 10", "> 9");
    assert_eq!(results(&gate(&folder)), ["failed", "no evidence"]);
}

#[test]
fn an_unknown_id_is_an_error() {
    let with = |file: &str, text: &str| gate(&latch(CONFIG, &[("list.csv", LIST), (file, text)]));
    assert_says(
        &with("vectors/b.csv", "level,requirements\n0,R1\n0,R3\n"),
        2,
        "b.csv:3:2: row 3, column B: the list has no requirement `R3`",
    );
    assert_says(
        &with("latch.chart", &CHART.replace("= true;", "= true; /* requirement: R9 */")),
        2,
        "state High of Latch: the list has no requirement `R9`",
    );
    assert_says(
        &with("list.csv", &LIST.replace("Test", "demo")),
        2,
        "list.csv:3:3: row 3, column C: the method is `test`, `proof`,",
    );
    assert_says(
        &with("list.csv", &LIST.replace("R2", "r1")),
        2,
        "list.csv:4:1: row 4, column A: a requirement needs an id of its own",
    );
}
