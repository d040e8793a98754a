//! How much work the analysis spends, and where. Budgets count steps, so results do not depend on
//! the machine.

use crate::units::Unit;
use gca_ir::{FunctionId, Origin, Program};
use rustc_hash::{FxHashMap, FxHashSet};

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Debug, Default)]
pub enum Precision {
    /// One pass, which analyses each shared function apart from its callers.
    Coarse,
    /// One pass, with calls in their context.
    Quick,
    /// Goes on to thorough passes for the checks that are still unproven.
    #[default]
    Adaptive,
    /// The same with ten times the budgets.
    Exhaustive,
}

/// A call that takes no more steps than this on average is always followed.
const CHEAP_CALL: u64 = 200;
/// What one entry point may spend, and what each statement that it reaches adds to that.
const ENTRY_STEPS: u64 = 300_000;
const ENTRY_STEPS_PER_STATEMENT: u64 = 60;
/// The same for a whole pass, which turns coarse beyond this.
const PASS_STEPS: u64 = 3_000_000;
const PASS_STEPS_PER_STATEMENT: u64 = 150;
/// A pass also turns coarse once this many runs of entry points have overspent.
const MOST_OVERRUNS: u32 = 2;
/// What all thorough runs may take together, apart from a multiple of the first pass.
const THOROUGH_STEPS: u64 = 6_000_000;
const LEAST_THOROUGH_STEPS: u64 = 500_000;
const THOROUGH_STEPS_PER_QUICK_STEP: u64 = 30;
const STEPS_IN_SHORT_PASS: u64 = 60_000;
/// What unrolling one loop may take, with the loops inside it.
const UNROLLING_STEPS: u64 = 20_000;
const THOROUGH_UNROLLING_STEPS: u64 = 150_000;
/// How many recursive calls of one function a run follows.
const MOST_UNFOLDINGS: u32 = 2_000;
const COMPILE_TIME_STEPS: u64 = 20_000_000;

#[derive(Clone, Copy, Default)]
struct Spending {
    calls: u64,
    steps: u64,
}

pub struct UncountedWork {
    start: u64,
    free: u64,
    void_at: u64,
}

pub struct Budget {
    /// Statements run in this pass.
    pub steps: u64,
    scale: u64,
    pass_limit: u64,
    overruns: u32,
    /// The step at which the running entry point has overspent.
    entry_limit: u64,
    entry_start: u64,
    spent_in_entry: FxHashMap<FunctionId, Spending>,
    /// The steps that each function took for each call, in the last entry point that followed it.
    costs: FxHashMap<FunctionId, u64>,
    cut_off: FxHashSet<FunctionId>,
    unfoldings: FxHashMap<FunctionId, u32>,
    /// What thorough runs may still take, and the step at which the running one is void.
    pub thorough_steps: u64,
    void_at: u64,
    spent_thoroughly: u64,
    spent_uncounted: u64,
}

impl Budget {
    pub fn new(program: &Program, unit: &Unit, precision: Precision) -> Self {
        let scale = if precision == Precision::Exhaustive { 10 } else { 1 };
        let source = unit
            .functions()
            .map(|id| &program[id])
            .filter(|function| function.origin == Origin::Source);
        let statements: usize =
            source.flat_map(|function| &function.blocks).map(|block| block.statements.len()).sum();
        Budget {
            steps: 0,
            scale,
            pass_limit: scale * (PASS_STEPS + PASS_STEPS_PER_STATEMENT * statements as u64),
            overruns: if precision == Precision::Coarse { MOST_OVERRUNS } else { 0 },
            entry_limit: u64::MAX,
            entry_start: 0,
            spent_in_entry: FxHashMap::default(),
            costs: FxHashMap::default(),
            cut_off: FxHashSet::default(),
            unfoldings: FxHashMap::default(),
            thorough_steps: scale * THOROUGH_STEPS,
            void_at: u64::MAX,
            spent_thoroughly: 0,
            spent_uncounted: 0,
        }
    }

