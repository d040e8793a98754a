//! `gca review`.

use super::file::{Edit, Judgement, ReviewFile, Severity, is_same_person, name_of};
use crate::config::Config;
use crate::spelling::suggestion;
use gca_reports::Verdict;
use gca_reports::review::{Identity, Review, Status, Tracking};
use serde::Deserialize;
use serde_json::Value;
use std::path::{Path, PathBuf};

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
    #[arg(long, default_value = "justified", requires = "reason")]
    status: Judgement,
    /// The risk, if the reason is wrong
    #[arg(long, requires = "reason")]
    severity: Option<Severity>,
    #[arg(long, value_name = "NAME", requires = "action")]
    author: Option<String>,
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
    #[arg(long, value_name = "FILE", default_value = crate::output::DEFAULT_JSON)]
    report: PathBuf,
}

/// Of any command. With no anchors, no reason can excuse it.
struct Finding {
    id: String,
    kind: String,
    file: String,
    function: String,
    subject: String,
    detail: String,
    tracking: Tracking,
}

#[derive(Deserialize)]
struct Export {
    format: u32,
    reviews: Vec<Decision>,
}

/// What a person says of a finding.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Decision {
    id: String,
    /// As the person saw the finding.
    identity: Identity,
    status: Judgement,
    severity: Option<Severity>,
    reason: String,
    author: Option<String>,
}

fn text(value: &Value, key: &str) -> String {
    value[key].as_str().unwrap_or_default().to_owned()
}

fn of_analysis(own: &Value) -> Option<Finding> {
    let [id, file, function, kind, rule] = ["id", "file", "function", "kind", "rule"].map(|key| text(own, key));
    let detail: String = match Verdict::deserialize(&own["verdict"]) {
        Ok(verdict) => format!("{}: `{}`", verdict.headline(&kind, &text(own, "operation")), text(own, "expression")),
        Err(_) => text(own, "message"),
    };
    let (subject, tracking): (String, Tracking) =
        (format!("{file}:{}, in `{function}`", own["line"]), Tracking::deserialize(own.get("tracking")?).ok()?);
    Some(Finding { id, kind: kind + &rule, file, function, subject, detail, tracking })
}

fn of_gate(own: &Value) -> Option<Finding> {
    let [id, kind, subject, detail, fingerprint] =
        ["id", "kind", "subject", "detail", "fingerprint"].map(|key| text(own, key));
    let identity: Identity = Identity {
        anchors: Vec::from_iter((!fingerprint.is_empty()).then(|| id.clone())),
        fingerprint,
        ..Identity::default()
    };
    let (status, review) = (Status::deserialize(&own["status"]).ok()?, Review::deserialize(&own["review"]).ok());
    let file: String = subject.split(':').next().unwrap_or_default().to_owned();
    Some(Finding {
        id,
        kind,
        file,
        function: String::new(),
        subject,
        detail,
        tracking: Tracking { status, identity, review, baseline: None },
    })
}

fn findings(path: &Path) -> Result<Vec<Finding>, String> {
    let report: Value =
        crate::output::read_report(path).map_err(|error| format!("{error}; run `gca analyze` or `gca gate` first"))?;
    let list = |pointer: &str| report.pointer(pointer).and_then(Value::as_array).into_iter().flatten();
    let of_code = list("/checks").chain(list("/rules/findings")).filter_map(of_analysis);
    Ok(of_code.chain(list("/gate/findings").filter_map(of_gate)).collect())
}

fn named<'a>(all: &'a [Finding], id: &str) -> Result<&'a Finding, String> {
    let is_there = |own: &Finding| own.subject.split_once(", in `").is_some_and(|own| Path::new(own.0).ends_with(id));
    let meant: Vec<&Finding> = all.iter().filter(|own| own.id.starts_with(id) || is_there(own)).collect();
    match meant[..] {
        _ if let Some(exact) = all.iter().find(|own| own.id == id) => Ok(exact),
        [only] if !id.is_empty() => Ok(only),
        [] => Err(format!("the report has no finding `{id}`{}", suggestion(id, all.iter().map(|own| own.id.as_str())))),
        _ if id.contains(':') => {
            let ids: Vec<String> = meant.iter().map(|own| format!("{} ({})", own.id, own.kind)).collect();
            Err(format!("several findings are at `{id}`; choose among {}", ids.join(", ")))
        }
        _ => Err(format!("several findings start with `{id}`")),
    }
}

