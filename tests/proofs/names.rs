//! A name in a requirement reads the signal that it spells, or is refused.

use crate::support::assert_says;
use crate::{COMPONENT, assert_results, prove_with};

const CODE: &str = "
pub struct Bus { pub raw: [u8; 2] }
pub struct Out { pub pair: (u8, u8), pub copy: u8, pub list: [u8; 2] }
pub struct Unit { pub held: [u8; 2] }
impl Unit {
    pub fn new() -> Unit { Unit { held: [0; 2] } }
    pub fn step(&mut self, bus: &Bus, raw_1: u8, held_1: u8) -> Out {
        self.held[0] = !held_1;
        Out { pair: (raw_1, 0), copy: raw_1, list: [bus.raw[0], 0] }
    }
}";

#[test]
fn each_spelling_reads_the_same_element() {
    assert_results(
        CODE,
        COMPONENT,
        &[
            ("proven", "Then list[0] == bus.raw(1) && list(2) == 0 && list[0x1] == 0"),
            ("proven", "Then pair.0 == raw_1 && pair.1 == 0"),
            ("falsified", "Then self.held(1) == held_1"),
        ],
    );
}

#[test]
fn a_name_that_could_read_another_signal_is_refused() {
    for (scenario, message) in [
        ("Then copy == raw(1)", "may mean"),
        ("Then copy == raw[0]", "may mean"),
        ("Then held[0] == held_1", "may mean the input"),
        ("Then pair[0] == 0", "there is no input, output or field"),
        ("Then pair(1) == 0", "there is no input, output or field"),
        ("Then copy[0x2] == raw_1", "there is no input, output or field"),
    ] {
        assert_says(&prove_with(CODE, COMPONENT, &[scenario]), 2, message);
    }
}
