//! What a chart has done, counted for coverage.

use crate::chart::{Chart, DecisionId, DecisionKind};

pub struct Counts {
    /// These four are by node. A function is entered when it is called.
    pub(crate) entered: Vec<u64>,
    pub(crate) executed: Vec<u64>,
    pub(crate) exited_with_parent: Vec<u64>,
    pub(crate) resumed: Vec<u64>,
    /// By transition: how often its guard has held.
    pub(crate) passed: Vec<u64>,
    /// Steps with and without an input event.
    pub(crate) triggered: [u64; 2],
    /// By decision. True comes before false.
    pub(crate) outcomes: Vec<Vec<u64>>,
    /// By decision: each sequence of values that its conditions have had, as the bits after a
    /// leading 1.
    pub(crate) sequences: Vec<Vec<(u128, u64)>>,
    /// Only there if operations are counted.
    pub(crate) happenings: Option<super::operations::Happenings>,
}

impl Counts {
    pub(crate) fn new(chart: &Chart) -> Self {
        let by_node = || vec![0; chart.nodes.len()];
        let outcomes = |kind: &DecisionKind| {
            if let DecisionKind::Switch(cases) = kind { cases.len() + 1 } else { 2 }
        };
        Counts {
            entered: by_node(),
            executed: by_node(),
            exited_with_parent: by_node(),
            resumed: by_node(),
            passed: vec![0; chart.transitions.len()],
            triggered: [0; 2],
            happenings: None,
            outcomes: chart
                .decisions
                .iter()
                .map(|decision| vec![0; outcomes(&decision.kind)])
                .collect(),
            sequences: vec![Vec::new(); chart.decisions.len()],
        }
    }

    /// Those that outcomes are read from, in a fixed order.
    pub(crate) fn lists(&mut self) -> impl Iterator<Item = &mut [u64]> {
        let Counts { entered, executed, exited_with_parent, resumed, triggered, outcomes, .. } =
            self;
        [entered, executed, exited_with_parent, resumed]
            .into_iter()
            .chain(outcomes)
            .map(Vec::as_mut_slice)
            .chain([&mut triggered[..]])
    }

    pub(super) fn decided(&mut self, decision: DecisionId, outcome: bool, sequence: u128) {
        self.outcomes[decision][usize::from(!outcome)] += 1;
        match self.sequences[decision].iter_mut().find(|(known, _)| *known == sequence) {
            Some((_, count)) => *count += 1,
            None => self.sequences[decision].push((sequence, 1)),
        }
    }
}
