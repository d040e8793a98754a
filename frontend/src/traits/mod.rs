//! Selects impls and works out associated types, during inference and for each instance.

mod answers;
mod sizes;

use crate::context::Context;
use crate::defs::{DefId, STDLIB, Visibility};
use crate::name::is_among;
use crate::ty::*;
use crate::unify::{Kind, Table};

/// Bounds that nest deeper than this are taken as unknown.
const DEEPEST_GOAL: usize = 24;

pub enum Selection {
    Impl(DefId, Vec<Ty>),
    /// It holds by a bound, by a `dyn` type or by the language.
    Given,
    /// Inference must learn more first.
    Ambiguous,
    /// It depends on something that gca cannot see.
    Unknown,
    No,
}

#[derive(Clone, Copy, PartialEq, PartialOrd, Eq, Ord)]
pub enum Certainty {
    No,
    Unknown,
    Possible,
}

pub struct Solver<'a> {
    pub context: &'a Context,
    pub table: Table,
    /// How many answers about standard traits may differ from rustc's, which shows only where they
    /// pick a method.
    pub doubts: usize,
    /// What must still be shown.
    pub pending: Vec<Predicate>,
    /// The item whose types are being inferred. Its bounds hold for every goal.
    body: Option<DefId>,
    /// Whether `impl Trait` stands for its hidden type, as it does in an instance.
    reveals: bool,
    depth: usize,
    /// How often a goal has been too deep.
    cutoffs: usize,
    answers: answers::Answers,
}

impl<'a> Solver<'a> {
    pub fn for_body(context: &'a Context, body: Option<DefId>) -> Self {
        Solver {
            context,
            table: Table::default(),
            doubts: 0,
            pending: Vec::new(),
            body,
            reveals: false,
            depth: 0,
            cutoffs: 0,
            answers: Default::default(),
        }
    }

    pub fn for_instance(context: &'a Context) -> Self {
        Solver { reveals: true, ..Self::for_body(context, None) }
    }

    pub fn fresh_arguments(&mut self, id: DefId) -> Vec<Ty> {
        (0..self.context.parameter_count(id)).map(|_| self.table.fresh()).collect()
    }

    /// Runs `attempt`, then forgets what it inferred.
    pub fn probe<T>(&mut self, attempt: impl FnOnce(&mut Self) -> T) -> T {
        let snapshot = self.table.snapshot();
        let pending = std::mem::take(&mut self.pending);
        let result = attempt(self);
        self.table.roll_back(snapshot);
        self.pending = pending;
        result
    }

    /// Replaces each associated type by its value, or by a variable that waits for it.
    pub fn normalize(&mut self, ty: Ty) -> Ty {
        if !ty.has(if self.reveals { HAS_PROJECTION | HAS_OPAQUE } else { HAS_PROJECTION }) {
            return ty;
        }
        let ty = ty.map_arguments(|argument| self.normalize(argument));
        match ty.head {
            Head::Projection(_) => self.project(ty).unwrap_or_else(|| {
                let value = self.table.fresh();
                self.pending.push(Predicate::Equals(ty, value));
                value
            }),
            Head::Opaque(id)
                if self.reveals
                    && let Some(result) = self.result_in_impl(id, ty) =>
            {
                result
            }
            Head::Opaque(id) if self.reveals => {
                let body = self.context.defs[id]
                    .parent
                    .and_then(|function| self.context.typed_body(function));
                let hidden = body.and_then(|body| body.hidden_types.get(&id).copied());
                hidden.map_or_else(Ty::unknown, |hidden| {
                    self.nested(Ty::unknown(), |solver| {
                        solver.normalize(hidden.substitute(ty.arguments))
                    })
                })
            }
            _ => ty,
        }
    }

    /// What the `impl Trait` of a trait's method stands for. `None` if the provided body decides.
    fn result_in_impl(&mut self, id: DefId, opaque: Ty) -> Option<Ty> {
        let context = self.context;
        let method = context.defs[id].parent?;
        let def = context.defs.trait_of(method)?;
        let (inherited, of_method) =
            opaque.arguments.split_at_checked(context.parameter_count(def))?;
        let (owner, arguments) = match self.select(&TraitRef { def, arguments: inherited.to_vec() })
        {
            Selection::Impl(owner, arguments) => (owner, arguments),
            Selection::Given if !context.defs[method].has_body() => return Some(opaque),
            Selection::Given => return None,
            _ => return Some(Ty::unknown()),
        };
        let item = context.defs.member(owner, context.defs[method].name)?;
        fn find(id: DefId, declared: Ty, actual: Ty) -> Option<Ty> {
            let mut pairs = declared
                .arguments
                .iter()
                .zip(actual.arguments)
                .filter(|_| declared.head == actual.head);
            (declared.head == Head::Opaque(id))
                .then_some(actual)
                .or_else(|| pairs.find_map(|(&declared, &actual)| find(id, declared, actual)))
        }
        let actual = context.signature(item).substitute(&[&arguments, of_method].concat());
        let found = find(id, context.signature(method), actual).unwrap_or_else(Ty::unknown);
        Some(self.nested(Ty::unknown(), |solver| solver.normalize(found)))
    }

