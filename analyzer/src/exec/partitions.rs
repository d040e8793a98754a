//! Keeps states apart while a live flag, mode or enum tells them apart: a form of Rival and
//! Mauborgne, "The Trace Partitioning Abstract Domain" (2007).

use super::Run;
use crate::Analysis;
use crate::memory::{Joining, State, Value, current};
use crate::modes::{Key, key_of};
use crate::numeric::{Facts, Symbol, wide};
use crate::plan::{Detail, Selector};
use gca_ir::{Comparison, IntType, Local};
use std::collections::BTreeSet;

const MOST_PARTITIONS: usize = 8;
const MOST_THOROUGH_PARTITIONS: usize = 16;
const MOST_CURSORS: usize = 512;

/// An integer mode, such as a lexer's state, may have many more values than there are flags.
const MOST_MODES: usize = 4096;

/// As a selector, stands for the modes of the entry point's own struct.
const WATCHED: Local = Local(u32::MAX);

fn describe(facts: &Facts, value: &Value, is_whole: bool, with_integers: bool, key: &mut Key) {
    match value {
        Value::Int(symbol, ty) if is_whole || with_integers || *ty == IntType::BOOL => {
            key.push(facts.constant(symbol).map(|value| value.as_i128()))
        }
        Value::Enum(choice) => key.push(facts.constant(&choice.tag).map(|tag| tag.as_i128())),
        Value::Record(_, fields) if is_whole || fields.len() <= 3 => fields
            .iter()
            .take(3)
            .for_each(|field| describe(facts, field, false, with_integers, key)),
        _ => key.push(None),
    }
}

impl<'p> Analysis<'p> {
    pub(super) fn key(&self, run: &Run<'p>, selectors: &[Local], state: &State) -> Key {
        let mut key = Key::new();
        for &local in selectors {
            if local == WATCHED {
                for (object, paths) in &self.entry_state.watched {
                    key.extend(key_of(
                        &state.facts,
                        state.memory.get(*object).unwrap_or(&Value::Absent),
                        paths,
                    ));
                }
                continue;
            }
            let role = run.plan.roles[local.index()];
            let value = state.memory.get(run.key(local)).filter(|_| role != Selector::No);
            describe(
                &state.facts,
                value.unwrap_or(&Value::Absent),
                true,
                role == Selector::Constant,
                &mut key,
            );
            if let (Selector::Sentinel, Some(constants), Some(last)) =
                (role, run.plan.constants.get(&local), key.last_mut())
            {
                *last =
                    last.filter(|&value| constants.iter().any(|&constant| wide(constant) == value));
            }
        }
        key
    }

    fn is_mode(&self, run: &Run<'p>, local: Local) -> bool {
        local == WATCHED || run.plan.roles[local.index()] == Selector::Mode
    }

    fn has_role(&self, run: &Run<'p>, local: Local, role: Selector) -> bool {
        local != WATCHED && run.plan.roles[local.index()] == role
    }

    pub(super) fn most_partitions(&self, run: &Run<'p>, selectors: &[Local]) -> usize {
        match selectors {
            [only] if self.is_mode(run, *only) => MOST_MODES,
            _ if selectors.iter().any(|&local| self.has_role(run, local, Selector::Cursor)) => {
                MOST_CURSORS
            }
            _ if run.detail == Detail::Flags => MOST_PARTITIONS,
            _ if !selectors.iter().any(|&local| self.is_mode(run, local)) => {
                MOST_THOROUGH_PARTITIONS
            }
            _ if selectors.len() <= 3 => MOST_MODES,
            _ => MOST_CURSORS / 2,
        }
    }

    /// Each head of a loop is run many times, so the values of several cursors must not multiply
    /// there.
    pub(super) fn most_heads(&self, run: &Run<'p>, selectors: &[Local]) -> usize {
        let cursors =
            selectors.iter().filter(|&&local| self.has_role(run, local, Selector::Cursor));
        match cursors.count() {
            0 => self.most_partitions(run, selectors),
            1 => MOST_MODES,
            _ => MOST_CURSORS / 8,
        }
    }

