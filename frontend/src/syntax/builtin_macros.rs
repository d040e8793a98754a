//! The standard macros that `macro_rules!` cannot express. The others are in the model of `core`.

use super::macro_calls::{macro_name, parse_expression};
use super::macro_rules::{plain, split_suffix};
use super::{Reader, split_mark};
use crate::ast::*;
use crate::name::{Name, intern, is_among};
use gca_ir::{Comparison, Span};
use syn::parse::{ParseStream, Parser};
use syn::punctuated::Punctuated;

/// Whether the standard prelude has this macro, and the model has no rules for it.
pub fn is_standard(name: Name) -> bool {
    const NAMES: &str = "assert assert_eq assert_ne cfg cfg_select column compile_error concat dbg debug_assert \
        debug_assert_eq debug_assert_ne env file format_args include include_bytes include_str line module_path \
        option_env panic stringify thread_local todo try unimplemented unreachable";
    is_among(name, NAMES)
}

/// What a format string refers to: names or positions, each with whether it gives a width or precision.
fn references(format: &str) -> Vec<(String, bool)> {
    let (format, mut found, mut next) = (format.replace("{{", ""), Vec::new(), 0..);
    for placeholder in format.split('{').skip(1).filter_map(|rest| rest.split('}').next()) {
        let (value, options) = placeholder.split_once(':').unwrap_or((placeholder, ""));
        found.extend(
            options.contains(".*").then(|| next.next()).flatten().map(|position: u32| (position.to_string(), true)),
        );
        for count in options.split_inclusive('$').filter_map(|part| part.strip_suffix('$')) {
            let word = count.rsplit(|c: char| !c.is_alphanumeric() && c != '_').next().unwrap_or_default();
            // A leading zero asks for padding.
            found.push((word.strip_prefix('0').filter(|rest| !rest.is_empty()).unwrap_or(word).to_owned(), true));
        }
        found.push((
            if value.trim().is_empty() { next.next().unwrap_or_default().to_string() } else { value.trim().to_owned() },
            false,
        ));
    }
    found
}

/// The variables that a format string names, as in `{speed}` and `{:width$}`.
pub fn captured_names(format: &str) -> Vec<Name> {
    let words = references(format).into_iter().map(|(word, _)| word);
    words.filter(|word| word.starts_with(|c: char| c.is_alphabetic() || c == '_')).map(|word| intern(&word)).collect()
}

fn mark_of(format: &syn::Expr) -> Mark {
    match format {
        syn::Expr::Group(group) => mark_of(&group.expr),
        syn::Expr::Lit(literal) => split_suffix(literal.lit.suffix()).1,
        _ => NO_MARK,
    }
}

