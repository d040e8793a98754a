//! A loop ends if the gap between two of its integers shrinks in every round, as in a bisection.
//! Neither need move each time. Only a pass that follows forms can see that.

use crate::memory::{State, Value};
use crate::numeric::Affine;
use std::collections::BTreeSet;

/// Of the integers that a round changes.
const MOST_CANDIDATES: usize = 6;

/// What a round has added to the integer at this key of memory.
fn change_of(key: u64, head: &State, next: &State) -> Option<Affine> {
    let form = |state: &State| match state.memory.get(key)? {
        Value::Int(symbol, _) => next.facts.form(symbol),
        _ => None,
    };
    Some(form(next)?.plus(-1.0, &form(head)?))
}

/// Each round leads from the state at one of the loop's heads to a state that comes back.
pub(super) fn has_shrinking_gap(rounds: &[(&State, &State)]) -> bool {
    if !rounds.iter().all(|(_, next)| next.facts.follows_forms) {
        return false;
    }
    let differences = rounds.iter().flat_map(|(head, next)| head.memory.differences(&next.memory));
    let changed: BTreeSet<u64> = differences.map(|(key, ..)| key).collect();
    // The gap between wider ones could take longer to close than any program runs.
    let is_narrow = |key: u64, head: &State, next: &State| match head.memory.get(key) {
        Some(Value::Int(symbol, _)) => {
            next.facts.reals(symbol).is_some_and(|values| values.magnitude() <= f64::from(u32::MAX))
        }
        _ => false,
    };
    let is_candidate = |&key: &u64| rounds.iter().all(|(head, next)| is_narrow(key, head, next));
    let keys: Vec<u64> = changed.into_iter().filter(is_candidate).take(MOST_CANDIDATES).collect();
    let shrinks = |upper: u64, lower: u64| {
        rounds.iter().all(|(head, next)| {
            let changes = change_of(upper, head, next).zip(change_of(lower, head, next));
            changes
                .is_some_and(|(upper, lower)| next.facts.bounds(&upper.plus(-1.0, &lower)).hi < 0.0)
        })
    };
    keys.iter().any(|&upper| keys.iter().any(|&lower| shrinks(upper, lower)))
}
