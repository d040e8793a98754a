//! Tokens as the macro server takes and gives them: flat tables of numbers.
//!
//! The server never sees a real place. It gets each token's number in a list of spans as its range,
//! and the token's mark as its context, and gives them back.

use crate::ast::{Mark, NO_MARK};
use crate::name::Name;
use crate::syntax::macro_rules::doubts::{doubtful_fragment, is_doubtful, needs_brackets};
use crate::syntax::macro_rules::{
    CRATE_PREFIX, Writers, group_of, is_keyword, open_fragment, opens_macro, split_mark,
    split_suffix, starts_lifetime_fragment, untagged, with_mark, with_suffix,
};
use proc_macro2::{Delimiter, Ident, Literal, Punct, Spacing, Span, TokenStream, TokenTree};
use quote::ToTokens;
use serde::{Deserialize, Serialize};

const DELIMITERS: [Delimiter; 4] =
    [Delimiter::None, Delimiter::Parenthesis, Delimiter::Brace, Delimiter::Bracket];
/// By kind, from 1: the prefix, the quote, and whether it is raw.
const LITERALS: [(&str, &str, bool); 10] = [
    ("b", "'", false),
    ("", "'", false),
    ("", "", false),
    ("", "", false),
    ("", "\"", false),
    ("r", "\"", true),
    ("b", "\"", false),
    ("br", "\"", true),
    ("c", "\"", false),
    ("cr", "\"", true),
];
const INTEGER: usize = 2;
const FLOAT: usize = 3;
const NO_SUFFIX: u32 = u32::MAX;
const DOLLAR_CRATE: &str = "$crate";
/// The context of `Span::mixed_site`. Those of marks follow it.
const MIXED_CONTEXT: u32 = 1;
pub const CALL_SITE: u32 = 0;
pub const MIXED_SITE: u32 = 1;

#[derive(Default, Serialize, Deserialize)]
pub struct FlatTree {
    /// The spans of both delimiters, the kind, and a range of `token_tree`.
    subtree: Vec<u32>,
    /// The span, the text, the kind with the number of `#`, and the suffix.
    literal: Vec<u32>,
    /// The span, the character, and whether it is joint.
    punct: Vec<u32>,
    /// The span, the text, and whether it is raw.
    ident: Vec<u32>,
    /// A row in one of those tables, then two bits for the table.
    token_tree: Vec<u32>,
    text: Vec<String>,
}

/// The places and marks of one call.
pub struct Sites {
    spans: Vec<Span>,
    marks: Vec<Mark>,
    /// By the number of its span, the kind of each fragment.
    kinds: rustc_hash::FxHashMap<u32, Name>,
    /// By the number of its span, gca's name for each `$crate`.
    crates: rustc_hash::FxHashMap<u32, Name>,
    /// Five numbers for each span: a file, an anchor, a range and a context.
    pub table: Vec<u32>,
}

impl Sites {
    pub fn of_call(span: Span, mark: Mark) -> Self {
        let mut sites = Sites {
            spans: Vec::new(),
            marks: Vec::new(),
            kinds: Default::default(),
            crates: Default::default(),
            table: Vec::new(),
        };
        sites.add(span, mark);
        sites.table.extend([0, 0, 0, 0, MIXED_CONTEXT]);
        sites
    }

    fn add(&mut self, span: Span, mark: Mark) -> u32 {
        let known = self.marks.iter().position(|&known| known == mark).unwrap_or(self.marks.len());
        self.marks.extend((known == self.marks.len()).then_some(mark));
        let number = self.spans.len() as u32;
        self.spans.push(span);
        self.table.extend([0, 0, number, number, MIXED_CONTEXT + 1 + known as u32]);
        self.table.len() as u32 / 5 - 1
    }

    pub fn encode(&mut self, tokens: TokenStream, writers: &Writers) -> FlatTree {
        let mut tree = FlatTree::default();
        self.add_group(
            &mut tree,
            Delimiter::None,
            CALL_SITE,
            tokens.into_iter().collect(),
            writers,
        );
        tree
    }

    fn add_group(
        &mut self,
        tree: &mut FlatTree,
        delimiter: Delimiter,
        site: u32,
        tokens: Vec<TokenTree>,
        writers: &Writers,
    ) -> u32 {
        let tokens = with_lifetimes_grouped(tokens);
        let row = tree.subtree.len() as u32 / 5;
        let first = tree.token_tree.len();
        let kind = DELIMITERS.iter().position(|&known| known == delimiter).unwrap_or_default();
        tree.subtree.extend([site, site, kind as u32, first as u32, (first + tokens.len()) as u32]);
        tree.token_tree.resize(first + tokens.len(), 0);
        for (slot, token) in (first..).zip(tokens) {
            tree.token_tree[slot] = self.add_token(tree, token, writers);
        }
        row << 2
    }

