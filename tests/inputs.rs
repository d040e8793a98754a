//! What gca takes as input: loose files, modules, packages and workspaces.

mod support;

use support::{analyze, analyze_with, project};

const RISKY: &str = "pub fn add(a: u8) -> u8 { a + 1 }\n";
const PACKAGE: &str = "[package]\nname = \"demo\"\nedition = \"2021\"\n";

#[test]
fn each_loose_file_that_no_other_uses_is_a_crate() {
    let folder = project(&[
        ("a.rs", "mod b;\npub fn call() -> u8 { b::add(1) }\n"),
        ("b.rs", RISKY),
        ("nested/c.rs", RISKY),
        (".hidden/d.rs", "not Rust"),
    ]);
    let run = analyze(folder.path());
    assert_eq!((run.status, run.alarms()), (1, vec!["nested/c.rs:1 overflow".to_owned()]));
    assert_eq!(run.report["files"], serde_json::json!(["a.rs", "b.rs", "nested/c.rs"]));
}

#[test]
fn follows_mod_path_and_include() {
    let folder = project(&[
        (
            "lib.rs",
            "pub mod outer;\n#[path = \"other/place.rs\"] pub mod moved;\ninclude!(\"part.in\");\n",
        ),
        ("outer.rs", "pub mod inner;\npub mod inline { pub mod deep; }\n"),
        ("outer/inner/mod.rs", RISKY),
        ("outer/inline/deep.rs", RISKY),
        ("other/place.rs", "pub mod beside;\n"),
        ("other/beside.rs", RISKY),
        (
            "part.in",
            "pub fn first(i: usize) -> u8 \
             { include!(\"table.in\")[i & 1] / include!(\"zero.in\") }",
        ),
        ("table.in", "[1, 2]"),
        ("zero.in", "1 - 1"),
    ]);
    let expected = [
        "other/beside.rs:1 overflow",
        "outer/inline/deep.rs:1 overflow",
        "outer/inner/mod.rs:1 overflow",
        "part.in:1 division-by-zero",
    ];
    assert_eq!(analyze(folder.path()).alarms(), expected);
}

#[test]
fn a_module_is_resolved_against_its_crate_and_reported_alone() {
    let folder = project(&[
        ("Cargo.toml", PACKAGE),
        (
            "src/lib.rs",
            "mod generated;\ntype Word = u8;\npub fn run(a: u8) -> u8 \
             { generated::add(1) + generated::less(a) }\n",
        ),
        (
            "src/generated/mod.rs",
            "use crate::Word;\npub fn add(a: Word) -> Word { a + 1 }\npub fn less(a: \
             Word) -> Word { a - 1 }\n",
        ),
    ]);
    assert_eq!(analyze(&folder.path().join("src/generated")).alarms(), ["mod.rs:3 overflow"]);
}

#[test]
fn a_package_that_does_not_use_the_path_has_no_bearing() {
    let folder = project(&[
        ("Cargo.toml", PACKAGE),
        ("src/lib.rs", "this is not Rust"),
        ("samples/one.rs", RISKY),
    ]);
    let run = analyze(&folder.path().join("samples"));
    assert_eq!(run.alarms(), ["one.rs:1 overflow"]);
    assert!(run.stdout.contains("must make overflow panic."));
}

#[test]
fn features_select_code() {
    let folder = project(&[
        (
            "Cargo.toml",
            &format!("{PACKAGE}[features]\ndefault = [\"a\"]\na = [\"b\"]\nb = []\nc = []\n"),
        ),
        (
            "src/lib.rs",
            "#[cfg(feature = \"b\")] pub fn b(x: u8) -> u8 { x + 1 }\n#[cfg(feature = \
             \"c\")] pub fn c(x: u8) -> u8 { x + 1 }\npub fn d() {}",
        ),
    ]);
    assert_eq!(analyze(folder.path()).alarms(), ["src/lib.rs:1 overflow"]);
    assert_eq!(
        analyze_with(folder.path(), &["--no-default-features", "--features", "c"]).alarms(),
        ["src/lib.rs:2 overflow"]
    );
    let misspelt = analyze_with(folder.path(), &["--features", "x"]);
    assert!(misspelt.status == 2 && misspelt.stderr.contains("does not contain this feature: x"));
}

