//! Offsets, distances and comparisons of raw pointers.

use super::{RawPointer, is_register, unknown_target, window_of};
use crate::Analysis;
use crate::memory::*;
use crate::numeric::{Facts, Symbol, type_range};
use gca_ir::*;
use gca_lattices::{Int, Interval};

pub(super) fn is_zero(facts: &Facts, symbol: &Symbol) -> bool {
    facts.constant(symbol) == Some(Int::ZERO)
}

impl RawPointer {
    fn has_object(&self) -> bool {
        self.origin.targets.iter().any(|target| target.held.is_some())
    }

    /// The type of the elements, if all targets agree on it.
    pub(super) fn held(&self) -> Option<TypeId> {
        let first = self.origin.targets.first()?.held;
        first.filter(|_| self.origin.targets.iter().all(|target| target.held == first))
    }

    /// Whether both count their index from the same element.
    fn has_base_of(&self, other: &RawPointer, facts: &Facts) -> bool {
        let ([first], [second]) = (&self.origin.targets[..], &other.origin.targets[..]) else {
            return false;
        };
        let is_one_place = matches!(first.root, Root::Object(_) | Root::Global(_))
            && !first.path.iter().any(|step| matches!(step, Step::Index(_) | Step::View(_)));
        first.held.is_some()
            && first.has_shape_of(second)
            && (is_one_place || self.address.same(&other.address))
            && [self, other].iter().all(|pointer| facts.int(&pointer.address).lo() > 0)
    }
}

