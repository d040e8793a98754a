use super::prelude::*;

pub const RULE: Rule = Rule {
    id: "invariant-condition",
    title: "No condition is proven to have only one outcome.",
    rationale: "Such a test protects nothing, and its other branch cannot be covered. `while \
        true` is allowed, and so is the test before a defensive panic.",
    standards: Standards { misra: "Rule 14.3", ..CODING_STANDARD },
    misses: Some(
        "A condition that the analysis cannot decide may still be invariant. Coverage shows that.",
    ),
    bad: "pub fn scale(raw: u8) -> u8 {
    if raw / 2 < 200 { raw / 2 } else { 0 }
}",
    good: "pub fn scale(raw: u8) -> u8 {
    if raw < 200 { raw / 2 } else { 0 }
}",
    check,
    ..PLAIN
};

fn check<'a>(node: At<'a>, code: &'a Code<'a>, report: &mut Report<'a>) {
    if !is_condition(node) {
        return;
    }
    let decision = node.other(node.parent);
    let outcomes = [true, false].map(|holds| code.may_pass(Landmark::Outcome(node.index, holds)));
    let [Some(may_hold), Some(may_fail)] = outcomes else { return };
    let untaken =
        decision.parts().nth(if may_hold { 2 } else { 1 }).filter(|_| decision.kind == Kind::If);
    let guards_panic = untaken.is_some_and(|branch| {
        super::dead_code::is_defensive(branch)
            && branch.all().any(|part| matches!(part.kind, Kind::Panic { .. }))
    });
    let is_endless = node.text == "true" && decision.other(decision.parent).kind == Kind::Loop;
    if may_hold != may_fail && !guards_panic && !is_endless {
        report.violation(node, format!("this is always {may_hold}"));
    }
}
