//! Calls: followed in their context where the callee is known, and otherwise treated as outside
//! code.

use super::Run;
use crate::Analysis;

use crate::invariants::Subject;
use crate::machines::MachineCall;
use crate::memory::*;
use crate::numeric::Inputs;
use crate::stack::Frame;
use crate::verdicts::{Charge, Evaluation};
use gca_ir::*;
use std::rc::Rc;

const DEEPEST_AT_COMPILE_TIME: usize = 128;
const DEEPEST_UNFOLDING: usize = 32;

type Returns = Vec<(State, Value)>;

impl<'p> Analysis<'p> {
    pub(super) fn call(
        &mut self,
        run: &Run<'p>,
        call: &Call,
        mut state: State,
        after: &mut Vec<State>,
    ) -> Option<()> {
        let arguments = self.operands(run, &mut state, &call.arguments)?;
        let ty = run.type_of(call.result);
        if run.function.origin != Origin::Dependency {
            self.stack.set_place(call.site);
        }
        for (local, argument) in
            (1..).map(Local).zip(&arguments).filter(|_| call.declaration.is_some())
        {
            self.check_ranges(
                &state,
                Holder::Declared(call.declaration?, local),
                Duty::Output,
                call.site,
                argument,
            );
        }
        let has_contract = call
            .declaration
            .is_some_and(|callee| self.program.environment.contracts.contains(&callee));
        let returns = match &call.callee {
            Callee::Intrinsic(intrinsic) => {
                let value = match *intrinsic {
                    Intrinsic::Pointer(operation, pointee) => self.pointer_operation(
                        &mut state,
                        (operation, pointee),
                        &arguments,
                        ty,
                        call.site,
                    )?,
                    other => self.intrinsic(&mut state, other, arguments, ty)?,
                };
                self.define(&mut state, run.key(call.result), value);
                after.push(state);
                return Some(());
            }
            Callee::Unseen(kind) | Callee::Unbound(kind) if !has_contract => {
                self.observe(call.site, *kind, Evaluation::UNKNOWN);
                for (position, argument) in arguments.iter().enumerate() {
                    if let (Some(site), Value::Int(symbol, _) | Value::Float(symbol, _), true) =
                        (call.site, argument, self.recorder.judges())
                    {
                        self.note_operand((site, BlockId(0), position), &state.facts, symbol);
                    }
                }
                let maker =
                    if let Callee::Unbound(_) = call.callee { Maker::Unbound } else { Maker::Safe };
                let mut returns = self.call_outside(call, state, &arguments, ty, maker);
                if let Some(site) = call.site {
                    let cause = Inputs::unseen_result(self.program[site].operation);
                    for (state, result) in &mut returns {
                        self.label(&mut state.facts, result, &cause);
                    }
                }
                returns
            }
            Callee::Outside | Callee::Unseen(_) | Callee::Unbound(_) => {
                self.call_outside(call, state, &arguments, ty, Maker::Safe)
            }
            Callee::Entry(function, parameter) => {
                let keeps_result = ty == self.program[*function].locals[0];
                let site = self.program[*function].written_for.filter(|_| self.recorder.judges());
                self.recorder.charges.extend(site.map(|_| Charge { site, ..Charge::default() }));
                let given = arguments.into_iter().next().map(|given| (*parameter, given));
                let returns = self.call_from_outside(*function, state, given, keeps_result);
                if let Some((site, charge)) =
                    site.and_then(|site| Some((site, self.recorder.charges.pop()?)))
                {
                    self.settle(site, &[], charge, true);
                }
                let unit = || Value::Record(ty, Fields::default());
                returns
                    .into_iter()
                    .map(|(state, result)| (state, if keeps_result { result } else { unit() }))
                    .collect()
            }
            Callee::Function(function) if self.may_use_memo((run.id, *function)) => {
                if self.recorder.judges() && !self.program.environment.ranges.is_empty() {
                    self.check_inputs_of(*function, &arguments, &state);
                }
                match self.call_machine(call, (run.id, *function), &arguments, state) {
                    Ok(returned) => returned.into_iter().collect(),
                    Err(state) => self.call_one(call, Some(*function), arguments, state, ty),
                }
            }
            Callee::Function(function) if self.program[*function].origin == Origin::Source => {
                self.call_one(call, Some(*function), arguments, state, ty)
            }
            Callee::Function(function) => {
                let inputs = arguments
                    .iter()
                    .fold(Inputs::NONE, |all, argument| all.with(&inputs_of(argument)));
                let returns = self.call_each(call, vec![(Some(*function), arguments)], state, ty);
                returns.iter().for_each(|(_, result)| label_result(result, &inputs));
                returns
            }
            Callee::Pointer(callee) => {
                let Value::Functions(functions) = self.operand(run, &mut state, callee)? else {
                    return self.lose_track();
                };
                self.call_each(
                    call,
                    functions.iter().map(|&function| (function, arguments.clone())).collect(),
                    state,
                    ty,
                )
            }
            Callee::Virtual(key) => {
                let receiver = self.as_pointer(arguments[0].clone())?;
                let dispatch = |target: &Target| {
                    let vtable = target.vtable.map(|vtable| &self.program[vtable]);
                    let method = vtable.and_then(|vtable| {
                        vtable.methods.iter().find(|(method_key, _)| method_key == key)
                    });
                    let pointee = vtable
                        .filter(|_| method.is_some())
                        .map_or(receiver.pointee, |vtable| vtable.concrete);
                    let target = Target {
                        vtable: target.vtable.filter(|_| method.is_none()),
                        ..target.clone()
                    };
                    let concrete_receiver = Value::Pointer(Rc::new(Pointer {
                        pointee,
                        targets: [target].into(),
                        ..Pointer::clone(&receiver)
                    }));
                    (
                        method.map(|&(_, method)| method),
                        [&[concrete_receiver], &arguments[1..]].concat(),
                    )
                };
                let calls = receiver.targets.iter().map(dispatch).collect();
                self.call_each(call, calls, state, ty)
            }
        };
        for (mut state, value) in returns {
            self.define(&mut state, run.key(call.result), value);
            after.push(state);
        }
        Some(())
    }

