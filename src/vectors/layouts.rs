//! Reads the columns of one table, in each layout that a vector may have.

use super::columns::{Column, Origin, Sample};
use super::names::Names;
use crate::config::seconds_in;
use crate::table::{Cell, Row, Table, simplified};
use gca_frontend::InputError;
use std::rc::Rc;

pub const TIME: &[&str] = &["time", "t", "tout", "timestamp", "zeit", "temps", "tempo"];
pub const STEP: &[&str] = &["step", "cycle"];
pub const SIGNAL: &[&str] = &["signal", "name", "signalname", "input"];
pub const VALUE: &[&str] = &["value", "data"];

pub struct Reader<'a> {
    pub inputs: &'a Names,
    pub table: Table,
    pub origin: Rc<Origin>,
}

/// The columns with one of these headings. An input of that name comes first.
pub fn reserved(inputs: &Names, header: &Row, headings: &[&str]) -> Vec<usize> {
    let is_reserved = |text: &str| {
        let is_numbered =
            |plain: &str| headings == TIME && plain.trim_end_matches(|c: char| c.is_ascii_digit()) == "time";
        let plain = simplified(unit_apart(text).0);
        (headings.contains(&plain.as_str()) || is_numbered(&plain)) && !inputs.may_name_signal(text)
    };
    (0..header.cells.len()).filter(|&index| is_reserved(&header.cells[index].text)).collect()
}

pub fn is_reserved_heading(text: &str) -> bool {
    let header: Row = Row { number: 1, cells: vec![Cell { text: text.to_owned(), is_number: false }] };
    [TIME, STEP, SIGNAL, VALUE].iter().any(|headings| !reserved(&Names::default(), &header, headings).is_empty())
}

/// Splits `time [ms]`, `time (ms)` and `time_ms`. A unit in brackets need not be a known one.
fn unit_apart(heading: &str) -> (&str, Option<&str>) {
    match (heading.split_once(['[', '(']), heading.rsplit_once(['_', ' ', '/'])) {
        (Some((name, unit)), _) => (name, Some(unit.trim_end_matches([']', ')', '_']).trim())),
        (None, Some((name, unit))) if seconds_in(unit).is_some() => (name, Some(unit)),
        _ => (heading, None),
    }
}

fn cell_at(row: &Row, index: usize) -> Cell {
    row.cells.get(index).cloned().unwrap_or_default()
}

