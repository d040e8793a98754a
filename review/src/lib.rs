//! Reviews: their file, how they follow findings, and the recording of them.

mod comments;
mod edits;
mod file;
mod recording;

mod identity;
mod import;
mod matching;
mod shapes;
mod sources;
mod tracking;

pub use file::{Judgement, ReviewFile, Severity, fingerprint};
pub use recording::{Action, Request, run};
pub use tracking::{Basis, compare_with, settle, track};
