//! Reads ranges from a signal list: a table with a name, a minimum and a maximum in each row.

use super::Place;
use super::ranges::StatedRange;
use super::schema::Signals;
use gca_base::spelling::suggestion;
use gca_base::table::{self, Cell, Layout, Row, Table, simplified};
use gca_base::{Error, InputError};
use gca_ir::Duty;
use std::path::Path;

const NAME: &[&str] = &["name", "signal", "signalname"];
const MIN: &[&str] = &["min", "minimum", "minvalue", "lowerlimit"];
const MAX: &[&str] = &["max", "maximum", "maxvalue", "upperlimit"];
const DIRECTION: &[&str] = &["direction", "dir"];
const FROM: &[&str] = &["from"];
const REASON: &[&str] = &["reason", "rationale", "justification"];

fn columns<'a>(header: &'a Row, headings: &'a [&str]) -> impl Iterator<Item = usize> + 'a {
    (0..header.cells.len())
        .filter(|&index| headings.contains(&simplified(&header.cells[index].text).as_str()))
}

fn duty(text: &str) -> Result<Duty, Error> {
    match simplified(text).as_str() {
        "in" | "input" => Ok(Duty::Input),
        "out" | "output" => Ok(Duty::Output),
        "calibration" | "cal" => Ok(Duty::Calibration),
        _ => Err(Error::input(format!(
            "`{text}` is not `input`, `output` or `calibration`{}",
            suggestion(text, ["input", "output", "calibration"])
        ))),
    }
}

struct SignalList<'a> {
    path: &'a Path,
    table: &'a Table,
    settings: &'a Signals,
}

impl SignalList<'_> {
    fn place(&self, row: &Row, column: usize) -> Place {
        Place { path: self.path.to_owned(), position: (row.number, column as u32 + 1) }
    }

    fn filled<'r>(&self, row: &'r Row, headings: &[&str]) -> Option<(&'r Cell, Place)> {
        let column = columns(&self.table.header, headings).next()?;
        Some((
            row.cells.get(column).filter(|cell| !cell.text.is_empty() && cell.text != "-")?,
            self.place(row, column),
        ))
    }

    /// `None` for a row without limits, such as a heading or a signal that has no range.
    fn range(&self, row: &Row) -> Result<Option<StatedRange>, InputError> {
        let limit = |(cell, place): (&Cell, Place)| match cell
            .plain_number(self.table.origin.has_decimal_commas)
        {
            Ok(text) => Ok((text, place)),
            Err(message) => Err(place.error(message)),
        };
        let limits = [
            self.filled(row, MIN).map(limit).transpose()?,
            self.filled(row, MAX).map(limit).transpose()?,
        ];
        let Some((_, limit_place)) = limits.iter().flatten().next() else {
            let ends_in_number = |text: &str| {
                text.rsplit([',', ';', '\t', '|'])
                    .any(|part| part != text && part.trim().parse::<f64>().is_ok())
            };
            return match row
                .cells
                .iter()
                .position(|cell| row.filled().count() == 1 && ends_in_number(&cell.text))
            {
                Some(column) => Err(self
                    .place(row, column)
                    .error("this cell holds a whole row; divide it as the header is")),
                None => Ok(None),
            };
        };
        let (name, place) = self
            .filled(row, NAME)
            .ok_or_else(|| limit_place.error("this row has a limit, but no name"))?;
        let duty = self
            .filled(row, DIRECTION)
            .map(|(cell, place)| duty(&cell.text).map_err(|message| place.error(message)));
        Ok(Some(StatedRange {
            name: format!("{}{}", self.settings.prefix, name.text),
            place,
            duty: duty.transpose()?,
            limits,
            is_increasing: false,
            from: self.filled(row, FROM).map(|(cell, place)| (cell.text.clone(), place)),
            reason: self
                .filled(row, REASON)
                .map(|(cell, _)| cell.text.clone())
                .or(self.settings.reason.clone()),
        }))
    }
}

/// Whether it has a signal's path, and something beside that.
fn is_data(row: &Row) -> bool {
    let is_path = |cell: &Cell| !cell.is_prose() && cell.text.contains("::");
    let has_number = |cell: &Cell| cell.is_value() || cell.text.contains("..");
    row.filled().count() > 1
        && (row.filled().any(is_path)
            || row.filled().count() > 2 && row.filled().skip(1).all(has_number))
}

pub fn read(path: &Path, settings: &Signals) -> Result<Vec<StatedRange>, InputError> {
    let is_header =
        |row: &Row| [NAME, MIN, MAX].iter().all(|headings| columns(row, headings).next().is_some());
    let tables = table::read_all(
        path,
        settings.sheet.as_deref(),
        &Layout { headers: &[&is_header], is_data: &is_data, holds_prose: false },
    )?;
    let table = match &tables[..] {
        [] => {
            return Err(InputError::in_file(
                path,
                "no row has the headings `name`, `min` and `max`",
            ));
        }
        [only] => only,
        [first, second, ..] => {
            let [first, second] =
                [first, second].map(|table| table.origin.sheet.as_deref().unwrap_or_default());
            let message = format!(
                "the sheets `{first}` and `{second}` both hold such a table; choose one \
                 with `sheet`"
            );
            return Err(InputError::in_file(path, message));
        }
    };
    let list = SignalList { path, table, settings };
    for headings in [NAME, MIN, MAX, DIRECTION, FROM] {
        if let Some(second) = columns(&table.header, headings).nth(1) {
            return Err(list
                .place(&table.header, second)
                .error(format!("this is the second column for `{}`", headings[0])));
        }
    }
    if let Some(row) = table.rows.iter().find(|row| is_header(row)) {
        return Err(list
            .place(row, 0)
            .error("this header differs from the first; give each table a file or a sheet"));
    }
    let used = [NAME, MIN, MAX, DIRECTION, FROM, REASON]
        .map(|headings| columns(&table.header, headings).next());
    table.note_unused_columns(&used.into_iter().flatten().collect::<Vec<usize>>());
    // `#2` numbers a row.
    let is_skipped = |row: &&Row| {
        table::is_skipped(row.text(0))
            && !row.text(0)[1..].trim_start().starts_with(char::is_numeric)
    };
    let (skipped, rows): (Vec<&Row>, Vec<&Row>) = table.rows.iter().partition(is_skipped);
    let ranges: Vec<StatedRange> =
        rows.iter().filter_map(|row| list.range(row).transpose()).collect::<Result<_, _>>()?;
    table.origin.note(&format!(
        "ranges: {}; rows without limits: {}; rows skipped by `#`: {}",
        ranges.len(),
        rows.len() - ranges.len(),
        skipped.len()
    ));
    if ranges.is_empty() {
        Err(InputError::in_file(path, "no row below the header has a limit"))
    } else {
        Ok(ranges)
    }
}
