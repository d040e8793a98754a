//! Reads source into `Definitions`: parses it with `syn`, applies `cfg`, expands macros and drops each `syn` tree.

mod assignments;
mod builtin_macros;
mod derive;
mod desugar;
mod exprs;
mod files;
mod imports;
mod items;
mod macro_calls;
mod macro_names;
mod macro_paths;
mod macro_rules;
mod patterns;
mod types;

pub use macro_rules::{CRATE_PREFIX, split_mark};

use crate::ast::{self, NodeId};
use crate::defs::*;
use crate::error::InputError;
use crate::input::{CrateSource, Options};
use crate::name::{Name, intern};
use gca_ir::tree::Mark as Noted;
use gca_ir::{FileId, Span};
use macro_names::{MacroId, MacroNames};
use proc_macro2::{TokenStream, TokenTree};
use rustc_hash::FxHashSet;
use std::collections::BTreeSet;
use std::path::PathBuf;

/// Each reading of a crate settles the macros that those before have led to.
const MOST_READINGS: usize = 16;

struct Reader<'a> {
    definitions: &'a mut Definitions,
    source: &'a CrateSource,
    krate: CrateId,
    file: FileId,
    scope: DefId,
    /// The item being read.
    owner: Option<DefId>,
    /// Where `mod name;` looks for its file, and where `#[path]` starts from.
    module_folder: PathBuf,
    attribute_folder: PathBuf,
    open_files: Vec<PathBuf>,
    /// Macros in textual scope, the latest last.
    macros: Vec<(Name, MacroId)>,
    macro_names: &'a mut MacroNames,
    expansion_depth: usize,
    expansions: usize,
    mentions: FxHashSet<Name>,
    editions: std::ops::RangeInclusive<u32>,
    /// The trait of the impl being read.
    implemented: Option<ast::Path>,
    in_body: bool,
    in_derive: bool,
    in_unsafe: bool,
    /// Parameters that stand for `impl Trait` in the signature being read. `None` outside its arguments.
    anonymous_parameters: Option<Generics>,
    /// Whether only the set of files is wanted, so that bodies and `cfg` do not matter.
    listing_files: bool,
    error: Option<InputError>,
}

pub fn attribute_name(attribute: &syn::Meta) -> Name {
    split_mark(&attribute.path().segments[0].ident).name
}

/// Reads the model of `core`, then the crates.
pub fn read_crates(sources: &[CrateSource]) -> Result<Definitions, InputError> {
    let mut definitions = Definitions::default();
    let mut macros = MacroNames::default();
    let mut model = CrateSource::loose(PathBuf::from(crate::model::ROOT), &Options::default());
    // The model asks only for the width of pointers, which all crates share.
    sources.first().into_iter().for_each(|own| model.cfg = own.cfg.clone());
    read_crate(&mut definitions, &model, &mut macros)?;
    definitions.tested_options.clear();
    for source in sources {
        read_crate(&mut definitions, source, &mut macros)?;
    }
    proc_macro2::extra::invalidate_current_thread_spans();
    Ok(definitions)
}

/// The files that a crate names under any `cfg`, as far as it can be read.
pub fn files_of(source: &CrateSource) -> BTreeSet<PathBuf> {
    let (mut definitions, mut macros) = (Definitions::default(), MacroNames::default());
    let mut reader = Reader::new(&mut definitions, source, &mut macros);
    reader.listing_files = true;
    crate::input::ledger::aside(|| reader.read_root());
    definitions.files.into_iter().map(|file| file.path).collect()
}

pub fn check_file(path: &std::path::Path) -> Result<(), InputError> {
    let (mut definitions, mut macros) = (Definitions::default(), MacroNames::default());
    let source = CrateSource::loose(path.to_owned(), &Options::default());
    let mut reader = Reader::new(&mut definitions, &source, &mut macros);
    reader.in_file(path, Reader::parse_file::<syn::File>);
    reader.error.map_or(Ok(()), Err)
}

fn read_crate(definitions: &mut Definitions, source: &CrateSource, macros: &mut MacroNames) -> Result<(), InputError> {
    let before =
        (definitions.defs.len(), definitions.files.len(), definitions.unsupported_items.len(), definitions.notes.len());
    let mut reading: usize = 0;
    loop {
        reading += 1;
        let mut reader = Reader::new(definitions, source, macros);
        reader.read_root();
        let Reader { krate, error, .. } = reader;
        match macros.end_reading(definitions, krate) {
            None => return error.map_or(Ok(()), Err),
            Some(name) if reading == MOST_READINGS => {
                return Err(InputError::in_file(&source.root, format!("cannot tell which macro `{name}!` means")));
            }
            Some(_) => {}
        }
        definitions.defs.truncate(before.0);
        definitions.files.truncate(before.1);
        definitions.unsupported_items.truncate(before.2);
        definitions.notes.truncate(before.3);
        definitions.exposed_names.retain(|(owner, _)| *owner != krate);
        definitions.crates.pop();
    }
}

