//! What a proof takes for the start of a component, for the calls between its steps, and for its
//! loops.

use crate::support::assert_says;
use crate::{COMPONENT, assert_results, prove_with};

fn unit(parameter: &str, step: &str, more: &str) -> String {
    format!(
        "pub struct Unit {{ seen: u8 }}
impl Unit {{
    pub fn new() -> Self {{ Unit {{ seen: 0 }} }}
    pub fn step(&mut self, key: u16, {parameter}) {{ {step} }}
}}
{more}"
    )
}

#[test]
fn what_a_step_keeps_starts_as_the_trait_makes_it() {
    let out = "pub struct Out<const N: u8 = 5> { pub limit: u8 }
        impl<const N: u8> Default for Out<N> { fn default() -> Self { Out { limit: N } } }";
    let plain = "pub struct Out { pub limit: u8 }";
    let of_trait = "impl Default for Out { fn default() -> Self { Out { limit: 5 } } }";
    let inherent = "impl Out { pub fn default() -> Self { Out { limit: 1 } } }";
    let free = "pub mod presets { pub fn default() -> super::Out { super::Out { limit: 1 } } }";
    for (ty, way, more, first) in [
        ("Out", "", format!("{free} {plain} {inherent} {of_trait}"), 5),
        ("Out", "", format!("{free} {plain} {inherent}"), 0),
        ("Out<7>", "", out.to_owned(), 7),
        ("([Out; 2], u8)", ".0[1]", out.to_owned(), 5),
        ("[Out; 33]", "[1]", out.to_owned(), 0),
    ] {
        let code =
            unit(&format!("out: &mut {ty}"), &format!("self.seen = out{way}.limit + 1;"), &more);
        let [holds, fails] = ["is", "is not"]
            .map(|relation| format!("When key is 777; Then seen {relation} {}", first + 1));
        assert_results(&code, COMPONENT, &[("proven", &holds), ("falsified", &fails)]);
    }
    let code = unit("out: &mut Out", "self.seen = out.limit;", "pub struct Out { limit: u8 }");
    assert_says(
        &prove_with(&code, COMPONENT, &["Then seen is 0"]),
        2,
        "must make `step.out`, which has private fields",
    );
    let code = unit("out: &mut (core::num::NonZeroU8,)", "", "");
    assert_says(
        &prove_with(&code, COMPONENT, &["Then seen is 0"]),
        2,
        "a vector cannot supply `step.out`",
    );
}

#[test]
fn a_call_between_steps_may_be_given_the_component_or_another_of_its_type() {
    let with = |more: &str| {
        unit(
            "out: &mut Out",
            "self.seen |= out.0;",
            &format!("pub struct Out(pub u8); impl Unit {{ {more} }}"),
        )
    };
    for more in [
        "pub fn other(&mut self, saved: &Unit) { self.seen = saved.seen }",
        "pub fn other(&mut self, copy: &mut Unit) { copy.seen = self.seen }",
        "pub fn other(&mut self, out: &mut Out) { out.0 = 1 }",
    ] {
        assert_says(
            &prove_with(&with(more), COMPONENT, &["Then seen is 0"]),
            2,
            "`crate::Unit::other` may change",
        );
    }
    let harmless =
        with("pub fn other(&mut self, saved: &Unit) -> bool { self.seen == saved.seen }");
    assert_results(&harmless, COMPONENT, &[("proven", "Then seen is 0")]);

    for (more, function) in [
        ("pub struct App(pub Unit); pub fn poke(app: &mut App) { app.0.seen = 1 }", "poke"),
        ("pub fn poke(unit: &mut Box<Unit>) { unit.seen = 1 }", "poke"),
        ("impl Unit { pub fn with(self, seen: u8) -> Self { Unit { seen } } }", "Unit::with"),
        ("impl Gain { pub fn set(&mut self) { self.0 = 1 } }", "Gain::set"),
    ] {
        let more = format!("pub struct Gain(pub u8); pub struct Out {{ pub gain: Gain }} {more}");
        let code = unit("out: &mut Out", "self.seen |= out.gain.0;", &more);
        let run =
            prove_with(&code, &format!("{COMPONENT}between = ['{function}']"), &["Then seen is 0"]);
        assert_says(&run, 2, &format!("`crate::{function}` may change"));
    }

    let table = "static mut N: u8 = 0; fn tick() { unsafe { N = 1 } } pub static HANDLERS: \
        [fn(); 1] = [tick];";
    let run =
        prove_with(&unit("", "self.seen = unsafe { N };", table), COMPONENT, &["Then seen is 0"]);
    assert_says(&run, 2, "`crate::tick` may change");
}

#[test]
fn a_loop_that_waits_on_an_input_is_undecided_and_a_counted_one_is_not() {
    for condition in ["key == 777", "key == 777 || key == 9", "key > 3 && key < 9"] {
        let run = assert_results(
            &unit("", &format!("while {condition} {{}}"), ""),
            COMPONENT,
            &[("undecided", "Then seen is 0")],
        );
        assert_says(&run, 1, "a loop with no small bound");
    }
    let counted = unit("", "for _ in 0..400 { self.seen = (key + 1 == 0) as u8; }", "");
    assert_results(&counted, COMPONENT, &[("falsified", "Then seen is 0")]);
}

