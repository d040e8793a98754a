//! Reads `#[repr]`.

use super::{Reader, attribute_name};
use crate::defs::STDLIB;
use crate::name::Name;
use crate::ty::{Head, Ty};
use gca_ir::{FieldOrder, Repr};
use syn::punctuated::Punctuated;

impl Reader<'_> {
    /// With the name of the type of an enum's discriminants.
    pub(super) fn repr(&self, attributes: &[syn::Meta]) -> (Repr, Name) {
        let order = if self.krate == STDLIB { FieldOrder::Unknown } else { FieldOrder::Rust };
        let mut repr = Repr { order, ..Repr::default() };
        let mut tag_name = "isize";
        let lists = attributes.iter().filter(|attribute| attribute_name(attribute) == "repr");
        let hints = lists.filter_map(|attribute| {
            let parser = Punctuated::<syn::Meta, syn::Token![,]>::parse_terminated;
            attribute.require_list().ok()?.parse_args_with(parser).ok()
        });
        for hint in hints.flatten() {
            let argument =
                hint.require_list().map(|list| list.parse_args::<syn::LitInt>()?.base10_parse());
            match (attribute_name(&hint), argument) {
                ("C" | "transparent", _) => repr.order = FieldOrder::C,
                ("packed", Err(_)) => repr.packed = Some(1),
                ("packed", Ok(Ok(bytes))) => repr.packed = Some(bytes),
                ("align", Ok(Ok(bytes))) => repr.align = repr.align.max(Some(bytes)),
                (name, _)
                    if let Some(Head::Int(int, _)) = Ty::primitive(name).map(|ty| ty.head) =>
                {
                    repr.tag = Some(int);
                    tag_name = name;
                }
                ("Rust", _) => {}
                _ => return (Repr::default(), tag_name),
            }
        }
        (repr, tag_name)
    }
}
