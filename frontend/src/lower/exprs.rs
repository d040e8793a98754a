//! Expressions that give a value.

use super::builder::{Builder, Value, int};
use super::targets::Target;
use crate::ast::*;
use crate::defs::DefId;
use crate::infer::Meaning;
use crate::name::Name;
use crate::ty::{Head, Ty};
use gca_ir::{Callee, FloatType, IntType, Integer, Operand, Projection, Rvalue};

impl Builder<'_, '_> {
    /// The value after its coercion.
    pub fn value(&mut self, expr: &Expr) -> Value {
        let Some(adjusted) = self.node(expr.id).adjusted else { return self.unadjusted(expr) };
        let value = self.reborrowed(expr, adjusted.head == Head::Reference(true));
        let adjusted = self.concrete(adjusted);
        self.at = Some((expr.id, expr.span));
        self.coerce(value, adjusted)
    }

    /// Whether evaluating the expression surely changes no variable. It gives up on deep ones.
    pub fn is_inert(&self, expr: &Expr) -> bool {
        self.is_inert_within(expr, 6)
    }

    fn is_inert_within(&self, expr: &Expr, depth: usize) -> bool {
        let inert = |inner: &Expr| depth > 0 && self.is_inert_within(inner, depth - 1);
        let node = self.node(expr.id);
        let type_of = |inner: &Expr| self.node(inner.id).ty;
        let is_direct = |base: &Expr| match node.meaning {
            Meaning::Member { derefs, .. } => {
                derefs == usize::from(type_of(base).pointee().is_some())
            }
            _ => false,
        };
        node.adjusted.is_none_or(|adjusted| adjusted == node.ty)
            && match &expr.kind {
                ExprKind::Literal(_) => true,
                ExprKind::Path(_) => !matches!(node.meaning, Meaning::Unseen(_)),
                ExprKind::Field(base, _) => is_direct(base) && inert(base),
                ExprKind::Borrow(_, inner) => inert(inner),
                ExprKind::Unary(Unary::Deref, inner) => {
                    type_of(inner).pointee().is_some() && inert(inner)
                }
                ExprKind::Cast(inner, _) | ExprKind::Unary(_, inner) => {
                    type_of(inner).is_scalar() && inert(inner)
                }
                ExprKind::Binary(_, left, right) => {
                    [left, right].iter().all(|side| type_of(side).is_scalar() && inert(side))
                }
                _ => false,
            }
    }

    /// Keeps a value from what the `later` expressions may do to its place.
    pub fn protect(&mut self, value: Value, later: &[Expr]) -> Value {
        let is_safe = !matches!(value.operand, Operand::Copy(_))
            || later.len() < 16 && later.iter().all(|expr| self.is_inert(expr));
        if is_safe { value } else { self.spill(value).value() }
    }

    pub fn values(&mut self, exprs: &[Expr]) -> Vec<Value> {
        let evaluate = |(index, expr): (usize, &Expr)| {
            let value = self.value(expr);
            self.protect(value, &exprs[index + 1..])
        };
        exprs.iter().enumerate().map(evaluate).collect()
    }

    fn operands_of(&mut self, exprs: &[Expr]) -> Vec<Operand> {
        self.values(exprs).into_iter().map(|value| self.take(value)).collect()
    }

    pub fn unadjusted(&mut self, expr: &Expr) -> Value {
        self.reborrowed(expr, false)
    }

