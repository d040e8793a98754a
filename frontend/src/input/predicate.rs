//! The predicate of a `cfg`, and its value where some options may be unknown.

use super::cfg::{Cfg, OptionKind};
use crate::name::Name;
use syn::Token;
use syn::parse::{Parse, ParseStream};

pub enum Predicate {
    Literal(bool),
    /// `name`, or `name = "value"`.
    Option(Name, Option<String>),
    Not(Box<Predicate>),
    All(Vec<Predicate>),
    Any(Vec<Predicate>),
}

/// `None` if it is not known.
pub type Truth = Option<bool>;

impl Parse for Predicate {
    fn parse(input: ParseStream<'_>) -> syn::Result<Self> {
        if input.peek(syn::LitBool) {
            return Ok(Predicate::Literal(input.parse::<syn::LitBool>()?.value));
        }
        let ident: syn::Ident = input.parse()?;
        let name = crate::syntax::split_mark(&ident).name;
        if input.parse::<Option<Token![=]>>()?.is_some() {
            return Ok(Predicate::Option(name, Some(input.parse::<syn::LitStr>()?.value())));
        }
        if !input.peek(syn::token::Paren) {
            return Ok(Predicate::Option(name, None));
        }
        let content;
        syn::parenthesized!(content in input);
        let mut parts = Vec::new();
        while !content.is_empty() {
            parts.push(content.parse()?);
            content.parse::<Option<Token![,]>>()?;
        }
        match name {
            "all" => Ok(Predicate::All(parts)),
            "any" => Ok(Predicate::Any(parts)),
            "not" if parts.len() == 1 => Ok(Predicate::Not(Box::new(parts.remove(0)))),
            _ => Err(syn::Error::new(
                ident.span(),
                "expected `all`, `any`, or `not` with one predicate",
            )),
        }
    }
}

impl Predicate {
    /// `None` if the text is no predicate, as where a macro has yet to fill part of it in.
    pub fn of_text(text: &str) -> Option<Self> {
        syn::parse_str(text).ok()
    }

    /// `is_set` is asked about each option, with its name and value.
    pub fn truth(&self, is_set: &dyn Fn(&str, Option<&str>) -> Truth) -> Truth {
        let (parts, decisive) = match self {
            Predicate::Literal(holds) => return Some(*holds),
            Predicate::Option(name, value) => return is_set(name, value.as_deref()),
            Predicate::Not(inner) => return inner.truth(is_set).map(|holds| !holds),
            Predicate::All(parts) => (parts, false),
            Predicate::Any(parts) => (parts, true),
        };
        let truths: Vec<Truth> = parts.iter().map(|part| part.truth(is_set)).collect();
        if truths.contains(&Some(decisive)) {
            Some(decisive)
        } else {
            (!truths.contains(&None)).then_some(!decisive)
        }
    }

    pub(crate) fn holds_in(&self, cfg: &Cfg) -> bool {
        self.truth(&|name, value| Some(cfg.contains(name, value))) == Some(true)
    }

    /// The options on which its value rests. Where one part decides the whole, they are those of
    /// the surest such part.
    pub(crate) fn deciding_options(&self, cfg: &Cfg) -> Vec<Name> {
        let (parts, decisive) = match self {
            Predicate::Literal(_) => return Vec::new(),
            Predicate::Option(name, _) => return vec![name],
            Predicate::Not(inner) => return inner.deciding_options(cfg),
            Predicate::All(parts) => (parts, false),
            Predicate::Any(parts) => (parts, true),
        };
        let options_of = |part: &Predicate| part.deciding_options(cfg);
        let deciding = parts.iter().filter(|part| part.holds_in(cfg) == decisive).map(options_of);
        let surest =
            deciding.min_by_key(|names| names.iter().map(|name| OptionKind::of(name)).max());
        surest.unwrap_or_else(|| parts.iter().flat_map(options_of).collect())
    }
}