    pub fn is_coarse(&self) -> bool {
        self.overruns >= MOST_OVERRUNS
            || self.void_at == u64::MAX && self.steps - self.spent_thoroughly > self.pass_limit
    }

    /// Whether the quick runs were so short that a pass in which all are thorough costs little.
    pub fn is_short(&self) -> bool {
        self.steps - self.spent_thoroughly < self.scale * STEPS_IN_SHORT_PASS
    }

    /// Whether a thorough pass, which takes many times as long as this one, has any hope of ending.
    pub fn allows_another_pass(&self) -> bool {
        !self.is_coarse() && 4 * (self.steps - self.spent_thoroughly) < self.thorough_steps
    }

    pub fn is_overspent(&self) -> bool {
        self.steps > self.entry_limit
    }

    /// Whether the running thorough run has no steps left. What it has observed is then incomplete.
    pub fn is_void(&self) -> bool {
        self.steps > self.void_at
    }

    /// Such work is free, up to as many steps in all as have been counted.
    pub fn begin_uncounted(&mut self) -> UncountedWork {
        let uncounted = UncountedWork {
            start: self.steps,
            free: self.steps.saturating_sub(self.spent_uncounted),
            void_at: self.void_at,
        };
        if !self.is_void() {
            self.void_at = self.void_at.max(uncounted.start + uncounted.free);
        }
        uncounted
    }

    /// Tells whether that work is complete.
    pub fn end_uncounted(&mut self, uncounted: UncountedWork) -> bool {
        let is_complete = !self.is_void();
        let steps = (self.steps - uncounted.start).min(uncounted.free);
        self.steps -= steps;
        self.spent_uncounted += steps;
        self.void_at = uncounted.void_at;
        is_complete
    }

    pub fn begin_entry(&mut self) {
        let is_thorough = self.void_at != u64::MAX;
        self.entry_limit = self.steps
            + self.scale
                * if is_thorough {
                    10 * ENTRY_STEPS
                } else if self.is_coarse() {
                    ENTRY_STEPS / 10
                } else {
                    ENTRY_STEPS
                };
        self.entry_start = self.steps;
        self.spent_in_entry.clear();
    }

    pub fn steps_in_entry(&self) -> u64 {
        self.steps - self.entry_start
    }

    pub fn end_entry(&mut self) {
        self.overruns += u32::from(self.is_overspent() && self.void_at == u64::MAX);
        self.costs.extend(
            self.spent_in_entry
                .iter()
                .map(|(&function, spent)| (function, spent.steps / spent.calls)),
        );
        self.entry_limit = u64::MAX;
    }

    /// A run may take a multiple of the entry point's quick one, if it had one, but no more than
    /// half of what is left, so that one hard function does not starve the others.
    pub fn begin_thorough_run(&mut self, quick_steps: u64) -> u64 {
        let fair =
            self.scale * (LEAST_THOROUGH_STEPS + THOROUGH_STEPS_PER_QUICK_STEP * quick_steps);
        self.void_at = self.steps
            + if quick_steps == 0 { u64::MAX } else { fair }.min(self.thorough_steps / 2);
        self.steps
    }

    /// Tells whether the run that began at this step is complete.
    pub fn end_thorough_run(&mut self, start: u64) -> bool {
        let is_complete = !self.is_void();
        let taken = self.steps - start;
        self.thorough_steps = self.thorough_steps.saturating_sub(taken);
        self.void_at = u64::MAX;
        self.spent_thoroughly += taken;
        is_complete
    }

    /// For work that outlasts the running thorough run, and so must be complete.
    pub fn replace_void_limit(&mut self, step: u64) -> u64 {
        std::mem::replace(&mut self.void_at, step)
    }

