use super::prelude::*;

pub const RULE: Rule = Rule {
    id: "ignored-result",
    title: "The result of a call is used.",
    rationale: "A dropped result may be an error, or the only thing that the call was for. `let \
        _ =` marks a result as unwanted, but not a `Result`.",
    mandatory_from: Some(1),
    standards: Standards { misra: "Dir 4.7, Rule 17.7", power_of_ten: "7", ..CODING_STANDARD },
    bad: "pub fn check(value: u16) {
    let _ = u8::try_from(value);
}",
    good: "pub fn check(value: u16) -> bool {
    u8::try_from(value).is_ok()
}",
    check,
    ..PLAIN
};

const UNNOTICED: &str = "an error would go unnoticed here";

fn holds_result(sort: &Sort) -> bool {
    sort.class == Class::Result
        || sort.class != Class::Reference && sort.parts.iter().any(|sort| holds_result(sort))
}

fn check<'a>(node: At<'a>, _: &'a Code<'a>, report: &mut Report<'a>) {
    let is_kept_result = |part: At<'_>| {
        holds_result(part.sort)
            && part.ancestors().any(|outer| matches!(outer.kind, Kind::Let | Kind::Assignment))
    };
    if matches!(node.kind, Kind::Function { .. })
        && node.all().any(|part| matches!(part.kind, Kind::Binding { .. }) && is_kept_result(part))
    {
        super::unused_write::unread(node)
            .filter(|&write| is_kept_result(write))
            .for_each(|write| report.violation(write, UNNOTICED));
    }
    let is_in_let = || {
        node.ancestors()
            .find(|outer| !matches!(outer.kind, Kind::Pattern | Kind::Member))
            .is_some_and(|outer| outer.kind == Kind::Let)
    };
    if node.kind == Kind::Wildcard
        && node.other(node.parent).kind != Kind::Let
        && holds_result(node.sort)
        && is_in_let()
    {
        report.violation(node, UNNOTICED);
    }
    let is_unnamed = |part: At<'_>| {
        part.kind == Kind::Wildcard
            || matches!(part.kind, Kind::Binding { .. })
                && part.text.starts_with('_')
                && part.root().all().all(|other| other.kind != Kind::Variable(part.index))
    };
    let (value, is_on_purpose) = match node.kind {
        Kind::Statement => (node.part(0).unbraced(), false),
        Kind::Let if node.parts().count() == 2 && is_unnamed(node.part(0)) => {
            (node.part(1).unbraced(), true)
        }
        Kind::Call if standard_among(node.part(0), &["mem::drop"]).is_some() => {
            (node.part(1), true)
        }
        _ => return,
    };
    let is_call = matches!(
        value.kind,
        Kind::Call
            | Kind::Method { .. }
            | Kind::Logic
            | Kind::If
            | Kind::Match
            | Kind::Block { .. }
    );
    let hides_error = matches!(value.callee(), Some((Named::Standard, path)) if path.ends_with("Result::ok") || path.ends_with("Result::err"));
    match value.sort.class {
        _ if holds_result(value.sort) || hides_error => report.violation(value, UNNOTICED),
        Class::Unknown if is_call => report.undecided(value, "gca cannot see what this gives"),
        class if is_call && class != Class::Nothing && !is_on_purpose => {
            report.violation(value, format!("this `{}` is dropped", value.sort.name))
        }
        _ => {}
    }
}
