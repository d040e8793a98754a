//! Expressions, blocks and control flow.

use super::coerce::Merge;
use super::{Breakable, Inference, Meaning};
use crate::ast::*;
use crate::ty::{Head, Ty};
use crate::unify::Kind;

impl Inference<'_> {
    /// `hint` is the type that the context will want. It guides closures and branches, but binds
    /// nothing.
    pub(super) fn infer(&mut self, expr: &Expr, hint: Option<Ty>) -> Ty {
        self.span = expr.span;
        let hint = hint.map(|hint| self.solver.table.shallow(hint));
        let ty = self.infer_kind(expr, hint);
        self.diverges |= self.solver.table.shallow(ty).head == Head::Never;
        self.node(expr.id).ty = ty;
        ty
    }

    fn infer_kind(&mut self, expr: &Expr, hint: Option<Ty>) -> Ty {
        let hint_part = |head: Head, index: usize| {
            hint.filter(|hint| hint.head == head)
                .and_then(|hint| hint.arguments.get(index).copied())
        };
        match &expr.kind {
            ExprKind::Literal(literal) => self.literal(*literal, hint),
            ExprKind::Path(path) => self.value_path(expr.id, path),
            ExprKind::Unary(op, inner) => self.unary(*op, inner, hint),
            ExprKind::Binary(op, left, right) => self.binary(*op, left, right),
            ExprKind::CompoundAssign(op, target, value) => {
                self.compound_assignment(*op, target, value)
            }
            ExprKind::Cast(inner, ty) => self.cast(inner, ty, hint),
            ExprKind::Call(callee, arguments) => self.call(expr, callee, arguments, hint),
            ExprKind::MethodCall(receiver, method, arguments) => {
                self.method_call(expr, receiver, method, arguments, hint)
            }
            ExprKind::Field(base, name) => self.field(expr.id, base, name),
            ExprKind::Index(base, index) => self.index(expr.id, base, index),
            ExprKind::Struct(path, fields, base) => {
                self.struct_literal(expr.id, path, fields, base.as_deref(), hint)
            }
            ExprKind::Closure(closure) => self.closure(expr.id, closure, hint),
            ExprKind::Block(block) => self.block(expr.id, block, hint),
            ExprKind::If(condition, then, otherwise) => {
                self.branch(condition, then, otherwise.as_deref(), hint)
            }
            ExprKind::Match(value, arms) => self.arms(value, arms, hint),
            ExprKind::Assign(target, value) => {
                let ty = self.infer(target, None);
                self.check(value, ty);
                Ty::unit()
            }
            ExprKind::Borrow(mutable, inner) => {
                self.infer(inner, hint.and_then(Ty::pointee)).reference(*mutable)
            }
            ExprKind::Tuple(parts) => {
                let infer_part = |(index, part): (usize, &Expr)| {
                    let mut merge = Merge::expecting(hint_part(Head::Tuple, index));
                    self.merge_branch(&mut merge, part);
                    self.merged(merge)
                };
                Ty::new(Head::Tuple, &parts.iter().enumerate().map(infer_part).collect::<Vec<_>>())
            }
            ExprKind::Array(elements) => {
                let mut merge =
                    Merge::expecting(hint_part(Head::Array, 0).or(hint_part(Head::Slice, 0)));
                elements.iter().for_each(|element| self.merge_branch(&mut merge, element));
                Ty::array(
                    if elements.is_empty() {
                        self.solver.table.fresh()
                    } else {
                        self.merged(merge)
                    },
                    elements.len(),
                )
            }
            ExprKind::Repeat(element, length) => {
                let mut merge =
                    Merge::expecting(hint_part(Head::Array, 0).or(hint_part(Head::Slice, 0)));
                self.merge_branch(&mut merge, element);
                Ty::new(
                    Head::Array,
                    &[self.merged(merge), self.reader().constant(length, Ty::usize)],
                )
            }
            ExprKind::Let(pattern, value) => {
                let ty = self.infer(value, None);
                self.declare_pattern(pattern, ty);
                Head::Bool.into()
            }
            ExprKind::Loop(label, body) => {
                let before = self.diverges;
                let left = self.breakable(expr.id, *label, true, hint, |inference| {
                    inference.check(body, Ty::unit())
                });
                self.diverges = before || !left.is_left;
                self.merged(left.values)
            }
            ExprKind::Break(label, value) => self.jump(expr.id, *label, Some(value.as_deref())),
            ExprKind::Continue(label) => self.jump(expr.id, *label, None),
            ExprKind::Return(value) => {
                match value {
                    Some(value) => self.check(value, self.result),
                    None => self.demand(Ty::unit(), self.result),
                }
                Head::Never.into()
            }
            ExprKind::Assert { condition, message, .. } => {
                condition.iter().for_each(|condition| self.check(condition, Head::Bool.into()));
                let before = self.diverges;
                self.infer(message, None);
                self.diverges = before;
                if condition.is_some() { Ty::unit() } else { Head::Never.into() }
            }
            ExprKind::Format(format) => {
                format.values.iter().for_each(|value| _ = self.infer(value, None));
                self.context.type_of(self.context.core("fmt", "Arguments"))
            }
            ExprKind::Unsupported(unsupported) => self.unsupported(expr.id, unsupported),
        }
    }

    fn literal(&mut self, literal: Literal, hint: Option<Ty>) -> Ty {
        match literal {
            Literal::Int(_, "") => hint
                .filter(|hint| matches!(hint.head, Head::Int(..)))
                .unwrap_or_else(|| self.solver.table.fresh_of(Kind::Int)),
            Literal::Float(_, "") => hint
                .filter(|hint| matches!(hint.head, Head::Float(_)))
                .unwrap_or_else(|| self.solver.table.fresh_of(Kind::Float)),
            Literal::Int(_, suffix) | Literal::Float(_, suffix) => {
                Ty::primitive(suffix).unwrap_or_else(Ty::unknown)
            }
            Literal::Bool(_) => Head::Bool.into(),
            Literal::Char(_) => Head::Char.into(),
            Literal::Str(_) => Ty::from(Head::Str).reference(false),
            Literal::Bytes(bytes) => Ty::array(Ty::byte(), bytes.len()).reference(false),
        }
    }

    fn unsupported(&mut self, id: NodeId, unsupported: &Unsupported) -> Ty {
        if unsupported.may_name_any_variable {
            let written = self
                .variables
                .iter()
                .map(|variable| variable.ident)
                .filter(|ident| !ident.name.starts_with('$'));
            let idents: Vec<Ident> = written.collect();
            let visible =
                idents.into_iter().filter_map(|ident| Some(self.use_variable(ident)?.0)).collect();
            self.node(id).meaning = Meaning::Visible(visible);
        }
        for word in &unsupported.words {
            if let ExprKind::Path(path) = &word.kind
                && let Some((variable, ty)) =
                    path.as_ident().and_then(|ident| self.use_variable(ident))
            {
                self.taint(ty);
                self.node(word.id).ty = ty;
                self.node(word.id).meaning = Meaning::Variable(variable);
            }
        }
        self.taint(self.result)
    }

    fn merge_branch(&mut self, merge: &mut Merge, branch: &Expr) {
        let found = self.infer(branch, merge.expected());
        self.merge(merge, Some(branch), found);
    }

    fn branch(
        &mut self,
        condition: &Expr,
        then: &Expr,
        otherwise: Option<&Expr>,
        hint: Option<Ty>,
    ) -> Ty {
        let mut merge = Merge::expecting(hint);
        let before = self.scoped(|inference| {
            inference.check(condition, Head::Bool.into());
            let before = std::mem::take(&mut inference.diverges);
            inference.merge_branch(&mut merge, then);
            before
        });
        let then_diverges = std::mem::take(&mut self.diverges);
        match otherwise {
            Some(otherwise) => self.merge_branch(&mut merge, otherwise),
            None => self.merge(&mut merge, None, Ty::unit()),
        }
        self.diverges = before || then_diverges && self.diverges;
        self.merged(merge)
    }

    fn arms(&mut self, value: &Expr, arms: &[Arm], hint: Option<Ty>) -> Ty {
        let ty = self.infer(value, None);
        let before = self.diverges;
        let mut all_diverge = true;
        let mut merge = Merge::expecting(hint);
        for arm in arms {
            self.scoped(|inference| {
                inference.declare_pattern(&arm.pattern, ty);
                arm.guard.iter().for_each(|guard| inference.check(guard, Head::Bool.into()));
                inference.diverges = false;
                inference.merge_branch(&mut merge, &arm.body);
                all_diverge &= inference.diverges;
            });
        }
        self.diverges = before || all_diverge;
        self.merged(merge)
    }

    fn breakable(
        &mut self,
        id: NodeId,
        label: Option<Label>,
        is_loop: bool,
        hint: Option<Ty>,
        run: impl FnOnce(&mut Self),
    ) -> Breakable {
        self.breakables.push(Breakable {
            id,
            label,
            is_loop,
            values: Merge::expecting(hint),
            is_left: false,
        });
        run(self);
        self.breakables.pop().expect("pushed above")
    }

    /// `value` is `None` for `continue`.
    fn jump(&mut self, id: NodeId, label: Option<Ident>, value: Option<Option<&Expr>>) -> Ty {
        let find =
            |is_meant: &dyn Fn(&Breakable) -> bool| self.breakables.iter().rposition(is_meant);
        let target = match label {
            Some(Ident { name, mark }) => {
                self.context.defs.marks_seen_from(mark).find_map(|(mark, before)| {
                    find(&|target| {
                        target.label.is_some_and(|label| {
                            label.ident == Ident { name, mark } && label.id < before
                        })
                    })
                })
            }
            None => find(&|target| target.is_loop),
        };
        let Some(target) = target else {
            self.fail("a jump with no target");
            return Head::Never.into();
        };
        self.node(id).meaning = Meaning::Jump(self.breakables[target].id);
        if let Some(value) = value {
            let found = value.map_or(Ty::unit(), |value| {
                self.infer(value, self.breakables[target].values.expected())
            });
            let mut values = std::mem::take(&mut self.breakables[target].values);
            self.merge(&mut values, value, found);
            self.breakables[target].values = values;
            self.breakables[target].is_left = true;
        }
        Head::Never.into()
    }

    fn block(&mut self, id: NodeId, block: &Block, hint: Option<Ty>) -> Ty {
        let outer_scope = self.scope;
        let before = std::mem::take(&mut self.diverges);
        self.scope = block.scope.unwrap_or(outer_scope);
        let mut tail = Ty::unit();
        let mut left = self.breakable(id, block.label, false, hint, |inference| {
            inference.scoped(|inference| {
                block.statements.iter().for_each(|statement| inference.statement(statement));
                tail = match (&block.tail, block.statements.last()) {
                    (Some(tail), _) => inference.infer(tail, hint),
                    (None, _) if inference.diverges => Head::Never.into(),
                    // A macro that gca cannot expand may never return.
                    (None, Some(Statement::Expr(last)))
                        if inference
                            .solver
                            .table
                            .shallow(inference.typed[last.id].ty)
                            .is_unknown() =>
                    {
                        Ty::unknown()
                    }
                    (None, _) => Ty::unit(),
                };
            });
        });
        self.scope = outer_scope;
        self.diverges = before || self.diverges && !left.is_left;
        self.merge(&mut left.values, block.tail.as_ref(), tail);
        self.merged(left.values)
    }

    fn statement(&mut self, statement: &Statement) {
        let (pattern, ty, value, otherwise) = match statement {
            Statement::Expr(expr) => {
                self.infer(expr, None);
                return;
            }
            Statement::Let { pattern, ty, value, otherwise } => (pattern, ty, value, otherwise),
        };
        let stated = ty.as_ref().map(|ty| self.written(ty));
        let ty = match (stated, value) {
            (Some(stated), Some(value)) => {
                self.check(value, stated);
                stated
            }
            (None, Some(value)) => match self.infer(value, None) {
                found if found.head == Head::Never => self.solver.table.fresh(),
                found => found,
            },
            (stated, None) => stated.unwrap_or_else(|| self.solver.table.fresh()),
        };
        let before = self.diverges;
        otherwise.iter().for_each(|otherwise| _ = self.infer(otherwise, None));
        self.diverges = before;
        self.declare_pattern(pattern, ty);
    }
}
