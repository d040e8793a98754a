//! Copies the user's files.

use gca_base::Error;
use gca_base::paths::relative;
use gca_base::scratch::{COPY_MARK, is_working_copy};
use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

/// A folder with more entries gets links only to its settings, and is not copied where a link leads
/// to it.
const MOST_LINKS: usize = 2000;

/// A copy of what lies under `top`.
pub struct Tree {
    pub top: PathBuf,
    pub root: PathBuf,
    /// Whether links lead to the rest of the project, so that relative paths into that lead where
    /// they did.
    pub is_linked: bool,
}

fn failed(path: &Path) -> impl Fn(std::io::Error) -> Error {
    move |error| Error::system(format!("{}: cannot be copied: {error}", path.display()))
}

/// Marks a folder as one for a copy, and returns its full path.
pub fn claim_folder(folder: &Path, original: &Path) -> Result<PathBuf, Error> {
    let prepare = || {
        std::fs::create_dir_all(folder)?;
        if entries(folder).next().is_some() && !is_working_copy(folder) {
            return Err(std::io::Error::other("it is not empty, and is no earlier copy of gca's"));
        }
        if original.starts_with(folder.canonicalize()?) {
            return Err(std::io::Error::other("it holds the code that is to be copied"));
        }
        if !is_working_copy(folder) {
            std::fs::write(
                folder.join(COPY_MARK),
                "gca keeps a copy of the code in this folder.\n",
            )?;
        }
        folder.canonicalize()
    };
    prepare().map_err(|error| {
        Error::system(format!("{}: cannot take the copy: {error}", folder.display()))
    })
}

/// Whether a folder holds much that is no part of any one project.
fn is_shared(folder: &Path) -> bool {
    let places = [std::env::home_dir(), Some(std::env::temp_dir())]
        .into_iter()
        .flatten()
        .flat_map(|place| place.canonicalize());
    folder.parent().is_none() || places.into_iter().any(|place| place.starts_with(folder))
}

/// The outermost folder from `top` upwards that shows a sign of belonging to the same project.
pub fn project_around(top: &Path) -> &Path {
    let signs = [
        ".cargo/config",
        ".cargo/config.toml",
        ".git",
        "gca.toml",
        "rust-toolchain",
        "rust-toolchain.toml",
    ];
    let above = top.ancestors().take_while(|folder| !is_shared(folder));
    above.filter(|folder| signs.iter().any(|sign| folder.join(sign).exists())).last().unwrap_or(top)
}

/// Builds, reports, version control and other copies.
fn is_passed_over(path: &Path) -> bool {
    path.ends_with(".git")
        || path.ends_with("gca-report")
        || ["CACHEDIR.TAG", ".rustc_info.json", COPY_MARK]
            .iter()
            .any(|mark| path.join(mark).is_file())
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
            || copy
                .ancestors()
                .skip(1)
                .take_while(|folder| *folder != self.root)
                .any(Path::is_symlink)
        {
            return Err(std::io::Error::other("its place lies outside the copy"));
        }
        copy.parent().map_or(Ok(()), std::fs::create_dir_all)?;
        _ = std::fs::remove_file(&copy);
        Ok(copy)
    }

    pub fn write(&self, path: &Path, text: &str) -> Result<(), Error> {
        self.clear(path).and_then(|copy| std::fs::write(copy, text)).map_err(failed(path))
    }

    /// Makes a relative link to a place in the folder of the copy.
    pub fn link_within(&self, path: &Path, target: &Path) -> Result<(), Error> {
        let way = relative(target, &self.map(path).with_file_name(""));
        self.link(path, Path::new(&format!("./{way}")))
    }

    /// Stands in for a link that leads out of the project.
    fn copy_target(&self, link: &Path, target: &Path) -> Result<(), Error> {
        let mut files = Vec::new();
        let mut waiting = vec![(link.to_owned(), target.to_owned())];
        let mut seen = 0;
        while let Some((place, original)) = waiting.pop() {
            seen += 1;
            if seen + waiting.len() > MOST_LINKS {
                return Ok(());
            } else if original.is_file() {
                files.push((place, original));
            } else if !original.is_symlink() {
                let inner = entries(&original).filter(|entry| !is_passed_over(entry));
                waiting.extend(
                    inner.map(|entry| (place.join(entry.file_name().unwrap_or_default()), entry)),
                );
            }
        }
        for (place, original) in
            files.into_iter().filter(|(place, _)| self.map(place).symlink_metadata().is_err())
        {
            self.clear(&place)
                .and_then(|copy| std::fs::copy(original, copy))
                .map_err(failed(&place))?;
        }
        Ok(())
    }

    fn link(&self, path: &Path, target: &Path) -> Result<(), Error> {
        #[cfg(unix)]
        let link = |copy: PathBuf| std::os::unix::fs::symlink(target, copy);
        #[cfg(not(unix))]
        let link = |copy: PathBuf| {
            if path.is_file() { std::fs::copy(path, copy).map(drop) } else { Ok(_ = target) }
        };
        self.clear(path).and_then(link).map_err(failed(path))
    }

    pub fn copy(
        &self,
        folders: &BTreeSet<PathBuf>,
        files: &BTreeSet<PathBuf>,
    ) -> Result<(), Error> {
        let mut paths = files.clone();
        folders.iter().for_each(|folder| list(folder, &mut paths));
        for path in &paths {
            let is_copied = |target: &PathBuf| {
                folders.iter().any(|folder| target.starts_with(folder))
                    || files.iter().any(|file| file.starts_with(target))
            };
            match path.canonicalize() {
                Ok(target) if path.is_symlink() && is_copied(&target) => {
                    self.link_within(path, &self.map(&target))?
                }
                Ok(target) if path.is_symlink() => self.copy_target(path, &target)?,
                Ok(_) if path.is_dir() => {
                    std::fs::create_dir_all(self.map(path)).map_err(failed(path))?
                }
                Ok(_) if path.is_file() => {
                    _ = self
                        .clear(path)
                        .and_then(|copy| std::fs::copy(path, copy))
                        .map_err(failed(path))?
                }
                _ => {}
            }
        }
        Ok(())
    }

    /// No link leads out of `project`.
    pub fn link_surroundings(
        &self,
        folders: &BTreeSet<PathBuf>,
        files: &BTreeSet<PathBuf>,
        project: &Path,
    ) -> Result<(), Error> {
        let around = folders
            .iter()
            .chain(files)
            .flat_map(|path| path.ancestors().skip(1))
            .filter(|_| self.is_linked);
        let around: BTreeSet<&Path> = around
            .filter(|outer| !folders.iter().any(|folder| outer.starts_with(folder)))
            .collect();
        for folder in
            around.into_iter().filter(|folder| folder.starts_with(project) && !is_shared(folder))
        {
            let is_crowded = entries(folder).nth(MOST_LINKS).is_some();
            let is_wanted = |path: &PathBuf| {
                if is_crowded { path.ends_with(".cargo") } else { !is_passed_over(path) }
            };
            for path in entries(folder)
                .filter(is_wanted)
                .filter(|path| self.map(path).symlink_metadata().is_err())
            {
                match path.canonicalize() {
                    Ok(target) if target.starts_with(project) => self.link(&path, &target)?,
                    Ok(target) => self.copy_target(&path, &target)?,
                    Err(_) => {}
                }
            }
        }
        Ok(())
    }
}
