//! The crates to read, each with all that its build says of it.

use super::cargo::{Compilation, Request};
use super::cfg::{Cfg, CfgOption, OptionKind};
use super::{Options, rustc};
use gca_base::Error;
use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::sync::Arc;

const USUAL_POINTER_BITS: u32 = 64;

/// One run of `cargo build`, for one target.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub struct Build {
    /// Where it is run.
    pub folder: PathBuf,
    pub workspace: PathBuf,
    pub flags: Vec<String>,
    pub profile: String,
    pub target: String,
    /// The target that rustc itself runs on.
    pub host: String,
    pub rustc: PathBuf,
    pub rustc_version: String,
    /// Whether the target's standard library is installed.
    pub can_compile: bool,
    /// Whether this machine can also run what is built for the target.
    pub can_run: bool,
    /// If not, the target is this machine only because nobody has named one.
    pub is_target_stated: bool,
}

impl Build {
    pub(super) fn of_cargo(
        request: &Request,
        workspace: &Path,
        rustc: &Path,
        target: Option<&str>,
    ) -> Result<Self, Error> {
        let host = rustc::host(rustc)?;
        let can_compile = target.is_none_or(|name| rustc::has_standard_library(rustc, name));
        let on_target = rustc::options(rustc, target, &[], &[]).unwrap_or_default();
        let on_host = rustc::options(rustc, None, &[], &[])?;
        let is_same = |option: &str| on_target.value(option) == on_host.value(option);
        Ok(Build {
            folder: request.folder.clone(),
            workspace: workspace.to_owned(),
            flags: request.flags(),
            profile: request.profile.clone().unwrap_or_else(|| "release".to_owned()),
            target: target.unwrap_or(&host).to_owned(),
            can_compile,
            can_run: can_compile
                && is_same("target_os")
                && (is_same("target_arch") || request.may_have_runner()),
            is_target_stated: target.is_some(),
            host,
            rustc: rustc.to_owned(),
            rustc_version: rustc::version(rustc)?,
        })
    }
}

#[derive(Clone, Default)]
pub struct CrateSource {
    pub name: String,
    /// Its first file, or the compiled file of a library of macros.
    pub root: PathBuf,
    pub is_macro_library: bool,
    /// For a library of macros, the crates in it that must keep nothing between calls: its root
    /// and the project's.
    pub stateless_crates: Vec<String>,
    pub edition: u32,
    pub cfg: Cfg,
    /// Those of `cfg` that are features, or that a flag or a build script sets.
    pub flagged_options: Vec<CfgOption>,
    /// With its place in the plan, if it can be seen.
    pub dependencies: Vec<(String, Option<usize>)>,
    /// The folder of its manifest. A loose file has none, and no build.
    pub package: Option<PathBuf>,
    pub package_name: String,
    /// The name and the version, if it comes from a registry or from git.
    pub published_as: Option<String>,
    pub build: Option<Arc<Build>>,
    pub compilation: Option<Arc<Compilation>>,
    /// Cargo's name for it, if it is a binary.
    pub binary: Option<String>,
    /// Where its build script has written.
    pub out_dir: Option<PathBuf>,
    /// Those of the compiler, which macros may read.
    pub environment: BTreeMap<String, String>,
    pub working_folder: PathBuf,
    pub overflow_wraps: bool,
    /// Whether it has a build script that was not run.
    pub lacks_build_script: bool,
    /// Whether it is the user's, and no mere dependency.
    pub analysed: bool,
}

impl CrateSource {
    pub(crate) fn at(root: PathBuf) -> Self {
        let stem = root.file_stem().unwrap_or_default().to_string_lossy().replace('-', "_");
        let name = if stem == "lib" || stem == "main" { "crate".to_owned() } else { stem };
        CrateSource { name, root, edition: 2021, ..CrateSource::default() }
    }

    /// Only the user can say how a file without a manifest is built.
    pub(super) fn loose(root: PathBuf, options: &Options) -> Result<Self, Error> {
        let ask = || {
            rustc::options(
                &rustc::usual(),
                options.target.as_deref(),
                &["debug-assertions=off"],
                &[],
            )
        };
        let mut cfg = match (&options.target, &options.cfg) {
            (Some(_), _) => ask()?,
            (None, Some(_)) => Cfg::default(),
            (None, None) => Cfg::of_this_machine(),
        };
        cfg.extend(options.cfg.iter().flatten().cloned());
        cfg.extend(
            options.features.iter().map(|feature| ("feature".to_owned(), Some(feature.clone()))),
        );
        match (&options.target, options.pointer_bits) {
            (Some(target), Some(stated)) if Some(stated) != cfg.pointer_bits() => {
                return Err(Error::input(format!(
                    "`pointer-width` is {stated}, which is not that of the target `{target}`"
                )));
            }
            (Some(_), _) => {}
            (None, stated) => cfg.set_pointer_bits(stated.unwrap_or(USUAL_POINTER_BITS)),
        }
        let is_flagged = |option: &&CfgOption| match OptionKind::of(&option.0) {
            OptionKind::Feature => true,
            OptionKind::Other => {
                options.cfg.iter().flatten().any(|stated| stated == *option) && option.0 != "panic"
            }
            OptionKind::Fixed | OptionKind::Target => false,
        };
        Ok(CrateSource {
            flagged_options: cfg.options().filter(is_flagged).cloned().collect(),
            cfg,
            out_dir: options.out_dir.clone(),
            overflow_wraps: options.overflow_wraps.unwrap_or(false),
            analysed: true,
            ..CrateSource::at(root)
        })
    }

