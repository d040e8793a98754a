//! Operators and casts.

use super::Inference;
use crate::ast::*;
use crate::defs::DefId;
use crate::name::{Name, intern};
use crate::traits::Selection;
use crate::ty::{Head, Predicate, TraitRef, Ty};
use crate::unify::Kind;
use gca_ir::Arithmetic;

/// Whether a cast's type reaches a literal, as in `-1 as i64`. It does not pass operators or
/// branches.
fn takes_cast_type(expr: &Expr) -> bool {
    match &expr.kind {
        ExprKind::Literal(_) => true,
        ExprKind::Unary(Unary::Neg | Unary::Not, inner) => takes_cast_type(inner),
        ExprKind::Block(block) => block.tail.as_ref().is_some_and(takes_cast_type),
        _ => false,
    }
}

impl Inference<'_> {
    /// Whether the types may implement the trait. Nothing is inferred from asking.
    pub(super) fn implements(&mut self, def: DefId, arguments: Vec<Ty>) -> bool {
        self.solver.probe(|solver| {
            !matches!(
                solver.select(&TraitRef { def, arguments }),
                Selection::No | Selection::Unknown
            )
        })
    }

    fn overloaded(&mut self, of_trait: Name, operands: &[Ty]) -> Ty {
        let output = self.context.core_member("ops", of_trait, "Output");
        let result = self.solver.normalize(Ty::new(Head::Projection(output), operands));
        self.known(result)
    }

    pub(super) fn unary(&mut self, op: Unary, inner: &Expr, hint: Option<Ty>) -> Ty {
        let hint = match (op, &inner.kind) {
            (Unary::Deref, ExprKind::Cast(..)) => {
                hint.map(|pointee| Ty::new(Head::RawPointer(false), &[pointee]))
            }
            (Unary::Deref, _) => None,
            _ => hint,
        };
        let ty = self.infer(inner, hint);
        let ty = if self.solver.table.is_scalar(ty) { ty } else { self.decided(ty) };
        match op {
            Unary::Deref if let Head::RawPointer(_) = ty.head => ty.arguments[0],
            Unary::Deref => self.deref(ty).unwrap_or_else(|| self.taint(ty)),
            _ if self.solver.table.is_scalar(ty) => ty,
            Unary::Neg => self.overloaded("Neg", &[ty]),
            Unary::Not => self.overloaded("Not", &[ty]),
        }
    }

    /// The types of two operands, and whether the built-in operator applies to them.
    fn operands(&mut self, left: &Expr, right: &Expr, is_shift: bool) -> (Ty, Ty, bool) {
        let left_type = self.infer(left, None);
        let right_type = self.infer(right, None);
        let [left_type, mut right_type] =
            [left_type, right_type].map(|ty| match self.solver.table.open_kind(ty) {
                Some(Kind::Any) => self.known(ty),
                _ => self.solver.table.shallow(ty),
            });
        if right_type.head == Head::Never {
            right_type = left_type;
        }
        let is_builtin =
            self.solver.table.is_scalar(left_type) && self.solver.table.is_scalar(right_type);
        if is_builtin && !is_shift {
            self.demand(right_type, left_type);
        }
        (left_type, right_type, is_builtin)
    }

    /// Requires an operator's trait. If only one impl can apply, the right operand is coerced to
    /// what it takes.
    fn require_operator(&mut self, def: DefId, left: Ty, right: &Expr, right_type: Ty) -> Ty {
        let mut taken = right_type;
        if right_type.pointee().is_some() && !self.implements(def, vec![left, right_type]) {
            taken = self.solver.table.fresh();
            self.solver
                .pending
                .push(Predicate::Implements(TraitRef { def, arguments: vec![left, taken] }));
            self.solve();
            self.coerce_node(right, right_type, taken);
        }
        self.solver
            .pending
            .push(Predicate::Implements(TraitRef { def, arguments: vec![left, taken] }));
        self.solve();
        taken
    }

    pub(super) fn binary(&mut self, op: Binary, left: &Expr, right: &Expr) -> Ty {
        match op {
            Binary::And | Binary::Or => {
                self.check(left, Head::Bool.into());
                let before = self.diverges;
                self.check(right, Head::Bool.into());
                self.diverges = before;
            }
            Binary::Compare(comparison) => {
                if let (left_type, right_type, false) = self.operands(left, right, false) {
                    self.require_operator(
                        self.context.core("cmp", comparator(comparison).trait_name),
                        left_type,
                        right,
                        right_type,
                    );
                }
            }
            Binary::Arithmetic(op) => {
                let (left_type, right_type, is_builtin) =
                    self.operands(left, right, matches!(op, Arithmetic::Shl | Arithmetic::Shr));
                if is_builtin {
                    return left_type;
                }
                let taken = self.require_operator(
                    self.context.core("ops", operator(op).trait_name),
                    left_type,
                    right,
                    right_type,
                );
                return self.overloaded(operator(op).trait_name, &[left_type, taken]);
            }
        }
        Head::Bool.into()
    }

    pub(super) fn compound_assignment(
        &mut self,
        op: Arithmetic,
        target: &Expr,
        value: &Expr,
    ) -> Ty {
        if let (left, right, false) =
            self.operands(target, value, matches!(op, Arithmetic::Shl | Arithmetic::Shr))
        {
            self.require_operator(
                self.context.core("ops", intern(&format!("{}Assign", operator(op).trait_name))),
                left,
                value,
                right,
            );
        }
        Ty::unit()
    }

    pub(super) fn cast(&mut self, inner: &Expr, written: &Type, wanted: Option<Ty>) -> Ty {
        let target = self.written(written);
        // In `pointer as *const _`, the use of the result decides before the operand does.
        if let Some(wanted) = wanted.map(|ty| self.solver.table.shallow(ty))
            && matches!((target.head, wanted.head), (Head::RawPointer(_), Head::RawPointer(_)))
            && self.solver.table.open_kind(target.arguments[0]) == Some(Kind::Any)
            && !self.solver.table.shallow(wanted.arguments[0]).is_unsized()
        {
            self.solver.table.unify(target.arguments[0], wanted.arguments[0]);
        }
        let hint = match target.head {
            Head::Char => Some(Ty::byte()),
            Head::RawPointer(_) => Some(Ty::usize()),
            _ => Some(target),
        };
        let found =
            self.infer(inner, hint.filter(|_| takes_cast_type(inner) || !target.is_scalar()));
        if target.is_unknown() {
            self.taint(found);
        }
        let is_number =
            |ty: Ty| self.solver.table.is_scalar(ty) || matches!(ty.head, Head::Variable(_));
        if !is_number(target) && !self.solver.table.is_scalar(found) && self.coerce(found, target) {
            self.node(inner.id).adjusted = Some(target);
        }
        target
    }
}
