//! `gca prove`, `gca testgen`, `gca gate --prove` and `gca analyze --witness`.

mod calls;
mod corpus;
mod equivalence;
mod language;
mod machines;
mod names;
#[path = "../support/mod.rs"]
mod support;
mod testgen;
mod witnesses;

use serde_json::Value;
use support::{Run, gca, project, text};

const COMPONENT: &str =
    "[[component]]\ninit = 'Unit::new'\nstep = 'Unit::step'\nperiod = '10 ms'\n";

/// Each scenario's steps, with `;` between them.
fn feature(scenarios: &[&str]) -> String {
    let scenario = |(index, steps): (usize, &&str)| {
        format!("@R-{index}\nScenario: Example\n{}\n", steps.replace("; ", "\n"))
    };
    "Feature: Examples\n".to_owned()
        + &scenarios.iter().enumerate().map(scenario).collect::<String>()
}

fn prove_with(code: &str, settings: &str, scenarios: &[&str]) -> Run {
    gca(
        project(&[
            ("lib.rs", code),
            ("gca.toml", settings),
            ("requirements.feature", &feature(scenarios)),
        ])
        .path(),
        &["prove", "."],
    )
}

fn proofs(run: &Run) -> &[Value] {
    run.report["proofs"]["requirements"]
        .as_array()
        .unwrap_or_else(|| panic!("no report: {}", run.stderr))
}

fn results(run: &Run) -> Vec<&str> {
    proofs(run).iter().map(|proof| text(proof, "result")).collect()
}

#[track_caller]
fn assert_results(code: &str, settings: &str, cases: &[(&str, &str)]) -> Run {
    let run = prove_with(
        code,
        settings,
        &cases.iter().map(|&(_, scenario)| scenario).collect::<Vec<_>>(),
    );
    assert_eq!(
        results(&run),
        cases.iter().map(|&(expected, _)| expected).collect::<Vec<_>>(),
        "{}",
        run.stdout
    );
    assert_eq!(run.status, i32::from(cases.iter().any(|&(expected, _)| expected != "proven")));
    run
}
