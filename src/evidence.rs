//! Turns the analyzer's outcome into the evidence that reports are written from.

use gca_analyzer::Outcome;
use gca_frontend::Loaded;
use gca_reports::{Check, Evidence, Lines, Source, Summary, Verdict};
use std::collections::{BTreeSet, HashMap};
use std::path::Path;

const REPORT_FORMAT: u32 = 1;

/// How much of each end of an expression goes into its id. A generated sum may be megabytes long.
const ID_CONTEXT: usize = 120;

/// With `/` between its parts on every system.
fn relative(path: &Path, base: &Path) -> String {
    let shared = path.components().zip(base.components()).take_while(|(a, b)| a == b).count();
    let up = base.components().skip(shared).map(|_| "..".into());
    up.chain(path.components().skip(shared).map(|part| part.as_os_str().to_string_lossy()))
        .collect::<Vec<_>>()
        .join("/")
}

/// FNV-1a, which unlike the standard hasher is the same in every release.
fn fingerprint(characters: impl Iterator<Item = char>) -> u64 {
    characters
        .fold(0xCBF2_9CE4_8422_2325, |hash, character| (hash ^ u64::from(character)).wrapping_mul(0x100_0000_01B3))
}

/// An id depends on the function, the kind and the expression's text, but not on lines or spacing.
fn assign_ids(checks: &mut [Check], files: &[Source]) {
    let lines: HashMap<&str, Lines<'_>> =
        files.iter().map(|source| (source.path.as_str(), Lines::new(source.text))).collect();
    let mut occurrences: HashMap<u64, u32> = HashMap::new();
    for check in checks {
        let text = lines[check.file].text_of(check).chars().filter(|character| !character.is_whitespace());
        let names =
            [check.function, check.kind, check.operation].into_iter().flat_map(|name| name.chars().chain(['\0']));
        let hash = fingerprint(names.chain(text.clone().take(ID_CONTEXT)).chain(text.rev().take(ID_CONTEXT)));
        let occurrence = occurrences.entry(hash).or_default();
        *occurrence += 1;
        check.id = format!("{hash:016x}-{occurrence}");
    }
}

pub fn gather(path: &Path, loaded: &Loaded, outcome: &Outcome) -> Evidence {
    let mut base = path.canonicalize().unwrap_or_else(|_| path.to_owned());
    if base.is_file() {
        base.pop();
    }
    let names: Vec<Option<&'static str>> =
        loaded.files.iter().map(|file| file.reported.then(|| &*relative(&file.path, &base).leak())).collect();
    let reported = names
        .iter()
        .zip(loaded.files)
        .filter_map(|(name, file)| Some(Source { path: (*name)?.to_owned(), text: &file.text }));
    let mut files: Vec<Source> = reported.collect();
    files.sort_by(|a, b| a.path.cmp(&b.path));

    let convert = |check: &gca_analyzer::Check| {
        let gca_ir::Site { span, function, operation } = loaded.program[check.site];
        let verdict = match check.verdict {
            gca_analyzer::Verdict::Proven => Verdict::Proven,
            gca_analyzer::Verdict::Fails => Verdict::Fails,
            gca_analyzer::Verdict::Unreachable => Verdict::Unreachable,
            gca_analyzer::Verdict::Unproven => Verdict::Unproven,
        };
        let (file, (line, column), (end_line, end_column)) = (names[span.file.index()]?, span.start, span.end);
        let ranges =
            check.ranges.as_ref().map(|ranges| crate::ranges::describe(ranges, verdict.is_alarm())).unwrap_or_default();
        Some(Check {
            id: String::new(),
            kind: check.kind.name(),
            verdict,
            file,
            line,
            column,
            end_line,
            end_column,
            function,
            operation,
            ranges,
        })
    };
    let mut checks: Vec<Check> = outcome.checks.iter().filter_map(convert).collect();
    checks.sort_by_key(|check| (check.file, check.line, check.column, check.end_line, check.end_column));
    assign_ids(&mut checks, &files);

    let uncalled = outcome.uncalled.iter().map(|&function| &loaded.program[function]);
    let uncalled = uncalled.filter(|function| function.span.is_some_and(|span| names[span.file.index()].is_some()));
    Evidence {
        format: REPORT_FORMAT,
        tool: format!("gca {}", env!("CARGO_PKG_VERSION")),
        summary: Summary::of(&checks),
        assumptions: crate::assumptions::assumptions(loaded),
        files,
        unused_files: loaded.unused_files.iter().map(|file| relative(file, &base)).collect(),
        uncalled: uncalled.map(|function| function.name.to_owned()).collect::<BTreeSet<_>>().into_iter().collect(),
        checks,
    }
}
