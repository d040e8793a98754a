//! Manifests, editions and the places of files, held against what Cargo builds.

mod support;

use std::process::Command;
use support::{analyze, project};

const LIBRARY: &str = "#[cfg(feature = \"big\")] pub const N: i32 = 2;\n#[cfg(not(feature = \
    \"big\"))] pub const N: i32 = 1;";

/// `code` defines `fn value() -> i32`. The dependency `dep` is of edition 2018.
fn package(manifest: &str, code: &str, more: &[(&str, &str)], main: &str) -> tempfile::TempDir {
    let manifest = format!("[package]\nname = 'unit'\n{manifest}");
    let code = format!("{main}\n{code}");
    let usual = [
        ("Cargo.toml", manifest.as_str()),
        ("src/main.rs", &code),
        ("dep/Cargo.toml", "[package]\nname = 'dep'\nedition = '2018'\n[features]\nbig = []"),
        ("dep/src/lib.rs", LIBRARY),
    ];
    project(&[&usual, more].concat())
}

/// gca's verdict on the claim that the value is the real one.
fn verdict(manifest: &str, code: &str, more: &[(&str, &str)]) -> String {
    let folder = package(manifest, code, more, "fn main() { std::process::exit(value()) }");
    let mut cargo = Command::new("cargo");
    let real = cargo
        .current_dir(folder.path())
        .env_remove("CARGO_TARGET_DIR")
        .args(["run", "--offline"])
        .output()
        .unwrap();
    let value = real.status.code().filter(|&status| status < 100);
    let value = value.unwrap_or_else(|| panic!("{}", String::from_utf8_lossy(&real.stderr)));
    let run = analyze(
        package(manifest, code, more, &format!("fn main() {{ assert!(value() == {value}) }}"))
            .path(),
    );
    let claim =
        run.checks().iter().find(|check| check["line"] == 1 && check["file"] == "src/main.rs");
    support::text(claim.unwrap(), "verdict").to_owned()
}

#[test]
fn features_are_those_that_cargo_turns_on() {
    let plain = "[dependencies]\ndep = { path = 'dep' }";
    let big = "dep = { path = 'dep', features = ['big'] }";
    let by_default =
        ("dep/Cargo.toml", "[package]\nname = 'dep'\n[features]\ndefault = ['big']\nbig = []");
    let of_macros = "[package]\nname = 'macros'\n[lib]\nproc-macro = true\n[dependencies]\ndep \
        = { path = '../dep', features = ['big'] }";
    let inherited =
        "[workspace]\n[workspace.dependencies]\ndep = { path = 'dep', default-features = false }";
    let cases: [(String, &[(&str, &str)]); 8] = [
        (format!("{plain}\n[target.'cfg(windows)'.dependencies]\n{big}"), &[]),
        (format!("{plain}\n[target.'cfg(unix)'.dependencies]\n{big}"), &[]),
        (format!("{plain}\n[target.x86_64-unknown-linux-musl.dependencies]\n{big}"), &[]),
        (format!("{plain}\n[target.'cfg(target_env = \"gnu\")'.dependencies]\n{big}"), &[]),
        (format!("{plain}\n[dev-dependencies]\n{big}"), &[]),
        (
            format!("{plain}\nmacros = {{ path = 'macros' }}"),
            &[("macros/Cargo.toml", of_macros), ("macros/src/lib.rs", "")],
        ),
        (
            "[dependencies]\ndep = { path = 'dep', default_features = false }".to_owned(),
            &[by_default],
        ),
        (
            format!(
                "[dependencies]\ndep = {{ workspace = true, default-features = true }}\n{inherited}"
            ),
            &[by_default],
        ),
    ];
    for (tables, more) in cases {
        for edition in [2018, 2021] {
            let manifest = format!("edition = '{edition}'\n{tables}");
            assert_eq!(
                verdict(&manifest, "fn value() -> i32 { dep::N }", more),
                "proven",
                "{manifest}"
            );
        }
    }
    let hidden = "edition = '2021'\n[dependencies]\ndep = \
        { path = 'dep', optional = true }\n[features]\ndefault = ['dep:dep', \
        'dep/big']";
    assert_eq!(
        verdict(hidden, "fn value() -> i32 { cfg!(feature = \"dep\") as i32 + dep::N }", &[]),
        "proven"
    );
}

#[test]
fn files_are_found_where_rustc_looks() {
    let files = [
        ("src/made/all.rs", "mod limits;"),
        ("src/made/limits.rs", "pub const N: i32 = 1;"),
        ("src/limits.rs", "pub const N: i32 = 2;"),
        ("src/off.rs", "#![cfg(any())]\npub const N: i32 = 3;"),
        ("src/bin/helper.rs", "pub fn n() -> i32 { crate::value() }"),
    ];
    let manifest = "edition = '2021'\nautobins = false\n[[bin]]\nname = 'unit'";
    for code in ["include!(\"made/all.rs\");", "mod limits; #[path = \"off.rs\"] mod limits;"] {
        assert_eq!(
            verdict(manifest, &format!("{code} fn value() -> i32 {{ limits::N }}"), &files),
            "proven",
            "{code}"
        );
    }
}

#[test]
fn code_keeps_the_meaning_of_its_edition() {
    let taken = "trait Taken { fn how(self) -> i32; } impl Taken for u8 { fn how(self) -> i32 \
        { 1 } } impl Taken for &u8 { fn how(self) -> i32 { 2 } }";
    let macros = "#[macro_export] macro_rules! items { ($all:expr) => { $all.into_iter() } }
#[macro_export] macro_rules! define { () => { macro_rules! which { ($p:pat) => { 1 }; ($a:tt | $b:tt) => { 2 } } } }";
    let narrowing =
        "trait Narrow { fn try_into(&self) -> Option<i32> { Some(7) } } impl Narrow for i64 {}";
    let boxed = "fn value() -> i32 \
        { let all: Box<[u8]> = Box::new([1]); all.into_iter().next().map_or(0, |own| own.how()) }";
    let cases = [
        (
            2018,
            format!("{narrowing} fn value() -> i32 {{ 300i64.try_into().unwrap_or(0) }}"),
            "proven",
        ),
        (2018, "fn value() -> i32 { if false { panic!(\"no {state}\") } 1 }".to_owned(), "proven"),
        (2021, "dep::define!(); fn value() -> i32 { which!(1 | 2) }".to_owned(), "proven"),
        (
            2021,
            format!(
                "{taken} fn value() -> i32 \
                 {{ dep::items!([1u8]).next().map_or(0, |own| own.how()) }}"
            ),
            "unproven",
        ),
        (2021, format!("{taken} {boxed}"), "proven"),
        (2024, format!("{taken} {boxed}"), "unproven"),
    ];
    for (edition, code, wanted) in cases {
        let manifest = format!("edition = '{edition}'\n[dependencies]\ndep = {{ path = 'dep' }}");
        assert_eq!(
            verdict(&manifest, &code, &[("dep/src/lib.rs", macros)]),
            wanted,
            "{edition}: {code}"
        );
    }
}
