//! Which calls of a large program are worth a memo: those that step a state machine of its own.

use crate::units::Unit;
use gca_ir::*;
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::BTreeSet;

/// With what a machine calls.
const LEAST_BLOCKS: usize = 150;
/// In all machines together. A smaller program is quick without memos.
const LEAST_BLOCKS_IN_ALL: usize = 3000;

/// A caller and its callee.
pub type MachineCall = (FunctionId, FunctionId);

fn lent_types(program: &Program, function: FunctionId) -> impl Iterator<Item = TypeId> {
    let parameters = &program[function].locals[1..=program[function].parameters];
    parameters.iter().filter_map(|&ty| match program[ty] {
        Type::Reference { mutable: true, pointee } => Some(pointee),
        _ => None,
    })
}

/// The innermost calls that lend a large function something other than what the caller was lent.
pub fn machine_calls(
    program: &Program,
    references: &References,
    unit: &Unit,
) -> FxHashSet<MachineCall> {
    let is_source = |id: FunctionId| program[id].origin == Origin::Source;
    let mut reached: FxHashMap<FunctionId, (BTreeSet<FunctionId>, usize)> = FxHashMap::default();
    let mut calls: FxHashSet<MachineCall> = FxHashSet::default();
    if unit.functions().map(|id| program[id].blocks.len()).sum::<usize>() < LEAST_BLOCKS_IN_ALL {
        return calls;
    }
    for caller in unit.functions().filter(|&id| is_source(id)) {
        for statement in program[caller].statements() {
            if let &Statement::Call(Call { callee: Callee::Function(callee), .. }) = statement
                && is_source(callee)
                && lent_types(program, callee)
                    .any(|ty| lent_types(program, caller).all(|lent| lent != ty))
            {
                let (_, blocks) = reached.entry(callee).or_insert_with(|| {
                    let mut all: BTreeSet<FunctionId> = BTreeSet::new();
                    references.reach(&mut all, [callee]);
                    let blocks: usize = all
                        .iter()
                        .filter(|&&id| is_source(id))
                        .map(|&id| program[id].blocks.len())
                        .sum();
                    (all, blocks)
                });
                calls.extend((*blocks >= LEAST_BLOCKS).then_some((caller, callee)));
            }
        }
    }
    let callers: BTreeSet<FunctionId> = calls.iter().map(|&(caller, _)| caller).collect();
    calls.retain(|(_, callee)| reached[callee].0.is_disjoint(&callers));
    let blocks: usize = calls.iter().map(|(_, callee)| reached[callee].1).sum();
    if blocks < LEAST_BLOCKS_IN_ALL { FxHashSet::default() } else { calls }
}
