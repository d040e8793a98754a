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
    /// With `is_unsteady`, or where a handler may get hold of it, a writable object may change at
    /// any time from now on.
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
        if is_writable && (is_unsteady || self.program.environment.has_handlers) {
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

    /// A C struct may hold a pointer into itself, or into another argument.
    pub(super) fn expose_valid_pointees(&mut self, state: &mut State) {
        for pointee in self.raw.valid_pointees.clone() {
            self.expose_target(state, &pointee, true, false);
        }
    }

    /// The user's raw pointer into a static may outlast the lock that keeps a handler out.
    pub(super) fn bypass_locks(
        &mut self,
        state: &mut State,
        pointer: &RawPointer,
        site: Option<SiteId>,
    ) {
        let program = self.program;
        for target in &pointer.origin.targets {
            if let Root::Global(global) = target.root
                && program[global].is_in_handler
                && !program.is_unlocked(global)
                && self.has_cells(program[global].ty)
                && (site.is_some() || !self.is_vouched_for())
            {
                self.expose_target(state, target, true, true);
            }
        }
    }

    /// The places that the holder of the value may change with no lock.
    fn unguarded_targets(&self, value: &Value, found: &mut Vec<Target>) {
        match value {
            Value::Record(ty, fields) if self.program.form(*ty) == Form::RawPointer => {
                if let Value::Pointer(origin) = &fields[RawField::Origin as usize] {
                    let known = origin.targets.iter().filter(|target| target.held.is_some());
                    found.extend(known.filter(|_| origin.mutable).cloned());
                }
            }
            Value::Pointer(pointer) if self.program.with_bare_cells.contains(&pointer.pointee) => {
                found.extend(pointer.targets.iter().cloned());
            }
            Value::Record(_, fields) => {
                fields.iter().for_each(|field| self.unguarded_targets(field, found))
            }
            Value::Enum(choice) => choice
                .payloads
                .iter()
                .for_each(|(_, payload)| self.unguarded_targets(payload, found)),
            Value::Array(array) => {
                array.items.as_slice().iter().for_each(|item| self.unguarded_targets(item, found))
            }
            Value::Unset(_, written) => self.unguarded_targets(written, found),
            _ => {}
        }
    }

    /// A handler can read this static at any time, call each function in it, and write through each
    /// pointer in it. What is behind a lock becomes known when the lock is released.
    pub(crate) fn share_with_handlers(&mut self, state: &mut State, global: GlobalId) {
        let mut targets = Vec::new();
        let Some(value) = state.memory.get(global_key(global)).cloned() else { return };
        let is_seen_now = self.program.is_unlocked(global) && value.leads_to_followed_place();
        self.unguarded_targets(&value, &mut targets);
        if std::mem::replace(&mut self.raw.is_sharing, true) {
            return;
        }
        if !targets.is_empty() {
            targets.iter().for_each(|target| self.expose_target(state, target, true, true));
            // Those may hold further pointers.
            self.reach_hardware(state);
        }
        if is_seen_now {
            if self.is_written_unseen(global) {
                self.leak(state, &value, Maker::Safe);
            }
            self.release_global(state, global);
        }
        self.raw.is_sharing = false;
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
        self.lose_pointers(state, first, &is_lost);
    }

    pub(super) fn give_up_object(&mut self, state: &mut State, origin: &Pointer) {
        for freed in &origin.targets {
            let Root::Object(freed) = freed.root else { continue };
            let is_lost =
                |target: &Target| matches!(target.root, Root::Object(key) if key == freed);
            self.lose_pointers(state, u64::MAX, &is_lost);
        }
    }

    /// In the objects below this key.
    fn lose_pointers(&mut self, state: &mut State, end: u64, is_lost: &dyn Fn(&Target) -> bool) {
        for key in state.memory.keys_below(end) {
            let Some(value) = state.memory.get(key).cloned() else { continue };
            if let Some(expired) = self.with_expired(state, &value, is_lost) {
                state.memory.insert(key, expired);
            }
        }
    }
}
