use super::prelude::*;

pub const RULE: Rule = Rule {
    id: "raw-pointer",
    title: "There are no raw pointers.",
    rationale: "They can dangle and alias, and the compiler checks neither.",
    mandatory_from: Some(3),
    standards: Standards { railway: "limited pointers", power_of_ten: "9", ..CODING_STANDARD },
    bad: "pub fn is_set(register: *const u8) -> bool {
    !register.is_null()
}",
    good: "pub fn is_set(register: Option<&u8>) -> bool {
    register.is_some()
}",
    check,
    ..PLAIN
};

fn check<'a>(node: At<'a>, _: &'a Code<'a>, report: &mut Report<'a>) {
    let is_made = node.sort.class == Class::RawPointer
        && matches!(node.kind, Kind::Cast | Kind::Call | Kind::Method { .. });
    let is_from_unseen = matches!(node.kind, Kind::Method { named: Named::Unseen, .. })
        && matches!(node.text, "as_ptr" | "as_mut_ptr" | "into_raw");
    let is_named = standard_among(node, &["ptr"]).is_some();
    if node.kind == Kind::Mark(Mark::PointerType) || is_made || is_from_unseen || is_named {
        report.violation(node, "this is a raw pointer");
    }
}
