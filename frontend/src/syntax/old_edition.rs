//! Rewrites what only edition 2015 allows, and `syn` does not parse.

use super::macro_rules::{group_of, is_punct};
use proc_macro2::{Delimiter, Ident, Spacing, TokenStream, TokenTree};

/// `dyn` is a keyword only before a bound.
fn is_name(word: &Ident, next: Option<&TokenTree>) -> bool {
    let starts_bound = match next {
        Some(TokenTree::Ident(next)) => next != "as" && next != "in",
        Some(TokenTree::Group(bound)) => is_punct(bound.stream().into_iter().next().as_ref(), ':'),
        _ => "'?$".chars().any(|symbol| is_punct(next, symbol)),
    };
    word == "async" || word == "await" || word == "try" || word == "dyn" && !starts_bound
}

/// Whether a trait object such as `&Fn(u8)` starts here with no `dyn`.
fn is_bare_callable(word: &Ident, before: &[TokenTree], next: Option<&TokenTree>) -> bool {
    let starts_type = match before {
        [.., TokenTree::Ident(last)] if last == "mut" || last == "const" => true,
        [.., tick, TokenTree::Ident(_)] => is_punct(Some(tick), '\''),
        _ => is_punct(before.last(), '&') || is_punct(before.last(), '<'),
    };
    let has_list =
        matches!(next, Some(TokenTree::Group(list)) if list.delimiter() == Delimiter::Parenthesis);
    (word == "Fn" || word == "FnMut" || word == "FnOnce") && starts_type && has_list
}

/// Each token with how deep it lies in angle brackets.
fn with_depths(tokens: &[TokenTree]) -> impl Iterator<Item = (&TokenTree, usize)> {
    tokens.iter().enumerate().scan(0usize, |depth, (position, token)| {
        let follows_minus = position > 0 && is_punct(tokens.get(position - 1), '-');
        *depth += usize::from(is_punct(Some(token), '<'));
        *depth = depth.saturating_sub(usize::from(is_punct(Some(token), '>') && !follows_minus));
        Some((token, *depth))
    })
}

/// A trait's method may give a parameter's type alone.
fn with_named_parameters(list: TokenStream) -> TokenStream {
    let tokens: Vec<TokenTree> = list.into_iter().collect();
    let nested: Vec<(&TokenTree, usize)> = with_depths(&tokens).collect();
    let mut named = TokenStream::new();
    for parameter in
        nested.split_inclusive(|&(token, depth)| depth == 0 && is_punct(Some(token), ','))
    {
        let names_it = |(position, &(token, _)): (usize, &(&TokenTree, usize))| match token {
            TokenTree::Ident(word) => word == "self",
            TokenTree::Punct(colon) if colon.as_char() == ':' => {
                let is_joint = |other: Option<&(&TokenTree, usize)>| match other {
                    Some((TokenTree::Punct(first), _)) => {
                        first.as_char() == ':' && first.spacing() == Spacing::Joint
                    }
                    _ => false,
                };
                let starts_path = is_joint(parameter.get(position))
                    && parameter.get(position + 1).is_some_and(|next| is_punct(Some(next.0), ':'));
                !starts_path
                    && !is_joint(position.checked_sub(1).and_then(|before| parameter.get(before)))
            }
            // What a macro puts there, and the dots of a variadic function, are left alone.
            TokenTree::Punct(other) => "$.".contains(other.as_char()),
            _ => false,
        };
        if !parameter.iter().enumerate().any(names_it) {
            named.extend(quote::quote_spanned!(parameter[0].0.span()=> _:));
        }
        named.extend(parameter.iter().map(|&(token, _)| token.clone()));
    }
    named
}

pub fn modernised(tokens: TokenStream) -> TokenStream {
    let tokens: Vec<TokenTree> = tokens.into_iter().collect();
    let names = (0..tokens.len()).filter(|&at| {
        matches!(
            &tokens[at..],
            [TokenTree::Ident(word), TokenTree::Ident(_), ..] if word == "fn"
        )
    });
    let is_list = |(token, depth): (&TokenTree, usize)| {
        depth == 0
            && matches!(token, TokenTree::Group(list) if list.delimiter() == Delimiter::Parenthesis)
    };
    let lists: Vec<usize> =
        names.filter_map(|at| Some(at + with_depths(&tokens[at..]).position(is_list)?)).collect();
    let modern = |(position, token): (usize, &TokenTree)| match token {
        TokenTree::Ident(word) if is_name(word, tokens.get(position + 1)) => {
            TokenTree::from(Ident::new_raw(&word.to_string(), word.span())).into()
        }
        TokenTree::Ident(word)
            if is_bare_callable(word, &tokens[..position], tokens.get(position + 1)) =>
        {
            quote::quote_spanned!(word.span()=> dyn #word)
        }
        TokenTree::Group(group) => {
            let content = modernised(group.stream());
            let content = if lists.binary_search(&position).is_ok() {
                with_named_parameters(content)
            } else {
                content
            };
            group_of(group.delimiter(), content, group.span()).into()
        }
        other => TokenStream::from(other.clone()),
    };
    tokens.iter().enumerate().map(modern).collect()
}
