//! What `gca.toml` says about an audit.

use super::Config;
use super::schema::Names;
use gca_base::InputError;
use gca_evidence::audit::{self, Target};
use gca_frontend::{CrateSource, Options};
use serde::Deserialize;
use std::path::PathBuf;
use toml::Spanned;

#[derive(Deserialize, Default)]
#[serde(deny_unknown_fields, default)]
pub struct Audit {
    pub project: Option<String>,
    pub version: Option<String>,
    pub roles: Option<Vec<String>>,
    target: Option<String>,
    /// Whether the code's own tests add to its coverage.
    pub tests: bool,
    counts: Option<Spanned<Names>>,
    generator: Generator,
}

#[derive(Deserialize, Default)]
#[serde(deny_unknown_fields, default)]
struct Generator {
    name: Option<String>,
    version: Option<String>,
    settings: toml::Table,
}

/// A blank is no statement.
pub fn filled(text: &Option<String>) -> Option<String> {
    text.as_deref().map(str::trim).filter(|text| !text.is_empty()).map(str::to_owned)
}

impl Config {
    pub fn audit(&self) -> &Audit {
        &self.schema.audit
    }

    pub fn generator(&self) -> audit::Generator {
        let Generator { name, version, settings } = &self.audit().generator;
        let settings = settings.iter().map(|(key, value)| {
            (key.clone(), value.as_str().map_or_else(|| value.to_string(), str::to_owned))
        });
        audit::Generator {
            name: filled(name),
            version: filled(version),
            settings: settings.collect(),
        }
    }

    /// `None` unless both the overflow mode and the width of pointers are stated, here or to Cargo.
    pub fn target(&self, options: &Options, crates: &[CrateSource]) -> Option<Target> {
        let builds = || crates.iter().map(|krate| krate.build.as_deref());
        let is_stated = options.target.is_some()
            || builds().all(|build| build.is_some_and(|build| build.is_target_stated));
        let first = crates.first()?;
        let has_profiles = builds().all(|build| build.is_some());
        let wraps = crates.iter().any(|krate| krate.overflow_wraps);
        let triple =
            first.build.as_ref().map(|build| build.target.clone()).or(options.target.clone());
        (has_profiles || options.overflow_wraps.is_some()).then_some(Target {
            name: filled(&self.audit().target).or(triple.filter(|_| is_stated)),
            pointer_width: options.pointer_bits.or(is_stated.then(|| first.pointer_bits()))?,
            overflow: if options.overflow_wraps.unwrap_or(wraps) { "wrap" } else { "panic" }
                .to_owned(),
        })
    }

    pub fn saved_counts(&self) -> Result<Vec<PathBuf>, InputError> {
        self.audit().counts.as_ref().map_or(Ok(Vec::new()), |names| self.paths(names))
    }

    pub fn has_model(&self) -> bool {
        self.schema.model.is_some()
    }

    /// Whether the gate has anything to hold the code to.
    pub fn has_model_side(&self) -> bool {
        self.has_model() || self.gate().model_coverage.is_some()
    }

    /// Whether the gate is meant to run: it has its own settings, or all that it needs.
    pub fn has_gate(&self) -> bool {
        let has_vectors = self.has_vectors().unwrap_or(true) || self.has_model_vectors();
        self.text.parse::<toml::Table>().is_ok_and(|table| table.contains_key("gate"))
            || self.has_model() && !self.schema.component.is_empty() && has_vectors
    }

    pub fn has_model_vectors(&self) -> bool {
        self.model().map_or(true, |stated| stated.is_some_and(|model| !model.vectors.is_empty()))
    }

    /// The files and folders of every table that a test reads.
    pub fn tables(&self) -> Vec<PathBuf> {
        let of_components =
            self.schema.component.iter().flat_map(|component| self.vectors_of(component));
        let of_model = self.model().into_iter().flatten().map(|model| model.vectors);
        of_components
            .chain(of_model)
            .chain(self.gate().recorded.iter().flat_map(|names| self.paths(names)))
            .flatten()
            .collect()
    }
}
