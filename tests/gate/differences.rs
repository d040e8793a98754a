//! The coverage diff, proofs and reviews.

use crate::support::{assert_says, gca, text};
use crate::*;

fn with_code(code: &str) -> Run {
    gate(&latch("", &[("lib.rs", code)]))
}

/// Without an output that differs on the solver's vector.
fn findings_of_tests(run: &Run) -> Vec<String> {
    let has_vector = run.report["gate"]["separating_vector"].is_string();
    findings(run).into_iter().filter(|finding| !has_vector || finding != "open output").collect()
}

#[test]
fn a_right_translation_passes_by_inference_and_by_comments() {
    for (code, basis) in [(CODE.to_owned(), "inferred"), (with_comments(CODE), "comment")] {
        let run = with_code(&code);
        assert_eq!(findings(&run), [""; 0]);
        let link = run.report["gate"]["links"]
            .as_array()
            .unwrap()
            .iter()
            .find(|link| text(link, "model").ends_with("`level < 5`, true"))
            .unwrap();
        assert_eq!(
            (text(link, "code"), text(link, "basis")),
            ("lib.rs:15: `if level < 5`, true", basis)
        );
    }
}

#[test]
fn what_a_generator_adds_is_found_though_no_output_differs() {
    for (old, new, finding) in [
        ("/*end*/", "if level == 999 { self.spare = 1; }", "open no-origin"),
        ("/*end*/", "if level % 2 == 0 { self.spare = 1; }", "open no-origin"),
        (
            "/*end*/",
            "let _ = u8::try_from(level).unwrap_or_else(|_| { self.mode = Mode::Low; 0 });",
            "open no-origin",
        ),
        ("/*end*/", "#[cfg(target_os = \"none\")] { self.mode = Mode::Low; }", "open not-measured"),
        ("level < 5", "level < 5 || level == 999", "open one-sided"),
        (
            "impl Latch {",
            "impl Latch { pub fn unlock(&mut self) { self.mode = Mode::Low; }",
            "open no-origin",
        ),
    ] {
        assert_eq!(
            findings_of_tests(&with_code(&with_comments(CODE).replace(old, new))),
            [finding],
            "{new}"
        );
    }
    let twice = CODE.replace("/*high*/", "if level < 5 { self.spare = 1; }");
    assert_eq!(findings(&with_code(&twice)), ["open ambiguous"; 2]);
}

#[test]
fn the_codes_own_tests_are_no_addition() {
    assert_eq!(
        findings(&with_code(&format!("{CODE}#[cfg(test)] mod tests {{ #[test] fn it() {{}} }}"))),
        [""; 0]
    );
}

#[test]
fn a_dropped_input_or_condition_is_found_though_no_test_varies_it() {
    let chart = CHART.replace("level < 5", "level < 5 && level > -99");
    assert_eq!(
        findings(&gate(&latch("", &[("latch.chart", &chart)]))),
        ["open output", "open no-code"]
    );
    let code = CODE.replace("level < 5", "level < 5 && level > -99");
    assert_eq!(findings(&gate(&latch("", &[("latch.chart", &chart), ("lib.rs", &code)]))), [""; 0]);
    let chart = CHART.replace("level < 5", "level < 5 && level < 9");
    let guard = "level < 5 && level < 9 || level == 99";
    let run =
        gate(&latch("", &[("latch.chart", &chart), ("lib.rs", &CODE.replace("level < 5", guard))]));
    assert_eq!(findings_of_tests(&run), ["open one-sided"]);
    let chart = CHART
        .replace("  output", "  input bias: int16\n  output")
        .replace("level < 5", "level + bias < 5");
    let vector = "level,bias\n0,0\n10,0\n11,0\n5,0\n4,0\n0,0\n";
    assert_says(
        &gate(&latch("", &[("latch.chart", &chart), ("vectors/a.csv", vector)])),
        1,
        "the code does not take it",
    );
}

#[test]
fn a_review_goes_stale_with_what_its_code_names() {
    let code =
        CODE.replace("/*end*/", "if level == KEY { self.spare = 1; }") + "const KEY: i16 = 999;";
    let folder = latch("", &[("lib.rs", &code)]);
    gate(&folder);
    review(&folder, &["--kind", "no-origin"]);
    assert_eq!(findings(&gate(&folder)), ["justified no-origin"]);
    edit(&folder, "lib.rs", "999", "77");
    assert_eq!(findings(&gate(&folder)), ["stale no-origin"]);
}

