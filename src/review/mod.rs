//! Reviews: their file, how they follow findings, and `gca review`.

mod command;
mod comments;
mod file;
mod finding;
mod identity;
mod import;
mod matching;
mod shapes;
mod sources;
mod tracking;

pub use command::{Arguments, run};
pub use file::{ReviewFile, fingerprint};
pub use tracking::{Basis, compare_with, settle, track};
