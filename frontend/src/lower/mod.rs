//! Lowers each instance of each function to a control-flow graph.

mod builder;
mod calls;
mod closures;
mod coercions;
mod contracts;
mod control;
mod defaults;
mod dependencies;
mod drops;
mod exprs;
mod formats;
mod functions;
mod handlers;
mod instances;
mod intrinsics;
mod library_impls;
mod moves;
mod operators;
mod patterns;
mod places;
mod pointers;
mod targets;
mod types;
mod waypoints;

use crate::ast::NodeId;
use crate::context::Context;
use crate::defs::{DefId, DefKind, Namespace, STDLIB, UnsupportedItem};
use crate::exports::{Access, Exports};
use crate::limits::{DEEPEST_ARGUMENT, MOST_INSTANCES};
use crate::name::{Name, intern};
use crate::resolve::Resolution;
use crate::ty::{HAS_OPAQUE, Head, Predicate, Ty};
use crate::unseen::standard_item;
use drops::DropNeed;
use gca_ir::*;
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::VecDeque;
use std::rc::Rc;
use targets::Target;

/// One function of the program.
#[derive(Clone, PartialEq, Eq, Hash)]
enum Instance {
    /// A function, or the initializer of a constant or static.
    Item(DefId, Vec<Ty>),
    Closure(Ty),
    /// Calls a function or closure type with plain arguments, for a function pointer.
    Pointer(Ty),
    /// Calls its first argument's pointee with the others, for `dyn Fn`.
    CallThrough(Ty, Ty),
    /// Stands for a function without source that has this signature.
    Sourceless(Ty),
    /// Calls `main`, and perhaps `Termination::report` on its result.
    Runtime {
        main: DefId,
        has_report: bool,
    },
    /// A library's method, or else the drop, as outside code runs it on the `impl Trait` that this
    /// function returns.
    Promised(Ty, Option<Ty>, DefId),
    /// Tries each body in a dependency that a trait's method may have, for a type that the caller
    /// chooses.
    Trial(DefId, Vec<Ty>),
    /// Calls an `async fn` and waits for it, as outside code does.
    Awaited(DefId, Vec<Ty>),
    Drop(Ty),
    /// Takes a value and drops it, as outside code does.
    Discard(Ty),
    /// Hands a public constant or static to outside code.
    Getter(DefId),
}

struct Lowering<'a> {
    context: &'a Context,
    program: Program,
    instances: FxHashMap<Instance, FunctionId>,
    queue: VecDeque<(Instance, FunctionId)>,
    /// With the number of its instances.
    instantiated: FxHashMap<DefId, usize>,
    targets: FxHashMap<(DefId, Vec<Ty>), Target>,
    types: FxHashMap<Ty, TypeId>,
    normalized: FxHashMap<Ty, Ty>,
    structs: Vec<(DefId, TypeId)>,
    families: FxHashMap<Ty, FamilyId>,
    globals: FxHashMap<Ty, GlobalId>,
    named_globals: Vec<(DefId, GlobalId)>,
    declarations: FxHashMap<(Name, Vec<Ty>), DeclarationId>,
    declared_methods: FxHashMap<DeclarationId, DefId>,
    sites: FxHashMap<(NodeId, Name), SiteId>,
    definition_sites: FxHashMap<DefId, SiteId>,
    derive_sites: FxHashMap<Span, SiteId>,
    /// Those that a firmware runs before its statics have their first values.
    before_initialization: Vec<FunctionId>,
    /// The functions that run a dependency's code.
    of_dependencies: FxHashSet<FunctionId>,
    vtables: FxHashMap<(Ty, Ty), VtableId>,
    method_keys: FxHashMap<Ty, MethodKey>,
    captures: FxHashMap<Ty, Rc<[closures::Capture]>>,
    drop_needs: FxHashMap<Ty, DropNeed>,
    scopes: dependencies::Scopes,
    generics: instances::Generics,
    /// The functions that the crates define for the linker.
    symbols: Option<FxHashMap<Name, DefId>>,
    /// Whether any type has a `Drop` impl. Most generated code has none, and then needs no
    /// bookkeeping.
    has_drop_impls: bool,
    has_dependency_drops: bool,
    /// Whether the user's code may read through a raw pointer.
    has_unsafe_code: bool,
}

