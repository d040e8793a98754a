//! What rules ask of a type.

use super::Builder;
use crate::defs::{DefId, DefKind, STDLIB};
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
        let class = match ty.head {
            Head::Int(int, _) => Class::Int(int),
            Head::Bool => Class::Int(IntType::BOOL),
            Head::Char => Class::Int(IntType::CHAR),
            Head::Float(float) => Class::Float(float),
            Head::Tuple | Head::Never if ty.arguments.is_empty() => Class::Nothing,
            Head::Tuple => Class::Tuple,
            Head::Data(id) if self.context.core_name(id) == "Result" => Class::Result,
            Head::Data(id) if self.context.core_name(id).is_empty() && self.is_enum(id) => {
                Class::Enum
            }
            Head::Reference(_) => Class::Reference,
            Head::RawPointer(_) => Class::RawPointer,
            Head::FunctionPointer => Class::FunctionPointer,
            Head::Dyn(_) => Class::Dyn,
            Head::Unknown => Class::Unknown,
            _ => Class::Other,
        };
        let mut holds = Holds::default();
        self.gather(ty, &mut holds, &mut FxHashSet::default());
        let has_parts = matches!(class, Class::Tuple | Class::Reference | Class::RawPointer)
            || matches!(ty.head, Head::Data(_));
        let parts: Vec<&Sort> = ty
            .arguments
            .iter()
            .filter(|_| has_parts)
            .map(|&argument| self.sort(argument))
            .collect();
        let pointee = parts
            .first()
            .copied()
            .filter(|_| matches!(class, Class::Reference | Class::RawPointer));
        let variants = match ty.head {
            Head::Data(id) if class == Class::Enum => self.context.defs[id]
                .members()
                .iter()
                .map(|&def| self.context.defs[def].name)
                .collect(),
            _ => Vec::new(),
        };
        let sort: &Sort = Box::leak(Box::new(Sort {
            name: intern(&self.context.show(ty)),
            class,
            holds,
            pointee,
            parts,
            variants,
        }));
        self.sorts.insert(ty, sort);
        sort
    }

    fn is_enum(&self, id: DefId) -> bool {
        matches!(self.context.defs[id].kind, DefKind::Enum(_))
    }

    /// Whether dropping a value of the type `outer` may drop one of the type `wanted`.
    pub(super) fn owns(&self, outer: DefId, wanted: DefId, seen: &mut FxHashSet<DefId>) -> bool {
        let shapes = [outer].into_iter().chain(self.context.defs[outer].members().iter().copied());
        let mut waiting: Vec<Ty> =
            shapes.flat_map(|def| self.context.field_types(def).to_vec()).collect();
        while let Some(ty) = waiting.pop() {
            match ty.head {
                Head::Data(id) if id == wanted => return true,
                Head::Data(id)
                    if self.context.defs[id].krate != STDLIB
                        && seen.insert(id)
                        && self.owns(id, wanted, seen) =>
                {
                    return true;
                }
                Head::Data(_) | Head::Tuple | Head::Array | Head::Slice => {
                    waiting.extend(ty.arguments)
                }
                _ => {}
            }
        }
        false
    }

    fn gather(&self, ty: Ty, holds: &mut Holds, seen: &mut FxHashSet<DefId>) {
        let context = self.context;
        let defs = self.context.defs;
        match ty.head {
            Head::Float(_) => holds.float = true,
            Head::Unknown => holds.unknown = true,
            Head::Reference(true) => holds.mutable_reference = true,
            Head::Parameter(..) | Head::Projection(_) | Head::Opaque(_) | Head::Dyn(_) => {
                holds.parameter = true
            }
            Head::RawPointer(_) => holds.pointer = true,
            Head::FunctionPointer => return holds.pointer = true,
            Head::Function(_) | Head::Closure(..) => return,
            Head::Data(id) if defs[id].krate == STDLIB => {
                holds.cell |= matches!(defs[id].name, "Cell" | "Atomic");
                holds.heap |= matches!(defs[id].name, "Box" | "Vec" | "String");
            }
            Head::Data(id) if seen.insert(id) => {
                // The parameters in its fields stand for the arguments, which come next.
                let had_parameter = holds.parameter;
                for &shape in [id].iter().chain(defs[id].members()) {
                    context
                        .field_types(shape)
                        .iter()
                        .for_each(|&field| self.gather(field, holds, seen));
                }
                holds.user_type = true;
                holds.parameter = had_parameter;
            }
            _ => {}
        }
        let count = if ty.head == Head::Array { 1 } else { usize::MAX };
        ty.arguments.iter().take(count).for_each(|&argument| self.gather(argument, holds, seen));
    }
}
