//! Cuts a source file into pieces that each have one syntax class and belong to one mark.

use ra_ap_syntax::{AstNode, Edition, SourceFile, SyntaxKind};
use std::ops::Range;

pub struct Piece<'a> {
    pub text: &'a str,
    pub syntax: &'static str,
    /// The class of the innermost marked span, and what hovering over it shows.
    pub mark: Option<(&'static str, String)>,
}

pub struct Line<'a, Note> {
    pub number: usize,
    pub pieces: Vec<Piece<'a>>,
    /// What is spelt out under it.
    pub notes: Vec<Note>,
}

fn highlights(text: &str) -> Vec<(Range<usize>, &'static str)> {
    let tree = SourceFile::parse(text, Edition::Edition2021).tree();
    let tokens = tree.syntax().descendants_with_tokens().filter_map(|element| element.into_token());
    let class = |kind: SyntaxKind| match kind {
        SyntaxKind::COMMENT => Some("comment"),
        SyntaxKind::STRING | SyntaxKind::BYTE_STRING => Some("string"),
        _ => kind.is_keyword(Edition::Edition2021).then_some("keyword"),
    };
    tokens.filter_map(|token| Some((token.text_range().into(), class(token.kind())?))).collect()
}

/// `describe` is given the marks that share a span. Each note comes with its line.
pub fn listing<'a, Mark, Note>(
    text: &'a str,
    mut spans: Vec<(Range<usize>, Mark)>,
    describe: impl Fn(&[(Range<usize>, Mark)]) -> (&'static str, String),
    notes: impl Iterator<Item = (u32, Note)>,
) -> Vec<Line<'a, Note>> {
    let highlights = highlights(text);
    spans.sort_by_key(|(bytes, _)| (bytes.start, std::cmp::Reverse(bytes.end)));
    let line_ends = text.match_indices('\n').flat_map(|(offset, _)| [offset, offset + 1]);
    let ranges =
        spans.iter().map(|(bytes, _)| bytes).chain(highlights.iter().map(|(bytes, _)| bytes));
    let mut cuts: Vec<usize> = ranges
        .flat_map(|bytes| [bytes.start, bytes.end])
        .chain(line_ends)
        .chain([0, text.len()])
        .collect();
    cuts.sort_unstable();
    cuts.dedup();

    let mut listing: Vec<Line<'a, Note>> = (1..=text.lines().count())
        .map(|number| Line { number, pieces: Vec::new(), notes: Vec::new() })
        .collect();
    let mut waiting = spans.chunk_by(|a, b| a.0 == b.0).peekable();
    let mut open = Vec::new();
    let mut line = 0;
    for (&start, &end) in cuts.iter().zip(&cuts[1..]) {
        open.extend(std::iter::from_fn(|| waiting.next_if(|same| same[0].0.start <= start)));
        while open.pop_if(|same| same[0].0.end <= start).is_some() {}
        if &text[start..end] == "\n" {
            line += 1;
            continue;
        }
        let highlight = highlights.get(highlights.partition_point(|(bytes, _)| bytes.end <= start));
        let syntax =
            highlight.filter(|(bytes, _)| bytes.contains(&start)).map_or("", |&(_, class)| class);
        listing[line].pieces.push(Piece {
            text: &text[start..end],
            syntax,
            mark: open.last().map(|same| describe(same)),
        });
    }
    for (line, note) in notes {
        if let Some(line) = listing.get_mut(line as usize - 1) {
            line.notes.push(note);
        }
    }
    listing
}
