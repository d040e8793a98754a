//! Matches and transcribes `macro_rules!`.
//!
//! `syn` tokens have no hygiene, so an identifier from a macro's body carries its mark as a suffix of its text.

use crate::ast::{Ident, Mark, NO_MARK, NodeId};
use crate::defs::{CrateId, MarkOrigin};
use crate::name::{Name, intern};
use proc_macro2::{Delimiter, Group, Spacing, Span, TokenStream, TokenTree};
use rustc_hash::FxHashMap;
use syn::buffer::Cursor;
use syn::ext::IdentExt;
use syn::parse::discouraged::Speculative;
use syn::parse::{ParseStream, Parser};

const MARK_SUFFIX: &str = "__gca_mark_";

/// `$crate` becomes this, followed by the crate's number.
pub const CRATE_PREFIX: &str = "__gca_crate_";

const OPERATORS: [&str; 24] = [
    "<<=", ">>=", "...", "..=", "::", "->", "=>", "==", "!=", "<=", ">=", "&&", "||", "+=", "-=", "*=", "/=", "%=",
    "^=", "&=", "|=", "<<", ">>", "..",
];

pub fn split_mark(ident: &proc_macro2::Ident) -> Ident {
    let text = ident.to_string();
    let text = text.strip_prefix("r#").unwrap_or(&text);
    let may_be_marked: bool = text.len() > MARK_SUFFIX.len() && text.ends_with(|own: char| own.is_ascii_digit());
    let marked = may_be_marked
        .then(|| text.rsplit_once(MARK_SUFFIX))
        .flatten()
        .and_then(|(name, mark)| Some((name, mark.parse().ok()?)));
    let (name, mark) = marked.unwrap_or((text, NO_MARK));
    Ident { name: intern(name), mark }
}

pub struct Macro {
    rules: Vec<(Vec<Part>, Vec<Part>)>,
    pub krate: CrateId,
    defined_at: NodeId,
    edition: u32,
}

enum Part {
    Token(TokenTree),
    Group(Delimiter, Vec<Part>),
    /// A metavariable, with its kind in a matcher.
    Variable(Name, Name),
    Repeat {
        parts: Vec<Part>,
        separator: Vec<Part>,
        operator: char,
    },
}

#[derive(Clone)]
enum Binding {
    One(TokenStream),
    Many(Vec<Binding>),
}

type Bindings = FxHashMap<Name, Binding>;

