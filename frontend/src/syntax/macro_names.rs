//! Finds the `macro_rules!` definition that a call means.
//!
//! Outside textual scope, macros are known by crate and name. Where that leaves two, the call is not expanded.

use super::builtin_macros::is_builtin;
use super::macro_calls::macro_name;
use super::macro_rules::{CRATE_PREFIX, Macro};
use super::{Noted, PathMacros, Reader, attribute_name, split_mark};
use crate::defs::{CrateId, MODEL};
use crate::name::Name;
use std::rc::Rc;

fn is_same(definition: &Rc<Macro>, other: &Option<Rc<Macro>>) -> bool {
    other.as_ref().is_some_and(|other| Rc::ptr_eq(definition, other))
}

/// Returns whether that changed what the name stands for.
fn add_path_macro(macros: &mut PathMacros, key: (CrateId, Name), definition: Option<Rc<Macro>>) -> bool {
    let Some(entry) = macros.get_mut(&key) else { return macros.insert(key, definition).is_none() };
    entry.take_if(|earlier| !is_same(earlier, &definition)).is_some()
}

impl Reader<'_> {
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
            add_path_macro(&mut self.path_macros, (self.krate, alias), Some(definition.clone()));
        }
    }

    /// Lets paths reach each macro under the names that imports give it.
    pub(super) fn publish_imported_macros(&mut self) {
        let mut has_changed: bool = true;
        while std::mem::take(&mut has_changed) {
            for &(alias, first, name) in &self.path_imports {
                let found: Option<Option<Rc<Macro>>> = match self.macro_crate(first) {
                    Some(krate) if krate == self.krate => self.path_macros.get(&(krate, name)).cloned(),
                    Some(krate) => self.known_path_macros.get(&(krate, name)).cloned(),
                    // Without source it may be a macro, and be taken for the crate's own of that name.
                    None => self.path_macros.contains_key(&(self.krate, alias)).then_some(None),
                };
                if let Some(found) = found {
                    has_changed |= add_path_macro(&mut self.path_macros, (self.krate, alias), found);
                }
            }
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

    /// `Some(None)` stands for several.
    fn macro_in(&self, krate: CrateId, name: Name) -> Option<Option<Rc<Macro>>> {
        self.known_path_macros.get(&(krate, name)).or(self.path_macros.get(&(krate, name))).cloned()
    }

    /// What a name means that neither textual scope nor an import read so far explains.
    fn bare_macro(&self, name: Name) -> Option<Option<Rc<Macro>>> {
        let is_standard: bool = is_builtin(name) || self.macro_in(MODEL, name).is_some();
        // A glob may bring any other name, but cannot hide a standard macro.
        let globbed = self.definitions.crates[self.krate].dependencies.values().flatten().filter(|_| !is_standard);
        let mut found: Vec<Option<Rc<Macro>>> =
            self.macro_use_crates.iter().chain(globbed).filter_map(|krate| self.macro_in(*krate, name)).collect();
        if found.is_empty() {
            found.extend(self.macro_in(MODEL, name));
        }
        let own: Option<Option<Rc<Macro>>> = self.macro_in(self.krate, name);
        if own.is_some() && found.is_empty() && is_standard && self.krate != MODEL {
            return Some(None);
        }
        found.into_iter().chain(own).reduce(|first, other| first.filter(|own| is_same(own, &other)))
    }

    pub(super) fn find_macro(&mut self, call: &syn::Macro) -> Option<Rc<Macro>> {
        let name = macro_name(call);
        let textual = self.macros.iter().rfind(|(known, _)| *known == name && call.path.segments.len() == 1);
        if let Some((_, definition)) = textual {
            return Some(definition.clone());
        }
        let (found, name) = match self.macro_origin(call) {
            Some((krate, name)) => (krate.and_then(|krate| self.macro_in(krate, name)), name),
            None => (self.bare_macro(name), name),
        };
        self.sought_macros.insert((name, found.as_ref().is_some_and(Option::is_some)));
        found?
    }

    /// The name of the macro, if the call means one of the standard library's that gca builds in.
    pub(super) fn builtin_name(&mut self, call: &syn::Macro) -> Option<Name> {
        let from_core = match self.macro_origin(call) {
            Some((krate, _)) => krate == Some(MODEL) || call.path.segments.len() == 1 && krate == Some(self.krate),
            None => true,
        };
        let is_ambiguous: bool = call.path.segments.len() == 1 && self.bare_macro(macro_name(call)).is_some();
        (from_core && self.find_macro(call).is_none() && !is_ambiguous).then(|| macro_name(call))
    }
}
