//! Bounds on the input, far above what generators write. Past them gca would run out of stack,
//! memory or time.

use proc_macro2::{Delimiter, Span, TokenStream, TokenTree};

/// Parsing recurses once for each bracket, and for each operator of an expression or a type.
const DEEPEST_NESTING: usize = 2000;
const MOST_OPERATORS: usize = 50_000;
/// rustc's default recursion limit is 128, and crates raise it.
pub const DEEPEST_EXPANSION: usize = 1024;
pub const MOST_EXPANSIONS: usize = 2_000_000;
pub const MOST_TOKENS_OF_AN_EXPANSION: usize = 2_000_000;
/// Of one generic function: its instances, and the nesting of their arguments.
pub const MOST_INSTANCES: usize = 20_000;
pub const DEEPEST_ARGUMENT: u16 = 512;

/// The keywords that put what follows, or what has gone before, one level deeper.
const OPERATOR_WORDS: [&str; 5] = ["as", "else", "return", "break", "move"];

/// `around` is the number of operators that the brackets are an operand of.
fn measure(tokens: TokenStream, depth: usize, around: usize) -> Result<usize, (Span, String)> {
    let mut count = 0;
    let mut operators = around;
    let mut follows_block = false;
    let mut follows_equals = false;
    for token in tokens {
        operators = match &token {
            TokenTree::Punct(punct) if follows_equals && punct.as_char() == '>' => around,
            TokenTree::Punct(punct) if [',', ';'].contains(&punct.as_char()) => around,
            TokenTree::Ident(ident) if OPERATOR_WORDS.iter().any(|word| ident == word) => {
                operators + 1
            }
            // After a block, these start another item, statement or arm.
            TokenTree::Ident(_) | TokenTree::Literal(_) if follows_block => around,
            TokenTree::Punct(punct) if follows_block && punct.as_char() == '#' => around,
            TokenTree::Ident(_) | TokenTree::Literal(_) => operators,
            // An attribute is no operand, and each line of a doc comment is one.
            TokenTree::Punct(punct) if punct.as_char() == '#' => {
                operators.saturating_sub(2).max(around)
            }
            TokenTree::Punct(_) | TokenTree::Group(_) => operators + 1,
        };
        follows_block =
            matches!(&token, TokenTree::Group(group) if group.delimiter() == Delimiter::Brace);
        follows_equals = matches!(&token, TokenTree::Punct(punct) if punct.as_char() == '=');
        count += match token {
            _ if operators > MOST_OPERATORS => {
                return Err((
                    token.span(),
                    format!("an expression has more than {MOST_OPERATORS} operators and brackets"),
                ));
            }
            TokenTree::Group(group) if depth == DEEPEST_NESTING => {
                return Err((
                    group.span_open(),
                    format!("brackets nest more than {DEEPEST_NESTING} deep"),
                ));
            }
            TokenTree::Group(group) => 1 + measure(group.stream(), depth + 1, operators)?,
            _ => 1,
        };
    }
    Ok(count)
}

/// The number of tokens, or else where they pass a limit, and which.
pub fn count_tokens(tokens: &TokenStream) -> Result<usize, (Span, String)> {
    measure(tokens.clone(), 0, 0)
}
