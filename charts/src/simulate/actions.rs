//! Runs statements and calls functions.

use super::{Machine, Run};
use crate::arithmetic::{Arithmetic, Selection, Subscript};
use crate::ast::{Block, Comparison, Expr, Kind, Statement, Test};
use crate::chart::{Data, DataId, EventKind};
use crate::types::Type;
use crate::value::Value;
use gca_base::Error;
use std::rc::Rc;

/// How a block has ended.
#[derive(Clone, Copy, PartialEq)]
pub enum Ending {
    Normal,
    Break,
    Continue,
    Return,
}

/// From a value to a part of it.
enum Access<'a> {
    Field(&'a str),
    Element(Vec<Subscript>, i128),
}

fn part<'a>(whole: &'a mut Value, access: &Access<'_>) -> Result<&'a mut Value, Error> {
    match access {
        Access::Field(name) => match whole {
            Value::Bus(bus, fields) => Ok(&mut Rc::make_mut(fields)[bus.field(name)?]),
            other => Err(Error::input(format!("`{}` is no bus", other.ty()))),
        },
        Access::Element(subscripts, first) => {
            let [offset] = Selection::of(whole, subscripts, *first)?.offsets[..] else {
                return Err(Error::input("a field of several elements cannot be assigned"));
            };
            Ok(&mut items_of(whole)[offset])
        }
    }
}

fn items_of(value: &mut Value) -> &mut [Value] {
    match value {
        Value::Array(array) => &mut Rc::make_mut(array).items,
        scalar => std::slice::from_mut(scalar),
    }
}

