//! `gca audit`.

use crate::flags;
use crate::output::{self, Destinations, Output, Plan};
use gca_audit::Verification;
use gca_base::Error;
use gca_evidence::Report;
use gca_evidence::standing::Grade;
use std::path::PathBuf;

#[derive(clap::Args)]
#[command(mut_arg("path", |path| path.required(false).default_value(".")))]
pub struct Arguments {
    #[command(flatten)]
    input: flags::Configured,
    /// Write the PDF here [default: audit.pdf beside the HTML report]
    #[arg(long, value_name = "FILE")]
    pdf: Option<PathBuf>,
    #[command(flatten)]
    destinations: Destinations,
    #[command(flatten)]
    settings: flags::Settings,
    /// Run nothing, and say which inputs have changed since this JSON report
    #[arg(
        long,
        value_name = "REPORT",
        num_args = 0..=1,
        default_missing_value = output::DEFAULT_JSON,
        conflicts_with_all = ["pdf", "json", "html"]
    )]
    verify: Option<PathBuf>,
}

impl Arguments {
    pub fn plan(&self) -> Plan {
        match self.verify {
            Some(_) => Plan::default(),
            None => {
                self.destinations.plan_document(self.pdf.as_deref(), &["audit.pdf", "audit.html"])
            }
        }
    }
}

fn in_words(Verification { audit, changes }: &Verification) -> String {
    let record = &audit.audit;
    let lines: String =
        changes.iter().map(|(change, path)| format!("{change:<9}{path}\n")).collect();
    let result = format!(
        "That audit {}. {}",
        if audit.holds() { "passed" } else { "did not pass" },
        audit.result()
    );
    match changes.len() {
        0 => format!(
            "All {} inputs are as in the audit of {}, whose digest is {}. {result}\n",
            record.inputs.len(),
            record.date,
            record.digest
        ),
        count => format!(
            "{lines}\nInputs that differ from the audit of {}: {count}. {result}\n",
            record.date
        ),
    }
}

/// Tells whether each part that is configured passes, or with `--verify` whether all inputs are the
/// same.
pub fn run(arguments: &Arguments) -> Result<bool, Error> {
    let request = gca_audit::Request {
        source: arguments.input.source.get(),
        config: arguments.input.config.clone(),
        settings: arguments.settings.get(),
    };
    if let Some(report) = &arguments.verify {
        let verification = gca_audit::verify(&request, report)?;
        crate::console::print(&gca_base::printable(&in_words(&verification)))?;
        return Ok(verification.changes.is_empty());
    }
    let (audit, inputs) = gca_audit::run(&request)?;
    let stopped =
        audit.audit.conclusion.iter().find(|standing| standing.result == Grade::Stopped).cloned();
    let text = gca_reports::audit::terminal(&audit);
    let passed = audit.holds();
    let mut output = Output::new(inputs);
    let written = output.document(
        arguments.pdf.as_deref(),
        "audit.pdf",
        &arguments.destinations,
        &Report::Audit(Box::new(audit)),
    );
    crate::console::print(&(text + &output.written()))?;
    written?;
    match stopped {
        Some(standing) => {
            Err(Error::input(format!("a configured part could not run: {}", standing.detail)))
        }
        None => Ok(passed),
    }
}
