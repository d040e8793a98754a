use super::prelude::*;
use crate::effects::Effect;

pub const RULE: Rule = Rule {
    id: "side-effect-in-condition",
    title: "A condition changes nothing.",
    rationale: "This covers conditions, guards, assertions and the right side of `&&` and `||`, \
        whose evaluation depends on order or on the build. Calls are followed. The value \
        of a plain `if let` or `while let` is allowed to.",
    mandatory_from: Some(3),
    standards: Standards { misra: "Rule 13.5", ..CODING_STANDARD },
    bad: "fn count(total: &mut u8) -> bool { *total ^= 1; *total == 0 }
pub fn due(on: bool, total: &mut u8) -> bool {
    on && count(total)
}",
    good: "fn count(total: &mut u8) -> bool { *total ^= 1; *total == 0 }
pub fn due(on: bool, total: &mut u8) -> bool {
    let is_zero = count(total);
    on && is_zero
}",
    check,
    ..PLAIN
};

fn is_tested(node: At<'_>) -> bool {
    match node.other(node.parent).kind {
        Kind::Logic => !node.is_first_part(),
        Kind::Panic { has_condition } => has_condition && node.is_first_part(),
        _ => is_condition(node) && node.kind != Kind::Test,
    }
}

fn check<'a>(node: At<'a>, code: &'a Code<'a>, report: &mut Report<'a>) {
    let may_act = matches!(
        node.kind,
        Kind::Assignment
            | Kind::Call
            | Kind::Method { .. }
            | Kind::Arithmetic
            | Kind::Comparison
            | Kind::Index
    );
    if !may_act
        || matches!(node.kind, Kind::Arithmetic | Kind::Comparison | Kind::Index)
            && !code.calls.targets.contains_key(&node.index)
    {
        return;
    }
    let Some(region) =
        [node].into_iter().chain(node.ancestors()).filter(|&outer| is_tested(outer)).last()
    else {
        return;
    };
    match code.effects.of(node, region, &code.calls) {
        Effect::Writes => report.violation(node, "this writes to something outside the condition"),
        Effect::Unknown => report.undecided(node, "gca cannot see whether this call has an effect"),
        Effect::None => {}
    }
}
