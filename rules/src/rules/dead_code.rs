use super::prelude::*;

pub const RULE: Rule = Rule {
    id: "dead-code",
    title: "No statement is proven unreachable.",
    rationale: "Code that cannot run cannot be tested, and often shows a fault in the model. A \
        branch that only panics or does nothing is defensive, and is allowed.",
    mandatory_from: Some(3),
    standards: Standards { misra: "Rule 2.1", ..CODING_STANDARD },
    misses: Some("Code that the analysis cannot rule out may still be dead. Coverage shows that."),
    bad: "pub fn level(raw: u8, alarm: &mut bool) {
    if raw / 2 > 200 { *alarm = true; }
}",
    good: "pub fn level(raw: u8, alarm: &mut bool) {
    if raw > 200 { *alarm = true; }
}",
    check,
    ..PLAIN
};

fn may_start(node: At<'_>, code: &Code<'_>) -> Option<bool> {
    let first = if matches!(node.kind, Kind::Statement | Kind::Let) { node.part(0) } else { node };
    code.may_pass(Landmark::Start(first.index))
}

pub fn is_defensive(node: At<'_>) -> bool {
    match node.kind {
        Kind::Block { .. } | Kind::Statement => node.parts().all(is_defensive),
        Kind::Aggregate => node.sort.class == Class::Nothing,
        kind => matches!(
            kind,
            Kind::Panic { has_condition: false } | Kind::Break { is_written: false, .. }
        ),
    }
}

fn check<'a>(node: At<'a>, code: &'a Code<'a>, report: &mut Report<'a>) {
    let is_dead = |part: &At<'a>| may_start(*part, code) == Some(false);
    let dead: Vec<At<'a>> = match node.kind {
        Kind::Block { .. } => node.parts().find(is_dead).into_iter().collect(),
        Kind::If => node.parts().skip(1).filter(is_dead).collect(),
        Kind::Match if node.text == "match" => {
            node.parts().skip(1).map(At::last_part).filter(is_dead).collect()
        }
        _ => return,
    };
    // Only the start of a dead stretch is reported.
    if !dead.is_empty()
        && [node].into_iter().chain(node.ancestors()).find_map(|outer| may_start(outer, code))
            == Some(true)
    {
        dead.into_iter()
            .filter(|&part| !is_defensive(part))
            .for_each(|part| report.violation(part, "this is never reached"));
    }
}
