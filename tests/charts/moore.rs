//! A Moore chart computes its outputs, and only then tries its transitions.

use crate::{assert_passes_the_gate, assert_says, chart, model, with_vector};

const LAMP: &str = "
 machine Moore
 input is_pressed: boolean
 output level: uint8
 default -> Off
 state Off
  level = 1;
  -> On [is_pressed]
 state On
  level = 2;
  -> Off [!is_pressed]
  default -> Dim
  state Dim
   -> Bright
  state Bright
   level = level + 5;";

#[test]
fn an_input_shows_in_the_outputs_a_step_later() {
    let (_, rows) = with_vector(&chart(LAMP), "is_pressed\n1\n1\n0\n0\n");
    let levels: Vec<&str> = rows[1..].iter().map(|row| row.rsplit(',').next().unwrap()).collect();
    assert_eq!(levels, ["1", "2", "7", "1"]);
    assert_passes_the_gate(LAMP);
}

#[test]
fn what_a_moore_chart_cannot_have_is_refused() {
    for (old, new, message) in [
        ("level = 1;", "en: level = 1;", ":7:3: in a Moore chart, a state's action has no keyword"),
        ("-> Bright", "-> Bright {level = 0;}", "whose transitions may set an output"),
    ] {
        assert_says(&model(&chart(&LAMP.replace(old, new)), &["run"]), 2, message);
    }
}
