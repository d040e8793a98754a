//! Decides which code a call or a constant means in one instance.

use super::{Instance, Lowering};
use crate::ast::Path;
use crate::defs::{DefId, DefKind, Namespace, STDLIB};
use crate::name::{Name, intern};
use crate::resolve::Resolution;
use crate::traits::{Selection, Solver};
use crate::ty::{Head, Predicate, TraitRef, Ty};
use gca_ir::*;

#[derive(Clone)]
pub enum Target {
    /// A function or constant that has a body.
    Defined(DefId, Vec<Ty>),
    Constructor(DefId),
    Intrinsic(Name),
    Virtual(MethodKey),
    /// An impl that the caller supplies.
    Outside,
    /// The same, for an operator that a built-in type implements with this check.
    Operator(CheckKind),
    /// A provided method of a standard trait, which the caller's impl may or may not replace.
    Replaceable(DefId, Vec<Ty>),
    Unseen(Name),
    Foreign(Name),
    /// A symbol that a dependency leaves to the final program.
    Callback(Name),
}

fn check_of_operator(of_trait: &str, method: &str) -> Option<CheckKind> {
    match of_trait.trim_end_matches("Assign") {
        "Add" | "Sub" | "Mul" | "Neg" | "Sum" | "Product" => Some(CheckKind::Overflow),
        "Div" | "Rem" => Some(CheckKind::DivisionByZero),
        "Shl" | "Shr" => Some(CheckKind::Shift),
        "Index" | "IndexMut" => Some(CheckKind::OutOfBounds),
        "SliceIndex" if method == "demand" => Some(CheckKind::OutOfBounds),
        _ => None,
    }
}