impl<'a> Reader<'a> {
    fn new(definitions: &'a mut Definitions, source: &'a CrateSource, macro_names: &'a mut MacroNames) -> Self {
        let root = DefId(definitions.defs.len() as u32);
        let stated = source.dependencies.iter().map(|(name, index)| (intern(name), index.map(|index| index + 1)));
        let dependencies = stated.chain(["core", "std", "alloc"].map(|name| (name, Some(MODEL)))).collect();
        let (edition, analysed) = (source.edition, source.analysed);
        let knows_all_crates = source.package.is_some() && source.dependencies.iter().all(|(_, index)| index.is_some());
        definitions.crates.push(Crate { root, edition, dependencies, knows_all_crates, analysed });
        Reader {
            krate: definitions.crates.len() - 1,
            file: FileId::new(definitions.files.len()),
            definitions,
            source,
            scope: root,
            owner: None,
            module_folder: PathBuf::new(),
            attribute_folder: PathBuf::new(),
            open_files: Vec::new(),
            macros: Vec::new(),
            macro_names,
            expansion_depth: 0,
            expansions: 0,
            mentions: FxHashSet::default(),
            editions: edition..=edition,
            implemented: None,
            in_body: false,
            in_derive: false,
            in_unsafe: false,
            anonymous_parameters: None,
            listing_files: false,
            error: None,
        }
    }

    fn span(&self, span: proc_macro2::Span) -> Span {
        let position = |at: proc_macro2::LineColumn| (at.line as u32, at.column as u32 + 1);
        Span { file: self.file, start: position(span.start()), end: position(span.end()) }
    }

    /// Keeps the first error. Reading goes on, so that no caller has to pass errors up.
    fn fail(&mut self, span: proc_macro2::Span, message: impl Into<String>) {
        let path = &self.definitions.files[self.file.index()].path;
        let error = InputError::at(path, self.span(span).start, message);
        self.error.get_or_insert(error);
    }

    fn next_node(&mut self) -> NodeId {
        self.definitions.next_node += 1;
        self.definitions.next_node - 1
    }

    fn expr_of(&mut self, span: Span, kind: ast::ExprKind) -> ast::Expr {
        ast::Expr { id: self.next_node(), span, kind }
    }

    fn name_fork(&mut self, fork: Fork, token: proc_macro2::Span) {
        self.definitions.forks.insert(fork, self.span(token));
    }

    fn note(&mut self, mark: Noted, text: Name, span: Span) -> Option<&mut Note> {
        let note: Note = Note { mark, text, span, scope: self.scope, owner: self.owner, path: None };
        (self.krate != MODEL && !self.in_derive).then(|| self.definitions.notes.push_mut(note))
    }

    fn note_attributes(&mut self, attributes: &[syn::Meta]) {
        for attribute in attributes.iter().filter(|own| matches!(attribute_name(own), "allow" | "expect")) {
            let mut words: Vec<ast::Ident> = Vec::new();
            collect_words(quote::ToTokens::to_token_stream(attribute), &mut words);
            let text: String = words.iter().map(|word| word.name).collect::<Vec<Name>>().join(" ");
            self.note(Noted::Attribute, intern(&text), self.span(syn::spanned::Spanned::span(attribute)));
        }
    }

    /// The attributes that `cfg_attr` leaves, or `None` if a `cfg` removes what they are attached to.
    fn active_attributes(&mut self, attributes: &[syn::Attribute]) -> Option<Vec<syn::Meta>> {
        let mut active = Vec::new();
        for attribute in attributes {
            match self.source.cfg.apply(&attribute.meta, &mut active, &mut self.definitions.tested_options) {
                Ok(false) if !self.listing_files => return None,
                Ok(_) => {}
                Err(error) => self.fail(error.span(), format!("syntax error: {error}")),
            }
        }
        self.note_attributes(&active);
        for own in attributes.iter().filter(|own| own.path().is_ident("unsafe")) {
            self.note(Noted::Unsafe, "attribute", self.span(syn::spanned::Spanned::span(own)));
        }
        Some(active)
    }

    fn is_enabled(&mut self, attributes: &[syn::Attribute]) -> bool {
        self.active_attributes(attributes).is_some()
    }

    /// Notes that code which gca cannot see may use each name in `tokens`, and returns those names.
    fn expose(&mut self, tokens: TokenStream) -> Vec<ast::Ident> {
        let mut words = Vec::new();
        collect_words(tokens, &mut words);
        self.definitions.exposed_names.extend(words.iter().map(|word| (self.krate, word.name)));
        words
    }
}

fn collect_words(tokens: TokenStream, words: &mut Vec<ast::Ident>) {
    for token in tokens {
        match token {
            TokenTree::Group(group) => collect_words(group.stream(), words),
            TokenTree::Ident(ident) => words.push(split_mark(&ident)),
            TokenTree::Literal(literal) => {
                let text: String = literal.to_string();
                let mark: ast::Mark = macro_rules::split_suffix(&text).1;
                words.extend(builtin_macros::captured_names(&text).into_iter().map(|name| ast::Ident { name, mark }));
            }
            TokenTree::Punct(_) => {}
        }
    }
}
