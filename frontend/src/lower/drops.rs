//! Scopes and `Drop`.

use super::builder::{Builder, Location, Value};
use super::moves::DropFlags;
use super::{Instance, Lowering};
use crate::ast::NodeId;
use crate::defs::DefKind;
use crate::name::{Name, intern};
use crate::traits::{Selection, Solver};
use crate::ty::{Head, TraitRef, Ty};
use crate::unseen::standard_item;
use gca_ir::*;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum DropNeed {
    Nothing,
    /// Only code outside the crate may run, so dropping too often is harmless.
    Outside,
    Code,
}

#[derive(Clone, Copy)]
pub struct Scope {
    first_local: Local,
    owners: usize,
}

#[derive(Default)]
pub struct Drops {
    /// The locals in open scopes that need dropping, in order of declaration.
    owners: Vec<Local>,
    pub flags: DropFlags,
    /// During a trial lowering, the locals that may be moved from, and whether as a whole.
    pub moved: Option<Vec<(Local, bool)>>,
    /// How many temporaries with `Drop` have been used in place rather than moved.
    pub borrowed_temporaries: usize,
    /// What the next `let` condition matches, if that was evaluated in the scope around it.
    pub early_scrutinee: Option<Location>,
    /// The condition of the latest `if` that is a statement by itself.
    pub statement_condition: Option<NodeId>,
    /// The first construct that has left open when something is dropped, with its place.
    unfollowed: Option<(Name, Option<(NodeId, Span)>)>,
}

impl Lowering<'_> {
    fn dropped_parts(&mut self, ty: Ty) -> Vec<Ty> {
        match ty.head {
            Head::Data(def)
                if self.context.defs[def].is_union()
                    || matches!(self.context.core_name(def), "ManuallyDrop" | "MaybeUninit") =>
            {
                Vec::new()
            }
            _ => self.parts(ty),
        }
    }

    fn has_drop_impl(&self, ty: Ty) -> bool {
        let goal = TraitRef { def: self.context.core("ops", "Drop"), arguments: vec![ty] };
        self.has_drop_impls
            && matches!(Solver::for_instance(self.context).select(&goal), Selection::Impl(..))
    }

    /// Whether dropping it is no more than dropping each of its fields.
    pub(super) fn drops_only_fields(&mut self, ty: Ty) -> bool {
        !self.has_drop_impl(ty)
            && ty.head != Head::Data(self.context.core("vec", "IntoIter"))
            && self.dropped_parts(ty).len() == self.parts(ty).len()
    }

    pub(super) fn runs_drop_code(&mut self, ty: Ty) -> bool {
        self.has_drop_impls && self.drop_need(ty) == DropNeed::Code
    }

    /// Whether dropping it may run a dependency's code. The user's own `Drop` is an entry point
    /// wherever it may be hidden.
    pub(super) fn drops_dependency(&mut self, ty: Ty) -> bool {
        let defs = self.context.defs;
        let mut parts = Vec::from_iter(self.has_dependency_drops.then_some(ty));
        let mut next = 0;
        while let Some(&part) = parts.get(next) {
            next += 1;
            let is_of_dependency = matches!(part.head, Head::Data(id) if defs.is_of_dependency(id));
            if is_of_dependency && self.has_drop_impl(part)
                || matches!(part.head, Head::Dyn(_))
                || self.has_sourceless_drop(part)
            {
                return true;
            }
            let inner: Vec<Ty> = self
                .dropped_parts(part)
                .into_iter()
                .filter(|inner| !parts.contains(inner))
                .collect();
            parts.extend(inner);
        }
        false
    }

    /// Under this key a vtable has the drop of its type, if that runs a dependency's code.
    pub(super) fn drop_key(&mut self) -> MethodKey {
        self.method_key(Head::Function(self.context.core_member("ops", "Drop", "drop")).into())
    }

    /// Whether dropping it may run code that has no source, and that is not the standard library's.
    fn has_sourceless_drop(&mut self, ty: Ty) -> bool {
        let Some(path) = ty.sourceless_path().filter(|_| self.has_drop_impls) else { return false };
        // The user's types are handed out, so their `Drop` is an entry point.
        let defs = self.context.defs;
        let mut foreign_parts = Vec::new();
        Ty::new(Head::Tuple, &ty.arguments[1..]).walk(&mut |part| {
            let is_of_dependency = matches!(part.head, Head::Data(id) if defs.is_of_dependency(id));
            foreign_parts
                .extend((is_of_dependency || part.sourceless_path().is_some()).then_some(part));
        });
        standard_item(path).is_none()
            || foreign_parts.into_iter().any(|part| self.runs_drop_code(part))
    }

    fn drop_need(&mut self, ty: Ty) -> DropNeed {
        match ty.head {
            Head::Unknown if self.has_sourceless_drop(ty) => return DropNeed::Code,
            Head::Dyn(_) if self.has_dependency_drops => return DropNeed::Code,
            Head::Parameter(..)
            | Head::Projection(_)
            | Head::Opaque(_)
            | Head::Dyn(_)
            | Head::Unknown => {
                return DropNeed::Outside;
            }
            Head::Data(_) | Head::Tuple | Head::Array | Head::Slice | Head::Closure(..) => {}
            _ => return DropNeed::Nothing,
        }
        if let Some(&known) = self.drop_needs.get(&ty) {
            return known;
        }
        // A type may own itself through one without source.
        self.drop_needs.insert(ty, DropNeed::Outside);
        let mut need = DropNeed::Nothing;
        let mut seen = vec![ty];
        let mut next = 0;
        while let Some(&part) = seen.get(next) {
            next += 1;
            need = need.max(match part.head {
                Head::Data(_) if self.has_drop_impl(part) => DropNeed::Code,
                Head::Unknown if self.has_sourceless_drop(part) => DropNeed::Code,
                Head::Dyn(_) if self.has_dependency_drops => DropNeed::Code,
                Head::Data(def) if matches!(self.context.core_name(def), "Shared" | "Waker") => {
                    DropNeed::Outside
                }
                Head::Parameter(..)
                | Head::Projection(_)
                | Head::Opaque(_)
                | Head::Dyn(_)
                | Head::Unknown => DropNeed::Outside,
                _ => DropNeed::Nothing,
            });
            for inner in self.dropped_parts(part) {
                if !seen.contains(&inner) {
                    seen.push(inner);
                }
            }
        }
        self.drop_needs.insert(ty, need);
        need
    }
}

