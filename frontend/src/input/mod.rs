//! Finds the crates that a path belongs to, and reads them.

pub mod cargo;
pub mod cfg;
pub mod modules;
mod options;
pub mod plan;
pub mod predicate;
pub mod rustc;

pub use options::{Options, Reading};

use crate::syntax::{self, Library};
use cargo::{MANIFEST, Planner, Request};
use gca_base::{Error, InputError};
use gca_ir::SourceFile;
use plan::{CrateSource, Plan};
use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

/// What reports call the folder of a package's generated files, whose real path differs from
/// machine to machine.
const GENERATED_FOLDER: &str = "OUT_DIR";

pub struct Input {
    pub library: Library,
    pub plan: Plan,
    /// How many widths of pointers the user's crates have. The plan has the crates of one.
    pub width_count: usize,
    /// Rust files under the path that no analysed crate uses.
    pub unused_files: Vec<PathBuf>,
}

fn is_rust_file(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("rs")) && path.is_file()
}

/// What a path holds.
#[derive(Default)]
struct Contents {
    path: PathBuf,
    /// Those in no package below the path.
    files: BTreeSet<PathBuf>,
    /// All below the path, each before those inside it.
    packages: BTreeSet<PathBuf>,
}

impl Contents {
    fn of(path: &Path) -> Result<Self, InputError> {
        let mut path = path
            .canonicalize()
            .map_err(|error| InputError::in_file(path, format!("cannot be read: {error}")))?;
        if path.ends_with(MANIFEST) {
            path.pop();
        }
        let mut contents = Contents { path: path.clone(), ..Contents::default() };
        if path.is_dir() {
            contents.list(&path, false)?;
        } else if is_rust_file(&path) {
            contents.files.insert(path);
        } else {
            return Err(InputError::in_file(
                &path,
                "expected a `.rs` file, a folder of them, or a Cargo package",
            ));
        }
        Ok(contents)
    }

    fn list(&mut self, folder: &Path, is_in_inner_package: bool) -> Result<(), InputError> {
        let unreadable =
            |error: std::io::Error| InputError::in_file(folder, format!("cannot be read: {error}"));
        let here = folder.canonicalize().map_err(unreadable)?;
        for entry in std::fs::read_dir(folder).map_err(unreadable)? {
            let entry = entry.map_err(unreadable)?.path();
            let hidden =
                entry.file_name().is_some_and(|name| name.to_string_lossy().starts_with('.'));
            let loops_back = entry.canonicalize().is_ok_and(|real| here.starts_with(real));
            // Cargo marks its builds with the first, and vendored copies of dependencies with the
            // second.
            let is_cargos = ["CACHEDIR.TAG", ".cargo-checksum.json"]
                .iter()
                .any(|mark| entry.join(mark).is_file());
            if hidden || loops_back || is_cargos || gca_base::scratch::is_working_copy(&entry) {
                continue;
            } else if entry.join(MANIFEST).is_file() {
                self.packages.insert(entry.canonicalize().map_err(unreadable)?);
                self.list(&entry, true)?;
            } else if entry.is_dir() {
                self.list(&entry, is_in_inner_package)?;
            } else if is_rust_file(&entry) && !is_in_inner_package {
                self.files.insert(entry.canonicalize().map_err(unreadable)?);
            }
        }
        Ok(())
    }

    fn is_package(&self) -> bool {
        self.path.join(MANIFEST).is_file()
    }

    /// The package around the path, if that uses any of its files as source. It is not built to
    /// find that out.
    fn enclosing_package(&self) -> Result<Option<&Path>, InputError> {
        let Some(folder) =
            self.path.ancestors().skip(1).find(|folder| folder.join(MANIFEST).is_file())
        else {
            return Ok(None);
        };
        let uses_path =
            |root: PathBuf| !syntax::files_of(&CrateSource::at(root)).is_disjoint(&self.files);
        let is_meant = !self.files.is_empty()
            && (self.path.starts_with(folder.join("src"))
                || cargo::product_roots(folder)
                    .is_ok_and(|roots| roots.into_iter().any(uses_path)));
        Ok(is_meant.then_some(folder))
    }

    /// Each file that no other file uses is the root of a crate. A `lib.rs` or `main.rs` nearby may
    /// use them too.
    fn loose_roots(&self) -> Vec<PathBuf> {
        let Contents { path, files, .. } = self;
        let nearby = path
            .ancestors()
            .skip(1)
            .take(3)
            .flat_map(|folder| ["lib.rs", "main.rs"].map(|name| folder.join(name)));
        let outer = nearby.filter(|root| root.is_file() && !files.contains(root));
        let mut candidates: Vec<&PathBuf> = files.iter().collect();
        // Likely roots come first, so that their modules are not read on their own as well.
        candidates.sort_by_key(|file| {
            (file.components().count(), !file.ends_with("lib.rs") && !file.ends_with("main.rs"))
        });
        let mut roots: Vec<PathBuf> = Vec::new();
        let mut used = BTreeSet::new();
        for root in outer.chain(candidates.into_iter().cloned()) {
            if used.contains(&root) {
                continue;
            }
            let reached = syntax::files_of(&CrateSource::at(root.clone()));
            if files.contains(&root) || !reached.is_subset(&used) && !reached.is_disjoint(files) {
                roots.retain(|earlier| !reached.contains(earlier));
                roots.push(root);
                used.extend(reached);
            }
        }
        roots
    }

