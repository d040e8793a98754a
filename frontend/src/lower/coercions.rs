//! Coercions and casts.

use super::Instance;
use super::builder::{Builder, Value};
use crate::defs::DefKind;
use crate::ty::{HAS_UNKNOWN, Head, Ty};
use gca_ir::{Callee, CheckKind, IntType, Rvalue};

impl Builder<'_, '_> {
    /// The value as a type that gca cannot relate to its own: it leaves the crate, and any value
    /// comes back.
    fn reinterpret(&mut self, value: Value, to: Ty) -> Value {
        if value.ty.is_scalar() {
            self.any(to)
        } else if value.ty.has(HAS_UNKNOWN) && self.lowering.may_lead_to_code(to) {
            self.call(
                Callee::Unseen(CheckKind::Call),
                "a function in a value with no source",
                vec![value],
                to,
            )
        } else {
            self.hand_out_drop(value.ty);
            self.call(Callee::Outside, "", vec![value], to)
        }
    }

    /// A value whose type gca loses sight of may be dropped at any time.
    fn hand_out_drop(&mut self, ty: Ty) {
        if self.lowering.drops_dependency(ty) {
            let glue = self.lowering.function(Instance::Drop(ty));
            let pointer_type = Ty::new(Head::FunctionPointer, &[ty.reference(true), Ty::unit()]);
            let pointer = self.temporary(pointer_type, Rvalue::FunctionAddress(glue));
            self.call(Callee::Outside, "drop", vec![pointer], Ty::unit());
        }
    }

    pub fn coerce(&mut self, value: Value, to: Ty) -> Value {
        let from = value.ty;
        match (from.head, to.head) {
            _ if from == to => value,
            (Head::Never, _) => self.any(to),
            (Head::Reference(_), Head::Reference(mutable)) => {
                self.coerce_reference(value, to, mutable)
            }
            (Head::Function(_) | Head::Closure(..), Head::FunctionPointer) => {
                let function = self.lowering.function(Instance::Pointer(from));
                self.temporary(to, Rvalue::FunctionAddress(function))
            }
            (Head::Unknown, Head::FunctionPointer) => {
                let function = self.lowering.function(Instance::Sourceless(to));
                self.temporary(to, Rvalue::FunctionAddress(function))
            }
            (Head::Reference(_) | Head::RawPointer(_), Head::RawPointer(_)) => {
                self.cast_pointer(value, to)
            }
            (Head::RawPointer(_), Head::Reference(writes)) => {
                let usage = gca_ir::Usage { reads: true, writes, ..Default::default() };
                self.reference_from(value, usage, to)
            }
            _ if let (Some(given), Some(wanted)) =
                (self.context.boxed(from), self.context.boxed(to)) =>
            {
                let content = self.spill(value);
                let content = self.deref(content, true);
                if given.head == Head::Array && wanted.head == Head::Slice {
                    let array = self.take(content.value());
                    return self.temporary(to, Rvalue::Record(vec![array]));
                }
                if wanted.has(HAS_UNKNOWN) {
                    self.hand_out_drop(given);
                }
                // A boxed `dyn` is kept outside, where its methods become entry points.
                let pointer = self.borrow(content.clone(), true);
                let pointer = self.coerce(pointer, wanted.reference(true));
                self.take(content.value());
                self.call(Callee::Outside, "", vec![pointer], to)
            }
            _ if from.has(HAS_UNKNOWN) || to.has(HAS_UNKNOWN) => self.reinterpret(value, to),
            _ => self.unsupported("this coercion", vec![value], to),
        }
    }

    fn ends_in_object(&mut self, ty: Ty) -> bool {
        match ty.head {
            Head::Data(def)
                if self.context.defs[def].shape().is_some()
                    && self.context.core_name(def) != "Box"
                    && self.context.core_name(def) != "Vec" =>
            {
                self.lowering.parts(ty).pop().is_some_and(|last| self.ends_in_object(last))
            }
            head => matches!(head, Head::Dyn(_)),
        }
    }