#[test]
fn equal_percentages_excuse_nothing() {
    let code = CODE.replace(
        "if level < 5 { /*down*/ self.mode = Mode::Low; }",
        "self.mode = [Mode::High, Mode::Low][usize::from(level < 5)];",
    );
    let run = with_code(&code);
    assert_eq!(findings(&run), ["open no-code"]);
    assert_says(&run, 1, "Code branches     100.0%");
}

#[test]
fn only_a_defensive_branch_is_excused_by_a_proof_with_no_range() {
    let range = "[[input]]\nname = \"Latch::step.level\"\nmin = 0\nmax = 20\n";
    for (added, finding) in [
        ("if self.spare > 0 { unreachable!() }", "proven no-origin"),
        ("if self.spare > 0 { self.spare = 0; }", "proven no-origin"),
        ("if self.spare > 0 { self.mode = Mode::High; }", "open no-origin"),
        ("if self.spare > 0 { return Out { high: true }; }", "open no-origin"),
        ("if level > 20 { unreachable!() }", "open no-origin"),
    ] {
        assert_eq!(
            findings(&gate(&latch(range, &[("lib.rs", &CODE.replace("/*end*/", added))]))),
            [finding],
            "{added}"
        );
    }
}

#[test]
fn a_review_outlives_moved_lines_and_goes_stale_with_its_code() {
    let folder = latch(
        "",
        &[
            ("lib.rs", &CODE.replace("/*end*/", "if level == 999 { self.spare = 1; }")),
            ("gca-review.toml", "# Ours\nformat = 1\n"),
        ],
    );
    gate(&folder);
    review(&folder, &["--kind", "no-origin", "--status", "to-fix"]);
    assert_eq!(findings(&gate(&folder)), ["to-fix no-origin"]);
    review(&folder, &["--kind", "no-origin", "--replace"]);
    edit(&folder, "lib.rs", "if level == 999 {", "\n\nif level==999 { // moved\n");
    assert_eq!(findings(&gate(&folder)), ["justified no-origin"]);
    edit(&folder, "lib.rs", "spare = 1", "spare = 2");
    assert_eq!(findings(&gate(&folder)), ["stale no-origin"]);
    let file = std::fs::read_to_string(folder.path().join("gca-review.toml")).unwrap();
    assert!(file.starts_with("# Ours\n") && file.matches("[[review]]").count() == 1, "{file}");
    edit(&folder, "gca-review.toml", "An example.", " ");
    assert_says(&gate(&folder), 2, "a review needs a reason");
}

#[test]
fn a_gap_in_the_model_needs_a_reason_or_a_floor() {
    let files = [("lib.rs", &with_comments(CODE)[..]), ("vectors/a.csv", "level\n0\n10\n11\n5\n")];
    let folder = latch("", &files);
    assert_eq!(findings(&gate(&folder)), ["open model-gap"]);
    review(&folder, &["--kind", "model-gap"]);
    assert_eq!(findings(&gate(&folder)), ["justified model-gap"]);
    edit(&folder, "latch.chart", "[level < 5]", "[level < 5] {high = false;}");
    assert_eq!(findings(&gate(&folder)), ["stale model-gap"]);
    assert_eq!(findings(&gate(&latch("[gate]\nfloor = 83", &files))), ["tolerated model-gap"]);
}

#[test]
fn an_alarm_names_its_transition() {
    let code = CODE.replace("/*up*/", "/*up*/ self.spare += 1;");
    let run = with_code(&code);
    assert_says(&run, 1, "from transition Low -> High of Latch: `level > 10`, true (inferred)");
    assert_says(&run, 1, "step 512 (row 513) panics at lib.rs:12");
    let folder = latch(
        "[gate]\ntrace-pattern = 'ssid (?<id>\\d+)'",
        &[("lib.rs", &code.replace("/*up*/", "/* ssid 2 */"))],
    );
    assert_says(
        &gca(folder.path(), &["analyze", "."]),
        1,
        "generated from transition Low -> High of Latch",
    );
}