    /// The selectors without the one that is least worth keeping: the cursor with the most values,
    /// or else the oldest, but a mode last of all.
    pub(super) fn fewer_selectors(
        &self,
        run: &Run<'p>,
        selectors: &[Local],
        states: &[&State],
    ) -> Vec<Local> {
        let values = |&local: &Local| {
            states.iter().map(|state| self.key(run, &[local], state)).collect::<BTreeSet<_>>().len()
        };
        let cursor = selectors
            .iter()
            .copied()
            .filter(|&local| self.has_role(run, local, Selector::Cursor))
            .max_by_key(values);
        let dropped = cursor
            .or_else(|| {
                selectors
                    .iter()
                    .copied()
                    .find(|&local| self.has_role(run, local, Selector::Constant))
            })
            .or_else(|| selectors.iter().copied().find(|&local| !self.is_mode(run, local)))
            .unwrap_or(selectors[0]);
        selectors.iter().copied().filter(|&local| local != dropped).collect()
    }

    pub(super) fn with_watched(&self, selectors: &[Local]) -> Vec<Local> {
        let is_missing = !self.entry_state.watched.is_empty() && !selectors.contains(&WATCHED);
        is_missing.then_some(WATCHED).into_iter().chain(selectors.iter().copied()).collect()
    }

    /// One state for each value of an index into a table, if there is room for them.
    pub(super) fn split_by(
        &mut self,
        run: &Run<'p>,
        index: Local,
        states: Vec<State>,
    ) -> Vec<State> {
        let count = states.len();
        let mut split = Vec::new();
        for (done, state) in states.into_iter().enumerate() {
            let Some(Value::Int(symbol, _)) = state.memory.get(run.key(index)).cloned() else {
                split.push(state);
                continue;
            };
            let values: Vec<_> =
                current(&state.facts, &symbol).values().into_iter().flatten().collect();
            if values.len() < 2 || split.len() + values.len() + count - done > MOST_CURSORS {
                split.push(state);
                continue;
            }
            for value in values {
                let mut case = state.clone();
                case.facts.fork();
                split.extend(
                    case.facts
                        .assume(Comparison::Eq, &symbol, &Symbol::constant(value))
                        .map(|()| case),
                );
            }
        }
        split
    }

    /// Joins the states that the selectors do not tell apart.
    pub(super) fn partition(
        &mut self,
        run: &Run<'p>,
        selectors: &[Local],
        states: Vec<State>,
    ) -> Vec<State> {
        if states.len() < 2 {
            return states;
        }
        self.join_by_key(run, &self.with_watched(selectors), states, || Joining::Plain)
    }

    /// One state for each key, with fewer selectors if that is what it takes to stay within the
    /// limit.
    pub(super) fn join_by_key(
        &mut self,
        run: &Run<'p>,
        selectors: &[Local],
        states: Vec<State>,
        joining: impl Fn() -> Joining<'static>,
    ) -> Vec<State> {
        let mut selectors = selectors.to_vec();
        let keys = loop {
            let keys: Vec<Key> =
                states.iter().map(|state| self.key(run, &selectors, state)).collect();
            let most = self.most_partitions(run, &selectors);
            if keys.len() <= most || keys.iter().collect::<BTreeSet<_>>().len() <= most {
                break keys;
            }
            selectors = self.fewer_selectors(run, &selectors, &states.iter().collect::<Vec<_>>());
        };
        let mut keyed: Vec<(Key, State)> = keys.into_iter().zip(states).collect();
        keyed.sort_by(|a, b| a.0.cmp(&b.0));
        keyed.dedup_by(|later, earlier| {
            if later.0 == earlier.0 {
                self.budget.steps += 1;
                earlier.1 = self.join(&earlier.1, &later.1, joining()).0;
            }
            later.0 == earlier.0
        });
        keyed.into_iter().map(|(_, state)| state).collect()
    }
}
