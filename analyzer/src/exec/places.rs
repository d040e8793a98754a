//! Evaluates places and operands.

use super::Run;
use crate::Analysis;
use crate::memory::*;
use crate::numeric::{Facts, Symbol, wide};
use crate::recorder::Recording;
use gca_ir::*;
use gca_lattices::FloatInterval;
use std::mem::{replace, take};
use std::rc::Rc;

impl<'p> Analysis<'p> {
    pub(super) fn local(
        &mut self,
        run: &Run<'p>,
        state: &mut State,
        local: Local,
    ) -> Option<Value> {
        match (state.memory.get(run.key(local)), &self.program[run.type_of(local)]) {
            (None, Type::Record(record)) if record.fields.is_empty() => {
                Some(Value::Record(run.type_of(local), Fields::default()))
            }
            (None, Type::Enum(variants)) if variants.is_empty() => None,
            // It stands for a `()`, which is never stored.
            (None, Type::Opaque) => Some(Value::Unknown(run.type_of(local), Maker::Safe)),
            _ => self.read_object(state, run.key(local), &[], None),
        }
    }

    pub(super) fn as_pointer(&mut self, value: Value) -> Option<Rc<Pointer>> {
        if let Value::Pointer(pointer) = value { Some(pointer) } else { self.lose_track() }
    }

    pub(super) fn as_int(&mut self, value: Value) -> Option<(Symbol, IntType)> {
        if let Value::Int(symbol, ty) = value { Some((symbol, ty)) } else { self.lose_track() }
    }

    /// Moves a pointer to an array or slice on by `index` elements, to the one there or to all from
    /// there on.
    pub(super) fn advance(
        &mut self,
        state: &mut State,
        pointer: &mut Pointer,
        index: &Symbol,
        step: fn(Symbol) -> Step,
    ) -> Option<()> {
        for target in &mut pointer.targets {
            let mut steps = target.path.iter_mut().rev();
            let last = steps.find(|step| !matches!(step, Step::Field(_) | Step::Content));
            if let Some(window) = last
                && let Step::From(start) = &*window
            {
                *window = step(state.facts.compute(Arithmetic::Add, start, index)?);
            } else {
                target.path.push(step(index.clone()));
            }
        }
        Some(())
    }

    pub(super) fn address(
        &mut self,
        run: &Run<'p>,
        state: &mut State,
        place: &Place,
    ) -> Option<Pointer> {
        let whole = |root: Root, pointee: TypeId| Pointer {
            mutable: true,
            pointee,
            targets: [Target::whole(root)].into(),
            length: None,
        };
        let mut pointer = whole(Root::Object(run.key(place.local)), run.type_of(place.local));
        for &projection in &place.projections {
            let outer = pointer.pointee;
            let Some(inner) = self.program.projected(outer, projection) else {
                return self.lose_track();
            };
            match projection {
                Projection::Deref => {
                    let value = self.read(state, &pointer)?;
                    pointer = Rc::unwrap_or_clone(self.as_pointer(value)?);
                }
                Projection::Field(_) if self.is_recursive(outer) => {
                    let Value::Record(_, content) = self.read(state, &pointer)? else {
                        return self.lose_track();
                    };
                    pointer = whole(
                        Root::Outside(
                            inner,
                            if let Value::Unknown(_, maker) = content[0] {
                                maker
                            } else {
                                Maker::Safe
                            },
                        ),
                        inner,
                    );
                }
                // An address in a union may be read back as any other type.
                Projection::Field(_)
                    if self.program.form(outer) == Form::Union
                        && self.program.holds(outer, |part| {
                            matches!(part, Type::Reference { .. } | Type::FunctionPointer)
                        }) =>
                {
                    pointer
                        .targets
                        .iter_mut()
                        .for_each(|target| target.path.push(Step::View(inner)))
                }
                Projection::Field(index) => pointer
                    .targets
                    .iter_mut()
                    .for_each(|target| target.path.push(Step::Field(index))),
                Projection::Variant(index) => pointer
                    .targets
                    .iter_mut()
                    .for_each(|target| target.path.push(Step::Variant(index))),
                Projection::Element(index) => {
                    self.advance(state, &mut pointer, &Symbol::constant(index), Step::Index)?
                }
                Projection::Index(local) => {
                    let index =
                        self.local(run, state, local).and_then(|index| self.as_int(index))?.0;
                    self.advance(state, &mut pointer, &index, Step::Index)?;
                }
            }
            if projection != Projection::Deref {
                pointer.length = None;
                pointer.targets.iter_mut().for_each(|target| target.vtable = None);
            }
            pointer.pointee = inner;
        }
        Some(pointer)
    }

