use super::prelude::*;

pub const RULE: Rule = Rule {
    id: "unbounded-loop",
    title: "Every loop has a proven bound.",
    rationale: "A step that does not end misses its deadline. The analysis looks for a counter \
        that moves towards a limit, also in the loops of iterators. An endless main loop \
        needs a deviation.",
    mandatory_from: Some(3),
    standards: Standards { power_of_ten: "2", ..CODING_STANDARD },
    bad: "pub fn settle(mut value: u32) -> u32 {
    while value > 1 { value = value.wrapping_mul(3) ^ 1; }
    value
}",
    good: "pub fn highest(values: &[u8; 8]) -> u8 {
    let mut most = 0;
    for value in values { most = most.max(*value); }
    most
}",
    check,
    ..PLAIN
};

/// The methods that run an iterator.
const ITERATING: &str = "all any collect count extend find find_map fold for_each last max \
    max_by max_by_key min min_by min_by_key next next_back nth partition \
    peek position product reduce sum try_fold try_for_each unzip";

fn check<'a>(node: At<'a>, code: &'a Code<'a>, report: &mut Report<'a>) {
    if !matches!(node.kind, Kind::Loop | Kind::Method { .. } | Kind::Call | Kind::Comparison) {
        return;
    }
    let checks = if node.kind == Kind::Loop || !code.calls.cycles.contains_key(&node.index) {
        code.checks(node, CheckKind::Termination)
    } else {
        &[]
    };
    match checks.iter().all(|check| matches!(check.verdict, Verdict::Proven | Verdict::Unreachable))
    {
        false => report.violation(node, "no bound is proven for this loop"),
        true if node.kind != Kind::Loop => {
            if let Some((Named::Unseen, path)) = node.callee()
                && node.parts().any(|part| part.sort.holds.unknown || part.kind == Kind::Closure)
                && ITERATING.split(' ').any(|method| method == last_name(path))
            {
                report.undecided(node, format!("gca cannot see the loop in `{path}`"));
            }
        }
        true if !matches!(node.root().kind, Kind::Function { .. })
            && node.ancestors().all(|outer| outer.kind != Kind::Closure) =>
        {
            report.compliant(node, "the compiler runs this loop")
        }
        true if checks.is_empty() => {
            report.undecided(node, "this loop is not meant to end, or was not analysed")
        }
        true if checks.iter().all(|check| check.verdict == Verdict::Unreachable) => {
            report.compliant(node, "this loop is never reached at run time")
        }
        true => report.compliant(node, "this loop is proven to end"),
    }
}
