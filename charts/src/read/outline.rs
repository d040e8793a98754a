//! The lines of a `.chart` file, nested by their indentation.

use super::element::DEEPEST;
use crate::place::{Fault, Label, Place};
use std::rc::Rc;

pub struct Line {
    pub place: Place,
    number: u32,
    /// Without its comment.
    whole: String,
    /// Where the part that has not been taken starts.
    start: usize,
    indentation: usize,
    pub children: Vec<Line>,
}

fn is_word(character: char) -> bool {
    character.is_ascii_alphanumeric() || character == '_'
}

/// A `#` in quotes is text.
fn without_comment(line: &str) -> &str {
    let is_comment = |before: &str| {
        before.matches('"').count().is_multiple_of(2)
            && (before.matches('\'').count().is_multiple_of(2)
                || !line[before.len()..].contains('\''))
    };
    line.match_indices('#')
        .map(|(index, _)| &line[..index])
        .find(|before| is_comment(before))
        .unwrap_or(line)
        .trim_end_matches([' ', '\t', '\r'])
}

pub fn parse(text: &str, file: &Place) -> Result<Vec<Line>, Fault> {
    fn close(open: &mut Vec<Line>, roots: &mut Vec<Line>, indentation: usize) {
        while let Some(done) = open.pop_if(|last| last.indentation >= indentation) {
            open.last_mut().map_or(&mut *roots, |parent| &mut parent.children).push(done);
        }
    }
    let mut open: Vec<Line> = Vec::new();
    let mut roots: Vec<Line> = Vec::new();
    for (number, whole) in
        (1..).zip(text.lines().map(without_comment)).filter(|(_, line)| !line.is_empty())
    {
        let start = whole.len() - whole.trim_start_matches([' ', '\t']).len();
        let indentation = whole[..start]
            .bytes()
            .fold(0, |width, byte| if byte == b'\t' { width / 4 * 4 + 4 } else { width + 1 });
        let code = whole
            .split(['"', '\'', '%'])
            .next()
            .unwrap_or_default()
            .split("//")
            .next()
            .unwrap_or_default();
        if let Some((column, stray)) = (1..)
            .zip(code.chars())
            .find_map(|(column, character)| Some((column, gca_base::describe_stray(character)?)))
        {
            return Err(file.at(number, column).fault(format!("found {stray}")));
        }
        close(&mut open, &mut roots, indentation);
        let place = file.at(number, start as u32 + 1);
        if open.len() >= DEEPEST {
            return Err(place.fault(format!("this is nested more than {DEEPEST} deep")));
        }
        open.push(Line {
            place,
            number,
            whole: whole.to_owned(),
            start,
            indentation,
            children: Vec::new(),
        });
    }
    close(&mut open, &mut roots, 0);
    aligned(&roots).map(|()| roots)
}

/// A line that is indented less than the one before, but not as much as its parent, could belong to
/// either.
pub fn aligned(lines: &[Line]) -> Result<(), Fault> {
    match lines.iter().find(|line| line.indentation != lines[0].indentation) {
        Some(line) => Err(line
            .place
            .fault(format!("this line is not indented as line {} is", lines[0].number))),
        None => Ok(()),
    }
}

impl Line {
    pub fn rest(&self) -> &str {
        &self.whole[self.start..]
    }

    pub fn here(&self) -> Place {
        self.place.at(self.number, self.whole[..self.start].chars().count() as u32 + 1)
    }

    fn pass(&mut self, length: usize) -> String {
        let passed = self.rest()[..length].to_owned();
        self.start = self.whole.len() - self.rest()[length..].trim_start().len();
        passed
    }

    pub fn expected(&self, what: &str) -> Fault {
        let found = self
            .rest()
            .split_whitespace()
            .next()
            .map_or_else(|| "nothing".to_owned(), |word| format!("`{word}`"));
        self.here().fault(format!("expected {what}, and found {found}"))
    }

    /// A keyword is followed by a space and no operator, so `state = 1` is an action.
    pub fn keyword(&mut self, word: &str) -> bool {
        let is_keyword = |after: &str| {
            let next = after.trim_start();
            next.is_empty()
                || next.starts_with("->")
                || after != next
                    && next.starts_with(|character: char| {
                        is_word(character) || "\"[@".contains(character)
                    })
        };
        self.rest().strip_prefix(word).is_some_and(is_keyword) && !self.pass(word.len()).is_empty()
    }

    pub fn symbol(&mut self, symbol: &str) -> bool {
        self.rest().starts_with(symbol) && !self.pass(symbol.len()).is_empty()
    }

    pub fn take_while(&mut self, is_wanted: impl Fn(char) -> bool) -> String {
        let length =
            self.rest().find(|character: char| !is_wanted(character)).unwrap_or(self.rest().len());
        self.pass(length).trim().to_owned()
    }

    pub fn name(&mut self) -> Result<String, Fault> {
        match self.rest().starts_with(|first: char| first.is_ascii_alphabetic() || first == '_') {
            true => Ok(self.take_while(is_word)),
            false => Err(self.expected("a name")),
        }
    }

    pub fn dotted(&mut self) -> Result<Vec<String>, Fault> {
        let mut path = vec![self.name()?];
        while self.symbol(".") {
            path.push(self.name()?);
        }
        Ok(path)
    }

    /// A name, or any text in quotes.
    pub fn text(&mut self) -> Result<String, Fault> {
        let Some(inside) = self.rest().strip_prefix('"') else { return self.name() };
        let length =
            inside.find('"').ok_or_else(|| self.here().fault("this text has no closing quote"))?;
        Ok(self.pass(length + 2).trim_matches('"').to_owned())
    }

    /// `@12` at the end of the line, or next.
    pub fn id(&mut self) -> Option<String> {
        if self.symbol("@") {
            return Some(self.take_while(|character| character.is_ascii_digit()));
        }
        let (before, id) = self
            .rest()
            .rsplit_once(" @")
            .filter(|(_, id)| id.bytes().all(|byte| byte.is_ascii_digit()))?;
        let length = self.start + before.trim_end().len();
        let id = id.to_owned();
        self.whole.truncate(length);
        Some(id)
    }

    /// The rest, with the lines below it.
    pub fn remainder(&mut self) -> String {
        let below = std::mem::take(&mut self.children);
        let text = self.label(&below).text.clone();
        self.start = self.whole.len();
        text
    }

    pub fn end(&self) -> Result<(), Fault> {
        if self.rest().is_empty() { Ok(()) } else { Err(self.expected("the end of the line")) }
    }

    /// The end of a line that holds no others.
    pub fn finish(&self) -> Result<(), Fault> {
        self.end()?;
        self.children
            .first()
            .map_or(Ok(()), |child| Err(child.place.fault("this line is indented too far")))
    }

    /// The rest, and these lines with those below them. Each stays on its line and in its column.
    pub fn label(&self, lines: &[Line]) -> Rc<Label> {
        let mut text = self.rest().to_owned();
        let mut number = self.number;
        let mut pending: Vec<&Line> = lines.iter().rev().collect();
        while let Some(line) = pending.pop() {
            text += &("\n".repeat((line.number - number) as usize) + &line.whole);
            number = line.number;
            pending.extend(line.children.iter().rev());
        }
        Label::new(&text, self.here())
    }
}