fn parse_parts(tokens: TokenStream, is_matcher: bool) -> Option<Vec<Part>> {
    let mut tokens = tokens.into_iter().peekable();
    let mut parts = Vec::new();
    while let Some(token) = tokens.next() {
        let is_dollar = matches!(&token, TokenTree::Punct(punct) if punct.as_char() == '$');
        let follows = tokens.next_if(|next| is_dollar && matches!(next, TokenTree::Ident(_) | TokenTree::Group(_)));
        parts.push(match (token, follows) {
            (_, Some(TokenTree::Ident(name))) if is_matcher => match (tokens.next()?, tokens.next()?) {
                (TokenTree::Punct(_), TokenTree::Ident(kind)) => {
                    Part::Variable(split_mark(&name).name, split_mark(&kind).name)
                }
                _ => return None,
            },
            (_, Some(TokenTree::Ident(name))) => Part::Variable(split_mark(&name).name, ""),
            (_, Some(TokenTree::Group(group))) => {
                let operator_of = |token: &TokenTree| match token {
                    TokenTree::Punct(punct) => Some(punct.as_char()).filter(|c| "*+?".contains(*c)),
                    _ => None,
                };
                let mut separator = Vec::new();
                let operator = loop {
                    let next = tokens.next()?;
                    // `+=` and `*=` can separate, and `+` and `*` cannot.
                    let separates = matches!((&next, tokens.peek()), (TokenTree::Punct(own), Some(TokenTree::Punct(after)))
                        if own.spacing() == Spacing::Joint && own.as_char() != '?' && after.as_char() == '=');
                    match operator_of(&next) {
                        Some(operator) if !separates => break operator,
                        _ => separator.push(Part::Token(next)),
                    }
                };
                Part::Repeat { parts: parse_parts(group.stream(), is_matcher)?, separator, operator }
            }
            (TokenTree::Group(group), _) => Part::Group(group.delimiter(), parse_parts(group.stream(), is_matcher)?),
            (token, _) => Part::Token(token),
        });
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

fn tokens_between(mut cursor: Cursor<'_>, end: Cursor<'_>) -> TokenStream {
    let mut tokens = Vec::new();
    while cursor < end
        && let Some((token, next)) = cursor.token_tree()
    {
        tokens.push(token);
        cursor = next;
    }
    tokens.into_iter().collect()
}

/// Skips what rustc counts as one token tree: `proc_macro2` splits operators and lifetimes.
fn skip_token_tree(input: ParseStream<'_>) -> syn::Result<()> {
    let mut joined = String::new();
    let mut cursor = input.cursor();
    while let Some((TokenTree::Punct(punct), next)) = cursor.token_tree() {
        joined.push(punct.as_char());
        cursor = next;
        if punct.spacing() == Spacing::Alone {
            break;
        }
    }
    let operator = OPERATORS.iter().find(|operator| joined.starts_with(**operator));
    let count = if joined.starts_with('\'') { 2 } else { operator.map_or(1, |operator| operator.len()) };
    (0..count).try_for_each(|_| input.parse::<TokenTree>().map(drop))
}

impl Macro {
    pub fn parse(tokens: TokenStream, krate: CrateId, defined_at: NodeId, edition: u32) -> Option<Self> {
        let groups = tokens.into_iter().filter_map(|token| match token {
            TokenTree::Group(group) => Some(group.stream()),
            _ => None,
        });
        let groups: Vec<TokenStream> = groups.collect();
        let rule = |pair: &[TokenStream]| {
            Some((parse_parts(pair[0].clone(), true)?, parse_parts(pair.get(1)?.clone(), false)?))
        };
        Some(Macro { rules: groups.chunks(2).map(rule).collect::<Option<_>>()?, krate, defined_at, edition })
    }

    /// The expansion by the first rule that matches. Tokens from the macro's body take the span of the call.
    pub fn expand(&self, input: &TokenStream, call: Span, marks: &mut Vec<MarkOrigin>) -> Option<TokenStream> {
        let (bindings, body) = self.rules.iter().find_map(|(matcher, body)| {
            let mut bindings = Bindings::default();
            let matches = |input: ParseStream<'_>| self.match_parts(matcher, input, &mut bindings);
            matches.parse2(input.clone()).ok().map(|()| (bindings, body))
        })?;
        let mut transcriber = Transcriber { definition: self, call, marks, renamed: FxHashMap::default() };
        let mut output = Vec::new();
        transcriber.transcribe(
            body,
            &bindings.iter().map(|(&name, binding)| (name, binding)).collect(),
            &mut output,
        )?;
        Some(output.into_iter().collect())
    }

    fn match_parts(&self, parts: &[Part], input: ParseStream<'_>, bindings: &mut Bindings) -> syn::Result<()> {
        let mismatch = || syn::Error::new(Span::call_site(), "");
        for part in parts {
            match part {
                Part::Token(expected) => {
                    let same = match (expected, input.parse::<TokenTree>()?) {
                        (TokenTree::Ident(a), TokenTree::Ident(b)) => split_mark(a).name == split_mark(&b).name,
                        (TokenTree::Punct(a), TokenTree::Punct(b)) => a.as_char() == b.as_char(),
                        (TokenTree::Literal(a), TokenTree::Literal(b)) => a.to_string() == b.to_string(),
                        _ => false,
                    };
                    same.then_some(()).ok_or_else(mismatch)?;
                }
                Part::Group(delimiter, inner) => match input.parse::<TokenTree>()? {
                    TokenTree::Group(group) if group.delimiter() == *delimiter => {
                        (|input: ParseStream<'_>| self.match_parts(inner, input, bindings)).parse2(group.stream())?;
                    }
                    _ => return Err(mismatch()),
                },
                Part::Variable(name, kind) => {
                    bindings.insert(name, Binding::One(self.match_fragment(kind, input)?));
                }
                Part::Repeat { parts, separator, operator } => {
                    let mut rounds: Vec<Bindings> = Vec::new();
                    while !input.is_empty() && (*operator != '?' || rounds.is_empty()) {
                        let (attempt, mut round) = (input.fork(), Bindings::default());
                        let separated = rounds.is_empty() || self.match_parts(separator, &attempt, &mut round).is_ok();
                        let matched = separated && self.match_parts(parts, &attempt, &mut round).is_ok();
                        if !matched || attempt.cursor() == input.cursor() {
                            break;
                        }
                        input.advance_to(&attempt);
                        rounds.push(round);
                    }
                    (*operator != '+' || !rounds.is_empty()).then_some(()).ok_or_else(mismatch)?;
                    let mut names = Vec::new();
                    variables(parts, &mut names);
                    for name in names {
                        let values = rounds.iter_mut().filter_map(|round| round.remove(name));
                        bindings.insert(name, Binding::Many(values.collect()));
                    }
                }
            }
        }
        Ok(())
    }

    fn match_fragment(&self, kind: &str, input: ParseStream<'_>) -> syn::Result<TokenStream> {
        let start = input.cursor();
        // A fragment that another macro has parsed is opaque: it is no longer an identifier.
        let is_opaque = start.any_group().is_some_and(|(_, delimiter, ..)| delimiter == Delimiter::None);
        let starts_newer_expr = input.peek(syn::Token![_]) || input.peek(syn::Token![const]);
        match kind {
            "ident" if !is_opaque && !input.peek(syn::Token![_]) => drop(syn::Ident::parse_any(input)?),
            "expr" if self.edition >= 2024 && !input.peek(syn::Token![let]) => drop(input.parse::<syn::Expr>()?),
            "expr" | "expr_2021" if is_opaque || !(starts_newer_expr || input.peek(syn::Token![let])) => {
                input.parse::<syn::Expr>()?;
            }
            "ty" => drop(input.parse::<syn::Type>()?),
            "path" => drop(input.parse::<syn::Path>()?),
            "pat" if self.edition >= 2021 => drop(syn::Pat::parse_multi_with_leading_vert(input)?),
            "pat" | "pat_param" => drop(syn::Pat::parse_single(input)?),
            "block" => drop(input.parse::<syn::Block>()?),
            "item" => drop(input.parse::<syn::Item>()?),
            "meta" => drop(input.parse::<syn::Meta>()?),
            "vis" => drop(input.parse::<syn::Visibility>()?),
            "lifetime" => drop(input.parse::<syn::Lifetime>()?),
            "literal" => drop(input.parse::<syn::Lit>()?),
            "tt" => skip_token_tree(input)?,
            "stmt" if input.peek(syn::Token![let]) => {
                while !input.is_empty() && !input.peek(syn::Token![;]) && !input.peek(syn::Token![,]) {
                    input.parse::<TokenTree>()?;
                }
            }
            "stmt" if input.fork().parse::<syn::Item>().is_ok() => drop(input.parse::<syn::Item>()?),
            "stmt" => drop(input.parse::<syn::Expr>()?),
            _ => return Err(input.error("")),
        }
        let tokens = tokens_between(start, input.cursor());
        if !matches!(kind, "expr" | "expr_2021" | "literal" | "ty") {
            return Ok(tokens);
        }
        let mut group = Group::new(Delimiter::None, tokens);
        group.set_span(start.span());
        Ok(TokenTree::Group(group).into())
    }
}

struct Transcriber<'a> {
    definition: &'a Macro,
    call: Span,
    marks: &'a mut Vec<MarkOrigin>,
    renamed: FxHashMap<Mark, Mark>,
}

impl Transcriber<'_> {
    fn marked(&mut self, ident: &proc_macro2::Ident) -> proc_macro2::Ident {
        let Ident { name, mark } = split_mark(ident);
        if is_keyword(name) && !ident.to_string().starts_with("r#") || name.starts_with(CRATE_PREFIX) {
            return proc_macro2::Ident::new(name, self.call);
        }
        let mark = *self.renamed.entry(mark).or_insert_with(|| {
            self.marks.push(MarkOrigin { outer: mark, defined_at: self.definition.defined_at });
            self.marks.len() as Mark
        });
        proc_macro2::Ident::new(&format!("{name}{MARK_SUFFIX}{mark}"), self.call)
    }

    fn transcribe(
        &mut self,
        parts: &[Part],
        bindings: &FxHashMap<Name, &Binding>,
        out: &mut Vec<TokenTree>,
    ) -> Option<()> {
        for part in parts {
            let mut token: TokenTree = match part {
                Part::Token(TokenTree::Ident(ident)) => self.marked(ident).into(),
                Part::Token(token) => token.clone(),
                Part::Group(delimiter, inner) => {
                    let mut tokens = Vec::new();
                    self.transcribe(inner, bindings, &mut tokens)?;
                    Group::new(*delimiter, tokens.into_iter().collect()).into()
                }
                Part::Variable("crate", _) => {
                    proc_macro2::Ident::new(&format!("{CRATE_PREFIX}{}", self.definition.krate), self.call).into()
                }
                Part::Variable(name, _) => match bindings.get(name) {
                    Some(Binding::One(tokens)) => {
                        out.extend(tokens.clone());
                        continue;
                    }
                    Some(Binding::Many(_)) => return None,
                    // It belongs to a macro that this one defines.
                    None => {
                        out.push(proc_macro2::Punct::new('$', Spacing::Alone).into());
                        proc_macro2::Ident::new(name, self.call).into()
                    }
                },
                Part::Repeat { parts, separator, .. } => {
                    self.repeat(parts, separator, bindings, out)?;
                    continue;
                }
            };
            token.set_span(self.call);
            out.push(token);
        }
        Some(())
    }

    fn repeat(
        &mut self,
        parts: &[Part],
        separator: &[Part],
        bindings: &FxHashMap<Name, &Binding>,
        out: &mut Vec<TokenTree>,
    ) -> Option<()> {
        let mut names = Vec::new();
        variables(parts, &mut names);
        let repeated = names.into_iter().filter_map(|name| match bindings.get(name)? {
            Binding::Many(rounds) => Some((name, rounds)),
            Binding::One(_) => None,
        });
        let repeated: Vec<(Name, &Vec<Binding>)> = repeated.collect();
        let mut inner = bindings.clone();
        for round in 0..repeated.first()?.1.len() {
            if round > 0 {
                self.transcribe(separator, bindings, out)?;
                // The separator stood against the repetition's operator, which must not glue it to what follows.
                if let Some(TokenTree::Punct(last)) = out.last_mut().filter(|_| !separator.is_empty()) {
                    *last = proc_macro2::Punct::new(last.as_char(), Spacing::Alone);
                    last.set_span(self.call);
                }
            }
            for (name, rounds) in &repeated {
                inner.insert(name, rounds.get(round)?);
            }
            self.transcribe(parts, &inner, out)?;
        }
        Some(())
    }
}

/// Words that `syn` must see unchanged.
fn is_keyword(word: &str) -> bool {
    const KEYWORDS: &str = "_ as async await break const continue crate dyn else enum extern false fn for if impl in \
        let loop macro_rules match mod move mut pub raw ref return self Self static struct super trait true type union \
        unsafe use where while";
    KEYWORDS.split(' ').any(|keyword| keyword == word)
}
