//! What other crates can do to the statics and the private fields of a dependency.
//!
//! Only the code in one module can touch either. So they keep an invariant if each function that
//! the rest of the world can call there runs as an entry point. Where that would cost too much or
//! prove nothing, they hold anything.

use super::{Instance, Lowering};
use crate::context::Context;
use crate::defs::{CrateId, DefId, DefKind, STDLIB, UnsupportedItem, Visibility};
use crate::exports::Exports;
use crate::name::intern;
use crate::ty::{HAS_UNKNOWN, Head, Ty};
use gca_ir::{Role, Type};
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::BTreeSet;

const MOST_FUNCTIONS_IN_SCOPE: usize = 200;

#[derive(Default)]
pub struct Scopes {
    /// By module, its definitions with a body that are no entry points yet. `None` if they are too
    /// many.
    waiting: FxHashMap<DefId, Option<Vec<DefId>>>,
    /// The structs and statics whose invariant can be trusted.
    guarded: FxHashSet<DefId>,
}

impl Lowering<'_> {
    fn definitions_within(&self, module: DefId) -> Option<Vec<DefId>> {
        let defs = self.context.defs;
        let is_inside = |&id: &DefId| {
            defs[id].krate == defs[module].krate
                && defs[id].has_body()
                && defs.enclosing(defs[id].scope).any(|scope| scope == module)
        };
        let inside: Vec<DefId> = defs.ids().filter(is_inside).collect();
        (inside.iter().filter(|&&id| defs[id].function().is_some()).count()
            <= MOST_FUNCTIONS_IN_SCOPE)
            .then_some(inside)
    }

    fn guard(&mut self, id: DefId, visibility: Visibility) {
        let Visibility::Within(module) = visibility else { return };
        if !self.scopes.waiting.contains_key(&module) {
            self.scopes.waiting.insert(module, self.definitions_within(module));
        }
        if self.scopes.waiting[&module].is_some() {
            self.scopes.guarded.insert(id);
        }
    }

    fn can_change(&mut self, id: DefId) -> bool {
        let DefKind::Static { mutable, .. } = self.context.defs[id].kind else { return false };
        let ty = self.normalize(self.context.type_of(id));
        mutable || ty.has(HAS_UNKNOWN) || self.may_hold_cell(ty)
    }

    /// Makes entry points of what bears on the statics used so far, and on the structs that outside
    /// code can supply.
    pub(super) fn add_background_entries(&mut self, exports: &Exports<'_>) {
        let context = self.context;
        let defs = context.defs;
        let statics: Vec<DefId> = self
            .named_globals
            .iter()
            .map(|&(id, _)| id)
            .filter(|&id| defs.is_of_dependency(id))
            .collect();
        for id in statics {
            if self.can_change(id) {
                self.guard(id, defs[id].visibility);
            }
        }
        // Unsafe code anywhere in the crate could make a value from its bytes.
        let is_worth_it = |&id: &DefId| {
            defs.is_of_dependency(id)
                && exports.reaches(id)
                && !defs.crates[defs[id].krate].has_unsafe_code
        };
        for id in self.structs.iter().map(|&(id, _)| id).filter(is_worth_it).collect::<Vec<DefId>>()
        {
            let private = defs[id]
                .fields()
                .iter()
                .map(|field| field.visibility)
                .filter(|&visibility| visibility != Visibility::Public);
            if let Some(widest) =
                private.reduce(|first, other| if defs.covers(first, other) { first } else { other })
            {
                self.guard(id, widest);
            }
        }
        let mut callable = BTreeSet::new();
        for (&module, waiting) in &mut self.scopes.waiting {
            let is_callable = |id: &mut DefId| {
                !defs.covers(Visibility::Within(module), defs[*id].visibility)
                    || context.is_exposed(*id)
            };
            callable.extend(waiting.iter_mut().flat_map(|all| all.extract_if(.., is_callable)));
        }
        for id in callable {
            let instance = match defs[id].kind {
                DefKind::Function(_) => Instance::Item(id, context.identity(id)),
                _ if context.type_of(id).is_scalar() && !self.can_change(id) => continue,
                _ => Instance::Getter(id),
            };
            let function = self.function(instance);
            self.program.background_entries.push(function);
        }
    }

    /// Lets all other structs and statics of dependencies hold anything.
    pub(super) fn open_unguarded(&mut self) {
        let defs = self.context.defs;
        let is_open =
            |scopes: &Scopes, id: DefId| defs.is_of_dependency(id) && !scopes.guarded.contains(&id);
        for &(id, ty) in &self.structs {
            if let Type::Record(record) = &mut self.program.types[ty.index()]
                && is_open(&self.scopes, id)
            {
                record.role = Role::Plain;
                record.fields.iter_mut().for_each(|field| field.public = true);
            }
        }
        for (id, global) in self.named_globals.clone() {
            self.program.globals[global.index()].exposed |=
                is_open(&self.scopes, id) && self.can_change(id);
        }
    }

    pub(super) fn report_unseen_constant(&mut self, id: DefId) {
        let construct =
            intern(&format!("a function without source in `{}`", self.context.path_of(id)));
        if self
            .program
            .unsupported_items
            .iter()
            .any(|&site| self.program[site].operation == construct)
        {
            return;
        }
        match self.site_of(id).filter(|_| self.context.defs.is_users(id)) {
            Some(declared) => {
                let site = self.add_site(
                    self.program[declared].span,
                    self.program[declared].function,
                    construct,
                );
                self.program.unsupported_items.push(site);
            }
            None => self.report_at_root(construct),
        }
    }

    /// An item that gca cannot read may be an impl that decides what the user's calls mean.
    pub(super) fn report_unread_dependencies(&mut self) {
        let defs = self.context.defs;
        let types = self
            .types
            .keys()
            .filter_map(|ty| if let crate::ty::Head::Data(id) = ty.head { Some(id) } else { None });
        let mut used: FxHashSet<CrateId> =
            self.instantiated.keys().copied().chain(types).map(|id| defs[id].krate).collect();
        for &UnsupportedItem { span, scope, construct } in
            defs.unsupported_items.iter().filter(|item| defs.is_of_dependency(item.scope))
        {
            if used.remove(&defs[scope].krate) {
                let file = defs.files[span.file.index()]
                    .lasting_path()
                    .file_name()
                    .unwrap_or_default()
                    .to_string_lossy();
                self.report_at_root(intern(&format!(
                    "{construct} in `{}` ({file}:{})",
                    self.context.path_of(scope),
                    span.start.0
                )));
            }
        }
    }
}

/// An `unsafe impl` can promise other code that any bytes are a value of the type, as one of `Pod`
/// does. A safe caller can then make or overwrite it, and all that it holds.
pub(super) fn forgeable_types(context: &Context) -> BTreeSet<DefId> {
    let defs = context.defs;
    let mut waiting: Vec<Ty> = Vec::new();
    for id in defs.ids().filter(|&id| defs.is_users(id)) {
        if let DefKind::Impl { is_unsafe: true, .. } = defs[id].kind
            && context.impl_trait(id).is_none_or(|promise| defs[promise.def].krate != STDLIB)
        {
            waiting.push(context.type_of(id));
        }
    }
    let mut forgeable = BTreeSet::new();
    while let Some(ty) = waiting.pop() {
        ty.walk(&mut |part| {
            if let Head::Data(id) = part.head
                && forgeable.insert(id)
            {
                let variants = match &defs[id].kind {
                    DefKind::Enum(variants) => &variants[..],
                    _ => std::slice::from_ref(&id),
                };
                variants.iter().for_each(|&id| waiting.extend(context.field_types(id).iter()));
            }
        });
    }
    forgeable.retain(|&id| defs.is_users(id));
    forgeable
}
