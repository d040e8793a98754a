//! Decides which `&mut` parameters of a component's calls refer to one value, as a step's outputs
//! that `init` sets up.

use super::interface::{Action, Argument, Made, STATE};
use gca_ir::{FunctionId, Program, TypeId};
use gca_project::config::access::is_declared;

struct Parameter<'a> {
    /// Among the actions.
    call: usize,
    function: FunctionId,
    name: &'static str,
    ty: TypeId,
    slot: &'a mut usize,
    made: &'a mut Made,
}

/// Two are one if they have the same type and name, or are the only ones of a struct or an enum in
/// their calls. Gives the assumptions that this makes.
pub fn share<'a>(program: &Program, actions: impl Iterator<Item = &'a mut Action>) -> Vec<String> {
    let mut all: Vec<Parameter<'_>> = Vec::new();
    for (call, action) in actions.enumerate() {
        let &mut Action::Call(function, ref mut arguments, _) = action else { continue };
        for (index, argument) in arguments.iter_mut().enumerate() {
            if let &mut Argument::Kept { ref mut slot, ty, ref mut made, .. } = argument
                && *slot != STATE
            {
                let name =
                    program[function].parameter_names.get(index).copied().unwrap_or_default();
                all.push(Parameter {
                    call,
                    function,
                    name: name.trim_start_matches('_'),
                    ty,
                    slot,
                    made,
                });
            }
        }
    }
    let mut assumptions: Vec<String> = Vec::new();
    for later in 0..all.len() {
        let is_only = |parameter: &Parameter<'_>| {
            is_declared(program, parameter.ty)
                && all
                    .iter()
                    .filter(|other| (other.call, other.ty) == (parameter.call, parameter.ty))
                    .count()
                    == 1
        };
        let parameter = &all[later];
        let earlier = &all[..later];
        let is_alike =
            |other: &&Parameter<'_>| other.call != parameter.call && other.ty == parameter.ty;
        let is_same = |other: &Parameter<'_>| {
            !parameter.name.is_empty() && other.name == parameter.name
                || is_only(parameter) && is_only(other)
        };
        let first = earlier.iter().position(|other| is_alike(&other) && is_same(other));
        assumptions.extend(earlier.iter().filter(is_alike).map(|other| {
            let is_one = first.is_some_and(|first| earlier[first].slot == other.slot);
            let [one, two] = [other, parameter].map(|parameter| {
                format!("`{}` of `{}`", parameter.name, program[parameter.function].name)
            });
            format!(
                "For a proof by the solver, {one} and {two} must {}refer to one value.",
                if is_one { "" } else { "not " }
            )
        }));
        if let Some(first) = first {
            // The ranges of the later call say how long a slice must be.
            let slot = *all[first].slot;
            let made = std::mem::replace(all[later].made, Made::Already);
            let maker = all.iter().position(|parameter| *parameter.slot == slot).unwrap_or(first);
            *all[later].slot = slot;
            *all[maker].made = made;
        }
    }
    assumptions
}
