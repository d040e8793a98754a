use crate::Check;
use std::ops::Range;

/// Turns lines and columns into byte offsets, and back.
pub struct Lines<'a> {
    text: &'a str,
    /// Where each line starts, and whether it is all ASCII, so that a column is a byte.
    starts: Vec<(usize, bool)>,
}

impl<'a> Lines<'a> {
    pub fn new(text: &'a str) -> Self {
        let starts = text.split('\n').scan(0, |start, line| {
            Some((std::mem::replace(start, *start + line.len() + 1), line.is_ascii()))
        });
        Lines { text, starts: starts.collect() }
    }

    /// The bytes of a line, without its end.
    pub fn line(&self, number: u32) -> Range<usize> {
        let start_of =
            |number: usize| self.starts.get(number.saturating_sub(1)).map(|&(start, _)| start);
        start_of(number as usize).unwrap_or(self.text.len())
            ..start_of(number as usize + 1).map_or(self.text.len(), |next| next - 1)
    }

    /// The line and column of a byte.
    pub fn position(&self, offset: usize) -> (u32, u32) {
        let line = self.starts.partition_point(|&(start, _)| start <= offset);
        let (start, is_ascii) = self.starts[line - 1];
        (
            line as u32,
            if is_ascii { offset - start } else { self.text[start..offset].chars().count() } as u32
                + 1,
        )
    }

    pub fn offset(&self, number: u32, column: u32) -> usize {
        let line = self.line(number);
        let before = column.saturating_sub(1) as usize;
        if self
            .starts
            .get((number as usize).saturating_sub(1))
            .is_some_and(|&(_, is_ascii)| is_ascii)
        {
            return line.end.min(line.start.saturating_add(before));
        }
        self.text[line.clone()]
            .char_indices()
            .nth(before)
            .map_or(line.end, |(offset, _)| line.start + offset)
    }

    pub fn bytes_of(&self, check: &Check) -> Range<usize> {
        let start = self.offset(check.line, check.column);
        start..self.offset(check.end_line, check.end_column).max(start)
    }

    /// The text from one line and column up to another.
    pub fn between(&self, start: (u32, u32), end: (u32, u32)) -> &'a str {
        let first = self.offset(start.0, start.1);
        &self.text[first..self.offset(end.0, end.1).max(first)]
    }

    pub fn text_of(&self, check: &Check) -> &'a str {
        &self.text[self.bytes_of(check)]
    }
}
