//! Refuses a proof if a call between two steps may change what the component remembers.

use super::facts::Facts;
use gca_base::Error;
use gca_base::spelling::quoted;
use gca_harness::vectors::code::Code;
use gca_ir::{Call, Callee, FunctionId, GlobalId, Program, References, Statement, Type, TypeId};
use gca_project::config::access::{takes_indirectly, takes_part};
use gca_prover::machine::{Machine, Outer, Root, State, Value};
use gca_prover::witness::referent;
use std::collections::BTreeSet;

/// Of one function, the ways to hand it what lasts.
const MOST_CALLS: usize = 64;

/// The component after any number of steps.
pub struct Pause<'a, 'p> {
    pub machine: &'a mut Machine<'p>,
    pub state: &'a State,
    pub lasting: &'a [(Outer, TypeId)],
    pub references: &'a References,
}

pub fn can_change(program: &Program, global: GlobalId) -> bool {
    program[global].mutable || program.holds_cell(program[global].ty)
}

impl Pause<'_, '_> {
    /// An argument with no place may be any value.
    fn is_changed_by(&mut self, function: FunctionId, places: &[Option<Outer>]) -> bool {
        let program = self.machine.program;
        let mut state = self.state.clone();
        // The statics that the step does not use may hold anything by now.
        for global in self
            .references
            .globals_behind(function)
            .into_iter()
            .filter(|&global| can_change(program, global))
        {
            let Ok(any) = self.machine.variables(program[global].ty) else { return true };
            state.outer.entry(Outer::Global(global)).or_insert(any);
        }
        let [failures, late, gaps] = [
            self.machine.failures.len(),
            self.machine.late_failures.len(),
            self.machine.gaps.len(),
        ];
        let argument = |(place, &ty): (&Option<Outer>, &TypeId)| match *place {
            Some(outer) => Some(Value::pointer(Root::Outer(outer))),
            // `arbitrary` refuses a shared `Cell`, as it could be one that lasts. That is another
            // of the calls.
            None if self
                .lasting
                .iter()
                .any(|&(_, kept_type)| kept_type != ty && kept_type == referent(program, ty)) =>
            {
                self.machine
                    .arbitrary(referent(program, ty))
                    .ok()
                    .map(|value| state.place(&Value::Lent(value.into())))
            }
            None => self.machine.arbitrary(ty).ok().map(|value| state.place(&value)),
        };
        let arguments: Option<Vec<Value>> =
            places.iter().zip(&program[function].locals[1..]).map(argument).collect();
        let has_returned =
            arguments.is_some_and(|all| self.machine.call(&mut state, function, all).is_ok());
        let is_lost = self.machine.gaps.drain(gaps..).count() > 0;
        self.machine.failures.truncate(failures);
        self.machine.late_failures.truncate(late);
        !has_returned
            || is_lost
            || self.state.outer.iter().any(|(place, value)| state.outer.get(place) != Some(value))
    }

    /// Each reference may be to a thing that lasts, or to another of its type, such as a saved
    /// copy.
    fn is_disturbed_by(&mut self, function: FunctionId) -> bool {
        let program = self.machine.program;
        let parameters = &program[function].locals[1..=program[function].parameters];
        let mut calls = vec![Vec::new()];
        for &ty in parameters {
            let fitting = self
                .lasting
                .iter()
                .filter(|&&(_, kept_type)| kept_type != ty && kept_type == referent(program, ty));
            let choices = fitting.map(|&(place, _)| Some(place)).chain([None]);
            calls = choices
                .flat_map(|place| calls.iter().map(move |start| [start, &[place][..]].concat()))
                .collect();
            if calls.len() > MOST_CALLS {
                return true;
            }
        }
        let has_cell = self.lasting.iter().any(|&(_, kept_type)| program.holds_cell(kept_type));
        let can_write = |ty: TypeId| {
            program.holds(
                ty,
                |part| matches!(*part, Type::Reference { mutable, .. } if mutable || has_cell),
            )
        };
        let hands_out = can_write(program[function].locals[0])
            || parameters.iter().any(|&parameter| can_write(referent(program, parameter)));
        let is_reached = |&(_, kept_type): &(Outer, TypeId)| {
            takes_indirectly(program, function, kept_type)
                || takes_part(program, function, kept_type)
        };
        hands_out
            || self.lasting.iter().any(is_reached)
            || calls.iter().any(|places| self.is_changed_by(function, places))
    }

    pub fn refuse_disturbers(&mut self, code: &Code, facts: &Facts) -> Result<(), Error> {
        let program = self.machine.program;
        let state = code.schedule.state;
        let can_reach = |&id: &FunctionId| {
            let shares_cell = state.is_some_and(|state| {
                program.holds_cell(state)
                    && program[id].locals.iter().any(|&ty| program.leads_to(ty, state))
            });
            let shares_static = self
                .references
                .globals_behind(id)
                .iter()
                .any(|&global| self.state.outer.contains_key(&Outer::Global(global)));
            program[id].site.is_some() && shares_cell
                || shares_static && program.globals.iter().all(|global| global.getter != Some(id))
        };
        let suspects: BTreeSet<FunctionId> = facts
            .others
            .iter()
            .copied()
            .filter(can_reach)
            .chain(code.schedule.between.iter().copied())
            .collect();
        let found: Vec<FunctionId> =
            suspects.into_iter().filter(|&function| self.is_disturbed_by(function)).collect();
        // What stands behind a function pointer has no name of its own.
        let name = |&id: &FunctionId| {
            let callee = |statement: &Statement| match statement {
                Statement::Call(Call { callee: Callee::Function(callee), .. }) => Some(*callee),
                _ => None,
            };
            let behind = program[id]
                .statements()
                .find_map(callee)
                .filter(|_| program[id].name.starts_with('{'));
            program[behind.unwrap_or(id)].name
        };
        let mut names: BTreeSet<&str> = found.iter().map(name).collect();
        names.retain(|shown| {
            !shown.starts_with('{') || found.iter().map(name).all(|other| other.starts_with('{'))
        });
        let advice = match found.iter().all(|function| code.schedule.between.contains(function)) {
            true => "; if no such call is made, state `between = []` in its `[[component]]`",
            false => "",
        };
        match found.is_empty() {
            true => Ok(()),
            false => Err(Error::input(format!(
                "{} may change the component between two steps, which a proof does not \
                 cover{advice}",
                quoted(names, ", ")
            ))),
        }
    }
}