/// `unread` describes what is not part of any crate, and should be.
pub fn program(context: &Context, unread: impl Iterator<Item = Name>) -> Program {
    let defs = context.defs;
    let mut exports = Exports::find(context);
    // Whether drops need bookkeeping must be known before any is lowered.
    for id in
        defs.ids().filter(|&id| defs.is_users(id) && !defs.crates[defs[id].krate].knows_all_crates)
    {
        match defs[id].kind {
            DefKind::Function(_) => _ = context.type_of(id),
            _ => _ = context.field_types(id),
        }
    }
    let mut lowering = Lowering::new(context);
    // The analyzer gives the first type to records of its own, so it must be none of the user's.
    lowering.type_id(Ty::unit());
    let mut waiting: Vec<DefId> =
        defs.ids().filter(|&id| defs.is_users(id) && defs[id].has_body()).collect();
    let mut others: Vec<DefId> = waiting
        .iter()
        .copied()
        .filter(|&id| defs[id].function().is_some() && !defs[id].derived)
        .collect();
    others.sort_by_key(|&id| context.parameter_count(id) > 0);
    let first_file = defs.files.iter().position(|file| file.reported);
    let start = first_file.map(|file| Span { file: FileId::new(file), start: (1, 1), end: (1, 1) });
    let first_crate =
        defs.crates.iter().find(|krate| krate.analysed).map_or("", |krate| defs[krate.root].name);
    lowering.program.root_site =
        start.map(|span| lowering.add_site(span, first_crate, "library code that is handed out"));
    lowering.add_runtime_calls();
    lowering.read_named_instances();
    // Lowering can expose more names, and so more entry points.
    loop {
        exports.extend();
        let progress = |waiting: &[DefId], lowering: &Lowering<'_>| {
            (
                waiting.len(),
                context.exposure(),
                lowering.program.background_entries.len(),
                lowering.instances.len(),
            )
        };
        let before = progress(&waiting, &lowering);
        waiting.retain(|&id| !lowering.export(id, exports.access(id)));
        lowering.drain();
        for id in others.drain(..) {
            if !lowering.instantiated.contains_key(&id) {
                for arguments in lowering.exported_arguments(id) {
                    lowering.function(Instance::Item(id, arguments));
                }
                lowering.drain();
            }
        }
        if context.options.wants_defaults {
            lowering.find_defaults();
        }
        lowering.add_background_entries(&exports);
        lowering.drain();
        lowering.instantiate_methods();
        lowering.instantiate_for_holders();
        lowering.drain();
        if before == progress(&waiting, &lowering) {
            break;
        }
    }
    for &UnsupportedItem { span, scope, construct: operation } in
        defs.unsupported_items.iter().filter(|item| defs.is_users(item.scope))
    {
        let site = lowering.add_site(span, intern(&context.path_of(scope)), operation);
        lowering.program.unsupported_items.push(site);
    }
    unread.for_each(|construct| lowering.report_at_root(construct));
    lowering.report_unread_dependencies();
    // A calibration constant can be named even if nothing but a type uses it.
    for id in defs.ids() {
        if lowering.is_calibrated(id) && context.parameter_count(id) == 0 {
            lowering.global(id, Vec::new());
            lowering.drain();
        }
    }
    if !lowering.is_given_up() {
        lowering.mark_spare_instances();
        let entrusted_types = lowering.mark_entrusted_functions();
        lowering.find_bare_cells(&entrusted_types);
        lowering.add_addressed_handlers();
        lowering.separate_instances();
        lowering.find_trait_entries();
        lowering.mark_exposed();
        lowering.open_unguarded();
        lowering.open_uninitialized();
        lowering.find_implementations();
    }
    lowering.program
}

