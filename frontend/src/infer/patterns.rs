//! Patterns, with default binding modes.

use super::{Inference, Meaning};
use crate::ast::*;
use crate::defs::{DefKind, Namespace};
use crate::resolve::Resolution;
use crate::ty::{Head, Ty};

/// Whether variables borrow, and if so whether mutably.
type Mode = Option<bool>;

impl Inference<'_> {
    pub(super) fn declare_pattern(&mut self, pattern: &Pattern, ty: Ty) {
        self.pattern(pattern, ty, None, self.variables.len());
    }

    /// Whether a lone name in a pattern is a constant or a unit variant rather than a new variable.
    fn names_value(&self, name: crate::name::Name) -> bool {
        let defs = self.context.defs;
        let is_capitalised = name.starts_with(char::is_uppercase);
        match self.context.lookup(self.scope, name, Namespace::Values) {
            Some(Resolution::Def(id)) => {
                !defs[id].is_callable() && !matches!(defs[id].kind, DefKind::Static { .. })
            }
            Some(_) => is_capitalised,
            None => is_capitalised && self.context.scope_is_incomplete(self.scope),
        }
    }

    /// Whether a name that looks like a variable's could be that of a constant without source.
    fn may_name_value(&self, name: crate::name::Name) -> bool {
        let context = self.context;
        match context.lookup(self.scope, name, Namespace::Values) {
            Some(Resolution::Foreign(path)) => crate::unseen::standard_item(path).is_none(),
            _ => {
                !name.starts_with('$')
                    && context
                        .defs
                        .lexical_scopes(self.scope)
                        .any(|id| context.hidden_in(id).items.is_all)
            }
        }
    }

    /// Variables from `first` on belong to this same pattern.
    fn pattern(&mut self, pattern: &Pattern, mut ty: Ty, mut mode: Mode, first: usize) {
        self.span = pattern.span;
        self.node(pattern.id).ty = ty;
        let value_type = match &pattern.kind {
            PatternKind::Value(value) => Some(self.infer(value, None)),
            PatternKind::Binding { ident, by_reference: None, mutable: false, inner: None }
                if self.names_value(ident.name) =>
            {
                Some(self.value_path(pattern.id, &Path::plain(&[ident.name], pattern.span)))
            }
            PatternKind::Binding { ident, by_reference, mutable, inner } => {
                if by_reference.is_none()
                    && !mutable
                    && inner.is_none()
                    && self.may_name_value(ident.name)
                {
                    self.typed.doubtful_bindings.insert(pattern.id);
                }
                let by_reference = by_reference.or(mode.filter(|_| !mutable));
                let bound_type = by_reference
                    .filter(|_| !self.solver.table.shallow(ty).is_unknown())
                    .map_or(ty, |mutable| ty.reference(mutable));
                let earlier = self.variables[first..]
                    .iter()
                    .find(|variable| variable.ident == *ident)
                    .map(|variable| (variable.id, variable.ty));
                match earlier {
                    Some((_, earlier)) => self.demand(bound_type, earlier),
                    None => self.declare(*ident, pattern.id, bound_type),
                }
                let variable = earlier.map_or(pattern.id, |(id, _)| id);
                self.node(pattern.id).meaning =
                    Meaning::Binding { variable, by_reference, mutable: *mutable };
                self.node(pattern.id).adjusted = Some(bound_type);
                return inner.iter().for_each(|inner| self.pattern(inner, ty, mode, first));
            }
            PatternKind::Wild | PatternKind::Rest => return,
            PatternKind::Or(cases) => {
                return cases.iter().for_each(|case| self.pattern(case, ty, mode, first));
            }
            PatternKind::Unsupported => return self.fail("a pattern that gca cannot expand"),
            _ => None,
        };
        ty = self.known(ty);
        let is_explicit = matches!(pattern.kind, PatternKind::Reference(_));
        let kept = usize::from(
            value_type.is_some_and(|ty| self.solver.table.shallow(ty).pointee().is_some()),
        );
        while let Head::Reference(mutable) = ty.head
            && !is_explicit
        {
            let inner = self.known(ty.arguments[0]);
            if kept == 1 && inner.pointee().is_none() {
                break;
            }
            ty = inner;
            mode = Some(mutable && mode != Some(false));
        }
        self.node(pattern.id).adjusted = Some(ty);
        match value_type {
            // A byte string matches a slice too.
            Some(found) if kept == 1 && self.coerce(found, ty) => {}
            Some(found) => self.demand(found, ty),
            None => self.destructure(pattern, ty, mode, first),
        }
    }

    /// Whether the unknown type is a reference decides the types of all variables inside, so they
    /// are unknown too.
    fn unknown_parts(&mut self, pattern: &Pattern, first: usize) {
        if let PatternKind::Struct(path, _) | PatternKind::TupleStruct(path, _) = &pattern.kind {
            if let Ok((def, _)) = self.item_path(path, Namespace::Types) {
                self.loosen(self.context.defs[def].name);
            }
            self.node(pattern.id).adjusted = Some(Ty::unknown());
        }
        pattern
            .children()
            .into_iter()
            .for_each(|part| self.pattern(part, Ty::unknown(), None, first));
    }

    fn destructure(&mut self, pattern: &Pattern, ty: Ty, mode: Mode, first: usize) {
        if ty.is_unknown() {
            return self.unknown_parts(pattern, first);
        }
        match &pattern.kind {
            PatternKind::Range { lo, hi, .. } => {
                for bound in [lo, hi].into_iter().flatten() {
                    let found = self.infer(bound, Some(ty));
                    self.demand(found, ty);
                }
            }
            PatternKind::Reference(inner) => {
                let pointee = ty.pointee().unwrap_or_else(|| {
                    let pointee = self.solver.table.fresh();
                    self.demand(pointee.reference(false), ty);
                    pointee
                });
                self.pattern(inner, pointee, None, first);
            }
            PatternKind::Tuple(parts) => {
                let fields = match ty.head {
                    Head::Tuple => ty.arguments.to_vec(),
                    _ => parts.iter().map(|_| self.solver.table.fresh()).collect(),
                };
                self.demand(Ty::new(Head::Tuple, &fields), ty);
                self.positional(parts, &fields, mode, first);
            }
            PatternKind::TupleStruct(path, parts)
                if let Some((made, fields)) =
                    self.constructor(pattern.id, path, Namespace::Values) =>
            {
                self.demand(made, ty);
                self.positional(
                    parts,
                    &fields.iter().map(|&(_, ty)| ty).collect::<Vec<_>>(),
                    mode,
                    first,
                );
            }
            PatternKind::Struct(path, parts)
                if let Some((made, fields)) =
                    self.constructor(pattern.id, path, Namespace::Types) =>
            {
                self.demand(made, ty);
                for (name, part) in parts {
                    match fields.iter().find(|(field, _)| field == name) {
                        Some(&(_, field)) => self.pattern(part, field, mode, first),
                        None => self.fail("a pattern with a field that gca does not know"),
                    }
                }
            }
            PatternKind::Slice(parts) if matches!(ty.head, Head::Array | Head::Slice) => {
                let rest = ty.array_length().map(|length| {
                    Ty::array(ty.arguments[0], (length + 1).saturating_sub(parts.len()))
                });
                if let Some(&length) =
                    ty.arguments.get(1).filter(|_| !parts.iter().any(Pattern::is_rest))
                {
                    self.demand(Ty::array(ty, parts.len()).arguments[1], length);
                }
                for part in parts {
                    self.pattern(
                        part,
                        if part.is_rest() { rest.unwrap_or(ty) } else { ty.arguments[0] },
                        mode,
                        first,
                    );
                }
            }
            _ if self.solver.table.unify(ty, Ty::unknown())
                && self.solver.table.shallow(ty).is_unknown() =>
            {
                self.unknown_parts(pattern, first)
            }
            _ => {
                self.fail("a pattern whose type gca cannot infer");
                // Its variables exist all the same, and their uses are no error of the user's.
                self.unknown_parts(pattern, first)
            }
        }
    }

    fn positional(&mut self, parts: &[Pattern], fields: &[Ty], mode: Mode, first: usize) {
        for (index, part) in positions(parts, fields.len()) {
            match fields.get(index) {
                Some(&field) => self.pattern(part, field, mode, first),
                None => self.fail("a pattern with more fields than its type"),
            }
        }
    }
}
