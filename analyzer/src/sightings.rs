//! What the runs have come across beside the checks. All runs add to it, so it can only err towards too much.

use crate::Analysis;
use crate::memory::current;
use crate::numeric::{Facts, Symbol};
use crate::verdicts::Ranges;
use gca_ir::{BlockId, FunctionId, Program, SiteId};
use gca_lattices::Interval;
use std::collections::BTreeMap;

#[derive(Default)]
pub struct Sightings {
    /// By function and block. Empty for a function with no landmarks.
    entered: Vec<Vec<bool>>,
    operands: BTreeMap<(SiteId, BlockId, usize), Ranges>,
}

impl Sightings {
    pub(crate) fn new(program: &Program) -> Self {
        let blocks = |own: &gca_ir::Function| vec![false; if own.landmarks.is_empty() { 0 } else { own.blocks.len() }];
        Sightings { entered: program.functions.iter().map(blocks).collect(), operands: BTreeMap::new() }
    }

    /// For a function with landmarks. A block that is not entered is unreachable.
    pub fn is_entered(&self, function: FunctionId, block: BlockId) -> bool {
        self.entered[function.index()][block.index()]
    }

    /// The numbers that the tests before a panic have compared, or that a call without source has been given.
    pub fn operands(&self, site: SiteId) -> impl Iterator<Item = &Ranges> {
        self.operands.range((site, BlockId(0), 0)..(SiteId(site.0 + 1), BlockId(0), 0)).map(|(_, ranges)| ranges)
    }
}

impl Analysis<'_> {
    pub(crate) fn sight_block(&mut self, function: FunctionId, block: BlockId) {
        if let Some(entered) =
            self.sightings.entered.get_mut(function.index()).and_then(|own| own.get_mut(block.index()))
        {
            *entered |= self.judging || self.at_compile_time;
        }
    }

    pub(crate) fn sight_operand(&mut self, key: (SiteId, BlockId, usize), facts: &Facts, symbol: &Symbol) {
        let ranges: Ranges = match symbol.is_float() {
            true => Ranges::FloatWithin { value: facts.float(symbol), allowed: facts.float(symbol) },
            false => {
                let value: Interval = *current(facts, symbol).range();
                Ranges::Within { value, allowed: value }
            }
        };
        self.sightings.operands.entry(key).and_modify(|own| own.absorb(&ranges)).or_insert(ranges);
    }
}
