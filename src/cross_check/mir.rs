//! Reads the assertions out of the text of rustc's MIR.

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
    /// The type of the operand that decides it: the left one, or the amount of a shift. Empty if the text does not tell.
    pub operand: String,
    /// Where its function declares its result, which lies between the function's name and its body.
    pub function: Option<Span>,
    pub at_compile_time: bool,
}

/// From the comment at the end of a line.
fn span(line: &str) -> Option<Span> {
    let comment = &line[line.rfind("scope ")?..];
    let (start, end) = comment.split_once(" at ")?.1.trim_end().rsplit_once(": ")?;
    let position = |line: &str, column: &str| Some((line.parse().ok()?, column.parse().ok()?));
    let (rest, column) = start.rsplit_once(':')?;
    let ((file, line), (end_line, end_column)) = (rest.rsplit_once(':')?, end.split_once(':')?);
    Some(Span { file: file.to_owned(), start: position(line, column)?, end: position(end_line, end_column)? })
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

fn is_integer(ty: &&str) -> bool {
    ty.strip_prefix(['i', 'u']).is_some_and(|width| ["8", "16", "32", "64", "128", "size"].contains(&width))
}

/// An operand is a local, a projection with its type, or a constant such as `3_u8` or `u8::MAX`.
fn operand_type<'a>(operand: &'a str, locals: &HashMap<&str, &'a str>) -> Option<&'a str> {
    let (_, value) = operand.split_once(' ')?;
    let spelt = [
        locals.get(value).copied(),
        value.strip_suffix(')').and_then(|place| place.rsplit(": ").next()),
        value.rsplit('_').next(),
        value.strip_suffix("::MAX").or(value.strip_suffix("::MIN")),
    ];
    spelt.into_iter().flatten().find(is_integer)
}

pub fn assertions(mir: &str) -> Vec<Assertion> {
    let (mut found, mut locals, mut function, mut at_compile_time) = (Vec::new(), HashMap::new(), None, false);
    for line in mir.lines() {
        if !line.starts_with([' ', '}', '/']) && line.ends_with('{') {
            (function, at_compile_time) = (None, !line.starts_with("fn "));
            locals.clear();
            let parameters = line.split(['(', ',']).filter_map(|parameter| parameter.trim().split_once(": "));
            locals.extend(parameters.map(|(name, ty)| (name, ty.split(')').next().unwrap_or(ty))));
        } else if let Some((name, rest)) =
            line.trim_start().strip_prefix("let ").and_then(|rest| rest.trim_start_matches("mut ").split_once(": "))
        {
            locals.insert(name, rest.split(';').next().unwrap_or(rest));
            function = if name == "_0" { span(line) } else { function };
        } else if let Some((message, operands)) =
            line.trim_start().strip_prefix("assert(").and_then(|rest| rest.split_once('"')?.1.split_once('"'))
            && let Some((kind, span)) = kind(message).zip(span(line))
        {
            let operands = operands.rsplit_once(") -> ").map_or("", |(list, _)| list).split(", ");
            // The cast of a variant adds its offset to the last discriminant that is written out.
            let is_discriminant =
                operands.clone().skip(1).all(|one| one.starts_with("const ")) && line.contains("{constant#");
            let at_compile_time = at_compile_time || is_discriminant;
            let operand =
                operands.filter_map(|operand| operand_type(operand, &locals)).next().unwrap_or_default().to_owned();
            found.push(Assertion { span, kind, operand, function: function.clone(), at_compile_time });
        }
    }
    // A `const fn` is printed twice.
    found.sort();
    found.dedup();
    found
}
