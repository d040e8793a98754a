//! `gca cover` and `gca instrument`, as a user meets them.

mod builds;
mod macros;
mod mcdc;
mod programs;
mod reports;
mod runs;
#[path = "../support/mod.rs"]
mod support;
mod vectors;

use serde_json::Value;
use support::{Run, text};

const MANIFEST: &str = "[package]\nname = \"subject\"\nversion = \"0.1.0\"\nedition = \"2021\"\n";

fn list<'a>(value: &'a Value, key: &str) -> &'a [Value] {
    value[key].as_array().unwrap_or_else(|| panic!("no `{key}` in {value}"))
}

impl Run {
    fn expect(self, status: i32) -> Self {
        assert_eq!(self.status, status, "{}{}", self.stdout, self.stderr);
        self
    }

    fn coverage(&self) -> &Value {
        &self.report["coverage"]
    }

    fn all(&self, key: &str) -> Vec<&Value> {
        list(self.coverage(), "files").iter().flat_map(|file| list(file, key)).collect()
    }

    /// The first decision whose text starts so.
    fn decision(&self, start: &str) -> &Value {
        self.all("decisions")
            .into_iter()
            .find(|decision| text(decision, "text").starts_with(start))
            .expect(start)
    }

    fn counts(&self, start: &str) -> Vec<u64> {
        counts_of(self.decision(start))
    }

    fn statuses(&self, start: &str) -> Vec<&str> {
        list(self.decision(start), "outcomes")
            .iter()
            .map(|outcome| text(outcome, "status"))
            .collect()
    }

    fn function(&self, name: &str) -> Option<&Value> {
        self.all("functions")
            .into_iter()
            .find(|function| text(function, "name").ends_with(&format!("::{name}")))
    }

    fn tests_of(&self, objective: &Value) -> Vec<&str> {
        let name = |index: &Value| {
            self.coverage()["tests"][index.as_u64().unwrap() as usize].as_str().unwrap()
        };
        list(objective, "tests").iter().map(name).collect()
    }
}

fn counts_of(decision: &Value) -> Vec<u64> {
    list(decision, "outcomes").iter().map(|outcome| outcome["count"].as_u64().unwrap()).collect()
}
