//! Splits a Boolean expression into conditions, and has each add its weight to the number of the
//! path.

use super::Rewriter;
use super::blocks::hit;
use crate::logic::{Formula, Operator};
use crate::map::{Condition, Logic};
use crate::syntax::without_parentheses;
use gca_ir::Way;
use ra_ap_syntax::ast::{ArithOp, BinaryOp, LogicOp, UnaryOp};
use ra_ap_syntax::{AstNode, SyntaxKind, SyntaxNode, SyntaxToken, ast};

struct Leaf {
    expr: ast::Expr,
    /// The operator that it is an operand of, and whether it is the left one.
    operand_of: Option<(Operator, SyntaxToken, bool)>,
}

/// A Boolean expression with its probes in place.
pub struct Probed {
    pub conditions: Vec<Condition>,
    pub logic: Logic,
    /// The counter of the path that was taken, once it has been evaluated.
    pub path: Option<String>,
    /// What a true outcome adds to that. A probe after a last `let` would let the chain fail once
    /// that has moved.
    pub last_weight: usize,
}

impl Probed {
    pub const NONE: Probed =
        Probed { conditions: Vec::new(), logic: Logic::Absent, path: None, last_weight: 0 };

    pub fn count_path(&self, outcome: bool) -> String {
        let weight = if outcome { self.last_weight } else { 0 };
        self.path.as_ref().map(|path| hit(format!("{path} + {weight}"))).unwrap_or_default()
    }
}

fn operator_of(expr: &ast::BinExpr) -> Option<Operator> {
    match expr.op_kind()? {
        BinaryOp::LogicOp(LogicOp::And) => Some(Operator::And),
        BinaryOp::LogicOp(LogicOp::Or) => Some(Operator::Or),
        BinaryOp::ArithOp(ArithOp::BitAnd) => Some(Operator::EagerAnd),
        BinaryOp::ArithOp(ArithOp::BitOr) => Some(Operator::EagerOr),
        BinaryOp::ArithOp(ArithOp::BitXor) => Some(Operator::Xor),
        _ => None,
    }
}

pub fn has_let(expr: &ast::Expr) -> bool {
    match expr {
        ast::Expr::BinExpr(both) if operator_of(both) == Some(Operator::And) => {
            [both.rhs(), both.lhs()].iter().flatten().any(has_let)
        }
        _ => matches!(expr, ast::Expr::LetExpr(_)),
    }
}

