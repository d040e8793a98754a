//! The evidence of one run, and its writers. Each report is a pure function of the evidence.

pub mod audit;
pub mod coverage;
pub mod document;
mod evidence;
pub mod exchange;
pub mod findings;
pub mod gate;
pub mod guidelines;
mod heading;
mod ids;
mod lines;
mod listing;
pub mod merge;
pub mod model;
mod page;
pub mod proofs;
pub mod qualification;
mod reading;
mod report;
pub mod review;
pub mod rules;
mod sections;
pub mod standing;
mod terminal;

use std::io::{BufWriter, Write};

pub use evidence::{
    Call, Check, CrossCheck, Evidence, FileRead, Input, Missing, Source, Summary, Verdict, Witness, rank_inputs,
};
pub use ids::Ids;
pub use lines::Lines;
pub use report::{Report, schema};
pub use terminal::{printable, terminal};

/// Writes the JSON report.
pub fn json(report: &Report, out: &mut dyn Write) -> std::io::Result<()> {
    // Millions of short writes would each be a call through the vtable.
    let mut buffered: BufWriter<&mut dyn Write> = BufWriter::with_capacity(1 << 16, out);
    serde_json::to_writer_pretty(&mut buffered, report)?;
    buffered.flush()
}