impl Finding {
    /// The key of its review, or of the one that it is to get.
    fn key(&self) -> Result<String, String> {
        let own: Option<&String> = self.tracking.review.as_ref().and_then(|review| review.key.as_ref());
        own.or(self.tracking.identity.anchors.first())
            .cloned()
            .ok_or_else(|| format!("no reason can excuse `{}`: {}", self.id, self.detail))
    }

    /// Ties its review to the code as it is now. Whoever judged or approved it before has not seen that.
    fn renewed(&self, author: Option<&String>, more: Vec<(&'static str, Option<String>)>) -> Result<Edit, String> {
        let (key, Identity { anchors, near, fingerprint, values }): (String, &Identity) =
            (self.key()?, &self.tracking.identity);
        let subject: String = if self.function.is_empty() {
            self.subject.clone()
        } else {
            format!("in `{}`, {}", self.function, self.detail)
        };
        let filled = |(key, text): (&'static str, String)| (key, Some(text).filter(|own| !own.is_empty()));
        let first = [("finding", anchors[0].clone()), ("kind", self.kind.clone()), ("subject", subject)].map(filled);
        let people = [
            ("author", author.map(|own| own.trim().to_owned()).unwrap_or_default()),
            ("approver", String::new()),
            ("date", crate::clock::today()?),
        ];
        let last = [
            ("values", values.clone()),
            ("fingerprint", fingerprint.clone()),
            ("also", anchors[1..].join(" ")),
            ("near", near.join(" ")),
        ];
        Ok(Edit {
            key,
            fields: first.into_iter().chain(more).chain(people.map(filled)).chain(last.map(filled)).collect(),
        })
    }

    fn judged(
        &self,
        status: Judgement,
        severity: Option<Severity>,
        reason: &str,
        author: Option<&String>,
    ) -> Result<Edit, String> {
        if reason.trim().is_empty() {
            return Err("a review needs a reason".to_owned());
        }
        self.renewed(
            author,
            vec![
                ("status", Some(name_of(status))),
                ("severity", severity.map(name_of)),
                ("reason", Some(reason.to_owned())),
            ],
        )
    }

    fn approved(&self, name: &str, file: &ReviewFile) -> Result<Edit, String> {
        let key: String = self.key()?;
        let review = file.reviews.iter().find(|own| {
            let (recorded, seen): (Identity, &Identity) = (own.identity(), &self.tracking.identity);
            *own.finding.get_ref() == key
                && (&recorded.fingerprint, &recorded.values) == (&seen.fingerprint, &seen.values)
        });
        match review.filter(|_| self.tracking.status != Status::Stale).map(|own| own.author.as_deref()) {
            Some(Some(author)) if !is_same_person(author, name) && !name.trim().is_empty() => {
                Ok(Edit { key, fields: vec![("approver", Some(name.trim().to_owned()))] })
            }
            Some(Some(_)) => Err(format!("the review of `{}` needs an approver other than its author", self.id)),
            Some(None) => Err(format!("the review of `{}` names no author", self.id)),
            None => Err(format!("`{}` has no review of the code and the values that the report shows", self.id)),
        }
    }

    fn line(&self) -> String {
        let review: String = self.tracking.in_words().map(|own| format!("    {own}\n")).unwrap_or_default();
        format!(
            "{}[{}] {}: {}\n    {}\n{review}",
            self.tracking.status.name(),
            self.kind,
            self.id,
            self.subject,
            self.detail
        )
    }
}

impl Arguments {
    fn is_in_group(&self, own: &Finding) -> bool {
        self.kind.as_ref().is_none_or(|kind| *kind == own.kind)
            && self.function.as_ref().is_none_or(|path| format!("::{}", own.function).ends_with(&format!("::{path}")))
            && self.file.as_ref().is_none_or(|path| {
                Path::new(&own.file).ends_with(path) || !own.file.is_empty() && path.ends_with(&own.file)
            })
    }

    /// Those that are named, and those of the group that are `wanted`.
    fn chosen<'a>(&self, all: &'a [Finding], wanted: impl Fn(&Finding) -> bool) -> Result<Vec<&'a Finding>, String> {
        let has_group: bool = self.kind.is_some()
            || self.function.is_some()
            || self.file.is_some()
            || self.ids.is_empty() && self.reason.is_none();
        let group =
            all.iter().filter(|own| has_group && self.is_in_group(own) && wanted(own) && !self.ids.contains(&own.id));
        self.ids.iter().map(|id| named(all, id.trim())).chain(group.map(Ok)).collect()
    }

