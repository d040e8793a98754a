//! Macro calls whose expansions stand in their place in the copy.
//!
//! The text of an expansion has no hygiene. So it is used only where no variable's name could mean
//! two things.

use crate::map::Place;
use crate::syntax;
use gca_frontend::{Expansion, split_suffix};
use ra_ap_syntax::{SyntaxKind as Kind, SyntaxNode, SyntaxToken};
use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

/// The bytes of an expansion are numbered as if it stood after the end of its file.
pub struct Inlined {
    pub call: Place,
    pub start: usize,
    pub text: String,
    /// The bytes in the text of each token from the arguments, and those in the file.
    pub arguments: Vec<(Range<usize>, Range<usize>)>,
}

impl Inlined {
    pub fn text_of(&self, bytes: &Range<usize>) -> &str {
        &self.text[bytes.start - self.start..bytes.end - self.start]
    }

    /// Code from the arguments is shown where it is written, and all else at the call.
    pub fn shown_at(&self, bytes: &Range<usize>) -> Range<usize> {
        let token_at = |offset: usize| {
            let next = self.arguments.partition_point(|(token, _)| token.end <= offset);
            self.arguments.get(next).filter(|(token, _)| token.contains(&offset))
        };
        let first = token_at(bytes.start - self.start);
        let last = token_at((bytes.end - self.start).saturating_sub(1));
        match first.zip(last) {
            Some(((_, first), (_, last))) if first.start < last.end => first.start..last.end,
            _ => self.call.bytes.clone(),
        }
    }
}

/// The tree of the items or the expression, with the offset at which the text starts in it.
pub fn parse(text: &str, is_items: bool, edition: u32) -> (SyntaxNode, usize, bool) {
    let (before, after) = if is_items { ("", "") } else { ("const _: () = ", ";") };
    let (tree, is_valid) = syntax::parse(&format!("{before}{text}{after}"), edition);
    let code = match is_items {
        true => None,
        false => tree.first_child().and_then(|constant| constant.last_child()),
    };
    (code.unwrap_or(tree), before.len(), is_valid)
}

fn declares_variable(token: &SyntaxToken) -> bool {
    let holder = token.parent().and_then(|name| name.parent());
    let is_label = holder.as_ref().is_some_and(|holder| holder.kind() == Kind::LABEL);
    // In the arm of a `match`, a name with a capital is a constant or a variant.
    let is_variable = holder.is_some_and(|holder| {
        let is_refutable = holder.ancestors().skip(1).find(|outer| {
            matches!(outer.kind(), Kind::MATCH_ARM | Kind::LET_EXPR | Kind::STMT_LIST)
        });
        holder.kind() == Kind::IDENT_PAT
            && !(token.text().starts_with(char::is_uppercase)
                && is_refutable.is_some_and(|outer| outer.kind() != Kind::STMT_LIST))
    });
    is_label || is_variable
}

/// The names, with their marks, by which this token may mean a variable or a label.
fn variables_in(token: &SyntaxToken) -> Vec<(String, u32)> {
    let (text, mark) = split_suffix(token.text());
    let is_alone =
        |path: SyntaxNode| path.kind() == Kind::PATH_EXPR && !path.text().contains_char(':');
    let is_in_macro = token.parent().is_some_and(|parent| parent.kind() == Kind::TOKEN_TREE);
    let is_variable = is_in_macro
        || declares_variable(token)
        || token.parent_ancestors().nth(3).is_some_and(is_alone);
    match token.kind() {
        Kind::STRING if is_in_macro && text.contains('{') => text
            .split(|letter: char| !letter.is_alphanumeric() && letter != '_')
            .map(|word| (word.to_owned(), mark))
            .collect(),
        Kind::LIFETIME_IDENT => vec![(text.to_owned(), mark)],
        Kind::IDENT if is_variable => vec![(text.to_owned(), mark)],
        _ => Vec::new(),
    }
}

fn declared_in(code: &SyntaxNode) -> BTreeSet<(String, u32)> {
    syntax::tokens(code).filter(declares_variable).flat_map(|name| variables_in(&name)).collect()
}

/// Whether hygiene keeps apart two names that the plain text would confuse.
pub fn needs_hygiene(expansion: &Expansion, call: &SyntaxNode, edition: u32) -> bool {
    let (code, ..) = parse(&expansion.hygienic_text, expansion.is_items, edition);
    let holds_variables =
        |node: &SyntaxNode| matches!(node.kind(), Kind::FN | Kind::CONST | Kind::STATIC);
    let scopes: Vec<SyntaxNode> = match expansion.is_items {
        true => code.descendants().filter(holds_variables).collect(),
        false => vec![code],
    };
    let around = call.ancestors().find(holds_variables).filter(|_| !expansion.is_items);
    let callers: BTreeSet<String> =
        around.iter().flat_map(declared_in).map(|(name, _)| name).collect();
    scopes.iter().any(|scope| {
        let declared = declared_in(scope);
        let mut marks: BTreeMap<String, BTreeSet<u32>> = BTreeMap::new();
        for (name, mark) in syntax::tokens(scope).flat_map(|token| variables_in(&token)) {
            if mark != 0 && callers.contains(&name) && !declared.contains(&(name.clone(), mark)) {
                return true;
            }
            marks.entry(name).or_default().insert(mark);
        }
        declared.iter().any(|(name, _)| marks[name].len() > 1)
    })
}
