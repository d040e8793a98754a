//! The start of a function, a closure or an `async` block, where its probes get their counters.

use super::{LINTS, Mode, Rewriter, blocks};
use crate::map::{Cause, Function};
use crate::{ConstFunctions, syntax};
use gca_ir::Way;
use ra_ap_syntax::{AstNode, SyntaxKind as Kind, ast};

impl Rewriter<'_> {
    /// Walks a body whose probes start at `offset`.
    pub(super) fn probed_body(
        &mut self,
        offset: usize,
        is_async: bool,
        walk: impl FnOnce(&mut Self),
    ) {
        let prologue = self.edits.insert(offset, String::new());
        let variables = self.in_body(Mode::Probed, walk);
        let start = format!(
            "let __gca = {}::{}(); ",
            self.runtime,
            if is_async { "anywhere" } else { "enter" }
        );
        self.edits.rewrite(
            prologue,
            (1..=variables)
                .fold(start, |text, index| text + &format!("let mut __gca_{index} = 0usize; ")),
        );
    }

    /// Why a function can carry no probe, if it cannot.
    fn obstacle(&self, function: &ast::Fn, name: &str) -> Option<&'static str> {
        let is_marked = |word: &str| {
            syntax::attributes(function.syntax())
                .any(|attribute| syntax::words(&attribute).iter().any(|written| written == word))
        };
        let stays_const = self.context.settings.const_functions == ConstFunctions::None
            || self.context.needed_at_compile_time.contains(name);
        match function.const_token().is_some() && stays_const
            || is_marked("const")
            || is_marked("const_fn")
        {
            true => Some("a `const fn` that the compiler may have to evaluate"),
            false => is_marked("naked").then_some("a naked function"),
        }
    }

    pub(super) fn function(&mut self, function: &ast::Fn) {
        let node = function.syntax();
        let name = syntax::name(function.syntax()).unwrap_or_default();
        let name_token = node
            .children()
            .find(|child| child.kind() == Kind::NAME)
            .and_then(|name| name.first_token());
        let Some((statements, name_token)) =
            function.body().and_then(|body| body.stmt_list()).zip(name_token)
        else {
            return;
        };
        let obstacle = self.obstacle(function, &name);
        let counter = self.counters(1);
        self.edits.insert(self.bytes(node).start, self.context.survey.allow(&LINTS));
        let walk = |rewriter: &mut Self| {
            let entry = rewriter.point(rewriter.token(&name_token), counter);
            rewriter.map.functions.push(Function {
                name: rewriter.path.join("::"),
                entry,
                end: rewriter.bytes(node).end,
            });
            function.param_list().iter().for_each(|parameters| rewriter.walk(parameters.syntax()));
            rewriter.statements(&statements, &blocks::Entry::counting(counter));
        };
        self.item(Some(name), |rewriter| {
            rewriter.region =
                rewriter.new_region(Cause::Passing(rewriter.anchor(&name_token, Way::Entered)));
            if let Some(obstacle) = obstacle {
                rewriter.list(rewriter.bare(node), obstacle, Vec::new());
                rewriter.in_body(Mode::Listed, walk);
            } else {
                function
                    .const_token()
                    .iter()
                    .for_each(|token| rewriter.edits.replace(rewriter.token(token), String::new()));
                rewriter.probed_body(
                    rewriter.entry_offset(&statements),
                    function.async_token().is_some(),
                    walk,
                );
            }
        });
    }

    pub(super) fn closure(&mut self, closure: &ast::ClosureExpr) {
        let Some(body) = closure.body() else { return };
        let is_async = closure.async_token().is_some() || closure.static_token().is_some();
        // It has a handle of its own, so that it captures nothing new.
        let (open, close) = blocks::braces_around(&body);
        self.edits.insert(self.bytes(body.syntax()).start, "{ ".to_owned());
        self.path.push("{closure}".to_owned());
        self.probed_body(self.bytes(body.syntax()).start, is_async, |rewriter| {
            closure.param_list().iter().for_each(|parameters| rewriter.walk(parameters.syntax()));
            rewriter.sole_statement(&body, None, open);
        });
        self.path.pop();
        self.edits.insert(self.bytes(body.syntax()).end, close.to_owned());
    }
}
