//! A sequence as Rust, and as the rows of a vector.

use super::guessing::STAND_IN;
use super::{Argument, Operation, Sequence, made_by, parts_of, referent};
use crate::logic::{Term, float_of};
use crate::machine::Value;
use gca_ir::*;
use std::collections::BTreeSet;

/// Their methods are not in the prelude.
const OPERATORS: &str = "add sub mul div rem neg not shl shr bitand bitor bitxor index deref";

/// The names of the columns, and each row with the number of steps that it lasts.
pub type Rows = (Vec<String>, Vec<(u64, Vec<String>)>);

/// Each with the name of its column.
type Cells = Vec<(String, String)>;

fn escaped(name: &str) -> String {
    if syn::parse_str::<syn::Ident>(name).is_ok()
        || name.starts_with(|character: char| !character.is_alphabetic())
        || name.contains('#')
    {
        name.to_owned()
    } else {
        format!("r#{name}")
    }
}

/// From within its own crate.
fn path(name: &str) -> String {
    ["crate".to_owned()]
        .into_iter()
        .chain(name.split("::").skip(1).map(escaped))
        .collect::<Vec<String>>()
        .join("::")
}

impl Term {
    /// A constant, as a cell of a vector. With no type, it is a float.
    pub fn as_cell(self, int: Option<IntType>) -> String {
        match int {
            Some(IntType { signed: true, .. }) => self.signed_value().unwrap_or(0).to_string(),
            Some(_) => self.value().unwrap_or(0).to_string(),
            None if self.width == 32 => format!("{:?}", float_of(self).unwrap_or(0.0) as f32),
            None => format!("{:?}", float_of(self).unwrap_or(0.0)),
        }
    }
}

fn number(term: Term, int: Option<IntType>) -> String {
    match (int, term.as_cell(int).as_str()) {
        (Some(IntType::BOOL), _) => (term == Term::TRUE).to_string(),
        (Some(IntType::CHAR), _) => {
            format!(
                "{:?}",
                term.value().and_then(|code| char::from_u32(code as u32)).unwrap_or_default()
            )
        }
        (None, "NaN") => format!("f{}::NAN", term.width),
        (None, "inf") => format!("f{}::INFINITY", term.width),
        (None, "-inf") => format!("f{}::NEG_INFINITY", term.width),
        (_, text) => text.to_owned(),
    }
}

/// A struct, a tuple or this variant of an enum, from the text of its fields.
fn constructed(program: &Program, ty: TypeId, variant: usize, values: &[String]) -> Option<String> {
    let (name, ty) = match (&program[ty], program.standard_types.get(&ty).copied()) {
        (Type::Record(record), None) => {
            (record.site.map(|site| path(program[site].function)).unwrap_or_default(), ty)
        }
        (Type::Enum(variants), standard) => {
            let prefix = match standard {
                Some("Option" | "Result") => String::new(),
                Some("Ordering") => "core::cmp::Ordering::".to_owned(),
                _ => path(program[*program.enum_sites.get(&ty)?].function) + "::",
            };
            (prefix + variants.get(variant)?.name, variants[variant].fields)
        }
        (Type::Array { .. }, _) => return Some(format!("[{}]", values.join(", "))),
        _ => return None,
    };
    let Type::Record(record) = &program[ty] else { return None };
    let named = record
        .fields
        .iter()
        .zip(values)
        .map(|(field, text)| format!("{}: {text}", escaped(field.name)));
    Some(match record.fields.first() {
        _ if name.is_empty() => {
            format!("({}{})", values.join(", "), if values.len() == 1 { "," } else { "" })
        }
        None if name == "None" => name,
        None => format!("{name} {{}}"),
        Some(first) if first.name == "0" => format!("{name}({})", values.join(", ")),
        Some(_) => format!("{name} {{ {} }}", named.collect::<Vec<String>>().join(", ")),
    })
}

fn has_destructor(program: &Program, ty: TypeId) -> bool {
    let mut destructors = program.functions.iter().filter(|function| function.is_destructor);
    destructors.any(|destructor| {
        let Type::Record(dropped) = &program[referent(program, destructor.locals[1])] else {
            return false;
        };
        program.holds(ty, |part| {
            matches!(
                part,
                Type::Record(record) if record.family.is_some() && record.family == dropped.family
            )
        })
    })
}