impl Builder<'_, '_> {
    pub fn runs_drop_code(&mut self, ty: Ty) -> bool {
        self.lowering.runs_drop_code(ty)
    }

    /// Has the current scope drop the local.
    pub fn schedule_drop(&mut self, local: Local, initialized: bool) {
        let need = self.lowering.drop_need(self.local_types[local.index()]);
        if need != DropNeed::Nothing {
            self.drops.owners.push(local);
        }
        if need == DropNeed::Code {
            self.drops.flags.add_owner(local);
            self.set_owning(local, initialized);
        }
    }

    /// An `unsupported` check. What the values can reach may change now, and wherever a scope ends
    /// from here on.
    pub fn unfollowed_drop(&mut self, construct: Name, values: Vec<Value>) {
        self.unsupported(construct, values, Ty::unit());
        self.drops.unfollowed.get_or_insert((construct, self.at));
    }

    fn allow_unfollowed_drops(&mut self) {
        if let Some((construct, at)) = self.drops.unfollowed {
            let here = std::mem::replace(&mut self.at, at);
            self.unsupported(construct, Vec::new(), Ty::unit());
            self.at = here;
        }
    }

    fn drop_sourceless(&mut self, location: Location, path: Name) {
        let name = intern(&format!("<{path}>::drop"));
        let arguments = vec![self.borrow(location, true)];
        let site = self.site(name).or(self.lowering.program.root_site);
        let declaration = site.map(|site| self.declare_at(site, name, &[], &arguments, Ty::unit()));
        self.call_declared(
            Callee::Unseen(CheckKind::Call),
            name,
            declaration,
            arguments,
            Ty::unit(),
        );
    }

    pub fn drop_location(&mut self, location: Location) {
        match self.lowering.drop_need(location.ty) {
            DropNeed::Code if let Some(path) = location.ty.sourceless_path() => {
                self.drop_sourceless(location, path)
            }
            DropNeed::Code if matches!(location.ty.head, Head::Dyn(_)) => {
                let key = self.lowering.drop_key();
                let object = self.borrow(location, true);
                self.call(Callee::Virtual(key), "drop", vec![object], Ty::unit());
            }
            DropNeed::Nothing => {}
            DropNeed::Outside => drop(self.call(Callee::Outside, "", Vec::new(), Ty::unit())),
            DropNeed::Code => {
                let glue = self.lowering.function(Instance::Drop(location.ty));
                let pointer = self.borrow(location, true);
                self.call(Callee::Function(glue), "drop", vec![pointer], Ty::unit());
            }
        }
    }

    pub fn drop_owners(&mut self, owners: &[Local]) {
        for &owner in owners.iter().rev() {
            self.allow_unfollowed_drops();
            self.drop_overwritten(self.location_of(owner));
            self.set_owning(owner, false);
        }
        self.allow_unfollowed_drops();
    }

