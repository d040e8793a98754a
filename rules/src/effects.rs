//! Whether evaluating some code changes anything that outlives it.

use crate::accesses::may_set_cell;
use crate::calls::Calls;
use crate::code::last_name;
use gca_ir::tree::{At, Class, Kind, Mark, Named, Tree};
use rustc_hash::{FxHashMap, FxHashSet};

pub const PRINTING: [&str; 4] = ["print", "println", "eprint", "eprintln"];

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Default)]
pub enum Effect {
    #[default]
    None,
    Unknown,
    Writes,
}

/// What a function does, with all that it calls.
#[derive(Clone, Copy, PartialEq, Default)]
struct SideEffects {
    writes: bool,
    is_unknown: bool,
    /// Whether it names a static, or prints. Without that, only its parameters lead outside it.
    is_global: bool,
}

/// By item.
pub struct Effects(FxHashMap<u32, SideEffects>);

fn leads_outside(parameter: At<'_>) -> bool {
    let holds = parameter.sort.holds;
    holds.mutable_reference || holds.cell || holds.parameter || holds.unknown || holds.pointer
}

/// Whether a place, or what a reference leads to, may lie outside `region`.
fn outlives(place: At<'_>, region: At<'_>, is_followed: bool) -> bool {
    let is_reference = |part: At<'_>| {
        matches!(part.sort.class, Class::Reference | Class::RawPointer | Class::Unknown)
    };
    match place.kind {
        Kind::Variable(binding) => !region.contains(binding) || is_followed,
        Kind::Name(named) => named == Named::Static,
        Kind::Borrow { .. } => outlives(place.part(0), region, false),
        Kind::Field | Kind::Index | Kind::Unary => {
            outlives(place.part(0), region, is_followed || is_reference(place.part(0)))
        }
        // A temporary, such as an iterator, matters only if it can write through to what it came
        // from.
        _ => {
            place.all().any(|part| part.index != place.index && lends_mutably(part))
                && (is_followed || is_reference(place))
        }
    }
}

fn lends_mutably(node: At<'_>) -> bool {
    node.sort.holds.mutable_reference
        || matches!(node.kind, Kind::Method { borrows_mutably: Some(true), .. })
}

/// Whether a function of the standard library, or one without source, can write to what it is
/// given.
fn writes_argument(call: At<'_>, region: At<'_>) -> bool {
    let writes = |part: At<'_>| {
        let is_borrowed = part.is_first_part()
            && matches!(call.kind, Kind::Method { borrows_mutably: Some(true), .. });
        let is_reference = part.sort.class == Class::Reference;
        let is_lent = is_reference
            && part.sort.name.starts_with("&mut")
            && !(part.is_first_part()
                && matches!(call.kind, Kind::Method { borrows_mutably: Some(false), .. }));
        (is_borrowed || is_lent || part.sort.holds.cell && may_set_cell(call))
            && outlives(part, region, is_reference)
    };
    call.parts().any(writes)
}