    /// Builds the main package, or else the outermost ones, and then by itself each package that
    /// those leave out.
    fn add_packages(
        &self,
        plan: &mut Plan,
        main: Option<&Path>,
        options: &Options,
    ) -> Result<(), InputError> {
        let mut broken = Vec::new();
        let mut planner = Planner::new(plan, options, &self.path);
        let is_outermost = |package: &&PathBuf| {
            !package.ancestors().skip(1).any(|above| self.packages.contains(above))
        };
        let outermost = self.packages.iter().filter(is_outermost).map(PathBuf::as_path);
        for package in main.into_iter().chain(outermost.filter(|_| main.is_none())) {
            planner.add_build(&Request::new(package, options))?;
        }
        for package in self.packages.iter().filter(|_| options.packages.is_empty()) {
            if !planner.used_packages.contains(package) {
                let added = planner.add_build(&Request::for_other_package(package, options));
                broken.extend(added.err().map(|error| (package.join(MANIFEST), error.message)));
            }
        }
        plan.broken_packages = broken;
        plan.apply_statements(options);
        Ok(())
    }

    fn plan(&self, package: Option<&Path>, options: &Options) -> Result<Plan, InputError> {
        let refusal = |message: Error| InputError::in_file(&self.path, message);
        let mut plan = Plan::default();
        if package.is_none() {
            if self.files.is_empty() && self.packages.is_empty() {
                return Err(refusal(Error::input("there is no `.rs` file in this folder")));
            }
            if self.packages.is_empty()
                && (options.profile.is_some() || !options.packages.is_empty())
            {
                return Err(refusal(Error::input(
                    "a profile or a package is named, and this is no Cargo package",
                )));
            }
            for root in self.loose_roots() {
                plan.crates.push(CrateSource::loose(root, options).map_err(refusal)?);
            }
        }
        self.add_packages(&mut plan, package, options)?;
        if plan.analysed().next().is_none() {
            return Err(refusal(Error::input("found no library or binary to analyse")));
        }
        Ok(plan)
    }

    fn package(&self) -> Result<Option<&Path>, InputError> {
        if self.is_package() { Ok(Some(&self.path)) } else { self.enclosing_package() }
    }
}

/// The crates that a path belongs to, and the Rust files under it. Their code need not be one that
/// gca can analyse.
pub fn plan(path: &Path, options: &Options) -> Result<(Plan, BTreeSet<PathBuf>), InputError> {
    let contents = Contents::of(path)?;
    let plan = contents.plan(contents.package()?, options)?;
    Ok((plan, contents.files))
}

impl Input {
    fn read(
        contents: &Contents,
        package: Option<&Path>,
        options: &Options,
    ) -> Result<Self, InputError> {
        let mut plan = contents.plan(package, options)?;
        let widths = plan.pointer_widths();
        if widths.len() > 1 && options.reading.width_index.is_none() {
            let message = "its packages are built for targets with pointers of different \
                widths; name one package";
            return Err(InputError::in_file(&contents.path, message));
        }
        plan.keep_width(widths[options.reading.width_index.unwrap_or(0)]);
        for file in plan.settings_files.iter().filter(|file| file.is_file()) {
            gca_base::read_text(file)?;
        }
        let library = syntax::read_crates(&plan, options)?;
        Ok(Input { library, plan, width_count: widths.len(), unused_files: Vec::new() })
    }

    fn uses(&self, file: &Path) -> bool {
        self.library.definitions.files.iter().any(|used| used.path == file && used.is_users)
    }
}

/// A name for a file whose path says where this machine keeps its builds and its downloads.
fn lasting_path(file: &SourceFile, plan: &Plan) -> Option<PathBuf> {
    plan.crates.iter().find_map(|source| {
        let package = source.package.as_ref()?;
        let home = source.published_as.as_ref().map_or(package.clone(), PathBuf::from);
        match source.out_dir.as_ref().and_then(|folder| file.path.strip_prefix(folder).ok()) {
            Some(generated) => Some(home.join(GENERATED_FOLDER).join(generated)),
            None => Some(home.join(
                file.path.strip_prefix(package).ok().filter(|_| source.published_as.is_some())?,
            )),
        }
    })
}

pub fn read(path: &Path, options: &Options) -> Result<Input, InputError> {
    let contents = Contents::of(path)?;
    let package = contents.package()?;
    let mut input = Input::read(&contents, package, options)?;
    if package.is_some()
        && !contents.is_package()
        && !contents.files.iter().any(|file| input.uses(file))
    {
        input = Input::read(&contents, None, options)?;
    }
    let Contents { path, files, .. } = contents;
    let inside = input.plan.analysed().filter(|source| source.root.starts_with(&path));
    let generated: Vec<PathBuf> =
        inside.filter_map(|source| source.out_dir.as_ref()?.canonicalize().ok()).collect();
    let is_whole = path.join(MANIFEST).is_file()
        || input.plan.analysed().all(|source| source.root.starts_with(&path));
    let definitions = &mut input.library.definitions;
    for file in definitions.files.iter_mut().filter(|file| file.path.is_absolute()) {
        let is_inside = file.path.starts_with(&path) || files.contains(&file.path);
        let is_generated = generated.iter().any(|folder| file.path.starts_with(folder));
        file.reported = file.is_users && (is_inside || is_whole || is_generated);
        file.shown_as = lasting_path(file, &input.plan);
    }
    // A function is reported whole.
    for &(outer, inner) in &definitions.included_expressions {
        definitions.files[inner.index()].reported |= definitions.files[outer.index()].reported;
    }
    input.unused_files = files.into_iter().filter(|file| !input.uses(file)).collect();
    Ok(input)
}
