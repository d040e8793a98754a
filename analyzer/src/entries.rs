//! Runs every entry point until the invariants are stable, then the functions that nothing calls.

use crate::exec::{HelperCall, MemoName, Memos};
use crate::focus::{Thoroughness, is_open};
use crate::invariants::Subject;
use crate::recorder::Recording;
use crate::verdicts::{
    Charge, CheckId, Observation, Observations, absorb, absorb_one, refine, refine_failures,
};
use crate::{Analysis, Precision, Progress};
use gca_ir::*;
use std::collections::{BTreeMap, BTreeSet};

/// An entry point whose quick run is longer than this is thorough only where it matters.
const STEPS_IN_SMALL_ENTRY: u64 = 100_000;

/// Only up to this many machines are followed thoroughly for checks that free inputs can fail.
const MOST_THOROUGH_MACHINES: usize = 4;

/// The last run of an entry point.
#[derive(Default)]
struct Entry {
    relied_on: BTreeSet<Subject>,
    observations: Observations,
    helper_calls: Vec<HelperCall>,
    memos_used: BTreeSet<MemoName>,
    /// What may fail in it outside any call by the user's code.
    uncharged: Vec<(CheckKind, Observation)>,
    thoroughness: Thoroughness,
    quick_steps: u64,
    /// If not, it is an entry point only for the calls of it that were not followed.
    is_public: bool,
    /// Whether some caller waits for its result.
    is_cut_off: bool,
    /// Whether it is a library's, and may run under the user's call of an `unsafe fn`.
    relies_on_user: bool,
}

impl Entry {
    fn all_observations<'a>(&'a self, memos: &'a Memos) -> impl Iterator<Item = &'a Observations> {
        let of_helpers = self.helper_calls.iter().map(|call| &call.observations);
        let of_memos = self.memos_used.iter().map(|name| &memos.observed[name]);
        [&self.observations].into_iter().chain(of_helpers).chain(of_memos)
    }
}

pub struct Entries {
    all: BTreeMap<FunctionId, Entry>,
    waiting: BTreeSet<FunctionId>,
    /// With whether it was in the background, where nobody answers for what fails.
    handed_out: BTreeSet<(FamilyId, bool)>,
    pub running: FunctionId,
    /// What a new entry point starts with.
    pub first_thoroughness: Thoroughness,
    /// Whether an entry point with an open check has relied on the invariant of a struct.
    pub could_split: bool,
}

impl Default for Entries {
    fn default() -> Self {
        Entries {
            all: BTreeMap::new(),
            waiting: BTreeSet::new(),
            handed_out: BTreeSet::new(),
            // None of a program's, or the first turn would depend on code outside the unit.
            running: FunctionId(u32::MAX),
            first_thoroughness: Thoroughness::Quick,
            could_split: false,
        }
    }
}

impl Entries {
    fn entry(&mut self, function: FunctionId) -> &mut Entry {
        self.all
            .entry(function)
            .or_insert_with(|| Entry { thoroughness: self.first_thoroughness, ..Entry::default() })
    }

    /// For a change that means nothing to the running entry point, which has made it.
    pub fn wake_others(&mut self, subject: Subject) {
        let relying = self.all.iter().filter(|(_, entry)| entry.relied_on.contains(&subject));
        let others = relying.map(|(&function, _)| function).filter(|&other| other != self.running);
        self.waiting.extend(others);
    }

    pub fn is_public(&self, function: FunctionId) -> bool {
        self.all.get(&function).is_none_or(|entry| entry.is_public)
    }

    /// Of the running one.
    pub fn relies_on_user(&self) -> bool {
        self.all.get(&self.running).is_some_and(|entry| entry.relies_on_user)
    }

    pub fn is_cut_off(&self, function: FunctionId) -> bool {
        self.all.get(&function).is_some_and(|entry| entry.is_cut_off)
    }
}

