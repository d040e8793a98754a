//! Expressions that name a place.

use super::builder::{Builder, Location, Value, size};
use crate::ast::*;
use crate::defs::DefKind;
use crate::infer::Meaning;
use crate::ty::{Head, Ty};
use gca_ir::{Callee, CheckKind, Integer, Operand, Origin, Projection, Rvalue, Statement};

/// It may lie behind a `Deref`.
const UNSEEN_FIELD: &str = "a field of a type with no source";

impl Builder<'_, '_> {
    /// Whether rustc evaluates the expression once for all when it is borrowed.
    fn is_constant(&self, expr: &Expr) -> bool {
        let item = |id: NodeId| {
            if let Meaning::Item(def, _) = self.node(id).meaning {
                Some(&self.context.defs[def].kind)
            } else {
                None
            }
        };
        let all = |parts: &[Expr]| parts.iter().all(|part| self.is_constant(part));
        match &expr.kind {
            ExprKind::Literal(_) => true,
            ExprKind::Path(_) => {
                item(expr.id).is_some_and(|kind| !matches!(kind, DefKind::Static { .. }))
            }
            ExprKind::Tuple(parts) | ExprKind::Array(parts) => all(parts),
            ExprKind::Call(callee, parts) => {
                matches!(item(callee.id), Some(DefKind::Struct(_) | DefKind::Variant { .. }))
                    && all(parts)
            }
            ExprKind::Struct(_, fields, None) => {
                fields.iter().all(|(_, value)| self.is_constant(value))
            }
            ExprKind::Cast(..) if matches!(self.node(expr.id).ty.head, Head::RawPointer(_)) => {
                false
            }
            ExprKind::Repeat(inner, _)
            | ExprKind::Cast(inner, _)
            | ExprKind::Borrow(false, inner) => self.is_constant(inner),
            ExprKind::Unary(Unary::Neg | Unary::Not, inner) => {
                self.node(inner.id).ty.is_scalar() && self.is_constant(inner)
            }
            ExprKind::Binary(_, left, right) => {
                self.node(left.id).ty.is_scalar()
                    && self.is_constant(left)
                    && self.is_constant(right)
            }
            ExprKind::Closure(_) => {
                matches!(
                    &self.node(expr.id).meaning,
                    Meaning::Closure(_, captures) if captures.is_empty()
                )
            }
            _ => false,
        }
    }

    /// The expression as a place. `mutable` chooses between `Deref` and `DerefMut`, and `Index` and
    /// `IndexMut`.
    pub fn place(&mut self, expr: &Expr, mutable: bool) -> Location {
        if let Some(location) = self.named_place(expr, mutable) {
            return location;
        }
        let value = self.unadjusted(expr);
        let has_drop = self.runs_drop_code(value.ty);
        self.drops.borrowed_temporaries += usize::from(has_drop);
        if mutable || has_drop || !(self.origin == Origin::CompileTime || self.is_constant(expr)) {
            return self.spill(value);
        }
        let pointer = self.temporary(value.ty.reference(false), Rvalue::Promote(value.operand));
        Location { mutable: false, ..self.locate(pointer).project(Projection::Deref, value.ty) }
    }

    /// `None` for an expression that gives a value.
    pub fn named_place(&mut self, expr: &Expr, mutable: bool) -> Option<Location> {
        let location = match (&expr.kind, &self.node(expr.id).meaning) {
            (ExprKind::Path(_), Meaning::Variable(variable)) => self.variables[variable].clone(),
            (ExprKind::Path(_), &Meaning::Item(def, _))
                if let DefKind::Static { mutable, .. } = self.context.defs[def].kind =>
            {
                let ty = self.type_of(expr.id);
                let global = self.lowering.global(def, Vec::new());
                let pointer = self.temporary(ty.reference(mutable), Rvalue::GlobalAddress(global));
                let place = self.locate(pointer).project(Projection::Deref, ty);
                let location = Location { mutable, ..place };
                if mutable {
                    self.check_heap_of_static(expr, location.clone());
                }
                location
            }
            (ExprKind::Unary(Unary::Deref, inner), _) => self.base(expr, inner, 1, mutable),
            (ExprKind::Field(base, _), &Meaning::Member { derefs, field }) => {
                let record = self.base(expr, base, derefs, mutable);
                let ty = self.type_of(expr.id);
                if record.ty.is_unknown() {
                    self.unseen_place(UNSEEN_FIELD, vec![record], ty)
                } else {
                    let is_union = matches!(record.ty.head, Head::Data(def) if self.context.defs[def].is_union());
                    if is_union && self.assigned_field != Some(expr.id) {
                        self.check_union_field(record.ty, ty);
                    }
                    record.project(Projection::Field(field), ty)
                }
            }
            (ExprKind::Field(base, _), _) => {
                let record = self.base(expr, base, 0, mutable);
                self.unseen_place(UNSEEN_FIELD, vec![record], Ty::unknown())
            }
            (ExprKind::Index(base, index), _) => self.index(expr, base, index, mutable),
            _ => return None,
        };
        Some(location)
    }

