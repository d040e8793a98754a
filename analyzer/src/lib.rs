//! Abstract interpretation of a `gca_ir::Program`, for any safe caller.

mod entries;
mod exec;
mod hints;
mod invariants;
mod map;
mod memory;
mod modes;
mod numeric;
mod plan;
mod verdicts;

pub use gca_lattices::Interval;
pub use verdicts::{Ranges, Verdict};

use gca_ir::*;
use gca_lattices::IntSet;
use hints::{Hints, Home};
use memory::{Target, Value};
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::VecDeque;
use std::rc::Rc;

/// Called before each run of an entry point, with how many are done, how many there are, and its name.
pub type Progress<'a> = &'a dyn Fn(usize, usize, &str);

pub struct Check {
    pub site: SiteId,
    pub kind: CheckKind,
    pub verdict: Verdict,
    pub ranges: Option<Box<Ranges>>,
}

pub struct Outcome {
    /// In order of site and kind.
    pub checks: Vec<Check>,
    /// Private functions that nothing calls, which were analysed for any arguments.
    pub uncalled: Vec<FunctionId>,
    /// Functions in which the analysis lost track of a value. No verdict can be trusted if there is one.
    pub lost_in: Vec<FunctionId>,
}

/// Splitting by mode multiplies the work, so the thorough run is given up beyond this.
const BLOCKS_IN_THOROUGH_RUN: u64 = 1_000_000;

#[derive(Clone, Copy, PartialEq)]
enum Effort {
    Quick,
    /// Unrolls longer loops, and splits invariants by mode.
    Thorough,
}

struct Analysis<'p> {
    program: &'p Program,
    effort: Effort,
    /// Whether a thorough run would do anything that this one has not.
    could_refine: bool,
    /// In a thorough run, the sites that the quick one left unproven, and how often one has been evaluated.
    open_sites: FxHashSet<SiteId>,
    open_checks_met: u64,
    /// How often unrolling each loop has run out of steps.
    overlong_loops: FxHashMap<(FunctionId, BlockId), u32>,
    hints: Option<Rc<Hints>>,
    plans: FxHashMap<FunctionId, Rc<plan::Plan>>,
    model_kinds: FxHashMap<FunctionId, Vec<CheckKind>>,
    cell_types: FxHashMap<TypeId, bool>,
    global_values: FxHashMap<GlobalId, Value>,
    texts: FxHashMap<usize, Value>,
    table_parts: VecDeque<(Rc<Vec<Value>>, IntSet, Value)>,

    entries: entries::Entries,
    invariants: invariants::Invariants,
    unguarded_types: FxHashSet<TypeId>,
    /// The static whose invariant is being widened.
    subject_home: Home,

    /// The key of the entry point's own struct, and the modes in it that keep states apart.
    watched: Option<(u64, Vec<modes::ModePath>)>,
    stack: Vec<exec::Frame>,
    calls_made: u64,
    /// How many loops around here are being iterated to a fixpoint.
    loop_depth: usize,
    /// Statements run for this entry point. Budgets count these, so that results do not depend on the machine.
    steps: u64,
    allowance: u64,
    costly: FxHashSet<FunctionId>,
    /// The blocks that the whole run may still execute. A run that has none left is void.
    blocks_left: u64,
    /// How often this entry point has called each function, and the steps spent there.
    spent: FxHashMap<FunctionId, (u32, u64)>,
    /// Whether checks are recorded, and whether what is handed out is. Neither is during the search for a fixpoint.
    judging: bool,
    publishing: bool,
    at_compile_time: bool,
    observations: verdicts::Observations,
    charges: Vec<verdicts::Charge>,
    /// Guards against cycles while places are handed out.
    leaking: Vec<Target>,
    outside_is_running: bool,
    /// How many values that privacy does not bind have been handed out.
    unbound_leaks: u64,
    lost_in: Vec<FunctionId>,
}

