//! Rewrites `for`, `while`, `?` and ranges into simpler forms, as rustc does.

use super::Reader;
use crate::ast::*;
use crate::defs::Fork;
use crate::name::Name;
use gca_ir::Span;

fn core_path(names: &[Name], span: Span) -> Box<Path> {
    Box::new(Path::plain(&[&[CORE], names].concat(), span))
}

impl Reader<'_> {
    pub(super) fn core_call(
        &mut self,
        function: &[Name],
        arguments: Vec<Expr>,
        span: Span,
    ) -> Expr {
        let callee = self.expr_of(span, ExprKind::Path(core_path(function, span)));
        self.expr_of(span, ExprKind::Call(Box::new(callee), arguments))
    }

    /// A variable that no user's name can reach: its pattern, and a use of it.
    pub(super) fn hidden_variable(&mut self, name: Name, span: Span) -> (Pattern, Expr) {
        let kind = PatternKind::Binding {
            ident: Ident { name, mark: NO_MARK },
            by_reference: None,
            mutable: true,
            inner: None,
        };
        (
            self.pattern_of(span, kind),
            self.expr_of(span, ExprKind::Path(Box::new(Path::plain(&[name], span)))),
        )
    }

    pub(super) fn variant_arm(&mut self, variant: &[Name], field: Pattern, body: Expr) -> Arm {
        let span = field.span;
        Arm {
            pattern: self
                .pattern_of(span, PatternKind::TupleStruct(core_path(variant, span), vec![field])),
            guard: None,
            body,
        }
    }

    /// The arms that stand for the true and the false outcome of the decision at `token`.
    fn outcomes(&mut self, arms: [Arm; 2], token: proc_macro2::Span) -> Vec<Arm> {
        for (arm, outcome) in arms.iter().zip([true, false]) {
            self.name_fork(Fork::Outcome(arm.pattern.id, outcome), token);
        }
        arms.into()
    }

    pub(super) fn while_loop(&mut self, source: &syn::ExprWhile) -> Expr {
        let label = self.label(&source.label);
        let condition = self.expr(&source.cond);
        let body = self.block(&source.body, None);
        let span = self.span(source.while_token.span).to(body.span);
        self.name_fork(Fork::Condition(condition.id), source.while_token.span);
        let leave = self.expr_of(span, ExprKind::Break(None, None));
        let round = self.expr_of(
            span,
            ExprKind::If(Box::new(condition), Box::new(body), Some(Box::new(leave))),
        );
        self.expr_of(span, ExprKind::Loop(label, Box::new(round)))
    }

    pub(super) fn for_loop(&mut self, source: &syn::ExprForLoop) -> Expr {
        let iterated = self.expr(&source.expr);
        let label = self.label(&source.label);
        let pattern = self.pattern(&source.pat);
        let body = self.block(&source.body, None);
        let at = iterated.span;
        let span = self.span(source.for_token.span).to(body.span);
        let start = self.core_call(&["iter", "IntoIterator", "into_iter"], vec![iterated], at);
        let (declared, iterator) = self.hidden_variable(ITERATOR, at);
        let borrowed = self.expr_of(at, ExprKind::Borrow(true, Box::new(iterator)));
        let next = self.core_call(&["iter", "Iterator", "next"], vec![borrowed], at);
        let some = self.variant_arm(&["option", "Option", "Some"], pattern, body);
        let leave = self.expr_of(at, ExprKind::Break(None, None));
        let none =
            Arm { pattern: self.pattern_of(at, PatternKind::Wild), guard: None, body: leave };
        let arms = self.outcomes([some, none], source.for_token.span);
        let round = self.expr_of(span, ExprKind::Match(Box::new(next), arms));
        let body = self.expr_of(span, ExprKind::Loop(label, Box::new(round)));
        self.expr_of(
            span,
            ExprKind::Match(Box::new(start), vec![Arm { pattern: declared, guard: None, body }]),
        )
    }

    pub(super) fn question_mark(&mut self, source: &syn::ExprTry) -> Expr {
        let tried = self.expr(&source.expr);
        let span = tried.span.to(self.span(source.question_token.span));
        let branch = self.core_call(&["ops", "Try", "branch"], vec![tried], span);
        let (declared, value) = self.hidden_variable("$value", span);
        let go_on = self.variant_arm(&["ops", "ControlFlow", "Continue"], declared, value);
        let (declared, residual) = self.hidden_variable("$residual", span);
        let converted =
            self.core_call(&["ops", "FromResidual", "from_residual"], vec![residual], span);
        let leave = ExprKind::Return(self.returned(Some(converted), span));
        let leave = self.expr_of(span, leave);
        let stop = self.variant_arm(&["ops", "ControlFlow", "Break"], declared, leave);
        let arms = self.outcomes([go_on, stop], source.question_token.span);
        self.expr_of(span, ExprKind::Match(Box::new(branch), arms))
    }

    /// `&raw`, as the cast of a borrow.
    pub(super) fn raw_borrow(&mut self, mutable: bool, place: &syn::Expr, start: Span) -> Expr {
        let (inner, end) = self.operand(place);
        let span = start.to(end);
        let reference = Box::new(self.expr_of(span, ExprKind::Borrow(mutable, inner)));
        self.expr_of(
            span,
            ExprKind::Cast(reference, Box::new(Type::RawPointer(mutable, Box::new(Type::Infer)))),
        )
    }

    pub(super) fn range(&mut self, source: &syn::ExprRange) -> Expr {
        let (inclusive, dots) = match &source.limits {
            syn::RangeLimits::HalfOpen(dots) => (false, dots.spans.as_slice()),
            syn::RangeLimits::Closed(dots) => (true, dots.spans.as_slice()),
        };
        let bounds = [("start", &source.start), ("end", &source.end)];
        let fields: Vec<(Name, Expr)> = bounds
            .into_iter()
            .filter_map(|(name, bound)| Some((name, self.expr(bound.as_ref()?))))
            .collect();
        let dots = self.span(dots[0]).to(self.span(dots[dots.len() - 1]));
        let span = fields.iter().fold(dots, |span, (_, bound)| span.to(bound.span));
        let name = match (source.start.is_some(), source.end.is_some(), inclusive) {
            (true, true, true) => {
                let bounds = fields.into_iter().map(|(_, bound)| bound).collect();
                return self.core_call(&["ops", "RangeInclusive", "new"], bounds, span);
            }
            (true, true, false) => "Range",
            (true, false, _) => "RangeFrom",
            (false, true, true) => "RangeToInclusive",
            (false, true, false) => "RangeTo",
            (false, false, _) => "RangeFull",
        };
        self.expr_of(span, ExprKind::Struct(core_path(&["ops", name], span), fields, None))
    }
}
