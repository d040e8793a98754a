//! Reads source into `Definitions`: parses it with `syn`, applies `cfg`, expands macros and drops
//! each `syn` tree.

mod additions;
mod assembly;
mod assignments;
mod asynchronous;
mod attributes;
mod builtin_macros;
mod deferred;
mod derive;
mod desugar;
mod early;
mod expansions;
mod exprs;
mod files;
mod formats;
mod impls;
mod imports;
mod items;
mod macro_calls;
mod macro_names;
mod macro_paths;
mod macro_rules;
mod old_edition;
mod patterns;
mod procedural;
mod repr;
mod types;

pub use deferred::LateReader;
pub use expansions::{Expansion, Expansions};
pub use macro_rules::{CRATE_PREFIX, split_mark, split_suffix};

use crate::ast::{self, NodeId};
use crate::defs::*;
use crate::input::Options;
use crate::input::cfg::OptionKind;
use crate::input::modules::ModuleFolders;
use crate::input::plan::{CrateSource, Plan};
use crate::name::{Name, intern, is_among};
use crate::standard_names::Layer;
use deferred::Deferred;
use gca_base::InputError;
use gca_ir::tree::Mark as Noted;
use gca_ir::{FileId, Span};
use macro_names::{MacroId, MacroNames};
use proc_macro2::{TokenStream, TokenTree};
use procedural::Expander;
use rustc_hash::FxHashSet;
use std::collections::BTreeSet;
use std::path::PathBuf;
use std::rc::Rc;

/// Each reading of a crate settles the macros that those before have led to.
const MOST_READINGS: usize = 16;

/// The options of `#[cfg]` that rustc sets, apart from those of the target.
const PROFILE_OPTIONS: &str = "clippy docsrs overflow_checks panic proc_macro rustfmt ub_checks";

/// All crates, as far as they have been read.
pub struct Library {
    pub definitions: Definitions,
    pub late_reader: LateReader,
    /// Empty unless the options ask for them.
    pub expansions: Expansions,
}

/// What one crate's reader leaves to the next.
#[derive(Default)]
struct Shared {
    macro_names: MacroNames,
    expander: Expander,
    deferred: Deferred,
    recording: expansions::Recording,
    /// Whether the word `include` is in each file.
    may_include: rustc_hash::FxHashMap<FileId, bool>,
}

struct Reader<'a> {
    definitions: &'a mut Definitions,
    source: &'a CrateSource,
    krate: CrateId,
    file: FileId,
    /// The lines before the text that is being read, and the columns before its first line.
    origin: (u32, u32),
    /// By the number of their stubs.
    early_bodies: Vec<Option<early::EarlyBody>>,
    scope: DefId,
    /// The item being read.
    owner: Option<DefId>,
    folders: ModuleFolders,
    open_files: Vec<PathBuf>,
    /// Macros in textual scope, the latest last.
    macros: Rc<Vec<(Name, MacroId)>>,
    macro_names: &'a mut MacroNames,
    expander: &'a mut Expander,
    deferred: &'a mut Deferred,
    recording: &'a mut expansions::Recording,
    may_include: &'a mut rustc_hash::FxHashMap<FileId, bool>,
    /// The options of `#[cfg]` that have decided what the code is.
    tested_options: Vec<Name>,
    /// Whether it reads a deferred body, and so can change nothing outside that.
    is_late: bool,
    /// Whether a derive has been applied whose own attributes may still be there.
    expects_helpers: bool,
    expansion_depth: usize,
    /// The latest expansion that `cfg` has left out.
    absent_expansion: Option<NodeId>,
    expansions: usize,
    mentions: FxHashSet<Name>,
    editions: std::ops::RangeInclusive<u32>,
    /// The trait of the impl being read.
    implemented: Option<ast::Path>,
    in_body: bool,
    in_derive: bool,
    in_unsafe: bool,
    in_async: bool,
    /// Parameters that stand for `impl Trait` in the signature being read. `None` outside its
    /// arguments.
    anonymous_parameters: Option<Generics>,
    /// Whether only the set of files is wanted, so that bodies and `cfg` do not matter.
    listing_files: bool,
    error: Option<InputError>,
}

pub fn attribute_name(attribute: &syn::Meta) -> Name {
    split_mark(&attribute.path().segments[0].ident).name
}

