//! Replaces the arbitrary caller of each component by one that calls `init`, then `step` again and
//! again.

use super::Config;
use super::access::{holds_input, returns, takes_indirectly, takes_part, takes_state};
use super::apply::because;
use super::driver::{self, Part, Schedule, state_parameters};
use super::names::{Item, Names};
use super::schema::{Component, Text};
use super::state::find_state;
use crate::signal_path::SignalPath;
use gca_base::InputError;
use gca_base::spelling::{quoted, suggestion};
use gca_ir::*;

/// The fields that lead to each input in a holder, as far as outside code can set them.
fn input_fields(program: &Program, holder: Holder, skipped: usize) -> Vec<Vec<u32>> {
    let inputs = program
        .environment
        .ranges(holder)
        .filter(|(_, range)| range.duty == Duty::Input && !range.is_private);
    let fields = |path: &[Access]| {
        path.iter()
            .map_while(|access| if let Access::Field(index) = access { Some(*index) } else { None })
            .collect()
    };
    inputs.map(|(_, range)| fields(&range.path[skipped.min(range.path.len())..])).collect()
}

/// The fields that lead to each struct further in that has input ranges of its own, or to a list or
/// an enum of such.
fn nested_inputs(program: &Program, ty: TypeId) -> Vec<Vec<u32>> {
    let Type::Record(record @ Record { is_wrapper: false, .. }) = &program[ty] else {
        return holds_input(program, ty).then(Vec::new).into_iter().collect();
    };
    let in_field = |(index, field): (u32, &Field)| {
        let has_direct_inputs = !input_fields(program, Holder::Type(field.ty), 0).is_empty();
        let ways =
            if has_direct_inputs { vec![Vec::new()] } else { nested_inputs(program, field.ty) };
        ways.into_iter().map(move |rest| [vec![index], rest].concat())
    };
    (0..).zip(&record.fields).filter(|&(_, field)| !field.hidden).flat_map(in_field).collect()
}

/// What `state` lists: public fields of the state, and statics.
#[derive(Default)]
struct Owned {
    fields: Vec<u32>,
    statics: Vec<GlobalId>,
    names: Vec<String>,
}

impl Config {
    fn owned(
        &self,
        program: &Program,
        names: &Names,
        component: &Component,
        state: Option<TypeId>,
    ) -> Result<Owned, InputError> {
        let mut owned = Owned::default();
        for name in &component.state {
            let written = SignalPath::parse(name.get_ref());
            let (item, _) = written.split_item();
            let rest = written.text_after(1).unwrap_or_default();
            let found = names.find(item, "struct or static", |item| {
                matches!(item, Item::Struct(_) | Item::Global(_)).then(|| item.clone())
            });
            let (path, item) = found.map_err(|message| self.error(name, message))?;
            match (item, rest.trim().strip_prefix('.'), state.map(|state| (state, &program[state])))
            {
                (Item::Global(globals), None, _)
                    if program[globals[0]].mutable && program[globals[0]].initializer.is_some() =>
                {
                    owned.statics.extend(globals)
                }
                (
                    Item::Struct(types),
                    Some(field),
                    Some((state, Type::Record(Record { fields, .. }))),
                ) if types.contains(&state) => {
                    let missing = || {
                        format!(
                            "`{path}` has no field `{field}`{}",
                            suggestion(field, fields.iter().map(|field| field.name))
                        )
                    };
                    owned.fields.push(
                        fields
                            .iter()
                            .position(|declared| declared.name == field)
                            .ok_or_else(|| self.error(name, missing()))?
                            as u32,
                    );
                }
                _ => {
                    return Err(self.error(
                        name,
                        "expected a `static mut`, or a field of the component's struct as \
                         `Struct.field`",
                    ));
                }
            }
            owned.names.push(format!("{path}{}", rest.trim()));
        }
        Ok(owned)
    }