    /// Whether the two are one struct, which ends in an array and in a slice of the same elements.
    fn has_unsized_tail(&mut self, from: Ty, to: Ty) -> bool {
        let is_struct =
            matches!(from.head, Head::Data(def) if self.context.defs[def].shape().is_some());
        if from == to || from.head != to.head || !is_struct || self.context.boxed(from).is_some() {
            return false;
        }
        match [from, to].map(|ty| self.lowering.parts(ty).pop()) {
            [Some(from), Some(to)] if (from.head, to.head) == (Head::Array, Head::Slice) => {
                from.arguments[0] == to.arguments[0]
            }
            [Some(from), Some(to)] => self.has_unsized_tail(from, to),
            _ => false,
        }
    }

    fn coerce_reference(&mut self, value: Value, to: Ty, mutable: bool) -> Value {
        let target = to.arguments[0];
        let mut location = self.locate(value);
        loop {
            location = self.deref(location, mutable);
            let current = location.ty;
            let can_deref = matches!(
                current.head,
                Head::Reference(_) | Head::Data(_) | Head::Parameter(..) | Head::Projection(_)
            );
            let unsizes = matches!(
                (current.head, target.head),
                (Head::Array, Head::Slice) | (_, Head::Dyn(_))
            ) && !current.is_unknown();
            let has_unsized_tail = self.has_unsized_tail(current, target);
            let is_unclear = target.is_unknown()
                || current.head == target.head
                    && (current.has(HAS_UNKNOWN) || target.has(HAS_UNKNOWN));
            // The analyzer keeps a vtable only with a reference to the object itself.
            if current != target
                && current.head == target.head
                && matches!(current.head, Head::Data(_))
                && self.ends_in_object(target)
            {
                let pointer = self.borrow(location, mutable);
                return self.unsupported("a struct that ends in a `dyn`", vec![pointer], to);
            }
            if current != target
                && !unsizes
                && !has_unsized_tail
                && can_deref
                && !is_unclear
                && location.place.projections.len() < 64
            {
                continue;
            }
            let pointer = self.borrow(location, mutable);
            return match (current.head, target.head) {
                _ if current == target => pointer,
                _ if has_unsized_tail => self.temporary(to, Rvalue::Use(pointer.operand)),
                (Head::Array, Head::Slice) if current.arguments[0] == target.arguments[0] => {
                    self.temporary(to, Rvalue::ToSlice(pointer.operand))
                }
                (Head::Dyn(_), Head::Dyn(_)) => self.temporary(to, Rvalue::Use(pointer.operand)),
                (_, Head::Dyn(_)) if unsizes => {
                    let vtable = self.lowering.vtable(current, target);
                    self.temporary(to, Rvalue::ToDyn(pointer.operand, vtable))
                }
                (Head::Unknown, _)
                    if !target.is_unknown()
                        || current
                            .sourceless_path()
                            .zip(target.sourceless_path())
                            .is_some_and(|(from, to)| from != to) =>
                {
                    self.call(
                        Callee::Unseen(CheckKind::Call),
                        "`*` on a type with no source",
                        vec![pointer],
                        to,
                    )
                }
                _ => self.reinterpret(pointer, to),
            };
        }
    }

    pub fn cast(&mut self, value: Value, to: Ty) -> Value {
        match value.ty.head {
            _ if value.ty == to => value,
            _ if value.ty.is_scalar() && to.is_scalar() => {
                let site = self.site("as");
                self.temporary(to, Rvalue::Cast(value.operand, site))
            }
            Head::Data(def)
                if matches!(self.context.defs[def].kind, DefKind::Enum(_)) && to.is_scalar() =>
            {
                let place = self.locate(value).place;
                let wide = Head::Int(IntType { bits: 128, signed: true }, false);
                let discriminant = self.temporary(wide.into(), Rvalue::Discriminant(place));
                self.cast(discriminant, to)
            }
            Head::Reference(_) | Head::RawPointer(_) if matches!(to.head, Head::RawPointer(_)) => {
                self.cast_pointer(value, to)
            }
            Head::Int(..) if matches!(to.head, Head::RawPointer(_)) => {
                self.address_to_pointer(value, to)
            }
            Head::RawPointer(_) if to.is_scalar() => self.pointer_to_address(value, to),
            // Its address may go into a vector table.
            Head::Function(_) if to.head != Head::FunctionPointer => {
                let pointer = self.coerce(value, Ty::new(Head::FunctionPointer, &[Ty::unit()]));
                self.reinterpret(pointer, to)
            }
            Head::Reference(_) => self.unsupported("this cast", vec![value], to),
            _ => self.reinterpret(value, to),
        }
    }
}