impl Reader<'_> {
    pub fn reserved(&self, headings: &[&str]) -> Vec<usize> {
        reserved(self.inputs, &self.table.header, headings)
    }

    /// Drops comments and repeated headers, and moves a row of units into the header.
    pub fn tidy(&mut self) -> Result<(), InputError> {
        let Table { header, rows, .. } = &mut self.table;
        let is_header =
            |row: &Row| row.cells.iter().map(|cell| &cell.text).eq(header.cells.iter().map(|cell| &cell.text));
        // A row that fills the table is data, whatever its first cell.
        let filled = |row: &Row| row.cells.iter().filter(|cell| !cell.text.is_empty()).count();
        let has_numbers = |row: &Row| {
            row.cells[1..].iter().any(|cell| cell.text.starts_with(|c: char| c.is_ascii_digit() || c == '-'))
        };
        let is_comment = |row: &Row| {
            ["# ", "% ", "//"].iter().any(|mark| row.cells[0].text.starts_with(mark))
                && !has_numbers(row)
                && (filled(row) == 1 || filled(row) != filled(header))
        };
        rows.retain(|row| !is_header(row) && !is_comment(row));
        let is_unit = |cell: &Cell| {
            cell.text.is_empty()
                || cell.text.starts_with(['[', '('])
                    && cell.text.ends_with([']', ')'])
                    && !cell.text.contains(char::is_numeric)
        };
        if rows.first().is_some_and(|row| row.cells.iter().all(is_unit)) {
            header.cells.iter_mut().zip(rows.remove(0).cells).for_each(|(heading, unit)| heading.text += &unit.text);
        }
        let surplus = self.table.rows.iter().find_map(|row| Some((row.number, self.table.surplus_in(row)?)));
        match surplus {
            Some((row, (column, message))) => Err(self.origin.error((row, column), message)),
            None if self.table.rows.is_empty() => {
                Err(self.origin.error((self.table.header.number, 0), "there is no row below this header"))
            }
            None => Ok(()),
        }
    }

    fn seconds(&self, row: &Row, column: usize) -> Result<f64, InputError> {
        let (cell, heading) = (cell_at(row, column), &self.table.header.cells[column].text);
        let digits = cell.text.trim_end_matches(char::is_alphabetic);
        let unit =
            Some(&cell.text[digits.len()..]).filter(|unit| !unit.is_empty()).or(unit_apart(heading).1).unwrap_or("s");
        let wrong = |message: String| self.origin.error((row.number, column), message);
        if let Some(unit) = unit_apart(heading).1.filter(|unit| seconds_in(unit).is_none()) {
            return Err(self.origin.error(
                (self.table.header.number, column),
                format!("`{unit}` is no unit of time, such as `s` or `ms`"),
            ));
        }
        let number =
            Cell { text: digits.to_owned(), ..cell }.plain_number(self.origin.has_decimal_commas).map_err(wrong)?;
        let time = number.parse::<f64>().ok().filter(|time| time.is_finite()).zip(seconds_in(unit));
        time.map(|(time, unit)| time * unit)
            .ok_or_else(|| wrong(format!("`{heading}` takes a time in `s`, `ms` or the like, and has `{}`", cell.text)))
    }

    fn column(&self, index: usize) -> Column {
        let name = self.table.header.cells[index].text.clone();
        Column {
            name,
            origin: self.origin.clone(),
            named_at: (self.table.header.number, index),
            index,
            samples: Vec::new(),
        }
    }

    fn signal_columns(&self) -> impl Iterator<Item = usize> {
        let others = [self.reserved(TIME), self.reserved(STEP)].concat();
        (0..self.table.header.cells.len())
            .filter(move |index| !others.contains(index) && !self.table.header.cells[*index].text.is_empty())
    }

    /// One row a step.
    pub fn by_rows(&self) -> Result<Vec<Column>, InputError> {
        for &index in &self.reserved(STEP) {
            let number = |row: &Row| {
                crate::numbers::integer(&cell_at(row, index).plain_number(self.origin.has_decimal_commas).ok()?)
            };
            let is_gap =
                |two: &&[Row]| number(&two[0]).zip(number(&two[1])).is_some_and(|(last, next)| last + 1 != next);
            if let Some(two) = self.table.rows.windows(2).find(is_gap) {
                let message = "each row is one step, and this number does not follow the last; to hold values, use a column `time`";
                return Err(self.origin.error((two[1].number, index), message));
            }
        }
        let samples = |index: usize| {
            (0..).zip(&self.table.rows).map(move |(step, row)| Sample {
                step,
                seconds: 0.0,
                row: row.number,
                cell: cell_at(row, index),
            })
        };
        Ok(self
            .signal_columns()
            .map(|index| Column { samples: samples(index).collect(), ..self.column(index) })
            .collect())
    }

    /// Each column goes by the nearest times to its left. A column of signal names makes a column of each.
    pub fn by_time(&self) -> Result<Vec<Column>, InputError> {
        let (times, mut columns): (Vec<usize>, Vec<Column>) = (self.reserved(TIME), Vec::new());
        let names = self.reserved(SIGNAL).first().copied().filter(|_| self.reserved(VALUE).len() == 1);
        for index in names.map_or_else(|| self.signal_columns().collect(), |_| self.reserved(VALUE)) {
            let (time, first) = (times.iter().copied().rfind(|&time| time < index).unwrap_or(times[0]), columns.len());
            columns.extend(names.is_none().then(|| self.column(index)));
            for row in self.table.rows.iter().filter(|row| !cell_at(row, index).text.is_empty()) {
                let name = names.map(|names| (names, cell_at(row, names).text));
                let known = name.as_ref().map_or(Some(first), |(_, name)| {
                    columns.iter().position(|column| column.name.eq_ignore_ascii_case(name))
                });
                let own = known.unwrap_or(columns.len());
                columns.extend(name.filter(|_| known.is_none()).map(|(names, name)| Column {
                    name,
                    named_at: (row.number, names),
                    ..self.column(index)
                }));
                let (seconds, samples) = (self.seconds(row, time)?, &mut columns[own].samples);
                if samples.last().is_some_and(|last| last.seconds > seconds) {
                    return Err(self.origin.error((row.number, time), "this time is before the last"));
                }
                samples.push(Sample { step: 0, seconds, row: row.number, cell: cell_at(row, index) });
            }
        }
        Ok(columns)
    }

    /// Every time, those of rows without a value included.
    pub fn extent(&self) -> Result<Vec<f64>, InputError> {
        let filled = self.reserved(TIME).into_iter().flat_map(|time| {
            self.table.rows.iter().filter(move |row| !cell_at(row, time).text.is_empty()).map(move |row| (row, time))
        });
        filled.map(|(row, time)| self.seconds(row, time)).collect()
    }
}
