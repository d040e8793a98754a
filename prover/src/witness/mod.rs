//! Looks for calls that make a check fail: by guided runs first, and then with the solver.

mod guessing;
mod peaks;
mod printing;
mod search;
mod shrinking;

pub use search::{Findings, find};

use crate::logic::Term;
use crate::machine::{Callback, Halt, Machine, Outer, Result, Root, State, Value};
use gca_ir::{FunctionId, Program, Type, TypeId};

/// Who calls the code.
pub struct Callers {
    /// Any of these, in any order.
    pub functions: Vec<FunctionId>,
    pub components: Vec<Component>,
}

pub struct Component {
    pub inits: Vec<FunctionId>,
    /// The step, and then what may be called between two.
    pub calls: Vec<FunctionId>,
    pub state: Option<TypeId>,
    pub most_steps: Option<u64>,
}

#[derive(Clone, PartialEq)]
pub enum Argument {
    Made(Value),
    /// What the call with this index has returned, or a reference to that.
    Result(usize),
    /// A closure that lends what the call with this index has returned to the function.
    Reentry(FunctionId, usize),
}

#[derive(Clone, PartialEq)]
pub enum Operation {
    /// With a value to write through the `&mut` that it returns.
    Call(FunctionId, Vec<Argument>, Option<Value>),
    /// A public field of what an earlier call has returned.
    Set(usize, usize, Value),
    /// A value that later calls are lent.
    Make(TypeId, Value),
    /// A struct, a tuple, an array or this variant of an enum, with a part that a call has made.
    Build(TypeId, usize, Vec<Argument>),
}

#[derive(Clone, PartialEq)]
pub struct Action {
    pub operation: Operation,
    pub times: u64,
}

#[derive(Clone, Default, PartialEq)]
pub struct Sequence {
    pub actions: Vec<Action>,
    /// So many at its start set a component up, and so stay.
    pub fixed: usize,
    pub most_calls: Option<u64>,
    /// The value of every const parameter.
    pub const_argument: u64,
}

/// The types of the parts of a value of this variant.
fn parts_of(program: &Program, ty: TypeId, variant: usize) -> Vec<TypeId> {
    match &program[ty] {
        Type::Enum(variants) => program[variants[variant].fields].parts(),
        &Type::Array { element, length: gca_ir::Length::Known(length) } => {
            vec![element; length as usize]
        }
        other => other.parts(),
    }
}

impl Argument {
    /// The action whose result it uses.
    fn source(&self) -> Option<usize> {
        if let Argument::Result(index) | Argument::Reentry(_, index) = self {
            Some(*index)
        } else {
            None
        }
    }

    fn value(&self, program: &Program, ty: TypeId, kept: &[Outer], state: &mut State) -> Value {
        let lent = |index: usize| Value::pointer(Root::Outer(kept[index]));
        match *self {
            Argument::Made(ref value) => state.place(value),
            Argument::Result(index) if referent(program, ty) != ty => lent(index),
            Argument::Result(index) => state.outer[&kept[index]].clone(),
            Argument::Reentry(function, index) => {
                let reentry = Some((function, lent(index)));
                let closure =
                    Value::Callback(Callback { reentry, result: Value::parts(Vec::new()) }.into());
                state.place(&if referent(program, ty) != ty {
                    Value::Lent(closure.into())
                } else {
                    closure
                })
            }
        }
    }
}

/// The type that a function makes, and the variant of an `Option` or a `Result` that holds it.
pub fn made_by(program: &Program, function: FunctionId) -> (TypeId, Option<usize>) {
    let ty = program[function].locals[0];
    let Type::Enum(variants) = &program[ty] else { return (ty, None) };
    let found = variants.iter().position(|variant| {
        matches!(variant.name, "Some" | "Ok") && !program.enum_sites.contains_key(&ty)
    });
    found.map_or((ty, None), |index| (program[variants[index].fields].parts()[0], Some(index)))
}

