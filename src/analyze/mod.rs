//! `gca analyze`.

mod job;
mod readings;

use crate::cache::Folder;
use crate::config::Config;
use crate::config::prove::Limits;
use crate::config::standard::HIGHEST_SIL;
use crate::evidence::base_of;
use crate::exports::OfFindings;
use crate::output::{Destinations, Output, Plan, read_evidence, read_report};
use crate::review::{self, ReviewFile};
use crate::source::{Configured, Source};
use crate::{analysis, threads};
use gca_analyzer::Cache;
use gca_reports::review::Status;
use gca_reports::{Evidence, Report, exchange};
use job::{Job, Part};
use serde_json::Value;
use std::num::NonZero;
use std::path::PathBuf;

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    input: Configured,
    #[command(flatten)]
    destinations: Destinations,
    #[command(flatten)]
    exports: OfFindings,
    #[command(flatten)]
    settings: Settings,
    /// Tell new, changed and fixed findings by this earlier JSON report
    #[arg(long, value_name = "FILE")]
    baseline: Option<PathBuf>,
    /// Judge the coverage objectives by this JSON report of `gca cover`
    #[arg(long, value_name = "FILE")]
    coverage: Option<PathBuf>,
    /// Keep results in this folder, and reuse those of files and components that have not changed
    #[arg(long, value_name = "FOLDER")]
    cache: Option<PathBuf>,
    /// What makes the exit status 1
    #[arg(long, default_value = "open", requires_if("new", "baseline"))]
    fail_on: FailOn,
    /// `json` prints one line for each finding, as rustc does
    #[arg(long, value_name = "FORMAT", default_value = "human", value_parser = ["human", "json"])]
    message_format: String,
}

#[derive(clap::Args, Clone, Default)]
pub struct Settings {
    /// Set each rule's level for this safety integrity level [default: as in gca.toml, or else all advisory]
    #[arg(long, value_name = "0-4", value_parser = clap::value_parser!(u8).range(0..=i64::from(HIGHEST_SIL)))]
    pub sil: Option<u8>,
    /// 0: functions apart; 1: calls in context; 2: then more work on what is unproven; 3: ten times as much [default: 2]
    #[arg(long, value_name = "LEVEL", value_parser = clap::value_parser!(u8).range(0..=3))]
    precision: Option<u8>,
    /// Work on this many threads [default: one for each core]
    #[arg(long, value_name = "COUNT")]
    threads: Option<NonZero<usize>>,
    /// Compare gca's checks, callees and types with rustc's MIR [default: only in an audit]
    #[arg(long)]
    cross_check: bool,
    /// Whether that is done where it can be, even if nobody has asked for it.
    #[arg(skip)]
    tries_cross_check: bool,
    /// Look for a failing test of each alarm, or else for a proof by the solver. This compiles and runs the code
    #[arg(long)]
    witness: bool,
    #[command(flatten)]
    pub limits: Limits,
}

impl Arguments {
    pub fn plan(&self) -> Plan {
        let exports: Vec<PathBuf> = self.exports.paths().into_iter().map(PathBuf::from).collect();
        let plan = self.destinations.plan_with(!exports.is_empty() || self.message_format == "json", exports);
        plan.with_baseline(self.baseline.as_deref()).reading(self.coverage.as_deref())
    }
}

