//! How good or bad a result is.

use serde::Serialize;

/// In order of severity. Each has a symbol, so that none rests on colour.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Tone {
    Good,
    Neutral,
    Warning,
    Bad,
}

impl Tone {
    pub fn symbol(self) -> char {
        ['✔', '○', '▲', '✖'][self as usize]
    }

    pub fn class(self) -> &'static str {
        ["good", "neutral", "warning", "bad"][self as usize]
    }
}
