//! Traces worked out from MathWorks' rules for executing a chart.

use crate::{assert_says, chart, model, printed, with_vector};

#[test]
fn a_transition_between_levels_exits_and_enters_in_order() {
    let body = "
        default -> A
        state A
          en: disp('enA')
          du: disp('duA')
          ex: disp('exA')
          state A1
            en: disp('enA1')
            ex: disp('exA1')
            -> B.Right.B2 {disp('condition')} / disp('transition')
        state B
          en: disp('enB')
          ex: disp('exB')
          -> A
          parallel Left
            en: disp('enL')
            ex: disp('exL')
          parallel Right
            ex: disp('exR')
            default -> B1
            state B1
            state B2
              en: disp('enB2')";
    assert_eq!(
        printed(body, 2),
        "enA enA1 duA condition exA1 exA transition enB enL enB2 exR exL exB enA enA1"
    );
}

#[test]
fn backtracking_keeps_condition_actions_and_a_terminal_junction_ends_the_search() {
    let body = "
        default -> A
        state A
          du: disp('during')
          -> j {disp('first')} / disp('never')
          -> end {disp('second')} / disp('never')
          -> A {disp('never')}
        junction j
          -> A [false]";
    assert_eq!(printed(body, 1), "first second during");
}

#[test]
fn an_inner_transition_keeps_its_state_and_history_resumes() {
    let body = "
        default -> P
        state P
          en: disp('enP')
          history
          inner -> history [temporalCount(tick) == 2]
          -> Q [after(3, tick)]
          default -> One
          state One
            en: disp('one')
            -> Two
          state Two
            en: disp('two')
        state Q
          -> P";
    assert_eq!(printed(body, 4), "enP one two two enP two");
}

#[test]
fn an_event_that_exits_the_sender_ends_its_action() {
    let body = "
        local event E
        default -> A
        state A
          du: disp('before'); send(E); disp('never')
          -> B E
        state B
          en: disp('enB')";
    assert_eq!(printed(body, 1), "before enB");
}

#[test]
fn time_counts_whole_periods_from_the_entry() {
    let body = "
        period 0.1
        input u: double
        output late: boolean
        output long: boolean
        state A
          du: late = after(0.3, sec); long = duration(u > 0) >= 0.2;";
    let (_, rows) = with_vector(&chart(body), "u\n1\n0\n1\n1\n1\n0\n");
    assert_eq!(rows[1..], ["1,1,0,0", "2,0,0,0", "3,1,0,0", "4,1,1,0", "5,1,1,1", "6,0,1,0"]);
    assert_says(
        &model(&chart(" state A\n  -> A [after(1, sec)]"), &["run", "--steps", "1"]),
        2,
        "period is not known",
    );
}

#[test]
fn events_cross_the_border_as_signals() {
    let body = "
        input event Up: rising
        input event Down: falling
        output event Tock: either
        output count: uint8
        state A
          on Up: count++;
          on Down: send(Tock)";
    // The first edge only wakes the chart.
    let (_, rows) = with_vector(&chart(body), "Up,Down\n1,0\n0,0\n1,1\n0,1\n1,0\n1,0\n");
    assert_eq!(
        rows,
        [
            "step,Up,Down,Tock,count",
            "1,1,0,0,0",
            "2,0,0,0,0",
            "3,1,1,0,0",
            "4,0,1,0,0",
            "5,1,0,1,1",
            "6,1,0,1,1"
        ]
    );
}

#[test]
fn each_language_rounds_and_overflows_in_its_own_way() {
    let body = |settings: &str| {
        let action = "u = u + 100; i = i / 2; n = 2.7; fprintf(\"%d %d %d\", u, i, n);";
        format!(
            " {settings}\n local u: uint8 = 200\n local i: int16 = -7\n local n: int8\n \
             state A\n  en: {action}"
        )
    };
    assert_eq!(printed(&body("language MATLAB"), 0), "255 -4 3");
    assert_eq!(printed(&body("language C"), 0), "255 -3 2");
    let wrapping = model(&chart(&body("language C\n saturate off")), &["run", "--steps", "0"]);
    assert_eq!(wrapping.stdout, "44 -3 2");
    assert_says(&wrapping, 0, "test.chart:8:7: `u` overflows and wraps round");
}

#[test]
fn decimal_fractions_come_out_as_they_do_in_matlab() {
    assert_eq!(
        printed(
            " period 0.1\n state A\n  du: disp(temporalCount(sec) > 0.3)\n  en: \
             disp(mod(0.3, 0.1) + rem(2, inf))",
            4
        ),
        "2 false false false true"
    );
}

#[test]
fn an_output_with_no_type_loses_nothing() {
    let body = "\n input v: double\n output o\n state A\n  en: o = int8(0);\n  du: o = v;";
    assert_eq!(with_vector(&chart(&format!(" language C{body}")), "v\n0\n2.7\n").1[2], "2,2.7,2.7");
    assert_says(
        &model(&chart(body), &["run", "--steps", "1"]),
        2,
        "not always given the same type",
    );
}

#[test]
fn printing_follows_sprintf() {
    let action = r#"fprintf('%5.2f|%-3d|%03d|%e|%g|%s|%x%%\n', pi, 7, -5, 1234.5, 0.00001, "ab", 255); fprintf("%d,", [1 2; 3 4])"#;
    let run = model(&chart(&format!(" state A\n  en: {action}")), &["run", "--steps", "0"]);
    assert_eq!(run.stdout, " 3.14|7  |-05|1.234500e+03|1e-05|ab|ff%\n1,3,2,4,");
}

