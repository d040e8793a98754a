//! Measures the coverage of code.

mod tests;
pub mod thresholds;
mod vectors;

use gca_base::Error;
use gca_base::paths::{base_of, shown};
use gca_evidence::coverage::{self, Coverage, Evidence, Run};
use gca_evidence::{REPORT_FORMAT, TOOL};
use gca_frontend::Options;
use gca_harness::board::Board;
use gca_harness::copy::{self, Copy, Probes, Subject};
use gca_harness::vectors::Selection;
use gca_harness::work_folder::WorkFolder;
use gca_instrument::{ConstFunctions, Counts, Criterion, Judge, Judged, Level, Saved, Settings};
use gca_project::config::{self, Config};
use gca_project::source::{RunOn, Source};
use std::collections::BTreeMap;
use std::ffi::OsString;
use std::path::PathBuf;

#[derive(Default)]
pub struct Request {
    pub source: Source,
    pub fail_under: Vec<thresholds::Threshold>,
    pub criterion: Criterion,
    pub probes: Probes,
    pub vectors: Selection,
    /// Whether the configured vectors run, whatever else is asked for.
    pub adds_vectors: bool,
    /// The same for the code's own tests.
    pub tests: bool,
    pub command: Vec<OsString>,
    /// Files of counts to add.
    pub counts: Vec<PathBuf>,
    pub saves_counts: bool,
    pub no_analysis: bool,
    pub precision: Option<u8>,
    /// Where to keep the copy and its build.
    pub work: Option<PathBuf>,
}

pub struct Outcome {
    pub evidence: Evidence,
    /// The files that were read.
    pub inputs: Vec<PathBuf>,
    /// As `counts` takes them, if they were asked for.
    pub saved_counts: Option<Vec<u8>>,
}

/// What has been counted, and how.
#[derive(Default)]
pub struct Measured {
    pub counts: Counts,
    pub runs: Vec<Run>,
    pub warnings: Vec<String>,
    /// The files that were read, which no report may replace.
    pub inputs: Vec<PathBuf>,
}

type Measurement = (Copy, Measured, Option<WorkFolder>);

impl Request {
    /// Whether the vectors run, and whether the tests do.
    fn choose_runs(&self, config: &Config) -> Result<(bool, bool), Error> {
        let is_open = self.command.is_empty()
            && self.counts.is_empty()
            && !self.tests
            && !self.vectors.are_asked_for();
        let has_vectors = is_open && config.has_vectors()?;
        Ok((
            has_vectors || self.adds_vectors || self.vectors.are_asked_for(),
            self.tests || is_open && !has_vectors,
        ))
    }

    /// An expansion that is written out can fail to build, as lints and privacy then apply to it.
    fn measure(&self, config: &Config, options: &Options) -> Result<Measurement, Error> {
        let mut has_expansions = false;
        let first = self.measure_with(config, options, true, &mut has_expansions);
        let has_failed = match &first {
            Ok((_, measured, _)) => {
                measured.counts.is_empty() && measured.runs.iter().any(|run| !run.passed)
            }
            Err(_) => true,
        };
        if !(has_failed && has_expansions) || self.probes.expands_macros.is_some() {
            return first;
        }
        drop(first);
        let (mut copy, mut measured, work_folder) =
            self.measure_with(config, options, false, &mut false)?;
        copy.instrumented.list_unexpanded_calls();
        measured.warnings.push(
            "the expansions of macros are not measured, as the code does not build with them \
             written out; `--expand-macros true` shows why"
                .to_owned(),
        );
        Ok((copy, measured, work_folder))
    }

