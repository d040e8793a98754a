//! What is neither covered nor known to be unreachable, as questions for a solver.

use super::{Judge, holds_in};
use crate::logic::{Criterion, Evaluation};
use crate::map::{self, Anchor, Logic};
use gca_evidence::coverage::Status;
use gca_ir::Waypoint;

/// Of the ways to evaluate one decision, so many are asked for.
const MOST_ROWS: usize = 64;

pub struct Objective {
    /// One evaluation must pass all of these, in this order.
    pub passes: Vec<Waypoint>,
    /// As in `lib.rs:12`.
    pub place: String,
    /// Its counter, if it is a row of a truth table.
    row: Option<usize>,
}

impl Judge<'_> {
    fn objective(&self, anchors: &[Anchor], row: Option<usize>) -> Option<Objective> {
        let passes: Vec<Waypoint> =
            anchors.iter().map(|&anchor| self.waypoint(anchor)).collect::<Option<_>>()?;
        let place = format!(
            "{}:{}",
            self.instrumented.names[anchors.first()?.file].as_ref()?,
            passes[0].token.0
        );
        anchors.iter().all(|&anchor| !self.is_proven(anchor)).then_some(Objective {
            passes,
            place,
            row,
        })
    }

    /// Those that no test has taken, if its MC/DC has a gap.
    fn open_rows(&self, decision: &map::Decision, criterion: Criterion) -> Vec<Objective> {
        let is_judged = decision.is_measured
            && !holds_in(&self.is_left_out, decision.region)
            && matches!(decision.logic, Logic::Paths { .. });
        let Some(rows) = is_judged.then(|| self.rows(decision)).flatten() else {
            return Vec::new();
        };
        let has_gap = self
            .truth_table(decision, rows.clone(), criterion)
            .0
            .iter()
            .any(|condition| condition.mcdc.status == Status::Uncovered);
        let objective = |(row, counter): (Evaluation, usize)| {
            let anchor = |&(index, value): &(usize, bool)| {
                Some(decision.conditions[index].anchors?[usize::from(!value)])
            };
            self.objective(
                &row.values.iter().map(anchor).collect::<Option<Vec<Anchor>>>()?,
                Some(counter),
            )
        };
        rows.into_iter()
            .filter(|&(_, counter)| has_gap && self.totals[counter].0 == 0)
            .filter_map(objective)
            .take(MOST_ROWS)
            .collect()
    }

    pub fn objectives(&self, criterion: Criterion) -> Vec<Objective> {
        let points =
            self.unpassed().into_iter().filter_map(|anchor| self.objective(&[anchor], None));
        points
            .chain(
                self.instrumented
                    .map
                    .decisions
                    .iter()
                    .flat_map(|decision| self.open_rows(decision, criterion)),
            )
            .collect()
    }

    /// Takes it as proven that no execution meets it.
    pub fn refute(&mut self, objective: &Objective) {
        match objective.row {
            Some(counter) => _ = self.refuted_rows.insert(counter),
            None => self.accept(objective.passes.iter().cloned().collect()),
        }
    }
}
