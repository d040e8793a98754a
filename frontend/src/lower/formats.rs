//! `format_args!`, which runs the `fmt` impls of its arguments at once: the text itself is not
//! modelled.

use super::Lowering;
use super::builder::{Builder, Value, int};
use crate::ast::{Expr, Format};
use crate::defs::STDLIB;
use crate::ty::{Head, Ty};
use gca_ir::{Callee, IntType, Rvalue};

pub fn flag(holds: bool) -> Value {
    Value { operand: int(holds.into(), IntType::BOOL), ty: Head::Bool.into() }
}

impl Lowering<'_> {
    /// Whether only the standard library has a say in how it is shown, which then cannot fail.
    pub(super) fn is_plainly_shown(&self, ty: Ty) -> bool {
        match ty.head {
            Head::Data(id)
                if self.context.defs[id].krate != STDLIB
                    || self.context.core_name(id) == "Arguments" =>
            {
                false
            }
            Head::Parameter(..)
            | Head::Projection(_)
            | Head::Opaque(_)
            | Head::Dyn(_)
            | Head::Unknown => false,
            Head::RawPointer(_) | Head::FunctionPointer | Head::Function(_) | Head::Closure(..) => {
                true
            }
            Head::Array => self.is_plainly_shown(ty.arguments[0]),
            _ => ty.arguments.iter().all(|&part| self.is_plainly_shown(part)),
        }
    }
}

impl Builder<'_, '_> {
    pub fn format(&mut self, expr: &Expr, format: &Format, ty: Ty) -> Value {
        let values = self.values(&format.values);
        let values: Vec<Value> =
            values.into_iter().map(|value| self.locate(value).value()).collect();
        self.at = Some((expr.id, expr.span));
        let mut has_failed = flag(false);
        for &(position, style) in &format.styles {
            let value = values[position].clone();
            let shown = value.ty.pointee().unwrap_or(value.ty);
            if self.lowering.is_plainly_shown(shown)
                || style == "Pointer" && shown.pointee().is_some()
            {
                continue;
            }
            // It is really shown later, when its cells may hold something else.
            if self.lowering.may_lead_to_cell(shown) {
                self.call(Callee::Outside, "", vec![value.clone()], Ty::unit());
            }
            let arguments = vec![value, flag(format.must_succeed), has_failed];
            has_failed = self.call_item(
                self.context.core("formatting", style),
                &[shown],
                arguments,
                Head::Bool.into(),
            );
        }
        self.temporary(ty, Rvalue::Record(vec![has_failed.operand]))
    }
}
