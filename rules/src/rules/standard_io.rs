use super::prelude::*;

pub const RULE: Rule = Rule {
    id: "standard-io",
    title: "The code uses no console, file, network, clock or environment.",
    rationale: "These block and fail, and are inputs that the model does not have.",
    mandatory_from: Some(3),
    standards: Standards { misra: "Rules 21.6, 21.10", ..CODING_STANDARD },
    bad: r#"pub fn trace(speed: u8) {
    println!("{speed}");
}"#,
    good: "pub fn trace(speed: u8, log: &mut u8) {
    *log = speed;
}",
    check,
    ..PLAIN
};

fn check<'a>(node: At<'a>, _: &'a Code<'a>, report: &mut Report<'a>) {
    if node.kind == Kind::Mark(Mark::MacroCall) && crate::effects::PRINTING.contains(&node.text) {
        report.violation(node, format!("this uses `{}!`", node.text));
    } else if let Some(path) = standard_among(
        node,
        &[
            "io",
            "fs",
            "net",
            "env",
            "os",
            "path",
            "process::Command",
            "time::UNIX_EPOCH",
            "time::Instant",
            "time::SystemTime",
        ],
    ) {
        report.violation(node, format!("this uses `{path}`"));
    }
}
