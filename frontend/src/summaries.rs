//! The functions of dependencies that a function of the stand-in replaces.
//!
//! A summary is only for source that analysis cannot follow, such as the reduction of an angle. It
//! holds for the versions that `tests/projects/summaries.rs` compares with it.

use crate::context::Context;
use crate::defs::{DefId, Namespace};

/// Each package with its versions. The stand-in's `summaries` has a module of the package's name.
pub const SUMMARISED: [(&str, &[&str]); 1] = [("libm", &["0.2.8", "0.2.11", "0.2.15", "0.2.16"])];

pub fn summary_of(context: &Context, function: DefId) -> Option<DefId> {
    let def = &context.defs[function];
    let krate = &context.defs.crates[def.krate];
    let (name, version) = krate.published_as?.rsplit_once('-')?;
    let (package, _) =
        SUMMARISED.iter().find(|(package, all)| *package == name && all.contains(&version))?;
    let summary =
        context.defs.item_in(context.core("summaries", package), def.name, Namespace::Values)?;
    let exported = context.lookup(krate.root, def.name, Namespace::Values)?;
    let is_it = exported == crate::resolve::Resolution::Def(function);
    (is_it && context.signature(function) == context.signature(summary)).then_some(summary)
}
