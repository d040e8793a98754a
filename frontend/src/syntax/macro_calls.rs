//! Finds the `macro_rules!` definition that a call means, and reads its expansion.

use super::macro_rules::{CRATE_PREFIX, Macro};
use super::{Noted, Reader, attribute_name, split_mark};
use crate::defs::{CrateId, DefKind, MODEL};
use crate::limits::{DEEPEST_EXPANSION, MOST_EXPANSIONS, MOST_TOKENS_OF_AN_EXPANSION, count_tokens};
use crate::name::{Name, intern};
use gca_ir::Span;
use std::rc::Rc;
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

impl Reader<'_> {
    pub(super) fn macro_span(&self, call: &syn::Macro) -> Span {
        self.span(call_span(call))
    }

    pub(super) fn define_macro(&mut self, name: &syn::Ident, call: &syn::Macro, attributes: &[syn::Meta]) {
        let defined_at = if self.in_body { self.definitions.next_node } else { 0 };
        let Some(definition) = Macro::parse(call.tokens.clone(), self.krate, defined_at, self.source.edition) else {
            return self.fail(name.span(), "syntax error: this macro's rules are malformed");
        };
        let (name, span) = (split_mark(name).name, self.macro_span(call));
        self.definitions.macros.push(span);
        self.note(Noted::MacroDefinition, name, span);
        self.macros.push((name, Rc::new(definition)));
        if attributes.iter().any(|attribute| attribute_name(attribute) == "macro_export") {
            self.publish_macro(name, name);
        }
    }

    /// Lets paths reach the macro in textual scope that has this name, if there is one.
    pub(super) fn publish_macro(&mut self, name: Name, alias: Name) {
        if let Some((_, definition)) = self.macros.iter().rfind(|(known, _)| *known == name) {
            let entry = self.path_macros.entry((self.krate, alias)).or_insert_with(|| Some(definition.clone()));
            entry.take_if(|earlier| !Rc::ptr_eq(earlier, definition));
        }
    }

    /// The crate that a macro's path leads into, or `None` if that crate has no source.
    fn macro_crate(&self, first: Name) -> Option<CrateId> {
        match first.strip_prefix(CRATE_PREFIX) {
            Some(number) => number.parse().ok(),
            None => self.definitions.crates[self.krate].dependencies.get(first).copied().unwrap_or(Some(self.krate)),
        }
    }

    /// The crate and the original name of a macro that is called by path or through an import.
    fn macro_origin(&self, call: &syn::Macro) -> Option<(Option<CrateId>, Name)> {
        let name = macro_name(call);
        if call.path.segments.len() > 1 {
            return Some((self.macro_crate(split_mark(&call.path.segments[0].ident).name), name));
        }
        let modules = self.definitions.enclosing(self.scope).filter_map(|scope| self.definitions[scope].module());
        let import = modules.flat_map(|module| &module.imports).find(|import| import.name == Some(name))?;
        Some((self.macro_crate(import.path.segments[0].name), import.path.segments.last()?.name))
    }

    fn find_macro(&mut self, call: &syn::Macro) -> Option<Rc<Macro>> {
        let name = macro_name(call);
        let textual = self.macros.iter().rfind(|(known, _)| *known == name && call.path.segments.len() == 1);
        if let Some((_, definition)) = textual {
            return Some(definition.clone());
        }
        let lookup = |key: (CrateId, Name)| self.known_path_macros.get(&key).or(self.path_macros.get(&key)).cloned();
        let (found, name) = match self.macro_origin(call) {
            Some((krate, name)) => (krate.and_then(|krate| lookup((krate, name))), name),
            None => {
                let dependencies = self.definitions.crates[self.krate].dependencies.values().flatten();
                let mut crates: Vec<CrateId> = dependencies.copied().chain([self.krate]).collect();
                crates.sort();
                (crates.into_iter().rev().find_map(|krate| lookup((krate, name))), name)
            }
        };
        if found.is_none() {
            self.missed_macros.insert(name);
        }
        found?
    }

    /// The name of the macro, if the call means one of the standard library's that gca builds in.
    pub(super) fn builtin_name(&mut self, call: &syn::Macro) -> Option<Name> {
        let from_core = match self.macro_origin(call) {
            Some((krate, _)) => krate == Some(MODEL) || call.path.segments.len() == 1 && krate == Some(self.krate),
            None => true,
        };
        let is_ambiguous =
            self.path_macros.contains_key(&(self.krate, macro_name(call))) && call.path.segments.len() == 1;
        (from_core && !is_ambiguous && self.find_macro(call).is_none()).then(|| macro_name(call))
    }

    /// Expands a `macro_rules!` call, parses the result and reads it. `None` means that gca cannot.
    pub(super) fn expand<T, R>(
        &mut self,
        call: &syn::Macro,
        parser: impl Parser<Output = T>,
        read: impl FnOnce(&mut Self, T) -> R,
    ) -> Option<R> {
        let definition = self.find_macro(call)?;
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
        let Some(parsed) = tokens.and_then(|tokens| parser.parse2(tokens).ok()) else {
            // The body could name any variable or item around the call, so nothing there could be trusted.
            self.fail(call_span(call), format!("no rule of `{}!` gives valid code for this call", macro_name(call)));
            return None;
        };
        self.expansion_depth += 1;
        let result = read(self, parsed);
        self.expansion_depth -= 1;
        Some(result)
    }

    pub(super) fn item_macro(&mut self, call: &syn::Macro) {
        match self.builtin_name(call) {
            Some("include") => {
                if let Some(path) = self.included_path(call) {
                    self.read_items_of(&path);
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
