//! What private fields and mutable statics can hold whenever outside code runs.

use crate::Analysis;
use crate::memory::{FIRST_ARGUMENT_KEY, Joining, Maker, State, Value, Widening};
use crate::modes::{Key, key_of, split};
use crate::numeric::Facts;
use crate::recurrences::Recurrences;
use gca_ir::{FamilyId, FunctionId, GlobalId, Holder, Item, Role, Type, TypeId, Writers};
use rustc_hash::FxHashSet;
use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

/// An invariant is a state that holds one value, under this key.
const KEY: u64 = FIRST_ARGUMENT_KEY;
const MOST_PARTS: usize = 128;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Subject {
    Family(FamilyId),
    Global(GlobalId),
    /// The set of entry points that write a static.
    Writers(GlobalId),
    /// The numbers that go into and come out of the calls of a function that are not followed.
    Arguments(FunctionId),
    Result(FunctionId),
}

/// What a pass that follows forms keeps beside the invariant of a struct or a static.
#[derive(Clone)]
struct Feedback {
    recurrences: Recurrences,
    /// A static's first value, and what constants have handed out. These are evaluated only once.
    lasting: Vec<State>,
    /// What the last run of each entry point has handed out, in the order of their first runs.
    arrivals: Vec<(FunctionId, Vec<State>)>,
    /// What the running one has so far.
    pending: Vec<State>,
    has_news: bool,
}

impl Default for Feedback {
    fn default() -> Self {
        Feedback {
            recurrences: Recurrences::new(true),
            lasting: Vec::new(),
            arrivals: Vec::new(),
            pending: Vec::new(),
            has_news: false,
        }
    }
}

impl Feedback {
    fn add(&mut self, state: State, is_lasting: bool) {
        if is_lasting { &mut self.lasting } else { &mut self.pending }.push(state);
        self.has_news = true;
    }

    /// Tells whether the claims have changed.
    fn absorb(&mut self, entry: FunctionId) -> bool {
        if !std::mem::take(&mut self.has_news) {
            return false;
        }
        let states = std::mem::take(&mut self.pending);
        match self.arrivals.iter_mut().find(|(known, _)| *known == entry) {
            Some((_, known)) => *known = states,
            None => self.arrivals.push((entry, states)),
        }
        let latest = self.arrivals.iter().flat_map(|(_, states)| states);
        self.recurrences.update(&self.lasting.iter().chain(latest).collect::<Vec<&State>>())
    }
}

fn holding(value: Value, facts: Facts) -> State {
    let mut state = State { facts, ..State::default() };
    state.memory.insert(KEY, value);
    state
}

#[derive(Clone, Default)]
pub struct Invariants {
    feedback: BTreeMap<Subject, Feedback>,
    known: BTreeMap<Subject, BTreeMap<Key, (State, Rc<Widening>)>>,
    /// The one part of an invariant that the next reading is to give.
    pub chosen: Option<(Subject, Key)>,
    /// What the running entry point has added so far.
    contributions: BTreeMap<(Subject, Key), State>,
    /// Families whose private fields may hold anything.
    abandoned: BTreeSet<FamilyId>,
    /// The invariants that the running entry point has relied on.
    pub read: BTreeSet<Subject>,
    pub changed: BTreeSet<Subject>,
    pub writers: BTreeMap<GlobalId, BTreeSet<FunctionId>>,
    /// Families of which a value was wanted before any was made.
    wanted: BTreeSet<FamilyId>,
    /// While only uncalled functions run, a family with no values holds anything instead.
    pub assumes_unknown: bool,
    /// The types that unseen code gets to make.
    pub unguarded_types: FxHashSet<TypeId>,
    /// The static whose invariant is being widened.
    pub widened_static: Option<GlobalId>,
}

impl Invariants {
    pub fn is_empty(&self) -> bool {
        self.known.is_empty()
    }

    pub fn keys(&self, subject: Subject) -> Vec<Key> {
        self.known.get(&subject).into_iter().flat_map(BTreeMap::keys).cloned().collect()
    }

    /// The families that are needed but that no code hands out.
    pub fn missing(&self) -> Vec<FamilyId> {
        let is_missing = |family: &FamilyId| {
            !self.known.contains_key(&Subject::Family(*family)) && !self.abandoned.contains(family)
        };
        self.wanted.iter().copied().filter(is_missing).collect()
    }
}

