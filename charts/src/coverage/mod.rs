//! Turns the counts of runs into the objectives that Simulink Coverage has for a chart.

mod conditions;
mod exits;
mod operations;
mod targets;

pub(crate) use targets::Counted;
pub use targets::{DeadLogic, Target, unreached};

use crate::chart::*;
use crate::simulate::Counts;
use crate::system::System;
use gca_evidence::Ids;
use gca_evidence::coverage::{Hits, Metric, Status};
use gca_evidence::model::{self as report, Element, ElementKind, Outcome};
use gca_instrument::Criterion;

/// One use of a chart, in every run.
struct Judge<'a> {
    name: &'a str,
    chart: &'a Chart,
    /// Its place among the system's charts.
    position: usize,
    runs: Vec<&'a Counts>,
    dead: &'a DeadLogic,
    criterion: Criterion,
    ids: &'a mut Ids,
}

/// Each run has counts for each chart that the system runs.
pub fn judge(
    system: &System,
    runs: &[Vec<Counts>],
    dead: &DeadLogic,
    criterion: Criterion,
) -> Vec<report::Chart> {
    judge_with_operations(system, runs, dead, criterion, &[])
}

/// The runs must have counted operations if any of their metrics is asked for.
pub fn judge_with_operations(
    system: &System,
    runs: &[Vec<Counts>],
    dead: &DeadLogic,
    criterion: Criterion,
    metrics: &[Metric],
) -> Vec<report::Chart> {
    let mut ids = Ids::default();
    let of_instance = |index: usize| {
        let name: &str = &system.instances[index].name;
        let chart = system.chart_of(index);
        let elements = Judge {
            name,
            chart,
            position: system.instances[index].chart,
            runs: runs.iter().map(|run| &run[index]).collect(),
            dead,
            criterion,
            ids: &mut ids,
        }
        .elements(metrics);
        report::Chart {
            name: name.to_owned(),
            path: chart.path.clone(),
            summary: report::sum(&elements),
            elements,
        }
    };
    (0..system.instances.len()).map(of_instance).collect()
}

/// The same charts, in which the `count` of each outcome and each state is the index of its
/// counter.
pub fn counters(system: &System) -> Vec<report::Chart> {
    let mut run: Vec<Counts> = (0..system.instances.len())
        .map(|instance| Counts::new(system.chart_of(instance)))
        .collect();
    run.iter_mut()
        .flat_map(Counts::lists)
        .flatten()
        .zip(0..)
        .for_each(|(count, index)| *count = index);
    judge(system, &[run], &DeadLogic::new(), Criterion::Masking)
}

