//! Finds out which alternative of an or-pattern matches, with extra arms whose guards count and
//! then fail.

use super::Rewriter;
use crate::map::{Condition, Logic};
use crate::syntax::{self, without_parentheses};
use gca_evidence::coverage::{DecisionKind, Metric};
use ra_ap_syntax::ast::{self, BinaryOp, UnaryOp};
use ra_ap_syntax::{AstNode, SyntaxKind as Kind, SyntaxNode, SyntaxToken};

/// The extra arms repeat the pattern for each alternative, so they grow with the square of a nested
/// one's size.
const MOST_REPEATED_BYTES: usize = 200_000;

/// An or-pattern, and the alternative that stands in for it.
type Choice = (SyntaxNode, SyntaxNode);

pub(super) fn is_choice(node: &SyntaxNode) -> bool {
    node.kind() == Kind::OR_PAT && node.children().nth(1).is_some()
}

fn chosen_tokens(node: &SyntaxNode, choices: &[Choice], tokens: &mut Vec<SyntaxToken>) {
    if let Some((_, chosen)) = choices.iter().find(|(choice, _)| choice == node) {
        return chosen_tokens(chosen, choices, tokens);
    }
    for part in node.children_with_tokens() {
        part.as_node().iter().for_each(|inner| chosen_tokens(inner, choices, tokens));
        tokens.extend(part.into_token());
    }
}

/// The patterns that tell the alternatives of `choice` apart, each with the index of the one that
/// it counts. Those without one come first: they match where an earlier alternative around `choice`
/// does.
fn variants(pattern: &SyntaxNode, choice: &SyntaxNode) -> Option<Vec<(String, Option<usize>)>> {
    let outward: Vec<SyntaxNode> =
        choice.ancestors().take_while(|node| Some(node) != pattern.parent().as_ref()).collect();
    let around = outward
        .windows(2)
        .rev()
        .filter(|two| is_choice(&two[1]))
        .map(|two| (two[1].clone(), Some(two[0].clone())));
    let mut choices = Vec::<Choice>::new();
    let mut variants = Vec::new();
    let mut size = 0;
    for (node, leading_on) in around.chain([(choice.clone(), None)]) {
        for (index, alternative) in
            node.children().take_while(|child| Some(child) != leading_on.as_ref()).enumerate()
        {
            let mut tokens: Vec<SyntaxToken> = Vec::new();
            chosen_tokens(
                pattern,
                &[&choices[..], &[(node.clone(), alternative)]].concat(),
                &mut tokens,
            );
            let text = syntax::one_line(tokens.into_iter())
                .filter(|text| size + text.len() <= MOST_REPEATED_BYTES)?;
            size += text.len();
            variants.push((text, leading_on.is_none().then_some(index)));
        }
        choices.extend(leading_on.map(|chosen| (node, chosen)));
    }
    Some(variants)
}

/// Whether it names memory, which a pattern can look at without moving it. A macro may.
fn may_be_place(expr: &ast::Expr) -> bool {
    match expr {
        ast::Expr::PrefixExpr(prefixed) => prefixed.op_kind() == Some(UnaryOp::Deref),
        _ => matches!(
            expr,
            ast::Expr::PathExpr(_)
                | ast::Expr::FieldExpr(_)
                | ast::Expr::IndexExpr(_)
                | ast::Expr::MacroExpr(_)
        ),
    }
}