impl Effects {
    pub fn new(tree: &Tree, calls: &Calls<'_>) -> Self {
        let mut all = FxHashMap::<u32, SideEffects>::default();
        let mut callers = FxHashMap::<u32, Vec<u32>>::default();
        let is_print = |item: &At<'_>| {
            item.kind == Kind::Mark(Mark::MacroCall) && PRINTING.contains(&item.text)
        };
        let printers: FxHashSet<&str> =
            tree.roots().filter(is_print).map(|item| item.owner).collect();
        for root in tree.roots().filter(|item| matches!(item.kind, Kind::Function { .. })) {
            let prints = printers.contains(root.owner);
            let mut side_effects =
                SideEffects { writes: prints, is_unknown: false, is_global: prints };
            for node in root.all() {
                let effect = direct(node, root, calls);
                side_effects.writes |= effect == Effect::Writes;
                side_effects.is_unknown |=
                    effect == Effect::Unknown || matches!(node.callee(), Some((Named::Unseen, _)));
                side_effects.is_global |=
                    node.kind == Kind::Name(Named::Static) || node.sort.holds.pointer;
            }
            all.insert(root.index, side_effects);
        }
        for (&call, targets) in &calls.targets {
            targets.iter().for_each(|&target| {
                callers.entry(target).or_default().push(tree.at(call).root().index)
            });
        }
        all.insert(u32::MAX, SideEffects { is_unknown: true, ..SideEffects::default() });
        let mut waiting: Vec<u32> = all.keys().copied().collect();
        while let Some(callee) = waiting.pop() {
            let of_callee = all[&callee];
            for &caller in callers.get(&callee).into_iter().flatten() {
                let side_effects = all.entry(caller).or_default();
                let joined = SideEffects {
                    writes: side_effects.writes || of_callee.writes,
                    is_unknown: side_effects.is_unknown || of_callee.is_unknown,
                    is_global: side_effects.is_global || of_callee.is_global,
                };
                waiting
                    .extend((std::mem::replace(side_effects, joined) != joined).then_some(caller));
            }
        }
        for (&index, side_effects) in all.iter_mut().filter(|&(index, _)| *index != u32::MAX) {
            let root = tree.at(index);
            side_effects.writes &= side_effects.is_global
                || root.parts().any(|part| part.end < root.end && leads_outside(part));
        }
        Effects(all)
    }

    fn of_item(&self, index: u32) -> Effect {
        match self.0.get(&index) {
            Some(side_effects) if side_effects.writes => Effect::Writes,
            Some(side_effects) if !side_effects.is_unknown => Effect::None,
            _ => Effect::Unknown,
        }
    }

    /// That of the node alone, without its parts.
    pub fn of(&self, node: At<'_>, region: At<'_>, calls: &Calls<'_>) -> Effect {
        let of_callees = calls
            .targets
            .get(&node.index)
            .into_iter()
            .flatten()
            .map(|&callee| self.of_item(callee));
        of_callees.fold(direct(node, region, calls), Effect::max)
    }
}

/// Whether the callee may work on a value whose type is a generic parameter.
fn is_generic(call: At<'_>, calls: &Calls<'_>) -> bool {
    let callees = calls
        .targets
        .get(&call.index)
        .into_iter()
        .flatten()
        .filter(|&&callee| callee != u32::MAX)
        .map(|&callee| call.other(callee));
    let takes_parameter = |root: At<'_>| {
        root.parts().any(|part| {
            part.end < root.end && part.sort.holds.parameter && part.sort.class != Class::Reference
        })
    };
    call.parts().any(|part| part.sort.holds.parameter) || { callees }.any(takes_parameter)
}

/// Whether it calls a trait's method rather than one function.
fn is_left_open(call: At<'_>, calls: &Calls<'_>) -> bool {
    calls
        .targets
        .get(&call.index)
        .into_iter()
        .flatten()
        .any(|&callee| callee == u32::MAX || call.other(callee).text != call.text)
}

fn is_outside_function(node: At<'_>) -> bool {
    matches!(node.kind, Kind::Name(Named::Standard | Named::Unseen))
}

fn direct(node: At<'_>, region: At<'_>, calls: &Calls<'_>) -> Effect {
    match (node.kind, node.callee()) {
        (Kind::Assignment, _) if outlives(node.part(0), region, false) => Effect::Writes,
        (_, Some((Named::Standard, path))) if last_name(path).ends_with("_mut") => Effect::None,
        (_, Some((Named::Standard | Named::Unseen, _))) if writes_argument(node, region) => {
            Effect::Writes
        }
        // The caller chooses the impl of a generic parameter, and it may be one that gca has not
        // seen.
        (_, Some((Named::Function, _)))
            if is_generic(node, calls) && writes_argument(node, region) =>
        {
            Effect::Writes
        }
        (Kind::Method { named: Named::Function, .. }, _)
            if node.part(0).sort.holds.parameter && is_left_open(node, calls) =>
        {
            Effect::Unknown
        }
        (_, Some((Named::Standard, _)))
            if node.parts().any(|part| part.sort.holds.mutable_reference)
                && node.parts().skip(1).any(is_outside_function) =>
        {
            Effect::Unknown
        }
        (_, Some((Named::Unseen, _))) | (Kind::Unsupported, _) => Effect::Unknown,
        (_, Some((Named::Function, _))) | (Kind::Call, None)
            if !calls.targets.contains_key(&node.index) =>
        {
            Effect::Unknown
        }
        _ => Effect::None,
    }
}
