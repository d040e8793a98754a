//! Whether evaluating some code changes anything that outlives it.

use crate::accesses::may_set_cell;
use crate::calls::Calls;
use crate::code::last_name;
use gca_ir::tree::{At, Class, Kind, Named, Tree};
use std::collections::HashMap;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Default)]
pub enum Effect {
    #[default]
    None,
    Unknown,
    Writes,
}

/// By item.
pub struct Effects(HashMap<u32, Effect>);

/// Whether a place, or what a reference leads to, may lie outside `region`.
fn outlives(place: At<'_>, region: At<'_>, is_followed: bool) -> bool {
    let is_reference = |own: At<'_>| matches!(own.sort.class, Class::Reference | Class::RawPointer | Class::Unknown);
    match place.kind {
        Kind::Variable(binding) => !region.contains(binding) || is_followed,
        Kind::Name(named) => named == Named::Static,
        Kind::Borrow { .. } => outlives(place.part(0), region, false),
        Kind::Field | Kind::Index | Kind::Unary => {
            outlives(place.part(0), region, is_followed || is_reference(place.part(0)))
        }
        // A temporary, such as an iterator, matters only if it can write through to what it came from.
        _ => {
            place.all().any(|own| own.index != place.index && lends_mutably(own))
                && (is_followed || is_reference(place))
        }
    }
}

fn lends_mutably(node: At<'_>) -> bool {
    node.sort.holds.mutable_reference || matches!(node.kind, Kind::Method { borrows_mutably: Some(true), .. })
}

/// Whether a function of the standard library, or one without source, can write to what it is given.
fn writes_argument(call: At<'_>, region: At<'_>) -> bool {
    let writes = |own: At<'_>| {
        let is_borrowed: bool =
            own.is_first_part() && matches!(call.kind, Kind::Method { borrows_mutably: Some(true), .. });
        let is_reference: bool = own.sort.class == Class::Reference;
        let is_lent: bool = is_reference
            && own.sort.name.starts_with("&mut")
            && !(own.is_first_part() && matches!(call.kind, Kind::Method { borrows_mutably: Some(false), .. }));
        (is_borrowed || is_lent || own.sort.holds.cell && may_set_cell(call)) && outlives(own, region, is_reference)
    };
    call.parts().any(writes)
}

impl Effects {
    pub fn new(tree: &Tree, calls: &Calls<'_>) -> Self {
        let mut effects: Effects = Effects(HashMap::new());
        let (mut waiting, mut callers) = (Vec::<u32>::new(), HashMap::<u32, Vec<u32>>::new());
        for root in tree.roots().filter(|own| matches!(own.kind, Kind::Function { .. })) {
            let own: Effect = root.all().map(|node| direct(node, root, calls)).max().unwrap_or_default();
            effects.0.insert(root.index, own);
            waiting.push(root.index);
        }
        for (&call, targets) in &calls.targets {
            targets.iter().for_each(|&target| callers.entry(target).or_default().push(tree.at(call).root().index));
        }
        waiting.push(u32::MAX);
        while let Some(callee) = waiting.pop() {
            let effect: Effect = effects.of_item(callee);
            for &caller in callers.get(&callee).into_iter().flatten() {
                if effects.of_item(caller) < effect {
                    effects.0.insert(caller, effect);
                    waiting.push(caller);
                }
            }
        }
        effects
    }

    fn of_item(&self, index: u32) -> Effect {
        self.0.get(&index).copied().unwrap_or(Effect::Unknown)
    }

    /// That of the node alone, without its parts.
    pub fn of(&self, node: At<'_>, region: At<'_>, calls: &Calls<'_>) -> Effect {
        let of_callees = calls.targets.get(&node.index).into_iter().flatten().map(|&own| self.of_item(own));
        of_callees.fold(direct(node, region, calls), Effect::max)
    }
}

fn direct(node: At<'_>, region: At<'_>, calls: &Calls<'_>) -> Effect {
    match (node.kind, node.callee()) {
        (Kind::Assignment, _) if outlives(node.part(0), region, false) => Effect::Writes,
        (_, Some((Named::Standard, path))) if last_name(path).ends_with("_mut") => Effect::None,
        (_, Some((Named::Standard | Named::Unseen, _))) if writes_argument(node, region) => Effect::Writes,
        (_, Some((Named::Unseen, _))) | (Kind::Unsupported, _) => Effect::Unknown,
        (_, Some((Named::Function, _))) | (Kind::Call, None) if !calls.targets.contains_key(&node.index) => {
            Effect::Unknown
        }
        _ => Effect::None,
    }
}
