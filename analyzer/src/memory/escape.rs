//! What happens to values and places that outside code gets hold of.

use super::*;
use crate::Analysis;
use crate::invariants::Subject;
use crate::numeric::{Symbol, type_range};
use gca_ir::{Form, Holder, RawField, Record, Role, SiteId, Type, TypeId};
use gca_lattices::FloatInterval;

/// The circumstances in which values are going to outside code right now.
#[derive(Default)]
pub struct Handover {
    /// The function that has just returned to outside code, which answers for the ranges of what it
    /// hands out.
    pub leaving: Option<SiteId>,
    /// Whether public inputs in what is handed out are the caller's own, as before a component's
    /// first step.
    pub spares_inputs: bool,
    /// Whether what is handed out lies in a private field, where the caller can neither see nor set
    /// it.
    pub is_hidden: bool,
    /// How many values that privacy does not bind have been handed out.
    pub unbound_leaks: u64,
    /// These two guard against cycles.
    leaking: Vec<Target>,
    outside_is_running: bool,
}

impl Analysis<'_> {
    /// Hands a value out. Its structs join their invariants, its functions become entry points, and
    /// what it lets outside code change becomes unknown.
    pub(crate) fn leak(&mut self, state: &mut State, value: &Value, receiver: Maker) {
        let program = self.program;
        self.memos.contacts += 1;
        match value {
            Value::Int(..) | Value::Float(..) | Value::Absent => {}
            Value::Unknown(ty, Maker::Safe) => {
                self.check_unknown_handed_out(state, *ty, Maker::Safe)
            }
            Value::Unset(_, written) => self.leak(state, written, receiver),
            Value::Record(ty, fields) if program.form(*ty) == Form::RawPointer => {
                if let Value::Pointer(origin) = &fields[RawField::Origin as usize] {
                    self.leak_origin(state, origin);
                }
            }
            Value::Unknown(ty, Maker::Unbound) | Value::Unsteady(ty) => {
                self.check_unknown_handed_out(state, *ty, Maker::Unbound);
                self.handover.unbound_leaks += 1;
                self.unguard(*ty);
            }
            Value::Functions(functions) => {
                functions.iter().flatten().for_each(|&function| self.add_entry(function))
            }
            Value::Pointer(pointer) => self.leak_pointer(state, pointer, receiver),
            Value::Array(array) => match &array.items {
                Items::Each(items) => {
                    items.iter().for_each(|item| self.leak(state, item, receiver))
                }
                Items::Summary(summary) => self.leak(state, summary, receiver),
            },
            Value::Enum(choice) => {
                self.hand_out_type(choice.ty);
                choice.payloads.iter().for_each(|(_, payload)| self.leak(state, payload, receiver));
            }
            Value::Record(ty, fields) => {
                self.hand_out_type(*ty);
                self.check_handed_out(state, Holder::Type(*ty), value);
                let Type::Record(Record { role, family, fields: declared, .. }) = &program[*ty]
                else {
                    return fields.iter().for_each(|field| self.leak(state, field, receiver));
                };
                let family = family.filter(|_| *role == Role::Guarded);
                let was_hidden = self.handover.is_hidden;
                let keep_private = |(field, declared): (&Value, &gca_ir::Field)| {
                    self.handover.is_hidden = was_hidden || declared.hidden;
                    let is_kept = family.is_some() && !declared.public;
                    if !is_kept || receiver == Maker::Unbound {
                        self.leak(state, field, receiver);
                    }
                    if is_kept { self.self_contained(state, field) } else { Value::Absent }
                };
                let private =
                    Value::Record(*ty, fields.iter().zip(declared).map(keep_private).collect());
                self.handover.is_hidden = was_hidden;
                let Some(family) = &family else { return };
                self.contribute(Subject::Family(*family), &private, &state.facts);
            }
        }
    }

    /// The value as it can be kept in an invariant: it refers to no local, and to no other
    /// invariant.
    pub(crate) fn self_contained(&mut self, state: &mut State, value: &Value) -> Value {
        match value {
            Value::Unknown(ty, _) if self.is_recursive(*ty) => value.clone(),
            Value::Record(ty, _) if self.is_recursive(*ty) => value.clone(),
            // Nothing says how long the object of a raw pointer lives, unless it is a static.
            Value::Record(ty, _) if self.program.form(*ty) == Form::RawPointer => {
                let is_lost =
                    |target: &Target| matches!(target.root, Root::Object(_) | Root::Outside(..));
                self.without_targets(state, value, &is_lost).unwrap_or_else(|| value.clone())
            }
            Value::Unset(ty, written) => Value::unset(*ty, self.self_contained(state, written)),
            &Value::Unknown(ty, maker) => match self.spell_out(&mut state.facts, ty, maker) {
                Some(Value::Unknown(..)) => value.clone(),
                spelt => spelt.map_or(Value::Absent, |spelt| self.self_contained(state, &spelt)),
            },
            Value::Record(ty, fields) => {
                self.check_handed_out(state, Holder::Type(*ty), value);
                Value::Record(
                    *ty,
                    fields.iter().map(|field| self.self_contained(state, field)).collect(),
                )
            }
            Value::Enum(choice) => {
                let payloads = choice
                    .payloads
                    .iter()
                    .map(|(variant, payload)| (*variant, self.self_contained(state, payload)));
                Value::Enum(Rc::new(Enum { payloads: payloads.collect(), ..Enum::clone(choice) }))
            }
            Value::Array(array) => {
                let items = match &array.items {
                    Items::Each(items) => Items::Each(Rc::new(
                        items.iter().map(|item| self.self_contained(state, item)).collect(),
                    )),
                    Items::Summary(summary) => Items::Summary(self.self_contained(state, summary)),
                };
                Value::Array(Rc::new(Array { items, recent: Vec::new(), ..Array::clone(array) }))
            }
            Value::Pointer(pointer)
                if pointer.targets.iter().any(|target| matches!(target.root, Root::Object(_))) =>
            {
                self.leak_pointer(state, pointer, Maker::Safe);
                Value::outside(
                    pointer.pointee,
                    Maker::Safe,
                    pointer.mutable,
                    pointer.length.clone(),
                )
            }
            _ => value.clone(),
        }
    }

    pub(crate) fn leak_pointer(&mut self, state: &mut State, pointer: &Pointer, receiver: Maker) {
        for target in &pointer.targets {
            for &(_, method) in
                target.vtable.iter().flat_map(|&vtable| &self.program[vtable].methods)
            {
                self.add_entry(method);
            }
            if !self.handover.leaking.iter().any(|open| open.has_shape_of(target)) {
                self.handover.leaking.push(target.clone());
                self.leak_target(state, target, pointer.length.as_ref(), pointer.mutable, receiver);
                self.handover.leaking.pop();
            }
        }
    }

    fn leak_target(
        &mut self,
        state: &mut State,
        target: &Target,
        length: Option<&Symbol>,
        mutable: bool,
        receiver: Maker,
    ) {
        match target.root {
            Root::Outside(ty, maker) if target.path.is_empty() || maker == Maker::Unbound => {
                return self.leak(
                    state,
                    &Value::Unknown(ty, if mutable { maker.max(receiver) } else { maker }),
                    receiver,
                );
            }
            Root::Register(_) => return,
            Root::Object(key)
                if state.memory.get(key).is_none()
                    && self.stack.type_at(self.program, key).is_none() =>
            {
                return;
            }
            _ => {}
        }
        let mut attempt = state.clone();
        let is_set = !matches!(target.root, Root::Object(key) if state.memory.get(key).is_none());
        let Some(content) = (if is_set {
            self.read_target(&mut attempt, target, length)
        } else {
            Some(Value::Absent)
        }) else {
            return;
        };
        self.leak(&mut attempt, &content, receiver);
        let is_shared = self.value_has_cells(&content);
        let changed = match mutable {
            true => {
                self.change_target(&mut attempt, target, length, true, &mut |analysis, _, old| {
                    Some(analysis.partly_forged(&old, receiver))
                })
            }
            false if is_shared => self.change_target(
                &mut attempt,
                target,
                length,
                true,
                &mut |analysis, facts, old| {
                    Some(analysis.with_cells_forgotten(facts, old, receiver))
                },
            ),
            false => Some(()),
        };
        if changed.is_none() {
            return;
        }
        *state = attempt;
        let stays_reachable = is_shared || mutable && receiver == Maker::Unbound;
        let mut lasting = Target { vtable: None, ..target.clone() };
        lasting
            .path
            .truncate(target.path.iter().take_while(|step| matches!(step, Step::Field(_))).count());
        let is_new = !state
            .escaped
            .iter()
            .any(|(known, maker)| known.has_shape_of(&lasting) && *maker == receiver);
        if stays_reachable && is_new && matches!(target.root, Root::Object(_) | Root::Global(_)) {
            Rc::make_mut(&mut state.escaped).push((lasting, receiver));
        }
    }

    /// Any value of the same type. A slice keeps its length.
    pub(crate) fn forgotten(&mut self, value: &Value, maker: Maker) -> Value {
        match value {
            Value::Int(_, ty) => Value::Int(Symbol::int(type_range(*ty)), *ty),
            Value::Float(_, ty) => Value::Float(Symbol::float(FloatInterval::ALL), *ty),
            Value::Record(ty, _) => Value::Unknown(*ty, maker),
            Value::Enum(choice) => Value::Unknown(choice.ty, maker),
            Value::Unknown(ty, first_maker) => Value::Unknown(*ty, maker.max(*first_maker)),
            Value::Array(array) => Value::array(
                array.element,
                array.length.clone(),
                Items::Summary(Value::Unknown(array.element, maker)),
            ),
            Value::Functions(_) => Value::Functions([None].into()),
            Value::Pointer(pointer) => {
                let length = self
                    .slice_element(pointer.pointee)
                    .map(|element| Symbol::int(self.possible_lengths(element)));
                Value::outside(pointer.pointee, maker, pointer.mutable, length)
            }
            Value::Unset(ty, _) => Value::unset(*ty, Value::Unknown(*ty, maker)),
            Value::Unsteady(_) | Value::Absent => value.clone(),
        }
    }

    fn with_cells_forgotten(&mut self, facts: &mut Facts, old: Value, maker: Maker) -> Value {
        let any = self.forgotten(&old, maker);
        self.with_cells_of(facts, &old, any)
    }

    /// `old`, but with the content that its cells have in `any`.
    fn with_cells_of(&mut self, facts: &mut Facts, old: &Value, any: Value) -> Value {
        let Value::Record(ty, fields) = old else {
            return if self.value_has_cells(old) { any } else { old.clone() };
        };
        if !self.has_cells(*ty) {
            return old.clone();
        }
        match self.opened(facts, any.clone()) {
            Some(Value::Record(_, others))
                if !matches!(
                    &self.program[*ty],
                    Type::Record(record) if record.role == Role::Cell
                ) =>
            {
                Value::Record(
                    *ty,
                    fields
                        .iter()
                        .zip(others.iter())
                        .map(|(old, any)| self.with_cells_of(facts, old, any.clone()))
                        .collect(),
                )
            }
            _ => any,
        }
    }

    /// Outside code runs now, and may call any entry point: it sees and changes statics and escaped
    /// places.
    pub(crate) fn let_outside_run(&mut self, state: &mut State) {
        self.memos.contacts += 1;
        if std::mem::replace(&mut self.handover.outside_is_running, true) {
            return;
        }
        // One place may hold a reference into an earlier one, which must then be handed out again.
        let escaped = state.escaped.clone();
        for (target, holder) in escaped.iter().chain(escaped.iter().filter(|_| escaped.len() > 1)) {
            // Safe code too may call a function that writes through a raw pointer.
            let mutable = *holder == Maker::Unbound;
            if let Root::Object(key) = target.root
                && state.memory.get(key).is_none()
            {
                Rc::make_mut(&mut state.escaped)
                    .retain(|(escaped, _)| !escaped.has_shape_of(target));
                continue;
            }
            let Some(content) = self.read_target(&mut state.clone(), target, None) else {
                continue;
            };
            if mutable || self.value_has_cells(&content) {
                self.leak_target(state, target, None, mutable, *holder);
            }
        }
        // Releasing one may load another. A component's own statics stay, and are released again if
        // that changed them.
        let mut released: Vec<(u64, Value)> = Vec::new();
        while let Some(key) = state.memory.keys_below(FIRST_ARGUMENT_KEY).into_iter().find(|&key| {
            !released.iter().any(|(released_key, value)| {
                *released_key == key && state.memory.get(key).is_some_and(|now| now.same(value))
            })
        }) {
            self.release_global(state, GlobalId(key as u32));
            released.extend(state.memory.get(key).map(|kept| (key, kept.clone())));
        }
        self.handover.outside_is_running = false;
    }

    /// The static's value joins its invariant, which then stands for it unless the running
    /// component owns the static.
    pub(crate) fn release_global(&mut self, state: &mut State, global: GlobalId) {
        if let Some(value) = state.memory.get(global_key(global)).cloned() {
            let value = self.self_contained(state, &value);
            self.check_handed_out(state, Holder::Global(global), &value);
            self.contribute(Subject::Global(global), &value, &state.facts);
            match self.entry_state.exclusive_statics.contains(&global) {
                true => state.memory.insert(global_key(global), value),
                false => state.memory.remove(global_key(global)),
            }
        }
    }

    /// Gives up the invariants of a type and of all that it leads to.
    pub(crate) fn unguard(&mut self, ty: TypeId) {
        if !self.recorder.publishes() || !self.invariants.unguarded_types.insert(ty) {
            return;
        }
        self.hand_out_type(ty);
        match &self.program[ty] {
            Type::Reference { pointee, .. } => self.unguard(*pointee),
            other => {
                if let Type::Record(Record { family: Some(family), .. }) = other {
                    self.abandon_invariant(*family);
                }
                other.parts().into_iter().for_each(|part| self.unguard(part));
            }
        }
    }
}
