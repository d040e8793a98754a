//! What scenarios mean, and what is refused.

use crate::support::{assert_says, gca, project, text};
use crate::{COMPONENT, assert_results, feature, proofs, prove_with, results};

/// `lamp` is on from the fifth step of a press.
const DELAY: &str = "
#[derive(Clone, Copy)] pub enum Lamp { Off, On }
pub struct Outputs { pub lamp: Lamp, pub twice: i16 }
pub struct Unit { held: u8 }
impl Unit {
    pub fn new() -> Self { Unit { held: 0 } }
    pub fn step(&mut self, press: bool, level: i8) -> Outputs {
        self.held = if press { self.held.saturating_add(1) } else { 0 };
        Outputs { lamp: if self.held >= 5 { Lamp::On } else { Lamp::Off }, twice: 2 * level as i16 }
    }
}";

#[test]
fn each_form_of_time_is_exact_to_the_step() {
    let run = assert_results(
        DELAY,
        COMPONENT,
        &[
            ("falsified", "When press for at least 40 ms; Then lamp is On"),
            ("proven", "When press for at least 41 ms; Then lamp is On"),
            ("proven", "When press for at least 5 steps; Then lamp is On"),
            ("proven", "When press; Then lamp is On or not press within 40 ms"),
            ("falsified", "When press; Then lamp is On or not press within 39 ms"),
            ("proven", "When not press; Then lamp is Off for at least 50 ms"),
            ("falsified", "When not press; Then lamp is Off for at least 51 ms"),
            ("proven", "Given lamp is On in the previous step; When press; Then lamp is On"),
            ("falsified", "When lamp is On; Then lamp is On in the next step"),
            ("proven", "When held is 4; Then lamp is On or not press in the next step"),
            ("proven", "Then held <= previous(held) + 1"),
            ("proven", "Then twice is level * 2 and abs(twice) <= 256"),
            ("falsified", "Then abs(twice) < 256"),
            ("proven", "Given always press; Then eventually lamp is On"),
            ("falsified", "When press; Then eventually lamp is On"),
            ("vacuous", "When lamp is On and not press; Then twice is 7"),
            ("vacuous", "Given always level > 127; Then twice is 7"),
        ],
    );
    let first = &proofs(&run)[0];
    let livelock = &proofs(&run)[14];
    assert_eq!(text(first, "vector"), "step,press,level\n1,1,0\n2,1,0\n3,1,0\n4,1,0\n");
    assert_eq!(first["plots"][0]["values"][0], serde_json::json!([1.0, 1.0, 1.0, 1.0]));
    assert!(
        text(livelock, "detail").starts_with("a livelock")
            && first["seconds"].is_number()
            && first["bytes"].is_number()
    );
}

#[test]
fn a_panic_breaks_every_requirement_and_a_budget_leaves_it_undecided() {
    let code = DELAY.replace("self.held.saturating_add(1)", "self.held + 1");
    let run = assert_results(&code, COMPONENT, &[("falsified", "Then twice is level * 2")]);
    assert_says(&run, 1, "step 256 (row 257) panics at lib.rs:8");
    // Random runs still find that panic, but not one that needs a single value 256 times.
    let small_budget = format!("{COMPONENT}[prove]\nconflicts = 20");
    assert_results(&code, &small_budget, &[("falsified", "Then twice is level * 2")]);
    let rare = code.replace("self.held + 1", "self.held + u8::from(level == 77)");
    let run = assert_results(&rare, &small_budget, &[("undecided", "Then twice is level * 2")]);
    assert_says(&run, 1, "its budget of conflicts; nothing breaks it in the first");
    assert_results(
        &code,
        &format!("{COMPONENT}[mission]\nsteps = 200").replace("period = '10 ms'", ""),
        &[("proven", "Then twice is level * 2")],
    );
}

