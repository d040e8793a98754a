//! What the user can say about the build, and what a command wants of the front end.

use super::cfg::CfgOption;
use std::collections::BTreeSet;
use std::path::PathBuf;
use std::time::Duration;

/// One program has one width of pointers and one set of options, so some inputs must be read
/// several times.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct Reading {
    /// Which of the widths among the crates is meant. `None` demands that they have only one.
    pub width_index: Option<usize>,
    /// Whether Cargo's word counts where `[build]` differs from it.
    pub follows_cargo: bool,
}

#[derive(Clone)]
pub struct Options {
    pub features: Vec<String>,
    pub no_default_features: bool,
    pub packages: Vec<String>,
    pub target: Option<String>,
    pub profile: Option<String>,
    /// Whether build scripts and procedural macros must not run.
    pub no_build: bool,
    /// How long one call of a procedural macro may take.
    pub macro_timeout: Duration,
    /// Where a build script wrote the files that are included from `OUT_DIR`.
    pub out_dir: Option<PathBuf>,
    pub pointer_bits: Option<u32>,
    pub overflow_wraps: Option<bool>,
    /// Options of `#[cfg]`. They add to those of a stated target, and replace those of any other.
    pub cfg: Option<Vec<CfgOption>>,
    pub reading: Reading,
    /// Gets each line in which Cargo says what it is doing.
    pub progress: fn(&str),
    /// The last names of constants whose value is not to be copied into the code that uses them.
    pub calibrated: Vec<String>,
    /// The names in contracts. A dependency's function of such a name is not followed.
    pub contracted: Vec<String>,
    /// Generic items with their arguments, as in `Pid<f32>`. Only these instances of them are exported.
    pub instances: Vec<String>,
    /// The functions whose raw pointers each lead to one value.
    pub valid_pointers: Vec<String>,
    /// Functions without source, as calls spell them, each with the name of the primitive type that
    /// it returns.
    pub result_types: Vec<(String, String)>,
    /// The paths of functions that are to be `unsupported`, as the analysis has lost track of a
    /// value in them.
    pub given_up: Vec<String>,
    /// The points whose reachability is wanted.
    pub waypoints: BTreeSet<gca_ir::Waypoint>,
    /// Whether the tree and the landmarks are wanted.
    pub wants_tree: bool,
    /// Whether the tree is to have the meaning of each call.
    pub wants_calls: bool,
    /// Whether `Program::defaults` is wanted.
    pub wants_defaults: bool,
    /// Whether the expansions of macro calls are to be written out.
    pub wants_expansions: bool,
}

impl Default for Options {
    fn default() -> Self {
        Options {
            features: Vec::new(),
            no_default_features: false,
            packages: Vec::new(),
            target: None,
            profile: None,
            no_build: false,
            macro_timeout: Duration::from_secs(30),
            out_dir: None,
            pointer_bits: None,
            overflow_wraps: None,
            cfg: None,
            reading: Reading::default(),
            progress: |_| {},
            calibrated: Vec::new(),
            contracted: Vec::new(),
            instances: Vec::new(),
            valid_pointers: Vec::new(),
            result_types: Vec::new(),
            given_up: Vec::new(),
            waypoints: BTreeSet::new(),
            wants_tree: false,
            wants_calls: false,
            wants_defaults: false,
            wants_expansions: false,
        }
    }
}