    /// The body of the function that drops a value: its own `Drop`, then its parts in order.
    pub fn drop_contents(&mut self, location: Location) {
        let context = self.context;
        let ty = location.ty;
        if self.lowering.has_drop_impl(ty) {
            let pointer = self.borrow(location.clone(), true);
            self.call_item(
                context.core_member("ops", "Drop", "drop"),
                &[ty],
                vec![pointer],
                Ty::unit(),
            );
        }
        match ty.head {
            Head::Data(def) if def == context.core("vec", "IntoIter") => {
                let pointer = self.borrow(location, true);
                self.call_item(
                    context.core("vec", "drop_rest"),
                    ty.arguments,
                    vec![pointer],
                    Ty::unit(),
                );
            }
            Head::Array | Head::Slice => {
                let pointer = self.borrow(location, true);
                let slice =
                    self.coerce(pointer, Ty::new(Head::Slice, &ty.arguments[..1]).reference(true));
                self.call_item(
                    context.core("mem", "drop_elements"),
                    &ty.arguments[..1],
                    vec![slice],
                    Ty::unit(),
                );
            }
            _ => self.drop_parts(location),
        }
    }

    /// Drops each field of a struct, or of the variant that an enum holds.
    pub fn drop_parts(&mut self, location: Location) {
        let context = self.context;
        let ty = location.ty;
        match ty.head {
            Head::Data(def) if let DefKind::Enum(variants) = &context.defs[def].kind => {
                for (index, &variant) in variants.iter().enumerate() {
                    let after = self.block();
                    let fields = self.lowering.fields(variant, ty.arguments);
                    self.require_variant(&location, index as u32, after);
                    self.drop_fields(
                        location.clone().project(Projection::Variant(index as u32), ty),
                        fields,
                    );
                    self.end(Terminator::Goto(after), after);
                }
            }
            _ => {
                let fields = self.lowering.dropped_parts(ty);
                self.drop_fields(location, fields);
            }
        }
    }

    fn drop_fields(&mut self, record: Location, fields: Vec<Ty>) {
        for (index, field) in fields.into_iter().enumerate() {
            self.drop_remainder(record.clone().project(Projection::Field(index as u32), field));
        }
    }

    pub fn open_scope(&self) -> Scope {
        Scope { first_local: Local::new(self.local_types.len()), owners: self.drops.owners.len() }
    }

    /// The last of them is dropped first.
    pub fn owners_in(&self, scope: Scope) -> Vec<Local> {
        let rank = |(position, &local): (usize, &Local)| {
            let outermost = self.drops.flags.outlived_blocks(local).last();
            (outermost.map_or((position, true), |&(_, start)| (start, false)), local)
        };
        let all = self.drops.owners.iter().enumerate().skip(scope.owners);
        let mut ranked: Vec<((usize, bool), Local)> = all.map(rank).collect();
        ranked.sort_by_key(|&(rank, _)| rank);
        ranked.into_iter().map(|(_, local)| local).collect()
    }

    pub fn owners_in_function(&self) -> Vec<Local> {
        self.drops.owners.clone()
    }

    /// Emits the way out of a scope and those inside it. They stay open for other paths.
    pub fn leave(&mut self, scope: Scope, release: bool) {
        self.drop_owners(&self.owners_in(scope));
        self.end_storage(scope, release);
    }

    /// The same for a jump to the end of a loop or a block, which some temporaries outlive.
    pub fn break_out(&mut self, scope: Scope, target: NodeId, release: bool) {
        let mut owners = self.owners_in(scope);
        let all = owners.len();
        let flags = &self.drops.flags;
        owners.retain(|&local| flags.outlived_blocks(local).iter().all(|&(id, _)| id != target));
        self.drop_owners(&owners);
        if owners.len() == all {
            self.end_storage(scope, release);
        }
    }

    fn end_storage(&mut self, scope: Scope, release: bool) {
        if release && scope.first_local.index() < self.local_types.len() {
            self.emit(Statement::Release(scope.first_local));
        } else if self.lowering.has_unsafe_code
            && self.origin == Origin::Source
            && scope.first_local != Local(0)
        {
            self.emit(Statement::Expire(scope.first_local));
        }
    }

    /// Closes a block's scope, but leaves the temporaries since `tail` to the scope around it.
    pub fn close_before(&mut self, scope: Scope, tail: Scope, block: NodeId) {
        let temporaries = self.drops.owners.split_off(tail.owners);
        for &temporary in &temporaries {
            self.drops.flags.note_outlived(temporary, (block, scope.owners));
        }
        self.leave(scope, false);
        self.forget_scope(scope);
        self.drops.owners.extend(temporaries);
    }

    pub fn forget_scope(&mut self, scope: Scope) {
        self.drops.owners.truncate(scope.owners);
    }

    /// A result may borrow a temporary that lives longer, so then the scope around this one
    /// releases the locals.
    pub fn close_scope(&mut self, scope: Scope, result: Ty) {
        let mut may_borrow = false;
        result.walk(&mut |part| {
            may_borrow |=
                matches!(part.head, Head::Reference(_) | Head::Data(_) | Head::Closure(..))
        });
        self.leave(scope, !may_borrow);
        self.forget_scope(scope);
    }

    pub fn leave_function(&mut self) {
        self.leave(Scope { first_local: Local(0), owners: 0 }, false);
        self.diverge(Terminator::Return);
    }
}
