//! Finds the states that have to ask which substate is active when they are left.

use crate::chart::{Chart, NodeId, TransitionId};
use crate::simulate::{Walk, path_scope};
use std::collections::{BTreeSet, HashSet};

/// Of every path that starts at the state.
fn scopes(chart: &Chart, origin: NodeId) -> BTreeSet<NodeId> {
    let first = chart.nodes[origin].outer.iter().chain(&chart.nodes[origin].inner);
    let mut pending: Vec<(TransitionId, NodeId)> =
        first.map(|&transition| (transition, origin)).collect();
    let mut seen: HashSet<(TransitionId, NodeId)> = HashSet::new();
    let mut found: BTreeSet<NodeId> = BTreeSet::new();
    while let Some((transition, so_far)) = pending.pop() {
        let scope = path_scope(chart, so_far, transition);
        match Walk::along(chart, transition) {
            Walk::Arrives(_) => drop(found.insert(scope)),
            Walk::GoesOn(next) => pending.extend(
                next.iter().map(|&transition| (transition, scope)).filter(|way| seen.insert(*way)),
            ),
        }
    }
    found
}

/// By node: whether a transition that starts in none of its substates can exit them.
pub fn left_from_above(chart: &Chart) -> Vec<bool> {
    let mut is_left = vec![false; chart.nodes.len()];
    for (origin, scope) in chart
        .states()
        .flat_map(|origin| scopes(chart, origin).into_iter().map(move |scope| (origin, scope)))
    {
        for state in chart.states().filter(|&state| chart.holds(scope, state)) {
            let common = chart.common_ancestor(origin, state);
            is_left[state] |=
                common == origin || common != state && chart.nodes[common].is_parallel;
        }
    }
    is_left
}
