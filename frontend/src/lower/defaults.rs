//! Finds the `Default` of what a driver must make before it can call a function.

use super::targets::Target;
use super::{Instance, Lowering};
use crate::defs::{DefId, STDLIB};
use crate::traits::{Selection, Solver};
use crate::ty::{Head, TraitRef, Ty};
use gca_ir::FunctionId;

/// The standard library has no `Default` for a longer one.
const LONGEST_ARRAY: u128 = 32;

impl Lowering<'_> {
    /// Whether the user's code has a say in it. Any other default is zeros, or an empty list that a
    /// range may forbid.
    fn may_have_written_default(&self, ty: Ty) -> bool {
        let mut has_users_part = false;
        let mut is_short = true;
        let is_users =
            |ty: Ty| matches!(ty.head, Head::Data(id) if self.context.defs[id].krate != STDLIB);
        ty.walk(&mut |part: Ty| {
            has_users_part |= is_users(part);
            is_short &= part.head != Head::Array
                || matches!(
                    part.arguments[1].head,
                    Head::Number(length) if length.magnitude <= LONGEST_ARRAY
                );
        });
        is_users(ty) || matches!(ty.head, Head::Array | Head::Tuple) && has_users_part && is_short
    }

    fn default_of(&mut self, ty: Ty) -> Option<FunctionId> {
        let goal = TraitRef { def: self.context.core("default", "Default"), arguments: vec![ty] };
        if !self.may_have_written_default(ty)
            || !matches!(Solver::for_instance(self.context).select(&goal), Selection::Impl(..))
        {
            return None;
        }
        match self.target(self.context.core_member("default", "Default", "default"), &[ty]) {
            Target::Defined(id, arguments) => Some(self.function(Instance::Item(id, arguments))),
            _ => None,
        }
    }

    pub(super) fn find_defaults(&mut self) {
        let of_source = |(instance, &function): (&Instance, &FunctionId)| match instance {
            Instance::Item(id, arguments)
                if self.context.defs.is_users(*id)
                    && self.context.defs[*id].function().is_some() =>
            {
                Some((function, *id, arguments.clone()))
            }
            _ => None,
        };
        let mut all: Vec<(FunctionId, DefId, Vec<Ty>)> =
            self.instances.iter().filter_map(of_source).collect();
        all.sort_by_key(|&(function, _, _)| function);
        for (_, id, arguments) in all {
            let signature = self.normalize(self.context.type_of(id).substitute(&arguments));
            for ty in signature.arguments.iter().filter_map(|parameter| parameter.pointee()) {
                let found = self.default_of(ty).map(|function| (self.type_id(ty), function));
                self.program.defaults.extend(found);
            }
        }
        self.drain();
    }
}
