//! Reads the expansion of a macro call.

use super::macro_names::Meaning;
use super::macro_rules::{CRATE_PREFIX, plain};
use super::{Noted, Reader, split_mark};
use crate::defs::{DefKind, MODEL};
use crate::limits::{DEEPEST_EXPANSION, MOST_EXPANSIONS, MOST_TOKENS_OF_AN_EXPANSION, count_tokens};
use crate::name::{Name, intern};
use gca_ir::Span;
use std::ops::RangeInclusive;
use syn::parse::{ParseStream, Parser};

pub fn macro_name(call: &syn::Macro) -> Name {
    call.path.segments.last().map_or("", |segment| split_mark(&segment.ident).name)
}

fn call_span(call: &syn::Macro) -> proc_macro2::Span {
    let start = call.path.segments[0].ident.span();
    start.join(call.delimiter.span().close()).unwrap_or(start)
}

pub fn parse_all<T: syn::parse::Parse>(input: ParseStream<'_>) -> syn::Result<Vec<T>> {
    std::iter::from_fn(|| (!input.is_empty()).then(|| input.parse())).collect()
}

/// An expansion where an expression stands.
pub fn parse_expression(input: ParseStream<'_>) -> syn::Result<syn::Expr> {
    let expr: syn::Expr = if input.is_empty() { syn::parse_quote!(()) } else { input.parse()? };
    input.parse::<Option<syn::Token![;]>>().map(|_| expr)
}

impl Reader<'_> {
    pub(super) fn macro_span(&self, call: &syn::Macro) -> Span {
        self.span(call_span(call))
    }

    /// Expands a `macro_rules!` call, parses the result and reads it. `None` means that gca cannot.
    pub(super) fn expand<T, R>(
        &mut self,
        call: &syn::Macro,
        parser: impl Parser<Output = T>,
        read: impl FnOnce(&mut Self, T) -> R,
    ) -> Option<R> {
        let Meaning::Rules(id) = self.macro_meaning(call) else { return None };
        let definition = self.macro_names.rules(id);
        if definition.krate == MODEL && !call.path.segments[0].ident.to_string().starts_with(CRATE_PREFIX) {
            self.note(Noted::MacroCall, macro_name(call), self.macro_span(call));
        }
        self.expansions += 1;
        if self.expansion_depth == DEEPEST_EXPANSION || self.expansions > MOST_EXPANSIONS {
            self.expansions = MOST_EXPANSIONS;
            self.fail(call_span(call), format!("the expansion of `{}!` does not end", macro_name(call)));
            return None;
        }
        let tokens = definition.expand(&call.tokens, call_span(call), &mut self.definitions.marks);
        let excess: Option<String> = match tokens.as_ref().map(count_tokens) {
            Some(Ok(count)) if count > MOST_TOKENS_OF_AN_EXPANSION => {
                Some(format!("there are more than {MOST_TOKENS_OF_AN_EXPANSION} tokens"))
            }
            counted => counted.and_then(Result::err).map(|own| own.1),
        };
        if let Some(excess) = excess {
            self.fail(call_span(call), format!("in the expansion of `{}!`, {excess}", macro_name(call)));
            return None;
        }
        let Some(parsed) = tokens.and_then(|tokens| parser.parse2(plain(tokens)).ok()) else {
            // The body could name any variable or item around the call, so nothing there could be trusted.
            self.fail(call_span(call), format!("no rule of `{}!` gives valid code for this call", macro_name(call)));
            return None;
        };
        let outer: RangeInclusive<u32> = self.editions.clone();
        if definition.krate != MODEL {
            let own: u32 = self.definitions.crates[definition.krate].edition;
            self.editions = own.min(*outer.start())..=own.max(*outer.end());
        }
        self.expansion_depth += 1;
        let result = read(self, parsed);
        if !self.in_body {
            self.editions = outer;
        }
        self.expansion_depth -= 1;
        Some(result)
    }

    pub(super) fn item_macro(&mut self, call: &syn::Macro) {
        match self.builtin_name(call) {
            Some("include") => {
                if let Some(path) = self.included_path(call) {
                    self.read_included_items(&path);
                }
            }
            Some("compile_error") => {
                self.fail(call_span(call), format!("the crate refuses to compile: {}", call.tokens))
            }
            _ => {
                let read = |reader: &mut Self, items: Vec<syn::Item>| items.iter().for_each(|item| reader.item(item));
                if self.expand(call, parse_all, read).is_none() {
                    self.unexpanded_items(call);
                }
            }
        }
    }

    pub(super) fn unexpanded_items(&mut self, call: &syn::Macro) {
        self.expose(call.tokens.clone());
        self.unsupported_item(self.macro_span(call), intern(&format!("the macro `{}!`", macro_name(call))));
        self.mark_scope_incomplete();
    }

    pub(super) fn mark_scope_incomplete(&mut self) {
        if let DefKind::Module(module) = &mut self.definitions[self.scope].kind {
            module.incomplete = true;
        }
    }
}
