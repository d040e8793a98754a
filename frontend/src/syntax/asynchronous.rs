//! Rewrites `async` code as closures.
//!
//! The future of a block is a closure that runs the block to its end, or gives `None` if its task is
//! cancelled. `.await` runs such a closure at once, and passes a `None` on, so that every local on
//! the way is dropped as it really would be.

use super::Reader;
use crate::ast::*;
use crate::defs::{DefKind, Visibility};
use crate::name::intern;
use gca_ir::Span;

fn core_type(module: &'static str, last: Segment, span: Span) -> Path {
    let mut path = Path::plain(&[CORE, module], span);
    path.segments.push(last);
    path
}

fn hides_a_type(ty: &Type) -> bool {
    match ty {
        Type::Opaque(_) => true,
        Type::Path(path) => {
            path.segments.iter().flat_map(|segment| &segment.arguments).any(hides_a_type)
        }
        Type::Reference(_, inner) | Type::Slice(inner) | Type::Array(inner, _) => {
            hides_a_type(inner)
        }
        Type::Tuple(parts) => parts.iter().any(hides_a_type),
        _ => false,
    }
}

impl Reader<'_> {
    /// `impl Future` with this output.
    pub(super) fn future_type(&mut self, output: Type, span: Span) -> Type {
        let future =
            Segment { name: "Future", arguments: Vec::new(), bindings: vec![("Output", output)] };
        let id = self.define("{opaque}", Visibility::Public, span);
        self.definitions[id].parent = self.owner;
        self.definitions[id].kind = DefKind::Opaque(vec![core_type("future", future, span)]);
        Type::Opaque(id)
    }

    /// What `return` gives.
    pub(super) fn returned(&mut self, value: Option<Expr>, span: Span) -> Option<Box<Expr>> {
        if !self.in_async {
            return value.map(Box::new);
        }
        let value = value.unwrap_or_else(|| self.expr_of(span, ExprKind::Tuple(Vec::new())));
        Some(Box::new(self.core_call(&["option", "Option", "Some"], vec![value], span)))
    }

    fn coroutine(
        &mut self,
        by_move: bool,
        output: Type,
        statements: Vec<Statement>,
        read: impl FnOnce(&mut Self) -> Expr,
    ) -> Expr {
        let outer = std::mem::replace(&mut self.in_async, true);
        let value = read(self);
        let span = value.span;
        let tail = self.returned(Some(value), span).map(|tail| *tail);
        self.in_async = outer;
        let block = Block { label: None, is_unsafe: self.in_unsafe, scope: None, statements, tail };
        let body = self.expr_of(span, ExprKind::Block(Box::new(block)));
        let option = Segment { name: "Option", arguments: vec![output], bindings: Vec::new() };
        let result = Type::Path(core_type("option", option, span));
        let closure = Closure { by_move, parameters: Vec::new(), result, body };
        let closure = self.expr_of(span, ExprKind::Closure(Box::leak(Box::new(closure))));
        self.core_call(&["future", "coroutine"], vec![closure], span)
    }

    pub(super) fn async_block(&mut self, source: &syn::ExprAsync) -> Expr {
        let read = |reader: &mut Self| reader.block(&source.block, None);
        self.coroutine(source.capture.is_some(), Type::Infer, Vec::new(), read)
    }

    /// The future takes each argument as a whole, whatever its pattern.
    pub(super) fn async_body(
        &mut self,
        patterns: Vec<Pattern>,
        output: &Type,
        read: impl FnOnce(&mut Self) -> Expr,
    ) -> (Vec<Pattern>, Expr) {
        let mut parameters = Vec::new();
        let mut statements = Vec::new();
        for (position, pattern) in patterns.into_iter().enumerate() {
            let name = intern(&format!("$argument{position}"));
            let (parameter, given) = self.hidden_variable(name, pattern.span);
            let (kept, taken) = self.hidden_variable(name, pattern.span);
            parameters.push(parameter);
            for (pattern, value) in [(kept, given), (pattern, taken)] {
                statements.push(Statement::Let {
                    pattern,
                    ty: None,
                    value: Some(value),
                    otherwise: None,
                });
            }
        }
        let output = if hides_a_type(output) { Type::Infer } else { output.clone() };
        (parameters, self.coroutine(true, output, statements, read))
    }

    pub(super) fn awaited(&mut self, source: &syn::ExprAwait) -> Expr {
        let future = self.expr(&source.base);
        let span = future.span.to(self.span(source.await_token.span));
        let outcome = self.core_call(&["future", "await"], vec![future], span);
        let (declared, output) = self.hidden_variable("$output", span);
        let is_done = self.variant_arm(&["option", "Option", "Some"], declared, output);
        let none = Path::plain(&[CORE, "option", "Option", "None"], span);
        let none = self.expr_of(span, ExprKind::Path(Box::new(none)));
        let body = self.expr_of(span, ExprKind::Return(Some(Box::new(none))));
        let is_cancelled =
            Arm { pattern: self.pattern_of(span, PatternKind::Wild), guard: None, body };
        self.expr_of(span, ExprKind::Match(Box::new(outcome), vec![is_done, is_cancelled]))
    }
}
