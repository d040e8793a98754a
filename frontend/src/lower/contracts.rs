//! The functions of dependencies whose soundness rests on the user's `unsafe` code.
//!
//! `unsafe fn new(address)` reads nothing. A wrong address shows only in a safe method of what it
//! has made, so that method cannot vouch for its own pointers. The same holds after the user has
//! been given a pointer into a value, and for a function that believes the user's `unsafe impl`.

use super::{Instance, Lowering};
use crate::defs::{CrateId, DefId, DefKind};
use crate::ty::{Head, Predicate, Ty};
use rustc_hash::FxHashSet;

impl Lowering<'_> {
    /// For a call in the user's code.
    pub(super) fn note_call_of(&mut self, callee: DefId) {
        let context = self.context;
        let defs = context.defs;
        if !defs.is_of_dependency(callee) {
            return;
        }
        let signature = context.signature(callee).arguments;
        let mut gives_pointer = false;
        signature[signature.len() - 1].walk(&mut |part| {
            gives_pointer |= matches!(part.head, Head::RawPointer(_))
                || matches!(part.head, Head::Data(def) if context.core_name(def) == "NonNull");
        });
        if !gives_pointer && !self.is_unsafe_function(callee) {
            return;
        }
        for ty in signature {
            ty.walk(&mut |part| {
                if let Head::Data(def) = part.head
                    && defs.is_of_dependency(def)
                {
                    self.entrusted_types.insert(def);
                }
            });
        }
    }

    /// A function's type mentions its parameters, and holds no value of them.
    fn may_hold_entrusted(&self, ty: Ty) -> bool {
        match ty.head {
            Head::Data(def) if self.entrusted_types.contains(&def) => true,
            Head::Closure(..) | Head::Function(_) | Head::FunctionPointer => false,
            _ => ty.arguments.iter().any(|&part| self.may_hold_entrusted(part)),
        }
    }

    fn entrust_wrappers(&mut self) {
        let context = self.context;
        loop {
            let has_entrusted_field = |&shape: &DefId| {
                context.field_types(shape).iter().any(|&field| self.may_hold_entrusted(field))
            };
            let as_wrapper = |ty: &Ty| {
                let Head::Data(def) = ty.head else { return None };
                let shapes = match &context.defs[def].kind {
                    DefKind::Enum(variants) => &variants[..],
                    _ => std::slice::from_ref(&def),
                };
                let is_wrapper = context.defs.is_of_dependency(def)
                    && !self.entrusted_types.contains(&def)
                    && shapes.iter().any(has_entrusted_field);
                is_wrapper.then_some(def)
            };
            let wrappers: Vec<DefId> = self.types.keys().filter_map(as_wrapper).collect();
            if wrappers.is_empty() {
                return;
            }
            self.entrusted_types.extend(wrappers);
        }
    }

    /// The user's types with an `unsafe impl` of a dependency's trait, each with that dependency.
    fn promises(&self) -> FxHashSet<(CrateId, Head)> {
        let context = self.context;
        let defs = context.defs;
        let is_promise = |&id: &DefId| {
            defs.is_users(id) && matches!(defs[id].kind, DefKind::Impl { is_unsafe: true, .. })
        };
        let promised = |id: DefId| {
            let bound = context.impl_trait(id).filter(|bound| defs.is_of_dependency(bound.def))?;
            Some((defs[bound.def].krate, bound.arguments[0].head))
        };
        defs.ids().filter(is_promise).filter_map(promised).collect()
    }

    /// Of a type that takes any bytes, no promise about its bytes can be wrong.
    fn believes(&self, promises: &FxHashSet<(CrateId, Head)>, def: DefId, generic: &[Ty]) -> bool {
        let context = self.context;
        let mut believes = false;
        for predicate in context.predicates(def).iter().filter(|_| !promises.is_empty()) {
            let Predicate::Implements(bound) = predicate.substitute(generic) else { continue };
            let krate = context.defs[bound.def].krate;
            bound.arguments[0].walk(&mut |part| {
                let is_plain =
                    self.types.get(&part).is_some_and(|&id| self.program.is_plain_data(id));
                believes |= promises.contains(&(krate, part.head)) && !is_plain;
            });
        }
        believes
    }

    pub(super) fn mark_users_of_entrusted_types(&mut self) {
        let context = self.context;
        let promises = self.promises();
        if self.entrusted_types.is_empty() && promises.is_empty() {
            return;
        }
        self.entrust_wrappers();
        for (instance, id) in &self.instances {
            if let Instance::Item(def, generic) = instance
                && context.defs.is_of_dependency(*def)
                && context.defs[*def].function().is_some()
                && let [parameters @ .., _] = context.signature(*def).substitute(generic).arguments
                && (parameters.iter().any(|&parameter| self.may_hold_entrusted(parameter))
                    || self.believes(&promises, *def, generic))
            {
                self.program.functions[id.index()].trusts_caller = true;
            }
        }
    }
}
