//! Counts a whole stretch of `if` statements with one probe, as in Ball and Larus, "Efficient Path
//! Profiling" (1996).
//!
//! A probe in each branch doubles the time of a state machine, as it keeps the compiler from
//! turning branches into conditional moves. So in a block without calls and loops, the branches
//! only add to the number of the path. A guard counts that number when the block is left, by a
//! panic too, in the table of the last point that was passed.

use super::Rewriter;
use super::blocks::Entry;
use super::conditions::has_let;
use crate::map::PathStep;
use crate::syntax;
use gca_evidence::coverage::DecisionKind;
use ra_ap_syntax::ast::{self, ElseBranch};
use ra_ap_syntax::{AstNode, SyntaxKind as Kind, SyntaxNode};
use std::ops::Range;

/// Fewer paths gain nothing, and more make the tables large.
const PATHS: Range<usize> = 3..257;

/// The ways to a point, each by its place in a table.
#[derive(Clone)]
struct Ways {
    places: Vec<usize>,
    /// The number of the first.
    bias: usize,
}

/// The `if` that a statement consists of, unless it needs more than a condition's probes.
fn plain_if(statement: &SyntaxNode) -> Option<ast::IfExpr> {
    let branch = ast::IfExpr::cast(if statement.kind() == Kind::EXPR_STMT {
        statement.first_child()?
    } else {
        statement.clone()
    })?;
    let has_attributes = syntax::attributes(branch.syntax()).next().is_some();
    (!has_attributes
        && !has_let(&branch.condition()?)
        && branch.then_branch()?.stmt_list().is_some())
    .then_some(branch)
}

/// Whether a statement can follow it at the end of a block.
fn has_no_value(branch: &ast::IfExpr) -> bool {
    branch.else_branch().is_none_or(
        |otherwise| matches!(otherwise, ElseBranch::IfExpr(next) if has_no_value(&next)),
    )
}

fn paths_in(list: Option<ast::StmtList>) -> usize {
    let branches = list
        .iter()
        .flat_map(|list| list.syntax().children())
        .filter_map(|statement| plain_if(&statement));
    branches.fold(1, |paths, branch| {
        paths.saturating_mul(
            paths_in(branch.then_branch().and_then(|then| then.stmt_list()))
                .saturating_add(paths_if_false(&branch)),
        )
    })
}

fn paths_if_false(branch: &ast::IfExpr) -> usize {
    match branch.else_branch() {
        Some(ElseBranch::Block(block)) => paths_in(block.stmt_list()),
        Some(ElseBranch::IfExpr(next)) if let Some(next) = plain_if(next.syntax()) => {
            paths_in(next.then_branch().and_then(|then| then.stmt_list()))
                .saturating_add(paths_if_false(&next))
        }
        _ => 1,
    }
}

/// Whether the block is sure to be left soon, so that the guard counts.
fn is_brief(list: &ast::StmtList) -> bool {
    let may_stay = [
        Kind::CALL_EXPR,
        Kind::METHOD_CALL_EXPR,
        Kind::MACRO_CALL,
        Kind::LOOP_EXPR,
        Kind::WHILE_EXPR,
        Kind::FOR_EXPR,
        Kind::AWAIT_EXPR,
        Kind::YIELD_EXPR,
    ];
    !list.syntax().descendants().any(|node| may_stay.contains(&node.kind()))
}

