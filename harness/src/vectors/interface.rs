//! The calls that run a component, and the values that a vector supplies to each.

use super::reading::may_read;
use gca_base::spelling::suggestion;
use gca_base::{Error, InputError};
use gca_ir::*;
use gca_project::config::access::{
    declaration, has_private_fields, holds_input, parameters, returns,
};
use gca_project::config::{Harness, Schedule, Start};
use gca_project::signal_path::last_segment;

/// Of the arrays whose elements are searched for inputs. A longer one is an input as a whole.
const LONGEST: u64 = 10_000;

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

/// The slot of the component's state.
pub const STATE: usize = 0;

pub enum Argument {
    /// The state, or what another `&mut` refers to. It is kept from step to step.
    Kept {
        /// The calls that take one value have the same.
        slot: usize,
        ty: TypeId,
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
            Argument::Kept { made: Made::OfZeros(value), assignments, .. } => {
                (Some(value), &assignments[..])
            }
            Argument::Kept { assignments, .. } => (None, &assignments[..]),
        });
        parts.chain([(None, set)]).flat_map(|(value, assignments)| {
            value.into_iter().chain(assignments.iter().map(|assignment| &assignment.value))
        })
    }
}

pub struct Interface {
    pub start: Vec<Action>,
    pub step: Vec<Action>,
    /// In the order in which the driver shows them.
    pub outputs: Vec<super::outputs::Place>,
    /// What the names of its inputs call the state.
    pub state: Option<String>,
    /// Which `&mut` parameters of its calls are taken to refer to one value, and which of one type
    /// not to.
    pub assumptions: Vec<String>,
}

