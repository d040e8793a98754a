//! Text with separators. A quote that swallows rows is found here, as the `csv` crate accepts any.

use super::{Cell, Grid, Layout, Row};
use crate::InputError;
use std::path::Path;

const SEPARATORS: [u8; 4] = [b',', b';', b'\t', b'|'];
/// Goes after the last line. If it does not come out as a row, a quote has stayed open.
const END: &str = "\0";

/// The text as one separator divides it.
struct Reading {
    separator: char,
    rows: Vec<Row>,
    /// Each cell that goes on over several lines, with the number of its row and all cells of that.
    long_cells: Vec<(u32, usize, csv::StringRecord)>,
    /// The place of a quote that nothing closes.
    open_quote: Option<(u32, usize)>,
}

impl Reading {
    fn new(text: &str, separator: u8) -> Self {
        let mut reader = csv::ReaderBuilder::new()
            .delimiter(separator)
            .has_headers(false)
            .flexible(true)
            .from_reader(text.as_bytes());
        let mut reading = Reading {
            separator: separator.into(),
            rows: Vec::new(),
            long_cells: Vec::new(),
            open_quote: None,
        };
        for record in reader.records().flatten().filter(|record| record.as_slice() != END) {
            // A record's position is that of the blank lines before it.
            let position = record.position().cloned().unwrap_or_else(csv::Position::new);
            let blank_lines =
                text[position.byte() as usize..].bytes().take_while(|&byte| byte == b'\n').count();
            let number = position.line() as u32 + blank_lines as u32;
            if record.as_slice().ends_with(END) {
                reading.open_quote = Some((number, record.len() - 1));
            }
            let long = (0..record.len()).filter(|&column| record[column].contains('\n'));
            reading.long_cells.extend(long.map(|column| (number, column, record.clone())));
            // The reader takes a quote for one only at the very start of a cell.
            let unquoted = |text: &str| {
                Cell::new(
                    text.trim()
                        .strip_prefix('"')
                        .and_then(|rest| rest.strip_suffix('"'))
                        .unwrap_or(text),
                    false,
                )
            };
            let row = Row { number, cells: record.iter().map(unquoted).collect() };
            reading.rows.extend((row.width() > 0).then_some(row));
        }
        reading
    }

    /// Whether a line of this cell would be a row of the table, were it not for the quotes.
    fn holds_row(&self, record: &csv::StringRecord, column: usize, header: &Row) -> bool {
        // In prose a space or the end of a line follows each comma, so such a one separates only
        // between values.
        let separates = |before: &str, after: &str, is_last_line: bool| {
            let is_value =
                |text: Option<&str>| Cell::new(text.unwrap_or_default(), false).is_value();
            !after.starts_with(' ')
                && (!after.is_empty()
                    || is_last_line
                    || is_value(before.rsplit(self.separator).next()))
                || is_value(before.rsplit(self.separator).next())
                    && is_value(after.split(self.separator).next())
        };
        let lines: Vec<&str> = record[column].split('\n').collect();
        lines.iter().enumerate().any(|(index, line)| {
            let inside = line.match_indices(self.separator).filter(|(at, _)| {
                separates(&line[..*at], &line[at + 1..], index + 1 == lines.len())
            });
            let inside = inside.count();
            let before = if index == 0 { column } else { 0 };
            let after = if index + 1 == lines.len() { record.len() - column - 1 } else { 0 };
            // A row may lack its last cell, which is often for a comment.
            let is_row = inside > 0
                && before + inside + after + 2 >= header.width() + usize::from(index == 0);
            is_row || index > 0 && header.width() <= 2 && Cell::new(line, false).is_value()
        })
    }

    fn refuse_quotes(&self, path: &Path, header: Option<&Row>) -> Result<(), InputError> {
        let wrong = |row: u32, column: usize, message: &str| {
            let advice = "to keep a quote as text, put the cell in quotes and write that one twice";
            Err(InputError::at(path, (row, column as u32 + 1), format!("{message}; {advice}")))
        };
        if let Some((row, column)) = self.open_quote {
            return wrong(row, column, "this cell starts with a quote that nothing closes");
        }
        let swallows = |(_, column, record): &&(u32, usize, csv::StringRecord)| {
            header.is_some_and(|header| self.holds_row(record, *column, header))
        };
        match self.long_cells.iter().find(swallows) {
            Some(&(row, column, _)) => wrong(
                row,
                column,
                "this cell's quote takes in the rows below it, up to the next quote",
            ),
            None => Ok(()),
        }
    }
}

/// `None` if no separator gives a header.
pub(super) fn read(
    path: &Path,
    text: &str,
    layout: &Layout<'_>,
) -> Result<Option<Grid>, InputError> {
    if text.contains(END) {
        return Err(InputError::in_file(
            path,
            "the file has NUL bytes, so it is binary, or UTF-16 without a byte order \
             mark; save it as UTF-8",
        ));
    }
    let text = format!("{text}\n{END}");
    for is_header in layout.headers {
        for separator in SEPARATORS {
            let reading = Reading::new(&text, separator);
            if let Some(header) = reading.rows.iter().find(|row| is_header(row)) {
                reading.refuse_quotes(path, Some(header))?;
                return Ok(Some(Grid {
                    rows: reading.rows,
                    has_semicolons: separator == b';',
                    ..Grid::default()
                }));
            }
        }
    }
    Reading::new(&text, SEPARATORS[0]).refuse_quotes(path, None).map(|()| None)
}
