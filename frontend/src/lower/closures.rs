//! Closures: a record of what is captured, and a function that takes a reference to it.

use super::Lowering;
use super::builder::{Builder, Location, Value};
use crate::ast::{Closure, NodeId};
use crate::defs::DefId;
use crate::infer::Meaning;
use crate::name::intern;
use crate::ty::{HAS_UNKNOWN, Head, Ty};
use gca_ir::*;
use std::rc::Rc;

#[derive(Clone, Copy)]
pub struct Capture {
    variable: NodeId,
    ty: Ty,
    mutable: bool,
    moves: bool,
    /// Whether the closure surely owns the whole variable, and whether its body then moves from it.
    is_owned: bool,
    is_consumed: bool,
    /// The variable's own type, or a reference to it.
    pub stored: Ty,
}

struct Parts {
    owner: DefId,
    source: &'static Closure,
    variables: Vec<NodeId>,
    arguments: &'static [Ty],
    signature: &'static [Ty],
}

impl Lowering<'_> {
    fn closure_parts(&self, ty: Ty) -> Parts {
        let (Head::Closure(owner, node), Some((signature, arguments))) =
            (ty.head, ty.arguments.split_last())
        else {
            unreachable!("a closure's type ends in its signature")
        };
        let Some(Meaning::Closure(source, variables)) =
            self.context.typed_body(owner).map(|typed| typed[node].meaning.clone())
        else {
            unreachable!("a closure's type comes from its inferred body")
        };
        Parts { owner, source, variables, arguments, signature: signature.arguments }
    }

    /// Without `move`, a variable is captured by value only if the body moves it, which a trial
    /// lowering shows.
    pub(super) fn captures(&mut self, ty: Ty) -> Rc<[Capture]> {
        if let Some(known) = self.captures.get(&ty) {
            return known.clone();
        }
        let Parts { owner, source, variables, arguments, signature } = self.closure_parts(ty);
        let mut trial = Builder::new(self, "", Origin::Standard, signature);
        trial.for_body_of(owner, arguments);
        let mut found = Vec::new();
        for variable in variables {
            let ty = trial.adjusted_type_of(variable);
            let mutable = matches!(trial.meaning(variable), Meaning::Binding { mutable: true, .. });
            let local = trial.local(ty);
            trial.variables.insert(variable, Location::new(local.into(), ty, mutable));
            found.push((
                local,
                Capture {
                    variable,
                    ty,
                    mutable,
                    moves: false,
                    is_owned: false,
                    is_consumed: false,
                    stored: ty,
                },
            ));
        }
        trial.drops.moved = Some(Vec::new());
        let has_drop = found.iter().any(|(_, capture)| trial.runs_drop_code(capture.ty));
        if !source.by_move || has_drop {
            trial.body(source.parameters.iter().map(|(pattern, _)| pattern), 1, &source.body);
        }
        let takes_fields = *trial.editions.end() >= 2021;
        let mut used_whole = Vec::new();
        for statement in
            trial.blocks.iter().flat_map(|block| &block.statements).filter(|_| has_drop)
        {
            statement.for_each_use(|place| used_whole.extend(place.as_local()));
        }
        let moved = trial.drops.moved.unwrap_or_default();
        let stored = |(local, capture): (Local, Capture)| {
            let is_consumed = moved.iter().any(|&(moved_local, _)| moved_local == local);
            let moves = source.by_move || is_consumed;
            let is_owned = self.runs_drop_code(capture.ty)
                && (moved.contains(&(local, true))
                    || source.by_move && (!takes_fields || used_whole.contains(&local)));
            // Where only a part may be moved, the rest stays with the variable, and a write to it
            // must show there.
            let is_whole = moved.contains(&(local, true))
                && matches!(capture.ty.head, Head::Data(_))
                && !capture.ty.has(HAS_UNKNOWN);
            let by_value = source.by_move
                || is_whole
                || is_owned
                || moves && !capture.mutable && !self.may_hold_cell(capture.ty);
            Capture {
                stored: if by_value { capture.ty } else { capture.ty.reference(capture.mutable) },
                moves,
                is_owned,
                is_consumed,
                ..capture
            }
        };
        let captures: Rc<[Capture]> = found.into_iter().map(stored).collect();
        self.captures.insert(ty, captures.clone());
        captures
    }

    /// Whether a call of the closure moves from a variable with `Drop`, and so drops all the others.
    pub(super) fn is_consumed_by_call(&mut self, ty: Ty) -> bool {
        self.has_drop_impls
            && self.captures(ty).iter().any(|capture| capture.is_owned && capture.is_consumed)
    }

    pub(super) fn closure(&mut self, ty: Ty) -> Function {
        let parts = self.closure_parts(ty);
        let captures = self.captures(ty);
        let is_consumed = self.is_consumed_by_call(ty);
        let item = intern(&self.context.path_of(parts.owner));
        let name = intern(&format!("{item}::{{closure}}"));
        let function = self.build(
            name,
            self.origin_of(parts.owner),
            &[&[ty.reference(true)], parts.signature].concat(),
            |builder| {
                builder.item = item;
                builder.for_body_of(parts.owner, parts.arguments);
                // The last one that is declared is dropped first.
                for (index, capture) in captures.iter().enumerate().rev() {
                    let field = Place::from(Local(1))
                        .project(Projection::Deref)
                        .project(Projection::Field(index as u32));
                    let place = if capture.stored == capture.ty {
                        field
                    } else {
                        field.project(Projection::Deref)
                    };
                    let mut location = Location::new(place, capture.ty, capture.mutable);
                    if is_consumed && capture.is_owned {
                        location.place = builder.spill(location.clone().value()).place;
                    }
                    builder.variables.insert(capture.variable, location);
                }
                builder.body(
                    parts.source.parameters.iter().map(|(pattern, _)| pattern),
                    2,
                    &parts.source.body,
                );
            },
        );
        Function { trusts_caller: self.is_unsafe_function(parts.owner), ..function }
    }
}

impl Builder<'_, '_> {
    pub fn make_closure(&mut self, ty: Ty) -> Value {
        let mut fields = Vec::new();
        for capture in self.lowering.captures(ty).iter() {
            let variable = self.variables[&capture.variable].clone();
            // Which parts it takes and when they are dropped depends on the edition and on how it
            // is called.
            if capture.moves && !capture.is_owned && self.runs_drop_code(capture.ty) {
                let whole = self.borrow(variable.clone(), true);
                self.unfollowed_drop(
                    "a closure that takes a part of a value with `Drop`",
                    vec![whole],
                );
            }
            let value = if capture.stored == capture.ty {
                variable.value()
            } else {
                self.borrow(variable, capture.mutable)
            };
            let known_moves = self.drops.moved.as_ref().map_or(0, Vec::len);
            fields.push(self.take(value));
            // Since edition 2021 it may take only some fields.
            self.drops
                .moved
                .iter_mut()
                .flat_map(|moved| &mut moved[known_moves..])
                .for_each(|(_, whole)| *whole &= capture.is_owned);
        }
        self.temporary(ty, Rvalue::Record(fields))
    }
}
