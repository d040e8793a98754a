//! Finds files, and names them as reports do.

use std::path::{Path, PathBuf};

/// With `/` between its parts on every system.
pub fn relative(path: &Path, base: &Path) -> String {
    let shared = path.components().zip(base.components()).take_while(|(a, b)| a == b).count();
    let up = base.components().skip(shared).map(|_| "..".into());
    up.chain(path.components().skip(shared).map(|part| part.as_os_str().to_string_lossy()))
        .collect::<Vec<_>>()
        .join("/")
}

/// As reports name a file that the user has named.
pub fn shown(path: &Path, base: &Path) -> String {
    relative(&path.canonicalize().unwrap_or_else(|_| path.to_owned()), base)
}

/// The folder that reports name files from.
pub fn base_of(path: &Path) -> PathBuf {
    let mut base = path.canonicalize().unwrap_or_else(|_| path.to_owned());
    if base.is_file() {
        base.pop();
    }
    base
}

/// The files and folders of this name in any letter case, as a project from Windows may have it.
/// The exact one is first.
pub fn in_any_case(path: &Path) -> Vec<PathBuf> {
    let folder =
        path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    let wanted = path.file_name().unwrap_or_default();
    let names =
        std::fs::read_dir(folder).into_iter().flatten().flatten().map(|entry| entry.file_name());
    let mut found: Vec<PathBuf> = names
        .filter(|name| name.eq_ignore_ascii_case(wanted))
        .map(|name| path.with_file_name(name))
        .collect();
    // A folder may be entered and yet not listed.
    found.extend((found.is_empty() && path.exists()).then(|| path.to_owned()));
    found.sort_by_key(|other| (other != path, other.clone()));
    found
}
