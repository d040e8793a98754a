//! `use` and `extern crate`.

use super::{Noted, Reader, split_mark};
use crate::ast::{self, Path};
use crate::defs::{Import, Visibility};
use crate::name::intern;
use crate::standard_names::Layer;

impl Reader<'_> {
    pub(super) fn extern_crate(&mut self, source: &syn::ItemExternCrate, attributes: &[syn::Meta]) {
        let original = split_mark(&source.ident).name;
        let name = source.rename.as_ref().map_or(original, |(_, alias)| split_mark(alias).name);
        let krate = &mut self.definitions.crates[self.krate];
        let target = if original == "self" {
            Some(self.krate)
        } else {
            krate.dependencies.get(original).copied().flatten()
        };
        krate.dependencies.insert(name, target);
        match original {
            "std" => krate.declared_layer = Layer::Std,
            "alloc" => krate.declared_layer = krate.declared_layer.max(Layer::Alloc),
            _ => {}
        }
        self.use_macros_of(target, attributes);
        let path = Path { global: true, ..Path::plain(&[name], self.span(source.ident.span())) };
        let visibility = self.visibility(&source.vis);
        self.current_module().imports.push(Import {
            name: Some(name),
            path,
            visibility,
            is_of_types: true,
        });
    }

    pub(super) fn imports(&mut self, tree: &syn::UseTree, mut path: Path, visibility: Visibility) {
        let mut is_of_types = false;
        let mut push = |ident: &syn::Ident| {
            let ast::Ident { name, mark } = split_mark(ident);
            path.span = self.span(ident.span());
            is_of_types = name == "self";
            if path.segments.is_empty() {
                path.mark = mark;
                path.global |= self.definitions.edition_of(mark, self.krate) == 2015;
            }
            if name != "self" || path.segments.is_empty() {
                path.segments.push(ast::Segment { name, ..ast::Segment::default() });
            }
            path.segments[path.segments.len() - 1].name
        };
        let name = match tree {
            syn::UseTree::Group(group) => {
                return group
                    .items
                    .iter()
                    .for_each(|tree| self.imports(tree, path.clone(), visibility));
            }
            syn::UseTree::Path(step) => {
                push(&step.ident);
                return self.imports(&step.tree, path, visibility);
            }
            syn::UseTree::Glob(star) => {
                self.note(
                    Noted::GlobImport,
                    intern(&path.text()),
                    path.span.to(self.span(star.star_token.span)),
                );
                None
            }
            syn::UseTree::Name(leaf) => Some(push(&leaf.ident)),
            syn::UseTree::Rename(leaf) => {
                push(&leaf.ident);
                Some(split_mark(&leaf.rename).name)
            }
        };
        if let (Some(alias), [only]) = (name.filter(|_| !is_of_types), &path.segments[..]) {
            self.import_textual_macro(only.name, alias, visibility);
        }
        self.current_module().imports.push(Import { name, path, visibility, is_of_types });
    }
}
