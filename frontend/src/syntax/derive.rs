//! Writes the impls that the standard derives stand for.

use super::macro_rules::CRATE_PREFIX;
use super::{Reader, attribute_name, split_mark};
use crate::defs::STDLIB;
use crate::name::Name;
use crate::ty::Ty;
use proc_macro2::{Ident, Span, TokenStream};
use quote::{format_ident, quote, quote_spanned};

/// A struct, or one variant of an enum.
struct Shape {
    path: TokenStream,
    members: Vec<syn::Member>,
    /// By member.
    are_scalar: Vec<bool>,
}

/// Writes code for the fields that two values of one shape have bound.
type OfPair<'a> = &'a dyn Fn(&Shape, &[Ident], &[Ident]) -> TokenStream;

fn looks_scalar(ty: &syn::Type) -> bool {
    match ty {
        syn::Type::Reference(syn::TypeReference { elem, .. })
        | syn::Type::Group(syn::TypeGroup { elem, .. }) => looks_scalar(elem),
        syn::Type::Path(path) => path
            .path
            .get_ident()
            .and_then(|name| Ty::primitive(split_mark(name).name))
            .is_some_and(Ty::is_scalar),
        _ => false,
    }
}

/// Without its place, which would widen that of each expression around it.
fn unplaced(name: &Ident) -> Ident {
    Ident::new_raw(split_mark(name).name, Span::call_site())
}

