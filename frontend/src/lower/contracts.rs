//! The functions of dependencies whose soundness rests on the user's `unsafe` code.
//!
//! `unsafe fn new(address)` reads nothing. A wrong address shows only in a safe method of what it
//! has made, so that method cannot vouch for its own pointers. The same holds after the user has
//! been given a pointer into a value, and for a function that believes the user's `unsafe impl`.
//! The address may travel on into an iterator, a closure or a static, and is followed by type.

use super::{Instance, Lowering};
use crate::defs::{CrateId, DefId, DefKind, Visibility};
use crate::ty::{Head, Predicate, Ty};
use gca_ir::*;
use rustc_hash::{FxHashMap, FxHashSet};

impl Lowering<'_> {
    /// Gives the dependencies' types that the user's `unsafe` code has to do with directly.
    pub(super) fn mark_entrusted_functions(&mut self) -> Vec<Head> {
        if self.of_dependencies.is_empty() {
            return Vec::new();
        }
        let entrusted = Entrusted::new(self);
        let promised = entrusted.promised_functions();
        let stated: Vec<Head> =
            promised.iter().flat_map(|&id| entrusted.stated_types(id)).collect();
        let opened = entrusted.opened_by_tokens(&stated);
        for function in entrusted.functions(promised, &stated) {
            self.program.functions[function.index()].is_entrusted = true;
        }
        [stated, opened].concat()
    }
}

/// A function of a dependency.
struct Library {
    item: DefId,
    /// Those that it may pass a promise on to: the functions of its own crate, and unsafe ones.
    helpers: Vec<FunctionId>,
}

/// All that may hold a value for which only the user's `unsafe` code answers.
struct Entrusted<'l, 'a> {
    lowering: &'l Lowering<'a>,
    references: References,
    source_types: FxHashMap<TypeId, Ty>,
    libraries: FxHashMap<FunctionId, Library>,
    types: FxHashSet<Head>,
    statics: FxHashSet<GlobalId>,
    /// The functions whose values are among those types and statics.
    followed: FxHashSet<FunctionId>,
}

impl<'l, 'a> Entrusted<'l, 'a> {
    fn new(lowering: &'l Lowering<'a>) -> Self {
        let mut entrusted = Entrusted {
            lowering,
            references: References::of(&lowering.program),
            source_types: lowering.types.iter().map(|(&ty, &id)| (id, ty)).collect(),
            libraries: FxHashMap::default(),
            types: FxHashSet::default(),
            statics: FxHashSet::default(),
            followed: FxHashSet::default(),
        };
        let defs = lowering.context.defs;
        let items: FxHashMap<FunctionId, DefId> = (lowering.instances.iter())
            .filter(|&(_, &id)| lowering.program[id].origin == Origin::Dependency)
            .filter_map(|(instance, &id)| match *instance {
                Instance::Item(item, _) => Some((id, item)),
                Instance::Closure(ty) if let Head::Closure(item, _) = ty.head => Some((id, item)),
                _ => None,
            })
            .collect();
        for (&id, &item) in &items {
            let mut helpers = entrusted.named_by(id);
            helpers.retain(|helper| {
                items.get(helper).is_some_and(|&other| {
                    defs[other].krate == defs[item].krate || lowering.program[*helper].is_unsafe
                })
            });
            entrusted.libraries.insert(id, Library { item, helpers });
        }
        entrusted
    }

    fn functions(mut self, promised: Vec<FunctionId>, stated: &[Head]) -> Vec<FunctionId> {
        let promises = self.unsafe_impls();
        let believers = self.believers(&promises);
        if promised.is_empty() && promises.is_empty() {
            return Vec::new();
        }
        // A token, such as that of a peripheral, has no data to pass on.
        let carriers: FxHashSet<Head> = (self.lowering.types.iter())
            .filter(|&(_, &id)| !self.lowering.program.layout(id).is_empty())
            .map(|(ty, _)| ty.head)
            .collect();
        self.types.extend(stated.iter().filter(|head| carriers.contains(head)));
        let mut waiting = [promised, believers.clone()].concat();
        loop {
            self.follow(waiting);
            self.add_wrappers(&promises);
            let takers = self.libraries.keys().copied().filter(|&id| self.takes_value(id));
            waiting = takers.chain(self.users_of_statics()).collect();
            waiting.retain(|id| !self.followed.contains(id));
            if waiting.is_empty() {
                break;
            }
        }
        self.types.extend(stated);
        self.add_wrappers(&promises);
        let holders = self.libraries.keys().copied();
        let holders = holders.filter(|&id| self.takes_value(id) || self.holds_value_of_crate(id));
        holders.chain(self.users_of_statics()).chain(believers).collect()
    }

