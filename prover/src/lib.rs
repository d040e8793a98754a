//! Bit-precise search and proof over the `ir`: witnesses, requirements and test generation.

mod allowance;
pub mod engines;
pub mod logic;
pub mod machine;
pub mod requirements;
pub mod safety;
mod system;
pub mod witness;

pub use system::{Memory, System};
