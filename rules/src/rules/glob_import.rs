use super::prelude::*;

pub const RULE: Rule = Rule {
    id: "glob-import",
    title: "Imports name what they import.",
    rationale: "With `*`, a name that is added elsewhere can change what this code means.",
    standards: Standards { railway: "style guide", ..CODING_STANDARD },
    bad: "use core::cmp::*;
pub fn lower(speed: u8) -> u8 {
    min(speed, 80)
}",
    good: "use core::cmp::min;
pub fn lower(speed: u8) -> u8 {
    min(speed, 80)
}",
    check,
    ..PLAIN
};

fn check<'a>(node: At<'a>, _: &'a Code<'a>, report: &mut Report<'a>) {
    if node.kind == Kind::Mark(Mark::GlobImport) {
        report.violation(node, format!("this imports all of `{}`", node.text));
    }
}