/// Judges every check of the program. Deep calls need a large stack.
pub fn analyze(program: &Program, progress: Progress<'_>) -> Outcome {
    let mut analysis = Analysis::new(program, Effort::Quick);
    let (mut observations, uncalled) = analysis.run_program(progress);
    let is_open = |((_, kind), seen): &(&(SiteId, CheckKind), &verdicts::Observation)| {
        *kind < CheckKind::Call && seen.verdict() == Verdict::Unproven
    };
    let open_sites: FxHashSet<SiteId> = observations.iter().filter(is_open).map(|((site, _), _)| *site).collect();
    if analysis.could_refine && !open_sites.is_empty() {
        let mut thorough =
            Analysis { open_sites, hints: analysis.hints.take(), ..Analysis::new(program, Effort::Thorough) };
        let finer = thorough.run_program(progress).0;
        if thorough.blocks_left > 0 {
            analysis.lost_in.append(&mut thorough.lost_in);
            for (key, other) in finer {
                observations.entry(key).and_modify(|seen| seen.refine(other));
            }
        }
    }
    let check = |((site, kind), seen): ((SiteId, CheckKind), verdicts::Observation)| Check {
        site,
        kind,
        verdict: seen.verdict(),
        ranges: seen.ranges,
    };
    let mut checks: Vec<Check> = observations.into_iter().map(check).collect();
    checks.sort_unstable_by_key(|check| (check.site, check.kind));
    Outcome { checks, uncalled, lost_in: analysis.lost_in }
}

/// The one integer that a function without parameters returns, if there is one.
pub fn evaluate(program: &Program, function: FunctionId) -> Option<Integer> {
    let mut analysis = Analysis::new(program, Effort::Quick);
    let Value::Int(symbol, _) = analysis.run_at_compile_time(function)? else { return None };
    let value = numeric::Facts::default().constant(&symbol).filter(|_| analysis.lost_in.is_empty())?;
    Some(Integer { negative: value < 0, magnitude: value.unsigned_abs().as_u128() })
}

impl<'p> Analysis<'p> {
    fn new(program: &'p Program, effort: Effort) -> Self {
        Analysis {
            program,
            effort,
            could_refine: false,
            open_sites: FxHashSet::default(),
            open_checks_met: 0,
            overlong_loops: FxHashMap::default(),
            watched: None,
            hints: None,
            plans: FxHashMap::default(),
            model_kinds: FxHashMap::default(),
            cell_types: FxHashMap::default(),
            global_values: FxHashMap::default(),
            texts: FxHashMap::default(),
            table_parts: VecDeque::new(),
            entries: entries::Entries::default(),
            invariants: invariants::Invariants::default(),
            unguarded_types: FxHashSet::default(),
            subject_home: Home::Nowhere,
            stack: Vec::new(),
            calls_made: 0,
            loop_depth: 0,
            steps: 0,
            allowance: 0,
            costly: FxHashSet::default(),
            blocks_left: if effort == Effort::Quick { u64::MAX } else { BLOCKS_IN_THOROUGH_RUN },
            spent: FxHashMap::default(),
            judging: false,
            publishing: false,
            at_compile_time: false,
            observations: verdicts::Observations::default(),
            charges: Vec::new(),
            leaking: Vec::new(),
            outside_is_running: false,
            unbound_leaks: 0,
            lost_in: Vec::new(),
        }
    }

    fn hints(&mut self) -> Rc<Hints> {
        self.hints.get_or_insert_with(|| Rc::new(Hints::gather(self.program))).clone()
    }

    /// A value is missing or has the wrong shape. That is a fault in gca, so it must not pass for dead code.
    fn dangling<T>(&mut self) -> Option<T> {
        let in_source = self.stack.iter().rfind(|frame| self.program[frame.function].origin == Origin::Source);
        let function = in_source.or(self.stack.last()).map_or(FunctionId(0), |frame| frame.function);
        if !self.lost_in.contains(&function) {
            self.lost_in.push(function);
        }
        None
    }
}