    fn nested<T>(&mut self, too_deep: T, run: impl FnOnce(&mut Self) -> T) -> T {
        if self.depth == DEEPEST_GOAL {
            self.cutoffs += 1;
            return too_deep;
        }
        self.depth += 1;
        let result = run(self);
        self.depth -= 1;
        result
    }

    pub fn require(&mut self, predicate: &Predicate) {
        let normalized = predicate.map(|ty| self.normalize(ty));
        self.pending.push(normalized);
    }

    pub fn require_bounds_of(&mut self, id: DefId, arguments: &[Ty]) {
        self.require_sizes(id, arguments);
        self.context
            .predicates(id)
            .iter()
            .for_each(|predicate| self.require(&predicate.substitute(arguments)));
    }

    /// What bounds, `dyn` and `impl Trait` say about these types, the first of which is `Self`.
    pub fn givens(&self, types: &[Ty]) -> Vec<Predicate> {
        [self.promised_by(types[0]), self.bounds_in_scope(types)].concat()
    }

    /// What the declaration of an associated type, a `dyn` or an `impl Trait` says.
    fn promised_by(&self, self_type: Ty) -> Vec<Predicate> {
        let context = self.context;
        let self_type = self.table.shallow(self_type);
        let mut stated = context.promises(self_type);
        if let Head::Dyn(def) = self_type.head {
            let (arguments, bindings) =
                self_type.arguments.split_at(context.parameter_count(def) - 1);
            let bound = TraitRef { def, arguments: [&[self_type], arguments].concat() };
            for binding in bindings {
                let Head::Binding(name) = binding.head else { continue };
                stated.extend(
                    context
                        .projection(&bound, name)
                        .map(|projection| Predicate::Equals(projection, binding.arguments[0])),
                );
            }
            stated.push(Predicate::Implements(bound));
        }
        context.elaborate(stated)
    }

    /// The bounds of the item that these types are written in.
    fn bounds_in_scope(&self, types: &[Ty]) -> Vec<Predicate> {
        let mut owner = None;
        for ty in types.iter().map(|&ty| self.table.deep(ty)).filter(|ty| ty.has(HAS_PARAMETER)) {
            ty.walk(&mut |part| {
                owner = if let Head::Parameter(id, _) = part.head { Some(id) } else { owner }
            });
        }
        if let Some(owner) = owner {
            return self.context.environment(owner).to_vec();
        }
        // A bound such as `f32: Into<T>` decides what is still open, before any impl does.
        let is_open = || types.iter().any(|&ty| self.table.deep(ty).has(HAS_VARIABLE));
        let Some(body) = self.body.filter(|_| is_open()) else { return Vec::new() };
        let bounds = self.context.environment(body);
        bounds.iter().filter(|bound| bound.types().has(HAS_PARAMETER)).cloned().collect()
    }

    /// The signature of a function, function pointer or closure.
    pub fn signature_of(&mut self, ty: Ty) -> Option<Ty> {
        let ty = self.table.shallow(ty);
        match ty.head {
            Head::FunctionPointer => Some(ty),
            Head::Closure(..) => ty.arguments.last().copied(),
            Head::Function(id) => {
                Some(self.normalize(self.context.signature(id).substitute(ty.arguments)))
            }
            _ => None,
        }
    }

    fn is_call_trait(&self, id: DefId) -> bool {
        matches!(self.context.core_name(id), "Fn" | "FnMut" | "FnOnce")
    }

    /// What is called when a value of this type is called.
    fn callee(&self, ty: Ty) -> Ty {
        let ty = self.table.shallow(ty);
        ty.pointee().or(self.context.boxed(ty)).map_or(ty, |inner| self.callee(inner))
    }

