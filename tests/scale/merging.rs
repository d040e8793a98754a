//! `gca merge`.

use crate::support::{Run, assert_says, gca, project, schema_faults};
use tempfile::TempDir;

fn apart(folder: &TempDir, part: &str, report: &str, flags: &[&str]) -> Run {
    gca(folder.path(), &[&["analyze", part, "--json", report], flags].concat())
}

#[test]
fn parts_add_up_to_the_whole() {
    let folder = project(&[
        ("code/brake.rs", "pub fn force(x: u8) -> u8 { x / 2 + 1 }"),
        ("code/door.rs", "pub fn open(x: u8) -> u8 { x + 1 }\nfn unused(x: i8) -> u8 { x as u8 }"),
    ]);
    let whole = apart(&folder, "code", "report.json", &[]).report;
    assert_eq!(apart(&folder, "code/door.rs", "door.json", &[]).status, 1);
    assert_eq!(apart(&folder, "code/brake.rs", "brake.json", &[]).status, 0);
    for order in [["door.json", "brake.json"], ["brake.json", "door.json"]] {
        let merged = gca(folder.path(), &["merge", order[0], order[1], "--json", "report.json"]);
        assert_says(&merged, 1, "door.rs:1:28");
        for field in
            ["passed", "summary", "checks", "files", "inputs", "uncalled", "rules", "sources"]
        {
            assert_eq!(merged.report[field], whole[field], "{field}");
        }
        assert_says(&merged, 1, "For door.json: `door` must be built");
        let schema =
            serde_json::from_str(&gca(folder.path(), &["render", "--schema"]).stdout).unwrap();
        assert_eq!(schema_faults(&schema, &merged.report), None);
    }
}

#[test]
fn parts_that_do_not_fit_are_refused() {
    let code = "pub fn f(x: u8) -> u8 { x + 1 }";
    let folder = project(&[("a/lib.rs", code), ("b/lib.rs", code), ("other.json", "{}")]);
    apart(&folder, "a", "a.json", &[]);
    apart(&folder, "b", "b.json", &[]);
    apart(&folder, "b", "strict.json", &["--sil", "4"]);
    let merged = |reports: [&str; 2]| gca(folder.path(), &["merge", reports[0], reports[1]]);
    assert_says(&merged(["a.json", "b.json"]), 2, "has a file `lib.rs` too");
    assert_says(&merged(["a=a.json", "b=strict.json"]), 2, "another SIL");
    assert_says(&merged(["a.json", "other.json"]), 2, "other.json: not a JSON report");
    assert_says(&merged(["a.json", "gone.json"]), 2, "gone.json");

    let placed = merged(["a=a.json", "b=b.json"]);
    assert_eq!(placed.alarms(), ["a/lib.rs:1 overflow", "b/lib.rs:1 overflow"]);
    assert_ne!(placed.checks()[0]["id"], placed.checks()[1]["id"]);
}

#[test]
fn the_files_of_a_crate_lose_nothing_by_being_analysed_apart() {
    let callers: String =
        (0..6).map(|number| format!("pub fn c{number}() -> u8 {{ crate::a::f(0) }}\n")).collect();
    let printer = "pub struct S;\nimpl core::fmt::Display for S {\nfn fmt(&self, _: &mut \
        core::fmt::Formatter) -> core::fmt::Result \
        { crate::a::print(); _ = crate::k::T; Ok(()) } }\n";
    let folder = project(&[
        ("code/lib.rs", "pub mod a; pub mod b; pub mod k; pub mod limits;"),
        (
            "code/a.rs",
            "pub fn f(x: u8) -> u8 { include!(\"body.rs\") }\npub fn print() { \
             println!(\"{}\", crate::b::S) }",
        ),
        ("code/body.rs", "9 / x"),
        ("code/b.rs", &(callers + printer)),
        (
            "code/k.rs",
            "pub static T: [fn(u8) -> u8; 1] = [|x| x + 1];\n#[derive(Default)] pub \
             struct D { pub(crate) d: u8 }",
        ),
        ("code/limits.rs", "pub const GAIN: u8 = 0;"),
        (
            "code/gca.toml",
            "[[input]]\nname = 'D.d'\nmin = 1\n[[calibration]]\nname = 'GAIN'\nmin = 1",
        ),
    ]);
    let whole = apart(&folder, "code", "report.json", &[]);
    let parts = ["a", "b", "k", "limits"];
    parts.iter().for_each(|part| _ = apart(&folder, &format!("code/{part}.rs"), part, &[]));
    let merged = gca(folder.path(), &[&["merge", "--json", "report.json"][..], &parts].concat());
    assert_says(&merged, 1, "body.rs:1");
    assert!(
        whole.alarms().len() >= 4
            && ["callers", "recursion"].iter().all(|text| whole.stdout.contains(text))
    );
    for field in ["/checks", "/rules", "/metrics/stack"] {
        assert_eq!(merged.report.pointer(field), whole.report.pointer(field), "{field}");
    }
}