#[test]
fn the_release_profile_decides_whether_overflow_goes_on() {
    let source = "pub fn f(a: u8) -> u8 {\n let b = a + 1;\n 10 / b\n}\n";
    let manifest = format!("{PACKAGE}[profile.release]\ndebug-assertions = true\n");
    let wrapping = project(&[("Cargo.toml", &manifest), ("src/lib.rs", source)]);
    assert_eq!(
        analyze(wrapping.path()).alarms(),
        ["src/lib.rs:2 overflow", "src/lib.rs:3 division-by-zero"]
    );
    let checked = project(&[
        ("Cargo.toml", &format!("{PACKAGE}[profile.release]\noverflow-checks = true\n")),
        ("src/lib.rs", source),
    ]);
    assert_eq!(analyze(checked.path()).alarms(), ["src/lib.rs:2 overflow"]);
}

#[test]
fn the_edition_decides_what_an_array_iterates() {
    let source =
        "pub fn f() -> u8 { let mut n = 0; for x in [1u8].into_iter() { n = *x; } 1 / n }\n";
    let folder =
        project(&[("Cargo.toml", &PACKAGE.replace("2021", "2018")), ("src/lib.rs", source)]);
    assert_eq!(analyze(folder.path()).status, 0);
}

#[test]
fn a_path_dependency_is_analysed_as_its_user_calls_it() {
    let folder = project(&[
        (
            "Cargo.toml",
            "[workspace]\nmembers = [\"crates/*\"]\n[workspace.package]\nedition = \
             \"2024\"\n[workspace.dependencies]\nmy-maths = { path = \"crates/maths\" }\n",
        ),
        (
            "crates/app/Cargo.toml",
            "[package]\nname = \"app\"\nedition.workspace = \
             true\n[dependencies]\nmy-maths = { workspace = true, features = [\"on\"] }\n",
        ),
        (
            "crates/app/src/main.rs",
            "fn main() { let _ = 10 / my_maths::add(my_maths::two!()); my_maths::less(0); }\n",
        ),
        (
            "crates/maths/Cargo.toml",
            "[package]\nname = \"my-maths\"\nedition = \"2021\"\n[features]\non = []\n",
        ),
        (
            "crates/maths/src/lib.rs",
            &format!(
                "#[cfg(feature = \"on\")] {RISKY}pub fn less(a: u8) -> u8 \
                 {{ a - 1 }}\n#[macro_export] macro_rules! two {{ () => {{ 2 }} }}"
            ),
        ),
    ]);
    assert_eq!(analyze(&folder.path().join("crates/app")).alarms(), ["src/main.rs:1 overflow"]);
    assert_eq!(
        analyze(folder.path()).alarms(),
        ["crates/maths/src/lib.rs:1 overflow", "crates/maths/src/lib.rs:2 overflow"]
    );
}

#[test]
fn out_dir_can_be_named() {
    let code = "include!(concat!(env!(\"OUT_DIR\"), \"/made.rs\"));\n";
    let folder =
        project(&[("Cargo.toml", PACKAGE), ("src/lib.rs", code), ("elsewhere/made.rs", RISKY)]);
    let run = analyze(folder.path());
    assert!(
        run.status == 2 && run.stderr.contains("lib.rs:1:1") && run.stderr.contains("--out-dir"),
        "{}",
        run.stderr
    );
    let named = analyze_with(
        folder.path(),
        &["--out-dir", folder.path().join("elsewhere").to_str().unwrap()],
    );
    assert_eq!(named.alarms(), ["OUT_DIR/made.rs:1 overflow"]);
}

