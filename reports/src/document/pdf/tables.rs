//! Sets a table. Its titles are repeated on each page, and only a tall row is split.

use super::sheets::{BOTTOM, LEADING, LEFT, PANEL, RULE, Sheets, WIDTH};
use super::text::{Fonts, Line};
use crate::document::{Face, Table, Text};

const PADDING: (f32, f32) = (4.0, 2.5);
/// A column of sentences is made no narrower for the sake of long words in another.
const READABLE: f32 = 140.0;
/// A row with more lines may be split.
const MOST_LINES_KEPT: usize = 14;

/// The lines of each cell.
type Row = Vec<Vec<Line>>;

pub struct Grid {
    size: f32,
    /// Without the padding.
    widths: Vec<f32>,
    figures: Vec<bool>,
    titles: Vec<Text>,
}

fn lines_in(row: &Row) -> usize {
    row.iter().map(Vec::len).max().unwrap_or(0)
}

/// Cuts the widest until they all fit.
fn capped(wanted: &[f32], room: f32) -> Vec<f32> {
    let mut sorted = wanted.to_vec();
    sorted.sort_by(f32::total_cmp);
    let share =
        |index: usize| (room - sorted[..index].iter().sum::<f32>()) / (sorted.len() - index) as f32;
    let cap = (0..sorted.len()).find(|&index| sorted[index] > share(index)).map_or(room, share);
    wanted.iter().map(|width| width.min(cap)).collect()
}

impl Grid {
    pub fn new(table: &Table, fonts: &Fonts, size: f32) -> Self {
        let figures = table.figures();
        let titles: Vec<Text> =
            table.titles.iter().map(|title| Text::new(title, Face::Bold)).collect();
        let measure = |column: usize| {
            let all = table.rows.iter().map(|row| fonts.widths(&row[column], size));
            let (word, line) =
                all.fold((0.0, 0.0), |most, (word, line)| (word.max(most.0), line.max(most.1)));
            let title = titles.get(column).map_or((0.0, 0.0), |title| fonts.widths(title, size));
            (word.max(title.0).max(line.min(READABLE)), line.max(title.1))
        };
        let (least, whole): (Vec<f32>, Vec<f32>) = (0..figures.len()).map(measure).unzip();
        let room = WIDTH - 2.0 * PADDING.0 * figures.len() as f32;
        let mut widths = capped(&least, room);
        // What is left goes to the columns that still wrap, and then to all.
        let lacks: Vec<f32> =
            whole.iter().zip(&widths).map(|(whole, width)| whole - width).collect();
        let more = capped(&lacks, (room - widths.iter().sum::<f32>()).max(0.0));
        widths.iter_mut().zip(more).for_each(|(width, more)| *width += more);
        let spare = room - widths.iter().sum::<f32>();
        let count = widths.len();
        let takers = &mut widths[if titles.is_empty() { count - 1 } else { 0 }..];
        let each = spare / takers.len() as f32;
        takers.iter_mut().for_each(|width| *width += each);
        Grid { size, widths, figures, titles }
    }

    fn wrap(&self, cells: &[Text], fonts: &Fonts) -> Row {
        cells
            .iter()
            .zip(&self.widths)
            .map(|(cell, &width)| fonts.wrap(cell, self.size, width))
            .collect()
    }

    fn height(&self, lines: usize) -> f32 {
        if lines == 0 { 0.0 } else { lines as f32 * self.size * LEADING + 2.0 * PADDING.1 }
    }

    fn least_height(&self, row: &Row) -> f32 {
        self.height(if lines_in(row) > MOST_LINES_KEPT { 4 } else { lines_in(row) })
    }

    /// What must stay on one page with the heading above: the titles and two rows, or all of three.
    pub fn opening(&self, table: &Table, fonts: &Fonts) -> f32 {
        let first = table.rows.iter().take(if table.rows.len() == 3 { 3 } else { 2 });
        self.height(lines_in(&self.wrap(&self.titles, fonts)))
            + first.map(|row| self.least_height(&self.wrap(row, fonts))).sum::<f32>()
    }

    /// Takes this many lines off the top of the row.
    fn draw(&self, row: &mut Row, count: usize, sheets: &mut Sheets<'_>) {
        let mut x = LEFT + PADDING.0;
        for ((lines, width), &is_figure) in row.iter_mut().zip(&self.widths).zip(&self.figures) {
            for (index, line) in lines.drain(..count.min(lines.len())).enumerate() {
                let left = if is_figure { x + width - line.width } else { x };
                sheets.put(
                    line,
                    (left, sheets.y + PADDING.1 + index as f32 * self.size * LEADING),
                    self.size,
                );
            }
            x += width + 2.0 * PADDING.0;
        }
        sheets.y += self.height(count);
    }

    fn draw_titles(&self, sheets: &mut Sheets<'_>) {
        let mut row = self.wrap(&self.titles, sheets.fonts);
        let count = lines_in(&row);
        sheets.band(sheets.y, self.height(count).max(0.4), if count == 0 { RULE } else { PANEL });
        self.draw(&mut row, count, sheets);
    }

    pub fn set(&self, table: &Table, sheets: &mut Sheets<'_>) {
        sheets.need(self.opening(table, sheets.fonts));
        self.draw_titles(sheets);
        for (index, cells) in table.rows.iter().enumerate() {
            let mut row = self.wrap(cells, sheets.fonts);
            // The last row does not stand alone on a page.
            let last = table.rows.last().filter(|_| index > 1 && index + 2 == table.rows.len());
            let mut beside =
                last.map_or(0.0, |row| self.least_height(&self.wrap(row, sheets.fonts)));
            while lines_in(&row) > 0 {
                if sheets.y + self.least_height(&row) + std::mem::take(&mut beside) > BOTTOM + 0.01
                {
                    sheets.turn();
                    self.draw_titles(sheets);
                }
                let room =
                    ((BOTTOM + 0.1 - sheets.y - 2.0 * PADDING.1) / (self.size * LEADING)) as usize;
                let count = room.min(lines_in(&row));
                self.draw(&mut row, count, sheets);
            }
            sheets.band(sheets.y, 0.4, RULE);
        }
    }
}
