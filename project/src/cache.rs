//! Keeps the analyzer's answers in a folder, one file each.

use gca_base::Error;
use gca_base::digest::sha256;
use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime};

const EXTENSION: &str = "gca-cache";
const KEPT_UNUSED: Duration = Duration::from_secs(30 * 24 * 3600);

pub struct Folder {
    path: PathBuf,
    /// The hash of the running program. Its version would not tell two builds apart.
    build: String,
}

impl Folder {
    pub fn open(path: &Path) -> Result<Self, Error> {
        let program = std::env::current_exe().and_then(std::fs::read).map_err(|error| {
            Error::system(format!("`--cache` needs to read gca's own file: {error}"))
        })?;
        let entries = std::fs::create_dir_all(path)
            .and_then(|()| std::fs::read_dir(path))
            .map_err(|error| {
                Error::system(format!("{}: cannot be used as a cache: {error}", path.display()))
            })?;
        let is_old = |file: &PathBuf| {
            let age = file
                .metadata()
                .and_then(|metadata| metadata.modified())
                .ok()
                .and_then(|time| time.elapsed().ok());
            file.extension().is_some_and(|extension| extension == EXTENSION)
                && age.is_some_and(|duration| duration > KEPT_UNUSED)
        };
        entries
            .flatten()
            .map(|entry| entry.path())
            .filter(is_old)
            .for_each(|file| _ = std::fs::remove_file(file));
        Ok(Folder { path: path.to_owned(), build: sha256(program) })
    }

    fn key(&self, question: &[u8]) -> String {
        sha256(self.build.clone() + &sha256(question))
    }

    fn file(&self, key: &str) -> PathBuf {
        self.path.join(key).with_extension(EXTENSION)
    }
}

/// A file starts with this, so that neither damage nor another's name makes it pass.
fn seal(key: &str, answer: &[u8]) -> String {
    sha256(key.to_owned() + &sha256(answer))
}

impl gca_analyzer::Cache for Folder {
    fn load(&self, question: &[u8]) -> Option<Vec<u8>> {
        let key = self.key(question);
        let stored = std::fs::read(self.file(&key)).ok()?;
        let (stated, answer) = stored.split_at_checked(key.len())?;
        _ = std::fs::File::open(self.file(&key))
            .and_then(|file| file.set_modified(SystemTime::now()));
        (stated == seal(&key, answer).as_bytes()).then(|| answer.to_vec())
    }

    /// What cannot be stored is only worked out again.
    fn store(&self, question: &[u8], answer: &[u8]) {
        let key = self.key(question);
        _ = gca_base::writing::write(
            &self.file(&key),
            gca_base::writing::Content::Private,
            &[],
            |out| out.write_all(&[seal(&key, answer).as_bytes(), answer].concat()),
        );
    }
}
