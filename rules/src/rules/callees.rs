use super::prelude::*;

pub const RULE: Rule = Rule {
    id: "callees",
    title: "A function calls few others.",
    rationale: "It otherwise does several jobs. Functions of the standard library do not count.",
    standards: Standards { railway: "limited size and complexity", ..CODING_STANDARD },
    limit: Some(7),
    bad: "fn a() {} fn b() {} fn c() {} fn d() {} fn e() {} fn f() {} fn g() {} fn h() {}
pub fn step() { a(); b(); c(); d(); e(); f(); g(); h(); }",
    good: "fn a() {} fn b() {}
pub fn step() { a(); b(); }",
    check,
    ..PLAIN
};

fn check<'a>(node: At<'a>, code: &'a Code<'a>, report: &mut Report<'a>) {
    report.measured(node, "callees", code.metrics_of(node).map(|metrics| metrics.callees));
}
