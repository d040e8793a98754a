//! Questions about `ra_ap_syntax` trees that several parts ask.

use ra_ap_syntax::{AstNode, Edition, SourceFile, SyntaxKind, SyntaxNode, SyntaxToken, ast};
use std::ops::Range;

/// The macros of the standard library that evaluate their arguments as they are written, at run
/// time.
pub const PLAIN_MACROS: [&str; 17] = [
    "assert",
    "assert_eq",
    "assert_ne",
    "eprint",
    "eprintln",
    "format",
    "format_args",
    "matches",
    "panic",
    "print",
    "println",
    "todo",
    "unimplemented",
    "unreachable",
    "vec",
    "write",
    "writeln",
];

/// The tree, and whether the text is free of errors.
pub fn parse(text: &str, edition: u32) -> (SyntaxNode, bool) {
    let edition = match edition {
        2015 => Edition::Edition2015,
        2018 => Edition::Edition2018,
        2021 => Edition::Edition2021,
        _ => Edition::Edition2024,
    };
    let parsed = SourceFile::parse(text, edition);
    (parsed.syntax_node(), parsed.errors().is_empty())
}

pub fn bytes(node: &SyntaxNode) -> Range<usize> {
    node.text_range().into()
}

pub fn token_bytes(token: &SyntaxToken) -> Range<usize> {
    token.text_range().into()
}

/// Without spaces and comments.
pub fn tokens(node: &SyntaxNode) -> impl Iterator<Item = SyntaxToken> + use<> {
    all_tokens(node).filter(|token| !token.kind().is_trivia())
}

/// Whether a standard macro of this name adds no condition to those in its arguments.
pub fn is_without_conditions(name: &str) -> bool {
    let constants = ["cfg", "column", "concat", "env", "file", "include_bytes", "include_str"];
    let others = ["line", "matches", "module_path", "option_env", "stringify"];
    PLAIN_MACROS.contains(&name) || constants.contains(&name) || others.contains(&name)
}

pub fn all_tokens(node: &SyntaxNode) -> impl Iterator<Item = SyntaxToken> + use<> {
    node.descendants_with_tokens().filter_map(|element| element.into_token())
}

pub fn direct_token(node: &SyntaxNode, kind: SyntaxKind) -> Option<SyntaxToken> {
    node.children_with_tokens()
        .filter_map(|element| element.into_token())
        .find(|token| token.kind() == kind)
}

/// The node's own name, without `r#`.
pub fn name(node: &SyntaxNode) -> Option<String> {
    let name = node.children().find(|child| child.kind() == SyntaxKind::NAME)?;
    Some(name.to_string().trim_start_matches("r#").to_owned())
}

/// The text on one line and without comments, unless a literal in it spans lines.
pub fn one_line(tokens: impl Iterator<Item = SyntaxToken>) -> Option<String> {
    let mut line = String::new();
    for token in tokens {
        match token.kind().is_trivia() {
            true if line.ends_with(' ') => {}
            true => line.push(' '),
            false if token.text().contains('\n') => return None,
            false => line.push_str(token.text()),
        }
    }
    Some(line.trim().to_owned())
}

pub fn attributes(node: &SyntaxNode) -> impl Iterator<Item = ast::Attr> + use<> {
    node.children().filter_map(ast::Attr::cast)
}

/// The expression that starts where this node does. The parser hangs a statement's attributes on
/// it.
pub fn leftmost(node: &SyntaxNode) -> impl Iterator<Item = SyntaxNode> + use<> {
    std::iter::successors(Some(node.clone()), |node| {
        let first = node
            .children_with_tokens()
            .find(|part| !part.kind().is_trivia() && part.kind() != SyntaxKind::ATTR);
        first?.into_node().filter(|first| {
            ast::Expr::can_cast(first.kind()) || first.kind() == SyntaxKind::MACRO_CALL
        })
    })
}

/// The first token after the attributes.
pub fn first_token(node: &SyntaxNode) -> Option<SyntaxToken> {
    let innermost = leftmost(node).last()?;
    let first = innermost
        .children_with_tokens()
        .find(|part| !part.kind().is_trivia() && part.kind() != SyntaxKind::ATTR)?;
    first.as_node().map_or_else(|| first.as_token().cloned(), |node| tokens(node).next())
}

/// The bytes without the attributes.
pub fn bare_bytes(node: &SyntaxNode) -> Range<usize> {
    first_token(node).map_or(bytes(node).start, |token| token_bytes(&token).start)..bytes(node).end
}

/// The tokens between an attribute's brackets.
pub fn words(attribute: &ast::Attr) -> Vec<String> {
    let mut words: Vec<String> =
        tokens(attribute.syntax()).map(|token| token.text().to_owned()).collect();
    words.pop();
    words.split_off(words.iter().position(|word| word == "[").map_or(0, |open| open + 1))
}

pub fn without_parentheses(mut expr: ast::Expr) -> ast::Expr {
    while let ast::Expr::ParenExpr(outer) = &expr
        && let Some(inner) = outer.expr()
    {
        expr = inner;
    }
    expr
}

/// The last segment of the macro's path.
pub fn macro_name(call: &ast::MacroCall) -> String {
    call.path()
        .and_then(|path| path.segment())
        .map(|segment| segment.to_string())
        .unwrap_or_default()
}

pub fn string_value(token: &SyntaxToken) -> Option<String> {
    Some(<ast::String as ast::AstToken>::cast(token.clone())?.value().ok()?.into_owned())
}
