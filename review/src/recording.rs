//! Chooses findings of a report, and records reviews of them.

use super::edits::{Opinion, file_of, listed, named};
use super::file::{Edit, Judgement, ReviewFile, Severity};
use gca_base::Error;
use gca_base::paths::base_of;
use gca_evidence::Report;
use gca_evidence::finding::Finding;
use gca_evidence::review::Status;
use gca_project::config::Config;
use gca_project::freshness::{Freshness, Sources, folders_under};
use std::path::{Path, PathBuf};

pub enum Action {
    List,
    /// With the reason.
    Judge {
        status: Judgement,
        severity: Option<Severity>,
        reason: String,
    },
    /// Keeps the reasons of stale reviews for the code as it is now.
    Reconfirm,
    /// With the approver.
    Approve(String),
    /// With the file that the review page has exported.
    Import(PathBuf),
}

pub struct Request {
    /// The code that the report is of.
    pub path: PathBuf,
    /// In place of the usual `gca.toml`.
    pub config: Option<PathBuf>,
    pub report: PathBuf,
    pub ids: Vec<String>,
    /// These three choose a group of findings.
    pub kind: Option<String>,
    pub function: Option<String>,
    pub file: Option<PathBuf>,
    pub action: Action,
    pub author: Option<String>,
    /// Whether a new review may take the place of a recorded one.
    pub replace: bool,
}

const ADVICE_TO_REPLACE: &str =
    "help: `--replace` puts the new reason in the place of a recorded one";

/// The edits of one run, and what the user must hear of them.
#[derive(Default)]
struct Changes {
    edits: Vec<Edit>,
    told: String,
    /// The reviews that would have gone.
    kept: String,
}

impl Request {
    fn is_in_group(&self, finding: &Finding<'_>) -> bool {
        self.kind.as_ref().is_none_or(|kind| *kind == finding.kind)
            && self.function.as_ref().is_none_or(|path| {
                format!("::{}", finding.function).ends_with(&format!("::{path}"))
            })
            && self.file.as_ref().is_none_or(|path| {
                Path::new(file_of(finding)).ends_with(path)
                    || !file_of(finding).is_empty() && path.ends_with(file_of(finding))
            })
    }

