//! A document as one page of HTML, with no script.

use super::{Block, Document};
use askama::Template;

#[derive(Template)]
#[template(path = "document/page.html")]
struct Page<'a> {
    document: &'a Document<'a>,
}

pub fn html(document: &Document<'_>) -> std::io::Result<String> {
    Page { document }.render().map_err(std::io::Error::other)
}
