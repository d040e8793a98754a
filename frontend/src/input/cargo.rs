//! Turns a package or workspace into the crates to read, with their features.

use super::cfg::Cfg;
use super::manifest::{Dependency, MANIFEST, Manifest};
use super::{CrateSource, Options, Plan};
use crate::error::InputError;
use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Role {
    /// It only turns on features of others.
    Aside,
    Linked,
    Member,
}

struct Package {
    manifest: Manifest,
    workspace: Manifest,
    dependencies: Vec<Dependency>,
    /// Features as Cargo spells them, `dep:name` and `name/feature` included.
    enabled: BTreeSet<String>,
    role: Role,
}

impl Package {
    fn uses(&self, dependency: &Dependency) -> bool {
        let key = &dependency.key;
        let turns_on = |feature: &String| {
            feature == key || *feature == format!("dep:{key}") || feature.starts_with(&format!("{key}/"))
        };
        !dependency.optional || self.enabled.iter().any(turns_on)
    }
}

struct Packages {
    all: BTreeMap<PathBuf, Package>,
    cfg: Cfg,
    unifies_all: bool,
}

impl Packages {
    /// Turns on features and all that follows from them, as one build unifies them. Returns the package's key.
    fn enable(&mut self, folder: &Path, mut features: Vec<String>, role: Role) -> Result<PathBuf, InputError> {
        let manifest = Manifest::read(folder)?;
        let key = manifest.folder.clone();
        let mut changed = self.all.get(&key).is_none_or(|own| own.role < role);
        let workspace = manifest.workspace()?;
        let dependencies = manifest.dependencies(&workspace, &self.cfg);
        let package = Package { manifest, workspace, dependencies, enabled: BTreeSet::new(), role };
        let package = self.all.entry(key.clone()).or_insert(package);
        package.role = package.role.max(role);
        while let Some(feature) = features.pop() {
            if package.enabled.insert(feature.clone()) {
                changed = true;
                features.extend(package.manifest.feature(&feature).unwrap_or_default());
                let optional = |name: &&str| package.dependencies.iter().any(|one| one.optional && one.key == *name);
                features.extend(feature.split_once('/').map(|(name, _)| name).filter(optional).map(str::to_owned));
            }
        }
        let mut requests = Vec::new();
        for dependency in package.dependencies.iter().filter(|dependency| changed && package.uses(dependency)) {
            let is_linked: bool =
                dependency.is_linked && package.role > Role::Aside && !package.manifest.is_procedural_macro();
            let counts: bool = self.unifies_all && (!dependency.is_for_tests || package.role == Role::Member);
            let folder = dependency.folder.clone().filter(|own| is_linked || counts && own.join(MANIFEST).is_file());
            let passed_on = package.enabled.iter().filter_map(|feature| feature.split_once('/'));
            let passed_on = passed_on.filter(|(name, _)| name.trim_end_matches('?') == dependency.key);
            let features = passed_on.map(|(_, feature)| feature.to_owned()).chain(dependency.features.clone());
            requests.extend(
                folder.map(|folder| (folder, features.collect(), if is_linked { Role::Linked } else { Role::Aside })),
            );
        }
        for (folder, features, role) in requests {
            self.enable(&folder, features, role)?;
        }
        Ok(key)
    }
}

struct Planner<'a> {
    packages: &'a Packages,
    options: &'a Options,
    libraries: BTreeMap<PathBuf, Option<usize>>,
    crates: Vec<CrateSource>,
}

impl Planner<'_> {
    /// The index of the package's library, which is planned after its dependencies.
    fn library(&mut self, key: &Path) -> Result<Option<usize>, InputError> {
        if let Some(&known) = self.libraries.get(key) {
            return Ok(known);
        }
        self.libraries.insert(key.to_owned(), None);
        let manifest = &self.packages.all[key].manifest;
        let Some(root) = manifest.library().filter(|_| !manifest.is_procedural_macro()) else { return Ok(None) };
        let index = self.add(key, root, None)?;
        self.libraries.insert(key.to_owned(), Some(index));
        Ok(Some(index))
    }

    fn add(&mut self, key: &Path, root: PathBuf, own_library: Option<usize>) -> Result<usize, InputError> {
        let package = &self.packages.all[key];
        let mut source = CrateSource::loose(root, self.options);
        source.name = package.manifest.library_name();
        source.edition = package.manifest.edition(&package.workspace)?;
        source.package = Some(key.to_owned());
        source.workspace = Some(package.workspace.folder.clone());
        source.out_dir = source.out_dir.or_else(|| latest_out_dir(package));
        for feature in &package.enabled {
            if (feature != "default" || package.manifest.feature(feature).is_some()) && !package.manifest.hides(feature)
            {
                source.cfg.set("feature", Some(feature));
            }
        }
        source.dependencies.extend(own_library.map(|index| (source.name.clone(), Some(index))));
        for dependency in package.dependencies.iter().filter(|own| own.is_linked && package.uses(own)) {
            let folder = dependency.folder.as_ref().and_then(|folder| folder.canonicalize().ok());
            let folder = folder.filter(|own| self.packages.all.contains_key(own));
            let index = folder.map(|folder| self.library(&folder)).transpose()?.flatten();
            let name = match index.filter(|_| !dependency.renamed) {
                Some(index) => self.crates[index].name.clone(),
                None => dependency.key.replace('-', "_"),
            };
            source.dependencies.push((name, index));
        }
        self.crates.push(source);
        Ok(self.crates.len() - 1)
    }
}