    /// Decides a goal, and infers what follows from it.
    pub fn select(&mut self, goal: &TraitRef) -> Selection {
        let mut goal = goal.clone();
        goal.arguments[0] = if self.is_call_trait(goal.def) {
            self.callee(goal.arguments[0])
        } else {
            self.table.shallow(goal.arguments[0])
        };
        let self_type = goal.arguments[0];
        let name = self.context.core_name(goal.def);
        match self_type.head {
            _ if name == "Sized" => return self.select_sized(goal.def, self_type),
            _ if matches!(name, "Send" | "Sync" | "Unpin") => {
                self.doubts += 1;
                return Selection::Given;
            }
            Head::Unknown => return Selection::Unknown,
            _ if self.table.open_kind(self_type) == Some(Kind::Any) => return Selection::Ambiguous,
            Head::Closure(..) | Head::Function(_) | Head::FunctionPointer | Head::RawPointer(_)
                if matches!(name, "Copy" | "Clone") =>
            {
                return Selection::Given;
            }
            _ => {}
        }
        if self.is_call_trait(goal.def)
            && let Some(signature) = self.signature_of(self_type)
        {
            let parameters =
                Ty::new(Head::Tuple, &signature.arguments[..signature.arguments.len() - 1]);
            return if self.table.unify(goal.arguments[1], parameters) {
                Selection::Given
            } else {
                Selection::No
            };
        }
        let matches = |solver: &mut Self, given: &[Ty]| {
            let given: Vec<Ty> = given
                .iter()
                .map(|&ty| solver.nested(ty, |solver| solver.normalize_given(ty, self_type)))
                .collect();
            solver.table.unify_all(&given, &goal.arguments)
        };
        let matching = |solver: &mut Self, givens: Vec<Predicate>| {
            let mut found: Vec<Vec<Ty>> = Vec::new();
            for given in givens {
                if let Predicate::Implements(given) = given
                    && given.def == goal.def
                    && !found.contains(&given.arguments)
                    && solver.probe(|solver| matches(solver, &given.arguments))
                {
                    found.push(given.arguments);
                }
            }
            found
        };
        // As in rustc, a bound goes before what a type's declaration promises.
        let bounds = self.bounds_in_scope(&goal.arguments);
        let mut givens = matching(self, bounds);
        if givens.is_empty() {
            let promises = self.promised_by(self_type);
            givens = matching(self, promises);
        }
        match &givens[..] {
            [] => self.nested(Selection::Unknown, |solver| solver.select_impl(&goal)),
            [given] if matches(self, given) => Selection::Given,
            _ if goal.arguments.iter().any(|&ty| self.table.deep(ty).has(HAS_VARIABLE)) => {
                Selection::Ambiguous
            }
            _ => Selection::Given,
        }
    }

    /// A bound's own subject is left alone, since working it out would ask for that very bound.
    fn normalize_given(&mut self, ty: Ty, subject: Ty) -> Ty {
        if ty == subject || self.depth > 3 { ty } else { self.normalize(ty) }
    }

    fn select_impl(&mut self, goal: &TraitRef) -> Selection {
        let context = self.context;
        let self_type = goal.arguments[0];
        let may_fit = |head: Head| match (self_type.head, head) {
            (_, Head::Unknown) | (Head::Variable(_), Head::Int(..) | Head::Float(_)) => true,
            (ours, head) => ours == head,
        };
        let mut candidates = Vec::new();
        for &(id, _) in context
            .impls()
            .of_trait
            .get(&goal.def)
            .into_iter()
            .flatten()
            .filter(|(_, head)| may_fit(*head))
        {
            let certainty = self.probe(|solver| {
                let before = solver.table.snapshot();
                solver.match_impl(id, goal)?;
                let is_guess = solver.table.met_unknown_since(before);
                Some((is_guess, solver.evaluate_pending()))
            });
            candidates.extend(
                certainty
                    .filter(|(_, bounds)| *bounds != Certainty::No)
                    .map(|(is_guess, bounds)| (id, is_guess, bounds)),
            );
        }
        // Impls do not overlap, so one that surely fits rules out those that merely might.
        let is_settled = !goal.arguments.iter().any(|&ty| self.table.deep(ty).has(HAS_VARIABLE));
        let is_sure = |&(_, is_guess, bounds): &(DefId, bool, Certainty)| {
            !is_guess && bounds == Certainty::Possible
        };
        if is_settled && candidates.iter().any(is_sure) {
            candidates.retain(is_sure);
        }
        let is_blanket_in_model = |id: DefId| {
            context.defs[id].krate == STDLIB
                && matches!(context.type_of(id).head, Head::Parameter(..))
        };
        let may_be_derived = matches!(self_type.head, Head::Data(id) if context.defs[id].exposed)
            && context.defs[goal.def].visibility == Visibility::Public;
        match candidates[..] {
            [] if may_be_derived => Selection::Unknown,
            [] => {
                // The stand-in may lack an impl for a standard type. Other types have only what
                // their source states.
                let has_source = match self_type.head {
                    Head::Data(id) => context.defs[id].krate != STDLIB,
                    head => {
                        matches!(head, Head::Parameter(..) | Head::Projection(_) | Head::Opaque(_))
                    }
                };
                self.doubts += usize::from(context.defs[goal.def].krate == STDLIB && !has_source);
                Selection::No
            }
            [(id, false, bounds)] if bounds == Certainty::Possible || !is_blanket_in_model(id) => {
                self.doubts += usize::from(self.may_be_only_in_stand_in(id, goal));
                self.match_impl(id, goal)
                    .map_or(Selection::Unknown, |arguments| Selection::Impl(id, arguments))
            }
            _ if is_settled || candidates.len() == 1 => Selection::Unknown,
            _ => Selection::Ambiguous,
        }
    }

