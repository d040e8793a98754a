//! Gives each input of a component a term, in the order in which a driver reads them.

use super::wires::{WITH_FIELDS, Wire};
use gca_base::Error;
use gca_harness::vectors::names::Names;
use gca_harness::vectors::outputs::{enum_type, model_type};
use gca_harness::vectors::shape::{Inputs, Shape};
use gca_ir::{Type, TypeId};
use gca_prover::logic::Term;
use gca_prover::machine::{Machine, Value};
use std::collections::BTreeMap;
use std::rc::Rc;

/// By the code's signal, what is wired to it.
pub type Supplied = BTreeMap<usize, Wire>;

pub struct Feeder<'a> {
    pub inputs: &'a Inputs<'a>,
    /// The same signals, as vectors name them.
    pub names: &'a Names,
    pub supplied: &'a Supplied,
    /// By signal.
    pub wires: BTreeMap<usize, Wire>,
    pub variables: Vec<Term>,
    /// For each supplied value, that it keeps its configured range.
    pub kept_ranges: Vec<Term>,
    /// The inputs that can take more values than are supplied.
    pub narrowed: Vec<String>,
    /// The supplied inputs that have a configured range.
    pub confined: Vec<String>,
}

/// Without the function and the parameter, as far as they need not be said.
fn column_of(names: &Names, signal: usize) -> &str {
    let whole: &str = &names.signals[signal].0;
    let shorter = whole.match_indices('.').take(2).map(|(dot, _)| &whole[dot + 1..]);
    let is_clear = |name: &&str| {
        name.starts_with(char::is_alphabetic) && names.named_by(name) == Ok(vec![signal])
    };
    shorter.filter(is_clear).last().unwrap_or(whole)
}

impl Feeder<'_> {
    fn scalar(&mut self, machine: &mut Machine<'_>, signal: usize) -> Result<Value, Error> {
        let program = self.inputs.program;
        let stated = &self.inputs.signals[signal].value;
        let of_enum = || {
            if let Type::Enum(all) = &program[stated.ty] {
                Some(enum_type(WITH_FIELDS, all))
            } else {
                None
            }
        };
        let name = column_of(self.names, signal);
        let ty = model_type(program, stated.ty).or_else(of_enum).ok_or_else(|| {
            Error::input(format!(
                "a proof cannot take the input `{name}`, which is a `char` or has 128 bits"
            ))
        })?;
        let term = match self.supplied.get(&signal) {
            Some(wire) => wire.converted(&mut machine.terms, &ty).ok_or_else(|| {
                Error::input(format!(
                    "the code takes `{name}` as `{ty}`, which cannot hold every `{}`",
                    wire.ty
                ))
            })?,
            None => {
                let (wire, variable) = Wire::free(&mut machine.terms, name, &ty);
                self.variables.push(variable);
                wire.term
            }
        };
        // An input of `init` that shares its wire with a later one cannot differ from that.
        let is_shared = |wire: &Wire| {
            self.supplied.range(signal + 1..).any(|(_, later)| later.name == wire.name)
        };
        self.narrowed.extend(
            self.supplied
                .get(&signal)
                .filter(|wire| !wire.fills(&ty) || is_shared(wire))
                .map(|_| name.to_owned()),
        );
        let value = match program[stated.ty] {
            Type::Int(int) => Value::Int(term, int),
            Type::Float(_) => Value::Float(term),
            _ => Value::Enum(term, Rc::default()),
        };
        let ranges = stated
            .ranges
            .iter()
            .filter(|(way, _)| way.is_empty())
            .map(|&(_, id)| &program.environment.ranges[id.index()]);
        let value = ranges
            .filter(|range| !range.is_private)
            .fold(value, |so_far, range| machine.clamped(&so_far, range.bounds));
        let confined = value.term().unwrap_or(term);
        self.kept_ranges.extend(
            self.supplied.contains_key(&signal).then(|| machine.terms.equal(confined, term)),
        );
        self.confined.extend(
            (self.supplied.contains_key(&signal) && confined != term).then(|| name.to_owned()),
        );
        self.wires.insert(signal, Wire::new(name, confined, &ty));
        Ok(value)
    }

    fn all(
        &mut self,
        machine: &mut Machine<'_>,
        shapes: &[Shape],
        ty: TypeId,
    ) -> Result<Vec<Value>, Error> {
        let types = self.inputs.program[ty].parts();
        shapes
            .iter()
            .zip(types.into_iter().cycle())
            .map(|(shape, ty)| self.value(machine, shape, ty))
            .collect()
    }

    pub fn value(
        &mut self,
        machine: &mut Machine<'_>,
        shape: &Shape,
        ty: TypeId,
    ) -> Result<Value, Error> {
        let program = self.inputs.program;
        Ok(match (shape, &program[ty]) {
            (_, &Type::Reference { pointee, .. }) => {
                Value::Lent(Rc::new(self.value(machine, shape, pointee)?))
            }
            (&Shape::Number(signal), _) => self.scalar(machine, signal)?,
            (Shape::Group(parts), _) => Value::parts(self.all(machine, parts, ty)?),
            (Shape::Choice(signal, cases), _) => {
                let tag = self.scalar(machine, *signal)?.term();
                Value::Enum(tag.expect("an enum has a tag"), Rc::new(self.all(machine, cases, ty)?))
            }
            (Shape::Optional(signal, inner), Type::Enum(variants)) => {
                let is_present = if self.supplied.contains_key(signal) {
                    self.narrowed.push(column_of(self.names, *signal).to_owned());
                    Term::TRUE
                } else {
                    *self.variables.push_mut(machine.terms.variable(1))
                };
                let content = self.value(machine, inner, variants[1].fields)?;
                self.wires.entry(*signal).and_modify(|wire| wire.is_present = is_present);
                Value::Enum(is_present, Rc::new(vec![Value::Absent, content]))
            }
            (Shape::List(value, _), _) => {
                return Err(Error::input(format!(
                    "a proof cannot take the input `{}`, whose length is open; use an array",
                    value.name
                )));
            }
            _ => unreachable!("a value's shape follows its type"),
        })
    }
}
