//! Abstract interpretation of a `gca_ir::Program`, for any safe caller.

mod callers;
mod effort;
mod entries;
mod exec;
mod focus;
mod hints;
mod invariants;
mod inventory;
mod map;
mod memory;
mod modes;
mod numeric;
mod plan;
mod ranges;
mod sightings;
mod verdicts;

pub use effort::Precision;
pub use gca_lattices::{FloatInterval, Int, Interval};
pub use sightings::{Leaves, Sightings};
pub use verdicts::{CheckId, Hop, Ranges, Verdict};

use focus::{Care, Focus};
use gca_ir::*;
use gca_lattices::IntSet;
use hints::{Hints, Home};
use memory::{Target, Value};
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::{BTreeSet, VecDeque};
use std::rc::Rc;
use verdicts::{Observation, Observations};

/// Called before each run of an entry point, with how many are done, how many there are, and its name.
pub type Progress<'a> = &'a dyn Fn(usize, usize, &str);

pub struct Check {
    pub id: CheckId,
    pub verdict: Verdict,
    pub ranges: Option<Box<Ranges>>,
    /// For an alarm, the unconstrained inputs that it depends on, and the calls that lead to it.
    pub inputs: Vec<&'static str>,
    pub path: Box<[Hop]>,
}

pub struct Outcome {
    /// In order of site and kind.
    pub checks: Vec<Check>,
    /// Those that only the coding rules have asked for.
    pub rule_checks: Vec<Check>,
    pub sightings: Sightings,
    /// Private functions that nothing calls, which were analysed for any arguments.
    pub uncalled: Vec<FunctionId>,
    /// The functions that outside code or a driver gets to call.
    pub started: BTreeSet<FunctionId>,
    /// Structs whose private fields may hold anything all the same, as unseen code gets to make them.
    pub unguarded: BTreeSet<TypeId>,
    /// Whether functions were analysed apart from their callers to save time.
    pub was_coarse: bool,
    /// Functions in which the analysis lost track of a value. No verdict can be trusted if there is one.
    pub lost_in: Vec<FunctionId>,
}

/// Each pass that splits invariants takes the modes that the one before had no room for.
const MOST_SPLITTING_PASSES: usize = 4;

struct Analysis<'p> {
    program: &'p Program,
    precision: Precision,
    references: Rc<References>,
    hints: Option<Rc<Hints>>,
    plans: FxHashMap<(FunctionId, plan::Detail), Rc<plan::Plan>>,
    model_kinds: FxHashMap<FunctionId, Vec<CheckKind>>,
    cell_types: FxHashMap<TypeId, bool>,
    global_values: FxHashMap<GlobalId, Value>,
    texts: FxHashMap<usize, Value>,
    table_parts: VecDeque<(Rc<Vec<Value>>, IntSet, Value)>,

    budget: effort::Budget,
    focus: Focus,
    /// That of the running entry point.
    care: Care,
    loops: exec::LoopMemory,

    entries: entries::Entries,
    started: BTreeSet<FunctionId>,
    invariants: invariants::Invariants,
    unguarded_types: FxHashSet<TypeId>,
    /// The static whose invariant is being widened.
    subject_home: Home,

    /// The keys of the entry point's own state, and the modes there that keep states apart.
    watched: Vec<(u64, Vec<modes::ModePath>)>,
    /// The statics that only the running component writes.
    own_statics: BTreeSet<GlobalId>,
    /// The function that has just returned to outside code, which answers for the ranges of what it hands out.
    leaving: Option<SiteId>,
    /// Whether public inputs in what is handed out are the caller's own, as before a component's first step.
    spares_inputs: bool,
    /// Whether what is handed out lies in a private field, where the caller can neither see nor set it.
    is_hidden: bool,
    stack: Vec<exec::Frame>,
    calls_made: u64,
    /// Whether checks are recorded, and whether what is handed out is. Neither is during the search for a fixpoint.
    judging: bool,
    publishing: bool,
    at_compile_time: bool,
    observations: Observations,
    sightings: Sightings,
    charges: Vec<verdicts::Charge>,
    /// Guards against cycles while places are handed out.
    leaking: Vec<Target>,
    outside_is_running: bool,
    /// How many values that privacy does not bind have been handed out.
    unbound_leaks: u64,
    lost_in: Vec<FunctionId>,
}

