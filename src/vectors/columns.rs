//! Reads tables into vectors: columns of cells, each of which holds from its step on.

use super::shape::Inputs;
use crate::config::seconds_in;
use crate::table::{self, Cell, Row, Table, simplified};
use gca_frontend::InputError;
use std::path::{Path, PathBuf};
use std::rc::Rc;

const TIME: &[&str] = &["time", "t", "tout", "timestamp", "zeit", "temps", "tempo"];
const STEP: &[&str] = &["step", "cycle"];
const SIGNAL: &[&str] = &["signal", "name", "signalname", "input"];
const VALUE: &[&str] = &["value", "data"];

/// A time this many periods after a step still belongs to it, as decimal fractions are not exact.
const TOLERANCE: f64 = 1e-6;
const MOST_STEPS: f64 = 1e9;

pub struct Origin {
    pub path: PathBuf,
    pub sheet: Option<String>,
    pub has_decimal_commas: bool,
}

pub struct Sample {
    /// From 0.
    pub step: u64,
    pub seconds: f64,
    pub row: u32,
    pub cell: Cell,
}

pub struct Column {
    pub name: String,
    pub origin: Rc<Origin>,
    /// The row and column of its name, and the column of its cells. Columns count from 0.
    pub named_at: (u32, usize),
    pub index: usize,
    pub samples: Vec<Sample>,
}

pub struct Vector {
    pub name: String,
    pub origin: Rc<Origin>,
    pub header_row: u32,
    pub columns: Vec<Column>,
    pub steps: u64,
    pub clock: Clock,
}

#[derive(Clone)]
pub enum Clock {
    /// The row of each step.
    Rows(Vec<u32>),
    /// In seconds.
    Time { first: f64, period: f64 },
}

impl Origin {
    pub fn error(&self, (row, column): (u32, usize), message: impl std::fmt::Display) -> InputError {
        let digits = std::iter::successors(Some(column), |rest| (rest / 26).checked_sub(1));
        let letters: String =
            digits.map(|digit| char::from(b'A' + (digit % 26) as u8)).collect::<Vec<_>>().into_iter().rev().collect();
        let sheet = self.sheet.as_ref().map(|name| format!("sheet `{name}`, ")).unwrap_or_default();
        InputError::at(&self.path, (row, column as u32 + 1), format!("{sheet}row {row}, column {letters}: {message}"))
    }
}

struct Reader<'a> {
    inputs: &'a Inputs<'a>,
    table: Table,
    origin: Rc<Origin>,
}