#[test]
fn a_byte_order_mark_and_crlf_change_nothing() {
    let source = "#!/usr/bin/env run\n// é\npub fn add(é: u8) -> u8 {\n\té + 1\n}\n";
    let plain = project(&[("a.rs", source)]);
    let saved = project(&[("a.rs", &format!("\u{FEFF}{}", source.replace('\n', "\r\n")))]);
    assert_eq!(analyze(plain.path()).report, analyze(saved.path()).report);
    assert_eq!(analyze(saved.path()).alarms(), ["a.rs:4 overflow"]);
}

#[test]
fn linker_symbols_and_foreign_calls_are_open_to_anything() {
    let source = "pub fn unrelated() {}\nstruct State { n: u8 }\nextern \"C\" \
        { fn poll(state: &mut State); }\n#[unsafe(no_mangle)] extern \"C\" fn step(a: \
        u8) -> u8 {\nlet mut state = State { n: 0 };\nunsafe \
        { poll(&mut state) };\nstate.n + 1;\na + 1 }\n";
    assert_eq!(
        analyze(project(&[("a.rs", source)]).path()).alarms(),
        ["a.rs:6 call", "a.rs:7 overflow", "a.rs:8 overflow"]
    );
}

#[test]
fn an_unexpanded_derive_may_build_any_value() {
    let source = "#[derive(serde::Deserialize)]\npub struct Gain { by: u8 }\nimpl Gain { pub fn \
        new() -> Gain { Gain { by: 1 } }\npub fn apply(&self) -> u8 { 10 / self.by } \
        }\n";
    assert_eq!(
        analyze(project(&[("a.rs", source)]).path()).alarms(),
        ["a.rs:1 unsupported", "a.rs:4 division-by-zero"]
    );
}

#[test]
fn a_macro_without_source_may_never_return() {
    let source = "pub fn f(a: u8) -> u8 { if a > 0 { return 1; }\nother::debug_unreachable!(); }\n";
    assert_eq!(analyze(project(&[("a.rs", source)]).path()).alarms(), ["a.rs:2 unsupported"]);
}

#[test]
fn unchecked_access_is_a_bounds_check() {
    let source = "pub unsafe fn f(t: &[u8; 2], i: usize) -> u8 \
        {\n*t.get_unchecked(i & 1) ^\n*t.get_unchecked(i) }\n";
    assert_eq!(analyze(project(&[("a.rs", source)]).path()).alarms(), ["a.rs:3 out-of-bounds"]);
}

#[test]
fn a_sum_of_ten_thousand_terms_is_analysed() {
    let source = format!("pub fn f(a: u8) -> u32 {{ 0{} }}", " + a as u32".repeat(10_000));
    let run = analyze(project(&[("a.rs", &source)]).path());
    assert_eq!((run.status, run.checks().len()), (0, 10_000));
}

#[test]
fn a_call_tree_of_exponential_size_is_analysed() {
    let levels: String = (1..100)
        .map(|n| format!("fn f{n}(x: u8) -> u8 {{ f{0}(x) ^ f{0}(x / 2) }}\n", n - 1))
        .collect();
    let source =
        format!("fn f0(x: u8) -> u8 {{ x + 1 }}\n{levels}pub fn top(x: u8) -> u8 {{ f99(x) }}");
    assert_eq!(analyze(project(&[("a.rs", &source)]).path()).alarms(), ["a.rs:1 overflow"]);
}

#[test]
fn a_glob_of_a_name_from_another_glob_without_source() {
    let source =
        "use self::Unseen::*;\nuse other::*;\npub fn f(x: u8) -> u8 { let _ = Variant; x + 1 }";
    assert!(
        analyze(project(&[("lib.rs", source)]).path())
            .alarms()
            .contains(&"lib.rs:3 overflow".to_owned())
    );
}

#[test]
fn what_can_fail_in_a_returned_iterator_is_charged_to_its_expression() {
    let source = "pub fn readings(slots: &[Option<u8>]) -> impl Iterator<Item = u8> + '_ {\n\
        slots.iter().copied().map(Option::unwrap) }";
    assert_eq!(analyze(project(&[("lib.rs", source)]).path()).alarms(), ["lib.rs:2 panic"]);
}
