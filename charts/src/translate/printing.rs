//! Prints tokens as a programmer would write them.

use proc_macro2::TokenStream;
use syn::visit_mut::{self, VisitMut};
use syn::{Expr, Stmt};

/// Tokens hold no comments, so a call of this macro stands for each until the end.
pub const COMMENT: &str = "__comment";

/// A model's text must not end a comment, or turn the code's direction.
pub fn one_line(text: &str) -> String {
    let is_plain = |character: char| {
        !character.is_control()
            && !matches!(character, '\u{2028}'..='\u{202E}' | '\u{2066}'..='\u{2069}')
    };
    text.chars().map(|character| if is_plain(character) { character } else { ' ' }).collect()
}

/// Every operand comes in parentheses. The printer puts back those that are needed.
struct Tidy;

impl VisitMut for Tidy {
    fn visit_expr_mut(&mut self, expr: &mut Expr) {
        while let Expr::Paren(inner) = expr {
            *expr = (*inner.expr).clone();
        }
        visit_mut::visit_expr_mut(self, expr);
        let Expr::If(branch) = expr else { return };
        let Some((_, otherwise)) = &mut branch.else_branch else { return };
        let Expr::Block(block) = &**otherwise else { return };
        match &block.block.stmts[..] {
            [] => branch.else_branch = None,
            [Stmt::Expr(inner @ Expr::If(_), _)] => **otherwise = inner.clone(),
            _ => {}
        }
    }
}

pub fn print(tokens: TokenStream, comments: &[String]) -> syn::Result<String> {
    let mut file: syn::File = syn::parse2(tokens)?;
    Tidy.visit_file_mut(&mut file);
    let printed = prettyplease::unparse(&file);
    let mut out = String::new();
    let mut last = "";
    for line in printed.lines() {
        let code = line.trim_start();
        let starts_item = ["#[", "///", "fn ", "pub fn ", "pub struct ", "impl ", "mod "]
            .iter()
            .any(|start| code.starts_with(start));
        let follows_item = last.ends_with(['}', ';']) || last.starts_with("#!");
        if starts_item && follows_item
            || code.starts_with("const ") && follows_item && !last.starts_with("const ")
            || last.starts_with("//!") && code.starts_with("#!")
        {
            out.push('\n');
        }
        match code
            .strip_prefix(COMMENT)
            .and_then(|rest| rest.trim_matches(['!', '(', ')', ';']).parse::<usize>().ok())
        {
            Some(index) => {
                out += &format!(
                    "{}// {}\n",
                    &line[..line.len() - code.len()],
                    one_line(&comments[index])
                )
            }
            None => out += &format!("{line}\n"),
        }
        last = code;
    }
    Ok(out)
}
