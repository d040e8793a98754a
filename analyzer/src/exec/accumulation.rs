//! Bounds what a loop accumulates: the most that one round adds, times the most rounds that a
//! counter allows.
//!
//! This is the arithmetic progression of Feret, "The Arithmetic-Geometric Progression Abstract
//! Domain" (2005), found after widening rather than during it. A counter also shows that the loop
//! ends.

use super::Run;
use super::loops::{Heads, Loop};
use super::numbers::{Location, Part, visit};
use crate::Analysis;
use crate::memory::{State, current};
use crate::modes::Key;
use crate::numeric::{Definition, Drift, Scalar, Symbol, drift};
use gca_ir::{Comparison, Local};
use gca_lattices::{Int, Interval, Lattice};
use petgraph::graph::DiGraph;
use std::collections::{BTreeMap, BTreeSet};

const MOST_ATTEMPTS: usize = 3;

/// The numbers at each location, with their values. A location whose numbers are not all in sight
/// is absent.
type Survey = BTreeMap<Location, Vec<(Symbol, Interval)>>;
type Limits = BTreeMap<Location, Interval>;

#[derive(Clone)]
struct Progression {
    /// The values on entry, and their drifts in the loops around this one.
    start: Interval,
    outer: Vec<Drift>,
    /// One round's effect, and the values that it gives.
    round: Drift,
    reached: Interval,
}

/// A number that never turns back, and that moves on every cycle among the heads.
struct Counter {
    location: Location,
    rises: bool,
    least_step: Int,
    /// The rounds in which it stands still: none, one that leads to these last heads, or up to this
    /// many in a row.
    pauses: Pauses,
}

enum Pauses {
    BeforeLast(Vec<Key>),
    InARow(usize),
}

pub struct Growth {
    locations: BTreeMap<Location, Progression>,
    counter: Option<Counter>,
}

fn hull(numbers: &[(Symbol, Interval)]) -> Interval {
    numbers.iter().fold(Interval::EMPTY, |all, (_, values)| all.join(values))
}

fn survey<'s, T>(
    states: impl IntoIterator<Item = &'s State>,
    locations: &BTreeMap<Location, T>,
) -> Survey {
    let mut found: Survey =
        locations.keys().map(|location| (location.clone(), Vec::new())).collect();
    let keys: BTreeSet<u64> = locations.keys().map(|location| location.key).collect();
    for (state, &key) in
        states.into_iter().flat_map(|state| keys.iter().map(move |key| (state, key)))
    {
        let mut note = |location: &Location, number: Option<&Symbol>| {
            match number {
                Some(symbol) => found
                    .get_mut(location)?
                    .push((symbol.clone(), *current(&state.facts, symbol).range())),
                None if found
                    .range(location..)
                    .next()
                    .is_some_and(|(inner, _)| location.holds(inner)) =>
                {
                    found.retain(|inner, _| !location.holds(inner))
                }
                None => {}
            }
            None
        };
        match state.memory.get(key) {
            Some(value) => drop(visit(value, &mut Location::whole(key), &mut note)),
            None => drop(note(&Location::whole(key), None)),
        }
    }
    found
}

/// Narrows the numbers at some locations, and gives them other drifts. `None` if no state is left.
fn rewritten<T>(
    mut state: State,
    locations: &BTreeMap<Location, T>,
    how: impl Fn(&Location, &T) -> (Interval, Vec<Drift>),
) -> Option<State> {
    let mut is_possible = true;
    for key in locations.keys().map(|location| location.key).collect::<BTreeSet<u64>>() {
        let Some(value) = state.memory.get(key).cloned() else { continue };
        let facts = &mut state.facts;
        let changed = visit(&value, &mut Location::whole(key), &mut |location, symbol| {
            let symbol = symbol?;
            let (limit, drifts) = how(location, locations.get(location)?);
            is_possible &= !location.is_single() || facts.assume_within(symbol, &limit).is_some();
            let values =
                Some(current(facts, symbol).within(&limit)).filter(|values| !values.is_bottom())?;
            match location.path.contains(&Part::Element) {
                true => Some(
                    Symbol::drifting(Scalar::Int(values), Definition::Opaque, drifts)
                        .derived_from([symbol]),
                ),
                false if location.is_single() && drifts.is_empty() => None,
                false => Some(Symbol::alias(symbol, values, drifts)),
            }
        });
        state.memory.insert(key, changed.unwrap_or(value));
    }
    is_possible.then_some(state)
}

fn may_be_same(a: &Key, b: &Key) -> bool {
    a.len() != b.len() || a.iter().zip(b).all(|(a, b)| a.is_none() || b.is_none() || a == b)
}

impl Progression {
    /// What up to this many rounds add in all.
    fn gain(&self, rounds: &Interval) -> Interval {
        let step = self.round.step.join(&Interval::constant(0));
        let total = |bound: Int| {
            if bound == 0 { Interval::constant(0) } else { Interval::constant(bound).mul(rounds) }
        };
        Interval::new(total(step.lo()).lo().min(Int::ZERO), total(step.hi()).hi().max(Int::ZERO))
    }

