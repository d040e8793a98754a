//! Finds the macro that a call means.
//!
//! An import or a definition may come after the call that it decides. So each answer is checked
//! once the whole crate is read, and if one was wrong, the crate is read again with the better
//! ones.

use super::macro_paths::{MacroPath, resolve};
use super::macro_rules::{CRATE_PREFIX, Macro};
use super::{Noted, Reader, attribute_name, collect_words, split_mark};
use crate::ast::{Ident, Mark};
use crate::defs::{CrateId, DefId, Definitions, Visibility};
use crate::name::{Name, intern};
use gca_ir::Span;
use rustc_hash::FxHashMap;
use std::hash::Hash;
use std::rc::Rc;

/// The same in each reading of a crate. The number tells apart those that one call has defined.
pub type MacroId = ((CrateId, Span), usize);

/// Likewise, a path in the scope that starts there.
type Question = ((Span, MacroPath), usize);

#[derive(Clone, Copy, PartialEq)]
pub enum Meaning {
    Rules(MacroId),
    Procedural {
        library: CrateId,
        name: Name,
        kind: MacroKind,
    },
    /// One of the standard library's that the stand-in has no rules for.
    Standard(Name),
    Unseen,
}

/// How a macro is used. One of another kind does not hide it.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum MacroKind {
    Call,
    Attribute,
    Derive,
}

impl Meaning {
    pub fn can_be(self, wanted: MacroKind) -> bool {
        match self {
            Meaning::Procedural { kind, .. } => kind == wanted,
            Meaning::Standard(name) if name.starts_with(char::is_uppercase) => {
                wanted == MacroKind::Derive
            }
            Meaning::Rules(_) | Meaning::Standard(_) => wanted == MacroKind::Call,
            Meaning::Unseen => true,
        }
    }
}

/// `#[macro_use] extern crate`.
pub struct Prelude {
    pub user: CrateId,
    pub source: Option<CrateId>,
    pub only: Option<Vec<Name>>,
}

#[derive(Default)]
pub struct MacroNames {
    definitions: FxHashMap<MacroId, Rc<Macro>>,
    /// Those that `#[macro_export]`, or an import from textual scope, has put in a module.
    pub by_path: FxHashMap<(DefId, Name), (Meaning, Visibility)>,
    pub preludes: Vec<Prelude>,
    /// What the last reading of the crate has shown.
    expected: FxHashMap<Question, Meaning>,
    reading: Reading,
}

#[derive(Default)]
struct Reading {
    answers: FxHashMap<(DefId, MacroPath), (usize, Meaning)>,
    questions: FxHashMap<(Span, MacroPath), usize>,
    definitions: FxHashMap<(CrateId, Span), usize>,
}

fn numbered<K: Hash + Eq + Clone>(counts: &mut FxHashMap<K, usize>, key: K) -> (K, usize) {
    let count = counts.entry(key.clone()).or_default();
    *count += 1;
    (key, *count)
}

/// The words in the parentheses of an attribute, if it has any.
fn listed_words(attribute: &syn::Meta) -> Option<Vec<Name>> {
    let mut words: Vec<Ident> = Vec::new();
    collect_words(attribute.require_list().ok()?.tokens.clone(), &mut words);
    Some(words.iter().map(|ident| ident.name).collect())
}

impl MacroNames {
    /// Returns the name of a macro that was taken for another. The crate must then be read again.
    pub fn end_reading(
        &mut self,
        defs: &Definitions,
        krate: CrateId,
        is_repeated_anyway: bool,
    ) -> Option<Name> {
        let mut expected: FxHashMap<Question, Meaning> = FxHashMap::default();
        let mut mistaken: Vec<Name> = Vec::new();
        for ((scope, path), (number, used)) in std::mem::take(&mut self.reading).answers {
            let meant = resolve(defs, self, scope, &path);
            mistaken.extend(path.segments.last().filter(|_| meant != used));
            expected.insert(((defs[scope].span, path), number), meant);
        }
        self.expected.clear();
        if !mistaken.is_empty() || is_repeated_anyway {
            self.expected = expected;
            self.by_path.retain(|(module, _), _| defs[*module].krate != krate);
            self.preludes.retain(|prelude| prelude.user != krate);
        }
        mistaken.into_iter().min()
    }

    /// Tells whether a macro in a deferred body was taken for another.
    pub fn end_late_reading(&mut self, defs: &Definitions) -> bool {
        let answers = std::mem::take(&mut self.reading).answers;
        answers
            .into_iter()
            .any(|((scope, path), (_, used))| resolve(defs, self, scope, &path) != used)
    }

