use super::prelude::*;
use rustc_hash::FxHashMap;
use std::collections::BTreeSet;

pub const RULE: Rule = Rule {
    id: "unused-write",
    title: "What is written is read.",
    rationale: "A value that nothing reads is often one that something should have. This covers \
        variables whose names do not start with `_`, and private fields.",
    standards: Standards { misra: "Rules 2.2, 2.7", ..CODING_STANDARD },
    misses: Some(
        "A variable that is borrowed, or that a closure uses, is not followed. A field \
         counts as read if any function reads it.",
    ),
    bad: "pub fn demand(on: bool) -> u8 {
    let mut level = 1;
    level = if on { 2 } else { 3 };
    level
}",
    good: "pub fn demand(on: bool) -> u8 {
    let mut level = 1;
    if on { level = 2; }
    level
}",
    check,
    ..PLAIN
};

/// The bindings that may yet be read.
type Live = BTreeSet<u32>;

struct Liveness<'a> {
    untracked: BTreeSet<u32>,
    /// By loop or block: what is live after it, and at its start.
    targets: FxHashMap<u32, [Live; 2]>,
    unread: Vec<At<'a>>,
}

fn lent(node: At<'_>) -> Option<u32> {
    let Kind::Variable(binding) = node.kind else { return None };
    let user = node.ancestors().find(|outer| !matches!(outer.kind, Kind::Field | Kind::Index))?;
    let is_lent = matches!(
        user.kind,
        Kind::Borrow { .. } | Kind::Unsupported | Kind::Method { borrows_mutably: Some(true), .. }
    );
    (is_lent
        || node
            .ancestors()
            .take_while(|outer| !outer.contains(binding))
            .any(|outer| outer.kind == Kind::Closure))
    .then_some(binding)
}

impl<'a> Liveness<'a> {
    fn write(&mut self, at: At<'a>, binding: u32, live: &mut Live) {
        if !live.remove(&binding)
            && !self.untracked.contains(&binding)
            && !at.text.starts_with(['_', '$'])
            && at.text != "self"
        {
            self.unread.push(at);
        }
    }

    fn either(&mut self, branches: impl Iterator<Item = At<'a>>, after: &Live, live: &mut Live) {
        for branch in branches {
            let mut in_branch = after.clone();
            self.before(branch, &mut in_branch);
            live.extend(in_branch);
        }
    }

    /// Turns what is live after the node into what is live before it.
    fn before(&mut self, node: At<'a>, live: &mut Live) {
        let mut in_order: Vec<At<'a>> = node.parts().collect();
        match node.kind {
            Kind::Variable(binding) => _ = live.insert(binding),
            Kind::Binding { .. }
                if node
                    .ancestors()
                    .any(|outer| outer.text == "|" && outer.kind == Kind::Pattern) => {}
            Kind::Binding { .. } => self.write(node, node.index, live),
            Kind::Let if in_order.len() == 1 => return,
            Kind::Let | Kind::Test => {
                self.either(in_order.drain(2..), &Live::new(), live);
                in_order.reverse();
            }
            Kind::Assignment if let Kind::Variable(binding) = in_order[0].kind => {
                self.write(in_order[0], binding, live);
                in_order.drain(..usize::from(node.text == "="));
            }
            Kind::If | Kind::Match | Kind::Logic | Kind::Closure | Kind::Panic { .. } => {
                let is_whole =
                    node.kind == Kind::Match || node.kind == Kind::If && in_order.len() == 3;
                let after = if is_whole { std::mem::take(live) } else { live.clone() };
                let first = if node.kind == Kind::Closure { in_order.len() - 1 } else { 1 };
                self.either(in_order.drain(first..), &after, live);
            }
            Kind::Loop | Kind::Block { .. } if node.kind == Kind::Loop || !node.text.is_empty() => {
                let outer = |part: At<'_>| {
                    if let Kind::Variable(binding) = part.kind {
                        Some(binding).filter(|&binding| !node.contains(binding))
                    } else {
                        None
                    }
                };
                let after = live.clone();
                live.extend(node.all().filter(|_| node.kind == Kind::Loop).filter_map(outer));
                self.targets.insert(node.index, [after, live.clone()]);
            }
            Kind::Break { target, .. } => live.clone_from(&self.targets[&target][0]),
            Kind::Continue { target } => live.clone_from(&self.targets[&target][1]),
            Kind::Return => live.clear(),
            _ => {}
        }
        in_order.into_iter().rev().for_each(|part| self.before(part, live));
    }
}

/// Each binding or assigned variable whose value nothing reads.
pub fn unread(function: At<'_>) -> impl Iterator<Item = At<'_>> {
    let untracked: BTreeSet<u32> = function.all().filter_map(lent).collect();
    let mut liveness = Liveness { untracked, targets: FxHashMap::default(), unread: Vec::new() };
    liveness.before(function, &mut Live::new());
    liveness.unread.into_iter().rev()
}

fn check<'a>(node: At<'a>, code: &'a Code<'a>, report: &mut Report<'a>) {
    match node.kind {
        Kind::Function { .. } => unread(node).for_each(|write| {
            report.violation(write, format!("this value of `{}` is never read", write.text))
        }),
        Kind::FieldDeclaration { is_public: false }
            if !last_name(node.text)
                .starts_with(|character: char| character == '_' || character.is_ascii_digit())
                && code.accesses.0[node.text].readers.is_empty() =>
        {
            report.violation(node, format!("no function reads `{}` by its name", node.text))
        }
        _ => {}
    }
}
