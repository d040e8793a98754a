//! The review file: a recorded judgement for each finding, tied to what it was made about.

use crate::config::Config;
use gca_frontend::InputError;
use serde::Deserialize;
use sha2::{Digest, Sha256};
use std::path::{Path, PathBuf};
use toml::Spanned;

const FILE_NAME: &str = "gca-review.toml";
const FORMAT: i64 = 1;

#[derive(Clone, Copy, PartialEq, Deserialize, clap::ValueEnum)]
#[serde(rename_all = "kebab-case")]
pub enum Judgement {
    Justified,
    NoActionPlanned,
    NotADefect,
    /// It does not pass
    ToFix,
}

/// Any command's finding can have one, so `kind` is open.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Review {
    pub finding: Spanned<String>,
    pub kind: String,
    pub fingerprint: String,
    pub status: Judgement,
    pub reason: Spanned<String>,
    // These are for people.
    #[serde(rename = "subject")]
    _subject: Option<String>,
    #[serde(rename = "author")]
    _author: Option<String>,
    #[serde(rename = "date")]
    _date: Option<toml::Value>,
}

#[derive(Deserialize, Default)]
#[serde(deny_unknown_fields, default)]
struct Contents {
    #[serde(rename = "format")]
    _format: i64,
    review: Vec<Review>,
}

pub struct ReviewFile {
    pub path: PathBuf,
    text: String,
    pub reviews: Vec<Review>,
}

pub fn fingerprint<'a>(parts: impl IntoIterator<Item = &'a str>) -> String {
    let mut hash: Sha256 = Sha256::new();
    parts.into_iter().for_each(|part| hash.update(format!("{} {part}", part.len())));
    hash.finalize()[..12].iter().map(|byte| format!("{byte:02x}")).collect()
}

impl ReviewFile {
    /// The one beside `gca.toml`, which need not exist yet.
    pub fn read(config: &Config) -> Result<Self, InputError> {
        let path: PathBuf = config.beside(FILE_NAME);
        let text: String = if path.exists() { gca_frontend::read_text(&path)? } else { format!("format = {FORMAT}\n") };
        let wrong =
            |offset: usize, message: &str| InputError::after(&path, text.get(..offset).unwrap_or_default(), message);
        let unreadable = |error: toml::de::Error| wrong(error.span().unwrap_or_default().start, error.message());
        match text.parse::<toml::Table>().map_err(unreadable)?.get("format").and_then(toml::Value::as_integer) {
            Some(FORMAT) => {}
            Some(other) => return Err(wrong(0, &format!("this gca reads format {FORMAT}, not format {other}"))),
            None => return Err(wrong(0, &format!("the file must start with `format = {FORMAT}`"))),
        }
        let reviews: Vec<Review> = toml::from_str::<Contents>(&text).map_err(unreadable)?.review;
        let mut seen: std::collections::HashSet<&String> = Default::default();
        for Review { finding, reason, .. } in &reviews {
            if reason.get_ref().trim().is_empty() {
                return Err(wrong(reason.span().start, "a review needs a reason"));
            }
            if !seen.insert(finding.get_ref()) {
                return Err(wrong(finding.span().start, "this finding has two reviews"));
            }
        }
        Ok(ReviewFile { path, text, reviews })
    }

    /// Sets these keys in each finding's review. All else stays, comments too, and the file is never half written.
    pub fn record(&self, entries: &[Vec<(&str, String)>]) -> Result<(), String> {
        let failed = |error: &dyn std::fmt::Display| format!("{}: cannot be written: {error}", self.path.display());
        let mut document: toml_edit::DocumentMut = self.text.parse().map_err(|error| failed(&error))?;
        let list =
            document.entry("review").or_insert_with(|| toml_edit::ArrayOfTables::new().into()).as_array_of_tables_mut();
        let list = list.ok_or_else(|| failed(&"each review must be a `[[review]]`"))?;
        for entry in entries {
            let position: usize =
                list.iter().position(|own| own["finding"].as_str() == Some(&entry[0].1)).unwrap_or(list.len());
            if position == list.len() {
                list.push(toml_edit::Table::new());
            }
            let table: &mut toml_edit::Table = list.get_mut(position).expect("it was found or added");
            // The last judgement's author did not make this one.
            table.retain(|key, _| key != "author" || entry.iter().any(|(own, _)| *own == key));
            for (key, text) in entry {
                let decor = table
                    .get(key)
                    .and_then(toml_edit::Item::as_value)
                    .map(|old| old.decor().clone())
                    .unwrap_or_default();
                let mut value: toml_edit::Value = text.into();
                *value.decor_mut() = decor;
                table[key] = value.into();
            }
        }
        replace(&self.path, &document.to_string()).map_err(|error| failed(&error))
    }
}

fn replace(path: &Path, text: &str) -> std::io::Result<()> {
    let real: PathBuf = path.canonicalize().unwrap_or_else(|_| path.to_owned());
    let draft: PathBuf = real.with_extension(format!("toml.{}.new", std::process::id()));
    std::fs::write(&draft, text)
        .and_then(|()| std::fs::rename(&draft, &real))
        .inspect_err(|_| _ = std::fs::remove_file(&draft))
}