/// Judges every check of the program. Deep calls need a large stack.
pub fn analyze(program: &Program, precision: Precision, progress: Progress<'_>) -> Outcome {
    let mut first = Analysis::new(program, precision, Rc::new(References::of(program)));
    first.sightings = Sightings::new(program);
    let (mut observations, uncalled) = first.run_program(progress).expect("a quick run never runs out");
    let was_coarse = first.budget.is_coarse();
    if precision >= Precision::Adaptive && first.entries.could_split && first.budget.allows_another_pass() {
        split_invariants(&mut first, &mut observations, progress);
    }
    let check = |(id, seen): (CheckId, Observation)| Check {
        id,
        verdict: seen.verdict(),
        inputs: if seen.may_fail { seen.inputs.names().to_vec() } else { Vec::new() },
        ranges: seen.ranges,
        path: seen.path,
    };
    let mut checks: Vec<Check> = observations.into_iter().map(check).collect();
    checks.sort_unstable_by_key(|check| check.id);
    let (checks, rule_checks): (Vec<Check>, Vec<Check>) =
        checks.into_iter().partition(|check| program.environment.reports(check.id.kind));
    Outcome {
        checks,
        rule_checks,
        sightings: first.sightings,
        uncalled,
        started: first.started,
        unguarded: first.unguarded_types.into_iter().collect(),
        was_coarse,
        lost_in: first.lost_in,
    }
}

/// Starts afresh with one invariant for each mode, and with thorough runs that may find tighter ones.
fn split_invariants(first: &mut Analysis<'_>, observations: &mut Observations, progress: Progress<'_>) {
    let program = first.program;
    let count_open =
        |all: &Observations| all.iter().filter(|(check, seen)| focus::is_open(program, check, seen)).count();
    for _ in 0..MOST_SPLITTING_PASSES {
        let open = count_open(observations);
        if open == 0 {
            return;
        }
        let mut finer = Analysis {
            hints: first.hints.clone(),
            ..Analysis::new(program, first.precision, first.references.clone())
        };
        finer.focus.aim_at(program, &first.references, observations);
        finer.focus.splits_invariants = true;
        finer.entries.first_care = if first.budget.is_short() { Care::Thorough } else { Care::Split };
        finer.budget.thorough_steps = first.budget.thorough_steps;
        let Some((found, _)) = finer.run_program(progress) else { return };
        first.budget.thorough_steps = finer.budget.thorough_steps;
        first.lost_in.append(&mut finer.lost_in);
        verdicts::refine(observations, found);
        if !finer.focus.has_left_out_a_mode || count_open(observations) == open {
            return;
        }
    }
}

/// The one integer that a function without parameters returns, if there is one.
pub fn evaluate(program: &Program, function: FunctionId) -> Option<Integer> {
    let mut analysis = Analysis::new(program, Precision::Quick, Rc::new(References::of(program)));
    let Value::Int(symbol, _) = analysis.run_at_compile_time(function)? else { return None };
    let value = numeric::Facts::default().constant(&symbol).filter(|_| analysis.lost_in.is_empty())?;
    Some(Integer { negative: value < 0, magnitude: value.unsigned_abs().as_u128() })
}

impl<'p> Analysis<'p> {
    fn new(program: &'p Program, precision: Precision, references: Rc<References>) -> Self {
        Analysis {
            program,
            precision,
            references,
            hints: None,
            plans: FxHashMap::default(),
            model_kinds: FxHashMap::default(),
            cell_types: FxHashMap::default(),
            global_values: FxHashMap::default(),
            texts: FxHashMap::default(),
            table_parts: VecDeque::new(),
            budget: effort::Budget::new(program, precision),
            focus: Focus::default(),
            care: Care::Quick,
            loops: exec::LoopMemory::default(),
            entries: entries::Entries::default(),
            started: BTreeSet::new(),
            invariants: invariants::Invariants::default(),
            unguarded_types: FxHashSet::default(),
            subject_home: Home::Nowhere,
            watched: Vec::new(),
            own_statics: BTreeSet::new(),
            leaving: None,
            spares_inputs: false,
            is_hidden: false,
            stack: Vec::new(),
            calls_made: 0,
            judging: false,
            publishing: false,
            at_compile_time: false,
            observations: Observations::default(),
            sightings: Sightings::default(),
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
