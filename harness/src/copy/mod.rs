//! The code that is measured, and its instrumented copy.

mod export;
mod manifests;
mod tree;

pub use export::export;
pub use tree::{Tree, claim_folder, list};

use gca_base::Error;
use gca_base::paths::{base_of, relative};
use gca_frontend::{Build, CrateSource, Options};
use gca_instrument::runtime::{self, Store};
use gca_instrument::{ConstFunctions, Instrumented, Known, Level, Settings, Sources, Survey};
use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

/// Beside a crate's manifest, the folder for what its build script has generated.
const GENERATED: &str = "gca-generated";

/// What the user has asked to be counted.
#[derive(Default)]
pub struct Probes {
    pub level: Option<Level>,
    pub const_functions: Option<ConstFunctions>,
    pub expands_macros: Option<bool>,
}

impl Probes {
    /// What the user leaves open is as in `usual`.
    pub fn settings(&self, usual: Settings) -> Settings {
        Settings {
            level: self.level.unwrap_or(usual.level),
            const_functions: self.const_functions.unwrap_or(usual.const_functions),
            expands_macros: self.expands_macros.unwrap_or(usual.expands_macros),
            ..usual
        }
    }
}

/// What is known of the build. Unless gca runs it, it may have any features, and be for any target.
fn known(options: &Options, crates: &[CrateSource], is_built_by_gca: bool) -> Known {
    let all_builds = |holds: fn(&Build) -> bool| {
        crates.iter().all(|krate| krate.build.as_deref().is_some_and(holds))
    };
    let states_features = options.no_default_features || !options.features.is_empty();
    let states_target = options.cfg.is_some()
        || options.target.is_some()
        || all_builds(|build| build.is_target_stated);
    Known {
        features: is_built_by_gca || states_features,
        every_option: options.cfg.is_some() || is_built_by_gca && all_builds(|_| true),
        target: is_built_by_gca || states_target,
    }
}

/// Says that code for another machine runs on this one.
pub fn host_notes(crates: &[CrateSource], is_always_host: bool) -> BTreeSet<String> {
    let builds = crates.iter().filter_map(|krate| krate.build.as_deref());
    let note = |build: &Build| {
        format!("the code is built for {} here, and not for {}", build.host, build.target)
    };
    builds
        .filter(|build| build.target != build.host && (is_always_host || !build.can_run))
        .map(note)
        .collect()
}

/// The crates that a path belongs to.
pub struct Subject {
    pub path: PathBuf,
    pub sources: Sources,
    /// The Rust files under the path.
    files: Vec<PathBuf>,
}

pub struct Copy {
    pub path: PathBuf,
    pub instrumented: Instrumented,
    pub unused_files: Vec<String>,
    /// What is copied whole.
    folders: BTreeSet<PathBuf>,
    /// The name and the path of each driver of test vectors that a package gets as a binary, by its
    /// folder.
    pub drivers: BTreeMap<PathBuf, Vec<(String, String)>>,
}

impl Subject {
    /// `is_built_by_gca` tells whether gca will build the copy itself.
    pub fn read(path: &Path, options: &Options, is_built_by_gca: bool) -> Result<Self, Error> {
        let (crates, files) = gca_frontend::find_crates(path, options)?;
        let known = known(options, &crates, is_built_by_gca);
        let mut path = path
            .canonicalize()
            .map_err(|error| Error::input(format!("{}: {error}", path.display())))?;
        if path.ends_with("Cargo.toml") {
            path.pop();
        }
        Ok(Subject { path, sources: Sources::read(crates, known)?, files })
    }

    pub fn folders(&self) -> BTreeSet<PathBuf> {
        let workspaces = self
            .sources
            .crates
            .iter()
            .flat_map(|krate| krate.workspace().into_iter().chain(&krate.package));
        workspaces.chain(Some(&self.path).filter(|path| path.is_dir())).cloned().collect()
    }

    /// Tests, examples and a harness beside a loose file may all use a `const fn` in a constant.
    fn survey(&self, folders: &BTreeSet<PathBuf>) -> Survey {
        let mut survey = Survey::default();
        let mut paths: BTreeSet<PathBuf> = self.sources.data.keys().cloned().collect();
        folders.iter().for_each(|folder| tree::list(folder, &mut paths));
        for krate in self.sources.crates.iter().filter(|krate| krate.package.is_none()) {
            let beside = krate
                .root
                .parent()
                .and_then(|folder| std::fs::read_dir(folder).ok())
                .into_iter()
                .flatten()
                .flatten();
            paths.extend(beside.map(|entry| entry.path()));
        }
        self.sources.files.iter().for_each(|file| _ = paths.remove(&file.path));
        for path in paths {
            let text = || {
                if path.is_file() {
                    std::fs::read_to_string(&path).unwrap_or_default()
                } else {
                    String::new()
                }
            };
            match path.extension().and_then(|extension| extension.to_str()) {
                Some("rs") => survey.add_source(&text()),
                Some("md") => survey.add_prose(&text()),
                Some("toml") => survey.add_manifest(&text()),
                _ => {}
            }
        }
        survey
    }