    fn limit(&self, rounds: &Interval) -> Interval {
        self.start
            .join(&self.round.reset)
            .add(&self.gain(rounds))
            .meet(&self.start.join(&self.reached))
    }
}

impl Growth {
    /// Whether the loop ends, and if a width is given, after a number of rounds that fits it.
    pub fn ends_within(&self, bits: Option<u32>) -> bool {
        self.counter.as_ref().is_some_and(|counter| {
            bits.is_none_or(|bits| {
                self.rounds(&self.locations[&counter.location].reached, None).hi() <= 1i128 << bits
            })
        })
    }

    /// How many rounds can have led to a state with this key, or to any, in which the counter has
    /// these values.
    fn rounds(&self, values: &Interval, key: Option<&Key>) -> Interval {
        let Some(counter) = &self.counter else { return Interval::at_least(0) };
        let start = self.locations[&counter.location].start;
        let distance =
            if counter.rises { values.hi() - start.lo() } else { start.hi() - values.lo() };
        let moves = distance.max(Int::ZERO) / counter.least_step;
        Interval::new(
            0,
            match &counter.pauses {
                Pauses::BeforeLast(last) => {
                    moves
                        + Int::from(
                            last.iter().any(|last| key.is_none_or(|key| may_be_same(key, last))),
                        )
                }
                Pauses::InARow(count) => (moves + 1) * Int::from(*count as u64 + 1),
            },
        )
    }

    fn counter_values(&self) -> Interval {
        let progression = self.counter.as_ref().map(|counter| &self.locations[&counter.location]);
        progression
            .map_or(Interval::EMPTY, |progression| progression.start.join(&progression.reached))
    }

    fn limits(&self) -> Limits {
        let rounds = self.rounds(&self.counter_values(), None);
        self.locations
            .iter()
            .map(|(location, progression)| (location.clone(), progression.limit(&rounds)))
            .collect()
    }

    /// The state within the limits. The counter's last value is split off, as no whole round
    /// follows it.
    pub fn bound(&self, key: &Key, state: State) -> Vec<State> {
        let all = self.counter_values();
        let mut cases = Vec::new();
        let counter = self.counter.as_ref().and_then(|counter| {
            let numbers =
                survey([&state], &BTreeMap::from([(counter.location.clone(), ())])).pop_first()?.1;
            Some((counter.rises, numbers.first()?.0.clone()))
        });
        match counter {
            None => cases.push((state, all)),
            Some((rises, symbol)) => {
                let last = Symbol::constant(if rises { all.hi() } else { all.lo() });
                for comparison in
                    [if rises { Comparison::Lt } else { Comparison::Gt }, Comparison::Eq]
                {
                    let mut case = state.clone();
                    case.facts.fork();
                    if case.facts.assume(comparison, &symbol, &last).is_some() {
                        let values = *case.facts.int(&symbol).range();
                        cases.push((case, values));
                    }
                }
            }
        }
        let bounded = |(case, values): (State, Interval)| {
            let rounds = self.rounds(&values, Some(key));
            rewritten(case, &self.locations, |_, progression| {
                let carried = |outer: &Drift| {
                    Drift { reset: outer.reset.join(&progression.round.reset), ..*outer }
                        .moved(&progression.gain(&rounds))
                };
                (progression.limit(&rounds), progression.outer.iter().map(carried).collect())
            })
        };
        cases.into_iter().filter_map(bounded).collect()
    }
}

/// One way from a head back to the heads that may cover it.
struct Edge {
    from: usize,
    to: Vec<usize>,
    numbers: Survey,
}

fn as_counter(
    location: &Location,
    progression: &Progression,
    edges: &[Edge],
    heads: &Heads,
) -> Option<Counter> {
    let step = progression.round.step;
    let keys = heads.keys().collect::<Vec<_>>();
    let rises = step.lo() >= 0;
    if !location.is_single()
        || progression.start.is_bottom()
        || !progression.round.reset.is_bottom()
        || step.is_bottom()
        || !rises && step.hi() > 0
    {
        return None;
    }
    let mut least_step = None::<Int>;
    let mut pauses = DiGraph::<(), (), usize>::default();
    keys.iter().for_each(|_| _ = pauses.add_node(()));
    for edge in edges {
        let [(symbol, values)] = &edge.numbers.get(location)?[..] else { return None };
        let step = Drift::none(progression.round.origin).covering(symbol, values).step;
        match if rises { step.lo() } else { -step.hi() } {
            Int::ZERO => pauses.extend_with_edges(edge.to.iter().map(|&to| (edge.from, to))),
            least => least_step = Some(least_step.map_or(least, |known| known.min(least))),
        }
    }
    if petgraph::algo::is_cyclic_directed(&pauses) {
        return None;
    }
    let last: Vec<Key> =
        pauses.raw_edges().iter().map(|edge| keys[edge.target().index()].clone()).collect();
    let pauses = if last.iter().all(|key| heads[key].next.is_empty()) {
        Pauses::BeforeLast(last)
    } else {
        Pauses::InARow(keys.len())
    };
    Some(Counter {
        location: location.clone(),
        rises,
        least_step: least_step.unwrap_or(Int::ONE),
        pauses,
    })
}

