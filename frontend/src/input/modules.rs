//! The way from a `mod` item to its file, and on to the modules in that. The Reference gives it
//! under "Modules".
//!
//! Both the reader, which follows one build, and the instrumenter, which follows all, walk a crate
//! by these steps.

use std::path::{Path, PathBuf};

/// Where a walk is.
#[derive(Clone, Default)]
pub struct ModuleFolders {
    /// Where `mod name;` looks for its file.
    modules: PathBuf,
    /// Where `#[path]` starts from.
    stated_paths: PathBuf,
}

fn folder_of(file: &Path) -> PathBuf {
    file.parent().map(Path::to_owned).unwrap_or_default()
}

impl ModuleFolders {
    /// In a file whose modules lie beside it: a crate's root, or one that `#[path]` or `include!`
    /// names.
    pub fn beside(file: &Path) -> Self {
        ModuleFolders { modules: folder_of(file), stated_paths: folder_of(file) }
    }

    /// What `#[path = "stated"]` means here.
    pub fn stated(&self, stated: &str) -> PathBuf {
        self.stated_paths.join(stated)
    }

    /// The files that `mod name;` may mean here.
    pub fn usual_files(&self, name: &str) -> [PathBuf; 2] {
        [format!("{name}.rs"), format!("{name}/mod.rs")].map(|file| self.modules.join(file))
    }

    /// In one of those.
    pub fn in_usual_file(&self, name: &str, file: &Path) -> Self {
        ModuleFolders { modules: self.modules.join(name), stated_paths: folder_of(file) }
    }

    /// In the braces of `mod name { }`, whose `#[path]` names a folder.
    pub fn in_braces(&self, name: &str, stated: Option<PathBuf>) -> Self {
        let folder = stated.unwrap_or_else(|| self.modules.join(name));
        ModuleFolders { modules: folder.clone(), stated_paths: folder }
    }
}
