//! Calls a function as outside code would.

use crate::Analysis;
use crate::focus::Thoroughness;
use crate::hints::Variable;
use crate::invariants::Subject;
use crate::memory::*;
use crate::modes::ModePath;
use crate::numeric::{Facts, Symbol, type_range};
use crate::recorder::Recording;
use crate::verdicts::Observations;
use gca_ir::*;
use std::collections::BTreeSet;

/// The statics whose modes keep a component's states apart.
const MOST_WATCHED_STATICS: usize = 3;

/// The state that the running entry point keeps from one call to the next.
#[derive(Default)]
pub struct EntryState {
    /// Its keys in memory, each with the modes there that keep states apart.
    pub watched: Vec<(u64, Vec<ModePath>)>,
    /// The statics that only the running component writes.
    pub exclusive_statics: BTreeSet<GlobalId>,
}

impl Analysis<'_> {
    /// Whether it is an enum that has not been spelt out.
    fn is_closed_enum(&self, value: &Value) -> bool {
        matches!(
            value,
            &(Value::Unknown(ty, _) | Value::Unsteady(ty) | Value::Unset(ty, _))
                if matches!(self.program[ty], Type::Enum(_))
        )
    }

    /// The number in each value that a summary of calls keeps: a scalar itself, the length of a
    /// slice, or the variant of an enum.
    pub(crate) fn signature_numbers(&self, values: &[Value]) -> Value {
        let size = self.size_type();
        let number = |value: &Value| match value {
            Value::Int(..) | Value::Float(..) => value.clone(),
            Value::Pointer(pointer) => Value::Int(
                pointer.length.clone().unwrap_or_else(|| Symbol::int(type_range(size))),
                size,
            ),
            Value::Enum(choice) => Value::Int(choice.tag.clone(), IntType::TAG),
            _ if self.is_closed_enum(value) => {
                Value::Int(Symbol::int(type_range(IntType::TAG)), IntType::TAG)
            }
            _ => Value::Absent,
        };
        Value::Record(TypeId(0), values.iter().map(number).collect())
    }
    /// Where the first parameter refers to a struct whose invariant is split, runs once for each
    /// part.
    pub(crate) fn run_in_each_mode(&mut self, id: FunctionId) {
        let program = self.program;
        let function = &self.program[id];
        let first = function.locals[1..=function.parameters].first().map(|&ty| &program[ty]);
        let mut choices = Vec::new();
        if let Some(&Type::Reference { pointee, .. }) = first
            && let Type::Record(Record { family: Some(family), .. }) = program[pointee]
        {
            let paths = self.modes_of_invariant(pointee);
            let subject = Subject::Family(family);
            choices
                .extend(self.invariants.keys(subject).into_iter().map(|key| Some((subject, key))));
            self.entry_state
                .watched
                .extend((!paths.is_empty()).then_some((FIRST_ARGUMENT_KEY + 1, paths)));
        }
        for chosen in if choices.is_empty() { vec![None] } else { choices } {
            let mut state = State::default();
            state.facts.is_thorough = self.focus.thoroughness > Thoroughness::Split;
            state.facts.follows_forms = self.focus.follows_forms;
            self.invariants.chosen = chosen;
            self.handover.leaving = None;
            self.handover.spares_inputs = false;
            if function.origin == Origin::Driver {
                self.take_statics(id, &mut state);
            }
            self.call_from_outside(id, state, None, false);
        }
        self.invariants.chosen = None;
        self.entry_state = EntryState::default();
    }

    /// A static that no other entry point writes starts from its initial value, and is followed
    /// from step to step.
    fn take_statics(&mut self, driver: FunctionId, state: &mut State) {
        for global in self.references.globals_behind(driver) {
            let Global { ty, mutable, .. } = self.program[global];
            self.invariants.read.insert(Subject::Writers(global));
            let is_alone = self
                .invariants
                .writers
                .get(&global)
                .into_iter()
                .flatten()
                .all(|&writer| writer == driver);
            if is_alone
                && mutable
                && !self.has_cells(ty)
                && !self.is_written_unseen(global)
                && !self.is_interrupted(global)
            {
                state.memory.insert(global_key(global), self.global_value(global));
                self.entry_state.exclusive_statics.insert(global);
            }
        }
    }

    /// Keeps the states of a component apart by its modes.
    pub(crate) fn watch_component(&mut self, state_key: u64, state_type: TypeId) {
        self.entry_state.watched = vec![(state_key, self.modes_of(state_type, |_| true))];
        for global in self.entry_state.exclusive_statics.clone() {
            let ty = self.program[global].ty;
            let is_mode = matches!(self.program[ty], Type::Enum(_) | Type::Int(IntType::BOOL))
                || self.hints().thresholds(Variable::Global(global)).is_mode;
            let paths = if is_mode { vec![Vec::new()] } else { self.modes_of(ty, |_| true) };
            self.entry_state.watched.push((global_key(global), paths));
        }
        self.entry_state.watched.retain(|(_, paths)| !paths.is_empty());
        self.entry_state.watched.truncate(1 + MOST_WATCHED_STATICS);
    }

    /// Any argument. What a reference leads to is put into the state under `key`.
    fn any_argument(
        &mut self,
        state: &mut State,
        key: u64,
        ty: TypeId,
        maker: Maker,
    ) -> Option<Value> {
        let Type::Reference { mutable, pointee } = self.program[ty] else {
            return self.spell_out(&mut state.facts, ty, maker);
        };
        let is_shared = !mutable && self.has_cells(pointee);
        // Shared cells may alias each other, so only the first is followed.
        if is_shared && !state.escaped.is_empty() {
            return self.spell_out(&mut state.facts, ty, maker);
        }
        let content = self.spell_out(&mut state.facts, pointee, maker)?;
        let length = match &content {
            Value::Array(array) => self.slice_element(pointee).map(|_| array.length.clone()),
            _ => None,
        };
        state.memory.insert(key, content);
        if is_shared {
            state.escaped = vec![(Target::whole(Root::Object(key)), Maker::Safe)].into();
        }
        Some(Value::pointer(Root::Object(key), pointee, mutable, length))
    }

    /// Narrows the numbers in these values to those of a summary of calls.
    pub(crate) fn narrow_to_summary(
        &mut self,
        facts: &mut Facts,
        subject: Subject,
        values: &mut [Value],
    ) -> Option<()> {
        for value in values.iter_mut() {
            if self.is_closed_enum(value) {
                *value = self.opened(facts, value.clone())?;
            }
        }
        let (Value::Record(_, known), Value::Record(_, actual)) =
            (self.invariant(facts, subject)?, self.signature_numbers(values))
        else {
            return self.lose_track();
        };
        for pair in actual.iter().zip(known.iter()) {
            match pair {
                (Value::Int(symbol, _), Value::Int(known, _)) => {
                    facts.assume(Comparison::Eq, symbol, known)?
                }
                (Value::Float(symbol, _), Value::Float(known, _)) => {
                    facts.narrow_float(symbol, facts.float(known))?
                }
                _ => continue,
            }
            label_result(pair.0, &inputs_of(pair.1));
        }
        Some(())
    }

    fn arguments_from_outside(
        &mut self,
        id: FunctionId,
        state: &mut State,
        mut given: Option<(Local, Value)>,
        maker: Maker,
    ) -> Option<Vec<Value>> {
        let function = &self.program[id];
        let mut arguments = Vec::new();
        for (local, &ty) in (1..).map(Local).zip(&function.locals[1..=function.parameters]) {
            let argument = match given.take_if(|(parameter, _)| *parameter == local) {
                Some((_, given)) => given,
                None => {
                    self.any_argument(state, FIRST_ARGUMENT_KEY + u64::from(local.0), ty, maker)?
                }
            };
            arguments.push(self.assume_ranges_in(state, Holder::Function(id, local), argument)?);
        }
        self.raw.valid_pointees.clear();
        for argument in arguments.iter().filter(|_| function.has_valid_pointers) {
            if let Value::Pointer(pointer) = argument {
                self.raw.valid_pointees.extend(pointer.targets.iter().cloned());
            }
        }
        if id == self.entries.running && !self.entries.is_public(id) {
            self.narrow_to_summary(&mut state.facts, Subject::Arguments(id), &mut arguments)?;
        }
        for (index, argument) in arguments.iter_mut().enumerate() {
            let key = FIRST_ARGUMENT_KEY + 1 + index as u64;
            let name = function.parameter_names.get(index);
            let name = name
                .filter(|name| !name.is_empty())
                .map_or_else(|| index.to_string(), |&name| name.to_owned());
            self.label(
                &mut state.facts,
                state.memory.get_mut(key).unwrap_or(argument),
                &format!("{}.{name}", function.name),
            );
        }
        Some(arguments)
    }

    /// Runs a function, and hands back what the references among its arguments lead to. A driver
    /// keeps what it has `given`, and the result where it `keeps_result`.
    pub(crate) fn call_from_outside(
        &mut self,
        id: FunctionId,
        mut state: State,
        given: Option<(Local, Value)>,
        keeps_result: bool,
    ) -> Vec<(State, Value)> {
        let function = &self.program[id];
        let maker = if function.foreign_arguments { Maker::Unbound } else { Maker::Safe };
        self.budget.begin_entry();
        let arguments = self.arguments_from_outside(id, &mut state, given.clone(), maker);
        self.invariants.chosen = None;
        self.recorder.started.extend(arguments.is_some().then_some(id));
        let mut returns =
            arguments.map_or_else(Vec::new, |arguments| self.run_function(id, arguments, state));
        self.recorder.exhausted.extend(
            (self.focus.thoroughness == Thoroughness::Quick && self.budget.is_overspent())
                .then_some(id),
        );
        self.budget.end_entry();
        self.handover.leaving = function.site;
        let is_lent = |&local: &usize| {
            matches!(self.program[function.locals[local]], Type::Reference { mutable: true, .. })
        };
        let lent: Vec<u64> = (1..=function.parameters)
            .filter(is_lent)
            .map(|local| FIRST_ARGUMENT_KEY + local as u64)
            .collect();
        for (state, result) in &mut returns {
            if id == self.entries.running && self.entries.is_cut_off(id) {
                let numbers = self.signature_numbers(std::slice::from_ref(result));
                self.contribute(Subject::Result(id), &numbers, &state.facts);
            }
            let may_lend_on = !lent.is_empty()
                && !keeps_result
                && self.program.holds_reference(function.locals[0]);
            let is_checked_early = may_lend_on && self.check_before_lending(state, &lent);
            // What a driver keeps must not refer to arguments, whose keys the next call uses again.
            match keeps_result {
                true => *result = self.self_contained(state, result),
                false => self.leak(state, result, maker),
            }
            if let Some((_, Value::Pointer(pointer))) = &given
                && let Some(content) = self.read(state, pointer)
            {
                let content = self.self_contained(state, &content);
                self.write(state, pointer, content);
            }
            self.handover.spares_inputs = is_checked_early;
            self.take_back(state, &lent);
            self.handover.spares_inputs = false;
        }
        returns
    }

    /// The result may let the caller write into an argument, which is then not the function's
    /// doing. Tells whether the ranges have been checked before that.
    fn check_before_lending(&mut self, state: &State, lent: &[u64]) -> bool {
        if !self.recorder.judges() || self.program.environment.ranges.is_empty() {
            return false;
        }
        self.recording_as(Recording::CHECKS_ONLY, |analysis| {
            analysis.take_back(&mut state.clone(), lent)
        });
        true
    }

    /// Other tasks run. The caller may also forget the future, and then has its arguments back as they
    /// are now.
    pub(crate) fn suspend(&mut self, state: &mut State) {
        self.let_outside_run(state);
        let arguments = state.memory.keys_below(frame_key(0));
        let lent: Vec<u64> =
            arguments.into_iter().filter(|&key| key > FIRST_ARGUMENT_KEY).collect();
        if self.recorder.publishes() {
            self.take_back(&mut state.clone(), &lent);
        }
    }

    fn take_back(&mut self, state: &mut State, lent: &[u64]) {
        // One of these may hold a reference into another, which changes that one, so they are
        // handed out twice.
        let mut handed_out: Vec<Value> = Vec::new();
        for &key in lent.iter().chain(lent) {
            self.let_outside_run(state);
            let content = state.memory.get(key).cloned();
            if let Some(content) =
                content.filter(|content| !handed_out.iter().any(|known| known.same(content)))
            {
                self.leak(state, &content, Maker::Safe);
                handed_out.push(content);
            }
        }
        self.let_outside_run(state);
        state.release(FIRST_ARGUMENT_KEY, frame_key(0) - 1);
    }

    /// A constant must lie in its calibration range, and a static that only this code writes must
    /// start in its ranges.
    pub(crate) fn check_initial_values(&mut self) -> Observations {
        let program = self.program;
        for (&holder, ranges) in &program.environment.ranges_of {
            let Holder::Global(global) = holder else { continue };
            for &id in ranges {
                let range = &program.environment.ranges[id.index()];
                if let Some(initializer) = program[global]
                    .initializer
                    .filter(|_| range.is_private || range.duty == Duty::Calibration)
                    && let Some(value) = self.run_at_compile_time(initializer)
                {
                    self.recording_as(Recording::CHECKS_ONLY, |analysis| {
                        analysis.check_range(&State::default(), id, range.site, &value)
                    });
                }
            }
        }
        std::mem::take(&mut self.recorder.observations)
    }
}
