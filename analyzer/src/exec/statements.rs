//! The effect of each statement but a call.

use super::Run;
use crate::Analysis;
use crate::memory::*;
use crate::numeric::{Symbol, type_range, wide};
use crate::verdicts::{Evaluation, Ranges};
use gca_ir::*;
use gca_lattices::{IntSet, Interval, Lattice};
use std::rc::Rc;

/// The compiler builds tables element by element, so longer arrays are listed there.
const MOST_LISTED_AT_COMPILE_TIME: u64 = 1 << 16;

impl<'p> Analysis<'p> {
    pub(super) fn statement(
        &mut self,
        run: &Run<'p>,
        state: &mut State,
        statement: &Statement,
    ) -> Option<()> {
        match statement {
            Statement::Define(local, rvalue) => {
                let value = self.rvalue(run, state, rvalue, run.type_of(*local))?;
                self.define(state, run.key(*local), value);
            }
            Statement::Store(place, value) => {
                let value = self.operand(run, state, value)?;
                let pointer = self.address(run, state, place)?;
                match state.facts.follows_forms {
                    true => self.write_number(state, &pointer, value)?,
                    false => self.write(state, &pointer, value)?,
                }
            }
            Statement::BoundsCheck { index, length, site } => {
                let (index, length) = self.numbers(run, state, index, length)?;
                self.require(
                    state,
                    *site,
                    CheckKind::OutOfBounds,
                    Comparison::Lt,
                    &index,
                    &length,
                )?;
            }
            Statement::Assertion { holds, site } => {
                let seen = Evaluation {
                    may_pass: *holds,
                    may_fail: !holds,
                    ranges: None,
                    inputs: state.decided_by.clone(),
                    is_by_free_numbers: false,
                };
                self.observe(*site, CheckKind::Panic, seen)
            }
            Statement::Release(first) => {
                if run.function.origin == Origin::Source {
                    self.expire(state, run.key(*first));
                }
                state.memory.remove_range(run.key(*first), u64::MAX)
            }
            Statement::Expire(first) => self.expire(state, run.key(*first)),
            Statement::Call(_) => unreachable!("a call may give several states"),
        }
        Some(())
    }

    /// A check that two numbers compare in this way. Only the executions that pass go on.
    pub(super) fn require(
        &mut self,
        state: &mut State,
        site: Option<SiteId>,
        kind: CheckKind,
        comparison: Comparison,
        a: &Symbol,
        b: &Symbol,
    ) -> Option<()> {
        let ranges = (self.recorder.judges() && !a.is_float()).then(|| {
            let [left, right] = [a, b].map(|symbol| *state.facts.refreshed(symbol, 2).range());
            Ranges::Bound { left, comparison, right }
        });
        let may_fail = state.facts.may_violate(comparison, a, b);
        let passed = state.facts.assume_outcome(comparison, a, b, true);
        self.observe(site, kind, Evaluation::of(passed.is_some(), may_fail, ranges, [a, b]));
        passed
    }

