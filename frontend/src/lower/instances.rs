//! The instances of generic items: those that `gca.toml` names, and an invariant for each.

use super::{Instance, Lowering, entry_instance};
use crate::ast::{Path, Segment, Type as Written};
use crate::context::Context;
use crate::defs::{CrateId, DefId, DefKind};
use crate::name::intern;
use crate::traits::{Certainty, Solver};
use crate::ty::{HAS_PARAMETER, HAS_UNKNOWN, Head, Ty};
use crate::written_types::TypeReader;
use gca_ir::*;
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::BTreeSet;

#[derive(Default)]
pub struct Generics {
    /// The structs, enums and functions that are named, each with its arguments.
    named: Vec<(DefId, Vec<Ty>)>,
    /// Each entry point that has been instantiated for a struct's instance.
    instantiated: FxHashSet<(DefId, Ty)>,
    /// The exported methods of traits for the named structs and enums.
    trait_methods: BTreeSet<DefId>,
    /// Each of those that has been instantiated for an instance that is not named.
    held: FxHashSet<(DefId, Ty)>,
    /// The instances that can have an invariant of their own, with their structs.
    separable: Vec<(DefId, Ty)>,
}

/// Whether a name in `gca.toml` means this definition. It may leave out leading modules.
pub fn is_named(context: &Context, id: DefId, name: &str) -> bool {
    let name = name.trim();
    name.ends_with(context.defs[id].name) && {
        let path = context.path_of(id);
        let within_crate = path.split_once("::").map(|(_, rest)| rest);
        format!("::{path}").ends_with(&format!("::{name}"))
            || name.strip_prefix("crate::").is_some_and(|rest| within_crate == Some(rest))
    }
}

fn written_path(path: &syn::Path, span: Span) -> Option<Path> {
    let segment = |segment: &syn::PathSegment| {
        let argument = |argument: &syn::GenericArgument| match argument {
            syn::GenericArgument::Type(ty) => written_type(ty, span),
            syn::GenericArgument::Const(value) => written_number(value),
            _ => None,
        };
        let arguments = match &segment.arguments {
            syn::PathArguments::AngleBracketed(list) => {
                list.args.iter().map(argument).collect::<Option<_>>()?
            }
            _ => Vec::new(),
        };
        Some(Segment { name: intern(&segment.ident.to_string()), arguments, bindings: Vec::new() })
    };
    Some(Path {
        segments: path.segments.iter().map(segment).collect::<Option<_>>()?,
        ..Path::plain(&[], span)
    })
}

fn written_number(value: &syn::Expr) -> Option<Written> {
    let syn::Expr::Lit(syn::ExprLit { lit: syn::Lit::Int(number), .. }) = value else {
        return None;
    };
    Some(Written::Number(number.base10_parse::<u128>().ok()?.into()))
}

fn written_type(ty: &syn::Type, span: Span) -> Option<Written> {
    Some(match ty {
        syn::Type::Path(path) if path.qself.is_none() => {
            Written::Path(written_path(&path.path, span)?)
        }
        syn::Type::Array(array) => Written::Array(
            Box::new(written_type(&array.elem, span)?),
            Box::new(written_number(&array.len)?),
        ),
        syn::Type::Tuple(tuple) => Written::Tuple(
            tuple.elems.iter().map(|part| written_type(part, span)).collect::<Option<_>>()?,
        ),
        _ => return None,
    })
}

fn named_instance(context: &Context, text: &str) -> Result<(DefId, Vec<Ty>), &'static str> {
    let defs = context.defs;
    let parsed: syn::Path =
        syn::parse_str(text).map_err(|_| "is no name with arguments, such as `Pid<f32>`")?;
    let name =
        Vec::from_iter(parsed.segments.iter().map(|segment| segment.ident.to_string())).join("::");
    let is_meant = |&id: &DefId| {
        let is_item =
            matches!(defs[id].kind, DefKind::Struct(_) | DefKind::Enum(_) | DefKind::Function(_));
        defs.is_users(id)
            && is_item
            && defs[id].parent.is_none()
            && context.parameter_count(id) > 0
            && is_named(context, id, &name)
    };
    let id = match defs.ids().filter(is_meant).collect::<Vec<DefId>>()[..] {
        [only] => only,
        [] => return Err("names no generic struct, enum or free function"),
        _ => return Err("may mean several items; add their modules"),
    };
    let path =
        written_path(&parsed, defs[id].span).ok_or("has an argument that gca cannot read")?;
    let scope = defs[id].scope;
    let known_names = context.unresolved.borrow().len();
    let last = &path.segments[path.segments.len() - 1];
    let arguments = TypeReader { context, owner: scope, scope, table: None }.arguments(
        id,
        Vec::new(),
        last,
        false,
    );
    context.unresolved.borrow_mut().truncate(known_names);
    let is_whole =
        last.arguments.len() <= arguments.len() && !arguments.iter().any(|ty| ty.has(HAS_UNKNOWN));
    is_whole
        .then_some((id, arguments))
        .ok_or("needs one argument for each parameter, as the item's module names it")
}

