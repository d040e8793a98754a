use crate::FileId;
use serde::{Deserialize, Serialize};
use std::path::PathBuf;

pub struct SourceFile {
    pub path: PathBuf,
    /// What reports call it, if its path differs from machine to machine.
    pub shown_as: Option<PathBuf>,
    pub text: String,
    /// Whether an analysed crate uses it, and no mere dependency.
    pub is_users: bool,
    /// Whether the file lies in the path that the user asked about.
    pub reported: bool,
}

impl SourceFile {
    pub fn lasting_path(&self) -> &std::path::Path {
        self.shown_as.as_ref().unwrap_or(&self.path)
    }
}

/// Lines and columns count from 1, columns in characters. The end is one past the last character.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Debug)]
pub struct Span {
    pub file: FileId,
    pub start: (u32, u32),
    pub end: (u32, u32),
}

impl Span {
    pub fn to(self, other: Span) -> Span {
        if self.file != other.file {
            return self;
        }
        Span { file: self.file, start: self.start.min(other.start), end: self.end.max(other.end) }
    }
}

/// One operation in the user's source. Instances of a generic function share their sites.
pub struct Site {
    pub span: Span,
    pub function: &'static str,
    /// The same, but for a closure the item that it is written in.
    pub item: &'static str,
    /// The operator, the callee, or the construct that is not supported.
    pub operation: &'static str,
    /// Whether it lies in the path that the user asked about.
    pub reported: bool,
    /// Whether a release build leaves it out.
    pub is_debug_assertion: bool,
    /// The number of its node in the tree. A site of an item has none.
    pub node: Option<u32>,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Debug, Serialize, Deserialize)]
pub enum CheckKind {
    Overflow,
    DivisionByZero,
    OutOfBounds,
    Shift,
    Panic,
    Range,
    Float,
    Cast,
    Wrap,
    Termination,
    Pointer,
    Call,
    Unsupported,
}

impl CheckKind {
    /// These are no panics, and are off unless configured.
    pub const OPTIONAL: [CheckKind; 4] =
        [CheckKind::Float, CheckKind::Cast, CheckKind::Wrap, CheckKind::Termination];

    pub fn name(self) -> &'static str {
        match self {
            CheckKind::Overflow => "overflow",
            CheckKind::DivisionByZero => "division-by-zero",
            CheckKind::OutOfBounds => "out-of-bounds",
            CheckKind::Shift => "shift",
            CheckKind::Panic => "panic",
            CheckKind::Range => "range",
            CheckKind::Float => "float",
            CheckKind::Cast => "cast",
            CheckKind::Wrap => "wrap",
            CheckKind::Termination => "termination",
            CheckKind::Pointer => "pointer",
            CheckKind::Call => "call",
            CheckKind::Unsupported => "unsupported",
        }
    }
}
