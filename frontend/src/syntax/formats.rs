//! Format strings and their arguments.

use super::macro_rules::split_suffix;
use super::{Reader, split_mark};
use crate::ast::*;
use crate::name::{Name, intern};
use gca_ir::Span;

/// One use of an argument, by its name or position.
struct Reference {
    argument: String,
    /// The trait that shows it. A width or a precision has none.
    style: Option<Name>,
}

fn style_of(options: &str) -> Name {
    match options.trim_end().chars().last() {
        Some('?') => "Debug",
        Some('x') => "LowerHex",
        Some('X') => "UpperHex",
        Some('o') => "Octal",
        Some('b') => "Binary",
        Some('e') => "LowerExp",
        Some('E') => "UpperExp",
        Some('p') => "Pointer",
        _ => "Display",
    }
}

fn references(format: &str) -> Vec<Reference> {
    let mut found = Vec::new();
    let mut positions = (0u32..).map(|position| position.to_string());
    let mut rest = format;
    while let Some((_, after)) = rest.split_once('{') {
        if let Some(text) = after.strip_prefix('{') {
            rest = text;
            continue;
        }
        let (value, after) = after.split_at(after.find([':', '}']).unwrap_or(after.len()));
        let mut options = after.strip_prefix(':').unwrap_or(after).chars();
        // Any character can be the fill, even a brace.
        if after.starts_with(':')
            && options.clone().nth(1).is_some_and(|second| "<^>".contains(second))
        {
            options.next();
        }
        let (options, after) = options.as_str().split_once('}').unwrap_or_default();
        rest = after;
        let mut counts = Vec::from_iter(options.contains(".*").then(|| positions.next()).flatten());
        for count in options.split_inclusive('$').filter_map(|part| part.strip_suffix('$')) {
            let word =
                count.rsplit(|c: char| !c.is_alphanumeric() && c != '_').next().unwrap_or_default();
            // A leading zero asks for padding.
            counts.push(
                word.strip_prefix('0').filter(|rest| !rest.is_empty()).unwrap_or(word).to_owned(),
            );
        }
        found.extend(counts.into_iter().map(|argument| Reference { argument, style: None }));
        let argument = if value.trim().is_empty() {
            positions.next().unwrap_or_default()
        } else {
            value.trim().to_owned()
        };
        found.push(Reference { argument, style: Some(style_of(options)) });
    }
    found
}

/// The variables that a format string names, as in `{speed}` and `{:width$}`.
pub fn captured_names(format: &str) -> Vec<Name> {
    let words = references(format).into_iter().map(|reference| reference.argument);
    words
        .filter(|word| word.starts_with(|c: char| c.is_alphabetic() || c == '_'))
        .map(|word| intern(&word))
        .collect()
}

pub fn mark_of(format: &syn::Expr) -> Mark {
    match format {
        syn::Expr::Group(group) => mark_of(&group.expr),
        syn::Expr::Lit(literal) => split_suffix(literal.lit.suffix()).1,
        _ => NO_MARK,
    }
}

impl Reader<'_> {
    /// Evaluates and borrows the arguments of a format string, and the variables that it captures.
    pub(super) fn format(
        &mut self,
        arguments: &[syn::Expr],
        must_succeed: bool,
        span: Span,
    ) -> Expr {
        let text = arguments.first().and_then(|format| self.constant_text(format));
        let is_unread = text.is_none() && arguments.len() > 1;
        let mut values: Vec<(Name, Expr)> = Vec::new();
        for argument in arguments.iter().skip(usize::from(text.is_some())) {
            values.push(match argument {
                syn::Expr::Assign(named) if let syn::Expr::Path(name) = &*named.left => {
                    (split_mark(&name.path.segments[0].ident).name, self.expr(&named.right))
                }
                _ => ("", self.expr(argument)),
            });
        }
        let text = text.unwrap_or_default();
        for name in captured_names(&text) {
            if !values.iter().any(|(known, _)| *known == name) {
                self.mentions.insert(name);
                let mark = if name == "self" { NO_MARK } else { mark_of(&arguments[0]) };
                let path = Path { mark, ..Path::plain(&[name], span) };
                values.push((name, self.expr_of(span, ExprKind::Path(Box::new(path)))));
            }
        }
        let references = references(&text);
        let mut format = Format { values: Vec::new(), styles: Vec::new(), must_succeed };
        for (position, (name, value)) in values.into_iter().enumerate() {
            let uses = references.iter().filter(|reference| {
                reference.argument == name || reference.argument == position.to_string()
            });
            let mut borrowed = self.expr_of(span, ExprKind::Borrow(false, Box::new(value)));
            if uses.clone().any(|reference| reference.style.is_none()) {
                borrowed = self.core_call(&["fmt", "width"], vec![borrowed], span);
            }
            format.styles.extend(uses.filter_map(|reference| Some((position, reference.style?))));
            format.values.push(borrowed);
        }
        if is_unread {
            let unread = self.unsupported(
                "a format string that gca cannot read",
                Default::default(),
                span,
                false,
            );
            format.values.push(unread);
        }
        self.expr_of(span, ExprKind::Format(Box::new(format)))
    }
}
