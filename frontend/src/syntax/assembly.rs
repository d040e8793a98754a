//! `asm!`, which may give its outputs any value, and may change the memory that it can reach.

use super::macro_rules::plain;
use super::{Reader, collect_words, split_mark};
use crate::ast::*;
use crate::name::Name;
use gca_ir::Span;
use proc_macro2::{Group, TokenTree};
use syn::ext::IdentExt;
use syn::parse::{ParseStream, Parser};

#[derive(Default)]
struct Operands {
    /// Each input, with the place that gets the register's value afterwards.
    registers: Vec<(Option<syn::Expr>, Option<syn::Expr>)>,
    symbols: Vec<syn::Path>,
    options: Vec<Name>,
}

fn operand(input: ParseStream<'_>, operands: &mut Operands) -> syn::Result<()> {
    input.call(syn::Attribute::parse_outer)?.is_empty().then_some(()).ok_or(input.error(""))?;
    if input.peek(syn::Ident::peek_any) && input.peek2(syn::Token![=]) {
        input.parse::<TokenTree>()?;
        input.parse::<syn::Token![=]>()?;
    }
    let is_template = !input.peek(syn::Ident::peek_any)
        || input.peek2(syn::Token![!])
        || input.peek2(syn::Token![::]);
    if is_template {
        return input.parse::<syn::Expr>().map(drop);
    }
    let word = split_mark(&input.call(syn::Ident::parse_any)?).name;
    match word {
        "const" => _ = input.parse::<syn::Expr>()?,
        "sym" => operands.symbols.push(input.parse()?),
        "clobber_abi" => _ = input.parse::<Group>()?,
        "options" => {
            let mut words = Vec::new();
            collect_words(input.parse::<Group>()?.stream(), &mut words);
            operands.options.extend(words.iter().map(|word| word.name));
        }
        "in" | "out" | "lateout" | "inout" | "inlateout" => {
            input.parse::<Group>()?;
            let first: syn::Expr = input.parse()?;
            let second =
                input.parse::<Option<syn::Token![=>]>>()?.map(|_| input.parse()).transpose()?;
            let output = (word != "in").then(|| second.unwrap_or_else(|| first.clone()));
            let output = output.filter(|place| !matches!(place, syn::Expr::Infer(_)));
            operands.registers.push((word.starts_with("in").then_some(first), output));
        }
        _ => return Err(input.error("")),
    }
    Ok(())
}

impl Reader<'_> {
    /// `None` if it has a label to jump to, or anything else that gca does not know.
    pub(super) fn assembly(&mut self, call: &syn::Macro, span: Span) -> Option<Expr> {
        let mut operands = Operands::default();
        let all = |input: ParseStream<'_>| {
            while !input.is_empty() {
                operand(input, &mut operands)?;
                input.parse::<Option<syn::Token![,]>>()?;
            }
            Ok(())
        };
        all.parse2(plain(call.tokens.clone())).ok()?;
        for symbol in &operands.symbols {
            self.expose(quote::ToTokens::to_token_stream(symbol));
        }
        let has = |option: Name| operands.options.contains(&option);
        let inputs = operands.registers.iter().flat_map(|(input, _)| input);
        let inputs = ExprKind::Tuple(inputs.map(|input| self.expr(input)).collect());
        let inputs = self.expr_of(span, inputs);
        let effect = if has("nomem") { "without_memory" } else { "with_memory" };
        let mut statements =
            vec![Statement::Expr(self.core_call(&["arch", effect], vec![inputs], span))];
        for output in operands.registers.iter().flat_map(|(_, output)| output) {
            let place = Box::new(self.expr(output));
            let value = Box::new(self.core_call(&["intrinsics", "forge"], Vec::new(), span));
            statements.push(Statement::Expr(self.expr_of(span, ExprKind::Assign(place, value))));
        }
        let tail =
            has("noreturn").then(|| self.core_call(&["intrinsics", "stop"], Vec::new(), span));
        let block = Block { label: None, is_unsafe: true, scope: None, statements, tail };
        Some(self.expr_of(span, ExprKind::Block(Box::new(block))))
    }
}
