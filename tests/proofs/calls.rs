//! What a proof takes for the start of a component, for the calls between its steps, and for its loops.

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
        let code = unit(&format!("out: &mut {ty}"), &format!("self.seen = out{way}.limit + 1;"), &more);
        let [holds, fails] = ["is", "is not"].map(|own| format!("When key is 777; Then seen {own} {}", first + 1));
        assert_results(&code, COMPONENT, &[("proven", &holds), ("falsified", &fails)]);
    }
    let code = unit("out: &mut (core::num::NonZeroU8,)", "", "");
    assert_says(&prove_with(&code, COMPONENT, &["Then seen is 0"]), 2, "a vector cannot supply `step.out`");
}

#[test]
fn a_call_between_steps_may_be_given_the_component_or_another_of_its_type() {
    let with = |more: &str| {
        unit("out: &mut Out", "self.seen |= out.0;", &format!("pub struct Out(pub u8); impl Unit {{ {more} }}"))
    };
    for more in [
        "pub fn other(&mut self, saved: &Unit) { self.seen = saved.seen }",
        "pub fn other(&mut self, copy: &mut Unit) { copy.seen = self.seen }",
        "pub fn other(&mut self, out: &mut Out) { out.0 = 1 }",
    ] {
        assert_says(&prove_with(&with(more), COMPONENT, &["Then seen is 0"]), 2, "`crate::Unit::other` may change");
    }
    let harmless = with("pub fn other(&mut self, saved: &Unit) -> bool { self.seen == saved.seen }");
    assert_results(&harmless, COMPONENT, &[("proven", "Then seen is 0")]);

    let table = "static mut N: u8 = 0; fn tick() { unsafe { N = 1 } } pub static HANDLERS: [fn(); 1] = [tick];";
    let run = prove_with(&unit("", "self.seen = unsafe { N };", table), COMPONENT, &["Then seen is 0"]);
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
