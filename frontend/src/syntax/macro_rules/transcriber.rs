//! Writes a rule's body with what its matcher has bound.

use super::tokens::{
    CRATE_PREFIX, is_doc_comment, is_keyword, is_raw, split_mark, split_suffix, with_mark,
    with_suffix,
};
use super::{Binding, Macro, Part, variables};
use crate::ast::{Ident, Mark, NO_MARK};
use crate::defs::MarkOrigin;
use crate::name::Name;
use crate::table::Table;
use proc_macro2::{Group, Literal, Spacing, Span, TokenTree};
use rustc_hash::FxHashMap;

/// Of the tokens by which a group is known.
const LONGEST_KEY: usize = 32;

/// A group can bear no mark, yet a procedural macro may make a name of one. So each group is known
/// by its first tokens, with the mark of the macro that has last written it.
#[derive(Default)]
pub struct Writers {
    /// Only procedural macros ask.
    pub is_wanted: bool,
    marks: FxHashMap<String, Mark>,
}

impl Writers {
    fn key(&self, group: &Group) -> Option<String> {
        fn spell(group: &Group, words: &mut Vec<String>) {
            words.push(format!("{:?}", group.delimiter()));
            for token in group.stream() {
                match token {
                    _ if words.len() > LONGEST_KEY => return,
                    TokenTree::Group(inner) => spell(&inner, words),
                    other => words.push(other.to_string()),
                }
            }
        }
        let mut words = Vec::new();
        self.is_wanted.then(|| spell(group, &mut words))?;
        Some(words.join(" "))
    }

    /// `None` where it is not known.
    pub fn mark_of(&self, group: &Group) -> Option<Mark> {
        // What a macro writes has the place of its call, which starts with a name.
        let opening = group.span_open().source_text();
        match opening.is_some_and(|text| text.starts_with(['(', '[', '{'])) {
            true => Some(NO_MARK),
            false => self.marks.get(&self.key(group)?).copied(),
        }
    }
}

pub struct Transcriber<'a> {
    pub definition: &'a Macro,
    pub call: Span,
    pub marks: &'a mut Table<MarkOrigin>,
    pub writers: &'a mut Writers,
    pub renamed: FxHashMap<Mark, Mark>,
}

impl Transcriber<'_> {
    fn marked(&mut self, ident: &proc_macro2::Ident) -> proc_macro2::Ident {
        let Ident { name, mark } = split_mark(ident);
        if is_keyword(name) && !is_raw(ident) || name.starts_with(CRATE_PREFIX) {
            return proc_macro2::Ident::new(name, self.call);
        }
        with_mark(ident, self.renewed(mark))
    }

    fn renewed(&mut self, outer: Mark) -> Mark {
        let Macro { krate, defined_at, has_local_inner_macros, .. } = *self.definition;
        *self.renamed.entry(outer).or_insert_with(|| {
            self.marks.push(MarkOrigin { outer, defined_at, krate, has_local_inner_macros });
            self.marks.len() as Mark
        })
    }

    /// A string that may be a format names variables, and so needs a mark too.
    fn marked_literal(&mut self, literal: &Literal) -> Option<Literal> {
        let text = literal.to_string();
        let (bare, mark) = split_suffix(&text);
        if bare.starts_with(['"', 'r']) && bare.contains('{') {
            with_suffix(bare, self.renewed(mark)).parse().ok()
        } else {
            None
        }
    }

    pub fn transcribe(
        &mut self,
        parts: &[Part],
        bindings: &FxHashMap<Name, &Binding>,
        out: &mut Vec<TokenTree>,
    ) -> Option<()> {
        for part in parts {
            let mut token = match part {
                Part::Token(TokenTree::Ident(ident)) => self.marked(ident).into(),
                Part::Token(TokenTree::Literal(literal))
                    if let Some(marked) = self.marked_literal(literal) =>
                {
                    marked.into()
                }
                Part::Token(token) if is_doc_comment(token) => {
                    out.push(token.clone());
                    continue;
                }
                Part::Token(token) => token.clone(),
                Part::Group(delimiter, inner) => {
                    let mut tokens = Vec::new();
                    self.transcribe(inner, bindings, &mut tokens)?;
                    let group = Group::new(*delimiter, tokens.into_iter().collect());
                    if let Some(key) = self.writers.key(&group) {
                        let mark = self.renewed(NO_MARK);
                        self.writers.marks.insert(key, mark);
                    }
                    group.into()
                }
                Part::Variable("crate", _) => proc_macro2::Ident::new(
                    &format!("{CRATE_PREFIX}{}", self.definition.krate),
                    self.call,
                )
                .into(),
                Part::Variable(name, _) => match bindings.get(name) {
                    Some(Binding::One(tokens)) => {
                        out.extend_from_slice(tokens);
                        continue;
                    }
                    Some(Binding::Many(_)) => return None,
                    // It belongs to a macro that this one defines.
                    None => {
                        out.push(proc_macro2::Punct::new('$', Spacing::Alone).into());
                        self.marked(&proc_macro2::Ident::new(name, self.call)).into()
                    }
                },
                Part::Repeat { parts, separator, .. } => {
                    self.repeat(parts, separator, bindings, out)?;
                    continue;
                }
            };
            token.set_span(self.call);
            out.push(token);
        }
        Some(())
    }

    fn repeat(
        &mut self,
        parts: &[Part],
        separator: &[Part],
        bindings: &FxHashMap<Name, &Binding>,
        out: &mut Vec<TokenTree>,
    ) -> Option<()> {
        let mut names = Vec::new();
        variables(parts, &mut names);
        let repeated = names.into_iter().filter_map(|name| match bindings.get(name)? {
            Binding::Many(rounds) => Some((name, rounds)),
            Binding::One(_) => None,
        });
        let repeated: Vec<(Name, &Vec<Binding>)> = repeated.collect();
        let mut inner = bindings.clone();
        for round in 0..repeated.first()?.1.len() {
            if round > 0 {
                self.transcribe(separator, bindings, out)?;
            }
            for (name, rounds) in &repeated {
                inner.insert(name, rounds.get(round)?);
            }
            self.transcribe(parts, &inner, out)?;
        }
        Some(())
    }
}
