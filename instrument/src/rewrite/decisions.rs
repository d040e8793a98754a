//! Probes for the outcomes of each kind of decision.

use super::Rewriter;
use super::blocks::{Entry, hit};
use super::conditions::{Probed, has_let};
use crate::map::{Cause, Condition, Decision, Logic, Point};
use crate::syntax::{self, direct_token, without_parentheses};
use gca_evidence::coverage::DecisionKind;
use gca_ir::Way;
use ra_ap_syntax::ast::{self, ElseBranch, HasLoopBody};
use ra_ap_syntax::{AstNode, SyntaxKind as Kind, SyntaxToken};
use std::ops::Range;

/// What runs on one outcome, and the region of the code that depends on it.
pub struct Side {
    pub entry: Entry,
    pub region: Option<usize>,
}

/// A borrowed constant such as `&[(A > 0) & (A < 4)]` lives for ever, and with a probe in it would
/// not.
fn may_be_promoted(expr: &ast::BinExpr) -> bool {
    let is_constant = |token: SyntaxToken| match token.kind() {
        Kind::IDENT => token.text().starts_with(char::is_uppercase),
        kind => !matches!(kind, Kind::AMP2 | Kind::PIPE2 | Kind::SELF_KW),
    };
    let mut around = expr.syntax().ancestors().take_while(|outer| outer.kind() != Kind::STMT_LIST);
    syntax::tokens(expr.syntax()).all(is_constant)
        && around.any(|outer| outer.kind() == Kind::REF_EXPR)
}