    fn exchanged(program: &Program, schedule: &Schedule, owned: &Owned) -> Vec<Part> {
        let mut parts: Vec<Part> = Vec::new();
        if let Some(state) = schedule.state {
            let mut inputs = input_fields(program, Holder::Type(state), 0);
            for &function in schedule.inits.iter().chain(&schedule.between).chain([&schedule.step])
            {
                let locals = state_parameters(program, function, state, false);
                inputs.extend(
                    locals.flat_map(|local| {
                        input_fields(program, Holder::Function(function, local), 1)
                    }),
                );
            }
            match &program[state] {
                Type::Record(record) if record.site.is_some() => {
                    let open = (0..)
                        .zip(&record.fields)
                        .filter(|(index, field)| field.public && !owned.fields.contains(index));
                    inputs.extend(open.map(|(index, _)| vec![index]));
                    inputs.extend(nested_inputs(program, state).into_iter().filter(|way| {
                        way.first().is_some_and(|field| owned.fields.contains(field))
                    }));
                }
                // Nothing keeps the caller from replacing an enum or a number.
                _ => inputs.push(Vec::new()),
            }
            parts.extend(inputs.into_iter().map(|fields| (None, fields)));
        }
        for &global in &owned.statics {
            let ways = [Holder::Global(global), Holder::Type(program[global].ty)]
                .map(|holder| input_fields(program, holder, 0));
            let all = ways.into_iter().flatten().chain(nested_inputs(program, program[global].ty));
            parts.extend(all.map(|fields| (Some(global), fields)));
        }
        parts.sort();
        parts.dedup();
        parts
    }

    /// The schedule, with only the `between` that is stated.
    pub(super) fn schedule(
        &self,
        program: &Program,
        names: &Names,
        component: &Component,
    ) -> Result<Schedule, InputError> {
        let function = |name: &Text| {
            names.function(program, name.get_ref()).map_err(|message| self.error(name, message))
        };
        let step = function(&component.step)?;
        let mut inits = Vec::new();
        if let Some(stated) = &component.init {
            for name in stated.get_ref().list() {
                inits.push(
                    names.function(program, name).map_err(|message| self.error(stated, message))?,
                );
            }
        }
        let (state, start) = find_state(
            program,
            &inits,
            step,
            component.state.iter().any(|name| name.get_ref().contains('.')),
        )
        .map_err(|message| self.error(&component.step, message))?;
        let between: Vec<FunctionId> =
            component.between.iter().flatten().map(function).collect::<Result<_, _>>()?;
        // A public field holds anything anyway, unless `state` lists it.
        let is_unfollowed = |&id: &FunctionId| {
            state.is_some_and(|state| {
                takes_indirectly(program, id, state)
                    || !component.state.is_empty() && takes_part(program, id, state)
            })
        };
        let gives_state = |&id: &FunctionId| state.is_some_and(|state| returns(program, id, state));
        let refusal = |id: FunctionId| {
            format!(
                "`{}` may change or replace the state other than through a plain \
                 reference to it; name a function that takes `&mut` of the state and calls \
                 it",
                program[id].name
            )
        };
        if let Some((&id, stated)) = inits
            .iter()
            .skip(1)
            .find(|function| is_unfollowed(function) || gives_state(function))
            .zip(component.init.as_ref())
        {
            return Err(self.error(stated, refusal(id)));
        }
        if let Some((&id, stated)) = between
            .iter()
            .zip(component.between.iter().flatten())
            .find(|&(id, _)| is_unfollowed(id))
        {
            return Err(self.error(stated, refusal(id)));
        }
        let steps = self.mission_of(component)?.map(|(steps, _)| steps);
        Ok(Schedule { inits, step, between, state, start, exchanged: Vec::new(), steps })
    }

