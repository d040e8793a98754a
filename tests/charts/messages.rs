//! Traces worked out from MathWorks' rules for the lifetime of a message.

use crate::support::{analyze, project};
use crate::{assert_passes_the_gate, assert_says, chart, model, printed, with_vector};

#[test]
fn a_message_leaves_its_queue_when_it_is_tested_and_lasts_for_that_step() {
    let body = "
        local message M: double
        default -> A
        state A
          en: M.data = 3; send(M); M.data = 5; send(M); M.data = 7; send(M);
          du: disp(length(M))
          -> B M [M.data == 7]
          -> B M [M.data == 5] {disp('five')}
        state B
          en: disp(M.data); discard(M); disp(isvalid(M)); disp(receive(M)); disp(M.data)
          du: disp(isvalid(M))";
    assert_eq!(printed(body, 3), "2 five 5 false true 7 false");
}

const RELAY: &str = "
 queue-length 2
 input message Order: uint8
 input is_ready: boolean
 output message Reply: uint8
 default -> Idle
 state Idle
  -> Busy [is_ready && receive(Order)] {Reply.data = Order.data; send(Reply); Reply.data = 0;}
 state Busy
  -> Idle";

#[test]
fn a_vector_carries_messages_in_and_out() {
    let vector = "Order,Order_is_sent,is_ready\n4,1,0\n6,1,0\n9,0,1\n9,0,1\n9,0,1\n";
    let (run, rows) = with_vector(&chart(RELAY), vector);
    assert_eq!(run.status, 0, "{}", run.stderr);
    let replies: Vec<&str> = rows.iter().map(|row| row.splitn(5, ',').last().unwrap()).collect();
    assert_eq!(replies, ["Reply,Reply_is_sent", "0,0", "0,0", "4,1", "4,0", "6,1"]);
}

#[test]
fn an_overflow_stops_the_run_and_is_an_alarm_in_the_code() {
    let vector = "Order,Order_is_sent,is_ready\n1,1,0\n2,1,0\n3,1,0\n";
    assert_says(&with_vector(&chart(RELAY), vector).0, 1, "the queue of `Order` overflows");
    let alarms = |guard: &str| {
        let body = format!(
            " queue-length 2\n local message M: uint8\n input p: boolean\n state A\n  \
             -> A [p && {guard}] {{send(M);}}\n  -> A M"
        );
        analyze(project(&[("lib.rs", &model(&chart(&body), &["translate"]).stdout)]).path())
            .alarms()
    };
    assert_eq!(alarms("true").len(), 1);
    assert_eq!(alarms("false"), [""; 0]);
}

#[test]
fn a_wrong_use_is_refused_with_its_place() {
    for (action, status, message) in [
        ("send(In);", 2, ":7:7: `In` is an input, so it cannot be sent"),
        ("x = length(Out);", 2, "`Out` is an output, so it has no queue here"),
        ("x = In;", 2, "a message is a trigger, or stands before `.data`"),
        ("forward(In, Out);", 2, "does not support `forward` of a message"),
        ("x = In.data;", 1, "`In.data` is read while no message is valid"),
        ("x = Kept.data;", 1, "`Kept.data` is read while no message is valid"),
        ("send(Out); send(Out);", 1, "sending the output `Out` twice in one step"),
    ] {
        let body = format!(
            " input message In: double\n output message Out: double\n local x: double\n local message Kept: double\n state A\n  en: {action}"
        );
        assert_says(&model(&chart(&body), &["run", "--steps", "1"]), status, message);
    }
}

#[test]
fn local_messages_pass_the_gate_with_generated_tests() {
    assert_passes_the_gate(
        "
 input level: uint8
 output seen: uint8
 local message M: uint8
 default -> Sending
 state Sending
  -> Receiving [level > 3] {M.data = level; send(M);}
 state Receiving
  -> Sending [receive(M) && M.data > 9] {seen = M.data;}
  -> Sending [level == 0]",
    );
}
