//! `gca review`.

use crate::output;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use gca_base::Error;
use gca_review::{Action, Judgement, Severity};
use std::path::PathBuf;

/// Takes the name of one of these.
fn one_of<T: Copy + Send + Sync + 'static, const N: usize>(
    all: [T; N],
    name: fn(T) -> &'static str,
) -> impl TypedValueParser<Value = T> {
    PossibleValuesParser::new(all.map(name)).try_map(move |chosen| {
        all.into_iter().find(|&value| name(value) == chosen).ok_or("there is no such value")
    })
}

#[derive(clap::Args)]
#[command(group(clap::ArgGroup::new("action").args(["reason", "reconfirm", "approve", "import"])))]
pub struct Arguments {
    /// As for the command that wrote the report. The review file is beside its gca.toml
    path: PathBuf,
    /// The findings' ids, enough of their starts, or FILE:LINE
    ids: Vec<String>,
    /// The findings of this kind or rule that lack a review that holds
    #[arg(long, alias = "rule")]
    kind: Option<String>,
    /// Likewise those in this function
    #[arg(long, value_name = "PATH")]
    function: Option<String>,
    /// Likewise those in this file
    #[arg(long, value_name = "PATH")]
    file: Option<PathBuf>,
    /// Record this reason [default: only list the findings]
    #[arg(long, value_name = "TEXT")]
    reason: Option<String>,
    /// `to-fix` does not pass
    #[arg(
        long,
        default_value = "justified",
        requires = "reason",
        value_parser = one_of(Judgement::ALL, Judgement::name)
    )]
    status: Judgement,
    /// The risk, if the reason is wrong
    #[arg(long, requires = "reason", value_parser = one_of(Severity::ALL, Severity::name))]
    severity: Option<Severity>,
    #[arg(long, value_name = "NAME", requires = "action")]
    author: Option<String>,
    /// Let the new reason take the place of a recorded review, and show what goes
    #[arg(long, requires = "action", conflicts_with_all = ["reconfirm", "approve"])]
    replace: bool,
    /// Keep the reasons of stale reviews for the code as it is now [default: of all]
    #[arg(long)]
    reconfirm: bool,
    /// Approve reviews as a second person [default: all that wait for one]
    #[arg(long, value_name = "NAME")]
    approve: Option<String>,
    /// Record the reviews that the review page has exported
    #[arg(long, value_name = "FILE")]
    import: Option<PathBuf>,
    /// Read this configuration [default: the gca.toml in PATH, or in the nearest folder above it]
    #[arg(long, value_name = "FILE")]
    config: Option<PathBuf>,
    /// The JSON report to take the findings from
    #[arg(long, value_name = "FILE", default_value = output::DEFAULT_JSON)]
    report: PathBuf,
}

pub fn run(arguments: &Arguments) -> Result<(), Error> {
    let action =
        match (arguments.reason.clone(), arguments.approve.clone(), arguments.import.clone()) {
            (Some(reason), ..) => {
                Action::Judge { status: arguments.status, severity: arguments.severity, reason }
            }
            (_, Some(approver), _) => Action::Approve(approver),
            (.., Some(file)) => Action::Import(file),
            _ if arguments.reconfirm => Action::Reconfirm,
            _ => Action::List,
        };
    let request = gca_review::Request {
        path: arguments.path.clone(),
        config: arguments.config.clone(),
        report: arguments.report.clone(),
        ids: arguments.ids.clone(),
        kind: arguments.kind.clone(),
        function: arguments.function.clone(),
        file: arguments.file.clone(),
        action,
        author: arguments.author.clone(),
        replace: arguments.replace,
    };
    crate::console::print(&gca_base::printable(&gca_review::run(&request)?))
}
