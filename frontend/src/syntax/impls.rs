//! Traits and impls, with their members.

use super::macro_calls::parse_all;
use super::{Noted, Reader, split_mark};
use crate::ast::{Path, Type};
use crate::defs::*;
use crate::name::intern;

impl Reader<'_> {
    fn associated(
        &mut self,
        ident: &syn::Ident,
        visibility: Visibility,
        members: &mut Vec<DefId>,
    ) -> DefId {
        let id = self.define(split_mark(ident).name, visibility, self.span(ident.span()));
        self.definitions[id].parent = self.owner;
        members.push(id);
        id
    }

    pub(super) fn trait_definition(&mut self, source: &syn::ItemTrait) -> DefId {
        let id = self.declare(&source.ident, &source.vis, &[Namespace::Types]);
        self.fill(id, Some(&source.generics), |reader| {
            source
                .unsafety
                .iter()
                .for_each(|token| _ = reader.note(Noted::Unsafe, "trait", reader.span(token.span)));
            let self_type = Type::Path(Path::plain(&["Self"], reader.definitions[id].span));
            let supertraits = reader.bounds(&source.supertraits);
            let generics = &mut reader.definitions[id].generics;
            generics.parameters.insert(
                0,
                GenericParameter {
                    name: "Self",
                    may_be_unsized: true,
                    const_type: None,
                    default: None,
                },
            );
            generics.bounds.extend(supertraits.into_iter().map(|bound| (self_type.clone(), bound)));
            let mut members = Vec::new();
            source.items.iter().for_each(|item| reader.trait_item(item, &mut members));
            DefKind::Trait(members)
        });
        id
    }

    fn trait_item(&mut self, item: &syn::TraitItem, members: &mut Vec<DefId>) {
        match item {
            syn::TraitItem::Fn(method)
                if self
                    .apply_attributes(&method.attrs, item, &mut |reader, item| {
                        reader.trait_item(item, members)
                    })
                    .is_some() =>
            {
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
                let read = |reader: &mut Self, items: Vec<_>| {
                    items.iter().for_each(|item| reader.trait_item(item, members))
                };
                self.expand(&call.mac, parse_all, read)
                    .unwrap_or_else(|| self.unexpanded_items(&call.mac));
            }
            _ => {}
        }
    }

    pub(super) fn implementation(&mut self, source: &syn::ItemImpl) -> DefId {
        let id = self.define("{impl}", Visibility::Public, self.span(source.impl_token.span));
        self.definitions.crates[self.krate].has_unsafe_code |= source.unsafety.is_some();
        // `impl !Trait` gives a type nothing.
        if source.trait_.is_some() && source.modifiers.polarity.is_some() {
            return id;
        }
        self.fill(id, Some(&source.generics), |reader| {
            let of_trait = source.trait_.as_ref().map(|(path, _)| reader.path(&None, path));
            if let Some((token, path)) = source.unsafety.zip(of_trait.as_ref()) {
                reader.note(
                    Noted::Unsafe,
                    intern(&format!("impl {}", path.text())),
                    reader.span(token.span),
                );
            }
            let self_type = reader.ty(&source.self_ty);
            let mut items = Vec::new();
            let outer = std::mem::replace(&mut reader.implemented, of_trait.clone());
            source.items.iter().for_each(|item| reader.impl_item(item, &mut items));
            reader.implemented = outer;
            for &item in items.iter().filter(|_| of_trait.is_some()) {
                reader.definitions[item].visibility = Visibility::Public;
            }
            DefKind::Impl { of_trait, self_type, items, is_unsafe: source.unsafety.is_some() }
        });
        id
    }

    fn impl_item(&mut self, item: &syn::ImplItem, members: &mut Vec<DefId>) {
        match item {
            syn::ImplItem::Fn(method)
                if let Some(applied) =
                    self.apply_attributes(&method.attrs, item, &mut |reader, item| {
                        reader.impl_item(item, members)
                    }) =>
            {
                let id = self.associated(&method.sig.ident, self.visibility(&method.vis), members);
                self.function(id, &method.sig, Some(&method.block));
                self.definitions[id].primitive = self.primitive(&applied.attributes);
                self.definitions[id].exposed = applied.is_exposed;
                self.definitions[id].symbol =
                    self.symbol(self.definitions[id].name, &applied.attributes);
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
                let read = |reader: &mut Self, items: Vec<_>| {
                    items.iter().for_each(|item| reader.impl_item(item, members))
                };
                self.expand(&call.mac, parse_all, read)
                    .unwrap_or_else(|| self.unexpanded_items(&call.mac));
            }
            _ => {}
        }
    }
}
