//! A run that cannot finish its files loses no review, and leaves no report in part.

use crate::support::{gca, project};
use std::path::Path;
use std::process::{Command, Stdio};

const FUNCTIONS: usize = 8;

fn code() -> String {
    (0..FUNCTIONS).map(|number| format!("pub fn f{number}(x: u8) -> u8 {{ x + 1 }}\n")).collect()
}

fn shell(folder: &Path, line: &str) -> Command {
    let mut command = Command::new("sh");
    command.current_dir(folder).args(["-c", line, env!("CARGO_BIN_EXE_gca")]).stdout(Stdio::null());
    command
}

fn review(line: usize) -> String {
    format!("review . lib.rs:{line} --report kept.json --reason 'An example.' --author example")
}

#[test]
fn a_full_disk_or_a_killed_run_keeps_the_reviews_and_leaves_no_part_of_a_report() {
    let folder = project(&[("lib.rs", &code())]);
    gca(folder.path(), &["analyze", ".", "--json", "kept.json"]);
    gca(folder.path(), &["analyze", "."]);
    assert!(shell(folder.path(), &format!("\"$0\" {}", review(1))).status().unwrap().success());
    let content = |file: &str| std::fs::read(folder.path().join(file)).unwrap_or_default();
    let reviews = content("gca-review.toml");
    assert!(!reviews.is_empty());
    // Past the limit on a file's size, a write fails if the signal is ignored, and otherwise kills
    // the process.
    for (trap, status) in [("trap '' XFSZ;", Some(2)), ("", None)] {
        for command in ["analyze .".to_owned(), review(2)] {
            let output = shell(
                folder.path(),
                &format!("{trap} ulimit -c 0; ulimit -f 1; exec \"$0\" {command}"),
            )
            .output()
            .unwrap();
            assert_eq!(
                output.status.code(),
                status,
                "{command}: {}",
                String::from_utf8_lossy(&output.stderr)
            );
            assert!(content("gca-review.toml") == reviews, "{command}");
            assert!(
                content("gca-report/report.json").is_empty()
                    && content("gca-report/index.html").is_empty(),
                "{command}"
            );
        }
    }
}

#[test]
fn runs_at_once_lose_no_review_and_mix_no_reports() {
    let folder = project(&[("lib.rs", &code())]);
    gca(folder.path(), &["analyze", ".", "--json", "kept.json"]);
    let lines =
        (1..=FUNCTIONS).flat_map(|number| [review(number), "analyze . --cache cache".to_owned()]);
    let runs: Vec<_> = lines
        .map(|line| shell(folder.path(), &format!("\"$0\" {line}")).spawn().unwrap())
        .collect();
    assert!(runs.into_iter().all(|mut child| matches!(child.wait().unwrap().code(), Some(0 | 1))));
    assert_eq!(gca(folder.path(), &["rules"]).checks().len(), FUNCTIONS);
    assert_eq!(gca(folder.path(), &["analyze", "."]).status, 0);
}
