//! The standard macros that `macro_rules!` cannot express. The others are in the stand-in for
//! `core`.

use super::Reader;
use super::formats::mark_of;
use super::macro_calls::{macro_name, parse_expression};
use super::macro_rules::plain;
use crate::ast::*;
use crate::name::{Name, intern, is_among};
use gca_ir::{Comparison, Span};
use quote::ToTokens;
use syn::parse::{ParseStream, Parser};
use syn::punctuated::Punctuated;

/// Whether the standard library has this macro, and the stand-in has no rules for it.
pub fn is_standard(name: Name) -> bool {
    const NAMES: &str = "Clone Copy Debug Default Eq Hash Ord PartialEq PartialOrd \
        __checked_format_args addr_of addr_of_mut asm assert assert_eq \
        assert_ne cfg cfg_select column compile_error concat debug_assert \
        debug_assert_eq debug_assert_ne env file format_args global_asm include \
        include_bytes include_str is_x86_feature_detected line module_path \
        naked_asm offset_of option_env panic pin ready stringify thread_local \
        todo unimplemented unreachable";
    is_among(name, NAMES)
}

impl Reader<'_> {
    pub(super) fn arguments(&self, call: &syn::Macro) -> Option<Vec<syn::Expr>> {
        let parsed = Punctuated::<syn::Expr, syn::Token![,]>::parse_terminated
            .parse2(plain(call.tokens.clone()));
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
                syn::Lit::Bool(flag) => Some(flag.value.to_string()),
                _ => None,
            },
            syn::Expr::Macro(call) => self.macro_text(&call.mac),
            _ => None,
        }
    }

    /// A variable of the compiler's environment.
    fn variable(&mut self, call: &syn::Macro) -> Option<(String, String)> {
        let name = self.constant_text(self.arguments(call)?.first()?)?;
        let value = match name.as_str() {
            "OUT_DIR" => {
                std::path::absolute(self.source.out_dir.as_ref()?).ok()?.to_str()?.to_owned()
            }
            name => self.source.environment.get(name)?.clone(),
        };
        Some((name, value))
    }

    fn macro_text(&mut self, call: &syn::Macro) -> Option<String> {
        match self.builtin_name(call) {
            Some("concat") => {
                self.arguments(call)?.iter().map(|part| self.constant_text(part)).collect()
            }
            Some("env") => self.variable(call).map(|(_, value)| value),
            // The spaces between several tokens are the compiler's choice.
            Some("stringify") => match &self.arguments(call)?[..] {
                [only] => syn::parse2::<syn::Ident>(only.to_token_stream())
                    .ok()
                    .map(|word| super::split_mark(&word).name.to_owned()),
                _ => None,
            },
            Some(_) => None,
            None => {
                self.expand(call, parse_expression, |reader, expr| reader.constant_text(&expr))?
            }
        }
    }

    /// Paths, what comes from the shell, and what an unrun script may set, may differ in the build
    /// that ships.
    fn lasting_variable(&mut self, call: &syn::Macro) -> Option<Name> {
        let (name, value) = self.variable(call)?;
        let is_lasting =
            std::env::var_os(name).is_none() && !std::path::Path::new(&value).is_absolute();
        (is_lasting && !self.source.lacks_build_script).then(|| intern(&value))
    }

    pub(super) fn expr_macro(&mut self, call: &syn::Macro) -> Expr {
        let span = self.macro_span(call);
        let expanded = match self.builtin_name(call) {
            Some(name) if name != "cfg_select" => self.builtin_macro(name, call, span),
            _ => self.expand(call, parse_expression, |reader, expr| reader.expansion(&expr, span)),
        };
        expanded.unwrap_or_else(|| {
            let mut unexpanded = self.unsupported(
                &format!("the macro `{}!`", macro_name(call)),
                call.tokens.clone(),
                span,
                true,
            );
            if let ExprKind::Unsupported(unsupported) = &mut unexpanded.kind {
                unsupported.may_name_any_variable = self.builtin_name(call).is_none();
            }
            unexpanded
        })
    }

    fn builtin_macro(&mut self, name: Name, call: &syn::Macro, span: Span) -> Option<Expr> {
        let is_debug = name.starts_with("debug_assert");
        let debug_only = is_debug && !self.is_dependency();
        let kind = match if is_debug { &name["debug_".len()..] } else { name } {
            _ if is_debug && self.is_dependency() && !self.source.cfg.has("debug_assertions") => {
                ExprKind::Tuple(Vec::new())
            }
            "compile_error" => {
                self.refuse_to_compile(call);
                return None;
            }
            "panic" | "unreachable" | "todo" | "unimplemented" => {
                let message = Box::new(self.message(name, &self.arguments(call)?, span));
                ExprKind::Assert {
                    name: intern(&format!("{name}!")),
                    condition: None,
                    message,
                    debug_only,
                }
            }
            assertion @ ("assert" | "assert_eq" | "assert_ne") => {
                let arguments = self.arguments(call)?;
                let (tested, message) =
                    arguments.split_at_checked(if assertion == "assert" { 1 } else { 2 })?;
                let mut condition = self.expr(&tested[0]);
                if let Some(right) = tested.get(1) {
                    let op = Binary::Compare(Comparison::Eq);
                    let kind =
                        ExprKind::Binary(op, Box::new(condition), Box::new(self.expr(right)));
                    condition = self.expr_of(span, kind);
                }
                if assertion == "assert_ne" {
                    condition =
                        self.expr_of(span, ExprKind::Unary(Unary::Not, Box::new(condition)));
                }
                let condition = Some(Box::new(condition));
                let message = Box::new(self.message(assertion, message, span));
                ExprKind::Assert {
                    name: intern(&format!("{name}!")),
                    condition,
                    message,
                    debug_only,
                }
            }
            "format_args" | "__checked_format_args" => {
                return Some(self.format(&self.arguments(call)?, name != "format_args", span));
            }
            // A loose file has no profile, so both builds are analysed.
            "cfg"
                if self.source.package.is_none()
                    && call.tokens.to_string().contains("debug_assertions") =>
            {
                return Some(self.any_of("any_flag", span));
            }
            "cfg" => {
                let holds = |input: ParseStream<'_>| {
                    self.source.cfg.evaluate(input, &mut self.tested_options)
                };
                ExprKind::Literal(Literal::Bool(holds.parse2(plain(call.tokens.clone())).ok()?))
            }
            "asm" => return self.assembly(call, span),
            "addr_of" | "addr_of_mut" => {
                return Some(self.raw_borrow(
                    name == "addr_of_mut",
                    self.arguments(call)?.first()?,
                    span,
                ));
            }
            "offset_of" => return Some(self.any_of("any_size", span)),
            "pin" => {
                let value = self.expr(self.arguments(call)?.first()?);
                let moved = Block {
                    label: None,
                    is_unsafe: self.in_unsafe,
                    scope: None,
                    statements: Vec::new(),
                    tail: Some(value),
                };
                let moved = Box::new(self.expr_of(span, ExprKind::Block(Box::new(moved))));
                let borrowed = self.expr_of(span, ExprKind::Borrow(true, moved));
                return Some(self.core_call(&["pin", "Pin"], vec![borrowed], span));
            }
            "ready" => {
                let poll = self.expr(self.arguments(call)?.first()?);
                let (declared, value) = self.hidden_variable("$ready", span);
                let is_ready = self.variant_arm(&["task", "Poll", "Ready"], declared, value);
                let pending = Box::new(Path::plain(&[CORE, "task", "Poll", "Pending"], span));
                let pending = self.expr_of(span, ExprKind::Path(pending));
                let leave = ExprKind::Return(self.returned(Some(pending), span));
                let body = self.expr_of(span, leave);
                let waits =
                    Arm { pattern: self.pattern_of(span, PatternKind::Wild), guard: None, body };
                ExprKind::Match(Box::new(poll), vec![is_ready, waits])
            }
            "include" => {
                let path = self.included_path(call)?;
                let outer = self.file;
                return self.in_file(&path, |reader, tokens| {
                    reader.definitions.included_expressions.push((outer, reader.file));
                    reader.parse_file(tokens).map(|expr| reader.expr(&expr))
                });
            }
            "include_bytes" => ExprKind::Literal(Literal::Bytes(
                gca_base::read_bytes(&self.included_path(call)?).ok()?.leak(),
            )),
            "include_str" => ExprKind::Literal(Literal::Str(
                String::from_utf8(gca_base::read_bytes(&self.included_path(call)?).ok()?)
                    .ok()?
                    .leak(),
            )),
            "env" if let Some(text) = self.lasting_variable(call) => {
                ExprKind::Literal(Literal::Str(text))
            }
            "option_env" => {
                let Some(text) = self.lasting_variable(call) else {
                    return Some(self.any_of("any_variable", span));
                };
                let text = self.expr_of(span, ExprKind::Literal(Literal::Str(text)));
                return Some(self.core_call(&["option", "Option", "Some"], vec![text], span));
            }
            "concat" | "env" | "stringify" | "file" | "module_path" => {
                match self.macro_text(call) {
                    Some(text) if name == "concat" && !call.tokens.to_string().contains("env") => {
                        ExprKind::Literal(Literal::Str(intern(&text)))
                    }
                    _ => return Some(self.any_of("any_text", span)),
                }
            }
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
        let is_literal = matches!(name, "assert" | "panic" | "unreachable")
            && matches!(
                arguments,
                [only]
                    if self.definitions.edition_of(mark_of(only), self.krate) < 2021 && self.constant_text(only).is_some()
            );
        self.format(if is_literal { &[] } else { arguments }, false, span)
    }
}