    fn add_token(&mut self, tree: &mut FlatTree, token: TokenTree, writers: &Writers) -> u32 {
        let mut text = |text: &str| {
            tree.text.push(text.to_owned());
            tree.text.len() as u32 - 1
        };
        // Only names and format strings keep their marks.
        let usual_mark = self.marks[0];
        match &token {
            TokenTree::Group(group) => {
                let site = self.add(group.span(), writers.mark_of(group).unwrap_or(usual_mark));
                let content = untagged(group);
                if let Some((kind, tokens)) = open_fragment(&token)
                    && tokens.len() == content.len()
                {
                    self.kinds.insert(self.spans.len() as u32 - 1, kind);
                }
                self.add_group(tree, group.delimiter(), site, content, writers)
            }
            TokenTree::Literal(literal) => {
                let written = literal.to_string();
                let (bare, mark) = split_suffix(&written);
                let (kind, content, suffix) = split_literal(bare);
                let row = [
                    self.add(literal.span(), mark),
                    text(content),
                    kind,
                    if suffix.is_empty() { NO_SUFFIX } else { text(suffix) },
                ];
                tree.literal.extend(row);
                (tree.literal.len() as u32 / 4 - 1) << 2 | 1
            }
            TokenTree::Punct(punct) => {
                let is_joint = punct.spacing() == Spacing::Joint;
                let is_in_source = punct.span().byte_range().len() == 1;
                tree.punct.extend([
                    self.add(punct.span(), if is_in_source { NO_MARK } else { usual_mark }),
                    punct.as_char().into(),
                    is_joint.into(),
                ]);
                (tree.punct.len() as u32 / 3 - 1) << 2 | 2
            }
            TokenTree::Ident(ident) => {
                let word = split_mark(ident);
                let is_crate = word.name.starts_with(CRATE_PREFIX);
                if is_crate {
                    self.crates.insert(self.spans.len() as u32, word.name);
                }
                let row = [
                    self.add(ident.span(), word.mark),
                    text(if is_crate { DOLLAR_CRATE } else { word.name }),
                    ident.to_string().starts_with("r#").into(),
                ];
                tree.ident.extend(row);
                (tree.ident.len() as u32 / 3 - 1) << 2 | 3
            }
        }
    }
}

fn with_lifetimes_grouped(tokens: Vec<TokenTree>) -> Vec<TokenTree> {
    let mut grouped = Vec::with_capacity(tokens.len());
    let mut tokens = tokens.into_iter();
    while let Some(mut token) = tokens.next() {
        if starts_lifetime_fragment(&token)
            && let Some(name) = tokens.next()
        {
            let span = name.span();
            token.set_span(span);
            token = group_of(Delimiter::None, [token, name], span);
        }
        grouped.push(token);
    }
    grouped
}

/// The kind, what stands between the quotes, and the suffix.
fn split_literal(written: &str) -> (u32, &str, &str) {
    let number = |position: usize, suffix: &str| {
        let (digits, suffix) = written.split_at(written.len() - suffix.len());
        (position as u32 + 1, digits, suffix)
    };
    let Some(open) = written.find(['"', '\'']) else {
        return match syn::parse_str(written) {
            Ok(syn::Lit::Float(float)) => number(FLOAT, float.suffix()),
            Ok(syn::Lit::Int(integer)) => number(INTEGER, integer.suffix()),
            _ => number(INTEGER, ""),
        };
    };
    let quote = &written[open..=open];
    let close = written.rfind(quote).unwrap_or(open);
    let prefix = written[..open].trim_end_matches('#');
    let hashes = open - prefix.len();
    let position =
        LITERALS.iter().position(|kind| (kind.0, kind.1) == (prefix, quote)).unwrap_or_default();
    (
        (position + 1 + (hashes << 8)) as u32,
        &written[open + 1..close],
        &written[close + 1 + hashes..],
    )
}

/// Reads what a macro has returned.
pub struct Decoder<'a> {
    pub tree: &'a FlatTree,
    pub table: &'a [u32],
    pub sites: &'a Sites,
    /// For the macro's own variables.
    pub mixed_mark: Mark,
}

