//! Takes the crates of a package or workspace from Cargo, exactly as it would compile them.

mod commands;
mod folder;
mod inert;
mod replay;
mod wrapper;

pub use replay::Compilation;
pub use wrapper::{flag_values, serve_cargo};

use super::cfg::{Cfg, parse_option};
use super::plan::{Build, CrateSource, Plan};
use super::{Options, rustc};
use commands::real;
use gca_base::{Error, InputError};
use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use wrapper::{Invocation, codegen_options};

pub const MANIFEST: &str = "Cargo.toml";

/// A `cargo build`, and where it is run.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct Request {
    pub folder: PathBuf,
    pub profile: Option<String>,
    pub target: Option<String>,
    pub packages: Vec<String>,
    pub features: Vec<String>,
    pub no_default_features: bool,
    pub no_build: bool,
}

impl Request {
    pub fn new(folder: &Path, options: &Options) -> Self {
        Request {
            folder: folder.to_owned(),
            profile: options.profile.clone(),
            target: options.target.clone(),
            packages: options.packages.clone(),
            features: options.features.clone(),
            no_default_features: options.no_default_features,
            no_build: options.no_build,
        }
    }

    /// For a package that the build has left out, whose features the user's flags do not name.
    pub fn for_other_package(folder: &Path, options: &Options) -> Self {
        Request {
            features: Vec::new(),
            no_default_features: false,
            ..Request::new(folder, options)
        }
    }

    /// Whether Cargo may be told how to run programs of another machine.
    pub fn may_have_runner(&self) -> bool {
        let names_one = |file: &PathBuf| {
            std::fs::read_to_string(file).is_ok_and(|text| text.contains("runner"))
        };
        inert::configuration_files(&self.folder).iter().any(names_one)
            || std::env::vars_os().any(|(name, _)| {
                name.to_str().is_some_and(|name| {
                    name.starts_with("CARGO_TARGET_") && name.ends_with("_RUNNER")
                })
            })
    }

    pub fn flags(&self) -> Vec<String> {
        let mut flags = vec![
            self.profile
                .as_ref()
                .map_or("--release".to_owned(), |name| format!("--profile={name}")),
        ];
        flags.extend(self.target.iter().map(|target| format!("--target={target}")));
        flags.extend(self.packages.iter().map(|package| format!("--package={package}")));
        flags.extend(self.no_default_features.then(|| "--no-default-features".to_owned()));
        flags.extend(self.features.iter().map(|feature| format!("--features={feature}")));
        flags
    }
}

/// The roots of the libraries and binaries of a package. Asking for them runs nothing of it.
pub fn product_roots(package: &Path) -> Result<Vec<PathBuf>, InputError> {
    let metadata = commands::metadata(package, Some(&inert::InertFolder::empty(package)?))?;
    let meant = metadata
        .packages
        .into_iter()
        .filter(|member| real(&member.manifest_path) == real(&package.join(MANIFEST)));
    let targets = meant.flat_map(|member| member.targets).filter(commands::Target::is_product);
    Ok(targets.map(|target| real(&target.src_path)).collect())
}

impl Invocation {
    fn variable(&self, name: &str) -> Option<&str> {
        self.environment.get(name).map(String::as_str)
    }

    fn package(&self) -> PathBuf {
        real(Path::new(self.variable("CARGO_MANIFEST_DIR").unwrap_or_default()))
    }

    fn has_type(&self, wanted: &str) -> bool {
        self.values("--crate-type").any(|kind| kind == wanted)
    }

    /// Cargo names it right after the name and the edition.
    fn root(&self) -> Option<PathBuf> {
        let after_name =
            self.arguments.iter().skip_while(|argument| *argument != "--crate-name").skip(2);
        after_name
            .into_iter()
            .find(|argument| !argument.starts_with("--"))
            .map(|path| real(&self.folder.join(path)))
    }

    /// Each dependency's name in this crate, with the file that rustc would load.
    fn externs(&self) -> impl Iterator<Item = (&str, &Path)> {
        let stated = self.values("--extern").filter_map(|dependency| dependency.split_once('='));
        stated.map(|(name, file)| (name.rsplit(':').next().unwrap_or(name), Path::new(file)))
    }

