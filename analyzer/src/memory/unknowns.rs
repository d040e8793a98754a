//! Spells out unknown values, from their type and from its invariant.

use super::*;
use crate::Analysis;
use crate::invariants::Subject;
use crate::numeric::{Symbol, type_range};
use gca_ir::{Form, Holder, IntType, Length, Program, Record, Role, Type, TypeId};
use gca_lattices::{FloatInterval, Interval};

/// An array with more numbers in it than this is summarised.
pub const MOST_LISTED: u64 = 64;

/// How many numbers a value of the type holds at least, up to a little over `MOST_LISTED`.
pub fn weight(program: &Program, ty: TypeId) -> u64 {
    let count = match &program[ty] {
        Type::Record(record) if record.role != Role::Recursive => {
            record.fields.iter().map(|field| weight(program, field.ty)).sum()
        }
        Type::Array { element, length: Length::Known(length) } => {
            weight(program, *element).saturating_mul(*length)
        }
        Type::Int(_) | Type::Float(_) | Type::Reference { .. } | Type::FunctionPointer => 1,
        Type::Enum(variants) => u64::from(variants.len() > 1),
        _ => 0,
    };
    count.min(MOST_LISTED + 1)
}

impl Analysis<'_> {
    pub(crate) fn size_type(&self) -> IntType {
        IntType::unsigned(self.program.pointer_bits)
    }

    /// No allocation exceeds `isize::MAX` bytes, but elements may take none.
    pub(crate) fn possible_lengths(&self, element: TypeId) -> Interval {
        let all = type_range(self.size_type());
        match self.program[element] {
            Type::Int(int) => Interval::new(0, all.hi() / 2 / i128::from(int.bits.div_ceil(8))),
            _ if weight(self.program, element) > 0
                && !matches!(self.program[element], Type::Enum(_) | Type::Record(_)) =>
            {
                Interval::new(0, all.hi() / 2)
            }
            Type::Record(ref record)
                if record.fields.iter().any(|field| {
                    matches!(self.program[field.ty], Type::Int(_) | Type::Float(_))
                }) =>
            {
                Interval::new(0, all.hi() / 2)
            }
            _ => all,
        }
    }

    pub(crate) fn length_of(&mut self, element: TypeId, length: Length) -> Symbol {
        match length {
            Length::Known(length) => Symbol::constant(length),
            Length::Parameter(parameter)
                if let Value::Int(length, _) = self.global_value(parameter) =>
            {
                length
            }
            _ => Symbol::int(self.possible_lengths(element)),
        }
    }

    /// A value that is no longer `Unknown` at the top, unless its type is opaque. `None` if there
    /// is no such value yet.
    pub(crate) fn spell_out(
        &mut self,
        facts: &mut Facts,
        ty: TypeId,
        maker: Maker,
    ) -> Option<Value> {
        let program = self.program;
        Some(match &program[ty] {
            Type::Int(int) => Value::Int(Symbol::free(type_range(*int)), *int),
            Type::Float(float) => Value::Float(Symbol::float(FloatInterval::ALL), *float),
            Type::Record(record) => {
                let fields = self.spell_out_fields(facts, record, maker)?;
                let mut value =
                    self.assume_ranges(facts, Holder::Type(ty), Value::Record(ty, fields))?;
                record.site.into_iter().for_each(|site| {
                    self.label_public(facts, &mut value, program[site].function, maker)
                });
                value
            }
            Type::Enum(variants) => {
                let tag = Symbol::int(Interval::new(0, variants.len().checked_sub(1)? as u64));
                let has_fields = |ty: TypeId| {
                    matches!(
                        &program[ty],
                        Type::Record(record) if !record.fields.is_empty()
                    )
                };
                let payloads =
                    (0..).zip(variants).filter(|(_, variant)| has_fields(variant.fields));
                Value::Enum(Rc::new(Enum {
                    ty,
                    tag,
                    payloads: payloads
                        .map(|(index, variant)| (index, Value::Unknown(variant.fields, maker)))
                        .collect(),
                }))
            }
            &Type::Array { element, length: Length::Known(length) }
                if length <= MOST_LISTED && weight(program, ty) <= MOST_LISTED =>
            {
                Value::list(
                    element,
                    (0..length)
                        .map(|_| self.spell_out(facts, element, maker))
                        .collect::<Option<_>>()?,
                )
            }
            &Type::Array { element, length } => Value::array(
                element,
                self.length_of(element, length),
                Items::Summary(Value::Unknown(element, maker)),
            ),
            &Type::Reference { mutable, pointee } => {
                let length = self
                    .slice_element(pointee)
                    .map(|element| self.length_of(element, Length::Dynamic));
                Value::outside(pointee, maker, mutable, length)
            }
            Type::FunctionPointer => Value::Functions([None].into()),
            Type::Opaque => Value::Unknown(ty, maker),
        })
    }

    pub(crate) fn slice_element(&self, ty: TypeId) -> Option<TypeId> {
        if let Type::Array { element, length: Length::Dynamic } = self.program[ty] {
            Some(element)
        } else {
            None
        }
    }

    fn spell_out_fields(
        &mut self,
        facts: &mut Facts,
        record: &Record,
        mut maker: Maker,
    ) -> Option<Fields> {
        let mut private = None;
        match (record.role, record.family) {
            _ if record.form == Form::MaybeUninit => {
                let content = record.fields[0].ty;
                return Some(
                    [Value::unset(content, Value::Unknown(content, maker))].into_iter().collect(),
                );
            }
            _ if record.form == Form::Union => maker = Maker::Unbound,
            (Role::Recursive, _) => {
                return Some(
                    record.fields.iter().map(|field| Value::Unknown(field.ty, maker)).collect(),
                );
            }
            (Role::Unguarded, _) => maker = Maker::Unbound,
            (Role::Guarded, Some(family)) if maker == Maker::Safe => {
                match self.invariant(facts, Subject::Family(family))? {
                    Value::Record(_, fields) => private = Some(fields),
                    _ => maker = Maker::Unbound,
                }
            }
            _ => {}
        }
        let field = |(index, field): (usize, &gca_ir::Field)| match private
            .as_ref()
            .filter(|_| !field.public)
        {
            Some(fields) => Some(fields[index].clone()),
            None => self.spell_out(facts, field.ty, maker),
        };
        record.fields.iter().enumerate().map(field).collect()
    }

    /// The value with its top spelt out.
    pub(crate) fn opened(&mut self, facts: &mut Facts, value: Value) -> Option<Value> {
        match value {
            Value::Unknown(ty, maker) => self.spell_out(facts, ty, maker),
            Value::Unsteady(ty) => self.spell_out(facts, ty, Maker::Unbound),
            Value::Unset(ty, ref written) => {
                self.with_unset_parts(facts, ty, written).or_else(|| {
                    let taken = self.taken_as_set(facts, &value);
                    self.opened(facts, taken)
                })
            }
            Value::Absent => None,
            known => Some(known),
        }
    }

    /// Whether a value of the type can change behind a shared reference.
    pub(crate) fn has_cells(&mut self, ty: TypeId) -> bool {
        self.caches.has_cells(self.program, ty)
    }

    pub(crate) fn value_has_cells(&mut self, value: &Value) -> bool {
        match value {
            Value::Record(ty, _)
            | Value::Unknown(ty, _)
            | Value::Unset(ty, _)
            | Value::Unsteady(ty) => self.has_cells(*ty),
            Value::Enum(choice) => self.has_cells(choice.ty),
            Value::Array(array) => self.has_cells(array.element),
            _ => false,
        }
    }
}
