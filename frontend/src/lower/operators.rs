//! Operators and assignments: built in on numbers, and calls of a trait's method otherwise.

use super::builder::{Builder, Value};
use crate::ast::{Overload, *};
use crate::name::intern;
use crate::ty::{Head, Ty};
use gca_ir::{Arithmetic, Comparison, Condition, Operand, Rvalue, Statement};

impl Builder<'_, '_> {
    fn is_builtin(&mut self, left: &Expr, right: &Expr) -> bool {
        let right = self.adjusted_type_of(right.id);
        self.type_of(left.id).is_scalar() && (right.is_scalar() || right.head == Head::Never)
    }

    fn operands(&mut self, expr: &Expr, left: &Expr, right: &Expr) -> (Value, Value) {
        let left = self.value(left);
        let operands = (self.protect(left, std::slice::from_ref(right)), self.value(right));
        self.at = Some((expr.id, expr.span));
        operands
    }

    pub fn unary(&mut self, expr: &Expr, op: Unary, inner: &Expr) -> Value {
        let value = self.value(inner);
        let ty = self.type_of(expr.id);
        self.at = Some((expr.id, expr.span));
        let rvalue = match (op, &value.operand) {
            _ if !value.ty.is_scalar() => {
                let (of_trait, method) =
                    if op == Unary::Neg { ("Neg", "neg") } else { ("Not", "not") };
                return self.call_item(
                    self.context.core_member("ops", of_trait, method),
                    &[value.ty],
                    vec![value],
                    ty,
                );
            }
            (Unary::Neg, Operand::Float(number, float)) => {
                return Value { operand: Operand::Float(-number, *float), ty };
            }
            (Unary::Neg, _) if let ExprKind::Literal(Literal::Int(magnitude, _)) = inner.kind => {
                return self.integer(gca_ir::Integer::from(magnitude).negated(), ty);
            }
            (Unary::Neg, _) => Rvalue::Negate(
                value.operand,
                matches!(ty.head, Head::Int(..)).then(|| self.site("-")).flatten(),
            ),
            _ => Rvalue::Not(value.operand),
        };
        self.temporary(ty, rvalue)
    }

    fn builtin(&mut self, op: Arithmetic, left: Value, right: Value) -> Value {
        let can_fail = matches!(left.ty.head, Head::Int(..) | Head::Float(_))
            && !matches!(op, Arithmetic::And | Arithmetic::Or | Arithmetic::Xor);
        let site = can_fail.then(|| self.site(operator(op).symbol)).flatten();
        self.temporary(left.ty, Rvalue::Arithmetic(op, left.operand, right.operand, site))
    }

    pub fn arithmetic(&mut self, expr: &Expr, op: Arithmetic, left: &Expr, right: &Expr) -> Value {
        let is_builtin = self.is_builtin(left, right);
        let (left, right) = self.operands(expr, left, right);
        if is_builtin {
            return self.builtin(op, left, right);
        }
        let Overload { trait_name: of_trait, method, .. } = operator(op);
        let ty = self.type_of(expr.id);
        self.call_item(
            self.context.core_member("ops", of_trait, method),
            &[left.ty, right.ty],
            vec![left, right],
            ty,
        )
    }

    pub fn comparison(
        &mut self,
        expr: &Expr,
        comparison: Comparison,
        left: &Expr,
        right: &Expr,
    ) -> Condition {
        if self.is_builtin(left, right) {
            let (left, right) = self.operands(expr, left, right);
            return Condition { comparison, left: left.operand, right: right.operand };
        }
        let operands = [left, right].map(|side| {
            let location = match self.node(side.id).adjusted {
                Some(_) => {
                    let coerced = self.value(side);
                    self.spill(coerced)
                }
                None => self.place(side, false),
            };
            self.borrow(location, false)
        });
        self.at = Some((expr.id, expr.span));
        self.compare_pointees(comparison, operands)
    }

    pub fn compare_pointees(&mut self, comparison: Comparison, pointers: [Value; 2]) -> Condition {
        let Overload { trait_name: of_trait, method, .. } = comparator(comparison);
        let types = pointers.each_ref().map(|pointer| pointer.ty.arguments[0]);
        Condition::is_true(
            self.call_item(
                self.context.core_member("cmp", of_trait, method),
                &types,
                pointers.into(),
                Head::Bool.into(),
            )
            .operand,
        )
    }

    pub fn assign(&mut self, target: &Expr, value: &Expr) {
        let value = self.value(value);
        let value = self.protect(value, std::slice::from_ref(target));
        // The old value is read only to drop it.
        let usage = gca_ir::Usage {
            reads: self.runs_drop_code(value.ty),
            writes: true,
            ..Default::default()
        };
        self.unread_places.extend(self.dereference_under(target).map(|node| (node, usage)));
        self.assigned_field = Some(target.id);
        let location = self.place(target, true);
        let value = self.coerce(value, location.ty);
        let value = if self.runs_drop_code(value.ty) { self.spill(value).value() } else { value };
        self.drop_overwritten(location.clone());
        self.store(location.place, value);
    }

    fn store(&mut self, place: gca_ir::Place, value: Value) {
        match place.as_local() {
            Some(local) => self.define(local, value),
            None => {
                let operand = self.take(value);
                self.emit(Statement::Store(place, operand));
            }
        }
    }

    /// On numbers the right side is evaluated first. With a trait, which generic code always has,
    /// it is the left.
    pub fn compound_assignment(
        &mut self,
        expr: &Expr,
        op: Arithmetic,
        target: &Expr,
        value: &Expr,
    ) {
        if self.node(target.id).ty.is_scalar() && self.node(value.id).ty.is_scalar() {
            let right = self.value(value);
            let right = self.protect(right, std::slice::from_ref(target));
            let location = self.place(target, true);
            self.at = Some((expr.id, expr.span));
            let result = self.builtin(op, location.clone().value(), right);
            return self.store(location.place, result);
        }
        let location = self.place(target, true);
        let left_type = location.ty;
        let pointer = self.borrow(location, true);
        let right = self.value(value);
        let Overload { trait_name: of_trait, method, .. } = operator(op);
        let method = self.context.core_member(
            "ops",
            intern(&format!("{of_trait}Assign")),
            intern(&format!("{method}_assign")),
        );
        self.at = Some((expr.id, expr.span));
        self.call_item(method, &[left_type, right.ty], vec![pointer, right], Ty::unit());
    }
}
