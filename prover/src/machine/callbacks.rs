//! What a witness supplies where the caller chooses the code or the type.

use super::{Machine, Result, State, Value};
use gca_ir::{FunctionId, GlobalId, Type};
use std::rc::Rc;

/// A caller's closure.
#[derive(Clone, PartialEq)]
pub struct Callback {
    /// What it calls first, with the one argument of that.
    pub reentry: Option<(FunctionId, Value)>,
    pub result: Value,
}

impl Machine<'_> {
    /// The closure that a value is, or points to.
    pub(super) fn callback_in(&mut self, state: &State, callee: &Value) -> Option<Rc<Callback>> {
        match callee {
            Value::Callback(callback) => Some(callback.clone()),
            Value::Pointer(targets) if !self.program.caller_types.is_empty() => {
                let Ok(Value::Callback(callback)) = self.read(state, targets) else { return None };
                Some(callback)
            }
            _ => None,
        }
    }

    pub(super) fn call_back(&mut self, state: &mut State, callback: &Callback) -> Result<Value> {
        if let Some((function, argument)) = &callback.reentry {
            self.call(state, *function, vec![argument.clone()])?;
        }
        Ok(state.place(&callback.result))
    }

    /// Gives this value to every const parameter.
    pub fn instantiate(&mut self, value: u64) {
        if self.const_argument.replace(value) != Some(value) {
            self.globals.clear();
        }
    }

    pub(super) fn const_parameter(&self, id: GlobalId) -> Option<Value> {
        let global = &self.program[id];
        let Type::Int(int) = self.program[global.ty] else { return None };
        let value = self.const_argument.filter(|_| global.site.is_none())?;
        Some(Value::Int(crate::logic::Term::constant(value.into(), int.bits), int))
    }
}
