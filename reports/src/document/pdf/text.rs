//! Measures text, and breaks it into lines.

use crate::document::{Face, Text};
use skrifa::charmap::Charmap;
use skrifa::instance::{LocationRef, Size};
use skrifa::metrics::GlyphMetrics;
use skrifa::{FontRef, MetadataProvider};

/// Code is set smaller, so that its letters are as tall as those around it.
const CODE_SCALE: f32 = 0.9;
/// Keeps rounding from breaking a line that was measured to fit.
const SLACK: f32 = 0.01;

pub struct Typeface {
    pub font: krilla::text::Font,
    characters: Charmap<'static>,
    metrics: GlyphMetrics<'static>,
}

pub struct Fonts([Typeface; 3]);

/// A stretch of one face, from this offset in its line.
pub struct Run {
    pub offset: f32,
    pub text: String,
    pub face: Face,
}

#[derive(Default)]
pub struct Line {
    pub runs: Vec<Run>,
    /// Without the spaces at its end.
    pub width: f32,
    end: f32,
}

/// A character with its face and its width.
struct Letter {
    character: char,
    face: Face,
    width: f32,
}

impl Typeface {
    fn new(bytes: &'static [u8]) -> Self {
        let (font, tables) = krilla::text::Font::new(bytes.into(), 0)
            .zip(FontRef::new(bytes).ok())
            .expect("an embedded font");
        Typeface {
            font,
            characters: tables.charmap(),
            metrics: tables.glyph_metrics(Size::unscaled(), LocationRef::default()),
        }
    }

    /// Its glyph, and its width at size 1.
    pub fn glyph(&self, character: char) -> Option<(u32, f32)> {
        let id = self.characters.map(character)?;
        Some((id.to_u32(), self.metrics.advance_width(id)? / self.font.units_per_em()))
    }
}

/// Scripts that run from right to left, and the marks that steer them or cannot be seen.
fn would_mislead(character: char) -> bool {
    matches!(
        character,
        '\u{590}'..='\u{8FF}' | '\u{200B}'..='\u{200F}' | '\u{2028}'..='\u{202E}' | '\u{2060}'..='\u{206F}' | '\u{FB1D}'..='\u{FEFF}'
    )
}

impl Line {
    fn push(&mut self, &Letter { character, face, width }: &Letter) {
        match self.runs.last_mut().filter(|run| run.face == face) {
            Some(run) => run.text.push(character),
            None => self.runs.push(Run { offset: self.end, text: character.into(), face }),
        }
        self.end += width;
        self.width = if character == ' ' { self.width } else { self.end };
    }
}

fn width_of(letters: &[Letter]) -> f32 {
    letters.iter().filter(|letter| letter.character != ' ').map(|letter| letter.width).sum()
}

impl Fonts {
    pub fn new() -> Self {
        Fonts(
            [
                dejavu::sans_condensed::regular(),
                dejavu::sans_condensed::bold(),
                dejavu::sans_mono::regular(),
            ]
            .map(Typeface::new),
        )
    }

    /// With the factor for its size.
    pub fn of(&self, face: Face) -> (&Typeface, f32) {
        match face {
            Face::Plain | Face::Faint => (&self.0[0], 1.0),
            Face::Bold | Face::Mark(_) => (&self.0[1], 1.0),
            Face::Code => (&self.0[2], CODE_SCALE),
        }
    }

    /// What the fonts cannot show is spelt out by its number, so that nothing is lost.
    fn letters(&self, text: &Text, size: f32) -> Vec<Letter> {
        let mut all: Vec<Letter> = Vec::new();
        for (character, face) in text
            .0
            .iter()
            .flat_map(|(words, face)| words.chars().map(|character| (character, *face)))
        {
            let letter = |character: char, face: Face| {
                let (typeface, scale) = self.of(face);
                typeface.glyph(character).map(|(_, width)| Letter {
                    character,
                    face,
                    width: width * scale * size,
                })
            };
            match letter(character, face)
                .or_else(|| letter(character, Face::Plain))
                .filter(|_| !would_mislead(character))
            {
                _ if character == '\n' => all.push(Letter { character, face, width: 0.0 }),
                Some(known) => all.push(known),
                None => all.extend(
                    format!("[U+{:04X}]", u32::from(character))
                        .chars()
                        .filter_map(|character| letter(character, face)),
                ),
            }
        }
        all
    }

    /// That of its longest word, and that of its longest line.
    pub fn widths(&self, text: &Text, size: f32) -> (f32, f32) {
        let letters = self.letters(text, size);
        let lines = letters
            .split(|letter| letter.character == '\n')
            .map(|line| line.iter().map(|letter| letter.width).sum());
        (
            letters
                .split(|letter| matches!(letter.character, ' ' | '\n'))
                .map(width_of)
                .fold(0.0, f32::max),
            lines.fold(0.0, f32::max),
        )
    }

    /// A word is broken only if no line can hold it, and then at its punctuation if it can be.
    pub fn wrap(&self, text: &Text, size: f32, width: f32) -> Vec<Line> {
        let letters = self.letters(text, size);
        let mut lines: Vec<Line> = Vec::new();
        let fits = |part: &[Letter]| width_of(part) <= width + SLACK;
        for paragraph in letters.split(|letter| letter.character == '\n') {
            let mut line = Line::default();
            let words = paragraph.split_inclusive(|letter| letter.character == ' ');
            let parts = words.flat_map(|word| {
                let is_whole = fits(word);
                word.chunk_by(move |last, next| {
                    is_whole
                        || !"/:_.,-(".contains(last.character)
                        || matches!(next.character, ':' | '.' | ' ')
                })
            });
            for part in parts.flat_map(|part| part.chunks(if fits(part) { part.len() } else { 1 }))
            {
                if line.end > 0.0
                    && width_of(part) > 0.0
                    && line.end + width_of(part) > width + SLACK
                {
                    lines.push(std::mem::take(&mut line));
                }
                part.iter().for_each(|known| line.push(known));
            }
            lines.push(line);
        }
        lines
    }
}
