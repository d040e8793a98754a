//! Cuts a source file into pieces that each have one syntax class and belong to one check.

use crate::{Check, Lines, Verdict};
use ra_ap_syntax::{AstNode, Edition, SourceFile, SyntaxKind};
use std::ops::Range;

pub struct Piece<'a> {
    pub text: &'a str,
    pub syntax: &'static str,
    /// The worst verdict of the innermost expression with checks, and what hovering over it shows.
    pub mark: Option<(Verdict, String)>,
}

pub struct Line<'a> {
    pub number: usize,
    pub pieces: Vec<Piece<'a>>,
    /// The checks that start here and are alarms.
    pub alarms: Vec<&'a Check>,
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

fn hover(checks: &[(Range<usize>, &Check)]) -> (Verdict, String) {
    let describe = |(_, check): &(Range<usize>, &Check)| match check.ranges.as_str() {
        "" => format!("{} {}: {}", check.verdict.name(), check.kind, check.headline()),
        ranges => format!("{} {}: {ranges}", check.verdict.name(), check.kind),
    };
    let worst = checks.iter().map(|(_, check)| check.verdict).max().unwrap_or(Verdict::Unreachable);
    (worst, checks.iter().map(describe).collect::<Vec<_>>().join("\n"))
}

pub fn listing<'a>(text: &'a str, checks: &'a [Check]) -> Vec<Line<'a>> {
    let (lines, highlights) = (Lines::new(text), highlights(text));
    let mut spans: Vec<(Range<usize>, &Check)> = checks.iter().map(|check| (lines.bytes_of(check), check)).collect();
    spans.sort_by_key(|(bytes, _)| (bytes.start, std::cmp::Reverse(bytes.end)));
    let line_ends = text.match_indices('\n').flat_map(|(offset, _)| [offset, offset + 1]);
    let ranges = spans.iter().map(|(bytes, _)| bytes).chain(highlights.iter().map(|(bytes, _)| bytes));
    let mut cuts: Vec<usize> =
        ranges.flat_map(|bytes| [bytes.start, bytes.end]).chain(line_ends).chain([0, text.len()]).collect();
    cuts.sort_unstable();
    cuts.dedup();

    let mut listing: Vec<Line<'a>> =
        (1..=text.lines().count()).map(|number| Line { number, pieces: Vec::new(), alarms: Vec::new() }).collect();
    let (mut waiting, mut open, mut line) = (spans.chunk_by(|a, b| a.0 == b.0).peekable(), Vec::new(), 0);
    for (&start, &end) in cuts.iter().zip(&cuts[1..]) {
        open.extend(std::iter::from_fn(|| waiting.next_if(|same| same[0].0.start <= start)));
        while open.pop_if(|same| same[0].0.end <= start).is_some() {}
        if &text[start..end] == "\n" {
            line += 1;
            continue;
        }
        let highlight = highlights.get(highlights.partition_point(|(bytes, _)| bytes.end <= start));
        let syntax = highlight.filter(|(bytes, _)| bytes.contains(&start)).map_or("", |&(_, class)| class);
        listing[line].pieces.push(Piece { text: &text[start..end], syntax, mark: open.last().map(|same| hover(same)) });
    }
    for check in checks.iter().filter(|check| check.verdict.is_alarm()) {
        listing.get_mut(check.line as usize - 1).into_iter().for_each(|line| line.alarms.push(check));
    }
    listing
}
