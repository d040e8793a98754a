//! Pages as lists of marks, filled from the top down. Lengths are in points.

use super::text::{Fonts, Line, Run};
use crate::document::{Face, Text};
use gca_evidence::Tone;

pub const PAPER: (f32, f32) = (595.28, 841.89);
pub const LEFT: f32 = 56.0;
pub const WIDTH: f32 = PAPER.0 - 2.0 * LEFT;
pub const TOP: f32 = 72.0;
pub const BOTTOM: f32 = PAPER.1 - 64.0;
/// The height of a line, as a multiple of its size.
pub const LEADING: f32 = 1.35;

pub type Colour = [u8; 3];
pub const INK: Colour = [27, 33, 40];
pub const RULE: Colour = [200, 206, 213];
pub const PANEL: Colour = [236, 240, 244];
pub const BLUE: Colour = [11, 92, 173];

pub enum Mark {
    /// At the left end of its line's baseline.
    Run {
        at: (f32, f32),
        run: Run,
        size: f32,
    },
    Area {
        at: (f32, f32),
        size: (f32, f32),
        colour: Colour,
    },
    Curve {
        points: Vec<(f32, f32)>,
        colour: Colour,
        is_dashed: bool,
    },
    /// Across the page, to a page and a height on it.
    Link {
        top: f32,
        height: f32,
        to: (usize, f32),
    },
}

#[derive(Default)]
pub struct Page {
    pub marks: Vec<Mark>,
    /// The section at its top.
    pub running_title: String,
}

pub struct Sheets<'a> {
    pub fonts: &'a Fonts,
    pub pages: Vec<Page>,
    /// The page that is being filled, and how far down.
    pub current: usize,
    pub y: f32,
    pub section: String,
}

pub fn colour_of(face: Face) -> Colour {
    match face {
        Face::Mark(Tone::Good) => [23, 105, 47],
        Face::Mark(Tone::Warning) => [160, 80, 0],
        Face::Mark(Tone::Bad) => [184, 29, 29],
        Face::Mark(Tone::Neutral) | Face::Faint => [89, 99, 110],
        _ => INK,
    }
}

pub fn tint_of(tone: Tone) -> Colour {
    colour_of(Face::Mark(tone)).map(|channel| 255 - (255 - channel) / 10)
}

impl Sheets<'_> {
    pub fn turn(&mut self) {
        self.pages.push(Page { marks: Vec::new(), running_title: self.section.clone() });
        self.current = self.pages.len() - 1;
        self.y = TOP;
    }

    /// Turns the page unless it has this much room.
    pub fn need(&mut self, height: f32) {
        if self.y + height > BOTTOM && self.y > TOP {
            self.turn();
        }
    }

    /// No gap is left at the top of a page.
    pub fn skip(&mut self, height: f32) {
        self.y += if self.y > TOP { height } else { 0.0 };
    }

    pub fn add(&mut self, mark: Mark) {
        self.pages[self.current].marks.push(mark);
    }

    pub fn band(&mut self, top: f32, height: f32, colour: Colour) {
        self.add(Mark::Area { at: (LEFT, top), size: (WIDTH, height), colour });
    }

    pub fn put(&mut self, line: Line, (x, top): (f32, f32), size: f32) {
        line.runs
            .into_iter()
            .for_each(|run| self.add(Mark::Run { at: (x, top + size), run, size }));
    }

    /// On one line, cut to `room`. It starts at `x`, or with `is_from_right` ends there.
    pub fn label(
        &mut self,
        text: &Text,
        (x, top): (f32, f32),
        size: f32,
        room: f32,
        is_from_right: bool,
    ) {
        let mut lines = self.fonts.wrap(text, size, room);
        let is_cut = lines.len() > 1;
        let mut line = lines.swap_remove(0);
        line.runs.last_mut().filter(|_| is_cut).into_iter().for_each(|run| run.text.push('…'));
        let left = if is_from_right { x - line.width } else { x };
        self.put(line, (left, top), size);
    }

    /// Neither its first line nor its last stands alone on a page.
    pub fn paragraph(&mut self, text: &Text, size: f32) {
        let lines = self.fonts.wrap(text, size, WIDTH);
        let count = lines.len();
        for (index, line) in lines.into_iter().enumerate() {
            let together = if index == 0 && count <= 3 {
                count
            } else {
                1 + usize::from(index == 0 || index + 2 == count)
            };
            self.need(together as f32 * size * LEADING);
            self.put(line, (LEFT, self.y), size);
            self.y += size * LEADING;
        }
    }
}
