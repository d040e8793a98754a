//! Moves out of values with `Drop`. Flags tell at run time whether an owning local still holds its
//! value, and each part that the function moves by itself.

use super::builder::{Builder, Location, Value, int};
use crate::ast::NodeId;
use crate::ty::{Head, Ty};
use gca_ir::*;
use rustc_hash::FxHashMap;

type Path = Vec<Projection>;

/// What becomes of each owner of a function, in order of declaration. A drop may be lowered before
/// that shows, so an earlier lowering finds it.
#[derive(Clone, Default, PartialEq)]
pub struct FlagPlan(Vec<Fate>);

#[derive(Clone, Default, PartialEq)]
struct Fate {
    moved_parts: Vec<Path>,
    /// For a temporary of a last expression, the blocks that it outlives from the inside, each with
    /// the count of owners before it.
    outlived_blocks: Vec<(NodeId, usize)>,
}

struct Owner {
    position: usize,
    whole: Local,
    parts: Vec<(Path, Local)>,
}

#[derive(Default)]
pub struct DropFlags {
    /// What has been reserved.
    plan: FlagPlan,
    /// What turns out to be needed.
    pub needed: FlagPlan,
    unused: Vec<Local>,
    owners: FxHashMap<Local, Owner>,
}

impl DropFlags {
    /// A stand-in serves where the plan falls short, as the function is then lowered again.
    fn next_flag(&mut self) -> Local {
        self.unused.pop().unwrap_or(Local(0))
    }

    pub fn add_owner(&mut self, local: Local) {
        let position = self.needed.0.len();
        let fate = self.plan.0.get(position).cloned().unwrap_or_default();
        self.needed.0.push(fate.clone());
        let whole = self.next_flag();
        let parts = fate.moved_parts.into_iter().map(|path| (path, self.next_flag())).collect();
        self.owners.insert(local, Owner { position, whole, parts });
    }

    pub fn outlived_blocks(&self, local: Local) -> &[(NodeId, usize)] {
        self.owners.get(&local).map_or(&[], |owner| &self.needed.0[owner.position].outlived_blocks)
    }

    pub fn note_outlived(&mut self, local: Local, block: (NodeId, usize)) {
        if let Some(owner) = self.owners.get(&local)
            && !self.outlived_blocks(local).contains(&block)
        {
            self.needed.0[owner.position].outlived_blocks.push(block);
        }
    }

    /// Those of the place and of what lies in it, each with its depth below the place.
    fn parts_within(&self, place: &Place) -> Vec<(usize, Local)> {
        let parts = self.owners.get(&place.local).into_iter().flat_map(|owner| &owner.parts);
        parts
            .filter_map(|(path, flag)| Some((path.strip_prefix(&*place.projections)?.len(), *flag)))
            .collect()
    }
}

impl Builder<'_, '_> {
    pub fn reserve_drop_flags(&mut self, plan: &FlagPlan) {
        for _ in 0..plan.0.iter().map(|fate| 1 + fate.moved_parts.len()).sum() {
            let flag = self.local(Head::Bool.into());
            self.set_flag(flag, false);
            self.drops.flags.unused.insert(0, flag);
        }
        self.drops.flags.plan = plan.clone();
    }

    fn set_flag(&mut self, flag: Local, holds: bool) {
        self.emit(Statement::Define(flag, Rvalue::Use(int(holds.into(), IntType::BOOL))));
    }

    pub fn set_owning(&mut self, local: Local, owning: bool) {
        match self.drops.flags.owners.get(&local) {
            Some(_) if owning => self.note_filled(&local.into()),
            Some(owner) => self.set_flag(owner.whole, false),
            None => {}
        }
    }

    fn note_filled(&mut self, place: &Place) {
        self.set_flag(self.drops.flags.owners[&place.local].whole, true);
        for (_, flag) in self.drops.flags.parts_within(place) {
            self.set_flag(flag, true);
        }
    }

