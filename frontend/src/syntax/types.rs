//! Types, paths and generic parameters.

use super::{Noted, Reader, split_mark};
use crate::ast::*;
use crate::defs::{DefId, DefKind, GenericParameter, Generics, Visibility};
use crate::name::intern;
use gca_ir::Integer;
use syn::spanned::Spanned;

impl Reader<'_> {
    pub(super) fn mention(&mut self, ident: &syn::Ident) -> Ident {
        let ident = split_mark(ident);
        if self.in_body {
            self.mentions.insert(ident.name);
        }
        ident
    }

    pub(super) fn path(&mut self, qualifier: &Option<syn::QSelf>, source: &syn::Path) -> Path {
        let mut span = self.span(
            qualifier
                .as_ref()
                .map_or(source.segments[0].ident.span(), |qualifier| qualifier.lt_token.span),
        );
        let mut mark = NO_MARK;
        let mut segments = Vec::with_capacity(source.segments.len());
        for part in &source.segments {
            let ident = self.mention(&part.ident);
            let mut segment = Segment { name: ident.name, ..Segment::default() };
            mark = ident.mark;
            if qualifier.is_some() || !segments.is_empty() {
                span = span.to(self.span(part.ident.span()));
            }
            match &part.arguments {
                syn::PathArguments::None => {}
                syn::PathArguments::AngleBracketed(arguments) => {
                    self.generic_arguments(arguments, &mut segment)
                }
                syn::PathArguments::Parenthesized(signature) => {
                    segment.arguments.push(Type::Tuple(
                        signature.inputs.iter().map(|input| self.ty(&input.ty)).collect(),
                    ));
                    segment.bindings.push(("Output", self.result_type(&signature.output)));
                }
            }
            segments.push(segment);
        }
        let global = source.leading_colon.is_some()
            && qualifier.as_ref().is_none_or(|qualifier| qualifier.position > 0);
        let qualifier = qualifier
            .as_ref()
            .map(|qualifier| (Box::new(self.ty(&qualifier.ty)), qualifier.position));
        Path { qualifier, global, segments, mark, span }
    }

    pub(super) fn generic_arguments(
        &mut self,
        source: &syn::AngleBracketedGenericArguments,
        segment: &mut Segment,
    ) {
        for argument in &source.args {
            match argument {
                syn::GenericArgument::Type(ty) => segment.arguments.push(self.ty(ty)),
                syn::GenericArgument::Const(value) => {
                    segment.arguments.push(self.const_argument(value))
                }
                syn::GenericArgument::AssocType(binding) => {
                    segment.bindings.push((split_mark(&binding.ident).name, self.ty(&binding.ty)));
                }
                _ => {}
            }
        }
    }

    pub(super) fn const_argument(&mut self, source: &syn::Expr) -> Type {
        match source {
            syn::Expr::Group(inner) => self.const_argument(&inner.expr),
            syn::Expr::Infer(_) => Type::Infer,
            syn::Expr::Block(block)
                if let [syn::Stmt::Expr(inner, None)] = &block.block.stmts[..] =>
            {
                self.const_argument(inner)
            }
            syn::Expr::Lit(syn::ExprLit { lit: syn::Lit::Int(number), .. })
                if let Ok(value) = number.base10_parse::<u128>() =>
            {
                Type::Number(Integer::from(value))
            }
            syn::Expr::Path(path) if path.qself.is_none() && path.path.get_ident().is_some() => {
                Type::Path(self.path(&None, &path.path))
            }
            _ => Type::Computed(self.anonymous_constant(source, Type::Infer)),
        }
    }

    pub(super) fn anonymous_constant(&mut self, value: &syn::Expr, ty: Type) -> DefId {
        let id = self.define("{constant}", Visibility::Within(self.scope), self.span(value.span()));
        self.definitions[id].parent = self.owner;
        let body = self.body(|reader| (Vec::new(), reader.expr(value)));
        self.definitions[id].kind = DefKind::Const { ty, body };
        id
    }

    pub(super) fn result_type(&mut self, source: &syn::ReturnType) -> Type {
        match source {
            syn::ReturnType::Default => Type::Tuple(Vec::new()),
            syn::ReturnType::Type(_, ty) => self.ty(ty),
        }
    }

    pub(super) fn bounds<'b>(
        &mut self,
        bounds: impl IntoIterator<Item = &'b syn::TypeParamBound>,
    ) -> Vec<Path> {
        let traits = bounds.into_iter().filter_map(|bound| match bound {
            syn::TypeParamBound::Trait(bound) if bound.maybe.is_none() => {
                Some(self.path(&None, &bound.path))
            }
            _ => None,
        });
        traits.collect()
    }

    pub(super) fn ty(&mut self, source: &syn::Type) -> Type {
        let ty = self.unnoted_type(source);
        match (source, &ty) {
            (syn::Type::Ptr(_), _) => {
                _ = self.note(Noted::PointerType, "", self.span(source.span()))
            }
            (syn::Type::FnPtr(_), _) => {
                _ = self.note(Noted::FunctionType, "", self.span(source.span()))
            }
            (syn::Type::TraitObject(_), Type::Dyn(bounds)) => {
                let name = bounds
                    .first()
                    .and_then(|bound| bound.segments.last())
                    .map_or("", |segment| segment.name);
                self.note(Noted::DynType, name, self.span(source.span()));
            }
            (syn::Type::Path(_), Type::Path(path))
                if crate::ty::Ty::primitive(path.segments[0].name).is_none()
                    && path.qualifier.is_none() =>
            {
                self.note(Noted::Type, "", path.span)
                    .into_iter()
                    .for_each(|note| note.path = Some(Box::new(path.clone())))
            }
            _ => {}
        }
        ty
    }

    fn unnoted_type(&mut self, source: &syn::Type) -> Type {
        use syn::Type as T;
        match source {
            T::Paren(inner) => self.ty(&inner.elem),
            T::Group(inner) => self.ty(&inner.elem),
            T::Path(path) => Type::Path(self.path(&path.qself, &path.path)),
            T::Reference(reference) => {
                Type::Reference(reference.mutability.is_some(), Box::new(self.ty(&reference.elem)))
            }
            T::Ptr(pointer) => Type::RawPointer(
                matches!(pointer.mutability, syn::PointerMutability::Mut(_)),
                Box::new(self.ty(&pointer.elem)),
            ),
            T::Slice(slice) => Type::Slice(Box::new(self.ty(&slice.elem))),
            T::Array(array) => Type::Array(
                Box::new(self.ty(&array.elem)),
                Box::new(self.const_argument(&array.len)),
            ),
            T::Tuple(tuple) => Type::Tuple(tuple.elems.iter().map(|part| self.ty(part)).collect()),
            T::FnPtr(function) => {
                let parameters = function.inputs.iter().map(|input| self.ty(&input.ty)).collect();
                Type::Function(parameters, Box::new(self.result_type(&function.output)))
            }
            T::TraitObject(object) => Type::Dyn(self.bounds(&object.bounds)),
            T::ImplTrait(bounded) => self.impl_trait(bounded),
            T::Never(_) => Type::Never,
            T::Infer(_) => Type::Infer,
            T::Macro(call) => {
                let parse = <syn::Type as syn::parse::Parse>::parse;
                self.expand(&call.mac, parse, |reader, ty| reader.ty(&ty)).unwrap_or(Type::Unknown)
            }
            _ => Type::Unknown,
        }
    }

    fn impl_trait(&mut self, source: &syn::TypeImplTrait) -> Type {
        let span = self.span(source.impl_token.span);
        let bounds = self.bounds(&source.bounds);
        let Some(generics) = &mut self.anonymous_parameters else {
            let id = self.define("{opaque}", Visibility::Public, span);
            self.definitions[id].parent = self.owner;
            self.definitions[id].kind = DefKind::Opaque(bounds);
            return Type::Opaque(id);
        };
        let name = intern(&format!("impl#{}", generics.parameters.len()));
        let ty = Type::Path(Path::plain(&[name], span));
        generics.parameters.push(GenericParameter {
            name,
            may_be_unsized: false,
            const_type: None,
            default: None,
        });
        generics.bounds.extend(bounds.into_iter().map(|bound| (ty.clone(), bound)));
        ty
    }

    pub(super) fn generics(&mut self, source: &syn::Generics) -> Generics {
        let mut generics = Generics::default();
        for parameter in &source.params {
            let (ident, const_type, default) = match parameter {
                syn::GenericParam::Lifetime(_) => continue,
                syn::GenericParam::Type(parameter) => {
                    let ty = Type::Path(Path::plain(
                        &[split_mark(&parameter.ident).name],
                        self.span(parameter.ident.span()),
                    ));
                    generics.bounds.extend(
                        self.bounds(&parameter.bounds).into_iter().map(|bound| (ty.clone(), bound)),
                    );
                    (&parameter.ident, None, parameter.default.as_ref().map(|(_, ty)| self.ty(ty)))
                }
                syn::GenericParam::Const(parameter) => {
                    let default =
                        parameter.default.as_ref().map(|(_, value)| self.const_argument(value));
                    (&parameter.ident, Some(self.ty(&parameter.ty)), default)
                }
            };
            generics.parameters.push(GenericParameter {
                name: split_mark(ident).name,
                may_be_unsized: may_be_unsized(source, ident),
                const_type,
                default,
            });
        }
        for predicate in source.where_clause.iter().flat_map(|clause| &clause.predicates) {
            if let syn::WherePredicate::Type(predicate) = predicate {
                let ty = self.ty(&predicate.bounded_ty);
                generics.bounds.extend(
                    self.bounds(&predicate.bounds).into_iter().map(|bound| (ty.clone(), bound)),
                );
            }
        }
        generics
    }
}

/// Whether the parameter says `?Sized`, by its name or in the `where` clause.
fn may_be_unsized(generics: &syn::Generics, name: &syn::Ident) -> bool {
    let declared = generics.type_params().filter(|parameter| parameter.ident == *name);
    let predicates = generics.where_clause.iter().flat_map(|clause| &clause.predicates);
    let later = predicates.filter_map(|predicate| match predicate {
        syn::WherePredicate::Type(predicate) => {
            let bounded = quote::ToTokens::to_token_stream(&predicate.bounded_ty);
            let bounded: syn::Ident = syn::parse2(bounded).ok()?;
            (split_mark(&bounded).name == split_mark(name).name).then_some(&predicate.bounds)
        }
        _ => None,
    });
    let mut bounds = declared.map(|parameter| &parameter.bounds).chain(later).flatten();
    bounds.any(|bound| matches!(bound, syn::TypeParamBound::Trait(bound) if bound.maybe.is_some()))
}
