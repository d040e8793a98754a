//! Applies the attributes of an item in their order: derives, attribute macros, and those that
//! change nothing.

use super::macro_calls::parse_all;
use super::macro_names::{MacroKind, Meaning};
use super::macro_rules::is_punct;
use super::procedural::Use;
use super::{Reader, split_mark};
use crate::defs::{Derive, STDLIB};
use crate::name::{Name, intern, is_among};
use gca_ir::Primitive;
use proc_macro2::{TokenStream, TokenTree};
use quote::{ToTokens, quote_spanned};
use syn::punctuated::Punctuated;
use syn::spanned::Spanned;

/// Attributes that do not rewrite the item that they are on.
const INERT: &str = "allow automatically_derived cold collapse_debuginfo coverage crate_name \
    crate_type debugger_visualizer deny deprecated doc expect export_name \
    feature forbid global_allocator ignore inline instruction_set link \
    link_name link_ordinal link_section macro_export macro_use must_use naked \
    no_builtins no_implicit_prelude no_link no_main no_mangle no_std \
    non_exhaustive optimize panic_handler path recursion_limit repr \
    should_panic target_feature track_caller type_length_limit used warn \
    windows_subsystem";
const TOOLS: &str = "clippy diagnostic miri rust_analyzer rustfmt";
const LINKED: &str = "export_name global_allocator link_section no_mangle panic_handler used";

/// What is left of an item's attributes.
pub struct Applied {
    pub attributes: Vec<syn::Meta>,
    /// Whether the linker, or a macro that gca cannot run, gives other code access to the item.
    pub is_exposed: bool,
}

/// Whether an attribute that starts with this word shows its item to no macro.
pub fn is_inert(word: &str) -> bool {
    is_among(word, INERT) || word == "cfg"
}

pub fn last_name(path: &syn::Path) -> Name {
    path.segments.last().map_or("", |segment| split_mark(&segment.ident).name)
}

/// The name, if the path can be one of the compiler's own attributes.
fn builtin_name(path: &syn::Path) -> Option<Name> {
    let first = split_mark(&path.segments[0].ident).name;
    (path.segments.len() == 1
        || is_among(first, "core std")
        || first.starts_with(super::CRATE_PREFIX) && path.segments.len() > 2)
        .then(|| last_name(path))
}

fn derived_paths(attribute: &syn::Meta) -> Vec<syn::Path> {
    let list =
        attribute.require_list().ok().filter(|list| builtin_name(&list.path) == Some("derive"));
    let paths = list.and_then(|list| {
        list.parse_args_with(Punctuated::<syn::Path, syn::Token![,]>::parse_terminated).ok()
    });
    paths.into_iter().flatten().collect()
}

