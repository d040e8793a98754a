//! What the runs have come across beside the checks. All runs add to it, so it can only err towards
//! too much.

use crate::Analysis;
use crate::memory::{Value, current};
use crate::numeric::{Facts, Symbol};
use crate::verdicts::Ranges;
use gca_ir::{BlockId, FunctionId, SiteId, TypeId};
use gca_lattices::{Interval, Lattice};
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;

/// The values of each integer and of each enum's tag, by the fields that lead there.
pub type Leaves = BTreeMap<Vec<u32>, Interval>;

fn gather(value: &Value, facts: &Facts, way: &mut Vec<u32>, all: &mut Leaves) {
    match value {
        Value::Int(symbol, _) => _ = all.insert(way.clone(), *current(facts, symbol).range()),
        Value::Enum(choice) => _ = all.insert(way.clone(), *current(facts, &choice.tag).range()),
        Value::Record(_, fields) => {
            for (index, field) in (0..).zip(fields.iter()) {
                way.push(index);
                gather(field, facts, way, all);
                way.pop();
            }
        }
        _ => {}
    }
}

#[derive(Default, Serialize, Deserialize)]
pub struct Inferred {
    /// By block.
    entered: FxHashMap<FunctionId, Vec<bool>>,
    operands: BTreeMap<(SiteId, BlockId, usize), Ranges>,
    /// By the type of a component's state.
    states: BTreeMap<TypeId, Leaves>,
}

impl Inferred {
    pub(crate) fn absorb(&mut self, other: Inferred) {
        for (function, more) in other.entered {
            let known = self.entered.entry(function).or_insert_with(|| more.clone());
            known
                .iter_mut()
                .zip(more)
                .for_each(|(was_entered, is_entered)| *was_entered |= is_entered);
        }
        other.operands.into_iter().for_each(|(key, ranges)| self.add_operand(key, ranges));
        other.states.into_iter().for_each(|(ty, leaves)| self.add_state(ty, leaves));
    }

    fn add_operand(&mut self, key: (SiteId, BlockId, usize), ranges: Ranges) {
        self.operands.entry(key).and_modify(|known| known.absorb(&ranges)).or_insert(ranges);
    }

    fn add_state(&mut self, ty: TypeId, now: Leaves) {
        let known = self.states.entry(ty).or_insert_with(|| now.clone());
        known.retain(|way, values| {
            now.get(way).map(|interval| *values = values.join(interval)).is_some()
        });
    }

    /// A block that is not entered is unreachable.
    pub fn is_entered(&self, function: FunctionId, block: BlockId) -> bool {
        self.entered.get(&function).is_some_and(|blocks| blocks[block.index()])
    }

    /// What a component's state can hold between two calls.
    pub fn state(&self, ty: TypeId) -> Option<&Leaves> {
        self.states.get(&ty)
    }

    /// The numbers that the tests before a panic have compared, or that a call without source has
    /// been given.
    pub fn operands(&self, site: SiteId) -> impl Iterator<Item = &Ranges> {
        self.operands
            .range((site, BlockId(0), 0)..(SiteId(site.0 + 1), BlockId(0), 0))
            .map(|(_, ranges)| ranges)
    }
}

impl Analysis<'_> {
    pub(crate) fn note_block(&mut self, function: FunctionId, block: BlockId) {
        if self.recorder.judges() || self.stack.at_compile_time() {
            let none = || vec![false; self.program[function].blocks.len()];
            self.recorder.inferred.entered.entry(function).or_insert_with(none)[block.index()] =
                true;
        }
    }

    pub(crate) fn note_all_blocks(&mut self, function: FunctionId) {
        self.recorder
            .inferred
            .entered
            .insert(function, vec![true; self.program[function].blocks.len()]);
    }

    pub(crate) fn note_state(&mut self, ty: TypeId, value: Option<&Value>, facts: &Facts) {
        let mut now = Leaves::new();
        value.into_iter().for_each(|state| gather(state, facts, &mut Vec::new(), &mut now));
        self.recorder.inferred.add_state(ty, now);
    }

    pub(crate) fn note_operand(
        &mut self,
        key: (SiteId, BlockId, usize),
        facts: &Facts,
        symbol: &Symbol,
    ) {
        let ranges = match symbol.is_float() {
            true => {
                Ranges::FloatWithin { value: facts.float(symbol), allowed: facts.float(symbol) }
            }
            false => {
                let value = *current(facts, symbol).range();
                Ranges::Within { value, allowed: value }
            }
        };
        self.recorder.inferred.add_operand(key, ranges);
    }
}
