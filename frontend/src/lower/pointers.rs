//! Raw pointers, unions and `transmute`.

use super::builder::{Builder, Location, Value, int};
use super::formats::flag;
use crate::ast::{Expr, ExprKind, NodeId, Unary};
use crate::defs::{DefId, DefKind};
use crate::infer::Meaning;
use crate::name::Name;
use crate::ty::{HAS_UNKNOWN, Head, Ty};
use gca_ir::*;

pub fn raw_pointer(pointee: Ty) -> Ty {
    Ty::new(Head::RawPointer(true), &[pointee])
}

impl Builder<'_, '_> {
    pub fn pointer_operation(
        &mut self,
        operation: PointerOperation,
        pointee: Ty,
        arguments: Vec<Value>,
        ty: Ty,
    ) -> Value {
        let name = if matches!(operation, PointerOperation::Access(_)) { "*" } else { "" };
        let intrinsic = Intrinsic::Pointer(operation, self.lowering.type_id(pointee));
        let value = self.call(Callee::Intrinsic(intrinsic), name, arguments, ty);
        self.as_new_text(value)
    }

    /// What is known of the boundaries in one `str` must not pass to another of the same length.
    pub fn as_new_text(&mut self, value: Value) -> Value {
        match value.ty.pointee().is_some_and(|pointee| pointee.head == Head::Str) {
            true => {
                self.call(Callee::Intrinsic(Intrinsic::NewText), "", vec![value.clone()], value.ty)
            }
            false => value,
        }
    }

    /// The `*` that a place lies behind, with nothing but fields and elements between.
    pub fn dereference_under(&self, place: &Expr) -> Option<NodeId> {
        match (&place.kind, &self.node(place.id).meaning) {
            (ExprKind::Unary(Unary::Deref, _), _) => Some(place.id),
            (
                ExprKind::Field(base, _) | ExprKind::Index(base, _),
                Meaning::Member { derefs: 0, .. },
            ) => self.dereference_under(base),
            _ => None,
        }
    }

    pub fn reference_from(&mut self, pointer: Value, usage: Usage, ty: Ty) -> Value {
        self.pointer_operation(PointerOperation::Access(usage), ty.arguments[0], vec![pointer], ty)
    }

    pub fn deref_raw(&mut self, pointer: Location, mutable: bool) -> Location {
        let pointee = pointer.ty.arguments[0];
        let unread =
            self.unread_places.iter().find(|(node, _)| Some(*node) == self.at.map(|at| at.0));
        let usage = unread
            .map_or(Usage { reads: true, writes: mutable, ..Usage::default() }, |&(_, usage)| {
                usage
            });
        let reference = self.reference_from(pointer.value(), usage, pointee.reference(true));
        Location { mutable: true, ..self.locate(reference).project(Projection::Deref, pointee) }
    }

    /// No borrow check keeps one use of a `static mut` from freeing what another has lent, so each
    /// is an access through a raw pointer.
    pub fn check_heap_of_static(&mut self, name: &Expr, variable: Location) {
        let ty = variable.ty;
        let pointee = self.lowering.type_id(ty);
        if self.origin != Origin::Source || !self.lowering.program.owns_heap(pointee) {
            return;
        }
        let outer = self.at.replace((name.id, name.span));
        let reference = self.borrow(variable, false);
        let pointer = self.cast_pointer(reference, raw_pointer(ty));
        let access = PointerOperation::Access(Usage { reads: true, ..Usage::default() });
        let callee = Callee::Intrinsic(Intrinsic::Pointer(access, pointee));
        self.call(
            callee,
            "a `static mut` that owns heap memory",
            vec![pointer],
            ty.reference(false),
        );
        self.at = outer;
    }

    pub fn with_length(&mut self, pointer: Value, length: Operand, ty: Ty) -> Value {
        let copy = self.temporary(ty, Rvalue::Use(pointer.operand));
        let copy = self.locate(copy);
        let field = copy.place.clone().project(Projection::Field(RawField::Length as u32));
        self.emit(Statement::Store(field, length));
        copy.value()
    }

    /// From a reference or a raw pointer to a raw pointer.
    pub fn cast_pointer(&mut self, value: Value, to: Ty) -> Value {
        let pointee = value.ty.arguments[0];
        let target = to.arguments[0];
        let is_object = |ty: Ty| matches!(ty.head, Head::Dyn(_));
        let mutable = to.head == Head::RawPointer(true);
        let value = match value.ty.head {
            Head::RawPointer(_) if is_object(target) && !is_object(pointee) => {
                let usage = Usage::default();
                self.reference_from(value, usage, pointee.reference(mutable))
            }
            _ => value,
        };
        if let Head::Reference(is_mutable) = value.ty.head {
            let value = if target.is_unsized() {
                self.coerce(value, target.reference(is_mutable))
            } else {
                value
            };
            let pointee = value.ty.arguments[0];
            return self.pointer_operation(
                PointerOperation::FromReference,
                pointee,
                vec![value],
                to,
            );
        }
        match pointee.head {
            Head::Array if target.head == Head::Slice => {
                let length = self.constant_argument(pointee.arguments[1], Ty::usize());
                self.with_length(value, length.operand, to)
            }
            _ => self.temporary(to, Rvalue::Use(value.operand)),
        }
    }

    pub fn address_to_pointer(&mut self, address: Value, to: Ty) -> Value {
        let address = self.temporary(Ty::usize(), Rvalue::Cast(address.operand, None));
        self.pointer_operation(PointerOperation::FromAddress, to.arguments[0], vec![address], to)
    }