    /// Those that are named, and those of the group that are `wanted`.
    fn chosen<'a>(
        &self,
        all: &'a [Finding<'a>],
        wanted: impl Fn(&Finding<'_>) -> bool,
    ) -> Result<Vec<&'a Finding<'a>>, Error> {
        let has_group = self.kind.is_some()
            || self.function.is_some()
            || self.file.is_some()
            || self.ids.is_empty() && !matches!(self.action, Action::Judge { .. });
        let group = all.iter().filter(|finding| {
            has_group
                && self.is_in_group(finding)
                && wanted(finding)
                && self.ids.iter().all(|id| *id != finding.id)
        });
        self.ids.iter().map(|id| named(all, id.trim())).chain(group.map(Ok)).collect()
    }

    fn config_for(&self, path: &Path) -> Result<Config, Error> {
        Config::of(path, self.config.as_deref()).map_err(Error::from)
    }

    /// The report may be of a folder above or below the path, as long as that has the same review
    /// file.
    fn refuse_other_code(&self, report: &Report, review_file: &Path) -> Result<(), Error> {
        let sources = Sources::new(report.sources().into_iter());
        let shares_file = |folder: &PathBuf| {
            let home = |file: &Path| base_of(&file.with_file_name("."));
            !matches!(sources.at(folder), Freshness::Absent)
                && self.config_for(folder).is_ok_and(|config| {
                    home(&ReviewFile::path_for(&config, folder)) == home(review_file)
                })
        };
        let base = base_of(&self.path);
        let folders = base.ancestors().map(Path::to_owned).chain(folders_under(&base).skip(1));
        let folders = folders.chain(folders_under(&base_of(&review_file.with_file_name("."))));
        let report = self.report.display();
        match if sources.is_empty() {
            return Ok(());
        } else {
            sources.among(folders.filter(shares_file))
        } {
            Freshness::Same(_) => Ok(()),
            Freshness::Changed(file) => Err(Error::input(format!(
                "{report} is of another project, or of code that has changed since: {} \
                 differs; make the report again",
                file.display()
            ))),
            Freshness::Absent => Err(Error::input(format!(
                "{report} is of another project than {}; name the path that the report is of",
                self.path.display()
            ))),
        }
    }

    fn judge(
        &self,
        finding: &Finding<'_>,
        opinion: &Opinion,
        file: &ReviewFile,
        changes: &mut Changes,
    ) -> Result<(), Error> {
        let edit = file.judged(opinion, finding)?;
        match file.review_of(finding).filter(|review| Opinion::of(review) != *opinion) {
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

    fn changes(&self, all: &[Finding<'_>], file: &ReviewFile) -> Result<Changes, Error> {
        let mut changes = Changes::default();
        let author = self.author.as_deref();
        if let Action::Import(path) = &self.action {
            for (finding, opinion) in super::import::read(path, all, file, author)? {
                self.judge(finding, &opinion, file, &mut changes)?;
            }
        } else if let Action::Judge { status, severity, reason } = &self.action {
            let opinion = Opinion::new(*status, *severity, reason, author);
            for finding in self.chosen(all, |finding| finding.tracking.status.fails())? {
                self.judge(finding, &opinion, file, &mut changes)?;
            }
        } else if let Action::Approve(name) = &self.action {
            let waits = |finding: &Finding<'_>| {
                matches!(finding.tracking.status, Status::Unapproved | Status::Open)
                    && file.review_of(finding).is_some()
            };
            for finding in self.chosen(all, waits)? {
                changes.edits.push(file.approved(name, finding)?);
                let approved =
                    file.review_of(finding).map(|review| review.in_words()).unwrap_or_default();
                changes.told += &format!("Approved for {}: {approved}\n", finding.id);
            }
        } else {
            for finding in self.chosen(all, |finding| finding.tracking.status == Status::Stale)? {
                let review = file.review_of(finding).ok_or_else(|| {
                    Error::input(format!("`{}` has no review to reconfirm", finding.id))
                })?;
                // Its author has not seen the code as it is now, so another name must take over.
                if let Some(earlier) =
                    review.author.as_deref().filter(|&earlier| Some(earlier) != author)
                {
                    author.ok_or_else(|| {
                        Error::input(format!(
                            "the review of `{}` is by \
                     {earlier}; say with `--author` who confirms it now",
                            finding.id
                        ))
                    })?;
                    changes.told +=
                        &format!("Taken over for {}: {}\n", finding.id, review.in_words());
                }
                changes.edits.push(file.renewed(author, Vec::new(), finding)?);
            }
        }
        Ok(changes)
    }
}

/// Gives what the user must hear.
pub fn run(request: &Request) -> Result<String, Error> {
    let report = gca_project::reports::read_evidence(&request.report)
        .map_err(|error| Error::input(format!("{error}; run `gca analyze` or `gca gate` first")))?;
    let all = report.reviewable_findings();
    std::fs::metadata(&request.path)
        .map_err(|error| Error::input(format!("{}: {error}", request.path.display())))?;
    let config = request.config_for(&request.path)?;
    let path = ReviewFile::path_for(&config, &request.path);
    request.refuse_other_code(&report, &path)?;
    if let Action::List = request.action {
        return Ok(request.chosen(&all, |_| true)?.into_iter().map(listed).collect());
    }
    // Two runs at once would otherwise each lose the other's reviews. Not every system can lock a
    // folder.
    let folder = std::fs::File::open(path.with_file_name("."));
    folder.iter().for_each(|folder| _ = folder.lock());
    let file = ReviewFile::read(&config, &request.path)?;
    let Changes { edits, told, kept } = request.changes(&all, &file)?;
    // A group leaves out what has a review. What was chosen one by one is recorded whole or not at
    // all.
    let is_group = !matches!(request.action, Action::Import(_)) && request.ids.is_empty();
    if !kept.is_empty() && (edits.is_empty() || !is_group) {
        return Err(Error::input(format!(
            "nothing is recorded, as that would replace a review\n{kept}{ADVICE_TO_REPLACE}"
        )));
    }
    if edits.is_empty() {
        return Err(Error::input(
            "no finding of the report needs that; name findings by their ids, or with \
             `--kind`, `--function` or `--file`",
        ));
    }
    let lacks_author = |edit: &Edit| edit.fields.contains(&("author", None));
    if file.policy.second_approver && edits.iter().any(lacks_author) {
        return Err(Error::input(
            "this project demands a second approver, so a review needs `--author`",
        ));
    }
    file.record(&edits)?;
    let advice =
        if kept.is_empty() { String::new() } else { format!("{kept}{ADVICE_TO_REPLACE}\n") };
    Ok(format!("{told}{advice}Reviews recorded in {}: {}\n", file.path.display(), edits.len()))
}
