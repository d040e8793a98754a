//! What is worked out once for each function, before it runs.

use gca_ir::*;
use rustc_hash::{FxHashMap, FxHashSet};

/// Why a local's constant value keeps states apart.
#[derive(Clone, Copy, PartialEq)]
pub enum Selector {
    No,
    Flag,
    /// An integer that is branched on and only ever set to constants.
    Mode,
    /// An integer that is branched on and sometimes set to a constant. It may be a counter, so only
    /// a thorough run heeds it at the head of a loop, and only for those constants.
    Sentinel,
    /// Any other integer or tuple, in a thorough run and away from the heads of loops.
    Constant,
    /// An integer that leads into a constant table or comes out of one, as in a table-driven
    /// machine.
    Cursor,
}

/// How many locals may keep states apart.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Hash)]
pub enum Detail {
    /// Those that the code branches on.
    Flags,
    /// Every integer.
    Constants,
    /// Cursors too.
    Tables,
}

pub struct Plan {
    pub order: Vec<Component>,
    /// For each block, the live locals whose constant value keeps states apart there.
    pub selectors: Vec<Vec<Local>>,
    pub roles: Vec<Selector>,
    /// The constants that each local is set to, itself or through a copy.
    pub constants: FxHashMap<Local, Vec<Integer>>,
    /// The locals that index a constant table, where each of their values is followed apart.
    pub table_indices: FxHashSet<Local>,
    /// The locals whose address is taken.
    pub borrowed: Vec<bool>,
    /// The blocks from which the function can still return.
    pub can_return: Vec<bool>,
}

/// Whether a value of the type may be a constant that later code branches on.
fn is_flag(program: &Program, ty: TypeId) -> bool {
    match &program[ty] {
        Type::Int(int) => *int == IntType::BOOL,
        Type::Enum(variants) => variants.len() > 1,
        Type::Record(record) => {
            record.family.is_none()
                && record.fields.len() <= 3
                && record.role != Role::Recursive
                && record.fields.iter().any(|field| is_flag(program, field.ty))
        }
        _ => false,
    }
}

/// Marks `start` and the blocks that lead to it, but does not go back through one where `stops`
/// holds.
fn walk_back(
    predecessors: &[Vec<BlockId>],
    start: Vec<BlockId>,
    mut mark: impl FnMut(BlockId) -> bool,
    stops: impl Fn(BlockId) -> bool,
) {
    let mut waiting = start;
    while let Some(block) = waiting.pop() {
        if mark(block) {
            waiting.extend(predecessors[block.index()].iter().filter(|&&earlier| !stops(earlier)));
        }
    }
}

impl Plan {
    pub fn new(program: &Program, function: &Function, detail: Detail) -> Self {
        let count = function.blocks.len();
        let mut borrowed = vec![false; function.locals.len()];
        let mut predecessors = vec![Vec::new(); count];
        let ids = || (0..count).map(BlockId::new).zip(&function.blocks);
        for (id, block) in ids() {
            block.terminator.successors().for_each(|target| predecessors[target.index()].push(id));
        }
        for statement in function.statements() {
            if let Statement::Define(_, Rvalue::Borrow(place)) = statement {
                borrowed[place.local.index()] |=
                    place.projections.first() != Some(&Projection::Deref);
            }
        }
        let mut can_return = vec![false; count];
        let returns = ids()
            .filter(|(_, block)| matches!(block.terminator, Terminator::Return))
            .map(|(id, _)| id)
            .collect();
        walk_back(
            &predecessors,
            returns,
            |block| !std::mem::replace(&mut can_return[block.index()], true),
            |_| false,
        );
        let mut roles = roles(program, function, detail);
        let table_indices = if detail == Detail::Tables {
            mark_cursors(program, function, &mut roles)
        } else {
            FxHashSet::default()
        };
        Plan {
            order: weak_topological_order(function),
            selectors: selectors(function, &roles, &predecessors),
            roles,
            constants: if detail == Detail::Flags {
                FxHashMap::default()
            } else {
                constants(function)
            },
            table_indices,
            borrowed,
            can_return,
        }
    }
}

fn constants(function: &Function) -> FxHashMap<Local, Vec<Integer>> {
    let mut found: FxHashMap<Local, Vec<Integer>> = FxHashMap::default();
    for statement in function.statements().chain(function.statements()) {
        let Statement::Define(local, Rvalue::Use(value)) = statement else { continue };
        let new = match value {
            Operand::Int(value, _) => vec![*value],
            Operand::Copy(source) => {
                source.as_local().and_then(|source| found.get(&source).cloned()).unwrap_or_default()
            }
            _ => continue,
        };
        let known = found.entry(*local).or_default();
        known.extend(new.into_iter().filter(|value| !known.contains(value)).collect::<Vec<_>>());
    }
    found
}

