//! The model's side as the user's own tool exports it.

use crate::support::assert_says;
use crate::*;

const ROWS: &str = "chart;ssid;kind;decision;text;executionCount;isJustified;filterRationale
Latch;;chart;Substate executed;State \"Low\";3;0;
Latch;;chart;Substate executed;State \"High\";2;0;
Latch;2;transition;level > 10;false;2;0;
Latch;2;transition;level > 10;true;1;0;
Latch;4;transition;level < 5;false;1;0;
Latch;4;transition;level < 5;true;1;0;
";

fn exported(file: &str, coverage: &str, code: &str, expected: &str) -> Run {
    let config = format!("{COMPONENT}[gate]\nmodel-coverage = \"{file}\"");
    let rows: String = VECTOR
        .lines()
        .zip(expected.split(' '))
        .map(|(input, output)| format!("{input},{output}\n"))
        .collect();
    gate(&project(&[
        ("gca.toml", &config),
        ("lib.rs", code),
        (file, coverage),
        ("vectors/a.csv", &rows),
    ]))
}

/// An export says nothing of the first step, so this code has none apart.
fn code() -> String {
    with_comments(CODE)
        .replace(
            "if self.mode == Mode::Start {\n            self.mode = Mode::Low;\n        } else ",
            "",
        )
        .replace("mode: Mode::Start", "mode: Mode::Low")
}

#[test]
fn outcomes_are_linked_through_comments() {
    let rows = ROWS.replace("\";3;", "\";4;").replace("false;2;", "false;3;");
    assert_eq!(findings(&exported("c.csv", &rows, &code(), "high 0 0 1 1 0 0")), [""; 0]);
    assert_says(
        &exported("c.csv", &rows, &code(), "high 0 0 1 1 1 0"),
        1,
        "the vector has true and the code has false",
    );
    assert_eq!(
        findings(&exported("c.csv", &rows, &code(), "note a b c d e f")),
        ["open not-compared"; 2]
    );
    let more = rows
        + "Latch;7;transition;x;false;1;0;\nLatch;7;transition;x;true;0;1;Only on the bench.\n";
    assert_eq!(
        findings(&exported("c.csv", &more, &code(), "high 0 0 1 1 0 0")),
        ["open no-code", "justified model-gap"]
    );
    assert_says(
        &exported("c.csv", &ROWS.replace(";3;", ";many;"), &code(), "high 0"),
        2,
        "c.csv:2:1: `executionCount` takes a whole number",
    );
}

#[test]
fn json_is_read_as_decisioninfo_nests_it() {
    let outcomes = |counts: [(&str, u32); 2]| {
        counts.map(|(text, count)| serde_json::json!({"text": text, "executionCount": count, "isFiltered": 0}))
    };
    let guard = |id: u32, times: u32| serde_json::json!({"kind": "Stateflow.Transition", "ssid": id, "decision": {"text": "trigger", "outcome": outcomes([("false", times), ("true", 1)])}});
    let states = serde_json::json!({"decision": [{"text": "Substate executed", "outcome": outcomes([("State \"Low\"", 4), ("State \"High\"", 2)])}]});
    let run = exported(
        "c.json",
        &serde_json::json!([states, guard(2, 3), guard(4, 1)]).to_string(),
        &code(),
        "high 0 0 1 1 0 0",
    );
    assert_eq!(
        (findings(&run).len(), run.report["gate"]["links"].as_array().unwrap().len()),
        (0, 6)
    );
}

#[test]
fn totals_allow_only_percentages() {
    let added = code().replace("/*end*/", "if level == 999 { self.spare = 1; }");
    let totals =
        |covered: u32| format!("<coverage branches-covered=\"{covered}\" branches-valid=\"8\"/>");
    let run = exported("c.xml", &totals(8), &added, "high 0 0 1 1 0 0");
    assert_eq!(findings(&run), ["open one-sided"]);
    assert_says(&run, 1, "only the percentages are compared");
    assert_eq!(
        findings(&exported("c.xml", &totals(7), &added, "high 0 0 1 1 0 0")),
        ["open model-gap", "tolerated one-sided"]
    );
}

#[test]
fn the_order_and_the_shape_of_an_export_hide_no_outcome() {
    let rows = ROWS.replace("\";3;", "\";4;").replace("false;2;", "false;3;");
    let more = "Latch;7;transition;x;false;1;0;\nLatch;8;transition;y;false;1;0;\n";
    let sorted = rows.clone() + more + &more.replace("false", "true");
    assert_eq!(
        findings(&exported("c.csv", &sorted, &code(), "high 0 0 1 1 0 0")),
        ["open no-code"; 2]
    );
    assert_says(
        &exported("c.csv", &(rows + more), &code(), "high 0"),
        2,
        "has only the outcome `false`",
    );

    let json = |last: &str| {
        format!(
            r#"{{"ssid": 7, "decision": {{"text": "x", "executionCount": 2, "outcome": [{{"text": "false", "executionCount": 2}}, {last}]}}}}"#
        )
    };
    let run = exported(
        "c.json",
        &json(r#"{"text": "true", "executionCount": 0}"#),
        &code(),
        "high 0 0 1 1 0 0",
    );
    assert_eq!(run.report["gate"]["model_coverage"]["uncovered"], 1);
    assert_says(
        &exported("c.json", &json(r#"{"text": "true"}"#), &code(), "high 0"),
        2,
        "`executionCount` takes a whole number",
    );
}
