//! The copy compiles wherever the original did, and says what it leaves out.

use crate::support::{gca, project, text};
use crate::{MANIFEST, list};
use std::process::Command;

const STRICT: &str = "//! Strict.\n#![no_std]\n#![forbid(unsafe_code)]\n#![deny(warnings, missing_docs, unused, unused_results, unreachable_pub)]
/// Steps.
pub fn step(x: Option<u8>, on: bool) -> Option<u8> {
    let mut sum = 0;
    for i in 0..x? { if on && i > 1 { sum += 1 } }
    match sum { 0 | 1 => None, _ => Some(sum) }
} // The end.";

#[test]
fn strict_lints_hold_in_every_edition() {
    let folder = project(&[("src/lib.rs", STRICT)]);
    gca(folder.path(), &["instrument", "src/lib.rs", "-o", "copy"]).expect(0);
    for edition in ["2015", "2018", "2021", "2024"] {
        let mut rustc = Command::new("rustc");
        let built = rustc
            .args(["lib.rs", "--crate-type=lib", "--emit=metadata", "--edition", edition])
            .current_dir(folder.path().join("copy"))
            .output()
            .unwrap();
        assert!(
            built.status.success() && built.stderr.is_empty(),
            "{}",
            String::from_utf8_lossy(&built.stderr)
        );
    }
    let test = "#[test] fn t() { subject::step(Some(4), true); }";
    for edition in ["2015", "2024"] {
        let manifest = MANIFEST.replace("2021", edition)
            + "[lints.rust]\nunsafe_code = \"forbid\"\nunused_parens = \
                \"forbid\"\nunused_crate_dependencies = \"deny\"\n";
        let folder =
            project(&[("Cargo.toml", &manifest), ("src/lib.rs", STRICT), ("tests/t.rs", test)]);
        assert_eq!(gca(folder.path(), &["cover", "."]).expect(0).counts("if on"), [2, 2]);
    }
}

#[test]
fn a_program_with_its_own_panic_handler_is_measured() {
    let source = "#![no_std]\n#![no_main]\n#[panic_handler] fn halt(_: &core::panic::PanicInfo) -> ! { loop {} }\n#[link(name = \"c\")] extern \"C\" {}
        #[no_mangle] extern \"C\" fn main(count: i32) -> i32 { if count > 1 { 1 } else { 0 } }\n#[no_mangle] extern \"C\" fn rust_eh_personality() {}";
    let folder = project(&[("bare.rs", source)]);
    let run = gca(
        folder.path(),
        &[
            "cover",
            "bare.rs",
            "--",
            "sh",
            "-c",
            "rustc -O -Cpanic=abort bare.rs && ./bare && ./bare",
        ],
    )
    .expect(0);
    assert_eq!(run.counts("if count"), [0, 2]);
}

#[test]
fn what_cannot_carry_a_probe_is_listed_and_counts_against_the_figures() {
    let source = "pub const fn limit(x: u8) -> u8 { if x > 9 { 9 } else { x } }
        const fn inner(x: u8) -> u8 { x }
        pub const fn outer(x: u8) -> u8 { inner(x) }
        pub const fn free(x: u8) -> u8 { if x > 1 { 1 } else { x } }
        pub const MOST: u8 = if limit(20) > 3 { 1 } else { 2 };
        macro_rules! pick { ($x:expr) => { if $x { 1 } else { 2 } }; }
        pub fn picked() -> u8 { pick!(MOST > 0) }";
    let test = "use subject::*; static S: u8 = outer(1); #[test] fn t() \
        { limit(1); limit(10); free(0); free(2); picked(); outer(S); }";
    let folder = project(&[("Cargo.toml", MANIFEST), ("src/lib.rs", source), ("tests/t.rs", test)]);
    let run = gca(
        folder.path(),
        &["cover", ".", "--json", "report.json", "--lcov", "lcov", "--fail-under", "branch=100"],
    )
    .expect(1);
    assert_eq!(run.counts("if x > 1"), [1, 1]);
    assert_eq!(run.statuses("if x > 9"), ["not-measured"; 2]);
    assert_eq!(
        list(run.coverage(), "not_measured")
            .iter()
            .map(|omission| omission["line"].as_u64().unwrap())
            .collect::<Vec<_>>(),
        [1, 2, 3, 5]
    );
    assert_eq!(
        run.coverage()["summary"]["branch"],
        serde_json::json!({"covered": 3, "uncovered": 1, "unreachable": 0, "not_measured": 2})
    );
    assert!(!std::fs::read_to_string(folder.path().join("lcov")).unwrap().contains("BRDA:1,"));

    gca(folder.path(), &["instrument", "."]).expect(0);
    assert!(
        std::fs::read_to_string(folder.path().join("gca-instrumented/src/lib.rs"))
            .unwrap()
            .contains("pub const fn free")
    );
}