    /// Whether a call is followed in its context. A no stands for the rest of the run: only the
    /// last round of a loop hands arguments to the callee's own analysis, whose results the earlier
    /// rounds have relied on.
    pub fn follows(&mut self, program: &Program, function: FunctionId) -> bool {
        let spent = self.spent_in_entry.get(&function).map(|spent| spent.steps / spent.calls);
        let is_cheap = spent
            .or_else(|| self.costs.get(&function).copied())
            .is_none_or(|cost| cost <= CHEAP_CALL);
        if self.cut_off.contains(&function)
            || !is_cheap && (self.is_overspent() || self.is_coarse() && self.void_at == u64::MAX)
        {
            self.cut_off.insert(function);
            return false;
        }
        if spent.is_none() && !self.is_coarse() {
            self.earn(program, function);
        }
        true
    }

    /// The same for a recursive call, which is followed only if it `is_small`.
    pub fn unfolds(&mut self, function: FunctionId, is_small: bool) -> bool {
        let count = self.unfoldings.entry(function).or_default();
        *count = if is_small { count.saturating_add(1) } else { u32::MAX };
        *count <= MOST_UNFOLDINGS
    }

    pub fn earn(&mut self, program: &Program, function: FunctionId) {
        let statements: usize =
            program[function].blocks.iter().map(|block| block.statements.len()).sum();
        self.entry_limit = self
            .entry_limit
            .saturating_add(self.scale * ENTRY_STEPS_PER_STATEMENT * statements as u64);
    }

    pub fn begin_run(&mut self) {
        self.cut_off.clear();
        self.unfoldings.clear();
    }

    pub fn charge(&mut self, function: FunctionId, start: u64) {
        let spent = self.spent_in_entry.entry(function).or_default();
        *spent = Spending { calls: spent.calls + 1, steps: spent.steps + self.steps - start };
    }

    /// A loop gets fewer steps once it has used them up in vain.
    pub fn for_unrolling(&self, is_thorough: bool, failures: u32) -> u64 {
        match failures {
            0 if is_thorough => self.scale * THOROUGH_UNROLLING_STEPS,
            0..2 if !self.is_coarse() => UNROLLING_STEPS,
            _ => UNROLLING_STEPS / 16,
        }
    }

    /// The compiler's evaluation is exact, and is not the entry point's expense.
    pub fn for_compile_time(&self) -> Self {
        Budget {
            steps: 0,
            spent_thoroughly: 0,
            spent_uncounted: 0,
            entry_start: 0,
            entry_limit: u64::MAX,
            void_at: u64::MAX,
            spent_in_entry: FxHashMap::default(),
            costs: FxHashMap::default(),
            cut_off: FxHashSet::default(),
            unfoldings: FxHashMap::default(),
            ..*self
        }
    }

    pub fn allows_compile_time_round(&self, start: u64) -> bool {
        self.steps - start < COMPILE_TIME_STEPS
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A thorough run that has counted 1,000 steps, with this many left.
    fn running(left: u64) -> Budget {
        let unit = Unit { roots: Vec::new(), members: Vec::new() };
        Budget {
            steps: 1000,
            void_at: 1000 + left,
            ..Budget::new(&Program::default(), &unit, Precision::Adaptive)
        }
    }

    fn work_aside(budget: &mut Budget, steps: u64) -> bool {
        let uncounted = budget.begin_uncounted();
        budget.steps += steps;
        budget.end_uncounted(uncounted)
    }

    #[test]
    fn work_aside_is_free_until_it_equals_the_counted_work() {
        let mut budget = running(10);
        assert!(work_aside(&mut budget, 600) && budget.steps == 1000 && !budget.is_void());
        assert!(!work_aside(&mut budget, 401) && budget.steps == 1001 && !budget.is_void());
    }

    #[test]
    fn work_aside_does_not_revive_a_void_run() {
        let mut budget = running(10);
        budget.steps += 11;
        assert!(!work_aside(&mut budget, 5) && budget.is_void());
    }
}
