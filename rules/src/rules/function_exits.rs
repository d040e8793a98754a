use super::prelude::*;

pub const RULE: Rule = Rule {
    id: "function-exits",
    title: "A function has few exits.",
    rationale: "Its end counts as one, and so does each early `return` and each `?`. An early \
        exit skips what the end of the function does.",
    standards: Standards {
        railway: "entry and exit strategy",
        misra: "Rule 15.5",
        ..CODING_STANDARD
    },
    limit: Some(1),
    bad: "pub fn limit(speed: u8) -> u8 {
    if speed > 80 { return 80; }
    speed
}",
    good: "pub fn limit(speed: u8) -> u8 {
    if speed > 80 { 80 } else { speed }
}",
    check,
    ..PLAIN
};

fn check<'a>(node: At<'a>, code: &'a Code<'a>, report: &mut Report<'a>) {
    report.measured(node, "exits", code.metrics_of(node).map(|metrics| metrics.returns));
}