impl Rewriter<'_> {
    /// Whether its place shows that it is a `bool`.
    pub(super) fn is_tested(&self, node: &SyntaxNode) -> bool {
        let Some(outer) = node.parent() else { return false };
        match ast::Expr::cast(outer.clone()) {
            _ if self.tested_expansion.as_ref() == Some(node) => true,
            Some(ast::Expr::IfExpr(_) | ast::Expr::WhileExpr(_)) => {
                outer.children().find(|child| ast::Expr::can_cast(child.kind())).as_ref()
                    == Some(node)
            }
            Some(ast::Expr::ParenExpr(_)) => self.is_tested(&outer),
            Some(ast::Expr::PrefixExpr(negated)) => {
                negated.op_kind() == Some(UnaryOp::Not) && self.is_tested(&outer)
            }
            Some(ast::Expr::BinExpr(both)) => {
                operator_of(&both).is_some() && self.splits(&both, self.is_tested(&outer)).is_some()
            }
            _ => outer.kind() == SyntaxKind::MATCH_GUARD,
        }
    }

    /// Whether its form shows that it is a `bool`.
    fn is_boolean(&self, expr: ast::Expr) -> bool {
        match without_parentheses(expr) {
            ast::Expr::BinExpr(both) => {
                matches!(both.op_kind(), Some(BinaryOp::CmpOp(_)))
                    || self.splits(&both, false).is_some()
            }
            ast::Expr::PrefixExpr(negated) => {
                negated.op_kind() == Some(UnaryOp::Not)
                    && negated.expr().is_some_and(|inner| self.is_boolean(inner))
            }
            ast::Expr::MacroExpr(called) => {
                self.expanded_expression(&called).is_some_and(|inner| self.is_boolean(inner))
            }
            _ => false,
        }
    }

    /// The operator, if it joins two conditions. `is_tested` says that the result is a `bool`.
    pub(super) fn splits(&self, expr: &ast::BinExpr, is_tested: bool) -> Option<Operator> {
        let operator = operator_of(expr)?;
        let mut operands = [expr.rhs()?, expr.lhs()?].into_iter();
        let joins_conditions = match self.context.survey.overloads_logic {
            _ if !operator.is_eager() => true,
            true => operands.all(|operand| self.is_boolean(operand)),
            false => is_tested || operands.any(|operand| self.is_boolean(operand)),
        };
        joins_conditions.then_some(operator)
    }

    fn split(
        &self,
        expr: ast::Expr,
        operand_of: Option<(Operator, SyntaxToken, bool)>,
        leaves: &mut Vec<Leaf>,
    ) -> Formula {
        let expr = without_parentheses(expr);
        let mut negations = 0;
        let mut inner = expr.clone();
        while let ast::Expr::PrefixExpr(negated) = &inner
            && let Some(operand) =
                negated.expr().filter(|_| negated.op_kind() == Some(UnaryOp::Not))
        {
            inner = without_parentheses(operand);
            negations += 1;
        }
        if let ast::Expr::BinExpr(both) = &inner
            && let (Some(operator), Some(token), Some(left), Some(right)) =
                (self.splits(both, true), both.op_token(), both.lhs(), both.rhs())
        {
            let left = self.split(left, Some((operator, token.clone(), true)), leaves);
            let right = self.split(right, Some((operator, token, false)), leaves);
            let formula = Formula::Binary(operator, Box::new(left), Box::new(right));
            return if negations % 2 == 1 { Formula::Not(Box::new(formula)) } else { formula };
        }
        leaves.push(Leaf { expr, operand_of });
        Formula::Condition(leaves.len() - 1)
    }

    fn condition_of(&self, leaf: &Leaf) -> Condition {
        let lazy = leaf.operand_of.as_ref().filter(|(operator, ..)| !operator.is_eager());
        let anchors = lazy.map(|(_, token, is_left)| {
            [true, false].map(|value| {
                self.anchor(token, if *is_left { Way::Left(value) } else { Way::Right(value) })
            })
        });
        Condition { bytes: self.bare(leaf.expr.syntax()), anchors }
    }

    /// What goes around a condition so that it adds its weight. The first also forgets the path
    /// before.
    fn weighing(leaf: &Leaf, weight: usize, is_first: bool, path: &str) -> (String, String) {
        let is_eager = leaf.operand_of.as_ref().is_some_and(|(operator, ..)| operator.is_eager());
        let adds = format!(" && {{ {path} += {weight}; true }}");
        let forgets = format!("{path} = 0;");
        match (&leaf.expr, is_eager, is_first) {
            (ast::Expr::LetExpr(_), _, true) => (format!("({{ {forgets} true }}) && "), adds),
            (ast::Expr::LetExpr(_), _, false) => (String::new(), adds),
            (_, true, true) => {
                ("__gca.operand(".to_owned(), format!(", {weight}, {{ {forgets} &mut {path} }})"))
            }
            (_, true, false) => ("__gca.operand(".to_owned(), format!(", {weight}, &mut {path})")),
            (_, false, true) => (
                "((".to_owned(),
                format!(") && {{ {path} = {weight}; true }} || {{ {forgets} false }})"),
            ),
            (_, false, false) => ("((".to_owned(), format!("){adds})")),
        }
    }

    fn wrap_leaves(&mut self, leaves: &[Leaf], around: impl Fn(usize, &Leaf) -> (String, String)) {
        for (index, leaf) in leaves.iter().enumerate() {
            let (before, after) = around(index, leaf);
            let bytes = self.bare(leaf.expr.syntax());
            self.insert(bytes.start, before);
            match &leaf.expr {
                ast::Expr::LetExpr(test) => {
                    self.let_condition(test, bytes.start, |test| format!("({{ {test} true }}) && "))
                }
                other => self.walk(other.syntax()),
            }
            self.insert(bytes.end, after);
        }
    }

    /// Puts probes into the conditions. `lone_let` is where a statement can go before a condition
    /// that is one `let`.
    pub(super) fn conditions(
        &mut self,
        expr: &ast::Expr,
        has_outcomes: bool,
        lone_let: Option<usize>,
    ) -> Probed {
        let mut leaves: Vec<Leaf> = Vec::new();
        let formula = self.split(expr.clone(), None, &mut leaves);
        let conditions: Vec<Condition> =
            leaves.iter().map(|leaf| self.condition_of(leaf)).collect();
        let bare = |_: usize, _: &Leaf| (String::new(), String::new());
        let ends_in_let = matches!(leaves[leaves.len() - 1].expr, ast::Expr::LetExpr(_));
        let mut last_weight = 0;
        let (logic, path) = match formula.numbering(leaves.len()) {
            _ if let (ast::Expr::LetExpr(test), Some(offset)) = (expr, lone_let) => {
                self.let_condition(test, offset, str::to_owned);
                (Logic::Single, None)
            }
            _ if leaves.len() == 1 && has_outcomes || !self.counts_all() => {
                self.wrap_leaves(&leaves, bare);
                (Logic::Single, None)
            }
            Some((weights, bound)) => self.with_variable(|rewriter, path| {
                let first = rewriter.counters(bound);
                rewriter.wrap_leaves(&leaves, |index, leaf| {
                    match ends_in_let && index + 1 == leaves.len() {
                        true => bare(index, leaf),
                        false => Self::weighing(leaf, weights[index], index == 0, path),
                    }
                });
                last_weight = if ends_in_let { weights[leaves.len() - 1] } else { 0 };
                (Logic::Paths { formula, weights, first }, Some(format!("{first} + {path}")))
            }),
            None if has_let(expr) => {
                self.wrap_leaves(&leaves, bare);
                (Logic::Unmeasured, None)
            }
            None => {
                let first = self.counters(2 * leaves.len());
                self.wrap_leaves(&leaves, |index, _| {
                    ("__gca.condition(".to_owned(), format!(", {})", first + 2 * index))
                });
                (Logic::Apart { first }, None)
            }
        };
        if self.counts_all() {
            Probed { conditions, logic, path, last_weight }
        } else {
            Probed::NONE
        }
    }
}
