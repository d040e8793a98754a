//! Tests in a loop with an environment.

use crate::support::{assert_says, text};
use crate::*;

const ENVIRONMENT: &str = "chart Tank
  input high: boolean
  output level: int16
  parameter RISE: int16 = 1
  parameter NOISE: double = 0
  state Filling
    during: level = level + RISE - 2 * RISE * int16(high) + int16(NOISE * rand);
chart Guard
  input level: int16
  output failed: boolean
  state Watching
    during: failed = level > 14;
";

const SCENARIO: &str = r#"
[[gate.scenario]]
name = "tank"
file = "tank.chart"
environment = "Tank"
observer = "Guard"
duration = "60 s"
[[gate.scenario.category]]
name = "rise"
choices = [{ set = { RISE = 1 } }, { set = { RISE = 2 } }, { set = { RISE = 9 }, constraint = "error", case = "flood" }]
[[gate.scenario.category]]
name = "noise"
choices = [{ set = { NOISE = 0 } }, { set = { NOISE = 0.6 } }]
"#;

#[test]
fn categories_make_the_cases_and_the_observer_judges_each() {
    let run = gate(&latch(SCENARIO, &[("tank.chart", ENVIRONMENT)]));
    let tests = run.report["gate"]["tests"]
        .as_array()
        .unwrap()
        .iter()
        .map(|test| format!("{} {} {}", text(test, "name"), test["steps"], test["passed"]));
    assert_eq!(
        tests.skip(1).collect::<Vec<_>>(),
        [
            "tank TC1 60 true",
            "tank TC2 60 true",
            "tank TC3 60 true",
            "tank TC4 60 true",
            "tank flood 60 false"
        ]
    );
    assert_says(&run, 1, "the observer fails in step 3 (at 2 s), in `Watching`");
    assert_says(
        &gate(&latch(
            &SCENARIO.replace("NOISE = 0 ", "NOISY = 0 "),
            &[("tank.chart", ENVIRONMENT)],
        )),
        2,
        "no chart has a parameter `NOISY`",
    );
}

#[test]
fn the_environment_reacts_to_the_codes_own_outputs() {
    // Only the code's own loop overfills the tank.
    let never = CODE.replace("high: self.mode == Mode::High", "high: false");
    let run = gate(&latch(
        &SCENARIO.replace("RISE = 9", "RISE = 1"),
        &[("tank.chart", ENVIRONMENT), ("lib.rs", &never)],
    ));
    assert_eq!(findings(&run).iter().filter(|finding| *finding == "open oracle").count(), 5);
    assert_says(&run, 1, "tank TC1, on the code\n    the observer fails in step 16");
}

#[test]
fn no_output_saturates_on_its_way_to_the_observer() {
    let code = "pub struct Latch; pub struct Out { pub y: u16 }
impl Latch { pub fn new() -> Self { Latch } pub fn step(&mut self, x: u8) -> Out { Out { y: x as u16 + 1 } } }";
    let chart = |name: &str, ports: &str, action: &str| {
        format!("chart {name}\n{ports}\n  state S\n    entry, during: {action};\n")
    };
    let config = "[[gate.scenario]]\nname = 'loop'\nfile = 'loop.chart'\nenvironment = 'Env'\nobserver = 'Guard'\nduration = '3 s'
[[gate.signal]]\nname = 'y'\nabsolute = 1";
    for (of_model, of_observer, message) in [
        ("uint16", "int32", "the observer fails"),
        ("uint8", "int32", "a value that is no `uint8`"),
        ("uint16", "uint8", "which cannot hold 256"),
    ] {
        let model = chart(
            "Latch",
            &format!("  period 1\n  input x: uint8\n  output y: {of_model}"),
            "y = x",
        );
        let guard = chart(
            "Guard",
            &format!("  input y: {of_observer}\n  output failed: boolean"),
            "failed = y > 255",
        );
        let others = chart("Env", "  output x: uint8", "x = 255") + &guard;
        let files = [
            ("latch.chart", &model[..]),
            ("loop.chart", &others),
            ("lib.rs", code),
            ("vectors/a.csv", "x\n0\n"),
        ];
        assert_says(&gate(&latch(config, &files)), 1, message);
    }
}
