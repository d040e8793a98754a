//! `gca model`, as a user meets it.

mod coverage;
mod data_files;
mod dead_logic;
mod guidelines;
mod inheritance;
mod messages;
mod moore;
mod operations;
mod projects;
mod samples;
mod saved_models;
mod semantics;
#[path = "../support/mod.rs"]
mod support;
mod text_form;
mod translation;
// The generator of random charts finds it here.
#[path = "../../charts/tests/random_charts/expressions.rs"]
mod expressions;
#[path = "../../charts/tests/random_charts/generator.rs"]
mod generator;

use support::{Run, assert_says, gca, project};

/// The body is indented as it stands in the test.
fn chart(body: &str) -> String {
    format!("chart Test\n{}\n", body.trim_matches('\n'))
}

fn model(text: &str, arguments: &[&str]) -> Run {
    gca(
        project(&[("test.chart", text)]).path(),
        &[&["model", arguments[0], "test.chart"], &arguments[1..]].concat(),
    )
}

/// What the chart prints, on one line.
fn printed(body: &str, steps: u32) -> String {
    let run = model(&chart(body), &["run", "--steps", &steps.to_string()]);
    assert_eq!(run.status, 0, "{}", run.stderr);
    run.stdout.split_whitespace().collect::<Vec<_>>().join(" ")
}

/// The run, and the rows that it records.
fn recorded(files: &[(&str, &str)], flags: &[&str]) -> (Run, Vec<String>) {
    let folder = project(files);
    let run =
        gca(folder.path(), &[&["model", "run", files[0].0, "--record", "out.csv"], flags].concat());
    let rows = std::fs::read_to_string(folder.path().join("out.csv"))
        .unwrap_or_else(|_| panic!("{}", run.stderr));
    (run, rows.lines().map(str::to_owned).collect())
}

/// Takes the chart through its own translation, generated tests and the gate.
#[track_caller]
fn assert_passes_the_gate(body: &str) {
    let folder = project(&[("test.chart", &chart(body))]);
    for line in ["init .", "model translate . --out lib.rs", "testgen .", "gate ."] {
        assert_says(&gca(folder.path(), &line.split(' ').collect::<Vec<_>>()), 0, "");
    }
}

fn with_vector(text: &str, vector: &str) -> (Run, Vec<String>) {
    recorded(&[("test.chart", text), ("in.csv", vector)], &["--vectors", "in.csv"])
}
