//! Judges condition coverage and MC/DC from the evaluations of a decision that have been seen.

use crate::logic::{Criterion, Evaluation};
use gca_evidence::coverage::{ConditionHits, Hits, Mcdc, Row, Status};
use std::collections::BTreeSet;

/// A longer truth table shows only the rows that were seen or are needed.
const MOST_ROWS: usize = 32;

/// `hits_of` sums over some of `all`.
pub fn truth_table(
    all: &[Evaluation],
    conditions: usize,
    criterion: Criterion,
    is_measured: bool,
    hits_of: impl Fn(&[usize]) -> Hits,
) -> (Vec<ConditionHits>, Vec<Row>) {
    let hits: Vec<Hits> = (0..all.len()).map(|row| hits_of(&[row])).collect();
    let having = |wanted: fn(Status) -> bool| -> Vec<usize> {
        (0..all.len()).filter(|&row| wanted(hits[row].status)).collect()
    };
    let seen = having(|status| status == Status::Covered);
    let possible = having(|status| status != Status::Unreachable);
    let letters = |row: usize| -> String {
        (0..conditions)
            .map(|index| all[row].value(index).map_or('-', |value| if value { 'T' } else { 'F' }))
            .collect()
    };
    let mut shown: BTreeSet<usize> = if all.len() <= MOST_ROWS {
        (0..all.len()).collect()
    } else {
        seen.iter().copied().collect()
    };
    let judge = |index: usize| {
        let [if_true, if_false] = [true, false].map(|value| {
            hits_of(
                &(0..all.len())
                    .filter(|&row| all[row].value(index) == Some(value))
                    .collect::<Vec<usize>>(),
            )
        });
        // The pair that needs the fewest new evaluations.
        let choices =
            [(&seen, &seen), (&seen, &possible), (&possible, &seen), (&possible, &possible)];
        let pair = choices
            .into_iter()
            .find_map(|(with_true, with_false)| criterion.pair(index, all, with_true, with_false));
        let missing: Vec<usize> =
            pair.into_iter().flatten().filter(|row| !seen.contains(row)).collect();
        shown.extend(&missing);
        let status = Status::of(pair.is_some() && missing.is_empty(), pair.is_none(), is_measured);
        let mcdc = Mcdc {
            status,
            pair: pair.into_iter().flatten().map(letters).collect(),
            missing: missing.into_iter().map(letters).collect(),
        };
        ConditionHits { if_true, if_false: Some(if_false), mcdc }
    };
    let judged: Vec<ConditionHits> = (0..conditions).map(judge).collect();
    let row = |row: usize| Row {
        values: letters(row),
        outcome: all[row].outcome,
        hits: hits[row].clone(),
    };
    (judged, shown.into_iter().map(row).collect())
}