fn as_attribute(meta: &syn::Meta) -> TokenStream {
    quote_spanned!(meta.span()=> #[#meta])
}

fn without_outer_attributes(item: &dyn ToTokens) -> TokenStream {
    let tokens: Vec<TokenTree> = item.to_token_stream().into_iter().collect();
    let count = tokens.chunks(2).take_while(|pair| is_punct(pair.first(), '#')).count();
    tokens.into_iter().skip(2 * count).collect()
}

/// As in rustc, each part that stays keeps the comma after it.
fn retain<T>(
    list: &mut syn::punctuated::Punctuated<T, syn::Token![,]>,
    mut stays: impl FnMut(&mut T) -> bool,
) {
    let pairs = std::mem::take(list).into_pairs();
    *list = pairs.filter_map(|mut pair| stays(pair.value_mut()).then_some(pair)).collect();
}

impl Reader<'_> {
    /// The outer ones that `cfg_attr` leaves, with the documentation. `None` if a `cfg` removes
    /// their item.
    fn attributes_for_macro(&mut self, attributes: &[syn::Attribute]) -> Option<Vec<syn::Meta>> {
        let mut active = Vec::new();
        for attribute in
            attributes.iter().filter(|attribute| matches!(attribute.style, syn::AttrStyle::Outer))
        {
            match super::attribute_name(&attribute.meta) {
                "doc" => active.push(attribute.meta.clone()),
                _ => self
                    .source
                    .cfg
                    .apply(&attribute.meta, &mut active, &mut Vec::new())
                    .ok()
                    .filter(|&holds| holds)
                    .map(drop)?,
            }
        }
        Some(active)
    }

    /// Tells whether a field or variant stays.
    fn configure_part(&mut self, attributes: &mut Vec<syn::Attribute>) -> bool {
        let Some(active) = self.attributes_for_macro(attributes) else { return false };
        *attributes =
            active.iter().map(|meta| syn::parse_quote_spanned!(meta.span()=> #[#meta])).collect();
        true
    }

    fn configure_fields(&mut self, fields: &mut syn::Fields) {
        let list = match fields {
            syn::Fields::Named(fields) => &mut fields.named,
            syn::Fields::Unnamed(fields) => &mut fields.unnamed,
            syn::Fields::Unit => return,
        };
        retain(list, |field| self.configure_part(&mut field.attrs));
    }

    /// The struct or enum as a derive gets it, with `cfg` applied to its parts.
    fn derive_input(&mut self, item: &dyn ToTokens) -> Option<syn::DeriveInput> {
        let mut input: syn::DeriveInput = syn::parse2(without_outer_attributes(item)).ok()?;
        retain(&mut input.generics.params, |parameter| {
            let attributes = match parameter {
                syn::GenericParam::Lifetime(lifetime) => &mut lifetime.attrs,
                syn::GenericParam::Type(ty) => &mut ty.attrs,
                syn::GenericParam::Const(constant) => &mut constant.attrs,
            };
            self.configure_part(attributes)
        });
        match &mut input.data {
            syn::Data::Struct(record) => self.configure_fields(&mut record.fields),
            syn::Data::Enum(choice) => {
                retain(&mut choice.variants, |variant| {
                    self.configure_fields(&mut variant.fields);
                    self.configure_part(&mut variant.attrs)
                });
            }
            syn::Data::Union(_) => {}
        }
        Some(input)
    }

    /// Tells whether gca sees all that the derive writes. `kept` are the attributes that it gets.
    fn apply_derive(
        &mut self,
        path: &syn::Path,
        input: &syn::DeriveInput,
        kept: &dyn Fn(&mut Self) -> TokenStream,
        is_copy: bool,
    ) -> bool {
        match self.macro_meaning(path, MacroKind::Derive) {
            Meaning::Standard(name) => self.standard_derive(name, path.span(), input, is_copy),
            Meaning::Procedural { library, name, .. } => {
                let tokens = [kept(self), input.to_token_stream()].into_iter().collect();
                let output = self.run_macro(Use::of(library, name, path, path.span(), tokens));
                self.note_derive_output(name, path.span(), output.as_ref());
                let type_name = split_mark(&input.ident).name;
                let derive = Derive { name, scope: self.scope, type_name };
                // Derives that one macro call writes all have that call's place.
                if self.expansion_depth == 0 {
                    self.definitions.derives.insert(self.span(path.span()), derive);
                }
                let read = |reader: &mut Self, items: Vec<syn::Item>| {
                    items.iter().for_each(|item| reader.item(item))
                };
                output
                    .and_then(|tokens| {
                        self.read_expansion(name, path.span(), tokens, parse_all, read)
                    })
                    .is_some()
            }
            _ => false,
        }
    }

    /// All attributes but the one at `position`, which has no documentation counted, and the
    /// derives before it.
    fn other_attributes(&mut self, source: &[syn::Attribute], position: usize) -> TokenStream {
        let mut positions = 0..;
        let is_kept = |meta: &&syn::Meta| {
            let at = (super::attribute_name(meta) != "doc").then(|| positions.next()).flatten();
            at.is_none_or(|at| {
                at > position || at < position && builtin_name(meta.path()) != Some("derive")
            })
        };
        self.attributes_for_macro(source)
            .unwrap_or_default()
            .iter()
            .filter(is_kept)
            .map(as_attribute)
            .collect()
    }

    /// What `#[primitive(name)]` says of a function of the stand-in.
    pub(super) fn primitive(&self, attributes: &[syn::Meta]) -> Option<Primitive> {
        let is_marked = |attribute: &&syn::Meta| {
            self.krate == STDLIB && super::attribute_name(attribute) == "primitive"
        };
        let name: syn::Ident =
            attributes.iter().find(is_marked)?.require_list().ok()?.parse_args().ok()?;
        Some(
            Primitive::named(split_mark(&name).name)
                .expect("the stand-in names only known primitives"),
        )
    }

    fn unseen_attribute(&mut self, path: &syn::Path, item: &dyn ToTokens) {
        self.expose(item.to_token_stream());
        self.unsupported_item(
            self.span(path.span()),
            intern(&format!("the attribute macro `{}`", last_name(path))),
        );
        self.mark_scope_incomplete();
    }

    /// `None` if the item is not there, or if a macro has replaced it with items, which `read` has
    /// got.
    pub(super) fn apply_attributes<T: syn::parse::Parse + ToTokens>(
        &mut self,
        source: &[syn::Attribute],
        item: &T,
        read: &mut dyn FnMut(&mut Self, &T),
    ) -> Option<Applied> {
        let attributes = self.active_attributes(source)?;
        let derives: Vec<Vec<syn::Path>> = attributes.iter().map(derived_paths).collect();
        let is_standard = |path: &syn::Path| {
            matches!(self.macro_meaning(path, MacroKind::Derive), Meaning::Standard(_))
        };
        let may_have_helpers = !derives.iter().flatten().all(is_standard) || self.expects_helpers;
        let mut is_exposed = false;
        for (position, attribute) in attributes.iter().enumerate() {
            let path = attribute.path();
            match builtin_name(path) {
                Some("test" | "bench") => return None,
                Some("primitive") if self.krate == STDLIB => {}
                Some("derive") if !self.listing_files => {
                    let Some(input) = self.derive_input(item) else { continue };
                    // A derive does not see the attributes after its own.
                    let is_copy =
                        derives[..=position].iter().flatten().any(|path| last_name(path) == "Copy");
                    let kept = |reader: &mut Self| reader.other_attributes(source, position);
                    for path in &derives[position] {
                        if !self.apply_derive(path, &input, &kept, is_copy) {
                            self.unsupported_item(
                                self.span(path.span()),
                                intern(&format!("the derive `{}`", last_name(path))),
                            );
                            is_exposed = true;
                        }
                    }
                }
                Some(name) if is_among(name, INERT) || name == "derive" => {
                    is_exposed |= is_among(name, LINKED)
                }
                _ if path.segments.len() > 1
                    && is_among(super::attribute_name(attribute), TOOLS) => {}
                _ => match self.macro_meaning(path, MacroKind::Attribute) {
                    Meaning::Procedural { library, name, .. } => {
                        let tokens = [
                            self.other_attributes(source, position),
                            without_outer_attributes(item),
                        ];
                        let arguments = attribute
                            .require_list()
                            .map(|list| list.tokens.clone())
                            .unwrap_or_default();
                        let used = Use {
                            arguments: Some(arguments),
                            ..Use::of(
                                library,
                                name,
                                path,
                                attribute.span(),
                                tokens.into_iter().collect(),
                            )
                        };
                        let outer = std::mem::replace(&mut self.expects_helpers, may_have_helpers);
                        let read_all = |reader: &mut Self, items: Vec<T>| {
                            items.iter().for_each(|item| read(reader, item))
                        };
                        let output = self.run_macro(used);
                        self.note_attribute_output(name, attribute.span(), item, output.as_ref());
                        let done = output.and_then(|tokens| {
                            self.read_expansion(name, attribute.span(), tokens, parse_all, read_all)
                        });
                        self.expects_helpers = outer;
                        done.is_none().then_some(())?;
                        self.unseen_attribute(path, item);
                        is_exposed = true;
                    }
                    _ if may_have_helpers && path.segments.len() == 1 => {}
                    _ => {
                        self.unseen_attribute(path, item);
                        is_exposed = true;
                    }
                },
            }
        }
        Some(Applied { attributes, is_exposed })
    }
}