#[test]
fn ranges_arguments_of_init_and_statics_are_followed() {
    let code = "
        pub static mut SPEED: u8 = 0;
        static mut PEAK: u8 = 0;
        pub fn peak() -> u8 { unsafe { PEAK } }
        pub struct Unit { limit: u8 }
        impl Unit {
            pub fn new(limit: u8) -> Option<Self> { (limit > 0).then_some(Unit { limit }) }
            pub fn step(&mut self, extra: Option<u8>) -> bool {
                unsafe { if SPEED > PEAK { PEAK = SPEED } PEAK > self.limit || extra == Some(3) }
            }
        }";
    let settings = format!("{COMPONENT}[[input]]\nname = 'SPEED'\nmax = 100\n");
    assert_results(
        code,
        &settings,
        &[
            ("proven", "When SPEED > limit; Then result for at least 3 steps"),
            ("proven", "Then PEAK <= 100 and limit > 0"),
            ("falsified", "Then PEAK < 100"),
            ("falsified", "When PEAK is 0; Then not result"),
        ],
    );
    assert_says(
        &prove_with(
            &format!("{code} pub fn clear() {{ unsafe {{ PEAK = 0 }} }}"),
            &settings,
            &["Then result"],
        ),
        2,
        "`crate::clear` may change the component",
    );
    let resetting = format!("{DELAY} impl Unit {{ pub fn reset(&mut self) {{ self.held = 9 }} }}");
    assert_says(&prove_with(&resetting, COMPONENT, &["Then held < 9"]), 2, "`between = []`");
}

#[test]
fn floats_give_a_sound_proof_or_a_replayed_counterexample() {
    let code = "pub struct Unit; impl Unit { pub fn new() -> Self { Unit }
        pub fn step(&mut self, speed: f32) -> (f32, f32) { (if speed > 9.5 { 9.5 } else { speed }, speed * 0.0) } }";
    assert_results(
        code,
        COMPONENT,
        &[
            ("proven", "When speed >= 0; Then result.0 <= 9.5"),
            ("falsified", "Then result.0 <= 9.5"),
            ("proven", "When speed > 0 and speed < 1; Then result.1 < 1"),
        ],
    );
}

#[test]
fn a_test_trace_breaks_what_the_search_cannot_reach() {
    let scenarios = feature(&[
        "When press for at least 2 steps; Then held < 200",
        "When lamp is On; Then press",
    ]);
    let settings = format!("{COMPONENT}[prove]\nconflicts = 30");
    let folder = project(&[
        ("lib.rs", DELAY),
        ("gca.toml", &settings),
        ("requirements.feature", &scenarios),
        ("vectors/long.csv", "time,press,level\n0,1,0\n3,1,0\n"),
    ]);
    let run = gca(folder.path(), &["prove", "."]);
    assert_says(&run, 1, "vectors/long.csv breaks it in step 200 (at 1.99 s)");
    assert_eq!(
        (results(&run), &proofs(&run)[1]["tests"]),
        (vec!["falsified", "proven"], &serde_json::json!(["vectors/long.csv"]))
    );
}

#[test]
fn an_environment_chart_sees_the_outputs_and_limits_the_inputs() {
    let driver = "format 1\nenum Lamp: Off, On\nchart Driver\n  language C\n  \
        execute-at-initialization on\n  input lamp: Lamp\n  input wish: boolean\n  \
        output press: boolean\n  default -> Acting\n  state Acting\n    during: press \
        = wish && lamp == Lamp.Off;\n";
    let scenarios = feature(&["Then held <= 5", "Then held <= 4"]);
    let folder = project(&[
        ("lib.rs", DELAY),
        ("gca.toml", COMPONENT),
        ("requirements.feature", &scenarios),
        ("driver.chart", driver),
    ]);
    assert_eq!(results(&gca(folder.path(), &["prove", "."])), ["falsified", "falsified"]);
    let run = gca(folder.path(), &["prove", ".", "--environment", "driver.chart"]);
    assert_eq!(results(&run), ["proven", "falsified"]);
    assert_says(&run, 1, "The inputs must be such as the chart `Driver` can make.");
    assert_says(&run, 1, "The input `lamp` of the chart `Driver` is not free");
    assert!(!run.stdout.contains("`wish` of the chart"));
}

#[test]
fn a_bad_scenario_gets_its_place_and_its_cause() {
    for (steps, message) in [
        (
            "Then lmap is On",
            "4:1: there is no input, output or field of the state called `lmap`; the \
             nearest is `lamp`",
        ),
        ("Then lamp is Dim", "`Dim` is none of `Off`, `On`"),
        ("Then level", "expected something that is true or false"),
        ("Then press // and lamp is On", "is no condition"),
        ("Than not press; Then lamp is On", "looks like a step"),
        ("When press; Then lamp is On; When level > 0; Then press", "cannot follow a `Then`"),
        ("Then level > <n>; Examples:; | n |; | 1 |; Examples:; | 2 |", "needs a row of names"),
        ("When press", "a scenario needs a `Then`"),
        ("when press; Then lamp is On", "looks like a step"),
        ("When press within 1 s; Then lamp is On", "only `Then` can speak of later steps"),
        ("Then press within 2 parsec", "`parsec` is no unit of time"),
    ] {
        assert_says(&prove_with(DELAY, COMPONENT, &[steps]), 2, message);
    }
}

