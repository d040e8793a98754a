//! The whole analysis: run-time checks, rules, metrics and reviews.

mod job;
mod readings;

use gca_analyzer::Cache;
use gca_base::paths::base_of;
use gca_base::{Error, threads};
use gca_evidence::Evidence;
use gca_evidence::coverage::Coverage;
use gca_evidence::finding::Finding;
use gca_evidence::review::Status;
use gca_project::config::Config;
use gca_project::config::prove::Limits;
use gca_project::source::Source;
use gca_review::{self as review, ReviewFile};
use job::{Job, Part};
use std::num::NonZero;
use std::path::PathBuf;

/// What the user has asked for, in place of the configured.
#[derive(Clone, Default)]
pub struct Settings {
    pub sil: Option<u8>,
    pub precision: Option<u8>,
    pub threads: Option<NonZero<usize>>,
    pub cross_check: bool,
    /// Whether the cross-check is made where it can be, even if nobody has asked for it.
    pub tries_cross_check: bool,
    pub witness: bool,
    pub limits: Limits,
}

/// What keeps an analysis from passing, beside an objective that is not met.
#[derive(Clone, Copy)]
pub enum FailOn {
    Open,
    New,
    Objectives,
}

/// Judges the objectives, and whether the code passes.
pub fn conclude(
    evidence: &mut Evidence,
    config: &Config,
    coverage: Option<&Coverage>,
    fail_on: FailOn,
) -> Result<(), Error> {
    evidence.objectives = crate::objectives::judge(config.objectives(), evidence, coverage);
    let is_news = |finding: &Finding<'_>| {
        finding.is_new_or_changed() || finding.tracking.status == Status::ToFix
    };
    let findings_pass = match fail_on {
        FailOn::Open => evidence.passed,
        FailOn::New => !evidence.findings().any(|finding| finding.fails() && is_news(&finding)),
        FailOn::Objectives if evidence.objectives.is_empty() => {
            return Err(Error::input("`--fail-on objectives` needs `[objectives]` in gca.toml"));
        }
        FailOn::Objectives => true,
    };
    evidence.passed = findings_pass
        && !evidence.lacks_checks()
        && evidence.objectives.iter().all(|objective| objective.is_met);
    Ok(())
}

/// With reviews applied, but no objective judged. Also gives the files that were read.
pub fn evidence(
    source: &Source,
    config: &Config,
    settings: &Settings,
    cache: Option<&dyn Cache>,
) -> Result<(Evidence, Vec<PathBuf>), Error> {
    if source.options(config).no_build && (settings.witness || settings.cross_check) {
        return Err(Error::input(
            "`--witness` and `--cross-check` compile the code, which `--no-build` forbids",
        ));
    }
    settings.threads.into_iter().for_each(threads::limit);
    let reviews = ReviewFile::read(config, &source.path)?;
    let job = Job {
        source,
        config,
        settings,
        cache,
        reviews: &reviews,
        profile: &config.profile(settings.sil),
        activity: &gca_base::progress::Activity::start(),
    };
    let Part { mut evidence, files, empty_crates, .. } = job.read_all()?;
    if let Some(first) = empty_crates.first().filter(|_| evidence.checks.is_empty()) {
        return Err(Error::input(format!(
            "{first}, so there is nothing to analyse\nhelp: name the build that ships \
             with `--features` or `--target`, or under `[build]` in gca.toml"
        )));
    }
    evidence.warnings.extend(empty_crates);
    evidence.read = gca_project::reports::files_read(&base_of(&source.path));
    review::settle(&mut evidence, job.reviews);
    let is_excused = |check: &&gca_evidence::Check| {
        check.witness.is_some()
            && check.tracking.as_ref().is_some_and(|tracking| !tracking.status.fails())
    };
    let doubt = |check: &gca_evidence::Check| {
        format!(
            "{}:{}: {} is justified, and yet a test fails there",
            check.file, check.line, check.id
        )
    };
    evidence.warnings.extend(evidence.checks.iter().filter(is_excused).map(doubt));
    evidence.rules.summary = crate::rules::summary(job.profile, &evidence.rules.findings);
    crate::origins::name_by_comments(config, &mut evidence)?;
    evidence.passed = !evidence.lacks_checks() && !evidence.findings().any(|entry| entry.fails());
    Ok((evidence, files))
}
