//! The user's project: `gca.toml`, the build that is meant, earlier reports and the cache.

pub mod assumptions;
pub mod cache;
pub mod config;
pub mod freshness;
pub mod integers;
pub mod reports;
pub mod signal_path;
pub mod source;
pub mod template;
