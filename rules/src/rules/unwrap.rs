use super::prelude::*;

pub const RULE: Rule = Rule {
    id: "unwrap",
    title: "`unwrap` and `expect` are proven never to fail.",
    rationale: "They turn an error that the type foresees into a panic.",
    mandatory_from: Some(1),
    standards: Standards {
        railway: "entry and exit strategy",
        misra: "Dir 4.7",
        power_of_ten: "7",
        ..CODING_STANDARD
    },
    bad: "pub fn narrow(value: u16) -> u8 {
    u8::try_from(value).unwrap()
}",
    good: "pub fn narrow(value: u16) -> u8 {
    u8::try_from(value & 0xFF).unwrap()
}",
    check,
    ..PLAIN
};

pub fn judge<'a>(node: At<'a>, name: &str, code: &'a Code<'a>, report: &mut Report<'a>) {
    let checks = code.checks(node, CheckKind::Panic);
    let is_constant = !matches!(node.root().kind, Kind::Function { .. })
        && node.ancestors().all(|outer| outer.kind != Kind::Closure);
    match checks.iter().find(|check| matches!(check.verdict, Verdict::Unproven | Verdict::Fails)) {
        Some(check) => {
            report.add(Outcome::Violation, node, format!("`{name}` may panic")).check = Some(check)
        }
        None if is_constant => {
            report.compliant(node, format!("the compiler evaluates this `{name}`"))
        }
        None if checks.is_empty() => {
            report.undecided(node, format!("gca cannot tell whether this `{name}` panics"))
        }
        None => report.compliant(node, format!("`{name}` is proven not to panic")),
    }
}

fn check<'a>(node: At<'a>, code: &'a Code<'a>, report: &mut Report<'a>) {
    let (Kind::Method { named, .. } | Kind::Name(named)) = node.kind else { return };
    if matches!(named, Named::Standard | Named::Unseen)
        && matches!(last_name(node.text), "unwrap" | "expect" | "unwrap_err" | "expect_err")
    {
        let is_callee = node.kind == Kind::Name(named)
            && node.is_first_part()
            && node.other(node.parent).kind == Kind::Call;
        judge(
            if is_callee { node.other(node.parent) } else { node },
            last_name(node.text),
            code,
            report,
        );
    }
}
