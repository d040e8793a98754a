//! db_0132, as version 3.0 of the MAAB guidelines has it.

use super::{Checker, Priority, Rule, Standing};
use crate::chart::{Chart, End, JunctionId, Owner, Transition};
use petgraph::graphmap::DiGraphMap;
use petgraph::visit::{Dfs, Reversed, Walker};
use std::collections::{HashMap, HashSet};

pub const TRANSITIONS_IN_FLOW_CHARTS: Rule = Rule {
    id: "db_0132",
    title: "Transitions in flow charts (MAAB 3.0)",
    priority: Priority::Mandatory,
    scope: "flow charts",
    rationale: "The branches of a flow then show apart from its effects.",
    is_decidable: true,
    check,
};

/// How far a line may leave its axis, as a share of its length along that.
const STEEPEST_SLANT: f64 = 0.1;

/// `None` stands for all states.
type Vertex = Option<JunctionId>;

fn connective(chart: &Chart, end: End) -> Vertex {
    match end {
        End::Junction(junction) if !chart.junctions[junction].is_history => Some(junction),
        _ => None,
    }
}

fn fault_in_layout(chart: &Chart, transition: &Transition) -> Option<&'static str> {
    let &[from_x, from_y, _, _, to_x, to_y, ..] = &chart.figures.get(&transition.id)?.numbers[..]
    else {
        return None;
    };
    let width = (to_x - from_x).abs();
    let height = (to_y - from_y).abs();
    if transition.guard.is_some() {
        (height > STEEPEST_SLANT * width).then_some("this condition is not drawn horizontally")
    } else {
        let is_askew = !transition.condition_action.is_empty() && width > STEEPEST_SLANT * height;
        is_askew.then_some("this action is not drawn vertically")
    }
}

fn check(checker: &mut Checker<'_>) {
    let chart = checker.chart;
    let ends = |transition: &Transition| {
        [transition.source, Some(transition.target)].map(|end| connective(chart, end?))
    };
    let from_junctions = chart.transitions.iter().map(ends).filter(|[source, _]| source.is_some());
    let mut graph: DiGraphMap<Vertex, ()> =
        from_junctions.map(|[source, target]| (source, target)).collect();
    graph.add_node(None);
    // A flow that can reach a state belongs to a state machine.
    let leads_to_state: HashSet<Vertex> =
        Dfs::new(Reversed(&graph), None).iter(Reversed(&graph)).collect();
    let loops = petgraph::algo::kosaraju_scc(&graph).into_iter().enumerate();
    let loop_of: HashMap<Vertex, usize> = loops
        .flat_map(|(number, members)| members.into_iter().map(move |member| (member, number)))
        .collect();
    for (index, transition) in chart.transitions.iter().enumerate() {
        let [source, target] = ends(transition);
        let is_in_flow_chart = !leads_to_state.contains(&source.or(target));
        let has_action =
            !transition.condition_action.is_empty() || !transition.transition_action.is_empty();
        let is_in_loop = loop_of.get(&source) == loop_of.get(&target);
        let fault = if transition.guard.is_some() && has_action && source.or(target).is_some() {
            Some("this transition has a condition and an action")
        } else if is_in_flow_chart && !transition.transition_action.is_empty() {
            Some("this transition action never runs, as no state follows it")
        } else {
            fault_in_layout(chart, transition)
                .filter(|_| is_in_flow_chart && source.is_some() && !is_in_loop)
        };
        if let Some(fault) = fault {
            checker.violation(Owner::Transition(index), &transition.label.place, fault.to_owned());
        }
    }
    for (index, junction) in chart.junctions.iter().enumerate() {
        let outgoing = junction.outgoing.iter();
        let defaults =
            outgoing.filter(|&&transition| chart.transitions[transition].guard.is_none()).count();
        if defaults != 1 && !junction.outgoing.is_empty() && !leads_to_state.contains(&Some(index))
        {
            let name = chart.end_name(End::Junction(index));
            let message =
                format!("{defaults} transitions with no condition leave `{name}`, and one must");
            checker.report(Standing::Violated, &name, &junction.place, message);
        }
    }
}
