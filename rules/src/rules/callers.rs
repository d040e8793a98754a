use super::prelude::*;

pub const RULE: Rule = Rule {
    id: "callers",
    title: "A function has few callers.",
    rationale: "A change to it must be checked against each of them.",
    standards: Standards { railway: "limited size and complexity", ..CODING_STANDARD },
    limit: Some(5),
    bad: "fn reset() {}
pub fn a() { reset() } pub fn b() { reset() } pub fn c() { reset() }
pub fn d() { reset() } pub fn e() { reset() } pub fn f() { reset() }",
    good: "fn reset() {}
pub fn a() { reset() }",
    check,
    ..PLAIN
};

fn check<'a>(node: At<'a>, code: &'a Code<'a>, report: &mut Report<'a>) {
    report.measured(node, "callers", code.metrics_of(node).map(|metrics| metrics.callers));
}
