//! A finding as a JSON report has it, and the edits of the review file that it can get.

use super::file::{Edit, Judgement, Review, ReviewFile, Severity, is_same_person, name_of};
use crate::spelling::suggestion;
use gca_reports::Verdict;
use gca_reports::review::{self as report, Identity, Status, Tracking};
use serde::Deserialize;
use serde_json::Value;
use std::path::Path;

/// What a person says of a finding.
#[derive(Deserialize, PartialEq)]
#[serde(deny_unknown_fields)]
pub struct Opinion {
    pub status: Judgement,
    pub severity: Option<Severity>,
    pub reason: String,
    pub author: Option<String>,
}

/// Of any command. With no anchors, no reason can excuse it.
pub struct Finding {
    pub id: String,
    pub kind: String,
    pub file: String,
    pub function: String,
    subject: String,
    detail: String,
    pub tracking: Tracking,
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
    let (status, review) =
        (Status::deserialize(&own["status"]).ok()?, report::Review::deserialize(&own["review"]).ok());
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

pub fn findings_in(report: &Value) -> Vec<Finding> {
    let list = |pointer: &str| report.pointer(pointer).and_then(Value::as_array).into_iter().flatten();
    let of_code = list("/checks").chain(list("/rules/findings")).chain(list("/violations")).filter_map(of_analysis);
    of_code.chain(list("/gate/findings").filter_map(of_gate)).collect()
}

pub fn named<'a>(all: &'a [Finding], id: &str) -> Result<&'a Finding, String> {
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

impl Opinion {
    pub fn new(status: Judgement, severity: Option<Severity>, reason: &str, author: Option<&str>) -> Self {
        let author = author.map(str::trim).filter(|name| !name.is_empty()).map(str::to_owned);
        Opinion { status, severity, reason: reason.to_owned(), author }
    }

    pub fn of(review: &Review) -> Self {
        let reason = review.reason.get_ref().clone();
        Opinion { status: review.status, severity: review.severity, reason, author: review.author.clone() }
    }
}

impl Finding {
    /// Its review in the file as that is now, which may be newer than the report.
    pub fn recorded<'a>(&self, file: &'a ReviewFile) -> Option<&'a Review> {
        let shown = self.tracking.review.as_ref().and_then(|review| review.key.as_ref());
        shown.into_iter().chain(&self.tracking.identity.anchors).find_map(|anchor| file.with_anchor(anchor))
    }

    /// The key of its review, or of the one that it is to get.
    fn key(&self, file: &ReviewFile) -> Result<String, String> {
        let recorded = self.recorded(file).map(|review| review.finding.get_ref());
        recorded
            .or(self.tracking.identity.anchors.first())
            .filter(|_| !self.tracking.identity.anchors.is_empty())
            .cloned()
            .ok_or_else(|| format!("no reason can excuse `{}`: {}", self.id, self.detail))
    }

    /// Ties its review to the code as it is now. Whoever judged or approved it before has not seen that.
    pub fn renewed(
        &self,
        author: Option<&str>,
        more: Vec<(&'static str, Option<String>)>,
        file: &ReviewFile,
    ) -> Result<Edit, String> {
        let (key, Identity { anchors, near, fingerprint, values }): (String, &Identity) =
            (self.key(file)?, &self.tracking.identity);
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
            ("approved", String::new()),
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

    pub fn judged(&self, opinion: &Opinion, file: &ReviewFile) -> Result<Edit, String> {
        if opinion.reason.trim().is_empty() {
            return Err("a review needs a reason".to_owned());
        }
        // To say the same again must not cost an approval.
        if self.recorded(file).is_some_and(|review| Opinion::of(review) == *opinion && self.is_judged_by(review)) {
            return Ok(Edit { key: self.key(file)?, fields: Vec::new() });
        }
        let fields = vec![
            ("status", Some(name_of(opinion.status))),
            ("severity", opinion.severity.map(name_of)),
            ("reason", Some(opinion.reason.clone())),
        ];
        self.renewed(opinion.author.as_deref(), fields, file)
    }

    /// Whether the review is of the code and the values that the report shows.
    fn is_judged_by(&self, review: &Review) -> bool {
        let recorded = review.identity();
        let is_unchanged = super::matching::pair(&[&self.tracking.identity], &[&recorded])[0]
            .is_some_and(|pair| pair.change.is_none());
        is_unchanged && self.tracking.status != Status::Stale
    }

    pub fn approved(&self, name: &str, file: &ReviewFile) -> Result<Edit, String> {
        let id = &self.id;
        let review = self.recorded(file).filter(|review| self.is_judged_by(review));
        let review =
            review.ok_or_else(|| format!("`{id}` has no review of the code and the values that the report shows"))?;
        let is_as_shown = |shown: &report::Review| {
            shown.judgement == name_of(review.status)
                && shown.reason == *review.reason.get_ref()
                && shown.severity == review.severity.map(name_of)
        };
        if !self.tracking.review.as_ref().filter(|shown| shown.key.is_some()).is_none_or(is_as_shown) {
            return Err(format!(
                "the review of `{id}` has changed since the report was made; it is now {}",
                review.in_words()
            ));
        }
        let author = review.author.as_deref().ok_or_else(|| format!("the review of `{id}` names no author"))?;
        let name = name.trim();
        if is_same_person(author, name) || name.is_empty() {
            return Err(format!("the review of `{id}` needs an approver other than its author"));
        }
        let fields = vec![("approver", Some(name.to_owned())), ("approved", Some(review.digest_for(name)))];
        Ok(Edit { key: self.key(file)?, fields })
    }

    pub fn line(&self) -> String {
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
