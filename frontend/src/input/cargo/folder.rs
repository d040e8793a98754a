//! The folder in which Cargo builds for gca. Each workspace has one in the user's cache, apart from
//! its `target/`.

use gca_base::Error;
use gca_base::scratch::{CACHE_VARIABLE, cache_folder};
use sha2::{Digest, Sha256};
use std::fs::File;
use std::io;
use std::path::{Path, PathBuf};

/// Holds the path of the workspace. Each run that uses the folder keeps a shared lock on it.
const OWNER_FILE: &str = "workspace";
/// Lists what the workspace's own build scripts have written.
const OUTPUTS_FILE: &str = "script-outputs";

pub struct BuildFolder {
    pub path: PathBuf,
    _lock: File,
}

/// Without this, the cache would keep a build for each checkout that there ever was.
fn remove_orphans(root: &Path) {
    for folder in std::fs::read_dir(root).into_iter().flatten().flatten().map(|entry| entry.path())
    {
        let workspace = std::fs::read_to_string(folder.join(OWNER_FILE)).unwrap_or_default();
        let is_ours = folder.file_name().is_some_and(|name| *name == *name_for(&workspace));
        if is_ours && Path::new(&workspace).try_exists().is_ok_and(|exists| !exists) {
            _ = std::fs::remove_dir_all(folder);
        }
    }
}

fn name_for(workspace: &str) -> String {
    Sha256::digest(workspace)[..12].iter().map(|byte| format!("{byte:02x}")).collect()
}

impl BuildFolder {
    pub fn open(workspace: &Path) -> Result<Self, Error> {
        let root = cache_folder();
        Self::open_in(&root, &workspace.to_string_lossy()).map_err(|error| {
            Error::system(format!(
                "cannot build in `{}`: {error}\nhelp: name another folder in {CACHE_VARIABLE}",
                root.display()
            ))
        })
    }

    fn open_in(root: &Path, workspace: &str) -> io::Result<Self> {
        remove_orphans(root);
        let path = root.join(name_for(workspace));
        std::fs::create_dir_all(&path)?;
        let path = path.canonicalize()?;
        let mut lock =
            File::options().create(true).append(true).read(true).open(path.join(OWNER_FILE))?;
        if lock.try_lock().is_ok() {
            if lock.metadata()?.len() == 0 {
                io::Write::write_all(&mut lock, workspace.as_bytes())?;
            }
            // A script may read more than it tells Cargo, and may leave files that it no longer
            // writes.
            let outputs = std::fs::read_to_string(path.join(OUTPUTS_FILE)).unwrap_or_default();
            for output in outputs.lines().filter(|output| Path::new(output).starts_with(&path)) {
                _ = std::fs::remove_dir_all(output);
            }
            _ = std::fs::remove_file(path.join(OUTPUTS_FILE));
            lock.unlock()?;
        }
        lock.lock_shared()?;
        Ok(BuildFolder { path, _lock: lock })
    }

    /// Has the next run start the script afresh that wrote to `out_dir`.
    pub fn expire(&self, out_dir: &Path) -> io::Result<()> {
        let mut list =
            File::options().create(true).append(true).open(self.path.join(OUTPUTS_FILE))?;
        let line = format!("{}\n", out_dir.parent().unwrap_or(out_dir).display());
        io::Write::write_all(&mut list, line.as_bytes())
    }
}