#[test]
fn code_outside_the_build_is_left_out_only_where_the_build_is_known() {
    let source = "pub fn always() -> u8 {\n#[cfg(feature = \"extra\")]\nlet _ = 1;\n2 }\n#[cfg(feature = \"extra\")] pub fn extra() {}\n#[cfg(windows)] mod other;
        #[cfg(from_elsewhere)] pub fn unknown() {}\n#[cfg(test)] mod tests;";
    let manifest = format!("{MANIFEST}[features]\nextra = []\n");
    let test = "fn helper() {}\n#[test] fn t() { helper(); crate::always(); }";
    let folder = project(&[
        ("Cargo.toml", &manifest),
        ("src/lib.rs", source),
        ("src/other.rs", "pub fn other() {}"),
        ("src/tests.rs", test),
        ("src/stray.rs", ""),
    ]);
    let names = |run: &crate::Run| {
        run.all("functions")
            .iter()
            .map(|function| text(function, "name").replace("subject::", ""))
            .collect::<Vec<_>>()
            .join(" ")
    };
    let run = gca(folder.path(), &["cover", "."]).expect(0);
    assert_eq!(
        (names(&run).as_str(), run.all("statements").len(), list(run.coverage(), "left_out").len()),
        ("always", 1, 5)
    );
    assert_eq!(list(run.coverage(), "unused_files"), ["src/stray.rs"]);
    assert_eq!(
        names(&gca(folder.path(), &["cover", ".", "--features", "extra"]).expect(0)),
        "always extra"
    );
    let run = gca(folder.path(), &["cover", ".", "--", "cargo", "test", "--lib"]).expect(0);
    assert_eq!(names(&run), "always extra unknown other::other");
    assert_eq!(
        run.all("statements").iter().map(|statement| text(statement, "status")).collect::<Vec<_>>(),
        ["uncovered", "covered"]
    );
}

#[test]
fn a_workspace_keeps_its_lock_its_paths_and_its_files() {
    let script = "include!(\"src/shared.rs\"); fn main() { shared(true); \
        std::fs::write(std::env::var(\"OUT_DIR\").unwrap() + \"/made.rs\", \"pub fn \
        made(x: u8) -> u8 { if x > 3 { 1 } else { 0 } }\").unwrap(); }";
    let library = "include!(concat!(env!(\"OUT_DIR\"), \"/made.rs\")); include!(\"shared.rs\"); #[path = \"../../../model/chart.rs\"] pub mod chart;
        #[test] fn t() { made(outside::ONE); chart::run(); assert_eq!(std::fs::read(\"../../data\").unwrap(), b\"1\"); }";
    let folder = project(&[
        ("ws/Cargo.toml", "[workspace]\nmembers = [\"subject\"]\nresolver = \"2\"\n"),
        (
            "ws/subject/Cargo.toml",
            &format!("{MANIFEST}[dependencies]\noutside = {{ path = \"../../outside\" }}\n"),
        ),
        ("ws/subject/build.rs", script),
        ("ws/subject/src/lib.rs", library),
        ("ws/subject/src/shared.rs", "pub fn shared(on: bool) -> u8 { if on { 1 } else { 0 } }"),
        ("model/chart.rs", "\u{FEFF}pub fn run() {\r\n}\r\n"),
        ("outside/Cargo.toml", &MANIFEST.replace("subject", "outside")),
        ("outside/src/lib.rs", "pub const ONE: u8 = 1;"),
        ("data", "1"),
    ]);
    assert!(
        Command::new("cargo")
            .args(["generate-lockfile", "--offline"])
            .current_dir(folder.path().join("ws"))
            .status()
            .unwrap()
            .success()
    );
    let files = || {
        glob::glob(&format!("{}/*/**/*", folder.path().display()))
            .unwrap()
            .flatten()
            .map(|path| (std::fs::read(&path).ok(), path))
            .collect::<Vec<_>>()
    };
    let before = files();
    let run = gca(
        folder.path(),
        &[
            "cover",
            "ws/subject",
            "--json",
            "report.json",
            "--",
            "cargo",
            "test",
            "--locked",
            "--lib",
        ],
    )
    .expect(0);
    assert_eq!(files(), before);
    assert_eq!(
        list(run.coverage(), "files").iter().map(|file| text(file, "path")).collect::<Vec<_>>(),
        ["../../model/chart.rs", "OUT_DIR/made.rs", "src/shared.rs"]
    );
    assert_eq!((run.counts("if x > 3"), run.counts("if on")), (vec![0, 1], vec![0, 0]));

    assert!(
        Command::new("cargo")
            .args(["check", "--quiet"])
            .env_remove("CARGO_TARGET_DIR")
            .current_dir(folder.path().join("ws"))
            .status()
            .unwrap()
            .success()
    );
    gca(folder.path(), &["instrument", "ws", "--out", "far/copy"]).expect(0);
    let mut cargo = Command::new("cargo");
    assert!(
        cargo
            .args(["check", "--quiet", "--locked"])
            .env_remove("CARGO_TARGET_DIR")
            .current_dir(folder.path().join("far/copy/ws"))
            .status()
            .unwrap()
            .success()
    );
}