    /// Calls of libraries answer for what they run, which a memo would hide.
    fn may_use_memo(&self, call: MachineCall) -> bool {
        let is_followed =
            || self.recorder.is_apart || self.memos.only_for_fixpoints.contains(&call);
        self.memos.calls.contains(&call)
            && !(self.program[call.1].has_valid_pointers || self.recorder.judges() && is_followed())
            && !self.stack.at_compile_time()
            && self.stack.frames().all(|frame| !self.program[frame.function].origin.is_library())
    }

    /// Runs each of the possible callees, where `None` is one of the caller's.
    fn call_each(
        &mut self,
        call: &Call,
        mut calls: Vec<(Option<FunctionId>, Vec<Value>)>,
        state: State,
        ty: TypeId,
    ) -> Returns {
        let site = call.site.filter(|_| self.recorder.judges()).map(|site| {
            (site, calls.iter().filter_map(|(function, _)| *function).collect::<Vec<_>>())
        });
        self.recorder
            .charges
            .extend(site.as_ref().map(|_| Charge { site: call.site, ..Charge::default() }));
        let last = calls.pop();
        let mut returns = Returns::new();
        for (function, arguments) in calls {
            returns.extend(self.call_one(call, function, arguments, state.clone(), ty));
        }
        if let Some((function, arguments)) = last {
            returns.extend(self.call_one(call, function, arguments, state, ty));
        }
        if let Some((site, callees)) = site
            && let Some(charge) = self.recorder.charges.pop()
        {
            self.settle(site, &callees, charge, !returns.is_empty());
        }
        returns
    }

    fn call_one(
        &mut self,
        call: &Call,
        function: Option<FunctionId>,
        arguments: Vec<Value>,
        state: State,
        ty: TypeId,
    ) -> Returns {
        let Some(function) = function else {
            self.note_indirect_call(call, ty);
            return self.call_outside(call, state, &arguments, ty, Maker::Safe);
        };
        if let Some(primitive) = self.program[function].primitive
            && let Some(result) = super::folding::folded(primitive, &arguments, &state.facts)
        {
            return vec![(state, result)];
        }
        let is_source = self.program[function].origin == Origin::Source;
        if let Some(charge) = self.recorder.charges.last_mut().filter(|_| is_source) {
            charge.ran_source = true;
        }
        if is_source && self.recorder.judges() && !self.program.environment.ranges.is_empty() {
            self.check_inputs_of(function, &arguments, &state);
        }
        let is_recursive = match self.stack.at_compile_time() {
            true => self.stack.frames().len() > DEEPEST_AT_COMPILE_TIME,
            false => {
                self.stack.frames().any(|frame| frame.function == function)
                    && !self.unfolds(function, &arguments, &state)
            }
        };
        // A wrapper around a caller's type is tried, but no endless stack of them.
        if is_recursive && self.program[function].is_trial {
            return vec![(state, Value::Record(ty, Fields::default()))];
        }
        let is_tried = |caller: &crate::stack::Frame| self.program[caller.function].is_trial;
        if is_recursive && self.stack.frames().next_back().is_some_and(is_tried) {
            return Vec::new();
        }
        let is_always_followed =
            self.program[function].origin == Origin::Standard && !self.program[function].is_derived;
        if is_recursive {
            self.observe(call.site, CheckKind::Termination, Evaluation::UNKNOWN);
        } else if is_always_followed || self.stack.at_compile_time() {
            return self.run_function(function, arguments, state);
        } else if self.budget.follows(self.program, function) {
            let start = self.budget.steps;
            let returns = match is_source {
                true => self.run_source_function(function, arguments, state),
                false => self.run_function(function, arguments, state),
            };
            self.budget.charge(function, start);
            return returns;
        }
        self.call_apart(call, function, &arguments, state, ty)
    }