    fn options(&self) -> Result<Cfg, Error> {
        // A target that a file describes needs the first, and the second decides `crt-static`.
        let unstable = self
            .values("-Z")
            .filter(|flag| *flag == "unstable-options")
            .map(|flag| format!("-Z{flag}"));
        let types = self.values("--crate-type").map(|kind| format!("--crate-type={kind}"));
        let flags: Vec<String> = unstable.chain(types).collect();
        let mut cfg = rustc::options(
            &self.rustc,
            self.values("--target").last(),
            &codegen_options(&self.arguments),
            &flags,
        )?;
        cfg.extend(self.values("--cfg").map(parse_option));
        Ok(cfg)
    }
}

/// The file of a checked library is `lib`, then the stem of its invocation.
fn stem_of(library: &Path) -> Option<PathBuf> {
    Some(library.with_file_name(library.file_stem()?.to_str()?.strip_prefix("lib")?))
}

/// Adds the crates of builds to a plan.
pub struct Planner<'a> {
    plan: &'a mut Plan,
    options: &'a Options,
    /// The folder whose packages are the user's.
    path: &'a Path,
    /// By output stem, or by the file of a library of macros.
    known: BTreeMap<PathBuf, usize>,
    /// The packages that some build has used.
    pub used_packages: BTreeSet<PathBuf>,
}

/// One build, while its crates are added.
struct Units<'a> {
    cargo: &'a commands::Build,
    build: Arc<Build>,
    by_stem: BTreeMap<PathBuf, &'a Invocation>,
}

impl<'a> Planner<'a> {
    pub fn new(plan: &'a mut Plan, options: &'a Options, path: &'a Path) -> Self {
        Planner { plan, options, path, known: BTreeMap::new(), used_packages: BTreeSet::new() }
    }

    pub fn add_build(&mut self, request: &Request) -> Result<(), InputError> {
        let cargo = commands::build(request, self.options.progress)?;
        let in_manifest =
            |message: Error| InputError::in_file(&request.folder.join(MANIFEST), message);
        let products =
            cargo.invocations.iter().filter(|invocation| !invocation.has_type("proc-macro"));
        let mut selected: Vec<&Invocation> = products
            .filter(|invocation| invocation.variable("CARGO_PRIMARY_PACKAGE").is_some())
            .collect();
        // A member that a macro uses is checked for this machine too, and that copy does not ship.
        if selected.iter().any(|invocation| invocation.values("--target").next().is_some()) {
            selected.retain(|invocation| invocation.values("--target").next().is_some());
        }
        selected.sort_by_key(|invocation| {
            (
                invocation.package(),
                invocation.has_type("bin"),
                invocation.root(),
                invocation.output_stem(),
            )
        });
        let targets: BTreeSet<Option<&str>> =
            selected.iter().map(|invocation| invocation.values("--target").last()).collect();
        let by_stem = cargo
            .invocations
            .iter()
            .filter_map(|invocation| Some((invocation.output_stem()?, invocation)));
        let by_stem: BTreeMap<PathBuf, &Invocation> = by_stem.collect();
        for target in targets {
            let roots =
                selected.iter().filter(|invocation| invocation.values("--target").last() == target);
            let roots: Vec<&Invocation> = roots.copied().collect();
            let build = Build::of_cargo(request, &cargo.workspace, &roots[0].rustc, target)
                .map_err(in_manifest)?;
            let units = Units { cargo: &cargo, build: Arc::new(build), by_stem: by_stem.clone() };
            for invocation in roots {
                self.add_unit(&units, invocation).map_err(in_manifest)?;
            }
        }
        self.used_packages.extend(cargo.packages.keys().cloned());
        self.plan.settings_files.extend(inert::configuration_files(&request.folder));
        self.plan
            .settings_files
            .extend([MANIFEST, "Cargo.lock"].map(|name| cargo.workspace.join(name)));
        let local = cargo.packages.iter().filter(|(_, package)| package.is_local);
        self.plan.settings_files.extend(local.map(|(folder, _)| folder.join(MANIFEST)));
        Ok(())
    }

    fn add_macros(&mut self, units: &Units<'_>, name: &str, library: &Path) -> usize {
        *self.known.entry(library.to_owned()).or_insert_with(|| {
            let local = units.cargo.packages.values().filter(|package| package.is_local);
            let names = local.flat_map(|package| &package.crate_names).map(String::as_str);
            // A library's file is `lib`, its crate's name, a hyphen and a hash.
            let stem = library.file_stem().unwrap_or_default().to_string_lossy();
            let root =
                stem.split('-').take(1).flat_map(|start| [Some(start), start.strip_prefix("lib")]);
            self.plan.crates.push(CrateSource {
                name: name.to_owned(),
                is_macro_library: true,
                stateless_crates: names.chain(root.flatten()).map(str::to_owned).collect(),
                build: Some(units.build.clone()),
                ..CrateSource::at(library.to_owned())
            });
            self.plan.crates.len() - 1
        })
    }

