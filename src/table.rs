//! Reads a table from CSV, TSV or a workbook, as spreadsheets save them.

use calamine::{Data, Reader};
use gca_frontend::InputError;
use std::path::Path;

const SEPARATORS: [u8; 4] = [b',', b';', b'\t', b'|'];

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

pub struct Table {
    pub header: Row,
    /// Those below the header that are not blank.
    pub rows: Vec<Row>,
    pub sheet: Option<String>,
    /// As its fractions show, or else its separator.
    pub has_decimal_commas: bool,
}

impl Table {
    /// The first column beyond the header in which the row has a cell, and what to say about it.
    pub fn surplus_in(&self, row: &Row) -> Option<(usize, &'static str)> {
        let width = self.header.cells.iter().rposition(|cell| !cell.text.is_empty()).unwrap_or_default() + 1;
        let message = "this row has more cells than the header; a comma in a number or a text needs quotes";
        row.cells.iter().skip(width).any(|cell| !cell.text.is_empty()).then_some((width, message))
    }
}

/// A heading without its case, its punctuation, and a unit in brackets.
pub fn simplified(heading: &str) -> String {
    let before_unit = heading.split(['(', '[']).next().unwrap_or_default();
    before_unit.chars().filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}

/// Without the spaces and invisible characters around it, and with a plain minus for a typographic one.
fn cell(text: &str, is_number: bool) -> Cell {
    let visible: String =
        text.chars().filter(|c| !matches!(c, '\u{200B}'..='\u{200F}' | '\u{2060}' | '\u{FEFF}' | '\u{1A}')).collect();
    Cell { text: visible.trim().replace('\u{2212}', "-"), is_number }
}

fn decode(bytes: &[u8]) -> String {
    let utf16 = |bytes: &[u8], unit: fn([u8; 2]) -> u16| {
        String::from_utf16_lossy(&bytes.as_chunks().0.iter().map(|&pair| unit(pair)).collect::<Vec<u16>>())
    };
    match bytes {
        [0xFF, 0xFE, rest @ ..] => utf16(rest, u16::from_le_bytes),
        [0xFE, 0xFF, rest @ ..] => utf16(rest, u16::from_be_bytes),
        [_, 0, ..] => utf16(bytes, u16::from_le_bytes),
        // Spreadsheets on Windows save in the system's code page.
        _ => {
            str::from_utf8(bytes).map_or_else(|_| encoding_rs::WINDOWS_1252.decode(bytes).0.into_owned(), str::to_owned)
        }
    }
}

fn separated(text: &str, separator: u8) -> Vec<Row> {
    let mut reader =
        csv::ReaderBuilder::new().delimiter(separator).has_headers(false).flexible(true).from_reader(text.as_bytes());
    let row = |record: csv::StringRecord| {
        // A record's position is that of the blank lines before it.
        let (start, line) =
            record.position().map_or((0, 1), |position| (position.byte() as usize, position.line() as usize));
        let number = (line + text[start..].bytes().take_while(|&byte| byte == b'\n').count()) as u32;
        // The reader takes a quote for one only at the very start of a cell.
        let unquoted = |text: &str| {
            cell(text.trim().strip_prefix('"').and_then(|rest| rest.strip_suffix('"')).unwrap_or(text), false)
        };
        Row { number, cells: record.iter().map(unquoted).collect() }
    };
    reader.records().flatten().map(row).collect()
}

/// Whether a column with this heading is for people.
pub fn is_remark(heading: &str) -> bool {
    ["comment", "note", "remark", "description"].contains(&simplified(heading).trim_end_matches('s'))
}

