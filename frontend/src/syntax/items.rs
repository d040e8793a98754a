//! Items, which become entries of `Definitions`.

use super::attributes::Applied;
use super::macro_calls::parse_all;
use super::{Noted, Reader, attribute_name, split_mark};
use crate::ast::{self, Body, Expr, Path, Pattern, PatternKind, Type};
use crate::defs::{UnsupportedItem, *};
use crate::input::cfg::OptionKind;
use crate::name::{Name, intern};
use gca_ir::Span;
use quote::ToTokens;
use syn::spanned::Spanned;

fn attributes_of(item: &syn::Item) -> &[syn::Attribute] {
    macro_rules! of {
        ($($variant:ident)*) => {
            match item {
                $(syn::Item::$variant(inner) => &inner.attrs,)*
                _ => &[],
            }
        };
    }
    of!(Const Enum ExternCrate Fn ForeignMod Impl Macro Mod Static Struct Trait TraitAlias Type Union Use)
}

/// What a function's signature says of how its body is read.
#[derive(Clone)]
pub struct Manner {
    pub is_unsafe: bool,
    /// What the body of an `async fn` gives.
    pub awaited: Option<Type>,
}

impl Reader<'_> {
    pub(super) fn define(&mut self, name: Name, visibility: Visibility, span: Span) -> DefId {
        let krate = self.krate;
        let scope = self.scope;
        let derived = self.in_derive;
        let kind = DefKind::Unknown;
        let generics = Generics::default();
        let def = Def {
            name,
            kind,
            krate,
            scope,
            parent: None,
            visibility,
            generics,
            span,
            exposed: false,
            symbol: None,
            primitive: None,
            derived,
        };
        self.definitions.defs.push(def);
        DefId(self.definitions.defs.len() as u32 - 1)
    }

    /// Defines a name in the current module.
    pub(super) fn declare(
        &mut self,
        ident: &syn::Ident,
        visibility: &syn::Visibility,
        spaces: &[Namespace],
    ) -> DefId {
        let name = split_mark(ident).name;
        let id = self.define(name, self.visibility(visibility), self.span(ident.span()));
        self.current_module().items.extend(spaces.iter().map(|&space| ((name, space), id)));
        id
    }

    pub(super) fn current_module(&mut self) -> &mut Module {
        match &mut self.definitions[self.scope].kind {
            DefKind::Module(module) => module,
            _ => unreachable!("a scope is a module"),
        }
    }

    pub(super) fn visibility(&self, source: &syn::Visibility) -> Visibility {
        let def = self.definitions.named_module(self.scope);
        let restriction = match source {
            syn::Visibility::Public(_) => return Visibility::Public,
            syn::Visibility::Inherited => return Visibility::Within(def),
            syn::Visibility::Restricted(restriction) => restriction.path.segments.iter(),
        };
        Visibility::Within(restriction.fold(def, |module, segment| {
            match split_mark(&segment.ident).name {
                "self" => module,
                "super" => self.definitions.named_module(self.definitions[module].scope),
                "crate" => self.definitions.crates[self.krate].root,
                name => {
                    let child =
                        |parent: DefId| self.definitions.item_in(parent, name, Namespace::Types);
                    child(module)
                        .or_else(|| child(self.definitions.crates[self.krate].root))
                        .unwrap_or(module)
                }
            }
        }))
    }

    pub(super) fn unsupported_item(&mut self, span: Span, construct: Name) {
        self.definitions.unsupported_items.push(UnsupportedItem {
            span,
            scope: self.scope,
            construct,
        });
    }

    /// Reads the parts of a definition, which owns the anonymous constants and opaque types in
    /// them.
    pub(super) fn fill(
        &mut self,
        id: DefId,
        generics: Option<&syn::Generics>,
        read: impl FnOnce(&mut Self) -> DefKind,
    ) {
        let outer = (self.owner.replace(id), self.anonymous_parameters.take());
        if let Some(generics) = generics {
            self.definitions[id].generics = self.generics(generics);
        }
        self.definitions[id].kind = read(self);
        (self.owner, self.anonymous_parameters) = outer;
    }

    pub(super) fn body(
        &mut self,
        read: impl FnOnce(&mut Self) -> (Vec<Pattern>, Expr),
    ) -> Option<Body> {
        let has_word = || self.definitions.files[self.file.index()].text.contains("include");
        if self.listing_files && !*self.may_include.entry(self.file).or_insert_with(has_word) {
            return None;
        }
        let outer =
            (std::mem::take(&mut self.mentions), std::mem::replace(&mut self.in_body, true));
        let first = self.definitions.next_node;
        let outer_editions = self.editions.clone();
        let was_async = std::mem::take(&mut self.in_async);
        let (parameters, value) = read(self);
        self.in_async = was_async;
        let mentions = std::mem::replace(&mut self.mentions, outer.0).into_iter().collect();
        self.in_body = outer.1;
        let editions = std::mem::replace(&mut self.editions, outer_editions);
        Some(Body {
            editions,
            parameters,
            value,
            nodes: first..self.definitions.next_node,
            mentions,
        })
    }

    /// Notes the first code of the user's that the build's options leave out. Tests do not count.
    pub(super) fn note_left_out(&mut self, attributes: &[syn::Attribute]) {
        let is_meant = |attribute: &&syn::Attribute| {
            let mut tested = Vec::new();
            let is_false = self
                .source
                .cfg
                .apply(&attribute.meta, &mut Vec::new(), &mut tested)
                .is_ok_and(|holds| !holds);
            is_false
                && !tested.is_empty()
                && tested.iter().all(|name| OptionKind::of(name) != OptionKind::Fixed)
        };
        if self.source.analysed
            && let Some(attribute) = attributes.iter().find(is_meant)
        {
            let span = self.span(attribute.span());
            self.definitions.crates[self.krate].left_out.get_or_insert(span);
        }
    }

    /// The name under which the linker knows a function, if an attribute gives it one.
    pub(super) fn symbol(&mut self, name: Name, attributes: &[syn::Meta]) -> Option<Name> {
        attributes.iter().find_map(|attribute| match attribute_name(attribute) {
            "no_mangle" => Some(name),
            "export_name" | "link_name" => self
                .constant_text(&attribute.require_name_value().ok()?.value)
                .map(|text| intern(&text)),
            _ => None,
        })
    }

    pub(super) fn item(&mut self, item: &syn::Item) {
        use Namespace::{Types, Values};
        let Some(Applied { attributes, is_exposed }) =
            self.apply_attributes(attributes_of(item), item, &mut Self::item)
        else {
            if matches!(
                item,
                syn::Item::Mod(_)
                    | syn::Item::Fn(_)
                    | syn::Item::Impl(_)
                    | syn::Item::Macro(syn::ItemMacro { ident: None, .. })
            ) {
                self.note_left_out(attributes_of(item));
            }
            return;
        };
        let id = match item {
            syn::Item::Mod(module) => return self.module(module, &attributes),
            syn::Item::Use(import) => {
                let mut prefix = Path::plain(&[], self.span(import.use_token.span));
                prefix.global = import.leading_colon.is_some();
                return self.imports(&import.tree, prefix, self.visibility(&import.vis));
            }
            syn::Item::ExternCrate(declaration) => {
                return self.extern_crate(declaration, &attributes);
            }
            syn::Item::Macro(syn::ItemMacro { ident: Some(name), mac, .. }) => {
                return self.define_macro(name, mac, &attributes);
            }
            syn::Item::Macro(call) => return self.item_macro(&call.mac),
            syn::Item::ForeignMod(block) => {
                return block.items.iter().for_each(|item| self.foreign_item(item));
            }
            syn::Item::Fn(function) => {
                let id = self.declare(&function.sig.ident, &function.vis, &[Values]);
                self.function(id, &function.sig, Some(&function.block));
                self.definitions[id].primitive = self.primitive(&attributes);
                self.definitions[id].symbol = self.symbol(self.definitions[id].name, &attributes);
                id
            }
            syn::Item::Const(constant) => {
                let id = self.declare(&constant.ident, &constant.vis, &[Values]);
                self.constant(id, &constant.ty, Some(&constant.expr));
                id
            }
            syn::Item::Static(global) => {
                let id = self.declare(&global.ident, &global.vis, &[Values]);
                self.fill(id, None, |reader| DefKind::Static {
                    ty: reader.ty(&global.ty),
                    body: reader.body(|reader| (Vec::new(), reader.expr(&global.expr))),
                    mutable: matches!(global.mutability, syn::StaticMutability::Mut(_)),
                });
                id
            }
            syn::Item::Type(alias) => {
                let id = self.declare(&alias.ident, &alias.vis, &[Types]);
                self.fill(id, Some(&alias.generics), |reader| DefKind::Alias {
                    ty: Some(reader.ty(&alias.ty)),
                    bounds: Vec::new(),
                });
                id
            }
            syn::Item::Struct(record) => {
                let named = matches!(record.fields, syn::Fields::Named(_));
                let id = self.declare(
                    &record.ident,
                    &record.vis,
                    if named { &[Types] } else { &[Types, Values] },
                );
                self.fill(id, Some(&record.generics), |reader| {
                    DefKind::Struct(reader.fields(
                        &record.fields,
                        false,
                        reader.repr(&attributes).0,
                    ))
                });

                id
            }
            syn::Item::Enum(choice) => self.enumeration(choice, &attributes),
            syn::Item::Union(overlay) => {
                self.note(
                    Noted::Union,
                    split_mark(&overlay.ident).name,
                    self.span(overlay.ident.span()),
                );
                let id = self.declare(&overlay.ident, &overlay.vis, &[Types]);
                self.fill(id, Some(&overlay.generics), |reader| {
                    let fields = reader.fields(
                        &syn::Fields::Named(overlay.fields.clone()),
                        false,
                        reader.repr(&attributes).0,
                    );
                    DefKind::Struct(Fields { is_union: true, ..fields })
                });
                id
            }
            syn::Item::Trait(source) => self.trait_definition(source),
            syn::Item::Impl(source) => self.implementation(source),
            _ => {
                self.expose(item.to_token_stream());
                return self.unsupported_item(self.span(item.span()), "this kind of item");
            }
        };
        self.definitions[id].exposed |= is_exposed;
    }

    fn fields(&mut self, source: &syn::Fields, in_enum: bool, repr: gca_ir::Repr) -> Fields {
        let mut list = Vec::new();
        for field in source {
            if self.is_enabled(&field.attrs) {
                let name = field.ident.as_ref().map_or_else(
                    || intern(&list.len().to_string()),
                    |ident| split_mark(ident).name,
                );
                let visibility =
                    if in_enum { Visibility::Public } else { self.visibility(&field.vis) };
                let span = self
                    .span(field.ident.as_ref().map_or_else(|| field.ty.span(), syn::Ident::span));
                list.push(Field { name, span, ty: self.ty(&field.ty), visibility });
            }
        }
        Fields { is_tuple: matches!(source, syn::Fields::Unnamed(_)), is_union: false, repr, list }
    }

    fn enumeration(&mut self, source: &syn::ItemEnum, attributes: &[syn::Meta]) -> DefId {
        let id = self.declare(&source.ident, &source.vis, &[Namespace::Types]);
        let (repr, tag_name) = self.repr(attributes);

        self.fill(id, Some(&source.generics), |reader| {
            let mut variants = Vec::new();
            for variant in &source.variants {
                if !reader.is_enabled(&variant.attrs) {
                    continue;
                }
                let span = reader.span(variant.ident.span());
                let member =
                    reader.define(split_mark(&variant.ident).name, Visibility::Public, span);
                let discriminant = variant.discriminant.as_ref();
                let discriminant = discriminant.map(|(_, value)| {
                    reader.anonymous_constant(value, Type::Path(Path::plain(&[tag_name], span)))
                });
                let index = variants.len() as u32;
                let fields = reader.fields(&variant.fields, true, repr);
                reader.definitions[member].kind = DefKind::Variant { index, fields, discriminant };
                reader.definitions[member].parent = Some(id);

                variants.push(member);
            }
            DefKind::Enum(variants)
        });

        id
    }

    pub(super) fn constant(&mut self, id: DefId, ty: &syn::Type, value: Option<&syn::Expr>) {
        self.fill(id, None, |reader| DefKind::Const {
            ty: reader.ty(ty),
            body: value.and_then(|value| reader.body(|reader| (Vec::new(), reader.expr(value)))),
        });
    }

    pub(super) fn function(
        &mut self,
        id: DefId,
        signature: &syn::Signature,
        block: Option<&syn::Block>,
    ) {
        self.fill(id, Some(&signature.generics), |reader| {
            let enabled = |input: &&syn::FnArg| {
                !matches!(
                    input,
                    syn::FnArg::Typed(typed) if !reader.is_enabled(&typed.attrs)
                )
            };
            let inputs: Vec<&syn::FnArg> = signature.inputs.iter().filter(enabled).collect();
            reader.anonymous_parameters =
                Some(std::mem::take(&mut reader.definitions[id].generics));
            let parameters = inputs.iter().map(|input| reader.parameter_type(input)).collect();
            reader.definitions[id].generics =
                reader.anonymous_parameters.take().unwrap_or_default();
            let mut result = reader.result_type(&signature.output);
            let is_async = signature.asyncness.is_some();
            let manner = Manner {
                is_unsafe: matches!(signature.safety, syn::Safety::Unsafe(_)),
                awaited: is_async.then(|| result.clone()),
            };
            if is_async {
                result = reader.future_type(result, reader.span(signature.ident.span()));
            }
            let is_deferred =
                block.is_some_and(|block| reader.defer(id, block, &inputs, manner.clone()));
            let body = block.filter(|_| !is_deferred).and_then(|block| {
                reader.early_body(block).or_else(|| reader.function_body(&inputs, block, manner))
            });
            DefKind::Function(Function {
                parameters,
                parameter_names: inputs.into_iter().map(parameter_name).collect(),
                result,
                has_self: signature.receiver().is_some(),
                body,
                is_deferred,
                is_async,
                foreign: signature.abi.is_some(),
            })
        });
    }

    pub(super) fn function_body(
        &mut self,
        inputs: &[&syn::FnArg],
        block: &syn::Block,
        manner: Manner,
    ) -> Option<Body> {
        self.body(|reader| {
            let patterns = inputs.iter().map(|input| reader.parameter_pattern(input)).collect();
            let read = |reader: &mut Self| reader.block_with_safety(block, manner.is_unsafe);
            match &manner.awaited {
                Some(output) => reader.async_body(patterns, output, read),
                None => (patterns, read(reader)),
            }
        })
    }

    /// A body that is `unsupported` as a whole.
    pub(super) fn unread_body(
        &mut self,
        inputs: &[&syn::FnArg],
        construct: Name,
        tokens: proc_macro2::TokenStream,
        span: Span,
    ) -> Option<Body> {
        self.body(|reader| {
            let patterns = inputs.iter().map(|input| reader.parameter_pattern(input)).collect();
            (patterns, reader.unsupported(construct, reader.deferred.restore(tokens), span, false))
        })
    }

    fn parameter_type(&mut self, input: &syn::FnArg) -> Type {
        let receiver = match input {
            syn::FnArg::Typed(typed) => return self.ty(&typed.ty),
            syn::FnArg::Receiver(receiver) => receiver,
        };
        let self_type = Type::Path(Path::plain(&["Self"], self.span(receiver.self_token.span)));
        match &receiver.kind {
            syn::ReceiverKind::Reference(_, _, mutability) => {
                Type::Reference(mutability.is_some(), Box::new(self_type))
            }
            syn::ReceiverKind::Typed(_, ty) => self.ty(ty),
            _ => self_type,
        }
    }

    fn parameter_pattern(&mut self, input: &syn::FnArg) -> Pattern {
        match input {
            syn::FnArg::Typed(typed) => self.pattern(&typed.pat),
            syn::FnArg::Receiver(receiver) => {
                let ident = ast::Ident { name: "self", mark: ast::NO_MARK };
                let mutable = receiver.mutability.is_some();
                let kind = PatternKind::Binding { ident, by_reference: None, mutable, inner: None };
                self.pattern_of(self.span(receiver.self_token.span), kind)
            }
        }
    }

    fn foreign_item(&mut self, item: &syn::ForeignItem) {
        match item {
            syn::ForeignItem::Fn(function)
                if let Some(Applied { attributes, .. }) =
                    self.apply_attributes(&function.attrs, item, &mut Self::foreign_item) =>
            {
                let id = self.declare(&function.sig.ident, &function.vis, &[Namespace::Values]);
                self.note(Noted::Foreign, self.definitions[id].name, self.definitions[id].span);
                self.function(id, &function.sig, None);
                let name = self.definitions[id].name;
                self.definitions[id].symbol = self.symbol(name, &attributes).or(Some(name));
                if let DefKind::Function(function) = &mut self.definitions[id].kind {
                    function.foreign = true;
                }
            }
            syn::ForeignItem::Static(global) if self.is_enabled(&global.attrs) => {
                let id = self.declare(&global.ident, &global.vis, &[Namespace::Values]);
                self.note(Noted::Foreign, self.definitions[id].name, self.definitions[id].span);
                self.fill(id, None, |reader| DefKind::Static {
                    ty: reader.ty(&global.ty),
                    body: None,
                    mutable: true,
                });
                self.definitions[id].exposed = true;
            }
            syn::ForeignItem::Macro(call) if self.is_enabled(&call.attrs) => {
                let read = |reader: &mut Self, items: Vec<_>| {
                    items.iter().for_each(|item| reader.foreign_item(item))
                };
                if self.expand(&call.mac, parse_all, read).is_none() {
                    self.unexpanded_items(&call.mac);
                    self.mark_scope_incomplete();
                }
            }
            _ => {}
        }
    }
}

fn parameter_name(input: &syn::FnArg) -> Name {
    match input {
        syn::FnArg::Receiver(_) => "self",
        syn::FnArg::Typed(typed) if let syn::Pat::Ident(binding) = &*typed.pat => {
            super::split_mark(&binding.ident).name
        }
        syn::FnArg::Typed(_) => "",
    }
}
