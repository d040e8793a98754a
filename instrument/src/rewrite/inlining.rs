//! Puts the expansion of a macro call in its place, with probes.

use super::Rewriter;
use super::macros::{CONDITIONS, metrics_in};
use crate::edits::Edits;
use crate::expansions::{self, Inlined};
use crate::{survey, syntax};
use gca_evidence::Lines;
use gca_evidence::coverage::Metric;
use gca_frontend::Expansion;
use ra_ap_syntax::{AstNode, SyntaxKind as Kind, SyntaxNode, ast};

impl Rewriter<'_> {
    pub(super) fn macro_definition(&mut self, definition: &SyntaxNode) {
        let listed = self.map.unmeasured.len();
        self.list_tokens(definition, "the body of a macro");
        let body = self.map.unmeasured.drain(listed..).next();
        let name = syntax::name(definition).unwrap_or_default();
        self.map.macro_bodies.push((name, survey::names(definition).collect(), body));
    }

    fn obstacle_to(&self, expansion: &Expansion, call: &SyntaxNode) -> Option<&'static str> {
        let has_rival = |name: &&str| self.context.survey.rival_macros.contains(*name);
        let is_expression = call.parent().is_some_and(|outer| outer.kind() == Kind::MACRO_EXPR);
        if expansion.obstacle.is_some() {
            expansion.obstacle
        } else if self.context.sources.files[self.file].is_shared {
            Some("its file is compiled in several places")
        } else if expansion.macros.iter().any(has_rival) {
            Some("a macro in it has several definitions")
        } else if expansion.is_items == is_expression {
            Some("it is neither an expression nor items")
        } else {
            expansions::needs_hygiene(expansion, call, self.edition)
                .then_some("only hygiene tells two of its variables apart")
        }
    }

    fn start_of(&self, call: &ast::MacroCall) -> usize {
        call.path().map_or(usize::MAX, |path| self.bytes(path.syntax()).start)
    }

    pub(super) fn expanded_expression(&self, called: &ast::MacroExpr) -> Option<ast::Expr> {
        // Only a call in the file has its expansion at its place.
        let root = called.syntax().ancestors().last()?;
        let start = self.start_of(&called.macro_call()?);
        let expansion = self.context.expansions.get(&(self.file, start));
        let expansion = expansion.filter(|_| root == self.context.sources.files[self.file].tree)?;
        ast::Expr::cast(expansions::parse(&expansion.text, false, self.edition).0)
    }

    /// The metrics that have an objective in the expansion of this call.
    fn metrics_of_expansion(&self, code: &SyntaxNode, call: &SyntaxNode) -> Vec<Metric> {
        let is_pattern = call.parent().is_some_and(|outer| outer.kind() == Kind::MACRO_PAT);
        let joins = |node: SyntaxNode| {
            super::patterns::is_choice(&node)
                || ast::BinExpr::cast(node.clone())
                    .is_some_and(|both| self.splits(&both, self.is_tested(&node)).is_some())
        };
        let has_conditions = match is_pattern {
            true => syntax::tokens(code).any(|token| token.text() == "|"),
            false => code.descendants().any(joins),
        };
        let mut metrics = metrics_in(code);
        metrics.extend(CONDITIONS.into_iter().filter(|_| has_conditions));
        metrics.sort();
        metrics.dedup();
        metrics
    }

    /// Tells whether the call is dealt with.
    pub(super) fn expand(&mut self, call: &ast::MacroCall) -> bool {
        let node = call.syntax();
        let start = self.start_of(call);
        let Some(&expansion) = self.context.expansions.get(&(self.file, start)) else {
            return false;
        };
        let (code, offset, is_valid) =
            expansions::parse(&expansion.text, expansion.is_items, self.edition);
        let tested = self.is_among_conditions(node).then(|| code.clone());
        let outer = std::mem::replace(&mut self.tested_expansion, tested);
        let metrics = self.metrics_of_expansion(&code, node);
        let wanted = self.context.settings.level.metrics();
        let has_objectives = metrics.iter().any(|metric| wanted.contains(metric));
        let obstacle =
            self.obstacle_to(expansion, node).or((!is_valid).then_some("gca cannot parse it"));
        self.map.expanded_macros.extend(expansion.macros.iter().map(|&name| name.to_owned()));
        match obstacle {
            _ if !has_objectives => self.map.called_macros.extend(survey::names(&code)),
            Some(obstacle) => {
                let name = syntax::macro_name(call);

                let reason = format!("the expansion of `{name}!`, as {obstacle}");
                self.list_code(node, &reason, metrics);
            }
            None => self.inline(expansion, start..self.bytes(node).end, &code, offset),
        }
        self.tested_expansion = outer;
        true
    }

    /// `offset` is where the expansion's text starts in the tree of `code`.
    fn inline(
        &mut self,
        expansion: &Expansion,
        call: std::ops::Range<usize>,
        code: &SyntaxNode,
        offset: usize,
    ) {
        let source = &self.context.sources.files[self.file].text;
        let last = self.map.inlined.last().filter(|last| last.call.file == self.file);
        let start = 1 + last.map_or(source.len(), |last| last.start + last.text.len());
        // Only the call's own lines are searched, as a file can have thousands of calls.
        let line_start = source[..call.start].rfind('\n').map_or(0, |end| end + 1);
        let lines = Lines::new(&source[line_start..call.end]);
        let in_file = |(line, column): (u32, u32)| {
            line_start + lines.offset(line + 1 - expansion.start.0, column)
        };
        let arguments = expansion.arguments.iter();
        self.map.inlined.push(Inlined {
            call: self.place(call.clone()),
            start,
            text: expansion.text.clone(),
            arguments: arguments
                .map(|(token, place)| (token.clone(), in_file(place.start)..in_file(place.end)))
                .collect(),
        });
        let outer_edits = std::mem::take(self.edits);
        self.shifting(start as isize - offset as isize, |rewriter| rewriter.walk(code));
        let edits: Edits = std::mem::replace(self.edits, outer_edits);
        self.edits.replace(call, edits.moved_back(start).apply(&expansion.text));
    }
}
