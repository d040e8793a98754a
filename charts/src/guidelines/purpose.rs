//! A variable's purpose is in its author's mind. What shows is a second, unrelated use within one
//! run of statements.

use super::{Checker, Priority, Rule};
use crate::ast::{Expr, Kind, Statement, statements_in};
use crate::chart::{Chart, DataId, End, Owner, Scope, Transition};
use std::collections::HashMap;

pub const ONE_PURPOSE: Rule = Rule {
    id: "jc_0491",
    title: "A variable has one purpose within a scope",
    priority: Priority::Mandatory,
    scope: "local and temporary data",
    rationale: "Neither its name nor its range can then mislead.",
    is_decidable: false,
    check,
};

/// The statements that run one after the other from each action on, through junctions with one way
/// out.
fn runs(chart: &Chart) -> Vec<Vec<(Owner, &Statement)>> {
    let mut all: Vec<Vec<(Owner, &Statement)>> = Vec::new();
    for (index, node) in chart.nodes.iter().enumerate() {
        let blocks = [&node.entry, &node.during, &node.exit, &node.function.script];
        all.extend(
            blocks.map(|block| {
                block.iter().map(|statement| (Owner::Node(index), statement)).collect()
            }),
        );
    }
    for first in 0..chart.transitions.len() {
        let next = |&transition: &usize| match chart.transitions[transition].target {
            End::Junction(junction) if let [only] = chart.junctions[junction].outgoing[..] => {
                Some(only).filter(|&transition| transition != first)
            }
            _ => None,
        };
        let actions = |index: usize| {
            let Transition { condition_action, transition_action, .. } = &chart.transitions[index];
            condition_action
                .iter()
                .chain(transition_action)
                .map(move |statement| (Owner::Transition(index), statement))
        };
        all.push(
            std::iter::successors(Some(first), next)
                .take(chart.transitions.len())
                .flat_map(actions)
                .collect(),
        );
    }
    all
}

fn reads(statement: &Statement) -> Vec<DataId> {
    let all = statements_in(std::slice::from_ref(statement)).into_iter().flat_map(|statement| {
        statement.expressions().into_iter().filter(move |expr| {
            !statement
                .targets()
                .iter()
                .any(|target| std::ptr::eq(target, *expr) && matches!(target.kind, Kind::Data(_)))
        })
    });
    all.flat_map(Expr::parts).filter_map(Expr::root).collect()
}

fn check(checker: &mut Checker<'_>) {
    let chart = checker.chart;
    for run in runs(chart) {
        // For each variable: the assignment that is in force, whether that was read, and whether an
        // earlier one was.
        let mut uses: HashMap<DataId, (Owner, &Expr, bool, bool)> = HashMap::new();
        for (owner, statement) in run {
            let read = reads(statement);
            for data in &read {
                let Some((owner, target, is_read, was_used)) = uses.get_mut(data) else { continue };
                *is_read = true;
                if *was_used {
                    let message = format!(
                        "`{}` has been used, and here gets an unrelated value for a second use",
                        chart.data[*data].name
                    );
                    checker.violation(*owner, &target.snippet.place(), message);
                }
            }
            if let Statement::Assign(target @ Expr { kind: Kind::Data(data), .. }, ..) = statement
                && matches!(chart.data[*data].scope, Scope::Local | Scope::Temporary)
                && !read.contains(data)
            {
                let was_used =
                    uses.get(data).is_some_and(|&(_, _, is_read, was_used)| is_read || was_used);
                uses.insert(*data, (owner, target, false, was_used));
            }
        }
    }
}
