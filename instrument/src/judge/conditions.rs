//! The values that each condition has had, and whether they show its effect.

use super::{Judge, holds_in};
use crate::logic::{Criterion, Evaluation, Formula};
use crate::map::{self, Logic};
use gca_evidence::coverage::{ConditionHits, Mcdc, Row, Status};

impl Judge<'_> {
    /// Each way to evaluate the decision, with its counter.
    pub(super) fn rows(&self, decision: &map::Decision) -> Option<Vec<(Evaluation, usize)>> {
        match &decision.logic {
            Logic::Single => Some(
                Formula::Condition(0)
                    .evaluations()
                    .into_iter()
                    .zip(decision.outcomes.iter().map(|point| point.counter))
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
                decision.conditions[index]
                    .anchors
                    .is_some_and(|anchors| self.is_proven(anchors[usize::from(!value)]))
            };
            let region = decision
                .outcomes
                .get(usize::from(!row.outcome))
                .map_or(decision.region, |outcome| outcome.region);
            holds_in(&self.is_dead, region) || row.values.iter().any(is_never)
        };
        let hits_of = |rows: &[usize]| {
            let is_dead = rows
                .iter()
                .all(|&row| is_ruled_out(&all[row]) || self.refuted_rows.contains(&counters[row]));
            self.hits(rows.iter().map(|&row| counters[row]), decision.is_measured, is_dead)
        };
        let (conditions, rows) = crate::truth_table(
            &all,
            decision.conditions.len(),
            criterion,
            decision.is_measured,
            hits_of,
        );
        (conditions, if matches!(decision.logic, Logic::Paths { .. }) { rows } else { Vec::new() })
    }

    /// For a decision that has no truth table.
    pub(super) fn conditions_apart(&self, decision: &map::Decision) -> Vec<ConditionHits> {
        let is_dead = holds_in(&self.is_dead, decision.region);
        let hits = |counter: Option<usize>| {
            self.hits(counter, decision.is_measured && counter.is_some(), is_dead)
        };
        let mcdc = |status: Status| Mcdc { status, pair: Vec::new(), missing: Vec::new() };
        let judge = |index: usize| match decision.logic {
            Logic::Alternatives { first } => {
                let if_true = hits(Some(first + index));
                ConditionHits { mcdc: mcdc(if_true.status), if_true, if_false: None }
            }
            _ => {
                let counter = |value: usize| {
                    if let Logic::Apart { first } = decision.logic {
                        Some(first + 2 * index + value)
                    } else {
                        None
                    }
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