    fn describe(
        &self,
        program: &Program,
        component: &Component,
        schedule: &Schedule,
        owned: &Owned,
        never: &[FunctionId],
    ) -> Result<Vec<String>, InputError> {
        let names = |functions: &[FunctionId], separator: &str| {
            quoted(functions.iter().map(|&function| program[function].name), separator)
        };
        let step = program[schedule.step].name;
        let mut text = match &schedule.inits[..] {
            [] => {
                format!("The caller must run one instance of the component with the step `{step}`.")
            }
            inits => format!(
                "The caller must run one instance of a component: it calls {} once, then \
                 only `{step}`.",
                names(inits, ", then ")
            ),
        };
        let place = schedule.places_for_state(program, schedule.step).first().copied();
        let name =
            place.and_then(|local| program[schedule.step].parameter_names.get(local.index() - 1));
        if let Some(name) = name.filter(|name| !["", "self"].contains(name)) {
            text += &format!(" That instance is the step's `{name}`.");
        }
        if !schedule.between.is_empty() {
            text +=
                &format!(" Between two steps it may also call {}.", names(&schedule.between, ", "));
        }
        text += " These calls must never overlap.";
        if !never.is_empty() {
            text +=
                &format!(" It must never call {}, itself or through a trait.", names(never, ", "));
        }
        if !owned.names.is_empty() {
            text += &format!(
                " Apart from the inputs in them that have a range, it must never write {}.",
                quoted(&owned.names, ", ")
            );
        }
        let mut assumptions = vec![because(text, &component.reason)];
        if let Some(((steps, how), mission)) =
            self.mission_of(component)?.zip(self.schema.mission.as_ref())
        {
            assumptions.push(because(
                format!("`{step}` must be called at most {steps} times{how}."),
                &mission.get_ref().reason,
            ));
        }
        Ok(assumptions)
    }

    /// Returns the assumptions, and each component's schedule.
    pub(super) fn add_components(
        &self,
        program: &mut Program,
        names: &Names,
    ) -> Result<(Vec<String>, Vec<Schedule>), InputError> {
        let components = &self.schema.component;
        if let Some(mission) = self.schema.mission.as_ref().filter(|_| components.is_empty()) {
            return Err(self.error(
                mission,
                "a mission bounds the steps of a `[[component]]`, and there is none",
            ));
        }
        let mut schedules: Vec<Schedule> = components
            .iter()
            .map(|component| self.schedule(program, names, component))
            .collect::<Result<_, _>>()?;
        let public = program.entries.clone();
        let mut assumptions = Vec::new();
        let starting: Vec<FunctionId> =
            schedules.iter().flat_map(|schedule| schedule.inits.clone()).collect();
        for (component, schedule) in components.iter().zip(&mut schedules) {
            // Whatever else can change the state is called too, unless `between` says what is.
            let changes_state = |&function: &FunctionId| {
                let is_other = function != schedule.step
                    && !starting.contains(&function)
                    && !schedule.between.contains(&function);
                is_other
                    && schedule
                        .state
                        .is_some_and(|state| takes_state(program, function, state, true))
            };
            let mut never: Vec<FunctionId> = public.iter().copied().filter(changes_state).collect();
            if component.between.is_none() {
                schedule.between.append(&mut never);
            }
            let owned = self.owned(program, names, component, schedule.state)?;
            schedule.exchanged = Self::exchanged(program, schedule, &owned);
            assumptions.extend(self.describe(program, component, schedule, &owned, &never)?);

            let called: Vec<FunctionId> = schedule
                .inits
                .iter()
                .chain(&schedule.between)
                .chain([&schedule.step])
                .copied()
                .collect();
            let getters: Vec<FunctionId> =
                owned.statics.iter().filter_map(|&global| program[global].getter).collect();
            owned.statics.iter().for_each(|global| program.globals[global.index()].exposed = false);
            program.entries.retain(|entry| {
                !called.contains(entry) && !never.contains(entry) && !getters.contains(entry)
            });
            program.environment.interface.extend(called);
            program.environment.has_mission |= schedule.steps.is_some();
            driver::add(program, schedule);
        }
        Ok((assumptions, schedules))
    }
}
