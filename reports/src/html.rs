//! The HTML report. It has no scripts and loads nothing, and `askama` escapes all text in it.

use crate::listing::{Line, listing};
use crate::{Check, Evidence, Lines, Source, Summary, Verdict};
use askama::Template;
use std::ops::Range;

/// With more source than this, each file gets a page of its own, so that the first page stays quick.
pub(crate) const MOST_BYTES_ON_ONE_PAGE: usize = 500_000;

/// The alarms of one line that are spelt out under it. A generated line can have thousands.
const MOST_NOTES: usize = 5;

struct File<'a> {
    index: usize,
    source: &'a Source,
    checks: &'a [Check],
    summary: Summary,
    /// Empty if it is on the first page.
    page: String,
}

fn hover(checks: &[(Range<usize>, &Check)]) -> (&'static str, String) {
    let describe = |(_, check): &(Range<usize>, &Check)| match check.ranges.as_str() {
        "" => format!("{} {}: {}", check.verdict.name(), check.kind, check.headline()),
        ranges => format!("{} {}: {ranges}", check.verdict.name(), check.kind),
    };
    let worst = checks.iter().map(|(_, check)| check.verdict).max().unwrap_or(Verdict::Unreachable);
    (worst.name(), checks.iter().map(describe).collect::<Vec<_>>().join("\n"))
}

impl File<'_> {
    fn lines(&self) -> Vec<Line<'_, &Check>> {
        let (lines, alarms) =
            (Lines::new(self.source.text), self.checks.iter().filter(|check| check.verdict.is_alarm()));
        let spans = self.checks.iter().map(|check| (lines.bytes_of(check), check)).collect();
        listing(self.source.text, spans, hover, alarms.map(|check| (check.line, check)))
    }
}

#[derive(Template)]
#[template(path = "index.html")]
struct IndexPage<'a> {
    evidence: &'a Evidence,
    files: &'a [File<'a>],
}

impl IndexPage<'_> {
    fn link(&self, check: &Check) -> String {
        let file = self.files.iter().find(|file| file.source.path == check.file);
        file.map_or_else(String::new, |file| format!("{}#f{}-{}", file.page, file.index, check.line))
    }
}

#[derive(Template)]
#[template(path = "file.html")]
struct FilePage<'a> {
    evidence: &'a Evidence,
    file: &'a File<'a>,
}

/// Passes each page to `write`, with its name in the report's folder. The first is `index.html`.
pub fn html(evidence: &Evidence, mut write: impl FnMut(&str, &str) -> std::io::Result<()>) -> std::io::Result<()> {
    let is_split = evidence.files.iter().map(|source| source.text.len()).sum::<usize>() > MOST_BYTES_ON_ONE_PAGE;
    let file = |(index, source)| {
        let (checks, page) =
            (evidence.checks_in(source), if is_split { format!("source-{index}.html") } else { String::new() });
        File { index, source, checks, summary: Summary::of(checks), page }
    };
    let files: Vec<File<'_>> = evidence.files.iter().enumerate().map(file).collect();
    write("index.html", &IndexPage { evidence, files: &files }.render().map_err(std::io::Error::other)?)?;
    for file in files.iter().filter(|_| is_split) {
        write(&file.page, &FilePage { evidence, file }.render().map_err(std::io::Error::other)?)?;
    }
    Ok(())
}
