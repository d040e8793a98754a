use super::prelude::*;

pub const RULE: Rule = Rule {
    id: "heap-use",
    title: "The code does not use the heap.",
    rationale: "Allocation can fail, and takes no fixed time. A call into a crate without \
        source, or into a part of the standard library that gca does not know, is \
        undecided.",
    mandatory_from: Some(3),
    standards: Standards {
        railway: "no dynamic objects or variables",
        misra: "Dir 4.12, Rule 21.3",
        power_of_ten: "3",
        ..CODING_STANDARD
    },
    bad: "pub fn history(speed: u8) -> Vec<u8> {
    vec![speed; 4]
}",
    good: "pub fn history(speed: u8) -> [u8; 4] {
    [speed; 4]
}",
    check,
    ..PLAIN
};

const ALLOCATING: [&str; 9] = [
    "alloc",
    "boxed",
    "collections",
    "ffi::CString",
    "rc",
    "string",
    "sync::Arc",
    "sync::mpsc",
    "vec",
];
/// The modules that `core` has whole.
const NEVER_ALLOCATING: [&str; 12] = [
    "array",
    "cell",
    "char",
    "cmp",
    "convert",
    "hint",
    "iter",
    "marker",
    "mem",
    "num",
    "ptr",
    "sync::atomic",
];

/// Whether a call without source is sure not to allocate, or is reported by its name.
fn is_known(call: At<'_>) -> bool {
    let first = call.part(0);
    match call.kind {
        Kind::Call => standard_among(first, &ALLOCATING)
            .or(standard_among(first, &NEVER_ALLOCATING))
            .is_some(),
        _ => {
            matches!(first.sort.class, Class::Int(_) | Class::Float(_) | Class::RawPointer)
                && !call.text.starts_with("to_string")
        }
    }
}

fn check<'a>(node: At<'a>, _: &'a Code<'a>, report: &mut Report<'a>) {
    let is_call = matches!(node.kind, Kind::Call | Kind::Method { .. });
    match node.callee() {
        _ if let Some(path) = standard_among(node, &ALLOCATING)
            && !node
                .parent()
                .is_some_and(|outer| outer.sort.holds.heap && outer.kind == Kind::Call) =>
        {
            report.violation(node, format!("this uses `{path}`"))
        }
        _ if is_call && node.sort.holds.heap && node.sort.class != Class::Reference => {
            report.violation(node, format!("this gives a `{}`", node.sort.name))
        }
        Some((Named::Standard, path))
            if matches!(
                last_name(path),
                "sort" | "sort_by" | "sort_by_key" | "sort_by_cached_key"
            ) =>
        {
            report.violation(node, "a stable sort allocates")
        }
        Some((Named::Unseen, path)) if !is_known(node) => {
            report.undecided(node, format!("gca cannot see whether `{path}` allocates"))
        }
        _ => {}
    }
}
