//! `gca qualify`.

mod cases;
mod marks;

use crate::output::{Destinations, Output};
use gca_base::Error;
use gca_base::digest::sha256;
use gca_evidence::Report;
use gca_evidence::qualification::{Case, Failure, Qualification, Record, Requirement};
use gca_evidence::standing::Grade;
use std::collections::BTreeMap;
use std::path::PathBuf;

const SUITE: &str = include_str!("suite.toml");

#[derive(clap::Args)]
pub struct Arguments {
    /// Write the record as a PDF here [default: validation.pdf beside the HTML report]
    #[arg(long, value_name = "FILE")]
    pdf: Option<PathBuf>,
    #[command(flatten)]
    destinations: Destinations,
}

impl Arguments {
    pub fn plan(&self) -> crate::output::Plan {
        self.destinations.plan_document(self.pdf.as_deref(), &["validation.pdf"])
    }
}

#[derive(serde::Deserialize)]
#[serde(deny_unknown_fields)]
struct Suite {
    limits: Vec<String>,
    requirement: Vec<Requirement>,
    failure: Vec<Failure>,
    project: BTreeMap<String, cases::Files>,
    case: Vec<cases::Case>,
}

fn suite() -> Suite {
    toml::from_str(SUITE).expect("the embedded suite is valid")
}

/// Tells whether every case has run and passed.
pub fn run(arguments: &Arguments) -> Result<bool, Error> {
    let unreadable = |error: std::io::Error| format!("cannot read gca's own executable: {error}");
    let suite = suite();
    let date = gca_base::clock::now()?;
    let rustc = gca_verify::cross_check::rustc_version();
    let gca = std::env::current_exe().map_err(unreadable).map_err(Error::input)?;
    let activity = gca_base::progress::Activity::start();
    let run = |case: &cases::Case| {
        activity.set_message(&case.name);
        let (result, faults) = match case.needs_rustc() && rustc.is_none() {
            true => (Grade::NotRun, vec!["It needs rustc.".to_owned()]),
            false => match case
                .faults(&gca, &suite.project)
                .unwrap_or_else(|fault| vec![fault.to_string()])
            {
                faults if faults.is_empty() => (Grade::Passed, faults),
                faults => (Grade::Failed, faults),
            },
        };
        Case {
            name: case.name.clone(),
            requirements: case.requirements.clone(),
            answer: case.known_answer(),
            result,
            faults,
        }
    };
    let record = Record {
        cases: suite.case.iter().map(run).collect(),
        date,
        executable_sha256: sha256(std::fs::read(&gca).map_err(unreadable).map_err(Error::input)?),
        suite_sha256: sha256(SUITE.to_owned() + &cases::sources()),
        system: format!("{} {}", std::env::consts::ARCH, std::env::consts::OS),
        rustc,
        roles: gca_audit::ROLES[..2].iter().map(|&role| role.to_owned()).collect(),
        requirements: suite.requirement,
        limits: suite.limits,
        failures: suite.failure,
    };
    drop(activity);
    let text = gca_reports::qualification::terminal(&record);
    let passed = record.holds();
    let tool = gca_evidence::TOOL.to_owned();
    let whole = Qualification {
        format: gca_evidence::REPORT_FORMAT,
        tool,
        assumptions: Vec::new(),
        checks: [],
        passed,
        qualification: record,
    };
    let report = Report::Qualification(Box::new(whole));
    let mut output = Output::new([gca]);
    let written = output.document(
        arguments.pdf.as_deref(),
        "validation.pdf",
        &arguments.destinations,
        &report,
    );
    crate::console::print(&(text + &output.written()))?;
    written.map(|()| passed)
}
