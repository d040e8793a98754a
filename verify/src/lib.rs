//! The engines that judge code or a model by itself. Each takes a plain request and gives evidence.

mod analysis;
pub mod analyze;
pub mod cover;
pub mod cross_check;
mod gathering;
pub mod models;
pub mod objectives;
pub mod origins;
pub mod parts;
pub mod prove;
mod ranges;
mod rules;
pub mod testgen;
pub mod unreachable;
mod witness;
