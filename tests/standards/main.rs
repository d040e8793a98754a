//! Coding rules, metrics, reviews, baselines and the formats of other tools.

mod baselines;
mod exchange;
mod metrics;
mod reviews;
mod rules;
#[path = "../support/mod.rs"]
mod support;

use serde_json::Value;
use support::{Run, gca, project, text};
use tempfile::TempDir;

/// A folder with `lib.rs`, in which commands run.
struct Folder(TempDir);

impl Folder {
    fn new(source: &str, settings: &str) -> Self {
        Folder(project(&[("lib.rs", source), ("gca.toml", settings)]))
    }

    fn write(&self, name: &str, content: &str) {
        std::fs::write(self.0.path().join(name), content).unwrap();
    }

    fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.0.path().join(name)).unwrap()
    }

    fn run(&self, arguments: &[&str]) -> Run {
        gca(self.0.path(), arguments)
    }

    fn analyze(&self, flags: &[&str]) -> Run {
        self.run(&[&["analyze", ".", "--json", "gca-report/report.json"], flags].concat())
    }

    fn review(&self, flags: &[&str]) -> Run {
        self.run(&[&["review", "."], flags].concat())
    }

    /// Analyses, and justifies each finding of this kind.
    fn justify(&self, kind: &str) {
        self.analyze(&[]);
        let run = self.review(&["--kind", kind, "--reason", "An example."]);
        assert_eq!(run.status, 0, "{}", run.stderr);
    }

    /// The status of each alarm, once the source is this.
    fn statuses(&self, source: &str) -> Vec<String> {
        self.write("lib.rs", source);
        tracked(&self.analyze(&[]), "status")
    }
}

fn tracked(run: &Run, key: &str) -> Vec<String> {
    run.checks()
        .iter()
        .filter_map(|check| check["tracking"][key].as_str())
        .map(str::to_owned)
        .collect()
}

fn findings<'a>(run: &'a Run, rule: &str) -> Vec<&'a Value> {
    let all =
        run.report["rules"]["findings"].as_array().unwrap_or_else(|| panic!("{}", run.stderr));
    all.iter().filter(|finding| finding["rule"] == rule).collect()
}

fn compliance<'a>(run: &'a Run, rule: &str) -> &'a str {
    let all = run.report["rules"]["summary"].as_array().unwrap_or_else(|| panic!("{}", run.stderr));
    text(all.iter().find(|summary| summary["id"] == rule).unwrap(), "compliance")
}
