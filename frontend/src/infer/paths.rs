//! Paths in expressions and patterns, and struct literals.

use super::{Inference, Meaning};
use crate::ast::*;
use crate::defs::{DefId, DefKind, Namespace};
use crate::name::{Name, intern};
use crate::resolve::Resolution;
use crate::traits::Solver;
use crate::ty::{Head, Ty};

impl Inference<'_> {
    pub(super) fn item_arguments(
        &mut self,
        def: DefId,
        inherited: Vec<Ty>,
        segment: &Segment,
    ) -> Vec<Ty> {
        self.normalized_arguments(def, inherited, segment, true)
    }

    fn normalized_arguments(
        &mut self,
        def: DefId,
        inherited: Vec<Ty>,
        segment: &Segment,
        in_expression: bool,
    ) -> Vec<Ty> {
        let arguments = self.reader().arguments(def, inherited, segment, in_expression);
        arguments.into_iter().map(|argument| self.solver.normalize(argument)).collect()
    }

    fn path_type(&mut self, path: &Path, count: usize) -> Ty {
        let ty = self.reader().path(path, count, true);
        let ty = self.solver.normalize(ty);
        self.known(ty)
    }

    /// The item that a path names, with its generic arguments, or the name of what gca cannot see.
    pub(super) fn item_path(
        &mut self,
        path: &Path,
        space: Namespace,
    ) -> Result<(DefId, Vec<Ty>), Name> {
        let defs = self.context.defs;
        let count = path.segments.len();
        let last = &path.segments[count - 1];
        let unseen = || intern(&path.text());
        let starts_with_type = path.qualifier.is_some()
            || path.segments[0].name == "Self"
            || self.reader().parameter(path).is_some();
        if let Some((self_type, position @ 1..)) = &path.qualifier
            && *position == count - 1
        {
            let self_type = self.written(self_type);
            let Resolution::Def(of_trait) =
                self.context.resolve(self.scope, path, *position, Namespace::Types).0
            else {
                self.loosen(last.name);
                return Err(unseen());
            };
            return self.trait_item(of_trait, self_type, path).ok_or_else(unseen);
        }
        if !starts_with_type {
            match self.context.resolve(self.scope, path, count, space) {
                (Resolution::Foreign(name), _) => {
                    self.loosen(last.name);
                    return Err(name);
                }
                (Resolution::Def(id), used) if used == count && !defs[id].is_alias() => {
                    let with_arguments =
                        path.segments.iter().rfind(|segment| !segment.arguments.is_empty());
                    return Ok((
                        id,
                        self.item_arguments(id, Vec::new(), with_arguments.unwrap_or(last)),
                    ));
                }
                (Resolution::Def(id), used) if used == count - 1 && defs[id].is_trait() => {
                    let self_type = self.solver.table.fresh();
                    return self.trait_item(id, self_type, path).ok_or_else(unseen);
                }
                _ => {}
            }
        }
        if count > 1 || path.qualifier.is_some() {
            let ty = self.path_type(path, count - 1);
            if let Some(found) = self.associated_item(ty, last, space) {
                return Ok(found);
            }
            self.taint(ty);
        }
        // `Self`, an alias or an associated type may name a struct.
        match (space == Namespace::Types || count == 1).then(|| self.path_type(path, count)) {
            Some(ty) if let Head::Data(id) = ty.head => Ok((id, ty.arguments.to_vec())),
            _ => {
                self.loosen(last.name);
                Err(unseen())
            }
        }
    }

    fn trait_item(
        &mut self,
        of_trait: DefId,
        self_type: Ty,
        path: &Path,
    ) -> Option<(DefId, Vec<Ty>)> {
        let [.., trait_segment, last] = &path.segments[..] else { return None };
        let item = self.context.defs.member(of_trait, last.name)?;
        // In `<T as Trait>::item` the trait is written as in a type, with its defaults.
        let inherited = self.normalized_arguments(
            of_trait,
            vec![self_type],
            trait_segment,
            path.qualifier.is_none(),
        );
        Some((item, self.item_arguments(item, inherited, last)))
    }

    fn associated_item(
        &mut self,
        ty: Ty,
        segment: &Segment,
        space: Namespace,
    ) -> Option<(DefId, Vec<Ty>)> {
        let context = self.context;
        if let Head::Data(id) = ty.head
            && let Some(variant) = context.defs.member(id, segment.name)
        {
            return Some((variant, ty.arguments.to_vec()));
        }
        if ty.is_unknown() || space == Namespace::Types {
            return None;
        }
        let fit = |solver: &mut Solver<'_>, item: DefId, arguments: &[Ty]| match context.defs[item]
            .parent
        {
            Some(owner) if context.defs[owner].is_trait() => solver.table.unify(arguments[0], ty),
            owner => owner.is_some_and(|owner| {
                solver.table.unify(context.type_of(owner).substitute(arguments), ty)
            }),
        };
        let inherent = self.inherent_items(ty, segment.name);
        let from_traits = |inference: &mut Self| {
            inference.pick(&inference.trait_items_in_scope(segment.name), fit)
        };
        let doubts = self.solver.doubts;
        let item = match self.pick(&inherent, fit) {
            Some(picked) => {
                picked.filter(|&(_, is_guess)| !is_guess || from_traits(self).is_none())?.0
            }
            None if self.solver.doubts > doubts => return None,
            None => from_traits(self)?.filter(|&(item, _)| !self.may_hide(ty, item))?.0,
        };
        let inherited = self.solver.fresh_arguments(context.defs[item].parent?);
        fit(&mut self.solver, item, &inherited);
        Some((item, self.item_arguments(item, inherited, segment)))
    }

    pub(super) fn value_path(&mut self, id: NodeId, path: &Path) -> Ty {
        let context = self.context;
        let (meaning, ty) = if let Some((variable, ty)) =
            path.as_ident().and_then(|ident| self.use_variable(ident))
        {
            (Meaning::Variable(variable), ty)
        } else if let Some(parameter) =
            self.reader().parameter(path).filter(|_| path.segments.len() == 1)
            && let Head::Parameter(owner, index) = parameter.head
        {
            (
                Meaning::ConstParameter(parameter),
                context.const_parameter_type(owner, index as usize),
            )
        } else {
            match self.item_path(path, Namespace::Values) {
                Err(name) => (Meaning::Unseen(name), self.reader().foreign(path)),
                Ok((def, arguments)) => {
                    self.solver.require_bounds_of(def, &arguments);
                    let ty = match context.defs[def].is_callable() {
                        true => Ty::new(Head::Function(def), &arguments),
                        false => self.solver.normalize(context.type_of(def).substitute(&arguments)),
                    };
                    (Meaning::Item(def, arguments), ty)
                }
            }
        };
        self.node(id).meaning = meaning;
        ty
    }

    /// The struct or variant that a literal or pattern names: its type, and the names and types of
    /// its fields.
    pub(super) fn constructor(
        &mut self,
        id: NodeId,
        path: &Path,
        space: Namespace,
    ) -> Option<(Ty, Vec<(Name, Ty)>)> {
        let context = self.context;
        let is_constructor = |(def, _): &(DefId, Vec<Ty>)| {
            matches!(context.defs[*def].kind, DefKind::Struct(_) | DefKind::Variant { .. })
        };
        let (def, arguments) = self.item_path(path, space).ok().filter(is_constructor)?;
        self.solver.require_bounds_of(def, &arguments);
        let types = context.field_types(def);
        let fields = context.defs[def].fields().iter().zip(types.iter());
        let fields = fields
            .map(|(field, ty)| (field.name, self.solver.normalize(ty.substitute(&arguments))))
            .collect();
        let ty = context.type_of(def).substitute(&arguments);
        self.node(id).meaning = Meaning::Item(def, arguments);
        Some((ty, fields))
    }

    pub(super) fn struct_literal(
        &mut self,
        id: NodeId,
        path: &Path,
        given: &[(Name, Expr)],
        base: Option<&Expr>,
        hint: Option<Ty>,
    ) -> Ty {
        let Some((ty, fields)) = self.constructor(id, path, Namespace::Types) else {
            for value in given.iter().map(|(_, value)| value).chain(base) {
                self.unseen_arguments(std::slice::from_ref(value));
            }
            return Ty::unknown();
        };
        let hints =
            self.argument_hints(&fields.iter().map(|&(_, ty)| ty).collect::<Vec<_>>(), ty, hint);
        for (name, value) in given {
            match fields.iter().position(|(field, _)| field == name) {
                Some(index) => self.check_with_hint(value, fields[index].1, hints[index]),
                None => self.fail("a struct literal with a field that gca does not know"),
            }
        }
        base.into_iter().for_each(|base| self.check(base, ty));
        ty
    }
}
