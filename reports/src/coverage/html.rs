//! Coverage as HTML. It has no scripts and loads nothing, and `askama` escapes all text in it.

use crate::heading::Heading;
use crate::listing::{Line, listing};
use crate::terminal::first_few;
use askama::Template;
use gca_evidence::Lines;
use gca_evidence::coverage::*;
use std::collections::BTreeMap;
use std::ops::Range;

/// With more source, each file gets a page of its own. The tables make a page several times as long
/// as its source.
const MOST_BYTES_ON_ONE_PAGE: usize = 100_000;

struct Page<'a> {
    index: usize,
    file: &'a File,
    coverage: &'a Coverage,
    counts: BTreeMap<u32, u64>,
    /// Empty if it is on the first page.
    name: String,
}

impl Page<'_> {
    fn lines(&self) -> Vec<Line<'_, &Decision>> {
        let file = self.file;
        let lines = Lines::new(&self.file.text);
        let bytes = |span: Span| {
            lines.offset(span.line, span.column)..lines.offset(span.end_line, span.end_column)
        };
        let statuses =
            (file.functions.iter().map(|function| (function.span, function.hits.status)))
                .chain(file.statements.iter().map(|statement| (statement.span, statement.status)))
                .chain(
                    file.decisions
                        .iter()
                        .filter(|decision| decision.kind == DecisionKind::Match)
                        .flat_map(|decision| &decision.outcomes)
                        .map(|arm| (arm.span, arm.hits.status)),
                );
        let mut marks: Vec<(Range<usize>, (&'static str, &str))> = statuses
            .filter(|&(_, status)| status != Status::Covered)
            .map(|(span, status)| (bytes(span), (status.name(), status.name())))
            .collect();
        for (list, class) in [
            (&self.coverage.not_measured, Status::NotMeasured.name()),
            (&self.coverage.left_out, "left-out"),
        ] {
            marks.extend(
                list.iter()
                    .filter(|omission| omission.file == file.path)
                    .map(|omission| (bytes(omission.span), (class, omission.reason.as_str()))),
            );
        }
        let describe = |same: &[(Range<usize>, (&'static str, &str))]| {
            same.last().map_or(("", String::new()), |&(_, (class, text))| (class, text.to_owned()))
        };
        listing(
            &file.text,
            marks,
            describe,
            file.decisions.iter().map(|decision| (decision.span.line, decision)),
        )
    }

    fn count_on(&self, line: &usize) -> String {
        self.counts.get(&(*line as u32)).map(u64::to_string).unwrap_or_default()
    }

    fn tests(&self, hits: &Hits) -> String {
        first_few(
            &hits
                .tests
                .iter()
                .map(|&test| self.coverage.tests[test as usize].clone())
                .collect::<Vec<_>>(),
        )
    }
}

#[derive(Template)]
#[template(path = "coverage/index.html")]
struct IndexPage<'a> {
    evidence: Heading<'a>,
    coverage: &'a Coverage,
    pages: &'a [Page<'a>],
}

impl IndexPage<'_> {
    fn link(&self, omission: &Omission) -> Option<String> {
        let page = self.pages.iter().find(|page| page.file.path == omission.file)?;
        Some(format!("{}#f{}-{}", page.name, page.index, omission.span.line))
    }
}

#[derive(Template)]
#[template(path = "coverage/file.html")]
struct FilePage<'a> {
    evidence: Heading<'a>,
    page: &'a Page<'a>,
}

/// Passes each page to `write`, with its name in the report's folder. The first is `index.html`.
pub fn html(
    coverage: &Coverage,
    evidence: Heading<'_>,
    mut write: impl FnMut(&str, &str) -> std::io::Result<()>,
) -> std::io::Result<()> {
    let is_split =
        coverage.files.iter().map(|file| file.text.len()).sum::<usize>() > MOST_BYTES_ON_ONE_PAGE;
    let page = |(index, file)| {
        let name = if is_split { format!("coverage-{index}.html") } else { String::new() };
        Page { index, file, coverage, counts: File::line_counts(file), name }
    };
    let pages: Vec<Page<'_>> = coverage.files.iter().enumerate().map(page).collect();
    write(
        "index.html",
        &IndexPage { evidence, coverage, pages: &pages }.render().map_err(std::io::Error::other)?,
    )?;
    for page in pages.iter().filter(|_| is_split) {
        write(&page.name, &FilePage { evidence, page }.render().map_err(std::io::Error::other)?)?;
    }
    Ok(())
}
