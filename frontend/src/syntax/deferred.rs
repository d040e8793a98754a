//! The bodies of the functions of a dependency and of the stand-in stay tokens until something calls
//! them, as most are never called.
//!
//! Before items are parsed, each such body makes way for a stub that holds its number.

use super::items::Manner;
use super::macro_names::MacroId;
use super::macro_rules::{group_of, is_punct, open_fragment, plain, split_mark};
use super::{Reader, Shared};
use crate::ast::{self, Body};
use crate::defs::*;
use crate::input::plan::CrateSource;
use crate::name::Name;
use gca_ir::FileId;
use proc_macro2::{Delimiter, Group, TokenStream, TokenTree};
use rustc_hash::FxHashMap;
use std::rc::Rc;

const STUB_PREFIX: &str = "__gca_body_";

/// A body with one of these may bear on code outside it, or needs a file.
const EAGER_WORDS: [&str; 11] = [
    "derive",
    "export_name",
    "extern",
    "impl",
    "include",
    "include_bytes",
    "include_str",
    "macro_rules",
    "mod",
    "no_mangle",
    "trait",
];

/// A function's body, with what the reader knew when it came there.
struct Pending {
    stub: usize,
    inputs: Vec<syn::FnArg>,
    manner: Manner,
    file: FileId,
    macros: Rc<Vec<(Name, MacroId)>>,
    editions: std::ops::RangeInclusive<u32>,
    implemented: Option<ast::Path>,
}

#[derive(Default)]
pub struct Deferred {
    bodies: Vec<TokenTree>,
    pending: FxHashMap<DefId, Pending>,
}

fn has_eager_word(tokens: TokenStream) -> bool {
    tokens.into_iter().any(|token| match token {
        TokenTree::Group(group) => has_eager_word(group.stream()),
        TokenTree::Ident(ident) => EAGER_WORDS.contains(&split_mark(&ident).name),
        _ => false,
    })
}

fn stub_number(ident: &proc_macro2::Ident) -> Option<usize> {
    split_mark(ident).name.strip_prefix(STUB_PREFIX)?.parse().ok()
}

/// What the next braces belong to.
#[derive(Clone, Copy, PartialEq)]
enum Header {
    Function,
    /// An impl, a trait or a module.
    Items,
    Other,
}

impl Deferred {
    fn with_stubs(&mut self, items: TokenStream) -> TokenStream {
        let mut tokens: Vec<TokenTree> = items.into_iter().collect();
        let mut header = None;
        for position in 0..tokens.len() {
            let next = tokens.get(position + 1);
            let is_generic_argument = is_punct(next, '>') || is_punct(next, ',');
            match &tokens[position] {
                TokenTree::Ident(word)
                    if header.is_none()
                        && word == "fn"
                        && matches!(next, Some(TokenTree::Ident(_))) =>
                {
                    header = Some(Header::Function)
                }
                TokenTree::Ident(word)
                    if header.is_none() && (word == "impl" || word == "trait" || word == "mod") =>
                {
                    header = Some(Header::Items)
                }
                TokenTree::Punct(punct) if punct.as_char() == ';' => header = None,
                // A constant's value, or the arguments of a macro.
                TokenTree::Punct(punct)
                    if header.is_none()
                        && "=!".contains(punct.as_char())
                        && !(position > 0 && is_punct(tokens.get(position - 1), '#')) =>
                {
                    header = Some(Header::Other)
                }
                TokenTree::Group(group)
                    if group.delimiter() == Delimiter::Brace && !is_generic_argument =>
                {
                    let content = match header.take() {
                        Some(Header::Items) => self.with_stubs(group.stream()),
                        Some(Header::Function) if !has_eager_word(group.stream()) => {
                            self.stub_for(group)
                        }
                        _ => continue,
                    };
                    tokens[position] = group_of(Delimiter::Brace, content, group.span());
                }
                token if open_fragment(token).is_some_and(|(kind, _)| kind == "block") => {
                    header = None
                }
                _ => {}
            }
        }
        tokens.into_iter().collect()
    }

    fn stub_for(&mut self, body: &Group) -> TokenStream {
        self.bodies.push(body.clone().into());
        TokenTree::from(proc_macro2::Ident::new(
            &format!("{STUB_PREFIX}{}", self.bodies.len() - 1),
            body.span(),
        ))
        .into()
    }