/// The value of an integer constant that has no generic parameters.
pub fn evaluate(context: &Context, id: DefId) -> Option<Integer> {
    context.shaping_constants.borrow_mut().insert(id);
    if let crate::ast::ExprKind::Literal(crate::ast::Literal::Int(value, _)) =
        context.defs[id].body()?.value.kind
    {
        return Some(value.into());
    }
    let mut lowering = Lowering::new(context);
    let function = lowering.function(Instance::Item(id, context.identity(id)));
    lowering.drain();
    context
        .shaping_constants
        .borrow_mut()
        .extend(lowering.named_globals.iter().map(|&(def, _)| def));
    if lowering.is_given_up() { None } else { (context.evaluator)(&lowering.program, function) }
}

fn entry_instance(context: &Context, id: DefId, arguments: Vec<Ty>) -> Instance {
    match context.defs[id].function().is_some_and(|function| function.is_async) {
        true => Instance::Awaited(id, arguments),
        false => Instance::Item(id, arguments),
    }
}

fn opaque_parts(ty: Ty) -> Vec<Ty> {
    let mut parts = Vec::new();
    if ty.has(HAS_OPAQUE) {
        ty.walk(&mut |part| parts.extend(matches!(part.head, Head::Opaque(_)).then_some(part)));
    }
    parts
}

impl<'a> Lowering<'a> {
    fn new(context: &'a Context) -> Self {
        let defs = context.defs;
        let drops = context.impls().of_trait.get(&context.core("ops", "Drop"));
        let drops = || drops.into_iter().flatten().map(|&(id, _)| id);
        // A dependency's macro may write the word too.
        let may_say = |word: &str| {
            defs.crates.iter().skip(1).any(|krate| !krate.analysed)
                || defs.files.iter().any(|file| file.is_users && file.text.contains(word))
        };
        Lowering {
            context,
            program: Program { pointer_bits: crate::ty::POINTER_BITS.get(), ..Program::default() },
            instances: FxHashMap::default(),
            queue: VecDeque::new(),
            instantiated: FxHashMap::default(),
            targets: FxHashMap::default(),
            types: FxHashMap::default(),
            normalized: FxHashMap::default(),
            structs: Vec::new(),
            families: FxHashMap::default(),
            globals: FxHashMap::default(),
            named_globals: Vec::new(),
            declarations: FxHashMap::default(),
            declared_methods: FxHashMap::default(),
            sites: FxHashMap::default(),
            definition_sites: FxHashMap::default(),
            derive_sites: FxHashMap::default(),
            before_initialization: Vec::new(),
            of_dependencies: FxHashSet::default(),
            vtables: FxHashMap::default(),
            method_keys: FxHashMap::default(),
            captures: FxHashMap::default(),
            drop_needs: FxHashMap::default(),
            scopes: dependencies::Scopes::default(),
            generics: instances::Generics::default(),
            symbols: None,
            has_dependency_drops: drops().any(|id| defs.is_of_dependency(id)),
            // The stand-in's only ones are those of `RefCell`'s guards and of `Vec::drain`.
            has_drop_impls: context.has_sourceless_types.get()
                || drops().any(|id| defs[id].krate != STDLIB)
                || may_say("cell")
                || may_say("drain"),
            has_unsafe_code: may_say("unsafe"),
        }
    }

    /// Makes an entry point of a definition if outside code has access to it, and tells whether it
    /// is now one for all.
    fn export(&mut self, id: DefId, access: Access) -> bool {
        let context = self.context;
        let def = &context.defs[id];
        let mut functions = match def.kind {
            _ if access == Access::Inside => return false,
            DefKind::Function(_) => {
                self.note_exported_method(id);
                let mut functions = Vec::new();
                for arguments in self.exported_arguments(id) {
                    let function = self.function(entry_instance(context, id, arguments.clone()));
                    self.note_path_of_instance(id, &arguments, function);
                    functions.push(function);
                }
                functions
            }
            DefKind::Const { .. } if context.type_of(id).is_scalar() => return true,
            _ => vec![self.function(Instance::Getter(id))],
        };
        if !def.function().is_some_and(|function| function.is_async) {
            for arguments in self.exported_arguments(id) {
                functions.extend(self.promised_methods(id, &arguments));
            }
        }
        if let Some(&function) = functions.first() {
            self.note_exported_handler(id, function);
        }
        if let Access::Holders(owner) = access {
            let family = self.family(context.type_of(owner));
            self.program
                .entries_by_family
                .extend(functions.into_iter().map(|function| (family, function)));
            return false;
        }
        self.program.entries.extend(functions);
        true
    }

