//! The parts of a `MaybeUninit` that may never have been written.
//!
//! `Value::Unset` occurs only inside one, as a read through `Step::Content` takes it off.

use super::*;
use crate::Analysis;
use crate::numeric::Symbol;
use gca_ir::{Form, Length, StandardEnum, Type, TypeId};
use gca_lattices::FloatInterval;

impl Analysis<'_> {
    pub(crate) fn holds_form(&mut self, ty: TypeId, form: Form) -> bool {
        let program = self.program;
        let has_form = |part: &Type| part.as_record().is_some_and(|record| record.form == form);
        *self.caches.forms.entry((ty, form)).or_insert_with(|| program.holds(ty, has_form))
    }

    /// A struct or an array in which each part may be unset. `None` for any other type.
    pub(super) fn with_unset_parts(
        &mut self,
        facts: &mut Facts,
        ty: TypeId,
        written: &Value,
    ) -> Option<Value> {
        let program = self.program;
        let is_divisible = match &program[ty] {
            Type::Record(record) => matches!(record.form, Form::Fields | Form::MaybeUninit),
            other => matches!(other, Type::Array { .. }),
        };
        let written =
            is_divisible.then(|| self.opened(facts, written.clone()).unwrap_or(Value::Absent))?;
        Some(match (&program[ty], written) {
            (&Type::Array { element, .. }, Value::Array(array)) => {
                let mut items = array.items.clone();
                items
                    .as_mut_slice()
                    .iter_mut()
                    .for_each(|item| *item = Value::unset(element, item.clone()));
                Value::array(element, array.length.clone(), items)
            }
            (&Type::Array { element, length }, _) => {
                let blank = Value::unset(element, Value::Absent);
                match length {
                    Length::Known(count) if weight(program, ty).max(count) <= MOST_LISTED => {
                        Value::list(element, vec![blank; count as usize])
                    }
                    _ => Value::array(
                        element,
                        self.length_of(element, length),
                        Items::Summary(blank),
                    ),
                }
            }
            (declared, written) => {
                let field = |(index, part): (usize, TypeId)| match &written {
                    Value::Record(_, fields) => Value::unset(part, fields[index].clone()),
                    _ => Value::unset(part, Value::Absent),
                };
                Value::Record(ty, declared.parts().into_iter().enumerate().map(field).collect())
            }
        })
    }

    /// The value as a read gives it. What was never written may be anything.
    pub(super) fn taken_as_set(&mut self, facts: &mut Facts, value: &Value) -> Value {
        match value {
            Value::Unset(ty, written) => match self.with_unset_parts(facts, *ty, written) {
                Some(parts) => self.taken_as_set(facts, &parts),
                None => {
                    self.raw.met_gap |= !self.program.layout(*ty).is_empty();
                    match &**written {
                        Value::Absent => Value::Unknown(*ty, Maker::Safe),
                        written => written.clone(),
                    }
                }
            },
            _ if !self.has_gap(value, false) => value.clone(),
            Value::Record(ty, fields) => Value::Record(
                *ty,
                fields.iter().map(|field| self.taken_as_set(facts, field)).collect(),
            ),
            Value::Array(array) => {
                let mut items = array.items.clone();
                items
                    .as_mut_slice()
                    .iter_mut()
                    .for_each(|item| *item = self.taken_as_set(facts, item));
                Value::array(array.element, array.length.clone(), items)
            }
            _ => value.clone(),
        }
    }

    fn has_gap(&self, value: &Value, looks_into_all: bool) -> bool {
        match value {
            Value::Unset(..) => true,
            Value::Record(ty, fields)
                if looks_into_all || self.program.form(*ty) != Form::MaybeUninit =>
            {
                fields.iter().any(|field| self.has_gap(field, looks_into_all))
            }
            Value::Array(array) => {
                array.items.as_slice().iter().any(|item| self.has_gap(item, looks_into_all))
            }
            Value::Unknown(ty, _) | Value::Unsteady(ty) if looks_into_all => {
                self.program.holds(*ty, |part| {
                    part.as_record().is_some_and(|record| record.form == Form::MaybeUninit)
                })
            }
            _ => false,
        }
    }

    /// Whether any of its bytes may be unset.
    pub(crate) fn has_any_gap(&self, value: &Value) -> bool {
        self.has_gap(value, true)
    }

    /// What a place holds once unknown bytes have been written over all of it.
    pub(crate) fn forged(&mut self, old: &Value) -> Value {
        match old {
            Value::Unset(ty, _) => Value::Unknown(*ty, Maker::Unbound),
            Value::Record(ty, fields) if self.program.form(*ty) == Form::MaybeUninit => {
                Value::Record(*ty, fields.iter().map(|field| self.forged(field)).collect())
            }
            _ => self.forgotten(old, Maker::Unbound),
        }
    }

    /// The same where any of them may have been left as they were.
    pub(super) fn partly_forged(&mut self, old: &Value, maker: Maker) -> Value {
        match old {
            Value::Record(ty, _) if self.has_gap(old, false) => {
                Value::unset(*ty, Value::Unknown(*ty, maker))
            }
            Value::Array(array) if self.has_gap(old, false) => {
                let element = Value::unset(array.element, Value::Unknown(array.element, maker));
                Value::array(array.element, array.length.clone(), Items::Summary(element))
            }
            _ => self.forgotten(old, maker),
        }
    }

    /// The value whose bytes are all zero. A part that may have no such value is unset.
    pub(crate) fn zeroed(&mut self, state: &State, ty: TypeId) -> Value {
        let program = self.program;
        let invalid = Value::unset(ty, Value::Unknown(ty, Maker::Unbound));
        let variant = |index: usize| {
            Value::Enum(Rc::new(Enum {
                ty,
                tag: Symbol::constant(index as u64),
                payloads: Default::default(),
            }))
        };
        match &program[ty] {
            Type::Int(int) => Value::Int(Symbol::constant(0), *int),
            Type::Float(float) => Value::Float(Symbol::float(FloatInterval::constant(0.0)), *float),
            &Type::Array { element, length } => {
                let zero = self.zeroed(state, element);
                let length = self.length_of(element, length);
                self.repeated(state, element, &zero, length)
            }
            Type::Record(record) if record.form == Form::RawPointer => {
                self.pointer_at(state, ty, Symbol::constant(0))
            }
            Type::Record(record) if record.form == Form::Union => {
                Value::Unknown(ty, Maker::Unbound)
            }
            Type::Record(record)
                if record.form != Form::Heap
                    && !record.is_restricted
                    && record.repr.order != gca_ir::FieldOrder::Unknown =>
            {
                Value::Record(
                    ty,
                    record.fields.iter().map(|field| self.zeroed(state, field.ty)).collect(),
                )
            }
            Type::Enum(variants) => {
                let holds = |index: usize| program[variants[index].fields].parts();
                let is_pointer = |part: &TypeId| {
                    matches!(program[*part], Type::Reference { .. } | Type::FunctionPointer)
                };
                let is_zero = |variant: &gca_ir::Variant| variant.discriminant == Some(0.into());
                if program.standard_enums.get(&ty) == Some(&StandardEnum::Option)
                    && holds(1).iter().all(is_pointer)
                {
                    return variant(0);
                }
                let has_fields = (0..variants.len()).any(|index| !holds(index).is_empty());
                variants.iter().position(is_zero).filter(|_| !has_fields).map_or(invalid, variant)
            }
            _ => invalid,
        }
    }
}