impl Analysis<'_> {
    pub(super) fn size_symbol(&self, ty: TypeId) -> Symbol {
        let (least, most) = self.program.layout(ty).size;
        Symbol::int(Interval::new(least, most))
    }

    pub(super) fn steps_of(&self, way: &[(TypeId, u32)]) -> Vec<Step> {
        let step = |&(outer, index): &(TypeId, u32)| match self.program.form(outer) {
            Form::MaybeUninit => Step::Content,
            _ => Step::Field(index),
        };
        way.iter().map(step).collect()
    }

    /// A pointer to a whole array that is taken for one to an element moves into the array.
    pub(super) fn enter_array(&mut self, state: &State, pointer: &mut RawPointer, wanted: TypeId) {
        let program = self.program;
        let is_at_start =
            is_zero(&state.facts, &pointer.index) && is_zero(&state.facts, &pointer.bytes);
        let is_single = pointer.origin.targets.iter().all(|target| window_of(target).is_none());
        let Some(mut held) = pointer.held().filter(|_| is_at_start && is_single) else { return };
        if program.way_in(held, wanted, false).is_some() {
            return;
        }
        let mut way = Vec::new();
        while let Some((index, inner)) = program.first_field(held, false) {
            way.push((held, index));
            held = inner;
        }
        if let Type::Array { element, length } = program[held]
            && length != Length::Dynamic
        {
            pointer.count = self.length_of(element, length);
            for target in &mut pointer.origin.targets {
                target.path.extend(self.steps_of(&way));
                target.path.push(Step::From(Symbol::constant(0)));
                target.held = Some(element);
            }
        }
    }

    /// Whether one step over a `wanted` is one over an element.
    pub(super) fn has_stride_of(&self, held: TypeId, wanted: TypeId) -> bool {
        let size = self.program.layout(held).exact_size();
        self.program.way_in(held, wanted, false).is_some()
            || self.program.way_in(wanted, held, false).is_some()
            || size.is_some() && size == self.program.layout(wanted).exact_size()
    }

    pub(super) fn offset(
        &mut self,
        state: &mut State,
        mut pointer: RawPointer,
        pointee: TypeId,
        amount: &Symbol,
    ) -> Option<Value> {
        let offsets = type_range(self.offset_type());
        self.enter_array(state, &mut pointer, pointee);
        let targets = &pointer.origin.targets;
        let may_be_null = state.facts.int(&pointer.address).lo() == 0;
        let are_objects = !targets.is_empty() && targets.iter().all(|target| target.held.is_some());
        // An offset from null gives a pointer that is not null, and that leads nowhere.
        if are_objects && !may_be_null {
            if targets
                .iter()
                .flat_map(|target| target.held)
                .all(|held| self.has_stride_of(held, pointee))
            {
                let sum = state.facts.compute(Arithmetic::Add, &pointer.index, amount)?;
                pointer.index = state.facts.wrap(&sum, &offsets);
            } else {
                let bytes =
                    state.facts.compute(Arithmetic::Mul, amount, &self.size_symbol(pointee))?;
                let sum = state.facts.compute(Arithmetic::Add, &pointer.bytes, &bytes)?;
                pointer.bytes = state.facts.wrap(&sum, &offsets);
            }
            return Some(self.raw_value(pointer));
        }
        let bytes = state.facts.compute(Arithmetic::Mul, amount, &self.size_symbol(pointee))?;
        let is_near = state.facts.int(&bytes).lo() > -super::LARGEST_REGISTER_BLOCK
            && state.facts.int(&bytes).hi() < super::LARGEST_REGISTER_BLOCK;
        let stays_register = is_near && !may_be_null && targets.iter().all(is_register);
        let address = self.address_of(state, &pointer)?;
        let sum = state.facts.compute(Arithmetic::Add, &address, &bytes)?;
        pointer.address = state.facts.wrap(&sum, &type_range(self.size_type()));
        // A register that is reached through a reference has no known address.
        let is_walking = state.facts.int(&address).hi() - state.facts.int(&address).lo()
            >= super::LARGEST_REGISTER_BLOCK;
        if stays_register && is_walking {
            let sum = state.facts.compute(Arithmetic::Add, &pointer.bytes, &bytes)?;
            pointer.bytes = state.facts.wrap(&sum, &offsets);
            pointer.address = address;
        } else if !stays_register {
            self.leak_origin(state, &pointer.origin);
            pointer.origin.targets = [unknown_target()].into();
        }
        Some(self.raw_value(pointer))
    }

    /// The bytes from the first element to where it leads.
    pub(super) fn bytes_from_start(
        &self,
        facts: &mut Facts,
        pointer: &RawPointer,
        held: TypeId,
    ) -> Option<Symbol> {
        let by_index = facts.compute(Arithmetic::Mul, &pointer.index, &self.size_symbol(held))?;
        facts.compute(Arithmetic::Add, &by_index, &pointer.bytes)
    }

    pub(super) fn address_of(&mut self, state: &mut State, pointer: &RawPointer) -> Option<Symbol> {
        let facts = &mut state.facts;
        let addresses = type_range(self.size_type());
        let has_offset = pointer.has_object() || pointer.origin.targets.iter().any(is_register);
        if !has_offset || is_zero(facts, &pointer.bytes) && is_zero(facts, &pointer.index) {
            return Some(pointer.address.clone());
        }
        let Some(held) = pointer.held().filter(|_| facts.int(&pointer.address).lo() > 0) else {
            return Some(Symbol::int(addresses));
        };
        let offset = self.bytes_from_start(facts, pointer, held)?;
        let sum = facts.compute(Arithmetic::Add, &pointer.address, &offset)?;
        let is_inside = is_zero(facts, &pointer.bytes)
            && facts.int(&pointer.index).lo() >= 0
            && !facts.may_violate(Comparison::Le, &pointer.index, &pointer.count);
        // No object reaches past the end of memory.
        match is_inside {
            true => facts.assume_within(&sum, &addresses).map(|()| sum),
            false => Some(facts.wrap(&sum, &addresses)),
        }
    }

    /// The indices of both, if these say how the pointers relate.
    pub(super) fn indices(
        &mut self,
        state: &State,
        mut pointers: [RawPointer; 2],
        pointee: TypeId,
    ) -> Option<[Symbol; 2]> {
        pointers.iter_mut().for_each(|pointer| self.enter_array(state, pointer, pointee));
        let [first, second] = pointers;
        let held = first.held()?;
        let are_comparable = first.has_base_of(&second, &state.facts)
            && self.has_stride_of(held, pointee)
            && self.program.layout(held).size.0 > 0
            && [&first, &second].iter().all(|pointer| is_zero(&state.facts, &pointer.bytes));
        are_comparable.then_some([first.index, second.index])
    }

    pub(super) fn distance(
        &mut self,
        state: &mut State,
        pointers: [RawPointer; 2],
        pointee: TypeId,
    ) -> Option<Value> {
        let offsets = type_range(self.offset_type());
        let distance = match self.indices(state, pointers, pointee) {
            Some([first, second]) => {
                let difference = state.facts.compute(Arithmetic::Sub, &first, &second)?;
                state.facts.wrap(&difference, &offsets)
            }
            None => Symbol::int(offsets),
        };
        Some(Value::Int(distance, self.offset_type()))
    }

    pub(super) fn compare_pointers(
        &mut self,
        state: &mut State,
        comparison: Comparison,
        pointers: [RawPointer; 2],
        pointee: TypeId,
    ) -> Option<Value> {
        // An index far outside its array may have wrapped around the end of memory.
        let is_ordered = |pointer: &RawPointer| {
            state.facts.int(&pointer.index).lo() >= 0
                && !state.facts.may_violate(Comparison::Le, &pointer.index, &pointer.count)
        };
        let is_exact = comparison == Comparison::Eq || pointers.iter().all(is_ordered);
        let [first, second] = match self
            .indices(state, pointers.clone(), pointee)
            .filter(|_| is_exact)
        {
            Some(indices) => indices,
            None if pointers.iter().any(|pointer| pointer.origin.targets.is_empty()) => {
                pointers.map(|pointer| pointer.address)
            }
            None => [self.address_of(state, &pointers[0])?, self.address_of(state, &pointers[1])?],
        };
        Some(Value::Int(state.facts.flag(comparison, first, second)?, IntType::BOOL))
    }
}