    /// Passing on a `&mut` borrows again through the place that holds it, which must then be
    /// reached mutably.
    pub fn reborrowed(&mut self, expr: &Expr, mutable: bool) -> Value {
        if let Some(location) = self.named_place(expr, mutable) {
            return location.value();
        }
        let ty = self.type_of(expr.id);
        let rvalue = match &expr.kind {
            ExprKind::Literal(literal) => return self.literal(*literal, ty),
            ExprKind::Path(_) => return self.path(expr.id, ty),
            ExprKind::Unary(op, inner) => return self.unary(expr, *op, inner),
            ExprKind::Binary(Binary::Arithmetic(op), left, right) => {
                return self.arithmetic(expr, *op, left, right);
            }
            ExprKind::Binary(Binary::Compare(comparison), left, right) => {
                Rvalue::Compare(self.comparison(expr, *comparison, left, right))
            }
            ExprKind::Call(callee, arguments) => return self.call_expr(expr, callee, arguments),
            ExprKind::MethodCall(receiver, _, arguments) => {
                return self.method_call(expr, receiver, arguments);
            }
            ExprKind::Struct(_, fields, base) => {
                return self.struct_literal(expr, fields, base.as_deref());
            }
            ExprKind::Closure(_) => return self.make_closure(ty),
            ExprKind::Assign(target, value) => {
                self.assign(target, value);
                return self.unit();
            }
            ExprKind::CompoundAssign(op, target, value) => {
                self.compound_assignment(expr, *op, target, value);
                return self.unit();
            }
            ExprKind::Borrow(mutable, inner) => {
                let is_empty_array =
                    matches!(&inner.kind, ExprKind::Array(elements) if elements.is_empty());
                let location = self.place(inner, *mutable && !is_empty_array);
                return self.borrow(location, *mutable);
            }
            ExprKind::Cast(inner, _) => {
                if let ExprKind::Borrow(_, place) = &inner.kind
                    && matches!(ty.head, Head::RawPointer(_))
                {
                    self.unread_places.extend(
                        self.dereference_under(place).map(|node| (node, Default::default())),
                    );
                    self.assigned_field = Some(place.id);
                }
                let value = self.value(inner);
                self.at = Some((expr.id, expr.span));
                return self.cast(value, ty);
            }
            ExprKind::Tuple(parts) if parts.is_empty() => return self.unit(),
            ExprKind::Tuple(parts) => Rvalue::Record(self.operands_of(parts)),
            ExprKind::Array(elements) => Rvalue::Array(self.operands_of(elements)),
            ExprKind::Repeat(element, _) => {
                let element = self.value(element);
                Rvalue::Repeat(if ty.array_length() == Some(0) {
                    self.spill(element).value().operand
                } else {
                    self.take(element)
                })
            }
            ExprKind::Format(format) => return self.format(expr, format, ty),
            _ => {
                let result = self.local(ty);
                self.control_flow(result, expr);
                self.schedule_drop(result, true);
                return self.location_of(result).value();
            }
        };
        self.temporary(ty, rvalue)
    }

    /// A literal that does not fit its type wraps, where the lint against it is allowed.
    pub fn integer(&mut self, value: Integer, ty: Ty) -> Value {
        let int_type = match ty.head {
            Head::Int(int_type, _) => int_type,
            Head::Bool => IntType::BOOL,
            Head::Char => IntType::CHAR,
            _ => return self.any(ty),
        };
        let unused = 128 - u32::from(int_type.bits);
        let bits =
            if value.negative { value.magnitude.wrapping_neg() } else { value.magnitude } << unused;
        let signed = bits.cast_signed() >> unused;
        let value = match int_type.signed {
            true => Integer { negative: signed < 0, magnitude: signed.unsigned_abs() },
            false => Integer::from(bits >> unused),
        };
        Value { operand: Operand::Int(value, int_type), ty }
    }

    fn literal(&mut self, literal: Literal, ty: Ty) -> Value {
        let operand = match (literal, ty.head) {
            (Literal::Int(value, _), _) => return self.integer(value.into(), ty),
            (Literal::Float(digits, _), Head::Float(FloatType::F32))
                if let Ok(value) = digits.parse::<f32>() =>
            {
                Operand::Float(value.into(), FloatType::F32)
            }
            (Literal::Float(digits, _), Head::Float(FloatType::F64))
                if let Ok(value) = digits.parse() =>
            {
                Operand::Float(value, FloatType::F64)
            }
            (Literal::Float(..), _) => return self.any(ty),
            (Literal::Bool(value), _) => int(value.into(), IntType::BOOL),
            (Literal::Char(value), _) => int(u32::from(value).into(), IntType::CHAR),
            (Literal::Str(text), _) => return self.temporary(ty, Rvalue::Text(text.as_bytes())),
            (Literal::Bytes(bytes), _) => return self.temporary(ty, Rvalue::Text(bytes)),
        };
        Value { operand, ty }
    }

