//! Finds the code that a report is of, and tells whether that is still as the report has it.

use std::path::{Path, PathBuf};

const DEEPEST_FOLDER: usize = 8;

/// The name and the text of each of a report's files.
pub struct Sources<'a>(Vec<(&'a str, &'a str)>);

pub enum Freshness {
    /// With the folder from which the report names them.
    Same(PathBuf),
    /// With a file that has changed or is gone.
    Changed(PathBuf),
    /// No file of theirs is there.
    Absent,
}

/// The folder and those below it, the nearest first, without builds and copies.
pub fn folders_under(top: &Path) -> impl Iterator<Item = PathBuf> + use<> {
    let is_source = |path: &PathBuf| {
        let is_hidden =
            path.file_name().is_some_and(|name| name.to_string_lossy().starts_with('.'));
        let is_derived =
            ["CACHEDIR.TAG", ".cargo-checksum.json"].iter().any(|mark| path.join(mark).exists());
        path.is_dir()
            && !path.is_symlink()
            && !is_hidden
            && !is_derived
            && !gca_base::scratch::is_working_copy(path)
    };
    let below = move |level: &Vec<PathBuf>| {
        let entries = level.iter().flat_map(std::fs::read_dir).flatten().flatten();
        let mut next: Vec<PathBuf> = entries.map(|entry| entry.path()).filter(is_source).collect();
        next.sort();
        (!next.is_empty()).then_some(next)
    };
    std::iter::successors(Some(vec![top.to_owned()]), below).take(DEEPEST_FOLDER).flatten()
}

impl<'a> Sources<'a> {
    /// What a build script writes is nowhere between two builds.
    pub fn new(files: impl Iterator<Item = (&'a str, &'a str)>) -> Self {
        Sources(files.filter(|(name, _)| !name.split('/').any(|part| part == "OUT_DIR")).collect())
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn at(&self, folder: &Path) -> Freshness {
        if !self.0.iter().any(|(name, _)| folder.join(name).is_file()) {
            return Freshness::Absent;
        }
        let differs = |(name, text): &&(&str, &str)| {
            !gca_base::read_text(&folder.join(name)).is_ok_and(|now| now == *text)
        };
        match self.0.iter().find(differs) {
            Some((name, _)) => Freshness::Changed(folder.join(name)),
            None => Freshness::Same(folder.to_owned()),
        }
    }

    /// For a report that does not say which of these folders it is of.
    pub fn among(&self, folders: impl Iterator<Item = PathBuf>) -> Freshness {
        let mut nearest = Freshness::Absent;
        for folder in folders {
            match (self.at(&folder), &nearest) {
                (same @ Freshness::Same(_), _) => return same,
                (changed, Freshness::Absent) => nearest = changed,
                _ => {}
            }
        }
        nearest
    }
}
