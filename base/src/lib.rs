//! What every other crate needs, and what knows nothing of Rust or of charts: errors, files, tables
//! and threads.

pub mod clock;
pub mod digest;
mod error;
pub mod ledger;
pub mod numbers;
pub mod paths;
pub mod progress;
pub mod scratch;
pub mod spelling;
pub mod table;
mod text;
pub mod threads;
pub mod writing;

pub use error::{Error, InputError};
pub use ledger::read_bytes;
pub use text::{decode, describe_stray, printable, read_text};