impl Rewriter<'_> {
    pub(super) fn counts_alternatives(&self, pattern: Option<ast::Pat>) -> bool {
        self.counts_all()
            && pattern
                .is_some_and(|pattern| pattern.syntax().descendants().any(|node| is_choice(&node)))
    }

    pub(super) fn list_alternatives(&mut self, pattern: &SyntaxNode) {
        if self.counts_all() && pattern.descendants().any(|node| is_choice(&node)) {
            self.list(
                self.bytes(pattern),
                "the alternatives of this pattern cannot be told apart here",
                vec![Metric::Condition, Metric::Mcdc],
            );
        }
    }

    /// The arms that count the alternatives in a pattern. Each has these attributes.
    pub(super) fn alternatives(&mut self, pattern: &ast::Pat, attributes: &str) -> String {
        let mut arms = String::new();
        let attributes = format!(
            "{attributes}{}",
            self.context.survey.allow(&["unused_mut", "unused_variables"])
        );
        let counts_all = self.counts_all();
        for choice in pattern.syntax().descendants().filter(|node| counts_all && is_choice(node)) {
            let Some(variants) = variants(pattern.syntax(), &choice) else {
                self.list_alternatives(&choice);
                continue;
            };
            let conditions: Vec<Condition> = choice
                .children()
                .map(|alternative| Condition { bytes: self.bytes(&alternative), anchors: None })
                .collect();
            let first = self.counters(conditions.len());
            self.record(
                DecisionKind::Pattern,
                self.bytes(&choice),
                Vec::new(),
                conditions,
                Logic::Alternatives { first },
            );
            self.with_variable(|_, has_matched| {
                let guard = |counted: Option<usize>| match counted {
                    Some(index) => {
                        format!("__gca.alternative(&mut {has_matched}, {})", first + index)
                    }
                    None => format!("{{ {has_matched} = 1; false }}"),
                };
                arms += &format!("{attributes}_ if {{ {has_matched} = 0; false }} => loop {{}}, ");
                variants.iter().for_each(|(text, counted)| {
                    arms += &format!("{attributes}{text} if {} => loop {{}}, ", guard(*counted))
                });
            });
        }
        arms
    }

    /// The text of a place that can be read twice with no effect.
    fn repeatable(&self, place: &ast::Expr) -> Option<String> {
        let is_pure = |node: SyntaxNode| match ast::Expr::cast(node) {
            Some(
                ast::Expr::PathExpr(_)
                | ast::Expr::ParenExpr(_)
                | ast::Expr::Literal(_)
                | ast::Expr::CastExpr(_),
            )
            | None => true,
            Some(ast::Expr::BinExpr(both)) => {
                matches!(both.op_kind(), Some(BinaryOp::ArithOp(_)))
                    && matches!(both.rhs(), Some(ast::Expr::Literal(_)))
            }
            Some(ast::Expr::MacroExpr(_)) => false,
            Some(other) => may_be_place(&other) && !self.context.survey.overloads_places,
        };
        place
            .syntax()
            .descendants()
            .all(is_pure)
            .then(|| syntax::one_line(syntax::all_tokens(place.syntax())))?
    }

    /// Walks the value that a `let` matches, and counts the alternatives of its pattern. For a
    /// place, that takes a test of its own, which `framed` makes fit to stand at `offset`. In a
    /// statement, borrowed temporaries live on.
    pub(super) fn tested_value(
        &mut self,
        pattern: &ast::Pat,
        value: &ast::Expr,
        offset: usize,
        framed: impl Fn(&str) -> String,
        is_statement: bool,
    ) {
        self.macros_in_pattern(pattern);
        if !self.counts_alternatives(Some(pattern.clone())) {
            return self.walk(value.syntax());
        }
        let inner = without_parentheses(value.clone());
        let bytes = self.bytes(value.syntax());
        let borrows_temporary = |node: SyntaxNode| {
            ast::RefExpr::cast(node).is_some_and(|borrow| {
                borrow.expr().is_none_or(|expr| self.repeatable(&expr).is_none())
            })
        };
        let is_call = matches!(inner, ast::Expr::MethodCallExpr(_) | ast::Expr::TryExpr(_));
        let extends_temporary =
            is_statement && !is_call && inner.syntax().descendants().any(borrows_temporary);
        if !may_be_place(&inner) && !extends_temporary {
            self.insert(bytes.start, "(match (");
            self.walk(value.syntax());
            let arms = self.alternatives(pattern, "");
            return self.insert(
                bytes.end,
                format!(
                    ") {{ mut __gca_value => {{ match __gca_value {{ {arms}_ => {{}} }} \
                    __gca_value }} }})"
                ),
            );
        }
        match self.repeatable(&inner).filter(|_| may_be_place(&inner)) {
            Some(place) => {
                let arms = self.alternatives(pattern, "");
                self.insert(offset, framed(&format!("match {place} {{ {arms}_ => {{}} }} ")));
            }
            None => self.list_alternatives(pattern.syntax()),
        }
        self.walk(value.syntax());
    }

    pub(super) fn let_condition(
        &mut self,
        test: &ast::LetExpr,
        offset: usize,
        framed: impl Fn(&str) -> String,
    ) {
        if let Some((pattern, value)) = test.pat().zip(test.expr()) {
            self.tested_value(&pattern, &value, offset, framed, false);
        }
    }
}
