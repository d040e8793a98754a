//! `--cross-check`, against the rustc on the path.

mod support;

use serde_json::json;
use support::{analyze_with, project, text};

#[test]
fn no_marked_case_lacks_a_check() {
    for folder in ["language", "sound"] {
        let run = analyze_with(
            format!("{}/tests/cases/{folder}", env!("CARGO_MANIFEST_DIR")).as_ref(),
            &["--cross-check"],
        );
        assert_eq!(run.report["cross_check"]["missing"], json!([]), "{}", run.stderr);
        assert!(run.report["cross_check"]["matched"].as_u64() > Some(40));
        assert!(run.report["cross_check"]["matched_calls"].as_u64() > Some(50));
    }
}

/// gca is told of 16-bit pointers, and rustc builds for this machine, so that they see different
/// code.
fn with_other_code(code: &str) -> tempfile::TempDir {
    let code = code
        .replace("#[gca]", "#[cfg(target_pointer_width = \"16\")]")
        .replace("#[rustc]", "#[cfg(not(target_pointer_width = \"16\"))]");
    project(&[("lib.rs", &code), ("gca.toml", "[build]\npointer-width = 16")])
}

fn differences(run: &support::Run) -> Vec<String> {
    let missing =
        run.report["cross_check"]["missing"].as_array().unwrap_or_else(|| panic!("{}", run.stderr));
    missing
        .iter()
        .map(|item| format!("{} {}: {}", item["line"], text(item, "kind"), text(item, "detail")))
        .collect()
}

#[test]
fn a_missing_check_and_a_wrong_type_fail_the_run() {
    let folder = with_other_code(
        "#[gca] type Count = u64;
#[rustc] type Count = u16;
const LIMIT: u8 = 3 + 4;
pub fn next(a: u8) -> Count { (a as Count + 1) >> 1u8 }
#[rustc] pub fn hidden(a: [u8; 4], i: usize) -> u8 { a[i] }",
    );
    assert_eq!(support::analyze(folder.path()).status, 0);
    let run = analyze_with(folder.path(), &["--cross-check"]);
    let compared = &run.report["cross_check"];
    assert_eq!(
        (run.status, &compared["matched"], &compared["at_compile_time"]),
        (1, &json!(1), &json!(1))
    );
    assert_eq!(
        differences(&run),
        [
            "4 overflow: rustc checks a `u16`, and gca a `u64`",
            "5 out-of-bounds: gca has no such check"
        ]
    );
    assert!(run.stdout.contains("missing out-of-bounds at lib.rs:5:"));
}

#[test]
fn another_callee_another_type_and_a_missing_call_fail_the_run() {
    let folder = with_other_code(
        "pub fn by_module() -> u8 { limit() }
pub fn by_trait(valve: Valve) -> u8 { valve.level() }
pub fn by_library(list: &Vec<u8>) -> usize { list.len() }
pub fn by_type(count: Count) -> u32 { count.count_ones() }
#[rustc] pub fn hidden(slot: Option<u8>) -> u8 { slot.unwrap() }
pub fn same(bytes: &[u8]) -> u8 { for _ in bytes.iter() {} (low::limit()).max(<Valve as Level>::level(&Valve)) }
pub mod low { pub fn limit() -> u8 { 1 } }
pub mod high { pub fn limit() -> u8 { 9 } }
#[gca] use low::limit;
#[rustc] use high::limit;
pub struct Valve;
pub trait Level { fn level(&self) -> u8 { 1 } }
impl Level for Valve {}
#[rustc] impl Valve { fn level(&self) -> u8 { 2 } }
#[rustc] pub struct Vec<T>(T);
#[rustc] impl<T> Vec<T> { fn len(&self) -> usize { 1 } }
#[gca] type Count = u8;
#[rustc] type Count = u16;
pub fn half(a: u8) -> u8 { a / 2 }",
    );
    assert_eq!(support::analyze(folder.path()).status, 0);
    let run = analyze_with(folder.path(), &["--cross-check"]);
    assert_eq!(
        differences(&run),
        [
            "1 call: rustc calls `high::limit`, and gca `low::limit`",
            "2 call: rustc calls `Valve::level`, and gca `Level::level`",
            "3 call: rustc calls `Vec::len`, and gca the standard library's `Vec::len`",
            "4 call: rustc has a `u16` in this call, and gca a `u8`",
            "5 call: rustc calls `std::option::Option::unwrap`, and gca has no call",
        ]
    );
    assert_eq!((run.status, &run.report["cross_check"]["matched_calls"]), (1, &json!(4)));
}

#[test]
fn rustc_gets_the_build_that_ships() {
    let manifest =
        "[package]\nname = 'unit'\nedition = '2021'\n[dependencies]\nboard = { path = 'board' }";
    let code = "#[cfg(not(all(fast, not(debug_assertions))))] compile_error!(\"another build\");
pub fn half(a: u8) -> u8 { board::read(a).pow(1) / 2 }
pub static SCALE: fn(u8) -> u8 = |a| a >> 1;";
    let folder = project(&[
        ("Cargo.toml", manifest),
        (".cargo/config.toml", "[build]\nrustflags = ['--cfg', 'fast']"),
        ("src/lib.rs", code),
        ("board/Cargo.toml", "[package]\nname = 'board'\nedition = '2021'"),
        (
            "board/src/lib.rs",
            "mod pins { pub fn sample(a: u8) -> u8 { a } }\npub use pins::sample as read; \
             pub extern crate core;",
        ),
    ]);
    for _ in 0..2 {
        let run = analyze_with(folder.path(), &["--cross-check"]);
        assert_eq!((run.status, differences(&run)), (0, vec![]));
        assert_eq!(run.report["cross_check"]["matched_calls"], 2);
    }
}

#[test]
fn an_audit_asks_rustc_or_says_why_not() {
    let files = [
        ("Cargo.toml", "[package]\nname = 'unit'"),
        ("src/lib.rs", "#![no_std] pub fn f(a: u8) -> u8 { a / 2 }"),
    ];
    let audit = |target: &str| {
        let config = format!("[build]\ntarget = '{target}'");
        support::gca(
            project(&[&files[..], &[("gca.toml", &config)]].concat()).path(),
            &["audit", "."],
        )
    };
    assert_eq!(audit("host-tuple").report["cross_check"]["matched"], 1);
    let run = audit("msp430-none-elf");
    assert!(
        run.status == 0
            && run.report["warnings"].to_string().contains("needs the target's standard library")
    );
}

#[test]
fn a_package_is_built_elsewhere_and_left_as_it_was() {
    let folder = project(&[
        ("Cargo.toml", "[package]\nname = 'unit'\nedition = '2021'\n[features]\nbrake = []"),
        ("src/lib.rs", "#[cfg(feature = \"brake\")] pub fn half(a: u8) -> u8 { a / 2 }"),
        ("src/main.rs", "fn main() { let a = std::hint::black_box(1u8); let _ = a + 1; }"),
    ]);
    let run = analyze_with(folder.path(), &["--cross-check", "--features", "brake"]);
    assert_eq!(
        (run.status, &run.report["cross_check"]["matched"]),
        (0, &json!(2)),
        "{}",
        run.stderr
    );
    assert!(!folder.path().join("target").exists());
}

#[test]
fn code_that_does_not_compile_cannot_be_cross_checked() {
    let run = analyze_with(
        project(&[("lib.rs", "pub fn f(v: Vec<u8>) -> Vec<u8> { drop(v); v }")]).path(),
        &["--cross-check"],
    );
    assert!(run.status == 2 && run.stderr.contains("needs the code to compile"), "{}", run.stderr);
}