    /// The stand-in writes one generic impl where the real library has impls for only some types.
    fn may_be_only_in_stand_in(&self, id: DefId, goal: &TraitRef) -> bool {
        let context = self.context;
        if context.defs[id].krate != STDLIB || context.parameter_count(id) == 0 {
            return false;
        }
        let heads = || goal.arguments.iter().map(|&ty| self.table.shallow(ty).head);
        let is_wrapped = heads().any(|head| {
            matches!(head, Head::Data(id) if is_among(context.core_name(id), "NonZero Saturating Wrapping"))
        });
        match context.core_name(goal.def) {
            "DoubleEndedIterator" | "ExactSizeIterator" => true,
            "Neg" => {
                is_wrapped || heads().any(|head| matches!(head, Head::Int(int, _) if !int.signed))
            }
            "Clone" | "Copy" | "Debug" | "Eq" | "Hash" | "Ord" | "PartialEq" | "PartialOrd" => {
                false
            }
            _ => is_wrapped,
        }
    }

    fn match_impl(&mut self, id: DefId, goal: &TraitRef) -> Option<Vec<Ty>> {
        let header = self.context.impl_trait(id)?;
        let arguments = self.fresh_arguments(id);
        let header: Vec<Ty> =
            header.arguments.iter().map(|ty| self.normalize(ty.substitute(&arguments))).collect();
        self.table.unify_all(&header, &goal.arguments).then(|| {
            self.require_bounds_of(id, &arguments);
            arguments
        })
    }

    /// The value of an associated type, or `None` if inference must learn more first.
    fn project(&mut self, projection: Ty) -> Option<Ty> {
        let work = |solver: &mut Self| solver.project_afresh(projection);
        self.remembered(projection, work).or_else(|| work(self))
    }

    fn project_afresh(&mut self, projection: Ty) -> Option<Ty> {
        let Head::Projection(alias) = projection.head else { return Some(projection) };
        let context = self.context;
        let mut arguments = projection.arguments.to_vec();
        let def = context.defs[alias].parent?;
        if let Some(result) = self.operator_result(def, &arguments) {
            return Some(result);
        }
        if self.is_call_trait(def) {
            arguments[0] = self.callee(arguments[0]);
        }
        let (of_trait, of_alias) =
            arguments.split_at(context.parameter_count(def).min(arguments.len()));
        let value = match self.select(&TraitRef { def, arguments: of_trait.to_vec() }) {
            Selection::Ambiguous => return None,
            Selection::Unknown | Selection::No => {
                self.table.tainted.push(projection);
                return Some(Ty::unknown());
            }
            Selection::Impl(id, arguments) => {
                let is_it = |&&item: &&DefId| {
                    context.defs[item].is_alias()
                        && context.defs[item].name == context.defs[alias].name
                };
                context.defs[id].members().iter().find(is_it).map_or_else(Ty::unknown, |&item| {
                    context.type_of(item).substitute(&[&arguments, of_alias].concat())
                })
            }
            Selection::Given if let Some(signature) = self.signature_of(arguments[0]) => {
                return signature.arguments.last().copied();
            }
            Selection::Given => {
                let rigid = self.table.deep(Ty::new(projection.head, &arguments));
                let stated = self.givens(&arguments).into_iter().find_map(|given| match given {
                    Predicate::Equals(known, value) if known.head == rigid.head => {
                        let known = known.map_arguments(|ty| {
                            self.nested(ty, |solver| solver.normalize_given(ty, rigid.arguments[0]))
                        });
                        self.table.unify(known, rigid).then_some(value)
                    }
                    _ => None,
                });
                match stated {
                    Some(value) if value != rigid => value,
                    _ => return Some(rigid),
                }
            }
        };
        Some(self.nested(Ty::unknown(), |solver| solver.normalize(value)))
    }

