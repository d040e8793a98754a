//! Expands the intrinsics that need the instance's types. The analyzer has the others.

use super::builder::{Builder, Value, size};
use super::formats::flag;
use crate::defs::{DefKind, STDLIB};
use crate::name::Name;
use crate::ty::{HAS_PARAMETER, HAS_UNKNOWN, Head, Ty};
use gca_ir::*;

impl Builder<'_, '_> {
    /// The answer to a question about a type, if there is such a question.
    fn answer(&mut self, question: Name, ty: Ty) -> Option<Value> {
        let is_open = ty.has(HAS_PARAMETER | HAS_UNKNOWN);
        let id = self.lowering.type_id(ty);
        let program = &self.lowering.program;
        Some(flag(match question {
            "size_of" => return Some(self.measure(program.layout(id).size)),
            "align_of" => return Some(self.measure(program.layout(id).align)),
            "is_standard" => {
                matches!(ty.head, Head::Data(def) if self.context.defs[def].krate == STDLIB)
            }
            "is_callers" => {
                let base = std::iter::successors(Some(ty), |ty| ty.pointee()).last();
                base.is_some_and(|ty| matches!(ty.head, Head::Parameter(..) | Head::Projection(_)))
            }
            "is_plainly_shown" => self.lowering.is_plainly_shown(ty),
            "is_frozen" => !is_open && !program.holds_cell(id),
            "owns_heap" => program.owns_heap(id),
            "is_zero_sized" => program.layout(id).is_empty(),
            "is_scalar" => ty.is_scalar(),
            "holds_uninit" => program.holds_uninit(id),
            "is_plain" => {
                ty.is_scalar()
                    || program.is_plain_data(id)
                    || ty.head == Head::Tuple && ty.arguments.iter().all(|part| part.is_scalar())
            }
            "is_thin" => {
                !is_open
                    && !matches!(ty.head, Head::Dyn(_))
                    && program.layout(id).size.1 < 1 << (program.pointer_bits - 2)
            }
            "is_inert" => {
                let has_more = |part: &Type| match part {
                    Type::Record(record) => record.form == Form::Heap,
                    other => matches!(other, Type::Opaque),
                };
                !program.holds(id, has_more) && !self.runs_drop_code(ty)
            }
            _ => return None,
        }))
    }

    pub(super) fn intrinsic(
        &mut self,
        name: Name,
        generic: &[Ty],
        mut arguments: Vec<Value>,
        ty: Ty,
    ) -> Value {
        if let Some(intrinsic) = Intrinsic::named(name) {
            let lacks_numbers = intrinsic.takes_numbers()
                && !arguments.iter().all(|argument| argument.ty.is_scalar());
            let callee = if lacks_numbers {
                Callee::Unseen(CheckKind::Call)
            } else {
                Callee::Intrinsic(intrinsic)
            };
            return self.call(callee, "", arguments, ty);
        }
        if let Some(operation) = PointerOperation::named(name) {
            return self.pointer_operation(operation, generic[0], arguments, ty);
        }
        if let ([subject], []) = (generic, &arguments[..])
            && let Some(answer) = self.answer(name, *subject)
        {
            return answer;
        }
        let defs = self.context.defs;
        let mut pointee = || {
            let pointer = self.locate(arguments.remove(0));
            self.deref(pointer, false)
        };
        let rvalue = match name {
            "read" => return pointee().value(),
            "variant" | "discriminant" => match generic[0].head {
                Head::Data(def) if matches!(defs[def].kind, DefKind::Struct(_)) => {
                    return self.cast(Value { operand: size(0), ty: Ty::usize() }, ty);
                }
                Head::Data(_) if name == "variant" => Rvalue::Tag(pointee().place),
                Head::Data(_) => Rvalue::Discriminant(pointee().place),
                _ => return self.any(ty),
            },
            "length" => Rvalue::Length(pointee().place),
            "size_of_value" => {
                let location = pointee();
                let element = match location.ty.head {
                    Head::Slice => location.ty.arguments[0],
                    Head::Str => Ty::byte(),
                    _ => return self.intrinsic("size_of", generic, Vec::new(), ty),
                };
                let length = Value { operand: self.length(&location), ty };
                let factors = vec![length, self.intrinsic("size_of", &[element], Vec::new(), ty)];
                return self.intrinsic("exact_mul", generic, factors, ty);
            }
            "write" => {
                let target = pointee().place;
                let value = self.take(arguments.remove(0));
                self.emit(Statement::Store(target, value));
                return self.unit();
            }
            "drop_in_place" => {
                let location = pointee();
                self.drop_location(location);
                return self.unit();
            }
            "convert" => return self.cast(arguments.remove(0), ty),
            "transmute" => return self.transmute(arguments.remove(0), ty),
            "retype" => {
                let operand = self.take(arguments.remove(0));
                let value = self.temporary(ty, Rvalue::Use(operand));
                return self.as_new_text(value);
            }
            "as_array" => {
                Rvalue::Borrow(self.locate(arguments.remove(0)).place.project(Projection::Deref))
            }
            "with_length" => {
                return self.with_length(arguments.remove(0), arguments.remove(0).operand, ty);
            }
            "length_in" => {
                let field = Projection::Field(RawField::Length as u32);
                Rvalue::Use(Operand::Copy(self.locate(arguments.remove(0)).place.project(field)))
            }
            "outside" => return self.call(Callee::Outside, "", arguments, ty),
            "stop" => {
                self.diverge(Terminator::Stop);
                return self.any(ty);
            }
            _ => {
                arguments.into_iter().for_each(|argument| drop(self.take(argument)));
                return self.any(ty);
            }
        };
        self.temporary(ty, rvalue)
    }
}