/// Behind a reference, if it is one.
pub fn referent(program: &Program, ty: TypeId) -> TypeId {
    if let Type::Reference { pointee, .. } = program[ty] { pointee } else { ty }
}

impl Operation {
    pub fn arguments(&self) -> &[Argument] {
        if let Operation::Call(_, all, _) | Operation::Build(.., all) = self { all } else { &[] }
    }

    fn uses(&self, index: usize) -> bool {
        matches!(self, Operation::Set(target, ..) if *target == index)
            || self.arguments().iter().any(|argument| argument.source() == Some(index))
    }
}

impl Sequence {
    fn type_of(&self, program: &Program, index: usize) -> TypeId {
        match self.actions[index].operation {
            Operation::Call(function, ..) => made_by(program, function).0,
            Operation::Make(ty, _) | Operation::Build(ty, ..) => ty,
            Operation::Set(target, ..) => self.type_of(program, target),
        }
    }

    fn is_used(&self, index: usize) -> bool {
        self.actions.iter().any(|action| action.operation.uses(index))
    }

    pub fn calls(&self) -> u64 {
        self.actions[self.fixed..].iter().map(|action| action.times).sum()
    }

    /// Each value that it supplies, with its type.
    fn values_mut(&mut self, program: &Program) -> Vec<(&mut Value, TypeId)> {
        let types: Vec<TypeId> =
            (0..self.actions.len()).map(|action| self.type_of(program, action)).collect();
        fn made((argument, ty): (&mut Argument, TypeId)) -> Option<(&mut Value, TypeId)> {
            if let Argument::Made(value) = argument { Some((value, ty)) } else { None }
        }
        let mut all: Vec<(&mut Value, TypeId)> = Vec::new();
        for action in &mut self.actions {
            match &mut action.operation {
                Operation::Call(function, arguments, written) => {
                    let (result, parameters) =
                        program[*function].locals.split_first().expect("a function has a result");
                    all.extend(
                        arguments.iter_mut().zip(parameters.iter().copied()).filter_map(made),
                    );
                    all.extend(written.as_mut().map(|value| (value, referent(program, *result))));
                }
                Operation::Set(index, field, value) => {
                    all.push((value, program[types[*index]].parts()[*field]))
                }
                Operation::Make(ty, value) => all.push((value, *ty)),
                Operation::Build(ty, variant, parts) => all.extend(
                    parts.iter_mut().zip(parts_of(program, *ty, *variant)).filter_map(made),
                ),
            }
        }
        all
    }

    /// Brings each value into its configured ranges.
    fn confine(&mut self, machine: &mut Machine<'_>) {
        let program = machine.program;
        self.values_mut(program)
            .into_iter()
            .for_each(|(value, ty)| *value = guessing::confined_within(machine, value, ty));
        let types: Vec<TypeId> =
            (0..self.actions.len()).map(|action| self.type_of(program, action)).collect();
        for action in &mut self.actions {
            match &mut action.operation {
                Operation::Call(function, arguments, _) => {
                    for (index, argument) in arguments.iter_mut().enumerate() {
                        if let Argument::Made(value) = argument {
                            *value = machine.confined(
                                value.clone(),
                                gca_ir::Holder::Function(*function, gca_ir::Local::new(index + 1)),
                            );
                        }
                    }
                }
                Operation::Set(index, field, value) => {
                    let whole =
                        Value::parts([vec![Value::Absent; *field], vec![value.clone()]].concat());
                    *value = machine
                        .confined(whole, gca_ir::Holder::Type(types[*index]))
                        .part(*field)
                        .cloned()
                        .unwrap_or_default();
                }
                Operation::Build(ty, _, parts) => {
                    let made = |part: &Argument| {
                        if let Argument::Made(value) = part { value.clone() } else { Value::Absent }
                    };
                    let whole = machine.confined(
                        Value::parts(parts.iter().map(made).collect()),
                        gca_ir::Holder::Type(*ty),
                    );
                    for (index, part) in parts.iter_mut().enumerate() {
                        if let (Argument::Made(value), Some(confined)) = (part, whole.part(index)) {
                            *value = confined.clone();
                        }
                    }
                }
                Operation::Make(..) => {}
            }
        }
    }