    fn rvalue(
        &mut self,
        run: &Run<'p>,
        state: &mut State,
        rvalue: &Rvalue,
        ty: TypeId,
    ) -> Option<Value> {
        let program = self.program;
        let (mutable, pointee) = if let Type::Reference { mutable, pointee } = program[ty] {
            (mutable, pointee)
        } else {
            (false, ty)
        };
        Some(match rvalue {
            Rvalue::Use(value) => match self.operand(run, state, value)? {
                Value::Pointer(pointer) if pointer.pointee != pointee => {
                    Value::Pointer(Rc::new(Pointer { pointee, ..Pointer::clone(&pointer) }))
                }
                value => value,
            },
            Rvalue::Arithmetic(op, left, right, site) => {
                let left = self.operand(run, state, left)?;
                let right = self.operand(run, state, right)?;
                self.arithmetic(state, *op, left, right, *site)?
            }
            Rvalue::Negate(value, site) => match self.operand(run, state, value)? {
                Value::Float(symbol, float) => {
                    Value::Float(super::floats::negated(&state.facts, &symbol), float)
                }
                value => {
                    let zero = Value::Int(Symbol::constant(0), self.as_int(value.clone())?.1);
                    self.arithmetic(state, Arithmetic::Sub, zero, value, *site)?
                }
            },
            Rvalue::Not(value) => {
                let (symbol, int) =
                    self.operand(run, state, value).and_then(|value| self.as_int(value))?;
                let all_ones = Symbol::constant(type_range(int).lo() + type_range(int).hi());
                Value::Int(state.facts.compute(Arithmetic::Sub, &all_ones, &symbol)?, int)
            }
            Rvalue::Compare(Condition { comparison, left, right }) => {
                let (left, right) = self.numbers(run, state, left, right)?;
                Value::Int(state.facts.flag(*comparison, left, right)?, IntType::BOOL)
            }
            Rvalue::Cast(value, site) => {
                let value = self.operand(run, state, value)?;
                self.cast(&mut state.facts, value, ty, *site)?
            }
            Rvalue::Tag(place) | Rvalue::Discriminant(place) => {
                let (Value::Enum(choice), &Type::Int(int)) =
                    (self.load(run, state, place)?, &program[ty])
                else {
                    return self.lose_track();
                };
                Value::Int(
                    if matches!(rvalue, Rvalue::Tag(_)) {
                        choice.tag.clone()
                    } else {
                        self.discriminant(state, &choice)?
                    },
                    int,
                )
            }
            Rvalue::Length(place) => {
                let pointer = self.address(run, state, place)?;
                Value::Int(self.length(state, &pointer)?, self.size_type())
            }
            Rvalue::Borrow(place) => {
                let mut pointer = self.address(run, state, place)?;
                if self.slice_element(pointer.pointee).is_some() {
                    pointer.length = Some(self.length(state, &pointer)?);
                }
                Value::Pointer(Rc::new(Pointer { mutable, pointee, ..pointer }))
            }
            Rvalue::ToSlice(array) => {
                let pointer =
                    self.operand(run, state, array).and_then(|value| self.as_pointer(value))?;
                Value::Pointer(Rc::new(Pointer {
                    length: Some(self.length(state, &pointer)?),
                    pointee,
                    ..Pointer::clone(&pointer)
                }))
            }
            Rvalue::ToDyn(value, vtable) => {
                let mut pointer = Rc::unwrap_or_clone(
                    self.operand(run, state, value).and_then(|value| self.as_pointer(value))?,
                );
                pointer.targets.iter_mut().for_each(|target| target.vtable = Some(*vtable));
                Value::Pointer(Rc::new(Pointer { pointee, ..pointer }))
            }
            Rvalue::GlobalAddress(global) => {
                Value::pointer(Root::Global(*global), pointee, mutable, None)
            }
            Rvalue::Promote(value) => {
                let value = self.operand(run, state, value)?;
                if self.has_cells(pointee) {
                    self.leak(state, &value, Maker::Safe);
                    return Some(Value::outside(pointee, Maker::Safe, false, None));
                }
                Value::pointer(
                    Root::Constant(std::ptr::from_ref(rvalue).addr(), value),
                    pointee,
                    false,
                    None,
                )
            }
            Rvalue::Text(bytes) => {
                let Type::Array { element, length } = program[pointee] else {
                    return self.lose_track();
                };
                let byte = |&byte: &u8| Value::Int(Symbol::constant(byte), IntType::unsigned(8));
                let key = std::ptr::from_ref(rvalue).addr();
                let text = self
                    .caches
                    .texts
                    .entry(key)
                    .or_insert_with(|| Value::list(element, bytes.iter().map(byte).collect()))
                    .clone();
                Value::pointer(
                    Root::Constant(key, text),
                    pointee,
                    false,
                    (length == Length::Dynamic).then(|| Symbol::constant(bytes.len() as u64)),
                )
            }
            Rvalue::FunctionAddress(function) => Value::Functions([Some(*function)].into()),
            Rvalue::Record(fields) if self.is_recursive(ty) => {
                self.operands(run, state, fields)?
                    .iter()
                    .for_each(|content| self.leak(state, content, Maker::Safe));
                self.spell_out(&mut state.facts, ty, Maker::Safe)?
            }
            Rvalue::Record(fields) => {
                Value::Record(ty, Fields::from_iter(self.operands(run, state, fields)?))
            }
            Rvalue::Variant(index, fields) => {
                let Type::Enum(variants) = &program[ty] else { return self.lose_track() };
                let payload = Value::Record(
                    variants[*index as usize].fields,
                    Fields::from_iter(self.operands(run, state, fields)?),
                );
                let payloads =
                    (!fields.is_empty()).then_some((*index, payload)).into_iter().collect();
                Value::Enum(Rc::new(Enum { ty, tag: Symbol::constant(*index), payloads }))
            }
            Rvalue::Array(elements) => {
                let Type::Array { element, .. } = program[ty] else { return self.lose_track() };
                Value::list(element, self.operands(run, state, elements)?)
            }
            Rvalue::Repeat(value) => {
                let Type::Array { element, length } = program[ty] else { return self.lose_track() };
                let value = self.operand(run, state, value)?;
                let length = self.length_of(element, length);
                self.repeated(state, element, &value, length)
            }
        })
    }

    pub(crate) fn repeated(
        &mut self,
        state: &State,
        element: TypeId,
        value: &Value,
        length: Symbol,
    ) -> Value {
        let most = if self.stack.at_compile_time() {
            MOST_LISTED_AT_COMPILE_TIME
        } else {
            MOST_LISTED / weight(self.program, element).max(1)
        };
        match state.facts.constant(&length).filter(|&count| count <= i128::from(most.max(1))) {
            Some(count) => Value::list(element, vec![value.clone(); count.as_usize()]),
            None => {
                Value::array(element, length, Items::Summary(self.blend(&state.facts, [value])))
            }
        }
    }

    fn discriminant(&mut self, state: &mut State, choice: &Enum) -> Option<Symbol> {
        let Type::Enum(variants) = &self.program[choice.ty] else { return self.lose_track() };
        let possible = (0u32..)
            .zip(variants)
            .filter(|(index, _)| state.facts.int(&choice.tag).contains((*index).into()));
        let mut values = IntSet::EMPTY;
        let mut offsets = IntSet::EMPTY;
        for (index, variant) in possible {
            let value = variant
                .discriminant
                .map_or(Interval::of_type(128, true).into(), |value| IntSet::constant(wide(value)));
            values = values.join(&value);
            offsets = offsets.join(&value.sub(&IntSet::constant(index)));
        }
        match offsets.as_constant() {
            Some(offset) => {
                state.facts.compute(Arithmetic::Add, &choice.tag, &Symbol::constant(offset))
            }
            None => (!values.is_bottom()).then(|| Symbol::int(values)),
        }
    }
}