    /// The runtime calls `main`, whichever crate has written it, and then reports its result.
    fn add_runtime_calls(&mut self) {
        let context = self.context;
        let defs = context.defs;
        for krate in defs.crates.iter().filter(|krate| krate.analysed) {
            let main = match context.lookup(krate.root, "main", Namespace::Values) {
                Some(Resolution::Def(main)) if defs[main].function().is_some() => main,
                Some(Resolution::Foreign(path)) if krate.is_program => {
                    self.report_at_root(intern(&format!(
                        "`{path}` as `main`, which has no source"
                    )));
                    continue;
                }
                _ => continue,
            };
            let &[result] = self.normalize(context.signature(main)).arguments else { continue };
            // Only code that is an alarm already can make the error of an `io::Result`.
            let is_standard_result = result.sourceless_path().and_then(standard_item).is_some()
                && result.arguments[1..] == [Ty::unit()];
            let has_report =
                result != Ty::unit() && result.head != Head::Never && !is_standard_result;
            if krate.is_program && (has_report || defs.is_of_dependency(main)) {
                let entry = self.function(Instance::Runtime { main, has_report });
                self.program.entries.push(entry);
            }
        }
    }

    /// The caller cannot see that an `impl Trait` is a library's type, so what fails in its methods
    /// is the function's.
    fn promised_methods(&mut self, id: DefId, arguments: &[Ty]) -> Vec<FunctionId> {
        let context = self.context;
        let defs = context.defs;
        let declared = context.type_of(id).substitute(arguments);
        let mut waiting = opaque_parts(declared);
        let mut functions = Vec::new();
        while let Some(ty) = waiting.pop() {
            let promises = context.elaborate(context.promises(ty));
            // As in `impl Iterator<Item = impl Debug>`.
            let inner =
                context.promises(ty).into_iter().flat_map(|promise| opaque_parts(promise.types()));
            waiting.extend(inner.filter(|&part| part != ty));
            let mut hidden = self.normalize(ty);
            if self.drops_dependency(hidden) {
                functions.push(self.function(Instance::Promised(hidden, None, id)));
            }
            while let Some(inner) = hidden.pointee() {
                hidden = inner;
            }
            if matches!(hidden.head, Head::Parameter(..) | Head::Unknown) {
                continue;
            }
            for promise in promises {
                let Predicate::Implements(bound) = promise else { continue };
                for &method in defs[bound.def]
                    .members()
                    .iter()
                    .filter(|_| bound.arguments[0] == ty && !defs.is_users(bound.def))
                {
                    let of_method = context.identity(method).split_off(bound.arguments.len());
                    let callee = self.normalize(Ty::new(
                        Head::Function(method),
                        &[&bound.arguments[..], &of_method].concat(),
                    ));
                    if self.is_promised(method, callee.arguments, hidden) {
                        functions.push(self.function(Instance::Promised(hidden, Some(callee), id)));
                    }
                }
            }
        }
        functions
    }

    /// What the standard library provides, such as `step_by`, fails only by the caller's own
    /// arguments.
    fn is_promised(&mut self, method: DefId, generic: &[Ty], hidden: Ty) -> bool {
        let defs = self.context.defs;
        defs[method].function().is_some_and(|function| function.has_self)
            && match self.target(method, generic) {
                Target::Defined(item, _) if defs.is_of_dependency(item) => true,
                // The user's own impls are entry points.
                _ if matches!(hidden.head, Head::Data(data) if defs.is_users(data)) => false,
                _ => !defs[method].has_body() && defs[method].generics.parameters.is_empty(),
            }
    }

    /// An `unsupported` check that belongs to no line.
    fn report_at_root(&mut self, construct: Name) {
        if let Some(root) = self.program.root_site {
            let site =
                self.add_site(self.program[root].span, self.program[root].function, construct);
            self.program.unsupported_items.push(site);
        }
    }

