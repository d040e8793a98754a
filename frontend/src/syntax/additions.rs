//! Notes the code that attributes and derives add, which can carry no probe for coverage.

use super::macro_rules::is_punct;
use super::{Reader, attribute_name};
use crate::name::Name;
use proc_macro2::{Delimiter, LineColumn, TokenStream, TokenTree};
use quote::ToTokens;
use std::collections::BTreeSet;
use std::path::PathBuf;

pub struct Addition {
    pub file: PathBuf,
    /// The line and the column at which the attribute starts, and those at which it ends.
    pub place: [(u32, u32); 2],
    pub name: Name,
    pub has_functions: bool,
    pub has_branches: bool,
}

#[derive(Default)]
struct Amount {
    functions: usize,
    /// Where each is written. One that a macro keeps stays in its place.
    branches: Vec<LineColumn>,
}

impl Amount {
    fn unknown() -> Amount {
        Amount { functions: usize::MAX, branches: vec![LineColumn { line: 0, column: 0 }] }
    }

    fn has_branch_beyond(&self, other: &Amount) -> bool {
        let known: BTreeSet<&LineColumn> = other.branches.iter().collect();
        self.branches.len() > other.branches.len()
            || self.branches.iter().any(|branch| !known.contains(branch))
    }

    fn of(tokens: TokenStream) -> Amount {
        let tokens: Vec<TokenTree> = tokens.into_iter().collect();
        let mut amount = Amount::default();
        for (position, token) in tokens.iter().enumerate() {
            let next = tokens.get(position + 1);
            let before = tokens[..position].last();
            match token {
                TokenTree::Ident(word) => match super::split_mark(word).name {
                    "fn" => {
                        amount.functions += usize::from(matches!(next, Some(TokenTree::Ident(_))))
                    }
                    "if" | "else" | "while" | "in" => amount.branches.push(token.span().start()),
                    _ => {}
                },
                TokenTree::Punct(arrow) if arrow.as_char() == '>' && is_punct(before, '=') => {
                    amount.branches.push(token.span().start());
                }
                TokenTree::Group(group) => {
                    let inside = Amount::of(group.stream());
                    // Such a call may write any items.
                    let is_call = group.delimiter() == Delimiter::Brace && is_punct(before, '!');
                    amount.functions += inside.functions + usize::from(is_call);
                    amount.branches.extend(inside.branches);
                    amount.branches.extend(is_call.then(|| token.span().start()));
                }
                _ => {}
            }
        }
        amount
    }
}

/// rustc's own coverage leaves these out too.
fn is_marked_as_derived(item: &syn::Item) -> bool {
    match item {
        syn::Item::Impl(block) => block
            .attrs
            .iter()
            .any(|attribute| attribute_name(&attribute.meta) == "automatically_derived"),
        _ => false,
    }
}

fn without_derived_impls(items: &[syn::Item]) -> TokenStream {
    let rest = |item: &syn::Item| match item {
        // Many derives wrap their impls in `const _: () = { .. };`.
        syn::Item::Const(constant) if let syn::Expr::Block(block) = &*constant.expr => {
            let inner = block.block.stmts.iter().filter_map(|statement| match statement {
                syn::Stmt::Item(item) => Some(item.clone()),
                _ => None,
            });
            without_derived_impls(&inner.collect::<Vec<syn::Item>>())
        }
        _ if is_marked_as_derived(item) => TokenStream::new(),
        _ => item.to_token_stream(),
    };
    items.iter().map(rest).collect()
}

impl Reader<'_> {
    fn note_addition(&mut self, name: Name, at: proc_macro2::Span, before: Amount, after: Amount) {
        let span = self.span(at);
        let addition = Addition {
            file: self.definitions.files[span.file.index()].path.clone(),
            place: [span.start, span.end],
            name,
            has_functions: after.functions > before.functions,
            has_branches: after.has_branch_beyond(&before),
        };
        if addition.has_functions || addition.has_branches {
            self.recording.additions.insert((addition.file.clone(), span.start, name), addition);
        }
    }

    /// `output` is `None` if the macro could not be run.
    pub(super) fn note_attribute_output(
        &mut self,
        name: Name,
        at: proc_macro2::Span,
        item: &dyn ToTokens,
        output: Option<&TokenStream>,
    ) {
        if self.is_recording() {
            let after = output.cloned().map_or_else(Amount::unknown, Amount::of);
            self.note_addition(name, at, Amount::of(item.to_token_stream()), after);
        }
    }

    /// A derive counts only if it decides something.
    pub(super) fn note_derive_output(
        &mut self,
        name: Name,
        at: proc_macro2::Span,
        output: Option<&TokenStream>,
    ) {
        if self.is_recording() {
            let file = output.and_then(|tokens| syn::parse2::<syn::File>(tokens.clone()).ok());
            let after = file.map_or_else(Amount::unknown, |file| {
                Amount::of(without_derived_impls(&file.items))
            });
            if !after.branches.is_empty() {
                self.note_addition(name, at, Amount::default(), after);
            }
        }
    }
}
