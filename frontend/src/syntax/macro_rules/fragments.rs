//! Where a fragment of each kind may begin, and where it ends.
//!
//! rustc decides by the first token alone. A fragment that may begin there and then does not parse
//! is an error, and no later rule is tried.

use super::plain::plain;
use super::tokens::{first_text, is_keyword, is_punct, open_fragment};
use crate::name::{Name, is_among};
use proc_macro2::{Delimiter, TokenTree};
use syn::Token;
use syn::parse::ParseStream;

const RESERVED: &str =
    "abstract become box do final macro override priv try typeof unsized virtual yield";
const PATH_WORDS: &str = "crate self Self super";
const EXPRESSION_STARTS: &str = "async box break continue do false for if loop match move return \
    static true try unsafe \
    while yield ! - * | || & && .. ... ..= < << :: #";
const TYPE_STARTS: &str = "_ dyn extern fn for impl typeof unsafe ! * & && ? < << ::";
const PATTERN_STARTS: &str = "& && - .. ... < << ::";

/// The kind that a specifier stands for in a macro of this edition.
pub fn in_edition(kind: Name, edition: u32) -> Name {
    match kind {
        "expr" if edition < 2024 => "expr_2021",
        "pat" if edition < 2021 => "pat_param",
        _ => kind,
    }
}

/// The kind that a fragment has once it is parsed.
pub fn parsed_kind(kind: Name) -> Name {
    match kind {
        "expr_2021" => "expr",
        "pat_param" => "pat",
        _ => kind,
    }
}

pub fn may_begin(kind: Name, tokens: &[TokenTree]) -> bool {
    let Some(first) = tokens.first() else { return false };
    if matches!(kind, "tt" | "item" | "stmt") {
        return true;
    }
    if let Some((held, content)) = open_fragment(first) {
        return match parsed_kind(kind) {
            "expr" => is_among(held, "block expr literal path"),
            "literal" => held == "literal" || held == "expr" && is_literal(content),
            "ty" => is_among(held, "path ty"),
            "pat" => is_among(held, "expr literal meta pat path ty"),
            "block" => is_among(held, "block expr literal stmt"),
            "path" | "meta" => !is_among(held, "block item vis"),
            other => other == "vis",
        };
    }
    let text: &str = &first_text(tokens);
    let is_word = matches!(first, TokenTree::Ident(_));
    let is_value = matches!(first, TokenTree::Literal(_));
    let is_lifetime = !is_value && text.starts_with('\'');
    let is_name =
        is_word && (!is_keyword(text) && !is_among(text, RESERVED) || is_among(text, PATH_WORDS));
    let delimiter =
        if let TokenTree::Group(group) = first { Some(group.delimiter()) } else { None };
    let is_list = matches!(delimiter, Some(Delimiter::Parenthesis | Delimiter::Bracket));
    let begins_type = is_name || is_list || is_lifetime || is_among(text, TYPE_STARTS);
    match kind {
        "expr" if is_among(text, "_ const") => true,
        "expr" | "expr_2021" => {
            is_name
                || is_value
                || is_lifetime
                || delimiter.is_some()
                || is_among(text, EXPRESSION_STARTS)
        }
        "pat" if text == "|" => true,
        "pat" | "pat_param" => is_word || is_value || is_list || is_among(text, PATTERN_STARTS),
        "ty" => begins_type,
        "vis" => begins_type || is_word || text == ",",
        "ident" => is_word && text != "_",
        "lifetime" => is_lifetime,
        "literal" => is_value || is_among(text, "- false true"),
        "block" => delimiter == Some(Delimiter::Brace),
        "path" | "meta" => is_word || text == "::",
        _ => false,
    }
}

fn is_literal(tokens: Vec<TokenTree>) -> bool {
    fn holds_literal(expr: &syn::Expr, may_negate: bool) -> bool {
        match expr {
            syn::Expr::Group(group) => holds_literal(&group.expr, may_negate),
            syn::Expr::Unary(syn::ExprUnary { op: syn::UnOp::Neg(_), expr, .. }) => {
                may_negate && holds_literal(expr, false)
            }
            other => matches!(other, syn::Expr::Lit(_)),
        }
    }
    syn::parse2(plain(tokens.into_iter().collect()))
        .is_ok_and(|expr: syn::Expr| holds_literal(&expr, true))
}

/// The number of tokens in a fragment that starts with one of the kind `held`, if nothing can
/// prolong it.
pub fn width_over(kind: Name, held: Name, next: Option<&TokenTree>) -> Option<usize> {
    match kind {
        "pat" | "pat_param" if held == "expr" && !is_punct(next, '|') && !is_punct(next, '.') => {
            Some(1)
        }
        "vis" => Some(usize::from(held == "vis")),
        "block" | "literal" | "path" => Some(1),
        "item" | "meta" | "stmt" | "ty" if kind == held => Some(1),
        _ => None,
    }
}

pub fn skip(kind: Name, input: ParseStream<'_>) -> syn::Result<()> {
    match kind {
        "expr" | "expr_2021" => input.parse::<syn::Expr>().map(drop),
        "ty" => {
            let ends_in_name = matches!(input.parse::<syn::Type>()?, syn::Type::Path(_));
            if ends_in_name { skip_call_form(input) } else { Ok(()) }
        }
        "path" => input.parse::<syn::Path>().and_then(|_| skip_call_form(input)),
        "pat" => syn::Pat::parse_multi_with_leading_vert(input).map(drop),
        "pat_param" => syn::Pat::parse_single(input).map(drop),
        "block" => input.parse::<syn::Block>().map(drop),
        "item" if input.peek(Token![const]) && input.peek2(syn::token::Brace) => {
            input.parse::<syn::ExprConst>().map(drop)
        }
        "item" => input.parse::<syn::Item>().map(drop),
        "meta" => input.parse::<syn::Meta>().map(drop),
        "vis" => input.parse::<syn::Visibility>().map(drop),
        "literal" => {
            input.parse::<Option<Token![-]>>().and_then(|_| input.parse::<syn::Lit>()).map(drop)
        }
        _ => skip_statement(input),
    }
}

/// Any path may take arguments as `Fn(u8) -> u8` does.
fn skip_call_form(input: ParseStream<'_>) -> syn::Result<()> {
    if input.peek(syn::token::Paren) {
        input.parse::<syn::ParenthesizedGenericArguments>()?;
        if input.peek(Token![::]) {
            return skip("path", input);
        }
    }
    Ok(())
}

/// The semicolon is part of an item, and of no other statement.
fn skip_statement(input: ParseStream<'_>) -> syn::Result<()> {
    input.call(syn::Attribute::parse_outer)?;
    if input.parse::<Option<Token![;]>>()?.is_some() {
        return Ok(());
    }
    if input.parse::<Option<Token![let]>>()?.is_none() {
        return match input.fork().parse::<syn::Item>() {
            Ok(syn::Item::Macro(syn::ItemMacro { ident: None, .. })) | Err(_) => {
                syn::Expr::parse_with_earlier_boundary_rule(input).map(drop)
            }
            Ok(_) => skip("item", input),
        };
    }
    skip("pat_param", input)?;
    if input.parse::<Option<Token![:]>>()?.is_some() {
        skip("ty", input)?;
    }
    if input.parse::<Option<Token![=]>>()?.is_some() {
        skip("expr", input)?;
    }
    if input.parse::<Option<Token![else]>>()?.is_some() {
        skip("block", input)?;
    }
    Ok(())
}
