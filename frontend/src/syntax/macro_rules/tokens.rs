//! Tokens as rustc's macros see them, kept in those of `proc_macro2`.
//!
//! These have no hygiene, so an identifier or a format string from a macro's body carries its mark
//! as a suffix. A fragment that a macro has parsed is an invisible group that starts with its kind,
//! in quotes.

use crate::ast::{Ident, Mark, NO_MARK};
use crate::name::{Name, intern, is_among};
use proc_macro2::{Delimiter, Group, Literal, Punct, Spacing, TokenStream, TokenTree};

const MARK_SUFFIX: &str = "__gca_mark_";

/// `$crate` becomes this, followed by the crate's number.
pub const CRATE_PREFIX: &str = "__gca_crate_";

/// It follows the kind of a fragment that rustc may have opened.
pub const DOUBT: char = '?';
const OPERATORS: [&str; 25] = [
    "<<=", ">>=", "...", "..=", "::", "->", "<-", "=>", "==", "!=", "<=", ">=", "&&", "||", "+=",
    "-=", "*=", "/=", "%=", "^=", "&=", "|=", "<<", ">>", "..",
];

/// The text of a token without its mark, and the mark.
pub fn split_suffix(text: &str) -> (&str, Mark) {
    let may_be_marked = text.len() > MARK_SUFFIX.len()
        && text.ends_with(|character: char| character.is_ascii_digit());
    let marked = may_be_marked
        .then(|| text.rsplit_once(MARK_SUFFIX))
        .flatten()
        .and_then(|(name, mark)| Some((name, mark.parse().ok()?)));
    marked.unwrap_or((text, NO_MARK))
}

pub fn with_suffix(text: &str, mark: Mark) -> String {
    format!("{text}{MARK_SUFFIX}{mark}")
}

pub fn split_mark(ident: &proc_macro2::Ident) -> Ident {
    let text = ident.to_string();
    let (name, mark) = split_suffix(text.strip_prefix("r#").unwrap_or(&text));
    Ident { name: intern(name), mark }
}

pub fn with_mark(ident: &proc_macro2::Ident, mark: Mark) -> proc_macro2::Ident {
    let text = with_suffix(split_mark(ident).name, mark);
    if is_raw(ident) {
        proc_macro2::Ident::new_raw(&text, ident.span())
    } else {
        proc_macro2::Ident::new(&text, ident.span())
    }
}

pub fn is_raw(ident: &proc_macro2::Ident) -> bool {
    ident.to_string().starts_with("r#")
}

/// Words that `syn` must see unchanged.
pub fn is_keyword(word: &str) -> bool {
    const KEYWORDS: &str = "_ as async await break const continue crate dyn else enum extern \
        false fn for if impl in let loop match mod move mut pub ref return \
        self Self static struct super trait true type unsafe use where while";
    is_among(word, KEYWORDS)
}

pub fn is_punct(token: Option<&TokenTree>, character: char) -> bool {
    matches!(token, Some(TokenTree::Punct(punct)) if punct.as_char() == character)
}

/// Whether this is the `#` of an attribute that was written as a comment.
pub fn is_doc_comment(token: &TokenTree) -> bool {
    is_punct(Some(token), '#')
        && token.span().source_text().is_some_and(|text: String| text.starts_with('/'))
}

/// How many of these rustc counts as the first token tree: `proc_macro2` splits operators and
/// lifetimes.
pub fn first_width(tokens: &[TokenTree]) -> usize {
    let mut joined = String::new();
    for token in tokens.iter().take(3) {
        let TokenTree::Punct(punct) = token else { break };
        joined.push(punct.as_char());
        if punct.spacing() == Spacing::Alone {
            break;
        }
    }
    let operator = OPERATORS.iter().find(|operator| joined.starts_with(**operator));
    let width =
        if joined.starts_with('\'') { 2 } else { operator.map_or(1, |operator| operator.len()) };
    width.min(tokens.len())
}

