//! Makes up values and calls, with a taste for the edges of types and for the constants in the
//! code.

use super::{
    Action, Argument, Callers, Component, Operation, Sequence, made_by, parts_of, referent,
};
use crate::logic::{Term, float_of};
use crate::machine::{Machine, Value};
use fastrand::Rng;
use gca_ir::*;
use rustc_hash::FxHashMap;
use std::collections::BTreeSet;
use std::rc::Rc;

const DEEPEST: usize = 8;
const LONGEST_LIST: usize = 2000;
/// Of constructors whose arguments are constructed, and of the parts of what is built.
const DEEPEST_OBJECT: usize = 5;
const MOST_BUILT_PARTS: u64 = 32;
const CONST_ARGUMENTS: [u64; 8] = [0, 1, 2, 3, 4, 8, 33, 300];
/// A type parameter stands for this.
pub(super) const STAND_IN: IntType = IntType { bits: 8, signed: false };
const TEXTS: [&str; 7] = ["", "a", "é", "0", "-1", "a b", "日本"];
const FLOATS: [f64; 14] = [
    0.0,
    1.0,
    -1.0,
    0.5,
    -0.5,
    f64::NAN,
    f64::INFINITY,
    f64::NEG_INFINITY,
    1e-10,
    -1e-10,
    1e-40,
    1e30,
    -1e30,
    -0.0,
];
/// Enough to pass the usual timers, and a counter of 8 or of 16 bits.
const TIMES: [u64; 16] = [1, 1, 1, 1, 1, 1, 1, 2, 2, 3, 5, 12, 40, 300, 1100, 70_000];

pub struct Guesser<'a> {
    pub program: &'a Program,
    pub callers: &'a Callers,
    pub random: Rng,
    pub wholes: Vec<i128>,
    pub reals: Vec<f64>,
    /// That of the sequence which it works on.
    const_argument: u64,
    /// By type, the functions that make one without being lent one.
    makers: FxHashMap<TypeId, Rc<[FunctionId]>>,
    /// How many values it has made.
    pub work: u64,
}

/// Each method of a generic struct has its own parameters, for which a witness makes one choice.
fn is_same_type(program: &Program, first: TypeId, second: TypeId) -> bool {
    let open_family = |ty: TypeId| match &program[ty] {
        Type::Record(record) if program.open_instances.contains_key(&ty) => record.family,
        _ => None,
    };
    first == second || open_family(first).is_some() && open_family(first) == open_family(second)
}

/// Within the ranges of each struct in it.
pub fn confined_within(machine: &mut Machine<'_>, value: &Value, ty: TypeId) -> Value {
    let program = machine.program;
    if program.environment.ranges.is_empty() {
        return value.clone();
    }
    let mut each = |all: &[Value]| {
        all.iter()
            .zip(program[ty].parts().into_iter().cycle())
            .map(|(part, ty)| confined_within(machine, part, ty))
            .collect()
    };
    let inner = match value {
        Value::Parts(all) => Value::parts(each(all)),
        Value::Enum(tag, all) => Value::Enum(*tag, Rc::new(each(all))),
        Value::Lent(lent) => {
            Value::Lent(Rc::new(confined_within(machine, lent, referent(program, ty))))
        }
        _ => value.clone(),
    };
    machine.confined(inner, Holder::Type(ty))
}

impl<'a> Guesser<'a> {
    pub fn new(program: &'a Program, callers: &'a Callers, code: &BTreeSet<FunctionId>) -> Self {
        let mut wholes: BTreeSet<i128> = [0, 1, 2].into();
        let mut reals: Vec<f64> = Vec::new();
        let mut note = |operand: &Operand| match *operand {
            Operand::Int(value, _) => {
                _ = wholes.insert(if value.negative {
                    value.magnitude.wrapping_neg()
                } else {
                    value.magnitude
                } as i128)
            }
            Operand::Float(value, _) if reals.len() < 1000 => reals.push(value),
            _ => {}
        };
        for block in code
            .iter()
            .filter(|&&id| program[id].origin != Origin::Standard)
            .flat_map(|&id| &program[id].blocks)
        {
            block.statements.iter().for_each(|statement| statement.for_each_operand(&mut note));
            if let Terminator::Branch { condition, .. } = &block.terminator {
                [&condition.left, &condition.right].into_iter().for_each(&mut note);
            }
        }
        Guesser {
            program,
            callers,
            random: Rng::with_seed(1),
            wholes: wholes.into_iter().collect(),
            reals,
            const_argument: 0,
            makers: FxHashMap::default(),
            work: 0,
        }
    }

