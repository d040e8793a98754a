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
    /// The same, by their indices.
    pub way: Vec<u32>,
    pub value: Value,
}

pub enum Argument {
    /// The state, or what another `&mut` refers to. It is kept from step to step.
    Kept {
        is_state: bool,
        made: Made,
        assignments: Vec<Assignment>,
    },
    Read(Value),
}

/// How a kept value comes about.
pub enum Made {
    Already,
    ByDefault,
    OfZeros(Value),
}

pub enum Action {
    /// With what turns its result into an `Option` of the state, if it returns that.
    Call(FunctionId, Vec<Argument>, Option<&'static str>),
    Set(GlobalId, Vec<Assignment>),
    /// The outputs that a static holds.
    Show(GlobalId),
}

impl Action {
    /// All that it reads from a script.
    pub fn values(&self) -> impl Iterator<Item = &Value> {
        let (arguments, set): (&[Argument], &[Assignment]) = match self {
            Action::Call(_, arguments, _) => (arguments, &[]),
            Action::Set(_, assignments) => (&[], assignments),
            Action::Show(_) => (&[], &[]),
        };
        let parts = arguments.iter().map(|argument| match argument {
            Argument::Read(value) => (Some(value), &[][..]),
            Argument::Kept { made: Made::OfZeros(value), assignments, .. } => (Some(value), &assignments[..]),
            Argument::Kept { assignments, .. } => (None, &assignments[..]),
        });
        parts
            .chain([(None, set)])
            .flat_map(|(value, assignments)| value.into_iter().chain(assignments.iter().map(|own| &own.value)))
    }
}

pub struct Interface {
    pub start: Vec<Action>,
    pub step: Vec<Action>,
    /// In the order in which the driver shows them.
    pub outputs: Vec<super::outputs::Place>,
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
    schedule: &'a Schedule,
    is_state_made: bool,
    /// What `inputs` lists, and whether each has been found.
    listed: Vec<(&'a str, bool)>,
    /// The names that it could list.
    candidates: Vec<String>,
}

pub fn type_name(program: &Program, ty: TypeId) -> Option<&'static str> {
    let site = if let Type::Record(record) = &program[ty] { record.site } else { program.enum_sites.get(&ty).copied() };
    site.map(|site| last_segment(program[site].function))
}

impl Builder<'_> {
    /// What the step can write is an input only if the configuration says so. Otherwise a column of expected outputs
    /// would change the state. The configuration may name the value by any of `names`, or by its type.
    fn assignments(&mut self, value: Value, mut names: Vec<String>, fields: &str, way: &[u32]) -> Vec<Assignment> {
        let (program, mut is_listed) = (self.program, false);
        names.extend(type_name(program, value.ty).map(str::to_owned));
        for (_, is_found) in self.listed.iter_mut().filter(|(listed, _)| names.iter().any(|name| name == listed)) {
            (*is_found, is_listed) = (true, true);
        }
        self.candidates.extend(names.clone());
        let has_range = value.ranges.iter().any(|(_, id)| !program.environment.ranges[id.index()].is_private);
        match &program[value.ty] {
            Type::Record(record) if !is_listed && !record.is_wrapper => {
                let part = |(index, field): (usize, &Field)| {
                    let names = names.iter().map(|name| format!("{name}.{}", field.name)).collect();
                    self.assignments(
                        value.field(program, record, index),
                        names,
                        &format!("{fields}.{}", as_rust(field.name)),
                        &[way, &[index as u32]].concat(),
                    )
                };
                record.fields.iter().enumerate().flat_map(part).collect()
            }
            _ if is_listed || has_range => vec![Assignment { fields: fields.to_owned(), way: way.to_vec(), value }],
            _ => Vec::new(),
        }
    }

    fn made(&self, value: &Value) -> Result<Made, String> {
        let program = self.program;
        let is_guarded = matches!(&program[value.ty], Type::Record(record) if record.site.is_some() && record.fields.iter().any(|field| field.hidden));
        match type_name(program, value.ty) {
            _ if program.defaults.contains_key(&value.ty) => Ok(Made::ByDefault),
            Some(name) if is_guarded && self.schedule.inits.is_empty() => {
                Err(format!("to run vectors, gca must make a `{name}`; name the function that does so as `init`"))
            }
            _ => Ok(Made::OfZeros(value.clone())),
        }
    }

