use super::support::{assert_says, edit, gca, project, study, text};
use super::{BUILD, CODE, audit, read, results, small};
use std::process::Command;

fn inputs(run: &super::Run) -> Vec<&str> {
    run.report["audit"]["inputs"]
        .as_array()
        .unwrap()
        .iter()
        .map(|input| text(input, "path"))
        .collect()
}

#[test]
fn the_same_inputs_give_the_same_bytes_anywhere_and_each_change_is_found() {
    let [first, second] = [study("train-trip"), study("train-trip")];
    let run = audit(&first);
    assert_eq!((run.status, results(&run).replace("passed", "").trim()), (0, ""), "{}", run.stdout);
    gca(
        &second.path().join("model"),
        &["audit", "..", "--html", "../gca-report", "--json", "../gca-report/report.json"],
    );
    for name in ["audit.pdf", "audit.html", "index.html", "report.json"]
        .map(|file| format!("gca-report/{file}"))
    {
        assert!(read(&first, &name) == read(&second, &name), "{name}");
    }
    let listed: String = run.report["audit"]["inputs"]
        .as_array()
        .unwrap()
        .iter()
        .map(|input| format!("{}  {}\n", text(input, "sha256"), text(input, "path")))
        .collect();
    if super::support::has_program("sha256sum", "--version", "the comparison of digests") {
        assert_eq!(
            Command::new("sha256sum")
                .args(inputs(&run))
                .current_dir(first.path())
                .output()
                .unwrap()
                .stdout,
            listed.as_bytes()
        );
    }
    for wanted in [
        "gca.toml",
        "gca-review.toml",
        "generated/lib.rs",
        "model/train-trip.chart",
        "requirements.csv",
        "vectors/second-press.csv",
    ] {
        assert!(inputs(&run).contains(&wanted), "{wanted}");
    }
    assert_says(
        &gca(first.path(), &["audit", "--verify"]),
        0,
        "inputs are as in the audit of 2026-12-25",
    );
    edit(&first, "model/train-trip.chart", "84", "85");
    std::fs::rename(
        first.path().join("vectors/second-press.csv"),
        first.path().join("vectors/other.csv"),
    )
    .unwrap();
    let changes = "changed  model/train-trip.chart\nmissing  vectors/second-press.csv\nadded    \
        vectors/other.csv\n";
    assert_says(
        &gca(first.path(), &["audit", ".", "--verify", "gca-report/report.json"]),
        1,
        changes,
    );
    edit(&first, "gca-report/report.json", "\"path\": \"gca.toml", "\"path\": \"other.toml");
    assert_says(&gca(first.path(), &["audit", "--verify"]), 2, "do not give its digest");
}

#[test]
fn included_data_and_manifests_are_inputs_and_a_package_around_loose_code_is_not() {
    let manifest = "[package]\nname = 'unit'\nversion = '1.0.0'\n";
    let code = "pub fn first() -> u8 { include_bytes!(\"table.bin\")[0] }";
    let folder = project(&[
        ("gca.toml", BUILD),
        ("Cargo.toml", manifest),
        ("src/lib.rs", code),
        ("src/table.bin", "x"),
        ("loose/gca.toml", BUILD),
        ("loose/lib.rs", CODE),
    ]);
    assert_eq!(
        inputs(&audit(&folder)),
        ["Cargo.lock", "Cargo.toml", "gca.toml", "src/lib.rs", "src/table.bin"]
    );
    assert_eq!(inputs(&gca(folder.path(), &["audit", "loose"])), ["gca.toml", "lib.rs"]);
}

#[test]
fn what_is_not_run_or_not_judged_does_not_read_as_passed() {
    let run = audit(&small("", CODE));
    assert_eq!(
        results(&run),
        format!(
            "passed not-judged{}",
            " not-run".repeat(gca_evidence::standing::Part::ALL.len() - 2)
        )
    );
    assert_says(&run, 0, "The verification is partial");
    assert_says(
        &audit(&small("[objectives.coverage]\nbranch = 1", CODE)),
        1,
        "it was not measured",
    );
}

#[test]
fn a_part_that_cannot_run_is_in_the_report_and_ends_with_2() {
    let folder = study("fan");
    std::fs::write(folder.path().join("vectors/bad.csv"), "switch_pressed,temperature\nmaybe,1\n")
        .unwrap();
    let run = audit(&folder);
    assert_says(&run, 2, "vectors/bad.csv:2:1");
    assert!(
        results(&run).starts_with("passed passed passed stopped stopped stopped stopped")
            && run.report["passed"] == false
    );
}

#[test]
fn the_codes_own_tests_count_if_asked_for_and_a_failing_one_fails() {
    let code = "pub fn f(a: bool) -> u8 { if a { 1 } else { 2 } } #[test] fn t() \
        { assert_eq!(f(true), 1) }";
    let coverage = |settings: &str, code: &str| {
        let run = audit(&small(&format!("[audit]\ntests = true\n{settings}"), code));
        (run.status, results(&run).split(' ').nth(5).unwrap().to_owned())
    };
    assert_eq!(coverage("", code), (0, "not-judged".to_owned()));
    assert_eq!(coverage("[objectives.coverage]\nbranch = 51", code), (1, "failed".to_owned()));
    assert_eq!(coverage("", &code.replace("1) }", "f(false)) }")), (1, "failed".to_owned()));
}

#[test]
fn an_audit_demands_the_overflow_mode_and_the_target() {
    assert_says(&audit(&project(&[("lib.rs", CODE)])), 2, "needs the overflow mode and the target");
    let code = "pub fn f() -> u8 { if cfg!(target_os = \"none\") { 1 } else { 2 } }";
    assert_says(&audit(&small("", code)), 2, "the code differs by target");
    assert_eq!(audit(&small("cfg = ['target_os = \"none\"']", code)).status, 0);
}

#[test]
fn the_validation_suite_passes_and_without_a_compiler_says_what_did_not_run() {
    let folder = project(&[]);
    let run = gca(folder.path(), &["qualify"]);
    assert_says(&run, 0, "give their known answers");
    assert!(read(&folder, "gca-report/validation.pdf").starts_with(b"%PDF"));
    assert_eq!(super::support::schema_faults(&gca_evidence::schema(), &run.report), None);
    let output = Command::new(env!("CARGO_BIN_EXE_gca"))
        .arg("qualify")
        .env("PATH", "")
        .current_dir(folder.path())
        .output()
        .unwrap();
    assert!(
        output.status.code() == Some(1)
            && String::from_utf8_lossy(&output.stdout).contains("TOR-1   not run")
    );
}

#[test]
fn a_file_that_would_make_another_part_run_is_an_added_input() {
    let folder = study("fan");
    let whole = study("fan");
    std::fs::remove_dir_all(folder.path().join("vectors")).unwrap();
    std::fs::remove_file(folder.path().join("requirements.feature")).unwrap();
    gca(folder.path(), &["audit", "."]);
    assert_says(&gca(folder.path(), &["audit", "--verify"]), 0, "inputs are as in the audit");
    for name in ["vectors", "requirements.feature"] {
        std::fs::rename(whole.path().join(name), folder.path().join(name)).unwrap();
        assert_says(&gca(folder.path(), &["audit", "--verify"]), 1, &format!("added    {name}"));
    }
}