impl Decoder<'_> {
    /// `None` where rustc's own reading of the tokens is in doubt.
    pub fn tokens(&self) -> Option<TokenStream> {
        // An output that is one group has no invisible one around it.
        let mut whole = Vec::new();
        self.add_token(0, false, &mut whole)?;
        Some(match whole.pop()? {
            TokenTree::Group(group) if group.delimiter() == Delimiter::None => group.stream(),
            other => other.into(),
        })
    }

    fn site(&self, row: u32) -> Option<(Span, Mark)> {
        let &[_, _, start, end, context] = self.table.as_chunks().0.get(row as usize)?;
        let span_at =
            |number: u32| *self.sites.spans.get(number as usize).unwrap_or(&self.sites.spans[0]);
        let span = span_at(start).join(span_at(end)).unwrap_or(span_at(start));
        let mark = match context.checked_sub(MIXED_CONTEXT + 1) {
            Some(position) => {
                *self.sites.marks.get(position as usize).unwrap_or(&self.sites.marks[0])
            }
            None => self.mixed_mark,
        };
        Some((span, mark))
    }

    /// Invisible groups are opened, but for the fragments that another macro may still see whole.
    fn content(&self, row: usize, is_in_call: bool) -> Option<Vec<TokenTree>> {
        let &[_, _, _, first, end] = self.tree.subtree.as_chunks().0.get(row)?;
        let mut tokens = Vec::new();
        for &entry in self.tree.token_tree.get(first as usize..end as usize)? {
            self.add_token(entry, is_in_call, &mut tokens)?;
        }
        let mut flat = Vec::with_capacity(tokens.len());
        for (position, token) in tokens.iter().enumerate() {
            match token {
                TokenTree::Group(group) if group.delimiter() == Delimiter::None => {
                    let content = if is_doubtful(group) {
                        untagged(group)
                    } else {
                        group.stream().into_iter().collect()
                    };
                    if needs_brackets(&flat, &content, tokens.get(position + 1)) {
                        return None;
                    }
                    flat.extend(if is_doubtful(group) { vec![token.clone()] } else { content });
                }
                other => flat.push(other.clone()),
            }
        }
        Some(flat)
    }

    fn add_token(&self, entry: u32, is_in_call: bool, tokens: &mut Vec<TokenTree>) -> Option<()> {
        let tree = self.tree;
        let row = entry as usize >> 2;
        let text = |index: u32| tree.text.get(index as usize).map(String::as_str);
        match entry & 3 {
            0 => {
                let &[open, _, kind, ..] = tree.subtree.as_chunks::<5>().0.get(row)?;
                let delimiter = *DELIMITERS.get(kind as usize)?;
                let content = self.content(row, is_in_call || opens_macro(tokens))?;
                let span = self.site(open)?.0;
                let held = self.sites.kinds.get(self.table.get(5 * open as usize + 2)?);
                tokens.push(match held.filter(|_| is_in_call && delimiter == Delimiter::None) {
                    Some(kind) => doubtful_fragment(kind, content, span),
                    None => group_of(delimiter, content, span),
                });
            }
            1 => {
                let &[site, content, kind, suffix] = tree.literal.as_chunks().0.get(row)?;
                let (span, mark) = self.site(site)?;
                let (prefix, quote, is_raw) =
                    *LITERALS.get((kind as usize & 0xFF).checked_sub(1)?)?;
                let hashes = "#".repeat(if is_raw { kind as usize >> 8 } else { 0 });
                let mut written = format!(
                    "{prefix}{hashes}{quote}{}{quote}{hashes}{}",
                    text(content)?,
                    text(suffix).unwrap_or_default()
                );
                if mark != NO_MARK
                    && written.starts_with(['"', 'r'])
                    && written.contains('{')
                    && suffix == NO_SUFFIX
                {
                    written = with_suffix(&written, mark);
                }
                // A negative number is two tokens.
                for mut token in written.parse::<Literal>().ok()?.into_token_stream() {
                    token.set_span(span);
                    tokens.push(token);
                }
            }
            2 => {
                let &[site, character, is_joint] = tree.punct.as_chunks().0.get(row)?;
                let spacing = if is_joint == 1 { Spacing::Joint } else { Spacing::Alone };
                let mut punct = Punct::new(char::from_u32(character)?, spacing);
                punct.set_span(self.site(site)?.0);
                tokens.push(punct.into());
            }
            _ => {
                let &[site, name, is_raw] = tree.ident.as_chunks().0.get(row)?;
                let (span, mark) = self.site(site)?;
                let name = match text(name)? {
                    // Its span says which crate it means.
                    DOLLAR_CRATE => {
                        self.sites.crates.get(self.table.get(5 * site as usize + 2)?)?
                    }
                    name => name,
                };
                let ident =
                    if is_raw == 1 { Ident::new_raw(name, span) } else { Ident::new(name, span) };
                let is_plain = mark == NO_MARK || is_raw == 0 && is_keyword(name);
                tokens.push(if is_plain { ident } else { with_mark(&ident, mark) }.into());
            }
        }
        Some(())
    }
}
