//! Loops: unrolled while their course is known, then iterated to a fixpoint with widening, and narrowed once.

use super::Run;
use crate::Analysis;
use crate::memory::{Joining, State, Widening};
use crate::modes::Key;
use crate::plan::Selector;
use gca_ir::{BlockId, Component, FunctionId, Local};
use std::collections::{BTreeMap, BTreeSet};

/// The statements that unrolling one loop may take, with the loops inside it.
const UNROLLING_STEPS: u64 = 20_000;
const THOROUGH_UNROLLING_STEPS: u64 = 250_000;
/// An entry point that has taken more steps than this unrolls no more.
const STEPS_WITH_UNROLLING: u64 = 2_000_000;
const STEPS_BEFORE_DEEP_HASTE: u64 = 50_000;
const STEPS_PER_BLOCK_BEFORE_HASTE: u64 = 100;
const COMPILE_TIME_STEPS: u64 = 20_000_000;

#[derive(Clone, Copy)]
struct Loop<'a> {
    head: BlockId,
    body: &'a [Component],
    blocks: &'a [BlockId],
}

impl Loop<'_> {
    fn contains(&self, block: BlockId) -> bool {
        self.blocks.binary_search(&block).is_ok()
    }
}

/// The part of a loop's invariant that has one key.
struct Head {
    state: State,
    widening: Widening,
    /// The states that one round leads to from here.
    next: Vec<State>,
}

impl<'p> Analysis<'p> {
    pub(super) fn run_loop(&mut self, run: &mut Run<'p>, head: BlockId, body: &[Component], blocks: &[BlockId]) {
        let (this, plan) = (Loop { head, body, blocks }, run.plan.clone());
        let live = plan.selectors[head.index()].iter().copied();
        let selectors: &[Local] =
            &live.filter(|local| plan.roles[local.index()] != Selector::Sentinel).collect::<Vec<_>>();
        let outer_branches = std::mem::take(&mut run.branches);
        let entering = std::mem::take(&mut run.pending[head.index()]);
        let mut states = self.partition(run, selectors, entering);
        let (start, open_before, name) = (self.steps, self.open_checks_met, (run.id, head));
        // Running the first round apart keeps what only holds on entry out of the invariant.
        let mut is_known =
            self.at_compile_time || self.steps < STEPS_WITH_UNROLLING && self.loop_depth < 3 && !self.is_in_haste(run);
        while is_known && states.len() == 1 && self.steps - start < self.unrolling_budget(name, open_before) {
            let next = self.round(run, this, states);
            states = self.partition(run, selectors, next);
            is_known = self.stayed_for_sure(run, this);
        }
        if is_known && states.len() == 1 {
            self.could_refine = true;
            *self.overlong_loops.entry(name).or_default() += 1;
        }
        if !states.is_empty() {
            for state in self.fixpoint(run, this, selectors, states) {
                self.round(run, this, vec![state]);
            }
        }
        run.branches = outer_branches;
    }

    /// The rounds of nested loops multiply, so inner ones give up precision once the call has run long.
    fn is_in_haste(&self, run: &Run<'p>) -> bool {
        self.loop_depth > 1 && self.steps > STEPS_BEFORE_DEEP_HASTE
            || run.open_loops > 0
                && self.steps.saturating_sub(run.first_step)
                    > STEPS_PER_BLOCK_BEFORE_HASTE * (100 + run.function.blocks.len() as u64)
    }

    /// A loop gets more steps while it holds a check that is still open, and fewer once it has used them up in vain.
    fn unrolling_budget(&self, name: (FunctionId, BlockId), open_before: u64) -> u64 {
        match self.overlong_loops.get(&name).copied().unwrap_or(0) {
            _ if self.at_compile_time => COMPILE_TIME_STEPS,
            0 if self.open_checks_met > open_before => THOROUGH_UNROLLING_STEPS,
            0..4 => UNROLLING_STEPS,
            _ => UNROLLING_STEPS / 16,
        }
    }

    /// Runs the body once, and returns the states that come back to the head.
    fn round(&mut self, run: &mut Run<'p>, this: Loop<'_>, states: Vec<State>) -> Vec<State> {
        run.branches.clear();
        self.steps += 1;
        self.run_block(run, this.head, states);
        self.run_components(run, this.body);
        std::mem::take(&mut run.pending[this.head.index()])
    }

