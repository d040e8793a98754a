//! Turns Rust source into `gca_ir`: files, macros, names, types, instances, and the stand-in for
//! `core`.

mod ast;
mod context;
mod defs;
mod exports;
mod infer;
mod input;
mod limits;
mod lower;
mod name;
mod resolve;
mod signatures;
mod standard_names;
mod stdlib;
mod summaries;
mod syntax;
mod table;
mod traits;
mod tree;
mod ty;
mod unify;
mod unseen;
mod written_types;

pub use input::cargo::{Compilation, flag_values, serve_cargo};
pub use input::cfg::{Cfg, OptionKind, parse_option};
pub use input::modules::ModuleFolders;
pub use input::plan::{Build, CrateSource, Departure};
pub use input::predicate::{Predicate, Truth};
pub use input::{Options, Reading};

pub use summaries::SUMMARISED;
pub use syntax::{Expansion, Expansions, split_suffix};

use context::Context;
use gca_base::InputError;
use gca_ir::{FunctionId, Integer, Program, SourceFile, Span};
use std::path::{Path, PathBuf};

/// Computes the one integer that a function without parameters returns, if there is one. Array
/// lengths need it.
pub type Evaluator = fn(&Program, FunctionId) -> Option<Integer>;

pub struct Loaded {
    pub program: Program,
    /// By `FileId`.
    pub files: &'static [SourceFile],
    /// Rust files under the path that no analysed crate uses.
    pub unused_files: Vec<PathBuf>,
    /// Those of the user.
    pub crates: Vec<CrateSource>,
    /// How many widths of pointers the user's crates have. Each needs a reading of its own.
    pub width_count: usize,
    /// Where `[build]` is not what Cargo builds, as far as that bears on the code.
    pub departures: Vec<Departure>,
    /// The manifests of packages that Cargo cannot build, each with its words.
    pub broken_packages: Vec<(PathBuf, String)>,
    pub has_procedural_macros: bool,
    /// The manifests and other files in which Cargo has found the build. Not all need exist.
    pub settings_files: Vec<PathBuf>,
    /// For each of `crates`, the first `#[cfg]` that leaves code out of the product.
    pub left_out: Vec<Option<Span>>,
    /// Where each `macro_rules!` is written.
    pub macros: &'static [Span],
    /// The options of `#[cfg]` that have decided what the code is.
    pub tested_options: std::collections::BTreeSet<&'static str>,
}

/// What the tree is made from. Making it can wait, and so go on beside the analysis.
pub struct PendingTree(Context);

impl PendingTree {
    /// The tree is empty unless the options have asked for it.
    pub fn build(self) -> gca_ir::tree::Tree {
        if self.0.options.wants_tree { tree::build(&self.0) } else { Default::default() }
    }
}

/// The crates that `load` would read, and the Rust files under the path.
pub fn find_crates(
    path: &Path,
    options: &Options,
) -> Result<(Vec<CrateSource>, Vec<PathBuf>), InputError> {
    let (plan, files) = input::plan(path, options)?;
    Ok((plan.analysed().cloned().collect(), files.into_iter().collect()))
}

/// What each call of a macro in the user's files expands to, apart from the standard ones.
pub fn expansions(path: &Path, options: &Options) -> Result<Expansions, InputError> {
    let options = Options { wants_expansions: true, ..options.clone() };
    Ok(input::read(path, &options)?.library.expansions)
}

/// The folders of downloaded dependencies, and those in which gca has had build scripts write.
pub fn derived_folders(path: &Path, options: &Options) -> Result<Vec<PathBuf>, InputError> {
    let (plan, _) = input::plan(path, options)?;
    let downloaded = plan
        .crates
        .iter()
        .filter(|source| source.published_as.is_some())
        .filter_map(|source| source.package.clone());
    let generated = plan
        .crates
        .iter()
        .filter(|source| !source.analysed || options.out_dir.is_none())
        .filter_map(|source| source.out_dir.clone());
    Ok(downloaded.chain(generated).collect())
}

