//! Probes at the start of a block, and before each statement.

use super::Rewriter;
use crate::syntax;
use ra_ap_syntax::{AstNode, SyntaxKind as Kind, SyntaxNode, ast};

/// What runs as a block is entered.
#[derive(Default)]
pub struct Entry {
    pub probes: String,
    /// A counter that has just counted this entry, which the first statement shares.
    pub counter: Option<usize>,
}

pub fn hit(counter: impl std::fmt::Display) -> String {
    format!("__gca.hit({counter}); ")
}

impl Entry {
    pub fn counting(counter: usize) -> Self {
        Entry { probes: hit(counter), counter: Some(counter) }
    }

    /// The counter, if counting it is all that the probes do.
    pub fn sole_counter(&self) -> Option<usize> {
        self.counter.filter(|&counter| self.probes == hit(counter))
    }
}

/// What goes just before an expression that becomes the tail of a block, and what closes that
/// block.
pub fn braces_around(expr: &ast::Expr) -> (&'static str, &'static str) {
    // At the start of a statement, `unsafe { f() } == 0` would end at the brace.
    let ends_early =
        |part: SyntaxNode| part.last_token().is_some_and(|last| last.kind() == Kind::R_CURLY);
    let is_whole = |part: &SyntaxNode| part.text_range() == expr.syntax().text_range();
    if syntax::leftmost(expr.syntax()).filter(|part| !is_whole(part)).any(ends_early) {
        ("(", ") }")
    } else {
        ("", " }")
    }
}

/// The statements of a block that is no more than that.
fn plain_block(node: &SyntaxNode) -> Option<ast::StmtList> {
    let block = ast::BlockExpr::cast(node.clone())?;
    block.stmt_list().filter(|list| list.syntax().text_range() == node.text_range())
}

impl Rewriter<'_> {
    /// After the brace, any inner attributes, and the items that come first, which an attribute may
    /// expect there.
    pub(super) fn entry_offset(&self, list: &ast::StmtList) -> usize {
        let is_inner = |part: &SyntaxNode| {
            ast::Attr::cast(part.clone()).is_some_and(|attribute| attribute.excl_token().is_some())
        };
        let first = list
            .syntax()
            .children()
            .find(|part| !is_inner(part) && !ast::Item::can_cast(part.kind()));
        first.map_or(self.bytes(list.syntax()).end - 1, |first| self.bytes(&first).start)
    }

    /// The attributes that decide whether a statement or an arm exists, for a probe that must go
    /// with it.
    pub(super) fn copied_attributes(&self, node: &SyntaxNode, names: &[&str]) -> String {
        let attributes = syntax::leftmost(node).flat_map(|part| syntax::attributes(&part));
        let is_wanted = |attribute: &ast::Attr| {
            syntax::words(attribute)
                .windows(2)
                .any(|two| names.contains(&two[0].as_str()) && two[1] == "(")
        };
        attributes
            .filter(is_wanted)
            .filter_map(|attribute| syntax::one_line(syntax::all_tokens(attribute.syntax())))
            .map(|text| text + " ")
            .collect()
    }

    pub(super) fn block(&mut self, block: &ast::BlockExpr, entry: &Entry) {
        let Some(list) = block.stmt_list() else { return };
        if block.async_token().is_some() || block.gen_token().is_some() {
            return self.probed_body(self.entry_offset(&list), true, |rewriter| {
                rewriter.statements(&list, entry)
            });
        }
        self.statements(&list, entry);
    }

    pub(super) fn statements(&mut self, list: &ast::StmtList, entry: &Entry) {
        if self.stretch(list, entry) {
            return;
        }
        self.left_to_arms = entry.sole_counter().filter(|_| self.starts_with_choice(list));
        if self.left_to_arms.is_none() {
            self.insert(self.entry_offset(list), entry.probes.clone());
        }
        let mut shared = entry.counter;
        let outer = self.region;
        list.syntax().children().for_each(|child| self.list_entry(&child, &mut shared));
        self.region = outer;
    }

    /// A statement, an item or an attribute in a block. The first statement takes the `shared`
    /// counter.
    pub(super) fn list_entry(&mut self, node: &SyntaxNode, shared: &mut Option<usize>) {
        let is_empty = syntax::tokens(node).all(|token| token.kind() == Kind::SEMICOLON);
        if is_empty
            || !matches!(node.kind(), Kind::LET_STMT | Kind::EXPR_STMT)
                && !ast::Expr::can_cast(node.kind())
        {
            return self.walk(node);
        }
        let attributes = syntax::leftmost(node).flat_map(|part| syntax::attributes(&part));
        let counter = shared.take();
        self.gated(node, attributes, |rewriter| rewriter.statement(node, counter));
    }

    /// Returns the counter that has counted the statement, if any has.
    fn count_statement(
        &mut self,
        node: &SyntaxNode,
        shared: Option<usize>,
        gate: &str,
    ) -> Option<usize> {
        if !self.counts_all() {
            return None;
        }
        let counter = shared.filter(|_| gate.is_empty()).unwrap_or_else(|| {
            let counter = self.counters(1);
            self.insert(self.bytes(node).start, format!("{gate}{}", hit(counter)));
            counter
        });
        let point = self.point(self.bare(node), counter);
        self.map.statements.push(point);
        Some(counter)
    }

    fn statement(&mut self, node: &SyntaxNode, shared: Option<usize>) {
        let gate = self.copied_attributes(node, &["cfg"]);
        if let Some(statement) = ast::LetStmt::cast(node.clone()) {
            if statement.initializer().is_some() {
                self.count_statement(node, shared, &gate);
            }
            return self.let_statement(&statement, &gate);
        }
        let expr =
            if node.kind() == Kind::EXPR_STMT { node.last_child() } else { Some(node.clone()) };
        if let Some(list) = expr.as_ref().and_then(plain_block) {
            return self.statements(
                &list,
                &Entry { probes: String::new(), counter: shared.filter(|_| gate.is_empty()) },
            );
        }
        // A release build has no such statement.
        let call = expr.and_then(|expr| ast::MacroExpr::cast(expr)?.macro_call());
        if call.is_none_or(|call| !self.is_debug_assertion(&call)) {
            self.count_statement(node, shared, &gate);
            self.walk(node);
        }
    }

    /// The body of an arm or a closure, in a block that the caller has opened. `open` is from
    /// `braces_around`.
    pub(super) fn sole_statement(&mut self, body: &ast::Expr, shared: Option<usize>, open: &str) {
        if let Some(list) = plain_block(body.syntax()) {
            return self.statements(&list, &Entry { probes: String::new(), counter: shared });
        }
        self.count_statement(body.syntax(), shared, "");
        self.insert(self.bytes(body.syntax()).start, open);
        self.walk(body.syntax());
    }

    pub(super) fn arm_body(&mut self, body: &ast::Expr, entry: &Entry) {
        if let Some(list) = plain_block(body.syntax()) {
            return self.statements(&list, entry);
        }
        let (open, close) = braces_around(body);
        let bytes = self.bytes(body.syntax());
        self.insert(bytes.start, format!("{{ {}", entry.probes));
        self.sole_statement(body, entry.counter, open);
        self.insert(bytes.end, close);
    }
}