pub fn within_crate(path: &str) -> &str {
    path.strip_prefix("crate::").unwrap_or(path)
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
    fn new(
        program: &Program,
        name: String,
        ty: TypeId,
        ranges: impl Iterator<Item = (Vec<Access>, RangeId)>,
    ) -> Self {
        Value { name, ty, ranges: ranges.chain(ranges_of(program, Holder::Type(ty))).collect() }
    }

    pub fn part(&self, program: &Program, suffix: &str, access: Access, ty: TypeId) -> Value {
        let leads_there = |first: &Access| match (*first, access) {
            (Access::Elements(first, last), Access::Elements(index, _)) => {
                (first..=last).contains(&index)
            }
            (first, _) => first == access,
        };
        let ranges = self.ranges.iter().filter_map(|(path, id)| {
            path.split_first()
                .filter(|(first, _)| leads_there(first))
                .map(|(_, rest)| (rest.to_vec(), *id))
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
    references: References,
    is_state_made: bool,
    slots: usize,
    state: Option<String>,
    /// What `inputs` lists, and whether each has been found.
    listed: Vec<(&'a str, bool)>,
    /// The names that it could list.
    candidates: Vec<String>,
}

pub fn type_name(program: &Program, ty: TypeId) -> Option<&'static str> {
    declaration(program, ty).map(|site| last_segment(program[site].function))
}

impl Builder<'_> {
    /// With its path, if another of the component's functions has that name.
    fn caller(&self, id: FunctionId) -> &'static str {
        let name = self.program[id].name;
        let all = self.schedule.inits.iter().chain([&self.schedule.step]);
        let is_shared = all.into_iter().any(|&function| {
            function != id && last_segment(self.program[function].name) == last_segment(name)
        });
        if is_shared { within_crate(name) } else { last_segment(name) }
    }

    /// What the step can write is an input only if the configuration says so. Otherwise a column of
    /// expected outputs would change the state. The configuration may name the value by any of
    /// `names`, or by its type. Where the caller cannot write, `is_open` is false, and a range is
    /// only that of a copy.
    fn assignments(
        &mut self,
        assignment: Assignment,
        mut names: Vec<String>,
        is_open: bool,
    ) -> Vec<Assignment> {
        let program = self.program;
        let value = &assignment.value;
        let mut is_listed = false;
        names.extend(type_name(program, value.ty).map(str::to_owned));
        for (_, is_found) in
            self.listed.iter_mut().filter(|(listed, _)| names.iter().any(|name| name == listed))
        {
            *is_found = true;
            is_listed = true;
        }
        self.candidates.extend(names.clone());
        let has_range = is_open
            && value
                .ranges
                .iter()
                .any(|(_, id)| !program.environment.ranges[id.index()].is_private);
        let holds_input = is_open && holds_input(program, value.ty);
        let part = |suffix: String, index: usize, value: Value| Assignment {
            fields: assignment.fields.clone() + &suffix,
            way: [&assignment.way[..], &[index as u32]].concat(),
            value,
        };
        match &program[value.ty] {
            Type::Record(record) if !is_listed && !record.is_wrapper => {
                let of_field = |(index, field): (usize, &Field)| {
                    let names: Vec<String> =
                        names.iter().map(|name| format!("{name}.{}", field.name)).collect();
                    let assignment = part(
                        format!(".{}", as_rust(field.name)),
                        index,
                        value.field(program, record, index),
                    );
                    self.assignments(assignment, names, is_open && !field.hidden)
                };
                record.fields.iter().enumerate().flat_map(of_field).collect()
            }
            &Type::Array { element, length: Length::Known(length @ ..=LONGEST) }
                if !is_listed && !has_range && holds_input =>
            {
                let of_element = |index: u64| {
                    let suffix = format!("[{index}]");
                    let inner =
                        value.part(program, &suffix, Access::Elements(index, index), element);
                    self.assignments(part(suffix, index as usize, inner), Vec::new(), true)
                };
                (0..length).flat_map(of_element).collect()
            }
            _ if is_listed || has_range || holds_input => vec![assignment],
            _ => Vec::new(),
        }
    }

    /// The inputs in a state, a static or what a `&mut` refers to, as far as a call needs them.
    fn inputs_in(&mut self, id: FunctionId, value: Value, names: Vec<String>) -> Vec<Assignment> {
        let ty = value.ty;
        let mut all = self.assignments(
            Assignment { fields: String::new(), way: Vec::new(), value },
            names,
            true,
        );
        let is_needed = |assignment: &Assignment| {
            may_read(self.program, &self.references, id, ty, assignment.way.first().copied())
        };
        all.retain(|assignment| id == self.schedule.step || is_needed(assignment));
        all
    }

    fn made(&self, value: &Value) -> Result<Made, Error> {
        let program = self.program;
        match type_name(program, value.ty) {
            _ if program.defaults.contains_key(&value.ty) => Ok(Made::ByDefault),
            Some(name)
                if has_private_fields(&program[value.ty]) && self.schedule.inits.is_empty() =>
            {
                Err(Error::input(format!(
                    "to run vectors, gca must make a `{name}`; name the function that \
                     does so as `init`"
                )))
            }
            _ => Ok(Made::OfZeros(value.clone())),
        }
    }

    fn argument(&mut self, id: FunctionId, index: usize) -> Result<Argument, Error> {
        let program = self.program;
        let function = &self.program[id];
        let name = function
            .parameter_names
            .get(index - 1)
            .filter(|name| !name.is_empty())
            .map_or_else(|| (index - 1).to_string(), |name| (*name).to_owned());
        let ty = function.locals[index];
        let ranges = ranges_of(program, Holder::Function(id, Local::new(index)));
        let value = Value::new(program, format!("{}.{name}", self.caller(id)), ty, ranges);
        let Type::Reference { mutable, pointee } = program[ty] else {
            return Ok(Argument::Read(value));
        };
        // As in the analysis, a further parameter of the state's type is another value.
        let is_state =
            self.schedule.places_for_state(program, id).first() == Some(&Local::new(index));
        if !is_state && !mutable {
            return Ok(Argument::Read(value));
        }
        let names = vec![last_segment(&value.name).to_owned()];
        let mut kept = value.part(program, "", Access::Deref, pointee);
        if let Some(name) = type_name(program, pointee).filter(|_| name == "self") {
            kept.name = format!("{}.{name}", self.caller(id));
        }
        if is_state {
            self.state = kept.name.rsplit('.').next().map(str::to_owned);
        }
        let made = if is_state && std::mem::replace(&mut self.is_state_made, true) {
            Made::Already
        } else {
            self.made(&kept)?
        };
        self.slots += 1;
        let slot = if is_state { STATE } else { self.slots };
        Ok(Argument::Kept { slot, ty: pointee, made, assignments: self.inputs_in(id, kept, names) })
    }

    /// The call comes last, after the statics that it reads are set.
    fn call(&mut self, id: FunctionId) -> Result<Vec<Action>, Error> {
        let program = self.program;
        let schedule = self.schedule;
        let is_result =
            program.standard_enums.get(&program[id].locals[0]) == Some(&StandardEnum::Result);
        let returns_state = match schedule.start {
            Start::Existing => None,
            _ if schedule.inits.first() != Some(&id) => None,
            Start::Wrapped(_) => Some(if is_result { "Result::ok" } else { "" }),
            _ => Some("Some"),
        };
        let dropped = |ty: TypeId| match program[ty] {
            Type::Reference { mutable: true, pointee } if returns(program, id, pointee) => {
                type_name(program, pointee)
            }
            _ => None,
        };
        if returns_state.is_none()
            && id != schedule.step
            && let Some(name) = parameters(program, schedule.step).find_map(dropped)
        {
            return Err(Error::input(format!(
                "`{}` returns `{name}`, which gca would not pass to the step; only the \
                 first `init` may return one, as the state, so set it up through a `&mut` \
                 or give it a `Default`",
                program[id].name
            )));
        }
        self.is_state_made |= returns_state.is_some();
        let arguments = (1..=program[id].parameters)
            .map(|index| self.argument(id, index))
            .collect::<Result<_, _>>()?;
        Ok(self
            .set_statics(id)
            .into_iter()
            .chain([Action::Call(id, arguments, returns_state)])
            .collect())
    }

    fn set_statics(&mut self, function: FunctionId) -> Vec<Action> {
        let program = self.program;
        let used = self.references.globals_behind(function);
        let set = |id: GlobalId| {
            let path = program[program[id].site?].function;
            let name = format!("{}.{}", self.caller(function), within_crate(path));
            let value =
                Value::new(program, name, program[id].ty, ranges_of(program, Holder::Global(id)));
            Some(self.inputs_in(function, value, vec![last_segment(path).to_owned()]))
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
        let schedule = &harness.schedule;
        let listed =
            harness.inputs.iter().map(|(name, _)| (last_segment(name.trim()), false)).collect();

        let mut builder = Builder {
            program,
            schedule,
            references: References::of(program),
            is_state_made: Default::default(),
            slots: Default::default(),
            state: Default::default(),
            listed,
            candidates: Default::default(),
        };
        let mut call =
            |id: FunctionId| builder.call(id).map_err(|message| harness.place.error(message));
        // A derived `default` has no place in the source. It is how the state is made anyway.
        let inits = schedule.inits.iter().filter(|&&id| !program[id].is_derived);
        let start: Vec<Vec<Action>> = inits.map(|&id| call(id)).collect::<Result<_, _>>()?;
        let mut start: Vec<Action> = start.into_iter().flatten().collect();
        let mut step = call(schedule.step)?;
        let assumptions = super::sharing::share(program, start.iter_mut().chain(&mut step));
        match builder.listed.iter().zip(&harness.inputs).find(|((_, is_found), _)| !is_found) {
            Some(((name, _), (_, place))) => Err(place.error(format!(
                "`{name}` is no field of the state, `static mut` or `&mut` parameter that \
                 the step uses{}",
                suggestion(name, builder.candidates.iter().map(String::as_str))
            ))),
            None => Ok(Interface {
                start,
                step,
                outputs: Vec::new(),
                state: builder.state,
                assumptions,
            }),
        }
    }

    pub fn actions(&self) -> impl Iterator<Item = &Action> {
        self.start.iter().chain(&self.step)
    }
}
