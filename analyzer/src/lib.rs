//! Abstract interpretation of a `gca_ir::Program`, for any safe caller.

mod blame;
mod caches;
mod callers;
mod effort;
mod entries;
mod exec;
mod focus;
mod hints;
mod inferred;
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
mod raw;
mod recorder;
mod recurrences;
mod stack;
mod unit_result;
mod units;
mod verdicts;
mod work;

pub use effort::Precision;
pub use gca_lattices::{FloatInterval, Int, Interval};
pub use inferred::{Inferred, Leaves};
pub use verdicts::{CheckId, Hop, Ranges, Verdict};
pub use work::{Cache, Work, analyze};

use caches::Caches;
use focus::Focus;
use gca_ir::*;
use hints::Hints;
use memory::Value;
use recorder::Recorder;
use stack::CallStack;
use std::collections::BTreeSet;
use std::rc::Rc;
use units::Unit;

/// Called before each run of an entry point, with how many are done, how many there are, and its
/// name.
pub type Progress<'a> = &'a (dyn Fn(usize, usize, &str) + Sync);

pub struct Check {
    pub id: CheckId,
    pub verdict: Verdict,
    pub ranges: Option<Box<Ranges>>,
    /// For an alarm, the unconstrained inputs that it depends on, and the calls that lead to it and
    /// on into dependencies.
    pub inputs: Vec<&'static str>,
    pub path: Box<[Hop]>,
    /// For an alarm, each recurrence that it depends on and that is not stable, in words.
    pub causes: Vec<&'static str>,
    /// Whether it answers for library code that runs apart from it, such as a returned iterator.
    pub is_blamed: bool,
}

pub struct Outcome {
    /// In order of site and kind.
    pub checks: Vec<Check>,
    /// Those that only the coding rules have asked for.
    pub rule_checks: Vec<Check>,
    pub inferred: Inferred,
    /// Private functions that nothing calls, which were analysed for any arguments.
    pub uncalled: Vec<FunctionId>,
    /// The functions that outside code or a driver gets to call.
    pub started: BTreeSet<FunctionId>,
    /// Structs whose private fields may hold anything all the same, as unseen code gets to make
    /// them.
    pub unguarded: BTreeSet<TypeId>,
    /// Whether functions were analysed apart from their callers to save time.
    pub was_coarse: bool,
    /// Those that have used up a budget, and were analysed more coarsely from there on.
    pub exhausted: BTreeSet<FunctionId>,
    /// Functions in which the analysis lost track of a value. No verdict can be trusted if there is
    /// one.
    pub lost_in: Vec<FunctionId>,
}

/// One pass over one unit.
struct Analysis<'p> {
    program: &'p Program,
    references: &'p References,
    unit: &'p Unit,
    caches: Caches,

    // How much work is spent, and where.
    budget: effort::Budget,
    focus: Focus,

    // The fixpoint over all entry points.
    entries: entries::Entries,
    invariants: invariants::Invariants,

    // The run of one entry point.
    stack: CallStack,
    loops: exec::LoopMemory,
    memos: exec::Memos,
    entry_state: callers::EntryState,
    handover: memory::Handover,
    raw: raw::RawMemory,
    recorder: Recorder,
}

/// The one integer that a function without parameters returns, if there is one.
pub fn evaluate(program: &Program, function: FunctionId) -> Option<Integer> {
    let references = References::of(program);
    let whole = Unit::whole(program, &references);
    let mut analysis = Analysis::new(program, &references, &whole, Precision::Quick);
    let Value::Int(symbol, _) = analysis.run_at_compile_time(function)? else { return None };
    let value = numeric::Facts::default()
        .constant(&symbol)
        .filter(|_| analysis.recorder.lost_in.is_empty())?;
    Some(Integer { negative: value < 0, magnitude: value.unsigned_abs().as_u128() })
}

impl<'p> Analysis<'p> {
    fn new(
        program: &'p Program,
        references: &'p References,
        unit: &'p Unit,
        precision: Precision,
    ) -> Self {
        Analysis {
            program,
            references,
            unit,
            caches: Caches::default(),
            budget: effort::Budget::new(program, unit, precision),
            focus: Focus::new(precision),
            entries: entries::Entries::default(),
            invariants: invariants::Invariants::default(),
            stack: CallStack::default(),
            loops: exec::LoopMemory::default(),
            memos: exec::Memos::default(),
            entry_state: callers::EntryState::default(),
            handover: memory::Handover::default(),
            raw: raw::RawMemory::default(),
            recorder: Recorder::default(),
        }
    }

    fn hints(&mut self) -> Rc<Hints> {
        self.caches.hints(self.program, self.unit)
    }

    /// A value is missing or has the wrong shape. That is a fault in gca, so it must not pass for
    /// dead code.
    fn lose_track<T>(&mut self) -> Option<T> {
        self.recorder
            .note_loss(self.stack.innermost_written(self.program).unwrap_or(FunctionId(0)));
        None
    }
}