    fn argument(&mut self, id: FunctionId, index: usize) -> Result<Argument, String> {
        let (program, function) = (self.program, &self.program[id]);
        let name = function
            .parameter_names
            .get(index - 1)
            .filter(|name| !name.is_empty())
            .map_or_else(|| (index - 1).to_string(), |name| (*name).to_owned());
        let (ty, ranges) = (function.locals[index], ranges_of(program, Holder::Function(id, Local::new(index))));
        let value = Value::new(program, format!("{}.{name}", last_segment(function.name)), ty, ranges);
        let Type::Reference { mutable, pointee } = program[ty] else { return Ok(Argument::Read(value)) };
        let is_state = Some(pointee) == self.schedule.state;
        if !is_state && !mutable {
            return Ok(Argument::Read(value));
        }
        let (names, mut kept) = (vec![value.name.clone()], value.part(program, "", Access::Deref, pointee));
        if let Some(name) = type_name(program, pointee).filter(|_| name == "self") {
            kept.name = name.to_owned();
        }
        let made = if is_state && std::mem::replace(&mut self.is_state_made, true) {
            Made::Already
        } else {
            self.made(&kept)?
        };
        let assignments =
            if id == self.schedule.step || !is_state { self.assignments(kept, names, "", &[]) } else { Vec::new() };
        Ok(Argument::Kept { is_state, made, assignments })
    }

    fn call(&mut self, id: FunctionId) -> Result<Action, String> {
        let (program, schedule) = (self.program, self.schedule);
        let returns_state = match (&schedule.start, &program[program[id].locals[0]]) {
            (Start::Existing, _) => None,
            _ if schedule.inits.first() != Some(&id) => None,
            (&Start::Wrapped(index), Type::Enum(variants)) => {
                Some(if variants[index as usize].name == "Ok" { "Result::ok" } else { "" })
            }
            _ => Some("Some"),
        };
        self.is_state_made |= returns_state.is_some();
        let arguments = (1..=program[id].parameters).map(|index| self.argument(id, index)).collect::<Result<_, _>>()?;
        Ok(Action::Call(id, arguments, returns_state))
    }

    fn set_statics(&mut self) -> Vec<Action> {
        let (program, used) = (self.program, References::of(self.program).globals_behind(self.schedule.step));
        let set = |id: GlobalId| {
            let name = last_segment(program[program[id].site?].function).to_owned();
            let value = Value::new(program, name.clone(), program[id].ty, ranges_of(program, Holder::Global(id)));
            Some(self.assignments(value, vec![name], "", &[]))
                .filter(|all| !all.is_empty())
                .map(|all| Action::Set(id, all))
        };
        used.into_iter()
            .filter(|&id| program[id].mutable && program[id].initializer.is_some())
            .filter_map(set)
            .collect()
    }
}

impl Interface {
    pub fn of(program: &Program, harness: &Harness) -> Result<Self, InputError> {
        let (schedule, listed) =
            (&harness.schedule, harness.inputs.iter().map(|(name, _)| (last_segment(name.trim()), false)).collect());
        let mut builder = Builder { program, schedule, is_state_made: false, listed, candidates: Vec::new() };
        let mut call = |id: FunctionId| builder.call(id).map_err(|message| harness.place.error(message));
        // A derived `default` has no place in the source. It is how the state is made anyway.
        let inits = schedule.inits.iter().filter(|&&id| !program[id].is_derived);
        let (start, last) = (inits.map(|&id| call(id)).collect::<Result<_, _>>()?, call(schedule.step)?);
        let step = builder.set_statics().into_iter().chain([last]).collect();
        match builder.listed.iter().zip(&harness.inputs).find(|((_, is_found), _)| !is_found) {
            Some(((name, _), (_, place))) => Err(place.error(format!(
                "`{name}` is no field of the state, `static mut` or `&mut` parameter that the step uses{}",
                suggestion(name, builder.candidates.iter().map(String::as_str))
            ))),
            None => Ok(Interface { start, step, outputs: Vec::new() }),
        }
    }

    pub fn actions(&self) -> impl Iterator<Item = &Action> {
        self.start.iter().chain(&self.step)
    }
}
