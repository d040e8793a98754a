//! Guidelines on what a chart is drawn with.

use super::{Checker, Priority, Rule, Standing};
use crate::chart::{Chart, End, NodeId};

pub const NO_EVENTS: Rule = Rule {
    id: "ge_s_01",
    title: "No events",
    priority: Priority::Mandatory,
    scope: "events",
    rationale: "A broadcast becomes recursion in the code.",
    is_decidable: true,
    check: events,
};

pub const JUNCTIONS_IN_FUNCTIONS: Rule = Rule {
    id: "ge_s_02",
    title: "Junctions stand only in functions",
    priority: Priority::Mandatory,
    scope: "junctions",
    rationale: "Backtracking does not undo assignments.",
    is_decidable: true,
    check: junctions,
};

fn is_in_function(chart: &Chart, node: NodeId) -> bool {
    chart.containers(node).any(|container| chart.nodes[container].is_function())
}

fn events(checker: &mut Checker<'_>) {
    for event in &checker.chart.events {
        checker.report(
            Standing::Violated,
            &event.name,
            &event.place,
            format!("`{}` is an event", event.name),
        );
    }
}

fn junctions(checker: &mut Checker<'_>) {
    let chart = checker.chart;
    for (index, junction) in chart
        .junctions
        .iter()
        .enumerate()
        .filter(|(_, junction)| !is_in_function(chart, junction.parent))
    {
        let name = chart.end_name(End::Junction(index));
        if !junction.is_history
            || chart.transitions.iter().any(|transition| transition.target == End::Junction(index))
        {
            checker.report(
                Standing::Violated,
                &name,
                &junction.place,
                format!("the junction `{name}` stands in no function"),
            );
        }
    }
}
