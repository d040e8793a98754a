//! A call on a type that the caller chooses may run a dependency's code: a provided method, or one
//! of its own impls.
//!
//! Each of those is tried beside the call, on a path that ends after it, so that what can fail
//! there is a check.

use super::builder::{Builder, Value};
use super::{Instance, Lowering};
use crate::defs::DefId;
use crate::name::intern;
use crate::traits::{Certainty, Solver};
use crate::ty::{HAS_PARAMETER, HAS_UNKNOWN, Head, Ty};
use gca_ir::{Callee, CheckKind, Condition, Intrinsic, Terminator};

/// With more, the call is unproven.
const MOST_IMPLS: usize = 512;
/// Each impl of a generic method tends to start trials in turn.
const MOST_IMPLS_OF_GENERIC_METHOD: usize = 64;

/// Whether some choice of the parameters in both types could make them the same.
fn may_be_same(first: Ty, second: Ty) -> bool {
    let is_open =
        |ty: Ty| matches!(ty.head, Head::Parameter(..) | Head::Projection(_) | Head::Unknown);
    let mut pairs = first.arguments.iter().zip(second.arguments);
    is_open(first)
        || is_open(second)
        || first.head == second.head && pairs.all(|(&first, &second)| may_be_same(first, second))
}

impl Lowering<'_> {
    /// Whether it stands for a parameter of a binary's item. Only that binary chooses those, and
    /// each of its choices is an instance.
    fn is_never_chosen(&self, ty: Ty) -> bool {
        let defs = self.context.defs;
        match ty.head {
            Head::Parameter(item, _) => defs.crates[defs[item].krate].is_binary,
            Head::Projection(_) => {
                ty.arguments.first().is_some_and(|&of_type| self.is_never_chosen(of_type))
            }
            _ => false,
        }
    }

    /// Each body that the method may have, with its generic arguments.
    fn library_bodies(&self, method: DefId, generic: &[Ty]) -> Vec<(DefId, Vec<Ty>)> {
        let context = self.context;
        let defs = context.defs;
        let Some(of_trait) = defs.trait_of(method).filter(|_| defs.is_of_dependency(method)) else {
            return Vec::new();
        };
        let (inherited, of_method) = generic.split_at(context.parameter_count(of_trait));
        let mut bodies =
            Vec::from_iter(defs[method].has_body().then(|| (method, generic.to_vec())));
        let is_object = matches!(inherited[0].head, Head::Dyn(_));
        for &(id, _) in context.impls().of_trait.get(&of_trait).into_iter().flatten() {
            let Some(header) = context.impl_trait(id).filter(|_| defs.is_of_dependency(id)) else {
                continue;
            };
            // Any type may be behind an object.
            let mut pairs = header.arguments.iter().zip(inherited).skip(usize::from(is_object));
            let fits = pairs.all(|(&stated, &wanted)| may_be_same(stated, wanted));
            // A generic method of a generic type passes the work on to types that the caller
            // chooses in turn.
            let passes_on = !of_method.is_empty()
                && header.arguments[0].has(HAS_PARAMETER)
                && !header.arguments[0].arguments.is_empty();
            let item = defs
                .member(id, defs[method].name)
                .filter(|&item| fits && !passes_on && defs[item].function().is_some());
            let body = item.map(|item| (item, [&context.identity(id), of_method].concat()));
            bodies.extend(body.filter(|(item, generic)| !self.breaks_a_bound(*item, generic)));
        }
        bodies
    }

    /// Whether a bound on known types surely fails, so that no choice of the caller's leads here.
    fn breaks_a_bound(&self, item: DefId, generic: &[Ty]) -> bool {
        self.context.predicates(item).iter().any(|predicate| {
            let bound = predicate.substitute(generic);
            if bound.types().has(HAS_PARAMETER | HAS_UNKNOWN) {
                return false;
            }
            let mut solver = Solver::for_instance(self.context);
            solver.require(&bound);
            solver.evaluate_pending() == Certainty::No && solver.doubts == 0
        })
    }

    pub(super) fn trial_signature(&mut self, method: DefId, generic: &[Ty]) -> Vec<Ty> {
        let signature = self.normalize(self.context.signature(method).substitute(generic));
        let parameters = &signature.arguments[..signature.arguments.len() - 1];
        [parameters, &[Ty::unit()]].concat()
    }
}

impl Builder<'_, '_> {
    /// Goes before the call itself, which stands for the caller's own impl.
    pub(super) fn try_library_impls(&mut self, method: DefId, generic: &[Ty], arguments: &[Value]) {
        if self.lowering.is_never_chosen(generic[0])
            || self.lowering.library_bodies(method, generic).is_empty()
        {
            return;
        }
        let after = self.block();
        if matches!(generic[0].head, Head::Dyn(_)) {
            let question = Callee::Intrinsic(Intrinsic::IsCallersObject);
            let is_callers = self.call(question, "", arguments[..1].to_vec(), Head::Bool.into());
            self.require(Condition::is_true(is_callers.operand), after);
        }
        let parameters = self.lowering.trial_signature(method, generic);
        let arguments = arguments
            .iter()
            .zip(parameters)
            .map(|(value, ty)| self.coerce(value.clone(), ty))
            .collect();
        let trial = self.lowering.function(Instance::Trial(method, generic.to_vec()));
        self.call(Callee::Function(trial), self.context.defs[method].name, arguments, Ty::unit());
        self.end(Terminator::Goto(after), after);
    }

    /// The body of the function that tries them. It returns only from the path that tries none.
    pub(super) fn try_each_body(&mut self, method: DefId, generic: &[Ty], arguments: &[Value]) {
        let bodies = self.lowering.library_bodies(method, generic);
        let of_trait = self.context.defs.trait_of(method);
        let is_generic =
            of_trait.is_some_and(|id| generic.len() > self.context.parameter_count(id));
        if bodies.len() > if is_generic { MOST_IMPLS_OF_GENERIC_METHOD } else { MOST_IMPLS } {
            let name = intern(&self.context.path_of(method));
            self.call(Callee::Unseen(CheckKind::Call), name, Vec::new(), Ty::unit());
            return;
        }
        for (item, generic) in bodies {
            let next = self.block();
            self.maybe_jump(next);
            let mut solver = Solver::for_instance(self.context);
            let signature = solver.normalize(self.context.signature(item).substitute(&generic));
            let signature = solver.settled(signature).arguments;
            let (&result, parameters) = signature.split_last().expect("a signature has a result");
            let pass = |(value, &ty): (&Value, &Ty)| {
                if value.ty == ty { value.clone() } else { self.any(ty) }
            };
            let passed = arguments.iter().zip(parameters).map(pass).collect();
            self.call_defined(item, generic, passed, result);
            self.end(Terminator::Stop, next);
        }
    }
}
