//! Copies the user's files.

use crate::evidence::relative;
use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

/// Marks a folder as one that gca has filled, and may empty.
const MARK: &str = ".gca-copy";

/// A folder with more entries, such as that for temporary files, gets links only to its settings.
const MOST_LINKS: usize = 2000;

/// A copy of what lies under `top`.
pub struct Tree {
    pub top: PathBuf,
    pub root: PathBuf,
    /// Whether links lead to all that is around the copied files, so that every relative path leads where it did.
    pub is_linked: bool,
}

fn failed(path: &Path) -> impl Fn(std::io::Error) -> String {
    move |error| format!("{}: cannot be copied: {error}", path.display())
}

/// Makes a folder ready to be filled, and returns its full path. Of an earlier copy, it keeps only `target`.
pub fn prepare_folder(folder: &Path, original: &Path) -> Result<PathBuf, String> {
    let prepare = || {
        std::fs::create_dir_all(folder)?;
        let entries: Vec<std::fs::DirEntry> = std::fs::read_dir(folder)?.collect::<Result<_, _>>()?;
        if !entries.is_empty() && !folder.join(MARK).is_file() {
            return Err(std::io::Error::other("it is not empty, and is no earlier copy of gca's"));
        }
        if original.starts_with(folder.canonicalize()?) {
            return Err(std::io::Error::other("it holds the code that is to be copied"));
        }
        for entry in entries.iter().filter(|entry| entry.file_name() != "target" && entry.file_name() != MARK) {
            if entry.file_type()?.is_dir() {
                std::fs::remove_dir_all(entry.path())
            } else {
                std::fs::remove_file(entry.path())
            }?;
        }
        std::fs::write(folder.join(MARK), "gca replaces what is in this folder.\n")?;
        folder.canonicalize()
    };
    prepare().map_err(|error| format!("{}: cannot take the copy: {error}", folder.display()))
}

/// Builds, reports, version control and other copies.
fn is_passed_over(path: &Path) -> bool {
    path.ends_with(".git")
        || path.ends_with("gca-report")
        || ["CACHEDIR.TAG", ".rustc_info.json", MARK].iter().any(|mark| path.join(mark).is_file())
}

fn entries(folder: &Path) -> impl Iterator<Item = PathBuf> + use<> {
    std::fs::read_dir(folder).into_iter().flatten().flatten().map(|entry| entry.path())
}

/// Adds all that is under a folder, without following links.
pub fn list(folder: &Path, paths: &mut BTreeSet<PathBuf>) {
    for path in entries(folder).filter(|path| !is_passed_over(path)) {
        if paths.insert(path.clone()) && path.is_dir() && !path.is_symlink() {
            list(&path, paths);
        }
    }
}

impl Tree {
    /// Where the copy has one of the user's paths.
    pub fn map(&self, path: &Path) -> PathBuf {
        self.root.join(path.strip_prefix(&self.top).unwrap_or(path))
    }

    /// Makes room for a file. Writing through a link would change the user's own.
    fn clear(&self, path: &Path) -> std::io::Result<PathBuf> {
        let copy = self.map(path);
        if !copy.starts_with(&self.root)
            || copy.ancestors().skip(1).take_while(|folder| *folder != self.root).any(Path::is_symlink)
        {
            return Err(std::io::Error::other("its place lies outside the copy"));
        }
        copy.parent().map_or(Ok(()), std::fs::create_dir_all)?;
        _ = std::fs::remove_file(&copy);
        Ok(copy)
    }

    pub fn write(&self, path: &Path, text: &str) -> Result<(), String> {
        self.clear(path).and_then(|copy| std::fs::write(copy, text)).map_err(failed(path))
    }

    pub fn link(&self, path: &Path, target: &Path) -> Result<(), String> {
        #[cfg(unix)]
        let link = |copy: PathBuf| std::os::unix::fs::symlink(target, copy);
        #[cfg(not(unix))]
        let link = |copy: PathBuf| if path.is_file() { std::fs::copy(path, copy).map(drop) } else { Ok(_ = target) };
        self.clear(path).and_then(link).map_err(failed(path))
    }

    pub fn copy(&self, folders: &BTreeSet<PathBuf>, files: &BTreeSet<PathBuf>) -> Result<(), String> {
        let mut paths = files.clone();
        folders.iter().for_each(|folder| list(folder, &mut paths));
        for path in &paths {
            let is_copied = |target: &PathBuf| {
                self.is_linked
                    || folders.iter().any(|folder| target.starts_with(folder))
                    || files.iter().any(|file| file.starts_with(target))
            };
            match path.canonicalize() {
                Ok(target) if path.is_symlink() && is_copied(&target) => {
                    self.link(path, Path::new(&format!("./{}", relative(&target, path.parent().unwrap_or(path)))))?
                }
                Ok(target) if path.is_symlink() => self.link(path, &target)?,
                Ok(_) if path.is_dir() => std::fs::create_dir_all(self.map(path)).map_err(failed(path))?,
                Ok(_) if path.is_file() => {
                    _ = self.clear(path).and_then(|copy| std::fs::copy(path, copy)).map_err(failed(path))?
                }
                _ => {}
            }
        }
        Ok(())
    }

    pub fn link_surroundings(&self, folders: &BTreeSet<PathBuf>, files: &BTreeSet<PathBuf>) -> Result<(), String> {
        let around = folders.iter().chain(files).flat_map(|path| path.ancestors().skip(1)).filter(|_| self.is_linked);
        for folder in
            around.filter(|outer| !folders.iter().any(|folder| outer.starts_with(folder))).collect::<BTreeSet<&Path>>()
        {
            let is_crowded = entries(folder).nth(MOST_LINKS).is_some();
            let is_wanted = |path: &PathBuf| if is_crowded { path.ends_with(".cargo") } else { !is_passed_over(path) };
            for path in entries(folder).filter(is_wanted).filter(|path| self.map(path).symlink_metadata().is_err()) {
                self.link(&path, &path)?;
            }
        }
        Ok(())
    }
}