fn closure(program: &Program, ty: TypeId, body: &str) -> Option<String> {
    let &CallerType::Callback { parameters, .. } = program.caller_types.get(&ty)? else {
        return None;
    };
    Some(format!("|{}| {body}", vec!["_"; parameters].join(", ")))
}

fn argument(program: &Program, argument: &Argument, ty: TypeId) -> Option<String> {
    let borrow = match program[ty] {
        Type::Reference { mutable: true, .. } => "&mut ",
        Type::Reference { .. } => "&",
        _ => "",
    };
    match argument {
        Argument::Made(value) => literal(program, value, ty),
        Argument::Result(earlier) => Some(format!("{borrow}value_{earlier}")),
        Argument::Reentry(method, earlier) => {
            let body = format!("_ = {}(&value_{earlier})", path(program[*method].name));
            Some(format!("{borrow}{}", closure(program, referent(program, ty), &body)?))
        }
    }
}

fn arguments(program: &Program, all: &[Argument], types: &[TypeId]) -> Option<Vec<String>> {
    all.iter().zip(types).map(|(one, &ty)| argument(program, one, ty)).collect()
}

fn literal(program: &Program, value: &Value, ty: TypeId) -> Option<String> {
    let with_fields = |variant: usize, all: &[Value]| {
        let each = all
            .iter()
            .zip(parts_of(program, ty, variant))
            .map(|(part, ty)| literal(program, part, ty));
        constructed(program, ty, variant, &each.collect::<Option<Vec<String>>>()?)
    };
    let inner = |all: &[Value]| literal(program, all.first()?, program[ty].parts()[0]);
    Some(match (value, &program[ty], program.standard_types.get(&ty).copied()) {
        (&Value::Int(term, int), Type::Opaque, _) => format!("{}_{int}", number(term, Some(int))),
        (&Value::Int(term, int), ..) => number(term, Some(int)),
        (Value::Callback(callback), ..) => {
            let &CallerType::Callback { result, .. } = program.caller_types.get(&ty)? else {
                return None;
            };
            closure(program, ty, &literal(program, &callback.result, result)?)?
        }
        (Value::Parts(all), _, Some("Box")) if matches!(all[..], [Value::Callback(_)]) => {
            format!("Box::new({})", inner(all)?)
        }
        (&Value::Float(term), ..) => number(term, None),
        (Value::Lent(lent), &Type::Reference { mutable, pointee }, _) => {
            let text = literal(program, lent, pointee)?;
            let is_slice = matches!(program[pointee], Type::Array { length: Length::Dynamic, .. });
            if text.starts_with('"') {
                text
            } else {
                format!(
                    "&{}{text}{}",
                    if mutable { "mut " } else { "" },
                    if is_slice { "[..]" } else { "" }
                )
            }
        }
        (Value::Parts(all), _, Some("str")) => format!(
            "{:?}",
            String::from_utf8(
                all.iter().map(|byte| Some(byte.term()?.value()? as u8)).collect::<Option<_>>()?
            )
            .ok()?
        ),
        (Value::Parts(all), _, Some("Cell")) => format!("core::cell::Cell::new({})", inner(all)?),
        (Value::Parts(all), _, Some("Box" | "Vec")) => format!("({}).into()", inner(all)?),
        (Value::Parts(all), &Type::Array { element, .. }, _) => {
            let each: Vec<String> =
                all.iter().map(|part| literal(program, part, element)).collect::<Option<_>>()?;
            let is_even = each.len() > 3
                && all[0].term().is_some()
                && !matches!(all[0], Value::Enum(..))
                && each.iter().all(|text| *text == each[0]);
            if is_even {
                format!("[{}; {}]", each[0], each.len())
            } else {
                format!("[{}]", each.join(", "))
            }
        }
        (Value::Parts(all), Type::Record(_), None) => with_fields(0, all)?,
        (Value::Enum(tag, all), Type::Enum(_), _) => {
            let index = tag.value()? as usize;
            with_fields(
                index,
                if let Some(Value::Parts(payload)) = all.get(index) { payload } else { &[] },
            )?
        }
        _ => return None,
    })
}