    /// A path that is neither a variable nor a static.
    pub fn path(&mut self, id: NodeId, ty: Ty) -> Value {
        match self.meaning(id) {
            Meaning::Item(def, _) if self.context.defs[def].is_callable() => {
                self.temporary(ty, Rvalue::Record(Vec::new()))
            }
            Meaning::Item(def, arguments) => {
                let arguments = self.concrete_all(&arguments);
                match self.lowering.target(def, &arguments) {
                    Target::Constructor(def) => self.construct(def, Vec::new(), ty),
                    Target::Defined(def, arguments) => self.constant(def, arguments, ty),
                    _ => self.any(ty),
                }
            }
            Meaning::ConstParameter(parameter) => {
                let argument = self.concrete(parameter);
                self.constant_argument(argument, ty)
            }
            _ => self.any(ty),
        }
    }

    pub fn constant_argument(&mut self, argument: Ty, ty: Ty) -> Value {
        match argument.head {
            Head::Number(number) => self.integer(number, ty),
            Head::Parameter(..) => {
                Value { operand: Operand::Global(self.lowering.const_parameter(argument)), ty }
            }
            _ => self.any(ty),
        }
    }

    fn constant(&mut self, def: DefId, arguments: Vec<Ty>, ty: Ty) -> Value {
        match self.context.defs[def].body().map(|body| &body.value.kind) {
            Some(ExprKind::Literal(literal))
                if ty.is_scalar() && !self.lowering.is_calibrated(def) =>
            {
                self.literal(*literal, ty)
            }
            // Unknown arguments look alike, so one global would make different constants equal.
            _ if arguments.iter().any(|argument| argument.has(crate::ty::HAS_UNKNOWN)) => match ty
                .is_scalar()
            {
                true => self.any(ty),
                false => {
                    self.unsupported("a constant with an unknown generic argument", Vec::new(), ty)
                }
            },
            _ => {
                let value =
                    Value { operand: Operand::Global(self.lowering.global(def, arguments)), ty };
                if self.runs_drop_code(ty) { self.spill(value).value() } else { value }
            }
        }
    }

    fn struct_literal(
        &mut self,
        expr: &Expr,
        given: &[(Name, Expr)],
        base: Option<&Expr>,
    ) -> Value {
        let mut values = Vec::new();
        for (name, field) in given {
            let value = self.value(field);
            values.push((
                *name,
                if matches!(value.operand, Operand::Copy(_)) {
                    self.spill(value).value()
                } else {
                    value
                },
            ));
        }
        let base = base.map(|base| self.place(base, false));
        let ty = self.type_of(expr.id);
        self.at = Some((expr.id, expr.span));
        let Meaning::Item(def, _) = self.meaning(expr.id) else {
            let parts =
                values.into_iter().map(|(_, value)| value).chain(base.map(|base| base.value()));
            return self.call(Callee::Outside, "", parts.collect(), ty);
        };
        if self.context.defs[def].is_union()
            && let Some((name, value)) = values.pop()
        {
            return self.make_union(def, name, value, ty);
        }
        let mut fields = Vec::new();
        for (index, (field, field_type)) in self.context.defs[def]
            .fields()
            .iter()
            .zip(self.lowering.fields(def, ty.arguments))
            .enumerate()
        {
            fields.push(match (values.iter().find(|(name, _)| *name == field.name), &base) {
                (Some((_, value)), _) => value.clone(),
                (None, Some(base)) if base.ty == ty => {
                    base.clone().project(Projection::Field(index as u32), field_type).value()
                }
                (None, _) => self.unsupported("a field with no value", Vec::new(), field_type),
            });
        }
        self.construct(def, fields, ty)
    }
}
