//! The places in which a step can leave an output.

use super::interface::{Action, Argument, Interface, STATE, as_rust, type_name, within_crate};
use gca_charts::Value;
use gca_ir::*;
use std::rc::Rc;

const MOST_PLACES: usize = 100_000;
const DEEPEST: usize = 16;
/// For a discriminant that gca cannot work out, or of over 64 bits. No whole number of a model
/// equals it.
const NO_NUMBER: i128 = 1 << 64;

#[derive(Clone, Copy, PartialEq)]
pub enum Root {
    Result,
    Argument(usize),
    Static(GlobalId),
}

/// One number or enum.
#[derive(Clone)]
pub struct Place {
    /// Such as `result.lamps[2]`.
    pub name: String,
    pub root: Root,
    /// Whether it is the component's state, most of which is no output.
    pub is_state: bool,
    /// Whether no caller can read it.
    pub is_private: bool,
    /// As Rust, with `@` for the root.
    path: String,
    /// The same, by the indices of fields and elements. `None` follows a reference.
    pub way: Vec<Option<usize>>,
    pub ty: TypeId,
    /// As a model would have it.
    pub model_type: gca_charts::Type,
}

impl Place {
    /// As Rust. `local` names a static.
    pub fn reference(&self, local: &str) -> String {
        let place = self.path.replace(
            '@',
            &match self.root {
                Root::Result => "__gca_result".to_owned(),
                Root::Argument(index) => format!("(*__gca_{index})"),
                Root::Static(_) => local.to_owned(),
            },
        );
        // A number is copied, as it may lie in a packed struct.
        match (&self.model_type, self.root) {
            (gca_charts::Type::Enum(_), Root::Static(_)) => format!("&*&raw const {place}"),
            (gca_charts::Type::Enum(_), _) => format!("&{place}"),
            _ => format!("&{{ {place} }}"),
        }
    }
}

/// From the number that a driver shows, which has its sign extended.
pub fn value_of(ty: &gca_charts::Type, number: u128) -> Value {
    match ty {
        &gca_charts::Type::Int(int) => Value::Int(number as i128, int),
        gca_charts::Type::Single => Value::Single(f32::from_bits(number as u32)),
        gca_charts::Type::Double => Value::Double(f64::from_bits(number as u64)),
        gca_charts::Type::Enum(enumeration) => Value::Enum(enumeration.clone(), number as usize),
        _ => Value::Bool(number != 0),
    }
}

/// Without the fields of its variants.
pub fn enum_type(name: &str, variants: &[Variant]) -> gca_charts::Type {
    let number = |integer: Integer| {
        u64::try_from(integer.magnitude)
            .ok()
            .map(|_| gca_project::integers::wide(integer).as_i128())
    };
    let member = |variant: &Variant| {
        (variant.name.to_owned(), variant.discriminant.and_then(number).unwrap_or(NO_NUMBER))
    };
    let members: Vec<(String, i128)> = variants.iter().map(member).collect();
    gca_charts::Type::Enum(Rc::new(gca_charts::Enum { name: name.to_owned(), members, default: 0 }))
}

pub fn model_type(program: &Program, ty: TypeId) -> Option<gca_charts::Type> {
    Some(match &program[ty] {
        Type::Int(IntType::BOOL) => gca_charts::Type::Bool,
        &Type::Int(int) if int != IntType::CHAR && int.bits <= 64 => {
            gca_charts::Type::Int(gca_charts::IntType {
                bits: int.bits.into(),
                is_signed: int.signed,
            })
        }
        Type::Float(FloatType::F32) => gca_charts::Type::Single,
        Type::Float(_) => gca_charts::Type::Double,
        Type::Enum(variants)
            if !variants.is_empty()
                && variants.iter().all(|variant| program[variant.fields].parts().is_empty()) =>
        {
            enum_type(type_name(program, ty)?, variants)
        }
        _ => return None,
    })
}

struct Finder<'a> {
    program: &'a Program,
    found: Vec<Place>,
    /// What a driver cannot show.
    hidden: Vec<Place>,
}

