//! The tokens of a label or a data file, and a place among them.

use crate::chart::Language;
use crate::place::{Fault, Label, Snippet};
use std::ops::Range;
use std::rc::Rc;

/// Longer ones come first.
const SYMBOLS: &str = "%% == != ~= <> <= >= << >> && || ++ -- += -= *= /= &= |= ^= := .* ./ .^ .' \
                       + - * / ^ & | ! ~ < > = ( ) [ ] { } , ; : . ' ? @ \\";
const DEEPEST: usize = 200;

#[derive(Clone, PartialEq)]
pub enum Token {
    Name,
    Number,
    Text(String),
    Symbol,
    Newline,
    End,
}

/// What line breaks and spaces mean.
#[derive(Clone, Copy, PartialEq)]
pub enum Context {
    Line,
    Brackets,
    Matrix,
}

pub struct Cursor {
    label: Rc<Label>,
    tokens: Vec<(Token, Range<usize>)>,
    pub position: usize,
    pub context: Context,
    depth: usize,
}

fn is_word(character: char) -> bool {
    character.is_ascii_alphanumeric() || character == '_'
}

fn number_length(text: &str) -> usize {
    let bytes = text.as_bytes();
    let is_hex = text.starts_with("0x") || text.starts_with("0X");
    let goes_on = |&index: &usize| match bytes[index] {
        b'.' => !matches!(bytes.get(index + 1), Some(b'*' | b'/' | b'^' | b'.' | b'\'')),
        b'+' | b'-' => !is_hex && bytes[index - 1].eq_ignore_ascii_case(&b'e'),
        other => is_word(other.into()),
    };
    1 + (1..bytes.len()).take_while(goes_on).count()
}

/// The text between the quotes, and the length with them. MATLAB doubles a quote, and C escapes it.
fn quoted_text(text: &str, language: Language) -> Option<(String, usize)> {
    let mut characters = text.char_indices().peekable();
    let quote = characters.next()?.1;
    let mut inside = String::new();
    loop {
        match characters.next().filter(|&(_, character)| character != '\n')? {
            (_, '\\') if language != Language::Matlab => match characters.next()?.1 {
                character if character == quote => inside.push(character),
                character => inside.extend(['\\', character]),
            },
            (index, character)
                if character == quote && characters.next_if(|next| next.1 == quote).is_none() =>
            {
                return Some((inside, index + 1));
            }
            (_, character) => inside.push(character),
        }
    }
}

/// The length of the comment or the continuation that the text starts with. `None` if a comment has
/// no end.
fn skipped_length(text: &str, language: Language) -> Option<usize> {
    let line = text.split('\n').next().unwrap_or_default();
    Some(match text {
        _ if text.starts_with("/*") => text[2..].find("*/")? + 4,
        _ if line.trim_end() == "%{" => text.find("%}")? + 2,
        _ if text.starts_with("...") => text.len().min(line.len() + 1),
        _ if text.starts_with("%%") && language != Language::Matlab => 0,
        _ if text.starts_with('%') || text.starts_with("//") => line.len(),
        _ => usize::from(text.starts_with([' ', '\t', '\x0C'])),
    })
}