    /// The fields among which the path's first step chooses, its choice, and the rest of the path.
    fn first_step<'p>(
        &mut self,
        ty: Ty,
        path: &'p [Projection],
    ) -> Option<(Vec<Ty>, usize, &'p [Projection])> {
        match (ty.head, path) {
            (
                Head::Data(def),
                [Projection::Variant(variant), Projection::Field(index), rest @ ..],
            ) => {
                let variant = self.context.defs[def].members()[*variant as usize];
                Some((self.lowering.fields(variant, ty.arguments), *index as usize, rest))
            }
            (_, [Projection::Field(index), rest @ ..]) => {
                Some((self.lowering.parts(ty), *index as usize, rest))
            }
            _ => None,
        }
    }

    /// Whether the path moves all that needs dropping out of a value of type `ty`.
    fn moves_everything(&mut self, ty: Ty, path: &[Projection]) -> bool {
        let Some((fields, index, rest)) = self.first_step(ty, path) else { return path.is_empty() };
        let others_are_plain =
            (0..fields.len()).all(|other| other == index || !self.runs_drop_code(fields[other]));
        others_are_plain && self.moves_everything(fields[index], rest)
    }

    /// Whether all that lies around the path can be dropped field by field.
    fn can_split_along(&mut self, ty: Ty, path: &[Projection]) -> bool {
        let Some((fields, index, rest)) = self.first_step(ty, path) else { return path.is_empty() };
        self.lowering.drops_only_fields(ty) && self.can_split_along(fields[index], rest)
    }

    fn note_moved(&mut self, place: &Place) {
        let ty = self.local_types[place.local.index()];
        if self.moves_everything(ty, &place.projections) {
            return self.set_owning(place.local, false);
        }
        if !self.can_split_along(ty, &place.projections) {
            self.set_owning(place.local, false);
            let whole = self.borrow(self.location_of(place.local), true);
            return self.unfollowed_drop("a move out of an array with `Drop`", vec![whole]);
        }
        let flags = &mut self.drops.flags;
        let needed = &mut flags.needed.0[flags.owners[&place.local].position].moved_parts;
        if !needed.iter().any(|path| **path == *place.projections) {
            needed.push(place.projections.to_vec());
        }
        for (_, flag) in self.drops.flags.parts_within(place) {
            self.set_flag(flag, false);
        }
    }

    /// Notes that the value is used up here.
    pub fn take(&mut self, value: Value) -> Operand {
        let Operand::Copy(place) = &value.operand else { return value.operand };
        if self.drops.moved.is_none() && self.drops.flags.owners.is_empty()
            || place.projections.contains(&Projection::Deref)
        {
            return value.operand;
        }
        if let Some(moved) = &mut self.drops.moved
            && value.ty.pointee().is_none()
            && !self.lowering.is_copy(value.ty)
        {
            moved.push((place.local, place.projections.is_empty()));
        }
        if self.drops.flags.owners.contains_key(&place.local) && self.runs_drop_code(value.ty) {
            self.note_moved(place);
        }
        value.operand
    }

    /// Drops what has not been moved out of the place.
    pub fn drop_remainder(&mut self, location: Location) {
        let parts = self.drops.flags.parts_within(&location.place);
        if parts.is_empty() {
            return self.drop_location(location);
        }
        let after = self.block();
        for &(_, flag) in parts.iter().filter(|&&(depth, _)| depth == 0) {
            self.require(Condition::is_true(Operand::Copy(flag.into())), after);
        }
        if parts.iter().any(|&(depth, _)| depth > 0) {
            self.drop_parts(location);
        } else {
            self.drop_location(location);
        }
        self.end(Terminator::Goto(after), after);
    }

    /// Drops the old value of a place that is about to be assigned.
    pub fn drop_overwritten(&mut self, location: Location) {
        let place = location.place.clone();
        let owner = self.drops.flags.owners.get(&place.local).map(|owner| owner.whole);
        let Some(whole) = owner.filter(|_| {
            !place.projections.contains(&Projection::Deref) && self.runs_drop_code(location.ty)
        }) else {
            return self.drop_location(location);
        };
        let after = self.block();
        self.require(Condition::is_true(Operand::Copy(whole.into())), after);
        self.drop_remainder(location);
        self.end(Terminator::Goto(after), after);
        self.note_filled(&place);
    }
}