    fn is_calibrated(&self, id: DefId) -> bool {
        let def = &self.context.defs[id];
        matches!(def.kind, DefKind::Const { .. } | DefKind::Static { .. })
            && def.krate != STDLIB
            && self.context.options.calibrated.iter().any(|name| name == def.name)
    }

    fn add_site(&mut self, span: Span, function: Name, operation: Name) -> SiteId {
        let reported = self.context.defs.files[span.file.index()].reported;
        self.program.sites.push(Site {
            span,
            function,
            item: function,
            operation,
            reported,
            is_debug_assertion: false,
            node: None,
        });
        SiteId::new(self.program.sites.len() - 1)
    }

    /// The place of a definition's name, unless it is in the stand-in.
    fn site_of(&mut self, id: DefId) -> Option<SiteId> {
        let def = &self.context.defs[id];
        if def.krate == STDLIB {
            return None;
        }
        let known = self.definition_sites.get(&id).copied();
        let site = known.unwrap_or_else(|| {
            self.add_site(def.span, intern(&self.context.path_of(id)), def.name)
        });
        self.definition_sites.insert(id, site);
        Some(site)
    }

    fn function(&mut self, instance: Instance) -> FunctionId {
        if let Some(&known) = self.instances.get(&instance) {
            return known;
        }
        if let Instance::Item(id, arguments) = &instance {
            let count = self.instantiated.entry(*id).or_default();
            let def = &self.context.defs[*id];
            *count += 1;
            if def.krate != STDLIB
                && (*count > MOST_INSTANCES
                    || arguments.iter().any(|argument| argument.depth > DEEPEST_ARGUMENT))
            {
                let message = format!(
                    "`{}` has more than {MOST_INSTANCES} instances, or types that nest \
                     more than {DEEPEST_ARGUMENT} deep",
                    def.name
                );
                self.context.excess.borrow_mut().get_or_insert((def.span, message));
            }
        }
        let id = FunctionId::new(self.instances.len());
        if let Instance::Item(def, _) | Instance::Trial(def, _) = instance
            && self.context.defs.is_of_dependency(def)
        {
            self.of_dependencies.insert(id);
        }
        self.instances.insert(instance.clone(), id);
        self.queue.push_back((instance, id));
        id
    }

    fn is_given_up(&self) -> bool {
        self.context.excess.borrow().is_some()
    }

    /// Functions are numbered in the order in which they are queued, so each lands at its own
    /// index.
    fn drain(&mut self) {
        while !self.is_given_up()
            && let Some((instance, id)) = self.queue.pop_front()
        {
            let function = self.lower(&instance);
            assert_eq!(id.index(), self.program.functions.len());
            self.program.functions.push(function);
        }
    }

    fn find_implementations(&mut self) {
        let context = self.context;
        let defs = self.context.defs;
        let mut by_method: FxHashMap<DefId, Vec<FunctionId>> = FxHashMap::default();
        for (instance, &function) in &self.instances {
            let &Instance::Item(id, _) = instance else { continue };
            let of_trait =
                defs.trait_of(id).or_else(|| Some(context.impl_trait(defs[id].parent?)?.def));
            if let Some(method) = of_trait.and_then(|of_trait| defs.member(of_trait, defs[id].name))
            {
                by_method.entry(method).or_default().push(function);
            }
        }
        for (declaration, method) in &self.declared_methods {
            let implementations =
                &mut self.program.declarations[declaration.index()].implementations;
            implementations.extend(by_method.get(method).into_iter().flatten());
            implementations.sort();
        }
    }

    fn mark_exposed(&mut self) {
        let forgeable = dependencies::forgeable_types(self.context);
        for &(def, id) in &self.structs {
            if let Type::Record(record) = &mut self.program.types[id.index()]
                && (self.context.is_exposed(def) || forgeable.contains(&def))
            {
                record.role = Role::Unguarded;
            }
        }
        for &(def, id) in &self.named_globals {
            let global = &mut self.program.globals[id.index()];
            let is_static = matches!(self.context.defs[def].kind, DefKind::Static { .. });
            global.exposed = is_static && self.context.is_exposed(def);
            global.getter = self.instances.get(&Instance::Getter(def)).copied();
            global.shapes_types = self.context.shaping_constants.borrow().contains(&def);
        }
    }
}
