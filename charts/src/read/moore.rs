//! Refuses a Moore chart whose outputs may depend on more than its states.

use crate::ast::Kind;
use crate::chart::{Chart, NodeId, Owner, Scope};
use crate::place::Fault;

fn node_of(chart: &Chart, owner: Owner) -> NodeId {
    match owner {
        Owner::Node(node) => node,
        Owner::Transition(transition) => chart.transitions[transition].container,
    }
}

/// The labels have been parsed.
pub fn check(chart: &Chart) -> Result<(), Fault> {
    if chart.has_own_events() {
        return Err(chart.place().fault("a Moore chart has no local or implicit event"));
    }
    let is_in_function = |owner: Owner| {
        chart.containers(node_of(chart, owner)).any(|node| chart.nodes[node].is_function())
    };
    let is_between_states =
        |owner: Owner| matches!(owner, Owner::Transition(_)) && !is_in_function(owner);
    let mut expressions = chart.expressions().into_iter();
    let has_calling_transition = expressions
        .any(|(owner, expr)| is_between_states(owner) && matches!(expr.kind, Kind::Call(..)));
    for (owner, statement) in chart.statements() {
        let mut targets = statement.targets().iter();
        let output = targets.find(|target| {
            target.root().is_some_and(|data| chart.data[data].scope == Scope::Output)
        });
        if let Some(output) = output
            && (is_between_states(owner) || has_calling_transition && is_in_function(owner))
        {
            return Err(output
                .snippet
                .refusal("a Moore chart whose transitions may set an output"));
        }
    }
    Ok(())
}
