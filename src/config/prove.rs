//! What `gca.toml` may say under `[prove]`. `docs/proofs.md` explains each key.

use super::Config;
use super::schema::Text;
use gca_frontend::InputError;
use gca_prover::engines::Budget;
use serde::Deserialize;
use std::num::NonZeroU32;
use std::path::PathBuf;
use std::time::Duration;

pub const FEATURE_FILE: &str = "requirements.feature";

#[derive(Deserialize, Default)]
#[serde(deny_unknown_fields, default, rename_all = "kebab-case")]
pub struct Prove {
    requirements: Option<Text>,
    pub environment: Option<Environment>,
    conflicts: Option<NonZeroU32>,
    time: Option<Text>,
    memory_mb: Option<NonZeroU32>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Environment {
    pub file: Text,
    pub chart: Option<String>,
}

#[derive(clap::Args, Clone, Default)]
pub struct Limits {
    /// The solver's budget for each search, which gives the same results on every machine [default: 1000000]
    #[arg(long, value_name = "COUNT")]
    conflicts: Option<NonZeroU32>,
    /// The cap on each search's time, as in `30s` [default: 2min]
    #[arg(long, value_name = "TIME", value_parser = super::seconds)]
    time_limit: Option<f64>,
    /// The cap on each search's memory [default: 2048]
    #[arg(long, value_name = "MB")]
    memory_limit: Option<NonZeroU32>,
}

impl Limits {
    pub fn with_conflicts(&self, conflicts: u64) -> Self {
        Limits { conflicts: u32::try_from(conflicts).ok().and_then(NonZeroU32::new), ..self.clone() }
    }
}

/// A longer cap is none, and could not be added to a clock.
const LONGEST_SECONDS: f64 = 1e9;

impl Config {
    pub fn prove(&self) -> &Prove {
        &self.schema.prove
    }

    /// The file that is stated, or else the one beside the configuration.
    pub fn feature_file(&self) -> Option<PathBuf> {
        self.feature_files().into_iter().next()
    }

    /// Unless one is stated, the usual one and all others beside it, which would go unread.
    pub fn feature_files(&self) -> Vec<PathBuf> {
        match &self.prove().requirements {
            Some(stated) => vec![self.beside(stated.get_ref())],
            None if self.path().is_some() => {
                let mut files = super::in_any_case(&self.beside(FEATURE_FILE));
                let beside = std::fs::read_dir(self.beside(".")).into_iter().flatten().flatten();
                let mut others: Vec<PathBuf> =
                    beside.map(|entry| self.beside(&entry.file_name().to_string_lossy())).collect();
                others.retain(|other| {
                    other.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("feature"))
                        && !files.contains(other)
                });
                others.sort();
                files.extend(others);
                files
            }
            None => Vec::new(),
        }
    }

    pub fn has_component(&self) -> bool {
        !self.schema.component.is_empty()
    }

    pub fn budget(&self, flags: &Limits) -> Result<Budget, InputError> {
        let (stated, usual): (&Prove, Budget) = (self.prove(), Budget::default());
        let seconds: Option<f64> =
            flags.time_limit.or(stated.time.as_ref().map(|own| self.seconds(own)).transpose()?);
        Ok(Budget {
            conflicts: flags.conflicts.or(stated.conflicts).map_or(usual.conflicts, |own| own.get().into()),
            time: seconds.map_or(usual.time, |own| Duration::from_secs_f64(own.min(LONGEST_SECONDS))),
            bytes: flags.memory_limit.or(stated.memory_mb).map_or(usual.bytes, |own| u64::from(own.get()) << 20),
        })
    }
}
