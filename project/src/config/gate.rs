//! What `gca.toml` may say under `[gate]`. `docs/gate.md` explains each key.

use super::Config;
use super::schema::{Names, Text};
use serde::Deserialize;
use std::collections::BTreeMap;
use toml::Spanned;

#[derive(Deserialize, Default)]
#[serde(deny_unknown_fields, default, rename_all = "kebab-case")]
pub struct Gate {
    pub floor: Option<Spanned<f64>>,
    pub trace_pattern: Option<Text>,
    pub model_coverage: Option<Text>,
    pub recorded: Option<Spanned<Names>>,
    pub requirements: Option<Text>,
    pub prove: bool,
    pub signal: Vec<Signal>,
    pub reference: Vec<Reference>,
    pub scenario: Vec<Scenario>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Signal {
    pub name: Text,
    pub code: Option<String>,
    pub absolute: Option<Spanned<f64>>,
    pub relative: Option<Spanned<f64>>,
    pub lead: Option<Spanned<Delay>>,
    pub lag: Option<Spanned<Delay>>,
}

#[derive(Deserialize)]
#[serde(untagged, expecting = "expected a number of steps, or a time in quotes")]
pub enum Delay {
    Steps(u32),
    Time(String),
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Reference {
    pub vector: Text,
    pub file: Text,
    pub absolute: Option<Spanned<f64>>,
    pub relative: Option<Spanned<f64>>,
    pub lead: Option<Spanned<Delay>>,
    pub lag: Option<Spanned<Delay>>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Scenario {
    pub name: Text,
    pub file: Text,
    pub environment: String,
    pub observer: Option<String>,
    pub duration: Text,
    #[serde(default)]
    pub seed: u32,
    #[serde(default)]
    pub requirements: Vec<Text>,
    #[serde(default)]
    pub category: Vec<Category>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Category {
    pub name: Text,
    pub choices: Vec<Choice>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Choice {
    pub set: Spanned<BTreeMap<String, toml::Value>>,
    pub constraint: Option<Constraint>,
    pub case: Option<String>,
}

/// Either keeps a choice out of the combinations.
#[derive(Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Constraint {
    Single,
    Error,
}

impl Config {
    pub fn gate(&self) -> &Gate {
        &self.schema.gate
    }
}
