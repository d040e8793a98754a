//! What differs from one instrumented copy to the next.

pub const COUNTERS: usize = 1;
/// The counts of paths follow the counters.
pub const PATH_STEPS: usize = 0;
/// Tells which source and which probes the counts belong to.
pub const STAMP: super::record::Stamp = [0; 18];
/// The start of the path of each file of counts.
pub const FILE_PREFIX: &[u8] = b"";