    fn types_of(&self, locals: &[TypeId]) -> impl Iterator<Item = Ty> {
        locals.iter().filter_map(|id| self.source_types.get(id).copied())
    }

    /// The written functions that one calls or has as values.
    fn named_by(&self, function: FunctionId) -> Vec<FunctionId> {
        let Lowering { program, instances, .. } = self.lowering;
        let as_value = |ty: Ty| match ty.head {
            Head::Closure(..) => instances.get(&Instance::Closure(ty)).copied(),
            Head::Function(_) => instances.get(&Instance::Pointer(ty)).copied(),
            _ => None,
        };
        let values = self.types_of(&program[function].locals).filter_map(as_value);
        self.references.written_behind(program, self.references.named_by(function).chain(values))
    }

    /// What the user's code may call that is unsafe, or gives it a raw pointer.
    fn promised_functions(&self) -> Vec<FunctionId> {
        let program = &self.lowering.program;
        let addressed = program.addressed_functions();
        let mut used = Vec::new();
        for id in program.function_ids().filter(|&id| program[id].origin == Origin::Source) {
            used.extend(self.named_by(id));
            for statement in program[id].statements() {
                if let Statement::Call(call) = statement {
                    used.extend(
                        self.references
                            .written_behind(program, program.targets_of(call, &addressed)),
                    );
                }
            }
        }
        used.sort();
        used.dedup();
        used.retain(|id| {
            self.libraries.contains_key(id) && (program[*id].is_unsafe || self.gives_pointer(*id))
        });
        used
    }

    /// As its result, or as an argument of a callback.
    fn gives_pointer(&self, function: FunctionId) -> bool {
        let context = self.lowering.context;
        let item = self.libraries[&function].item;
        if context.defs[item].function().is_none() {
            return false;
        }
        let result = context.signature(item).arguments.last().copied();
        let bounds = context.predicates(item);
        let mut gives_pointer = false;
        for ty in bounds.iter().map(Predicate::types).chain(result) {
            ty.walk(&mut |part| {
                gives_pointer |= matches!(part.head, Head::RawPointer(_))
                    || matches!(part.head, Head::Data(def) if context.core_name(def) == "NonNull");
            });
        }
        gives_pointer
    }

    /// The dependencies' types in a function's signature.
    fn stated_types(&self, function: FunctionId) -> Vec<Head> {
        let context = self.lowering.context;
        let mut stated = Vec::new();
        context.signature(self.libraries[&function].item).walk(&mut |part| {
            if matches!(part.head, Head::Data(def) if context.defs.is_of_dependency(def)) {
                stated.push(part.head);
            }
        });
        stated
    }

    /// The dependencies' types that a function takes beside a token among these, as a lock takes the
    /// proof of a critical section.
    fn opened_by_tokens(&self, stated: &[Head]) -> Vec<Head> {
        let Lowering { program, context, types, .. } = self.lowering;
        let is_token = |ty: &Ty| {
            stated.contains(&ty.head)
                && types.get(ty).is_some_and(|&id| program.layout(id).is_empty())
        };
        let mut opened = Vec::new();
        for function in self.libraries.keys().map(|&id| &program[id]) {
            let parameters = self.types_of(&function.locals[1..=function.parameters]);
            let taken: Vec<Ty> = parameters.map(|ty| ty.pointee().unwrap_or(ty)).collect();
            if taken.iter().any(is_token) {
                opened.extend(taken.iter().map(|ty| ty.head));
            }
        }
        opened
            .retain(|head| matches!(*head, Head::Data(def) if context.defs.is_of_dependency(def)));
        opened
    }

    /// Adds all that these functions and their helpers can leave a value in.
    fn follow(&mut self, mut waiting: Vec<FunctionId>) {
        let Lowering { program, context, .. } = self.lowering;
        let defs = context.defs;
        while let Some(id) = waiting.pop() {
            if !self.followed.insert(id) {
                continue;
            }
            let Library { item, helpers } = &self.libraries[&id];
            waiting.extend(helpers);
            let mut reached = Vec::new();
            let mut note = |part: Ty| {
                let is_hidden = match part.head {
                    Head::Closure(def, _) => defs[def].krate == defs[*item].krate,
                    // Safe code can put anything in a public field, so nothing rests on it.
                    Head::Data(def) => {
                        defs[def].krate == defs[*item].krate
                            && defs[def]
                                .fields()
                                .iter()
                                .any(|field| field.visibility != Visibility::Public)
                    }
                    _ => false,
                };
                let is_token = || {
                    self.lowering.types.get(&part).is_some_and(|&id| program.layout(id).is_empty())
                };
                if is_hidden && !is_token() {
                    reached.push(part.head);
                }
            };
            self.types_of(&program[id].locals).for_each(|ty| ty.walk(&mut note));
            self.types.extend(reached);
            let can_change = |&&global: &&GlobalId| {
                program[global].mutable || program.holds_cell(program[global].ty)
            };
            self.statics.extend(self.references.globals_of(id).iter().filter(can_change));
        }
    }