/// rustc makes a raw string of it, with the fewest `#` that will do.
fn text_of_doc_comment(literal: &Literal) -> Option<String> {
    literal.to_string().starts_with('"').then_some(())?;
    literal.span().source_text().filter(|written| written.starts_with('/'))?;
    let text = syn::parse_str::<syn::LitStr>(&literal.to_string()).ok()?.value();
    let needed = |rest: &str| 1 + rest.chars().take_while(|&next| next == '#').count();
    let hashes = "#".repeat(text.split('"').skip(1).map(needed).max().unwrap_or(0));
    Some(format!("r{hashes}\"{text}\"{hashes}"))
}

/// The input of `macro_rules!`, as rustc hands it on.
pub fn with_raw_doc_comments(tokens: TokenStream) -> TokenStream {
    let respelt = |token: TokenTree| match &token {
        TokenTree::Group(group) if group.delimiter() != Delimiter::None => {
            group_of(group.delimiter(), with_raw_doc_comments(group.stream()), group.span())
        }
        TokenTree::Literal(literal)
            if let Some(Ok(mut raw)) =
                text_of_doc_comment(literal).map(|text| text.parse::<Literal>()) =>
        {
            raw.set_span(literal.span());
            raw.into()
        }
        _ => token,
    };
    tokens.into_iter().map(respelt).collect()
}

/// The first token as a matcher compares it. A group gives no text.
pub fn first_text(tokens: &[TokenTree]) -> String {
    let text = |token: &TokenTree| match token {
        TokenTree::Group(_) => String::new(),
        TokenTree::Literal(literal) if let Some(raw) = text_of_doc_comment(literal) => raw,
        other => split_suffix(&other.to_string()).0.to_owned(),
    };
    tokens[..first_width(tokens)].iter().map(text).collect()
}

/// A copy whose last operator cannot join what comes to stand after it.
pub fn detached(tokens: &[TokenTree]) -> Vec<TokenTree> {
    let mut copy = tokens.to_vec();
    if let Some(TokenTree::Punct(last)) = copy.last_mut() {
        let mut alone = Punct::new(last.as_char(), Spacing::Alone);
        alone.set_span(last.span());
        *last = alone;
    }
    copy
}

/// rustc shows a procedural macro a `$l:lifetime` as a group, and all others the bare lifetime. So
/// it stays bare, and its quote has no place.
pub fn lifetime_fragment(tokens: &[TokenTree]) -> Vec<TokenTree> {
    vec![Punct::new('\'', Spacing::Joint).into(), tokens[1].clone()]
}

pub fn starts_lifetime_fragment(token: &TokenTree) -> bool {
    is_punct(Some(token), '\'') && token.span().byte_range().is_empty()
}

pub fn group_of(
    delimiter: Delimiter,
    tokens: impl IntoIterator<Item = TokenTree>,
    span: proc_macro2::Span,
) -> TokenTree {
    let mut group = Group::new(delimiter, tokens.into_iter().collect());
    group.set_span(span);
    group.into()
}

pub fn fragment(kind: Name, tokens: &[TokenTree]) -> TokenTree {
    let span = tokens.first().map_or_else(proc_macro2::Span::call_site, TokenTree::span);
    let content = match tokens {
        [only] if let Some((_, content)) = open_fragment(only) => content,
        _ => detached(tokens),
    };
    group_of(Delimiter::None, std::iter::once(Literal::string(kind).into()).chain(content), span)
}

/// The kind and the tokens, if this is a fragment.
pub fn open_fragment(token: &TokenTree) -> Option<(Name, Vec<TokenTree>)> {
    let TokenTree::Group(group) = token else { return None };
    let mut content = (group.delimiter() == Delimiter::None).then(|| group.stream().into_iter())?;
    Some((intern(content.next()?.to_string().trim_matches(['"', DOUBT])), content.collect()))
}

/// The tokens in a group, without the kind that a fragment starts with.
pub fn untagged(group: &Group) -> Vec<TokenTree> {
    let mut tokens = group.stream().into_iter().peekable();
    // Only the kind has no place in any file.
    tokens.next_if(|first| {
        group.delimiter() == Delimiter::None
            && matches!(first, TokenTree::Literal(_))
            && first.span().byte_range().is_empty()
    });
    tokens.collect()
}
