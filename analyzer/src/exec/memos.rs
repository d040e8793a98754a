//! A machine is run apart from its caller until its own state is stable, and later calls reuse the
//! result.
//!
//! A memo covers every call whose arguments lie within its input. That input only grows, so the
//! last run speaks for all calls. A memo forgets how results relate to arguments, so where a check
//! may fail, `entries.rs` and `passes.rs` go on to follow the calls.

use super::frontier::Frontier;
use crate::Analysis;
use crate::focus::Thoroughness;
use crate::machines::MachineCall;
use crate::memory::*;
use crate::numeric::Facts;
use crate::recorder::Recording;
use crate::verdicts::{Charge, CheckId, Observations};
use gca_ir::*;
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::BTreeSet;
use std::mem::{replace, take};

const MANY_MACHINES: usize = 16;

/// The arguments follow it, each in the place of its parameter. A reference is there as what it
/// leads to.
const RESULT_KEY: u64 = FIRST_ARGUMENT_KEY;

pub type MemoName = (MachineCall, Option<SiteId>);

struct Memo {
    input: State,
    widening: Widening,
    /// `None` if the function does not return.
    output: Option<State>,
}

#[derive(Default)]
pub struct Memos {
    pub calls: FxHashSet<MachineCall>,
    /// The functions that lead to those calls, if there are many.
    schedulers: BTreeSet<FunctionId>,
    by_call: FxHashMap<MemoName, Memo>,
    pub observed: FxHashMap<MemoName, Observations>,
    /// How often outside code, a static or an invariant has played a part. A run in which one does
    /// is not reused.
    pub contacts: u64,
    /// The calls that a run follows if its checks count.
    pub only_for_fixpoints: FxHashSet<MachineCall>,
    /// Whether an earlier pass has made them, and has tried that already.
    pub are_inherited: bool,
}

impl Memos {
    /// Whether the function steps so many machines that they cannot be followed in several states.
    pub fn steps_many_machines(&self, function: FunctionId) -> bool {
        self.schedulers.contains(&function)
    }

    pub fn of(calls: FxHashSet<MachineCall>, references: &References) -> Memos {
        let callers = calls.iter().filter(|_| calls.len() >= MANY_MACHINES).map(|call| call.0);
        Memos { schedulers: references.callers(callers), calls, ..Memos::default() }
    }

    pub fn are_used(&self) -> bool {
        !self.observed.is_empty()
    }

    /// The calls in whose memos the check may fail.
    pub fn calls_failing(&self, check: &CheckId) -> impl Iterator<Item = MachineCall> {
        let fails =
            |observations: &Observations| observations.get(check).is_some_and(|seen| seen.may_fail);
        self.observed.iter().filter(move |(_, observed)| fails(observed)).map(|(name, _)| name.0)
    }
}

/// Whether the value means the same in any state: it refers to nothing, and no invariant has a say
/// in it.
fn is_data(program: &Program, value: &Value) -> bool {
    match value {
        Value::Int(..) | Value::Float(..) | Value::Absent => true,
        Value::Record(ty, fields) => {
            is_inert(&program[*ty]) && fields.iter().all(|field| is_data(program, field))
        }
        Value::Enum(choice) => choice.payloads.iter().all(|(_, payload)| is_data(program, payload)),
        Value::Array(array) => match &array.items {
            Items::Each(items) => items.iter().all(|item| is_data(program, item)),
            Items::Summary(summary) => is_data(program, summary),
        },
        Value::Unknown(ty, _) => !program.holds(*ty, |part| {
            !is_inert(part) || matches!(part, Type::Record(record) if record.role == Role::Guarded)
        }),
        Value::Unset(_, written) => is_data(program, written),
        Value::Pointer(_) | Value::Functions(_) | Value::Unsteady(_) => false,
    }
}

fn is_inert(ty: &Type) -> bool {
    match ty {
        Type::Record(record) => !matches!(record.role, Role::Cell | Role::Recursive),
        Type::Reference { .. } | Type::FunctionPointer | Type::Opaque => false,
        _ => true,
    }
}

