//! The types and bounds that definitions declare.

use crate::ast::Type;
use crate::context::Context;
use crate::defs::*;
use crate::name::Name;
use crate::resolve::Resolution;
use crate::ty::{Head, Predicate, TraitRef, Ty};
use crate::written_types::TypeReader;
use gca_ir::Integer;
use std::rc::Rc;

impl Context {
    /// The definition and those whose generics it inherits, the outermost first.
    pub fn generic_owners(&self, id: DefId) -> Vec<DefId> {
        let mut owners: Vec<DefId> =
            std::iter::successors(Some(id), |&id| self.defs[id].parent).collect();
        owners.reverse();
        owners
    }

    pub fn parameters(&self, id: DefId) -> Vec<&'static GenericParameter> {
        let defs = self.defs;
        self.generic_owners(id)
            .into_iter()
            .flat_map(|owner| &defs[owner].generics.parameters)
            .collect()
    }

    pub fn parameter_count(&self, id: DefId) -> usize {
        self.defs[id].generics.parameters.len()
            + self.defs[id].parent.map_or(0, |parent| self.parameter_count(parent))
    }

    /// The definition's own parameters as its arguments.
    pub fn identity(&self, id: DefId) -> Vec<Ty> {
        (0..self.parameter_count(id) as u32)
            .map(|index| Head::Parameter(id, index).into())
            .collect()
    }

    fn read<T>(&self, id: DefId, read: impl FnOnce(&mut TypeReader<'_>) -> T) -> T {
        read(&mut TypeReader { context: self, owner: id, scope: self.defs[id].scope, table: None })
    }

    /// The type of a constant or static, the signature of a function, or the type that an impl,
    /// alias or struct names.
    pub fn type_of(&self, id: DefId) -> Ty {
        self.types.get(id, Ty::unknown, || match &self.defs[id].kind {
            DefKind::Const { ty: Type::Infer, .. } => {
                self.constant_types.borrow().get(&id).copied().unwrap_or_else(Ty::usize)
            }
            DefKind::Const { ty, .. }
            | DefKind::Static { ty, .. }
            | DefKind::Alias { ty: Some(ty), .. }
            | DefKind::Impl { self_type: ty, .. } => self.read(id, |reader| reader.ty(ty)),
            DefKind::Function(function) => {
                let parts = function.parameters.iter().chain([&function.result]);
                Ty::new(
                    Head::FunctionPointer,
                    &self.read(id, |reader| parts.map(|ty| reader.ty(ty)).collect::<Vec<_>>()),
                )
            }
            DefKind::Struct(_) | DefKind::Enum(_) => Ty::new(Head::Data(id), &self.identity(id)),
            DefKind::Variant { .. } => {
                self.defs[id].parent.map_or_else(Ty::unknown, |parent| self.type_of(parent))
            }
            _ => Ty::unknown(),
        })
    }

    pub fn field_types(&self, id: DefId) -> Rc<[Ty]> {
        let fields = self.defs[id].fields();
        let unknown = || fields.iter().map(|_| Ty::unknown()).collect();
        self.field_types.get(id, unknown, || {
            self.read(id, |reader| fields.iter().map(|field| reader.ty(&field.ty)).collect())
        })
    }

    /// The signature of a function or of a tuple constructor, as a function pointer type.
    pub fn signature(&self, id: DefId) -> Ty {
        match self.defs[id].kind {
            DefKind::Function(_) => self.type_of(id),
            _ => Ty::new(
                Head::FunctionPointer,
                &[&self.field_types(id)[..], &[self.type_of(id)]].concat(),
            ),
        }
    }

    pub fn is_const_parameter(&self, owner: DefId, index: usize) -> bool {
        self.parameters(owner).get(index).is_some_and(|parameter| parameter.const_type.is_some())
    }

    pub fn const_parameter_type(&self, owner: DefId, index: usize) -> Ty {
        let declared =
            self.parameters(owner).get(index).and_then(|parameter| parameter.const_type.as_ref());
        declared.map_or_else(Ty::usize, |ty| self.read(owner, |reader| reader.ty(ty)))
    }

    /// The head of an impl's type, and its trait. It evaluates no constant, because that needs the
    /// index of impls.
    pub fn outline(&self, id: DefId) -> (Head, Option<DefId>) {
        let DefKind::Impl { of_trait, self_type, .. } = &self.defs[id].kind else {
            return (Head::Unknown, None);
        };
        (
            self.head_of(id, self_type, 0),
            of_trait.as_ref().and_then(|path| self.read(id, |reader| reader.trait_named(path))),
        )
    }

    fn head_of(&self, owner: DefId, ty: &Type, depth: usize) -> Head {
        match ty {
            Type::Reference(mutable, _) => Head::Reference(*mutable),
            Type::RawPointer(mutable, _) => Head::RawPointer(*mutable),
            Type::Function(..) => Head::FunctionPointer,
            Type::Array(..) => Head::Array,
            Type::Slice(_) => Head::Slice,
            Type::Tuple(_) => Head::Tuple,
            Type::Dyn(bounds) => self
                .read(owner, |reader| reader.principal(bounds))
                .map_or(Head::Unknown, |(id, _)| Head::Dyn(id)),
            Type::Path(path)
                if path.qualifier.is_none()
                    && self.read(owner, |reader| reader.parameter(path)).is_none() =>
            {
                match self.resolve(
                    self.defs[owner].scope,
                    path,
                    path.segments.len(),
                    Namespace::Types,
                ) {
                    (_, used) if used < path.segments.len() => Head::Unknown,
                    (Resolution::Primitive(ty), _) => ty.head,
                    (Resolution::Def(id), _) => match &self.defs[id].kind {
                        DefKind::Struct(_) | DefKind::Enum(_) => Head::Data(id),
                        DefKind::Trait(_) => Head::Dyn(id),
                        DefKind::Alias { ty: Some(ty), .. } if depth < 64 => {
                            self.head_of(id, ty, depth + 1)
                        }
                        _ => Head::Unknown,
                    },
                    (Resolution::Foreign(_), _) => Head::Unknown,
                }
            }
            _ => Head::Unknown,
        }
    }

    pub fn impl_trait(&self, id: DefId) -> Option<TraitRef> {
        self.impl_traits.get(
            id,
            || None,
            || match &self.defs[id].kind {
                DefKind::Impl { of_trait: Some(path), .. } => self.read(id, |reader| {
                    reader.trait_ref(path, path.segments.len(), self.type_of(id))
                }),
                DefKind::Trait(_) => Some(TraitRef { def: id, arguments: self.identity(id) }),
                _ => None,
            },
        )
    }

    /// The bounds that a use of the definition must meet. Those of a trait include its supertraits.
    pub fn predicates(&self, id: DefId) -> Rc<[Predicate]> {
        self.predicates.get(
            id,
            || Rc::from([]),
            || {
                let def = &self.defs[id];
                let mut all = match def.parent {
                    Some(parent) if self.defs[parent].is_trait() => {
                        self.impl_trait(parent).map(Predicate::Implements).into_iter().collect()
                    }
                    Some(parent) => self.predicates(parent).to_vec(),
                    None => Vec::new(),
                };
                self.read(id, |reader| {
                    for (ty, bound) in &def.generics.bounds {
                        let ty = reader.ty(ty);
                        reader.bound(ty, bound, &mut all);
                    }
                });
                all.into()
            },
        )
    }

    /// What an associated or opaque type promises of itself.
    pub fn promises(&self, ty: Ty) -> Vec<Predicate> {
        let (Head::Projection(id) | Head::Opaque(id)) = ty.head else { return Vec::new() };
        let (DefKind::Alias { bounds, .. } | DefKind::Opaque(bounds)) = &self.defs[id].kind else {
            return Vec::new();
        };
        let opaque = Ty::new(ty.head, &self.identity(id));
        let mut all = Vec::new();
        self.read(id, |reader| {
            bounds.iter().for_each(|bound| reader.bound(opaque, bound, &mut all))
        });
        all.iter().map(|predicate| predicate.substitute(ty.arguments)).collect()
    }

    /// The predicates with all that supertraits add to them.
    pub fn elaborate(&self, mut predicates: Vec<Predicate>) -> Vec<Predicate> {
        let mut next = 0;
        while let Some(predicate) = predicates.get(next).filter(|_| next < 256).cloned() {
            next += 1;
            let Predicate::Implements(bound) = predicate else { continue };
            for implied in self
                .predicates(bound.def)
                .iter()
                .map(|implied| implied.substitute(&bound.arguments))
            {
                if !predicates.contains(&implied) {
                    predicates.push(implied);
                }
            }
        }
        predicates
    }

    /// What the body of a definition may assume of its parameters.
    pub fn environment(&self, id: DefId) -> Rc<[Predicate]> {
        self.environments.get(
            id,
            || Rc::from([]),
            || {
                let identity = self.identity(id);
                self.elaborate(
                    self.predicates(id)
                        .iter()
                        .map(|predicate| predicate.substitute(&identity))
                        .collect(),
                )
                .into()
            },
        )
    }

    /// The associated type of this name in the trait or one of its supertraits.
    pub fn projection(&self, bound: &TraitRef, name: Name) -> Option<Ty> {
        self.projection_within(bound, name, 16)
    }

    fn projection_within(&self, bound: &TraitRef, name: Name, depth: usize) -> Option<Ty> {
        if let Some(&alias) = self.defs[bound.def]
            .members()
            .iter()
            .find(|&&id| self.defs[id].is_alias() && self.defs[id].name == name)
        {
            return Some(Ty::new(Head::Projection(alias), &bound.arguments));
        }
        let self_type = Head::Parameter(bound.def, 0).into();
        let supertraits = self.read(bound.def, |reader| {
            reader.bounds_declaring("Self", self_type, name, depth.checked_sub(1)?)
        })?;
        let inherited = supertraits
            .arguments
            .iter()
            .map(|argument| argument.substitute(&bound.arguments))
            .collect();
        self.projection_within(
            &TraitRef { def: supertraits.def, arguments: inherited },
            name,
            depth - 1,
        )
    }

    /// Whether the trait or one of its supertraits has an associated type of this name.
    pub fn declares_type(&self, id: DefId, name: Name, depth: usize) -> bool {
        let is_wanted_type =
            |&member: &DefId| self.defs[member].is_alias() && self.defs[member].name == name;
        let on_self = |ty: &Type| {
            matches!(
                ty,
                Type::Path(path) if path.as_ident().is_some_and(|ident| ident.name == "Self")
            )
        };
        let supertraits =
            self.defs[id].generics.bounds.iter().filter(|(ty, _)| depth > 0 && on_self(ty));
        let mut supertraits =
            supertraits.filter_map(|(_, path)| self.read(id, |reader| reader.trait_named(path)));
        self.defs[id].members().iter().any(is_wanted_type)
            || supertraits.any(|supertrait| self.declares_type(supertrait, name, depth - 1))
    }

    /// The value of a constant that a type depends on.
    pub fn constant(&self, id: DefId) -> Option<Integer> {
        self.constants.get(id, || None, || crate::lower::evaluate(self, id))
    }

    pub fn discriminants(&self, enumeration: DefId) -> Vec<Option<Integer>> {
        let mut next = Some(Integer::from(0));
        let value = |&variant: &DefId| {
            if let DefKind::Variant { discriminant: Some(stated), .. } = self.defs[variant].kind {
                next = self.constant(stated);
            }
            let discriminant = next;
            next = discriminant.map(Integer::successor);
            discriminant
        };
        self.defs[enumeration].members().iter().map(value).collect()
    }
}
