//! Follows the part of a name that leads into a value, such as `.bus.speeds[2]` or `.len`.

use crate::signal_path::{Part, after_elements, after_name};
use gca_base::Error;
use gca_base::spelling::suggestion;
use gca_ir::*;

/// The numbers at the end of a path.
pub struct Resolved {
    pub path: Vec<Access>,
    pub number: Type,
    /// Whether it goes through a field that outside code cannot set.
    pub is_private: bool,
}

/// One of the names that can come next, and the parts after it.
struct Choice<'a> {
    index: usize,
    rest: Vec<Part<'a>>,
}

/// Which of the names the parts start with. `None` if they start with none.
fn choose<'a>(parts: &[Part<'a>], names: &[&str]) -> Result<Option<Choice<'a>>, Error> {
    let Some(&(Part::Name(written) | Part::Joined(written))) = parts.first() else {
        return Ok(None);
    };
    if let Some(index) = names.iter().position(|name| *name == written) {
        return Ok(Some(Choice { index, rest: parts[1..].to_vec() }));
    }
    let named = names.iter().enumerate().filter(|(_, name)| !name.is_empty());
    let mut choices =
        named.filter_map(|(index, name)| Some(Choice { index, rest: after_name(parts, name)? }));
    match (choices.next(), choices.next()) {
        (Some(first), Some(second)) => Err(Error::input(format!(
            "`{written}` may start with `{}` or `{}`",
            names[first.index], names[second.index]
        ))),
        (only, _) => Ok(only),
    }
}

fn missing(what: &str, written: &str, names: &[&str]) -> Error {
    Error::input(format!("{what} `{written}`{}", suggestion(written, names.iter().copied())))
}

/// The local that the parts start with among a function's result and parameters, and the parts
/// after it.
pub fn local<'a>(
    function: &str,
    names: &[&str],
    parts: &[Part<'a>],
) -> Result<(Local, Vec<Part<'a>>), Error> {
    let shown = |(index, name): (usize, &&str)| {
        if name.is_empty() { index.to_string() } else { (*name).to_owned() }
    };
    let parameters: Vec<String> = names.iter().enumerate().map(shown).collect();
    let known: Vec<&str> = parameters.iter().map(String::as_str).chain(["return"]).collect();
    let Some(&Part::Name(written)) = parts.first() else {
        return Err(Error::input(format!(
            "`{function}` is a function; add one of `.{}`",
            known.join("`, `.")
        )));
    };
    if let Some(index) = written.parse::<usize>().ok().filter(|&index| index < names.len()) {
        return Ok((Local::new(index + 1), parts[1..].to_vec()));
    }
    let Choice { index, rest } = choose(parts, &known)?
        .ok_or_else(|| missing(&format!("`{function}` has no parameter"), written, &known))?;
    Ok((Local::new(if index == names.len() { 0 } else { index + 1 }), rest))
}

/// What a name need not spell out: references, `Option`, `Result`, and wrappers such as `Vec` and
/// `Cell`.
fn implied(program: &Program, ty: TypeId, next: Option<&Part<'_>>) -> Option<(Access, TypeId)> {
    let is_named = |name: &str| match next {
        Some(Part::Name(written)) => *written == name,
        Some(Part::Joined(written)) => written.split('_').next() == Some(name),
        _ => false,
    };
    match &program[ty] {
        Type::Reference { pointee, .. } => Some((Access::Deref, *pointee)),
        Type::Record(record) if record.role == Role::Recursive => None,
        Type::Record(Record { fields, site: None, family: None, .. })
            if fields.len() == 1 && !is_named(fields[0].name) =>
        {
            Some((Access::Field(0), fields[0].ty))
        }
        Type::Enum(variants) if !variants.iter().any(|variant| is_named(variant.name)) => {
            let index =
                variants.iter().position(|variant| matches!(variant.name, "Some" | "Ok"))?;
            Some((Access::Variant(index as u32), variants[index].fields))
        }
        _ => None,
    }
}

/// Why the parts lead to no number from a value of this type.
fn dead_end(ty: &Type, parts: &[Part<'_>]) -> Error {
    Error::input(match (ty, parts) {
        (_, [Part::Remark(brackets), ..]) if !brackets.ends_with([']', ')']) => {
            format!("a `{}` is not closed", &brackets[..1])
        }
        (_, [Part::Remark(brackets), ..]) => {
            format!(
                "`{brackets}` is not `[*]`, an index such as `[3]`, or indices such as `[0..=3]`"
            )
        }
        (Type::Array { length: Length::Known(length), .. }, [Part::Name("len")]) => {
            format!("the length is always {length}")
        }
        (Type::Array { .. }, _) => {
            "this is an array; add `[*]`, an index such as `[0]`, or `.len`".to_owned()
        }
        (Type::Record(Record { fields, role, .. }), _)
            if !fields.is_empty() && *role != Role::Recursive =>
        {
            format!("this is a struct; add a field such as `.{}`", fields[0].name)
        }
        (Type::Int(_) | Type::Float(_), _) => "this goes on past a number".to_owned(),
        (Type::Opaque, _) => {
            "gca cannot see this value's type; for a result, state it with `returns` in a \
             `[[contract]]`"
                .to_owned()
        }
        _ => "only a number, a `bool` or a length can have a range".to_owned(),
    })
}

pub fn resolve(program: &Program, mut ty: TypeId, parts: &[Part<'_>]) -> Result<Resolved, Error> {
    let mut parts = parts.to_vec();
    let mut path = Vec::new();
    let mut is_private = false;
    loop {
        if let Some((access, inner)) = implied(program, ty, parts.first()) {
            path.push(access);
            ty = inner;
            continue;
        }
        (ty, parts) = match (&program[ty], &parts[..]) {
            (number @ (Type::Int(_) | Type::Float(_)), []) => {
                return Ok(Resolved { path, number: number.clone(), is_private });
            }
            (
                Type::Array { length: Length::Dynamic | Length::Parameter(_), .. },
                [Part::Name("len")],
            ) => {
                path.push(Access::Length);
                let number = Type::Int(IntType::unsigned(program.pointer_bits));
                return Ok(Resolved { path, number, is_private });
            }
            (&Type::Array { element, length }, _)
                if let Some(((first, last), rest)) = after_elements(&parts) =>
            {
                if let Length::Known(length) = length
                    && (first, last) != (0, u64::MAX)
                    && last >= length
                {
                    return Err(Error::input(format!(
                        "there is no element {last} in an array of {length}, counted from 0"
                    )));
                }
                path.push(Access::Elements(first, last));
                (element, rest)
            }
            (
                Type::Record(Record { fields, role, .. }),
                [Part::Name(written) | Part::Joined(written), ..],
            ) if *role != Role::Recursive => {
                let names: Vec<&str> = fields.iter().map(|field| field.name).collect();
                let Choice { index, rest } = choose(&parts, &names)?
                    .ok_or_else(|| missing("there is no field", written, &names))?;
                is_private |= fields[index].hidden;
                path.push(Access::Field(index as u32));
                (fields[index].ty, rest)
            }
            (Type::Enum(variants), [Part::Name(written) | Part::Joined(written), ..]) => {
                let names: Vec<&str> = variants.iter().map(|variant| variant.name).collect();
                let Choice { index, rest } = choose(&parts, &names)?
                    .ok_or_else(|| missing("there is no variant", written, &names))?;
                path.push(Access::Variant(index as u32));
                (variants[index].fields, rest)
            }
            (other, _) => return Err(dead_end(other, &parts)),
        };
    }
}