/// The caller's own value wherever the run has left its input as it was, and elsewhere the copy of
/// what it has made.
fn with_changes(callers: &Value, [before, after]: [&Value; 2], copy: &Value) -> Value {
    match (callers, before, after, copy) {
        (_, Value::Int(..) | Value::Float(..) | Value::Array(_) | Value::Enum(_), ..)
            if before.same(after) =>
        {
            callers.clone()
        }
        (
            Value::Record(ty, fields),
            Value::Record(_, before),
            Value::Record(_, after),
            Value::Record(_, copy),
        ) => {
            let field = |index: usize| {
                with_changes(&fields[index], [&before[index], &after[index]], &copy[index])
            };
            Value::Record(*ty, (0..fields.len()).map(field).collect())
        }
        _ => copy.clone(),
    }
}

fn keys() -> impl Iterator<Item = u64> {
    RESULT_KEY + 1..
}

impl Analysis<'_> {
    /// Gives the state back if no memo will do.
    pub(super) fn call_machine(
        &mut self,
        call: &Call,
        (caller, callee): MachineCall,
        arguments: &[Value],
        state: State,
    ) -> Result<Option<(State, Value)>, State> {
        let name = ((caller, callee), call.site);
        let mut opened = state.clone();
        let Some(contents) = arguments
            .iter()
            .map(|argument| self.content(&mut opened, argument))
            .collect::<Option<Vec<Value>>>()
        else {
            return Err(state);
        };
        let Some(memo) = self.memo_for(name, &contents, &opened.facts) else { return Err(state) };
        drop(state);
        if self.recorder.judges() {
            self.recorder.memos_used.insert(name);
        }
        let returned = self.apply(&memo, callee, arguments, &contents, opened);
        self.memos.by_call.insert(name, memo);
        Ok(returned)
    }

    fn content(&mut self, state: &mut State, argument: &Value) -> Option<Value> {
        let is_followed = |target: &Target| match target.root {
            Root::Global(global) => !self.is_interrupted(global) && !self.is_written_unseen(global),
            // A variable of type `()` is not stored.
            Root::Object(key) => state.memory.get(key).is_some(),
            Root::Constant(..) => true,
            Root::Outside(..) | Root::Register(_) => false,
        };
        let content = match argument {
            Value::Pointer(pointer) => {
                let is_sized = pointer.length.is_none() && is_inert(&self.program[pointer.pointee]);
                (is_sized && pointer.targets.iter().all(is_followed))
                    .then(|| self.read(state, pointer))??
            }
            _ => argument.clone(),
        };
        is_data(self.program, &content).then_some(content)
    }

    fn isolated(&mut self, contents: &[Value], facts: &Facts) -> State {
        let mut input = State { facts: Facts::unrelated(), ..State::default() };
        for (key, content) in keys().zip(contents) {
            let copy = self.transplant(content, facts, &mut input.facts);
            input.memory.insert(key, copy);
        }
        input
    }

    /// Takes out a memo that covers these arguments, or makes one.
    fn memo_for(&mut self, name: MemoName, contents: &[Value], facts: &Facts) -> Option<Memo> {
        let known = self.memos.by_call.remove(&name);
        let input = self.isolated(contents, facts);
        let is_known = known.is_some();
        // Only a state that widening has made can be seen to cover another, so a first input is
        // widened by its copy.
        let mut memo = known.unwrap_or_else(|| Memo {
            input: self.isolated(contents, facts),
            widening: Widening::for_machine().suited_to(self.program, false),
            output: None,
        });
        let wider = self.widened(&mut memo, &input);
        if is_known && wider.is_none() {
            return Some(memo);
        }
        // A round that is being measured marks its numbers, and may guess. Neither must get into a
        // memo.
        if self.loops.measuring > 0 {
            self.memos.by_call.extend(is_known.then_some((name, memo)));
            return None;
        }
        memo.input = wider.unwrap_or(memo.input);
        self.budget.earn(self.program, name.0.1);
        loop {
            let Some((output, observations)) =
                self.run_apart(name.0.1, memo.input.clone(), Recording::CHECKS_ONLY)
            else {
                self.memos.calls.remove(&name.0);
                return None;
            };

            self.memos.observed.insert(name, observations);
            memo.output = output;
            let Some(wider) = memo.output.clone().and_then(|state| self.fed_back(&mut memo, state))
            else {
                return Some(memo);
            };
            self.explore(name.0.1, &mut memo, wider);
        }
    }

    /// The next call is likely to bring back what this one has left.
    fn fed_back(&mut self, memo: &mut Memo, mut output: State) -> Option<State> {
        output.memory.remove(RESULT_KEY);
        self.widened(memo, &output)
    }

    /// Widens the input by what its newest states lead to. No verdict rests on this, as a whole run
    /// follows.
    fn explore(&mut self, callee: FunctionId, memo: &mut Memo, wider: State) {
        let mut frontier: Option<Frontier> = None;
        let mut next = Some(wider);
        while let Some(wider) = next {
            frontier = Frontier::between(&self.hints(), &memo.input, &wider).or(frontier);
            memo.input = wider;
            let start = frontier.as_ref().and_then(|frontier| frontier.part_of(memo.input.clone()));
            let output =
                start.and_then(|state| self.run_apart(callee, state, Recording::NOTHING)?.0);
            next = output.and_then(|state| self.fed_back(memo, state));
        }
    }

    /// `None` if the memo's input covers the other.
    fn widened(&mut self, memo: &mut Memo, other: &State) -> Option<State> {
        let (wider, grew) = self.join(&memo.input, other, Joining::Widening(&mut memo.widening));
        grew.then(|| memo.widening.advance()).map(|()| wider)
    }

    /// The output. `None` if the run has depended on, or has changed, more than its arguments.
    fn run_apart(
        &mut self,
        callee: FunctionId,
        mut state: State,
        recording: Recording,
    ) -> Option<(Option<State>, Observations)> {
        let program = self.program;
        state.facts.close()?;
        let argument = |(key, &ty): (u64, &TypeId)| match program[ty] {
            Type::Reference { mutable, pointee } => {
                Some(Value::pointer(Root::Object(key), pointee, mutable, None))
            }
            _ => state.memory.get(key).cloned(),
        };
        let parameters = &program[callee].locals[1..=program[callee].parameters];
        let arguments = keys().zip(parameters).map(argument).collect::<Option<_>>()?;

        let contacts = |analysis: &Self| {
            (analysis.memos.contacts, analysis.loops.growths, analysis.loops.tallies)
        };
        let before = contacts(self);
        let outer = take(&mut self.recorder.observations);
        self.recorder.charges.push(Charge::default());
        let returns =
            self.recording_as(recording, |analysis| analysis.run_quickly(callee, arguments, state));
        let charge = self.recorder.charges.pop().unwrap_or_default();
        let observations = replace(&mut self.recorder.observations, outer);

        let with_result = |(mut state, result): (State, Value)| {
            state.memory.insert(RESULT_KEY, result);
            state
        };
        let output = returns
            .into_iter()
            .map(with_result)
            .reduce(|all, one| self.join(&all, &one, Joining::Plain).0);
        let is_apart = contacts(self) == before
            && charge.inside.values().all(|observation| !observation.may_fail)
            && output
                .iter()
                .flat_map(|state| state.memory.values())
                .all(|value| is_data(program, value));
        is_apart.then_some((output, observations))
    }

    /// A memo serves later runs too, so it must not depend on the effort or the budget of this one.
    fn run_quickly(
        &mut self,
        callee: FunctionId,
        arguments: Vec<Value>,
        state: State,
    ) -> Vec<(State, Value)> {
        let thoroughness = replace(&mut self.focus.thoroughness, Thoroughness::Quick);
        let watched = take(&mut self.entry_state.watched);
        let was_apart = replace(&mut self.recorder.is_apart, true);
        let void_limit = self.budget.replace_void_limit(u64::MAX);
        let returns = self.run_function(callee, arguments, state);
        self.budget.replace_void_limit(void_limit);
        self.recorder.is_apart = was_apart;
        self.entry_state.watched = watched;
        self.focus.thoroughness = thoroughness;
        returns
    }

    fn apply(
        &mut self,
        memo: &Memo,
        callee: FunctionId,
        arguments: &[Value],
        contents: &[Value],
        mut state: State,
    ) -> Option<(State, Value)> {
        let output = memo.output.as_ref()?;
        let parameters = self.program[callee].locals[1..].iter().map(|&ty| &self.program[ty]);
        for (((key, argument), content), ty) in keys().zip(arguments).zip(contents).zip(parameters)
        {
            if let Type::Reference { mutable: true, .. } = ty {
                let pointer = self.as_pointer(argument.clone())?;
                let Some((before, after)) = memo.input.memory.get(key).zip(output.memory.get(key))
                else {
                    return self.lose_track();
                };
                let copy = self.transplant(after, &output.facts, &mut state.facts);
                self.write(&mut state, &pointer, with_changes(content, [before, after], &copy))?;
            }
        }
        let result = output.memory.get(RESULT_KEY).or_else(|| self.lose_track())?;
        let result = self.transplant(result, &output.facts, &mut state.facts);
        Some((state, result))
    }
}
