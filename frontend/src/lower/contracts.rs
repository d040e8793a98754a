//! The types of dependencies whose soundness rests on the user's `unsafe` calls.
//!
//! `unsafe fn new(address)` reads nothing. A wrong address shows only in a safe method of what it
//! has made, so that method cannot vouch for its own pointers.

use super::{Instance, Lowering};
use crate::defs::DefId;
use crate::ty::{Head, Ty};

impl Lowering<'_> {
    /// For a call in the user's code.
    pub(super) fn note_unsafe_call(&mut self, callee: DefId) {
        let defs = self.context.defs;
        if !defs.is_of_dependency(callee) || !self.is_unsafe_function(callee) {
            return;
        }
        for ty in self.context.signature(callee).arguments {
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
            let is_wrapper = |&def: &DefId| {
                context.defs.is_of_dependency(def)
                    && !self.entrusted_types.contains(&def)
                    && context.field_types(def).iter().any(|&field| self.may_hold_entrusted(field))
            };
            let wrappers: Vec<DefId> =
                self.structs.iter().map(|&(def, _)| def).filter(is_wrapper).collect();
            if wrappers.is_empty() {
                return;
            }
            self.entrusted_types.extend(wrappers);
        }
    }

    pub(super) fn mark_users_of_entrusted_types(&mut self) {
        let context = self.context;
        if self.entrusted_types.is_empty() {
            return;
        }
        self.entrust_wrappers();
        for (instance, id) in &self.instances {
            if let Instance::Item(def, generic) = instance
                && context.defs.is_of_dependency(*def)
                && context.defs[*def].function().is_some()
                && let [parameters @ .., _] = context.signature(*def).substitute(generic).arguments
                && parameters.iter().any(|&parameter| self.may_hold_entrusted(parameter))
            {
                self.program.functions[id.index()].trusts_caller = true;
            }
        }
    }
}
