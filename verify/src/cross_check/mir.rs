//! Reads the assertions and the calls out of the text of rustc's MIR.

use gca_ir::CheckKind;
use std::collections::HashMap;

pub type Position = (u32, u32);

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct Span {
    pub file: String,
    pub start: Position,
    pub end: Position,
}

#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub struct Assertion {
    pub span: Span,
    pub kind: CheckKind,
    /// The type of the operand that decides it: the left one, or the amount of a shift. Empty if
    /// the text does not tell.
    pub operand: String,
    /// Where its function declares its result, which lies between the function's name and its body.
    pub function: Option<Span>,
    pub at_compile_time: bool,
}

#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub struct Call {
    pub span: Span,
    /// Such as `<u8 as core::ops::Add>::add`.
    pub callee: String,
    /// Of each argument and then of the result, where the text tells.
    pub types: Vec<Option<String>>,
    pub function: Option<Span>,
}

#[derive(Default)]
pub struct Facts {
    pub assertions: Vec<Assertion>,
    pub calls: Vec<Call>,
}

/// What the lines so far have said of one body.
#[derive(Default)]
struct Body<'a> {
    locals: HashMap<&'a str, &'a str>,
    result_span: Option<Span>,
    at_compile_time: bool,
}

/// From the comment at the end of a line.
fn span(line: &str) -> Option<Span> {
    let comment = &line[line.rfind("scope ")?..];
    let (start, end) = comment.split_once(" at ")?.1.trim_end().rsplit_once(": ")?;
    let position = |line: &str, column: &str| Some((line.parse().ok()?, column.parse().ok()?));
    let (rest, column) = start.rsplit_once(':')?;
    let (file, line) = rest.rsplit_once(':')?;
    let (end_line, end_column) = end.split_once(':')?;
    Some(Span {
        file: file.to_owned(),
        start: position(line, column)?,
        end: position(end_line, end_column)?,
    })
}

/// Splits at each separator that is in no brackets.
pub fn split_outside_brackets<'a>(text: &'a str, separator: &str) -> Vec<&'a str> {
    let mut parts = Vec::new();
    let mut start = 0;
    let mut depth = 0;
    for (index, character) in text.char_indices() {
        if depth == 0 && index >= start && text[index..].starts_with(separator) {
            parts.push(&text[start..index]);
            start = index + separator.len();
        }
        match character {
            '<' | '(' | '[' | '{' => depth += 1,
            '>' if text[..index].ends_with('-') => {}
            '>' | ')' | ']' | '}' => depth -= 1,
            _ => {}
        }
    }
    parts.push(&text[start..]);
    parts
}

/// `None` for what is no panic of safe code, such as a check of a raw pointer's alignment.
fn kind(message: &str) -> Option<CheckKind> {
    match message {
        _ if message.starts_with("index out of bounds") => Some(CheckKind::OutOfBounds),
        _ if message.starts_with("attempt to shift") => Some(CheckKind::Shift),
        _ if message.ends_with("zero") => Some(CheckKind::DivisionByZero),
        _ if message.ends_with("would overflow") => Some(CheckKind::Overflow),
        _ => None,
    }
}

pub fn is_integer(ty: &str) -> bool {
    ty.strip_prefix(['i', 'u'])
        .is_some_and(|width| ["8", "16", "32", "64", "128", "size"].contains(&width))
}

impl<'a> Body<'a> {
    fn starting_at(header: &'a str) -> Self {
        let list = header.find("(_1: ").map_or("", |start| &header[start + 1..]);
        let list = split_outside_brackets(list, ")")[0];
        let parameters =
            split_outside_brackets(list, ", ").into_iter().filter_map(|text| text.split_once(": "));
        Body {
            locals: parameters.collect(),
            result_span: None,
            at_compile_time: !header.starts_with("fn "),
        }
    }

    /// An operand is a local, a projection with its type, or a constant such as `3_u8` or
    /// `u8::MAX`.
    fn operand_type(&self, operand: &'a str) -> Option<&'a str> {
        let (_, value) = operand.split_once(' ')?;
        let literal = value
            .trim_start_matches('-')
            .split_once('_')
            .filter(|(digits, _)| digits.parse::<u128>().is_ok());
        let spelt = [
            value.strip_suffix(')').and_then(|place| place.rsplit(": ").next()),
            literal.map(|(_, suffix)| suffix),
            value.strip_suffix("::MAX").or(value.strip_suffix("::MIN")),
        ];
        let float = || {
            ["f32", "f64"].into_iter().find(|ty| {
                value.strip_suffix(ty).is_some_and(|digits| digits.parse::<f64>().is_ok())
            })
        };
        self.locals
            .get(value)
            .copied()
            .or(spelt.into_iter().flatten().find(|ty| is_integer(ty)))
            .or_else(float)
    }

    fn assertion(&self, line: &'a str) -> Option<Assertion> {
        let (message, rest) = line.strip_prefix("assert(")?.split_once('"')?.1.split_once('"')?;
        let operands = rest.rsplit_once(") -> ").map_or("", |(list, _)| list).split(", ");
        // The cast of a variant adds its offset to the last discriminant that is written out.
        let is_discriminant = operands.clone().skip(1).all(|operand| operand.starts_with("const "))
            && line.contains("{constant#");
        let operand =
            operands.filter_map(|operand| self.operand_type(operand)).find(|ty| is_integer(ty));
        Some(Assertion {
            span: span(line)?,
            kind: kind(message)?,
            operand: operand.unwrap_or_default().to_owned(),
            function: self.result_span.clone(),
            at_compile_time: self.at_compile_time || is_discriminant,
        })
    }

    fn call(&self, line: &'a str) -> Option<Call> {
        let (destination, rest) = line.rsplit_once(") -> ")?.0.split_once(" = ")?;
        let callee = split_outside_brackets(rest, "(")[0];
        let list = rest.get(callee.len() + 1..)?;
        let arguments =
            split_outside_brackets(list, ", ").into_iter().filter(|argument| !argument.is_empty());
        // A text may hold anything, commas and brackets too.
        let is_readable = !list.contains(['"', '\'']);
        let types = arguments
            .map(|argument| self.operand_type(argument))
            .chain([self.locals.get(destination).copied()]);
        Some(Call {
            span: span(line)?,
            callee: callee.to_owned(),
            types: types.filter(|_| is_readable).map(|ty| ty.map(str::to_owned)).collect(),
            function: self.result_span.clone(),
        })
    }
}

pub fn read(mir: &str) -> Facts {
    let mut facts = Facts::default();
    let mut body = Body::default();
    for line in mir.lines() {
        let statement = line.trim_start();
        if !line.starts_with([' ', '}', '/']) && line.ends_with('{') {
            body = Body::starting_at(line);
        } else if let Some(declaration) = statement.strip_prefix("let ")
            && let Some((name, rest)) = declaration.trim_start_matches("mut ").split_once(": ")
        {
            body.locals.insert(name, split_outside_brackets(rest, ";")[0]);
            body.result_span = if name == "_0" { span(line) } else { body.result_span };
        } else if statement.starts_with("assert(") {
            facts.assertions.extend(body.assertion(statement));
        } else if !statement.starts_with("//") && !body.at_compile_time {
            facts.calls.extend(body.call(statement));
        }
    }
    // A `const fn` is printed twice.
    facts.assertions.sort();
    facts.assertions.dedup();
    facts.calls.sort();
    facts.calls.dedup();
    facts
}