/// The arguments of a method whose impl is for this type. `None` if it is for another.
fn arguments_for(context: &Context, method: DefId, instance: Ty) -> Option<Vec<Ty>> {
    let owner = context.defs[method].parent?;
    let mut solver = Solver::for_instance(context);
    let inherited = solver.fresh_arguments(owner);
    let header = solver.normalize(context.type_of(owner).substitute(&inherited));
    solver.table.unify(header.pointee().unwrap_or(header), instance).then_some(())?;
    solver.require_bounds_of(owner, &inherited);

    let is_possible = solver.solve().0 != Certainty::No || solver.doubts > 0;
    let settled = |(index, open): (usize, Ty)| {
        let found = inherited.get(index).map(|&ty| solver.table.deep(ty));
        found.filter(|ty| !ty.has(crate::ty::HAS_VARIABLE)).unwrap_or(open)
    };
    is_possible.then(|| context.identity(method).into_iter().enumerate().map(settled).collect())
}

/// The struct or enum that a method's impl is for.
fn self_type(context: &Context, method: DefId) -> Option<Ty> {
    let owner = context.defs[method].parent.filter(|&owner| !context.defs[owner].is_trait())?;
    let header = context.type_of(owner).substitute(&context.identity(method));
    Some(header.pointee().unwrap_or(header)).filter(|ty| matches!(ty.head, Head::Data(_)))
}

/// The item as code in the crate `krate` names it.
fn path_in(context: &Context, krate: CrateId, id: DefId) -> String {
    let path = context.path_of(id);
    match path.split_once("::") {
        Some((_, rest)) if context.defs[id].krate == krate => format!("crate::{rest}"),
        _ => path,
    }
}

fn types_in(context: &Context, krate: CrateId, types: &[Ty]) -> Vec<String> {
    let written = |&ty: &Ty| {
        let parts = types_in(context, krate, ty.arguments);
        match ty.head {
            Head::Data(id) => format!("{}<{}>", path_in(context, krate, id), parts.join(", ")),
            Head::Tuple => {
                format!("({})", String::from_iter(parts.into_iter().map(|part| part + ",")))
            }
            Head::Array => format!("[{}]", parts.join("; ")),
            Head::Parameter(..) => "_".to_owned(),
            _ => context.show(ty),
        }
    };
    types.iter().map(written).collect()
}

fn instance_path(context: &Context, function: DefId, arguments: &[Ty]) -> String {
    let def = &context.defs[function];
    match def.parent.filter(|_| self_type(context, function).is_some()) {
        Some(owner) => {
            let owner = context.type_of(owner).substitute(arguments);
            format!("<{}>::{}", types_in(context, def.krate, &[owner])[0], def.name)
        }
        None => {
            let arguments = types_in(context, def.krate, arguments).join(", ");
            format!("{}::<{arguments}>", path_in(context, def.krate, function))
        }
    }
}

/// The records whose fields the function sets, reads or lends.
fn opened_types(program: &Program, function: &Function) -> FxHashSet<TypeId> {
    let mut opened = FxHashSet::default();
    let mut note = |place: &Place| {
        let mut ty = Some(function.locals[place.local.index()]);
        for &projection in &place.projections {
            opened.extend(ty.filter(|_| matches!(projection, Projection::Field(_))));
            ty = ty.and_then(|ty| program.projected(ty, projection));
        }
    };
    for statement in function.statements() {
        statement.for_each_use(&mut note);
        match statement {
            Statement::Store(place, _) => note(place),
            Statement::Define(local, Rvalue::Record(_)) => {
                note(&Place::from(*local).project(Projection::Field(0)))
            }
            _ => {}
        }
    }
    for block in &function.blocks {
        if let Terminator::Branch { condition: Condition { left, right, .. }, .. } =
            &block.terminator
        {
            [left, right].into_iter().for_each(|side| {
                if let Operand::Copy(place) = side {
                    note(place)
                }
            });
        }
    }
    opened
}

