//! `gca analyze`.

use crate::analysis::{self, Analysed};
use crate::cache::Folder;
use crate::config::prove::Limits;
use crate::config::standard::{HIGHEST_SIL, Profile};
use crate::config::{self, Config};
use crate::evidence::{base_of, name_of, relative};
use crate::exports::OfFindings;
use crate::output::{Destinations, Output, read_evidence, read_report};
use crate::review::{self, Basis, ReviewFile};
use crate::source::{Configured, Source};
use crate::threads;
use crate::witness::Search;
use gca_analyzer::{Cache, Work};
use gca_frontend::{CrateSource, Loaded, Options, Reading};
use gca_ir::tree::At;
use gca_reports::review::Status;
use gca_reports::{Evidence, Report, exchange};
use gca_rules::Code;
use indicatif::ProgressBar;
use serde_json::Value;
use std::num::NonZero;
use std::path::{Path, PathBuf};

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

/// What all readings of the input share.
struct Job<'a> {
    source: &'a Source,
    config: &'a Config,
    settings: &'a Settings,
    cache: Option<&'a dyn Cache>,
    reviews: &'a ReviewFile,
    profile: &'a Profile,
    spinner: &'a ProgressBar,
}

/// The result of one reading, before reviews are applied.
struct Part {
    evidence: Evidence,
    files: Vec<PathBuf>,
    further_readings: Vec<Reading>,
    /// For each crate with no check, the place at which its code is left out.
    empty_crates: Vec<String>,
}

fn empty_crates(analysed: &Analysed, base: &Path) -> Vec<String> {
    let Loaded { program, files, crates, left_out, .. } = &analysed.loaded;
    let has_check = |name: &str| {
        analysed.outcome.checks.iter().any(|check| program[check.id.site].function.split("::").next() == Some(name))
    };
    let empty = crates.iter().zip(left_out).filter(|(krate, _)| !has_check(&krate.name));
    let places =
        empty.filter_map(|(krate, span)| Some((krate, span.filter(|span| files[span.file.index()].reported)?)));
    let describe = |(krate, span): (&CrateSource, gca_ir::Span)| {
        let file = name_of(&files[span.file.index()], base);
        format!(
            "{file}:{}: `{}` has no check in this build, and this `#[cfg]` leaves code out of it",
            span.start.0, krate.name
        )
    };
    places.map(describe).collect()
}

impl Job<'_> {
    fn cross_check(&self, analysed: &Analysed, options: &Options, evidence: &mut Evidence) -> Result<(), String> {
        // rustc can speak only for the build that Cargo makes.
        let is_real = options.reading.follows_cargo
            || crate::readings::after(options.reading, &analysed.loaded).iter().all(|next| !next.follows_cargo);
        if !is_real || !options.wants_calls {
            return Ok(());
        }
        self.spinner.set_message("asking rustc");
        match crate::cross_check::run(&self.source.path, analysed, options) {
            Ok(compared) => evidence.cross_check = Some(compared),
            Err(cause) if self.settings.cross_check => return Err(cause),
            Err(cause) => evidence.warnings.push(format!("rustc has not confirmed the checks: {cause}")),
        }
        Ok(())
    }

    fn read(&self, reading: Reading) -> Result<Part, String> {
        let Job { source, config, settings, spinner, profile, .. } = self;
        let wants_calls = settings.cross_check || settings.tries_cross_check;
        let options = Options { reading, wants_calls, ..source.options(config) };
        let precision = settings.precision.and_then(config::precision_of).unwrap_or(config.precision());
        let budget = config.budget(&settings.limits).map_err(|error| error.to_string())?;
        let work =
            Work { precision, threads: Some(threads::count()), cache: self.cache, skips_unreported: !settings.witness };
        let mut analysed = analysis::analyse(source, config, options.clone(), work, Some(profile), spinner)?;
        spinner.set_message("looking for witnesses");
        let search = settings.witness.then(|| Search::run(&mut analysed, budget));
        let Analysed { loaded, tree, outcome, assumptions, .. } = &analysed;
        spinner.set_message("checking the rules");
        let base = base_of(&source.path);
        let config_path = config.path();
        let (mut evidence, code) = threads::both(
            || crate::evidence::gather(&source.path, config_path, loaded, outcome, assumptions.clone()),
            || Code::new(tree, &loaded.program, loaded.files, outcome),
        );
        search.iter().for_each(|search| search.record(source, &options, &analysed, &mut evidence));
        let names: Vec<String> = loaded.files.iter().map(|file| name_of(file, &base)).collect();
        let file_of = |node: At<'_>| names[node.span.file.index()].as_str();
        let (findings, rules) = crate::rules::check(&code, profile, file_of);
        evidence.rules = rules;
        evidence.metrics = code.views(|node| file_of(node).to_owned());
        let assumed: String = crate::assumptions::configured(&evidence.assumptions).map(|(text, _)| text).collect();
        review::track(&mut evidence, &Basis { loaded, tree, outcome, findings: &findings, assumed }, self.reviews);
        evidence.warnings.extend(loaded.departures.iter().map(crate::readings::describe));
        let broken = loaded.broken_packages.iter();
        evidence.warnings.extend(broken.map(|(manifest, cause)| format!("{}: {cause}", relative(manifest, &base))));
        self.cross_check(&analysed, &options, &mut evidence)?;
        let part = Part {
            evidence,
            files: loaded.files.iter().map(|file| file.path.clone()).collect(),
            further_readings: crate::readings::after(reading, loaded),
            empty_crates: empty_crates(&analysed, &base),
        };
        drop((findings, search));
        drop(code);
        // Freeing millions of nodes one by one takes time that the reports need not wait for.
        let free = move || drop(analysed);
        _ = std::thread::Builder::new().stack_size(gca_analyzer::STACK_BYTES).spawn(free);
        Ok(part)
    }

    /// `gca.toml` may name what only one of the programs has. Another is then analysed with nothing assumed.
    fn read_all(&self) -> Result<Part, String> {
        let mut all: Option<Part> = None;
        let mut refusals = Vec::new();
        let mut waiting = vec![crate::readings::FIRST];
        let mut count = 0;
        while let Some(reading) = waiting.pop() {
            count += 1;
            let mut part = match self.read(reading) {
                Err(cause) if self.config.path().is_some() && self.has_several_readings() => {
                    let mut part =
                        Job { config: &self.config.build_only().map_err(|error| error.to_string())?, ..*self }
                            .read(reading)?;
                    part.evidence.warnings.push(format!(
                        "one of the builds is analysed without gca.toml, which does not fit it: {cause}"
                    ));
                    refusals.push(cause);
                    part
                }
                result => result?,
            };
            waiting.append(&mut part.further_readings);
            all = Some(match all {
                None => part,
                Some(mut all) => {
                    crate::assumptions::add(
                        &mut all.evidence.assumptions,
                        std::mem::take(&mut part.evidence.assumptions),
                    );
                    all.evidence = gca_reports::merge::overlay(all.evidence, part.evidence);
                    all.files.append(&mut part.files);
                    all.empty_crates.append(&mut part.empty_crates);
                    all
                }
            });
        }
        if refusals.len() == count { Err(refusals.swap_remove(0)) } else { Ok(all.expect("there is a first reading")) }
    }

    fn has_several_readings(&self) -> bool {
        let first = crate::readings::FIRST;
        let options = Options { reading: first, ..self.source.options(self.config) };
        self.source.load(&options).is_ok_and(|loaded| !crate::readings::after(first, &loaded).is_empty())
    }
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
