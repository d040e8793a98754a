//! Calls: followed in their context where the callee is known, and otherwise treated as outside code.

use super::Run;
use crate::Analysis;
use crate::memory::*;
use crate::verdicts::Charge;
use gca_ir::*;
use std::rc::Rc;

/// Once one entry point has called a function this often and spent this many steps in it, further calls are not
/// followed. The function is then analysed on its own, for any arguments.
const CALLS_IN_CONTEXT: u32 = 100;
const STEPS_IN_CONTEXT: u64 = 100_000;
/// The same holds once the entry point has spent this many steps for each statement that it has reached.
const STEPS_PER_STATEMENT: u64 = 30;
pub const BASE_ALLOWANCE: u64 = 300_000;
/// A function that took longer for each call before it was cut off is followed only once by later entry points.
const STEPS_IN_CHEAP_CALL: u64 = 500;
const DEEPEST_AT_COMPILE_TIME: usize = 128;

type Returns = Vec<(State, Value)>;

impl<'p> Analysis<'p> {
    pub(super) fn call(&mut self, run: &Run<'p>, call: &Call, mut state: State, after: &mut Vec<State>) -> Option<()> {
        let (arguments, ty) = (self.operands(run, &mut state, &call.arguments)?, run.type_of(call.result));
        let returns = match &call.callee {
            Callee::Intrinsic(intrinsic) => {
                let value = self.intrinsic(&mut state, *intrinsic, arguments, ty)?;
                state.memory.insert(run.key(call.result), value);
                after.push(state);
                return Some(());
            }
            Callee::Outside => self.call_outside(state, &arguments, ty, Maker::Safe),
            Callee::Unseen(kind) | Callee::Unbound(kind) => {
                self.observe(call.site, *kind, true, true, None);
                let maker = if let Callee::Unbound(_) = call.callee { Maker::Unbound } else { Maker::Safe };
                self.call_outside(state, &arguments, ty, maker)
            }
            Callee::Function(function) => self.call_each(call.site, vec![(Some(*function), arguments)], state, ty),
            Callee::Pointer(callee) => {
                let Value::Functions(functions) = self.operand(run, &mut state, callee)? else {
                    return self.dangling();
                };
                self.call_each(
                    call.site,
                    functions.iter().map(|&function| (function, arguments.clone())).collect(),
                    state,
                    ty,
                )
            }
            Callee::Virtual(key) => {
                let receiver = self.as_pointer(arguments[0].clone())?;
                let dispatch = |target: &Target| {
                    let vtable = target.vtable.map(|vtable| &self.program[vtable]);
                    let method = vtable.and_then(|vtable| vtable.methods.iter().find(|(own, _)| own == key));
                    let pointee =
                        vtable.filter(|_| method.is_some()).map_or(receiver.pointee, |vtable| vtable.concrete);
                    let target = Target { vtable: target.vtable.filter(|_| method.is_none()), ..target.clone() };
                    let own = Value::Pointer(Rc::new(Pointer {
                        pointee,
                        targets: [target].into(),
                        ..Pointer::clone(&receiver)
                    }));
                    (method.map(|&(_, method)| method), [&[own], &arguments[1..]].concat())
                };
                let calls = receiver.targets.iter().map(dispatch).collect();
                self.call_each(call.site, calls, state, ty)
            }
        };
        for (mut state, value) in returns {
            state.memory.insert(run.key(call.result), value);
            after.push(state);
        }
        Some(())
    }

    /// Runs each of the possible callees, where `None` is one of the caller's.
    fn call_each(
        &mut self,
        site: Option<SiteId>,
        mut calls: Vec<(Option<FunctionId>, Vec<Value>)>,
        state: State,
        ty: TypeId,
    ) -> Returns {
        let site = site
            .filter(|_| self.judging)
            .map(|site| (site, calls.iter().filter_map(|(function, _)| *function).collect::<Vec<_>>()));
        self.charges.extend(site.as_ref().map(|_| Charge::default()));
        let (last, mut returns) = (calls.pop(), Returns::new());
        for (function, arguments) in calls {
            returns.extend(self.call_one(function, arguments, state.clone(), ty));
        }
        if let Some((function, arguments)) = last {
            returns.extend(self.call_one(function, arguments, state, ty));
        }
        if let Some((site, callees)) = site
            && let Some(charge) = self.charges.pop()
        {
            self.settle(site, &callees, charge, !returns.is_empty());
        }
        returns
    }

    fn call_one(&mut self, function: Option<FunctionId>, arguments: Vec<Value>, state: State, ty: TypeId) -> Returns {
        let Some(function) = function else { return self.call_outside(state, &arguments, ty, Maker::Safe) };
        let is_source = self.program[function].origin == Origin::Source;
        if let Some(charge) = self.charges.last_mut().filter(|_| is_source) {
            charge.ran_source = true;
        }
        let is_recursive = match self.at_compile_time {
            true => self.stack.len() > DEEPEST_AT_COMPILE_TIME,
            false => self.stack.iter().any(|frame| frame.function == function),
        };
        if !is_recursive && (!is_source || self.at_compile_time) {
            return self.run_function(function, arguments, state);
        }
        let (before, (calls, steps)) = (self.steps, self.spent.get(&function).copied().unwrap_or_default());
        if calls == 0 {
            self.allowance += STEPS_PER_STATEMENT * self.program[function].statements().count() as u64;
        }
        let is_affordable = steps < STEPS_IN_CONTEXT || calls < CALLS_IN_CONTEXT && self.steps < self.allowance;
        if !is_affordable && steps / u64::from(calls) > STEPS_IN_CHEAP_CALL {
            self.costly.insert(function);
        }
        let may_repeat = is_affordable && self.steps < 2 * self.allowance && !self.costly.contains(&function);
        if !is_recursive && (calls == 0 || may_repeat) {
            let returns = self.run_function(function, arguments, state);
            self.spent.insert(function, (calls + 1, steps + self.steps - before));
            return returns;
        }
        // The callee becomes an entry point, so that calling it is like a callback that calls the crate again.
        self.add_entry(function);
        self.kinds_inside(function).into_iter().for_each(|kind| self.observe(None, kind, true, true, None));
        self.call_outside(state, &arguments, ty, Maker::Safe)
    }

    fn call_outside(&mut self, mut state: State, arguments: &[Value], ty: TypeId, maker: Maker) -> Returns {
        if let Some(charge) = self.charges.last_mut() {
            charge.ran_source = true;
        }
        let before = self.unbound_leaks;
        arguments.iter().for_each(|argument| self.leak(&mut state, argument, maker));
        // Safe code may return what it was given.
        let result_maker = if self.unbound_leaks > before { Maker::Unbound } else { maker };
        self.let_outside_run(&mut state, maker);
        let result = self.spell_out(&mut state.facts, ty, result_maker);
        result.map(|result| (state, result)).into_iter().collect()
    }
}
