//! One `Cargo.toml`, read without running Cargo, which could run the user's build scripts.

use super::cfg::Cfg;
use super::source::read_text;
use crate::error::InputError;
use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use toml::{Table, Value};

pub const MANIFEST: &str = "Cargo.toml";

#[derive(Clone)]
pub struct Manifest {
    pub folder: PathBuf,
    table: Table,
}

pub struct Dependency {
    /// Its key in the manifest.
    pub key: String,
    pub renamed: bool,
    pub folder: Option<PathBuf>,
    pub optional: bool,
    pub features: Vec<String>,
    /// If not, it is for another target, a build script or tests, and may still turn on features.
    pub is_linked: bool,
    pub is_for_tests: bool,
}

fn strings(value: Option<&Value>) -> Vec<String> {
    value.and_then(Value::as_array).into_iter().flatten().filter_map(Value::as_str).map(str::to_owned).collect()
}

impl Manifest {
    pub fn read(folder: &Path) -> Result<Self, InputError> {
        let path = folder.join(MANIFEST);
        let text = read_text(&path)?;
        let table = text.parse::<Table>().map_err(|error| {
            let before = error.span().and_then(|span| text.get(..span.start)).unwrap_or_default();
            let stray = text[before.len()..].chars().next().and_then(super::source::describe_stray);
            let cause = stray.map_or_else(|| error.message().to_owned(), |stray| format!("found {stray}"));
            InputError::after(&path, before, format!("invalid TOML: {cause}"))
        })?;
        Ok(Manifest { folder: folder.canonicalize().unwrap_or_else(|_| folder.to_owned()), table })
    }

    fn get(&self, keys: &[&str]) -> Option<&Value> {
        keys[1..].iter().try_fold(self.table.get(keys[0])?, |value, key| value.get(key))
    }

    fn text(&self, keys: &[&str]) -> Option<&str> {
        self.get(keys)?.as_str()
    }

    pub fn error(&self, message: impl Into<String>) -> InputError {
        InputError::in_file(&self.folder.join(MANIFEST), message)
    }

    pub fn package_name(&self) -> Option<&str> {
        self.text(&["package", "name"])
    }

    pub fn library_name(&self) -> String {
        self.text(&["lib", "name"]).or(self.package_name()).unwrap_or_default().replace('-', "_")
    }

    /// The manifest that holds this package's profiles and inherited keys, which may be its own.
    pub fn workspace(&self) -> Result<Manifest, InputError> {
        if let Some(folder) = self.text(&["package", "workspace"]) {
            return Manifest::read(&self.folder.join(folder));
        }
        for folder in self.folder.ancestors().filter(|folder| folder.join(MANIFEST).is_file()) {
            let manifest = Manifest::read(folder)?;
            let excluded = strings(manifest.get(&["workspace", "exclude"]));
            let excludes_this = excluded.iter().any(|path| self.folder.starts_with(folder.join(path)));
            if manifest.table.contains_key("workspace") && !excludes_this {
                return Ok(manifest);
            }
        }
        Ok(self.clone())
    }

    /// The folders of this manifest's own package and of its workspace's members.
    pub fn packages(&self) -> Result<Vec<PathBuf>, InputError> {
        let excluded = strings(self.get(&["workspace", "exclude"]));
        let mut folders: Vec<PathBuf> = self.package_name().map(|_| self.folder.clone()).into_iter().collect();
        for member in strings(self.get(&["workspace", "members"])) {
            if !member.contains(['*', '?', '[']) {
                folders.push(self.folder.join(member));
                continue;
            }
            let pattern = format!("{}/{member}", glob::Pattern::escape(&self.folder.to_string_lossy()));
            let matches = glob::glob(&pattern).map_err(|error| self.error(format!("member `{member}`: {error}")))?;
            folders.extend(matches.flatten().filter(|folder| {
                folder.join(MANIFEST).is_file()
                    && !excluded.iter().any(|path| folder.starts_with(self.folder.join(path)))
            }));
        }
        Ok(folders)
    }

    pub fn edition(&self, workspace: &Manifest) -> Result<u32, InputError> {
        let stated = match self.get(&["package", "edition"]) {
            Some(Value::Table(_)) => workspace.get(&["workspace", "package", "edition"]),
            stated => stated,
        };
        match stated.map(Value::as_str) {
            None | Some(Some("2015")) => Ok(2015),
            Some(Some("2018")) => Ok(2018),
            Some(Some("2021")) => Ok(2021),
            Some(Some("2024")) => Ok(2024),
            Some(_) => Err(self.error("`edition` must be \"2015\", \"2018\", \"2021\" or \"2024\"")),
        }
    }

    /// Whether this workspace's release profile checks overflow in the package.
    pub fn checks_overflow(&self, package: &str) -> bool {
        let overridden = self.get(&["profile", "release", "package", package, "overflow-checks"]);
        let of_all = || {
            self.get(&["profile", "release", "package", "*", "overflow-checks"])
                .filter(|own| own.as_bool() == Some(false))
        };
        overridden
            .or_else(of_all)
            .or_else(|| self.get(&["profile", "release", "overflow-checks"]))
            .and_then(Value::as_bool)
            == Some(true)
    }

