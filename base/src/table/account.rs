//! What has been read from each table in this run, and what has been passed over, for the reports.

use super::Table;
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

const MOST_HEADINGS: usize = 24;

static NOTES: Mutex<BTreeMap<PathBuf, Vec<String>>> = Mutex::new(BTreeMap::new());

/// Several parts of a run may read the same file, and say the same of it.
pub fn note(path: &Path, text: String) {
    let mut notes = NOTES.lock().unwrap_or_else(PoisonError::into_inner);
    let known = notes.entry(path.canonicalize().unwrap_or_else(|_| path.to_owned())).or_default();
    if !known.contains(&text) {
        known.push(text);
    }
}

pub(super) fn note_table(table: &Table) {
    let mut headings = crate::spelling::quoted(
        table.header.filled().take(MOST_HEADINGS).map(|cell| &cell.text),
        ", ",
    );
    if let Some(more @ 1..) = table.header.filled().count().checked_sub(MOST_HEADINGS) {
        headings += &format!(" and {more} more");
    }
    let units = table
        .units
        .as_ref()
        .map(|row| format!("; units in row {}", row.number))
        .unwrap_or_default();
    let remarks = match table.remarks.len() {
        0 => String::new(),
        count => format!("; rows of titles and comments: {count}"),
    };
    let repeats = match table.repeated_headers.len() {
        0 => String::new(),
        count => format!("; rows with the header again: {count}"),
    };
    table.origin.note(&format!(
        "rows of data: {}, under {headings}{units}{remarks}{repeats}",
        table.rows.len()
    ));
}

/// The notes on each file, which is named from `base`.
pub fn accounts(base: &Path) -> Vec<(String, Vec<String>)> {
    let notes = NOTES.lock().unwrap_or_else(PoisonError::into_inner);
    notes.iter().map(|(path, notes)| (crate::paths::shown(path, base), notes.clone())).collect()
}