    /// Whether a recursive call is followed, as a short one on known numbers is.
    fn unfolds(&mut self, function: FunctionId, arguments: &[Value], state: &State) -> bool {
        let is_known = |argument: &Value| matches!(argument, Value::Int(symbol, _) if state.facts.constant(symbol).is_some());
        let depth = self.stack.frames().filter(|frame| frame.function == function).count();
        let is_small =
            depth < DEEPEST_UNFOLDING && !arguments.is_empty() && arguments.iter().all(is_known);
        self.budget.unfolds(function, is_small)
    }

    /// Analysed code supplies these inputs, so it must keep their ranges.
    fn check_inputs_of(&mut self, function: FunctionId, arguments: &[Value], state: &State) {
        let in_source = |frame: &&Frame| self.program[frame.function].origin == Origin::Source;
        let site = self
            .stack
            .frames()
            .rev()
            .find(in_source)
            .and_then(|frame| frame.calling_at)
            .or(self.program[function].site);
        for (local, argument) in (1..).map(Local).zip(arguments) {
            self.check_ranges(
                state,
                Holder::Function(function, local),
                Duty::Input,
                site,
                argument,
            );
            if self.program.environment.interface.contains(&function) {
                self.check_supplied(state, site, argument, true);
            }
        }
    }

    /// The callee becomes an entry point, so that calling it is like a callback that calls the
    /// crate again. Only the numbers and variants among its arguments and its result are kept,
    /// joined over all such calls.
    fn call_apart(
        &mut self,
        call: &Call,
        function: FunctionId,
        arguments: &[Value],
        state: State,
        ty: TypeId,
    ) -> Returns {
        // A constant is evaluated only once, so it cannot wait for a summary.
        if self.stack.at_compile_time() {
            self.add_entry(function);
            return self.call_outside(call, state, arguments, ty, Maker::Safe);
        }
        // Its own analysis takes its pointers to be apart, as only outside code has promised.
        if self.program[function].has_valid_pointers {
            self.observe(call.site, CheckKind::Pointer, Evaluation::UNKNOWN);
        }
        self.cut_off(function);
        self.contribute(
            Subject::Arguments(function),
            &self.signature_numbers(arguments),
            &state.facts,
        );
        let mut returns = self.call_outside(
            &Call { declaration: None, ..call.clone() },
            state,
            arguments,
            ty,
            Maker::Safe,
        );
        returns.retain_mut(|(state, result)| {
            self.narrow_to_summary(
                &mut state.facts,
                Subject::Result(function),
                std::slice::from_mut(result),
            )
            .is_some()
        });
        returns
    }

    fn call_outside(
        &mut self,
        call: &Call,
        mut state: State,
        arguments: &[Value],
        ty: TypeId,
        maker: Maker,
    ) -> Returns {
        if let Some(charge) = self.recorder.charges.last_mut() {
            charge.ran_source = true;
        }
        let before = self.handover.unbound_leaks;
        arguments.iter().for_each(|argument| self.leak(&mut state, argument, maker));
        // Safe code may return what it was given.
        let result_maker =
            if self.handover.unbound_leaks > before { Maker::Unbound } else { maker };
        self.let_outside_run(&mut state);
        let mut result = self.spell_out(&mut state.facts, ty, result_maker);
        if let Some(callee) = call.declaration {
            result = result.and_then(|result| {
                self.assume_ranges_in(&mut state, Holder::Declared(callee, Local(0)), result)
            });
            result.iter_mut().for_each(|result| {
                self.label(
                    &mut state.facts,
                    result,
                    &format!("{}.return", self.program[callee].name),
                )
            });
            for (local, argument) in (1..).map(Local).zip(arguments) {
                result = result.filter(|_| {
                    self.assume_written(&mut state, Holder::Declared(callee, local), argument)
                        .is_some()
                });
            }
        }
        result.map(|result| (state, result)).into_iter().collect()
    }
}
