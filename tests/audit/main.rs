//! `gca audit`, `gca render` and `gca qualify`.

mod documents;
mod evidence;
mod rendering;
#[path = "../support/mod.rs"]
mod support;

use support::{Run, gca, project, text};
use tempfile::TempDir;

const BUILD: &str = "[build]\noverflow = 'panic'\npointer-width = 32\n";
const CODE: &str = "pub fn half(a: u8) -> u8 { a / 2 }";

fn small(settings: &str, code: &str) -> TempDir {
    project(&[("gca.toml", &format!("{BUILD}{settings}")), ("lib.rs", code)])
}

fn audit(folder: &TempDir) -> Run {
    gca(folder.path(), &["audit", "."])
}

fn results(run: &Run) -> String {
    let all =
        run.report["audit"]["conclusion"].as_array().unwrap_or_else(|| panic!("{}", run.stderr));
    all.iter().map(|part| text(part, "result")).collect::<Vec<_>>().join(" ")
}

fn read(folder: &TempDir, name: &str) -> Vec<u8> {
    std::fs::read(folder.path().join(name)).unwrap()
}
