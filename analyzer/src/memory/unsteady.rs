//! Places that may change at any time: a buffer that a device knows of, and what a `Box` or `Vec`
//! holds once a raw pointer leads into it.
//!
//! The mark is a value, so that it goes along with a move and into an invariant.

use super::*;
use crate::Analysis;
use gca_ir::TypeId;

impl Analysis<'_> {
    fn unsteady(&mut self, value: &Value) -> Value {
        let of_type = |ty: TypeId| Value::Unsteady(ty);
        let of_first_type = |analysis: &Self, is_it: &dyn Fn(&gca_ir::Type) -> bool| {
            analysis.program.types.iter().position(is_it).map(TypeId::new).map(of_type)
        };
        match value {
            Value::Int(_, int) => {
                of_first_type(self, &|ty| matches!(ty, gca_ir::Type::Int(other) if other == int))
            }
            Value::Float(_, float) => {
                of_first_type(self, &|ty| matches!(ty, gca_ir::Type::Float(other) if other == float))
            }
            Value::Unknown(ty, _) if let Some(element) = self.slice_element(*ty) => {
                let length = crate::numeric::Symbol::int(self.possible_lengths(element));
                Some(Value::array(element, length, Items::Summary(of_type(element))))
            }
            Value::Record(ty, _)
            | Value::Unknown(ty, _)
            | Value::Unset(ty, _)
            | Value::Unsteady(ty) => Some(of_type(*ty)),
            Value::Enum(choice) => Some(of_type(choice.ty)),
            Value::Array(array) => Some(Value::array(
                array.element,
                array.length.clone(),
                Items::Summary(of_type(array.element)),
            )),
            Value::Absent => Some(Value::Absent),
            Value::Pointer(pointer) => of_first_type(self, &|ty| {
                matches!(*ty, gca_ir::Type::Reference { mutable, pointee } if (mutable, pointee) == (pointer.mutable, pointer.pointee))
            }),
            Value::Functions(_) => of_first_type(self, &|ty| matches!(ty, gca_ir::Type::FunctionPointer)),
        }
        .or_else(|| self.lose_track())
        .unwrap_or_else(|| value.clone())
    }

    /// The place must have been handed out before.
    pub(crate) fn make_unsteady(&mut self, state: &mut State, target: &Target) {
        let is_followed = match target.root {
            Root::Object(key) => state.memory.get(key).is_some(),
            ref root => matches!(root, Root::Global(_)),
        };
        let mut attempt = state.clone();
        self.raw.has_unsteady |= is_followed;
        let mark: super::access::Change<'_, '_> =
            &mut |analysis, _, old| Some(analysis.unsteady(&old));
        if is_followed && self.change_target(&mut attempt, target, None, true, mark).is_some() {
            *state = attempt;
        }
    }

    /// A write leaves each unsteady part of its place unsteady.
    pub(crate) fn keeping_unsteady(&mut self, facts: &mut Facts, old: &Value, new: Value) -> Value {
        if !self.raw.has_unsteady || !old.has_unsteady_part() {
            return new;
        }
        let new = self.opened(facts, new).unwrap_or(Value::Absent);
        match (old, &new) {
            (Value::Record(_, before), Value::Record(ty, after)) => {
                let field =
                    |(old, new): (&Value, &Value)| self.keeping_unsteady(facts, old, new.clone());
                Value::Record(*ty, before.iter().zip(after.iter()).map(field).collect())
            }
            (Value::Enum(before), Value::Enum(after)) => {
                let mut after = Enum::clone(after);
                for (variant, payload) in &mut after.payloads {
                    let old = before.payload(*variant).unwrap_or(&Value::Absent);
                    *payload = self.keeping_unsteady(facts, old, payload.clone());
                }
                Value::Enum(Rc::new(after))
            }
            _ => {
                let marked =
                    if let Value::Unsteady(_) = old { old.clone() } else { self.unsteady(&new) };
                self.raw.lost_values.push(new);
                marked
            }
        }
    }

    /// Hands out what an access has put where the state cannot follow it.
    pub(crate) fn leak_lost_values(&mut self, state: &mut State) {
        for value in std::mem::take(&mut self.raw.lost_values) {
            self.leak(state, &value, Maker::Unbound);
        }
    }

    /// Gives a local a new value.
    pub(crate) fn define(&mut self, state: &mut State, key: u64, mut value: Value) {
        if self.raw.has_unsteady
            && let Some(old) = state.memory.get(key).cloned()
        {
            value = self.keeping_unsteady(&mut state.facts, &old, value);
            self.leak_lost_values(state);
        }
        state.memory.insert(key, value);
    }
}

impl Value {
    /// Whether it holds a reference to a local, a static or a function.
    pub(crate) fn leads_to_followed_place(&self) -> bool {
        match self {
            Value::Pointer(pointer) => (pointer.targets.iter()).any(|target| {
                target.vtable.is_some() || matches!(target.root, Root::Object(_) | Root::Global(_))
            }),
            Value::Functions(functions) => functions.iter().any(Option::is_some),
            Value::Unset(_, written) => written.leads_to_followed_place(),
            Value::Record(_, fields) => fields.iter().any(Value::leads_to_followed_place),
            Value::Enum(choice) => {
                choice.payloads.iter().any(|(_, payload)| payload.leads_to_followed_place())
            }
            Value::Array(array) => {
                array.items.as_slice().iter().any(Value::leads_to_followed_place)
            }
            _ => false,
        }
    }

    fn has_unsteady_part(&self) -> bool {
        match self {
            Value::Unsteady(_) => true,
            Value::Unset(_, written) => written.has_unsteady_part(),
            Value::Record(_, fields) => fields.iter().any(Value::has_unsteady_part),
            Value::Enum(choice) => {
                choice.payloads.iter().any(|(_, payload)| payload.has_unsteady_part())
            }
            Value::Array(array) => array.items.as_slice().iter().any(Value::has_unsteady_part),
            _ => false,
        }
    }
}
