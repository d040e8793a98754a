//! Runs the `gca` binary as a user would.

#![allow(dead_code, reason = "each test file uses a part of this")]

use serde_json::Value;
use std::path::Path;
use std::process::Command;
use tempfile::TempDir;

pub struct Run {
    pub status: i32,
    pub stdout: String,
    pub stderr: String,
    /// `Null` if none was written.
    pub report: Value,
}

impl Run {
    pub fn checks(&self) -> &[Value] {
        self.report["checks"].as_array().unwrap_or_else(|| panic!("no report: {}", self.stderr))
    }

    /// Each alarm as `file:line kind`.
    pub fn alarms(&self) -> Vec<String> {
        let alarms = self.checks().iter().filter(|check| is_alarm(check));
        alarms
            .map(|check| {
                format!("{}:{} {}", text(check, "file"), check["line"], text(check, "kind"))
            })
            .collect()
    }
}

pub fn text<'a>(check: &'a Value, key: &str) -> &'a str {
    check[key].as_str().unwrap()
}

pub fn is_alarm(check: &Value) -> bool {
    matches!(text(check, "verdict"), "unproven" | "fails")
}

/// Whether the result that a proven overflow check reports holds these values.
pub fn result_covers(check: &Value, lo: i128, hi: i128) -> bool {
    let result = text(check, "ranges").split_once(" gives ").unwrap().1;
    let (least, most) = result.split_once("..=").unwrap_or((result, result));
    least.parse::<i128>().unwrap() <= lo && hi <= most.parse::<i128>().unwrap()
}

pub fn gca(folder: &Path, arguments: &[&str]) -> Run {
    let mut command = Command::new(env!("CARGO_BIN_EXE_gca"));
    let output = command
        .current_dir(folder)
        .args(arguments)
        .env_remove("CARGO_TARGET_DIR")
        .env("GCA_BUILD_DIR", concat!(env!("CARGO_TARGET_TMPDIR"), "/builds"))
        .env("SOURCE_DATE_EPOCH", "1798200000")
        .output()
        .unwrap();
    let report = std::fs::read(folder.join("report.json"))
        .or_else(|_| std::fs::read(folder.join("gca-report/report.json")));
    Run {
        status: output.status.code().unwrap(),
        stdout: String::from_utf8(output.stdout).unwrap(),
        stderr: String::from_utf8(output.stderr).unwrap(),
        report: report.map_or(Value::Null, |bytes| serde_json::from_slice(&bytes).unwrap()),
    }
}

pub fn analyze_with(path: &Path, flags: &[&str]) -> Run {
    let scratch = TempDir::new().unwrap();
    gca(
        scratch.path(),
        &[&["analyze", path.to_str().unwrap(), "--json", "report.json"], flags].concat(),
    )
}

pub fn analyze(path: &Path) -> Run {
    analyze_with(path, &[])
}

pub fn project(files: &[(&str, &str)]) -> TempDir {
    let folder = TempDir::new().unwrap();
    for (name, content) in files {
        let path = folder.path().join(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, content).unwrap();
    }
    folder
}

/// Compiles a program with overflow checks and returns what it prints.
pub fn compile_and_run(source: &str) -> String {
    compile_and_run_with(source, &["-Cdebuginfo=1", "-Coverflow-checks=on"])
}

pub fn compile_and_run_with(source: &str, settings: &[&str]) -> String {
    let folder = project(&[("case.rs", source)]);
    let has_edition = settings.iter().any(|flag| flag.starts_with("--edition"));
    let flags = [
        "-Awarnings",
        "-Aarithmetic_overflow",
        "-Aunconditional_panic",
        "-Cdebug-assertions=off",
        "case.rs",
    ];
    let build = Command::new("rustc")
        .current_dir(folder.path())
        .args(flags)
        .args((!has_edition).then_some("--edition=2021"))
        .args(settings)
        .output()
        .unwrap();
    assert!(build.status.success(), "{}", String::from_utf8_lossy(&build.stderr));
    String::from_utf8(Command::new(folder.path().join("case")).output().unwrap().stdout).unwrap()
}

#[track_caller]
pub fn assert_says(run: &Run, status: i32, message: &str) {
    let said = format!("{}{}", run.stdout, run.stderr);
    assert!(
        run.status == status && said.contains(message),
        "status {}, and no `{message}` in:\n{said}",
        run.status
    );
}

/// What a review page holds for its script.
pub fn page_data(page: &str) -> Value {
    let (_, rest) = page.split_once(r#"<script id="data" type="application/json">"#).unwrap();
    rest.split_once("</script>").unwrap().0.parse().unwrap()
}

/// What a validator says against the value, if anything.
pub fn schema_faults(schema: &Value, value: &Value) -> Option<String> {
    let mut compiler = boon::Compiler::new();
    let mut schemas = boon::Schemas::new();
    compiler.add_resource("urn:schema", schema.clone()).unwrap();
    let index = compiler.compile("urn:schema", &mut schemas).unwrap();
    schemas.validate(value, index).err().map(|error| format!("{error:#}"))
}

/// Whether a program that only some tests need is here. If not, that is said past the capture of
/// the test's output.
pub fn has_program(name: &str, flag: &str, skipped: &str) -> bool {
    is_available(
        Command::new(name).arg(flag).output().is_ok(),
        &format!("`{name}` is not installed"),
        skipped,
    )
}

pub fn is_available(is_here: bool, cause: &str, skipped: &str) -> bool {
    assert!(is_here || std::env::var_os("GCA_SKIP_NOTHING").is_none(), "{cause}");
    if !is_here {
        std::io::Write::write_all(
            &mut std::io::stderr(),
            format!("skipped, as {cause}: {skipped}\n").as_bytes(),
        )
        .unwrap();
    }
    is_here
}

/// The size of a batch: the long one only with `GCA_LONG_TESTS` set.
pub fn batch<T>(quick: T, long: T) -> T {
    if std::env::var_os("GCA_LONG_TESTS").is_some() { long } else { quick }
}

/// A copy of a case study, to be changed.
pub fn study(name: &str) -> TempDir {
    fn copy(from: &Path, to: &Path) {
        std::fs::create_dir_all(to).unwrap();
        for entry in from.read_dir().unwrap().map(Result::unwrap) {
            let target = to.join(entry.file_name());
            if entry.path().is_dir() {
                copy(&entry.path(), &target)
            } else {
                _ = std::fs::copy(entry.path(), target).unwrap()
            }
        }
    }
    let folder = TempDir::new().unwrap();
    copy(&Path::new(env!("CARGO_MANIFEST_DIR")).join("corpus").join(name), folder.path());
    folder
}

#[track_caller]
pub fn edit(folder: &TempDir, file: &str, old: &str, new: &str) {
    let path = folder.path().join(file);
    let text = std::fs::read_to_string(folder.path().join(file)).unwrap();
    assert!(text.contains(old), "{old}");
    std::fs::write(path, text.replace(old, new)).unwrap();
}
