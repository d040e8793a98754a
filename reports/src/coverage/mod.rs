//! The writers of code coverage.

mod exchange;
mod html;
mod terminal;

pub use exchange::{cobertura, lcov};
pub(crate) use html::html;
pub use terminal::{not_measured, terminal};
pub(crate) use terminal::{section, table};
