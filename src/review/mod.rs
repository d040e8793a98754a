//! `gca review`.

mod file;

pub use file::{Judgement, ReviewFile, fingerprint};

use crate::config::{Config, FILE_NAME};
use crate::spelling::suggestion;
use clap::ValueEnum;
use gca_reports::gate::{Kind, Status};
use serde::Deserialize;
use std::path::PathBuf;

#[derive(clap::Args)]
pub struct Arguments {
    /// As for `gca gate`. The review file is beside its gca.toml
    path: PathBuf,
    /// The findings' ids, or enough of their starts
    ids: Vec<String>,
    /// Every finding of this kind that fails the gate, such as `requirement`
    #[arg(long)]
    kind: Option<String>,
    /// Record this reason [default: only list the findings]
    #[arg(long, value_name = "TEXT")]
    reason: Option<String>,
    #[arg(long, default_value = "justified", requires = "reason")]
    status: Judgement,
    #[arg(long, value_name = "NAME", requires = "reason")]
    author: Option<String>,
    /// The JSON report to take the findings from
    #[arg(long, value_name = "FILE", default_value = crate::output::DEFAULT_JSON)]
    report: PathBuf,
}

#[derive(Deserialize)]
struct Finding {
    id: String,
    kind: Kind,
    status: Status,
    subject: String,
    detail: String,
    fingerprint: Option<String>,
}

impl Arguments {
    fn findings(&self) -> Result<Vec<Finding>, String> {
        let text: String =
            gca_frontend::read_text(&self.report).map_err(|error| format!("{error}; run `gca gate` first"))?;
        let read = || {
            serde_json::from_value(
                serde_json::from_str::<serde_json::Value>(&text).ok()?.pointer_mut("/gate/findings")?.take(),
            )
            .ok()
        };
        read().ok_or_else(|| format!("{}: this is no report of `gca gate`", self.report.display()))
    }

    fn chosen<'a>(&self, all: &'a [Finding]) -> Result<Vec<&'a Finding>, String> {
        let named = |id: &String| match all.iter().filter(|own| own.id.starts_with(id)).collect::<Vec<&Finding>>()[..] {
            _ if let Some(exact) = all.iter().find(|own| own.id == *id) => Ok(exact),
            [only] => Ok(only),
            [] => Err(format!(
                "the report has no finding `{id}`{}",
                suggestion(id, all.iter().map(|own| own.id.as_str()))
            )),
            _ => Err(format!("several findings start with `{id}`")),
        };
        let of_kind = all.iter().filter(|own| own.status.fails() && Some(own.kind.name()) == self.kind.as_deref());
        self.ids.iter().map(named).chain(of_kind.map(Ok)).collect()
    }
}

pub fn run(arguments: &Arguments) -> Result<(), String> {
    let all: Vec<Finding> = arguments.findings()?;
    let (chosen, is_all): (Vec<&Finding>, bool) =
        (arguments.chosen(&all)?, arguments.ids.is_empty() && arguments.kind.is_none());
    let Some(reason) = &arguments.reason else {
        let line = |own: &Finding| {
            format!("{}[{}] {}: {}\n    {}\n", own.status.name(), own.kind.name(), own.id, own.subject, own.detail)
        };
        return crate::print(&gca_reports::printable(&if is_all {
            all.iter().map(line).collect::<String>()
        } else {
            chosen.into_iter().map(line).collect()
        }));
    };
    let config: Config = Config::find(&arguments.path).map_err(|error| error.to_string())?;
    config.path().ok_or_else(|| format!("{}: there is no {FILE_NAME} here or above", arguments.path.display()))?;
    if chosen.is_empty() || reason.trim().is_empty() {
        return Err("a review needs a reason, and findings that are named by their ids or with `--kind`".to_owned());
    }
    let (status, now) = (
        arguments.status.to_possible_value().unwrap_or_default(),
        humantime::format_rfc3339(std::time::SystemTime::now()).to_string(),
    );
    let entry = |own: &&Finding| {
        let fingerprint: String =
            own.fingerprint.clone().ok_or_else(|| format!("no reason can excuse `{}`: {}", own.id, own.detail))?;
        let mut entry: Vec<(&str, String)> = vec![
            ("finding", own.id.clone()),
            ("kind", own.kind.name().to_owned()),
            ("subject", own.subject.clone()),
            ("fingerprint", fingerprint),
        ];
        entry.extend(
            [("status", status.get_name()), ("reason", reason), ("date", &now[..10])]
                .map(|(key, text): (&str, &str)| (key, text.to_owned())),
        );
        entry.extend(arguments.author.clone().map(|author| ("author", author)));
        Ok(entry)
    };
    let file: ReviewFile = ReviewFile::read(&config).map_err(|error| error.to_string())?;
    file.record(&chosen.iter().map(entry).collect::<Result<Vec<_>, String>>()?)?;
    crate::print(&gca_reports::printable(&format!("Reviews recorded in {}: {}\n", file.path.display(), chosen.len())))
}
