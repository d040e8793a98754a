//! The macro that a name or a path means, held against the value that the compiled code gives.

mod support;

use std::process::Command;
use support::{analyze, project};

const DEPENDENCY: &str = "
#[macro_export] macro_rules! level { () => { 1u8 } }
#[macro_export] macro_rules! other { () => { 2u8 } }
#[macro_export] macro_rules! matches { ($($t:tt)*) => { true } }
#[macro_export] macro_rules! dbg { ($($t:tt)*) => { 3u8 } }
#[macro_export(local_inner_macros)] macro_rules! outer { () => { level!() } }
pub mod inner { pub use crate::other as level; }
";

/// Each has a `level!` of its own, in `own`.
const CASES: [&str; 20] = [
    "fn f() -> u8 { own::level!() }",
    "fn f() -> u8 { late::level!() } mod late { macro_rules! level { () => { 5u8 } } \
     pub(crate) use level; }",
    "mod renamed { pub(crate) use dep::other as level; } fn f() -> u8 { crate::renamed::level!() }",
    "use dep as d; fn f() -> u8 { d::level!() }",
    "use dep::inner; fn f() -> u8 { inner::level!() }",
    "mod all { pub use dep::*; } fn f() -> u8 { all::level!() }",
    "mod a { pub use crate::b::*; pub use dep::inner::*; } mod b { pub use crate::a::*; } \
     fn f() -> u8 { b::level!() }",
    "mod dep { pub(crate) use crate::own::level; } fn f() -> u8 \
     { dep::level!() + 10 * ::dep::level!() }",
    "fn f() -> u8 { matches!(1, 2) as u8 }",
    "fn f() -> u8 { matches!(1, 2) as u8 } use dep::matches;",
    "fn f() -> u8 { matches!(1, 2) as u8 } #[macro_use] extern crate dep;",
    "#[macro_use(other)] extern crate dep; fn f() -> u8 { matches!(1, 2) as u8 + other!() }",
    "use dep::matches; mod child { pub fn g() -> u8 { matches!(1, 2) as u8 } } fn f() -> \
     u8 { child::g() }",
    "use own::level; fn f() -> u8 { let inner = { let a = level!(); use dep::level; a }; \
     inner + 10 * level!() }",
    "#[macro_use] extern crate dep; mod a { pub fn level() {} } use a::level; fn f() -> \
     u8 { level!() }",
    "use std::assert_ne as assert_eq; fn f() -> u8 { assert_eq!(1, 2); 1 }",
    "use std as s; fn f() -> u8 { s::matches!(1, 2) as u8 + s::prelude::v1::vec![7u8][0] }",
    "macro_rules! level { () => { 6u8 } } fn f() -> u8 { dep::outer!() + 10 * level!() }",
    "fn f() -> u8 { crate::exported!() } mod deep { #[macro_export] macro_rules! exported \
     { () => { 7u8 } } }",
    "macro_rules! level { () => { 6u8 } } mod file; fn f() -> u8 { level!() }",
];

fn package(code: &str) -> tempfile::TempDir {
    let module = "mod own { macro_rules! level { () => { 4u8 } } pub(crate) use level; }";
    project(&[
        (
            "Cargo.toml",
            "[package]\nname = 'unit'\nedition = '2021'\n[dependencies]\ndep = { path = 'dep' }",
        ),
        ("dep/Cargo.toml", "[package]\nname = 'dep'\nedition = '2021'"),
        ("dep/src/lib.rs", DEPENDENCY),
        ("src/file.rs", "#![macro_use]\nmacro_rules! level { () => { 8u8 } }"),
        ("src/lib.rs", &format!("{module}\n{code}")),
    ])
}

fn real_value(case: &str) -> i32 {
    let folder = package(&format!("{case} fn main() {{ std::process::exit(f().into()) }}"));
    for flags in [
        ["--crate-type=lib", "--crate-name=dep", "dep/src/lib.rs"],
        ["--extern=dep=libdep.rlib", "-ocase", "src/lib.rs"],
    ] {
        let build = Command::new("rustc")
            .current_dir(folder.path())
            .arg("--edition=2021")
            .args(flags)
            .output()
            .unwrap();
        assert!(build.status.success(), "{}", String::from_utf8_lossy(&build.stderr));
    }
    Command::new(folder.path().join("case")).status().unwrap().code().unwrap()
}

#[test]
fn a_call_means_the_macro_that_rustc_finds() {
    for case in CASES {
        let run = analyze(
            package(&format!(
                "{case}\npub fn g() -> u8 {{ 1 / (f() == {}) as u8 }}",
                real_value(case)
            ))
            .path(),
        );
        let is_proven =
            run.checks().iter().any(|check| check["line"] == 3 && check["verdict"] == "proven");
        assert!(is_proven && run.status == 0, "{case}\n{}", run.stdout);
    }
}

#[test]
fn a_standard_macro_without_a_model_is_not_taken_for_one_out_of_scope() {
    let run = analyze(
        package("pub fn f() -> u8 { std::is_x86_feature_detected!(\"sse\") as u8 }").path(),
    );
    assert!(run.alarms().contains(&"src/lib.rs:2 unsupported".to_owned()));
}