impl Cursor {
    pub fn new(label: &Rc<Label>, language: Language) -> Result<Self, Fault> {
        let mut tokens: Vec<(Token, Range<usize>)> = Vec::new();
        let mut start = 0;
        while let Some(first) = label.text[start..].chars().next() {
            let rest = &label.text[start..];
            let fault = |message: String| {
                Snippet { label: label.clone(), range: start..start }.fault(message)
            };
            let is_blank_run = first == ' ';
            let skipped = match is_blank_run {
                true => rest.len() - rest.trim_start_matches(' ').len(),
                false if "/%.\t\x0C".contains(first) => skipped_length(rest, language)
                    .ok_or_else(|| fault("this comment has no end".to_owned()))?,
                false => 0,
            };
            if skipped > 0 {
                start += skipped;
                continue;
            }
            let follows_value = tokens.last().is_some_and(|(_, last)| last.end == start)
                && label.text[..start]
                    .ends_with(|last: char| is_word(last) || ")]}'".contains(last));
            let (token, length) = match first {
                '\n' => (Token::Newline, 1),
                _ if rest
                    .strip_prefix('.')
                    .unwrap_or(rest)
                    .starts_with(|digit: char| digit.is_ascii_digit()) =>
                {
                    (Token::Number, number_length(rest))
                }
                _ if is_word(first) => (
                    Token::Name,
                    rest.find(|character: char| !is_word(character)).unwrap_or(rest.len()),
                ),
                _ if first == '"' || first == '\'' && !follows_value => {
                    let text = quoted_text(rest, language);
                    let (text, length) =
                        text.ok_or_else(|| fault("this text has no closing quote".to_owned()))?;
                    (Token::Text(text), length)
                }
                _ if let Some(symbol) =
                    SYMBOLS.split(' ').find(|symbol| rest.starts_with(symbol)) =>
                {
                    (Token::Symbol, symbol.len())
                }
                _ => {
                    let stray = gca_base::describe_stray(first);
                    return Err(fault(format!(
                        "found {}",
                        stray.map_or_else(|| format!("`{first}`"), str::to_owned)
                    )));
                }
            };
            tokens.push((token, start..start + length));
            start += length;
        }
        tokens.push((Token::End, start..start));
        Ok(Cursor { label: label.clone(), tokens, position: 0, context: Context::Line, depth: 0 })
    }

    fn index(&self, ahead: usize) -> usize {
        let counts = |index: &usize| {
            self.context != Context::Brackets || self.tokens[*index].0 != Token::Newline
        };
        (self.position..self.tokens.len())
            .filter(counts)
            .nth(ahead)
            .unwrap_or(self.tokens.len() - 1)
    }

    pub fn token(&self, ahead: usize) -> &Token {
        &self.tokens[self.index(ahead)].0
    }

    /// As it is written.
    pub fn peek(&self, ahead: usize) -> &str {
        &self.label.text[self.tokens[self.index(ahead)].1.clone()]
    }

    /// Whether a space comes before the token.
    pub fn is_spaced(&self, ahead: usize) -> bool {
        self.label.text[..self.tokens[self.index(ahead)].1.start].ends_with(char::is_whitespace)
    }

    /// In a matrix, `a (1)` and `a -1` are two elements.
    pub fn starts_element(&self) -> bool {
        let is_sign = ["+", "-"].contains(&self.peek(0)) && !self.is_spaced(1);
        self.context == Context::Matrix
            && self.is_spaced(0)
            && (is_sign || ["(", "[", "{"].contains(&self.peek(0)))
    }

    pub fn advance(&mut self) -> String {
        let text = self.peek(0).to_owned();
        self.position = (self.index(0) + 1).min(self.tokens.len() - 1);
        text
    }

    pub fn eat(&mut self, text: &str) -> bool {
        self.peek(0) == text && !self.advance().is_empty()
    }

    pub fn skip(&mut self, texts: &[&str]) {
        while texts.iter().any(|text| self.eat(text)) {}
    }

    pub fn is_done(&self) -> bool {
        *self.token(0) == Token::End
    }

    pub fn ends_statement(&self) -> bool {
        ["", "\n", ";", ",", "}"].contains(&self.peek(0))
    }

    pub fn expected(&self, what: &str) -> Fault {
        let found = match self.token(0) {
            Token::End => "nothing more".to_owned(),
            Token::Newline => "the end of the line".to_owned(),
            _ => format!("`{}`", self.peek(0)),
        };
        self.here().fault(format!("expected {what}, and found {found}"))
    }

    pub fn expect(&mut self, text: &str) -> Result<(), Fault> {
        if self.eat(text) { Ok(()) } else { Err(self.expected(&format!("`{text}`"))) }
    }

