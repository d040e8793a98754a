//! Why gca cannot do a job.

use std::fmt;
use std::path::{Path, PathBuf};

/// What is wrong with a file of the user's, and where.
#[derive(Clone, Debug, PartialEq)]
pub struct InputError {
    pub path: PathBuf,
    /// The line and column, from 1.
    pub position: Option<(u32, u32)>,
    pub message: String,
}

impl InputError {
    pub fn in_file(path: &Path, message: impl fmt::Display) -> Self {
        InputError { path: path.to_owned(), position: None, message: message.to_string() }
    }

    pub fn at(path: &Path, position: (u32, u32), message: impl fmt::Display) -> Self {
        InputError { position: Some(position), ..Self::in_file(path, message) }
    }

    /// An error just after `before`, which is the start of the file's text.
    pub fn after(path: &Path, before: &str, message: impl fmt::Display) -> Self {
        let last_line = before.rsplit('\n').next().unwrap_or_default();
        Self::at(
            path,
            (before.matches('\n').count() as u32 + 1, last_line.chars().count() as u32 + 1),
            message,
        )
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

#[derive(Clone, Debug, PartialEq)]
pub enum Error {
    /// Bad input, at a known place.
    Placed(Box<InputError>),
    /// Input that is wrong, or beyond what gca can do. A caller that knows its place adds that.
    Input(String),
    /// The machine has failed gca: a program does not start, or a file cannot be written.
    System(String),
    /// gca itself is at fault, whatever the input.
    Fault(String),
}

impl Error {
    pub fn input(message: impl fmt::Display) -> Self {
        Error::Input(message.to_string())
    }

    pub fn system(message: impl fmt::Display) -> Self {
        Error::System(message.to_string())
    }

    pub fn fault(message: impl fmt::Display) -> Self {
        Error::Fault(message.to_string())
    }

    pub fn is_in(&self, file: &Path) -> bool {
        matches!(self, Error::Placed(error) if error.path == file)
    }
}

impl From<InputError> for Error {
    fn from(error: InputError) -> Self {
        Error::Placed(Box::new(error))
    }
}

/// For `ok_or` with a fixed text.
impl From<&str> for Error {
    fn from(message: &str) -> Self {
        Error::input(message)
    }
}

impl From<std::io::Error> for Error {
    fn from(error: std::io::Error) -> Self {
        Error::system(error)
    }
}

impl fmt::Display for Error {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Error::Placed(error) => error.fmt(out),
            Error::Input(message) | Error::System(message) | Error::Fault(message) => {
                out.write_str(message)
            }
        }
    }
}

impl std::error::Error for Error {}