    pub(super) fn load(
        &mut self,
        run: &Run<'p>,
        state: &mut State,
        place: &Place,
    ) -> Option<Value> {
        if let Some(local) = place.as_local() {
            return self.local(run, state, local);
        }
        let pointer = self.address(run, state, place)?;
        match &self.program[pointer.pointee] {
            Type::Record(record) if record.fields.is_empty() => {
                Some(Value::Record(pointer.pointee, Fields::default()))
            }
            _ if state.facts.follows_forms => self.read_number(state, &pointer),
            _ => self.read(state, &pointer),
        }
    }

    pub(super) fn length(&mut self, state: &mut State, pointer: &Pointer) -> Option<Symbol> {
        match (&pointer.length, &self.program[pointer.pointee]) {
            (Some(length), _) => Some(length.clone()),
            (
                None,
                &Type::Array {
                    element,
                    length: length @ (Length::Known(_) | Length::Parameter(_)),
                },
            ) => Some(self.length_of(element, length)),
            (None, _) if let Value::Array(array) = self.read(state, pointer)? => {
                Some(array.length.clone())
            }
            (None, _) => self.lose_track(),
        }
    }

    pub(super) fn operand(
        &mut self,
        run: &Run<'p>,
        state: &mut State,
        operand: &Operand,
    ) -> Option<Value> {
        match operand {
            Operand::Copy(place) => self.load(run, state, place),
            Operand::Int(value, ty) => Some(Value::Int(Symbol::constant(wide(*value)), *ty)),
            Operand::Float(value, ty) => {
                Some(Value::Float(Symbol::float(FloatInterval::constant(*value)), *ty))
            }
            Operand::Any(ty) => self.spell_out(&mut state.facts, *ty, Maker::Safe),
            Operand::Global(global) => {
                let value = self.global_value(*global);
                self.opened(&mut state.facts, value)
            }
        }
    }

    pub(super) fn operands(
        &mut self,
        run: &Run<'p>,
        state: &mut State,
        operands: &[Operand],
    ) -> Option<Vec<Value>> {
        operands.iter().map(|operand| self.operand(run, state, operand)).collect()
    }

    /// Two integers or two floats.
    pub(super) fn numbers(
        &mut self,
        run: &Run<'p>,
        state: &mut State,
        left: &Operand,
        right: &Operand,
    ) -> Option<(Symbol, Symbol)> {
        match (self.operand(run, state, left)?, self.operand(run, state, right)?) {
            (Value::Int(a, _), Value::Int(b, _)) | (Value::Float(a, _), Value::Float(b, _)) => {
                Some((a, b))
            }
            _ => self.lose_track(),
        }
    }

    /// The value of a constant, or the initial value of a static.
    pub(crate) fn global_value(&mut self, id: GlobalId) -> Value {
        if let Some(known) = self.caches.global_values.get(&id) {
            return known.clone();
        }
        let global = &self.program[id];
        let unknown = match self.program[global.ty] {
            Type::Int(int) => Value::Int(Symbol::int(crate::numeric::type_range(int)), int),
            _ => Value::Unknown(global.ty, Maker::Unbound),
        };
        self.caches.global_values.insert(id, unknown.clone());
        let value = global
            .initializer
            .and_then(|initializer| self.run_at_compile_time(initializer))
            .unwrap_or(unknown);
        let calibrations = self
            .program
            .environment
            .ranges(Holder::Global(id))
            .filter(|(_, range)| range.duty == Duty::Calibration);
        let value = calibrations.fold(value, |value, (_, range)| {
            let calibrated =
                self.assume_range(&mut Facts::default(), range, &range.path, value.clone());
            calibrated.or_else(|| self.lose_track()).unwrap_or(value)
        });
        self.caches.global_values.insert(id, value.clone());
        value
    }

    pub(crate) fn run_at_compile_time(&mut self, function: FunctionId) -> Option<Value> {
        let exact_budget = self.budget.for_compile_time();
        let empty_stack = self.stack.for_compile_time();
        let budget = replace(&mut self.budget, exact_budget);
        let stack = replace(&mut self.stack, empty_stack);
        let loops = take(&mut self.loops);
        let watched = take(&mut self.entry_state.watched);

        let value = self.recording_as(Recording::ESCAPES_ONLY, |analysis| {
            let results = analysis.run_function(function, Vec::new(), State::default());
            let values: Vec<Value> = results
                .iter()
                .map(|(state, value)| analysis.blend(&state.facts, [value]))
                .collect();
            match &values[..] {
                [] => None,
                [only] => Some(only.clone()),
                _ => Some(analysis.blend(&Facts::default(), &values)),
            }
        });

        self.budget = budget;
        self.stack.resume(stack);
        self.loops = loops;
        self.entry_state.watched = watched;
        value
    }
}