impl Analysis<'_> {
    fn observations_of_entries(&self) -> Observations {
        let mut all = Observations::default();
        let mut memos_used: BTreeSet<&MemoName> = BTreeSet::new();
        for (&function, entry) in &self.entries.all {
            absorb(&mut all, &entry.observations);
            entry.helper_calls.iter().for_each(|call| absorb(&mut all, &call.observations));
            for name in entry.memos_used.iter().filter(|name| memos_used.insert(name)) {
                absorb(&mut all, &self.memos.observed[name]);
            }
            for (kind, seen) in &entry.uncharged {
                for site in self.sites_to_blame(function) {
                    absorb_one(
                        &mut all,
                        CheckId::new(site, *kind),
                        Observation { may_pass: true, is_blamed: true, ..seen.clone() },
                    );
                }
            }
        }
        all
    }

    pub(crate) fn add_entry(&mut self, function: FunctionId) {
        self.note_hand_out(function);
        self.note_reliance(function);
        self.make_public(function);
    }

    fn make_public(&mut self, function: FunctionId) {
        if self.recorder.publishes()
            && !std::mem::replace(&mut self.entries.entry(function).is_public, true)
        {
            self.entries.waiting.insert(function);
        }
    }

    /// A call is not followed, so the function must be analysed on its own.
    pub(crate) fn cut_off(&mut self, function: FunctionId) {
        self.note_cut_off(function);
        self.note_reliance(function);
        if self.recorder.publishes()
            && !std::mem::replace(&mut self.entries.entry(function).is_cut_off, true)
        {
            self.entries.waiting.insert(function);
        }
    }

    fn note_reliance(&mut self, function: FunctionId) {
        if self.recorder.publishes()
            && self.would_rely_on_user(function)
            && !std::mem::replace(&mut self.entries.entry(function).relies_on_user, true)
        {
            self.entries.waiting.insert(function);
        }
    }

    pub(crate) fn hand_out_family(&mut self, family: FamilyId) {
        if self.recorder.publishes()
            && self.entries.handed_out.insert((family, self.recorder.blame.is_in_background))
        {
            let callable =
                self.program.entries_by_family.iter().filter(|(owner, _)| *owner == family);
            callable.for_each(|&(_, function)| self.add_entry(function));
        }
    }

    /// Returns what was observed, and the functions that nothing calls. `None` if a pass that must
    /// be thorough ran out.
    pub(crate) fn run_program(
        &mut self,
        progress: Progress<'_>,
    ) -> Option<(Observations, Vec<FunctionId>)> {
        self.recording_as(Recording::ESCAPES_ONLY, |analysis| analysis.run_roots(progress))
    }

    fn run_roots(&mut self, progress: Progress<'_>) -> Option<(Observations, Vec<FunctionId>)> {
        let program = self.program;
        let references = self.references;
        let unit = self.unit;
        let entries: BTreeSet<&FunctionId> = program.entries.iter().collect();
        for root in &unit.roots {
            match root {
                Item::Function(function) if entries.contains(function) => self.add_entry(*function),
                Item::Function(function) if program.background_entries.contains(function) => {
                    self.recorder.blame.leave_to_caller(*function);
                    self.make_public(*function);
                }
                Item::Family(family) => self.hand_out_family(*family),
                _ => {}
            }
        }
        self.unguard_exposed();
        self.run_to_fixpoint(progress)?;

        let mut reached = BTreeSet::new();
        let mut uncalled = Vec::new();
        self.handover.leaving = None;
        self.recorder.blame.is_in_background = false;
        let spare = unit.root_functions().filter(|&function| program[function].is_spare);
        references.reach(&mut reached, self.entries.all.keys().copied().chain(spare));
        for function in unit.root_functions().filter(|_| !program.environment.skips_uncalled) {
            if program[function].origin == Origin::Source && !reached.contains(&function) {
                references.reach(&mut reached, [function]);
                uncalled.push(function);
            }
        }
        // Without any public item, the uncalled functions are all the interface that there is.
        let is_all_private =
            program.entries.is_empty() || program.environment.has_only_configured_entries;
        let (together, apart) =
            if is_all_private { (&uncalled[..], &[][..]) } else { (&[][..], &uncalled[..]) };
        together.iter().for_each(|&function| self.add_entry(function));
        let mut all = Observations::default();
        self.finish_entries(&mut all, progress)?;
        // Otherwise each works on a copy of the invariants, so that its writes count for itself
        // alone.
        self.invariants.assumes_unknown = true;
        for &function in apart {
            let invariants = self.invariants.clone();
            let handed_out = self.entries.handed_out.clone();
            self.add_entry(function);
            self.finish_entries(&mut all, progress)?;
            self.invariants = invariants;
            self.entries.handed_out = handed_out;
        }
        Some((all, uncalled))
    }

    /// Whether a check may fail that more precision could settle. None would show that a loop ends
    /// from which its function cannot return.
    pub(crate) fn is_unsettled(&self, check: &CheckId, seen: &Observation) -> bool {
        let is_endless = || {
            let mut heads = self.caches.plans().flat_map(|(function, plan)| {
                let loops = self.program[function].loops.iter();
                loops.map(|&(head, site)| (site, plan.can_return[head.index()]))
            });
            check.kind == CheckKind::Termination
                && !self.program.environment.reports(check.kind)
                && heads.any(|head| head == (Some(check.site), false))
        };
        seen.may_fail && !is_endless()
    }

    fn retry_helper_calls(&mut self) {
        let mut hopeless = Default::default();
        let last = self.entries.running;
        for function in self.entries.all.keys().copied().collect::<Vec<FunctionId>>() {
            let mut calls = std::mem::take(&mut self.entries.entry(function).helper_calls);
            self.entries.running = function;
            calls.iter_mut().for_each(|call| self.retry(call, &mut hopeless));
            self.entries.entry(function).helper_calls = calls;
        }
        self.entries.running = last;
    }

    /// Runs each entry point again that has used a memo. The memos of the machines that matter then
    /// only speed up the search for the fixpoints of loops, and their checks are judged in context.
    fn follow_machines(
        &mut self,
        observations: &mut Observations,
        progress: Progress<'_>,
    ) -> Option<()> {
        let (worth_more, hopeless) = self.worth_more_passes(observations);
        let followed = match worth_more.is_empty() {
            true => self.machines_failing(&hopeless),
            false => self.memos.calls.clone(),
        };
        let is_brief = self.machines_failing(&hopeless).len() > MOST_THOROUGH_MACHINES;
        let pursued = worth_more.iter().chain(hopeless.iter().filter(|_| !is_brief));
        let pursued: Observations =
            pursued.map(|check| (*check, observations[check].clone())).collect();
        self.focus.aim_at(self.program, self.references, &pursued);
        let is_focused = self.focus.precision >= Precision::Adaptive && !pursued.is_empty();
        // Following the calls once takes fewer steps than making their memos has.
        let steps = self.budget.steps;
        for (&function, entry) in
            self.entries.all.iter_mut().filter(|(_, entry)| !entry.memos_used.is_empty())
        {
            entry.thoroughness =
                if is_focused { Thoroughness::Focused } else { Thoroughness::Quick };
            entry.quick_steps = steps;
            self.budget.thorough_steps += 2 * steps;
            self.entries.waiting.insert(function);
        }
        self.memos.only_for_fixpoints = followed;
        self.run_to_fixpoint(progress)?;
        self.memos.only_for_fixpoints.clear();
        refine_failures(observations, self.observations_of_entries());
        Some(())
    }

    /// Runs the entry points, then those with an open check again more thoroughly, and adds what
    /// they observed.
    fn finish_entries(&mut self, all: &mut Observations, progress: Progress<'_>) -> Option<()> {
        self.run_to_fixpoint(progress)?;
        let program = self.program;
        self.retry_helper_calls();
        let mut observations = self.observations_of_entries();
        if self.memos.are_used()
            && !self.memos.are_inherited
            && observations.iter().any(|(check, seen)| self.is_unsettled(check, seen))
        {
            self.follow_machines(&mut observations, progress)?;
        }
        let hopeless: BTreeSet<CheckId> =
            self.worth_more_passes(&observations).1.into_iter().collect();
        let is_pursued = |check: &CheckId| {
            !hopeless.contains(check)
                && observations.get(check).is_some_and(|all| is_open(program, check, all))
        };
        let mut open: Vec<(u64, FunctionId)> = Vec::new();
        for (&function, entry) in &self.entries.all {
            if entry
                .all_observations(&self.memos)
                .flatten()
                .any(|(check, seen)| seen.may_fail && is_pursued(check))
            {
                self.entries.could_split |=
                    entry.relied_on.iter().any(|subject| matches!(subject, Subject::Family(_)));
                let is_done = entry.thoroughness == Thoroughness::Focused;
                open.extend((!is_done).then_some((entry.quick_steps, function)));
            }
        }
        if self.focus.precision >= Precision::Adaptive
            && self.entries.first_thoroughness <= Thoroughness::Split
            && !open.is_empty()
        {
            self.focus.aim_at(program, self.references, &observations);
            open.sort_unstable();
            for (steps, function) in open {
                let is_small =
                    steps < STEPS_IN_SMALL_ENTRY || self.focus.precision == Precision::Exhaustive;
                self.entries.entry(function).thoroughness =
                    if is_small { Thoroughness::Thorough } else { Thoroughness::Focused };
                self.budget.thorough_steps += 2 * steps;
                self.entries.waiting.insert(function);
                self.run_to_fixpoint(progress)?;
            }
            refine(&mut observations, self.observations_of_entries());
        }
        absorb(all, &observations);
        self.entries.all.clear();
        Some(())
    }

    /// Taking turns lets every method contribute before a bound is widened again. In a large
    /// program the long runs wait until the short ones agree, so that they are seldom repeated.
    fn next_entry(&self) -> Option<FunctionId> {
        let last = self.entries.running;
        let waiting = &self.entries.waiting;
        let later = waiting.range(last..).filter(|&&next| next != last);
        let mut in_turn = later.chain(waiting).copied();
        let is_short = |function: &FunctionId| {
            !self.budget.is_coarse()
                || self.entries.all[function].quick_steps < STEPS_IN_SMALL_ENTRY
        };
        in_turn.clone().find(is_short).or_else(|| in_turn.next())
    }

    fn run_to_fixpoint(&mut self, progress: Progress<'_>) -> Option<()> {
        loop {
            for subject in std::mem::take(&mut self.invariants.changed) {
                let relying =
                    self.entries.all.iter().filter(|(_, entry)| entry.relied_on.contains(&subject));
                self.entries.waiting.extend(relying.map(|(&function, _)| function));
            }
            let Some(function) = self.next_entry() else {
                let missing = self.invariants.missing();
                if missing.is_empty() {
                    return Some(());
                }
                self.abandon_unmade(&missing);
                continue;
            };
            self.entries.waiting.remove(&function);
            let total = self.entries.all.len();
            progress(total - self.entries.waiting.len(), total, self.program[function].name);
            if !self.recording_as(Recording::EVERYTHING, |analysis| analysis.run_entry(function)) {
                (self.focus.thoroughness != self.entries.first_thoroughness).then_some(())?;
                self.entries.waiting.insert(function);
            }
        }
    }

    /// Tells whether the run was complete. If not, the entry point goes back to the thoroughness
    /// that it started with.
    fn run_entry(&mut self, function: FunctionId) -> bool {
        assert!(
            self.unit.position(Item::Function(function)).is_some(),
            "a unit holds all that it can run"
        );
        self.entries.running = function;
        self.focus.thoroughness = self.entries.entry(function).thoroughness;
        let quick_steps = self.entries.entry(function).quick_steps;
        let start = if self.focus.thoroughness == Thoroughness::Quick {
            self.budget.steps
        } else {
            self.budget.begin_thorough_run(quick_steps)
        };
        self.budget.begin_run();
        let has_background = !self.program.background_entries.is_empty();
        self.recorder.blame.is_in_background =
            has_background && self.sites_to_blame(function).is_empty();
        self.recorder.charges.push(Charge::default());
        self.run_in_each_mode(function);
        let charge = self.recorder.charges.pop().unwrap_or_default();
        let is_complete =
            self.focus.thoroughness == Thoroughness::Quick || self.budget.end_thorough_run(start);
        // What an incomplete run hands out is kept too: it may include constants, which are
        // evaluated only once.
        self.absorb_contributions();
        let first_thoroughness = self.entries.first_thoroughness;
        let entry = self.entries.entry(function);
        entry.relied_on = std::mem::take(&mut self.invariants.read);
        entry.observations = std::mem::take(&mut self.recorder.observations);
        entry.helper_calls = std::mem::take(&mut self.recorder.helper_calls);
        entry.memos_used = std::mem::take(&mut self.recorder.memos_used);
        entry.uncharged = charge.inside.into_iter().filter(|(_, seen)| seen.may_fail).collect();
        entry.quick_steps = if self.focus.thoroughness <= Thoroughness::Split {
            self.budget.steps - start
        } else {
            quick_steps
        };
        entry.thoroughness = if is_complete { entry.thoroughness } else { first_thoroughness };
        is_complete
    }

    /// A type that no code hands out holds anything. Those with no constructor go first: the others
    /// may come from them.
    fn abandon_unmade(&mut self, missing: &[FamilyId]) {
        let program = self.program;
        let built = self.unit.functions().map(|id| &program[id]).flat_map(|function| {
            function.statements().filter_map(|statement| match statement {
                Statement::Define(local, Rvalue::Record(_))
                    if let Type::Record(record) = &program[function.locals[local.index()]] =>
                {
                    record.family
                }
                _ => None,
            })
        });
        let built: BTreeSet<FamilyId> = built.collect();
        let unbuilt: Vec<FamilyId> =
            missing.iter().copied().filter(|family| !built.contains(family)).collect();
        if unbuilt.is_empty() { missing } else { &unbuilt }
            .iter()
            .for_each(|&family| self.abandon_invariant(family));
    }
}
