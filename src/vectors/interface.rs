//! The calls that run a component, and the values that a vector supplies to each.

use crate::config::{Harness, Schedule, Start};
use crate::spelling::suggestion;
use gca_frontend::InputError;
use gca_ir::*;

/// The configured ranges of a value, each with the way that is left to its number.
pub type Ranges = Vec<(Vec<Access>, RangeId)>;

/// A value with its name, such as `step.bus.wheels[2]`.
#[derive(Clone)]
pub struct Value {
    pub name: String,
    pub ty: TypeId,
    pub ranges: Ranges,
}

/// A part of something that outlives the step, and that is set before it.
pub struct Assignment {
    /// As Rust, such as `.r#bus.r#speed`.
    pub fields: String,
    pub value: Value,
}

pub enum Argument {
    /// The state, made by `Default` or from zeros if no `init` returns it.
    State(Made, Vec<Assignment>),
    /// What a `&mut` refers to. It starts as zeros, and is kept from step to step.
    Kept(Value, Vec<Assignment>),
    Read(Value),
}

#[derive(Clone)]
pub enum Made {
    Already,
    ByDefault,
    OfZeros(Value),
}

pub enum Action {
    /// With what turns its result into an `Option` of the state, if it returns that.
    Call(FunctionId, Vec<Argument>, Option<&'static str>),
    Set(GlobalId, Vec<Assignment>),
}

impl Action {
    /// All that it reads from a script.
    pub fn values(&self) -> impl Iterator<Item = &Value> {
        let (arguments, set): (&[Argument], &[Assignment]) = match self {
            Action::Call(_, arguments, _) => (arguments, &[]),
            Action::Set(_, assignments) => (&[], assignments),
        };
        let parts = arguments.iter().map(|argument| match argument {
            Argument::Read(value) => (Some(value), &[][..]),
            Argument::State(Made::OfZeros(value), assignments) | Argument::Kept(value, assignments) => {
                (Some(value), &assignments[..])
            }
            Argument::State(_, assignments) => (None, &assignments[..]),
        });
        parts
            .chain([(None, set)])
            .flat_map(|(value, assignments)| value.into_iter().chain(assignments.iter().map(|own| &own.value)))
    }
}

pub struct Interface {
    pub start: Vec<Action>,
    pub step: Vec<Action>,
}

pub fn last_segment(path: &str) -> &str {
    path.rsplit("::").next().unwrap_or(path)
}

pub fn as_rust(field: &str) -> String {
    if field.starts_with(|c: char| c.is_ascii_digit()) {
        field.to_owned()
    } else {
        format!("r#{}", field.trim_start_matches("r#"))
    }
}

fn ranges_of(program: &Program, holder: Holder) -> impl Iterator<Item = (Vec<Access>, RangeId)> {
    program
        .environment
        .ranges(holder)
        .filter(|(_, range)| range.duty == Duty::Input)
        .map(|(id, range)| (range.path.clone(), id))
}

impl Value {
    fn new(program: &Program, name: String, ty: TypeId, ranges: impl Iterator<Item = (Vec<Access>, RangeId)>) -> Self {
        Value { name, ty, ranges: ranges.chain(ranges_of(program, Holder::Type(ty))).collect() }
    }

    pub fn part(&self, program: &Program, suffix: &str, access: Access, ty: TypeId) -> Value {
        let leads_there = |first: &Access| match (*first, access) {
            (Access::Elements(first, last), Access::Elements(index, _)) => (first..=last).contains(&index),
            (first, _) => first == access,
        };
        let ranges = self.ranges.iter().filter_map(|(path, id)| {
            path.split_first().filter(|(first, _)| leads_there(first)).map(|(_, rest)| (rest.to_vec(), *id))
        });
        Value::new(program, format!("{}{suffix}", self.name), ty, ranges)
    }

    /// The one field of a tuple struct, of a `Box` or of a `Vec` goes by the name of the whole.
    pub fn field(&self, program: &Program, record: &Record, index: usize) -> Value {
        let Field { name, ty, .. } = record.fields[index];
        let suffix = if record.is_wrapper || record.fields.len() == 1 && name == "0" {
            String::new()
        } else {
            format!(".{name}")
        };
        self.part(program, &suffix, Access::Field(index as u32), ty)
    }
}

struct Builder<'a> {
    program: &'a Program,
    /// What `inputs` lists, and whether each has been found.
    listed: Vec<(&'a str, bool)>,
    /// The names that it could list.
    candidates: Vec<String>,
}

impl Builder<'_> {
    /// What the step can write is an input only if the configuration says so. Otherwise a column of expected outputs
    /// would change the state.
    fn assignments(&mut self, value: Value, fields: &str) -> Vec<Assignment> {
        let (program, mut is_listed) = (self.program, false);
        for (_, is_found) in self.listed.iter_mut().filter(|(name, _)| *name == value.name) {
            (*is_found, is_listed) = (true, true);
        }
        self.candidates.push(value.name.clone());
        match &program[value.ty] {
            Type::Record(record) if !is_listed && !record.is_wrapper => {
                let part = |index: usize| {
                    self.assignments(
                        value.field(program, record, index),
                        &format!("{fields}.{}", as_rust(record.fields[index].name)),
                    )
                };
                (0..record.fields.len()).flat_map(part).collect()
            }
            _ if is_listed || value.ranges.iter().any(|(_, id)| !program.environment.ranges[id.index()].is_private) => {
                vec![Assignment { fields: fields.to_owned(), value }]
            }
            _ => Vec::new(),
        }
    }

