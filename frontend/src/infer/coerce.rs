//! Coercions. Only their target is recorded; lowering works out the steps from the two types.

use super::Inference;
use crate::ast::{Expr, NodeId};
use crate::ty::{Head, Predicate, Ty};
use crate::unify::Kind;

const MOST_DEREFS: usize = 32;

/// The common type of the branches of an `if`, a `match`, a loop or an array.
#[derive(Default)]
pub struct Merge {
    pub hint: Option<Ty>,
    ty: Option<Ty>,
    members: Vec<NodeId>,
}

impl Merge {
    pub fn expecting(hint: Option<Ty>) -> Self {
        Merge { hint, ..Merge::default() }
    }

    pub fn expected(&self) -> Option<Ty> {
        self.ty.or(self.hint)
    }
}

impl Inference<'_> {
    /// Infers an expression at a place that coerces it to `expected`.
    pub(super) fn check(&mut self, expr: &Expr, expected: Ty) {
        let found = self.infer(expr, Some(expected));
        self.coerce_node(expr, found, expected);
    }

    pub(super) fn coerce_node(&mut self, expr: &Expr, found: Ty, expected: Ty) {
        if !self.coerce(found, expected) {
            self.span = expr.span;
            self.mismatch(found, expected);
        }
        self.node(expr.id).adjusted = Some(expected);
    }

    /// The type behind a reference, a `Box` or an impl of `Deref`.
    pub(super) fn deref(&mut self, ty: Ty) -> Option<Ty> {
        if let Some(inner) = ty.pointee().or(self.context.boxed(ty)) {
            return Some(self.known(inner));
        }
        if !matches!(
            ty.head,
            Head::Data(_)
                | Head::Parameter(..)
                | Head::Projection(_)
                | Head::Opaque(_)
                | Head::Dyn(_)
        ) {
            return None;
        }
        let target = self.context.core_member("ops", "Deref", "Target");
        self.implements(self.context.core("ops", "Deref"), vec![ty]).then(|| {
            let target = self.solver.normalize(Ty::new(Head::Projection(target), &[ty]));
            self.known(target)
        })
    }

    /// The type and each that dereferencing it gives.
    pub(super) fn deref_chain(&mut self, ty: Ty) -> Vec<Ty> {
        let mut chain = vec![self.decided(ty)];
        while let Some(next) =
            self.deref(chain[chain.len() - 1]).filter(|_| chain.len() < MOST_DEREFS)
        {
            chain.push(next);
        }
        chain
    }

    fn unsize(&mut self, from: Ty, to: Ty) -> bool {
        match (from.head, to.head) {
            (Head::Array, Head::Slice) => {
                self.solver.table.unify(from.arguments[0], to.arguments[0])
            }
            // A struct follows its last field.
            (Head::Data(def), Head::Data(wanted))
                if def == wanted && self.context.boxed(from).is_none() =>
            {
                let Some(last) = self.context.field_types(def).last().copied() else {
                    return false;
                };
                let [from_tail, to_tail] =
                    [from, to].map(|ty| self.solver.table.deep(last.substitute(ty.arguments)));
                let is_in_tail = |index: usize| {
                    let mut is_found = false;
                    last.walk(&mut |part| {
                        is_found |=
                            matches!(part.head, Head::Parameter(_, at) if at as usize == index)
                    });
                    is_found
                };
                let pairs = from.arguments.iter().zip(to.arguments).enumerate();
                let others: Vec<(Ty, Ty)> = pairs
                    .filter(|(index, _)| !is_in_tail(*index))
                    .map(|(_, (&a, &b))| (a, b))
                    .collect();
                let is_plain = from_tail == to_tail
                    || from_tail.depth >= self.solver.table.deep(from).depth + 8
                    || from_tail.head == Head::Data(def);
                !is_plain
                    && self.unsize(from_tail, to_tail)
                    && others.into_iter().all(|(a, b)| self.solver.table.unify(a, b))
            }
            (Head::Dyn(def), Head::Dyn(wanted)) if def == wanted => false,
            (_, Head::Dyn(_)) if self.solver.table.open_kind(from) != Some(Kind::Any) => {
                for given in self.solver.givens(&[to]) {
                    let subject = match &given {
                        Predicate::Implements(bound) => bound.arguments[0],
                        Predicate::Equals(projection, _) => projection.arguments[0],
                        Predicate::Foreign(_) => continue,
                    };
                    if subject == to {
                        self.solver.require(&given.map(|ty| if ty == to { from } else { ty }));
                    }
                }
                true
            }
            _ => false,
        }
    }

    pub(super) fn coerce(&mut self, from: Ty, to: Ty) -> bool {
        let from = if self.solver.table.open_kind(from) == Some(Kind::Any) {
            self.known(from)
        } else {
            self.solver.table.shallow(from)
        };
        let to = self.solver.table.shallow(to);
        match (from.head, to.head) {
            (Head::Never, _) => true,
            (Head::Reference(is_mutable), Head::Reference(wanted)) if is_mutable || !wanted => {
                let mut pointee = self.known(from.arguments[0]);
                let target = self.solver.table.shallow(to.arguments[0]);
                if self.unsize(pointee, target) {
                    return true;
                }
                for _ in 0..MOST_DEREFS {
                    if self.solver.table.unify(pointee, target) {
                        return true;
                    }
                    let Some(next) = self.deref(pointee) else { break };
                    pointee = next;
                }
                false
            }
            (
                Head::Reference(is_mutable) | Head::RawPointer(is_mutable),
                Head::RawPointer(wanted),
            ) if is_mutable || !wanted => {
                let [pointee, target] =
                    [from, to].map(|ty| self.solver.table.shallow(ty.arguments[0]));
                self.unsize(pointee, target) || self.solver.table.unify(pointee, target)
            }
            (Head::Function(_) | Head::Closure(..), Head::FunctionPointer) => self
                .solver
                .signature_of(from)
                .is_some_and(|signature| self.solver.table.unify(signature, to)),
            _ if let (Some(content), Some(wanted)) =
                (self.context.boxed(from), self.context.boxed(to)) =>
            {
                let content = self.known(content);
                let wanted = self.solver.table.shallow(wanted);
                self.unsize(content, wanted) || self.solver.table.unify(from, to)
            }
            _ => self.solver.table.unify(from, to),
        }
    }

    /// Adds a branch. With no expression, it is the `()` of a missing one.
    pub(super) fn merge(&mut self, merge: &mut Merge, expr: Option<&Expr>, found: Ty) {
        merge.members.extend(expr.map(|expr| expr.id));
        if self.solver.table.shallow(found).head == Head::Never {
            return;
        }
        let Some(current) = merge.ty else {
            let usable = merge.hint.filter(|&hint| {
                self.solver.table.open_kind(hint).is_none()
                    && !self.solver.table.shallow(hint).is_unknown()
            });
            merge.ty = Some(usable.filter(|&hint| self.coerce(found, hint)).unwrap_or(found));
            return;
        };
        if self.coerce(found, current) {
            return;
        }
        let common = self.solver.signature_of(found).unwrap_or(found);
        if !self.coerce(current, common) {
            self.span = expr.map_or(self.span, |expr| expr.span);
            self.mismatch(found, current);
        }
        merge.ty = Some(common);
    }

    pub(super) fn merged(&mut self, merge: Merge) -> Ty {
        let ty = merge.ty.unwrap_or_else(|| Head::Never.into());
        merge.members.into_iter().for_each(|id| self.node(id).adjusted = Some(ty));
        ty
    }
}