impl Analysis<'_> {
    /// Any value that the invariant allows. An abandoned family gives a value that is not a record.
    pub(crate) fn invariant(&mut self, facts: &mut Facts, subject: Subject) -> Option<Value> {
        self.invariants.read.insert(subject);
        self.memos.contacts += 1;
        match subject {
            Subject::Family(family) if self.invariants.abandoned.contains(&family) => {
                return Some(Value::Absent);
            }
            Subject::Global(global) if self.is_written_unseen(global) => {
                return Some(Value::Unknown(self.program[global].ty, Maker::Unbound));
            }
            Subject::Global(global) if !self.invariants.known.contains_key(&subject) => {
                let initial = self.global_value(global);
                let mut scratch = State::default();
                let initial = self.self_contained(&mut scratch, &initial);
                let state = self.isolate(&initial, &scratch.facts);
                if self.focus.follows_forms {
                    let first = holding(initial, scratch.facts);
                    self.invariants.feedback.entry(subject).or_default().add(first, true);
                }
                let widening = self.widening_for(subject);
                self.invariants.known.insert(subject, [(Key::new(), (state, widening))].into());
            }
            Subject::Family(family) if !self.invariants.known.contains_key(&subject) => {
                self.invariants.wanted.insert(family);
                self.invariants
                    .assumes_unknown
                    .then(|| self.invariants.abandoned.insert(family))?;
                return Some(Value::Absent);
            }
            _ => {}
        }
        let chosen =
            self.invariants.chosen.take_if(|(chosen, _)| *chosen == subject).map(|(_, key)| key);
        let parts = self
            .invariants
            .known
            .get(&subject)?
            .iter()
            .filter(|(key, _)| chosen.as_ref().is_none_or(|chosen| chosen == *key));
        let parts: Vec<State> = parts.map(|(_, (state, _))| state.clone()).collect();
        let closed = parts.into_iter().filter_map(|mut part| part.facts.close().map(|()| part));
        let known = closed.reduce(|all, part| self.join(&all, &part, Joining::Plain).0)?;
        let value = self.transplant(known.memory.get(KEY)?, &known.facts, facts);
        let Some(feedback) = self.invariants.feedback.get(&subject) else { return Some(value) };
        let mut state = holding(value, facts.clone());
        feedback.recurrences.assume(&mut state)?;
        *facts = state.facts;
        state.memory.get(KEY).cloned()
    }

    fn widening_for(&self, subject: Subject) -> Rc<Widening> {
        Rc::new(match subject {
            Subject::Arguments(_) | Subject::Result(_) => Widening::brief(),
            _ => Widening::for_invariant().suited_to(self.program, self.focus.splits_invariants),
        })
    }

    pub(crate) fn is_interrupted(&self, global: GlobalId) -> bool {
        self.program.environment.interrupts.contains_key(&global)
    }

    pub(crate) fn is_written_unseen(&self, global: GlobalId) -> bool {
        self.program[global].exposed
            || self.program.environment.interrupts.get(&global) == Some(&Writers::Unseen)
    }

    /// What a mutable static may hold once outside code has run.
    pub(crate) fn static_value(&mut self, facts: &mut Facts, global: GlobalId) -> Option<Value> {
        let value = self.invariant(facts, Subject::Global(global))?;
        // The first value of a public static may be out of range until the caller sets it, which
        // must stay possible.
        let mut confined = facts.clone();
        let mut value =
            match self.assume_ranges(&mut confined, Holder::Global(global), value.clone()) {
                Some(within) => {
                    *facts = confined;
                    within
                }
                None => value,
            };
        if let Some(site) = self.program[global]
            .site
            .filter(|_| self.is_written_unseen(global) || self.program[global].getter.is_some())
        {
            self.label(facts, &mut value, self.program[site].function);
        }
        Some(value)
    }

    pub(crate) fn note_write(&mut self, global: GlobalId) {
        if self.invariants.writers.entry(global).or_default().insert(self.entries.running) {
            self.entries.wake_others(Subject::Writers(global));
        }
    }

    fn isolate(&mut self, value: &Value, facts: &Facts) -> State {
        let mut state = State { facts: Facts::unrelated(), ..State::default() };
        state.facts.is_thorough = facts.is_thorough;
        let copy = self.transplant(value, facts, &mut state.facts);
        state.memory.insert(KEY, copy);
        state
    }

    pub(crate) fn contribute(&mut self, subject: Subject, value: &Value, facts: &Facts) {
        if !self.recorder.publishes() {
            return;
        }
        if self.focus.follows_forms && matches!(subject, Subject::Family(_) | Subject::Global(_)) {
            let arrival = holding(value.clone(), facts.clone());
            let is_lasting = self.stack.at_compile_time();
            self.invariants.feedback.entry(subject).or_default().add(arrival, is_lasting);
        }
        let paths = match (subject, value) {
            (Subject::Family(_), Value::Record(ty, _)) => self.modes_of_invariant(*ty),
            _ => Vec::new(),
        };
        for facts in split(facts, value, &paths) {
            let known = self.invariants.known.get(&subject);
            // Integer modes are a guess, and may turn out to have many values.
            let key = Some(key_of(&facts, value, &paths)).filter(|key| {
                known.is_none_or(|parts| parts.len() < MOST_PARTS || parts.contains_key(key))
            });
            let part = (subject, key.unwrap_or_default());
            let mut state = self.isolate(value, &facts);
            if let Some(earlier) = self.invariants.contributions.remove(&part) {
                self.raw.joins_static = matches!(subject, Subject::Global(_));
                state = self.join(&earlier, &state, Joining::Plain).0;
                self.raw.joins_static = false;
            }
            self.invariants.contributions.insert(part, state);
        }
    }

    /// Widens the invariants by what an entry point has contributed.
    pub(crate) fn absorb_contributions(&mut self) {
        for ((subject, key), state) in std::mem::take(&mut self.invariants.contributions) {
            self.invariants.widened_static =
                if let Subject::Global(global) = subject { Some(global) } else { None };
            self.raw.joins_static = self.invariants.widened_static.is_some();
            let (part, changed) =
                match self.invariants.known.entry(subject).or_default().remove(&key) {
                    None => ((state, self.widening_for(subject)), true),
                    Some((old, mut widening)) => {
                        match self.join(
                            &old,
                            &state,
                            Joining::Widening(Rc::make_mut(&mut widening)),
                        ) {
                            (_, false) => ((old, widening), false),
                            (wider, true) => {
                                Rc::make_mut(&mut widening).advance();
                                ((wider, widening), true)
                            }
                        }
                    }
                };
            self.invariants.known.entry(subject).or_default().insert(key, part);
            self.invariants.changed.extend(changed.then_some(subject));
        }
        self.invariants.widened_static = None;
        self.raw.joins_static = false;
        for (&subject, feedback) in &mut self.invariants.feedback {
            if feedback.absorb(self.entries.running) {
                self.invariants.changed.insert(subject);
            }
        }
    }

    pub(crate) fn abandon_invariant(&mut self, family: FamilyId) {
        if self.invariants.abandoned.insert(family) {
            self.invariants.changed.insert(Subject::Family(family));
            self.hand_out_family(family);
        }
    }

    /// Outside code holds a value of the type, and so can call its trait impls.
    pub(crate) fn hand_out_type(&mut self, ty: TypeId) {
        match &self.program[ty] {
            Type::Record(record) => {
                record.family.into_iter().for_each(|family| self.hand_out_family(family))
            }
            Type::Enum(variants) => {
                variants.iter().take(1).for_each(|variant| self.hand_out_type(variant.fields))
            }
            _ => {}
        }
    }

    /// Unseen code may build these structs and statics, and so anything that is in them.
    pub(crate) fn unguard_exposed(&mut self) {
        for root in &self.unit.roots {
            match *root {
                Item::Type(ty)
                    if matches!(
                        &self.program[ty],
                        Type::Record(record) if record.role == Role::Unguarded
                    ) =>
                {
                    self.unguard(ty)
                }
                Item::Global(global) if self.is_written_unseen(global) => {
                    self.unguard(self.program[global].ty)
                }
                _ => {}
            }
        }
    }
}