    pub fn pointer_to_address(&mut self, pointer: Value, to: Ty) -> Value {
        let pointee = pointer.ty.arguments[0];
        let address =
            self.pointer_operation(PointerOperation::Expose, pointee, vec![pointer], Ty::usize());
        self.temporary(to, Rvalue::Cast(address.operand, None))
    }

    /// Only the field that is given is known afterwards.
    pub fn make_union(&mut self, def: DefId, name: Name, value: Value, ty: Ty) -> Value {
        let index = self.context.defs[def].fields().iter().position(|field| field.name == name);
        let any = self.any(ty);
        let whole = self.spill(any);
        let field =
            whole.place.clone().project(Projection::Field(index.unwrap_or_default() as u32));
        let operand = self.take(value);
        self.emit(Statement::Store(field, operand));
        whole.value()
    }

    /// The `pointer` check of a union's field, unless any bytes will do for it.
    pub fn check_union_field(&mut self, union: Ty, field: Ty) {
        let fields = self.lowering.parts(union);
        let ids: Vec<TypeId> = fields.iter().map(|&ty| self.lowering.type_id(ty)).collect();
        let wanted = self.lowering.type_id(field);
        let program = &self.lowering.program;
        let size = program.layout(wanted).size.1;
        let fills_it = |&other: &TypeId| {
            other == wanted
                || program.is_plain_data(other)
                    && !program.holds_uninit(other)
                    && program.is_plain_data(wanted)
                    && program.layout(other).size.0 >= size
        };
        if size > 0 && !ids.iter().all(fills_it) {
            self.call_item(self.context.core("mem", "union_field"), &[], Vec::new(), Ty::unit());
        }
    }

    fn transmute_to_enum(&mut self, number: Value, def: DefId, to: Ty) -> Value {
        let result = self.local(to);
        let after = self.block();
        let number = self.spill(number).value();
        for (index, discriminant) in (0..).zip(self.context.discriminants(def)) {
            let next = self.block();
            let right = self.integer(discriminant.expect("all are known"), number.ty).operand;
            self.require(
                Condition { comparison: Comparison::Eq, left: number.operand.clone(), right },
                next,
            );
            self.emit(Statement::Define(result, Rvalue::Variant(index, Vec::new())));
            self.end(Terminator::Goto(after), next);
        }
        self.call(Callee::Intrinsic(Intrinsic::RequireValid), "", vec![flag(false)], Ty::unit());
        self.end(Terminator::Stop, after);
        self.location_of(result).value()
    }

    /// An enum whose value is its discriminant.
    fn as_plain_enum(&self, ty: Ty) -> Option<DefId> {
        let Head::Data(def) = ty.head else { return None };
        let DefKind::Enum(variants) = &self.context.defs[def].kind else { return None };
        let has_fields =
            variants.iter().any(|&variant| !self.context.defs[variant].fields().is_empty());
        (!has_fields && self.context.discriminants(def).iter().all(Option::is_some)).then_some(def)
    }

    fn may_borrow(&mut self, ty: Ty) -> bool {
        let id = self.lowering.type_id(ty);
        let borrows = |part: &Type| matches!(part, Type::Reference { .. } | Type::Opaque);
        !matches!(ty.head, Head::RawPointer(_)) && self.lowering.program.holds(id, borrows)
    }

    pub fn transmute(&mut self, value: Value, to: Ty) -> Value {
        let from = value.ty;
        let is_same = from == to && !to.has(HAS_UNKNOWN);
        let helper = match (from.head, to.head) {
            (Head::Int(..) | Head::Bool | Head::Char, Head::Int(..)) => {
                return self.temporary(to, Rvalue::Cast(value.operand, None));
            }
            (Head::Data(_), Head::Int(..)) if self.as_plain_enum(from).is_some() => {
                return self.cast(value, to);
            }
            (Head::Int(..), Head::Data(_)) if let Some(def) = self.as_plain_enum(to) => {
                return self.transmute_to_enum(value, def, to);
            }
            (Head::Int(..), Head::RawPointer(_)) => return self.address_to_pointer(value, to),
            (Head::RawPointer(_), Head::Int(..)) if !from.arguments[0].is_unsized() => {
                return self.pointer_to_address(value, to);
            }
            (
                Head::Reference(_) | Head::RawPointer(_),
                Head::Reference(_) | Head::RawPointer(_),
            ) if [from, to].iter().all(|ty| !matches!(ty.arguments[0].head, Head::Dyn(_))) => {
                let pointer = self.cast_pointer(value, raw_pointer(from.arguments[0]));
                let Head::Reference(writes) = to.head else {
                    return self.temporary(to, Rvalue::Use(pointer.operand));
                };
                return self.reference_from(
                    pointer,
                    Usage { reads: true, writes, ..Usage::default() },
                    to,
                );
            }
            _ if is_same && self.may_borrow(to) => "with_other_lifetimes",
            _ if is_same => return value,
            (Head::Float(_), Head::Int(..)) => "float_as_integer",
            (Head::Int(..), Head::Float(_)) => "integer_as_float",
            (Head::Int(..), Head::Bool | Head::Char) => "integer_as_code",
            _ => "reinterpret",
        };
        self.call_item(self.context.core("mem", helper), &[from, to], vec![value], to)
    }

    /// A size or an alignment, between these bounds.
    pub fn measure(&mut self, (least, most): (u64, u64)) -> Value {
        let number = |bound: u64| {
            let ty = IntType::unsigned(self.lowering.program.pointer_bits);
            Value { operand: int(u128::from(bound).min((1 << ty.bits) - 1), ty), ty: Ty::usize() }
        };
        let bounds = vec![number(least), number(most)];
        match least == most {
            true => number(least),
            false => self.call_item(
                self.context.core("intrinsics", "between"),
                &[Ty::usize()],
                bounds,
                Ty::usize(),
            ),
        }
    }
}
