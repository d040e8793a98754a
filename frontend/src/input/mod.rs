//! Finds the crates that a path belongs to, and reads them.

mod cargo;
pub mod cfg;
pub mod ledger;
mod manifest;
pub mod source;

use crate::defs::Definitions;
use crate::error::InputError;
use crate::syntax;
use cfg::Cfg;
use manifest::{MANIFEST, Manifest};
use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

/// What the user can say about the build.
#[derive(Clone)]
pub struct Options {
    pub features: Vec<String>,
    pub no_default_features: bool,
    /// Where a build script wrote the files that are included from `OUT_DIR`.
    pub out_dir: Option<PathBuf>,
    pub pointer_bits: u32,
    /// Options of `#[cfg]`, which replace those that describe the machine that gca runs on.
    pub cfg: Option<Vec<(String, Option<String>)>>,
    /// The last names of constants whose value is not to be copied into the code that uses them.
    pub calibrated: Vec<String>,
    /// Functions without source, as calls spell them, each with the name of the primitive type that it returns.
    pub result_types: Vec<(String, String)>,
    /// The paths of functions that are to be `unsupported`, as the analysis has lost track of a value in them.
    pub given_up: Vec<String>,
    /// The points whose reachability is wanted.
    pub waypoints: BTreeSet<gca_ir::Waypoint>,
    /// Whether the tree and the landmarks are wanted.
    pub wants_tree: bool,
    /// Whether `Program::defaults` is wanted.
    pub wants_defaults: bool,
}

impl Default for Options {
    fn default() -> Self {
        Options {
            features: Vec::new(),
            no_default_features: false,
            out_dir: None,
            pointer_bits: 64,
            cfg: None,
            calibrated: Vec::new(),
            result_types: Vec::new(),
            given_up: Vec::new(),
            waypoints: BTreeSet::new(),
            wants_tree: false,
            wants_defaults: false,
        }
    }
}

#[derive(Clone)]
pub struct CrateSource {
    pub name: String,
    pub root: PathBuf,
    pub edition: u32,
    pub cfg: Cfg,
    /// With its place in the plan, if it has source.
    pub dependencies: Vec<(String, Option<usize>)>,
    pub package: Option<PathBuf>,
    pub workspace: Option<PathBuf>,
    pub binary: Option<String>,
    pub out_dir: Option<PathBuf>,
    pub analysed: bool,
}

impl CrateSource {
    pub fn loose(root: PathBuf, options: &Options) -> Self {
        let mut cfg = Cfg::for_target(options.pointer_bits, options.cfg.as_deref());
        options.features.iter().for_each(|feature| cfg.set("feature", Some(feature)));
        let name = root.file_stem().unwrap_or_default().to_string_lossy().replace('-', "_");
        let name = if name == "lib" || name == "main" { "crate".to_owned() } else { name };
        let (dependencies, out_dir) = (Vec::new(), options.out_dir.clone());
        CrateSource {
            name,
            root,
            edition: 2021,
            cfg,
            dependencies,
            package: None,
            workspace: None,
            binary: None,
            out_dir,
            analysed: false,
        }
    }
}

/// Crates in an order in which each follows its dependencies.
pub struct Plan {
    pub crates: Vec<CrateSource>,
    pub overflow_wraps: bool,
}

pub struct Input {
    pub definitions: Definitions,
    pub plan: Plan,
    /// Rust files under the path that no analysed crate uses.
    pub unused_files: Vec<PathBuf>,
}

fn is_rust_file(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("rs")) && path.is_file()
}

/// Adds the Rust files and the packages at or under `path`. It does not look inside those packages.
fn list(path: &Path, files: &mut BTreeSet<PathBuf>, packages: &mut BTreeSet<PathBuf>) -> Result<(), InputError> {
    let unreadable = |error: std::io::Error| InputError::in_file(path, format!("cannot be read: {error}"));
    let here = path.canonicalize().map_err(unreadable)?;
    for entry in std::fs::read_dir(path).map_err(unreadable)? {
        let entry = entry.map_err(unreadable)?.path();
        let hidden = entry.file_name().is_some_and(|name| name.to_string_lossy().starts_with('.'));
        let loops_back = entry.canonicalize().is_ok_and(|real| here.starts_with(real));
        if hidden || loops_back || entry.join("CACHEDIR.TAG").is_file() {
            continue;
        } else if entry.join(MANIFEST).is_file() {
            packages.insert(entry);
        } else if entry.is_dir() {
            list(&entry, files, packages)?;
        } else if is_rust_file(&entry) {
            files.insert(entry.canonicalize().map_err(unreadable)?);
        }
    }
    Ok(())
}

impl Input {
    fn read(plan: Plan) -> Result<Self, InputError> {
        Ok(Input { definitions: syntax::read_crates(&plan.crates)?, plan, unused_files: Vec::new() })
    }

    fn uses(&self, file: &Path) -> bool {
        self.definitions.files.iter().any(|used| used.path == file)
    }
}

/// What a path holds.
struct Contents {
    path: PathBuf,
    files: BTreeSet<PathBuf>,
    packages: BTreeSet<PathBuf>,
}

