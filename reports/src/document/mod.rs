//! A linear document, apart from how it is shown. The PDF and the HTML are both made from it.

mod html;
mod pdf;

pub use html::html;
pub use pdf::pdf;

use crate::graph::Graph;
use gca_evidence::Tone;

pub struct Document<'a> {
    pub(crate) title: &'static str,
    pub(crate) subject: String,
    pub(crate) result: (Tone, String),
    pub(crate) facts: Table,
    /// Each gets a line to sign on.
    pub(crate) roles: &'a [String],
    /// What ties each page to its evidence.
    pub(crate) stamp: String,
    /// The first has a page to itself.
    pub(crate) sections: Vec<Section<'a>>,
}

pub(crate) struct Section<'a> {
    pub title: &'static str,
    pub blocks: Vec<Block<'a>>,
}

pub(crate) enum Block<'a> {
    Heading(String),
    Paragraph(Text),
    Result(Tone, String),
    Table(Table),
    Plot(Graph<'a>),
}

/// With no titles, the first cell of each row names it.
pub(crate) struct Table {
    pub titles: Vec<&'static str>,
    pub rows: Vec<Vec<Text>>,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Face {
    Plain,
    Bold,
    Faint,
    Code,
    Mark(Tone),
}

/// A `\n` in it starts a line.
#[derive(Clone, Default)]
pub(crate) struct Text(pub Vec<(String, Face)>);

impl Face {
    pub fn class(self) -> &'static str {
        match self {
            Face::Plain => "",
            Face::Bold => "bold",
            Face::Faint => "faint",
            Face::Code => "code",
            Face::Mark(tone) => tone.class(),
        }
    }
}

impl Text {
    pub fn grade(grade: gca_evidence::standing::Grade) -> Text {
        Text::mark(grade.tone(), grade.name())
    }

    pub fn new(text: impl ToString, face: Face) -> Text {
        Text(vec![(
            gca_base::printable(&text.to_string().replace('\t', " ").replace("\r\n", "\n")),
            face,
        )])
    }

    /// Just as it is given, as users' text must be.
    pub fn plain(text: impl ToString) -> Text {
        Text::new(text, Face::Plain)
    }

    pub fn code(text: impl ToString) -> Text {
        Text::new(text, Face::Code)
    }

    /// Of an item.
    pub fn path(text: impl AsRef<str>) -> Text {
        Text::code(text.as_ref().trim_start_matches("crate::"))
    }

    pub fn faint(text: impl ToString) -> Text {
        Text::new(text, Face::Faint)
    }

    pub fn date(stamp: &str) -> Text {
        Text::plain(stamp.replace('T', " ").replace('Z', " UTC"))
    }

    pub fn mark(tone: Tone, text: &str) -> Text {
        Text::new(format!("{}\u{A0}{text}", tone.symbol()), Face::Mark(tone))
    }

    /// One of gca's own sentences, in which backticks mark code.
    pub fn prose(text: &str) -> Text {
        if text.matches('`').count() % 2 == 1 {
            return Text::plain(text);
        }
        let faces = [Face::Plain, Face::Code].into_iter().cycle();
        Text(
            text.split('`').zip(faces).flat_map(|(words, face)| Text::new(words, face).0).collect(),
        )
    }

    /// One under the other, without the empty ones.
    pub fn lines(all: impl IntoIterator<Item = Text>) -> Text {
        let filled = all.into_iter().filter(|line| line.0.iter().any(|(text, _)| !text.is_empty()));
        Text(
            filled
                .flat_map(|line| [("\n".to_owned(), Face::Plain)].into_iter().chain(line.0))
                .skip(1)
                .collect(),
        )
    }

    fn is_figure(&self) -> bool {
        matches!(
            &self.0[..],
            [(text, Face::Plain)]
                if text.chars().all(|character| character.is_ascii_digit() || ".%-".contains(character))
        )
    }
}

impl Table {
    pub fn of_facts(rows: impl IntoIterator<Item = (&'static str, Text)>) -> Table {
        let rows = rows.into_iter().map(|(name, value)| vec![Text::new(name, Face::Bold), value]);
        Table { titles: Vec::new(), rows: rows.collect() }
    }

    /// For each column, whether it holds figures, which are set to the right.
    pub fn figures(&self) -> Vec<bool> {
        let holds_figures =
            |column: usize| column > 0 && self.rows.iter().all(|row| row[column].is_figure());
        (0..self.rows.first().map_or(0, Vec::len))
            .map(|column| !self.titles.is_empty() && holds_figures(column))
            .collect()
    }
}

impl<'a> Section<'a> {
    pub fn new(title: &'static str) -> Self {
        Section { title, blocks: Vec::new() }
    }

    pub fn anchor(&self) -> String {
        self.title.to_lowercase().replace(' ', "-")
    }

    pub fn heading(&mut self, title: impl Into<String>) {
        self.blocks.push(Block::Heading(title.into()));
    }

    pub fn say(&mut self, text: &str) {
        self.blocks.push(Block::Paragraph(Text::prose(text)));
    }

    /// With no rows there is neither the table nor its heading. An empty heading is none.
    pub fn table<const N: usize>(
        &mut self,
        heading: &str,
        titles: [&'static str; N],
        rows: impl IntoIterator<Item = [Text; N]>,
    ) {
        let rows: Vec<Vec<Text>> = rows.into_iter().map(Vec::from).collect();
        if !rows.is_empty() {
            self.blocks.extend((!heading.is_empty()).then(|| Block::Heading(heading.to_owned())));
            self.blocks.push(Block::Table(Table { titles: titles.into(), rows }));
        }
    }

    pub fn warnings(&mut self, warnings: &[String]) {
        self.table("Warnings", ["Warning"], warnings.iter().map(|warning| [Text::prose(warning)]));
    }
}
