//! What happens to an object when gca loses sight of a raw pointer to it.
//!
//! The object is then exposed: it changes whenever outside code runs, and at each write through a
//! pointer whose object is unknown.

use super::{RawPointer, region_of, unknown_target};
use crate::Analysis;
use crate::memory::*;
use gca_ir::*;
use std::rc::Rc;

impl Analysis<'_> {
    /// With `is_unsteady`, a writable object may change at any time from now on.
    pub(super) fn expose_target(
        &mut self,
        state: &mut State,
        origin: &Target,
        is_writable: bool,
        is_unsteady: bool,
    ) {
        let region = region_of(origin);
        let targets = [region.clone()].into();
        let pointer = Pointer { mutable: is_writable, pointee: TypeId(0), targets, length: None };
        self.leak_pointer(state, &pointer, Maker::Unbound);
        if is_writable && is_unsteady {
            self.make_unsteady(state, &region);
        }
    }

    pub(crate) fn leak_origin(&mut self, state: &mut State, origin: &Pointer) {
        for target in origin.targets.iter().filter(|target| target.held.is_some()) {
            self.expose_target(state, target, origin.mutable, false);
        }
    }

    /// A device does not ask whether the pointer was `*mut`, and any later call may tell it of a
    /// static.
    pub(super) fn expose_address(&mut self, state: &mut State, pointer: &RawPointer) {
        for target in &pointer.origin.targets {
            let Some(held) = target.held else { continue };
            let is_buffer =
                matches!(self.program[held], Type::Int(_) | Type::Float(_) | Type::Array { .. });
            let is_static = matches!(target.root, Root::Global(_));
            self.expose_target(state, target, pointer.origin.mutable || is_buffer, is_static);
        }
    }

    pub(crate) fn reach_hardware(&mut self, state: &mut State) {
        for (target, _) in
            state.escaped.clone().iter().filter(|(_, holder)| *holder == Maker::Unbound)
        {
            self.make_unsteady(state, target);
        }
    }

    /// The pointer with an unknown object in place of each that `is_lost`.
    pub(crate) fn without_targets(
        &mut self,
        state: &mut State,
        pointer: &Value,
        is_lost: &dyn Fn(&Target) -> bool,
    ) -> Option<Value> {
        let mut raw = self.as_raw(pointer)?;
        let is_lost = |target: &Target| target.held.is_some() && is_lost(target);
        if !raw.origin.targets.iter().any(is_lost) {
            return None;
        }
        raw.address = self.address_of(state, &raw)?;
        raw.bytes = crate::numeric::Symbol::constant(0);
        raw.index = raw.bytes.clone();
        self.leak_origin(state, &raw.origin);
        raw.origin.targets = [unknown_target()].into();
        Some(self.raw_value(raw))
    }

    /// `None` if no raw pointer in the value has such a target.
    fn with_expired(
        &mut self,
        state: &mut State,
        value: &Value,
        is_lost: &dyn Fn(&Target) -> bool,
    ) -> Option<Value> {
        let mut each = |analysis: &mut Self, parts: &mut dyn Iterator<Item = &mut Value>| {
            let mut is_changed = false;
            for part in parts {
                if let Some(new) = analysis.with_expired(state, part, is_lost) {
                    *part = new;
                    is_changed = true;
                }
            }
            is_changed
        };
        match value {
            Value::Record(ty, _) if self.program.form(*ty) == Form::RawPointer => {
                self.without_targets(state, value, is_lost)
            }
            Value::Record(ty, fields) if self.holds_form(*ty, Form::RawPointer) => {
                let mut fields: Vec<Value> = fields.iter().cloned().collect();
                each(self, &mut fields.iter_mut())
                    .then(|| Value::Record(*ty, fields.into_iter().collect()))
            }
            Value::Enum(choice) if self.holds_form(choice.ty, Form::RawPointer) => {
                let mut choice = Enum::clone(choice);
                let is_changed =
                    each(self, &mut choice.payloads.iter_mut().map(|(_, payload)| payload));
                is_changed.then(|| Value::Enum(Rc::new(choice)))
            }
            Value::Array(array) if self.holds_form(array.element, Form::RawPointer) => {
                let mut items = array.items.clone();
                let is_changed = each(self, &mut items.as_mut_slice().iter_mut());
                is_changed.then(|| Value::array(array.element, array.length.clone(), items))
            }
            Value::Unset(ty, written) => {
                Some(Value::unset(*ty, self.with_expired(state, written, is_lost)?))
            }
            _ => None,
        }
    }

    /// The locals from this key on end, and a later round of a loop may use their keys again.
    pub(crate) fn expire(&mut self, state: &mut State, first: u64) {
        if !self.raw.addressed.range(first..).any(|&key| state.memory.get(key).is_some()) {
            return;
        }
        let is_lost = |target: &Target| matches!(target.root, Root::Object(key) if key >= first);
        for key in state.memory.keys_below(first) {
            let Some(value) = state.memory.get(key).cloned() else { continue };
            if let Some(expired) = self.with_expired(state, &value, &is_lost) {
                state.memory.insert(key, expired);
            }
        }
    }
}
