//! Reads the expansion of a macro call.

use super::macro_names::{MacroKind, Meaning};
use super::macro_rules::{CRATE_PREFIX, Macro, is_punct, plain};
use super::procedural::Use;
use super::{Noted, Reader, split_mark};
use crate::ast::Type;
use crate::defs::{DefKind, Namespace, STDLIB, Visibility};
use crate::limits::{
    DEEPEST_EXPANSION, MOST_EXPANSIONS, MOST_TOKENS_OF_AN_EXPANSION, count_tokens,
};
use crate::name::{Name, intern};
use gca_ir::Span;
use proc_macro2::{TokenStream, TokenTree};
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
    let expr = if input.is_empty() { syn::parse_quote!(()) } else { input.parse()? };
    input.parse::<Option<syn::Token![;]>>().map(|_| expr)
}

impl Reader<'_> {
    pub(super) fn macro_span(&self, call: &syn::Macro) -> Span {
        self.span(call_span(call))
    }

    fn expand_rules(&mut self, call: &syn::Macro, definition: &Macro) -> Option<TokenStream> {
        if definition.krate == STDLIB
            && !call.path.segments[0].ident.to_string().starts_with(CRATE_PREFIX)
        {
            self.note(Noted::MacroCall, macro_name(call), self.macro_span(call));
        }
        let marks = &mut self.definitions.marks;
        let tokens =
            definition.expand(&call.tokens, call_span(call), marks, &mut self.expander.writers);
        if let Err(fault) = tokens {
            // The body could name any variable or item around the call, so nothing there could be
            // trusted.
            self.fail(call_span(call), format!("`{}!` {fault}", macro_name(call)));
        }
        tokens.ok()
    }

    /// The tokens of the first arm of `cfg_select!` that holds.
    fn select_by_cfg(&mut self, call: &syn::Macro) -> Option<TokenStream> {
        let first_arm = |input: ParseStream<'_>| {
            let mut chosen = None;
            while !input.is_empty() {
                let is_last = input.parse::<Option<syn::Token![_]>>()?.is_some();
                let holds = is_last || self.source.cfg.evaluate(input, &mut self.tested_options)?;
                input.parse::<syn::Token![=>]>()?;
                let tokens = match input.peek(syn::token::Brace) {
                    true => input.parse::<proc_macro2::Group>()?.stream(),
                    false => quote::ToTokens::into_token_stream(input.parse::<syn::Expr>()?),
                };
                input.parse::<Option<syn::Token![,]>>()?;
                chosen = chosen.or(holds.then_some(tokens));
            }
            Ok(chosen)
        };
        first_arm.parse2(plain(call.tokens.clone())).ok()?
    }

    /// Expands a call, parses the result and reads it. `None` means that gca cannot.
    pub(super) fn expand<T: super::expansions::Parsed, R>(
        &mut self,
        call: &syn::Macro,
        parser: impl Parser<Output = T>,
        read: impl FnOnce(&mut Self, T) -> R,
    ) -> Option<R> {
        let outer = self.editions.clone();
        // `None` for the macros of the standard library, which are not written out.
        let mut written_in = None;
        let tokens = match self.macro_meaning(&call.path, MacroKind::Call) {
            _ if self.expansions > MOST_EXPANSIONS => return None,
            Meaning::Rules(id) => {
                let definition = self.macro_names.rules(id);
                let tokens = self.expand_rules(call, &definition)?;
                if definition.krate != STDLIB {
                    let edition = self.definitions.crates[definition.krate].edition;
                    written_in = Some(edition);
                    self.editions = edition.min(*outer.start())..=edition.max(*outer.end());
                }
                tokens
            }
            Meaning::Procedural { library, name, .. } => {
                written_in = Some(self.source.edition);
                let input = call.tokens.clone();
                self.run_macro(Use::of(library, name, &call.path, call_span(call), input))?
            }
            Meaning::Standard("cfg_select") => self.select_by_cfg(call)?,
            Meaning::Standard(_) | Meaning::Unseen => return None,
        };
        let recorded = written_in.map(|edition| {
            self.open_call(call, edition);
            tokens.clone()
        });
        let mut shape = None;
        let read = |reader: &mut Self, parsed: T| {
            shape = Some(parsed.shape());
            read(reader, parsed)
        };
        let name = format!("{}!", macro_name(call));
        let result = self.read_expansion(&name, call_span(call), tokens, parser, read);
        if let Some(tokens) = recorded {
            self.close_call(call, tokens, shape);
        }
        if !self.in_body {
            self.editions = outer;
        }
        result
    }

    pub(super) fn read_expansion<T, R>(
        &mut self,
        name: &str,
        call: proc_macro2::Span,
        tokens: TokenStream,
        parser: impl Parser<Output = T>,
        read: impl FnOnce(&mut Self, T) -> R,
    ) -> Option<R> {
        self.expansions += 1;
        let fault = match count_tokens(&tokens) {
            _ if self.expansion_depth == DEEPEST_EXPANSION || self.expansions > MOST_EXPANSIONS => {
                self.expansions = MOST_EXPANSIONS + 1;
                Some(format!("the expansion of `{name}` does not end"))
            }
            Ok(count) if count > MOST_TOKENS_OF_AN_EXPANSION => Some(format!(
                "in the expansion of `{name}`, there are more than \
                 {MOST_TOKENS_OF_AN_EXPANSION} tokens"
            )),
            Ok(_) => None,
            Err((_, excess)) => Some(format!("in the expansion of `{name}`, {excess}")),
        };
        if let Some(fault) = fault {
            self.fail(call, fault);
            return None;
        }
        let Ok(parsed) = parser.parse2(plain(self.without_bodies(tokens))) else {
            self.fail(call, format!("no rule of `{name}` gives valid code for this call"));
            return None;
        };
        self.expansion_depth += 1;
        let result = read(self, parsed);
        self.expansion_depth -= 1;
        Some(result)
    }

    pub(super) fn refuse_to_compile(&mut self, call: &syn::Macro) {
        self.fail(call_span(call), format!("the crate refuses to compile: {}", call.tokens))
    }

    /// Its statics are there, with a type that gca does not know.
    fn thread_locals(&mut self, call: &syn::Macro) {
        let tokens: Vec<TokenTree> = plain(call.tokens.clone()).into_iter().collect();
        for pair in tokens.windows(3) {
            if let [TokenTree::Ident(word), TokenTree::Ident(name), colon] = pair
                && word == "static"
                && is_punct(Some(colon), ':')
            {
                let id = self.declare(name, &syn::Visibility::Inherited, &[Namespace::Values]);
                self.definitions[id].kind =
                    DefKind::Static { ty: Type::Unknown, body: None, mutable: false };
                self.definitions[id].visibility = Visibility::Public;
            }
        }
    }

    pub(super) fn item_macro(&mut self, call: &syn::Macro) {
        match self.builtin_name(call) {
            Some("include") => match self.included_path(call) {
                Some(path) => self.read_included_items(&path),
                None => self.unexpanded_items(call),
            },
            Some("compile_error") => self.refuse_to_compile(call),
            Some(name @ ("thread_local" | "global_asm")) => {
                if name == "thread_local" {
                    self.thread_locals(call);
                }
                self.expose(call.tokens.clone());
                // They define no impl, so they bear on no other code of a dependency.
                if !self.is_dependency() {
                    self.unsupported_item(
                        self.macro_span(call),
                        intern(&format!("the macro `{name}!`")),
                    );
                }
            }
            _ => {
                let read = |reader: &mut Self, items: Vec<syn::Item>| {
                    items.iter().for_each(|item| reader.item(item))
                };
                if self.expand(call, parse_all, read).is_none() {
                    self.unexpanded_items(call);
                    self.mark_scope_incomplete();
                }
            }
        }
    }

    pub(super) fn unexpanded_items(&mut self, call: &syn::Macro) {
        self.expose(call.tokens.clone());
        self.unsupported_item(
            self.macro_span(call),
            intern(&format!("the macro `{}!`", macro_name(call))),
        );
    }

    pub(super) fn mark_scope_incomplete(&mut self) {
        // A deferred body cannot change the module around it.
        if !self.is_late
            || self.scope.0 as usize + self.definitions.defs.open_entries().len()
                >= self.definitions.defs.len()
        {
            self.current_module().incomplete = true;
        }
    }
}