    fn pick<T: Clone>(&mut self, all: &[T]) -> Option<T> {
        self.random.choice(all).cloned()
    }

    fn empty_sequence(&mut self) -> Sequence {
        self.const_argument = self.pick(&CONST_ARGUMENTS).unwrap_or_default();
        Sequence { const_argument: self.const_argument, ..Sequence::default() }
    }

    fn whole(&mut self, int: IntType) -> Term {
        let near = self.random.i128(-1..=1) as u128;
        let value = match self.random.u8(..8) {
            0..=2 => self.wholes[self.random.usize(..self.wholes.len())] as u128,
            3 => (self.wholes[self.random.usize(..self.wholes.len())] as u128).wrapping_add(near),
            4 => Term::limits(int)[self.random.usize(..2)].value().unwrap_or(0),
            5 => self.random.i128(if int.signed { -10 } else { 0 }..=10) as u128,
            6 => (1u128 << self.random.u8(..int.bits)).wrapping_add(near),
            _ => self.random.u128(..),
        };
        let term = Term::constant(value, int.bits);
        if int == IntType::CHAR
            && term.value().and_then(|code| char::from_u32(code as u32)).is_none()
        {
            term.like(0xE9)
        } else {
            term
        }
    }

    fn real(&mut self) -> f64 {
        match self.random.u8(..5) {
            0 if !self.reals.is_empty() => self.reals[self.random.usize(..self.reals.len())],
            0 | 1 => self.wholes[self.random.usize(..self.wholes.len())] as f64,
            2 => (self.random.f64() - 0.5) * 10f64.powi(self.random.i32(-3..8)),
            _ => FLOATS[self.random.usize(..FLOATS.len())],
        }
    }

    /// `None` for a type that only the code itself can make.
    pub fn value(&mut self, ty: TypeId, depth: usize) -> Option<Value> {
        let program = self.program;
        self.work += 1;
        let name = self.program.standard_types.get(&ty);
        let mut parts = |all: Vec<TypeId>| {
            all.into_iter()
                .map(|part| self.value(part, depth + 1))
                .collect::<Option<Vec<Value>>>()
                .map(Value::parts)
        };
        Some(match &program[ty] {
            _ if depth > DEEPEST => return None,
            Type::Opaque | Type::FunctionPointer => match *program.caller_types.get(&ty)? {
                CallerType::Parameter => Value::Int(self.whole(STAND_IN), STAND_IN),
                CallerType::Callback { result, .. } => {
                    Value::callback(self.value(result, depth + 1)?)
                }
            },
            &Type::Int(int) => Value::Int(self.whole(int), int),
            &Type::Float(float) => Value::Float(Term::of_float(
                self.real(),
                if float == FloatType::F32 { 32 } else { 64 },
            )),
            &Type::Reference { pointee, .. } => {
                Value::Lent(Rc::new(self.value(pointee, depth + 1)?))
            }
            Type::Record(record)
                if name.map_or(record.fields.iter().all(|field| !field.hidden), |name| {
                    ["Cell", "Box", "Vec"].contains(name)
                }) =>
            {
                parts(program[ty].parts())?
            }
            Type::Enum(variants) if !variants.is_empty() => {
                let index = self.random.usize(..variants.len());
                Value::variant(
                    index,
                    variants.len(),
                    self.value(variants[index].fields, depth + 1)?,
                )
            }
            Type::Array { .. } if name == Some(&"str") => {
                let text: String = (0..self.random.usize(..3))
                    .map(|_| TEXTS[self.random.usize(..TEXTS.len())])
                    .collect();
                Value::parts(
                    text.bytes()
                        .map(|byte| {
                            Value::Int(Term::constant(byte.into(), 8), IntType::unsigned(8))
                        })
                        .collect(),
                )
            }
            &Type::Array { element, length } => {
                let length = match length {
                    Length::Known(length) => usize::try_from(length)
                        .ok()
                        .filter(|&length| length <= 100 * LONGEST_LIST)?,
                    Length::Dynamic if self.random.u8(..6) == 0 => {
                        (self.whole(IntType::unsigned(16)).value()? as usize % LONGEST_LIST)
                            >> (2 * depth.saturating_sub(1))
                    }
                    Length::Dynamic => self.random.usize(..5),
                    Length::Parameter(_) => self.const_argument as usize,
                };
                let each = (length > 64 || self.random.u8(..3) == 0)
                    .then(|| self.value(element, depth + 1))
                    .flatten();
                Value::parts(
                    (0..length)
                        .map(|_| each.clone().or_else(|| self.value(element, depth + 1)))
                        .collect::<Option<_>>()?,
                )
            }
            _ => return None,
        })
    }

