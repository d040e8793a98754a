use super::prelude::*;

pub const RULE: Rule = Rule {
    id: "uninitialised-memory",
    title: "All memory has a valid value.",
    rationale: "To read memory before it is written is undefined, and zero is no valid value of \
        many types.",
    mandatory_from: Some(0),
    standards: Standards { misra: "Rule 9.1", ..CODING_STANDARD },
    bad: "pub fn buffer() -> [u8; 4] {
    unsafe { core::mem::zeroed() }
}",
    good: "pub fn buffer() -> [u8; 4] {
    [0; 4]
}",
    check,
    ..PLAIN
};

fn check<'a>(node: At<'a>, _: &'a Code<'a>, report: &mut Report<'a>) {
    let sets_length = matches!(node.kind, Kind::Method { .. })
        && node.part(0).sort.holds.heap
        && last_name(node.text) == "set_len";
    if let Some(path) =
        standard_among(node, &["mem::MaybeUninit", "mem::zeroed", "mem::uninitialized"])
            .or(sets_length.then_some("set_len"))
    {
        report.violation(node, format!("this uses `{path}`"));
    }
}