#[test]
fn a_step_finds_what_init_has_left_in_their_common_parameter() {
    let code = "pub struct Work { pub steps: u8 } pub struct Out { pub brake: bool }
pub fn init(work: &mut Work, first: &mut Out, lamp: &mut u8, other: &mut u8) { (work.steps, first.brake, *lamp, *other) = (0, true, 3, 4); }
pub fn step(work: &mut Work, go: bool, out: &mut Out, lamp: &mut u8, horn: &mut u8) { out.brake &= !go; }";
    let cases = [("falsified", "Then not brake"), ("proven", "Then lamp is 3 and horn is 0")];
    let run = assert_results(code, "[[component]]\ninit = 'init'\nstep = 'step'", &cases);
    assert_says(
        &run,
        1,
        "`first` of `crate::init` and `out` of `crate::step` must refer to one value",
    );
    assert_says(
        &run,
        1,
        "`other` of `crate::init` and `horn` of `crate::step` must not refer to one value",
    );
}

#[test]
fn an_input_is_free_wherever_the_caller_can_write_it() {
    let with = |field: &str, first: &str, start: &str, step: &str| {
        format!(
            "#[derive(Clone, Copy)] pub struct Sensor {{ pub raw: u8 }} pub static mut VARIANT: Sensor = Sensor {{ raw: 0 }};
pub struct Unit {{ {field}, seen: u8 }}
impl Unit {{
    pub fn new() -> Self {{ let own = Sensor {{ raw: 0 }}; Unit {{ own: {first}, seen: 0 }} }}
    pub fn start(&mut self) {{ {start} }}
    pub fn step(&mut self) {{ {step} }}
}}"
        )
    };
    let settings = COMPONENT.replace("'Unit::new'", "['Unit::new', 'Unit::start']")
        + "[[input]]\nname = 'Sensor.raw'\nmax = 9";
    for (code, most) in [
        (with("pub own: [Sensor; 2]", "[own; 2]", "", "self.seen = self.own[1].raw;"), 9),
        (
            with(
                "pub own: Option<Sensor>",
                "None",
                "",
                "self.seen = self.own.map_or(0, |own| own.raw);",
            ),
            9,
        ),
        (with("pub own: Sensor", "own", "self.seen = self.own.raw;", ""), 9),
        (
            with("pub own: Sensor", "own", "let all = &*self; self.seen = (|| all.own)().raw;", ""),
            9,
        ),
        (with("own: Sensor", "own", "self.seen = unsafe { VARIANT.raw };", ""), 9),
        (with("own: Sensor", "own", "", "self.seen = self.own.raw;"), 0),
    ] {
        let [holds, fails] =
            ["<=", "is not"].map(|relation| format!("Then seen {relation} {most}"));
        assert_results(&code, &settings, &[("proven", &holds), ("falsified", &fails)]);
    }
    let peer = unit("peer: &Unit", "self.seen = peer.seen;", "");
    assert_results(&peer, COMPONENT, &[("falsified", "Then self.seen is 0")]);
}

#[test]
fn a_name_means_the_signal_that_it_says_or_none() {
    let code = "pub struct Out { pub level: u8 } pub struct Log { count: u8 } pub struct Wheel { pub speed: u8 }
pub static mut LEFT: Wheel = Wheel { speed: 0 }; pub static mut RIGHT: Wheel = Wheel { speed: 0 };
pub struct Unit { level: u8, pub count: u8, log: Log }
impl Unit {
    pub fn new() -> Self { Unit { level: 0, count: 0, log: Log { count: 0 } } }
    pub fn step(&mut self) -> Out { self.level = unsafe { LEFT.speed ^ RIGHT.speed }; Out { level: self.level.min(10) } }
}";
    let settings = format!("{COMPONENT}inputs = ['Unit.count', 'LEFT', 'RIGHT']");
    assert_results(
        code,
        &settings,
        &[("proven", "Then level <= 10"), ("falsified", "Then self.level <= 10")],
    );
    assert_says(&prove_with(code, &settings, &["Then self.count is 0"]), 2, "called `self.count`");
    assert_says(
        &prove_with(code, &settings, &["Then speed is 0"]),
        2,
        "may mean `step.LEFT.speed` or `step.RIGHT.speed`",
    );
}

#[test]
fn an_input_is_not_taken_for_the_state_and_no_result_of_init_is_dropped() {
    let types = "pub struct Inputs { pub speed: u8 } pub struct Work { pub ticks: u8 }";
    let settings = "[[component]]\ninit = 'init'\nstep = 'step'";
    for functions in [
        "pub fn init(inputs: &mut Inputs, work: &mut Work) {} pub fn step(inputs: \
         &Inputs, work: &mut Work) -> u8 { inputs.speed }",
        "pub fn init(inputs: &mut Inputs) {} pub fn step(inputs: &Inputs) -> u8 { inputs.speed }",
        "pub fn init(work: &mut Work) -> u8 { 0 } pub fn step(work: &mut Work, speed: \
         &u8) -> u8 { *speed }",
    ] {
        assert_results(
            &format!("{types} {functions}"),
            settings,
            &[("falsified", "Then result is 0")],
        );
    }
    for (ty, value) in
        [("(Work, u8)", "(Work { ticks: 4 }, 0)"), ("Box<Work>", "Box::new(Work { ticks: 4 })")]
    {
        let code = format!(
            "{types} pub fn init() -> {ty} {{ {value} }} pub fn step(work: &mut Work) {{}}"
        );
        assert_says(
            &prove_with(&code, settings, &["Then ticks is 0"]),
            2,
            "returns `Work`, which gca would not pass",
        );
    }
    let named = unit("", "", "impl Unit { pub fn name(&mut self) -> &'static [u8; 1] { &[1] } }");
    assert_results(&named, COMPONENT, &[("proven", "Then seen is 0")]);
}
