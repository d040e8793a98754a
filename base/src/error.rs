//! Why gca cannot do a job.

use std::fmt;
use std::path::{Path, PathBuf};

/// Why the input cannot be analysed.
#[derive(Clone, Debug)]
pub struct InputError {
    pub path: PathBuf,
    /// The line and column, from 1.
    pub position: Option<(u32, u32)>,
    pub message: String,
}

impl InputError {
    pub fn in_file(path: &Path, message: impl Into<String>) -> Self {
        InputError { path: path.to_owned(), position: None, message: message.into() }
    }

    pub fn at(path: &Path, position: (u32, u32), message: impl Into<String>) -> Self {
        InputError { position: Some(position), ..Self::in_file(path, message) }
    }

    /// An error just after `before`, which is the start of the file's text.
    pub fn after(path: &Path, before: &str, message: impl Into<String>) -> Self {
        let last_line = before.rsplit('\n').next().unwrap_or_default();
        Self::at(path, (before.matches('\n').count() as u32 + 1, last_line.chars().count() as u32 + 1), message)
    }
}

impl fmt::Display for InputError {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let here = std::env::current_dir().unwrap_or_default();
        let shown = self.path.strip_prefix(&here).ok().filter(|path| !path.as_os_str().is_empty());
        write!(out, "{}", shown.unwrap_or(&self.path).display())?;
        if let Some((line, column)) = self.position {
            write!(out, ":{line}:{column}")?;
        }
        write!(out, ": {}", self.message)
    }
}

impl std::error::Error for InputError {}
