//! Fields, indexing and methods, each found by dereferencing until something fits.

use super::{Adjustment, Inference, Meaning};
use crate::ast::*;
use crate::defs::{DefId, STDLIB};
use crate::name::{Name, intern};
use crate::standard_names::{self, Layer};
use crate::traits::{Certainty, Solver};
use crate::ty::{Head, Predicate, Ty};

struct Method {
    item: DefId,
    adjusted: Ty,
    adjustment: Adjustment,
    is_guess: bool,
}

impl Inference<'_> {
    /// Notes that a name was used on a value of unknown type.
    pub(super) fn loosen(&mut self, name: Name) -> Ty {
        self.context.loosen(self.owner, [name]);
        Ty::unknown()
    }

    pub(super) fn field(&mut self, id: NodeId, base: &Expr, name: Name) -> Ty {
        let ty = self.infer(base, None);
        for (derefs, ty) in self.deref_chain(ty).into_iter().enumerate() {
            let found = match ty.head {
                Head::Tuple => name
                    .parse::<usize>()
                    .ok()
                    .and_then(|index| Some((index, *ty.arguments.get(index)?))),
                Head::Data(def) => {
                    let defs = self.context.defs;
                    let index = defs[def].fields().iter().position(|field| {
                        field.name == name && defs.is_visible(field.visibility, self.scope)
                    });
                    index.map(|index| {
                        (
                            index,
                            self.solver.normalize(
                                self.context.field_types(def)[index].substitute(ty.arguments),
                            ),
                        )
                    })
                }
                _ => None,
            };
            if let Some((index, field)) = found {
                self.node(id).meaning = Meaning::Member { derefs, field: index as u32 };
                return field;
            }
        }
        self.taint(ty);
        self.loosen(name)
    }

    pub(super) fn index(&mut self, id: NodeId, base: &Expr, index: &Expr) -> Ty {
        let ty = self.infer(base, None);
        let index_type = self.infer(index, None);
        let index_type = if self.solver.table.is_integer(index_type) {
            index_type
        } else {
            self.known(index_type)
        };
        let of_trait = self.context.core("ops", "Index");
        for (derefs, ty) in self.deref_chain(ty).into_iter().enumerate() {
            let element = if matches!(ty.head, Head::Array | Head::Slice)
                && self.solver.table.is_integer(index_type)
            {
                self.demand(index_type, Ty::usize());
                ty.arguments[0]
            } else if ty.pointee().is_none() && self.implements(of_trait, vec![ty, index_type]) {
                let output = self.context.core_member("ops", "Index", "Output");
                let element =
                    self.solver.normalize(Ty::new(Head::Projection(output), &[ty, index_type]));
                self.solve();
                element
            } else {
                continue;
            };
            self.node(id).meaning = Meaning::Member { derefs, field: 0 };
            return element;
        }
        self.taint(ty);
        self.taint(index_type)
    }

    /// The items of this name that a type has without any trait being imported.
    pub(super) fn inherent_items(&mut self, ty: Ty, name: Name) -> Vec<DefId> {
        let context = self.context;
        let defs = self.context.defs;
        let declared = context.impls().inherent.get(&(name, ty.head)).into_iter().flatten();
        let mut items: Vec<DefId> = declared
            .copied()
            .filter(|&item| defs.is_visible(defs[item].visibility, self.scope))
            .collect();
        if matches!(ty.head, Head::Int(..)) && items.is_empty() {
            let holders = ["AnyInteger", "SignedInteger", "UnsignedInteger"];
            items.extend(
                holders
                    .iter()
                    .filter_map(|holder| defs.member(context.core("more_integers", holder), name)),
            );
        }
        // Without `std`, a float has no `sqrt` of its own, and a trait's is meant.
        if defs[self.owner].krate != STDLIB
            && !items.is_empty()
            && let Some(layer @ (Layer::Alloc | Layer::Std)) = self.layer_of(ty, name)
            && !self.trait_items_in_scope(name).is_empty()
            && layer > context.links(defs[self.owner].krate).surely
        {
            items.clear();
        }
        if matches!(
            ty.head,
            Head::Parameter(..) | Head::Dyn(_) | Head::Projection(_) | Head::Opaque(_)
        ) {
            // Other bounds than those of a parameter or an object count only if their trait is in
            // scope.
            let needs_import = matches!(ty.head, Head::Projection(_) | Head::Opaque(_))
                && defs[self.owner].krate != STDLIB;
            let usable = needs_import.then(|| self.trait_items_in_scope(name));
            items.extend(self.solver.givens(&[ty]).iter().filter_map(|given| {
                match given {
                    Predicate::Implements(bound)
                        if bound.arguments[0] == self.solver.table.deep(ty) =>
                    {
                        defs.member(bound.def, name)
                            .filter(|def| usable.as_ref().is_none_or(|all| all.contains(def)))
                    }
                    _ => None,
                }
            }));
        }
        items
    }

    pub(super) fn trait_items_in_scope(&self, name: Name) -> Vec<DefId> {
        let context = self.context;
        let in_scope = self.context.traits_in_scope(self.scope);
        let inherited = context.defs[self.owner]
            .parent
            .and_then(|parent| context.impl_trait(parent))
            .map(|bound| bound.def);
        let is_usable = |item: &DefId| {
            context.defs[*item]
                .parent
                .is_some_and(|id| in_scope.contains(&id) || Some(id) == inherited)
        };
        context.trait_items.get(name).into_iter().flatten().copied().filter(is_usable).collect()
    }

    /// The one candidate whose impl or trait applies once `fit` has placed its arguments, and
    /// whether that is a guess.
    pub(super) fn pick(
        &mut self,
        candidates: &[DefId],
        fit: impl Fn(&mut Solver<'_>, DefId, &[Ty]) -> bool,
    ) -> Option<Option<(DefId, bool)>> {
        let context = self.context;
        let mut guesses: Vec<DefId> = Vec::new();
        let mut certainty_of = |item: DefId| {
            self.solver.probe(|solver| {
                let before = solver.table.snapshot();
                let doubts = solver.doubts;
                let arguments = solver.fresh_arguments(item);
                if !fit(solver, item, &arguments) {
                    return Certainty::No;
                }
                match context.defs[item].parent {
                    Some(owner) if let Some(bound) = context.impl_trait(owner) => {
                        solver.require(&Predicate::Implements(bound).substitute(&arguments))
                    }
                    Some(owner) => solver.require_bounds_of(owner, &arguments),
                    None => {}
                }
                let certainty = solver.evaluate_pending();
                // The type of an object has lost its auto traits.
                let is_of_object = |owner: DefId| {
                    !context.defs[owner].is_trait()
                        && matches!(context.type_of(owner).head, Head::Dyn(_))
                };
                let is_guess = certainty == Certainty::Unknown
                    || solver.table.met_unknown_since(before)
                    || solver.doubts > doubts
                    || context.defs[item].parent.is_some_and(is_of_object);
                guesses.extend((is_guess && context.defs[item].krate != STDLIB).then_some(item));
                certainty
            })
        };
        let mut fitting: Vec<(Certainty, DefId)> =
            candidates.iter().map(|&item| (certainty_of(item), item)).collect();
        let best = fitting
            .iter()
            .map(|&(certainty, _)| certainty)
            .max()
            .filter(|&best| best != Certainty::No)?;
        fitting.retain(|&(certainty, _)| certainty == best);
        fitting.sort();
        fitting.dedup();
        Some(if let [(_, item)] = fitting[..] {
            Some((item, guesses.contains(&item)))
        } else {
            None
        })
    }

    /// The standard library that gives a primitive type an inherent item of this name.
    fn layer_of(&self, ty: Ty, name: Name) -> Option<Layer> {
        let primitive = match ty.head {
            Head::Slice => "slice",
            Head::Array => "array",
            _ if ty.is_scalar() || ty.head == Head::Str => intern(&self.context.show(ty)),
            _ => return None,
        };
        standard_names::layer_of(primitive, name)
    }

    /// Whether the stand-in has this inherent item for every instance of the type, under its real
    /// bounds.
    fn is_modelled(&self, ty: Ty, name: Name) -> bool {
        let context = self.context;
        let is_parameter = |argument: &Ty| matches!(argument.head, Head::Parameter(..));
        // The stand-in's classes of numbers are narrower than the real bounds.
        let is_real = |predicate: &Predicate| match predicate {
            Predicate::Implements(bound) => {
                !context.path_of(bound.def).starts_with("core::classes")
            }
            _ => false,
        };
        let is_general = |owner: DefId| {
            let bounds = context.predicates(owner);
            context.type_of(owner).arguments.iter().all(is_parameter)
                && !bounds.is_empty()
                && bounds.iter().all(is_real)
        };
        // Only for a type with source is it known which bounds it fails.
        let has_source = |argument: &Ty| match self.solver.table.shallow(*argument).head {
            Head::Data(id) => context.defs[id].krate != STDLIB,
            _ => false,
        };
        let mut items = context.impls().inherent.get(&(name, ty.head)).into_iter().flatten();
        ty.arguments.iter().all(has_source)
            && items.any(|&item| context.defs[item].parent.is_some_and(is_general))
    }

    /// Whether the real type may have an inherent item of this name that gca has not found, and
    /// that would win.
    pub(super) fn may_hide(&self, ty: Ty, item: DefId) -> bool {
        let defs = self.context.defs;
        let name = defs[item].name;
        let has_item = || match ty.head {
            Head::Data(id) => {
                defs[id].krate == STDLIB
                    && standard_names::is_method(name)
                    && !self.is_modelled(ty, name)
            }
            _ => self.layer_of(ty, name).is_some_and(|layer| {
                layer == Layer::Core || layer <= self.context.links(defs[self.owner].krate).possibly
            }),
        };
        ty.is_unknown() || defs[item].krate != STDLIB && has_item()
    }

    /// Whether an impl or a trait's method that the stand-in lacks may have matched at an earlier
    /// step.
    fn may_be_preceded(&mut self, item: DefId, receiver: Ty, adjustment: Adjustment) -> bool {
        let context = self.context;
        let receiver = self.solver.table.deep(receiver);
        let name = self.context.defs[item].name;
        if adjustment.borrow.is_none() && adjustment.derefs == 0 {
            return false;
        }
        if context.may_have_unseen_method(self.scope, name) {
            return true;
        }
        if context.defs[item].krate == STDLIB {
            let is_standard = |ty: Ty| {
                matches!(ty.head, Head::Tuple | Head::Array)
                    || matches!(ty.head, Head::Data(id) if context.defs[id].krate == STDLIB)
            };
            return matches!(name, "clone" | "to_owned")
                && adjustment.derefs == 0
                && receiver.pointee().is_some_and(is_standard);
        }
        let iterator = context.core("iter", "Iterator");
        standard_names::is_method(name)
            && context.defs.member(iterator, name).is_none()
            && self.implements(iterator, vec![receiver])
    }

    /// A guess will do where nothing else could be meant, as the code compiles.
    fn find_method(&mut self, receiver: Ty, name: Name) -> Option<Method> {
        let found = self.search_method(receiver, name, None)??;
        (!found.is_guess || self.search_method(receiver, name, Some(found.item)).is_none())
            .then_some(found)
    }

    /// `None` if nothing fits, and `Some(None)` if gca cannot tell what does.
    fn search_method(
        &mut self,
        receiver: Ty,
        name: Name,
        apart_from: Option<DefId>,
    ) -> Option<Option<Method>> {
        let context = self.context;
        let mut steps: Vec<(usize, Ty)> =
            self.deref_chain(receiver).into_iter().enumerate().collect();
        let (depth, last) = steps[steps.len() - 1];
        steps.extend(
            (last.head == Head::Array).then(|| (depth, Ty::new(Head::Slice, &last.arguments[..1]))),
        );
        let has_self = |item: &DefId| {
            Some(*item) != apart_from
                && context.defs[*item].function().is_some_and(|function| function.has_self)
        };
        let inherent: Vec<DefId> = steps
            .iter()
            .flat_map(|&(_, ty)| self.inherent_items(ty, name))
            .filter(has_self)
            .collect();
        let from_traits: Vec<DefId> =
            self.trait_items_in_scope(name).into_iter().filter(has_self).collect();
        let editions = context.editions(self.owner);
        let skips_arrays = name == "into_iter" && *editions.start() < 2021;
        let mut rivals =
            inherent.iter().chain(&from_traits).filter(|&&item| context.defs[item].krate != STDLIB);
        let has_rivals = rivals.next().is_some_and(|first| rivals.any(|other| other != first));
        let doubts = self.solver.doubts;
        for (position, &(derefs, step)) in steps.iter().enumerate() {
            // The editions disagree on whether these give their items by value.
            let is_unsettled = match step.head {
                Head::Array => skips_arrays && *editions.end() >= 2021,
                Head::Data(id) if name == "into_iter" && context.core_name(id) == "Box" => {
                    *editions.end() >= 2024
                        && self.solver.table.shallow(step.arguments[0]).head == Head::Slice
                }
                _ => false,
            };
            let is_unknown = step.is_unknown()
                || step
                    .pointee()
                    .is_some_and(|inner| self.solver.table.shallow(inner).is_unknown());
            if is_unsettled || is_unknown {
                return Some(None);
            }
            for borrow in [None, Some(false), Some(true)] {
                if borrow.is_none()
                    && (step.is_unsized() || skips_arrays && step.head == Head::Array)
                {
                    continue;
                }
                let adjusted = borrow.map_or(step, |mutable| step.reference(mutable));
                let fit = |solver: &mut Solver<'_>, item: DefId, arguments: &[Ty]| {
                    solver
                        .table
                        .unify(context.signature(item).arguments[0].substitute(arguments), adjusted)
                };
                let picked = match self.pick(&inherent, fit) {
                    Some(picked) => picked,
                    None if let Some(picked) = self.pick(&from_traits, fit) => {
                        picked.filter(|&(item, _)| {
                            let mut so_far = steps[..=position].iter().map(|&(_, ty)| {
                                self.solver.table.shallow(ty.pointee().unwrap_or(ty))
                            });
                            !so_far.any(|ty| self.may_hide(ty, item))
                        })
                    }
                    None => continue,
                };
                let Some((item, is_guess)) = picked else { return Some(None) };
                let adjustment = Adjustment { derefs, borrow };
                let is_doubtful =
                    has_rivals && self.solver.doubts > doubts && context.defs[item].krate != STDLIB;
                let is_sure = !is_doubtful && !self.may_be_preceded(item, receiver, adjustment);
                return Some(is_sure.then_some(Method { item, adjusted, adjustment, is_guess }));
            }
        }
        None
    }

    pub(super) fn method_call(
        &mut self,
        expr: &Expr,
        receiver: &Expr,
        method: &Segment,
        arguments: &[Expr],
        hint: Option<Ty>,
    ) -> Ty {
        let ty = self.infer(receiver, None);
        self.solve();
        let Some(Method { item: def, adjusted, adjustment, .. }) =
            self.find_method(ty, method.name)
        else {
            self.node(expr.id).meaning = Meaning::Unseen(method.name);
            self.taint(ty);
            self.loosen(method.name);
            self.reader().lend_arguments(method);
            return self.unseen_arguments(arguments);
        };
        let inherited = self.context.defs[def]
            .parent
            .map(|owner| self.solver.fresh_arguments(owner))
            .unwrap_or_default();
        let generic = self.item_arguments(def, inherited, method);
        self.span = expr.span;
        self.demand(adjusted, self.context.signature(def).arguments[0].substitute(&generic));
        self.solver.require_bounds_of(def, &generic);
        let signature =
            self.solver.normalize(self.context.signature(def).substitute(&generic)).arguments;
        self.node(expr.id).meaning =
            Meaning::Method { def, arguments: generic, receiver: adjustment };
        self.arguments(
            arguments,
            &signature[1..signature.len() - 1],
            signature[signature.len() - 1],
            hint,
        )
    }
}