#[test]
fn functions_recurse_with_data_of_their_own() {
    let body = "
        function y = factorial(n)
          default -> j
          junction j
            -> end [n <= 1] {y = 1;}
            -> end {rest = factorial(n - 1); y = n * rest;}
        matlab function [low, high] = bounds(v)
          low = v(1); high = v(1);
          for i = 2:numel(v)
            if v(i) < low, low = v(i); elseif v(i) > high, high = v(i); end
          end
        local a
        local b
        state A
          en: [a, b] = bounds([3 -1 8]); disp(factorial(5)); disp(a); disp(b)";
    assert_eq!(printed(body, 0), "120 -1 8");
}

#[test]
fn buses_arrays_and_enums_are_read_and_recorded() {
    let text = "enum Aspect: Stop, Go = 3\nbus Signal\n aspect: Aspect\n speeds: uint8[2]\n"
        .to_owned()
        + &chart(
            " execute-at-initialization on\n input ahead: Signal\n output seen: Signal\n \
             state A\n  du: seen = ahead; seen.speeds(2) = sum(ahead.speeds);",
        );
    let (_, rows) = with_vector(
        &text,
        "Ahead.Aspect;ahead.speeds(2);ahead.speeds(1)\r\nGo;200;100\r\n0;2;1\r\n",
    );
    assert_eq!(rows[1..], ["1,Go,100,200,Go,100,255", "2,Stop,1,2,Stop,1,3"]);
    let (again, same) = with_vector(&text, &rows.join("\n"));
    assert_eq!((same, again.stderr.contains("warning")), (rows, false));
}

#[test]
fn wired_charts_run_in_order() {
    let text = "
system Loop
  input u: int32
  use Add as first
    v = second.y
  use Add as second
    u = first.y
    v = 100
  output y = second.y
chart Add
  input u: int32
  input v: int32
  output y: int32
  state A
    en, du: y = u + v;";
    assert_eq!(with_vector(text, "u\n1\n2\n").1[1..], ["1,1,101", "2,2,203"]);
}

#[test]
fn what_cannot_go_on_stops_with_its_place() {
    for (body, message) in [
        (
            " local event E\n state A\n  du: send(E)",
            "step 1: test.chart:4:7: this recursion does not end",
        ),
        (
            " function f\n  default -> end {f();}\n state A\n  en: f();",
            "test.chart:3:19: this recursion does not end",
        ),
        (" default -> j\n junction j\n  -> j", "test.chart:4:7: this loop does not end"),
        (
            " matlab function f\n  while true, end\n state A\n  en: f();",
            "test.chart:3:9: this loop does not end",
        ),
        (" local a: double[2]\n state A\n  en: a(3) = 1;", "the subscript 3 is not one of 1 to 2"),
        (" language C\n local n: int8\n state A\n  en: n = 1 / n;", "this divides by zero"),
        (" default -> A [false]\n state A\n state B", "none is active"),
    ] {
        assert_says(&model(&chart(body), &["run", "--steps", "2"]), 1, message);
    }
}

#[test]
fn random_numbers_are_matlabs() {
    assert_eq!(
        printed(" state A\n  en: fprintf('%.4f ', rand, rand, rand)", 0),
        "0.8147 0.9058 0.1270"
    );
}

fn last_outputs(body: &str, vector: &str) -> Vec<String> {
    let (_, rows) = crate::with_vector(&crate::chart(body), vector);
    rows[1..].iter().map(|row| row.rsplit(',').next().unwrap().to_owned()).collect()
}

#[test]
fn an_edge_through_zero_is_one_edge() {
    let body = " execute-at-initialization on\n input event E: either\n output n: double\n state A\n  du: n = n + 1;";
    let counts = last_outputs(body, "E\n-1\n0\n1\n0\n-1\n0\n0\n1\n0\n1\n");
    assert_eq!(counts, ["0", "1", "1", "2", "2", "3", "3", "4", "5", "6"]);
}

#[test]
fn a_temporal_operator_waits_for_its_event_only_as_a_trigger() {
    for (label, fires) in [("GO[after(1, CLK)]", "1"), ("after(1, CLK)[go]", "0")] {
        let body = format!(
            " execute-at-initialization on\n input event CLK: call\n input event GO: call\n input go: boolean\n \
             output moved: double\n default -> A\n state A\n  -> B {label}\n state B\n  en: moved = 1;"
        );
        assert_eq!(last_outputs(&body, "CLK,GO,go\n1,0,0\n0,1,1\n"), ["0", fires], "{label}");
    }
}

#[test]
fn a_minus_binds_tighter_than_a_power_only_in_c() {
    for (language, result) in [("C", "9"), ("MATLAB", "-9")] {
        let body = format!(
            " language {language}\n input a: double\n output y: double\n state A\n  en: y = -a ^ 2;"
        );
        assert_eq!(last_outputs(&body, "a\n3\n"), [result]);
    }
}

#[test]
fn an_input_with_no_type_takes_that_of_its_wire() {
    let text = "chart Sum\n input u\n output y\n state A\n  en: y = u + 200;\n\
        system Whole\n input u: uint8\n use Sum\n output y = Sum.y\n";
    assert_eq!(crate::with_vector(text, "u\n100\n").1[1], "1,100,255");
}
