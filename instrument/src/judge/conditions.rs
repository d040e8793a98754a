//! The values that each condition has had, and whether they show its effect.

use super::{Judge, holds_in};
use crate::logic::{Criterion, Evaluation, Formula};
use crate::map::{self, Logic};
use gca_reports::coverage::{ConditionHits, Hits, Mcdc, Row, Status};
use std::collections::BTreeSet;

/// A longer truth table shows only the rows that were seen or are needed.
const MOST_ROWS: usize = 32;

impl Judge<'_> {
    /// Each way to evaluate the decision, with its counter.
    pub(super) fn rows(&self, decision: &map::Decision) -> Option<Vec<(Evaluation, usize)>> {
        match &decision.logic {
            Logic::Single => Some(
                Formula::Condition(0)
                    .evaluations()
                    .into_iter()
                    .zip(decision.outcomes.iter().map(|own| own.counter))
                    .collect(),
            ),
            Logic::Paths { formula, weights, first } => Some(
                formula
                    .evaluations()
                    .into_iter()
                    .map(|row| (first + row.number(weights), row))
                    .map(|(counter, row)| (row, counter))
                    .collect(),
            ),
            _ => None,
        }
    }

    /// The conditions' values and MC/DC, and the truth table.
    pub(super) fn truth_table(
        &self,
        decision: &map::Decision,
        rows: Vec<(Evaluation, usize)>,
        criterion: Criterion,
    ) -> (Vec<ConditionHits>, Vec<Row>) {
        let (all, counters): (Vec<Evaluation>, Vec<usize>) = rows.into_iter().unzip();
        let is_ruled_out = |row: &Evaluation| {
            let is_never = |&(index, value): &(usize, bool)| {
                decision.conditions[index].anchors.is_some_and(|own| self.is_proven(own[usize::from(!value)]))
            };
            let region =
                decision.outcomes.get(usize::from(!row.outcome)).map_or(decision.region, |outcome| outcome.region);
            holds_in(&self.is_dead, region) || row.values.iter().any(is_never)
        };
        let hits: Vec<Hits> = all
            .iter()
            .zip(&counters)
            .map(|(row, &counter)| self.hits([counter], decision.is_measured, is_ruled_out(row)))
            .collect();
        let having = |wanted: fn(Status) -> bool| -> Vec<usize> {
            (0..all.len()).filter(|&row| wanted(hits[row].status)).collect()
        };
        let (seen, possible) =
            (having(|status| status == Status::Covered), having(|status| status != Status::Unreachable));
        let letters = |row: usize| -> String {
            (0..decision.conditions.len())
                .map(|index| all[row].value(index).map_or('-', |value| if value { 'T' } else { 'F' }))
                .collect()
        };
        let mut shown: BTreeSet<usize> =
            if all.len() <= MOST_ROWS { (0..all.len()).collect() } else { seen.iter().copied().collect() };
        let judge = |index: usize| {
            let [if_true, if_false] = [true, false].map(|value| {
                let with_value = || (0..all.len()).filter(|&row| all[row].value(index) == Some(value));
                let is_dead = with_value().all(|row| hits[row].status == Status::Unreachable);
                self.hits(with_value().map(|row| counters[row]), decision.is_measured, is_dead)
            });
            // The pair that needs the fewest new evaluations.
            let choices = [(&seen, &seen), (&seen, &possible), (&possible, &seen), (&possible, &possible)];
            let pair = choices
                .into_iter()
                .find_map(|(with_true, with_false)| criterion.pair(index, &all, with_true, with_false));
            let missing: Vec<usize> = pair.into_iter().flatten().filter(|row| !seen.contains(row)).collect();
            shown.extend(&missing);
            let status = Status::of(pair.is_some() && missing.is_empty(), pair.is_none(), decision.is_measured);
            let mcdc = Mcdc {
                status,
                pair: pair.into_iter().flatten().map(letters).collect(),
                missing: missing.into_iter().map(letters).collect(),
            };
            ConditionHits { if_true, if_false: Some(if_false), mcdc }
        };
        let conditions: Vec<ConditionHits> = (0..decision.conditions.len()).map(judge).collect();
        let row = |row: usize| Row { values: letters(row), outcome: all[row].outcome, hits: hits[row].clone() };
        (
            conditions.clone(),
            shown.into_iter().filter(|_| matches!(decision.logic, Logic::Paths { .. })).map(row).collect(),
        )
    }

    /// For a decision that has no truth table.
    pub(super) fn conditions_apart(&self, decision: &map::Decision) -> Vec<ConditionHits> {
        let is_dead = holds_in(&self.is_dead, decision.region);
        let hits = |counter: Option<usize>| self.hits(counter, decision.is_measured && counter.is_some(), is_dead);
        let mcdc = |status: Status| Mcdc { status, pair: Vec::new(), missing: Vec::new() };
        let judge = |index: usize| match decision.logic {
            Logic::Alternatives { first } => {
                let if_true = hits(Some(first + index));
                ConditionHits { mcdc: mcdc(if_true.status), if_true, if_false: None }
            }
            _ => {
                let counter = |value: usize| {
                    if let Logic::Apart { first } = decision.logic { Some(first + 2 * index + value) } else { None }
                };
                ConditionHits {
                    if_true: hits(counter(0)),
                    if_false: Some(hits(counter(1))),
                    mcdc: mcdc(hits(None).status),
                }
            }
        };
        (0..decision.conditions.len()).map(judge).collect()
    }
}