/// Marks the cursors, and returns those that are used as an index.
fn mark_cursors(
    program: &Program,
    function: &Function,
    roles: &mut [Selector],
) -> FxHashSet<Local> {
    let mut tables = FxHashSet::default();
    let mut indices = FxHashSet::default();
    let mut cursors = FxHashSet::default();
    let mut sources: FxHashMap<Local, Vec<Local>> = FxHashMap::default();
    let mut scan = |place: &Place, tables: &FxHashSet<Local>| {
        let steps = place.projections.iter().filter(|_| tables.contains(&place.local));
        indices.extend(steps.filter_map(|step| {
            if let Projection::Index(index) = step { Some(*index) } else { None }
        }));
    };
    for statement in function.statements() {
        let mut reads_table = false;
        statement.for_each_use(|place| reads_table |= tables.contains(&place.local));
        statement.for_each_use(|place| scan(place, &tables));
        let Statement::Define(local, rvalue) = statement else { continue };
        match (&program[function.locals[local.index()]], rvalue) {
            (Type::Int(_), Rvalue::Use(_) | Rvalue::Cast(..) | Rvalue::Arithmetic(..)) => {
                cursors.extend(reads_table.then_some(*local));
                statement.for_each_use(|place| {
                    sources.entry(*local).or_default().extend(place.as_local())
                });
            }
            (_, Rvalue::GlobalAddress(global)) if !program[*global].mutable => {
                _ = tables.insert(*local)
            }
            (_, Rvalue::Promote(_) | Rvalue::Text(_) | Rvalue::Use(Operand::Global(_))) => {
                _ = tables.insert(*local)
            }
            _ => tables.extend(reads_table.then_some(*local)),
        }
    }
    for block in &function.blocks {
        if let Terminator::Branch { condition: Condition { left, right, .. }, .. } =
            &block.terminator
        {
            for side in [left, right] {
                if let Operand::Copy(place) = side {
                    scan(place, &tables);
                }
            }
        }
    }
    let mut waiting: Vec<Local> = indices.iter().copied().collect();
    while let Some(local) = waiting.pop() {
        cursors.insert(local);
        waiting.extend(sources.remove(&local).unwrap_or_default());
    }
    cursors.iter().for_each(|local| roles[local.index()] = Selector::Cursor);
    indices
}

fn roles(program: &Program, function: &Function, detail: Detail) -> Vec<Selector> {
    let mut is_tested = vec![false; function.locals.len()];
    for block in &function.blocks {
        if let Terminator::Branch {
            condition: Condition { left: Operand::Copy(place), right: Operand::Int(..), .. },
            ..
        } = &block.terminator
        {
            is_tested[place.local.index()] |= place.projections.is_empty();
        }
    }
    // Whether each local is ever set to a constant, and ever to anything else.
    let mut assigned: Vec<[bool; 2]> =
        (0..function.locals.len()).map(|local| [false, local <= function.parameters]).collect();
    for statement in function.statements() {
        if let Statement::Define(local, _) | Statement::Call(Call { result: local, .. }) = statement
        {
            assigned[local.index()][usize::from(!matches!(
                statement,
                Statement::Define(_, Rvalue::Use(Operand::Int(..)))
            ))] = true;
        }
    }
    for statement in function.statements() {
        if let Statement::Define(local, Rvalue::Use(Operand::Copy(source))) = statement
            && source.projections.is_empty()
        {
            is_tested[source.local.index()] |= is_tested[local.index()];
            assigned[local.index()][0] |= assigned[source.local.index()][0];
        }
    }
    let role = |(local, &ty): (usize, &TypeId)| match assigned[local] {
        _ if is_flag(program, ty) => Selector::Flag,
        [true, false] if is_tested[local] => Selector::Mode,
        [true, true] if is_tested[local] => Selector::Sentinel,
        _ if detail == Detail::Flags => Selector::No,
        _ if matches!(&program[ty], Type::Int(_) | Type::Record(Record { family: None, .. })) => {
            Selector::Constant
        }
        _ => Selector::No,
    };
    function.locals.iter().enumerate().map(role).collect()
}

fn selectors(
    function: &Function,
    roles: &[Selector],
    predecessors: &[Vec<BlockId>],
) -> Vec<Vec<Local>> {
    // For each candidate, the blocks that read it before they set it, and those that set it.
    let mut accesses: FxHashMap<Local, (Vec<BlockId>, Vec<BlockId>)> = FxHashMap::default();
    for (id, block) in (0..).map(BlockId).zip(&function.blocks) {
        let mut access = |local: Local, sets: bool| {
            if roles[local.index()] != Selector::No {
                let (reads, writes) = accesses.entry(local).or_default();
                if writes.last() != Some(&id) {
                    if sets { writes } else { reads }.push(id);
                }
            }
        };
        for statement in &block.statements {
            statement.for_each_use(|place| access(place.local, false));
            if let Statement::Define(local, _) | Statement::Call(Call { result: local, .. }) =
                statement
            {
                access(*local, true);
            }
        }
        match &block.terminator {
            Terminator::Branch { condition: Condition { left, right, .. }, .. } => {
                for side in [left, right] {
                    if let Operand::Copy(place) = side {
                        access(place.local, false);
                    }
                }
            }
            Terminator::Return => access(Local(0), false),
            _ => {}
        }
    }
    let mut accesses: Vec<_> = accesses.into_iter().collect();
    accesses.sort_by_key(|(local, _)| *local);
    let mut live = vec![Vec::new(); function.blocks.len()];
    for (local, (reads, writes)) in accesses {
        let mark = |block: BlockId| {
            let is_new = live[block.index()].last() != Some(&local);
            live[block.index()].extend(is_new.then_some(local));
            is_new
        };
        walk_back(predecessors, reads, mark, |block| writes.binary_search(&block).is_ok());
    }
    live
}