impl Lowering<'_> {
    pub(super) fn read_named_instances(&mut self) {
        for text in &self.context.options.instances {
            match named_instance(self.context, text) {
                Ok(named) => self.generics.named.push(named),
                Err(problem) => _ = self.program.faulty_names.insert(text.clone(), problem),
            }
        }
    }

    /// The arguments with which outside code calls the function.
    pub(super) fn exported_arguments(&self, id: DefId) -> Vec<Vec<Ty>> {
        let context = self.context;
        let owner = self_type(context, id)
            .filter(|ty| ty.has(HAS_PARAMETER) && !self.generics.named.is_empty());
        let is_meant = |(def, _): &&(DefId, Vec<Ty>)| {
            *def == id || owner.is_some_and(|ty| ty.head == Head::Data(*def))
        };
        let mut named = self.generics.named.iter().filter(is_meant).peekable();
        if named.peek().is_none() {
            return vec![context.identity(id)];
        }
        let arguments = |(def, arguments): &(DefId, Vec<Ty>)| match *def == id {
            true => Some(arguments.clone()),
            false => arguments_for(context, id, Ty::new(Head::Data(*def), arguments)),
        };
        named.filter_map(arguments).collect()
    }

    pub(super) fn note_exported_method(&mut self, id: DefId) {
        let context = self.context;
        let is_of_trait =
            context.defs[id].parent.and_then(|owner| context.impl_trait(owner)).is_some();
        let is_named =
            |ty: Ty| self.generics.named.iter().any(|(def, _)| ty.head == Head::Data(*def));
        if !self.generics.named.is_empty()
            && is_of_trait
            && self_type(context, id).is_some_and(is_named)
        {
            self.generics.trait_methods.insert(id);
        }
    }

    /// The code may hand out an instance that is not named, as behind `impl Trait`. Outside code
    /// then uses it through its traits.
    pub(super) fn instantiate_for_holders(&mut self) {
        let context = self.context;
        let is_named = |ty: Ty| {
            let mut named = self.generics.named.iter();
            named.any(|(def, arguments)| Ty::new(Head::Data(*def), arguments) == ty)
        };
        let mut wanted: Vec<(TypeId, DefId, Ty)> = Vec::new();
        for &method in &self.generics.trait_methods {
            let head = self_type(context, method).map(|ty| ty.head);
            let others =
                self.types.iter().filter(|&(&ty, _)| Some(ty.head) == head && !is_named(ty));
            wanted.extend(others.map(|(&ty, &id)| (id, method, ty)));
        }
        wanted.sort_by_key(|&(id, method, _)| (id, method));
        for (_, method, ty) in wanted {
            if let Head::Data(def) = ty.head
                && self.generics.held.insert((method, ty))
                && let Some(arguments) = arguments_for(context, method, ty)
            {
                let function = self.function(entry_instance(context, method, arguments));
                let family = self.family(context.type_of(def));
                self.program.entries_by_family.push((family, function));
            }
        }
    }

    /// A witness must spell out the instance, as rustc might infer another.
    pub(super) fn note_path_of_instance(&mut self, def: DefId, arguments: &[Ty], id: FunctionId) {
        if arguments != self.context.identity(def) {
            self.program.instance_paths.insert(id, instance_path(self.context, def, arguments));
        }
    }

    /// Finds the instances that only their own methods can open with unknown arguments, and makes
    /// entry points of those methods for each. No run for other arguments then stands for them.
    pub(super) fn instantiate_methods(&mut self) {
        let context = self.context;
        let is_generic = |&&(def, _): &&(DefId, TypeId)| {
            context.defs.is_users(def) && context.parameter_count(def) > 0
        };
        let generic: FxHashSet<TypeId> =
            self.structs.iter().filter(is_generic).map(|&(_, id)| id).collect();
        if generic.is_empty() || self.is_given_up() {
            return;
        }
        let mut types: Vec<(TypeId, Ty)> = self
            .types
            .iter()
            .map(|(&ty, &id)| (id, ty))
            .filter(|(id, _)| generic.contains(id))
            .collect();
        types.sort_by_key(|&(id, _)| id);
        let open: FxHashMap<TypeId, Ty> =
            types.iter().copied().filter(|(_, ty)| ty.has(HAS_PARAMETER | HAS_UNKNOWN)).collect();
        let references = References::of(&self.program);
        let mut openers: FxHashMap<TypeId, Vec<FunctionId>> = FxHashMap::default();
        for id in self.program.function_ids() {
            let opened = opened_types(&self.program, &self.program[id]);
            opened
                .into_iter()
                .filter(|ty| open.contains_key(ty))
                .for_each(|ty| openers.entry(ty).or_default().push(id));
        }
        let public: BTreeSet<FunctionId> = self.program.entries.iter().copied().collect();
        let held: BTreeSet<FunctionId> =
            self.program.entries_by_family.iter().map(|&(_, id)| id).collect();
        let instances: FxHashMap<FunctionId, &Instance> =
            self.instances.iter().map(|(instance, &id)| (id, instance)).collect();
        let mut shared: FxHashSet<Head> =
            open.values().filter(|ty| ty.has(HAS_UNKNOWN)).map(|ty| ty.head).collect();
        let mut methods: BTreeSet<(DefId, bool)> = BTreeSet::new();
        for (id, functions) in openers {
            let ty = open[&id];
            let callers = references.callers(functions);
            let mut roots =
                callers.iter().filter(|id| public.contains(id) || held.contains(id)).peekable();
            // A function that nothing calls is an entry point too, unless the crate has a public one.
            shared.extend((roots.peek().is_none() || public.is_empty()).then_some(ty.head));
            for root in roots {
                match instances[root] {
                    Instance::Item(def, _) | Instance::Awaited(def, _)
                        if self_type(context, *def) == Some(ty) =>
                    {
                        methods.insert((*def, public.contains(root)));
                    }
                    // Each instance has its own drop.
                    Instance::Discard(dropped) if *dropped == ty => {}
                    _ => _ = shared.insert(ty.head),
                }
            }
        }
        let closed =
            types.iter().filter(|(id, ty)| !open.contains_key(id) && !shared.contains(&ty.head));
        let closed =
            closed.filter_map(
                |&(_, ty)| if let Head::Data(def) = ty.head { Some((def, ty)) } else { None },
            );
        self.generics.separable = closed.collect();
        for (def, ty) in self.generics.separable.clone() {
            for &(method, is_public) in &methods {
                let is_of_struct =
                    self_type(context, method).is_some_and(|owner| owner.head == ty.head);
                if is_of_struct
                    && self.generics.instantiated.insert((method, ty))
                    && let Some(arguments) = arguments_for(context, method, ty)
                {
                    let function = self.function(entry_instance(context, method, arguments));
                    let family = self.family(context.type_of(def));
                    match is_public {
                        true => self
                            .program
                            .entries
                            .extend((!public.contains(&function)).then_some(function)),
                        false => self.program.entries_by_family.push((family, function)),
                    }
                }
            }
        }
    }

    /// The types for which a trait gives this entry point, if it belongs to one.
    fn implementing_types(&self, entry: &Instance) -> Option<Vec<Ty>> {
        let context = self.context;
        match *entry {
            Instance::Item(def, _) | Instance::Awaited(def, _) => {
                let parent = context.defs[def].parent?;
                match context.defs[parent].is_trait() {
                    true => Some(Vec::new()),
                    false => context.impl_trait(parent).map(|bound| bound.arguments),
                }
            }
            Instance::Promised(..) => Some(Vec::new()),
            _ => None,
        }
    }

    pub(super) fn find_trait_entries(&mut self) {
        let defs = self.context.defs;
        let public: FxHashSet<FunctionId> = self.program.entries.iter().copied().collect();
        let mut families: FxHashMap<Head, Vec<FamilyId>> = FxHashMap::default();
        self.families.iter().for_each(|(ty, &id)| families.entry(ty.head).or_default().push(id));
        let mut found = Vec::new();
        for (entry, &id) in self.instances.iter().filter(|(_, id)| public.contains(id)) {
            let Some(types) = self.implementing_types(entry) else { continue };
            let holder = types.first().map(|&ty| ty.pointee().unwrap_or(ty).head);
            match holder.filter(|head| matches!(head, Head::Data(def) if defs.is_users(*def))) {
                Some(head) => {
                    let of_type = families.get(&head).into_iter().flatten();
                    found.extend(of_type.map(|&family| (Some(family), id)));
                }
                None => found.push((None, id)),
            }
        }
        found.sort();
        self.program.trait_entries = found;
    }

    /// A generic method of a private type has an instance for outside code that may be handed a
    /// value. If none is, the method's other instances still keep it from being uncalled.
    pub(super) fn mark_spare_instances(&mut self) {
        let held: FxHashSet<FunctionId> =
            self.program.entries_by_family.iter().map(|&(_, id)| id).collect();
        for (instance, id) in &self.instances {
            if let Instance::Item(def, arguments) = instance
                && held.contains(id)
                && self.instantiated[def] > 1
                && *arguments == self.context.identity(*def)
            {
                self.program.functions[id.index()].is_spare = true;
            }
        }
    }

    /// Gives each of those instances a family, whose invariant covers its generic fields too.
    pub(super) fn separate_instances(&mut self) {
        for (def, ty) in std::mem::take(&mut self.generics.separable) {
            let id = self.type_id(ty);
            let of_struct = self.family(self.context.type_of(def));
            let family = self.family(ty);
            let program = &mut self.program;
            let callable =
                program.entries_by_family.iter().filter(|(owner, _)| *owner == of_struct);
            let callable: Vec<(FamilyId, FunctionId)> =
                callable.map(|&(_, function)| (family, function)).collect();
            program.entries_by_family.extend(callable);
            program
                .named_families
                .extend(program.named_families.contains(&of_struct).then_some(family));
            let Type::Record(record) = &mut program.types[id.index()] else { continue };
            if record.form == Form::Fields && record.fields.iter().any(|field| field.hidden) {
                record.fields.iter_mut().for_each(|field| field.public = !field.hidden);
                record.role = Role::Guarded;
                record.family = Some(family);
            }
        }
    }
}