    /// Changes one part of it.
    fn alter(&mut self, value: &mut Value, ty: TypeId) {
        let program = self.program;
        let is_deep =
            self.random.u8(..12) > 0 && self.program.standard_types.get(&ty) != Some(&"str");
        match (&mut *value, &program[ty]) {
            (Value::Lent(lent), _) => self.alter(Rc::make_mut(lent), referent(program, ty)),
            (Value::Parts(all), &Type::Array { element, length: Length::Dynamic })
                if is_deep && self.random.bool() && all.len() < LONGEST_LIST =>
            {
                let all = Rc::make_mut(all);
                let new = self.value(element, 2);
                let place = self.random.usize(..=all.len());
                match (self.random.u8(..3), all.get(place).cloned()) {
                    (0, Some(_)) => _ = all.remove(place),
                    (1, Some(element)) => {
                        _ = all.splice(place..place, vec![element; self.random.usize(1..24)])
                    }
                    _ => _ = all.splice(place..place, new),
                }
            }
            (Value::Parts(all), outer) if is_deep && !all.is_empty() => {
                let index = self.random.usize(..all.len());
                let types = outer.parts();
                self.alter(&mut Rc::make_mut(all)[index], types[index % types.len()]);
            }
            (Value::Float(term), _) if self.random.u8(..4) == 0 => {
                *term = Term::of_float(-float_of(*term).unwrap_or(0.0), term.width)
            }
            _ => *value = self.value(ty, 1).unwrap_or_else(|| value.clone()),
        }
    }

    fn takes(&self, function: FunctionId, ty: TypeId) -> bool {
        self.program[function].locals[1..=self.program[function].parameters].iter().any(
            |&parameter| {
                let lent = referent(self.program, parameter);
                lent != parameter && is_same_type(self.program, lent, ty)
            },
        )
    }

    fn makers_of(&mut self, ty: TypeId) -> Rc<[FunctionId]> {
        if let Some(known) = self.makers.get(&ty) {
            return known.clone();
        }
        let makes_it = |&function: &FunctionId| {
            is_same_type(self.program, made_by(self.program, function).0, ty)
                && !self.takes(function, ty)
        };
        let makers: Rc<[FunctionId]> =
            self.callers.functions.iter().copied().filter(makes_it).collect();
        self.makers.insert(ty, makers.clone());
        makers
    }

    /// Adds the calls that make a value of the type, and gives the index of the one that returns
    /// it.
    fn object(&mut self, sequence: &mut Sequence, ty: TypeId, depth: usize) -> Option<usize> {
        let makers = self.makers_of(ty);
        match self.pick(&makers) {
            _ if depth > DEEPEST_OBJECT => return None,
            Some(maker) if depth < 3 || self.value(ty, 0).is_none() => {
                self.call(sequence, maker, None, depth + 1)?
            }
            _ => {
                let made = self.value(ty, 0).map(|value| Operation::Make(ty, value));
                let operation = made.or_else(|| self.build(sequence, ty, depth + 1))?;
                sequence.actions.push(Action { operation, times: 1 });
            }
        }
        let index = sequence.actions.len() - 1;
        let rounds = if depth == 0 { self.random.usize(..3) } else { 0 };
        let functions: &[FunctionId] = &self.callers.functions;
        (0..rounds).for_each(|_| self.disturb(sequence, index, functions));
        Some(index)
    }