/// Reads the stand-in for `core`, then the crates.
pub fn read_crates(plan: &Plan, options: &Options) -> Result<Library, InputError> {
    let mut definitions = Definitions::default();
    let mut shared = Shared::default();
    shared.expander.timeout = options.macro_timeout;
    shared.recording.is_wanted = options.wants_expansions;
    let mut stdlib = CrateSource::at(PathBuf::from(crate::stdlib::ROOT));
    // All crates share the width of pointers. The stand-in's C types ask for more, which they may share.
    stdlib.cfg = Default::default();
    for name in ["target_arch", "target_os"] {
        let mut values = plan.analysed().map(|source| source.cfg.value(name));
        let shared =
            values.next().flatten().filter(|&first| values.all(|value| value == Some(first)));
        stdlib.cfg.extend(
            shared.map(|value| crate::input::cfg::parse_option(&format!("{name}=\"{value}\""))),
        );
    }
    stdlib.cfg.set_pointer_bits(plan.pointer_bits());
    crate::ty::POINTER_BITS.set(plan.pointer_bits());
    let sources: Vec<CrateSource> =
        [stdlib].into_iter().chain(plan.crates.iter().cloned()).collect();
    for source in &sources {
        let tested = read_crate(&mut definitions, source, &mut shared)?;
        if source.lacks_build_script && options.cfg.is_none() {
            refuse_options_of_script(source, &tested)?;
        }
        definitions.tested_options.extend(tested.into_iter().filter(|_| source.analysed));
        definitions.defs.seal();
        definitions.marks.seal();
    }
    if !plan.crates.iter().any(|source| source.package.is_some() && !source.analysed) {
        proc_macro2::extra::invalidate_current_thread_spans();
    }
    let expansions = shared.recording.take();
    let late_reader = LateReader::new(&definitions, shared, sources);
    Ok(Library { late_reader, definitions, expansions })
}

/// A build script that has not run may set any option, a feature included.
fn refuse_options_of_script(source: &CrateSource, tested: &[Name]) -> Result<(), InputError> {
    let is_open = |name: &&Name| {
        matches!(OptionKind::of(name), OptionKind::Feature | OptionKind::Other)
            && !is_among(name, PROFILE_OPTIONS)
    };
    let Some(name) = tested.iter().find(is_open) else { return Ok(()) };
    let message = format!(
        "the code depends on `{name}` in `#[cfg]`, which the build script may set, and \
         `--no-build` does not run that\nhelp: state the script's options as `cfg` under \
         `[build]` in gca.toml"
    );
    Err(InputError::in_file(&source.root, message))
}

/// The files that a crate names under any `cfg`, as far as it can be read.
pub fn files_of(source: &CrateSource) -> BTreeSet<PathBuf> {
    let mut definitions = Definitions::default();
    let mut shared = Shared::default();
    let mut reader = Reader::new(&mut definitions, source, &mut shared);
    reader.listing_files = true;
    gca_base::ledger::aside(|| reader.read_root());
    definitions.files.into_iter().map(|file| file.path).collect()
}

pub fn check_file(path: &std::path::Path) -> Result<(), InputError> {
    let mut definitions = Definitions::default();
    let mut shared = Shared::default();
    let source = CrateSource::at(path.to_owned());
    let mut reader = Reader::new(&mut definitions, &source, &mut shared);
    reader.in_file(path, Reader::parse_file::<syn::File>);
    reader.error.map_or(Ok(()), Err)
}

/// Returns the options of `#[cfg]` that have decided what its code is.
fn read_crate(
    definitions: &mut Definitions,
    source: &CrateSource,
    shared: &mut Shared,
) -> Result<Vec<Name>, InputError> {
    if source.is_macro_library {
        let mut reader = Reader::new(definitions, source, shared);
        reader.file = FileId::new(0);
        reader.define_root();
        return reader.list_macros().map(|()| Vec::new());
    }
    let files = definitions.files.len();
    let unsupported_items = definitions.unsupported_items.len();
    let notes = definitions.notes.len();
    let mut reading = 0;
    loop {
        reading += 1;
        let mut reader = Reader::new(definitions, source, shared);
        reader.read_root();
        let Reader { krate, error, tested_options, .. } = reader;
        let has_overused_macros = shared.expander.end_reading(krate);
        match shared.macro_names.end_reading(definitions, krate, has_overused_macros) {
            None if has_overused_macros => {}
            None => return error.map_or(Ok(tested_options), Err),
            Some(name) if reading >= MOST_READINGS => {
                return Err(InputError::in_file(
                    &source.root,
                    format!("cannot tell which macro `{name}!` means"),
                ));
            }
            Some(_) => {}
        }
        definitions.defs.discard_open();
        definitions.files.truncate(files);
        definitions.unsupported_items.truncate(unsupported_items);
        definitions.notes.truncate(notes);
        definitions.included_expressions.retain(|(outer, inner)| outer.max(inner).index() < files);
        definitions.exposed_names.retain(|(owner, _)| *owner != krate);
        definitions.crates.pop();
    }
}

