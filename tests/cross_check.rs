//! `--cross-check`, against the rustc on the path.

mod support;

use serde_json::json;
use support::{analyze_with, project};

#[test]
fn no_marked_case_lacks_a_check() {
    for folder in ["language", "sound"] {
        let run =
            analyze_with(format!("{}/tests/cases/{folder}", env!("CARGO_MANIFEST_DIR")).as_ref(), &["--cross-check"]);
        assert_eq!(run.report["cross_check"]["missing"], json!([]), "{}", run.stderr);
        assert!(run.report["cross_check"]["matched"].as_u64() > Some(40));
    }
}

/// gca and rustc are given different options here, so that they see different code.
#[test]
fn a_missing_check_and_a_wrong_type_fail_the_run() {
    let code = "#[cfg(other)] type Count = u64;
#[cfg(not(other))] type Count = u16;
const LIMIT: u8 = 3 + 4;
pub fn next(a: u8) -> Count { (Count::from(a) + 1) >> 1u8 }
#[cfg(not(other))] pub fn hidden(a: [u8; 4], i: usize) -> u8 { a[i] }
";
    let folder = project(&[("lib.rs", code), ("gca.toml", "[build]\ncfg = ['other']")]);
    assert_eq!(support::analyze(folder.path()).status, 0);
    let run = analyze_with(folder.path(), &["--cross-check"]);
    let compared = &run.report["cross_check"];
    assert_eq!((run.status, &compared["matched"], &compared["at_compile_time"]), (1, &json!(1), &json!(1)));
    assert_eq!(
        compared["missing"],
        json!([
            { "file": "lib.rs", "line": 4, "column": 31, "kind": "overflow", "detail": "rustc checks a `u16`, and gca a `u64`" },
            { "file": "lib.rs", "line": 5, "column": 64, "kind": "out-of-bounds", "detail": "gca has no such check" },
        ])
    );
    assert!(run.stdout.contains("missing out-of-bounds at lib.rs:5:64"));
}

#[test]
fn a_package_is_built_elsewhere_and_left_as_it_was() {
    let folder = project(&[
        ("Cargo.toml", "[package]\nname = 'unit'\nedition = '2021'\n[features]\nbrake = []"),
        ("src/lib.rs", "#[cfg(feature = \"brake\")] pub fn half(a: u8) -> u8 { a / 2 }"),
        ("src/main.rs", "fn main() { let a = std::hint::black_box(1u8); let _ = a + 1; }"),
    ]);
    let run = analyze_with(folder.path(), &["--cross-check", "--features", "brake"]);
    assert_eq!((run.status, &run.report["cross_check"]["matched"]), (0, &json!(2)), "{}", run.stderr);
    assert_eq!(folder.path().read_dir().unwrap().count(), 2);
}

#[test]
fn code_that_does_not_compile_cannot_be_cross_checked() {
    let run = analyze_with(
        project(&[("lib.rs", "pub fn f(v: Vec<u8>) -> Vec<u8> { drop(v); v }")]).path(),
        &["--cross-check"],
    );
    assert!(run.status == 2 && run.stderr.contains("needs the code to compile"), "{}", run.stderr);
}
