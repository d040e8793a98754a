//! Gives meaning to the types and bounds that are written in the source.

use crate::ast::{Path, Segment, Type};
use crate::context::Context;
use crate::defs::*;
use crate::name::Name;
use crate::resolve::Resolution;
use crate::ty::{HAS_PROJECTION, HAS_VARIABLE, Head, Predicate, TraitRef, Ty};
use crate::unify::Table;
use crate::unseen::standard_item;

pub struct TypeReader<'a> {
    pub context: &'a Context,
    pub owner: DefId,
    pub scope: DefId,
    /// Inside a body, where what is left out is inferred.
    pub table: Option<&'a mut Table>,
}

fn without_open_parts(ty: Ty) -> Ty {
    match ty.head {
        Head::Variable(_) | Head::Projection(_) => Ty::unknown(),
        _ if ty.has(HAS_VARIABLE | HAS_PROJECTION) => ty.map_arguments(without_open_parts),
        _ => ty,
    }
}

impl TypeReader<'_> {
    fn inferred(&mut self) -> Ty {
        self.table.as_mut().map_or_else(Ty::unknown, |table| table.fresh())
    }

    pub fn ty(&mut self, written: &Type) -> Ty {
        let (head, arguments) = match written {
            Type::Path(path) => return self.path(path, path.segments.len(), false),
            Type::Infer => return self.inferred(),
            Type::Dyn(bounds) => return self.dynamic(bounds).unwrap_or_else(Ty::unknown),
            Type::Computed(id) => {
                (self.context.constant(*id).map_or(Head::Unknown, Head::Number), Vec::new())
            }
            Type::Reference(mutable, inner) => (Head::Reference(*mutable), vec![self.ty(inner)]),
            Type::RawPointer(mutable, inner) => (Head::RawPointer(*mutable), vec![self.ty(inner)]),
            Type::Slice(element) => (Head::Slice, vec![self.ty(element)]),
            Type::Array(element, length) => {
                (Head::Array, vec![self.ty(element), self.constant(length, Ty::usize)])
            }
            Type::Tuple(parts) => (Head::Tuple, parts.iter().map(|part| self.ty(part)).collect()),
            Type::Function(parameters, result) => (
                Head::FunctionPointer,
                parameters.iter().chain([&**result]).map(|part| self.ty(part)).collect(),
            ),
            Type::Opaque(id) => (Head::Opaque(*id), self.context.identity(self.owner)),
            Type::Number(value) => (Head::Number(*value), Vec::new()),
            Type::Never => (Head::Never, Vec::new()),
            Type::Unknown => (Head::Unknown, Vec::new()),
        };
        Ty::new(head, &arguments)
    }

    pub fn constant(&mut self, written: &Type, ty: impl FnOnce() -> Ty) -> Ty {
        match written {
            Type::Path(path) if self.parameter(path).is_none() => {
                match self.context.resolve(self.scope, path, path.segments.len(), Namespace::Values)
                {
                    (Resolution::Def(id), _) => {
                        self.context.constant(id).map_or(Head::Unknown, Head::Number).into()
                    }
                    _ => Ty::unknown(),
                }
            }
            Type::Computed(id) => {
                let ty = ty();
                self.context.constant_types.borrow_mut().insert(*id, ty);
                self.ty(written)
            }
            _ => self.ty(written),
        }
    }

    /// The generic parameter that the path starts with.
    pub fn parameter(&self, path: &Path) -> Option<Ty> {
        if path.global || path.qualifier.is_some() || self.context.parameter_count(self.owner) == 0
        {
            return None;
        }
        let name = path.segments[0].name;
        let parameters = self.context.parameters(self.owner);
        let index = parameters.iter().position(|parameter| parameter.name == name)?;
        let space = if parameters[index].const_type.is_some() {
            Namespace::Values
        } else {
            Namespace::Types
        };
        let outer = self.context.defs[self.self_owner()].scope;
        let is_hidden =
            self.scope != outer && self.context.block_defines(self.scope, outer, name, space);
        (!is_hidden).then(|| Head::Parameter(self.owner, index as u32).into())
    }

    /// The impl, struct or enum that gives `Self` its meaning.
    fn self_owner(&self) -> DefId {
        self.context.generic_owners(self.owner)[0]
    }

    pub fn self_type(&self) -> Ty {
        self.context.type_of(self.self_owner()).substitute(&self.context.identity(self.owner))
    }

    /// The type that the first `count` segments name. In an expression, arguments that are left out
    /// are inferred.
    pub fn path(&mut self, path: &Path, count: usize, in_expression: bool) -> Ty {
        let (mut ty, used) = if let Some((self_type, position)) = &path.qualifier {
            let self_type = self.ty(self_type);
            if *position == 0 || *position >= count {
                (self_type, *position)
            } else {
                let bound = self.trait_ref(path, *position, self_type);
                let projection = bound.and_then(|bound| {
                    self.context.projection(&bound, path.segments[*position].name)
                });
                (self.with_arguments(projection, &path.segments[*position]), position + 1)
            }
        } else if let Some(parameter) = self.parameter(path) {
            (parameter, 1)
        } else if path.segments[0].name == "Self" {
            (self.self_type(), 1)
        } else {
            match self.context.resolve(self.scope, path, count, Namespace::Types) {
                (Resolution::Primitive(ty), used) => (ty, used),
                (Resolution::Def(id), used) if !self.context.defs[id].is_trait() => {
                    let arguments =
                        self.arguments(id, Vec::new(), &path.segments[used - 1], in_expression);
                    (self.context.type_of(id).substitute(&arguments), used)
                }
                // Before edition 2021, `dyn` may be left out.
                (Resolution::Def(_), used) if used == path.segments.len() => {
                    return self.dynamic(std::slice::from_ref(path)).unwrap_or_else(Ty::unknown);
                }
                (Resolution::Foreign(name), _) => return self.sourceless(name, path),
                _ => return self.foreign(path),
            }
        };
        let is_parameter = used == 1 && path.segments[0].name != "Self";
        for segment in &path.segments[used.min(count)..count] {
            let projection = self.associated(ty, segment.name, is_parameter);
            ty = self.with_arguments(projection, segment);
        }
        ty
    }

    /// An associated type may have parameters of its own, which follow those of its trait.
    fn with_arguments(&mut self, projection: Option<Ty>, segment: &Segment) -> Ty {
        match projection {
            Some(ty) if let Head::Projection(alias) = ty.head => {
                Ty::new(ty.head, &self.arguments(alias, ty.arguments.to_vec(), segment, false))
            }
            _ => Ty::unknown(),
        }
    }

    /// A path that leads to no source. Its generic arguments are noted, and otherwise lost.
    pub fn foreign(&mut self, path: &Path) -> Ty {
        path.segments.iter().for_each(|segment| drop(self.lend_arguments(segment)));
        Ty::unknown()
    }

    fn sourceless(&mut self, name: Name, path: &Path) -> Ty {
        let context = self.context;
        let mut arguments: Vec<Ty> =
            path.segments.iter().flat_map(|segment| self.lend_arguments(segment)).collect();
        // Its constants, and what inference would decide, may make it any of several types.
        let is_partial = arguments.len()
            != path.segments.iter().map(|segment| segment.arguments.len()).sum::<usize>();
        arguments.extend(is_partial.then(Ty::unknown));
        let arguments: Vec<Ty> = arguments.into_iter().map(without_open_parts).collect();
        if context.defs.is_users(self.owner) && standard_item(name).is_none() {
            context.has_sourceless_types.set(true);
        }
        Ty::sourceless(name, &arguments)
    }

    pub fn lend_arguments(&mut self, segment: &Segment) -> Vec<Ty> {
        let context = self.context;
        let scope = self.scope;
        let parameters = context.parameters(self.owner);
        let is_type_parameter = |name: Name| {
            parameters
                .iter()
                .any(|parameter| parameter.name == name && parameter.const_type.is_none())
        };
        let is_constant = |written: &&Type| match written {
            Type::Path(path) => path.as_ident().is_some_and(|ident| {
                ident.name != "Self"
                    && !is_type_parameter(ident.name)
                    && Ty::primitive(ident.name).is_none()
                    && context.lookup(scope, ident.name, Namespace::Types).is_none()
            }),
            other => matches!(other, Type::Computed(_)),
        };
        let types: Vec<Ty> = segment
            .arguments
            .iter()
            .filter(|written| !is_constant(written))
            .map(|written| self.ty(written))
            .collect();
        Ty::new(Head::Tuple, &types).walk(&mut |part| {
            if let Head::Data(id) | Head::Dyn(id) = part.head {
                context.lent_types.borrow_mut().insert(id);
            }
        });
        types
    }

    /// In `impl<T> Trait for T`, `Self::Name` is the trait's type, but `T::Name` is that of a bound.
    fn associated(&mut self, base: Ty, name: Name, is_parameter: bool) -> Option<Ty> {
        let context = self.context;
        let implemented_trait = context.impl_trait(self.self_owner()).map(|bound| {
            let identity = context.identity(self.owner);
            TraitRef {
                def: bound.def,
                arguments: bound.arguments.iter().map(|ty| ty.substitute(&identity)).collect(),
            }
        });
        let of_implemented_trait = implemented_trait
            .filter(|bound| bound.arguments[0] == base && !is_parameter)
            .and_then(|bound| context.projection(&bound, name));
        of_implemented_trait.or_else(|| {
            let Head::Parameter(_, index) = base.head else { return None };
            let bound = self.bounds_declaring(
                context.parameters(self.owner)[index as usize].name,
                base,
                name,
                16,
            )?;
            context.projection(&bound, name)
        })
    }

    /// The written bound on a parameter that gives it an associated type. Other bounds may mention
    /// that very type.
    pub fn bounds_declaring(
        &mut self,
        parameter: Name,
        ty: Ty,
        name: Name,
        depth: usize,
    ) -> Option<TraitRef> {
        let context = self.context;
        let bounds = context
            .generic_owners(self.owner)
            .into_iter()
            .flat_map(|owner| &context.defs[owner].generics.bounds);
        let is_parameter = |ty: &Type| {
            matches!(
                ty,
                Type::Path(path) if path.as_ident().is_some_and(|ident| ident.name == parameter)
            )
        };
        let mut paths = bounds.filter(|(bounded, _)| is_parameter(bounded)).map(|(_, path)| path);
        let path = paths.find(|path| {
            self.trait_named(path).is_some_and(|id| context.declares_type(id, name, depth))
        })?;
        self.trait_ref(path, path.segments.len(), ty)
    }

    /// Completes `arguments`, which holds the inherited ones, from a segment and from the defaults.
    pub fn arguments(
        &mut self,
        id: DefId,
        mut arguments: Vec<Ty>,
        segment: &Segment,
        in_expression: bool,
    ) -> Vec<Ty> {
        let context = self.context;
        let inherited = arguments.len();
        if inherited == context.parameter_count(id) {
            return arguments;
        }
        for (index, parameter) in context.parameters(id).into_iter().enumerate().skip(inherited) {
            let read = |reader: &mut TypeReader<'_>, written: &Type| match parameter.const_type {
                Some(_) => reader.constant(written, || context.const_parameter_type(id, index)),
                None => reader.ty(written),
            };
            arguments.push(match (segment.arguments.get(index - inherited), &parameter.default) {
                (Some(written), _) => read(self, written),
                (None, Some(default)) if !in_expression || !segment.arguments.is_empty() => read(
                    &mut TypeReader {
                        context,
                        owner: id,
                        scope: context.defs[id].scope,
                        table: None,
                    },
                    default,
                )
                .substitute(&arguments),
                (None, _) => self.inferred(),
            });
        }
        arguments
    }

    pub fn trait_named(&self, path: &Path) -> Option<DefId> {
        self.trait_prefix(path, path.segments.len())
    }

    fn trait_prefix(&self, path: &Path, count: usize) -> Option<DefId> {
        match self.context.resolve(self.scope, path, count, Namespace::Types) {
            (Resolution::Def(id), _) if self.context.defs[id].is_trait() => Some(id),
            _ => None,
        }
    }

    pub fn trait_ref(&mut self, path: &Path, count: usize, self_type: Ty) -> Option<TraitRef> {
        let def = self.trait_prefix(path, count)?;
        Some(TraitRef {
            def,
            arguments: self.arguments(def, vec![self_type], &path.segments[count - 1], false),
        })
    }

    pub fn bound(&mut self, self_type: Ty, path: &Path, predicates: &mut Vec<Predicate>) {
        let last = &path.segments[path.segments.len() - 1];
        let Some(bound) = self.trait_ref(path, path.segments.len(), self_type) else {
            let mentioned =
                last.arguments.iter().chain(last.bindings.iter().map(|(_, value)| value));
            let types: Vec<Ty> = mentioned
                .filter(|ty| matches!(ty, Type::Path(path) if self.parameter(path).is_some()))
                .collect::<Vec<_>>()
                .into_iter()
                .map(|ty| self.ty(ty))
                .chain([self_type])
                .collect();
            return predicates.push(Predicate::Foreign(Ty::new(Head::Tuple, &types)));
        };
        predicates.push(Predicate::Implements(bound.clone()));
        for (name, value) in &last.bindings {
            let value = self.ty(value);
            predicates.push(
                self.context
                    .projection(&bound, name)
                    .map_or(Predicate::Foreign(value), |projection| {
                        Predicate::Equals(projection, value)
                    }),
            );
        }
    }

    /// The trait of a `dyn` type that has the methods. A type of markers alone still has a
    /// destructor, so one of them stands for it, and the same one in whichever order they are
    /// written.
    pub fn principal<'p>(&self, bounds: &'p [Path]) -> Option<(DefId, &'p Path)> {
        let is_marker = |id: DefId| matches!(self.context.core_name(id), "Send" | "Sync" | "Unpin");
        let traits = || bounds.iter().map(|path| (self.trait_named(path), path));
        let first_marker = || traits().min_by_key(|(id, _)| *id);
        let (id, path) =
            traits().find(|(id, _)| !id.is_some_and(is_marker)).or_else(first_marker)?;
        Some((id?, path))
    }

    fn dynamic(&mut self, bounds: &[Path]) -> Option<Ty> {
        let (id, path) = self.principal(bounds)?;
        let mut arguments =
            self.trait_ref(path, path.segments.len(), Ty::unit())?.arguments.split_off(1);
        let mut bindings: Vec<&(Name, Type)> = path.segments.last()?.bindings.iter().collect();
        bindings.sort_by_key(|(name, _)| *name);
        arguments.extend(
            bindings
                .into_iter()
                .map(|(name, value)| Ty::new(Head::Binding(name), &[self.ty(value)])),
        );
        Some(Ty::new(Head::Dyn(id), &arguments))
    }
}
