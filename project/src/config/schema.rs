//! What `gca.toml` may say. `docs/configuration.md` explains each key.

use serde::Deserialize;
use toml::Spanned;

pub type Text = Spanned<String>;

#[derive(Deserialize, Default)]
#[serde(deny_unknown_fields, default, rename_all = "kebab-case")]
pub struct Schema {
    #[serde(rename = "format")]
    _format: Option<u32>,
    pub build: Build,
    pub target: Option<Target>,
    pub analysis: Analysis,
    pub mission: Option<Spanned<Mission>>,
    pub component: Vec<Component>,
    pub input: Vec<Range>,
    pub output: Vec<Range>,
    pub calibration: Vec<Range>,
    pub signals: Vec<Signals>,
    pub contract: Vec<Contract>,
    pub interrupt: Vec<Interrupt>,
    pub model: Option<Model>,
    pub gate: super::gate::Gate,
    pub prove: super::prove::Prove,
    pub rules: super::standard::Rules,
    pub review: super::standard::Policy,
    pub objectives: super::standard::Objectives,
    pub audit: super::audit::Audit,
}

#[derive(Deserialize, Default)]
#[serde(deny_unknown_fields, default, rename_all = "kebab-case")]
pub struct Build {
    pub target: Option<String>,
    pub profile: Option<String>,
    pub pointer_width: Option<Spanned<u32>>,
    pub overflow: Option<Overflow>,
    pub features: Vec<String>,
    pub default_features: Option<bool>,
    pub cfg: Option<Vec<Text>>,
    pub reason: Option<String>,
}

/// With this table, tests run on the target.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Target {
    pub runner: Option<Names>,
    pub memory: Option<String>,
}

#[derive(Deserialize, Clone, Copy, PartialEq)]
#[serde(rename_all = "lowercase")]
pub enum Overflow {
    Panic,
    Wrap,
}

#[derive(Deserialize, Default)]
#[serde(deny_unknown_fields, default, rename_all = "kebab-case")]
pub struct Analysis {
    pub instances: Vec<Text>,
    pub entry_points: Vec<Text>,
    pub valid_pointers: Vec<Text>,
    pub checks: Vec<OptionalCheck>,
    pub precision: Option<Spanned<u8>>,
}

#[derive(Deserialize, Clone, Copy)]
#[serde(rename_all = "lowercase")]
pub enum OptionalCheck {
    Float,
    Cast,
    Wrap,
    Termination,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Mission {
    pub steps: Option<Spanned<u64>>,
    pub period: Option<Text>,
    pub duration: Option<Text>,
    pub reason: Option<String>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Component {
    pub init: Option<Spanned<Names>>,
    pub step: Text,
    pub between: Option<Vec<Text>>,
    #[serde(default)]
    pub state: Vec<Text>,
    /// Replaces the mission's period.
    pub period: Option<Text>,
    pub vectors: Option<Spanned<Names>>,
    /// What test vectors set beside the parameters.
    #[serde(default)]
    pub inputs: Vec<Text>,
    pub reason: Option<String>,
}

#[derive(Deserialize)]
#[serde(untagged, expecting = "expected a name in quotes, or a list of them")]
pub enum Names {
    One(String),
    Several(Vec<String>),
}

impl Names {
    /// Of a command, which Cargo too takes as a list or apart by spaces.
    pub fn words(&self) -> impl Iterator<Item = &str> {
        let is_list = matches!(self, Names::Several(_));
        let words = self.list().iter().flat_map(move |text| {
            text.split(move |character: char| !is_list && character.is_whitespace())
        });
        words.filter(|word| !word.is_empty())
    }
    pub fn list(&self) -> &[String] {
        match self {
            Names::One(name) => std::slice::from_ref(name),
            Names::Several(list) => list,
        }
    }
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Range {
    pub name: Text,
    pub min: Option<Spanned<Limit>>,
    pub max: Option<Spanned<Limit>>,
    pub from: Option<Text>,
    #[serde(default)]
    pub increasing: bool,
    pub reason: Option<String>,
}

/// A TOML integer has 64 bits and a sign, so a larger limit is written in quotes.
#[derive(Deserialize)]
#[serde(
    untagged,
    expecting = "expected a number, `true` or `false`; put a number above 2^63 in quotes"
)]
pub enum Limit {
    Whole(i64),
    Real(f64),
    Flag(bool),
    Text(String),
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Signals {
    pub file: Text,
    pub sheet: Option<String>,
    /// Goes before each name.
    #[serde(default)]
    pub prefix: String,
    pub reason: Option<String>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Contract {
    pub function: Text,
    pub returns: Option<Text>,
    pub reason: Option<String>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Interrupt {
    pub r#static: Text,
    #[serde(default)]
    pub handlers: Vec<Text>,
    pub reason: Option<String>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Model {
    pub file: Text,
    pub chart: Option<String>,
    pub data: Option<Spanned<Names>>,
    pub period: Option<Text>,
    #[serde(default)]
    pub types: std::collections::BTreeMap<String, String>,
    /// A stand-in's file or the type of recorded values, by the name of a function.
    #[serde(default)]
    pub functions: std::collections::BTreeMap<String, String>,
    #[serde(default)]
    pub priorities: std::collections::BTreeMap<Text, gca_evidence::guidelines::Priority>,
    pub vectors: Option<Spanned<Names>>,
    #[serde(default)]
    pub deviation: Vec<Deviation>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Deviation {
    pub guideline: Text,
    pub chart: Option<String>,
    pub element: Option<String>,
    pub reason: Text,
}
