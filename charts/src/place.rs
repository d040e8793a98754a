//! Where something stands in a model, and what is wrong there.

use gca_base::InputError;
use std::fmt;
use std::ops::Range;
use std::path::Path;
use std::rc::Rc;

/// A text file has lines. A drawing has only elements.
#[derive(Clone, Debug)]
pub struct Place {
    pub file: Rc<Path>,
    pub position: Option<(u32, u32)>,
    pub element: Option<Rc<str>>,
}

impl Place {
    pub fn of_file(file: &Path) -> Self {
        Place { file: file.into(), position: None, element: None }
    }

    pub(crate) fn at(&self, line: u32, column: u32) -> Self {
        Place { position: Some((line, column)), ..self.clone() }
    }

    pub(crate) fn in_element(&self, element: String) -> Self {
        Place { element: Some(element.into()), ..self.clone() }
    }

    pub fn fault(&self, message: impl std::fmt::Display) -> Fault {
        let element =
            self.element.as_ref().map(|element| format!("{element}: ")).unwrap_or_default();
        InputError {
            path: self.file.to_path_buf(),
            position: self.position,
            message: format!("{element}{message}"),
        }
    }

    /// Something that Stateflow has and gca lacks.
    pub(crate) fn refusal(&self, what: impl fmt::Display) -> Fault {
        self.fault(format!("gca does not support {what}"))
    }
}

pub type Fault = InputError;

#[derive(Debug)]
pub struct Label {
    pub text: String,
    /// That of its first character.
    pub place: Place,
}

impl Label {
    pub(crate) fn new(text: &str, place: Place) -> Rc<Self> {
        Rc::new(Label { text: text.replace("\r\n", "\n").replace('\r', "\n"), place })
    }

    /// Without indentation and blank lines.
    pub fn lines(&self) -> impl Iterator<Item = &str> {
        self.text.lines().map(str::trim).filter(|line| !line.is_empty())
    }
}

/// A part of a label.
#[derive(Clone, Debug)]
pub struct Snippet {
    pub(crate) label: Rc<Label>,
    pub(crate) range: Range<usize>,
}

/// Expressions are equal wherever they stand.
impl PartialEq for Snippet {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl Snippet {
    pub(crate) fn whole(label: &Rc<Label>) -> Self {
        Snippet { label: label.clone(), range: 0..label.text.len() }
    }

    pub(crate) fn through(&self, last: &Snippet) -> Self {
        Snippet {
            label: self.label.clone(),
            range: self.range.start..last.range.end.max(self.range.start),
        }
    }

    /// On one line.
    pub fn text(&self) -> String {
        let words = self.label.text[self.range.clone()].split_whitespace();
        words.filter(|word| *word != "...").collect::<Vec<&str>>().join(" ")
    }

    pub fn place(&self) -> Place {
        let place = &self.label.place;
        let before = &self.label.text[..self.range.start];
        let lines = before.matches('\n').count() as u32;
        let characters = before.rsplit('\n').next().unwrap_or_default().chars().count() as u32;
        match (place.position, &place.element) {
            (Some((line, column)), _) => {
                place.at(line + lines, characters + if lines == 0 { column } else { 1 })
            }
            (None, Some(element)) if self.label.text.trim().contains('\n') => {
                place.in_element(format!("{element}, line {}", lines + 1))
            }
            _ => place.clone(),
        }
    }

    pub(crate) fn fault(&self, message: impl std::fmt::Display) -> Fault {
        self.place().fault(message)
    }

    pub(crate) fn refusal(&self, what: impl fmt::Display) -> Fault {
        self.place().refusal(what)
    }
}
