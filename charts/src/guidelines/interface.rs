//! Guidelines on a chart's data.

use super::{Checker, Priority, Rule, Standing};
use crate::chart::{Data, Scope, Supply};

pub const NO_MACHINE_DATA: Rule = Rule {
    id: "db_0125",
    title: "No local data at machine level",
    priority: Priority::Mandatory,
    scope: "data",
    rationale: "It becomes a global.",
    is_decidable: true,
    check: machine_data,
};

pub const MATCHING_TYPES: Rule = Rule {
    id: "db_0122",
    title: "Signals and parameters have the types that the chart declares",
    priority: Priority::StronglyRecommended,
    scope: "inputs and parameters",
    rationale: "A conversion at the border is in neither the model nor the chart.",
    is_decidable: true,
    check: matching_types,
};

fn machine_data(checker: &mut Checker<'_>) {
    for data in
        checker.chart.data.iter().filter(|data| data.is_machine_level && data.scope == Scope::Local)
    {
        checker.report(
            Standing::Violated,
            &data.name,
            &data.place,
            format!("`{}` is local to the machine", data.name),
        );
    }
}

fn matching_types(checker: &mut Checker<'_>) {
    let system = checker.system;
    let chart = checker.chart;
    let uses = (0..system.instances.len())
        .filter(|&instance| system.is_wired && std::ptr::eq(system.chart_of(instance), chart));
    let wired = uses.flat_map(|instance| &system.instances[instance].wires).map(|(data, wire)| {
        (&chart.data[*data], Supply::Typed(wire.ty.element().clone()), &wire.place)
    });
    let is_unwired = |data: &&Data| data.scope == Scope::Parameter || !system.is_wired;
    for (data, supply, place) in wired.chain(
        chart.data.iter().filter(is_unwired).map(|data| (data, data.supply.clone(), &data.place)),
    ) {
        let name = &data.name;
        let declared = data.start_value().ty().element().clone();
        match supply {
            Supply::Typed(ty) if *ty.element() != declared => {
                checker.report(
                    Standing::Violated,
                    name,
                    place,
                    format!("`{name}` is `{declared}`, and is given `{}`", ty.element()),
                );
            }
            Supply::Unknown => checker.report(
                Standing::Undecided,
                name,
                place,
                format!("gca cannot find the type of the signal for `{name}`"),
            ),
            _ => {}
        }
    }
}