/// The paths of the stand-in's functions that a program can call, as its instances name them.
pub fn standard_functions(evaluator: Evaluator) -> Result<Vec<String>, InputError> {
    let library = syntax::read_crates(&Default::default(), &Default::default())?;
    let context = Context::new(library, Options::default(), evaluator);
    let defs = context.defs;
    let is_callable = |&id: &defs::DefId| {
        let is_of_trait =
            defs[id].parent.is_some_and(|parent| context.impl_trait(parent).is_some());
        let is_public = is_of_trait || defs[id].visibility == defs::Visibility::Public;
        is_public && defs[id].function().is_some() && defs[id].has_body() && !defs[id].derived
    };
    Ok(defs.ids().filter(is_callable).map(|id| context.path_of(id)).collect())
}

/// The error in a file's syntax, if it has one.
pub fn check_syntax(path: &Path) -> Result<(), InputError> {
    syntax::check_file(path)
}

/// Reads a `.rs` file, a folder of them, or a Cargo package or workspace. Deep expressions need a
/// large stack.
pub fn load(
    path: &Path,
    options: &Options,
    evaluator: Evaluator,
) -> Result<(Loaded, PendingTree), InputError> {
    let input::Input { library, plan, width_count, unused_files } = input::read(path, options)?;
    let context = Context::new(library, options.clone(), evaluator);
    let folder_name = |manifest: &Path| {
        manifest
            .parent()
            .and_then(Path::file_name)
            .unwrap_or_default()
            .to_string_lossy()
            .into_owned()
    };
    let unbuilt = plan.broken_packages.iter().map(|(manifest, _)| {
        name::intern(&format!(
            "the package in `{}`, which Cargo cannot build",
            folder_name(manifest)
        ))
    });
    let wrapper =
        plan.has_unseen_wrapper.then_some("what Cargo's wrapper of rustc makes of the build");
    let program = lower::program(&context, unbuilt.chain(wrapper));
    if let Some((span, message)) = context.excess.take() {
        return Err(InputError::at(
            &context.defs.files[span.file.index()].path,
            span.start,
            message,
        ));
    }

    report_unresolved(&context)?;
    let bears_on_code = |departure: &Departure| match departure {
        Departure::Option(name) => context.defs.tested_options.contains(&name.as_str()),
        _ => true,
    };
    let loaded = Loaded {
        program,
        files: &context.defs.files,
        unused_files,
        crates: plan.analysed().cloned().collect(),
        width_count,
        has_procedural_macros: plan.crates.iter().any(|source| source.is_macro_library),
        departures: plan.departures.into_iter().filter(bears_on_code).collect(),
        broken_packages: plan.broken_packages,
        settings_files: plan.settings_files.into_iter().collect(),
        left_out: context
            .defs
            .crates
            .iter()
            .filter(|krate| krate.analysed)
            .map(|krate| krate.left_out)
            .collect(),
        macros: &context.defs.macros,
        tested_options: context.defs.tested_options.iter().copied().collect(),
    };
    Ok((loaded, PendingTree(context)))
}

/// Names each undefined name once, at its first use.
fn report_unresolved(context: &Context) -> Result<(), InputError> {
    let mut uses = context.unresolved.take();
    uses.sort_by_key(|&(_, span)| span);
    let mut seen = rustc_hash::FxHashSet::default();
    uses.retain(|(name, _)| seen.insert(*name));
    let Some(((name, span), others)) = uses.split_first() else { return Ok(()) };
    let path_of = |span: &Span| &context.defs.files[span.file.index()].path;
    let mut message = format!("cannot find `{name}`");
    for (name, span) in others {
        message +=
            &format!("\n  {}", InputError::at(path_of(span), span.start, format!("nor `{name}`")));
    }
    message += "\nhelp: generated code often relies on definitions around it. Give gca the \
        crate that holds them, or add a `lib.rs` beside this file that defines them and \
        then has `include!` or `mod` for it";
    Err(InputError::at(path_of(span), span.start, message))
}
