use super::prelude::*;

pub const RULE: Rule = Rule {
    id: "shadowing",
    title: "No variable hides another.",
    rationale: "A reader, or a later change to the generator, can take the one for the other.",
    mandatory_from: Some(3),
    standards: Standards { railway: "style guide", misra: "Rule 5.3", ..CODING_STANDARD },
    bad: "pub fn half(speed: u8) -> u8 {
    let speed = speed / 2;
    speed
}",
    good: "pub fn half(speed: u8) -> u8 {
    let halved = speed / 2;
    halved
}",
    check,
    ..PLAIN
};

fn check<'a>(node: At<'a>, _: &'a Code<'a>, report: &mut Report<'a>) {
    if node.kind == (Kind::Binding { hides: true }) {
        report.violation(node, format!("this hides an earlier `{}`", node.text));
    }
}