impl Contents {
    fn of(path: &Path) -> Result<Self, InputError> {
        let mut path =
            path.canonicalize().map_err(|error| InputError::in_file(path, format!("cannot be read: {error}")))?;
        if path.ends_with(MANIFEST) {
            path.pop();
        }
        let (mut files, mut packages) = (BTreeSet::new(), BTreeSet::new());
        if path.is_dir() {
            list(&path, &mut files, &mut packages)?;
        } else if is_rust_file(&path) {
            files.insert(path.clone());
        } else {
            return Err(InputError::in_file(&path, "expected a `.rs` file, a folder of them, or a Cargo package"));
        }
        Ok(Contents { path, files, packages })
    }

    fn is_package(&self) -> bool {
        self.path.join(MANIFEST).is_file()
    }

    fn package_plan(&self, options: &Options) -> Result<Option<Plan>, InputError> {
        match self.is_package() {
            true => cargo::plan(&Manifest::read(&self.path)?, options).map(Some),
            false => enclosing_plan(&self.path, &self.files, options),
        }
    }
}

/// The crates that a path belongs to, and the Rust files under it. Their code need not be one that gca can analyse.
pub fn plan(path: &Path, options: &Options) -> Result<(Plan, BTreeSet<PathBuf>), InputError> {
    let contents = Contents::of(path)?;
    let plan = contents.package_plan(options)?.map_or_else(|| loose_plan(&contents, options), Ok)?;
    Ok((plan, contents.files))
}

pub fn read(path: &Path, options: &Options) -> Result<Input, InputError> {
    let contents = Contents::of(path)?;
    let is_meant = |input: &Input| contents.is_package() || contents.files.iter().any(|file| input.uses(file));
    let mut input = match contents.package_plan(options)?.map(Input::read).transpose()?.filter(is_meant) {
        Some(input) => input,
        None => Input::read(loose_plan(&contents, options)?)?,
    };
    let Contents { path, files, .. } = contents;
    let generated: Vec<PathBuf> = (input.plan.crates.iter())
        .filter(|source| source.root.starts_with(&path))
        .filter_map(|source| source.out_dir.as_ref()?.canonicalize().ok())
        .collect();
    let whole_crates = input.plan.crates.iter().all(|source| !source.analysed || source.root.starts_with(&path));
    for file in input.definitions.files.iter_mut().filter(|file| file.path.is_absolute()) {
        let inside = file.path.starts_with(&path) || files.contains(&file.path);
        file.reported = inside || whole_crates || generated.iter().any(|folder| file.path.starts_with(folder));
    }
    // A function is reported whole.
    for &(outer, inner) in &input.definitions.included_expressions {
        input.definitions.files[inner.index()].reported |= input.definitions.files[outer.index()].reported;
    }
    input.unused_files = files.into_iter().filter(|file| !input.uses(file)).collect();
    Ok(input)
}

/// The package around `path`, if it uses any of `files` as source.
fn enclosing_plan(path: &Path, files: &BTreeSet<PathBuf>, options: &Options) -> Result<Option<Plan>, InputError> {
    let Some(folder) = path.ancestors().skip(1).find(|folder| folder.join(MANIFEST).is_file()) else { return Ok(None) };
    let in_sources = path.starts_with(folder.join("src"));
    let read = || Manifest::read(folder).and_then(|manifest| cargo::plan(&manifest, options));
    let plan = match ledger::aside(read) {
        Ok(plan) => plan,
        Err(error) => return if in_sources { Err(error) } else { Ok(None) },
    };
    let uses_path = |source: &CrateSource| !syntax::files_of(source).is_disjoint(files);
    (in_sources || plan.crates.iter().any(uses_path)).then(read).transpose()
}

/// Each file that no other file uses is the root of a crate. A `lib.rs` or `main.rs` nearby may use them too.
fn loose_plan(Contents { path, files, packages }: &Contents, options: &Options) -> Result<Plan, InputError> {
    if files.is_empty() && packages.is_empty() {
        return Err(InputError::in_file(path, "there is no `.rs` file in this folder"));
    }
    let source = |root: &PathBuf| CrateSource { analysed: true, ..CrateSource::loose(root.clone(), options) };
    let nearby =
        path.ancestors().skip(1).take(3).flat_map(|folder| ["lib.rs", "main.rs"].map(|name| folder.join(name)));
    let outer = nearby.filter(|root| root.is_file() && !files.contains(root));
    let mut candidates: Vec<&PathBuf> = files.iter().collect();
    // Likely roots come first, so that their modules are not read on their own as well.
    candidates.sort_by_key(|file| (file.components().count(), !file.ends_with("lib.rs") && !file.ends_with("main.rs")));
    let mut roots: Vec<PathBuf> = Vec::new();
    let mut used = BTreeSet::new();
    for root in outer.chain(candidates.into_iter().cloned()) {
        if used.contains(&root) {
            continue;
        }
        let own = syntax::files_of(&source(&root));
        if files.contains(&root) || !own.is_subset(&used) && !own.is_disjoint(files) {
            roots.retain(|earlier| !own.contains(earlier));
            roots.push(root);
            used.extend(own);
        }
    }
    let mut plan = Plan { crates: roots.iter().map(source).collect(), overflow_wraps: false };
    for folder in packages {
        let mut package = cargo::plan(&Manifest::read(folder)?, options)?;
        for (_, index) in package.crates.iter_mut().flat_map(|source| &mut source.dependencies) {
            *index = index.map(|index| index + plan.crates.len());
        }
        plan.crates.append(&mut package.crates);
        plan.overflow_wraps |= package.overflow_wraps;
    }
    Ok(plan)
}
