//! The words of a `macro_rules!` definition.

use crate::Code;
use gca_ir::tree::{At, Kind, Mark};
use proc_macro2::{Delimiter, TokenStream, TokenTree};

/// The words of one rule, with each bracket as a word of its own.
pub struct Clause {
    pub matcher: Vec<String>,
    pub body: Vec<String>,
}

fn words(tokens: TokenStream) -> Vec<String> {
    let of_token = |token: TokenTree| match token {
        TokenTree::Group(group) => [
            vec![if group.delimiter() == Delimiter::Parenthesis { "(" } else { "{" }.to_owned()],
            words(group.stream()),
            vec![")".to_owned()],
        ]
        .concat(),
        other => vec![other.to_string()],
    };
    tokens.into_iter().flat_map(of_token).collect()
}

fn groups(tokens: TokenStream) -> Vec<TokenStream> {
    tokens
        .into_iter()
        .filter_map(
            |token| if let TokenTree::Group(group) = token { Some(group.stream()) } else { None },
        )
        .collect()
}

/// Empty for any other node, and for a macro that another one defines: the outer one's body holds
/// its words.
pub fn clauses(node: At<'_>, code: &Code<'_>) -> Vec<Clause> {
    if node.kind != Kind::Mark(Mark::MacroDefinition) || !code.text(node).starts_with("macro_rules")
    {
        return Vec::new();
    }
    let parts =
        groups(code.text(node).parse().unwrap_or_default()).pop().map(groups).unwrap_or_default();
    parts
        .chunks_exact(2)
        .map(|pair| Clause { matcher: words(pair[0].clone()), body: words(pair[1].clone()) })
        .collect()
}

impl Clause {
    pub fn has(&self, word: &str) -> bool {
        self.body.iter().any(|token| token == word)
    }
}
