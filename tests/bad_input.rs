//! Bad input gives one message with its place, exit status 2, and no report.

mod support;

use std::path::Path;
use support::{analyze, gca, project};

#[track_caller]
fn assert_refused(path: &Path, expected: &[&str]) -> String {
    let run = analyze(path);
    assert_eq!(
        (run.status, run.stderr.matches("error: ").count() > 0, run.report.is_null()),
        (2, true, true),
        "{}",
        run.stderr
    );
    assert!(expected.iter().all(|part| run.stderr.contains(part)), "{}", run.stderr);
    run.stderr
}

#[track_caller]
fn assert_source_refused(source: &str, expected: &[&str]) -> String {
    assert_refused(project(&[("a.rs", source)]).path(), expected)
}

#[test]
fn syntax_errors() {
    assert_source_refused("pub fn f() {\n    let = 1;\n}\n", &["a.rs:2:9", "syntax error"]);
    assert_source_refused("pub fn f() {}\npub fn g() {\n", &["a.rs:2:12", "never closed"]);
    assert_source_refused("pub fn f() {}\npub struct", &["a.rs:2:5", "syntax error"]);
    assert_source_refused(
        "const A: &str = \u{201C}a\u{201D};\n",
        &["a.rs:1:17", "typographic quote"],
    );
    assert_source_refused("// one\rpub fn f() {}\r", &["a.rs:1:7", "carriage return"]);
}

#[test]
fn missing_files() {
    assert_source_refused("\nmod gone;\n", &["a.rs:2:5", "`gone.rs` or `gone/mod.rs`"]);
    assert_source_refused("include!(\"gone.rs\");\n", &["a.rs:1:1", "`gone.rs` does not exist"]);
    assert_source_refused("include!(\"a.rs\");\n", &["a.rs", "includes itself"]);
}

#[test]
fn other_encodings() {
    let folder = project(&[]);
    std::fs::write(folder.path().join("a.rs"), b"fn f() {}\n// caf\xE9\n").unwrap();
    assert_refused(folder.path(), &["a.rs:2:7", "not UTF-8"]);
    std::fs::write(folder.path().join("a.rs"), b"\xFF\xFEf\0n\0").unwrap();
    assert_refused(folder.path(), &["a.rs:1:1", "UTF-16"]);
}

#[test]
fn nothing_to_analyse() {
    let folder = project(&[("notes.txt", "")]);
    assert_refused(folder.path(), &["no `.rs` file"]);
    assert_refused(&folder.path().join("notes.txt"), &["notes.txt", "expected a `.rs` file"]);
    assert_refused(&folder.path().join("typo"), &["typo", "cannot be read"]);
    assert_source_refused("// nothing\n#[cfg(test)] fn f() {}\n", &["no function to analyse"]);
}

#[test]
fn a_broken_manifest() {
    assert_refused(
        project(&[("Cargo.toml", "[package]\nname = demo\n")]).path(),
        &["Cargo.toml:2:8", "must be quoted"],
    );
}

#[test]
fn an_undefined_name_is_given_once_with_advice() {
    let message = assert_source_refused(
        "pub fn f(a: F32) -> F32 {\n F32::min(a, glue())\n}\n",
        &["a.rs:1:13", "a.rs:2:14", "lib.rs"],
    );
    assert_eq!((message.matches("`F32`").count(), message.matches("`glue`").count()), (1, 1));
}

#[test]
fn input_without_end() {
    assert_source_refused(
        "macro_rules! m { () => { m!() } }\npub fn f() { m!() }\n",
        &["a.rs:2:14", "does not end"],
    );
    assert_source_refused(
        &format!("pub fn f() -> u8 {{ {}1{} }}", "(".repeat(50_000), ")".repeat(50_000)),
        &["a.rs:1:", "nest"],
    );
}

#[test]
fn a_report_never_replaces_source() {
    let folder = project(&[("a.rs", "pub fn f() {}")]);
    assert_eq!(gca(folder.path(), &["analyze", "a.rs", "--json", "a.rs"]).status, 2);
    assert_eq!(std::fs::read_to_string(folder.path().join("a.rs")).unwrap(), "pub fn f() {}");
}

#[test]
fn input_past_a_limit_is_refused_and_input_just_within_it_is_not() {
    let analysed = |code: &str| support::analyze(support::project(&[("lib.rs", code)]).path());
    let too_long = "more than 50000 operators";
    for (code, message) in [
        (format!("pub fn f(x: bool) -> bool {{ {}x }}", "!".repeat(60_000)), too_long),
        (format!("pub fn f(x: {}u8) {{}}", "&".repeat(60_000)), too_long),
        (format!("pub fn f(x: u8) -> u8 {{ x{} }}", " as u8".repeat(60_000)), too_long),
        (format!("pub fn f(x: bool) {{ {}{{}} }}", "if x {} else ".repeat(30_000)), too_long),
        (
            "macro_rules! m { ($($t:tt)*) => { m!($($t)*, $($t)*) } } pub fn f() { m!(a) }"
                .to_owned(),
            "more than 2000000 tokens",
        ),
        (
            "fn f<T>(x: T) { f((x,)) } pub fn g() { f(1u8) }".to_owned(),
            "lib.rs:1:4: `f` has more than",
        ),
        (
            "fn f<T: Copy>(x: T) { f(&x); f([x; 2]) } pub fn g() { f(1u8) }".to_owned(),
            "lib.rs:1:4: `f` has more than",
        ),
    ] {
        support::assert_says(&analysed(&code), 2, message);
    }
    let items = "/// A line.\n".repeat(30_000)
        + &(0..20_000).map(|number| format!("struct S{number} {{}}\n")).collect::<String>();
    assert_eq!(
        analysed(&format!("{items} pub fn f(x: bool) -> bool {{ {}x }}", "!".repeat(49_000)))
            .status,
        0
    );

    let folder = support::project(&[]);
    std::fs::File::create(folder.path().join("lib.rs")).unwrap().set_len(600 << 20).unwrap();
    support::assert_says(&support::analyze(folder.path()), 2, "more than 512 MB");
}
