//! Evaluates expressions.

use super::{Machine, Run};
use crate::arithmetic::{Subscript, formatted, slice, truth};
use crate::ast::{Base, Binary, Expr, Kind, Unary};
use crate::chart::DecisionId;
use crate::value::Value;
use gca_base::Error;

/// Of what one step prints.
const MOST_PRINTED: usize = 64 << 20;

impl Machine<'_> {
    /// Places an error at the expression, and notes a result that has wrapped round.
    pub(super) fn checked<T>(&mut self, result: Result<T, Error>, expr: &Expr) -> Run<T> {
        self.arithmetic.has_saturated = false;
        if std::mem::take(&mut self.arithmetic.has_wrapped) {
            let key = (std::rc::Rc::as_ptr(&expr.snippet.label) as usize, expr.snippet.range.start);
            let fault = || {
                expr.snippet.fault(format!("`{}` overflows and wraps round", expr.snippet.text()))
            };
            self.world.warnings.entry(key).or_insert_with(|| (fault(), self.world.step));
        }
        result.map_err(|message| {
            expr.snippet.fault(format!("`{}`: {message}", expr.snippet.text())).into()
        })
    }

    pub(super) fn values(&mut self, all: &[Expr]) -> Run<Vec<Value>> {
        all.iter().map(|expr| self.value(expr)).collect()
    }

    pub(super) fn subscripts(&mut self, all: &[Expr]) -> Run<Vec<Subscript>> {
        all.iter()
            .map(|expr| (expr.kind != Kind::Colon).then(|| self.value(expr)).transpose())
            .collect()
    }

    pub(super) fn decide(&mut self, expr: &Expr, decision: DecisionId) -> Run<bool> {
        let mut sequence = 1;
        let outcome = self.holds(expr, &mut sequence)?;
        self.memory.counts.decided(decision, outcome, sequence);
        self.log_decision(decision);
        Ok(outcome)
    }

    /// Appends the value of each condition that it evaluates.
    fn holds(&mut self, expr: &Expr, sequence: &mut u128) -> Run<bool> {
        match &expr.kind {
            Kind::Binary(Binary::And, left, right) => {
                Ok(self.holds(left, sequence)? && self.holds(right, sequence)?)
            }
            Kind::Binary(Binary::Or, left, right) => {
                Ok(self.holds(left, sequence)? || self.holds(right, sequence)?)
            }
            Kind::Unary(Unary::Not, inner) if inner.is_compound() => {
                Ok(!self.holds(inner, sequence)?)
            }
            _ => {
                let value = self.value(expr)?;
                let holds = self.checked(truth(&value), expr)?;
                *sequence = *sequence << 1 | u128::from(holds);
                Ok(holds)
            }
        }
    }

    pub(super) fn value(&mut self, expr: &Expr) -> Run<Value> {
        let result = match &expr.kind {
            Kind::Literal(value) => return Ok(value.clone()),
            &Kind::Data(data) => {
                self.check_validity(data, expr)?;
                self.log_read(data);
                return Ok(self.memory.data[data].clone());
            }
            Kind::Field(base, name) => match self.value(base)? {
                Value::Bus(bus, fields) => bus.field(name).map(|index| fields[index].clone()),
                other => Err(Error::input(format!("`{}` is no bus", other.ty()))),
            },
            Kind::Index(base, subscripts, first) => {
                let subscripts = self.subscripts(subscripts)?;
                slice(&self.value(base)?, &subscripts, *first)
            }
            Kind::Colon | Kind::Variable(..) => Err(Error::input("this has no value")),
            Kind::SimulationTime => Ok(self.time(self.world.step, 1.0, expr)?),
            Kind::Matrix(rows) => {
                let rows = rows.iter().map(|row| self.values(row)).collect::<Run<_>>()?;
                Value::matrix(rows).and_then(|matrix| self.arithmetic.of_one_type(matrix))
            }
            Kind::Range(parts) => self.values(parts).map(|parts| self.arithmetic.range(&parts))?,
            Kind::Binary(Binary::And | Binary::Or, ..) => {
                Ok(Value::Bool(self.holds(expr, &mut 1)?))
            }
            Kind::Unary(operator, operand) => {
                self.value(operand).map(|operand| self.arithmetic.unary(*operator, &operand))?
            }
            Kind::Binary(operator, left, right) => {
                let left = self.value(left)?;
                let right = self.value(right)?;
                if let Binary::Compare(_) = operator {
                    self.count_comparison(expr, &left, &right);
                }
                self.arithmetic.binary(*operator, &left, &right)
            }
            Kind::Cast(ty, operand) => {
                self.value(operand).map(|operand| self.arithmetic.cast(&operand, ty))?
            }
            Kind::BuiltIn(name, arguments) => {
                self.values(arguments).map(|arguments| self.built_in(name, &arguments))?
            }
            Kind::Call(..) => self
                .call(expr)?
                .into_iter()
                .next()
                .ok_or_else(|| Error::input("this function has no output")),
            &Kind::In(state) => Ok(Value::Bool(self.memory.is_active[state])),
            &Kind::Event(Base::Event(event)) => Ok(Value::Bool(self.event == Some(event))),
            Kind::Event(_) => Ok(Value::Bool(self.is_tick)),
            Kind::Temporal(operator, limit, base) => {
                Ok(Value::Bool(self.temporal(*operator, limit, *base)?))
            }
            &Kind::TemporalCount(base) => Ok(self.temporal_count(base, expr)?),
            Kind::Changed(change, index, other) => {
                Ok(Value::Bool(self.has_changed(*change, *index, other.as_deref())?))
            }
            &Kind::Message(handling, message) => Ok(self.handle(handling, message, expr)?),
            &Kind::Duration(index) => Ok(self.duration(index, expr)?),
        };
        // In `a[i]++`, the place that is read is also that of the assignment.
        if expr.root().is_none() {
            self.count_saturation(expr);
        }
        self.checked(result, expr)
    }

    /// With 53 random bits, as MATLAB's `rand` makes it.
    fn random(&mut self) -> f64 {
        let high = self.world.random.next_u32() >> 5;
        let low = self.world.random.next_u32() >> 6;
        (f64::from(high) * 67_108_864.0 + f64::from(low)) / 9_007_199_254_740_992.0
    }

    fn built_in(&mut self, name: &str, arguments: &[Value]) -> Result<Value, Error> {
        let text = match (name, arguments) {
            ("rand", _) => return Ok(Value::Double(self.random())),
            ("randi", [bounds]) if let [least, most] = bounds.items() => {
                let count = most.real()? - least.real()? + 1.0;
                return Ok(Value::Double((count * self.random()).floor() + least.real()?));
            }
            ("randi" | "unidrnd", [most]) => {
                return Ok(Value::Double((most.real()? * self.random()).floor() + 1.0));
            }
            ("disp", [value]) => format!("{value}\n"),
            ("fprintf", [file, rest @ ..]) if file.whole().is_some() => formatted(rest)?,
            ("fprintf", _) => formatted(arguments)?,
            _ => return self.arithmetic.built_in(name, arguments),
        };
        self.world.printed += &text;
        if self.world.printed.len() > MOST_PRINTED {
            return Err(Error::input(format!(
                "one step prints more than {} MiB",
                MOST_PRINTED >> 20
            )));
        }
        Ok(Value::Double(text.len() as f64))
    }
}
