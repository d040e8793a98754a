//! What rules ask of a type.

use super::Builder;
use crate::defs::{DefId, DefKind, MODEL};
use crate::name::intern;
use crate::ty::{Head, Ty};
use gca_ir::IntType;
use gca_ir::tree::{Class, Holds, Sort};
use rustc_hash::FxHashSet;

impl Builder<'_> {
    pub(super) fn sort(&mut self, ty: Ty) -> &'static Sort {
        if let Some(known) = self.sorts.get(&ty) {
            return known;
        }
        let class: Class = match ty.head {
            Head::Int(int, _) => Class::Int(int),
            Head::Bool => Class::Int(IntType::BOOL),
            Head::Char => Class::Int(IntType::CHAR),
            Head::Float(float) => Class::Float(float),
            Head::Tuple | Head::Never if ty.arguments.is_empty() => Class::Nothing,
            Head::Tuple => Class::Tuple,
            Head::Data(id) if self.context.core_name(id) == "Result" => Class::Result,
            Head::Data(id) if self.context.core_name(id).is_empty() && self.is_enum(id) => Class::Enum,
            Head::Reference(_) => Class::Reference,
            Head::RawPointer(_) => Class::RawPointer,
            Head::FunctionPointer => Class::FunctionPointer,
            Head::Dyn(_) => Class::Dyn,
            Head::Unknown => Class::Unknown,
            _ => Class::Other,
        };
        let mut holds: Holds = Holds::default();
        self.gather(ty, &mut holds, &mut FxHashSet::default());
        let has_parts: bool =
            matches!(class, Class::Tuple | Class::Reference | Class::RawPointer) || matches!(ty.head, Head::Data(_));
        let parts: Vec<&Sort> = ty.arguments.iter().filter(|_| has_parts).map(|&own| self.sort(own)).collect();
        let pointee: Option<&Sort> =
            parts.first().copied().filter(|_| matches!(class, Class::Reference | Class::RawPointer));
        let sort: &Sort =
            Box::leak(Box::new(Sort { name: intern(&self.context.show(ty)), class, holds, pointee, parts }));
        self.sorts.insert(ty, sort);
        sort
    }

    fn is_enum(&self, id: DefId) -> bool {
        matches!(self.context.defs[id].kind, DefKind::Enum(_))
    }

    fn gather(&self, ty: Ty, holds: &mut Holds, seen: &mut FxHashSet<DefId>) {
        let (context, defs) = (self.context, self.context.defs);
        match ty.head {
            Head::Float(_) => holds.float = true,
            Head::Unknown => holds.unknown = true,
            Head::Reference(true) => holds.mutable_reference = true,
            Head::Parameter(..) | Head::Projection(_) | Head::Opaque(_) | Head::Dyn(_) => holds.parameter = true,
            Head::Function(_) | Head::FunctionPointer | Head::Closure(..) => return,
            Head::Data(id) if defs[id].krate == MODEL => {
                holds.cell |= matches!(defs[id].name, "Cell" | "Atomic");
                holds.heap |= matches!(defs[id].name, "Box" | "Vec" | "String");
            }
            Head::Data(id) if seen.insert(id) => {
                // The parameters in its fields stand for the arguments, which come next.
                let had_parameter: bool = holds.parameter;
                for &shape in [id].iter().chain(defs[id].members()) {
                    context.field_types(shape).iter().for_each(|&field| self.gather(field, holds, seen));
                }
                (holds.user_type, holds.parameter) = (true, had_parameter);
            }
            _ => {}
        }
        let count: usize = if ty.head == Head::Array { 1 } else { usize::MAX };
        ty.arguments.iter().take(count).for_each(|&own| self.gather(own, holds, seen));
    }
}