    fn perform(
        &self,
        operation: &Operation,
        kept: &[Outer],
        machine: &mut Machine<'_>,
        state: &mut State,
    ) -> Result<Value> {
        let program = machine.program;
        match operation {
            Operation::Make(_, value) => Ok(state.place(value)),
            Operation::Build(ty, variant, parts) => {
                let parts = parts.iter().zip(parts_of(program, *ty, *variant));
                let fields = Value::parts(
                    parts.map(|(part, ty)| part.value(program, ty, kept, state)).collect(),
                );
                Ok(match &program[*ty] {
                    Type::Enum(variants) => Value::variant(*variant, variants.len(), fields),
                    _ => fields,
                })
            }
            Operation::Set(index, field, value) => {
                let value = state.place(value);
                *state
                    .outer
                    .get_mut(&kept[*index])
                    .and_then(|whole| whole.part_mut(*field))
                    .ok_or(Halt::Ended)? = value;
                Ok(Value::Absent)
            }
            Operation::Call(function, arguments, written) => {
                let argument = |(argument, &ty): (&Argument, &TypeId)| {
                    argument.value(program, ty, kept, state)
                };
                let arguments: Vec<Value> =
                    arguments.iter().zip(&program[*function].locals[1..]).map(argument).collect();
                let result = machine.call(state, *function, arguments)?;
                if let (Some(value), Value::Pointer(targets)) = (written, &result) {
                    machine.write(state, targets, value)?;
                }
                Ok(result)
            }
        }
    }

    /// Gives the action and the round in which it has ended, if it has not run to its end. `watch`
    /// is shown each action's index after each round, with the result and then all that is kept.
    fn run(
        &self,
        machine: &mut Machine<'_>,
        mut watch: impl FnMut(usize, &mut dyn Iterator<Item = &Value>),
    ) -> Option<(usize, u64)> {
        machine.instantiate(self.const_argument);
        let mut state = State::default();
        let mut kept: Vec<Outer> = Vec::new();
        for (index, Action { operation, times }) in self.actions.iter().enumerate() {
            let mut result = Value::Absent;
            let places = state.outer.len();
            for round in 0..*times {
                let Ok(returned) = self.perform(operation, &kept, machine, &mut state) else {
                    return Some((index, round));
                };
                result = returned;
                let lasting = state.outer.iter().filter(|(place, _)| {
                    matches!(place, Outer::Global(_)) || kept.binary_search(place).is_ok()
                });
                watch(index, &mut [&result].into_iter().chain(lasting.map(|(_, value)| value)));
                // What one round was lent would otherwise pile up.
                if round + 1 < *times && state.outer.len() > places + 64 {
                    state.outer.retain(|place, _| {
                        kept.last().is_some_and(|last| place <= last)
                            || matches!(place, Outer::Global(_))
                    });
                }
            }
            if let (&Operation::Call(function, ..), Value::Enum(tag, payloads), true) =
                (operation, &result, self.is_used(index))
                && let Some(variant) = made_by(machine.program, function).1
            {
                let is_made = machine.terms.equal(*tag, tag.like(variant as u128));
                state.path.extend((is_made != Term::TRUE).then_some(is_made));
                let Some(made) = payloads
                    .get(variant)
                    .and_then(|payload| payload.part(0))
                    .filter(|_| is_made != Term::FALSE)
                else {
                    return Some((index, 0));
                };
                result = made.clone();
            }
            kept.push(state.keep(if self.is_used(index) { result } else { Value::Absent }));
        }
        None
    }
}
