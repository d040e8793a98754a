//! Turns Rust source into `gca_ir`: files, macros, names, types, instances, and the model of `core`.

mod ast;
mod context;
mod defs;
mod error;
mod exports;
mod infer;
mod input;
mod limits;
mod lower;
mod model;
mod name;
mod resolve;
mod signatures;
mod syntax;
mod traits;
mod tree;
mod ty;
mod unify;
mod written_types;

pub use error::InputError;
pub use input::Options;
pub use input::cfg::OptionKind;
pub use input::ledger::{Ledger, read_bytes, watch};
pub use input::source::{describe_stray, read_text};

use context::Context;
use gca_ir::{FunctionId, Integer, Program, SourceFile, Span};
use std::path::{Path, PathBuf};

/// Computes the one integer that a function without parameters returns, if there is one. Array lengths need it.
pub type Evaluator = fn(&Program, FunctionId) -> Option<Integer>;

pub struct Loaded {
    pub program: Program,
    /// By `FileId`.
    pub files: &'static [SourceFile],
    /// Rust files under the path that no analysed crate uses.
    pub unused_files: Vec<PathBuf>,
    pub crates: Vec<AnalysedCrate>,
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

pub struct AnalysedCrate {
    pub name: String,
    pub root: PathBuf,
    /// The folder of its manifest, unless it is a loose file.
    pub package: Option<PathBuf>,
    /// The folder of that package's workspace, which may be its own.
    pub workspace: Option<PathBuf>,
    /// Cargo's name for it, if it is a binary.
    pub binary: Option<String>,
    /// Where its build script has written, as far as that is known.
    pub out_dir: Option<PathBuf>,
    pub edition: u32,
    pub features: Vec<String>,
    /// The options of `#[cfg]` that are set.
    pub cfg: Vec<(String, Option<String>)>,
}

fn analysed_crates(plan: input::Plan) -> Vec<AnalysedCrate> {
    let describe = |source: input::CrateSource| AnalysedCrate {
        features: source.cfg.features(),
        cfg: source.cfg.options().cloned().collect(),
        name: source.name,
        root: source.root,
        package: source.package,
        workspace: source.workspace,
        binary: source.binary,
        out_dir: source.out_dir,
        edition: source.edition,
    };
    plan.crates.into_iter().filter(|source| source.analysed).map(describe).collect()
}

/// The crates that `load` would read, and the Rust files under the path.
pub fn find_crates(path: &Path, options: &Options) -> Result<(Vec<AnalysedCrate>, Vec<PathBuf>), InputError> {
    let (plan, files) = input::plan(path, options)?;
    Ok((analysed_crates(plan), files.into_iter().collect()))
}

/// The error in a file's syntax, if it has one.
pub fn check_syntax(path: &Path) -> Result<(), InputError> {
    syntax::check_file(path)
}

/// Reads a `.rs` file, a folder of them, or a Cargo package or workspace. Deep expressions need a large stack.
pub fn load(path: &Path, options: &Options, evaluator: Evaluator) -> Result<(Loaded, PendingTree), InputError> {
    ty::POINTER_BITS.set(options.pointer_bits);
    let input = input::read(path, options)?;
    let context = Context::new(Box::leak(Box::new(input.definitions)), options.clone(), evaluator);
    let mut program = lower::program(&context);
    if let Some((span, message)) = context.excess.take() {
        return Err(InputError::at(&context.defs.files[span.file.index()].path, span.start, message));
    }
    program.overflow_wraps = input.plan.overflow_wraps;
    report_unresolved(&context)?;
    let loaded: Loaded = Loaded {
        program,
        files: &context.defs.files,
        unused_files: input.unused_files,
        crates: analysed_crates(input.plan),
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
        message += &format!("\n  {}", InputError::at(path_of(span), span.start, format!("nor `{name}`")));
    }
    message += "\nhelp: generated code often relies on definitions around it. Give gca the crate that holds them, or \
        add a `lib.rs` beside this file that defines them and then has `include!` or `mod` for it";
    Err(InputError::at(path_of(span), span.start, message))
}
