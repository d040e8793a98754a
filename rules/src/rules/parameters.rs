use super::prelude::*;

pub const RULE: Rule = Rule {
    id: "parameters",
    title: "A function has few parameters.",
    rationale: "Many arguments of one type are easily swapped. `self` counts as one.",
    standards: Standards { railway: "limited parameters", ..CODING_STANDARD },
    limit: Some(5),
    bad: "pub fn vote(a: bool, b: bool, c: bool, d: bool, e: bool, f: bool) -> bool {
    a & b & c & d & e & f
}",
    good: "pub fn vote(channels: [bool; 6]) -> bool {
    channels == [true; 6]
}",
    check,
    ..PLAIN
};

fn check<'a>(node: At<'a>, code: &'a Code<'a>, report: &mut Report<'a>) {
    report.measured(node, "parameters", code.metrics_of(node).map(|metrics| metrics.parameters));
}