    pub fn features(&self) -> Vec<String> {
        self.cfg
            .options()
            .filter(|(name, _)| name == "feature")
            .filter_map(|(_, value)| value.clone())
            .collect()
    }

    pub fn workspace(&self) -> Option<&PathBuf> {
        self.build.as_ref().map(|build| &build.workspace)
    }

    pub fn pointer_bits(&self) -> u32 {
        self.cfg.pointer_bits().unwrap_or(USUAL_POINTER_BITS)
    }
}

/// A place in which `[build]` and Cargo disagree.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub enum Departure {
    PointerWidth {
        stated: u32,
        real: u32,
    },
    /// An option of `#[cfg]`, by its name.
    Option(String),
    Overflow {
        really_wraps: bool,
    },
}

#[derive(Default)]
pub struct Plan {
    /// Each follows its dependencies.
    pub crates: Vec<CrateSource>,
    /// The files in which Cargo has found the build.
    pub settings_files: BTreeSet<PathBuf>,
    /// The manifests of packages that the main build leaves out and that Cargo cannot build, each
    /// with its words.
    pub broken_packages: Vec<(PathBuf, String)>,
    /// Whether the user has a wrapper of rustc, and gca has not seen what that makes of each call.
    pub has_unseen_wrapper: bool,
    pub departures: BTreeSet<Departure>,
}

impl Plan {
    /// Gives the packages what `[build]` states, and notes where that is not what Cargo would
    /// build.
    pub(super) fn apply_statements(&mut self, options: &Options) {
        for source in self.crates.iter_mut().filter(|source| source.package.is_some()) {
            let mut departures = Vec::new();
            if options.overflow_wraps.is_some_and(|wraps| wraps != source.overflow_wraps) {
                departures.push(Departure::Overflow { really_wraps: source.overflow_wraps });
                // Wrapping keeps every execution that panicking does.
                source.overflow_wraps = true;
            }
            let real = source.cfg.clone();
            let real_bits = source.pointer_bits();
            let stated_bits = options
                .pointer_bits
                .filter(|_| !options.reading.follows_cargo)
                .unwrap_or(real_bits);
            if let Some(stated) = options.cfg.as_ref().filter(|_| source.analysed) {
                // The options that the script would set are the user's to state.
                if source.lacks_build_script {
                    source.cfg.extend(stated.iter().cloned());
                } else if !options.reading.follows_cargo {
                    let is_kept = |option: &&CfgOption| {
                        options.target.is_some()
                            || option.0 == "debug_assertions"
                            || source.flagged_options.contains(option)
                    };
                    source.cfg = real.options().filter(is_kept).chain(stated).cloned().collect();
                    source.cfg.set_pointer_bits(real_bits);
                    departures.extend(real.differing_names(&source.cfg).map(Departure::Option));
                }
            }
            source.cfg.set_pointer_bits(stated_bits);
            if stated_bits != real_bits {
                departures.push(Departure::PointerWidth { stated: stated_bits, real: real_bits });
            }
            self.departures.extend(departures.into_iter().filter(|_| source.analysed));
        }
    }

    /// The widths of pointers among the user's crates, in their order. One program has only one.
    pub(super) fn pointer_widths(&self) -> Vec<u32> {
        let mut widths: Vec<u32> = self.analysed().map(CrateSource::pointer_bits).collect();
        let mut seen = BTreeSet::new();
        widths.retain(|&width| seen.insert(width));
        widths
    }

    pub fn pointer_bits(&self) -> u32 {
        self.analysed().next().map_or(USUAL_POINTER_BITS, CrateSource::pointer_bits)
    }

    pub fn analysed(&self) -> impl Iterator<Item = &CrateSource> {
        self.crates.iter().filter(|source| source.analysed)
    }

    /// Keeps the user's crates of this width, and what they depend on.
    pub(super) fn keep_width(&mut self, width: u32) {
        let mut is_needed: Vec<bool> = self
            .crates
            .iter()
            .map(|source| source.analysed && source.pointer_bits() == width)
            .collect();
        for (index, source) in self.crates.iter().enumerate().rev() {
            for dependency in source.dependencies.iter().filter_map(|(_, dependency)| *dependency) {
                is_needed[dependency] |= is_needed[index];
            }
        }
        let new_place = |old: usize| is_needed[..old].iter().filter(|&&needed| needed).count();
        let kept = std::mem::take(&mut self.crates)
            .into_iter()
            .zip(&is_needed)
            .filter(|(_, needed)| **needed);
        for (mut source, _) in kept {
            source
                .dependencies
                .iter_mut()
                .for_each(|(_, dependency)| *dependency = dependency.map(new_place));
            self.crates.push(source);
        }
    }
}
