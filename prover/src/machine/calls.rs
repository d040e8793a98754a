//! Calls, and the operations that the stand-in for the standard library is built on.

use super::memory::LOST;
use super::statements::{Number, number};
use super::values::{Target, Value};
use super::{Halt, Machine, Result, State};
use crate::logic::{FloatOp, Op, Term, float_of};
use gca_ir::*;
use std::rc::Rc;

const NO_SOURCE: Halt = Halt::Unsupported("code without source");

impl Machine<'_> {
    fn call_at(
        &mut self,
        state: &mut State,
        id: FunctionId,
        arguments: Vec<Value>,
        site: Option<SiteId>,
    ) -> Result<Value> {
        // It is no panic, and yet the caller never gets its result.
        if self.program[id].primitive == Some(Primitive::Exit) {
            return Err(Halt::Unsupported("an exit of the process"));
        }
        let outer = self.site;
        self.site = site.or(outer);
        let exact = self.exactly(&self.program[id], &arguments);
        let result = exact.map_or_else(|| self.call(state, id, arguments), Ok);
        self.site = outer;
        result
    }

    fn dispatch(
        &mut self,
        state: &mut State,
        key: MethodKey,
        arguments: Vec<Value>,
        site: Option<SiteId>,
    ) -> Result<Value> {
        let Some(Value::Pointer(targets)) = arguments.first() else { return Err(NO_SOURCE) };
        let vtable = targets[0]
            .vtable
            .filter(|&vtable| targets.iter().all(|other| other.vtable == Some(vtable)))
            .ok_or(LOST)?;
        let method = self.program[vtable]
            .methods
            .iter()
            .find(|&&(method_key, _)| method_key == key)
            .ok_or(NO_SOURCE)?;
        self.call_at(state, method.1, arguments, site)
    }

    /// Safe code that is given only numbers, and has no static to reach by calling back, can only
    /// give any result.
    fn outside(&mut self, call: &Call, arguments: &[Value], ty: TypeId) -> Result<Value> {
        fn is_inert(value: &Value) -> bool {
            match value {
                Value::Parts(all) | Value::Enum(_, all) => all.iter().all(is_inert),
                _ => matches!(value, Value::Int(..) | Value::Float(_) | Value::Absent),
            }
        }
        let program = self.program;
        let is_trusted = matches!(call.callee, Callee::Outside)
            || call
                .declaration
                .is_some_and(|declaration| program.environment.contracts.contains(&declaration));
        let can_change = |global: &Global| global.mutable || program.holds_cell(global.ty);
        if self.mode.is_proving()
            && !(is_trusted
                && arguments.iter().all(is_inert)
                && !program.globals.iter().any(can_change))
        {
            return Err(NO_SOURCE);
        }
        if call.site.is_some() {
            self.mode.note_made_up();
        }
        // A witness supplies a number for a type parameter, and such a call most often converts it.
        if let [number @ Value::Int(..)] = arguments
            && self.mode.is_guessing()
            && matches!(call.callee, Callee::Outside)
            && let Ok(converted) = self.cast(number, ty)
        {
            return Ok(converted);
        }
        let result = self.unknown(ty)?;
        Ok(call
            .declaration
            .into_iter()
            .fold(result, |result, id| self.confined(result, Holder::Declared(id, Local(0)))))
    }

    pub(super) fn call_of(&mut self, state: &mut State, call: &Call, ty: TypeId) -> Result<Value> {
        let arguments = self.operands(state, &call.arguments)?;
        let callee = match &call.callee {
            Callee::Pointer(pointer) => Some(self.operand(state, pointer)?),
            Callee::Virtual(_) | Callee::Outside
                if call.declaration.is_none() && call.site.is_some() =>
            {
                arguments.first().cloned()
            }
            _ => None,
        };
        if let Some(callback) = callee.and_then(|callee| self.callback_in(state, &callee)) {
            return self.call_back(state, &callback);
        }
        match &call.callee {
            &Callee::Function(id) => self.call_at(state, id, arguments, call.site),
            Callee::Pointer(callee) => match self.operand(state, callee)? {
                Value::Function(id) => self.call_at(state, id, arguments, call.site),
                _ => Err(LOST),
            },
            &Callee::Virtual(key) => self.dispatch(state, key, arguments, call.site),
            &Callee::Intrinsic(Intrinsic::Pointer(operation, pointee)) => {
                self.pointer_operation(state, (operation, pointee), &arguments, call.site)
            }
            Callee::Intrinsic(Intrinsic::Forge) => self.unknown(ty),
            &Callee::Intrinsic(intrinsic) => {
                self.intrinsic(state, intrinsic, &arguments, call.site)
            }
            Callee::Outside | Callee::Unseen(_) => self.outside(call, &arguments, ty),
            Callee::Unbound(_) | Callee::Entry(..) => Err(NO_SOURCE),
        }
    }

    fn of_numbers(&mut self, intrinsic: Intrinsic, a: Number, b: Number) -> Result<Value> {
        let result = match intrinsic {
            Intrinsic::Wrapping(op) | Intrinsic::Modular(op) | Intrinsic::Exact(op) => {
                self.terms.wrapped(op, a, b)
            }
            Intrinsic::Tally => self.terms.wrapped(Arithmetic::Add, a, b),
            Intrinsic::Saturating(op) => {
                let wrapped = self.terms.wrapped(op, a, b);
                let escapes = self.terms.escapes(op, a, b);
                escapes
                    .into_iter()
                    .zip(Term::limits(a.1))
                    .fold(wrapped, |so_far, (is_past, limit)| {
                        self.terms.choose(is_past, limit, so_far)
                    })
            }
            Intrinsic::Fits(op) => {
                let escapes = self.terms.escapes(op, a, b);
                let escapes = self.terms.any(escapes);
                return Ok(Value::Int(self.terms.not(escapes), IntType::BOOL));
            }
            _ => return Err(LOST),
        };
        Ok(Value::Int(result, a.1))
    }

    fn change_list(
        &mut self,
        state: &mut State,
        targets: &[Target],
        change: impl FnOnce(&mut Vec<Value>),
    ) -> Result<()> {
        let Value::Parts(mut all) = self.read(state, targets)? else { return Err(LOST) };
        // Otherwise the list would be copied for each change.
        if let [_] = targets {
            self.write(state, targets, &Value::Absent)?;
        }
        change(Rc::make_mut(&mut all));
        self.write(state, targets, &Value::Parts(all))
    }

    fn intrinsic(
        &mut self,
        state: &mut State,
        intrinsic: Intrinsic,
        arguments: &[Value],
        site: Option<SiteId>,
    ) -> Result<Value> {
        let is_guessing = self.mode.is_guessing();
        match (intrinsic, arguments) {
            (Intrinsic::Require(kind, comparison), [a, b]) => {
                let holds = self.compare(comparison, a, b)?;
                let fails = self.terms.not(holds);
                self.check(state, site, kind, fails, true)?;
            }
            (Intrinsic::Assume, [holds]) => self.assume(state, number(holds)?.0)?,
            (Intrinsic::RequireValid, [is_valid]) => {
                let fails = self.terms.not(number(is_valid)?.0);
                self.check(state, site, CheckKind::Pointer, fails, true)?;
            }
            (Intrinsic::FloatArises | Intrinsic::NoteBoundary | Intrinsic::ForgetBoundaries, _) => {
            }
            (Intrinsic::Rename | Intrinsic::NewText, [value]) => return Ok(value.clone()),
            (Intrinsic::IsVouchedFor | Intrinsic::IsKnownBoundary, _) => {
                return Ok(Value::Int(Term::FALSE, IntType::BOOL));
            }
            (Intrinsic::Suspend | Intrinsic::Assembly | Intrinsic::ReachHardware, _) => {
                return Err(NO_SOURCE);
            }
            // The call that follows is a gap for such an object.
            (Intrinsic::IsCallersObject, _) => return Ok(Value::Int(Term::FALSE, IntType::BOOL)),
            (Intrinsic::Share, _) if is_guessing => {}
            (Intrinsic::Scramble, _) if is_guessing => self.mode.note_made_up(),
            (Intrinsic::Share, _) => return Err(Halt::Unsupported("an atomic")),
            (Intrinsic::Scramble, _) => return Err(Halt::Unsupported("a reordering of a slice")),
            (Intrinsic::Float(function), &[Value::Float(term)])
                if is_guessing
                    || !function.may_leave_finite() && function != FloatFunction::Near
                    || function == FloatFunction::Sqrt =>
            {
                return Ok(Value::Float(self.terms.float(
                    FloatOp::Function(function),
                    term.width,
                    term,
                    Term::FALSE,
                )));
            }
            (Intrinsic::Power, [Value::Float(base), exponent]) if is_guessing => {
                let exponent = number(exponent).map_or_else(
                    |_| exponent.term().and_then(float_of),
                    |(term, _)| term.signed_value().map(|whole| whole as f64),
                );
                return Ok(Value::Float(Term::of_float(
                    float_of(*base).zip(exponent).map_or(0.0, |(a, b)| a.powf(b)),
                    base.width,
                )));
            }
            // The platform's library decides the last digits of these.
            (Intrinsic::Float(_) | Intrinsic::Power, [Value::Float(term), ..]) => {
                return Ok(Value::Float(self.terms.variable(term.width)));
            }
            (Intrinsic::BitLength, &[Value::Int(term, _)]) => {
                let length = |so_far: Term, (length, bit): (u128, Term), machine: &mut Self| {
                    machine.terms.choose(bit, so_far.like(length), so_far)
                };
                return Ok(Value::Int(
                    (1..)
                        .zip(self.terms.bits(term))
                        .fold(Term::constant(0, 32), |so_far, position_and_bit| {
                            length(so_far, position_and_bit, self)
                        }),
                    IntType::unsigned(32),
                ));
            }
            (
                Intrinsic::Element | Intrinsic::Subslice,
                [Value::Pointer(targets), Value::Int(index, _), length @ ..],
            ) => {
                let mut targets = targets.to_vec();
                for target in &mut targets {
                    match length.first().map(number).transpose()? {
                        None => self.element(target, *index),
                        Some((length, _)) => {
                            target.window = Some([
                                target.window.map_or(*index, |[start, _]| {
                                    self.terms.binary(Op::Add, start, *index)
                                }),
                                length,
                            ])
                        }
                    }
                }
                return Ok(Value::Pointer(Rc::new(targets)));
            }
            (Intrinsic::Push, [Value::Pointer(targets), value]) => {
                self.change_list(state, targets, |all| all.push(value.clone()))?
            }
            (Intrinsic::Resize, [Value::Pointer(targets), Value::Int(length, _), filler @ ..]) => {
                let length = length.value().ok_or(LOST)? as u64;
                self.spend(length / 8)?;
                self.change_list(state, targets, |all| {
                    all.resize(length as usize, filler.first().cloned().unwrap_or(Value::Lost))
                })?;
            }
            (_, [a, b]) => return self.of_numbers(intrinsic, number(a)?, number(b)?),
            _ => return Err(LOST),
        }
        Ok(Value::parts(Vec::new()))
    }
}
