use super::prelude::*;

pub const RULE: Rule = Rule {
    id: "process-exit",
    title: "The code does not end or start a process.",
    rationale: "Only the platform knows how to reach a safe state. An exit skips it, and every `Drop`.",
    mandatory_from: Some(1),
    standards: Standards {
        railway: "entry and exit strategy",
        misra: "Rules 21.8, 21.21",
        ..CODING_STANDARD
    },
    bad: "pub fn fail() {
    std::process::exit(1);
}",
    good: "pub fn fail(is_failed: &mut bool) {
    *is_failed = true;
}",
    check,
    ..PLAIN
};

fn check<'a>(node: At<'a>, _: &'a Code<'a>, report: &mut Report<'a>) {
    if let Some(path) = standard_among(
        node,
        &["process::exit", "process::abort", "process::Command", "intrinsics::abort"],
    ) {
        report.violation(node, format!("this uses `{path}`"));
    }
}
