use super::prelude::*;

pub const RULE: Rule = Rule {
    id: "concurrency",
    title: "The code starts no thread and takes no lock.",
    rationale: "A step must give the same outputs for the same inputs. Scheduling belongs to \
        the platform.",
    mandatory_from: Some(3),
    standards: Standards { misra: "Dir 5.1, 5.2, 5.3", ..CODING_STANDARD },
    bad: "pub fn pause() {
    std::thread::yield_now();
}",
    good: "pub fn pause(is_waiting: &mut bool) {
    *is_waiting = true;
}",
    check,
    ..PLAIN
};

fn check<'a>(node: At<'a>, _: &'a Code<'a>, report: &mut Report<'a>) {
    if let Some(path) = standard_among(
        node,
        &[
            "thread",
            "task",
            "future",
            "sync::Mutex",
            "sync::RwLock",
            "sync::Condvar",
            "sync::Barrier",
            "sync::mpsc",
            "sync::Once",
            "sync::OnceLock",
            "sync::LazyLock",
        ],
    ) {
        report.violation(node, format!("this uses `{path}`"));
    }
}
