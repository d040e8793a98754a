//! Turns Rust source into `gca_ir`: files, macros, names, types, instances, and the model of `core`.

mod ast;
mod context;
mod defs;
mod error;
mod exports;
mod infer;
mod input;
mod lower;
mod model;
mod name;
mod resolve;
mod signatures;
mod syntax;
mod traits;
mod ty;
mod unify;
mod written_types;

pub use error::InputError;
pub use input::Options;

use context::Context;
use gca_ir::{FunctionId, Integer, Program, SourceFile};
use std::path::{Path, PathBuf};

/// Computes the one integer that a function without parameters returns, if there is one. Array lengths need it.
pub type Evaluator = fn(&Program, FunctionId) -> Option<Integer>;

pub struct Loaded {
    pub program: Program,
    /// By `FileId`.
    pub files: &'static [SourceFile],
    /// Rust files under the path that no analysed crate uses.
    pub unused_files: Vec<PathBuf>,
    /// For each analysed crate, its name, edition and features.
    pub crates: Vec<(String, u32, Vec<String>)>,
}

/// Reads a `.rs` file, a folder of them, or a Cargo package or workspace. Deep expressions need a large stack.
pub fn load(path: &Path, options: &Options, evaluator: Evaluator) -> Result<Loaded, InputError> {
    let input = input::read(path, options)?;
    let context = Context::new(Box::leak(Box::new(input.definitions)), evaluator);
    let mut program = lower::program(&context);
    program.overflow_wraps = input.plan.overflow_wraps;
    report_unresolved(&context)?;
    let analysed = input.plan.crates.into_iter().filter(|source| source.analysed);
    let crates = analysed.map(|source| (source.name, source.edition, source.cfg.features())).collect();
    Ok(Loaded { program, files: &context.defs.files, unused_files: input.unused_files, crates })
}

/// Names each undefined name once, at its first use.
fn report_unresolved(context: &Context) -> Result<(), InputError> {
    let mut uses = context.unresolved.take();
    uses.sort_by_key(|&(_, span)| span);
    let mut seen = rustc_hash::FxHashSet::default();
    uses.retain(|(name, _)| seen.insert(*name));
    let Some(((name, span), others)) = uses.split_first() else { return Ok(()) };
    let path_of = |span: &gca_ir::Span| &context.defs.files[span.file.index()].path;
    let mut message = format!("cannot find `{name}`");
    for (name, span) in others {
        message += &format!("\n  {}", InputError::at(path_of(span), span.start, format!("nor `{name}`")));
    }
    message += "\nhelp: generated code often relies on definitions around it. Give gca the crate that holds them, or \
        add a `lib.rs` beside this file that defines them and then has `include!` or `mod` for it";
    Err(InputError::at(path_of(span), span.start, message))
}
