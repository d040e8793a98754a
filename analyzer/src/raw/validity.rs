//! What can be wrong with an access that lies within its object.

use super::{LARGEST_REGISTER_BLOCK, RawPointer, arithmetic::is_zero};
use crate::Analysis;
use crate::memory::*;
use crate::numeric::{Facts, Symbol};
use crate::recorder::Recording;
use gca_ir::*;
use gca_lattices::Interval;

pub(super) fn may_misalign(facts: &mut Facts, offset: &Symbol, alignment: u64) -> Option<bool> {
    let remainder = facts.compute(Arithmetic::Rem, offset, &Symbol::constant(alignment))?;
    Some(!is_zero(facts, &remainder))
}

impl Analysis<'_> {
    /// The record that the path's step at this position leads into.
    fn record_before(&mut self, state: &State, target: &Target, step: usize) -> Option<TypeId> {
        let outer = Target { path: target.path[..step].into(), ..target.clone() };
        let value = self.recording_as(Recording::NOTHING, |analysis| {
            analysis.read_target(&mut state.clone(), &outer, None)
        });
        match value? {
            Value::Record(ty, _) | Value::Unset(ty, _) => Some(ty),
            Value::Array(array) => Some(array.element),
            _ => None,
        }
    }

    /// Whether a packed struct around the place may misalign a value of this type.
    pub(super) fn may_be_packed(&mut self, state: &State, place: &Target, ty: TypeId) -> bool {
        let program = self.program;
        let alignment = program.layout(ty).align.1;
        let is_tighter = |ty: &Type| {
            ty.as_record().and_then(|record| record.repr.packed).is_some_and(|at| at < alignment)
        };
        let mut fields =
            (0..place.path.len()).filter(|&step| matches!(place.path[step], Step::Field(_)));
        program.has_packed_types
            && fields.any(|step| {
                self.record_before(state, place, step).is_none_or(|ty| is_tighter(&program[ty]))
            })
    }

    pub(super) fn may_misalign_register(
        &self,
        facts: &mut Facts,
        pointer: &RawPointer,
        ty: TypeId,
    ) -> Option<bool> {
        let addresses = facts.int(&pointer.address);
        // One that is reached through a reference has an aligned base, of no known address.
        let is_fixed = addresses.hi() - addresses.lo() < LARGEST_REGISTER_BLOCK;
        let offset = if is_fixed { &pointer.address } else { &pointer.bytes };
        may_misalign(facts, offset, self.program.layout(ty).align.0)
    }

    /// Whether one of the two types starts with the other.
    pub(super) fn starts_alike(&self, first: TypeId, second: TypeId) -> bool {
        self.program.way_in(first, second, false).is_some()
            || self.program.way_in(second, first, false).is_some()
    }

    /// For a pointer among values of the type that is `held`.
    pub(super) fn is_aligned_as(
        &self,
        facts: &mut Facts,
        pointer: &RawPointer,
        held: TypeId,
        wanted: TypeId,
    ) -> Option<bool> {
        let alignment = self.program.layout(wanted).align.1;
        let is_held_so =
            self.starts_alike(held, wanted) || alignment <= self.program.layout(held).align.0;
        Some(is_held_so && !may_misalign(facts, &pointer.bytes, alignment)?)
    }

    /// Whether a reference leads into a variant that `unsafe` code may have overwritten since.
    pub(crate) fn may_have_lost_variant(&self, state: &State, target: &Target) -> bool {
        let is_variant = |step: &Step| matches!(step, Step::Variant(_));
        let (key, is_local) = match target.root {
            _ if !target.path.iter().any(is_variant) => return false,
            Root::Object(key) if self.raw.addressed.contains(&key) => (key, true),
            Root::Global(global) if !self.is_interrupted(global) => (global_key(global), false),
            _ => return false,
        };
        let Some(root) = state.memory.get(key) else { return false };
        target.path.iter().enumerate().any(|(position, step)| {
            let outer = &target.path[..position];
            let (&Step::Variant(variant), Some(Value::Enum(choice))) =
                (step, peek(&state.facts, root, outer))
            else {
                return false;
            };
            // Of a static, an element or an exposed object, the state may just have forgotten the
            // variant.
            let is_exposed = |(exposed, _): &(Target, Maker)| {
                let root = &exposed.root;
                matches!(*root, Root::Object(other) if other == key)
            };
            let is_remembered = is_local
                && !state.escaped.iter().any(is_exposed)
                && !outer.iter().any(|step| matches!(step, Step::Index(_)));
            let tags = current(&state.facts, &choice.tag);
            !tags.contains(variant.into()) || is_remembered && tags.as_constant().is_none()
        })
    }

    fn are_apart(&mut self, state: &State, first: &Target, second: &Target) -> bool {
        match (&first.root, &second.root) {
            _ if first.held.is_none() || second.held.is_none() => return false,
            (Root::Object(one), Root::Object(other)) if one == other => {}
            (Root::Global(one), Root::Global(other)) if one == other => {}
            (Root::Outside(..), Root::Outside(..)) => return false,
            (&Root::Outside(ty, maker), _) | (_, &Root::Outside(ty, maker)) => {
                return maker == Maker::Safe && !self.has_cells(ty);
            }
            _ => return true,
        }
        let shared = first.path.iter().zip(&second.path);
        let mut plain = shared.take_while(|(one, other)| {
            !matches!(one, Step::View(_)) && !matches!(other, Step::View(_))
        });
        let fork = plain.position(
            |steps| matches!(steps, (Step::Field(one), Step::Field(other)) if one != other),
        );
        let record = fork.and_then(|step| self.record_before(state, first, step));
        record.is_some_and(|ty| self.program.form(ty) != Form::Union)
    }

    /// Whether `count` pointees from each of the two may share memory.
    pub(super) fn overlap(
        &mut self,
        state: &mut State,
        pointers: [RawPointer; 2],
        pointee: TypeId,
        count: &Symbol,
    ) -> Option<Value> {
        let are_apart = match self.indices(state, pointers.clone(), pointee) {
            Some([first, second]) => {
                let mut ends_before = |start: &Symbol, other: &Symbol| {
                    let end = state.facts.compute(Arithmetic::Add, start, count)?;
                    Some(!state.facts.may_violate(Comparison::Le, &end, other))
                };
                ends_before(&first, &second)? || ends_before(&second, &first)?
            }
            None => {
                let [sources, targets] = pointers.map(|pointer| pointer.origin.targets);
                sources.iter().all(|source| {
                    targets.iter().all(|target| self.are_apart(state, source, target))
                })
            }
        };
        Some(Value::Int(Symbol::int(Interval::new(0, u8::from(!are_apart))), IntType::BOOL))
    }
}