impl<'p> Analysis<'p> {
    /// Guesses limits as if nothing wrapped, then shows by induction on the rounds that they hold.
    pub(super) fn measure_growth(
        &mut self,
        run: &mut Run<'p>,
        this: Loop<'_>,
        selectors: &[Local],
        entering: &[State],
        heads: &Heads,
    ) -> Option<Growth> {
        let mut changing = BTreeMap::new();
        for head in heads.values() {
            for (key, _, value) in entering[0].memory.differences(&head.state.memory) {
                let mut note = |location: &Location, number: Option<&Symbol>| {
                    number
                        .filter(|&symbol| head.widening.has_made(symbol))
                        .and_then(|_| changing.insert(location.clone(), ()))
                        .and(None)
                };
                value
                    .into_iter()
                    .for_each(|value| drop(visit(value, &mut Location::whole(key), &mut note)));
            }
        }
        let starts = survey(entering, &changing);
        let widest = survey(heads.values().map(|head| &head.state), &changing);
        let useful = |growth: &Growth| {
            let mut limits = growth.limits();
            limits.retain(|location, limit| {
                widest.get(location).is_some_and(|numbers| !hull(numbers).leq(limit))
            });
            limits
        };
        let was_guessing = std::mem::replace(&mut self.loops.is_guessing, true);
        let mut assumed =
            useful(&self.measure_round(run, this, selectors, heads, &starts, &Limits::new()));
        // What grows by another growing number is bounded only once that one is.
        if self.stack.overflow_wraps(self.program) && !assumed.is_empty() {
            assumed = useful(&self.measure_round(run, this, selectors, heads, &starts, &assumed));
        }
        self.loops.is_guessing = was_guessing;
        for attempt in 1..=MOST_ATTEMPTS {
            let growth = self.measure_round(run, this, selectors, heads, &starts, &assumed);
            let found = growth.limits();
            let count = assumed.len();
            assumed.retain(|location, limit| {
                found.get(location).is_some_and(|found| found.leq(limit))
            });
            if assumed.len() == count {
                return Some(growth);
            }
            assumed.retain(|_, _| attempt + 1 < MOST_ATTEMPTS);
        }
        None
    }

    /// Runs one round from each head, within the assumed limits.
    fn measure_round(
        &mut self,
        run: &mut Run<'p>,
        this: Loop<'_>,
        selectors: &[Local],
        heads: &Heads,
        starts: &Survey,
        assumed: &Limits,
    ) -> Growth {
        let origins: BTreeMap<Location, u64> =
            starts.keys().cloned().zip(self.loops.next_origin..).collect();
        self.loops.next_origin += origins.len() as u64;
        self.loops.measuring += 1;
        let mut edges = Vec::new();
        for (from, head) in heads.values().enumerate().filter(|(_, head)| !head.next.is_empty()) {
            let mut state = head.state.clone();
            let marked = state.facts.close().and_then(|()| {
                rewritten(state, &origins, |location, &origin| {
                    let unmoved = Drift { step: Interval::constant(0), ..Drift::none(origin) };
                    (assumed.get(location).copied().unwrap_or(Interval::ALL), vec![unmoved])
                })
            });
            let targets: Vec<Key> =
                head.next.iter().map(|next| self.key(run, selectors, next)).collect();
            for arrival in self.round(run, this, marked.into_iter().collect()) {
                let key = self.key(run, selectors, &arrival);
                let to = heads.keys().enumerate().filter(|(_, head_key)| {
                    targets.contains(head_key) && may_be_same(head_key, &key)
                });
                edges.push(Edge {
                    from,
                    to: to.map(|(index, _)| index).collect(),
                    numbers: survey([&arrival], &origins),
                });
            }
        }
        self.loops.measuring -= 1;

        let progression = |(location, &origin): (&Location, &u64)| {
            let mut round = Drift::none(origin);
            let mut reached = Interval::EMPTY;
            let start = &starts[location];
            for edge in &edges {
                for (symbol, values) in edge.numbers.get(location)? {
                    round = round.covering(symbol, values);
                    reached = reached.join(values);
                }
            }
            let outer = drift::of_either(start.iter().map(|(symbol, values)| (symbol, *values)));
            Some((location.clone(), Progression { start: hull(start), outer, round, reached }))
        };
        let mut growth =
            Growth { locations: origins.iter().filter_map(progression).collect(), counter: None };
        let counters: Vec<Counter> = growth
            .locations
            .iter()
            .filter_map(|(location, progression)| as_counter(location, progression, &edges, heads))
            .collect();
        let rounds_with = |counter: Counter| {
            growth.counter = Some(counter);
            let most = growth.rounds(&growth.counter_values(), None).hi();
            (most, growth.counter.take())
        };
        growth.counter = counters
            .into_iter()
            .map(rounds_with)
            .min_by_key(|(most, _)| *most)
            .and_then(|(_, counter)| counter);
        growth
    }
}
