//! Random charts, with every kind of state, transition and function that the translator takes.

use crate::expressions::Writer;

const INTERFACE: &str = "enum Mode: Idle, Run = 4, Fail
bus Packet
  speed: uint16
  raw: uint8[3]
chart Random
  period 100 ms
  constant LIMIT: uint8 = 200
  input a: uint8
  input b: int16
  input c: int32
  input w: uint32
  input p: boolean
  input q: boolean
  input r: double
  input s: single
  input mode: Mode
  input packet: Packet
  output log: int32
  output x: uint8 = 3
  output y: int16
  output z: int32
  output u: uint32
  output f: double
  output g: single
  output t: boolean
  output m: Mode = Mode.Fail
  output row: int8[3] = [1 -2 3]
  output event toggled: either
  output event called: call
  queue-length 3
  local message M: int16
  local grid: double[2, 3] = [1 2 3; 4 5 6]
  matlab function [low, high] = split(whole)
    input whole: int32
    low = uint8(0); high = int16(whole / 7);
    for i = 3:-1:1
      if packet.raw(i) > 200, break; elseif packet.raw(i) == 0, continue; end
      low = low + packet.raw(i);
    end
    while high > 100, high = high / 3; end
    switch mode
      case Mode.Run
        return
      case {Mode.Fail}
        high = -high;
      otherwise
        low = low - 1;
    end
";

const WITH_MESSAGES: [&str; 5] = [
    " [length(M) < 3] {M.data = b; send(M);}",
    " [length(M) < 2 && p] {M.data = y; send(M); M.data = b; send(M);}",
    " [receive(M) && M.data > 0] {y = M.data;}",
    " [receive(M) && q] {discard(M); t = receive(M) && M.data > 0;}",
    " [isvalid(M)] {f = length(M);}",
];

struct State {
    path: String,
    is_parallel: bool,
    substates: Vec<State>,
}

fn tree(writer: &mut Writer, path: String, depth: u32, may_be_parallel: bool) -> State {
    let count = if depth == 0 {
        writer.random.usize(2..4)
    } else if depth < 3 && writer.random.bool() {
        writer.random.usize(1..4)
    } else {
        0
    };
    let is_parallel = may_be_parallel && writer.one_in(3);
    let substate = |_| {
        let inner_path =
            format!("{path}{}S{}", if depth == 0 { "" } else { "." }, writer.states.len());
        writer.states.push(inner_path.clone());
        tree(writer, inner_path, depth + 1, !is_parallel)
    };
    State { substates: (0..count).map(substate).collect(), path, is_parallel }
}

fn indented(lines: Vec<String>) -> impl Iterator<Item = String> {
    lines.into_iter().map(|line| format!("  {line}"))
}

fn label(writer: &mut Writer, is_guarded: bool, has_transition_action: bool) -> String {
    let guard = if is_guarded { format!(" [{}]", writer.condition(2)) } else { String::new() };
    if writer.is_moore {
        return guard;
    }
    let action =
        if writer.random.bool() { format!(" {{{}}}", writer.action()) } else { String::new() };
    guard
        + &action
        + &if has_transition_action && writer.random.bool() {
            format!(" / {}", writer.action())
        } else {
            String::new()
        }
}

/// Junctions that lead to later ones or to the targets, and often have to backtrack.
fn junctions(writer: &mut Writer, name: &str, targets: &[String]) -> Vec<String> {
    let count = writer.random.usize(1..4);
    let mut lines = Vec::new();
    for index in 0..count {
        lines.push(format!("junction {name}{index}"));
        for _ in 0..writer.random.usize(1..4) {
            let target = if index + 1 < count && writer.random.bool() {
                format!("{name}{}", writer.random.usize(index + 1..count))
            } else {
                writer.pick(targets)
            };
            let is_guarded = !writer.one_in(4);
            lines.push(format!("  -> {target}{}", label(writer, is_guarded, true)));
        }
    }
    lines
}

