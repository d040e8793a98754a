//! `gca audit`: all that is configured, in one report.

mod inputs;

use crate::config::audit::filled;
use crate::config::prove::Limits;
use crate::config::{Config, FILE_NAME};
use crate::evidence::{base_of, shown};
use crate::output::{Destinations, Output, Plan};
use crate::source::Configured;
use crate::{analyze, cover, gate, model, prove};
use gca_frontend::Ledger;
use gca_reports::Report;
use gca_reports::audit::{Audit, Record};
use gca_reports::coverage::Metric;
use gca_reports::standing::{Grade, Part, Standing};
use std::path::{Path, PathBuf};

pub const ROLES: [&str; 3] = ["Verifier", "Validator", "Assessor"];

#[derive(clap::Args)]
#[command(mut_arg("path", |own| own.required(false).default_value(".")))]
pub struct Arguments {
    #[command(flatten)]
    input: Configured,
    /// Write the PDF here [default: audit.pdf beside the HTML report]
    #[arg(long, value_name = "FILE")]
    pdf: Option<PathBuf>,
    #[command(flatten)]
    destinations: Destinations,
    #[command(flatten)]
    settings: analyze::Settings,
    /// Run nothing, and say which inputs have changed since this JSON report
    #[arg(long, value_name = "REPORT", num_args = 0..=1, default_missing_value = crate::output::DEFAULT_JSON, conflicts_with_all = ["pdf", "json", "html"])]
    verify: Option<PathBuf>,
}

impl Arguments {
    pub fn plan(&self) -> Plan {
        match self.verify {
            Some(_) => Plan::default(),
            None => self.destinations.plan_document(self.pdf.as_deref(), &["audit.pdf", "audit.html"]),
        }
    }
}

struct Auditor<'a> {
    input: &'a Configured,
    config: &'a Config,
    /// The folder of `gca.toml`.
    base: &'a Path,
    work: &'a Path,
    limits: &'a Limits,
    audit: Audit,
}

impl Auditor<'_> {
    /// A part that cannot run is recorded as such, so that no older report stays in its place.
    fn attempt<T>(&mut self, parts: &[Part], result: Result<T, String>) -> Option<T> {
        let cause = |message: &String| {
            message.replace(&format!("{}/", self.base.display()), "").replace(&*self.work.to_string_lossy(), "…")
        };
        let stopped =
            |&part: &Part| Some(Standing { part, result: Grade::Stopped, detail: cause(result.as_ref().err()?) });
        let stopped: Vec<Standing> = parts.iter().filter_map(stopped).collect();
        self.audit.audit.conclusion.extend(stopped);
        result.ok()
    }

    fn assume(&mut self, assumptions: Vec<String>) {
        for own in assumptions.into_iter().filter(|own| !self.audit.analysis.assumptions.contains(own)) {
            let known: &mut Vec<String> = &mut self.audit.audit.assumptions_of_tests;
            known.extend((!known.contains(&own)).then_some(own));
        }
    }

    fn run_model(&mut self) {
        if self.config.has_model()
            && let Some(own) = self.attempt(&[Part::Guidelines], model::guidelines_of(self.config, self.base))
        {
            self.assume(own.assumptions);
            self.audit.guidelines = Some(own.model);
        }
        let is_wanted: bool = self.config.has_model() && self.config.has_model_vectors() && !self.config.has_gate();
        if is_wanted && let Some(own) = self.attempt(&[Part::ModelCoverage], model::coverage_of(self.config, self.base))
        {
            self.assume(own.assumptions);
            self.audit.model_coverage = Some(own.model);
        }
    }

    fn run_proofs(&mut self) {
        let arguments: prove::Arguments =
            prove::Arguments::configured(self.input.clone(), None, self.limits.clone(), self.work.to_owned());
        if self.config.feature_file().is_some()
            && let Some((own, _)) = self.attempt(&[Part::Proofs], prove::evidence(&arguments, self.config))
        {
            self.assume(own.assumptions);
            self.audit.proofs = Some(own.proofs);
        }
    }

    /// The gate measures the code's coverage too, unless tests or counts are to be added.
    fn run_tests(&mut self) {
        let (config, counts) = (self.config, self.config.saved_counts().map_err(|error| error.to_string()));
        let has_more: bool = config.audit().tests || counts.as_ref().map_or(true, |own| !own.is_empty());
        if config.has_gate() {
            let arguments: gate::Arguments =
                gate::Arguments::for_audit(self.input.clone(), self.limits.clone(), self.work.join("gate"));
            let result = gate::evidence(&arguments, config, Some(&mut self.audit.analysis), &mut self.audit.proofs);
            let is_of_gate = |own: &Part| {
                (own.runs_tests() || *own == Part::Proofs && config.gate().prove)
                    && (*own != Part::CodeCoverage || !has_more)
                    && (*own != Part::Requirements || config.gate().requirements.is_some())
            };
            if let Some((own, _)) =
                self.attempt(&Part::ALL.into_iter().filter(is_of_gate).collect::<Vec<Part>>(), result)
            {
                self.assume(own.assumptions);
                (self.audit.gate, self.audit.model_coverage) = (Some(own.gate), own.model_coverage);
                self.audit.coverage = Some(own.coverage).filter(|_| !has_more);
            }
        }
        if has_more || !config.has_gate() && config.has_vectors().unwrap_or(true) {
            let arguments = |counts| {
                cover::Arguments::for_audit(
                    self.input.clone(),
                    config,
                    config.audit().tests,
                    counts,
                    self.work.join("cover"),
                )
            };
            let result = counts.and_then(|own| cover::evidence(&arguments(own), config));
            if let Some((own, _)) = self.attempt(&[Part::CodeCoverage], result) {
                self.assume(own.assumptions);
                self.audit.coverage = Some(own.coverage);
            }
        }
    }

    fn conclude(mut self) -> Audit {
        let (audit, objectives): (&mut Audit, _) = (&mut self.audit, self.config.objectives());
        if let Some(coverage) = &mut audit.coverage {
            let least = |metric: Metric| Some((metric, *objectives.coverage.get(metric.name())?.get_ref()));
            coverage.thresholds = Metric::ALL.into_iter().filter_map(least).collect();
        }
        let proofs = audit.proofs.iter_mut().flat_map(|own| &mut own.requirements);
        proofs.chain(audit.gate.iter_mut().flat_map(|own| &mut own.equivalence)).for_each(|own| own.seconds = None);
        audit.analysis.objectives = crate::objectives::judge(objectives, &audit.analysis, audit.coverage.as_ref());
        audit.audit.conclusion = Part::ALL.map(|own| audit.parts().standing(own)).into();
        audit.analysis.passed = audit.holds();
        self.audit
    }
}