/// Adds each number in the value, under its name.
fn cells(program: &Program, name: &str, value: &Value, ty: TypeId, all: &mut Cells) -> Option<()> {
    match (value, &program[ty]) {
        (&Value::Int(term, int), _) => all.push((name.to_owned(), term.as_cell(Some(int)))),
        (&Value::Float(term), _) => all.push((name.to_owned(), term.as_cell(None))),
        (Value::Lent(lent), _) => cells(program, name, lent, referent(program, ty), all)?,
        (Value::Enum(tag, _), Type::Enum(variants))
            if variants.iter().all(|variant| program[variant.fields].parts().is_empty()) =>
        {
            all.push((name.to_owned(), variants.get(tag.value()? as usize)?.name.to_owned()))
        }
        (Value::Parts(parts), &Type::Array { element, .. }) => {
            parts.iter().enumerate().try_for_each(|(index, item)| {
                cells(program, &format!("{name}[{index}]"), item, element, all)
            })?
        }
        (Value::Parts(parts), Type::Record(record)) => {
            let is_plain =
                record.is_wrapper || matches!(&record.fields[..], [Field { name: "0", .. }]);
            let named = |field: &Field| {
                if is_plain { name.to_owned() } else { format!("{name}.{}", field.name) }
            };
            parts
                .iter()
                .zip(&record.fields)
                .try_for_each(|(part, field)| cells(program, &named(field), part, field.ty, all))?
        }
        _ => return None,
    }
    Some(())
}

impl Sequence {
    /// The type of an action's result with its colon, where that has parameters to be chosen.
    fn annotation(&self, program: &Program, index: usize) -> Option<String> {
        let ty = self.type_of(program, index);
        let site = match &program[ty] {
            Type::Record(record) => record.site?,
            _ => *program.enum_sites.get(&ty)?,
        };
        let chosen = |argument: &GenericArgument| match argument {
            GenericArgument::ConstParameter => self.const_argument.to_string(),
            GenericArgument::Other(ty)
                if program.caller_types.get(ty) == Some(&CallerType::Parameter) =>
            {
                STAND_IN.to_string()
            }
            GenericArgument::Other(_) => "_".to_owned(),
        };
        let arguments: Vec<String> = program.open_instances.get(&ty)?.iter().map(chosen).collect();
        Some(format!(": {}<{}>", path(program[site].function), arguments.join(", ")))
    }

    fn statement(&self, program: &Program, index: usize) -> Option<String> {
        let action = &self.actions[index];
        let is_used = self.is_used(index);
        let text = match &action.operation {
            Operation::Make(ty, value) => literal(program, value, *ty)?,
            Operation::Build(ty, variant, parts) => constructed(
                program,
                *ty,
                *variant,
                &arguments(program, parts, &parts_of(program, *ty, *variant))?,
            )?,
            Operation::Set(earlier, field, value) => {
                let Type::Record(record) = &program[self.type_of(program, *earlier)] else {
                    return None;
                };
                return Some(format!(
                    "value_{earlier}.{} = {};",
                    escaped(record.fields[*field].name),
                    literal(program, value, record.fields[*field].ty)?
                ));
            }
            Operation::Call(function, given, written) => {
                let all = arguments(program, given, &program[*function].locals[1..])?;
                let callee = program.instance_paths.get(function).cloned();
                let callee = callee.unwrap_or_else(|| path(program[*function].name));
                let call = format!("{callee}({})", all.join(", "));
                let call = if program[*function].is_unsafe {
                    format!("(unsafe {{ {call} }})")
                } else {
                    call
                };
                match written {
                    Some(value) => format!(
                        "*{call} = {}",
                        literal(program, value, referent(program, program[*function].locals[0]))?
                    ),
                    None if is_used && made_by(program, *function).1.is_some() => {
                        call + ".into_iter().next().unwrap()"
                    }
                    // The machine has not dropped it either.
                    None if !is_used
                        && index + 1 < self.actions.len()
                        && has_destructor(program, program[*function].locals[0]) =>
                    {
                        format!("core::mem::forget({call})")
                    }
                    None => call,
                }
            }
        };
        let is_unit = matches!(
            action.operation,
            Operation::Call(function, _, ref written)
                if written.is_some() || matches!(
                    &program[program[function].locals[0]],
                    Type::Record(record) if record.fields.is_empty()
                )
        );
        let ty = self.annotation(program, index).unwrap_or_default();
        Some(match (is_used, action.times, if is_unit { "" } else { "let _ = " }) {
            (true, 1, _) => format!("let mut value_{index}{ty} = {text};"),
            (true, times, _) => {
                format!(
                    "for _ in 1..{times} {{\n        let _ = {text};\n    }}\n    let mut \
                     value_{index} = {text};"
                )
            }
            (false, 1, start) => format!("{start}{text};"),
            (false, times, start) => {
                format!("for _ in 0..{times} {{\n        {start}{text};\n    }}")
            }
        })
    }

