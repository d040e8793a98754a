//! `gca explain`, and the ranking of inputs.

mod support;

use serde_json::json;
use support::{gca, project, text};

const CODE: &str = "pub struct Bus { pub speed: u16, pub unused: u8 }
fn scale(value: u16, factor: u16) -> u16 {
    value * factor
}
fn convert(speed: u16) -> u16 {
    scale(speed.min(9000), 100)
}
pub fn step(bus: &Bus, offset: u16, table: &[u8]) -> u8 {
    let limit = convert(bus.speed);
    let shifted = bus.speed + offset;
    table[usize::from(limit ^ shifted)]
}
";

#[test]
fn a_check_is_explained_by_its_path_values_and_inputs() {
    let folder = project(&[("lib.rs", CODE)]);
    let run = gca(folder.path(), &["analyze", "."]);
    let id = text(&run.checks()[0], "id");
    assert!(run.stdout.contains(&format!("gca explain {id}")));
    for name in [id, &id[..8], "lib.rs:3"] {
        let explained = gca(folder.path(), &["explain", name]);
        assert_eq!(explained.status, 0);
        for part in [
            "value * factor",
            "(0..=9000) * (100) gives 0..=900000",
            "  crate::step  (lib.rs:9)\n  crate::convert  (lib.rs:6)\n  crate::scale  (lib.rs:3)\n",
            "depends on:\n  crate::Bus.speed\n\n",
        ] {
            assert!(explained.stdout.contains(part), "{}", explained.stdout);
        }
    }
    let misspelt = gca(folder.path(), &["explain", &format!("x{}", &id[1..])]);
    assert!(misspelt.status == 2 && misspelt.stderr.contains(&format!("the nearest is `{id}`")));
    assert!(gca(project(&[]).path(), &["explain", id]).stderr.contains("run `gca analyze` first"));
}

#[test]
fn inputs_are_ranked_by_their_alarms_until_they_have_a_range() {
    let input = |name: &str, unproven: u32| json!({ "name": format!("crate::{name}"), "unproven": unproven });
    let run = support::analyze(project(&[("lib.rs", CODE)]).path());
    assert_eq!(
        run.report["inputs"],
        json!([input("Bus.speed", 3), input("step.offset", 2), input("step.table.len", 1)])
    );
    assert!(run.stdout.contains("       3  crate::Bus.speed\n       2  crate::step.offset\n"));
    let run = support::analyze(
        project(&[("lib.rs", CODE), ("gca.toml", "[[input]]\nname = 'Bus.speed'\nmax = 400")])
            .path(),
    );
    assert_eq!(run.report["inputs"], json!([input("step.offset", 2), input("step.table.len", 1)]));
}