impl<'a> Reader<'a> {
    /// Starts a new crate.
    fn new(
        definitions: &'a mut Definitions,
        source: &'a CrateSource,
        shared: &'a mut Shared,
    ) -> Self {
        let stated = source
            .dependencies
            .iter()
            .map(|(name, index)| (intern(name), index.map(|index| index + 1)));
        let standard = ["core", "std", "alloc"].map(|name| (name, Some(STDLIB)));
        definitions.crates.push(Crate {
            root: DefId(definitions.defs.len() as u32),
            edition: source.edition,
            dependencies: standard.into_iter().chain(stated).collect(),
            knows_all_crates: source.package.is_some()
                && source.dependencies.iter().all(|(_, index)| index.is_some()),
            analysed: source.analysed,
            is_program: source.binary.is_some() || source.package.is_none(),
            is_binary: source.binary.is_some(),
            overflow_wraps: source.overflow_wraps,
            is_no_std: false,
            is_firmware: source.binary.is_some() && source.cfg.value("target_os") == Some("none"),
            published_as: source.published_as.as_deref().map(intern),
            declared_layer: Layer::Core,
            has_unsafe_code: false,
            left_out: None,
        });
        let krate = definitions.crates.len() - 1;
        Reader::for_crate(definitions, source, shared, krate)
    }

    fn for_crate(
        definitions: &'a mut Definitions,
        source: &'a CrateSource,
        shared: &'a mut Shared,
        krate: CrateId,
    ) -> Self {
        let Shared { macro_names, expander, deferred, recording, may_include } = shared;
        let Crate { root, edition, .. } = definitions.crates[krate];
        Reader {
            krate,
            file: FileId::new(definitions.files.len()),
            definitions,
            source,
            origin: (0, 0),
            early_bodies: Vec::new(),
            scope: root,
            owner: None,
            folders: ModuleFolders::default(),
            open_files: Vec::new(),
            macros: Rc::default(),
            macro_names,
            may_include,
            expander,
            deferred,
            recording,
            tested_options: Vec::new(),
            is_late: false,
            expects_helpers: false,
            expansion_depth: 0,
            absent_expansion: None,
            expansions: 0,
            mentions: FxHashSet::default(),
            editions: edition..=edition,
            implemented: None,
            in_body: false,
            in_derive: false,
            in_unsafe: false,
            in_async: false,
            anonymous_parameters: None,
            listing_files: false,
            error: None,
        }
    }

    fn span(&self, span: proc_macro2::Span) -> Span {
        let position = |at: proc_macro2::LineColumn| {
            let before = if at.line == 1 { self.origin.1 } else { 0 };
            (self.origin.0 + at.line as u32, before + at.column as u32 + 1)
        };
        Span { file: self.file, start: position(span.start()), end: position(span.end()) }
    }

    fn is_dependency(&self) -> bool {
        self.source.package.is_some() && !self.source.analysed
    }

    /// Keeps the first error. Reading goes on, so that no caller has to pass errors up.
    fn fail(&mut self, span: proc_macro2::Span, message: impl std::fmt::Display) {
        // The user cannot mend it, and may never call it.
        if self.is_dependency() {
            if !self.in_body {
                self.unsupported_item(self.span(span), "code that gca cannot read");
            }
            return;
        }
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
        if !self.is_dependency() && self.krate != STDLIB {
            self.definitions.forks.insert(fork, self.span(token));
        }
    }

    fn note(&mut self, mark: Noted, text: Name, span: Span) -> Option<&mut Note> {
        let note = Note { mark, text, span, scope: self.scope, owner: self.owner, path: None };
        (self.source.analysed && !self.in_derive).then(|| self.definitions.notes.push_mut(note))
    }

    fn note_attributes(&mut self, attributes: &[syn::Meta]) {
        for attribute in attributes
            .iter()
            .filter(|attribute| matches!(attribute_name(attribute), "allow" | "expect"))
        {
            let mut words: Vec<ast::Ident> = Vec::new();
            collect_words(quote::ToTokens::to_token_stream(attribute), &mut words);
            let text = words.iter().map(|word| word.name).collect::<Vec<Name>>().join(" ");
            self.note(
                Noted::Attribute,
                intern(&text),
                self.span(syn::spanned::Spanned::span(attribute)),
            );
        }
    }

    /// The attributes that `cfg_attr` leaves, or `None` if a `cfg` removes what they are attached
    /// to.
    fn active_attributes(&mut self, attributes: &[syn::Attribute]) -> Option<Vec<syn::Meta>> {
        let mut active = Vec::new();
        for attribute in attributes {
            match self.source.cfg.apply(&attribute.meta, &mut active, &mut self.tested_options) {
                Ok(false) if !self.listing_files => return None,
                Ok(_) => {}
                Err(error) => self.fail(error.span(), format!("syntax error: {error}")),
            }
        }
        self.note_attributes(&active);
        for attribute in attributes.iter().filter(|attribute| attribute.path().is_ident("unsafe")) {
            self.note(
                Noted::Unsafe,
                "attribute",
                self.span(syn::spanned::Spanned::span(attribute)),
            );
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
                let text = literal.to_string();
                let mark = macro_rules::split_suffix(&text).1;
                words.extend(
                    formats::captured_names(&text)
                        .into_iter()
                        .map(|name| ast::Ident { name, mark }),
                );
            }
            TokenTree::Punct(_) => {}
        }
    }
}
