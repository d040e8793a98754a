//! `gca cover`.

pub mod proofs;
mod tests;
pub mod thresholds;
pub mod workshop;

use crate::config::{self, Config};
use crate::copy::{self, Copy, Probes, Subject};
use crate::evidence::{REPORT_FORMAT, TOOL, base_of, shown};
use crate::exports::OfCoverage;
use crate::output::{Destinations, Output};
use crate::source::Configured;
use crate::vectors;
use gca_frontend::Options;
use gca_instrument::{ConstFunctions, Counts, Criterion, Judge, Judged, Level, Saved, Settings};
use gca_reports::Report;
use gca_reports::coverage::{self, Coverage, Evidence, Run};
use std::collections::BTreeMap;
use std::ffi::OsString;
use std::path::PathBuf;
use workshop::Workshop;

#[derive(Clone, Copy, Default, PartialEq, clap::ValueEnum)]
pub enum Mcdc {
    #[default]
    Masking,
    UniqueCause,
}

impl Mcdc {
    /// With its name in reports.
    pub fn criterion(self) -> (Criterion, &'static str) {
        if self == Mcdc::Masking { (Criterion::Masking, "masking") } else { (Criterion::UniqueCause, "unique-cause") }
    }
}

#[derive(clap::Args, Default)]
pub struct Arguments {
    #[command(flatten)]
    input: Configured,
    #[command(flatten)]
    destinations: Destinations,
    #[command(flatten)]
    exports: OfCoverage,
    /// Exit with 1 under these percentages, as in `branch=100,mcdc=90`. A bare number is for every metric
    #[arg(long, value_name = "METRIC=PERCENT", value_delimiter = ',', value_parser = thresholds::parse)]
    fail_under: Vec<thresholds::Threshold>,
    /// The form of MC/DC
    #[arg(long, default_value = "masking")]
    mcdc: Mcdc,
    #[command(flatten)]
    probes: Probes,
    #[command(flatten)]
    vectors: vectors::Arguments,
    /// Run the code's own tests, even if there are vectors or saved counts
    #[arg(long)]
    tests: bool,
    /// Add the counts that a target has dumped, or that `--save-counts` has written. By itself, it runs nothing
    #[arg(long, value_name = "FILE")]
    counts: Vec<PathBuf>,
    /// Save the counts here, for a later `--counts`
    #[arg(long, value_name = "FILE")]
    save_counts: Option<PathBuf>,
    /// Do not look for proofs that what is uncovered is unreachable
    #[arg(long)]
    no_analysis: bool,
    /// For those proofs, as for `gca analyze` [default: 2, or 1 if much is uncovered]
    #[arg(long, value_name = "LEVEL", value_parser = clap::value_parser!(u8).range(0..=3))]
    precision: Option<u8>,
    /// Keep the copy and its build in this folder, so that the next run builds less [default: a temporary folder]
    #[arg(long, value_name = "FOLDER")]
    work: Option<PathBuf>,
    /// Run this in the copy, instead of the vectors or the tests
    #[arg(last = true, value_name = "COMMAND")]
    command: Vec<OsString>,
    #[arg(skip)]
    adds_vectors: bool,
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

impl Arguments {
    /// The configured vectors, and whatever else is named here.
    pub fn for_audit(input: Configured, config: &Config, tests: bool, counts: Vec<PathBuf>, work: PathBuf) -> Self {
        Arguments {
            input,
            tests,
            counts,
            work: Some(work),
            adds_vectors: config.has_vectors().unwrap_or(true),
            ..Arguments::default()
        }
    }

    pub fn plan(&self) -> crate::output::Plan {
        self.destinations.plan(&self.exports.paths())
    }

    /// Whether the vectors run, and whether the tests do.
    fn choose_runs(&self, config: &Config) -> Result<(bool, bool), String> {
        let is_open = self.command.is_empty() && self.counts.is_empty() && !self.tests && !self.vectors.are_asked_for();
        let has_vectors = is_open && config.has_vectors().map_err(|error| error.to_string())?;
        Ok((has_vectors || self.adds_vectors || self.vectors.are_asked_for(), self.tests || is_open && !has_vectors))
    }

