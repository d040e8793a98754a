use super::prelude::*;

pub const RULE: Rule = Rule {
    id: "labelled-jump",
    title: "`break` and `continue` have no label.",
    rationale: "A jump across several levels is Rust's `goto`, and the reader must search for \
        where it lands.",
    mandatory_from: Some(3),
    standards: Standards {
        railway: "no unconditional jumps",
        power_of_ten: "1",
        ..CODING_STANDARD
    },
    bad: "pub fn has_zero(rows: &[[u8; 2]; 2]) -> bool {
    'search: {
        for row in rows { if row[0] == 0 { break 'search true; } }
        false
    }
}",
    good: "pub fn has_zero(rows: &[[u8; 2]; 2]) -> bool {
    rows.iter().any(|row| row[0] == 0)
}",
    check,
    ..PLAIN
};

fn check<'a>(node: At<'a>, _: &'a Code<'a>, report: &mut Report<'a>) {
    if matches!(node.kind, Kind::Break { .. } | Kind::Continue { .. }) && !node.text.is_empty() {
        report.violation(node, format!("this jumps to `'{}`", node.text));
    }
}
