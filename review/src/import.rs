//! Reads the drafts that the review page has exported.

use super::edits::Opinion;
use super::file::{Judgement, ReviewFile, Severity};
use gca_base::{Error, InputError};
use gca_evidence::finding::Finding;
use gca_evidence::review::Identity;
use serde::Deserialize;
use std::path::Path;

#[derive(Deserialize)]
struct Export {
    format: u32,
    reviews: Vec<Draft>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Draft {
    id: String,
    /// As the person saw the finding.
    identity: Identity,
    /// The review that the page showed, if it showed one.
    against: Option<Opinion>,
    status: Judgement,
    severity: Option<Severity>,
    reason: String,
    author: Option<String>,
}

/// `author` is for the drafts that name none.
pub fn read<'a>(
    path: &Path,
    all: &'a [Finding<'a>],
    file: &ReviewFile,
    author: Option<&str>,
) -> Result<Vec<(&'a Finding<'a>, Opinion)>, Error> {
    let wrong = |message: String| Error::from(InputError::in_file(path, message));
    let text = gca_base::read_text(path)?;
    let export: Export = serde_json::from_str(&text).map_err(|error| wrong(error.to_string()))?;
    if export.format != 1 {
        return Err(Error::input(wrong(format!(
            "this gca reads format 1, not format {}",
            export.format
        ))));
    }
    let now: Vec<&Identity> = all.iter().map(|finding| &finding.tracking.identity).collect();
    let seen: Vec<&Identity> = export.reviews.iter().map(|draft| &draft.identity).collect();
    let pairs = super::matching::pair(&now, &seen);
    let accept = |(index, draft): (usize, &Draft)| {
        let position = pairs.iter().position(|pair| {
            pair.is_some_and(|pair| pair.earlier == index && pair.change.is_none())
        });
        let finding = position.map(|position| &all[position]).ok_or_else(|| {
            wrong(format!("`{}` is gone or has changed since the page was written", draft.id))
        })?;
        let named = draft.author.as_deref().filter(|name| !name.trim().is_empty());
        let opinion = Opinion::new(draft.status, draft.severity, &draft.reason, named.or(author));
        let is_unseen =
            |recorded: Opinion| recorded != opinion && draft.against.as_ref() != Some(&recorded);
        match file.review_of(finding).filter(|review| is_unseen(Opinion::of(review))) {
            Some(review) => Err(wrong(format!(
                "the draft for `{}` was not written against the review that it has now, \
                 so nothing is recorded\n{}\nhelp: make the report again, and read that \
                 review in its page",
                draft.id,
                review.in_words()
            ))),
            None => Ok((finding, opinion)),
        }
    };
    export.reviews.iter().enumerate().map(accept).collect()
}
