//! Reads tables from CSV, TSV or a workbook, as spreadsheets save them. Every command reads them
//! through here.
//!
//! Nothing is dropped in silence. What may be data and belongs to no table is refused, and the rest
//! is put on account.

mod account;
mod cells;
mod opendocument;
mod separated;
mod strays;
mod units;
mod workbook;

pub use account::{accounts, note};
pub use units::bare as bare_unit;

use crate::InputError;
use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};

/// Of any spreadsheet program, from 0.
const LAST_COLUMN: usize = 16_383;

#[derive(Clone, Default)]
pub struct Cell {
    /// Trimmed.
    pub text: String,
    /// Whether a workbook has stored it as a number, so that its point is surely a decimal one.
    pub is_number: bool,
}

pub struct Row {
    /// From 1.
    pub number: u32,
    pub cells: Vec<Cell>,
}

/// Where a table is, and how it writes numbers.
pub struct Origin {
    pub path: PathBuf,
    pub sheet: Option<String>,
    /// As its fractions show, or else its separator.
    pub has_decimal_commas: bool,
}

pub struct Table {
    pub origin: Origin,
    pub header: Row,
    /// The row right below the header, if it gives the units of the columns.
    pub units: Option<Row>,
    pub rows: Vec<Row>,
    /// Titles above the header, and comments anywhere.
    pub remarks: Vec<Row>,
    /// The numbers of the rows below that have the header again.
    pub repeated_headers: Vec<u32>,
}

/// How to know one kind of table.
pub struct Layout<'a> {
    /// The header is the first row that passes the first of these tests that any row passes.
    pub headers: &'a [&'a dyn Fn(&Row) -> bool],
    /// Whether a row outside any table is of this kind's data, beyond what its numbers show.
    pub is_data: &'a dyn Fn(&Row) -> bool,
    /// Whether its rows hold sentences, so that any table of text may be one of this kind.
    pub holds_prose: bool,
}

/// All that is on one sheet, or in one file of text.
#[derive(Default)]
struct Grid {
    sheet: Option<String>,
    /// None is blank.
    rows: Vec<Row>,
    merges: Vec<Merge>,
    has_semicolons: bool,
}

/// Cells that show as one. Only the first holds the content.
struct Merge {
    rows: RangeInclusive<u32>,
    columns: RangeInclusive<usize>,
}

impl Merge {
    /// A word that runs across the table is a title, so only a value counts for the columns beside
    /// its own.
    fn fill(&self, rows: &mut [Row]) {
        let first = rows.partition_point(|row| row.number < *self.rows.start());
        let top = rows.get(first).filter(|row| row.number == *self.rows.start());
        let Some(content) = top.and_then(|row| row.cells.get(*self.columns.start())).cloned()
        else {
            return;
        };
        let last_column = if content.is_value() {
            (*self.columns.end()).min(LAST_COLUMN)
        } else {
            *self.columns.start()
        };
        for row in rows[first..].iter_mut().take_while(|row| self.rows.contains(&row.number)) {
            row.cells.resize(row.cells.len().max(last_column + 1), Cell::default());
            row.cells
                .iter_mut()
                .take(last_column + 1)
                .skip(*self.columns.start())
                .for_each(|cell| cell.clone_from(&content));
        }
    }
}

/// A heading without its case, its punctuation, and a unit in brackets.
pub fn simplified(heading: &str) -> String {
    let before_unit = heading.split(['(', '[']).next().unwrap_or_default();
    before_unit.chars().filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}

/// Whether the user has said to skip what has this name. A spreadsheet's errors, such as `#REF!`,
/// start alike, and `#2` is a number.
pub fn is_skipped(name: &str) -> bool {
    name.strip_prefix('#').is_some_and(|rest| !rest.trim_start().starts_with(char::is_numeric))
        && name != "#N/A"
        && !name.ends_with(['!', '?'])
}

/// Whether a column or a sheet of this name is for people.
pub fn is_remark(name: &str) -> bool {
    is_skipped(name)
        || ["comment", "note", "remark", "description"]
            .contains(&simplified(name).trim_end_matches('s'))
}

impl Cell {
    /// Without the spaces and invisible characters around it, and with a plain minus for a
    /// typographic one.
    fn new(text: &str, is_number: bool) -> Cell {
        let is_invisible =
            |c: &char| matches!(c, '\u{200B}'..='\u{200F}' | '\u{2060}' | '\u{FEFF}' | '\u{1A}');
        let visible: String = text.chars().filter(|c| !is_invisible(c)).collect();
        Cell { text: visible.trim().replace('\u{2212}', "-"), is_number }
    }

    /// A formula that was never calculated must not pass for an empty cell. One with `""` in it may
    /// mean to give one.
    fn of_result(text: &str, formula: &str) -> Cell {
        let is_uncalculated = text.is_empty() && !formula.is_empty() && !formula.contains("\"\"");
        Cell::new(&if is_uncalculated { format!("={formula}") } else { text.to_owned() }, false)
    }

    /// Whether it is a number or a truth value.
    pub fn is_value(&self) -> bool {
        let is_number =
            |text: String| text.parse::<f64>().is_ok() || crate::numbers::integer(&text).is_some();
        self.plain_number(false).or_else(|_| self.plain_number(true)).is_ok_and(is_number)
    }

    pub fn is_prose(&self) -> bool {
        self.text.contains(char::is_whitespace) && !self.is_value()
    }
}

