//! What a pass works out once and uses many times. Emptying these would change no verdict.

use crate::hints::Hints;
use crate::memory::Value;
use crate::plan::{Detail, Plan};
use crate::units::Unit;
use gca_ir::{CheckKind, FunctionId, GlobalId, Origin, Program, References, TypeId};
use gca_lattices::IntSet;
use rustc_hash::FxHashMap;
use std::collections::{BTreeSet, VecDeque};
use std::rc::Rc;

const MOST_TABLE_PARTS: usize = 64;

/// A value that covers the elements of a constant table at some indices.
struct TablePart {
    table: Rc<Vec<Value>>,
    indices: IntSet,
    covering: Value,
}

#[derive(Default)]
pub struct Caches {
    hints: Option<Rc<Hints>>,
    plans: FxHashMap<(FunctionId, Detail), Rc<Plan>>,
    cell_types: FxHashMap<TypeId, bool>,
    /// Whether a type holds a record of a form.
    pub forms: FxHashMap<(TypeId, gca_ir::Form), bool>,
    sizes: FxHashMap<FunctionId, usize>,
    /// The most recent come first.
    table_parts: VecDeque<TablePart>,
    /// The kinds of check inside each function of a library.
    pub library_kinds: FxHashMap<FunctionId, Vec<CheckKind>>,
    pub global_values: FxHashMap<GlobalId, Value>,
    /// By the address of the literal.
    pub texts: FxHashMap<usize, Value>,
}

impl Caches {
    /// Keeps only what holds no symbol of this pass.
    pub fn for_next_pass(&self) -> Self {
        Caches { hints: self.hints.clone(), ..Caches::default() }
    }

    pub fn hints(&mut self, program: &Program, unit: &Unit) -> Rc<Hints> {
        self.hints.get_or_insert_with(|| Rc::new(Hints::gather(program, unit))).clone()
    }

    pub fn plan(&mut self, program: &Program, function: FunctionId, detail: Detail) -> Rc<Plan> {
        let make = || Rc::new(Plan::new(program, &program[function], detail));
        self.plans.entry((function, detail)).or_insert_with(make).clone()
    }

    /// Those of the functions that have run.
    pub fn plans(&self) -> impl Iterator<Item = (FunctionId, &Plan)> {
        self.plans.iter().map(|(&(function, _), plan)| (function, &**plan))
    }

    /// The blocks of the user's code that a call may run.
    pub fn size(
        &mut self,
        program: &Program,
        references: &References,
        function: FunctionId,
    ) -> usize {
        *self.sizes.entry(function).or_insert_with(|| {
            let mut reached = BTreeSet::new();
            references.reach(&mut reached, [function]);
            let written = reached.into_iter().filter(|&id| program[id].origin == Origin::Source);
            written.map(|id| program[id].blocks.len()).sum()
        })
    }

    pub fn has_cells(&mut self, program: &Program, ty: TypeId) -> bool {
        *self.cell_types.entry(ty).or_insert_with(|| program.holds_cell(ty))
    }

    pub fn table_part(&self, table: &Rc<Vec<Value>>, indices: IntSet) -> Option<Value> {
        let is_meant =
            |part: &&TablePart| Rc::ptr_eq(&part.table, table) && part.indices == indices;
        self.table_parts.iter().find(is_meant).map(|part| part.covering.clone())
    }

    pub fn add_table_part(&mut self, table: Rc<Vec<Value>>, indices: IntSet, covering: Value) {
        self.table_parts.truncate(MOST_TABLE_PARTS - 1);
        self.table_parts.push_front(TablePart { table, indices, covering });
    }
}