impl Settings {
    pub fn for_audit(&self) -> Self {
        Settings { tries_cross_check: true, ..self.clone() }
    }
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum FailOn {
    /// An alarm or a mandatory rule's finding without a review that holds, or an objective that is not met
    Open,
    /// The same, but no finding that the baseline has unchanged, unless it is to be fixed
    New,
    /// Only an objective that is not met
    Objectives,
}

/// With reviews applied, but no objective judged. Also gives the files that were read.
pub fn evidence(
    source: &Source,
    config: &Config,
    settings: &Settings,
    cache: Option<&dyn Cache>,
) -> Result<(Evidence, Vec<PathBuf>), String> {
    if source.options(config).no_build && (settings.witness || settings.cross_check) {
        return Err("`--witness` and `--cross-check` compile the code, which `--no-build` forbids".to_owned());
    }
    settings.threads.into_iter().for_each(threads::limit);
    let reviews = ReviewFile::read(config, &source.path).map_err(|error| error.to_string())?;
    let job = Job {
        source,
        config,
        settings,
        cache,
        reviews: &reviews,
        profile: &config.profile(settings.sil),
        spinner: &analysis::spinner()?,
    };
    let Part { mut evidence, files, empty_crates, .. } = job.read_all()?;
    if let Some(first) = empty_crates.first().filter(|_| evidence.checks.is_empty()) {
        return Err(format!(
            "{first}, so there is nothing to analyse\nhelp: name the build that ships with `--features` or `--target`, or under `[build]` in gca.toml"
        ));
    }
    evidence.warnings.extend(empty_crates);
    evidence.read = crate::table::accounts(&base_of(&source.path));
    review::settle(&mut evidence, job.reviews);
    let is_excused = |check: &&gca_reports::Check| {
        check.witness.is_some() && check.tracking.as_ref().is_some_and(|tracking| !tracking.status.fails())
    };
    let doubt = |check: &gca_reports::Check| {
        format!("{}:{}: {} is justified, and yet a test fails there", check.file, check.line, check.id)
    };
    evidence.warnings.extend(evidence.checks.iter().filter(is_excused).map(doubt));
    evidence.rules.summary = crate::rules::summary(job.profile, &evidence.rules.findings);
    crate::origins::name_by_comments(config, &mut evidence)?;
    evidence.passed = !evidence.lacks_checks() && !evidence.entries().any(|entry| entry.fails());
    Ok((evidence, files))
}

/// Tells whether the code passes.
pub fn run(arguments: &Arguments) -> Result<bool, String> {
    let (source, config): (&Source, Config) = (&arguments.input.source, arguments.input.config()?);
    let baseline: Option<Value> = arguments.baseline.as_deref().map(read_report).transpose()?;
    let measured: Option<Report> = arguments.coverage.as_deref().map(read_evidence).transpose()?;
    let cache: Option<Folder> = arguments.cache.as_deref().map(Folder::open).transpose()?;
    let (mut evidence, inputs): (Evidence, Vec<PathBuf>) =
        evidence(source, &config, &arguments.settings, cache.as_ref().map(|own| own as &dyn Cache))?;
    if let Some((path, report)) = arguments.baseline.as_ref().zip(baseline) {
        review::compare_with(&mut evidence, &report).map_err(|message| format!("{}: {message}", path.display()))?;
    }
    evidence.objectives =
        crate::objectives::judge(config.objectives(), &evidence, measured.as_ref().and_then(Report::coverage));
    let findings_pass: bool = match arguments.fail_on {
        FailOn::Open => evidence.passed,
        FailOn::New => !evidence
            .entries()
            .any(|own| own.fails() && (own.is_new_or_changed() || own.tracking.status == Status::ToFix)),
        FailOn::Objectives if evidence.objectives.is_empty() => {
            return Err("`--fail-on objectives` needs `[objectives]` in gca.toml".to_owned());
        }
        FailOn::Objectives => true,
    };
    evidence.passed = findings_pass && !evidence.lacks_checks() && evidence.objectives.iter().all(|own| own.is_met);

    let (mut output, base, passed): (Output, PathBuf, bool) =
        (Output::new(inputs), base_of(&source.path), evidence.passed);
    let is_for_editor: bool = arguments.message_format == "json";
    let text: String = match is_for_editor {
        true => exchange::diagnostics(&evidence, &crate::exports::way_to(&base)),
        false => gca_reports::terminal(&evidence, crate::is_coloured()),
    };
    let report: Report = Report::Analysis(Box::new(evidence));
    let written: Result<(), String> = (arguments.exports.write(&mut output, &report, &base))
        .and_then(|is_elsewhere| output.json_and_html(&arguments.destinations, is_elsewhere || is_for_editor, &report));
    crate::print(&if is_for_editor { text } else { text + &output.written() })?;
    written.map(|()| passed)
}
