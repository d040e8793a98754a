use super::read;
use super::support::{assert_says, edit, gca, schema_faults, study};
use serde_json::Value;

fn files_in(folder: &std::path::Path) -> Vec<(std::ffi::OsString, Vec<u8>)> {
    let entries = folder.read_dir().unwrap().map(Result::unwrap);
    let mut all: Vec<_> = entries
        .flat_map(|entry| {
            if entry.path().is_dir() {
                files_in(&entry.path())
            } else {
                vec![(entry.file_name(), std::fs::read(entry.path()).unwrap())]
            }
        })
        .collect();
    all.sort();
    all
}

#[test]
fn each_report_keeps_the_published_schema_and_is_rendered_again_to_the_byte() {
    let folder = study("fan");
    let schema =
        serde_json::from_str::<Value>(include_str!("../../docs/report.schema.json")).unwrap();
    assert!(
        serde_json::from_str::<Value>(&gca(folder.path(), &["render", "--schema"]).stdout).unwrap()
            == schema,
        "renew the schema"
    );
    edit(
        &folder,
        "generated/lib.rs",
        "self.inputs = *inputs;",
        "self.inputs = *inputs; self.inputs.temperature += 1;",
    );
    for (command, formats) in [
        ("analyze .", "sarif csv code-quality"),
        ("cover .", "lcov cobertura"),
        ("gate .", "junit markdown"),
        ("model cover .", ""),
        ("model check .", ""),
        ("audit .", "pdf"),
    ] {
        let run = |command: &str, into: &str| {
            let flags: String = formats
                .split_whitespace()
                .chain(["json", "html"])
                .map(|format| format!(" --{format} {into}/{format}"))
                .collect();
            let run =
                gca(folder.path(), &format!("{command}{flags}").split(' ').collect::<Vec<_>>());
            assert!(run.status < 2, "{}", run.stderr);
            files_in(&folder.path().join(into))
        };
        assert!(run(command, "first") == run("render first/json", "second"), "{command}");
        let mut report: Value = serde_json::from_slice(&read(&folder, "first/json")).unwrap();
        assert_eq!(schema_faults(&schema, &report), None, "{command}");
        report["tool"] = 1.into();
        assert!(schema_faults(&schema, &report).is_some());
        std::fs::write(folder.path().join("damaged.json"), report.to_string()).unwrap();
        assert_says(&gca(folder.path(), &["render", "damaged.json"]), 2, "this report is damaged");
        ["first", "second"]
            .iter()
            .for_each(|name| std::fs::remove_dir_all(folder.path().join(name)).unwrap());
    }
}