    /// The operand of a field access, an indexing or a call, after its implicit dereferences.
    pub fn base(&mut self, whole: &Expr, base: &Expr, derefs: usize, mutable: bool) -> Location {
        // Writing through a reference does not change the place that holds it.
        let through_reference = derefs > 0
            && matches!(self.node(base.id).ty.head, Head::Reference(false) | Head::RawPointer(_));
        let mut location = self.place(base, mutable && !through_reference);
        self.at = Some((whole.id, whole.span));
        for _ in 0..derefs {
            location = self.deref(location, mutable);
        }
        location
    }

    /// Gives unseen code all the access to the place that it could have.
    pub fn lend(&mut self, location: Location) -> Value {
        let mutable = location.mutable;
        self.borrow(location, mutable)
    }

    /// The same, for a callee that may take `&mut self`. Only its signature would tell how rustc
    /// reaches the place.
    pub fn lend_as_receiver(&mut self, location: Location) -> (Value, Option<Value>) {
        let container = location.container.clone();
        (self.lend(location), container.map(|location| self.lend(Location::clone(&location))))
    }

    /// A place that unseen code finds from these.
    fn unseen_place(&mut self, operation: &'static str, bases: Vec<Location>, ty: Ty) -> Location {
        let container = bases.first().and_then(|location| location.container.clone());
        let arguments = bases.into_iter().map(|base| self.lend(base)).collect();
        let pointer =
            self.call(Callee::Unseen(CheckKind::Call), operation, arguments, ty.reference(true));
        Location { container, ..self.locate(pointer).project(Projection::Deref, ty) }
    }

    fn pointee(&mut self, pointer: Value) -> Location {
        let pointer = self.locate(pointer);
        self.deref(pointer, false)
    }

    pub fn deref(&mut self, location: Location, mutable: bool) -> Location {
        let context = self.context;
        let ty = location.ty;
        match ty.head {
            Head::Reference(is_mutable) => Location {
                mutable: is_mutable,
                ..location.project(Projection::Deref, ty.arguments[0])
            },
            _ if let Some(inner) = context.boxed(ty) => {
                location.project(Projection::Field(0), inner)
            }
            Head::RawPointer(_) => self.deref_raw(location, mutable),
            _ => {
                let target = self.lowering.normalize(Ty::new(
                    Head::Projection(context.core_member("ops", "Deref", "Target")),
                    &[ty],
                ));
                if target.is_unknown() {
                    return self.unseen_place(
                        "`*` on a type with no source",
                        vec![location],
                        target,
                    );
                }
                let method = if mutable {
                    context.core_member("ops", "DerefMut", "deref_mut")
                } else {
                    context.core_member("ops", "Deref", "deref")
                };
                let container = location.as_container().filter(|_| !mutable);
                let receiver = self.borrow(location, mutable);
                let pointer =
                    self.call_item(method, &[ty], vec![receiver], target.reference(mutable));
                Location { container, ..self.pointee(pointer) }
            }
        }
    }

    fn index(&mut self, expr: &Expr, base: &Expr, index: &Expr, mutable: bool) -> Location {
        let derefs = if let Meaning::Member { derefs, .. } = self.node(expr.id).meaning {
            Some(derefs)
        } else {
            None
        };
        let mut container = self.base(expr, base, derefs.unwrap_or(0), mutable);
        // The index expression could redirect a reference on the way to the container.
        if !self.is_inert(index) && container.place.projections.contains(&Projection::Deref) {
            let pointer = self.borrow(container.clone(), mutable);
            container.place = self.pointee(pointer).place;
        }
        let position = self.value(index);
        let ty = self.type_of(expr.id);
        self.at = Some((expr.id, expr.span));
        if derefs.is_none() {
            let position = self.spill(position);
            return self.unseen_place(
                "indexing of a type with no source",
                vec![container, position],
                ty,
            );
        }
        if !matches!(container.ty.head, Head::Array | Head::Slice) || position.ty != Ty::usize() {
            let (of_trait, method) =
                if mutable { ("IndexMut", "index_mut") } else { ("Index", "index") };
            let outer = container.as_container().filter(|_| !mutable);
            let types = [container.ty, position.ty];
            let receiver = self.borrow(container, mutable);
            let pointer = self.call_item(
                self.context.core_member("ops", of_trait, method),
                &types,
                vec![receiver, position],
                ty.reference(mutable),
            );
            return Location { container: outer, ..self.pointee(pointer) };
        }
        let (projection, index) = match position.operand {
            Operand::Int(Integer { magnitude, .. }, _)
                if let Ok(small) = u32::try_from(magnitude) =>
            {
                (Projection::Element(small), position.operand)
            }
            _ => {
                let local = self.spill(position).place;
                (Projection::Index(local.local), Operand::Copy(local))
            }
        };
        let length = self.length(&container);
        let site = self.site("[]");
        self.emit(Statement::BoundsCheck { index, length, site });
        container.project(projection, ty)
    }

    pub fn length(&mut self, container: &Location) -> Operand {
        match container.ty.array_length() {
            Some(length) => size(length),
            None => self.temporary(Ty::usize(), Rvalue::Length(container.place.clone())).operand,
        }
    }
}
