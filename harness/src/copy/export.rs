//! Puts a copy into a folder in which the user works too. Only what gca has written there is
//! replaced.

use super::tree;
use gca_base::Error;
use gca_base::digest::sha256;
use gca_base::paths::relative;
use gca_base::scratch::COPY_MARK;
use std::collections::{BTreeMap, BTreeSet};
use std::io;
use std::path::Path;

/// Below this line of the mark, each file that gca has written has its digest.
const HEADING: &str =
    "gca has written these files, and replaces them unless they have been changed:";

/// `None` for a folder, and for what is not there.
fn digest(path: &Path) -> Option<String> {
    match std::fs::read_link(path) {
        Ok(target) => Some(sha256(target.to_string_lossy().as_bytes())),
        Err(_) => std::fs::read(path).ok().map(sha256),
    }
}

fn digests(folder: &Path) -> BTreeMap<String, String> {
    let mut paths = BTreeSet::new();
    tree::list(folder, &mut paths);
    paths.iter().filter_map(|path| Some((relative(path, folder), digest(path)?))).collect()
}

/// `None` if the mark lists nothing, so that gca knows only the files that it would write again.
fn listed(folder: &Path) -> Option<BTreeMap<String, String>> {
    let mark = std::fs::read_to_string(folder.join(COPY_MARK)).ok()?;
    let lines = mark.strip_prefix(HEADING)?.lines().filter_map(|line| line.split_once("  "));
    let is_inside = |name: &str| {
        Path::new(name).components().all(|part| matches!(part, std::path::Component::Normal(_)))
    };
    Some(
        lines
            .filter(|(_, name)| is_inside(name))
            .map(|(digest, name)| (name.to_owned(), digest.to_owned()))
            .collect(),
    )
}

fn put(source: &Path, destination: &Path) -> io::Result<()> {
    destination.parent().map_or(Ok(()), std::fs::create_dir_all)?;
    // Writing through a link would change a file elsewhere.
    _ = std::fs::remove_file(destination);
    #[cfg(unix)]
    if let Ok(target) = std::fs::read_link(source) {
        return std::os::unix::fs::symlink(target, destination);
    }
    std::fs::copy(source, destination).map(drop)
}

fn update(fresh: &Path, folder: &Path) -> io::Result<()> {
    let new = digests(fresh);
    let old = listed(folder);
    let is_untouched = |name: &String| {
        let now = digest(&folder.join(name));
        // Cargo keeps the lock file up to date by itself.
        let is_ours = |old: &BTreeMap<String, String>| {
            now.as_ref() == old.get(name) || name.ends_with("Cargo.lock")
        };
        now.is_none() || now.as_ref() == new.get(name) || old.as_ref().is_none_or(is_ours)
    };
    let is_behind_link = |name: &String| {
        let mut above =
            Path::new(name).ancestors().skip(1).filter(|above| !above.as_os_str().is_empty());
        above.any(|above| folder.join(above).is_symlink())
    };
    let in_the_way = new.keys().filter(|name| !is_untouched(name) || is_behind_link(name));
    let in_the_way = gca_base::spelling::quoted(in_the_way, ", ");
    if !in_the_way.is_empty() {
        let message = format!(
            "these are not as gca has written them, so nothing is replaced: {in_the_way}; \
             move them away"
        );
        return Err(io::Error::other(message));
    }
    let gone = old.iter().flat_map(BTreeMap::keys).filter(|name| !new.contains_key(*name));
    for name in gone.filter(|name| is_untouched(name) && !is_behind_link(name)) {
        _ = std::fs::remove_file(folder.join(name));
    }
    new.keys().try_for_each(|name| put(&fresh.join(name), &folder.join(name)))?;
    let lines: String = new.iter().map(|(name, digest)| format!("{digest}  {name}\n")).collect();
    std::fs::write(folder.join(COPY_MARK), format!("{HEADING}\n{lines}"))
}

/// `fresh` holds the new copy of `original`.
pub fn export(fresh: &Path, folder: &Path, original: &Path) -> Result<(), Error> {
    let folder = tree::claim_folder(folder, original)?;
    update(fresh, &folder).map_err(|error| {
        Error::system(format!("{}: cannot take the copy: {error}", folder.display()))
    })
}
