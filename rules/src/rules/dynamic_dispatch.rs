use super::prelude::*;

pub const RULE: Rule = Rule {
    id: "dynamic-dispatch",
    title: "There is no `dyn`.",
    rationale: "The callee is then chosen at run time, which blurs the call graph, the stack \
        and the timing.",
    mandatory_from: Some(3),
    standards: Standards { railway: "limited pointers", power_of_ten: "9", ..CODING_STANDARD },
    bad: "pub fn apply(curve: &dyn Fn(u8) -> u8) -> u8 {
    curve(0)
}",
    good: "pub fn apply(curve: &[u8; 4]) -> u8 {
    curve[0]
}",
    check,
    ..PLAIN
};

fn check<'a>(node: At<'a>, _: &'a Code<'a>, report: &mut Report<'a>) {
    if node.kind == Kind::Mark(Mark::DynType) {
        report.violation(node, format!("this uses `dyn {}`", node.text));
    } else if matches!(node.kind, Kind::Method { .. } | Kind::Call)
        && node.part(0).sort.referent().class == Class::Dyn
    {
        report.violation(node, "this call is dispatched at run time");
    }
}
