//! The effect of each statement but a call.

use super::memory::LOST;
use super::values::{Outer, Root, Target, Value, tag_width};
use super::{Halt, Machine, Result, State};
use crate::logic::{FloatOp, Term};
use gca_ir::*;
use std::rc::Rc;

pub(super) type Number = (Term, IntType);

pub(super) fn float_width(float: FloatType) -> u8 {
    if float == FloatType::F32 { 32 } else { 64 }
}

pub(super) fn number(value: &Value) -> Result<Number> {
    if let &Value::Int(term, int) = value { Ok((term, int)) } else { Err(LOST) }
}

impl Machine<'_> {
    pub(super) fn operand(&mut self, state: &State, operand: &Operand) -> Result<Value> {
        match operand {
            Operand::Copy(place) => self.load(state, place),
            &Operand::Int(value, int) => Ok(Value::Int(Term::of_integer(value, int), int)),
            &Operand::Float(value, float) => {
                Ok(Value::Float(Term::of_float(value, float_width(float))))
            }
            &Operand::Global(global) => self.global(global),
            &Operand::Any(ty) => self.unknown(ty),
        }
    }

    pub(super) fn operands(&mut self, state: &State, all: &[Operand]) -> Result<Vec<Value>> {
        all.iter().map(|operand| self.operand(state, operand)).collect()
    }

    pub(super) fn compare(
        &mut self,
        comparison: Comparison,
        left: &Value,
        right: &Value,
    ) -> Result<Term> {
        match (left, right) {
            (&Value::Int(a, int), &Value::Int(b, other)) if int == other => {
                Ok(self.terms.compare(comparison, a, b, int.signed))
            }
            (&Value::Float(a), &Value::Float(b)) if a.width == b.width => {
                Ok(self.terms.compare_floats(comparison, a, b))
            }
            _ => Err(LOST),
        }
    }

    pub(super) fn condition(
        &mut self,
        state: &State,
        Condition { comparison, left, right }: &Condition,
    ) -> Result<Term> {
        let left = self.operand(state, left)?;
        let right = self.operand(state, right)?;
        self.compare(*comparison, &left, &right)
    }

    pub(super) fn define(&self, state: &mut State, local: Local, value: Value) {
        *state.slot(state.frames.len() - 1, local.index()) = value;
    }

    /// `stops` says whether its block is the last of its path.
    pub(super) fn statement(
        &mut self,
        state: &mut State,
        function: &Function,
        statement: &Statement,
        stops: bool,
    ) -> Result<()> {
        match statement {
            Statement::Define(local, rvalue) => {
                let value = self.rvalue(state, function, rvalue, function.locals[local.index()])?;
                self.define(state, *local, value);
            }
            Statement::Store(place, value) => {
                let value = self.operand(state, value)?;
                let targets = self.address(state, place)?;
                self.write(state, &targets, &value)?;
            }
            Statement::Call(call) => {
                let value = self.call_of(state, call, function.locals[call.result.index()])?;
                self.define(state, call.result, value);
            }
            Statement::BoundsCheck { index, length, site } => {
                let index = self.operand(state, index)?;
                let length = self.operand(state, length)?;
                let fails = self.compare(Comparison::Ge, &index, &length)?;
                self.check(state, *site, CheckKind::OutOfBounds, fails, true)?;
            }
            // A waypoint may stand in a block that ends in a panic of its own.
            Statement::Assertion { holds, site } => {
                let is_waypoint = self
                    .program
                    .waypoints
                    .iter()
                    .any(|&(_, waypoint_site)| Some(waypoint_site) == *site);
                self.check(
                    state,
                    *site,
                    CheckKind::Panic,
                    Term::truth(!holds),
                    stops && !is_waypoint,
                )?
            }
            Statement::Expire(_) => {}
            Statement::Release(first) => {
                if let Some(frame) =
                    state.frames.last_mut().filter(|frame| frame.locals.len() > first.index())
                {
                    Rc::make_mut(&mut frame.locals).truncate(first.index());
                }
            }
        }
        Ok(())
    }

    fn arithmetic(
        &mut self,
        state: &mut State,
        op: Arithmetic,
        left: &Value,
        right: &Value,
        site: Option<SiteId>,
        overflow_wraps: bool,
    ) -> Result<Value> {
        if let (&Value::Float(a), &Value::Float(b)) = (left, right) {
            return Ok(Value::Float(self.terms.float(FloatOp::Arithmetic(op), a.width, a, b)));
        }
        let a = number(left)?;
        let b = number(right)?;
        let is_division = matches!(op, Arithmetic::Div | Arithmetic::Rem);
        if is_division {
            let is_zero = self.terms.equal(b.0, b.0.like(0));
            self.check(state, site, CheckKind::DivisionByZero, is_zero, true)?;
        }
        let kind = if matches!(op, Arithmetic::Shl | Arithmetic::Shr) {
            CheckKind::Shift
        } else {
            CheckKind::Overflow
        };
        let escapes = self.terms.escapes(op, a, b);
        let fails = self.terms.any(escapes);
        self.check(
            state,
            site,
            kind,
            fails,
            is_division || !overflow_wraps || self.mode.is_guessing(),
        )?;
        Ok(Value::Int(self.terms.wrapped(op, a, b), a.1))
    }

    pub(super) fn cast(&mut self, value: &Value, ty: TypeId) -> Result<Value> {
        Ok(match (value, &self.program[ty]) {
            (&Value::Int(term, from), &Type::Int(to)) => {
                Value::Int(self.terms.resize(term, from.signed, to.bits), to)
            }
            (&Value::Float(term), &Type::Int(to)) => Value::Int(
                self.terms.float(
                    FloatOp::ToInt { is_signed: to.signed },
                    to.bits,
                    term,
                    Term::FALSE,
                ),
                to,
            ),
            (&Value::Int(term, from), &Type::Float(to)) => Value::Float(self.terms.float(
                FloatOp::FromInt { is_signed: from.signed },
                float_width(to),
                term,
                Term::FALSE,
            )),
            (&Value::Float(term), &Type::Float(to)) => {
                Value::Float(self.terms.float(FloatOp::Convert, float_width(to), term, Term::FALSE))
            }
            _ => return Err(LOST),
        })
    }

    fn discriminant(&mut self, tag: Term, variants: &[Variant], int: IntType) -> Result<Term> {
        (0..).zip(variants).try_fold(Term::constant(0, int.bits), |so_far, (index, variant)| {
            let value = variant
                .discriminant
                .ok_or(Halt::Unsupported("a discriminant that gca cannot evaluate"))?;
            let is_it = self.terms.equal(tag, tag.like(index));
            Ok(self.terms.choose(is_it, Term::of_integer(value, int), so_far))
        })
    }

    fn rvalue(
        &mut self,
        state: &mut State,
        function: &Function,
        rvalue: &Rvalue,
        ty: TypeId,
    ) -> Result<Value> {
        let program = self.program;
        Ok(match rvalue {
            Rvalue::Use(value) | Rvalue::ToSlice(value) => self.operand(state, value)?,
            Rvalue::Arithmetic(op, left, right, site) => {
                let left = self.operand(state, left)?;
                let right = self.operand(state, right)?;
                self.arithmetic(state, *op, &left, &right, *site, function.overflow_wraps)?
            }
            Rvalue::Negate(value, site) => match self.operand(state, value)? {
                Value::Float(term) => Value::Float(self.terms.float_negated(term)),
                integer => self.arithmetic(
                    state,
                    Arithmetic::Sub,
                    &integer.map(&mut |term| term.like(0)),
                    &integer,
                    *site,
                    function.overflow_wraps,
                )?,
            },
            Rvalue::Not(value) => number(&self.operand(state, value)?)
                .map(|(term, int)| Value::Int(self.terms.not(term), int))?,
            Rvalue::Compare(condition) => {
                Value::Int(self.condition(state, condition)?, IntType::BOOL)
            }
            Rvalue::Cast(value, _) => {
                self.operand(state, value).and_then(|operand| self.cast(&operand, ty))?
            }
            Rvalue::Tag(place) | Rvalue::Discriminant(place) => {
                let of_place = program.place_type(function, place);
                match (
                    self.load(state, place)?,
                    &program[ty],
                    of_place.map(|place_type| &program[place_type]),
                    rvalue,
                ) {
                    (Value::Enum(tag, _), &Type::Int(int), _, Rvalue::Tag(_)) => {
                        Value::Int(self.terms.resize(tag, false, int.bits), int)
                    }
                    (Value::Enum(tag, _), &Type::Int(int), Some(Type::Enum(variants)), _) => {
                        Value::Int(self.discriminant(tag, variants, int)?, int)
                    }
                    _ => return Err(LOST),
                }
            }
            Rvalue::Length(place) => {
                self.address(state, place).and_then(|targets| self.length(state, &targets))?
            }
            Rvalue::Borrow(place) => Value::Pointer(Rc::new(self.address(state, place)?)),
            &Rvalue::GlobalAddress(global) => self
                .outer(state, Outer::Global(global))
                .map(|_| Value::pointer(Root::Outer(Outer::Global(global))))?,
            Rvalue::Promote(value) => {
                Value::pointer(Root::Constant(Rc::new(self.operand(state, value)?)))
            }
            Rvalue::Text(bytes) => {
                let byte =
                    |&byte: &u8| Value::Int(Term::constant(byte.into(), 8), IntType::unsigned(8));
                Value::pointer(Root::Constant(Rc::new(Value::parts(
                    bytes.iter().map(byte).collect(),
                ))))
            }
            Rvalue::ToDyn(value, vtable) => {
                let Value::Pointer(all) = self.operand(state, value)? else { return Err(LOST) };
                Value::Pointer(Rc::new(
                    all.iter()
                        .map(|target| Target { vtable: Some(*vtable), ..target.clone() })
                        .collect(),
                ))
            }
            &Rvalue::FunctionAddress(id) => Value::Function(id),
            Rvalue::Record(_)
                if matches!(
                    &program[ty],
                    Type::Record(record) if record.role == Role::Recursive
                ) =>
            {
                return Err(Halt::Unsupported("a recursive type"));
            }
            Rvalue::Record(all) if program.form(ty) == Form::MaybeUninit => {
                self.operand(state, &all[0])?
            }
            Rvalue::Record(all) | Rvalue::Array(all) => Value::parts(self.operands(state, all)?),
            Rvalue::Variant(index, fields) => {
                let (Type::Enum(variants), mut payloads) = (&program[ty], Vec::new()) else {
                    return Err(LOST);
                };
                if !fields.is_empty() {
                    payloads.resize(*index as usize, Value::Absent);
                    payloads.push(Value::parts(self.operands(state, fields)?));
                }
                Value::Enum(
                    Term::constant((*index).into(), tag_width(variants.len())),
                    Rc::new(payloads),
                )
            }
            Rvalue::Repeat(value) => {
                let length = match program[ty] {
                    Type::Array { length: Length::Known(length), .. } => length,
                    Type::Array { length: Length::Parameter(_), .. }
                        if let Some(chosen) = self.const_argument =>
                    {
                        chosen
                    }
                    _ => return Err(Halt::Unsupported("a const parameter")),
                };
                self.spend(length / 8)?;
                Value::parts(vec![self.operand(state, value)?; length as usize])
            }
        })
    }
}
