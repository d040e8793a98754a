use super::prelude::*;

pub const RULE: Rule = Rule {
    id: "statements",
    title: "A function is short.",
    rationale: "A reviewer should see all of it at once. The statements are counted after \
        macros are expanded.",
    mandatory_from: Some(3),
    standards: Standards { railway: "limited size and complexity", power_of_ten: "4", ..CODING_STANDARD },
    limit: Some(50),
    bad:
        "macro_rules! ten { ($step:expr) => { $step; $step; $step; $step; $step; $step; $step; $step; $step; $step; }; }
pub fn shift(word: &mut u64) {
    ten!(*word >>= 1); ten!(*word >>= 1); ten!(*word >>= 1);
    ten!(*word >>= 1); ten!(*word >>= 1); ten!(*word >>= 1);
}",
    good: "pub fn shift(word: &mut u64) {
    *word >>= 60;
}",
    check,
    ..PLAIN
};

fn check<'a>(node: At<'a>, code: &'a Code<'a>, report: &mut Report<'a>) {
    report.measured(node, "statements", code.metrics_of(node).map(|metrics| metrics.statements));
}
