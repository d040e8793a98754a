use super::prelude::*;

pub const RULE: Rule = Rule {
    id: "float-equality",
    title: "Floats are not tested for equality.",
    rationale: "Rounding makes such a test depend on the order of operations, which a generator may change. This \
        covers patterns, and structs that hold floats.",
    mandatory_from: Some(3),
    standards: Standards { misra: "Dir 1.1", ..CODING_STANDARD },
    bad: "pub fn stands(speed: f32) -> bool {
    speed == 0.0
}",
    good: "pub fn stands(speed: f32) -> bool {
    speed.abs() < 0.01
}",
    check,
    ..PLAIN
};

fn check<'a>(node: At<'a>, _: &'a Code<'a>, report: &mut Report<'a>) {
    let compared: Vec<At<'a>> = match (node.kind, node.callee()) {
        (Kind::Comparison, _) if matches!(node.text, "==" | "!=") => node.parts().collect(),
        (_, Some((Named::Standard, path)))
            if matches!(last_name(path), "eq" | "ne" | "contains" | "starts_with" | "ends_with")
                && !path.contains("Range") =>
        {
            node.parts().skip(1).collect()
        }
        (Kind::Pattern, _)
            if matches!(node.sort.class, Class::Float(_)) && !matches!(node.text, "to" | "below" | "|") =>
        {
            vec![node]
        }
        _ => return,
    };
    if compared.iter().any(|own| own.sort.holds.float) {
        report.violation(node, "this tests floats for equality");
    } else if compared.iter().all(|own| own.sort.holds.unknown || own.sort.holds.parameter) {
        report.undecided(node, "gca cannot see whether this compares floats");
    }
}
