//! The model's side of the coverage diff, from the simulator.

use gca_charts::System;
use gca_evidence::coverage::{Metric, Status, Tally};
use gca_evidence::model::{self as report};

use gca_instrument::diff::{self, Signature};
use gca_verify::origins::{self, Element};
use std::collections::{BTreeMap, HashMap};

#[derive(Default)]
pub struct Objectives {
    pub elements: Vec<Element>,
    /// For each use of a chart, where its elements start.
    pub starts: Vec<usize>,
    /// Summed over the uses of each chart, as its code may be shared.
    pub decisions: Vec<Decision>,
    pub gaps: Vec<Gap>,
    pub tally: Tally,
    /// An export has none.
    pub condition_tally: Option<Tally>,
    pub is_totals_only: bool,
    /// By the element and the text of a decision or an assignment: whether each condition has been
    /// true, and false. An export has none.
    pub conditions: Option<BTreeMap<(usize, String), Vec<bool>>>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Role {
    /// Its first outcome is that the transition is taken.
    Transition,
    /// Its outcomes are named after substates.
    Substates,
    Other,
    Implicit,
}

pub struct Decision {
    pub element: usize,
    pub text: String,
    pub role: Role,
    pub outcomes: Vec<Outcome>,
}

pub struct Outcome {
    pub name: String,
    pub count: u64,
    pub signature: Signature,
    /// The simulator's, one for each use of the chart.
    pub counters: Vec<usize>,
    pub is_dead: bool,
}

/// An outcome that one use of a chart never takes.
pub struct Gap {
    pub outcome: diff::Outcome,
    /// Empty if the chart has only one.
    pub instance: String,
    /// The reason that the user's own tool has for it.
    pub reason: Option<String>,
}

impl Objectives {
    /// `signatures` are by the model's counters.
    pub fn simulated(
        system: &System,
        charts: &[report::Chart],
        signatures: &HashMap<usize, Signature>,
    ) -> Self {
        let counters = gca_charts::coverage::counters(system);
        let (elements, starts) = origins::elements_of(charts);
        let summary = report::sum(charts.iter().flat_map(|chart| &chart.elements));
        let mut objectives = Objectives {
            elements,
            starts: starts.clone(),
            tally: summary[&Metric::Decision],
            condition_tally: Some(summary[&Metric::Condition]),
            conditions: Some(BTreeMap::new()),
            ..Objectives::default()
        };
        let mut known = HashMap::<(usize, usize), usize>::new();
        let outcome = |name: &str, count: u64, counter: u64| Outcome {
            name: name.to_owned(),
            count,
            signature: signatures.get(&(counter as usize)).cloned().unwrap_or_default(),
            counters: vec![counter as usize],
            is_dead: false,
        };
        for ((chart, numbered), &start) in charts.iter().zip(&counters).zip(&starts) {
            let instance = if starts.iter().filter(|&&other| other == start).count() > 1 {
                &chart.name
            } else {
                ""
            };
            for (element, (counted, numbered)) in
                (start..).zip(chart.elements.iter().zip(&numbered.elements))
            {
                let mut all: Vec<Decision> = Vec::new();
                counted
                    .decisions
                    .iter()
                    .for_each(|decision| objectives.add_conditions(element, decision));
                for (decision, numbered) in counted
                    .decisions
                    .iter()
                    .zip(&numbered.decisions)
                    .filter(|(decision, _)| !decision.outcomes.is_empty())
                {
                    let outcomes: Vec<Outcome> = decision
                        .outcomes
                        .iter()
                        .zip(&numbered.outcomes)
                        .map(|(stated, its)| Outcome {
                            is_dead: stated.hits.status == Status::Unreachable,
                            ..outcome(&stated.name, stated.hits.count, its.hits.count)
                        })
                        .collect();
                    let role = match decision.kind {
                        "transition" => Role::Transition,
                        "substate-executed" | "substate-exited" | "history" => Role::Substates,
                        _ => Role::Other,
                    };
                    if decision.kind == "history" {
                        let count = outcomes.iter().map(|outcome| outcome.count).sum();
                        let signature =
                            diff::sum(outcomes.iter().map(|outcome| &outcome.signature));
                        all.push(implicit(
                            element,
                            "a history exists",
                            Outcome {
                                name: "true".to_owned(),
                                count,
                                signature,
                                counters: Vec::new(),
                                is_dead: false,
                            },
                        ));
                    }
                    all.push(Decision { element, text: decision.text.clone(), role, outcomes });
                }
                all.extend((element == start).then(|| {
                    implicit(
                        element,
                        "the chart starts",
                        outcome("true", counted.count, numbered.count),
                    )
                }));
                for (position, decision) in all.into_iter().enumerate() {
                    let index =
                        *known.entry((element, position)).or_insert(objectives.decisions.len());
                    objectives.add(index, decision, instance);
                }
            }
        }
        objectives
    }

    fn add_conditions(&mut self, element: usize, decision: &report::Decision) {
        let seen = decision
            .conditions
            .iter()
            .flat_map(|condition| [Some(&condition.hits.if_true), condition.hits.if_false.as_ref()])
            .flatten()
            .map(|hits| hits.count > 0);
        let known = self
            .conditions
            .get_or_insert_default()
            .entry((element, decision.text.clone()))
            .or_default();
        *known = seen
            .enumerate()
            .map(|(index, is_seen)| is_seen || known.get(index) == Some(&true))
            .collect();
    }

    fn add(&mut self, index: usize, decision: Decision, instance: &str) {
        let missed = (0..decision.outcomes.len()).filter(|&index| {
            decision.outcomes[index].count == 0 && decision.role != Role::Implicit
        });
        self.gaps.extend(missed.map(|position| Gap {
            outcome: (index, position),
            instance: instance.to_owned(),
            reason: None,
        }));
        let Some(known) = self.decisions.get_mut(index) else {
            return self.decisions.push(decision);
        };
        for (sum, part) in known.outcomes.iter_mut().zip(decision.outcomes) {
            sum.count += part.count;
            sum.is_dead &= part.is_dead;
            sum.counters.extend(part.counters);
            sum.signature = diff::sum([&sum.signature, &part.signature]);
        }
    }

    pub fn title(&self, decision: usize) -> String {
        format!(
            "{}: `{}`",
            self.elements[self.decisions[decision].element].title, self.decisions[decision].text
        )
    }

    pub fn outcome_title(&self, (decision, outcome): diff::Outcome) -> String {
        format!("{}, {}", self.title(decision), self.decisions[decision].outcomes[outcome].name)
    }

    /// All that a review of the decision rests on.
    pub fn grounds(&self, decision: usize) -> String {
        let decision = &self.decisions[decision];
        let elements: &[Element] = &self.elements;
        let substates = elements.iter().filter(|other| {
            decision.role == Role::Substates && other.parent == Some(decision.element)
        });
        let labels: String = std::iter::once(&elements[decision.element])
            .chain(substates)
            .flat_map(|element| element.label.split_whitespace())
            .collect();
        format!(
            "{labels} {} {:?}",
            decision.text,
            decision.outcomes.iter().map(|outcome| &outcome.name).collect::<Vec<&String>>()
        )
    }
}

fn implicit(element: usize, text: &str, outcome: Outcome) -> Decision {
    Decision { element, text: text.to_owned(), role: Role::Implicit, outcomes: vec![outcome] }
}