/// A variable with no type gets a field by being assigned it.
fn grow(whole: &mut Value, accesses: &[Access<'_>], value: &Value) {
    let [Access::Field(name), rest @ ..] = accesses else {
        if accesses.is_empty() {
            *whole = value.clone();
        }
        return;
    };
    let mut fields: Vec<(String, Value)> = match whole {
        Value::Bus(bus, values) if bus.name == "struct" => {
            bus.fields.iter().map(|(name, _)| name.clone()).zip(values.iter().cloned()).collect()
        }
        Value::Double(0.0) => Vec::new(),
        _ => return,
    };
    match fields.iter_mut().find(|(known, _)| known == name) {
        Some(_) if rest.is_empty() => return,
        Some((_, field)) => grow(field, rest, value),
        None => grow(&mut fields.push_mut(((*name).to_owned(), Value::Double(0.0))).1, rest, value),
    }
    *whole = Value::structure(fields);
}

impl<'a> Machine<'a> {
    pub(super) fn block(&mut self, block: &Block) -> Run<Ending> {
        for statement in block {
            match self.statement(statement)? {
                Ending::Normal => {}
                other => return Ok(other),
            }
        }
        Ok(Ending::Normal)
    }

    fn statement(&mut self, statement: &Statement) -> Run<Ending> {
        match statement {
            Statement::Assign(target, value, decision) => {
                let value = match decision {
                    Some(decision) => Value::Bool(self.decide(value, *decision)?),
                    None => self.value(value)?,
                };
                self.assign(target, value)?;
            }
            Statement::AssignAll(targets, call) => {
                targets
                    .iter()
                    .zip(self.call(call)?)
                    .try_for_each(|(target, value)| self.assign(target, value))?;
            }
            Statement::Evaluate(call @ Expr { kind: Kind::Call(..), .. }) => drop(self.call(call)?),
            Statement::Evaluate(expr) => drop(self.value(expr)?),
            Statement::Send(event, state, snippet) => {
                self.send(*event, *state, || snippet.place())?
            }
            Statement::If(test, then, otherwise) => {
                let holds = self.decide(&test.expr, test.decision)?;
                return self.block(if holds { then } else { otherwise });
            }
            Statement::While(test, body) => {
                return self
                    .repeat(test, body, |machine| machine.decide(&test.expr, test.decision));
            }
            Statement::For(variable, test, body) => {
                let all = self.value(&test.expr)?;
                if all.shape().0.min(all.shape().1) > 1 {
                    return Err(test
                        .expr
                        .snippet
                        .refusal("`for` over the columns of a matrix")
                        .into());
                }
                let mut items = all.items().iter();
                return self.repeat(test, body, |machine| {
                    let next = items.next();
                    machine.memory.counts.outcomes[test.decision][usize::from(next.is_none())] += 1;
                    next.map_or(Ok(false), |item| {
                        machine.assign(variable, item.clone()).map(|()| true)
                    })
                });
            }
            Statement::Switch(test, cases, otherwise) => {
                let case = self.case(&test.expr, cases)?;
                self.memory.counts.outcomes[test.decision][case] += 1;
                return self.block(cases.get(case).map_or(otherwise, |(_, body)| body));
            }
            Statement::Break => return Ok(Ending::Break),
            Statement::Continue => return Ok(Ending::Continue),
            Statement::Return => return Ok(Ending::Return),
        }
        Ok(Ending::Normal)
    }

    fn repeat(
        &mut self,
        test: &Test,
        body: &Block,
        mut goes_on: impl FnMut(&mut Self) -> Run<bool>,
    ) -> Run<Ending> {
        while goes_on(self)? {
            self.spend(|| test.expr.snippet.place())?;
            match self.block(body)? {
                Ending::Break => break,
                Ending::Return => return Ok(Ending::Return),
                Ending::Normal | Ending::Continue => {}
            }
        }
        Ok(Ending::Normal)
    }

    fn case(&mut self, subject: &Expr, cases: &[(Vec<Expr>, Block)]) -> Run<usize> {
        let value = self.value(subject)?;
        for (index, candidate) in cases
            .iter()
            .enumerate()
            .flat_map(|(index, (all, _))| all.iter().map(move |candidate| (index, candidate)))
        {
            let other = self.value(candidate)?;
            if self
                .checked(self.arithmetic.compare(Comparison::Equal, &value, &other), candidate)?
            {
                return Ok(index);
            }
        }
        Ok(cases.len())
    }

    fn accesses<'e>(&mut self, target: &'e Expr) -> Run<Vec<Access<'e>>> {
        let (base, last): (&Expr, Access<'e>) = match &target.kind {
            Kind::Field(base, name) => (base, Access::Field(name)),
            Kind::Index(base, subscripts, first) => {
                (base, Access::Element(self.subscripts(subscripts)?, *first))
            }
            _ => return Ok(Vec::new()),
        };
        let mut all = self.accesses(base)?;
        all.push(last);
        Ok(all)
    }

    fn store(&mut self, data: DataId, accesses: &[Access<'_>], value: Value) -> Result<(), Error> {
        let Data { ty, element, .. } = &self.chart.data[data];
        let whole = &mut self.memory.data[data];
        if ty.is_none() && element.is_none() && !accesses.is_empty() {
            grow(whole, accesses, &value);
        }
        if let [outer @ .., Access::Element(subscripts, first)] = accesses {
            let array = outer.iter().try_fold(whole, part)?;
            if array.is_characters() {
                return Err(Error::input("gca does not support assigning to a part of text"));
            }
            let offsets = Selection::of(array, subscripts, *first)?.offsets;
            let value =
                if matches!(array.ty().element(), Type::Text) { value } else { value.as_numbers() };
            let count = value.items().len();
            if count != 1 && count != offsets.len() {
                return Err(Error::input(format!(
                    "{count} values cannot fill {} elements",
                    offsets.len()
                )));
            }
            let element = array.ty().element().clone();
            let items = items_of(array);
            for (offset, item) in offsets.into_iter().zip(value.items().iter().cycle()) {
                items[offset] = self.arithmetic.convert(item, &element)?;
            }
            return Ok(());
        }
        let slot = accesses.iter().try_fold(whole, part)?;
        *slot = match (ty, element) {
            _ if !accesses.is_empty() => {
                let ty = slot.ty();
                self.arithmetic.convert(&value, &ty)?
            }
            (Some(ty), _) => self.arithmetic.convert(&value, ty)?,
            (None, Some(element)) => self.arithmetic.cast(&value, element)?,
            (None, None) => value,
        };
        Ok(())
    }

    /// Notes the first value that lies outside what the data declares.
    pub(super) fn check_range(&mut self, data: DataId) {
        let declared = &self.chart.data[data];
        let [least, most] = declared.range;
        let is_outside = |item: &&Value| {
            item.real().is_ok_and(|real| {
                least.is_some_and(|least| real < least) || most.is_some_and(|most| real > most)
            })
        };
        let items =
            self.memory.data[data].items().iter().take_while(|_| declared.range != [None; 2]);
        if let Some(item) = items.into_iter().find(is_outside) {
            let fault = || {
                declared.place.fault(format!(
                    "`{}` is {item}, which is outside its declared range",
                    declared.name
                ))
            };
            let key = (std::ptr::from_ref(declared) as usize, 0);
            self.world.warnings.entry(key).or_insert_with(|| (fault(), self.world.step));
        }
    }

    fn assign(&mut self, target: &Expr, value: Value) -> Run {
        let data = target.root().expect("only data is assigned");
        let accesses = self.accesses(target)?;
        let stored = self.store(data, &accesses, value);
        self.count_saturation(target);
        self.checked(stored, target)?;
        self.note_filling(data);
        self.check_range(data);
        self.log_assignment(data, &target.snippet);
        self.follow_durations()?;
        self.send_implicit(EventKind::Changed(data))
    }

    /// Gives the outputs. The function's data is set aside meanwhile, as it may be running already.
    pub(super) fn call(&mut self, call: &Expr) -> Run<Vec<Value>> {
        let Kind::Call(index, arguments) = &call.kind else { return Ok(Vec::new()) };
        let chart = self.chart;
        let arguments = self.values(arguments)?;
        let node = &chart.nodes[*index];
        let fresh = |&data: &DataId| {
            std::mem::replace(&mut self.memory.data[data], chart.data[data].start_value())
        };
        let set_aside: Vec<Value> = node.function.frame.iter().map(fresh).collect();
        for (&data, value) in node.function.inputs.iter().zip(arguments) {
            let stored = self.store(data, &[], value);
            self.checked(stored, call)?;
        }
        self.memory.counts.entered[*index] += 1;
        let arithmetic = if node.is_matlab_function() {
            Arithmetic::matlab()
        } else {
            super::arithmetic_of(chart)
        };
        let outer = std::mem::replace(&mut self.arithmetic, arithmetic);
        self.world.log.iter_mut().for_each(|log| log.calls += 1);
        let ended = self.nested(
            || call.snippet.place(),
            |machine| {
                machine
                    .search(&node.defaults)
                    .and_then(|_| machine.block(&node.function.script))
                    .map(drop)
            },
        );
        self.arithmetic = outer;
        self.world.log.iter_mut().for_each(|log| log.calls -= 1);
        let outputs: Vec<Value> =
            node.function.outputs.iter().map(|&data| self.memory.data[data].clone()).collect();
        node.function
            .frame
            .iter()
            .zip(set_aside)
            .for_each(|(&data, value)| self.memory.data[data] = value);
        ended.map(|()| outputs)
    }
}