fn sheets(path: &Path, wanted: Option<&str>) -> Result<Vec<(String, Vec<Row>)>, String> {
    let bytes = gca_frontend::read_bytes(path).map_err(|error| error.to_string())?;
    let mut workbook =
        calamine::open_workbook_auto_from_rs(std::io::Cursor::new(bytes)).map_err(|error| error.to_string())?;
    let mut names = workbook.sheet_names();
    if let Some(wanted) = wanted {
        let nearest = crate::spelling::suggestion(wanted, names.iter().map(String::as_str));
        names.retain(|name| name.trim().eq_ignore_ascii_case(wanted.trim()));
        names.first().ok_or_else(|| format!("there is no sheet `{wanted}`{nearest}"))?;
    }
    let mut sheets = Vec::new();
    for name in names {
        let range = workbook.worksheet_range(&name).map_err(|error| error.to_string())?;
        let formulas = workbook.worksheet_formula(&name).unwrap_or_default();
        let (top, left) = range.start().unwrap_or_default();
        let content =
            |(row, column): (u32, u32)| match (range.get_value((row, column)), formulas.get_value((row, column))) {
                // A formula that was never calculated must not pass for an empty cell.
                (None | Some(Data::Empty), Some(formula)) if !formula.is_empty() => cell(&format!("={formula}"), false),
                (Some(Data::DateTime(_) | Data::DateTimeIso(_)), _) => cell("a date", false),
                (data, _) => cell(
                    &data.map(Data::to_string).unwrap_or_default(),
                    matches!(data, Some(Data::Float(_) | Data::Int(_))),
                ),
            };
        let row = |row: u32| Row {
            number: row + 1,
            cells: (0..left + range.width() as u32).map(|column| content((row, column))).collect(),
        };
        sheets.push((name, (top..top + range.height() as u32).map(row).collect()));
    }
    Ok(sheets)
}

fn below_header(
    mut rows: Vec<Row>,
    is_header: &dyn Fn(&Row) -> bool,
    sheet: Option<String>,
    has_semicolons: bool,
) -> Option<Table> {
    rows.retain(|row| row.cells.iter().any(|cell| !cell.text.is_empty()));
    let mut rows = rows.into_iter().skip_while(|row| !is_header(row));
    let (header, rows): (Row, Vec<Row>) = (rows.next()?, rows.collect());
    let mut marks = rows
        .iter()
        .flat_map(|row| &row.cells)
        .filter(|cell| cell.text.contains(['.', ',']))
        .filter_map(Cell::has_decimal_comma);
    let agreed = marks.next().filter(|&first| marks.all(|mark| mark == first));
    Some(Table { has_decimal_commas: agreed.unwrap_or(has_semicolons), header, rows, sheet })
}

/// For each sheet, the table that starts at the first row that `is_header`. Title rows above it are passed over.
pub fn read_all(path: &Path, sheet: Option<&str>, is_header: &dyn Fn(&Row) -> bool) -> Result<Vec<Table>, InputError> {
    let bytes = gca_frontend::read_bytes(path)
        .map_err(|error| InputError::in_file(path, format!("cannot be read: {error}")))?;
    if bytes.starts_with(b"PK\x03\x04") || bytes.starts_with(&[0xD0, 0xCF, 0x11, 0xE0]) {
        let sheets = sheets(path, sheet)
            .map_err(|error| InputError::in_file(path, format!("cannot be read as a workbook: {error}")))?;
        return Ok(sheets
            .into_iter()
            .filter_map(|(name, rows)| below_header(rows, is_header, Some(name), false))
            .collect());
    }
    let text = decode(&bytes).replace("\r\n", "\n").replace('\r', "\n");
    let text = text.trim_start_matches('\u{FEFF}');
    let table = |separator: u8| below_header(separated(text, separator), is_header, None, separator == b';');
    Ok(SEPARATORS.into_iter().find_map(table).into_iter().collect())
}

/// The one table in a file, if it has one.
pub fn read(path: &Path, sheet: Option<&str>, is_header: &dyn Fn(&Row) -> bool) -> Result<Option<Table>, InputError> {
    let mut tables = read_all(path, sheet, is_header)?;
    match &tables[..] {
        [Table { sheet: Some(first), .. }, Table { sheet: Some(second), .. }, ..] => Err(InputError::in_file(
            path,
            format!("the sheets `{first}` and `{second}` both hold such a table; choose one with `sheet`"),
        )),
        _ => Ok(tables.pop()),
    }
}
