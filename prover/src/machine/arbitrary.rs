//! Values of which nothing is known but their type and their configured ranges.

use super::statements::float_width;
use super::values::{Value, tag_width};
use super::{Halt, Machine, Mode, Result};
use crate::logic::Term;
use gca_ir::*;
use std::rc::Rc;

const DEEPEST: usize = 32;
const NO_SUCH_VALUE: Halt =
    Halt::Unsupported("a value with a slice, a shared `Cell` or a type that gca cannot see");

impl Machine<'_> {
    /// With a new variable for each number and tag. `is_input` confines it to the ranges of its
    /// structs.
    fn fresh(&mut self, ty: TypeId, is_input: bool, depth: usize) -> Result<Value> {
        let program = self.program;
        self.spend(8)?;
        let mut parts = |all: Vec<TypeId>| {
            all.into_iter()
                .map(|part| self.fresh(part, is_input, depth + 1))
                .collect::<Result<Vec<Value>>>()
        };
        let value = match &program[ty] {
            _ if depth > DEEPEST => return Err(NO_SUCH_VALUE),
            &Type::Int(int) => Value::Int(self.terms.variable(int.bits), int),
            &Type::Float(float) => Value::Float(self.terms.variable(float_width(float))),
            Type::Record(record) if record.form == Form::MaybeUninit => {
                return Ok(parts(program[ty].parts())?.remove(0));
            }
            Type::Record(record)
                if record.role != Role::Recursive
                    && matches!(record.form, Form::Fields | Form::Heap) =>
            {
                Value::parts(parts(program[ty].parts())?)
            }
            &Type::Array { element, length: Length::Known(length @ ..100_000) } => {
                Value::parts(parts(vec![element; length as usize])?)
            }
            Type::Enum(variants) if !variants.is_empty() => {
                let payloads = parts(program[ty].parts())?;
                let tag = self.terms.variable(tag_width(variants.len()));
                Value::Enum(
                    if is_input { self.terms.valid_tag(tag, variants.len()) } else { tag },
                    Rc::new(payloads),
                )
            }
            // Two shared references may be to one `Cell`.
            &Type::Reference { mutable, pointee }
                if is_input && (mutable || !program.holds_cell(pointee)) =>
            {
                Value::Lent(Rc::new(parts(vec![pointee])?.remove(0)))
            }
            _ => return Err(NO_SUCH_VALUE),
        };
        Ok(if is_input { self.confined(value, Holder::Type(ty)) } else { value })
    }

    /// Anything that a caller may pass.
    pub fn arbitrary(&mut self, ty: TypeId) -> Result<Value> {
        self.fresh(ty, true, 0)
    }

    /// Bare variables, to be a state's latches.
    pub fn variables(&mut self, ty: TypeId) -> Result<Value> {
        self.fresh(ty, false, 0)
    }

    /// What the stand-in or outside code makes up.
    pub(super) fn unknown(&mut self, ty: TypeId) -> Result<Value> {
        let value = self.variables(ty)?;
        if !value.terms().is_empty() {
            self.mode.note_made_up();
        }
        Ok(match &mut self.mode {
            Mode::Proving => value,
            Mode::Guessing(guesses) => value.map(&mut |term| {
                term.like((term.width == 1 && guesses.chance.u8(..4) == 0).into())
            }),
        })
    }

    /// Moves a number that is out of bounds to the nearest one.
    pub fn clamped(&mut self, value: &Value, bounds: Bounds) -> Value {
        let limits = match (value, bounds) {
            (&Value::Int(_, int), Bounds::Int(least, most)) => {
                [least, most].map(|integer| Value::Int(Term::of_integer(integer, int), int))
            }
            (Value::Float(term), Bounds::Float(least, most)) => {
                [least, most].map(|limit| Value::Float(Term::of_float(limit, term.width)))
            }
            _ => return value.clone(),
        };
        limits.iter().zip([Comparison::Ge, Comparison::Le]).fold(
            value.clone(),
            |so_far, (limit, comparison)| {
                let is_inside = self.compare(comparison, &so_far, limit).unwrap_or(Term::TRUE);
                Value::merge(is_inside, &so_far, limit, &mut self.terms)
            },
        )
    }

    fn confine(&mut self, value: &mut Value, path: &[Access], bounds: Bounds) {
        match (value, path.split_first()) {
            (value, None) => *value = self.clamped(value, bounds),
            (Value::Lent(lent), Some((Access::Deref, rest))) => {
                self.confine(Rc::make_mut(lent), rest, bounds)
            }
            (Value::Parts(all), Some((&Access::Field(index), rest)))
            | (Value::Enum(_, all), Some((&Access::Variant(index), rest))) => Rc::make_mut(all)
                .get_mut(index as usize)
                .into_iter()
                .for_each(|part| self.confine(part, rest, bounds)),
            (Value::Parts(all), Some((&Access::Elements(first, last), rest))) => (0..)
                .zip(Rc::make_mut(all))
                .filter(|&(index, _)| (first..=last).contains(&index))
                .for_each(|(_, element)| self.confine(element, rest, bounds)),
            (Value::Parts(all), Some((Access::Length, _)))
                if let Bounds::Int(least, most) = bounds =>
            {
                let length =
                    (all.len() as u128).clamp(least.magnitude, most.magnitude).min(1 << 20);
                let filler = all.last().cloned().unwrap_or(Value::Lost);
                Rc::make_mut(all).resize(length as usize, filler)
            }
            _ => {}
        }
    }

    /// Within what is assumed of it.
    pub fn confined(&mut self, mut value: Value, holder: Holder) -> Value {
        for (_, range) in
            self.program.environment.ranges(holder).filter(|&(_, range)| match range.duty {
                Duty::Input => !range.is_private,
                duty => duty == Duty::Calibration,
            })
        {
            self.confine(&mut value, &range.path, range.bounds);
        }
        value
    }
}