    /// A function's type mentions its parameters, and holds no value of them.
    fn may_hold(&self, ty: Ty) -> bool {
        match ty.head {
            head if self.types.contains(&head) => true,
            Head::Closure(..) | Head::Function(_) | Head::FunctionPointer => false,
            _ => ty.arguments.iter().any(|&part| self.may_hold(part)),
        }
    }

    fn add_wrappers(&mut self, promises: &FxHashSet<(CrateId, Head)>) {
        let Lowering { context, types, vtables, .. } = self.lowering;
        let defs = context.defs;
        loop {
            let has_entrusted_field = |&shape: &DefId| {
                context.field_types(shape).iter().any(|&field| self.may_hold(field))
            };
            let is_wrapper = |ty: &&Ty| {
                matches!(ty.head, Head::Data(def) if defs.is_of_dependency(def)
                    && defs[def].members().iter().chain([&def]).any(has_entrusted_field))
            };
            let hides_value = |&&(concrete, object): &&(Ty, Ty)| {
                matches!(object.head, Head::Dyn(def) if defs.is_of_dependency(def)
                    && (self.may_hold(concrete) || promises.contains(&(defs[def].krate, concrete.head))))
            };
            let objects = vtables.keys().filter(hides_value).map(|(_, object)| object);
            let wrappers = types.keys().filter(is_wrapper).chain(objects).map(|ty| ty.head);
            let added: Vec<Head> = wrappers.filter(|head| !self.types.contains(head)).collect();
            if added.is_empty() {
                return;
            }
            self.types.extend(added);
        }
    }

    fn takes_value(&self, id: FunctionId) -> bool {
        let function = &self.lowering.program[id];
        self.types_of(&function.locals[1..=function.parameters]).any(|ty| self.may_hold(ty))
    }

    /// A callback can give it one too, whose private fields it can read.
    fn holds_value_of_crate(&self, id: FunctionId) -> bool {
        let defs = self.lowering.context.defs;
        let krate = defs[self.libraries[&id].item].krate;
        let mut is_held = false;
        for ty in self.types_of(&self.lowering.program[id].locals) {
            ty.walk(&mut |part| {
                is_held |= self.types.contains(&part.head)
                    && matches!(part.head, Head::Data(def) if defs[def].krate == krate);
            });
        }
        is_held
    }

    /// By themselves or through their helpers.
    fn users_of_statics(&self) -> FxHashSet<FunctionId> {
        let mut users = FxHashSet::default();
        loop {
            let known = users.len();
            for (&id, library) in &self.libraries {
                if self.references.globals_of(id).iter().any(|global| self.statics.contains(global))
                    || library.helpers.iter().any(|helper| users.contains(helper))
                {
                    users.insert(id);
                }
            }
            if users.len() == known {
                return users;
            }
        }
    }

    /// The user's types with an `unsafe impl` of a dependency's trait, each with that dependency.
    fn unsafe_impls(&self) -> FxHashSet<(CrateId, Head)> {
        let context = self.lowering.context;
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

    /// The functions with a bound that the user's `unsafe impl` meets.
    fn believers(&self, promises: &FxHashSet<(CrateId, Head)>) -> Vec<FunctionId> {
        let Lowering { context, program, types, instances, .. } = self.lowering;
        let mut believers = Vec::new();
        for (instance, id) in instances.iter().filter(|_| !promises.is_empty()) {
            let Instance::Item(def, generic) = instance else { continue };
            for predicate in
                context.predicates(*def).iter().filter(|_| self.libraries.contains_key(id))
            {
                let Predicate::Implements(bound) = predicate.substitute(generic) else { continue };
                let krate = context.defs[bound.def].krate;
                bound.arguments[0].walk(&mut |part| {
                    // Of a type that takes any bytes, no promise about its bytes can be wrong.
                    let is_plain = types.get(&part).is_some_and(|&id| program.is_plain_data(id));
                    if promises.contains(&(krate, part.head)) && !is_plain {
                        believers.push(*id);
                    }
                });
            }
        }
        believers
    }
}
