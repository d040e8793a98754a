//! The sheets of an Excel or OpenDocument workbook.

use super::{Cell, Grid, Row, note};
use calamine::{Data, Reader};
use gca_frontend::InputError;
use std::path::Path;

pub fn is_one(bytes: &[u8]) -> bool {
    bytes.starts_with(b"PK\x03\x04") || bytes.starts_with(&[0xD0, 0xCF, 0x11, 0xE0])
}

fn cell(value: Option<&Data>, formula: Option<&String>) -> Cell {
    match (value, formula) {
        // A formula that was never calculated must not pass for an empty cell.
        (None | Some(Data::Empty), Some(formula)) if !formula.is_empty() => Cell::new(&format!("={formula}"), false),
        (Some(Data::DateTime(_) | Data::DateTimeIso(_)), _) => Cell::new("a date", false),
        _ => {
            let is_number = matches!(value, Some(Data::Float(_) | Data::Int(_)));
            Cell::new(&value.map(Data::to_string).unwrap_or_default(), is_number)
        }
    }
}

pub(super) fn read(path: &Path, bytes: Vec<u8>, wanted: Option<&str>) -> Result<Vec<Grid>, InputError> {
    let unreadable =
        |error: &dyn std::fmt::Display| InputError::in_file(path, format!("cannot be read as a workbook: {error}"));
    let mut workbook =
        calamine::open_workbook_auto_from_rs(std::io::Cursor::new(bytes)).map_err(|error| unreadable(&error))?;
    let names = workbook.sheet_names();
    let is_wanted = |name: &str| match wanted {
        Some(wanted) => name.trim().eq_ignore_ascii_case(wanted.trim()),
        None => !super::is_skipped(name),
    };
    if let Some(wanted) = wanted.filter(|_| !names.iter().any(|name| is_wanted(name))) {
        let nearest = crate::spelling::suggestion(wanted, names.iter().map(String::as_str));
        return Err(unreadable(&format!("there is no sheet `{wanted}`{nearest}")));
    }
    let mut grids = Vec::new();
    for name in names {
        if !is_wanted(&name) {
            note(path, format!("sheet `{name}` is skipped on request"));
            continue;
        }
        let values = workbook.worksheet_range(&name).map_err(|error| unreadable(&error))?;
        let formulas = workbook.worksheet_formula(&name).unwrap_or_default();
        let corners = [values.start(), values.end(), formulas.start(), formulas.end()].into_iter().flatten();
        let top = corners.clone().map(|(row, _)| row).min().unwrap_or_default();
        let bottom = corners.clone().map(|(row, _)| row).max().unwrap_or_default();
        let right = corners.map(|(_, column)| column).max().unwrap_or_default();
        let row = |row: u32| Row {
            number: row + 1,
            cells: (0..=right)
                .map(|column| cell(values.get_value((row, column)), formulas.get_value((row, column))))
                .collect(),
        };
        let rows = (top..=bottom).map(row).filter(|row| row.width() > 0).collect();
        grids.push(Grid { sheet: Some(name), rows, has_semicolons: false });
    }
    Ok(grids)
}
