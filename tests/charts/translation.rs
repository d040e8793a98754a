//! What the random charts leave out: names, refusals, systems, and the file that is written.

use crate::support::{analyze, compile_and_run, gca, project};
use crate::{assert_says, chart, model};

#[test]
fn any_names_compile_and_a_backward_wire_is_delayed() {
    let text = "
enum Option: None, Some
system Inputs
  input type: uint8
  use \"match\" as self
    loop = second.fn
  use \"match\" as second
    type = self.fn
    loop = 1
  output Self = second.fn
chart \"match\"
  input type: uint8
  input loop: uint8
  output fn: uint8
  local inputs: Option
  constant step: uint8 = 2
  function round = new(STEP)
    default -> end {round = STEP + step;}
  default -> self
  state self
    en, du: fn = new(type) + loop; disp('*/ // text');
  state Self";
    let run = model(text, &["translate"]);
    assert_says(&run, 0, "// During 'self': '<S1>:");
    let main = "extern crate std; fn main() { let mut system = Inputs_2::new();
        for _ in 0..2 { std::print!(\"{} \", system.step(&Inputs { r#type: 10 }).Self_); } }";
    assert_eq!(compile_and_run(&(run.stdout + main)), "15 30 ");
}

#[test]
fn an_overflow_in_the_chart_is_an_alarm_in_the_code() {
    let alarms = |saturate: &str| {
        let body =
            format!(" language C\n saturate {saturate}\n output n: uint8\n state A\n  du: n++;");
        analyze(project(&[("lib.rs", &model(&chart(&body), &["translate"]).stdout)]).path())
            .alarms()
            .len()
    };
    assert_eq!((alarms("off"), alarms("on")), (1, 0));
}

#[test]
fn what_the_simulator_warns_of_is_not_hidden_from_the_analysis() {
    for action in ["o = n << 24;", "disp(uint8(n * 2));"] {
        let text = chart(&format!(
            " language C\n saturate off\n input n: uint8\n output o: int32\n state A\n  \
             en: {action}"
        ));
        assert_says(&crate::with_vector(&text, "n\n200\n").0, 0, "overflows and wraps round");
        let files = [
            ("lib.rs", &model(&text, &["translate"]).stdout[..]),
            ("gca.toml", "[analysis]\nchecks = [\"cast\"]"),
        ];
        assert_eq!(analyze(project(&files).path()).alarms().len(), 1, "{action}");
    }
}

#[test]
fn what_has_no_translation_is_refused_with_its_place() {
    for (body, message) in [
        (" local event E\n state A\n  du: send(E)", "may run or leave the state that sends it"),
        (" local x: double\n state A\n  en: x = sqrt(x);", ":4:11: gca cannot translate `sqrt(x)`"),
        (
            " input p: boolean\n default -> A [p]\n state A\n state B",
            ":1:1: gca cannot translate a state that may have no active substate",
        ),
        (
            " local n: double\n default -> j\n junction j\n  -> j [n < 3] {n++;}\n  -> end [n > 1]",
            "gca cannot translate a loop that backtracks",
        ),
    ] {
        assert_says(&model(&chart(body), &["translate"]), 2, message);
    }
}

#[test]
fn events_durations_and_helpers_pass_the_gate_with_generated_tests() {
    let body = "
 period 100 ms
 input event Clock: either
 input event Reset: rising
 input level: double
 input hot: boolean
 output count: uint8
 output rounded: double
 output event Done: either
 local event Ping
 parallel Sender
  default -> Cool
  state Cool
   -> Warm Clock [duration(hot) >= 0.2] {send(Ping, Listener);}
  state Warm
   en: rounded = floor(level) + ceil(level) + mod(level, 2.5) + sign(level);
   -> Cool Reset
 parallel Listener
  default -> Idle
  state Idle
   -> Busy after(2, Ping) {count = count + 1;}
  state Busy
   -> Idle after(2, tick) {send(Done);}";
    crate::assert_passes_the_gate(body);
}

#[test]
fn only_a_translation_is_overwritten() {
    let folder = project(&[("test.chart", &chart(" state A")), ("mine.rs", "fn main() {}")]);
    let write =
        |file: &str| gca(folder.path(), &["model", "translate", "test.chart", "--out", file]);
    assert_eq!((write("out/lib.rs").status, write("out/lib.rs").status), (0, 0));
    assert_says(&write("mine.rs"), 2, "is no translation by gca");
    assert_eq!(std::fs::read_to_string(folder.path().join("mine.rs")).unwrap(), "fn main() {}");
}

#[test]
fn the_way_that_a_chart_is_woken_or_written_makes_no_finding() {
    let states = "
 output level: uint8
 default -> Off
 state Off
  entry: level = 0;
  -> On [is_on]
 state On
  entry: level = 1;
  -> Off [[is_on && ~Level]]";
    // The last two signals differ only in case.
    let inputs = "\n input is_on: boolean\n input Level: boolean";
    for waking in [
        "",
        "\n input event Clock: call",
        "\n execute-at-initialization on\n input event Clock: rising",
    ] {
        crate::assert_passes_the_gate(&format!("{waking}{inputs}{states}"));
    }
}

#[test]
fn dead_logic_needs_no_code() {
    let body = "
 input is_on: boolean
 output level: uint8
 default -> Off
 state Off
  -> On
  -> On [is_on]
 state On
  entry: level = 1;";
    let folder = project(&[("test.chart", &chart(body))]);
    for line in ["init .", "model translate . --out lib.rs", "testgen ."] {
        assert_says(&gca(folder.path(), &line.split(' ').collect::<Vec<_>>()), 0, "");
    }
    let run = gca(folder.path(), &["gate", "."]);
    assert_says(&run, 1, "it is dead logic");
    assert_eq!(run.stdout.matches("open[").count(), run.stdout.matches("open[model-gap]").count());
}

#[test]
fn random_runs_reach_the_end_of_a_timer_in_floats() {
    let body = "
 input speed: double
 output level: uint8
 local waited: double
 default -> Waiting
 state Waiting
  during: waited = waited + 0.01;
  -> Done [waited > 1.2 && speed == 40]
 state Done
  entry: level = 1;";
    let folder = project(&[("test.chart", &chart(body))]);
    for line in ["init .", "model translate . --out lib.rs", "testgen . --conflicts 5000"] {
        assert_says(&gca(folder.path(), &line.split(' ').collect::<Vec<_>>()), 0, "");
    }
}
