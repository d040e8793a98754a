//! `--cross-check`: holds gca's checks, callees and types to those in rustc's MIR.

mod calls;
mod comparison;
mod mir;
mod rustc;

use crate::analysis::Analysed;
use crate::gathering::name_of;
use comparison::{Agreement, Comparison};
use gca_base::Error;
use gca_base::paths::base_of;
use gca_evidence::{CrossCheck, Missing};
use gca_frontend::{CrateSource, Loaded, Options};
use gca_ir::{CheckKind, FileId};
use std::collections::{BTreeSet, HashMap};
use std::path::Path;

/// gca's number for each file that rustc names.
fn file_ids<'a>(
    facts: &'a mir::Facts,
    source: &CrateSource,
    loaded: &Loaded,
) -> HashMap<&'a str, FileId> {
    let of_assertions = facts
        .assertions
        .iter()
        .flat_map(|assertion| assertion.function.iter().chain([&assertion.span]));
    let of_calls = facts.calls.iter().flat_map(|call| call.function.iter().chain([&call.span]));
    let names: BTreeSet<&str> =
        of_assertions.chain(of_calls).map(|span| span.file.as_str()).collect();
    let id_of = |name: &str| {
        let path = source.working_folder.join(name).canonicalize().ok()?;
        loaded.files.iter().position(|file| file.path == path).map(FileId::new)
    };
    names.into_iter().filter_map(|name| Some((name, id_of(name)?))).collect()
}

pub fn run(path: &Path, analysed: &Analysed, options: &Options) -> Result<CrossCheck, Error> {
    if options.no_build {
        return Err(Error::input("the cross-check compiles the code, which `--no-build` forbids"));
    }
    let Analysed { loaded, tree, outcome, .. } = analysed;
    let comparison = Comparison::new(loaded, tree, outcome);
    let mut compiler = rustc::Compiler::new()?;
    let stated_version =
        loaded.crates.iter().find_map(|source| Some(source.build.as_ref()?.rustc_version.clone()));
    let mut result = CrossCheck {
        rustc: stated_version.map_or_else(rustc::version, Ok)?,
        ..CrossCheck::default()
    };
    let is_reported = |file: &FileId| loaded.files[file.index()].reported;
    let missing = |file: FileId, span: &mir::Span, kind: CheckKind, detail: String| Missing {
        file: name_of(&loaded.files[file.index()], &base_of(path)),
        line: span.start.0,
        column: span.start.1,
        kind: kind.name(),
        detail,
    };
    for source in &loaded.crates {
        let facts = mir::read(&compiler.mir(source, options)?);
        let ids = file_ids(&facts, source, loaded);
        let file_of = |span: &mir::Span| ids.get(span.file.as_str()).copied();
        let place_of = |span: &Option<mir::Span>| {
            span.as_ref().and_then(|span| Some((file_of(span)?, span.start)))
        };
        for assertion in &facts.assertions {
            let function = place_of(&assertion.function);
            let file = file_of(&assertion.span);
            let Some(home) = function.map(|(file, _)| file).or(file).filter(is_reported) else {
                continue;
            };
            match file.map(|file| comparison.judge(assertion, file, function)) {
                _ if assertion.at_compile_time => result.at_compile_time += 1,
                Some(Agreement::Matched) => result.matched += 1,
                // Code from a macro without source is `unsupported` at the macro's call.
                Some(Agreement::InUnsupportedCode) | None => result.in_unsupported_code += 1,
                Some(Agreement::Missing(detail)) => result.missing.push(missing(
                    file.unwrap_or(home),
                    &assertion.span,
                    assertion.kind,
                    detail,
                )),
            }
        }
        let calls: Vec<&mir::Call> = facts.calls.iter().collect();
        for in_one_place in calls.chunk_by(|first, second| first.span == second.span) {
            let mir::Call { span, function, .. } = in_one_place[0];
            let Some(file) = file_of(span).filter(is_reported) else { continue };
            match comparison.judge_calls(in_one_place, file, place_of(function)) {
                Some(Agreement::Missing(detail)) => {
                    result.missing.push(missing(file, span, CheckKind::Call, detail))
                }
                Some(Agreement::Matched) => result.matched_calls += 1,
                Some(Agreement::InUnsupportedCode) | None => {}
            }
        }
    }
    result.missing.sort();
    Ok(result)
}

/// `None` if there is no compiler on the path.
pub fn rustc_version() -> Option<String> {
    rustc::version().ok()
}
