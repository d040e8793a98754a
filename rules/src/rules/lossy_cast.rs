use super::prelude::*;
use gca_analyzer::Ranges;
use gca_ir::FloatType;

pub const RULE: Rule = Rule {
    id: "lossy-cast",
    title: "A cast is proven to keep its value.",
    rationale: "`as` truncates, saturates and rounds in silence. A cast is compliant if every \
        value of its type fits, or every value that the analysis finds there.",
    mandatory_from: Some(3),
    standards: Standards { rust: "gui_ADHABsmK9FXz", misra: "Rule 10.5", ..CODING_STANDARD },
    bad: "pub fn low(word: u16) -> u8 {
    word as u8
}",
    good: "pub fn low(word: u16) -> u8 {
    (word & 0xFF) as u8
}",
    check,
    ..PLAIN
};

/// The bits of a type's whole numbers, without the sign.
fn magnitude(class: Class) -> Option<u8> {
    match class {
        Class::Int(int) => Some(int.bits - u8::from(int.signed)),
        Class::Float(float) => Some(if float == FloatType::F32 { 24 } else { 53 }),
        _ => None,
    }
}

fn always_fits(from: Class, to: Class) -> bool {
    let keeps_sign = match (from, to) {
        (Class::Int(from), Class::Int(to)) => to.signed || !from.signed,
        (_, to) => matches!(to, Class::Float(_)),
    };
    keeps_sign && magnitude(from).is_some_and(|bits| Some(bits) <= magnitude(to))
}

fn is_small_literal(node: At<'_>, to: Class) -> bool {
    node.kind == Kind::Literal
        && node
            .text
            .parse::<u128>()
            .is_ok_and(|value| Some(128 - value.leading_zeros() as u8) <= magnitude(to))
}

fn check<'a>(node: At<'a>, code: &'a Code<'a>, report: &mut Report<'a>) {
    if node.kind != Kind::Cast {
        return;
    }
    let from = node.part(0).sort;
    let to = node.sort;
    let is_number = |sort: &Sort| {
        matches!(sort.class, Class::Int(_) | Class::Float(_) | Class::Enum | Class::Unknown)
            || last_name(sort.name) == "Ordering"
    };
    if !is_number(from)
        || !is_number(to)
        || from.class == Class::Enum && to.class == Class::Enum
        || always_fits(from.class, to.class)
    {
        return;
    }
    let checks = code.checks(node, CheckKind::Cast);
    let values = |check: &Check| match check.ranges.as_deref() {
        Some(Ranges::Within { value, .. }) => format!("{value}"),
        Some(Ranges::FloatWithin { value, .. }) => format!("{value}"),
        _ => "its value".to_owned(),
    };
    match checks
        .iter()
        .find(|check| matches!(check.verdict, Verdict::Unproven | Verdict::Fails))
        .or(checks.first())
    {
        Some(check) if matches!(check.verdict, Verdict::Unproven | Verdict::Fails) => {
            report
                .add(
                    Outcome::Violation,
                    node,
                    format!("`{}` may not keep {}", to.name, values(check)),
                )
                .check = Some(check)
        }
        Some(check) if !code.calls.at_compile_time.contains(&node.root().index) => {
            match check.verdict {
                Verdict::Proven => {
                    report.compliant(node, format!("`{}` keeps {}", to.name, values(check)))
                }
                _ => report.compliant(node, "this cast is never reached"),
            }
        }
        _ if is_small_literal(node.part(0), to.class) => {}
        _ => report
            .undecided(node, format!("the analysis does not follow this cast to `{}`", to.name)),
    }
}
