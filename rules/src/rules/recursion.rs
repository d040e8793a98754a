use super::prelude::*;

pub const RULE: Rule = Rule {
    id: "recursion",
    title: "No function calls itself, directly or through others.",
    rationale: "The depth of the stack then has no static bound. Calls are followed as they are \
        resolved, through traits, closures, operators and `Drop`. A cycle through a \
        pointer, a `dyn` or code without source is undecided. Code without source is \
        taken to call back only what it is given.",
    mandatory_from: Some(3),
    standards: Standards {
        railway: "limited recursion",
        rust: "gui_ot2Zt3dd6of1",
        misra: "Rule 17.2",
        power_of_ten: "1",
    },
    bad: "pub fn bits(word: u32) -> u32 {
    if word == 0 { 0 } else { (word & 1) ^ bits(word >> 1) }
}",
    good: "pub fn bits(word: u32) -> u32 {
    word.count_ones() & 1
}",
    check,
    ..PLAIN
};

fn check<'a>(node: At<'a>, code: &'a Code<'a>, report: &mut Report<'a>) {
    if node.kind == Kind::Mark(Mark::RecursiveType) {
        return report.violation(node, format!("dropping a `{}` drops another", node.text));
    }
    if code.calls.cycles.is_empty() {
        return;
    }
    match code.calls.cycles.get(&node.index) {
        Some(crate::calls::Certainty::Certain) => {
            report.violation(node, format!("this leads into a recursion from `{}`", node.owner))
        }
        Some(_) => {
            report.undecided(node, format!("this may lead into a recursion from `{}`", node.owner))
        }
        None => {}
    }
}
