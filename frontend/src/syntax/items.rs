//! Items, which become entries of `Definitions`.

use super::macro_calls::parse_all;
use super::{Noted, Reader, attribute_name, split_mark};
use crate::ast::{self, Body, Expr, Path, Pattern, PatternKind, Type};
use crate::defs::*;
use crate::name::{Name, intern, is_among};
use gca_ir::Span;
use quote::ToTokens;
use std::ops::RangeInclusive;
use syn::spanned::Spanned;

/// Attributes that do not rewrite the item that they are on.
const INERT_ATTRIBUTES: &str = "allow automatically_derived clippy cold collapse_debuginfo debugger_visualizer deny \
    deprecated derive diagnostic expect export_name forbid global_allocator inline instruction_set link link_name \
    link_section macro_export macro_use must_use no_implicit_prelude no_link no_mangle non_exhaustive panic_handler \
    path repr rustfmt target_feature track_caller used warn";

const LINKED_ATTRIBUTES: [&str; 6] =
    ["no_mangle", "export_name", "used", "link_section", "panic_handler", "global_allocator"];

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

impl Reader<'_> {
    pub(super) fn define(&mut self, name: Name, visibility: Visibility, span: Span) -> DefId {
        let (krate, scope, derived) = (self.krate, self.scope, self.in_derive);
        let (kind, generics) = (DefKind::Unknown, Generics::default());
        let def = Def { name, kind, krate, scope, parent: None, visibility, generics, span, exposed: false, derived };
        self.definitions.defs.push(def);
        DefId(self.definitions.defs.len() as u32 - 1)
    }

    /// Defines a name in the current module.
    pub(super) fn declare(&mut self, ident: &syn::Ident, visibility: &syn::Visibility, spaces: &[Namespace]) -> DefId {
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
        let own = self.definitions.named_module(self.scope);
        let restriction = match source {
            syn::Visibility::Public(_) => return Visibility::Public,
            syn::Visibility::Inherited => return Visibility::Within(own),
            syn::Visibility::Restricted(restriction) => restriction.path.segments.iter(),
        };
        Visibility::Within(restriction.fold(own, |module, segment| match split_mark(&segment.ident).name {
            "self" => module,
            "super" => self.definitions.named_module(self.definitions[module].scope),
            "crate" => self.definitions.crates[self.krate].root,
            name => {
                let child = |parent: DefId| self.definitions.item_in(parent, name, Namespace::Types);
                child(module).or_else(|| child(self.definitions.crates[self.krate].root)).unwrap_or(module)
            }
        }))
    }

    pub(super) fn unsupported_item(&mut self, span: Span, construct: Name) {
        self.definitions.unsupported_items.push((span, self.scope, construct));
    }

    /// Reads the parts of a definition, which owns the anonymous constants and opaque types in them.
    fn fill(&mut self, id: DefId, generics: Option<&syn::Generics>, read: impl FnOnce(&mut Self) -> DefKind) {
        let outer = (self.owner.replace(id), self.anonymous_parameters.take());
        if let Some(generics) = generics {
            self.definitions[id].generics = self.generics(generics);
        }
        self.definitions[id].kind = read(self);
        (self.owner, self.anonymous_parameters) = outer;
    }

    pub(super) fn body(&mut self, read: impl FnOnce(&mut Self) -> (Vec<Pattern>, Expr)) -> Option<Body> {
        if self.listing_files && !self.definitions.files[self.file.index()].text.contains("include") {
            return None;
        }
        let outer = (std::mem::take(&mut self.mentions), std::mem::replace(&mut self.in_body, true));
        let (first, outer_editions) = (self.definitions.next_node, self.editions.clone());
        let (parameters, value) = read(self);
        let mentions = std::mem::replace(&mut self.mentions, outer.0).into_iter().collect();
        self.in_body = outer.1;
        let editions: RangeInclusive<u32> = std::mem::replace(&mut self.editions, outer_editions);
        Some(Body { editions, parameters, value, nodes: first..self.definitions.next_node, mentions })
    }

    /// Applies `cfg`, and reports an attribute macro. Also tells whether outside code has access to the item.
    fn item_attributes(&mut self, source: &[syn::Attribute], item: &dyn ToTokens) -> Option<(Vec<syn::Meta>, bool)> {
        let attributes = self.active_attributes(source)?;
        let mut exposed = false;
        // What follows a derive may be one of its helpers.
        for attribute in attributes.iter().take_while(|attribute| attribute_name(attribute) != "derive") {
            let name = attribute_name(attribute);
            if name == "test" || name == "bench" {
                return None;
            }
            if !is_among(name, INERT_ATTRIBUTES) {
                self.expose(item.to_token_stream());
                self.unsupported_item(
                    self.span(attribute.path().span()),
                    intern(&format!("the attribute macro `{name}`")),
                );
                exposed = true;
            }
            exposed |= LINKED_ATTRIBUTES.contains(&name);
        }
        Some((attributes, exposed))
    }

    pub(super) fn item(&mut self, item: &syn::Item) {
        use Namespace::{Types, Values};
        let Some((attributes, exposed)) = self.item_attributes(attributes_of(item), item) else { return };
        let id = match item {
            syn::Item::Mod(module) => return self.module(module, &attributes),
            syn::Item::Use(import) => {
                let mut prefix = Path::plain(&[], self.span(import.use_token.span));
                prefix.global = import.leading_colon.is_some();
                return self.imports(&import.tree, prefix, self.visibility(&import.vis));
            }
            syn::Item::ExternCrate(declaration) => return self.extern_crate(declaration, &attributes),
            syn::Item::Macro(syn::ItemMacro { ident: Some(name), mac, .. }) => {
                return self.define_macro(name, mac, &attributes);
            }
            syn::Item::Macro(call) => return self.item_macro(&call.mac),
            syn::Item::ForeignMod(block) => return block.items.iter().for_each(|item| self.foreign_item(item)),
            syn::Item::Fn(function) => {
                let id = self.declare(&function.sig.ident, &function.vis, &[Values]);
                self.function(id, &function.sig, Some(&function.block));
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
                let id = self.declare(&record.ident, &record.vis, if named { &[Types] } else { &[Types, Values] });
                self.fill(id, Some(&record.generics), |reader| DefKind::Struct(reader.fields(&record.fields, false)));
                self.derive(id, &record.generics, &attributes, None);
                id
            }
            syn::Item::Enum(choice) => self.enumeration(choice, &attributes),
            syn::Item::Union(overlay) => {
                self.note(Noted::Union, split_mark(&overlay.ident).name, self.span(overlay.ident.span()));
                self.expose(overlay.fields.to_token_stream());
                self.unsupported_item(self.span(overlay.ident.span()), "a union");
                self.declare(&overlay.ident, &overlay.vis, &[Types])
            }
            syn::Item::Trait(source) => self.trait_definition(source),
            syn::Item::Impl(source) => self.implementation(source),
            _ => {
                self.expose(item.to_token_stream());
                return self.unsupported_item(self.span(item.span()), "this kind of item");
            }
        };
        self.definitions[id].exposed |= exposed;
    }

    fn fields(&mut self, source: &syn::Fields, in_enum: bool) -> Fields {
        let mut list = Vec::new();
        for field in source {
            if self.is_enabled(&field.attrs) {
                let name = field
                    .ident
                    .as_ref()
                    .map_or_else(|| intern(&list.len().to_string()), |ident| split_mark(ident).name);
                let visibility = if in_enum { Visibility::Public } else { self.visibility(&field.vis) };
                let span: Span = self.span(field.ident.as_ref().map_or_else(|| field.ty.span(), syn::Ident::span));
                list.push(Field { name, span, ty: self.ty(&field.ty), visibility });
            }
        }
        Fields { is_tuple: matches!(source, syn::Fields::Unnamed(_)), list }
    }

    fn enumeration(&mut self, source: &syn::ItemEnum, attributes: &[syn::Meta]) -> DefId {
        let id = self.declare(&source.ident, &source.vis, &[Namespace::Types]);
        let mut words = Vec::new();
        for repr in attributes.iter().filter(|attribute| attribute_name(attribute) == "repr") {
            super::collect_words(repr.to_token_stream(), &mut words);
        }
        let repr = words.iter().map(|word| word.name).find(|word| word.starts_with(['i', 'u'])).unwrap_or("isize");
        let mut default = None;
        self.fill(id, Some(&source.generics), |reader| {
            let mut variants = Vec::new();
            for variant in &source.variants {
                let Some(attributes) = reader.active_attributes(&variant.attrs) else { continue };
                let span = reader.span(variant.ident.span());
                let member = reader.define(split_mark(&variant.ident).name, Visibility::Public, span);
                let discriminant = variant.discriminant.as_ref();
                let discriminant = discriminant
                    .map(|(_, value)| reader.anonymous_constant(value, Type::Path(Path::plain(&[repr], span))));
                let (index, fields) = (variants.len() as u32, reader.fields(&variant.fields, true));
                reader.definitions[member].kind = DefKind::Variant { index, fields, discriminant };
                reader.definitions[member].parent = Some(id);
                if attributes.iter().any(|attribute| attribute_name(attribute) == "default") {
                    default = Some(member);
                }
                variants.push(member);
            }
            DefKind::Enum(variants)
        });
        self.derive(id, &source.generics, attributes, default);
        id
    }

    fn constant(&mut self, id: DefId, ty: &syn::Type, value: Option<&syn::Expr>) {
        self.fill(id, None, |reader| DefKind::Const {
            ty: reader.ty(ty),
            body: value.and_then(|value| reader.body(|reader| (Vec::new(), reader.expr(value)))),
        });
    }

    fn function(&mut self, id: DefId, signature: &syn::Signature, block: Option<&syn::Block>) {
        self.fill(id, Some(&signature.generics), |reader| {
            let enabled =
                |input: &&syn::FnArg| !matches!(input, syn::FnArg::Typed(typed) if !reader.is_enabled(&typed.attrs));
            let inputs: Vec<&syn::FnArg> = signature.inputs.iter().filter(enabled).collect();
            reader.anonymous_parameters = Some(std::mem::take(&mut reader.definitions[id].generics));
            let parameters = inputs.iter().map(|input| reader.parameter_type(input)).collect();
            reader.definitions[id].generics = reader.anonymous_parameters.take().unwrap_or_default();
            let result =
                if signature.asyncness.is_some() { Type::Unknown } else { reader.result_type(&signature.output) };
            let body = block.and_then(|block| {
                reader.body(|reader| {
                    let patterns = inputs.iter().map(|input| reader.parameter_pattern(input)).collect();
                    let span = reader.span(signature.ident.span());
                    match signature.asyncness {
                        Some(_) => (patterns, reader.unsupported("`async` code", block.to_token_stream(), span, false)),
                        None => (
                            patterns,
                            reader.block_with_safety(block, matches!(signature.safety, syn::Safety::Unsafe(_))),
                        ),
                    }
                })
            });
            let has_self = signature.receiver().is_some();
            let (parameter_names, foreign) =
                (inputs.into_iter().map(parameter_name).collect(), signature.abi.is_some());
            DefKind::Function(Function { parameters, parameter_names, result, has_self, body, foreign })
        });
    }

    fn parameter_type(&mut self, input: &syn::FnArg) -> Type {
        let receiver = match input {
            syn::FnArg::Typed(typed) => return self.ty(&typed.ty),
            syn::FnArg::Receiver(receiver) => receiver,
        };
        let own = Type::Path(Path::plain(&["Self"], self.span(receiver.self_token.span)));
        match &receiver.kind {
            syn::ReceiverKind::Reference(_, _, mutability) => Type::Reference(mutability.is_some(), Box::new(own)),
            syn::ReceiverKind::Typed(_, ty) => self.ty(ty),
            _ => own,
        }
    }

    fn parameter_pattern(&mut self, input: &syn::FnArg) -> Pattern {
        match input {
            syn::FnArg::Typed(typed) => self.pattern(&typed.pat),
            syn::FnArg::Receiver(receiver) => {
                let (ident, mutable) = (ast::Ident { name: "self", mark: ast::NO_MARK }, receiver.mutability.is_some());
                let kind = PatternKind::Binding { ident, by_reference: None, mutable, inner: None };
                self.pattern_of(self.span(receiver.self_token.span), kind)
            }
        }
    }

    fn foreign_item(&mut self, item: &syn::ForeignItem) {
        match item {
            syn::ForeignItem::Fn(function) if self.is_enabled(&function.attrs) => {
                let id = self.declare(&function.sig.ident, &function.vis, &[Namespace::Values]);
                self.note(Noted::Foreign, self.definitions[id].name, self.definitions[id].span);
                self.function(id, &function.sig, None);
                if let DefKind::Function(function) = &mut self.definitions[id].kind {
                    function.foreign = true;
                }
            }
            syn::ForeignItem::Static(global) if self.is_enabled(&global.attrs) => {
                let id = self.declare(&global.ident, &global.vis, &[Namespace::Values]);
                self.note(Noted::Foreign, self.definitions[id].name, self.definitions[id].span);
                self.fill(id, None, |reader| DefKind::Static { ty: reader.ty(&global.ty), body: None, mutable: true });
                self.definitions[id].exposed = true;
            }
            syn::ForeignItem::Macro(call) => self.unexpanded_items(&call.mac),
            _ => {}
        }
    }

    fn associated(&mut self, ident: &syn::Ident, visibility: Visibility, members: &mut Vec<DefId>) -> DefId {
        let id = self.define(split_mark(ident).name, visibility, self.span(ident.span()));
        self.definitions[id].parent = self.owner;
        members.push(id);
        id
    }

    fn trait_definition(&mut self, source: &syn::ItemTrait) -> DefId {
        let id = self.declare(&source.ident, &source.vis, &[Namespace::Types]);
        self.fill(id, Some(&source.generics), |reader| {
            source.unsafety.iter().for_each(|token| _ = reader.note(Noted::Unsafe, "trait", reader.span(token.span)));
            let own = Type::Path(Path::plain(&["Self"], reader.definitions[id].span));
            let supertraits = reader.bounds(&source.supertraits);
            let generics = &mut reader.definitions[id].generics;
            generics.parameters.insert(0, GenericParameter { name: "Self", const_type: None, default: None });
            generics.bounds.extend(supertraits.into_iter().map(|bound| (own.clone(), bound)));
            let mut members = Vec::new();
            source.items.iter().for_each(|item| reader.trait_item(item, &mut members));
            DefKind::Trait(members)
        });
        id
    }

    fn trait_item(&mut self, item: &syn::TraitItem, members: &mut Vec<DefId>) {
        match item {
            syn::TraitItem::Fn(method) if self.item_attributes(&method.attrs, item).is_some() => {
                let id = self.associated(&method.sig.ident, Visibility::Public, members);
                self.function(id, &method.sig, method.default.as_ref());
            }
            syn::TraitItem::Const(constant) if self.is_enabled(&constant.attrs) => {
                let id = self.associated(&constant.ident, Visibility::Public, members);
                self.constant(id, &constant.ty, constant.default.as_ref().map(|(_, value)| value));
            }
            syn::TraitItem::Type(alias) if self.is_enabled(&alias.attrs) => {
                let id = self.associated(&alias.ident, Visibility::Public, members);
                self.fill(id, Some(&alias.generics), |reader| DefKind::Alias {
                    ty: None,
                    bounds: reader.bounds(&alias.bounds),
                });
            }
            syn::TraitItem::Macro(call) if self.is_enabled(&call.attrs) => {
                let read =
                    |reader: &mut Self, items: Vec<_>| items.iter().for_each(|item| reader.trait_item(item, members));
                self.expand(&call.mac, parse_all, read).unwrap_or_else(|| self.unexpanded_items(&call.mac));
            }
            _ => {}
        }
    }

    fn implementation(&mut self, source: &syn::ItemImpl) -> DefId {
        let id = self.define("{impl}", Visibility::Public, self.span(source.impl_token.span));
        self.fill(id, Some(&source.generics), |reader| {
            let of_trait = source.trait_.as_ref().map(|(path, _)| reader.path(&None, path));
            if let Some((token, path)) = source.unsafety.zip(of_trait.as_ref()) {
                reader.note(Noted::Unsafe, intern(&format!("impl {}", path.text())), reader.span(token.span));
            }
            let (self_type, mut items) = (reader.ty(&source.self_ty), Vec::new());
            let outer: Option<Path> = std::mem::replace(&mut reader.implemented, of_trait.clone());
            source.items.iter().for_each(|item| reader.impl_item(item, &mut items));
            reader.implemented = outer;
            for &item in items.iter().filter(|_| of_trait.is_some()) {
                reader.definitions[item].visibility = Visibility::Public;
            }
            DefKind::Impl { of_trait, self_type, items }
        });
        id
    }

    fn impl_item(&mut self, item: &syn::ImplItem, members: &mut Vec<DefId>) {
        match item {
            syn::ImplItem::Fn(method) if let Some((_, exposed)) = self.item_attributes(&method.attrs, item) => {
                let id = self.associated(&method.sig.ident, self.visibility(&method.vis), members);
                self.function(id, &method.sig, Some(&method.block));
                self.definitions[id].exposed = exposed;
            }
            syn::ImplItem::Const(constant) if self.is_enabled(&constant.attrs) => {
                let id = self.associated(&constant.ident, self.visibility(&constant.vis), members);
                self.constant(id, &constant.ty, Some(&constant.expr));
            }
            syn::ImplItem::Type(alias) if self.is_enabled(&alias.attrs) => {
                let id = self.associated(&alias.ident, Visibility::Public, members);
                self.fill(id, Some(&alias.generics), |reader| DefKind::Alias {
                    ty: Some(reader.ty(&alias.ty)),
                    bounds: Vec::new(),
                });
            }
            syn::ImplItem::Macro(call) if self.is_enabled(&call.attrs) => {
                let read =
                    |reader: &mut Self, items: Vec<_>| items.iter().for_each(|item| reader.impl_item(item, members));
                self.expand(&call.mac, parse_all, read).unwrap_or_else(|| self.unexpanded_items(&call.mac));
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
