//! Abstract interpretation of a `gca_ir::Program`, for any safe caller.

mod blame;
mod callers;
mod effort;
mod entries;
mod exec;
mod findings;
mod focus;
mod hints;
mod invariants;
mod inventory;
mod machines;
mod map;
mod memory;
mod modes;
mod numeric;
mod passes;
mod plan;
mod ranges;
mod sightings;
mod units;
mod verdicts;
mod work;

pub use effort::Precision;
pub use gca_lattices::{FloatInterval, Int, Interval};
pub use sightings::{Leaves, Sightings};
pub use verdicts::{CheckId, Hop, Ranges, Verdict};
pub use work::{Cache, Work, analyze};

use focus::{Care, Focus};
use gca_ir::*;
use gca_lattices::IntSet;
use hints::{Hints, Home};
use memory::{Target, Value};
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::{BTreeSet, VecDeque};
use std::rc::Rc;
use units::Unit;
use verdicts::Observations;

/// Called before each run of an entry point, with how many are done, how many there are, and its name.
pub type Progress<'a> = &'a (dyn Fn(usize, usize, &str) + Sync);

pub struct Check {
    pub id: CheckId,
    pub verdict: Verdict,
    pub ranges: Option<Box<Ranges>>,
    /// For an alarm, the unconstrained inputs that it depends on, and the calls that lead to it and on into dependencies.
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
    /// Those that have used up a budget, and were analysed more coarsely from there on.
    pub exhausted: BTreeSet<FunctionId>,
    /// Functions in which the analysis lost track of a value. No verdict can be trusted if there is one.
    pub lost_in: Vec<FunctionId>,
}

struct Analysis<'p> {
    program: &'p Program,
    precision: Precision,
    references: &'p References,
    unit: &'p Unit,
    hints: Option<Rc<Hints>>,
    plans: FxHashMap<(FunctionId, plan::Detail), Rc<plan::Plan>>,
    model_kinds: FxHashMap<FunctionId, Vec<CheckKind>>,
    cell_types: FxHashMap<TypeId, bool>,
    global_values: FxHashMap<GlobalId, Value>,
    texts: FxHashMap<usize, Value>,
    table_parts: VecDeque<(Rc<Vec<Value>>, IntSet, Value)>,

    budget: effort::Budget,
    exhausted: BTreeSet<FunctionId>,
    focus: Focus,
    /// That of the running entry point.
    care: Care,
    loops: exec::LoopMemory,
    memos: exec::Memos,

    entries: entries::Entries,
    blame: blame::Blame,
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

/// The one integer that a function without parameters returns, if there is one.
pub fn evaluate(program: &Program, function: FunctionId) -> Option<Integer> {
    let references: References = References::of(program);
    let whole: Unit = Unit::whole(program, &references);
    let mut analysis = Analysis::new(program, &references, &whole, Precision::Quick);
    let Value::Int(symbol, _) = analysis.run_at_compile_time(function)? else { return None };
    let value = numeric::Facts::default().constant(&symbol).filter(|_| analysis.lost_in.is_empty())?;
    Some(Integer { negative: value < 0, magnitude: value.unsigned_abs().as_u128() })
}

impl<'p> Analysis<'p> {
    fn new(program: &'p Program, references: &'p References, unit: &'p Unit, precision: Precision) -> Self {
        Analysis {
            program,
            precision,
            references,
            unit,
            hints: None,
            plans: FxHashMap::default(),
            model_kinds: FxHashMap::default(),
            cell_types: FxHashMap::default(),
            global_values: FxHashMap::default(),
            texts: FxHashMap::default(),
            table_parts: VecDeque::new(),
            budget: effort::Budget::new(program, unit, precision),
            exhausted: BTreeSet::new(),
            focus: Focus::default(),
            care: Care::Quick,
            loops: exec::LoopMemory::default(),
            memos: exec::Memos::default(),
            entries: entries::Entries::default(),
            blame: blame::Blame::default(),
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
        self.hints.get_or_insert_with(|| Rc::new(Hints::gather(self.program, self.unit))).clone()
    }

    fn overflow_wraps(&self) -> bool {
        self.stack.last().is_some_and(|frame| self.program[frame.function].overflow_wraps)
    }

    /// A value is missing or has the wrong shape. That is a fault in gca, so it must not pass for dead code.
    fn dangling<T>(&mut self) -> Option<T> {
        let is_written = |origin: Origin| matches!(origin, Origin::Source | Origin::Dependency);
        let in_source = self.stack.iter().rfind(|frame| is_written(self.program[frame.function].origin));
        let function = in_source.or(self.stack.last()).map_or(FunctionId(0), |frame| frame.function);
        if !self.lost_in.contains(&function) {
            self.lost_in.push(function);
        }
        None
    }
}