impl Shape {
    fn of(variant: Option<&Ident>, fields: &syn::Fields) -> Self {
        let member = |(index, field): (usize, &syn::Field)| {
            field
                .ident
                .as_ref()
                .map_or_else(|| syn::Member::from(index), |name| unplaced(name).into())
        };
        Shape {
            path: variant.map(unplaced).map_or(quote!(Self), |name| quote!(Self::#name)),
            members: fields.iter().enumerate().map(member).collect(),
            are_scalar: fields.iter().map(|field| looks_scalar(&field.ty)).collect(),
        }
    }

    /// A pattern that binds every field, and the names that it binds.
    fn bind(&self, prefix: &str) -> (TokenStream, Vec<Ident>) {
        let Shape { path, members, .. } = self;
        let names: Vec<Ident> =
            (0..members.len()).map(|index| format_ident!("__{prefix}{index}")).collect();
        (quote!(#path { #(#members: #names),* }), names)
    }
}

/// The trait's path in the stand-in and the items of its impl, or `None` for a derive that is not
/// standard.
fn derived(
    name: &str,
    shapes: &[Shape],
    default: Option<&Shape>,
    is_copy: bool,
) -> Option<(TokenStream, TokenStream)> {
    let core = format_ident!("{CRATE_PREFIX}{STDLIB}");
    let each = |body: &dyn Fn(&Shape, &[Ident]) -> TokenStream| {
        let arms = shapes.iter().map(|shape| {
            let (pattern, fields) = shape.bind("this");
            let body = body(shape, &fields);
            quote!(#pattern => #body,)
        });
        quote!(match self { #(#arms)* })
    };
    // Variants without fields need no arm: their positions decide.
    let pairwise = |body: OfPair<'_>, by_position: TokenStream| {
        let arms = shapes.iter().filter(|shape| !shape.members.is_empty()).map(|shape| {
            let (tokens, self_fields) = shape.bind("this");
            let (other, other_fields) = shape.bind("other");
            let body = body(shape, &self_fields, &other_fields);
            quote!((#tokens, #other) => #body,)
        });
        quote!(match (self, __other) { #(#arms)* _ => #by_position })
    };
    let ordering = |method: TokenStream, equal: TokenStream| {
        let rank = |value: TokenStream| quote!(&#core::intrinsics::discriminant(#value));
        let tokens = rank(quote!(self));
        let other = rank(quote!(__other));
        let fields = |_: &Shape, ours: &[Ident], other: &[Ident]| quote!({ #(match #core::cmp::#method(#ours, #other) { #equal => {} __order => return __order })* #equal });
        pairwise(&fields, quote!(#core::cmp::#method(#tokens, #other)))
    };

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
            let same_variant =
                quote!(#core::intrinsics::variant(self) == #core::intrinsics::variant(__other));
            // rustc compares the scalar fields first.
            let fields = |shape: &Shape, ours: &[Ident], other: &[Ident]| {
                let mut each: Vec<(&bool, (&Ident, &Ident))> =
                    shape.are_scalar.iter().zip(ours.iter().zip(other)).collect();
                each.sort_by_key(|(is_scalar, _)| !**is_scalar);
                let each = each.into_iter().map(|(_, (ident, other))| quote!(*#ident == *#other));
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
            (
                quote!(#core::cmp::PartialOrd),
                quote!(fn partial_cmp(&self, __other: &Self) -> #result { #body }),
            )
        }
        "Ord" => {
            let body = ordering(quote!(Ord::cmp), quote!(#core::cmp::Ordering::Equal));
            (
                quote!(#core::cmp::Ord),
                quote!(fn cmp(&self, __other: &Self) -> #core::cmp::Ordering { #body }),
            )
        }
        "Debug" => {
            let signature =
                quote!(fn fmt(&self, __out: &mut #core::fmt::Formatter) -> #core::fmt::Result);
            let shown = each(
                &|_, fields| quote!(#core::fmt::DebugTuple::of(__out) #(.field(#fields))* .finish()),
            );
            (quote!(#core::fmt::Debug), quote!(#signature { #shown }))
        }
        "Hash" => {
            let signature = quote!(fn hash<__H: #core::hash::Hasher>(&self, __state: &mut __H));
            let hashed =
                each(&|_, fields| quote!({ #(#core::hash::Hash::hash(#fields, __state);)* }));
            (quote!(#core::hash::Hash), quote!(#signature { #core::hash::feed(__state); #hashed }))
        }
        _ => return None,
    })
}

/// The tokens, each at `span`.
pub(super) fn placed(tokens: TokenStream, span: Span) -> TokenStream {
    let place = |mut token: proc_macro2::TokenTree| {
        if let proc_macro2::TokenTree::Group(group) = &token {
            token = proc_macro2::Group::new(group.delimiter(), placed(group.stream(), span)).into();
        }
        token.set_span(span);
        token
    };
    tokens.into_iter().map(place).collect()
}

impl Reader<'_> {
    /// Tells whether there is such a derive.
    pub(super) fn standard_derive(
        &mut self,
        name: Name,
        span: Span,
        input: &syn::DeriveInput,
        is_copy: bool,
    ) -> bool {
        let is_default = |variant: &syn::Variant| {
            variant.attrs.iter().any(|attribute| attribute_name(&attribute.meta) == "default")
        };
        let (shapes, default) = match &input.data {
            syn::Data::Struct(record) => (vec![Shape::of(None, &record.fields)], Some(0)),
            syn::Data::Enum(choice) => {
                let shapes = choice
                    .variants
                    .iter()
                    .map(|variant| Shape::of(Some(&variant.ident), &variant.fields));
                (shapes.collect(), choice.variants.iter().position(is_default))
            }
            syn::Data::Union(_) => (Vec::new(), None),
        };
        let generics = &input.generics;
        let is_copy = is_copy && generics.type_params().next().is_none()
            || matches!(input.data, syn::Data::Union(_));
        let Some((of_trait, items)) =
            derived(name, &shapes, default.map(|index| &shapes[index]), is_copy)
        else {
            return false;
        };
        let (declared, arguments, clause) = generics.split_for_impl();
        let stated = clause.iter().flat_map(|clause| &clause.predicates);
        // The default of an enum is a variant without fields, so it needs no bounds.
        let is_bounded = name != "Default" || !matches!(input.data, syn::Data::Enum(_));
        let parameters =
            generics.type_params().filter(|_| is_bounded).map(|parameter| &parameter.ident);
        let items = placed(items, span);
        let name = &input.ident;
        let tokens = quote_spanned! {span=>
        impl #declared #of_trait for #name #arguments where #(#parameters: #of_trait,)* #(#stated,)* { #items }
        };
        let Ok(item) = syn::parse2(tokens) else { return false };
        self.in_derive = true;
        self.item(&item);
        self.in_derive = false;
        true
    }
}
