//! Follows the part of a name that leads into a value, such as `.bus.speeds[2]` or `.len`.

use gca_base::Error;
use gca_base::spelling::suggestion;
use gca_ir::*;

#[derive(Clone, Copy, PartialEq)]
pub enum Step<'a> {
    Name(&'a str),
    Elements(u64, u64),
}

/// The numbers at the end of a path.
pub struct Resolved {
    pub path: Vec<Access>,
    pub number: Type,
    /// Whether it goes through a field that outside code cannot set.
    pub is_private: bool,
}

/// The item's name, and the rest.
pub fn split(name: &str) -> (&str, &str) {
    let (item, rest) = name.split_at(name.find(['.', '[']).unwrap_or(name.len()));
    (item.trim(), rest)
}

fn elements(text: &str) -> Option<Step<'_>> {
    let index = |text: &str| text.trim().parse::<u64>().ok();
    let (first, last) = match (text.split_once("..="), text.split_once("..")) {
        _ if matches!(text.trim(), "*" | "" | "..") => (0, u64::MAX),
        (Some((first, last)), _) => (index(first)?, index(last)?),
        (None, Some((first, end))) => (index(first)?, index(end)?.checked_sub(1)?),
        (None, None) => (index(text)?, index(text)?),
    };
    (first <= last).then_some(Step::Elements(first, last))
}

pub fn steps(mut rest: &str) -> Result<Vec<Step<'_>>, Error> {
    let mut steps = Vec::new();
    while !rest.trim().is_empty() {
        if let Some(after) = rest.trim_start().strip_prefix('[') {
            let (inside, after) = after.split_once(']').ok_or("a `[` is not closed")?;
            steps.push(elements(inside).ok_or_else(|| {
                Error::input(format!("`[{inside}]` is not `[*]`, an index such as `[3]`, or indices such as `[0..=3]`"))
            })?);
            rest = after;
        } else {
            let (name, after) = split(
                rest.trim_start()
                    .strip_prefix('.')
                    .ok_or_else(|| Error::input(format!("expected `.` or `[` before `{rest}`")))?,
            );
            steps.push(Step::Name(name.trim_end_matches("()")));
            rest = after;
        }
    }
    Ok(steps)
}

/// The local that a step names among a function's result and parameters.
pub fn local(function: &str, names: &[&str], step: Option<&Step<'_>>) -> Result<Local, Error> {
    let known = || {
        names
            .iter()
            .enumerate()
            .map(|(index, name)| if name.is_empty() { index.to_string() } else { (*name).to_owned() })
            .chain(["return".to_owned()])
    };
    let Some(&Step::Name(name)) = step else {
        return Err(Error::input(format!(
            "`{function}` is a function; add one of `.{}`",
            known().collect::<Vec<_>>().join("`, `.")
        )));
    };
    let position =
        names.iter().position(|own| *own == name).or_else(|| name.parse().ok().filter(|&index| index < names.len()));
    match position {
        _ if name == "return" => Ok(Local(0)),
        Some(index) => Ok(Local::new(index + 1)),
        None => Err(Error::input(format!(
            "`{function}` has no parameter `{name}`{}",
            suggestion(name, known().collect::<Vec<_>>().iter().map(String::as_str))
        ))),
    }
}

/// What a name need not spell out: references, `Option`, `Result`, and wrappers such as `Vec` and `Cell`.
fn implied(program: &Program, ty: TypeId, next: Option<&Step<'_>>) -> Option<(Access, TypeId)> {
    let is_named = |name: &str| next == Some(&Step::Name(name));
    match &program[ty] {
        Type::Reference { pointee, .. } => Some((Access::Deref, *pointee)),
        Type::Record(record) if record.role == Role::Recursive => None,
        Type::Record(Record { fields, site: None, family: None, .. })
            if fields.len() == 1 && !is_named(fields[0].name) =>
        {
            Some((Access::Field(0), fields[0].ty))
        }
        Type::Enum(variants) if !variants.iter().any(|variant| is_named(variant.name)) => {
            let index = variants.iter().position(|variant| matches!(variant.name, "Some" | "Ok"))?;
            Some((Access::Variant(index as u32), variants[index].fields))
        }
        _ => None,
    }
}

pub fn resolve(program: &Program, mut ty: TypeId, mut steps: &[Step<'_>]) -> Result<Resolved, Error> {
    let (mut path, mut is_private) = (Vec::new(), false);
    loop {
        if let Some((access, inner)) = implied(program, ty, steps.first()) {
            (path, ty) = ([path, vec![access]].concat(), inner);
            continue;
        }
        let (access, inner) = match (&program[ty], steps) {
            (number @ (Type::Int(_) | Type::Float(_)), []) => {
                return Ok(Resolved { path, number: number.clone(), is_private });
            }
            (Type::Array { length: Length::Known(length), .. }, [Step::Name("len")]) => {
                return Err(Error::input(format!("the length is always {length}")));
            }
            (Type::Array { .. }, [Step::Name("len")]) => {
                path.push(Access::Length);
                return Ok(Resolved { path, number: Type::Int(IntType::unsigned(program.pointer_bits)), is_private });
            }
            (&Type::Array { length: Length::Known(length), .. }, &[Step::Elements(_, last), ..])
                if last >= length && last != u64::MAX =>
            {
                return Err(Error::input(format!("there is no element {last} in an array of {length}")));
            }
            (Type::Array { element, .. }, &[Step::Elements(first, last), ..]) => {
                (Access::Elements(first, last), *element)
            }
            (Type::Array { .. }, _) => {
                return Err(Error::input("this is an array; add `[*]`, an index such as `[0]`, or `.len`"));
            }
            (Type::Record(Record { fields, role, .. }), [Step::Name(name), ..]) if *role != Role::Recursive => {
                let missing = || {
                    Error::input(format!(
                        "there is no field `{name}`{}",
                        suggestion(name, fields.iter().map(|field| field.name))
                    ))
                };
                let index = fields.iter().position(|field| field.name == *name).ok_or_else(missing)?;
                is_private |= fields[index].hidden;
                (Access::Field(index as u32), fields[index].ty)
            }
            (Type::Record(Record { fields, role, .. }), _) if !fields.is_empty() && *role != Role::Recursive => {
                return Err(Error::input(format!("this is a struct; add a field such as `.{}`", fields[0].name)));
            }
            (Type::Enum(variants), [Step::Name(name), ..]) => {
                let missing = || {
                    Error::input(format!(
                        "there is no variant `{name}`{}",
                        suggestion(name, variants.iter().map(|variant| variant.name))
                    ))
                };
                let index = variants.iter().position(|variant| variant.name == *name).ok_or_else(missing)?;
                (Access::Variant(index as u32), variants[index].fields)
            }
            (Type::Int(_) | Type::Float(_), _) => return Err(Error::input("this goes on past a number")),
            (Type::Opaque, _) => {
                return Err(Error::input(
                    "gca cannot see this value's type; for a result, state it with `returns` in a `[[contract]]`",
                ));
            }
            _ => return Err(Error::input("only a number, a `bool` or a length can have a range")),
        };
        path.push(access);
        (ty, steps) = (inner, &steps[1..]);
    }
}