    /// `has_expansions` stays true unless the copy turns out to need none.
    fn measure_with(
        &self,
        config: &Config,
        options: &Options,
        expands_macros: bool,
        has_expansions: &mut bool,
    ) -> Result<Measurement, Error> {
        let source = &self.source;
        let (runs_vectors, runs_tests) = self.choose_runs(config)?;
        let saved: Vec<Saved> =
            self.counts.iter().map(|path| Saved::read(path)).collect::<Result<_, _>>()?;
        let runs_anything = runs_vectors || runs_tests || !self.command.is_empty();
        let of_saved =
            saved.iter().map(|saved| saved.const_functions).max().filter(|_| !runs_anything);
        let settings = self.probes.settings(Settings {
            level: saved.first().map_or(Level::Mcdc, |first| first.level),
            const_functions: of_saved.unwrap_or(ConstFunctions::All),
            expands_macros: saved.first().map_or(expands_macros, |first| first.expands_macros),
            is_for_target: false,
        });
        thresholds::by_metric(&self.fail_under, settings.level.metrics())?;

        let subject =
            Subject::read(&source.path, options, self.command.is_empty() && saved.is_empty())?;
        let mut work_folder = runs_anything
            .then(|| WorkFolder::new(self.work.as_deref(), &subject.path, options))
            .transpose()?;

        if let Some(work_folder) = work_folder.as_mut().filter(|_| runs_vectors) {
            work_folder.board = Board::chosen(source, config, options, &subject.sources.crates)?;
        } else if source.run_on == Some(RunOn::Target) {
            return Err(Error::input(
                "only vectors can run on the target, and there are none to run",
            ));
        }
        *has_expansions = saved.is_empty() && subject.sources.may_call_macros();
        let mut copy = subject.instrument(&settings, options)?;
        *has_expansions &= copy.instrumented.has_expansions();
        let mut measured = Measured::default();
        for (path, saved) in self.counts.iter().zip(&saved) {
            copy.instrumented
                .merge(saved, &mut measured.counts)
                .map_err(|refusal| Error::input(format!("{}: {refusal}", path.display())))?;
            measured.runs.push(Run {
                name: shown(path, &base_of(&copy.path)),
                passed: true,
                detail: "counts read".to_owned(),
                ran_on: None,
            });
        }
        if let Some(work_folder) = &work_folder {
            if runs_vectors && work_folder.board.is_none() || runs_tests {
                measured
                    .warnings
                    .extend(copy::host_notes(&copy.instrumented.sources.crates, runs_vectors));
            }
            // Bad vectors are refused before anything is built.
            let prepared = runs_vectors
                .then(|| vectors::prepare(&self.vectors, source, config, options, &mut measured))
                .transpose()?;
            if runs_tests {
                measured.runs.extend(tests::run_tests(
                    work_folder,
                    &mut copy,
                    &mut measured.counts,
                )?);
            }
            if !self.command.is_empty() {
                measured.runs.push(tests::run_command(
                    work_folder,
                    &mut copy,
                    &self.command,
                    &mut measured.counts,
                )?);
            }
            prepared.map_or(Ok(()), |prepared| {
                prepared.run(config, work_folder, &mut copy, &mut measured)
            })?;
        }
        Ok((copy, measured, work_folder))
    }
}

/// With no run and no threshold.
pub fn coverage_of(
    copy: &Copy,
    Judged { tests, files, not_measured, left_out }: Judged,
    criterion: Criterion,
) -> Coverage {
    Coverage {
        fingerprint: copy.instrumented.fingerprint(),
        sources: copy
            .instrumented
            .sources
            .files
            .iter()
            .map(|file| gca_base::digest::sha256(&file.text))
            .collect(),
        mcdc: criterion.name(),
        summary: coverage::sum(copy.instrumented.level.metrics(), &files),
        thresholds: BTreeMap::new(),
        runs: Vec::new(),
        warnings: Vec::new(),
        tests,
        not_measured,
        left_out,
        unused_files: copy.unused_files.clone(),
        files,
    }
}

pub fn evidence(request: &Request, config: &Config) -> Result<Outcome, Error> {
    let source = &request.source;
    let mut options = source.options(config);
    let (copy, Measured { counts, mut runs, mut warnings, inputs }, _work_folder) =
        request.measure(config, &options)?;
    if let Some(last) = runs.last_mut().filter(|_| counts.is_empty()) {
        if !last.passed && !request.command.is_empty() {
            return Err(Error::input(format!(
                "`{}` {} before any measured code ran",
                last.name, last.detail
            )));
        }
        last.passed = false;
        last.detail = format!("{}, but no measured code ran", last.detail);
    }

    let mut judge = Judge::new(&copy.instrumented, &counts);
    let mut assumptions = Vec::new();
    options.waypoints = judge.questions();
    if !request.no_analysis && !options.waypoints.is_empty() {
        match crate::unreachable::find(
            source,
            config,
            options,
            request.precision.and_then(config::precision_of),
            copy.instrumented.sources.known,
        ) {
            Ok((proven, rests_on)) => {
                judge.accept(proven);
                assumptions = rests_on;
            }
            Err(cause) => warnings.push(format!("nothing is shown as unreachable: {cause}")),
        }
    }
    let thresholds = thresholds::by_metric(&request.fail_under, copy.instrumented.level.metrics())?;
    let coverage = Coverage {
        thresholds,
        runs,
        warnings,
        ..coverage_of(&copy, judge.finish(request.criterion), request.criterion)
    };
    if coverage.files.is_empty() {
        return Err(Error::input(format!(
            "{}: there is no function to measure in this build",
            source.path.display()
        )));
    }
    gca_project::assumptions::add(
        &mut assumptions,
        gca_project::assumptions::builds(&copy.instrumented.sources.crates),
    );
    let configuration = config.path().map(|path| shown(path, &base_of(&copy.path)));
    let read = gca_project::reports::files_read(&base_of(&copy.path));
    let evidence = Evidence {
        format: REPORT_FORMAT,
        tool: TOOL,
        configuration,
        assumptions,
        read,
        checks: [],
        coverage,
    };
    let inputs = copy
        .instrumented
        .sources
        .files
        .iter()
        .map(|file| file.path.clone())
        .chain(inputs)
        .collect();
    Ok(Outcome {
        evidence,
        inputs,
        saved_counts: request.saves_counts.then(|| copy.instrumented.save(&counts)),
    })
}