impl Lowering<'_> {
    pub(super) fn target(&mut self, def: DefId, arguments: &[Ty]) -> Target {
        let key = (def, arguments.to_vec());
        if let Some(known) = self.targets.get(&key) {
            return known.clone();
        }
        let context = self.context;
        let item = &self.context.defs[def];
        let target = match (&item.kind, context.defs.trait_of(def)) {
            _ if Self::is_too_large(arguments) => {
                Target::Foreign("an instance whose types grow without end")
            }
            (DefKind::Struct(_) | DefKind::Variant { .. }, _) => Target::Constructor(def),
            (_, Some(of_trait)) => self.trait_target(def, of_trait, arguments),
            _ if let Some(name) = self.contract_of(def) => Target::Foreign(name),
            _ if let Some(summary) = crate::summaries::summary_of(context, def) => {
                Target::Defined(summary, Vec::new())
            }
            _ if item.has_body() => Target::Defined(def, arguments.to_vec()),
            _ if item.krate == STDLIB => Target::Intrinsic(item.name),
            _ if let Some(symbol) = item.symbol.filter(|_| context.defs.is_of_dependency(def)) => {
                self.linked(def, symbol)
            }
            _ => Target::Foreign(intern(&context.path_of(def))),
        };
        if matches!(target, Target::Outside | Target::Replaceable(..) | Target::Unseen(_)) {
            self.name_families(arguments);
        }
        self.targets.insert(key, target.clone());
        target
    }

    /// The name under which a contract stands for this function of a dependency.
    fn contract_of(&self, function: DefId) -> Option<Name> {
        let context = self.context;
        let defs = context.defs;
        let def = &defs[function];
        let mut names = context
            .options
            .contracted
            .iter()
            .filter(|name| name.rsplit("::").next() == Some(def.name));
        let name_for = |name: &String| {
            let path = Path::plain(&name.split("::").map(intern).collect::<Vec<_>>(), def.span);
            let count = path.segments.len();
            let leads_here =
                |root: DefId| match context.resolve(root, &path, count, Namespace::Values) {
                    (Resolution::Def(id), used) if used == count => id == function,
                    (Resolution::Def(id), _) => def.parent.is_some_and(|parent| {
                        context.type_of(parent).head == context.type_of(id).head
                    }),
                    _ => false,
                };
            // The path by which it is exported need not be that at which it is written.
            if count > 1
                && defs
                    .crates
                    .iter()
                    .filter(|krate| krate.analysed)
                    .any(|krate| leads_here(krate.root))
            {
                return Some(intern(name));
            }
            let whole = context.path_of(function);
            format!("::{whole}").ends_with(&format!("::{name}")).then(|| intern(&whole))
        };
        if defs.is_of_dependency(function) && def.function().is_some() {
            names.find_map(name_for)
        } else {
            None
        }
    }

    /// What the linker puts behind a function that a dependency declares.
    fn linked(&mut self, declared: DefId, symbol: Name) -> Target {
        let context = self.context;
        let defs = context.defs;
        let defined = || {
            defs.ids()
                .filter(|&id| defs[id].has_body())
                .filter_map(|id| Some((defs[id].symbol?, id)))
                .collect()
        };
        match self.symbols.get_or_insert_with(defined).get(symbol) {
            Some(&id) if context.signature(id) == context.signature(declared) => {
                Target::Defined(id, Vec::new())
            }
            Some(_) => Target::Foreign(symbol),
            None => Target::Callback(symbol),
        }
    }

    fn trait_target(&mut self, def: DefId, of_trait: DefId, arguments: &[Ty]) -> Target {
        let context = self.context;
        let defs = self.context.defs;
        let (inherited, of_method) = arguments.split_at(context.parameter_count(of_trait));
        let provided = defs[def].has_body().then(|| Target::Defined(def, arguments.to_vec()));
        let mut solver = Solver::for_instance(context);
        let found = match solver.select(&TraitRef { def: of_trait, arguments: inherited.to_vec() })
        {
            Selection::Impl(id, for_impl) => {
                let for_impl = solver.settled(Ty::new(Head::Tuple, &for_impl)).arguments;
                let item = defs[id]
                    .members()
                    .iter()
                    .find(|&&item| defs[item].name == defs[def].name && !defs[item].is_alias());
                item.map(|&item| Target::Defined(item, [for_impl, of_method].concat())).or(provided)
            }
            Selection::Given => match inherited[0].head {
                _ if context.core_name(def) == "clone"
                    && matches!(
                        inherited[0].head,
                        Head::Closure(..)
                            | Head::Function(_)
                            | Head::FunctionPointer
                            | Head::RawPointer(_)
                    ) =>
                {
                    Some(Target::Intrinsic("read"))
                }
                // The caller may supply a built-in type, whose operator fails as any other does.
                _ if let Some(kind) =
                    check_of_operator(context.core_name(of_trait), defs[def].name) =>
                {
                    Some(Target::Operator(kind))
                }
                Head::Dyn(_)
                    if self.is_dispatched(def)
                        && context.signature(def).arguments[0].pointee().is_some() =>
                {
                    Some(Target::Virtual(
                        self.method_key(Ty::new(Head::Function(def), &inherited[1..])),
                    ))
                }
                Head::Dyn(_) if !self.is_dispatched(def) && provided.is_some() => provided,
                _ if defs[def].krate == STDLIB && provided.is_some() => {
                    Some(Target::Replaceable(def, arguments.to_vec()))
                }
                _ => Some(Target::Outside),
            },
            _ => None,
        };
        found.unwrap_or_else(|| {
            context.loosen(def, [defs[def].name]);
            Target::Unseen(intern(&format!(
                "<{} as {}>::{}",
                context.show(inherited[0]),
                defs[of_trait].name,
                defs[def].name
            )))
        })
    }

    /// Whether a trait's method is called through the vtable.
    fn is_dispatched(&self, method: DefId) -> bool {
        let context = self.context;
        let def = &self.context.defs[method];
        let needs_size = |predicate: &Predicate| {
            matches!(
                predicate,
                Predicate::Implements(bound) if context.core_name(bound.def) == "Sized"
            )
        };
        def.function().is_some_and(|function| function.has_self)
            && def.generics.parameters.is_empty()
            && context.signature(method).arguments[0].head != Head::Parameter(method, 0)
            && !context.predicates(method).iter().any(needs_size)
    }

    /// `key` is a method with its trait's arguments but `Self`, or the parameters of a `dyn Fn`.
    pub(super) fn method_key(&mut self, key: Ty) -> MethodKey {
        let next = MethodKey(self.method_keys.len() as u32);
        *self.method_keys.entry(key).or_insert(next)
    }

    pub(super) fn vtable(&mut self, concrete: Ty, object: Ty) -> VtableId {
        if let Some(&known) = self.vtables.get(&(concrete, object)) {
            return known;
        }
        let context = self.context;
        let mut methods = Vec::new();
        for given in Solver::for_instance(context).givens(&[object]) {
            let Predicate::Implements(mut bound) = given else { continue };
            if bound.arguments[0] != object {
                continue;
            }
            bound.arguments[0] = concrete;
            if context.core_name(bound.def) == "FnOnce" {
                methods.push((
                    self.method_key(bound.arguments[1]),
                    self.function(Instance::CallThrough(concrete, bound.arguments[1])),
                ));
            }
            for &method in context.defs[bound.def].members() {
                if self.is_dispatched(method) {
                    let key =
                        self.method_key(Ty::new(Head::Function(method), &bound.arguments[1..]));
                    methods.push((
                        key,
                        self.function(Instance::Pointer(Ty::new(
                            Head::Function(method),
                            &bound.arguments,
                        ))),
                    ));
                }
            }
        }
        if self.drops_dependency(concrete) {
            methods.push((self.drop_key(), self.function(Instance::Drop(concrete))));
        }
        let id = VtableId::new(self.program.vtables.len());
        let vtable = Vtable { concrete: self.type_id(concrete), methods };
        self.program.vtables.push(vtable);
        self.vtables.insert((concrete, object), id);
        id
    }
}