    fn measure(&self, config: &Config, options: &Options) -> Result<(Copy, Measured, Option<Workshop>), String> {
        let (source, (runs_vectors, runs_tests)) = (&self.input.source, self.choose_runs(config)?);
        let saved: Vec<Saved> = self
            .counts
            .iter()
            .map(|path| Saved::read(path))
            .collect::<Result<_, _>>()
            .map_err(|error| error.to_string())?;
        let runs_anything = runs_vectors || runs_tests || !self.command.is_empty();
        let of_saved = saved.iter().map(|own| own.const_functions).max().filter(|_| !runs_anything);
        let settings = self.probes.settings(Settings {
            level: saved.first().map_or(Level::Mcdc, |first| first.level),
            const_functions: of_saved.unwrap_or(ConstFunctions::All),
            is_for_target: false,
        });
        thresholds::by_metric(&self.fail_under, settings.level.metrics())?;

        let subject = Subject::read(&source.path, options, self.command.is_empty() && saved.is_empty())?;
        let workshop =
            runs_anything.then(|| Workshop::new(self.work.as_deref(), &subject.path, options)).transpose()?;

        let (mut copy, mut measured) = (subject.instrument(&settings)?, Measured::default());
        for (path, own) in self.counts.iter().zip(&saved) {
            copy.instrumented
                .merge(own, &mut measured.counts)
                .map_err(|refusal| format!("{}: {refusal}", path.display()))?;
            measured.runs.push(Run {
                name: shown(path, &base_of(&copy.path)),
                passed: true,
                detail: "counts read".to_owned(),
            });
        }
        if let Some(workshop) = &workshop {
            if runs_vectors || runs_tests {
                measured.warnings.extend(copy::host_notes(&copy.instrumented.sources.crates, runs_vectors));
            }
            // Bad vectors are refused before anything is built.
            let prepared = runs_vectors
                .then(|| vectors::prepare(&self.vectors, source, config, options, &mut measured))
                .transpose()?;
            if runs_tests {
                measured.runs.extend(tests::run_tests(workshop, &mut copy, &mut measured.counts)?);
            }
            if !self.command.is_empty() {
                measured.runs.push(tests::run_command(workshop, &mut copy, &self.command, &mut measured.counts)?);
            }
            prepared.map_or(Ok(()), |prepared| prepared.run(config, workshop, &mut copy, &mut measured))?;
        }
        Ok((copy, measured, workshop))
    }
}

/// With no run and no threshold.
pub fn coverage_of(copy: &Copy, Judged { tests, files, not_measured, left_out }: Judged, mcdc: Mcdc) -> Coverage {
    Coverage {
        fingerprint: copy.instrumented.fingerprint(),
        sources: copy.instrumented.sources.files.iter().map(|own| crate::digest::sha256(&own.text)).collect(),
        mcdc: mcdc.criterion().1,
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

/// Also gives the output, with the counts saved if they are wanted.
pub fn evidence(arguments: &Arguments, config: &Config) -> Result<(Evidence, Output), String> {
    let source = &arguments.input.source;
    let mut options = source.options(config);
    let (copy, Measured { counts, mut runs, mut warnings, inputs }, _workshop) = arguments.measure(config, &options)?;
    if let Some(last) = runs.last_mut().filter(|_| counts.is_empty()) {
        if !last.passed && !arguments.command.is_empty() {
            return Err(format!("`{}` {} before any measured code ran", last.name, last.detail));
        }
        (last.passed, last.detail) = (false, format!("{}, but no measured code ran", last.detail));
    }

    let (mut judge, mut assumptions) = (Judge::new(&copy.instrumented, &counts), Vec::new());
    options.waypoints = judge.questions();
    if !arguments.no_analysis && !options.waypoints.is_empty() {
        match proofs::unreachable(
            source,
            config,
            options,
            arguments.precision.and_then(config::precision_of),
            copy.instrumented.sources.known,
        ) {
            Ok((proven, rests_on)) => {
                judge.accept(proven);
                assumptions = rests_on;
            }
            Err(cause) => warnings.push(format!("nothing is shown as unreachable: {cause}")),
        }
    }
    let thresholds = thresholds::by_metric(&arguments.fail_under, copy.instrumented.level.metrics())?;
    let coverage = Coverage {
        thresholds,
        runs,
        warnings,
        ..coverage_of(&copy, judge.finish(arguments.mcdc.criterion().0), arguments.mcdc)
    };
    if coverage.files.is_empty() {
        return Err(format!("{}: there is no function to measure in this build", source.path.display()));
    }
    crate::assumptions::add(&mut assumptions, crate::assumptions::builds(&copy.instrumented.sources.crates));
    let configuration = config.path().map(|path| shown(path, &base_of(&copy.path)));
    let read = crate::table::accounts(&base_of(&copy.path));
    let evidence =
        Evidence { format: REPORT_FORMAT, tool: TOOL, configuration, assumptions, read, checks: [], coverage };
    let mut output = Output::new(copy.instrumented.sources.files.iter().map(|file| file.path.clone()).chain(inputs));
    if let Some(path) = &arguments.save_counts {
        output.file("Counts", path, crate::output::Content::Data, |out| {
            out.write_all(&copy.instrumented.save(&counts))
        })?;
    }
    Ok((evidence, output))
}

/// Tells whether every run has passed and every threshold is met.
pub fn run(arguments: &Arguments) -> Result<bool, String> {
    let (evidence, mut output): (Evidence, Output) = evidence(arguments, &arguments.input.config()?)?;
    let (text, passed): (String, bool) = (coverage::terminal(&evidence), evidence.coverage.failures().is_empty());
    let report: Report = Report::Coverage(Box::new(evidence));
    let written: Result<(), String> =
        (arguments.exports.write(&mut output, &report, &base_of(&arguments.input.source.path)))
            .and_then(|is_elsewhere| output.json_and_html(&arguments.destinations, is_elsewhere, &report));
    crate::print(&(text + &output.written()))?;
    written.map(|()| passed)
}