    fn imported(&self, path: &Path, all: &[Finding]) -> Result<Vec<Edit>, String> {
        let wrong = |message: &dyn std::fmt::Display| format!("{}: {message}", path.display());
        let export: Export = serde_json::from_str(&gca_frontend::read_text(path).map_err(|error| error.to_string())?)
            .map_err(|error| wrong(&error))?;
        if export.format != 1 {
            return Err(wrong(&format!("this gca reads format 1, not format {}", export.format)));
        }
        let now: Vec<&Identity> = all.iter().map(|own| &own.tracking.identity).collect();
        let pairs =
            super::matching::pair(&now, &export.reviews.iter().map(|own| &own.identity).collect::<Vec<&Identity>>());
        let edit = |(index, own): (usize, &Decision)| {
            let position: Option<usize> =
                pairs.iter().position(|pair| pair.is_some_and(|pair| pair.earlier == index && pair.change.is_none()));
            let finding: &Finding = position
                .map(|own| &all[own])
                .ok_or_else(|| wrong(&format!("`{}` is gone or has changed since the page was written", own.id)))?;
            finding.judged(
                own.status,
                own.severity,
                &own.reason,
                own.author.as_ref().filter(|name| !name.trim().is_empty()).or(self.author.as_ref()),
            )
        };
        export.reviews.iter().enumerate().map(edit).collect()
    }

    fn edits(&self, all: &[Finding], file: &ReviewFile) -> Result<Vec<Edit>, String> {
        let has_review = |own: &Finding| {
            own.key().is_ok_and(|key| file.reviews.iter().any(|review| *review.finding.get_ref() == key))
        };
        if let Some(path) = &self.import {
            self.imported(path, all)
        } else if let Some(reason) = &self.reason {
            let chosen: Vec<&Finding> = self.chosen(all, |own| own.tracking.status.fails())?;
            chosen.iter().map(|own| own.judged(self.status, self.severity, reason, self.author.as_ref())).collect()
        } else if let Some(name) = &self.approve {
            let waits =
                |own: &Finding| matches!(own.tracking.status, Status::Unapproved | Status::Open) && has_review(own);
            self.chosen(all, waits)?.iter().map(|own| own.approved(name, file)).collect()
        } else {
            let renewed = |own: &&Finding| {
                if has_review(own) {
                    own.renewed(self.author.as_ref(), Vec::new())
                } else {
                    Err(format!("`{}` has no review to reconfirm", own.id))
                }
            };
            self.chosen(all, |own| own.tracking.status == Status::Stale)?.iter().map(renewed).collect()
        }
    }
}

pub fn run(arguments: &Arguments) -> Result<(), String> {
    let all: Vec<Finding> = findings(&arguments.report)?;
    if arguments.reason.is_none() && arguments.approve.is_none() && arguments.import.is_none() && !arguments.reconfirm {
        return crate::print(&gca_reports::printable(
            &arguments.chosen(&all, |_| true)?.into_iter().map(Finding::line).collect::<String>(),
        ));
    }
    std::fs::metadata(&arguments.path).map_err(|error| format!("{}: {error}", arguments.path.display()))?;
    let config: Config = arguments
        .config
        .as_deref()
        .map_or_else(|| Config::find(&arguments.path), Config::read)
        .map_err(|error| error.to_string())?;
    // Two runs at once would otherwise each lose the other's reviews. Not every system can lock a folder.
    let folder = std::fs::File::open(ReviewFile::path_for(&config, &arguments.path).with_file_name("."));
    folder.iter().for_each(|own| _ = own.lock());
    let file: ReviewFile = ReviewFile::read(&config, &arguments.path).map_err(|error| error.to_string())?;
    // Identities name files from the review file's folder, which until now was that of the analysed path.
    let is_elsewhere = |own: &&Finding| !own.function.is_empty() && !file.path.with_file_name(&own.file).exists();
    if let Some(own) = all.iter().find(is_elsewhere).filter(|_| config.path().is_none() && !file.path.exists()) {
        return Err(format!("{} has no `{}`; name the path that the report is of", arguments.path.display(), own.file));
    }
    let edits: Vec<Edit> = arguments.edits(&all, &file)?;
    if edits.is_empty() {
        return Err("no finding of the report needs that; name findings by their ids, or with `--kind`, `--function` or `--file`".to_owned());
    }
    let lacks_author = |own: &Edit| own.fields.contains(&("author", None));
    if file.policy.second_approver && edits.iter().any(lacks_author) {
        return Err("this project demands a second approver, so a review needs `--author`".to_owned());
    }
    file.record(&edits)?;
    crate::print(&gca_reports::printable(&format!("Reviews recorded in {}: {}\n", file.path.display(), edits.len())))
}