    /// Whether this workspace has Cargo's first resolver, under which every use of a package adds to its features.
    pub fn unifies_all_features(&self) -> Result<bool, InputError> {
        let stated: Option<&str> = self.text(&["workspace", "resolver"]).or(self.text(&["package", "resolver"]));
        Ok(stated.map_or(self.edition(self)? < 2021, |own| own == "1"))
    }

    /// Whether an optional dependency is no feature.
    pub fn hides(&self, dependency: &str) -> bool {
        let mut lists = self.get(&["features"]).and_then(Value::as_table).into_iter().flat_map(Table::values);
        self.feature(dependency).is_none() && lists.any(|own| strings(Some(own)).contains(&format!("dep:{dependency}")))
    }

    pub fn is_procedural_macro(&self) -> bool {
        self.get(&["lib", "proc-macro"]).and_then(Value::as_bool) == Some(true)
    }

    pub fn library(&self) -> Option<PathBuf> {
        let stated = self.text(&["lib", "path"]).map(|path| self.folder.join(path));
        stated.or_else(|| Some(self.folder.join("src/lib.rs")).filter(|path| path.is_file()))
    }

    pub fn binaries(&self, features: &BTreeSet<String>) -> BTreeSet<PathBuf> {
        let stated = self.get(&["bin"]).and_then(Value::as_array).into_iter().flatten();
        let mut roots: BTreeSet<PathBuf> =
            stated.clone().filter_map(|binary| Some(self.folder.join(binary.get("path")?.as_str()?))).collect();
        let entries = std::fs::read_dir(self.folder.join("src/bin")).into_iter().flatten().flatten();
        let found =
            entries.map(|entry| entry.path()).map(|path| if path.is_dir() { path.join("main.rs") } else { path });
        let found = found.chain([self.folder.join("src/main.rs")]);
        let finds_all: bool = self.get(&["package", "autobins"]).and_then(Value::as_bool) != Some(false);
        let is_stated = |path: &Path| {
            stated.clone().any(|own| {
                own.get("name").and_then(Value::as_str) == Some(&self.binary_name(path)) && own.get("path").is_none()
            })
        };
        roots.extend(found.filter(|path| super::is_rust_file(path) && (finds_all || is_stated(path))));
        for binary in
            stated.filter(|binary| !strings(binary.get("required-features")).iter().all(|name| features.contains(name)))
        {
            let text = |key: &str| binary.get(key).and_then(Value::as_str).unwrap_or_default();
            let paths = [
                text("path").to_owned(),
                format!("src/bin/{}.rs", text("name")),
                format!("src/bin/{}/main.rs", text("name")),
            ];
            roots.retain(|root| !paths.iter().any(|path| *root == self.folder.join(path)));
        }
        roots
    }

    pub fn binary_name(&self, root: &Path) -> String {
        let mut stated = self.get(&["bin"]).and_then(Value::as_array).into_iter().flatten();
        let own = stated.find(|binary| {
            binary.get("path").and_then(Value::as_str).is_some_and(|path| self.folder.join(path) == root)
        });
        let by_place = match root.file_stem().and_then(|stem| stem.to_str()) {
            _ if root == self.folder.join("src/main.rs") => self.package_name(),
            Some("main") => root.parent().and_then(|folder| folder.file_name()?.to_str()),
            stem => stem,
        };
        own.and_then(|binary| binary.get("name")?.as_str()).or(by_place).unwrap_or_default().to_owned()
    }

    pub fn dependencies(&self, workspace: &Manifest, cfg: &Cfg) -> Vec<Dependency> {
        const KINDS: [&str; 3] = ["dependencies", "build-dependencies", "dev-dependencies"];
        let for_targets = self.get(&["target"]).and_then(Value::as_table).into_iter().flatten();
        let for_targets = for_targets.filter_map(|(name, own)| Some((own.as_table()?, cfg.is_target(name))));
        let lists = for_targets.chain([(&self.table, true)]).flat_map(|(table, applies)| {
            KINDS.into_iter().filter_map(move |kind| Some((table.get(kind)?.as_table()?, kind, applies)))
        });
        let entries = lists.flat_map(|(list, kind, applies)| list.iter().map(move |own| (own, kind, applies)));
        entries
            .map(|((key, own), kind, applies)| {
                let inherited = own.get("workspace").and_then(|_| workspace.get(&["workspace", "dependencies", key]));
                let (base, source) = inherited.map_or((&self.folder, own), |source| (&workspace.folder, source));
                let mut features = [strings(own.get("features")), strings(source.get("features"))].concat();
                let defaults =
                    |own: &Value| own.get("default-features").or(own.get("default_features")).and_then(Value::as_bool);
                if defaults(source) != Some(false) || defaults(own) == Some(true) {
                    features.push("default".to_owned());
                }
                Dependency {
                    key: key.clone(),
                    renamed: source.get("package").is_some(),
                    folder: source.get("path").and_then(Value::as_str).map(|path| base.join(path)),
                    optional: own.get("optional").and_then(Value::as_bool) == Some(true),
                    features,
                    is_linked: applies && kind == KINDS[0],
                    is_for_tests: kind == KINDS[2],
                }
            })
            .collect()
    }

    /// What a feature turns on, or `None` if the manifest does not list it.
    pub fn feature(&self, name: &str) -> Option<Vec<String>> {
        self.get(&["features", name]).map(|list| strings(Some(list)))
    }
}