    fn call(
        &mut self,
        schedule: &Schedule,
        id: FunctionId,
        made: &mut Made,
        returns_state: Option<&'static str>,
    ) -> Action {
        let (program, function) = (self.program, &self.program[id]);
        let argument = |index: usize| {
            let name = function
                .parameter_names
                .get(index - 1)
                .filter(|name| !name.is_empty())
                .map_or_else(|| (index - 1).to_string(), |name| (*name).to_owned());
            let (ty, ranges) = (function.locals[index], ranges_of(program, Holder::Function(id, Local::new(index))));
            let value = Value::new(program, format!("{}.{name}", last_segment(function.name)), ty, ranges);
            match program[ty] {
                Type::Reference { pointee, .. } if Some(pointee) == schedule.state && returns_state.is_none() => {
                    let state = Value {
                        name: state_name(program, pointee).to_owned(),
                        ..value.part(program, "", Access::Deref, pointee)
                    };
                    let assignments = if id == schedule.step { self.assignments(state, "") } else { Vec::new() };
                    Argument::State(std::mem::replace(made, Made::Already), assignments)
                }
                Type::Reference { mutable: true, pointee } => {
                    let value = value.part(program, "", Access::Deref, pointee);
                    Argument::Kept(value.clone(), self.assignments(value, ""))
                }
                _ => Argument::Read(value),
            }
        };
        Action::Call(id, (1..=function.parameters).map(argument).collect(), returns_state)
    }
}

fn state_name(program: &Program, state: TypeId) -> &'static str {
    let site =
        if let Type::Record(record) = &program[state] { record.site } else { program.enum_sites.get(&state).copied() };
    site.map_or("self", |site| last_segment(program[site].function))
}

/// How the state comes about if no `init` returns it.
fn first_state(program: &Program, schedule: &Schedule) -> Result<Made, String> {
    let Some(state) = schedule.state.filter(|_| matches!(schedule.start, Start::Existing)) else {
        return Ok(Made::Already);
    };
    let is_default = |function: &Function| {
        last_segment(function.name) == "default" && function.parameters == 0 && function.locals[0] == state
    };
    let is_hidden = matches!(&program[state], Type::Record(record) if record.fields.iter().any(|field| field.hidden));
    match program.functions.iter().any(is_default) {
        true => Ok(Made::ByDefault),
        false if is_hidden && schedule.inits.is_empty() => Err(format!(
            "to run vectors, gca must make a `{}`; name the function that does so as `init`",
            state_name(program, state)
        )),
        false => {
            Ok(Made::OfZeros(Value { name: state_name(program, state).to_owned(), ty: state, ranges: Vec::new() }))
        }
    }
}

impl Interface {
    pub fn of(program: &Program, harness: &Harness) -> Result<Self, InputError> {
        let (schedule, listed) =
            (&harness.schedule, harness.inputs.iter().map(|(name, _)| (last_segment(name.trim()), false)).collect());
        let mut builder = Builder { program, listed, candidates: Vec::new() };
        let mut made = first_state(program, schedule).map_err(|message| harness.place.error(message))?;
        let returns_state = |position: usize| match (&schedule.start, &program[program[schedule.inits[0]].locals[0]]) {
            _ if position > 0 => None,
            (Start::Existing, _) => None,
            (&Start::Wrapped(index), Type::Enum(variants)) => {
                Some(if variants[index as usize].name == "Ok" { "Result::ok" } else { "" })
            }
            _ => Some("Some"),
        };
        let start = schedule
            .inits
            .iter()
            .enumerate()
            .map(|(position, &id)| builder.call(schedule, id, &mut made, returns_state(position)))
            .collect();
        let (mut step, used): (Vec<Action>, _) = (Vec::new(), References::of(program).globals_behind(schedule.step));
        for id in used.into_iter().filter(|&id| program[id].mutable && program[id].initializer.is_some()) {
            let Some(site) = program[id].site else { continue };
            let value = Value::new(
                program,
                last_segment(program[site].function).to_owned(),
                program[id].ty,
                ranges_of(program, Holder::Global(id)),
            );
            step.extend(
                Some(builder.assignments(value, "")).filter(|all| !all.is_empty()).map(|all| Action::Set(id, all)),
            );
        }
        step.push(builder.call(schedule, schedule.step, &mut made, None));
        match builder.listed.iter().zip(&harness.inputs).find(|((_, is_found), _)| !is_found) {
            Some(((name, _), (_, place))) => Err(place.error(format!(
                "`{name}` is no field of the state, `static mut` or `&mut` parameter that the step uses{}",
                suggestion(name, builder.candidates.iter().map(String::as_str))
            ))),
            None => Ok(Interface { start, step }),
        }
    }

    pub fn actions(&self) -> impl Iterator<Item = &Action> {
        self.start.iter().chain(&self.step)
    }
}
