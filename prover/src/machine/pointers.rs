//! Raw pointers into one array or object, as long as they keep to the type that is there.
//!
//! A pointer has the fields of `RawField`, but the number of its elements' type stands in place of
//! `Bytes`. A `MaybeUninit` is just its value.

use super::statements::number;
use super::values::{Step, Target, Value};
use super::{Halt, Machine, Result, State};
use crate::logic::{Op, Term};
use gca_ir::*;
use std::rc::Rc;

const UNFOLLOWED: Halt = Halt::Unsupported("a raw pointer that gca cannot follow");

struct RawPointer {
    index: Term,
    held: TypeId,
    count: Term,
    length: Term,
    /// The array if it has a window, and otherwise the object.
    origin: Target,
}

/// What a `Box` holds would move with it here, and leave a pointer behind.
fn uses_heap(program: &Program) -> bool {
    let written = program.functions.iter().filter(|function| function.origin != Origin::Standard);

    let types: std::collections::BTreeSet<TypeId> =
        written.flat_map(|function| function.locals.iter().copied()).collect();
    types
        .into_iter()
        .any(|ty| program.owns_heap(program.projected(ty, Projection::Deref).unwrap_or(ty)))
}

impl Machine<'_> {
    fn as_raw(&self, value: &Value) -> Result<RawPointer> {
        let term =
            |field: RawField| value.part(field as usize).and_then(Value::term).ok_or(UNFOLLOWED);
        let Some(Value::Pointer(targets)) = value.part(RawField::Origin as usize) else {
            return Err(UNFOLLOWED);
        };
        let [origin] = &targets[..] else { return Err(UNFOLLOWED) };
        Ok(RawPointer {
            index: term(RawField::Index)?,
            held: TypeId(term(RawField::Bytes)?.value().ok_or(UNFOLLOWED)? as u32),
            count: term(RawField::Count)?,
            length: term(RawField::Length)?,
            origin: origin.clone(),
        })
    }

    fn raw_value(&self, RawPointer { index, held, count, length, origin }: RawPointer) -> Value {
        let size = |term: Term| Value::Int(term, IntType::unsigned(self.program.pointer_bits));
        let held = Value::Int(Term::constant(held.0.into(), 32), IntType::TAG);
        let unused = Value::Absent;
        let origin = Value::Pointer(Rc::new(vec![origin]));
        Value::parts(vec![
            unused.clone(),
            size(index),
            held,
            size(count),
            size(length),
            unused,
            origin,
        ])
    }

    fn pointer_to(&mut self, state: &State, reference: &Target, pointee: TypeId) -> Result<Value> {
        if self.mode.is_proving() && (uses_heap(self.program) || self.program.has_packed_types) {
            return Err(UNFOLLOWED);
        }
        let [zero, one] = [0, 1].map(|value| self.size(value));
        let mut origin = reference.clone();
        let (index, held, length) = match (&self.program[pointee], reference.path.last()) {
            (&Type::Array { element, length }, _)
                if length == Length::Dynamic || reference.window.is_some() =>
            {
                let length = number(&self.length(state, std::slice::from_ref(reference))?)?.0;
                (reference.window.map_or(zero, |[start, _]| start), element, length)
            }
            (_, Some(&Step::Index(index))) => {
                origin.path.pop();
                (index, pointee, zero)
            }
            _ => {
                return Ok(self.raw_value(RawPointer {
                    index: zero,
                    held: pointee,
                    count: one,
                    length: zero,
                    origin,
                }));
            }
        };
        origin.window = None;
        let count = number(&self.length(state, std::slice::from_ref(&origin))?)?.0;
        origin.window = Some([zero, count]);
        Ok(self.raw_value(RawPointer { index, held, count, length, origin }))
    }

    /// The pointer, moved into the array that it leads to if need be, and the steps from an element
    /// to the wanted type.
    fn as_pointer_to(&mut self, value: &Value, wanted: TypeId) -> Result<(RawPointer, Vec<Step>)> {
        let program = self.program;
        let mut pointer = self.as_raw(value)?;
        if let Type::Array { element, length: Length::Known(count) } = program[pointer.held]
            && program.way_in(element, wanted, false).is_some()
            && pointer.origin.window.is_none()
            && pointer.index.value() == Some(0)
        {
            pointer.count = self.size(count.into());
            pointer.origin.window = Some([pointer.index, pointer.count]);
            pointer.held = element;
        }
        let way = program.way_in(pointer.held, wanted, false).ok_or(UNFOLLOWED)?;
        let fields = way.into_iter().filter(|&(outer, _)| program.form(outer) != Form::MaybeUninit);
        Ok((pointer, fields.map(|(_, index)| Step::Part(index)).collect()))
    }

    fn access(
        &mut self,
        state: &mut State,
        value: &Value,
        pointee: TypeId,
        site: Option<SiteId>,
    ) -> Result<Value> {
        let slice_of = match self.program[pointee] {
            Type::Array { element, length: Length::Dynamic } => Some(element),
            _ => None,
        };
        let (pointer, steps) = self.as_pointer_to(value, slice_of.unwrap_or(pointee))?;
        let amount = if slice_of.is_some() { pointer.length } else { self.size(1) };
        let room = self.terms.binary(Op::Sub, pointer.count, pointer.index);
        let misses = [(pointer.index, pointer.count), (amount, room)]
            .map(|(needed, given)| self.terms.compare(Comparison::Gt, needed, given, false));
        let misses = self.terms.any(misses);
        self.check(state, site, CheckKind::Pointer, misses, true)?;
        let mut place = pointer.origin;
        match (place.window, slice_of) {
            (Some(_), Some(_)) if steps.is_empty() => place.window = Some([pointer.index, amount]),
            (Some(_), None) => self.element(&mut place, pointer.index),
            (None, None) => {}
            (_, Some(_)) => return Err(UNFOLLOWED),
        }
        place.path.extend(steps);
        Ok(Value::Pointer(Rc::new(vec![place])))
    }

    /// What was never written may be any value.
    fn unwritten(&mut self, ty: TypeId) -> Result<Value> {
        match self.mode.is_guessing() {
            true => Ok(self
                .variables(ty)
                .map_or(Value::Absent, |value| value.map(&mut |term| term.like(0)))),
            false => self.variables(ty),
        }
    }

    pub(super) fn pointer_operation(
        &mut self,
        state: &mut State,
        (operation, pointee): (PointerOperation, TypeId),
        arguments: &[Value],
        site: Option<SiteId>,
    ) -> Result<Value> {
        match (operation, arguments) {
            (PointerOperation::FromReference, [Value::Pointer(targets)])
                if let [only] = &targets[..] =>
            {
                self.pointer_to(state, only, pointee)
            }
            (PointerOperation::Access(usage), [pointer]) if !usage.is_volatile => {
                self.access(state, pointer, pointee, site)
            }
            (PointerOperation::Offset, [pointer, amount]) => {
                let (mut pointer, steps) = self.as_pointer_to(pointer, pointee)?;
                // The stride of a field is not that of the whole.
                if !steps.is_empty() {
                    return Err(UNFOLLOWED);
                }
                let width = self.program.pointer_bits as u8;
                let amount = self.terms.resize(number(amount)?.0, true, width);
                pointer.index = self.terms.binary(Op::Add, pointer.index, amount);
                Ok(self.raw_value(pointer))
            }
            // No test could rely on what an overlap does.
            (PointerOperation::Overlap, _) if self.mode.is_guessing() => {
                Ok(Value::Int(Term::FALSE, IntType::BOOL))
            }
            (PointerOperation::Content, [whole]) => Ok(whole.clone()),
            (PointerOperation::Uninit, []) => self.unwritten(pointee),
            _ => Err(UNFOLLOWED),
        }
    }
}