    pub fn rules(&self, id: MacroId) -> Rc<Macro> {
        self.definitions[&id].clone()
    }
}

impl Reader<'_> {
    pub(super) fn define_macro(
        &mut self,
        name: &syn::Ident,
        call: &syn::Macro,
        attributes: &[syn::Meta],
    ) {
        let defined_at = if self.in_body { self.definitions.next_node } else { 0 };
        let edition_of = |mark: Mark| self.definitions.edition_of(mark, self.krate);
        let Some(mut definition) =
            Macro::parse(call.tokens.clone(), self.krate, defined_at, &edition_of)
        else {
            return self.fail(name.span(), "syntax error: this macro's rules are malformed");
        };
        let name = split_mark(name).name;
        let span = self.macro_span(call);
        self.definitions.macros.push(span);
        // Those of earlier readings of a deferred body must stay.
        let krate = if self.is_late {
            self.macro_names.definitions.len() + self.definitions.crates.len()
        } else {
            self.krate
        };
        self.note(Noted::MacroDefinition, name, span);
        let id = numbered(&mut self.macro_names.reading.definitions, (krate, span));
        if let Some(export) =
            attributes.iter().find(|attribute| attribute_name(attribute) == "macro_export")
        {
            definition.has_local_inner_macros =
                listed_words(export).is_some_and(|words| words.contains(&"local_inner_macros"));
            self.macro_names.by_path.insert(
                (self.definitions.crates[self.krate].root, name),
                (Meaning::Rules(id), Visibility::Public),
            );
        }
        self.macro_names.definitions.insert(id, Rc::new(definition));
        Rc::make_mut(&mut self.macros).push((name, id));
    }

    /// Ends the textual scope of all but the first macros.
    pub(super) fn keep_macros(&mut self, count: usize) {
        if self.macros.len() > count {
            Rc::make_mut(&mut self.macros).truncate(count);
        }
    }

    fn textual_macro(&self, name: Name) -> Option<MacroId> {
        self.macros.iter().rfind(|(known, _)| *known == name).map(|(_, id)| *id)
    }

    /// Lets paths reach the macro in textual scope that has this name, if there is one.
    pub(super) fn import_textual_macro(&mut self, name: Name, alias: Name, visibility: Visibility) {
        let found = self.textual_macro(name);
        self.macro_names
            .by_path
            .extend(found.map(|id| ((self.scope, alias), (Meaning::Rules(id), visibility))));
    }

    pub(super) fn use_macros_of(&mut self, source: Option<CrateId>, attributes: &[syn::Meta]) {
        for attribute in
            attributes.iter().filter(|attribute| attribute_name(attribute) == "macro_use")
        {
            self.macro_names.preludes.push(Prelude {
                user: self.krate,
                source,
                only: listed_words(attribute),
            });
        }
    }

    pub(super) fn macro_meaning(&mut self, written: &syn::Path, kind: MacroKind) -> Meaning {
        let words: Vec<Ident> =
            written.segments.iter().map(|segment| split_mark(&segment.ident)).collect();
        let segments = words.iter().map(|word| word.name).collect();
        let mut path = MacroPath { global: written.leading_colon.is_some(), segments, kind };
        if let ([Ident { name, mark }], false, MacroKind::Call) = (&words[..], path.global, kind) {
            match self
                .definitions
                .origin_of(*mark)
                .filter(|origin| origin.has_local_inner_macros)
                .map(|origin| origin.krate)
            {
                Some(krate) => path.segments.insert(0, intern(&format!("{CRATE_PREFIX}{krate}"))),
                None if let Some(id) = self.textual_macro(name) => return Meaning::Rules(id),
                None => {}
            }
        }
        let names: &mut MacroNames = self.macro_names;
        let key = (self.scope, path);
        if let Some(&(_, meaning)) = names.reading.answers.get(&key) {
            return meaning;
        }
        let question = numbered(
            &mut names.reading.questions,
            (self.definitions[self.scope].span, key.1.clone()),
        );
        let expected = names.expected.get(&question).copied();
        let meaning =
            expected.unwrap_or_else(|| resolve(self.definitions, names, self.scope, &key.1));
        names.reading.answers.insert(key, (question.1, meaning));
        meaning
    }

    /// The macro's own name, if the call means one of the standard library's that has no rules.
    pub(super) fn builtin_name(&mut self, call: &syn::Macro) -> Option<Name> {
        if let Meaning::Standard(name) = self.macro_meaning(&call.path, MacroKind::Call) {
            Some(name)
        } else {
            None
        }
    }
}
