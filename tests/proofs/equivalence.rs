//! Proofs in the gate and in the audit.

use crate::support::{Run, assert_says, edit, gca, study, text};

fn result(run: &Run) -> &str {
    assert!(run.report["gate"].is_object(), "{}", run.stderr);
    text(&run.report["gate"]["equivalence"], "result")
}

#[test]
fn code_of_another_shape_is_equivalent_until_it_differs_where_no_vector_looks() {
    let folder = study("fan");
    let flat = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("corpus/fan-flat");
    let run = gca(folder.path(), &["gate", flat.to_str().unwrap(), "--prove"]);
    assert_eq!((run.status, result(&run)), (0, "proven"), "{}", run.stdout);

    edit(
        &folder,
        "generated/lib.rs",
        "self.inputs = *inputs;",
        "self.inputs = *inputs; self.inputs.temperature &= 0x3FFF;",
    );
    assert_eq!(gca(folder.path(), &["gate", "."]).status, 0);
    let run = gca(folder.path(), &["gate", ".", "--prove"]);
    assert_eq!((run.status, result(&run)), (1, "falsified"));
    assert_says(&run, 1, "in the solver's vector");
    let vector = text(&run.report["gate"]["equivalence"], "vector");
    std::fs::write(folder.path().join("vectors/found.csv"), vector).unwrap();
    assert_says(&gca(folder.path(), &["gate", "."]), 1, "in vectors/found.csv");
}

#[test]
fn an_undecided_equivalence_fails_the_gate() {
    let run = gca(study("vigilance").path(), &["gate", ".", "--prove", "--conflicts", "10"]);
    assert_eq!((run.status, result(&run)), (1, "undecided"));
    assert_says(&run, 1, "equivalence is undecided");
}

#[test]
fn a_proof_is_evidence_in_the_matrix_and_in_the_audit() {
    let folder = study("train-trip");
    edit(&folder, "requirements.csv", "the brake is applied.\",test", "the brake is applied.\",proof");
    assert_says(&gca(folder.path(), &["gate", "."]), 1, "its scenarios");
    assert_eq!(gca(folder.path(), &["review", ".", "--kind", "requirement", "--reason", "An example."]).status, 0);
    let run = gca(folder.path(), &["audit", "."]);
    let row = &run.report["gate"]["requirements"][3];
    assert_eq!((run.status, text(row, "result")), (0, "passed"), "{}", run.stdout);
    assert!(row["proofs"][0].as_str().unwrap().ends_with(": proven"));
    assert_says(&run, 0, "Scenarios of the code: 8 proven. Equivalence with the reference translation: proven.");

    edit(&folder, "requirements.feature", "    Then brake\n", "    Then brake and standstill\n");
    let run = gca(folder.path(), &["audit", "."]);
    assert_eq!((run.status, text(&run.report["gate"]["requirements"][3], "result")), (1, "failed"));
    assert!(
        std::fs::read_to_string(folder.path().join("gca-report/audit.html"))
            .unwrap()
            .contains("Counterexample to TT-4")
    );
    edit(&folder, "requirements.feature", "@TT-4", "@TT-9");
    assert_says(&gca(folder.path(), &["gate", "."]), 2, "the list has no requirement `TT-9`");
}

#[test]
fn a_requirement_whose_proof_is_excused_passes_only_with_reasons() {
    let folder = study("train-trip");
    edit(&folder, "requirements.csv", "the brake is applied.\",test", "the brake is applied.\",proof");
    edit(
        &folder,
        "generated/lib.rs",
        "self.inputs = *inputs;",
        "self.inputs = *inputs; core::sync::atomic::AtomicU8::new(0).fetch_add(1, core::sync::atomic::Ordering::SeqCst);",
    );
    gca(folder.path(), &["gate", "."]);
    for kind in ["proof", "requirement"] {
        assert_eq!(gca(folder.path(), &["review", ".", "--kind", kind, "--reason", "An example."]).status, 0);
    }
    let run = gca(folder.path(), &["gate", "."]);
    assert_eq!(text(&run.report["gate"]["requirements"][3], "result"), "passed with reasons", "{}", run.stdout);
}