impl Rewriter<'_> {
    /// Tells whether the block is one to count by its paths, and if so does that.
    pub(super) fn stretch(&mut self, list: &ast::StmtList, entry: &Entry) -> bool {
        if self.counts_all()
            || self.context.settings.is_for_target
            || !is_brief(list)
            || !PATHS.contains(&paths_in(Some(list.clone())))
        {
            return false;
        }
        let sole_counter = entry.sole_counter();
        let first = self.map.path_steps.len();
        let probes = if sole_counter.is_some() { "" } else { &entry.probes };
        self.map.path_steps.push(PathStep { before: None, counter: sole_counter });
        self.insert(
            self.entry_offset(list),
            format!("{probes}let mut __gca_path = __gca.stretch({first}); "),
        );
        let mut ways = self.stretch_through(list, Ways { places: vec![first], bias: 0 });
        if let Some(last) = list
            .syntax()
            .last_child()
            .filter(|last| plain_if(last).is_some_and(|branch| has_no_value(&branch)))
        {
            let probe = self.table(&mut ways, None);
            self.insert(self.bytes(&last).end, format!(" {probe}"));
        }
        true
    }

    /// Whether the block goes straight into one arm of a `match`, so that the arms can count its
    /// entry.
    pub(super) fn starts_with_choice(&self, list: &ast::StmtList) -> bool {
        let first = list.syntax().first_child().and_then(|first| {
            if first.kind() == Kind::EXPR_STMT { first.first_child() } else { Some(first) }
        });
        let Some(choice) =
            first.and_then(ast::MatchExpr::cast).filter(|_| !self.context.settings.is_for_target)
        else {
            return false;
        };
        let is_plain = |node: SyntaxNode| {
            !ast::Expr::can_cast(node.kind())
                || matches!(node.kind(), Kind::PATH_EXPR | Kind::FIELD_EXPR)
        };
        let has_plain_value =
            choice.expr().is_some_and(|value| value.syntax().descendants().all(is_plain))
                && !self.context.survey.overloads_places;
        let is_plain_arm = |arm: ast::MatchArm| {
            arm.guard().is_none() && syntax::attributes(arm.syntax()).next().is_none()
        };
        let has_plain_arms = choice.match_arm_list().is_some_and(|list| {
            syntax::attributes(list.syntax()).next().is_none() && list.arms().all(is_plain_arm)
        });
        has_plain_value && has_plain_arms && syntax::attributes(choice.syntax()).next().is_none()
    }

    /// Makes the table of a point that `counter` stands for, and returns the probe that chooses it.
    fn table(&mut self, ways: &mut Ways, counter: Option<usize>) -> String {
        let first = self.map.path_steps.len();
        self.map
            .path_steps
            .extend(ways.places.iter().map(|&before| PathStep { before: Some(before), counter }));
        ways.places = (first..self.map.path_steps.len()).collect();
        format!("__gca_path.pass({first}, {}); ", ways.bias)
    }

    fn stretch_through(&mut self, list: &ast::StmtList, mut ways: Ways) -> Ways {
        let outer = self.region;
        let mut has_joined = false;
        for statement in list.syntax().children() {
            // With one table for all the ways here, the compiler knows it, and keeps it out of the
            // running code.
            if std::mem::take(&mut has_joined) {
                let probe = self.table(&mut ways, None);
                self.insert(self.bytes(&statement).start, probe);
            }
            match plain_if(&statement) {
                Some(branch) => (ways, has_joined) = (self.stretch_branch(&branch, ways), true),
                None => self.list_entry(&statement, &mut None),
            }
        }
        self.region = outer;
        ways
    }

    /// At the end, the ways through the `else` are numbered before the others.
    fn stretch_branch(&mut self, branch: &ast::IfExpr, ways: Ways) -> Ways {
        let (Some(keyword), Some(condition), Some(then)) = (
            branch.if_token(),
            branch.condition(),
            branch.then_branch().and_then(|then| then.stmt_list()),
        ) else {
            return ways;
        };
        let [yes, no] = self.tested(DecisionKind::If, &keyword, &condition, None);
        let end = self.bytes(branch.syntax()).end;
        let weight = ways.places.len() * paths_if_false(branch);
        let mut if_true = Ways { bias: ways.bias + weight, ..ways.clone() };
        let mut if_false = ways;
        let probe = self.table(&mut if_true, yes.entry.counter);
        self.insert(self.entry_offset(&then), format!("__gca_path.add({weight}); {probe}"));
        let if_true = self.within(yes.region, |rewriter| rewriter.stretch_through(&then, if_true));
        let probe = self.table(&mut if_false, no.entry.counter);
        let mut joined = self.within(no.region, |rewriter| match branch.else_branch() {
            Some(ElseBranch::Block(block)) if let Some(list) = block.stmt_list() => {
                rewriter.insert(rewriter.entry_offset(&list), probe);
                rewriter.stretch_through(&list, if_false)
            }
            Some(ElseBranch::IfExpr(next)) => {
                rewriter.insert(rewriter.bytes(next.syntax()).start, format!("{{ {probe}"));
                match plain_if(next.syntax()) {
                    Some(next) => if_false = rewriter.stretch_branch(&next, if_false),
                    None => rewriter.walk(next.syntax()),
                }
                rewriter.insert(end, " }");
                if_false
            }
            _ => {
                rewriter.insert(end, format!(" else {{ {probe}}}"));
                if_false
            }
        });
        joined.places.extend(if_true.places);
        joined
    }
}
