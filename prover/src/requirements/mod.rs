//! Requirements as Gherkin scenarios, and the monitors that they become. `docs/proofs.md` has the
//! language.

mod deciding;
mod expressions;
mod monitor;
mod reading;

pub use deciding::{Decision, Subject, decide};
pub use expressions::{Signal, Sort, Variants};
pub use monitor::{Context, Monitor};
pub use reading::{Scenario, read};
