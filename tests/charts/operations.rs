//! The objectives of relational boundaries and of saturation.

use crate::support::{Run, gca, project, text};
use crate::{assert_says, chart};

fn cover(body: &str, vector: &str, flags: &[&str]) -> Run {
    let folder = project(&[("test.chart", &chart(body)), ("in.csv", vector)]);
    let command = ["model", "cover", "test.chart", "--vectors", "in.csv", "--json", "report.json"];
    gca(folder.path(), &[&command, flags].concat())
}

/// Each operation of this kind, with the count of each of its outcomes.
fn counts(run: &Run, kind: &str) -> Vec<String> {
    let elements = run.report["model"]["charts"][0]["elements"].as_array().unwrap();
    let decisions = elements.iter().flat_map(|element| element["decisions"].as_array().unwrap());
    let line = |decision: &serde_json::Value| {
        let outcomes = decision["outcomes"].as_array().unwrap().iter();
        let counts =
            outcomes.map(|outcome| format!("{} {}", text(outcome, "name"), outcome["count"]));
        format!("{}: {}", text(decision, "text"), counts.collect::<Vec<_>>().join(", "))
    };
    decisions.filter(|decision| decision["kind"] == kind).map(line).collect()
}

#[test]
fn a_boundary_is_one_for_whole_numbers_and_a_tolerance_for_floats() {
    let body = " input n: uint8\n input r: double\n output p: boolean\n state A\n  \
        en, du: p = n > 5; p = n >= 0; p = r < 100; p = r == 0; p = p == true;";
    let vector = "n,r\n5,100\n6,101\n0,98\n7,0.000001\n";
    assert_eq!(
        counts(&cover(body, vector, &["--boundary"]), "boundary"),
        [
            "n > 5: one below 0, equal 1, one above 1",
            "n >= 0: equal 1, one above 0",
            "r < 100: just below 0, equal or just above 2",
            "r == 0: just below 0, just above 1",
        ]
    );
    assert_says(
        &cover(body, vector, &["--fail-under", "boundary=60"]),
        1,
        "boundary coverage is 55",
    );
    assert_eq!(cover(body, vector, &["--fail-under", "100"]).status, 0);
    assert_eq!(cover(body, vector, &["--fail-under", "100", "--boundary"]).status, 1);
}

#[test]
fn saturation_is_an_objective_where_the_types_allow_it() {
    let body = |settings: &str| {
        format!(
            " {settings}\n input n: uint8\n output small: uint8\n output wide: int32\n state A\n  \
            en, du: small = n + 100; wide = int32(n) * 2; small = n / 2;"
        )
    };
    let vector = "n\n155\n156\n200\n";
    let found =
        |settings: &str| counts(&cover(&body(settings), vector, &["--saturation"]), "saturation");
    assert_eq!(found("language MATLAB"), ["n + 100: saturates 2, fits 1"]);
    assert_eq!(found("language C"), ["small = n + 100: saturates 2, fits 1"]);
    assert_eq!(found("saturate off"), [""; 0]);
}
