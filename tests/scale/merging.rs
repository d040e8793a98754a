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
        for field in ["passed", "summary", "checks", "files", "inputs", "uncalled", "rules", "sources"] {
            assert_eq!(merged.report[field], whole[field], "{field}");
        }
        assert_says(&merged, 1, "For door.json: `door` must be built");
        let schema = serde_json::from_str(&gca(folder.path(), &["render", "--schema"]).stdout).unwrap();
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
