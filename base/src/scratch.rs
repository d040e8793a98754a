//! gca's own folders: temporary ones, working copies, and its cache.

use crate::Error;
use std::fs::File;
use std::io;
use std::path::{Path, PathBuf};

/// Marks a folder that holds a copy of the user's code, which must never be read as the code
/// itself.
pub const COPY_MARK: &str = ".gca-copy";

pub const CACHE_VARIABLE: &str = "GCA_BUILD_DIR";
const PREFIX: &str = "gca-";
/// A run keeps this file locked for as long as it lives, however it ends.
const LOCK_FILE: &str = ".gca-in-use";

pub fn is_working_copy(folder: &Path) -> bool {
    folder.join(COPY_MARK).is_file()
}

pub fn cache_folder() -> PathBuf {
    let usual = || dirs::cache_dir().unwrap_or_else(std::env::temp_dir).join("gca").join("builds");
    std::env::var_os(CACHE_VARIABLE)
        .filter(|stated| !stated.is_empty())
        .map_or_else(usual, PathBuf::from)
}

/// An empty temporary folder. It is removed with this value, or by the next run if this one is
/// killed.
pub struct Scratch {
    path: PathBuf,
    _outer: tempfile::TempDir,
    _lock: File,
}

impl Scratch {
    pub fn new() -> Result<Self, Error> {
        Self::inside(&std::env::temp_dir())
    }

    pub fn inside(parent: &Path) -> Result<Self, Error> {
        Self::make(parent).map_err(|error| {
            Error::system(format!("cannot make a folder in {}: {error}", parent.display()))
        })
    }

    /// Clears what killed runs have left.
    pub fn sweep_in(parent: &Path) {
        for entry in std::fs::read_dir(parent).into_iter().flatten().flatten() {
            let is_ours = entry.file_name().to_string_lossy().starts_with(PREFIX)
                && entry.file_type().is_ok_and(|kind| kind.is_dir());
            if is_ours
                && File::open(entry.path().join(LOCK_FILE))
                    .is_ok_and(|lock| lock.try_lock().is_ok())
            {
                _ = std::fs::remove_dir_all(entry.path());
            }
        }
    }

    fn make(parent: &Path) -> io::Result<Self> {
        std::fs::create_dir_all(parent)?;
        let outer = tempfile::Builder::new().prefix(PREFIX).tempdir_in(parent)?;
        // The file gets its name only once it is locked, or another run could take the folder for
        // abandoned.
        let unnamed = tempfile::NamedTempFile::new_in(outer.path())?;
        _ = unnamed.as_file().lock();
        let lock = unnamed.persist(outer.path().join(LOCK_FILE))?;
        let path = outer.path().canonicalize()?.join("work");
        std::fs::create_dir(&path)?;
        Ok(Scratch { path, _outer: outer, _lock: lock })
    }

    pub fn path(&self) -> &Path {
        &self.path
    }
}
