use super::prelude::*;

pub const RULE: Rule = Rule {
    id: "unseen-code",
    title: "gca can see all the code.",
    rationale: "No rule can be decided for a macro that gca cannot expand, or for a function \
        whose types it cannot infer. While there is such code, no other rule is called \
        compliant. This rule cannot be set below the strictest of the others.",
    mandatory_from: Some(0),
    bad: "pub fn report() { other_crate::log!(\"ready\"); }",
    good: "pub fn poll() -> bool { true }",
    check,
    ..PLAIN
};

fn check<'a>(node: At<'a>, _: &'a Code<'a>, report: &mut Report<'a>) {
    if node.kind == Kind::Unsupported && node.text != "a union" {
        report.undecided(node, format!("no rule is decided for {}", node.text));
    }
}