fn contents(writer: &mut Writer, state: &State) -> Vec<String> {
    let below: Vec<String> = writer
        .states
        .iter()
        .filter(|path| state.path.is_empty() || path.starts_with(&format!("{}.", state.path)))
        .cloned()
        .collect();
    let mut lines = Vec::new();
    let name = state.path.rsplit('.').next().unwrap();
    if !state.is_parallel && !below.is_empty() {
        for is_guarded in [true, false].into_iter().skip(writer.random.usize(..2)) {
            lines.push(format!(
                "default -> {}{}",
                writer.pick(&below),
                label(writer, is_guarded, true)
            ));
        }
        lines.extend(writer.one_in(3).then(|| "history".to_owned()));
    }
    if !state.path.is_empty() && writer.one_in(3) {
        let inside = [
            below,
            vec![state.path.clone(), "end".to_owned()],
            Vec::from_iter(lines.contains(&"history".to_owned()).then(|| "history".to_owned())),
        ]
        .concat();
        lines.push(format!(
            "inner -> {}{}",
            if writer.random.bool() { format!("in{name}_0") } else { writer.pick(&inside) },
            label(writer, true, true)
        ));
        lines.extend(junctions(writer, &format!("in{name}_"), &inside));
    }
    let mut targets: Vec<String> = state.substates.iter().map(|state| state.path.clone()).collect();
    targets.extend([writer.pick(&writer.states.clone()), "end".to_owned()]);
    if !state.is_parallel && !state.substates.is_empty() {
        lines.extend(junctions(writer, &format!("j{name}_"), &targets));
        targets.push(format!("j{name}_0"));
    }
    for substate in &state.substates {
        lines.push(format!(
            "{} {}",
            if state.is_parallel { "parallel" } else { "state" },
            substate.path.rsplit('.').next().unwrap()
        ));
        lines.extend(writer.is_moore.then(|| format!("  {}", writer.action())));
        let kinds = ["en", "du", "ex", "en, du", "on after(2, tick)", "on M"];
        for kind in if writer.is_moore { &[][..] } else { &kinds } {
            lines.extend(
                (kind.len() == 2 && !writer.one_in(4) || writer.one_in(8))
                    .then(|| format!("  {kind}: {}", writer.action())),
            );
        }
        for _ in 0..if state.is_parallel { 0 } else { writer.random.usize(1..4) } {
            let target = if writer.one_in(4) {
                writer.pick(&writer.states.clone())
            } else {
                writer.pick(&targets)
            };
            let triggers = [" E", " F", " E || G", " after(2, F)", " every(2, E)", "", "", ""];
            lines.push(format!(
                "  -> {target}{}{}{}",
                if writer.one_in(12) { " within chart" } else { "" },
                if writer.has_events { writer.pick(&triggers) } else { "" },
                match writer.random.usize(..12) {
                    0 | 1 if !writer.is_moore => writer.pick(&WITH_MESSAGES).to_owned(),
                    2 => writer
                        .pick(&[" [duration(p) > 0.15]", " [duration(x > 3 || q) >= 0.3]"])
                        .to_owned(),
                    _ => label(writer, true, true),
                }
            ));
        }
        lines.extend(indented(contents(writer, substate)));
    }
    lines
}

/// Two loops, one in the other, around a flow that may leave both.
fn function(writer: &mut Writer, name: &str) -> Vec<String> {
    let mut lines: Vec<String> = [
        "input v: int16",
        "output k: int16",
        "temporary i: uint8",
        "temporary n: uint8",
        "default -> outer {k = v;}",
        "junction outer",
    ]
    .map(String::from)
    .into();
    lines.extend(
        [
            "  -> done [i >= 2]",
            "  -> nested {i++; n = 0;}",
            "junction nested",
            "  -> body [n < i] {n++;}",
            "  -> outer",
            "junction body",
            "  -> j0",
            "  -> nested",
        ]
        .map(String::from),
    );
    lines.extend(junctions(
        writer,
        "j",
        &["nested", "nested", "outer", "done", "end"].map(String::from),
    ));
    lines.extend([
        "junction done".to_owned(),
        format!("  -> end {{k = k + {};}}", writer.number(1, 1)),
    ]);
    std::iter::once(format!("function k = {name}(v)")).chain(indented(lines)).collect()
}

pub fn chart(seed: u64) -> String {
    let mut writer = Writer::new(seed);
    let mut lines = vec![format!(
        "language {}",
        if writer.is_matlab { "MATLAB" } else { "C with bit operations" }
    )];
    for (setting, odds) in
        [("saturate", 2), ("execute-at-initialization", 3), ("initialize-outputs", 12)]
    {
        lines.push(format!("{setting} {}", if writer.one_in(odds) { "on" } else { "off" }));
    }
    let edge = writer.pick(&["rising", "falling"]);
    for (name, trigger, ty) in
        [("E", edge, "double"), ("F", "either", "double"), ("G", "call", "boolean")]
    {
        lines.push(match writer.has_events {
            true => format!("input event {name}: {trigger}"),
            false => format!("input {name}: {ty}"),
        });
    }
    lines.extend(writer.is_moore.then(|| "machine Moore".to_owned()));
    for name in if writer.is_moore { &[][..] } else { &["first", "second"] } {
        lines.extend(function(&mut writer, name));
        writer.functions.push(name.to_string());
    }
    let top = tree(&mut writer, String::new(), 0, true);
    lines.extend(contents(&mut writer, &top));
    INTERFACE.to_owned() + &indented(lines).collect::<Vec<_>>().join("\n")
}
