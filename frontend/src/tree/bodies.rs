//! Expressions and patterns.

use super::Builder;
use crate::ast::{
    self, Arm, Binary, Block, Expr, ExprKind, Literal, NodeId, Pattern, PatternKind, Statement,
    Unary,
};
use crate::defs::{DefId, DefKind, Fork, STDLIB};
use crate::infer::{Meaning, Node};
use crate::name::{Name, intern};
use crate::ty::{Head, Ty};
use gca_ir::tree::{Kind, Named};

fn literal_text(literal: &Literal) -> Name {
    match literal {
        Literal::Int(value, _) => intern(&value.to_string()),
        Literal::Float(digits, _) => digits,
        Literal::Bool(value) => ["false", "true"][usize::from(*value)],
        Literal::Char(character) => intern(&format!("'{character}'")),
        Literal::Str(text) => intern(&format!("\"{text}\"")),
        Literal::Bytes(bytes) => intern(&format!("b\"{}\"", bytes.escape_ascii())),
    }
}

impl Builder<'_> {
    pub(super) fn node(&self, id: NodeId) -> &Node {
        &self.typed.as_ref().expect("only bodies have nodes")[id]
    }

    fn index_of(&self, id: NodeId) -> u32 {
        self.tree.numbered[&id]
    }

    fn named(&mut self, id: DefId) -> (Named, Name) {
        let def = &self.context.defs[id];
        let named = match &def.kind {
            DefKind::Function(_) if def.krate == STDLIB => Named::Standard,
            DefKind::Function(function) if function.foreign && function.body.is_none() => {
                Named::Unseen
            }
            DefKind::Function(_) => Named::Function,
            DefKind::Const { .. } => Named::Constant,
            DefKind::Static { .. } => Named::Static,
            _ => Named::Constructor,
        };
        (named, self.path(id, ""))
    }

    fn of_meaning(&mut self, id: NodeId, written: Name) -> (Kind, Name) {
        let (named, text) = match self.node(id).meaning {
            Meaning::Variable(binding) => return (Kind::Variable(self.index_of(binding)), written),
            Meaning::Item(def, _) => self.named(def),
            Meaning::Unseen(name) => (Named::Unseen, name),
            _ => (Named::Constant, written),
        };
        (Kind::Name(named), text)
    }

    fn field_name(&mut self, mut ty: Ty, field: Name) -> Name {
        while let Some(inner) = ty.pointee().or(self.context.boxed(ty)) {
            ty = inner;
        }
        match ty.head {
            Head::Data(id)
                if self.context.defs[id].fields().iter().any(|declared| declared.name == field) =>
            {
                self.path(id, field)
            }
            _ => field,
        }
    }

    fn match_name(&self, expr: &Expr, arms: &[Arm]) -> Name {
        let is_fork =
            |arm: &Arm| self.context.defs.forks.contains_key(&Fork::Outcome(arm.pattern.id, true));
        match arms {
            [first, last] if is_fork(first) => {
                if matches!(last.body.kind, ExprKind::Return(_)) {
                    "?"
                } else {
                    "for"
                }
            }
            [Arm { pattern: Pattern { kind: PatternKind::Binding { ident, .. }, .. }, .. }]
                if ident.name.starts_with('$') =>
            {
                "for"
            }
            [_, last]
                if last.pattern.span == expr.span
                    && matches!(last.body.kind, ExprKind::Literal(Literal::Bool(false))) =>
            {
                "matches!"
            }
            _ => "match",
        }
    }

    fn head(&mut self, expr: &Expr) -> (Kind, Name) {
        let label = |label: &Option<ast::Ident>| label.map_or("", |ident| ident.name);
        let target = |builder: &Self| {
            if let Meaning::Jump(target) = builder.node(expr.id).meaning {
                builder.index_of(target)
            } else {
                0
            }
        };
        match &expr.kind {
            ExprKind::Literal(literal) => (Kind::Literal, literal_text(literal)),
            ExprKind::Path(path) => {
                self.of_meaning(expr.id, path.segments[path.segments.len() - 1].name)
            }
            ExprKind::Unary(op, _) => (
                Kind::Unary,
                match op {
                    Unary::Deref => "*",
                    Unary::Not => "!",
                    Unary::Neg => "-",
                },
            ),
            ExprKind::Binary(Binary::Arithmetic(op), ..) => {
                (Kind::Arithmetic, ast::operator(*op).symbol)
            }
            ExprKind::Binary(Binary::Compare(comparison), ..) => {
                (Kind::Comparison, ast::comparator(*comparison).symbol)
            }
            ExprKind::Binary(op, ..) => (Kind::Logic, if *op == Binary::And { "&&" } else { "||" }),
            ExprKind::Assign(..) => (Kind::Assignment, "="),
            ExprKind::CompoundAssign(op, ..) => (Kind::Assignment, ast::operator(*op).symbol),
            &ExprKind::Borrow(is_mutable, _) => {
                (Kind::Borrow { is_mutable }, if is_mutable { "&mut" } else { "&" })
            }
            ExprKind::Cast(_, ty) if matches!(**ty, ast::Type::Infer) => (Kind::Cast, "_"),
            ExprKind::Cast(..) => (Kind::Cast, self.sort(self.node(expr.id).ty).name),
            ExprKind::Call(..) => (Kind::Call, ""),
            ExprKind::MethodCall(_, method, _) => match self.node(expr.id).meaning {
                Meaning::Method { def, receiver, .. } => {
                    let (named, text) = self.named(def);
                    (Kind::Method { named, borrows_mutably: receiver.borrow }, text)
                }
                _ => (Kind::Method { named: Named::Unseen, borrows_mutably: None }, method.name),
            },
            ExprKind::Field(base, name) => {
                (Kind::Field, self.field_name(self.node(base.id).ty, name))
            }
            ExprKind::Index(..) => (Kind::Index, ""),
            ExprKind::Tuple(_)
            | ExprKind::Array(_)
            | ExprKind::Repeat(..)
            | ExprKind::Struct(..) => (Kind::Aggregate, self.sort(self.node(expr.id).ty).name),
            ExprKind::Block(block) => (
                Kind::Block { is_unsafe: block.is_unsafe && !self.in_unsafe },
                label(&block.label.map(|label| label.ident)),
            ),
            ExprKind::If(..) => (Kind::If, ""),
            ExprKind::Let(..) => (Kind::Test, ""),
            ExprKind::Match(_, arms) => (Kind::Match, self.match_name(expr, arms)),
            ExprKind::Loop(..) => (Kind::Loop, ""),
            ExprKind::Break(written, _) => {
                let target = target(self);
                let parent = self.open.unwrap_or_default() as usize;
                let around = &self.tree.nodes[self.tree.nodes[parent].parent as usize];
                let is_written =
                    around.kind != Kind::Loop || self.tree.nodes[parent].kind != Kind::If;
                (
                    Kind::Break {
                        target,
                        is_written: is_written
                            && (around.kind, around.text) != (Kind::Match, "for"),
                    },
                    label(written),
                )
            }
            ExprKind::Continue(written) => {
                (Kind::Continue { target: target(self) }, label(written))
            }
            ExprKind::Return(_) => (Kind::Return, ""),
            ExprKind::Closure(_) => (Kind::Closure, ""),
            ExprKind::Assert { name, condition, .. } => {
                (Kind::Panic { has_condition: condition.is_some() }, name)
            }
            ExprKind::Format(_) => (Kind::Format, ""),
            ExprKind::Unsupported(unsupported) => (Kind::Unsupported, unsupported.construct),
        }
    }

    fn exprs<'e>(&mut self, all: impl IntoIterator<Item = &'e Expr>) {
        all.into_iter().for_each(|expr| self.expr(expr));
    }

    pub(super) fn expr(&mut self, expr: &Expr) {
        let (kind, text) = self.head(expr);
        let ty = self.node(expr.id).ty;
        if self.context.options.wants_calls {
            self.note_call(expr);
        }
        self.tree.numbered.insert(expr.id, self.tree.nodes.len() as u32);
        self.add(kind, text, expr.span, ty, |builder| match &expr.kind {
            ExprKind::Literal(_) | ExprKind::Path(_) | ExprKind::Continue(_) => {}
            ExprKind::Unary(_, only)
            | ExprKind::Borrow(_, only)
            | ExprKind::Cast(only, _)
            | ExprKind::Field(only, _)
            | ExprKind::Repeat(only, _)
            | ExprKind::Loop(_, only) => builder.expr(only),
            ExprKind::Binary(_, left, right)
            | ExprKind::Assign(left, right)
            | ExprKind::CompoundAssign(_, left, right)
            | ExprKind::Index(left, right) => builder.exprs([&**left, right]),
            ExprKind::Call(first, rest) | ExprKind::MethodCall(first, _, rest) => {
                builder.exprs([&**first].into_iter().chain(rest))
            }
            ExprKind::Tuple(parts) | ExprKind::Array(parts) => builder.exprs(parts),
            ExprKind::Format(format) => builder.exprs(&format.values),
            ExprKind::Unsupported(unsupported) => builder.exprs(&unsupported.words),
            ExprKind::Struct(_, fields, base) => {
                for (name, value) in fields {
                    let text = builder.field_name(ty, name);
                    builder.add(Kind::Member, text, value.span, Ty::unit(), |builder| {
                        builder.expr(value)
                    });
                }
                builder.exprs(base.as_deref());
            }
            ExprKind::Block(block) => builder.block(block),
            ExprKind::If(condition, then, otherwise) => {
                builder.exprs([&**condition, then].into_iter().chain(otherwise.as_deref()))
            }
            ExprKind::Let(pattern, value) => {
                builder.pattern(pattern);
                builder.expr(value);
            }
            ExprKind::Match(value, arms) => {
                builder.expr(value);
                for Arm { pattern, guard, body } in arms {
                    builder.add(Kind::Arm, "", pattern.span, Ty::unit(), |builder| {
                        builder.pattern(pattern);
                        builder.exprs(guard.iter().chain([body]));
                    });
                }
            }
            ExprKind::Break(_, value) | ExprKind::Return(value) => builder.exprs(value.as_deref()),
            ExprKind::Closure(closure) => {
                closure.parameters.iter().for_each(|(pattern, _)| builder.pattern(pattern));
                builder.expr(&closure.body);
            }
            ExprKind::Assert { condition, message, .. } => {
                builder.exprs(condition.as_deref().into_iter().chain([&**message]))
            }
        });
    }

    fn block(&mut self, block: &Block) {
        let outer = std::mem::replace(&mut self.in_unsafe, block.is_unsafe);
        for statement in &block.statements {
            match statement {
                Statement::Expr(expr) => {
                    self.add(Kind::Statement, "", expr.span, Ty::unit(), |builder| {
                        builder.expr(expr)
                    })
                }
                Statement::Let { pattern, value, otherwise, .. } => {
                    let span =
                        value.as_ref().map_or(pattern.span, |value| pattern.span.to(value.span));
                    self.add(Kind::Let, "", span, Ty::unit(), |builder| {
                        builder.pattern(pattern);
                        builder.exprs(value.iter().chain(otherwise.as_deref()));
                    })
                }
            }
        }
        self.exprs(&block.tail);
        self.in_unsafe = outer;
    }

    pub(super) fn pattern(&mut self, pattern: &Pattern) {
        let Node { ty, adjusted, .. } = *self.node(pattern.id);
        let (kind, text) = match (&pattern.kind, &self.node(pattern.id).meaning) {
            (PatternKind::Wild, _) => (Kind::Wildcard, ""),
            (PatternKind::Binding { ident, .. }, Meaning::Binding { .. }) => {
                let hides =
                    self.typed.as_ref().is_some_and(|typed| typed.shadowing.contains(&pattern.id));
                (Kind::Binding { hides: hides && !ident.name.starts_with('$') }, ident.name)
            }
            (_, &Meaning::Item(def, _)) => (Kind::Pattern, self.path(def, "")),
            (PatternKind::Rest, _) => (Kind::Pattern, ".."),
            (PatternKind::Or(_), _) => (Kind::Pattern, "|"),
            (PatternKind::Reference(_), _) => (Kind::Pattern, "&"),
            (PatternKind::Tuple(_), _) => (Kind::Pattern, "()"),
            (PatternKind::Range { inclusive, .. }, _) => {
                (Kind::Pattern, if *inclusive { "to" } else { "below" })
            }
            _ => (Kind::Pattern, ""),
        };
        self.tree.numbered.insert(pattern.id, self.tree.nodes.len() as u32);
        let ty = adjusted.unwrap_or(ty);
        self.add(kind, text, pattern.span, ty, |builder| match &pattern.kind {
            PatternKind::Value(value) => builder.expr(value),
            PatternKind::Range { lo, hi, .. } => {
                builder.exprs(lo.as_deref().into_iter().chain(hi.as_deref()))
            }
            PatternKind::Struct(_, fields) => {
                fields.iter().for_each(|(name, pattern)| builder.member(ty, name, pattern))
            }
            PatternKind::TupleStruct(_, parts) => {
                parts.iter().enumerate().for_each(|(index, pattern)| {
                    builder.member(ty, intern(&index.to_string()), pattern)
                })
            }
            _ => pattern.children().into_iter().for_each(|pattern| builder.pattern(pattern)),
        });
    }

    fn member(&mut self, ty: Ty, name: Name, pattern: &Pattern) {
        let text = self.field_name(ty, name);
        self.add(Kind::Member, text, pattern.span, Ty::unit(), |builder| builder.pattern(pattern));
    }
}
