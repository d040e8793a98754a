//! The terminal, JSON and HTML reports.

mod support;

use serde_json::json;
use support::{analyze, gca, project, text};

const TRIP: &str =
    "pub struct Trip;\nimpl Trip {\n    pub fn step(&self, é: u8) -> u8 {\n        (é / 2) * 3\n    }\n}\n";

#[test]
fn json_places_each_check_on_its_expression() {
    let run = analyze(&project(&[("trip.rs", TRIP)]).path().join("trip.rs"));
    assert_eq!((run.status, &run.report["format"]), (1, &json!(1)));
    assert!(run.report["assumptions"].as_array().unwrap().iter().all(|one| run.stdout.contains(one.as_str().unwrap())));
    let keys = ["kind", "verdict", "file", "line", "column", "end_line", "end_column", "function"];
    let found: Vec<_> = run.checks().iter().map(|check| json!(keys.map(|key| &check[key]))).collect();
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
    assert_eq!(before, ids("pub fn g(a: u8) -> u8 { a + 1 }\n\npub fn f(a: u8) -> u8 {\n    (a+1) ^ (a+1)\n}"));
    assert_ne!(before[0], before[1]);
}

#[test]
fn calls_without_source_are_grouped_by_callee() {
    let run = analyze(project(&[("a.rs", "pub fn f() {\nother::g();\nother::g();\nother::h();\n}")]).path());
    assert_eq!(run.alarms().len(), 3);
    assert_eq!(run.stdout.matches("unproven[call]").count(), 2);
    assert!(run.stdout.contains("also at a.rs:3"));
}

#[test]
fn uncalled_functions_are_listed_and_join_no_invariant() {
    let source = "pub struct S(u8);\npub fn new() -> S { S(1) }\npub fn get(s: &S) -> u8 { 1 / s.0 }\nfn clear(s: &mut S) { s.0 = 0 }\n";
    let run = analyze(project(&[("a.rs", source)]).path());
    assert_eq!((run.status, &run.report["uncalled"]), (0, &json!(["a::clear"])));
    assert_eq!(analyze(project(&[("a.rs", &source.replace("pub ", ""))]).path()).alarms(), ["a.rs:3 division-by-zero"]);
}

#[test]
fn html_is_self_contained_and_keeps_text_as_text() {
    let source = "// </div><script>alert(1)</script> \u{1B}[2J\npub fn f(a: u8) -> u8 { /* \u{1B}[2J */ a / 2 * 3 }\n";
    let folder = project(&[("<img src=x>.rs", source)]);
    let run = gca(folder.path(), &["analyze", "."]);
    assert!(run.status == 1 && !run.report.is_null() && !run.stdout.contains('\u{1B}'));
    let page = std::fs::read_to_string(folder.path().join("gca-report/index.html")).unwrap();
    assert!(
        page.contains("alert(1)")
            && !page.contains("<script")
            && !page.contains("<img")
            && !page.contains("http:")
            && !page.contains("https:")
    );
    assert!(page.contains(r#"<span class="proven" title="proven division-by-zero: divisor is 2">a / 2</span>"#));
    assert!(page.contains(r#"<span class="unproven" title="unproven overflow: (0..=127) * (3) gives 0..=381;"#));
}

#[test]
fn much_source_gets_a_page_a_file() {
    let folder = project(&[("a.rs", &format!("{}pub fn f(a: u8) -> u8 {{ a + 1 }}", "// padding\n".repeat(50_000)))]);
    gca(folder.path(), &["analyze", "a.rs", "--html", "pages"]);
    let page = |name: &str| std::fs::read_to_string(folder.path().join("pages").join(name)).unwrap();
    assert!(
        page("index.html").contains("href=\"source-0.html#f0-50001\"")
            && page("source-0.html").contains("id=\"f0-50001\"")
    );
    assert!(!folder.path().join("gca-report").exists());
}