    pub fn name(&mut self) -> Result<String, Fault> {
        if *self.token(0) == Token::Name {
            Ok(self.advance())
        } else {
            Err(self.expected("a name"))
        }
    }

    /// The names of `a.b.c`, which it does not pass.
    pub fn dotted(&self) -> Vec<String> {
        let is_name = |ahead: &usize| {
            *self.token(*ahead) == Token::Name && (*ahead == 0 || self.peek(ahead - 1) == ".")
        };
        (0..)
            .step_by(2)
            .take_while(is_name)
            .map(|ahead: usize| self.peek(ahead).to_owned())
            .collect()
    }

    pub fn pass_dotted(&mut self, names: usize) {
        (1..2 * names).for_each(|_| drop(self.advance()));
    }

    pub fn here(&self) -> Snippet {
        Snippet { label: self.label.clone(), range: self.tokens[self.index(0)].1.clone() }
    }

    /// From `start` through the last token that was passed.
    pub fn since(&self, start: &Snippet) -> Snippet {
        let end = self.tokens[self.position.saturating_sub(1)].1.end;
        Snippet { label: self.label.clone(), range: start.range.start..end.max(start.range.start) }
    }

    /// Goes one level deeper, and gives the context to come back to.
    pub fn open(&mut self, context: Context) -> Result<Context, Fault> {
        self.depth += 1;
        if self.depth > DEEPEST {
            return Err(self.here().fault(format!("this is nested more than {DEEPEST} deep")));
        }
        Ok(std::mem::replace(&mut self.context, context))
    }

    pub fn close(&mut self, outer: Context) {
        self.context = outer;
        self.depth -= 1;
    }

    /// For going on after an error.
    pub fn restart(&mut self, position: usize) {
        self.position = position;
        self.context = Context::Line;
        self.depth = 0;
    }
}

/// What the parsers of labels and of data files have in common.
pub trait Parse: Sized {
    fn cursor(&mut self) -> &mut Cursor;

    fn within<T>(
        &mut self,
        context: Context,
        parse: impl FnOnce(&mut Self) -> Result<T, Fault>,
    ) -> Result<T, Fault> {
        let outer = self.cursor().open(context)?;
        let parsed = parse(self)?;
        self.cursor().close(outer);
        Ok(parsed)
    }

    fn between<T>(
        &mut self,
        [open, close]: [&str; 2],
        parse: impl FnOnce(&mut Self) -> Result<T, Fault>,
    ) -> Result<T, Fault> {
        self.cursor().expect(open)?;
        self.within(Context::Brackets, |parser| {
            parse(parser).and_then(|parsed| parser.cursor().expect(close).map(|()| parsed))
        })
    }

    fn list<T>(
        &mut self,
        ends: [&str; 2],
        parse: impl Fn(&mut Self) -> Result<T, Fault>,
    ) -> Result<Vec<T>, Fault> {
        self.between(ends, |parser| {
            let mut all: Vec<T> = Vec::new();
            while parser.cursor().peek(0) != ends[1] && (all.is_empty() || parser.cursor().eat(","))
            {
                all.push(parse(parser)?);
            }
            Ok(all)
        })
    }

    fn rows<T>(
        &mut self,
        [open, close]: [&str; 2],
        parse: impl Fn(&mut Self) -> Result<T, Fault>,
    ) -> Result<Vec<Vec<T>>, Fault> {
        self.cursor().expect(open)?;
        self.within(Context::Matrix, |parser| {
            let mut rows: Vec<Vec<T>> = Vec::new();
            let mut row: Vec<T> = Vec::new();
            while !parser.cursor().eat(close) {
                if parser.cursor().eat(";") || parser.cursor().eat("\n") {
                    rows.push(std::mem::take(&mut row));
                } else if parser.cursor().is_done() {
                    return Err(parser.cursor().expected(&format!("`{close}`")));
                } else if !parser.cursor().eat(",") {
                    row.push(parse(parser)?);
                }
            }
            Ok(rows.into_iter().chain([row]).filter(|row| !row.is_empty()).collect())
        })
    }
}
