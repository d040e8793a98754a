//! Writes the impls that the standard derives stand for.

use super::macro_rules::CRATE_PREFIX;
use super::{Reader, attribute_name, split_mark};
use crate::ast::Type;
use crate::defs::{DefId, Definitions, MODEL};
use crate::name::intern;
use crate::ty::Ty;
use proc_macro2::{Ident, Span, TokenStream};
use quote::{format_ident, quote, quote_spanned};
use syn::punctuated::Punctuated;
use syn::spanned::Spanned;

/// A struct, or one variant of an enum.
struct Shape {
    path: TokenStream,
    members: Vec<syn::Member>,
    /// By member.
    are_scalar: Vec<bool>,
}

/// Writes code for the fields that two values of one shape have bound.
type OfPair<'a> = &'a dyn Fn(&Shape, &[Ident], &[Ident]) -> TokenStream;

fn looks_scalar(ty: &Type) -> bool {
    match ty {
        Type::Reference(_, inner) => looks_scalar(inner),
        Type::Path(path) => path.as_ident().and_then(|own| Ty::primitive(own.name)).is_some_and(Ty::is_scalar),
        _ => false,
    }
}

impl Shape {
    fn of(definitions: &Definitions, id: DefId) -> Self {
        let name = Ident::new_raw(definitions[id].name, Span::call_site());
        let members = definitions[id].fields().iter().map(|field| match field.name.parse::<usize>() {
            Ok(index) => syn::Member::from(index),
            Err(_) => syn::Member::from(Ident::new_raw(field.name, Span::call_site())),
        });
        let path = if definitions[id].parent.is_some() { quote!(Self::#name) } else { quote!(Self) };
        let are_scalar: Vec<bool> = definitions[id].fields().iter().map(|field| looks_scalar(&field.ty)).collect();
        Shape { path, members: members.collect(), are_scalar }
    }

    /// A pattern that binds every field, and the names that it binds.
    fn bind(&self, prefix: &str) -> (TokenStream, Vec<Ident>) {
        let Shape { path, members, .. } = self;
        let names: Vec<Ident> = (0..members.len()).map(|index| format_ident!("__{prefix}{index}")).collect();
        (quote!(#path { #(#members: #names),* }), names)
    }
}

/// The trait's path in the model and the items of its impl, or `None` for a derive that is not standard.
fn derived(name: &str, shapes: &[Shape], default: Option<&Shape>, is_copy: bool) -> Option<(TokenStream, TokenStream)> {
    let core = format_ident!("{CRATE_PREFIX}{MODEL}");
    let each = |body: &dyn Fn(&Shape, &[Ident]) -> TokenStream| {
        let arms = shapes.iter().map(|shape| {
            let (pattern, fields) = shape.bind("own");
            let body = body(shape, &fields);
            quote!(#pattern => #body,)
        });
        quote!(match self { #(#arms)* })
    };
    // Variants without fields need no arm: their positions decide.
    let pairwise = |body: OfPair<'_>, by_position: TokenStream| {
        let arms = shapes.iter().filter(|shape| !shape.members.is_empty()).map(|shape| {
            let ((own, own_fields), (other, other_fields)) = (shape.bind("own"), shape.bind("other"));
            let body = body(shape, &own_fields, &other_fields);
            quote!((#own, #other) => #body,)
        });
        quote!(match (self, __other) { #(#arms)* _ => #by_position })
    };
    let ordering = |method: TokenStream, equal: TokenStream| {
        let rank = |value: TokenStream| quote!(&#core::intrinsics::discriminant(#value));
        let (own, other) = (rank(quote!(self)), rank(quote!(__other)));
        let fields = |_: &Shape, own: &[Ident], other: &[Ident]| quote!({ #(match #core::cmp::#method(#own, #other) { #equal => {} __order => return __order })* #equal });
        pairwise(&fields, quote!(#core::cmp::#method(#own, #other)))
    };
    let shown = each(&|_, fields| quote!({ #(#core::intrinsics::outside::<_, ()>(#fields);)* }));
    Some(match name {
        "Copy" => (quote!(#core::marker::Copy), quote!()),
        "Eq" => (quote!(#core::cmp::Eq), quote!()),
        "Clone" => {
            let cloned = each(
                &|Shape { path, members, .. }, fields| quote!(#path { #(#members: #core::clone::Clone::clone(#fields)),* }),
            );
            let body = if is_copy { quote!(*self) } else { cloned };
            (quote!(#core::clone::Clone), quote!(fn clone(&self) -> Self { #body }))
        }
        "Default" => {
            let Shape { path, members, .. } = default?;
            let body = quote!(#path { #(#members: #core::default::Default::default()),* });
            (quote!(#core::default::Default), quote!(fn default() -> Self { #body }))
        }
        "PartialEq" => {
            let same_variant = quote!(#core::intrinsics::variant(self) == #core::intrinsics::variant(__other));
            // rustc compares the scalar fields first.
            let fields = |shape: &Shape, own: &[Ident], other: &[Ident]| {
                let mut each: Vec<(&bool, (&Ident, &Ident))> =
                    shape.are_scalar.iter().zip(own.iter().zip(other)).collect();
                each.sort_by_key(|(is_scalar, _)| !**is_scalar);
                let each = each.into_iter().map(|(_, (own, other))| quote!(*#own == *#other));
                quote!(#(#each)&&*)
            };
            let body = pairwise(&fields, same_variant);
            (quote!(#core::cmp::PartialEq), quote!(fn eq(&self, __other: &Self) -> bool { #body }))
        }
        "PartialOrd" => {
            let body = ordering(
                quote!(PartialOrd::partial_cmp),
                quote!(#core::option::Option::Some(#core::cmp::Ordering::Equal)),
            );
            let result = quote!(#core::option::Option<#core::cmp::Ordering>);
            (quote!(#core::cmp::PartialOrd), quote!(fn partial_cmp(&self, __other: &Self) -> #result { #body }))
        }
        "Ord" => {
            let body = ordering(quote!(Ord::cmp), quote!(#core::cmp::Ordering::Equal));
            (quote!(#core::cmp::Ord), quote!(fn cmp(&self, __other: &Self) -> #core::cmp::Ordering { #body }))
        }
        "Debug" => {
            let signature = quote!(fn fmt(&self, __out: &mut #core::fmt::Formatter) -> #core::fmt::Result);
            (quote!(#core::fmt::Debug), quote!(#signature { #shown; #core::intrinsics::outside(__out) }))
        }
        "Hash" => {
            let signature = quote!(fn hash<__H: #core::hash::Hasher>(&self, __state: &mut __H));
            (quote!(#core::hash::Hash), quote!(#signature { #shown; #core::intrinsics::outside(__state) }))
        }
        _ => return None,
    })
}

impl Reader<'_> {
    pub(super) fn derive(
        &mut self,
        id: DefId,
        generics: &syn::Generics,
        attributes: &[syn::Meta],
        default: Option<DefId>,
    ) {
        let lists = attributes.iter().filter(|attribute| attribute_name(attribute) == "derive");
        let parse = Punctuated::<syn::Path, syn::Token![,]>::parse_terminated;
        let lists = lists.filter_map(|list| list.require_list().ok()?.parse_args_with(parse).ok());
        let paths: Vec<(usize, syn::Path)> =
            lists.enumerate().flat_map(|(list, all)| all.into_iter().map(move |own| (list, own))).collect();
        let name_of = |path: &syn::Path| path.segments.last().map_or("", |segment| split_mark(&segment.ident).name);
        let is_enum = matches!(self.definitions[id].kind, crate::defs::DefKind::Enum(_));
        let ids = if is_enum { self.definitions[id].members().to_vec() } else { vec![id] };
        let shapes: Vec<Shape> = ids.iter().map(|&id| Shape::of(self.definitions, id)).collect();
        let default = ids.iter().position(|&shape| !is_enum || Some(shape) == default).map(|index| &shapes[index]);
        for (list, path) in &paths {
            // A derive does not see the attributes after its own.
            let is_copy: bool = paths.iter().any(|own| own.0 <= *list && name_of(&own.1) == "Copy")
                && generics.type_params().next().is_none();
            let first = split_mark(&path.segments[0].ident).name;
            let standard = path.segments.len() == 1 || first == "core" || first == "std";
            let Some((of_trait, items)) = derived(name_of(path), &shapes, default, is_copy).filter(|_| standard) else {
                self.definitions[id].exposed = true;
                self.unsupported_item(self.span(path.span()), intern(&format!("the derive `{}`", name_of(path))));
                continue;
            };
            let (declared, arguments, clause) = generics.split_for_impl();
            let stated = clause.iter().flat_map(|clause| &clause.predicates);
            let parameters = generics.type_params().map(|parameter| &parameter.ident);
            let name = Ident::new_raw(self.definitions[id].name, path.span());
            let tokens = quote_spanned! {path.span()=>
                impl #declared #of_trait for #name #arguments where #(#parameters: #of_trait,)* #(#stated,)* { #items }
            };
            match syn::parse2(tokens) {
                Ok(item) => {
                    self.in_derive = true;
                    self.item(&item);
                    self.in_derive = false;
                }
                Err(error) => self.fail(path.span(), format!("this derive cannot be expanded: {error}")),
            }
        }
    }
}