    /// A value whose fields are public, though some of them need a constructor.
    fn build(&mut self, sequence: &mut Sequence, ty: TypeId, depth: usize) -> Option<Operation> {
        let program = self.program;
        let variant = match &program[ty] {
            Type::Record(record)
                if record.fields.iter().all(|field| !field.hidden)
                    && !program.standard_types.contains_key(&ty) =>
            {
                0
            }
            Type::Array { length: Length::Known(..=MOST_BUILT_PARTS), .. } => 0,
            Type::Enum(variants) => self.random.choice(0..variants.len())?,
            _ => return None,
        };
        let part = |ty: TypeId| match self.value(ty, 1) {
            Some(value) => Some(Argument::Made(value)),
            None => self.object(sequence, referent(program, ty), depth).map(Argument::Result),
        };
        let parts = parts_of(program, ty, variant).into_iter().map(part).collect::<Option<_>>()?;
        Some(Operation::Build(ty, variant, parts))
    }

    /// A closure that calls a method on what an earlier argument has lent, if the type is that of
    /// one with no result.
    fn reentry(
        &mut self,
        sequence: &Sequence,
        ty: TypeId,
        earlier: &[Argument],
    ) -> Option<Argument> {
        let program = self.program;
        let &CallerType::Callback { result, .. } = program.caller_types.get(&ty)? else {
            return None;
        };
        let subject = earlier.iter().find_map(Argument::source)?;
        let subject_type = sequence.type_of(program, subject);
        let is_method = |function: &FunctionId| {
            let parameters = &program[*function].locals[1..=program[*function].parameters];
            matches!(
                parameters,
                &[only]
                    if matches!(
                        program[only],
                        Type::Reference { mutable: false, pointee } if pointee == subject_type
                    )
            )
        };
        let methods: Vec<FunctionId> =
            self.callers.functions.iter().copied().filter(is_method).collect();
        let is_unit = matches!(&program[result], Type::Record(record) if record.fields.is_empty());
        let method = self.pick(&methods).filter(|_| is_unit && self.random.bool())?;
        Some(Argument::Reentry(method, subject))
    }

    /// Adds one of these calls on an earlier result, or sets a public field of that.
    fn disturb(&mut self, sequence: &mut Sequence, index: usize, functions: &[FunctionId]) {
        let ty = sequence.type_of(self.program, index);
        let before = sequence.actions.len();
        let methods: Vec<FunctionId> =
            functions.iter().copied().filter(|&function| self.takes(function, ty)).collect();
        let fields = match &self.program[ty] {
            Type::Record(record) if record.site.is_some() && sequence.fixed == 0 => record
                .fields
                .iter()
                .enumerate()
                .filter(|&(_, field)| !field.hidden)
                .map(|(index, field)| (index, field.ty))
                .collect(),
            _ => Vec::new(),
        };
        let added = match self.pick(&fields).filter(|_| methods.is_empty() || self.random.bool()) {
            Some((field, ty)) => self.value(ty, 1).map(|value| {
                sequence
                    .actions
                    .push(Action { operation: Operation::Set(index, field, value), times: 1 })
            }),
            None => self
                .pick(&methods)
                .and_then(|function| self.call(sequence, function, Some(index), 1)),
        };
        sequence.actions.truncate(if added.is_some() { usize::MAX } else { before });
    }

    /// `subject` is an earlier result, for any parameter that refers to its type.
    fn call(
        &mut self,
        sequence: &mut Sequence,
        function: FunctionId,
        subject: Option<usize>,
        depth: usize,
    ) -> Option<()> {
        let program = self.program;
        let mut arguments: Vec<Argument> = Vec::new();
        for &ty in &program[function].locals[1..=program[function].parameters] {
            let inner = referent(program, ty);
            let is_shared = matches!(program[ty], Type::Reference { mutable: false, .. });
            // A closure cannot borrow what the call borrows mutably, and a function pointer
            // nothing.
            let may_capture = matches!(program[inner], Type::Opaque)
                && arguments.iter().zip(&program[function].locals[1..]).all(|(argument, &ty)| {
                    argument.source().is_none()
                        || matches!(program[ty], Type::Reference { mutable: false, .. })
                });
            let is_alike = |action: &usize| {
                inner != ty
                    && is_same_type(program, sequence.type_of(program, *action), inner)
                    && (is_shared || !arguments.contains(&Argument::Result(*action)))
            };
            let lent = arguments.iter().filter_map(|argument| {
                if let Argument::Result(index) = argument { Some(*index) } else { None }
            });
            let again = subject
                .filter(is_alike)
                .or_else(|| lent.filter(|_| is_shared && self.random.bool()).find(is_alike));
            let is_kept = inner != ty
                && (program.holds_cell(inner) || !is_shared && self.random.bool())
                && !program.caller_types.contains_key(&inner)
                && !matches!(program[inner], Type::Array { length: Length::Dynamic, .. });
            arguments.push(match again {
                Some(index) => Argument::Result(index),
                None if may_capture
                    && let Some(closure) = self.reentry(sequence, inner, &arguments) =>
                {
                    closure
                }
                None if !is_kept && let Some(value) = self.value(ty, 0) => Argument::Made(value),
                None => Argument::Result(self.object(sequence, inner, depth)?),
            });
        }
        let written = if let Type::Reference { mutable: true, pointee } =
            program[program[function].locals[0]]
        {
            self.value(pointee, 1)
        } else {
            None
        };
        let moves = arguments.iter().zip(&program[function].locals[1..]).any(|(argument, &ty)| {
            matches!(argument, Argument::Result(_)) && referent(program, ty) == ty
        });
        let remembers = arguments.iter().any(|argument| matches!(argument, Argument::Result(_)))
            || program.globals.iter().any(|global| global.mutable || program.holds_cell(global.ty));
        let times = if moves || !remembers || depth > 1 { 1 } else { self.pick(&TIMES)? };
        sequence
            .actions
            .push(Action { operation: Operation::Call(function, arguments, written), times });
        Some(())
    }

