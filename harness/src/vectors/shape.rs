//! The signals that a component's inputs consist of.

use super::interface::{Action, Argument, Assignment, Interface, Made, Value};
use super::names::Names;
use gca_base::Error;
use gca_ir::*;
use gca_project::signal_path::SignalPath;

/// A spreadsheet has 16,384 columns.
const MOST_SIGNALS: usize = 100_000;
const DEEPEST: usize = 64;

/// One cell of each row.
pub struct Signal {
    pub value: Value,
    /// Whether every vector must have it. The fields of a variant are needed only where it is
    /// chosen.
    pub is_required: bool,
}

/// How a value is written into a script.
pub enum Shape {
    /// A number, by its signal.
    Number(usize),
    Group(Vec<Shape>),
    /// A slice, with its value. It ends before the first element that is left blank.
    List(Value, Vec<Shape>),
    /// An enum, by the signal of its variant.
    Choice(usize, Vec<Shape>),
    /// An `Option` of a number or of a variant, in one cell.
    Optional(usize, Box<Shape>),
    /// Numbers that only the first call reads.
    Once(Vec<u128>),
    /// That of the function which reads what follows.
    Index(usize),
}

pub struct Inputs<'a> {
    pub program: &'a Program,
    pub signals: Vec<Signal>,
    pub start: Shape,
    pub step: Shape,
    pub names: Names,
    columns: Vec<String>,
    is_in_variant: bool,
    /// The signals that lie in a slice.
    in_slices: Vec<usize>,
}

impl<'a> Inputs<'a> {
    /// `columns` decide how long each slice can be.
    pub fn new(
        program: &'a Program,
        interface: &Interface,
        columns: &[&str],
    ) -> Result<Self, Error> {
        let columns = columns.iter().map(|name| SignalPath::parse(name).key()).collect();
        let empty = || Shape::Group(Vec::new());
        let mut inputs = Inputs {
            program,
            signals: Vec::new(),
            start: empty(),
            step: empty(),
            names: Names::default(),
            columns,
            is_in_variant: false,
            in_slices: Vec::new(),
        };
        let mut calls = Vec::new();
        for (index, action) in interface.actions().enumerate() {
            calls.push(Shape::Group(vec![Shape::Index(index), inputs.action(action)?]));
        }
        inputs.step = Shape::Group(calls.split_off(interface.start.len()));
        inputs.start = Shape::Group(calls);
        inputs.names = Names::new(
            inputs
                .signals
                .iter()
                .map(|signal| (signal.value.name.clone(), signal.is_required))
                .collect(),
        );
        inputs.names.state.clone_from(&interface.state);
        inputs.in_slices.iter().for_each(|&signal| inputs.names.add_element(signal));
        Ok(inputs)
    }

    /// In the order in which `driver` has the copy read them: what is made, what is assigned, then
    /// the arguments.
    fn action(&mut self, action: &Action) -> Result<Shape, Error> {
        let arguments = match action {
            Action::Call(_, arguments, _) => arguments,
            Action::Set(_, assignments) => return self.assigned(assignments),
            Action::Show(_) => return self.assigned(&[]),
        };
        let mut made: Vec<Shape> = Vec::new();
        let mut assigned: Vec<Shape> = Vec::new();
        let mut read: Vec<Shape> = Vec::new();
        for argument in arguments {
            match argument {
                Argument::Read(value) => read.push(self.shape(value, 0)?),
                Argument::Kept { made: how, assignments, .. } => {
                    let mut zeros: Vec<u128> = Vec::new();
                    if let Made::OfZeros(value) = how {
                        self.zeros(value, 0, &mut zeros)?;
                    }
                    made.push(Shape::Once(zeros));
                    assigned.push(self.assigned(assignments)?);
                }
            }
        }
        Ok(Shape::Group([made, assigned, read].map(Shape::Group).into()))
    }

    fn assigned(&mut self, assignments: &[Assignment]) -> Result<Shape, Error> {
        assignments
            .iter()
            .map(|assignment| self.shape(&assignment.value, 0))
            .collect::<Result<_, _>>()
            .map(Shape::Group)
    }

    fn signal(&mut self, value: &Value) -> Result<usize, Error> {
        self.signals.push(Signal { value: value.clone(), is_required: !self.is_in_variant });
        Some(self.signals.len() - 1).filter(|&index| index < MOST_SIGNALS).ok_or_else(|| {
            Error::input(format!("the inputs have more than {MOST_SIGNALS} signals"))
        })
    }

    /// One more than the last element that a column names.
    fn columns_under(&self, name: &str) -> usize {
        let element = |ending: &str, column: &str| {
            column.strip_prefix(ending)?.strip_prefix('_')?.split('_').next()?.parse::<usize>().ok()
        };
        SignalPath::parse(name)
            .ending_keys()
            .into_iter()
            .flat_map(|ending| {
                self.columns.iter().filter_map(move |column| element(&ending, column))
            })
            .max()
            .unwrap_or(1)
    }