#[test]
fn nothing_hides_in_a_macro() {
    let source = "macro_rules! modules { ($($name:ident),*) => { $(pub mod $name;)* } }\nmodules!(brake);
        macro_rules! both { ($a:expr) => { ($a > 1) & ($a < 9) } }
        pub fn f(x: Option<u8>) -> bool { static mut FIRST: u8 = 0; assert!(matches!(x, None | Some(_))); both!(2); matches!(x, Some(v) if v > 100) }
        #[test] fn t() { f(None); f(Some(200)); }";
    let folder = project(&[("code/lib.rs", source), ("code/brake.rs", "pub fn apply() {}")]);
    let run = gca(folder.path(), &["cover", "code"]).expect(0);
    assert_eq!(run.function("brake::apply").unwrap()["status"], "uncovered");
    assert_eq!(
        list(run.coverage(), "not_measured")
            .iter()
            .map(|omission| omission["line"].as_u64().unwrap())
            .collect::<Vec<_>>(),
        [4]
    );
    assert!(run.stdout.contains("MC/DC of `v > 100` needs `v > 100` false"));
    // The attributes of interrupt handlers look for such statics at the start of the body.
    gca(folder.path(), &["instrument", "code", "-o", "copy"]).expect(0);
    let copy = std::fs::read_to_string(folder.path().join("copy/lib.rs")).unwrap();
    assert!(copy.contains("bool { static mut FIRST"), "{copy}");
}

#[test]
fn bad_input_is_refused() {
    let folder = project(&[
        ("good/a.rs", "pub fn f() {}"),
        ("bad.rs", "pub fn f() {\n  let = 1;\n}"),
        ("data.rs", "pub const A: u8 = 1;"),
        ("mine/notes", "keep"),
    ]);
    for (arguments, message) in [
        (&["instrument", "bad.rs"][..], "bad.rs:2:7: syntax error"),
        (&["cover", "data.rs"], "no function to measure"),
        (&["instrument", "good", "--out", "mine"], "not empty"),
        (&["instrument", "good", "--out", "good"], "not empty"),
        (&["cover", "good", "--fail-under", "brnch=9"], "the nearest is `branch`"),
        (&["cover", "good", "--fail-under", "101"], "from 0 to 100"),
        (&["cover", "good", "--level", "branch", "--fail-under", "mcdc=9"], "does not count"),
        (&["cover", "good", "--", "false"], "before any measured code ran"),
        (&["cover", "good", "--", "no-such-program"], "cannot run `no-such-program`"),
        (&["cover", "good", "--vectors", "mine"], "needs a `[[component]]`"),
    ] {
        let run = gca(folder.path(), arguments).expect(2);
        assert!(run.stderr.contains(message), "{}", run.stderr);
    }
    assert!(
        gca(folder.path(), &["cover", "good"]).expect(1).stdout.contains("no measured code ran")
    );
    assert!(folder.path().join("mine/notes").is_file());
}
