//! How a function can change a struct or an enum other than through a plain reference to it.

use gca_ir::{FunctionId, Program, Type, TypeId};

fn is_declared(program: &Program, ty: TypeId) -> bool {
    program.enum_sites.contains_key(&ty) || matches!(&program[ty], Type::Record(record) if record.site.is_some())
}

fn parameters(program: &Program, function: FunctionId) -> impl Iterator<Item = TypeId> {
    program[function].locals[1..=program[function].parameters].iter().copied()
}

/// Through what holds it or holds a reference to it, or by taking it and giving it back.
pub fn takes_indirectly(program: &Program, function: FunctionId, ty: TypeId) -> bool {
    let is_lent = |own: &Type| matches!(*own, Type::Reference { mutable, pointee } if (mutable || program.holds_cell(ty)) && program.leads_to(pointee, ty));
    let reaches = |own: TypeId| match program[own] {
        Type::Reference { pointee, .. } => pointee != ty && is_lent(&program[own]),
        _ => {
            program.holds(own, is_lent)
                || program.leads_to(own, ty) && program.leads_to(program[function].locals[0], ty)
        }
    };
    is_declared(program, ty) && parameters(program, function).any(reaches)
}

/// Through a `&mut` of a struct or an enum that a caller can borrow from it.
pub fn takes_part(program: &Program, function: FunctionId, ty: TypeId) -> bool {
    let (mut parts, mut next): (Vec<TypeId>, usize) = (program[ty].open_parts(), 0);
    while let Some(&own) = parts.get(next) {
        let further: Vec<TypeId> = program[own].open_parts().into_iter().filter(|own| !parts.contains(own)).collect();
        parts.extend(further);
        next += 1;
    }
    parameters(program, function).any(|own| {
        matches!(program[own], Type::Reference { mutable: true, pointee } if is_declared(program, pointee) && parts.contains(&pointee))
    })
}
