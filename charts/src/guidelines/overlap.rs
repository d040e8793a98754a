//! Decides whether two guards can hold together.

use super::abstraction::Abstraction;
use super::search::{self, Found};
use super::{Checker, Priority, Rule};
use crate::ast::Expr;
use crate::chart::{Owner, TransitionId};
use crate::simulate::Sandbox;

pub const EXCLUSIVE_GUARDS: Rule = Rule {
    id: "ge_s_03",
    title: "The guards that leave one state exclude each other",
    priority: Priority::Mandatory,
    scope: "transitions",
    rationale: "Otherwise the drawing's order decides.",
    is_decidable: true,
    check,
};

fn check(checker: &mut Checker<'_>) {
    let chart = checker.chart;
    let mut sandbox = Sandbox::new(chart);
    for (state, all) in chart
        .states()
        .flat_map(|state| [(state, &chart.nodes[state].outer), (state, &chart.nodes[state].inner)])
    {
        let pairs = all
            .iter()
            .enumerate()
            .flat_map(|(index, &second)| all[..index].iter().map(move |&first| [first, second]));
        for pair @ [first, second] in pairs {
            let guard = |transition: TransitionId| {
                chart.transitions[transition].guard.as_ref().map(|guard| &guard.expr)
            };
            let guards: Vec<&Expr> = pair.into_iter().filter_map(guard).collect();
            let found = search::both_hold(
                &Abstraction::of(checker, state, &guards, &mut sandbox),
                &mut sandbox,
            );
            let text = |transition: TransitionId| {
                guard(transition).map_or_else(
                    || "no guard".to_owned(),
                    |guard| format!("`{}`", guard.snippet.text()),
                )
            };
            let both = format!(
                "{} and, on `{}`, {}",
                text(second),
                chart.name_of(Owner::Transition(first)),
                text(first)
            );
            let owner = Owner::Transition(second);
            let place = &chart.transitions[second].label.place;
            match found {
                Found::Never => {}
                Found::With(values) if values.is_empty() => {
                    checker.violation(owner, place, format!("{both} always hold together"))
                }
                Found::With(values) => checker.violation(
                    owner,
                    place,
                    format!("{both} hold together with {}", values.join(", ")),
                ),
                Found::Unknown(reason) => {
                    checker.undecided(owner, place, format!("{both} may hold together: {reason}"))
                }
            }
        }
    }
}
