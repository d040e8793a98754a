//! `gca review`.

use super::file::{Edit, Judgement, ReviewFile, Severity};
use super::finding::{Finding, Opinion, findings_in, named};
use crate::config::Config;
use crate::currency::{Currency, Sources, folders_under};
use crate::evidence::base_of;
use gca_reports::review::Status;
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
    #[arg(long, value_name = "FILE", default_value = crate::output::DEFAULT_JSON)]
    report: PathBuf,
}

/// The edits of one run, and what the user must hear of them.
#[derive(Default)]
struct Changes {
    edits: Vec<Edit>,
    told: String,
    /// The reviews that would have gone.
    kept: String,
}

const ADVICE_TO_REPLACE: &str = "help: `--replace` puts the new reason in the place of a recorded one";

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

    fn config_for(&self, path: &Path) -> Result<Config, String> {
        self.config.as_deref().map_or_else(|| Config::find(path), Config::read).map_err(|error| error.to_string())
    }

    /// The report may be of a folder above or below the path, as long as that has the same review file.
    fn refuse_other_code(&self, report: &Value, review_file: &Path) -> Result<(), String> {
        let files = ["/sources", "/coverage/files"].into_iter().find_map(|list| report.pointer(list)?.as_array());
        let sources = Sources::new(
            files.into_iter().flatten().filter_map(|file| file["path"].as_str().zip(file["text"].as_str())),
        );
        let shares_file = |folder: &PathBuf| {
            let home = |file: &Path| base_of(&file.with_file_name("."));
            !matches!(sources.at(folder), Currency::Absent)
                && self
                    .config_for(folder)
                    .is_ok_and(|config| home(&ReviewFile::path_for(&config, folder)) == home(review_file))
        };
        let base = base_of(&self.path);
        let folders = base.ancestors().map(Path::to_owned).chain(folders_under(&base).skip(1));
        let folders = folders.chain(folders_under(&base_of(&review_file.with_file_name("."))));
        let report = self.report.display();
        match if sources.is_empty() { return Ok(()) } else { sources.among(folders.filter(shares_file)) } {
            Currency::Same(_) => Ok(()),
            Currency::Changed(file) => Err(format!(
                "{report} is of another project, or of code that has changed since: {} differs; make the report again",
                file.display()
            )),
            Currency::Absent => Err(format!(
                "{report} is of another project than {}; name the path that the report is of",
                self.path.display()
            )),
        }
    }

    fn judge(
        &self,
        finding: &Finding,
        opinion: &Opinion,
        file: &ReviewFile,
        changes: &mut Changes,
    ) -> Result<(), String> {
        let edit = finding.judged(opinion, file)?;
        match finding.recorded(file).filter(|review| Opinion::of(review) != *opinion) {
            Some(review) if self.replace => {
                changes.told += &format!("Replaced for {}: {}\n", finding.id, review.in_words())
            }
            Some(review) => {
                changes.kept += &format!("Kept for {}: {}\n", finding.id, review.in_words());
                return Ok(());
            }
            None => {}
        }
        changes.edits.push(edit);
        Ok(())
    }

    fn changes(&self, all: &[Finding], file: &ReviewFile) -> Result<Changes, String> {
        let mut changes = Changes::default();
        let author = self.author.as_deref();
        if let Some(path) = &self.import {
            for (finding, opinion) in super::import::read(path, all, file, author)? {
                self.judge(finding, &opinion, file, &mut changes)?;
            }
        } else if let Some(reason) = &self.reason {
            let opinion = Opinion::new(self.status, self.severity, reason, author);
            for finding in self.chosen(all, |finding| finding.tracking.status.fails())? {
                self.judge(finding, &opinion, file, &mut changes)?;
            }
        } else if let Some(name) = &self.approve {
            let waits = |finding: &Finding| {
                matches!(finding.tracking.status, Status::Unapproved | Status::Open) && finding.recorded(file).is_some()
            };
            for finding in self.chosen(all, waits)? {
                changes.edits.push(finding.approved(name, file)?);
                let approved = finding.recorded(file).map(|review| review.in_words()).unwrap_or_default();
                changes.told += &format!("Approved for {}: {approved}\n", finding.id);
            }
        } else {
            for finding in self.chosen(all, |finding| finding.tracking.status == Status::Stale)? {
                finding.recorded(file).ok_or_else(|| format!("`{}` has no review to reconfirm", finding.id))?;
                changes.edits.push(finding.renewed(author, Vec::new(), file)?);
            }
        }
        Ok(changes)
    }
}

pub fn run(arguments: &Arguments) -> Result<(), String> {
    let report = crate::output::read_report(&arguments.report)
        .map_err(|error| format!("{error}; run `gca analyze` or `gca gate` first"))?;
    let all = findings_in(&report);
    std::fs::metadata(&arguments.path).map_err(|error| format!("{}: {error}", arguments.path.display()))?;
    let config = arguments.config_for(&arguments.path)?;
    let path = ReviewFile::path_for(&config, &arguments.path);
    arguments.refuse_other_code(&report, &path)?;
    if arguments.reason.is_none() && arguments.approve.is_none() && arguments.import.is_none() && !arguments.reconfirm {
        let lines: String = arguments.chosen(&all, |_| true)?.into_iter().map(Finding::line).collect();
        return crate::print(&gca_reports::printable(&lines));
    }
    // Two runs at once would otherwise each lose the other's reviews. Not every system can lock a folder.
    let folder = std::fs::File::open(path.with_file_name("."));
    folder.iter().for_each(|folder| _ = folder.lock());
    let file = ReviewFile::read(&config, &arguments.path).map_err(|error| error.to_string())?;
    let Changes { edits, told, kept } = arguments.changes(&all, &file)?;
    // A group leaves out what has a review. What was chosen one by one is recorded whole or not at all.
    let is_group = arguments.import.is_none() && arguments.ids.is_empty();
    if !kept.is_empty() && (edits.is_empty() || !is_group) {
        return Err(format!("nothing is recorded, as that would replace a review\n{kept}{ADVICE_TO_REPLACE}"));
    }
    if edits.is_empty() {
        return Err("no finding of the report needs that; name findings by their ids, or with `--kind`, `--function` or `--file`".to_owned());
    }
    let lacks_author = |edit: &Edit| edit.fields.contains(&("author", None));
    if file.policy.second_approver && edits.iter().any(lacks_author) {
        return Err("this project demands a second approver, so a review needs `--author`".to_owned());
    }
    file.record(&edits)?;
    let advice = if kept.is_empty() { String::new() } else { format!("{kept}{ADVICE_TO_REPLACE}\n") };
    crate::print(&gca_reports::printable(&format!(
        "{told}{advice}Reviews recorded in {}: {}\n",
        file.path.display(),
        edits.len()
    )))
}