/// All but the inputs.
fn gather(arguments: &Arguments, base: &Path, work: &Path) -> Result<Audit, String> {
    let (input, config): (&Configured, Config) = (&arguments.input, arguments.input.config()?);
    let options = input.source.options(&config);
    let (crates, _) = gca_frontend::find_crates(&input.source.path, &options).map_err(|error| error.to_string())?;
    let target = config.target(&options, &crates).ok_or_else(|| {
        format!(
            "an audit needs the overflow mode and the target to be stated in {FILE_NAME}, which `gca init` writes:\n\n\
             [build]\noverflow = \"panic\"  # or \"wrap\"\npointer-width = 32  # or `target = \"thumbv7em-none-eabihf\"`"
        )
    })?;
    let date = crate::clock::now()?;
    let (analysis, _) = analyze::evidence(&input.source, &config, &arguments.settings.for_audit(), None)?;
    if crate::assumptions::guess_the_target(&analysis.assumptions) {
        return Err(format!(
            "the code differs by target, so an audit needs `target`, or the target's options as `cfg`, under `[build]` in {FILE_NAME}"
        ));
    }
    let record: Record = Record {
        project: filled(&config.audit().project)
            .unwrap_or_else(|| base.file_name().unwrap_or_default().to_string_lossy().into_owned()),
        version: filled(&config.audit().version),
        date,
        roles: config.audit().roles.clone().unwrap_or_else(|| ROLES.map(str::to_owned).into()),
        code: Some(shown(&input.source.path, base)).filter(|own| !own.is_empty()).unwrap_or_else(|| ".".to_owned()),
        rustc: crate::cross_check::rustc_version(),
        generator: config.generator(),
        target,
        inputs: Vec::new(),
        digest: String::new(),
        conditions: crate::assumptions::conditions(&analysis.assumptions),
        assumptions_of_tests: Vec::new(),
        conclusion: Vec::new(),
    };
    let audit: Audit = Audit {
        analysis,
        audit: record,
        guidelines: None,
        model_coverage: None,
        coverage: None,
        gate: None,
        proofs: None,
    };
    let mut auditor: Auditor<'_> =
        Auditor { input, config: &config, base, work, limits: &arguments.settings.limits, audit };
    auditor.run_model();
    auditor.run_proofs();
    auditor.run_tests();
    Ok(auditor.conclude())
}

/// Tells whether each part that is configured passes.
pub fn run(arguments: &Arguments) -> Result<bool, String> {
    let config: Config = arguments.input.config()?;
    let base: PathBuf = base_of(config.path().unwrap_or(&arguments.input.source.path));
    if let Some(report) = &arguments.verify {
        return inputs::verify(&arguments.input, &config, &base, report);
    }
    let scratch = gca_frontend::Scratch::new()?;
    let work = scratch.path().to_owned();
    let (gathered, mut ledger): (_, Ledger) = gca_frontend::watch(|| gather(arguments, &base, &work));
    let mut audit: Audit = gathered?;
    ledger.retain(|path, _| !path.starts_with(&work));
    inputs::drop_derived(&mut ledger, &arguments.input, &config);
    let ledger: Ledger = inputs::complete(ledger, &config);
    // The audit's own list has these.
    audit.analysis.rests_on.clear();
    audit.analysis.read = crate::table::accounts(&base);
    audit.audit.inputs = inputs::list(&ledger, &base)?;
    audit.audit.digest = inputs::digest(&audit.audit.inputs);

    let stopped: Option<Standing> = audit.audit.conclusion.iter().find(|own| own.result == Grade::Stopped).cloned();
    let (text, passed, mut output): (String, bool, Output) =
        (audit.terminal(), audit.holds(), Output::new(ledger.into_keys()));
    let written: Result<(), String> = output.document(
        arguments.pdf.as_deref(),
        "audit.pdf",
        &arguments.destinations,
        &Report::Audit(Box::new(audit)),
    );
    crate::print(&(text + &output.written()))?;
    written.and(stopped.map_or(Ok(passed), |own| Err(format!("a configured part could not run: {}", own.detail))))
}