    fn optionally<T>(&mut self, make: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.is_in_variant, true);
        let made = make(self);
        self.is_in_variant = outer;
        made
    }

    fn shape(&mut self, value: &Value, depth: usize) -> Result<Shape, Error> {
        let program = self.program;
        let element = |inputs: &mut Self, ty: TypeId, index: u64| {
            inputs.shape(
                &value.part(program, &format!("[{index}]"), Access::Elements(index, index), ty),
                depth + 1,
            )
        };
        match &program[value.ty] {
            _ if depth > DEEPEST => Err(Error::input(unsupported(value))),
            Type::Int(_) | Type::Float(_) => self.signal(value).map(Shape::Number),
            &Type::Reference { pointee, .. } => {
                self.shape(&value.part(program, "", Access::Deref, pointee), depth + 1)
            }
            Type::Record(record) if is_plain(program, value.ty, record) => (0..record.fields.len())
                .map(|index| self.shape(&value.field(program, record, index), depth + 1))
                .collect::<Result<_, _>>()
                .map(Shape::Group),
            &Type::Array { element: ty, length: Length::Known(length) } => (0..length)
                .map(|index| element(self, ty, index))
                .collect::<Result<_, _>>()
                .map(Shape::Group),
            &Type::Array { element: ty, length: Length::Dynamic } => {
                let first = self.signals.len();
                let elements = (0..self.columns_under(&value.name).max(1) as u64)
                    .map(|index| element(self, ty, index));
                let elements = elements.collect::<Result<_, _>>()?;
                self.in_slices.extend(first..self.signals.len());
                Ok(Shape::List(value.clone(), elements))
            }
            Type::Enum(variants) if !variants.is_empty() => {
                let payload = |index: usize, suffix: &str| {
                    value.part(
                        program,
                        suffix,
                        Access::Variant(index as u32),
                        variants[index].fields,
                    )
                };
                let is_option =
                    program.standard_enums.get(&value.ty) == Some(&StandardEnum::Option);
                let content = is_option.then(|| program[variants[1].fields].parts()[0]);
                if content.is_some_and(|ty| is_one_cell(program, ty)) {
                    return Ok(Shape::Optional(
                        self.signals.len(),
                        Box::new(self.shape(&payload(1, ""), depth + 1)?),
                    ));
                }
                // The parts of what an `Option` holds have names of their own, so `Some` need not
                // be said.
                let has_parts = content.is_some_and(|ty| matches!(
                    &program[ty],
                    Type::Array { .. }
                ) || matches!(
                    &program[ty],
                    Type::Record(record)
                        if !record.is_wrapper && record.fields.iter().any(|field| field.name != "0")
                ));
                let suffix = |index: usize| {
                    if has_parts { String::new() } else { format!(".{}", variants[index].name) }
                };
                let signal = self.signal(value)?;
                let cases = self.optionally(|inputs| {
                    (0..variants.len())
                        .map(|index| inputs.shape(&payload(index, &suffix(index)), depth + 1))
                        .collect::<Result<_, _>>()
                });
                Ok(Shape::Choice(signal, cases?))
            }
            _ => Err(Error::input(unsupported(value))),
        }
    }

    /// A slice is as long as its range allows, or as the columns that name its elements.
    fn zeros(&self, value: &Value, depth: usize, zeros: &mut Vec<u128>) -> Result<(), Error> {
        let program = self.program;
        let (length, parts) = match &program[value.ty] {
            _ if depth > DEEPEST || zeros.len() > 100 * MOST_SIGNALS => {
                return Err(Error::input(unsupported(value)));
            }
            Type::Int(_) | Type::Float(_) => {
                zeros.push(0);
                (0, Vec::new())
            }
            &Type::Reference { pointee, .. } => {
                (1, vec![value.part(program, "", Access::Deref, pointee)])
            }
            Type::Record(record) if is_plain(program, value.ty, record) => (
                1,
                (0..record.fields.len()).map(|index| value.field(program, record, index)).collect(),
            ),
            &Type::Array { element, length: length @ (Length::Known(_) | Length::Dynamic) } => {
                let ranges = value
                    .ranges
                    .iter()
                    .filter(|(path, _)| path[..] == [Access::Length])
                    .map(|(_, id)| program.environment.ranges[id.index()].bounds);
                let least = ranges
                    .filter_map(|bounds| {
                        if let Bounds::Int(least, _) = bounds {
                            Some(least.magnitude as u64)
                        } else {
                            None
                        }
                    })
                    .max();
                let count = if let Length::Known(count) = length {
                    count
                } else {
                    least.unwrap_or(0).max(self.columns_under(&value.name) as u64)
                };
                zeros.extend((length == Length::Dynamic).then_some(u128::from(count)));
                (count, vec![value.part(program, "[0]", Access::Elements(0, 0), element)])
            }
            Type::Enum(variants) if let Some(first) = variants.first() => {
                zeros.push(0);
                (1, vec![value.part(program, "", Access::Variant(0), first.fields)])
            }
            _ => return Err(Error::input(unsupported(value))),
        };
        (0..length)
            .try_for_each(|_| parts.iter().try_for_each(|part| self.zeros(part, depth + 1, zeros)))
    }
}

/// Whether a driver can make it from its fields.
fn is_plain(program: &Program, ty: TypeId, record: &Record) -> bool {
    program.standard_types.get(&ty).is_none_or(|name| ["Vec", "Box"].contains(name))
        && !matches!(record.role, Role::Cell | Role::Recursive)
}

fn is_one_cell(program: &Program, ty: TypeId) -> bool {
    match &program[ty] {
        Type::Enum(variants) => {
            program.enum_sites.contains_key(&ty)
                && variants.iter().all(|variant| program[variant.fields].parts().is_empty())
        }
        Type::Record(record) => {
            matches!(&record.fields[..], [Field { name: "0", ty, .. }] if is_one_cell(program, *ty))
        }
        other => matches!(other, Type::Int(_) | Type::Float(_)),
    }
}

fn unsupported(value: &Value) -> String {
    format!(
        "a vector cannot supply `{}`: it takes numbers, enums, and structs, tuples, \
         arrays and slices of those; name a step that takes such values",
        value.name
    )
}
