//! Turns the analyzer's outcome into the evidence that reports are written from.

use gca_analyzer::Outcome;
use gca_base::paths::{base_of, relative, shown};
use gca_evidence::{
    Call, Check, Evidence, Ids, Lines, REPORT_FORMAT, Source, Summary, TOOL, Verdict,
};
use gca_frontend::Loaded;
use gca_ir::FunctionId;
use std::collections::{BTreeSet, HashMap};
use std::path::Path;

/// How much of an alarm's expression is quoted.
const MOST_QUOTED: usize = 120;

fn identify(checks: &mut [Check], files: &[Source]) {
    let lines: HashMap<&str, Lines<'_>> =
        files.iter().map(|source| (source.path.as_str(), Lines::new(source.text))).collect();
    let mut ids = Ids::default();
    for check in checks {
        let expression = lines[check.file].text_of(check);
        if check.verdict.is_alarm() {
            check.expression =
                expression.lines().next().unwrap_or_default().chars().take(MOST_QUOTED).collect();
        }
        check.id = ids.next([check.function, check.kind, check.operation], expression);
    }
}

pub fn name_of(file: &gca_ir::SourceFile, base: &Path) -> String {
    match file.lasting_path() {
        path if path.is_absolute() => relative(path, base),
        path => relative(path, Path::new("")),
    }
}

pub fn gather(
    path: &Path,
    config: Option<&Path>,
    loaded: &Loaded,
    outcome: &Outcome,
    assumptions: Vec<String>,
) -> Evidence {
    let base = base_of(path);
    let names: Vec<Option<&'static str>> = loaded
        .files
        .iter()
        .map(|file| file.reported.then(|| &*name_of(file, &base).leak()))
        .collect();
    let reported = names
        .iter()
        .zip(loaded.files)
        .filter_map(|(name, file)| Some(Source { path: (*name)?.to_owned(), text: &file.text }));
    let mut files: Vec<Source> = reported.collect();
    files.sort_by(|a, b| a.path.cmp(&b.path));
    files.dedup_by(|a, b| a.path == b.path);

    let convert = |(number, check): (usize, &gca_analyzer::Check)| {
        let program = &loaded.program;
        let kind = check.id.kind;
        let gca_ir::Site { span, function, operation, .. } = program[check.id.site];
        let operation = check
            .id
            .range
            .map_or(operation, |range| program.environment.ranges[range.index()].name);
        let call = |&(function, site): &gca_analyzer::Hop| {
            let span = site.map(|site| program[site].span).or(program[function].span)?;
            let file = name_of(&loaded.files[span.file.index()], &base);
            Some(Call { function: program[function].name, file, line: span.start.0 })
        };
        // The user's last function on the path is the one that holds the check.
        let holder = check
            .path
            .iter()
            .rposition(|&(function, _)| program[function].origin == gca_ir::Origin::Source);
        let callers = &check.path[..holder.unwrap_or(0)];
        let inside = &check.path[holder.map_or(0, |position| position + 1)..];
        let verdict = match check.verdict {
            gca_analyzer::Verdict::Proven => Verdict::Proven,
            gca_analyzer::Verdict::Fails => Verdict::Fails,
            gca_analyzer::Verdict::Unreachable => Verdict::Unreachable,
            gca_analyzer::Verdict::Unproven => Verdict::Unproven,
        };
        let file = names[span.file.index()]?;
        let (line, column) = span.start;
        let (end_line, end_column) = span.end;
        let ranges = check
            .ranges
            .as_ref()
            .map(|ranges| crate::ranges::describe(ranges, kind, verdict.is_alarm()))
            .unwrap_or_default();
        Some(Check {
            id: String::new(),
            kind: kind.name(),
            verdict,
            file,
            line,
            column,
            end_line,
            end_column,
            function,
            operation,
            ranges,
            expression: String::new(),
            callers: callers.iter().filter_map(call).collect(),
            inside: inside.iter().filter_map(call).collect(),
            inputs: check.inputs.clone(),
            causes: check.causes.clone(),
            origin: None,
            proof: None,
            search: None,
            failing_input: None,
            witness: None,
            tracking: None,
            number,
        })
    };
    let mut checks: Vec<Check> = outcome.checks.iter().enumerate().filter_map(convert).collect();
    checks.sort_by_key(|check| {
        (check.file, check.line, check.column, check.end_line, check.end_column)
    });
    identify(&mut checks, &files);

    let reported_names = |all: &mut dyn Iterator<Item = &FunctionId>| {
        let functions = all.map(|&id| &loaded.program[id]);
        let reported = functions.filter(|function| {
            function.span.is_some_and(|span| names[span.file.index()].is_some())
        });
        Vec::from_iter(
            reported.map(|function| function.name.to_owned()).collect::<BTreeSet<String>>(),
        )
    };
    Evidence {
        format: REPORT_FORMAT,
        tool: TOOL.to_owned(),
        passed: false,
        summary: Summary::of(&checks),
        inputs: gca_evidence::rank_inputs(&checks),
        configuration: config.map(|config| shown(config, &base)),
        assumptions,
        coarse: outcome.was_coarse,
        exhausted: reported_names(&mut outcome.exhausted.iter()),
        cross_check: None,
        files: files.iter().map(|source| source.path.clone()).collect(),
        sources: files,
        unused_files: loaded.unused_files.iter().map(|file| relative(file, &base)).collect(),
        uncalled: reported_names(&mut outcome.uncalled.iter()),
        checks,
        rules: Default::default(),
        metrics: Default::default(),
        objectives: Vec::new(),
        baseline: None,
        read: Vec::new(),
        rests_on: Vec::new(),
        warnings: Vec::new(),
    }
}