    /// `None` if the dependency cannot be seen.
    fn add_dependency(
        &mut self,
        units: &Units<'_>,
        name: &str,
        file: &Path,
    ) -> Result<Option<usize>, Error> {
        match stem_of(file).and_then(|stem| units.by_stem.get(&stem)) {
            Some(invocation) if !invocation.has_type("proc-macro") => {
                self.add_unit(units, invocation)
            }
            _ if self.options.no_build
                || file
                    .extension()
                    .is_none_or(|extension| extension != std::env::consts::DLL_EXTENSION) =>
            {
                Ok(None)
            }
            _ => Ok(Some(self.add_macros(units, name, file))),
        }
    }

    /// Returns the crate's place in the plan, which is after its dependencies.
    fn add_unit(
        &mut self,
        units: &Units<'_>,
        invocation: &Invocation,
    ) -> Result<Option<usize>, Error> {
        let (Some(stem), Some(root)) = (invocation.output_stem(), invocation.root()) else {
            return Err(Error::input(format!(
                "cannot understand Cargo's call `rustc {}`",
                invocation.arguments.join(" ")
            )));
        };
        if let Some(&known) = self.known.get(&stem) {
            return Ok(Some(known));
        }
        let package = invocation.package();
        let used = units.cargo.packages.get(&package).cloned().unwrap_or_default();
        let is_selected = invocation.variable("CARGO_PRIMARY_PACKAGE").is_some();
        let is_new_member = used.is_local
            && package.starts_with(self.path)
            && !self.used_packages.contains(&package);
        let analysed = is_selected || is_new_member;
        let lacks_build_script = used.has_build_script && self.options.no_build;
        // Its script may set any option, and write any of its code.
        if lacks_build_script && !analysed {
            return Ok(None);
        }
        let mut dependencies = Vec::new();
        for (name, file) in invocation.externs() {
            dependencies.push((name.to_owned(), self.add_dependency(units, name, file)?));
        }
        self.plan.has_unseen_wrapper |= invocation.may_be_rewritten;
        let cfg = invocation.options()?;
        let checks_overflow = invocation
            .codegen_option("overflow-checks")
            .map_or(cfg.has("debug_assertions"), |value| {
                matches!(value, "y" | "yes" | "on" | "true")
            });
        let out_dir =
            invocation.variable("OUT_DIR").filter(|_| used.has_build_script && !lacks_build_script);
        let version =
            [invocation.variable("CARGO_PKG_NAME"), invocation.variable("CARGO_PKG_VERSION")];
        let checked_before = dependencies
            .iter()
            .filter_map(|(_, index)| self.plan.crates[(*index)?].compilation.clone());
        let compilation =
            Compilation { invocation: invocation.clone(), dependencies: checked_before.collect() };
        self.plan.crates.push(CrateSource {
            compilation: Some(Arc::new(compilation)),
            name: invocation.values("--crate-name").next().unwrap_or_default().to_owned(),
            edition: invocation
                .values("--edition")
                .last()
                .and_then(|year| year.parse().ok())
                .unwrap_or(2015),
            flagged_options: invocation.values("--cfg").map(parse_option).collect(),
            cfg,
            dependencies,
            package_name: invocation.variable("CARGO_PKG_NAME").unwrap_or_default().to_owned(),
            published_as: (!used.is_local)
                .then(|| version.map(Option::unwrap_or_default).join("-")),
            package: Some(package),
            build: Some(units.build.clone()),
            binary: invocation
                .variable("CARGO_BIN_NAME")
                .filter(|_| invocation.has_type("bin"))
                .map(str::to_owned),
            out_dir: self
                .options
                .out_dir
                .as_deref()
                .filter(|_| analysed)
                .or(out_dir.map(Path::new))
                .map(real),
            environment: invocation.environment.clone(),
            working_folder: invocation.folder.clone(),
            overflow_wraps: !checks_overflow,
            lacks_build_script,
            analysed,
            ..CrateSource::at(root)
        });
        self.known.insert(stem, self.plan.crates.len() - 1);
        Ok(Some(self.plan.crates.len() - 1))
    }
}