impl Judge<'_> {
    fn hits(&self, count: impl Fn(&Counts) -> u64) -> Hits {
        let tests: Vec<u32> = (0..)
            .zip(&self.runs)
            .filter(|(_, run)| count(run) > 0)
            .map(|(index, _)| index)
            .collect();
        Hits {
            status: Status::of(!tests.is_empty(), false, true),
            count: self.runs.iter().map(|run| count(run)).sum(),
            tests,
        }
    }

    /// Of any of them.
    fn hits_of(&self, all: &[Counted]) -> Hits {
        let hits = self.hits(|run| all.iter().map(|&counted| run.of(counted)).sum());
        let is_dead =
            |&counted: &Counted| self.dead.contains(&Target { chart: self.position, counted });
        let is_dead = !all.is_empty() && all.iter().all(is_dead);
        Hits { status: Status::of(!hits.tests.is_empty(), is_dead, true), ..hits }
    }

    fn decision(
        &mut self,
        owner: Owner,
        kind: &'static str,
        text: String,
        outcomes: Vec<Outcome>,
    ) -> report::Decision {
        let id = self.ids.next([self.name, &self.chart.name_of(owner), kind], &text);
        report::Decision { id, kind, text, outcomes, conditions: Vec::new(), rows: Vec::new() }
    }

    /// Those that the structure of states makes, and no label.
    fn implicit_decisions(&mut self, index: NodeId, can_be_left: bool) -> Vec<report::Decision> {
        let chart = self.chart;
        let node = &self.chart.nodes[index];
        let outcome = |name: &str, count: &dyn Fn(&Counts) -> u64| Outcome {
            name: name.to_owned(),
            hits: self.hits(count),
        };
        let named = |name: &str, counted: Counted| Outcome {
            name: name.to_owned(),
            hits: self.hits_of(&[counted]),
        };
        let by_substate = |counted: fn(NodeId) -> Counted| -> Vec<Outcome> {
            let substates = node.substates.iter();
            substates
                .map(|&substate| named(&chart.nodes[substate].name, counted(substate)))
                .collect()
        };
        let has_choice = !node.is_parallel && node.substates.len() > 1;
        let triggered = || {
            vec![
                outcome("true", &|run| run.triggered[0]),
                outcome("false", &|run| run.triggered[1]),
            ]
        };
        let all = [
            (index == TOP && chart.has_edge_triggers())
                .then(|| ("trigger", "chart triggered", triggered())),
            has_choice.then(|| {
                ("substate-executed", "substate executed", by_substate(Counted::Executed))
            }),
            (has_choice && can_be_left).then(|| {
                (
                    "substate-exited",
                    "substate exited when parent exits",
                    by_substate(Counted::ExitedWithParent),
                )
            }),
            (has_choice && node.has_history)
                .then(|| ("history", "substate entered by history", by_substate(Counted::Resumed))),
            (node.kind == NodeKind::Script).then(|| {
                ("function", "function executed", vec![named("executed", Counted::Called(index))])
            }),
        ];
        all.into_iter()
            .flatten()
            .map(|(kind, text, outcomes)| {
                self.decision(Owner::Node(index), kind, text.to_owned(), outcomes)
            })
            .collect()
    }

    fn stated_decision(&mut self, index: DecisionId) -> report::Decision {
        let Decision { kind, owner, expr } = &self.chart.decisions[index];
        let truth = || vec!["true".to_owned(), "false".to_owned()];
        let (word, names) = match kind {
            DecisionKind::Transition => ("transition", truth()),
            DecisionKind::On => ("on", truth()),
            DecisionKind::If => ("if", truth()),
            DecisionKind::While => ("while", truth()),
            DecisionKind::For => ("for", truth()),
            DecisionKind::Switch(cases) => {
                ("switch", [&cases[..], &["otherwise".to_owned()]].concat())
            }
            DecisionKind::Assignment => ("assignment", Vec::new()),
        };
        let outcome = |(position, name): (usize, String)| Outcome {
            name,
            hits: self.hits_of(&[Counted::Outcome(index, position)]),
        };
        let outcomes: Vec<Outcome> = names.into_iter().enumerate().map(outcome).collect();
        let mut decision = self.decision(*owner, word, expr.snippet.text(), outcomes);
        if expr.is_compound() && !matches!(kind, DecisionKind::For | DecisionKind::Switch(_)) {
            (decision.conditions, decision.rows) = self.conditions(index, expr);
        }
        decision
    }

    /// Nodes, then junctions, then transitions.
    fn elements(&mut self, of_operations: &[Metric]) -> Vec<Element> {
        let chart = self.chart;
        let element =
            |id: &str, kind: ElementKind, name: String, parent: Option<usize>, count: u64| {
                Element {
                    id: id.to_owned(),
                    kind,
                    name,
                    label: Default::default(),
                    parent,
                    source: Default::default(),
                    target: Default::default(),
                    count,
                    decisions: Default::default(),
                    figure: chart.figures.get(id).cloned(),
                }
            };
        let can_be_left = exits::left_from_above(chart);
        let mut all: Vec<Element> = Vec::new();
        for (index, node) in chart.nodes.iter().enumerate() {
            let kind = match (node.kind, node.parent) {
                (_, None) => ElementKind::Chart,
                (NodeKind::State, Some(parent)) if chart.nodes[parent].is_parallel => {
                    ElementKind::Parallel
                }
                (NodeKind::State, _) => ElementKind::State,
                (NodeKind::Box, _) => ElementKind::Box,
                _ => ElementKind::Function,
            };
            let count = self.hits(|run| run.entered[chart.unboxed(index)]).count;
            let label = node.label.lines().collect::<Vec<&str>>().join("\n");
            let decisions = self.implicit_decisions(index, can_be_left[index]);
            all.push(Element {
                label,
                decisions,
                ..element(&node.id, kind, chart.path_of(index), node.container, count)
            });
        }
        for (index, junction) in chart.junctions.iter().enumerate() {
            let arriving = || {
                (0..chart.transitions.len()).filter(|&transition| {
                    chart.transitions[transition].target == End::Junction(index)
                })
            };
            let (kind, count) = match junction.is_history {
                true => (
                    ElementKind::History,
                    self.hits(|run| {
                        chart.nodes[chart.unboxed(junction.parent)]
                            .substates
                            .iter()
                            .map(|&substate| run.resumed[substate])
                            .sum()
                    })
                    .count,
                ),
                false => (
                    ElementKind::Junction,
                    self.hits(|run| arriving().map(|transition| run.passed[transition]).sum())
                        .count,
                ),
            };
            all.push(element(
                &junction.id,
                kind,
                chart.end_name(End::Junction(index)),
                Some(junction.parent),
                count,
            ));
        }
        let position = |end: End| match end {
            End::State(node) => node,
            End::Junction(junction) => chart.nodes.len() + junction,
        };
        for (index, transition) in chart.transitions.iter().enumerate() {
            let name = chart.name_of(Owner::Transition(index));
            let count = self.hits(|run| run.passed[index]).count;
            all.push(Element {
                label: transition.label.lines().collect::<Vec<&str>>().join("\n"),
                source: transition.source.map(position),
                target: Some(position(transition.target)),
                ..element(
                    &transition.id,
                    ElementKind::Transition,
                    name,
                    Some(transition.container),
                    count,
                )
            });
        }
        for (index, decision) in chart.decisions.iter().enumerate() {
            all[chart.position_of(decision.owner)].decisions.push(self.stated_decision(index));
        }
        for &metric in of_operations {
            for (owner, operation) in self.operations(metric) {
                all[chart.position_of(owner)].decisions.push(operation);
            }
        }
        all
    }
}