impl Row {
    /// Empty beyond its end.
    pub fn text(&self, column: usize) -> &str {
        self.cells.get(column).map_or("", |cell| &cell.text)
    }

    pub fn filled(&self) -> impl Iterator<Item = &Cell> {
        self.cells.iter().filter(|cell| !cell.text.is_empty())
    }

    /// Up to its last cell that is not blank.
    fn width(&self) -> usize {
        self.cells.iter().rposition(|cell| !cell.text.is_empty()).map_or(0, |last| last + 1)
    }

    fn repeats(&self, header: &Row) -> bool {
        (0..self.cells.len().max(header.cells.len()))
            .all(|column| self.text(column) == header.text(column))
    }

    /// A row that has a value, or that fills the table, is data whatever its first cell.
    fn is_comment(&self, header: &Row) -> bool {
        let Some(rest) = ["# ", "% ", "//"].iter().find_map(|mark| self.text(0).strip_prefix(mark))
        else {
            return false;
        };
        let has_values = self.cells[1..].iter().any(Cell::is_value);
        let filled = self.filled().count();
        filled == 1
            || !has_values
                && filled != header.filled().count()
                && !Cell::new(rest, false).is_value()
    }
}

impl Origin {
    /// Columns count from 0.
    pub fn error(
        &self,
        (row, column): (u32, usize),
        message: impl std::fmt::Display,
    ) -> InputError {
        let digits = std::iter::successors(Some(column), |rest| (rest / 26).checked_sub(1));
        let mut letters: Vec<char> =
            digits.map(|digit| char::from(b'A' + (digit % 26) as u8)).collect();
        letters.reverse();
        let letters = String::from_iter(letters);
        let message = format!("{}row {row}, column {letters}: {message}", self.sheet_in_words());
        InputError::at(&self.path, (row, column as u32 + 1), message)
    }

    fn sheet_in_words(&self) -> String {
        self.sheet.as_ref().map(|name| format!("sheet `{name}`, ")).unwrap_or_default()
    }

    /// Puts on account what has become of a part of the table.
    pub fn note(&self, fate: &str) {
        note(&self.path, format!("{}{fate}", self.sheet_in_words()));
    }
}

impl Table {
    fn new(
        path: &Path,
        grid: Grid,
        header_index: usize,
        layout: &Layout<'_>,
    ) -> Result<Table, InputError> {
        let mut remarks = grid.rows;
        let mut rows = remarks.split_off(header_index);
        let header = rows.remove(0);
        grid.merges.iter().for_each(|merge| merge.fill(&mut rows));
        let mut origin = Origin {
            path: path.to_owned(),
            sheet: grid.sheet,
            has_decimal_commas: grid.has_semicolons,
        };
        strays::refuse_above(&origin, &remarks, &header, layout)?;
        let repeated_headers =
            rows.extract_if(.., |row| row.repeats(&header)).map(|row| row.number).collect();
        remarks.extend(rows.extract_if(.., |row| row.is_comment(&header)));
        let labelled = units::take_labelled(&mut rows, &mut remarks);
        let units = labelled.or_else(|| units::are_first(&rows, &header).then(|| rows.remove(0)));
        if let Some(row) = rows.iter().find(|row| row.width() > header.width()) {
            let message = "this row has more cells than the header; a comma in a number or a \
                text needs quotes";
            return Err(origin.error((row.number, header.width()), message));
        }
        let fractions =
            rows.iter().flat_map(|row| &row.cells).filter(|cell| cell.text.contains(['.', ',']));
        let mut marks = fractions.filter_map(Cell::has_decimal_comma);
        let agreed = marks.next().filter(|&first| marks.all(|mark| mark == first));
        origin.has_decimal_commas = agreed.unwrap_or(grid.has_semicolons);
        let table = Table { origin, header, units, rows, remarks, repeated_headers };
        account::note_table(&table);
        Ok(table)
    }

    /// Puts on account the columns that hold something and are not among these.
    pub fn note_unused_columns(&self, used: &[usize]) {
        let is_filled = |column: usize| self.rows.iter().any(|row| !row.text(column).is_empty());
        let unused =
            (0..self.header.width()).filter(|column| !used.contains(column) && is_filled(*column));
        let headings = crate::spelling::quoted(unused.map(|column| self.header.text(column)), ", ");
        if !headings.is_empty() {
            self.origin.note(&format!("columns that are not used: {headings}"));
        }
    }
}

/// The table of each sheet, or of the sheet that is named. None if no row of the file is a header.
pub fn read_all(
    path: &Path,
    sheet: Option<&str>,
    layout: &Layout<'_>,
) -> Result<Vec<Table>, InputError> {
    let bytes = crate::read_bytes(path)
        .map_err(|error| InputError::in_file(path, format!("cannot be read: {error}")))?;
    let grids = match workbook::is_one(&bytes) {
        true => workbook::read(path, bytes, sheet)?,
        false => Vec::from_iter(separated::read(path, &crate::decode(&bytes), layout)?),
    };
    let mut tables = Vec::new();
    let mut others = Vec::new();
    for grid in grids {
        match layout.headers.iter().find_map(|is_header| grid.rows.iter().position(is_header)) {
            Some(header_index) => tables.push(Table::new(path, grid, header_index, layout)?),
            None => others.push(grid),
        }
    }
    if !tables.is_empty() {
        others.iter().try_for_each(|grid| strays::pass_over_sheet(path, grid, &tables, layout))?;
    }
    Ok(tables)
}