#[test]
fn what_could_be_misread_or_changed_between_steps_is_refused() {
    let code = "pub enum Command { Idle, Brake(u8) } pub struct Outputs { pub speed: u8 } pub struct Unit { bypass: bool }
        impl Unit { pub fn new() -> Self { Unit { bypass: false } }
            pub fn step(&mut self, speed: u8, a: Command, b: Command) -> Outputs { debug_assert!(speed != 3); Outputs { speed: speed / 2 } } }";
    assert_results(
        code,
        COMPONENT,
        &[("proven", "When a is Brake; Then result.speed <= step.speed and not bypass")],
    );
    assert_says(
        &prove_with(code, COMPONENT, &["Then speed < 200"]),
        2,
        "may mean the input `step.speed` or the output `result.speed`",
    );
    assert_says(
        &prove_with(code, COMPONENT, &["When a is b; Then bypass"]),
        2,
        "an enum with fields",
    );
    for more in [
        "static mut SERVICE: bool = false; pub fn service() { unsafe { SERVICE = true } } \
         pub fn set(unit: &mut Unit) { if unsafe { SERVICE } { unit.bypass = true } }",
        "pub fn set<'a>(unit: &'a mut Unit, out: &mut Option<&'a mut bool>) \
         { *out = Some(&mut unit.bypass) }",
    ] {
        assert_says(
            &prove_with(&format!("{code} {more}"), COMPONENT, &["Then not bypass"]),
            2,
            "`crate::set` may change",
        );
    }
}

#[test]
fn nothing_is_proven_through_an_overflow_after_the_mission() {
    let code = "pub struct Unit { count: u8 }
impl Unit {
    pub fn new() -> Self { Unit { count: 0 } }
    pub fn step(&mut self, trip: bool) -> (bool, bool) { self.count += 1; (self.count == 0, self.count > 200) }
}";
    let cases = [
        ("proven", "When trip; Then not result.0"),
        ("vacuous", "When result.0; Then trip"),
        ("vacuous", "When trip; Then result.0 within 300 steps"),
        ("undecided", "When trip; Then eventually result.0"),
        ("undecided", "When result.1; Then count > 100"),
    ];
    assert_results(
        code,
        &format!("{COMPONENT}[mission]\nsteps = 100").replace("period = '10 ms'", ""),
        &cases,
    );
}

#[test]
fn a_scenario_that_is_never_put_to_the_test_is_not_proven() {
    let code = "pub struct Unit { speed: f32, fault: bool, tripped: bool, big: u32, limit: f32 }
impl Unit {
    pub fn new() -> Self { Unit { speed: 0.0, fault: false, tripped: false, big: 16_777_217, limit: 16_777_216.0 } }
    pub fn step(&mut self, trip: bool, raw: u8) {
        (self.speed, self.fault, self.tripped) = (raw as f32 * 0.1, self.tripped, trip);
        (self.big, self.limit) = (16_777_217, 16_777_216.0);
    }
}";
    let cases = [
        ("vacuous", "When speed > 100.0; Then speed > 50.0"),
        ("vacuous", "Given always not previous(trip); When trip; Then false in the next step"),
        ("vacuous", "Given always not previous(trip); When trip; Then eventually false"),
        ("proven", "When trip; Then fault in the next step"),
        ("falsified", "Then big <= limit"),
        ("falsified", "Then limit >= 16777217"),
    ];
    assert_results(code, COMPONENT, &cases);
}

#[test]
fn a_step_that_ends_the_process_meets_no_obligation() {
    let code = "pub struct Unit;
impl Unit {
    pub fn new() -> Self { Unit }
    pub fn step(&mut self, key: u8) -> bool { if key == 7 { std::process::exit(1) } true }
}";
    assert_results(code, COMPONENT, &[("undecided", "Then result")]);
}