impl Finder<'_> {
    /// What a vector assigns is an input, and is left out.
    fn walk(&mut self, place: Place, assigned: &[&str], depth: usize) {
        let part = |name: String, path: String, index: Option<usize>, ty: TypeId| Place {
            way: [&place.way[..], &[index]].concat(),
            name: place.name.clone() + &name,
            path,
            ty,
            ..place.clone()
        };
        let parts = match &self.program[place.ty] {
            _ if depth > DEEPEST
                || self.found.len() > MOST_PLACES
                || assigned.contains(&&place.path[1..]) =>
            {
                return;
            }
            _ if let Some(model_type) = model_type(self.program, place.ty) => {
                return self.found.push(Place { model_type, ..place });
            }
            &Type::Reference { pointee, .. } => {
                vec![part(String::new(), format!("(*{})", place.path), None, pointee)]
            }
            Type::Record(record) if !record.is_wrapper => {
                let name = |field: &Field| {
                    if record.fields.len() == 1 && field.name == "0" {
                        String::new()
                    } else {
                        format!(".{}", field.name)
                    }
                };
                record
                    .fields
                    .iter()
                    .enumerate()
                    .map(|(index, field)| Place {
                        is_private: place.is_private || field.hidden,
                        ..part(
                            name(field),
                            format!("{}.{}", place.path, as_rust(field.name)),
                            Some(index),
                            field.ty,
                        )
                    })
                    .collect()
            }
            &Type::Array { element, length: Length::Known(length) } => (0..length
                .min(MOST_PLACES as u64))
                .map(|index| {
                    part(
                        format!("[{index}]"),
                        format!("{}[{index}]", place.path),
                        Some(index as usize),
                        element,
                    )
                })
                .collect(),
            _ => return self.hidden.push(place),
        };
        parts.into_iter().for_each(|place| self.walk(place, assigned, depth + 1));
    }

    fn start(
        &mut self,
        name: &str,
        root: Root,
        is_state: bool,
        ty: TypeId,
        assigned: &[super::interface::Assignment],
    ) {
        let place = Place {
            name: name.to_owned(),
            root,
            is_state,
            is_private: matches!(
                root,
                Root::Static(id) if self.program[id].getter.is_none() && !self.program[id].exposed
            ),
            path: "@".to_owned(),
            way: Vec::new(),
            ty,
            model_type: gca_charts::Type::Bool,
        };
        self.walk(
            place,
            &assigned.iter().map(|assignment| assignment.fields.as_str()).collect::<Vec<&str>>(),
            0,
        );
    }
}

/// In the order in which a driver can show them. Also gives those that it cannot show.
pub fn places(program: &Program, interface: &Interface) -> (Vec<Place>, Vec<Place>) {
    let mut finder = Finder { program, found: Vec::new(), hidden: Vec::new() };
    let Some(&Action::Call(step, ref arguments, _)) = interface.step.last() else {
        return Default::default();
    };
    finder.start("result", Root::Result, false, program[step].locals[0], &[]);
    for (index, argument) in arguments.iter().enumerate() {
        if let Argument::Kept { slot, ty, assignments, .. } = argument {
            finder.start(
                program[step].parameter_names.get(index).copied().unwrap_or("self"),
                Root::Argument(index),
                *slot == STATE,
                *ty,
                assignments,
            );
        }
    }
    for global in References::of(program)
        .globals_behind(step)
        .into_iter()
        .filter(|&id| program[id].mutable && program[id].initializer.is_some())
    {
        let assigned = interface.step.iter().find_map(|action| {
            if let Action::Set(target, all) = action {
                (*target == global).then_some(&all[..])
            } else {
                None
            }
        });
        if let Some(site) = program[global].site {
            finder.start(
                within_crate(program[site].function),
                Root::Static(global),
                true,
                program[global].ty,
                assigned.unwrap_or_default(),
            );
        }
    }
    (finder.found, finder.hidden)
}
