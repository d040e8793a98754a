//! Finds which of a step's parameters is the component's state.

use super::access::{is_declared, is_guarded, takes_state};
use super::driver::Start;
use gca_base::Error;
use gca_ir::{FunctionId, Program, Type, TypeId};

/// How the first `init` gives a value of the type, if it does.
fn start_of(program: &Program, first: FunctionId, ty: TypeId) -> Option<Start> {
    let made = program[first].locals[0];
    let variants = if let Type::Enum(variants) = &program[made] { &variants[..] } else { &[] };
    match variants.iter().position(|variant| program[variant.fields].parts() == [ty]) {
        _ if made == ty => Some(Start::Returned),
        Some(index) => Some(Start::Wrapped(index as u32)),
        None => takes_state(program, first, ty, true).then_some(Start::Existing),
    }
}

/// The struct that `step` works on, and how `init` makes it. `has_owned` tells whether the
/// configuration lists a field.
pub fn find_state(
    program: &Program,
    inits: &[FunctionId],
    step: FunctionId,
    has_owned: bool,
) -> Result<(Option<TypeId>, Start), Error> {
    let function = &program[step];
    let is_method = program[step].parameter_names.first() == Some(&"self");
    let reference = |(index, &ty): (usize, &TypeId)| match program[ty] {
        Type::Reference { mutable, pointee } => Some((is_method && index == 0, mutable, pointee)),
        _ => None,
    };
    let references =
        function.locals[1..=function.parameters].iter().enumerate().filter_map(reference);
    let Some(&first) = inits.first() else {
        return Ok((
            references.filter(|&(is_self, _, _)| is_self).map(|(_, _, pointee)| pointee).next(),
            Start::Existing,
        ));
    };
    let made = program[first].locals[0];
    let found: Vec<_> = references
        .filter_map(|reference| Some((reference, start_of(program, first, reference.2)?)))
        .collect();
    let is_related = !found.is_empty();
    // What the step cannot change and any caller can make is an input.
    let is_state = |&((is_self, mutable, ty), _): &((bool, bool, TypeId), Start)| {
        is_self || mutable || has_owned || is_guarded(program, ty) || program.holds_cell(ty)
    };
    let best =
        found.into_iter().filter(is_state).min_by_key(|&((is_self, mutable, ty), ref start)| {
            (!is_self, !mutable, !is_declared(program, ty), matches!(start, Start::Existing))
        });
    match (best, &program[made]) {
        (Some(((.., ty), Start::Wrapped(_))), Type::Enum(variants))
            if variants.iter().filter(|variant| program.leads_to(variant.fields, ty)).count()
                > 1 =>
        {
            Err(Error::input(format!(
                "`{}` gives the state in more than one variant; name a function that \
                 gives it in one",
                program[first].name
            )))
        }
        (Some(((.., ty), start)), _) => Ok((Some(ty), start)),
        (None, result)
            if is_method
                || !is_related
                    && matches!(result, Type::Record(record) if record.site.is_some()) =>
        {
            Err(Error::input(format!(
                "`{}` takes no reference to what `{}` returns or sets up; if the state is \
                 generic, name functions that fix its type",
                function.name, program[first].name
            )))
        }
        (None, _) => Ok((None, Start::Existing)),
    }
}
