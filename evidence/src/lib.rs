//! The data of every report, and what follows from it. The writers are in `gca-reports`.

mod analysis;
pub mod audit;
pub mod coverage;
pub mod finding;
pub mod gate;
pub mod guidelines;
mod ids;
mod lines;
pub mod merge;
pub mod model;
pub mod proofs;
pub mod qualification;
mod reading;
mod report;
pub mod review;
pub mod rules;
pub mod standing;
mod tone;

pub use analysis::{
    Call, Check, CrossCheck, Evidence, FileRead, Input, Missing, Search, Source, Summary, Verdict,
    Witness, rank_inputs,
};
pub use ids::Ids;
pub use lines::Lines;
pub use report::{Report, schema};
pub use tone::Tone;

/// The version of the JSON report's format.
pub const REPORT_FORMAT: u32 = 1;
pub const TOOL: &str = concat!("gca ", env!("CARGO_PKG_VERSION"));
