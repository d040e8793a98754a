//! Finds what code outside the analysed crates can reach.

use crate::context::Context;
use crate::defs::*;
use crate::resolve::Resolution;
use crate::ty::{HAS_UNKNOWN, Head, Predicate, Ty};
use rustc_hash::FxHashSet;

pub struct Exports<'a> {
    context: &'a Context,
    /// Items that outside code can name, and the types and traits in their signatures.
    reachable: FxHashSet<DefId>,
}

/// Who can call a function or read a constant or static.
#[derive(PartialEq)]
pub enum Access {
    Outside,
    /// Outside code that has been handed a value of this private type.
    Holders(DefId),
    Inside,
}

impl<'a> Exports<'a> {
    pub fn find(context: &'a Context) -> Self {
        let defs = context.defs;
        let mut exports = Exports { context, reachable: FxHashSet::default() };
        defs.crates
            .iter()
            .filter(|krate| krate.analysed)
            .for_each(|krate| exports.reach(krate.root));
        exports
    }

    /// Follows the signatures in impls, and the public types that types without source have been
    /// given so far.
    pub fn extend(&mut self) {
        let context = self.context;
        let defs = self.context.defs;
        let is_in_impl = |id: &DefId| {
            defs[*id].parent.is_some_and(|parent| matches!(defs[parent].kind, DefKind::Impl { .. }))
        };
        let in_impls: Vec<DefId> =
            defs.ids().filter(|&id| defs.is_users(id)).filter(is_in_impl).collect();
        loop {
            let before = self.reachable.len();
            let lent = context.lent_types.borrow().clone();
            lent.into_iter()
                .filter(|&id| defs[id].visibility == Visibility::Public)
                .for_each(|id| self.reach(id));
            for &item in &in_impls {
                if !self.reachable.contains(&item)
                    && self.access_through_impl(item) == Access::Outside
                {
                    self.reach(item);
                }
            }
            if self.reachable.len() == before {
                return;
            }
        }
    }

    pub fn reaches(&self, id: DefId) -> bool {
        self.reachable.contains(&id)
    }

    fn reach(&mut self, id: DefId) {
        let context = self.context;
        let def = &self.context.defs[id];
        // A dependency's items are for its own users to call. Only the types of the user's
        // signatures matter here.
        let is_type =
            matches!(def.kind, DefKind::Struct(_) | DefKind::Enum(_) | DefKind::Variant { .. });
        if def.krate == STDLIB
            || !is_type && !context.defs.is_users(id)
            || !self.reachable.insert(id)
        {
            return;
        }
        if def.module().is_some() {
            let public = context.bindings_of(id).into_iter();
            return public
                .filter(|&(.., visibility)| visibility == Visibility::Public)
                .for_each(|(item, ..)| self.reach(item));
        }
        def.members().iter().for_each(|&member| self.reach(member));
        if let (DefKind::Opaque(_), Some(function)) = (&def.kind, def.parent) {
            let hidden =
                context.typed_body(function).and_then(|body| body.hidden_types.get(&id).copied());
            hidden.into_iter().for_each(|ty| self.reach_type(ty));
        }
        let fields = context.field_types(id);
        let public = def
            .fields()
            .iter()
            .zip(fields.iter())
            .filter(|(field, _)| field.visibility == Visibility::Public);
        public.map(|(_, &ty)| ty).chain([context.type_of(id)]).for_each(|ty| self.reach_type(ty));
        let promised = context.promises(Ty::new(Head::Projection(id), &context.identity(id)));
        for predicate in context.predicates(id).iter().chain(&promised) {
            if let Predicate::Implements(bound) = predicate {
                self.reach(bound.def);
            }
            self.reach_type(predicate.types());
        }
    }

    fn reach_type(&mut self, ty: Ty) {
        ty.walk(&mut |part| {
            if let Head::Data(id) | Head::Dyn(id) | Head::Opaque(id) = part.head {
                self.reach(id);
            }
        });
    }

    fn access_through_impl(&self, item: DefId) -> Access {
        let context = self.context;
        let defs = self.context.defs;
        let Some(owner) = defs[item].parent.filter(|_| defs[item].visibility == Visibility::Public)
        else {
            return Access::Inside;
        };
        let DefKind::Impl { of_trait, .. } = &defs[owner].kind else { return Access::Inside };
        let is_private = |id: DefId| defs.is_users(id) && !self.reachable.contains(&id);
        let bound = of_trait.as_ref().and_then(|_| context.impl_trait(owner));
        if bound.as_ref().is_some_and(|bound| is_private(bound.def)) {
            return Access::Inside;
        }
        // The standard library may call a replaced method such as `nth` or `lt` where the stand-in
        // calls the required one.
        let is_required = |of_trait: DefId| {
            defs.member(of_trait, defs[item].name).is_some_and(|def| !defs[def].has_body())
        };
        if bound
            .as_ref()
            .is_some_and(|bound| defs[bound.def].krate == STDLIB && !is_required(bound.def))
        {
            return Access::Outside;
        }
        let header = bound.map_or_else(|| vec![context.type_of(owner)], |bound| bound.arguments);
        let mut private = None;
        for (position, ty) in header.iter().enumerate() {
            // Inference finds a trait's argument that has no public name, as long as it is declared
            // `pub`.
            let is_inferred = |id: DefId| position > 0 && defs[id].visibility == Visibility::Public;
            ty.walk(&mut |part| match part.head {
                Head::Data(id) | Head::Dyn(id) if is_private(id) && !is_inferred(id) => {
                    private = private.or(Some(id))
                }
                _ => {}
            });
        }
        match private {
            None => Access::Outside,
            Some(_) if of_trait.is_none() => Access::Inside,
            Some(_) if header.iter().any(|ty| ty.has(HAS_UNKNOWN)) => Access::Outside,
            Some(id) if defs[id].is_trait() || context.lent_types.borrow().contains(&id) => {
                Access::Outside
            }
            Some(id) => Access::Holders(id),
        }
    }

    /// Whether it is a derived method that makes no value, and can reach no impl that the user
    /// wrote.
    fn only_reads(&self, id: DefId) -> bool {
        let context = self.context;
        let def = &self.context.defs[id];
        let is_written = |&(other, _): &(DefId, Head)| {
            context.defs[other].krate != STDLIB && !context.defs[other].derived
        };
        let impls = || context.impls().of_trait.get(&context.impl_trait(def.parent?)?.def);
        let has_unknown_part = || {
            let Some(Head::Data(data)) = def.parent.map(|owner| context.type_of(owner).head) else {
                return true;
            };
            let mut shapes = context.defs[data].members().iter().chain([&data]);
            shapes.any(|&shape| context.field_types(shape).iter().any(|ty| ty.has(HAS_UNKNOWN)))
        };
        def.derived
            && !matches!(def.name, "clone" | "default")
            && !has_unknown_part()
            && impls().is_some_and(|impls| !impls.iter().any(is_written))
    }

    pub fn access(&self, id: DefId) -> Access {
        let defs = self.context.defs;
        let def = &self.context.defs[id];
        if self.only_reads(id) {
            return Access::Inside;
        }
        let krate = &defs.crates[def.krate];
        let is_main =
            self.context.lookup(krate.root, "main", Namespace::Values) == Some(Resolution::Def(id));
        if is_main || self.reachable.contains(&id) || self.context.is_exposed(id) {
            return Access::Outside;
        }
        self.access_through_impl(id)
    }
}
