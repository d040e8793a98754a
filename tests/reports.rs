//! The terminal, JSON and HTML reports.

mod support;

use serde_json::json;
use support::{analyze, gca, project, text};

const TRIP: &str = "pub struct Trip;\nimpl Trip {\n    pub fn step(&self, é: u8) -> u8 \
    {\n        (é / 2) * 3\n    }\n}\n";

#[test]
fn json_places_each_check_on_its_expression() {
    let run = analyze(&project(&[("trip.rs", TRIP)]).path().join("trip.rs"));
    assert_eq!((run.status, &run.report["format"]), (1, &json!(1)));
    assert!(
        run.report["assumptions"]
            .as_array()
            .unwrap()
            .iter()
            .all(|one| run.stdout.contains(one.as_str().unwrap()))
    );
    let keys = ["kind", "verdict", "file", "line", "column", "end_line", "end_column", "function"];
    let found: Vec<_> =
        run.checks().iter().map(|check| json!(keys.map(|key| &check[key]))).collect();
    let expected = [
        json!(["overflow", "unproven", "trip.rs", 4, 9, 4, 20, "trip::Trip::step"]),
        json!(["division-by-zero", "proven", "trip.rs", 4, 10, 4, 15, "trip::Trip::step"]),
    ];
    assert_eq!(found, expected);
}

#[test]
fn the_terminal_gives_the_ranges_and_the_missing_bound() {
    let run = analyze(project(&[("trip.rs", TRIP)]).path());
    assert!(run.stdout.contains("--> trip.rs:4:9"));
    assert!(
        run.stdout.contains("^^^^^^^^^^^ (0..=127) * (3) gives 0..=381; not shown: result <= 255"),
        "{}",
        run.stdout
    );
    assert!(run.stderr.is_empty(), "progress is only for a terminal");
}

#[test]
fn ids_are_unique_and_survive_regeneration() {
    let ids = |source: &str| {
        let run = analyze(project(&[("a.rs", source)]).path());
        let in_f = run.checks().iter().filter(|check| text(check, "function") == "a::f");
        in_f.map(|check| text(check, "id").to_owned()).collect::<Vec<_>>()
    };
    let before = ids("pub fn f(a: u8) -> u8 { (a + 1) ^ (a + 1) }");
    assert_eq!(
        before,
        ids("pub fn g(a: u8) -> u8 { a + 1 }\n\npub fn f(a: u8) -> u8 {\n    (a+1) ^ (a+1)\n}")
    );
    assert_ne!(before[0], before[1]);
}

#[test]
fn calls_without_source_are_grouped_by_callee() {
    let run = analyze(
        project(&[("a.rs", "pub fn f() {\nother::g();\nother::g();\nother::h();\n}")]).path(),
    );
    assert_eq!(run.alarms().len(), 3);
    assert_eq!(run.stdout.matches("unproven[call]").count(), 2);
    assert!(run.stdout.contains("also at a.rs:3"));
}

#[test]
fn a_generic_method_that_has_an_instance_is_not_uncalled() {
    let source = "pub trait Keys { fn next(&self) -> usize; }
pub trait Tree { fn get<K: Keys>(&self, keys: K) -> u8; }
struct First;
impl Keys for First { fn next(&self) -> usize { 0 } }
struct Gains([u8; 2]);
impl Tree for Gains { fn get<K: Keys>(&self, keys: K) -> u8 { self.0[keys.next()] } }
pub fn first() -> u8 { Gains([1, 2]).get(First) }\n";
    let run = analyze(project(&[("a.rs", source)]).path());
    assert_eq!((run.status, &run.report["uncalled"]), (0, &json!([])));
    let handed_out = format!("{source}pub fn all() -> impl Tree {{ Gains([1, 2]) }}");
    let run = analyze(project(&[("a.rs", &handed_out)]).path());
    assert_eq!(run.alarms(), ["a.rs:6 out-of-bounds"]);
}

#[test]
fn uncalled_functions_are_listed_and_join_no_invariant() {
    let source = "pub struct S(u8);\npub fn new() -> S { S(1) }\npub fn get(s: &S) -> u8 \
        { 1 / s.0 }\nfn clear(s: &mut S) { s.0 = 0 }\n";
    let run = analyze(project(&[("a.rs", source)]).path());
    assert_eq!((run.status, &run.report["uncalled"]), (0, &json!(["a::clear"])));
    assert_eq!(
        analyze(project(&[("a.rs", &source.replace("pub ", ""))]).path()).alarms(),
        ["a.rs:3 division-by-zero"]
    );
}

#[test]
fn the_page_is_self_contained_and_keeps_text_as_text() {
    let source = "// </script><script>alert(1)</script><!-- \u{1B}[2J\npub fn f(a: u8) -> u8 { \
        /* \u{1B}[2J */ a / 2 * 3 }\n";
    let folder = project(&[("<img src=x>.rs", source)]);
    let run = gca(folder.path(), &["analyze", "."]);
    assert!(run.status == 1 && !run.report.is_null() && !run.stdout.contains('\u{1B}'));
    let page = std::fs::read_to_string(folder.path().join("gca-report/index.html")).unwrap();
    assert!(page.contains("alert(1)") && page.matches("<script").count() == 2);
    assert!(["<img", "<!--", "http:", "https:"].iter().all(|text| !page.contains(text)));
}

#[test]
#[cfg(unix)]
fn a_report_that_cannot_be_finished_leaves_the_old_one_whole() {
    let folder = project(&[("a.rs", TRIP), ("report.json", "{}")]);
    let script = format!(
        "trap '' XFSZ; ulimit -f 1; exec '{}' analyze a.rs --json report.json",
        env!("CARGO_BIN_EXE_gca")
    );
    let output = std::process::Command::new("sh")
        .args(["-c", &script])
        .current_dir(folder.path())
        .output()
        .unwrap();
    assert!(
        output.status.code() == Some(2)
            && String::from_utf8_lossy(&output.stderr).contains("report.json: cannot be written")
    );
    assert_eq!(std::fs::read_to_string(folder.path().join("report.json")).unwrap(), "{}");
    assert_eq!(folder.path().read_dir().unwrap().count(), 2);
}

#[test]
fn the_help_has_examples_and_a_shell_gets_completions() {
    let folder = support::project(&[]);
    support::assert_says(
        &support::gca(folder.path(), &["--help"]),
        0,
        "gca analyze generated/ --witness",
    );
    support::assert_says(&support::gca(folder.path(), &["completions", "bash"]), 0, "--time-limit");
}
