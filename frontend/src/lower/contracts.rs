//! The types of dependencies whose soundness rests on the user's `unsafe` calls.
//!
//! `unsafe fn new(address)` reads nothing. A wrong address shows only in a safe method of what it
//! has made, so that method cannot vouch for its own pointers.

use super::{Instance, Lowering};
use crate::defs::DefId;
use crate::ty::{Head, Ty};

fn behind_references(ty: Ty) -> Ty {
    ty.pointee().map_or(ty, behind_references)
}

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

    pub(super) fn mark_users_of_entrusted_types(&mut self) {
        let context = self.context;
        let is_entrusted = |&parameter: &Ty| matches!(behind_references(parameter).head, Head::Data(def) if self.entrusted_types.contains(&def));
        for (instance, id) in &self.instances {
            if let Instance::Item(def, _) = *instance
                && context.defs.is_of_dependency(def)
                && context.defs[def].function().is_some()
                && context.signature(def).arguments.iter().rev().skip(1).any(is_entrusted)
            {
                self.program.functions[id.index()].trusts_caller = true;
            }
        }
    }
}