impl Reader<'_> {
    pub(super) fn arguments(&self, call: &syn::Macro) -> Option<Vec<syn::Expr>> {
        let parsed = Punctuated::<syn::Expr, syn::Token![,]>::parse_terminated.parse2(plain(call.tokens.clone()));
        Some(parsed.ok()?.into_iter().collect())
    }

    /// The text of a literal, or of `concat!`, `env!` or `stringify!`.
    pub(super) fn constant_text(&mut self, expr: &syn::Expr) -> Option<String> {
        match expr {
            syn::Expr::Group(group) => self.constant_text(&group.expr),
            syn::Expr::Lit(literal) => match &literal.lit {
                syn::Lit::Str(text) => Some(text.value()),
                syn::Lit::Char(character) => Some(character.value().to_string()),
                syn::Lit::Int(number) => Some(number.base10_digits().to_owned()),
                _ => None,
            },
            syn::Expr::Macro(call) => self.macro_text(&call.mac),
            _ => None,
        }
    }

    fn macro_text(&mut self, call: &syn::Macro) -> Option<String> {
        let arguments = self.arguments(call)?;
        match self.builtin_name(call)? {
            "concat" => arguments.iter().map(|part| self.constant_text(part)).collect(),
            "env" => {
                let folder = match self.constant_text(arguments.first()?)?.as_str() {
                    "OUT_DIR" => self.source.out_dir.as_ref(),
                    "CARGO_MANIFEST_DIR" => self.source.package.as_ref(),
                    _ => None,
                };
                Some(std::path::absolute(folder?).ok()?.to_str()?.to_owned())
            }
            _ => None,
        }
    }

    pub(super) fn expr_macro(&mut self, call: &syn::Macro) -> Expr {
        let span = self.macro_span(call);
        let expanded = match self.builtin_name(call) {
            Some(name) => self.builtin_macro(name, call, span),
            None => self.expand(call, parse_expression, |reader, expr| reader.expr(&expr)),
        };
        expanded.unwrap_or_else(|| {
            self.unsupported(&format!("the macro `{}!`", macro_name(call)), call.tokens.clone(), span, true)
        })
    }

    fn builtin_macro(&mut self, name: Name, call: &syn::Macro, span: Span) -> Option<Expr> {
        let debug_only = name.starts_with("debug_assert");
        let kind = match if debug_only { &name["debug_".len()..] } else { name } {
            "panic" | "unreachable" | "todo" | "unimplemented" => {
                let message = Box::new(self.message(name, &self.arguments(call)?, span));
                ExprKind::Assert { name: intern(&format!("{name}!")), condition: None, message, debug_only }
            }
            assertion @ ("assert" | "assert_eq" | "assert_ne") => {
                let arguments = self.arguments(call)?;
                let (tested, message) = arguments.split_at_checked(if assertion == "assert" { 1 } else { 2 })?;
                let mut condition = self.expr(&tested[0]);
                if let Some(right) = tested.get(1) {
                    let op = Binary::Compare(Comparison::Eq);
                    let kind = ExprKind::Binary(op, Box::new(condition), Box::new(self.expr(right)));
                    condition = self.expr_of(span, kind);
                }
                if assertion == "assert_ne" {
                    condition = self.expr_of(span, ExprKind::Unary(Unary::Not, Box::new(condition)));
                }
                let (condition, message) =
                    (Some(Box::new(condition)), Box::new(self.message(assertion, message, span)));
                ExprKind::Assert { name: intern(&format!("{name}!")), condition, message, debug_only }
            }
            "format_args" => return Some(self.format(&self.arguments(call)?, span)),
            // Either build may ship, so both are analysed.
            "cfg" if call.tokens.to_string().contains("debug_assertions") => {
                return Some(self.any_of("any_flag", span));
            }
            "cfg" => {
                let holds =
                    |input: ParseStream<'_>| self.source.cfg.evaluate(input, &mut self.definitions.tested_options);
                ExprKind::Literal(Literal::Bool(holds.parse2(plain(call.tokens.clone())).ok()?))
            }
            "include" => {
                let path = self.included_path(call)?;
                let outer: gca_ir::FileId = self.file;
                return self.in_file(&path, |reader, tokens| {
                    reader.definitions.included_expressions.push((outer, reader.file));
                    reader.parse_file(tokens).map(|expr| reader.expr(&expr))
                });
            }
            "include_bytes" => {
                ExprKind::Literal(Literal::Bytes(crate::read_bytes(&self.included_path(call)?).ok()?.leak()))
            }
            "include_str" => ExprKind::Literal(Literal::Str(
                String::from_utf8(crate::read_bytes(&self.included_path(call)?).ok()?).ok()?.leak(),
            )),
            "concat" | "env" | "stringify" | "file" | "module_path" => match self.macro_text(call) {
                Some(text) if name == "concat" && !call.tokens.to_string().contains("env") => {
                    ExprKind::Literal(Literal::Str(intern(&text)))
                }
                _ => return Some(self.any_of("any_text", span)),
            },
            "line" | "column" => return Some(self.any_of("any_position", span)),
            _ => return None,
        };
        Some(self.expr_of(span, kind))
    }

    fn any_of(&mut self, function: Name, span: Span) -> Expr {
        self.core_call(&["intrinsics", function], Vec::new(), span)
    }

    /// Before edition 2021, some macros take a lone literal as it is.
    fn message(&mut self, name: Name, arguments: &[syn::Expr], span: Span) -> Expr {
        let is_literal: bool = matches!(name, "assert" | "panic" | "unreachable")
            && matches!(arguments, [only] if self.definitions.edition_of(mark_of(only), self.krate) < 2021 && self.constant_text(only).is_some());
        self.format(if is_literal { &[] } else { arguments }, span)
    }

    /// Evaluates and borrows the arguments of a format string, and the variables that it captures.
    fn format(&mut self, arguments: &[syn::Expr], span: Span) -> Expr {
        let text = arguments.first().and_then(|format| self.constant_text(format));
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
                let mark: Mark = if name == "self" { NO_MARK } else { mark_of(&arguments[0]) };
                let path = Path { mark, ..Path::plain(&[name], span) };
                values.push((name, self.expr_of(span, ExprKind::Path(Box::new(path)))));
            }
        }
        let references = references(&text);
        let borrow = |(position, (name, value)): (usize, (Name, Expr))| {
            let borrowed = self.expr_of(span, ExprKind::Borrow(false, Box::new(value)));
            let is_count =
                references.iter().any(|(word, is_count)| *is_count && (word == name || *word == position.to_string()));
            if is_count { self.core_call(&["fmt", "width"], vec![borrowed], span) } else { borrowed }
        };
        let kind = ExprKind::Format(values.into_iter().enumerate().map(borrow).collect());
        self.expr_of(span, kind)
    }
}