    /// The result of an operator on numbers or references to them, which rustc also knows before it
    /// picks an impl.
    fn operator_result(&mut self, of_trait: DefId, arguments: &[Ty]) -> Option<Ty> {
        let name = self.context.core_name(of_trait).trim_end_matches("Assign");
        let is_shift = matches!(name, "Shl" | "Shr");
        if !is_shift
            && !matches!(
                name,
                "Add"
                    | "Sub"
                    | "Mul"
                    | "Div"
                    | "Rem"
                    | "BitAnd"
                    | "BitOr"
                    | "BitXor"
                    | "Neg"
                    | "Not"
            )
        {
            return None;
        }
        let value_of = |ty: Ty| self.table.shallow(ty).pointee().unwrap_or(ty);
        let left = value_of(arguments[0]);
        let right = value_of(arguments[arguments.len() - 1]);
        (self.table.is_scalar(left)
            && self.table.is_scalar(right)
            && (is_shift || self.table.unify(left, right)))
        .then_some(left)
    }

    /// Works on the pending predicates until none gives way. Returns the least certainty met, and
    /// whether types clash.
    pub fn solve(&mut self) -> (Certainty, bool) {
        let mut least = Certainty::Possible;
        let mut clash = false;
        for _ in 0..256 {
            let before = self.table.progress();
            let waiting = std::mem::take(&mut self.pending);
            let mut changed = false;
            for predicate in waiting {
                let outcome = match &predicate {
                    Predicate::Foreign(ty) => {
                        self.table.tainted.push(*ty);
                        Some(Certainty::Unknown)
                    }
                    Predicate::Equals(projection, value) => {
                        self.project(*projection).map(|found| {
                            let agrees = self.table.unify(found, *value);
                            clash |= !agrees;
                            if agrees { Certainty::Possible } else { Certainty::No }
                        })
                    }
                    Predicate::Implements(goal) => self.decide(goal),
                };
                match outcome {
                    Some(certainty) => (least, changed) = (least.min(certainty), true),
                    None => self.pending.push(predicate),
                }
            }
            if self.pending.is_empty() || !changed && self.table.progress() == before {
                break;
            }
        }
        (least, clash)
    }

    fn decide(&mut self, goal: &TraitRef) -> Option<Certainty> {
        let name = Ty::new(Head::Dyn(goal.def), &goal.arguments);
        let holds = |solver: &mut Self| {
            (solver.decide_afresh(goal)? == Certainty::Possible).then_some(name)
        };
        match self.remembered(name, holds) {
            Some(_) => Some(Certainty::Possible),
            None => self.decide_afresh(goal),
        }
    }

    fn decide_afresh(&mut self, goal: &TraitRef) -> Option<Certainty> {
        self.operator_result(goal.def, &goal.arguments);
        let certainty = match self.select(goal) {
            Selection::Ambiguous => return None,
            Selection::Impl(..) | Selection::Given => return Some(Certainty::Possible),
            Selection::Unknown => Certainty::Unknown,
            Selection::No => Certainty::No,
        };
        self.table.tainted.push(Ty::new(Head::Tuple, &goal.arguments));
        Some(certainty)
    }

    /// Inside a probe: whether the pending predicates can hold. It looks one level down, as
    /// selection recurses.
    pub fn evaluate_pending(&mut self) -> Certainty {
        let mut least = Certainty::Possible;
        for predicate in std::mem::take(&mut self.pending) {
            least = least.min(match predicate {
                Predicate::Foreign(_) => Certainty::Unknown,
                Predicate::Implements(goal) => self.decide(&goal).unwrap_or(Certainty::Possible),
                Predicate::Equals(projection, value) => match self.project(projection) {
                    Some(found) if !self.table.unify(found, value) => Certainty::No,
                    _ => Certainty::Possible,
                },
            });
            if least == Certainty::No {
                break;
            }
        }
        least
    }

    /// The type after all that is pending, with what stays open as unknown.
    pub fn settled(&mut self, ty: Ty) -> Ty {
        if ty.has(HAS_VARIABLE) {
            self.solve();
            self.table.fall_back(|_| Some(Ty::unknown()));
        }
        self.table.deep(ty)
    }
}