    /// Whether the first test that could have ended the loop in the last round surely did not.
    fn stayed_for_sure(&self, run: &Run<'p>, this: Loop<'_>) -> bool {
        let leaves = |target: BlockId| !this.contains(target) && run.plan.can_return[target.index()];
        let mut exits = run
            .branches
            .iter()
            .flat_map(|(block, possible)| run.function.blocks[block.index()].terminator.successors().zip(possible));
        exits.find(|(target, _)| leaves(*target)).is_some_and(|(_, possible)| !possible)
    }

    /// The states from which a last round must be run: they cover every arrival at the head from now on.
    fn fixpoint(&mut self, run: &mut Run<'p>, this: Loop<'_>, selectors: &[Local], entering: Vec<State>) -> Vec<State> {
        let targets = this.blocks.iter().flat_map(|block| run.function.blocks[block.index()].terminator.successors());
        let exits: BTreeSet<BlockId> = targets.filter(|&target| !this.contains(target)).collect();
        let waiting_outside: Vec<_> = exits.iter().map(|exit| std::mem::take(&mut run.pending[exit.index()])).collect();
        let recording = (std::mem::take(&mut self.judging), std::mem::take(&mut self.publishing));
        self.loop_depth += 1;

        let is_hasty = self.is_in_haste(run);
        let mut selectors = if is_hasty { Vec::new() } else { self.with_watched(selectors) };
        run.open_loops += 1;
        let heads = loop {
            match self.ascend(run, this, &selectors, &entering, &exits, is_hasty) {
                Some(heads) => break heads,
                None => selectors = self.fewer_selectors(run, &selectors),
            }
        };

        self.loop_depth -= 1;
        run.open_loops -= 1;
        (self.judging, self.publishing) = recording;
        // With one head, the last round started from the fixpoint. If nothing is recorded, its exits will do.
        let is_done = is_hasty && recording == (false, false);
        for (exit, earlier) in exits.iter().zip(waiting_outside) {
            let last_round = std::mem::replace(&mut run.pending[exit.index()], earlier);
            run.pending[exit.index()].extend(last_round.into_iter().filter(|_| is_done));
        }
        if is_done {
            return Vec::new();
        }
        let arrivals = entering.into_iter().chain(heads.into_values().flat_map(|head| head.next)).collect();
        self.join_by_key(run, &selectors, arrivals, || Joining::Thorough)
    }

    /// Widens until stable. `None` if the selectors give too many keys.
    fn ascend(
        &mut self,
        run: &mut Run<'p>,
        this: Loop<'_>,
        selectors: &[Local],
        entering: &[State],
        exits: &BTreeSet<BlockId>,
        is_hasty: bool,
    ) -> Option<BTreeMap<Key, Head>> {
        let (mut heads, mut changed) = (BTreeMap::<Key, Head>::new(), BTreeSet::new());
        let mut arrivals = entering.to_vec();
        loop {
            for state in arrivals {
                let key = self.key(run, selectors, &state);
                let Some(head) = heads.get_mut(&key) else {
                    heads.insert(
                        key.clone(),
                        Head {
                            state,
                            widening: if is_hasty { Widening::in_haste() } else { Widening::for_loop() },
                            next: Vec::new(),
                        },
                    );
                    changed.insert(key);
                    continue;
                };
                if let (wider, true) = self.join(&head.state, &state, Joining::Widening(&mut head.widening)) {
                    head.state = wider;
                    head.widening.advance();
                    changed.insert(key);
                }
            }
            if heads.len() > self.most_partitions(run, selectors) {
                return None;
            }
            let Some(key) = changed.pop_first() else { return Some(heads) };
            let mut state = heads[&key].state.clone();
            let states = state.facts.close().map(|()| state).into_iter().collect();
            exits.iter().for_each(|exit| run.pending[exit.index()].clear());
            let next = self.round(run, this, states);
            arrivals = self.partition(run, selectors, next);
            heads.get_mut(&key)?.next = arrivals.clone();
        }
    }
}