impl Rewriter<'_> {
    pub(super) fn record(
        &mut self,
        kind: DecisionKind,
        bytes: Range<usize>,
        outcomes: Vec<Point>,
        conditions: Vec<Condition>,
        logic: Logic,
    ) {
        let Point { place, region, is_measured, .. } = self.point(bytes, 0);
        self.map.decisions.push(Decision {
            kind,
            place,
            function: self.path.join("::"),
            region,
            is_measured,
            outcomes,
            conditions,
            logic,
        });
    }

    /// Records a decision with two outcomes, whose counters follow each other. Returns the true
    /// side first.
    fn two_ways(
        &mut self,
        kind: DecisionKind,
        token: &SyntaxToken,
        bytes: Range<usize>,
        probed: Probed,
    ) -> [Side; 2] {
        let first = self.counters(2);
        let mut outcomes = Vec::new();
        let mut paths_count_outcomes = false;
        if let (Logic::Paths { formula, weights, first: paths }, false) =
            (&probed.logic, self.context.settings.is_for_target)
        {
            let rows = formula.evaluations().into_iter();
            self.map.also_counts.extend(
                rows.map(|row| (paths + row.number(weights), first + usize::from(!row.outcome))),
            );
            paths_count_outcomes = true;
        }
        let sides = [true, false].map(|outcome| {
            let counter = first + usize::from(!outcome);
            let region = self.new_region(Cause::Passing(self.anchor(token, Way::Outcome(outcome))));
            outcomes.push(Point { region, ..self.point(bytes.clone(), counter) });
            let probes = if paths_count_outcomes { String::new() } else { hit(counter) }
                + &probed.count_path(outcome);
            Side { entry: Entry { probes, counter: Some(counter) }, region }
        });
        self.record(kind, bytes, outcomes, probed.conditions, probed.logic);
        sides
    }

    pub(super) fn tested(
        &mut self,
        kind: DecisionKind,
        keyword: &SyntaxToken,
        condition: &ast::Expr,
        lone_let: Option<usize>,
    ) -> [Side; 2] {
        let probed = self.conditions(condition, true, lone_let);
        self.two_ways(
            kind,
            keyword,
            self.token(keyword).start..self.bytes(condition.syntax()).end,
            probed,
        )
    }

    fn side(&mut self, block: &ast::BlockExpr, side: &Side) {
        self.within(side.region, |rewriter| rewriter.block(block, &side.entry));
    }

    pub(super) fn expression(&mut self, expr: &ast::Expr) {
        let handled = match expr {
            ast::Expr::BlockExpr(block) => return self.block(block, &Entry::default()),
            ast::Expr::IfExpr(branch) => self.branch(branch),
            ast::Expr::WhileExpr(repeat) => self.while_loop(repeat),
            ast::Expr::ForExpr(repeat) => self.for_loop(repeat),
            ast::Expr::MatchExpr(choice) => self.choice(choice),
            ast::Expr::TryExpr(tried) => self.question_mark(tried),
            ast::Expr::BinExpr(both) if self.counts_all() && !may_be_promoted(both) => {
                let is_tested = self.tested_expansion.is_some() && self.is_tested(both.syntax());
                self.splits(both, is_tested).map(|_| self.boolean_value(expr))
            }
            _ => None,
        };
        if handled.is_none() {
            self.walk_children(expr.syntax());
        }
    }

    fn branch(&mut self, branch: &ast::IfExpr) -> Option<()> {
        let keyword = branch.if_token()?;
        let condition = branch.condition()?;
        let then = branch.then_branch()?;
        let start = self.token(&keyword).start;
        let end = self.bytes(branch.syntax()).end;
        // The test of a pattern's alternatives may need a statement before the `if`.
        let needs_block =
            matches!(&condition, ast::Expr::LetExpr(test) if self.counts_alternatives(test.pat()));
        self.insert(start, if needs_block { "{ " } else { "" });
        let [yes, no] = self.tested(DecisionKind::If, &keyword, &condition, Some(start));
        self.side(&then, &yes);
        match branch.else_branch() {
            None => self.insert(end, format!(" else {{ {}}}", no.entry.probes)),
            Some(ElseBranch::Block(otherwise)) => self.side(&otherwise, &no),
            Some(ElseBranch::IfExpr(next)) => {
                self.insert(self.bytes(next.syntax()).start, format!("{{ {}", no.entry.probes));
                self.within(no.region, |rewriter| rewriter.walk(next.syntax()));
                self.insert(end, " }");
            }
        }
        self.insert(end, if needs_block { " }" } else { "" });
        Some(())
    }

    /// Spells the loop out as rustc does, which gives its end a place of its own.
    fn while_loop(&mut self, repeat: &ast::WhileExpr) -> Option<()> {
        let keyword = repeat.while_token()?;
        let condition = repeat.condition()?;
        let body = repeat.loop_body()?;
        let word = self.token(&keyword);
        let has_inner_attributes = syntax::attributes(body.stmt_list()?.syntax()).next().is_some();
        self.replace(word.clone(), "loop { ");
        // What tests the alternatives of a lone `let` goes before the `if`.
        let is_lone_let = matches!(condition, ast::Expr::LetExpr(_));
        self.insert(word.end, if is_lone_let { "" } else { "if " });
        let [yes, no] = self.tested(DecisionKind::While, &keyword, &condition, Some(word.end));
        self.insert(word.end, if is_lone_let { "if " } else { "" });
        // The block of an `if` takes no inner attribute.
        self.insert(self.bytes(body.syntax()).start, if has_inner_attributes { "{ " } else { "" });
        self.side(&body, &yes);
        let close = if has_inner_attributes { " }" } else { "" };
        self.insert(
            self.bytes(body.syntax()).end,
            format!("{close} else {{ {}break; }} }}", no.entry.probes),
        );
        Some(())
    }

    /// Wraps a value in a call that counts two outcomes.
    fn counted_by(&mut self, method: &str, value: ast::Expr, sides: &[Side; 2]) {
        let value = without_parentheses(value);
        let bytes = self.bare(value.syntax());
        self.insert(bytes.start, format!("__gca.{method}("));
        self.walk(value.syntax());
        self.insert(bytes.end, format!(", {})", sides[0].entry.counter.unwrap_or_default()));
    }

    fn for_loop(&mut self, repeat: &ast::ForExpr) -> Option<()> {
        let keyword = repeat.for_token()?;
        let pattern = repeat.pat()?;
        let items = repeat.iterable()?;
        let body = repeat.loop_body()?;
        let sides = self.two_ways(
            DecisionKind::For,
            &keyword,
            self.token(&keyword).start..self.bytes(items.syntax()).end,
            Probed::NONE,
        );
        self.walk(pattern.syntax());
        self.counted_by("each", items, &sides);
        self.side(
            &body,
            &Side {
                entry: Entry { probes: String::new(), counter: sides[0].entry.counter },
                region: sides[0].region,
            },
        );
        Some(())
    }

    fn question_mark(&mut self, tried: &ast::TryExpr) -> Option<()> {
        let token = tried.question_mark_token()?;
        let value = tried.expr()?;
        let sides =
            self.two_ways(DecisionKind::Try, &token, self.bare(tried.syntax()), Probed::NONE);
        self.counted_by("tried", value, &sides);
        Some(())
    }

    pub(super) fn boolean_value(&mut self, expr: &ast::Expr) {
        let bytes = self.bare(expr.syntax());
        self.insert(bytes.start, "__gca.value(");
        let Probed { conditions, logic, path, .. } = self.conditions(expr, false, None);
        let counter = path.unwrap_or_else(|| self.counters(1).to_string());
        self.insert(bytes.end, format!(", {counter})"));
        self.record(DecisionKind::Expression, bytes, Vec::new(), conditions, logic);
    }

    /// What follows a `let ... else` is in the region of its true outcome, to the end of the block.
    pub(super) fn let_statement(&mut self, statement: &ast::LetStmt, gate: &str) {
        let (Some(pattern), Some(value)) = (statement.pat(), statement.initializer()) else {
            return self.walk_children(statement.syntax());
        };
        let bytes = self.bytes(statement.syntax());
        statement.ty().iter().for_each(|ty| self.walk(ty.syntax()));
        self.tested_value(
            &pattern,
            &value,
            bytes.start,
            |test| format!("{gate}{{ {test}}} "),
            true,
        );
        let Some((keyword, otherwise)) = statement
            .let_else()
            .and_then(|let_else| let_else.else_token().zip(let_else.block_expr()))
        else {
            return;
        };
        let tested = self.bare(statement.syntax()).start..self.bytes(value.syntax()).end;
        let probed = match self.counts_all() {
            true => Probed {
                conditions: vec![Condition { bytes: tested.clone(), anchors: None }],
                logic: Logic::Single,
                ..Probed::NONE
            },
            false => Probed::NONE,
        };
        let [yes, no] = self.two_ways(DecisionKind::LetElse, &keyword, tested, probed);
        self.side(&otherwise, &no);
        self.insert(bytes.end, format!(" {gate}{}", yes.entry.probes));
        if gate.is_empty() {
            self.region = yes.region;
        }
    }

    fn choice(&mut self, choice: &ast::MatchExpr) -> Option<()> {
        let keyword = choice.match_token()?;
        let value = choice.expr()?;
        let arms = choice.match_arm_list()?;
        let entry = self.left_to_arms.take();
        self.walk(value.syntax());
        let mut outcomes: Vec<Point> = Vec::new();
        for arm in arms.arms() {
            self.gated(arm.syntax(), syntax::attributes(arm.syntax()), |rewriter| {
                outcomes.extend(rewriter.arm(&arm))
            });
        }
        self.map.also_counts.extend(outcomes.iter().filter_map(|arm| Some((arm.counter, entry?))));
        if !outcomes.is_empty() {
            self.record(
                DecisionKind::Match,
                self.token(&keyword).start..self.bytes(value.syntax()).end,
                outcomes,
                Vec::new(),
                Logic::Absent,
            );
        }
        Some(())
    }

    fn arm(&mut self, arm: &ast::MatchArm) -> Option<Point> {
        let pattern = arm.pat()?;
        let arrow = direct_token(arm.syntax(), Kind::FAT_ARROW)?;
        let body = arm.expr()?;
        let attributes = self.copied_attributes(arm.syntax(), &["cfg", "allow"]);
        self.macros_in_pattern(&pattern);
        let tests = self.alternatives(&pattern, &attributes);
        self.insert(self.bytes(arm.syntax()).start, tests);
        let guard = arm.guard().and_then(|guard| guard.if_token().zip(guard.condition()));
        let (entry, after) = match guard {
            Some((keyword, condition)) => self.guard(arm, &keyword, &condition, &attributes),
            None => (Entry::counting(self.counters(1)), String::new()),
        };
        let region = self.new_region(Cause::Passing(self.anchor(&arrow, Way::Entered)));
        let point = Point {
            region,
            ..self
                .point(self.bytes(pattern.syntax()).start..self.token(&arrow).start, entry.counter?)
        };
        self.within(region, |rewriter| rewriter.arm_body(&body, &entry));
        self.insert(self.bytes(arm.syntax()).end, after);
        Some(point)
    }

    /// Returns the entry of the arm, and what must follow the arm.
    fn guard(
        &mut self,
        arm: &ast::MatchArm,
        keyword: &SyntaxToken,
        condition: &ast::Expr,
        attributes: &str,
    ) -> (Entry, String) {
        let bytes = self.bytes(condition.syntax());
        if !has_let(condition) {
            self.insert(bytes.start, "(");
            let [yes, no] = self.tested(DecisionKind::Guard, keyword, condition, None);
            self.insert(bytes.end, format!(") || {{ {}false }}", no.entry.probes));
            return (yes.entry, String::new());
        }
        // `||` cannot follow a `let`. An arm after this one counts the failure instead, if the
        // guard was reached.
        self.with_variable(|rewriter, is_reached| {
            rewriter.insert(
                rewriter.bytes(arm.syntax()).start,
                format!("{attributes}_ if {{ {is_reached} = 0; false }} => loop {{}}, "),
            );
            rewriter.insert(bytes.start, format!("({{ {is_reached} = 1; true }}) && "));
            let [yes, no] = rewriter.tested(DecisionKind::Guard, keyword, condition, None);
            (
                yes.entry,
                format!(
                    " {attributes}_ if {{ if {is_reached} == 1 {{ {}}} false }} => loop {{}},",
                    no.entry.probes
                ),
            )
        })
    }
}