/// The columns with one of these headings. An input of that name comes first.
fn reserved(inputs: &Inputs<'_>, header: &Row, headings: &[&str]) -> Vec<usize> {
    let is_reserved = |text: &str| {
        let is_numbered =
            |plain: &str| headings == TIME && plain.trim_end_matches(|c: char| c.is_ascii_digit()) == "time";
        let plain = simplified(unit_apart(text).0);
        (headings.contains(&plain.as_str()) || is_numbered(&plain)) && !inputs.may_name_signal(text)
    };
    (0..header.cells.len()).filter(|&index| is_reserved(&header.cells[index].text)).collect()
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
    fn reserved(&self, headings: &[&str]) -> Vec<usize> {
        reserved(self.inputs, &self.table.header, headings)
    }

    /// Drops comments and repeated headers, and moves a row of units into the header.
    fn tidy(&mut self) -> Result<(), InputError> {
        let Table { header, rows, .. } = &mut self.table;
        let is_header =
            |row: &Row| row.cells.iter().map(|cell| &cell.text).eq(header.cells.iter().map(|cell| &cell.text));
        // A spreadsheet's errors, such as `#N/A`, are no comments.
        let is_comment = |text: &str| {
            text.starts_with(['#', '%']) && !text[1..].starts_with(|c: char| c.is_ascii_uppercase() || c == '#')
                || text.starts_with("//")
        };
        rows.retain(|row| !is_header(row) && !is_comment(&row.cells[0].text));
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
    fn by_rows(&self) -> Result<Vec<Column>, InputError> {
        for &index in &self.reserved(STEP) {
            let number = |row: &Row| cell_at(row, index).text.parse::<i64>().ok();
            let is_gap = |two: &&[Row]| {
                number(&two[0]).zip(number(&two[1])).is_some_and(|(last, next)| last.checked_add(1) != Some(next))
            };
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
    fn by_time(&self) -> Result<Vec<Column>, InputError> {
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
    fn extent(&self) -> Result<Vec<f64>, InputError> {
        let filled = self.reserved(TIME).into_iter().flat_map(|time| {
            self.table.rows.iter().filter(move |row| !cell_at(row, time).text.is_empty()).map(move |row| (row, time))
        });
        filled.map(|(row, time)| self.seconds(row, time)).collect()
    }
}

/// Puts the samples of a time series on the steps. There is one at the first time, and the last is at or after the last.
fn schedule(
    vector: &mut Vector,
    mut times: Vec<f64>,
    period: Option<f64>,
    warnings: &mut Vec<String>,
) -> Result<(), InputError> {
    times.sort_by(f64::total_cmp);
    times.dedup();
    let wrong = |message: &str| vector.origin.error((vector.header_row, 0), message);
    let (&first, &last) = times.first().zip(times.last()).ok_or_else(|| wrong("no row has a time"))?;
    let spacing = if times.len() > 1 { (last - first) / (times.len() - 1) as f64 } else { 1.0 };
    if period.is_none() {
        if times.windows(2).any(|two| ((two[1] - two[0]) / spacing - 1.0).abs() > 1e-3) {
            return Err(wrong("the times are not evenly spaced, so the component needs a `period` in gca.toml"));
        }
        warnings.push(format!("{}: the component has no `period`, so each time is taken as one step", vector.name));
    }
    let step = |seconds: f64| match period {
        Some(period) => ((seconds - first) / period - TOLERANCE).ceil().max(0.0),
        None => ((seconds - first) / spacing).round(),
    };
    if step(last) >= MOST_STEPS {
        return Err(wrong("this vector has more than a billion steps; check the unit of its times"));
    }
    (vector.steps, vector.clock) = (step(last) as u64 + 1, Clock::Time { first, period: period.unwrap_or(spacing) });
    vector
        .columns
        .iter_mut()
        .flat_map(|column| &mut column.samples)
        .for_each(|sample| sample.step = step(sample.seconds) as u64);
    Ok(())
}

fn tables(path: &Path, inputs: &Inputs<'_>) -> Result<Vec<Table>, InputError> {
    let has = |row: &Row, headings: &[&str]| !reserved(inputs, row, headings).is_empty();
    let named = |row: &Row| {
        row.cells
            .iter()
            .filter_map(|cell| inputs.named_by(&cell.text).ok())
            .flatten()
            .collect::<std::collections::BTreeSet<usize>>()
    };
    let required = || (0..inputs.signals.len()).filter(|&signal| inputs.signals[signal].is_required);
    let is_whole = |row: &Row| match required().next() {
        Some(_) => {
            has(row, TIME) && has(row, VALUE)
                || Some(named(row)).is_some_and(|named| required().all(|signal| named.contains(&signal)))
        }
        None => has(row, TIME) || has(row, STEP),
    };
    // A table that lacks a column must get its error, even beside one that is whole.
    let partial = table::read_all(path, None, &|row| {
        is_whole(row) || has(row, TIME) || row.cells.iter().any(|cell| inputs.may_name_signal(&cell.text))
    })?;
    let mut tables = table::read_all(path, None, &is_whole)?;
    let others: Vec<Table> =
        partial.into_iter().filter(|own| tables.iter().all(|whole| whole.sheet != own.sheet)).collect();
    let is_data = |own: &Table| {
        own.sheet.is_none()
            || own.header.cells.iter().filter(|cell| inputs.may_name_signal(&cell.text)).count()
                + usize::from(has(&own.header, TIME))
                > 1
    };
    let has_none = tables.is_empty();
    tables.extend(others.into_iter().filter(|own| has_none || is_data(own)));
    let names = required().take(8).map(|signal| {
        inputs.signals[signal]
            .value
            .name
            .split_once('.')
            .map_or(inputs.signals[signal].value.name.as_str(), |(_, own)| own)
    });
    let expected = Some(crate::spelling::quoted(names, ", "))
        .filter(|names| !names.is_empty())
        .unwrap_or_else(|| "`step` or `time`".to_owned());
    Some(tables)
        .filter(|tables| !tables.is_empty())
        .ok_or_else(|| InputError::in_file(path, format!("no row names the columns; expected {expected}")))
}

/// Each table is a vector. The series of one signal each that lie in one folder or workbook make one together.
pub fn read(
    files: &[PathBuf],
    inputs: &Inputs<'_>,
    period: Option<f64>,
    shown: &dyn Fn(&Path) -> String,
    warnings: &mut Vec<String>,
) -> Result<Vec<Vector>, InputError> {
    let mut vectors: Vec<(Vector, Option<Vec<f64>>)> = Vec::new();
    for path in files {
        let all = tables(path, inputs)?;
        let has_several = all.len() > 1;
        for table in all {
            let origin = Rc::new(Origin {
                path: path.clone(),
                sheet: table.sheet.clone(),
                has_decimal_commas: table.has_decimal_commas,
            });
            let mut reader = Reader { inputs, table, origin: origin.clone() };
            reader.tidy()?;
            let (is_series, sheet) = (!reader.reserved(TIME).is_empty(), origin.sheet.clone().filter(|_| has_several));
            let mut columns = if is_series { reader.by_time() } else { reader.by_rows() }?;
            let mut name = shown(path) + &sheet.as_ref().map(|sheet| format!(" ({sheet})")).unwrap_or_default();
            if let ([only], [_], true) =
                (&mut columns[..], &reader.reserved(VALUE)[..], is_series && reader.reserved(SIGNAL).is_empty())
            {
                match &inputs.signals[..] {
                    [signal] => only.name = signal.value.name.clone(),
                    _ if let Some(sheet) = sheet => (only.name, name) = (sheet, shown(path)),
                    _ => {
                        (only.name, name) = (
                            path.file_stem().unwrap_or_default().to_string_lossy().into_owned(),
                            shown(&path.with_file_name("")),
                        )
                    }
                }
            }
            let (rows, times): (Vec<u32>, _) = (
                reader.table.rows.iter().map(|row| row.number).collect(),
                is_series.then(|| reader.extent()).transpose()?,
            );
            match (vectors.iter_mut().find(|(vector, _)| vector.name == name), times) {
                (Some((vector, Some(all))), Some(times)) => {
                    vector.columns.extend(columns);
                    all.extend(times);
                }
                (_, times) => vectors.push((
                    Vector {
                        name,
                        origin,
                        header_row: reader.table.header.number,
                        columns,
                        steps: rows.len() as u64,
                        clock: Clock::Rows(rows),
                    },
                    times,
                )),
            }
        }
    }
    let finish = |(mut vector, times): (Vector, Option<Vec<f64>>)| {
        times.map_or(Ok(()), |times| schedule(&mut vector, times, period, warnings)).map(|()| vector)
    };
    vectors.into_iter().map(finish).collect()
}
