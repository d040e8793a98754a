//! Tokens as rustc's macros see them, kept in those of `proc_macro2`.
//!
//! These have no hygiene, so an identifier from a macro's body carries its mark as a suffix of its text. A fragment that
//! a macro has parsed is an invisible group that starts with its kind, in quotes, until it is made plain for `syn`.

use crate::ast::{Ident, Mark, NO_MARK};
use crate::name::{Name, intern};
use proc_macro2::{Delimiter, Group, Literal, Punct, Spacing, TokenStream, TokenTree};

const MARK_SUFFIX: &str = "__gca_mark_";

/// `$crate` becomes this, followed by the crate's number.
pub const CRATE_PREFIX: &str = "__gca_crate_";

const OPERATORS: [&str; 25] = [
    "<<=", ">>=", "...", "..=", "::", "->", "<-", "=>", "==", "!=", "<=", ">=", "&&", "||", "+=", "-=", "*=", "/=",
    "%=", "^=", "&=", "|=", "<<", ">>", "..",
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

pub fn with_mark(ident: &proc_macro2::Ident, mark: Mark) -> proc_macro2::Ident {
    let text: String = format!("{}{MARK_SUFFIX}{mark}", split_mark(ident).name);
    if is_raw(ident) {
        proc_macro2::Ident::new_raw(&text, ident.span())
    } else {
        proc_macro2::Ident::new(&text, ident.span())
    }
}

pub fn is_raw(ident: &proc_macro2::Ident) -> bool {
    ident.to_string().starts_with("r#")
}

pub fn is_among(text: &str, list: &str) -> bool {
    list.split(' ').any(|own: &str| own == text)
}

/// Words that `syn` must see unchanged.
pub fn is_keyword(word: &str) -> bool {
    const KEYWORDS: &str = "_ as async await break const continue crate dyn else enum extern false fn for if impl in \
        let loop match mod move mut pub ref return self Self static struct super trait true type unsafe use where while";
    is_among(word, KEYWORDS)
}

pub fn is_punct(token: Option<&TokenTree>, character: char) -> bool {
    matches!(token, Some(TokenTree::Punct(own)) if own.as_char() == character)
}

/// Whether this is the `#` of an attribute that was written as a comment.
pub fn is_doc_comment(token: &TokenTree) -> bool {
    is_punct(Some(token), '#') && token.span().source_text().is_some_and(|text: String| text.starts_with('/'))
}

/// How many of these rustc counts as the first token tree: `proc_macro2` splits operators and lifetimes.
pub fn first_width(tokens: &[TokenTree]) -> usize {
    let mut joined: String = String::new();
    for token in tokens.iter().take(3) {
        let TokenTree::Punct(punct) = token else { break };
        joined.push(punct.as_char());
        if punct.spacing() == Spacing::Alone {
            break;
        }
    }
    let operator: Option<&&str> = OPERATORS.iter().find(|operator| joined.starts_with(**operator));
    let width: usize = if joined.starts_with('\'') { 2 } else { operator.map_or(1, |operator| operator.len()) };
    width.min(tokens.len())
}

/// The first token as a matcher compares it. A group gives no text.
pub fn first_text(tokens: &[TokenTree]) -> String {
    let text = |token: &TokenTree| match token {
        TokenTree::Ident(ident) if is_raw(ident) => format!("r#{}", split_mark(ident).name),
        TokenTree::Ident(ident) => split_mark(ident).name.to_owned(),
        TokenTree::Group(_) => String::new(),
        other => other.to_string(),
    };
    tokens[..first_width(tokens)].iter().map(text).collect()
}

/// A copy whose last operator cannot join what comes to stand after it.
pub fn detached(tokens: &[TokenTree]) -> Vec<TokenTree> {
    let mut copy: Vec<TokenTree> = tokens.to_vec();
    if let Some(TokenTree::Punct(last)) = copy.last_mut() {
        let mut alone: Punct = Punct::new(last.as_char(), Spacing::Alone);
        alone.set_span(last.span());
        *last = alone;
    }
    copy
}

fn group_of(delimiter: Delimiter, tokens: impl IntoIterator<Item = TokenTree>, span: proc_macro2::Span) -> TokenTree {
    let mut group: Group = Group::new(delimiter, tokens.into_iter().collect());
    group.set_span(span);
    group.into()
}

pub fn fragment(kind: Name, tokens: &[TokenTree]) -> TokenTree {
    let span: proc_macro2::Span = tokens.first().map_or_else(proc_macro2::Span::call_site, TokenTree::span);
    let content: Vec<TokenTree> = match tokens {
        [only] if let Some((_, content)) = open_fragment(only) => content,
        _ => detached(tokens),
    };
    group_of(Delimiter::None, std::iter::once(Literal::string(kind).into()).chain(content), span)
}

/// The kind and the tokens, if this is a fragment.
pub fn open_fragment(token: &TokenTree) -> Option<(Name, Vec<TokenTree>)> {
    let TokenTree::Group(group) = token else { return None };
    let mut content = (group.delimiter() == Delimiter::None).then(|| group.stream().into_iter())?;
    Some((intern(content.next()?.to_string().trim_matches('"')), content.collect()))
}

/// The tokens as `syn` must see them. Those of macro calls and definitions keep their fragments.
pub fn plain(tokens: TokenStream) -> TokenStream {
    plain_list(&tokens.into_iter().collect::<Vec<TokenTree>>()).into_iter().collect()
}

fn plain_list(tokens: &[TokenTree]) -> Vec<TokenTree> {
    let mut out: Vec<TokenTree> = Vec::with_capacity(tokens.len());
    (0..tokens.len()).for_each(|index: usize| push_plain(tokens, index, &mut out));
    out
}

pub fn push_plain(tokens: &[TokenTree], index: usize, out: &mut Vec<TokenTree>) {
    let (token, next): (&TokenTree, Option<&TokenTree>) = (&tokens[index], tokens.get(index + 1));
    match token {
        _ if let Some((kind, content)) = open_fragment(token) => {
            let content: Vec<TokenTree> = plain_list(&content);
            match kind {
                "expr" | "literal" | "ty" => out.push(group_of(Delimiter::None, content, token.span())),
                "pat" if content.iter().any(|own| is_punct(Some(own), '|')) => {
                    out.push(group_of(Delimiter::Parenthesis, content, token.span()));
                }
                // A statement is complete without its semicolon, and only a last expression gives a value.
                "stmt" if !is_punct(next, ';') && (next.is_some() || is_let(&content)) => {
                    let mut end: Punct = Punct::new(';', Spacing::Alone);
                    end.set_span(token.span());
                    out.extend(content.into_iter().chain([end.into()]));
                }
                _ => out.extend(content),
            }
        }
        TokenTree::Group(group) if !opens_macro(&tokens[..index]) => {
            out.push(group_of(group.delimiter(), plain(group.stream()), group.span()));
        }
        TokenTree::Ident(ident) if let Some(word) = weak_keyword(ident, next) => {
            out.push(proc_macro2::Ident::new(word, ident.span()).into());
        }
        _ => out.push(token.clone()),
    }
}

fn is_let(statement: &[TokenTree]) -> bool {
    let mut rest: &[TokenTree] = statement;
    while is_punct(rest.first(), '#') {
        rest = rest.get(2..).unwrap_or_default();
    }
    first_text(rest) == "let"
}

/// Whether the group after these tokens holds the arguments or the rules of a macro.
fn opens_macro(before: &[TokenTree]) -> bool {
    match before {
        [earlier @ .., TokenTree::Ident(name), bang] if is_punct(Some(bang), '!') => {
            !is_keyword(&name.to_string()) && !is_punct(earlier.last(), '\'')
        }
        [.., path, bang] if is_punct(Some(bang), '!') => open_fragment(path).is_some_and(|(kind, _)| kind == "path"),
        [.., TokenTree::Ident(word), bang, TokenTree::Ident(_)] => {
            is_punct(Some(bang), '!') && split_mark(word).name == "macro_rules"
        }
        _ => false,
    }
}

/// The word, if it is a keyword only where it stands. Elsewhere it names a variable, and needs its mark.
fn weak_keyword(ident: &proc_macro2::Ident, next: Option<&TokenTree>) -> Option<Name> {
    let follows: String = match next? {
        TokenTree::Ident(own) => own.to_string(),
        bang if is_punct(Some(bang), '!') => "!".to_owned(),
        _ => return None,
    };
    let word: Name = split_mark(ident).name;
    let is_in_place: bool = match word {
        "raw" => is_among(&follows, "const mut"),
        "safe" => is_among(&follows, "fn static"),
        "union" => follows != "!" && !is_keyword(&follows),
        "macro_rules" => follows == "!",
        _ => false,
    };
    is_in_place.then_some(word)
}