    /// The tokens with their real bodies, for a procedural macro.
    pub fn restore(&self, tokens: TokenStream) -> TokenStream {
        let restore = |token: TokenTree| match &token {
            TokenTree::Group(group) => match group.stream().into_iter().next() {
                Some(TokenTree::Ident(first)) if let Some(number) = stub_number(&first) => {
                    self.bodies[number].clone()
                }
                _ => group_of(group.delimiter(), self.restore(group.stream()), group.span()),
            },
            _ => token,
        };
        if self.bodies.is_empty() { tokens } else { tokens.into_iter().map(restore).collect() }
    }
}

impl Reader<'_> {
    /// For tokens that are about to be parsed as items.
    pub(super) fn without_bodies(&mut self, items: TokenStream) -> TokenStream {
        if (self.is_dependency() || self.krate == STDLIB) && !self.in_body {
            self.deferred.with_stubs(items)
        } else {
            items
        }
    }

    /// Tells whether the block is a stub.
    pub(super) fn defer(
        &mut self,
        id: DefId,
        block: &syn::Block,
        inputs: &[&syn::FnArg],
        manner: Manner,
    ) -> bool {
        let [syn::Stmt::Expr(syn::Expr::Path(only), None)] = &block.stmts[..] else { return false };
        let Some(stub) = only.path.get_ident().and_then(stub_number) else { return false };
        let pending = Pending {
            stub,
            inputs: inputs.iter().copied().cloned().collect(),
            manner,
            file: self.file,
            macros: self.macros.clone(),
            editions: self.editions.clone(),
            implemented: self.implemented.clone(),
        };
        self.deferred.pending.insert(id, pending);
        true
    }
}

/// Reads deferred bodies while the definitions are in use.
pub struct LateReader {
    definitions: Definitions,
    shared: Shared,
    /// By crate.
    sources: Vec<CrateSource>,
}

impl LateReader {
    pub(super) fn new(sealed: &Definitions, shared: Shared, sources: Vec<CrateSource>) -> Self {
        let definitions = Definitions {
            defs: sealed.defs.view(),
            marks: sealed.marks.view(),
            crates: sealed.crates.clone(),
            next_node: sealed.next_node,
            ..Definitions::default()
        };
        LateReader { definitions, shared, sources }
    }

    /// Also gives the names that unexpanded code in it may use.
    pub fn read(&mut self, id: DefId) -> (Body, Vec<Name>) {
        let pending = self.shared.deferred.pending.remove(&id).expect("each body is read once");
        let mut tokens = self.shared.deferred.bodies[pending.stub].clone();
        let Def { krate, scope, span, .. } = self.definitions[id];
        let mut inputs = pending.inputs;
        // The texts behind the stand-in's spans are given up early, as they are kept with the user's.
        if krate == STDLIB {
            let unplaced =
                |tokens: TokenStream| super::derive::placed(tokens, proc_macro2::Span::call_site());
            tokens = unplaced(tokens.into()).into_iter().next().expect("it is one group");
            inputs = inputs
                .iter()
                .flat_map(|input| syn::parse2(unplaced(quote::ToTokens::to_token_stream(input))))
                .collect();
        }
        let mut reader =
            Reader::for_crate(&mut self.definitions, &self.sources[krate], &mut self.shared, krate);
        reader.scope = scope;
        reader.owner = Some(id);
        reader.file = pending.file;
        reader.macros = pending.macros;
        reader.editions = pending.editions.clone();
        reader.implemented = pending.implemented;
        reader.is_late = true;
        let inputs: Vec<&syn::FnArg> = inputs.iter().collect();
        let block = syn::parse2::<syn::Block>(plain(tokens.clone().into())).ok();
        let mut body =
            block.and_then(|block| reader.function_body(&inputs, &block, pending.manner));
        // The impls are indexed by now, and no import may come after the call that it decides.
        let adds_impl = reader
            .definitions
            .defs
            .open_entries()
            .iter()
            .any(|def| matches!(def.kind, DefKind::Impl { .. } | DefKind::Trait(_)));
        let is_mistaken = reader.macro_names.end_late_reading(reader.definitions);
        if body.is_none() || adds_impl || is_mistaken {
            reader.definitions.defs.discard_open();
            body =
                reader.unread_body(&inputs, "a function that gca cannot read", tokens.into(), span);
        }
        self.definitions.defs.seal();
        self.definitions.marks.seal();
        let exposed = self.definitions.exposed_names.drain().map(|(_, name)| name).collect();
        (body.expect("bodies are wanted"), exposed)
    }
}