    pub fn instrument(self, settings: &Settings, options: &Options) -> Result<Copy, Error> {
        let expansions = match settings.expands_macros && self.sources.may_call_macros() {
            true => gca_frontend::expansions(&self.path, options)?,
            false => gca_frontend::Expansions::default(),
        };
        let folders = self.folders();
        let base = base_of(&self.path);
        let crates = &self.sources.crates;
        let is_whole = |krate: usize| crates[krate].root.starts_with(&self.path);
        let name = |file: &gca_instrument::File| match &file.generated_as {
            Some(name) => is_whole(file.krate).then(|| {
                let package = crates[file.krate].package.as_ref().unwrap_or(&base);
                relative(&package.join("OUT_DIR").join(name), &base)
            }),
            None => (self.files.contains(&file.path)
                || file.path.starts_with(&self.path)
                || is_whole(file.krate))
            .then(|| relative(&file.path, &base)),
        };
        let names: Vec<Option<String>> = self.sources.files.iter().map(name).collect();
        let is_support = |file: &Path| {
            let mut packages = crates.iter().filter_map(|krate| krate.package.as_ref());
            packages.any(|package| {
                ["tests", "benches", "examples", "build.rs"]
                    .iter()
                    .any(|part| file.starts_with(package.join(part)))
            })
        };
        let unused =
            self.files.iter().filter(|file| self.sources.find(file).is_none() && !is_support(file));
        let unused_files = unused.map(|file| relative(file, &base)).collect();
        let survey = self.survey(&folders);
        let instrumented = Instrumented::new(self.sources, names, survey, &expansions, settings);
        if instrumented.is_empty() {
            return Err(Error::input(format!(
                "{}: there is no function to measure",
                self.path.display()
            )));
        }
        Ok(Copy { path: self.path, instrumented, unused_files, folders, drivers: BTreeMap::new() })
    }
}

impl Copy {
    /// The place among the user's files that a file of the copy stands for.
    fn home_of(&self, file: usize) -> PathBuf {
        let Sources { files, crates, .. } = &self.instrumented.sources;
        let file = &files[file];
        let krate = &crates[file.krate];
        let folder = krate.package.clone().unwrap_or_else(|| base_of(&krate.root));
        file.generated_as.as_ref().map_or_else(
            || file.path.clone(),
            |name| folder.join(GENERATED).join(name.replace("..", "__")),
        )
    }

    fn needed_files(&self) -> BTreeSet<PathBuf> {
        let sources = &self.instrumented.sources;
        (0..sources.files.len())
            .map(|file| self.home_of(file))
            .chain(sources.data.keys().cloned())
            .collect()
    }

    /// The innermost folder that holds all that is copied.
    pub fn top(&self) -> PathBuf {
        let all: Vec<PathBuf> = self
            .needed_files()
            .iter()
            .filter_map(|file| Some(file.parent()?.to_owned()))
            .chain(self.folders.iter().cloned())
            .collect();
        all[0]
            .ancestors()
            .find(|top| all.iter().all(|path| path.starts_with(top)))
            .unwrap_or(&all[0])
            .to_owned()
    }

    pub fn runtime_folder(&self) -> PathBuf {
        let workspace =
            self.instrumented.sources.crates.iter().find_map(|krate| krate.workspace().cloned());
        workspace.unwrap_or_else(|| self.top()).join(runtime::FOLDER)
    }

    /// Files of counts go to `counts`.
    pub fn write(&mut self, tree: &Tree, store: Store, counts: &Path) -> Result<(), Error> {
        let homes: Vec<PathBuf> =
            (0..self.instrumented.sources.files.len()).map(|file| self.home_of(file)).collect();
        let runtime = self.runtime_folder();
        let from_beside =
            |file: &Path, target: &Path| relative(target, file.parent().unwrap_or(file));
        self.instrumented.redirect_generated(|including, included| {
            from_beside(&homes[including], &homes[included])
        });
        for krate in 0..self.instrumented.sources.crates.len() {
            let source = &self.instrumented.sources.crates[krate];
            if store == Store::Ram && source.package.is_none() {
                self.instrumented.embed_runtime(
                    krate,
                    &from_beside(&source.root, &runtime.join("src/module.rs")),
                );
            }
        }
        tree.copy(&self.folders, &self.needed_files())?;
        for (file, home) in homes.iter().enumerate() {
            let text = self.instrumented.text(file);
            if text != self.instrumented.sources.files[file].text || !home.exists() {
                tree.write(home, &text)?;
            }
        }
        self.instrumented
            .runtime(store, counts)
            .iter()
            .try_for_each(|(name, text)| tree.write(&runtime.join(name), text))?;
        tree.link_surroundings(
            &self.folders,
            &self.needed_files(),
            tree::project_around(&self.top()),
        )?;
        manifests::write(self, tree, matches!(store, Store::Board | Store::Driver))
    }
}
