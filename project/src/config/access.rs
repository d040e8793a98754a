//! What a caller, or a function that it calls, can reach of a struct or an enum.

use super::driver::state_parameters;
use gca_ir::{Duty, FunctionId, Holder, Program, SiteId, Type, TypeId};

/// Where a struct or an enum of the source is declared.
pub fn declaration(program: &Program, ty: TypeId) -> Option<SiteId> {
    if let Type::Record(record) = &program[ty] {
        record.site
    } else {
        program.enum_sites.get(&ty).copied()
    }
}

pub fn is_declared(program: &Program, ty: TypeId) -> bool {
    declaration(program, ty).is_some()
}

pub fn has_private_fields(ty: &Type) -> bool {
    matches!(
        ty,
        Type::Record(record)
            if record.site.is_some() && record.fields.iter().any(|field| field.hidden)
    )
}

/// Whether a caller cannot make every value of it.
pub fn is_guarded(program: &Program, ty: TypeId) -> bool {
    program.holds(ty, has_private_fields)
}

/// Whether the result is or holds a struct or an enum of the type, and borrows nothing.
pub fn returns(program: &Program, function: FunctionId, ty: TypeId) -> bool {
    let result = program[function].locals[0];
    is_declared(program, ty) && !program.holds_reference(result) && program.leads_to(result, ty)
}

/// The type itself, and all that a caller can borrow from it.
fn open_within(program: &Program, ty: TypeId) -> Vec<TypeId> {
    let mut parts = vec![ty];
    let mut next = 0;
    while let Some(&part) = parts.get(next) {
        let further: Vec<TypeId> =
            program[part].open_parts().into_iter().filter(|inner| !parts.contains(inner)).collect();
        parts.extend(further);
        next += 1;
    }
    parts
}

/// Whether the type has an input range, or a part of it that the caller can write.
pub fn holds_input(program: &Program, ty: TypeId) -> bool {
    let mut ranges = open_within(program, ty)
        .into_iter()
        .flat_map(|part| program.environment.ranges(Holder::Type(part)));
    ranges.any(|(_, range)| range.duty == Duty::Input && !range.is_private)
}

pub fn takes_state(program: &Program, function: FunctionId, state: TypeId, mutably: bool) -> bool {
    state_parameters(program, function, state, mutably).next().is_some()
}

pub fn parameters(program: &Program, function: FunctionId) -> impl Iterator<Item = TypeId> {
    program[function].locals[1..=program[function].parameters].iter().copied()
}

/// Through what holds it or holds a reference to it, or by taking it and giving it back.
pub fn takes_indirectly(program: &Program, function: FunctionId, ty: TypeId) -> bool {
    let is_lent = |parameter: &Type| {
        matches!(
            *parameter,
            Type::Reference { mutable, pointee }
                if (mutable || program.holds_cell(ty)) && program.leads_to(pointee, ty)
        )
    };
    let reaches = |parameter: TypeId| match program[parameter] {
        Type::Reference { pointee, .. } => pointee != ty && is_lent(&program[parameter]),
        _ => {
            program.holds(parameter, is_lent)
                || program.leads_to(parameter, ty)
                    && program.leads_to(program[function].locals[0], ty)
        }
    };
    is_declared(program, ty) && parameters(program, function).any(reaches)
}

/// Through a `&mut` of a struct or an enum that a caller can borrow from it. That cannot stand
/// beside one to the whole.
pub fn takes_part(program: &Program, function: FunctionId, ty: TypeId) -> bool {
    let parts = open_within(program, ty);
    !takes_state(program, function, ty, false)
        && parameters(program, function).any(|parameter| {
            matches!(
                program[parameter],
                Type::Reference { mutable: true, pointee }
                    if is_declared(program, pointee) && parts.contains(&pointee)
            )
        })
}
