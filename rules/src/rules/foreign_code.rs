use super::prelude::*;

pub const RULE: Rule = Rule {
    id: "foreign-code",
    title: "The code uses no foreign function, static or assembly.",
    rationale: "Neither the compiler nor gca can check it. Keep it in the platform, or record \
        what it is trusted to do.",
    mandatory_from: Some(3),
    standards: Standards { misra: "Dir 4.2, 4.3", ..CODING_STANDARD },
    bad: r#"unsafe extern "C" { safe fn read_speed() -> u16; }
pub fn speed() -> u16 {
    read_speed()
}"#,
    good: "pub fn speed(measured: u16) -> u16 {
    measured
}",
    check,
    ..PLAIN
};

fn check<'a>(node: At<'a>, _: &'a Code<'a>, report: &mut Report<'a>) {
    match node.kind {
        Kind::Mark(Mark::Foreign) => report.violation(node, format!("`{}` is foreign", node.text)),
        Kind::Unsupported if node.text.ends_with("asm!`") => {
            report.violation(node, "this is assembly")
        }
        _ => {}
    }
}