/// The most recently written output folder of the package's build script.
fn latest_out_dir(package: &Package) -> Option<PathBuf> {
    let target = std::env::var_os("CARGO_TARGET_DIR").map_or(package.workspace.folder.join("target"), PathBuf::from);
    let (target, name) = (glob::Pattern::escape(target.to_str()?), package.manifest.package_name()?);
    let hash = "[0-9a-f]".repeat(16);
    let patterns = ["*", "*/*"].map(|profile| format!("{target}/{profile}/build/{name}-{hash}/out/*"));
    let files = patterns.iter().filter_map(|pattern| glob::glob(pattern).ok()).flatten().flatten();
    let newest = files.max_by_key(|file| file.metadata().and_then(|metadata| metadata.modified()).ok())?;
    newest.parent()?.canonicalize().ok()
}

pub fn plan(manifest: &Manifest, options: &Options) -> Result<Plan, InputError> {
    if manifest.packages()?.is_empty() {
        return Err(manifest.error("expected a `name` under `[package]`, or `members` under `[workspace]`"));
    }
    let (workspace, cfg): (Manifest, Cfg) =
        (manifest.workspace()?, Cfg::for_manifests(options.pointer_bits, options.cfg.as_deref()));
    let mut packages: Packages = Packages { all: BTreeMap::new(), cfg, unifies_all: workspace.unifies_all_features()? };
    let mut members = BTreeSet::new();
    let mut unknown_features: BTreeSet<&String> = options.features.iter().collect();
    for folder in manifest.packages()? {
        let key = packages.enable(&folder, Vec::new(), Role::Member)?;
        let member = &packages.all[&key];
        let is_known = |feature: &&String| {
            let name = feature.split('/').next().unwrap_or_default();
            member.manifest.feature(name).is_some() || member.dependencies.iter().any(|one| one.key == name)
        };
        let mut features: Vec<String> = options.features.iter().filter(is_known).cloned().collect();
        unknown_features.retain(|feature| !features.contains(feature));
        features.extend((!options.no_default_features).then(|| "default".to_owned()));
        members.insert(packages.enable(&folder, features, Role::Member)?);
    }
    if let Some(feature) = unknown_features.first() {
        return Err(manifest.error(format!("there is no feature `{feature}`")));
    }
    // A path dependency inside a workspace's folder is a member without being listed.
    let linked = || packages.all.iter().filter(|own| own.1.role > Role::Aside);
    members.extend(linked().map(|own| own.0).filter(|key| key.starts_with(&manifest.folder)).cloned());

    let mut planner = Planner { packages: &packages, options, libraries: BTreeMap::new(), crates: Vec::new() };
    for key in &members {
        let library = planner.library(key)?;
        let binaries = packages.all[key]
            .manifest
            .binaries(&packages.all[key].enabled)
            .into_iter()
            .map(|root| planner.add(key, root, library));
        for index in binaries.collect::<Result<Vec<_>, _>>()?.into_iter().chain(library) {
            let source = &mut planner.crates[index];
            source.analysed = true;
            source.binary = (Some(index) != library).then(|| packages.all[key].manifest.binary_name(&source.root));
        }
    }
    if planner.crates.is_empty() {
        return Err(manifest.error("found no library or binary to analyse"));
    }
    let wraps = |package: &Package| !workspace.checks_overflow(package.manifest.package_name().unwrap_or_default());
    Ok(Plan { crates: planner.crates, overflow_wraps: linked().any(|own| wraps(own.1)) })
}