    /// It ends with a call of this function. `others` may change the statics that it reads.
    pub fn ending_in(&mut self, function: FunctionId, others: &[FunctionId]) -> Option<Sequence> {
        let mut sequence = self.empty_sequence();
        for other in (0..self.random.usize(..3))
            .filter_map(|_| self.pick(others))
            .collect::<Vec<FunctionId>>()
        {
            self.call(&mut sequence, other, None, 0)?;
        }
        self.call(&mut sequence, function, None, 0).map(|()| sequence)
    }

    pub fn of_component(&mut self, component: &Component) -> Option<Sequence> {
        let mut sequence = Sequence { most_calls: component.most_steps, ..self.empty_sequence() };
        let mut state: Option<usize> = None;
        let find = |sequence: &Sequence, program: &Program| {
            (0..sequence.actions.len())
                .find(|&index| Some(sequence.type_of(program, index)) == component.state)
        };
        for &function in &component.inits {
            self.call(&mut sequence, function, state, 2)?;
            state = find(&sequence, self.program);
        }
        if let (None, Some(ty)) = (state, component.state) {
            state = Some(self.object(&mut sequence, ty, 1)?);
        }
        sequence.fixed = sequence.actions.len();
        for _ in 0..self.random.usize(1..4) {
            let function = self.pick(&component.calls)?;
            self.call(&mut sequence, function, state, 1)?;
        }
        Some(sequence)
    }

    pub fn mutate(&mut self, sequence: &mut Sequence) {
        self.const_argument = sequence.const_argument;
        let last = sequence.actions.len() - 1;
        let index = self.random.usize(sequence.fixed..sequence.actions.len());
        let action = sequence.actions[index].clone();
        let is_lent = |(argument, &ty): (&Argument, &TypeId)| {
            matches!(argument, Argument::Result(_)).then(|| referent(self.program, ty) != ty)
        };
        let can_repeat = match &action.operation {
            Operation::Call(function, arguments, _) => arguments
                .iter()
                .zip(&self.program[*function].locals[1..])
                .filter_map(is_lent)
                .reduce(|a, b| a && b)
                .unwrap_or(action.times > 1 || sequence.fixed > 0),
            _ => false,
        };
        match self.random.u8(..8) {
            0 if can_repeat => {
                return sequence.actions[index].times = self.pick(&TIMES).unwrap_or(1);
            }
            1..=2 if can_repeat && last < 40 => sequence
                .actions
                .push(Action { times: self.pick(&TIMES[..14]).unwrap_or(1), ..action }),
            _ => {}
        }
        let is_longer = sequence.actions.len() > last + 1;
        let mut values = sequence.values_mut(self.program);
        let first = if is_longer { values.len().saturating_sub(2) } else { 0 };
        for _ in 0..self.random.usize(1..4) {
            if let Some((value, ty)) =
                self.random.choice(first..values.len()).map(|chosen| &mut values[chosen])
            {
                self.alter(value, *ty);
            }
        }
    }
}
