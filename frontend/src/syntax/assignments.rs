//! Assignments, of which those that destructure become a `let` and plain ones.

use super::Reader;
use super::macro_calls::parse_expression;
use crate::ast::*;
use crate::name::intern;
use gca_ir::Span;

fn unwrapped(expr: &syn::Expr) -> &syn::Expr {
    match expr {
        syn::Expr::Group(syn::ExprGroup { expr, .. })
        | syn::Expr::Paren(syn::ExprParen { expr, .. }) => unwrapped(expr),
        _ => expr,
    }
}

impl Reader<'_> {
    /// `target` is the left side, or what that expands to.
    pub(super) fn assignment(&mut self, target: &syn::Expr, source: &syn::ExprAssign) -> Expr {
        use syn::Expr as E;
        match unwrapped(target) {
            E::Macro(call)
                if let Some(expr) =
                    self.expand(&call.mac, parse_expression, |reader, expanded| {
                        reader.assignment(&expanded, source)
                    }) =>
            {
                expr
            }
            E::Tuple(_) | E::Array(_) | E::Infer(_) | E::Struct(_) | E::Call(_) | E::Range(_) => {
                self.destructuring_assignment(target, source)
            }
            _ => {
                let (target, start) = self.operand(target);
                let (value, end) = self.operand(&source.right);
                self.expr_of(start.to(end), ExprKind::Assign(target, value))
            }
        }
    }

    /// `(a, b) = value` as `{ let (x, y) = value; a = x; b = y; }`.
    fn destructuring_assignment(&mut self, target: &syn::Expr, source: &syn::ExprAssign) -> Expr {
        let value = self.expr(&source.right);
        let span = self.span(source.eq_token.span).to(value.span);
        let mut statements = Vec::new();
        let pattern = self.assignee(target, span, &mut statements);
        statements
            .insert(0, Statement::Let { pattern, ty: None, value: Some(value), otherwise: None });
        self.expr_of(
            span,
            ExprKind::Block(Box::new(Block {
                label: None,
                is_unsafe: false,
                scope: None,
                statements,
                tail: None,
            })),
        )
    }

    fn assignee(
        &mut self,
        target: &syn::Expr,
        span: Span,
        assignments: &mut Vec<Statement>,
    ) -> Pattern {
        let mut each =
            |reader: &mut Self, parts: &syn::punctuated::Punctuated<syn::Expr, syn::Token![,]>| {
                let present: Vec<&syn::Expr> =
                    parts.iter().filter(|part| reader.is_present(part)).collect();
                present.into_iter().map(|part| reader.assignee(part, span, assignments)).collect()
            };
        let kind = match target {
            syn::Expr::Paren(inner) if matches!(unwrapped(&inner.expr), syn::Expr::Range(_)) => {
                PatternKind::Tuple(vec![self.pattern_of(span, PatternKind::Rest)])
            }
            syn::Expr::Group(_) | syn::Expr::Paren(_) => {
                return self.assignee(unwrapped(target), span, assignments);
            }
            syn::Expr::Infer(_) => PatternKind::Wild,
            syn::Expr::Range(_) => PatternKind::Rest,
            syn::Expr::Tuple(tuple) => PatternKind::Tuple(each(self, &tuple.elems)),
            syn::Expr::Array(array) => PatternKind::Slice(each(self, &array.elems)),
            syn::Expr::Call(call) if let syn::Expr::Path(name) = unwrapped(&call.func) => {
                PatternKind::TupleStruct(
                    Box::new(self.path(&name.qself, &name.path)),
                    each(self, &call.args),
                )
            }
            syn::Expr::Struct(record) => {
                let fields = record.fields.iter().filter_map(|field| {
                    self.active_attributes(&field.attrs)?;
                    Some((
                        self.member(&field.member).0,
                        self.assignee(&field.expr, span, assignments),
                    ))
                });
                let fields = fields.collect();
                PatternKind::Struct(Box::new(self.path(&record.qself, &record.path)), fields)
            }
            _ => {
                let read = |reader: &mut Self, expanded: syn::Expr| {
                    reader.assignee(&expanded, span, assignments)
                };
                if let syn::Expr::Macro(call) = target
                    && let Some(pattern) = self.expand(&call.mac, parse_expression, read)
                {
                    return pattern;
                }
                let (pattern, value) =
                    self.hidden_variable(intern(&format!("$part{}", assignments.len())), span);
                let kind = ExprKind::Assign(Box::new(self.expr(target)), Box::new(value));
                assignments.push(Statement::Expr(self.expr_of(span, kind)));
                return pattern;
            }
        };
        self.pattern_of(span, kind)
    }
}
