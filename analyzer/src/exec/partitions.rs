//! Keeps states apart while a live flag, mode or enum tells them apart: a form of Rival and Mauborgne, "The Trace
//! Partitioning Abstract Domain" (2007).

use super::Run;
use crate::Analysis;
use crate::memory::{Joining, State, Value};
use crate::modes::{Key, key_of};
use crate::numeric::Facts;
use crate::plan::Selector;
use gca_ir::{IntType, Local};

pub const MOST_PARTITIONS: usize = 8;

/// An integer mode, such as a lexer's state, may have many more values than there are flags.
const MOST_MODES: usize = 4096;

/// As a selector, stands for the modes of the entry point's own struct.
const WATCHED: Local = Local(u32::MAX);

fn describe(facts: &Facts, value: &Value, is_whole: bool, key: &mut Key) {
    match value {
        Value::Int(symbol, ty) if is_whole || *ty == IntType::BOOL => {
            key.push(facts.constant(symbol).map(|value| value.as_i128()))
        }
        Value::Enum(choice) => key.push(facts.constant(&choice.tag).map(|tag| tag.as_i128())),
        Value::Record(_, fields) if is_whole => {
            fields.iter().take(3).for_each(|field| describe(facts, field, false, key))
        }
        _ => key.push(None),
    }
}

impl<'p> Analysis<'p> {
    pub(super) fn key(&self, run: &Run<'p>, selectors: &[Local], state: &State) -> Key {
        let mut key = Key::new();
        for &local in selectors {
            if let Some((object, paths)) = self.watched.as_ref().filter(|_| local == WATCHED) {
                key.extend(state.memory.get(*object).into_iter().flat_map(|value| key_of(&state.facts, value, paths)));
                continue;
            }
            let is_selector = run.plan.roles[local.index()] != Selector::No;
            let value = state.memory.get(run.key(local)).filter(|_| is_selector);
            describe(&state.facts, value.unwrap_or(&Value::Absent), true, &mut key);
        }
        key
    }

    fn is_mode(&self, run: &Run<'p>, local: Local) -> bool {
        local == WATCHED || run.plan.roles[local.index()] == Selector::Mode
    }

    pub(super) fn most_partitions(&self, run: &Run<'p>, selectors: &[Local]) -> usize {
        if matches!(selectors, [only] if self.is_mode(run, *only)) { MOST_MODES } else { MOST_PARTITIONS }
    }

    /// The selectors without the one that is least worth keeping: the oldest, but a mode last of all.
    pub(super) fn fewer_selectors(&self, run: &Run<'p>, selectors: &[Local]) -> Vec<Local> {
        let mut fewer = selectors.to_vec();
        fewer.remove(selectors.iter().position(|&local| !self.is_mode(run, local)).unwrap_or(0));
        fewer
    }

    pub(super) fn with_watched(&self, selectors: &[Local]) -> Vec<Local> {
        let is_missing = self.watched.is_some() && !selectors.contains(&WATCHED);
        is_missing.then_some(WATCHED).into_iter().chain(selectors.iter().copied()).collect()
    }

    /// Joins the states that the selectors do not tell apart.
    pub(super) fn partition(&mut self, run: &Run<'p>, selectors: &[Local], states: Vec<State>) -> Vec<State> {
        if states.len() < 2 {
            return states;
        }
        self.join_by_key(run, &self.with_watched(selectors), states, || Joining::Plain)
    }

    /// One state for each key, with fewer selectors if that is what it takes to stay within the limit.
    pub(super) fn join_by_key(
        &mut self,
        run: &Run<'p>,
        selectors: &[Local],
        states: Vec<State>,
        joining: impl Fn() -> Joining<'static>,
    ) -> Vec<State> {
        let mut selectors = selectors.to_vec();
        let keys = loop {
            let keys: Vec<Key> = states.iter().map(|state| self.key(run, &selectors, state)).collect();
            let most = self.most_partitions(run, &selectors);
            if keys.len() <= most || keys.iter().collect::<std::collections::BTreeSet<_>>().len() <= most {
                break keys;
            }
            selectors = self.fewer_selectors(run, &selectors);
        };
        let mut keyed: Vec<(Key, State)> = keys.into_iter().zip(states).collect();
        keyed.sort_by(|a, b| a.0.cmp(&b.0));
        keyed.dedup_by(|later, earlier| {
            if later.0 == earlier.0 {
                earlier.1 = self.join(&earlier.1, &later.1, joining()).0;
            }
            later.0 == earlier.0
        });
        keyed.into_iter().map(|(_, state)| state).collect()
    }
}
