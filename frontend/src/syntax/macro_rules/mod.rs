//! Reads and expands `macro_rules!`.

pub mod doubts;
mod fragments;
mod matcher;
mod plain;
mod tokens;
mod transcriber;

pub use plain::{opens_macro, plain};
pub use tokens::{
    CRATE_PREFIX, group_of, is_keyword, is_punct, open_fragment, split_mark, split_suffix,
    starts_lifetime_fragment, untagged, with_mark, with_suffix,
};

use crate::ast::{Ident, Mark, NodeId};
use crate::defs::{CrateId, MarkOrigin};
use crate::name::{Name, intern};
use crate::table::Table;
use matcher::{Input, Matcher};
use proc_macro2::{Delimiter, Span, TokenStream, TokenTree};
use rustc_hash::FxHashMap;
use syn::ext::IdentExt;
use tokens::{detached, first_text, first_width};
use transcriber::Transcriber;
pub use transcriber::Writers;

pub struct Macro {
    rules: Vec<(Matcher, Vec<Part>)>,
    pub krate: CrateId,
    defined_at: NodeId,
    pub has_local_inner_macros: bool,
}

enum Part {
    Token(TokenTree),
    Group(Delimiter, Vec<Part>),
    /// A metavariable, whose name keeps its mark, with its kind in a matcher.
    Variable(Name, Name),
    Repeat {
        parts: Vec<Part>,
        separator: Vec<Part>,
        operator: char,
    },
}

enum Binding {
    One(Vec<TokenTree>),
    Many(Vec<Binding>),
}

impl Binding {
    /// Adds to the latest of the lists that lie `depth` deep.
    fn append(&mut self, depth: usize, binding: Binding) {
        let Binding::Many(list) = self else { return };
        match list.last_mut() {
            Some(last) if depth > 1 => last.append(depth - 1, binding),
            _ => list.push(binding),
        }
    }
}

/// Gives the edition in which a name with this mark was written.
type Editions<'a> = &'a dyn Fn(Mark) -> u32;

/// Only a matcher has `editions`.
fn parse_parts(tokens: TokenStream, editions: Option<Editions<'_>>) -> Option<Vec<Part>> {
    let tokens: Vec<TokenTree> = tokens.into_iter().collect();
    let mut rest: &[TokenTree] = &tokens;
    let mut parts: Vec<Part> = Vec::new();
    while !rest.is_empty() {
        let is_dollar: bool = is_punct(rest.first(), '$');
        match rest {
            [_, TokenTree::Ident(name), after @ ..]
                if is_dollar && let Some(edition_of) = editions =>
            {
                let [TokenTree::Punct(_), TokenTree::Ident(kind), after @ ..] = after else {
                    return None;
                };
                let Ident { name: kind, mark } = split_mark(kind);
                parts.push(Part::Variable(
                    intern(&name.unraw().to_string()),
                    fragments::in_edition(kind, edition_of(mark)),
                ));
                rest = after;
            }
            [_, TokenTree::Ident(name), after @ ..] if is_dollar => {
                parts.push(Part::Variable(intern(&name.unraw().to_string()), ""));
                rest = after;
            }
            [_, TokenTree::Group(group), after @ ..] if is_dollar => {
                let operator_of = |tokens: &[TokenTree]| {
                    first_text(tokens).parse().ok().filter(|symbol| "*+?".contains(*symbol))
                };
                let (separator, after) = after.split_at(if operator_of(after).is_some() {
                    0
                } else {
                    first_width(after)
                });
                parts.push(Part::Repeat {
                    parts: parse_parts(group.stream(), editions)?,
                    separator: detached(separator).into_iter().map(Part::Token).collect(),
                    operator: operator_of(after)?,
                });
                rest = &after[1..];
            }
            [TokenTree::Group(group), after @ ..] => {
                parts.push(Part::Group(group.delimiter(), parse_parts(group.stream(), editions)?));
                rest = after;
            }
            _ => {
                let (token, after) = rest.split_at(first_width(rest));
                parts.extend(detached(token).into_iter().map(Part::Token));
                rest = after;
            }
        }
    }
    Some(parts)
}

fn variables(parts: &[Part], found: &mut Vec<Name>) {
    for part in parts {
        match part {
            Part::Variable(name, _) => found.push(name),
            Part::Group(_, parts) | Part::Repeat { parts, .. } => variables(parts, found),
            Part::Token(_) => {}
        }
    }
}

impl Macro {
    pub fn parse(
        tokens: TokenStream,
        krate: CrateId,
        defined_at: NodeId,
        editions: Editions<'_>,
    ) -> Option<Self> {
        let groups = tokens.into_iter().filter_map(|token| match token {
            TokenTree::Group(group) => Some(group.stream()),
            _ => None,
        });
        let groups: Vec<TokenStream> = groups.collect();
        let rule = |pair: &[TokenStream]| {
            let matcher = Matcher::new(&parse_parts(pair[0].clone(), Some(editions))?, 0);
            Some((matcher, parse_parts(pair.get(1)?.clone(), None)?))
        };
        Some(Macro {
            rules: groups.chunks(2).map(rule).collect::<Option<_>>()?,
            krate,
            defined_at,
            has_local_inner_macros: false,
        })
    }

    /// An error says what the macro does for this call.
    pub fn expand(
        &self,
        input: &TokenStream,
        call: Span,
        marks: &mut Table<MarkOrigin>,
        writers: &mut Writers,
    ) -> Result<TokenStream, &'static str> {
        const IN_DOUBT: &str = "may see a fragment whole or opened, as that has passed through a \
                            procedural macro; call it outside that macro";
        // Only a procedural macro can tell how a string is spelt, or put a fragment in doubt.
        let is_watched = writers.is_wanted;
        let mut expand = |input: &TokenStream| self.by_first_rule(input, call, marks, writers);
        let input =
            &if is_watched { tokens::with_raw_doc_comments(input.clone()) } else { input.clone() };
        let opened = match is_watched && doubts::has_doubt(input.clone()) {
            true => expand(&doubts::opened(input.clone()).ok_or(IN_DOUBT)?),
            false => None,
        };
        let whole = expand(input);
        match (whole, opened) {
            (Some(whole), Some(opened)) => {
                let of_whole = doubts::opened(whole.clone()).map(doubts::spelling);
                (of_whole == Some(doubts::spelling(opened))).then_some(whole).ok_or(IN_DOUBT)
            }
            // The code compiles, so the reading that has a rule is rustc's.
            (whole, opened) => {
                whole.or(opened).ok_or("has no rule that gives valid code for this call")
            }
        }
    }

    /// Tokens from the macro's body take the span of the call.
    fn by_first_rule(
        &self,
        input: &TokenStream,
        call: Span,
        marks: &mut Table<MarkOrigin>,
        writers: &mut Writers,
    ) -> Option<TokenStream> {
        let first_match = |input: &mut Input<'_>| {
            for (matcher, body) in &self.rules {
                if let Some(bindings) = matcher.bindings(input)? {
                    return Ok(Some((bindings, body)));
                }
            }
            Ok(None)
        };
        let (bindings, body) = Input::with(input.clone(), first_match).ok()??;
        let mut transcriber =
            Transcriber { definition: self, call, marks, writers, renamed: FxHashMap::default() };
        let mut output: Vec<TokenTree> = Vec::new();
        transcriber.transcribe(
            body,
            &bindings.iter().map(|(&name, binding)| (name, binding)).collect(),
            &mut output,
        )?;
        Some(output.into_iter().collect())
    }
}