    /// A `#[test]` that fails. `None` if one of its values cannot be written.
    pub fn test(&self, program: &Program, name: &str) -> Option<String> {
        let mut scopes: BTreeSet<String> = BTreeSet::new();
        for function in self.functions().map(|function| program[function].name) {
            // A method may be a trait's, which must then be in scope.
            let (owner, method) = function.rsplit_once("::")?;
            let module = owner
                .rsplit_once("::")
                .filter(|&(_, last)| {
                    last.starts_with(char::is_uppercase) || self.has_type_named(program, owner)
                })
                .map(|(module, _)| module);
            scopes.extend(module.filter(|module| module.contains("::")).map(path));
            scopes.extend(
                module
                    .filter(|_| {
                        OPERATORS
                            .split(' ')
                            .any(|operator| Some(operator) == method.split('_').next())
                    })
                    .map(|_| "core::ops".to_owned()),
            );
        }
        let uses = scopes.into_iter().map(|scope| Some(format!("use {scope}::*;")));
        let lines: Vec<String> = uses
            .chain((0..self.actions.len()).map(|action| self.statement(program, action)))
            .collect::<Option<_>>()?;
        Some(format!("#[test]\nfn {name}() {{\n    {}\n}}\n", lines.join("\n    ")))
    }

    fn has_type_named(&self, program: &Program, name: &str) -> bool {
        program.types.iter().any(|ty| {
            matches!(
                ty,
                Type::Record(Record { site: Some(site), .. }) if program[*site].function == name
            )
        })
    }

    pub fn functions(&self) -> impl DoubleEndedIterator<Item = FunctionId> {
        self.actions.iter().filter_map(|action| {
            if let Operation::Call(function, ..) = action.operation { Some(function) } else { None }
        })
    }

    /// `None` unless it sets a value up and then calls only one function, with arguments that a
    /// table can hold.
    pub fn vector(&self, program: &Program) -> Option<Rows> {
        let step = self.functions().next_back()?;
        let mut of_start = Vec::new();
        let mut rows: Vec<(u64, Cells)> = Vec::new();
        for (index, action) in self.actions.iter().enumerate() {
            let (Operation::Call(function, arguments, None), mut row) =
                (&action.operation, Vec::new())
            else {
                return None;
            };
            for ((argument, &ty), name) in arguments
                .iter()
                .zip(&program[*function].locals[1..])
                .zip(program[*function].parameter_names)
            {
                if let Argument::Made(value) = argument {
                    cells(program, name, value, ty, &mut row)?;
                }
            }
            match *function == step {
                true => rows.push((action.times, row)),
                false
                    if rows.is_empty()
                        && action.times == 1
                        && (index < self.fixed || self.is_used(index)) =>
                {
                    let owner = program[*function].name.rsplit("::").next()?;
                    of_start.extend(
                        row.into_iter().map(|(name, cell)| (format!("{owner}.{name}"), cell)),
                    )
                }
                false => return None,
            }
        }
        let part = |row: &[(String, String)], is_name: bool| {
            of_start
                .iter()
                .chain(row)
                .map(|(name, cell)| if is_name { name.clone() } else { cell.clone() })
                .collect::<Vec<String>>()
        };
        let columns = part(&rows.first()?.1, true);
        rows.iter().all(|(_, row)| part(row, true) == columns).then(|| {
            (columns, rows.iter().map(|(times, row)| (*times, part(row, false))).collect())
        })
    }
}
