//! Writes out what each macro call of the user's expands to, so that coverage can be measured in it.

use super::Reader;
use super::additions::Addition;
use super::macro_calls::macro_name;
use super::macro_rules::{CRATE_PREFIX, group_of, is_punct, opens_macro, plain, split_mark};
use crate::defs::CrateId;
use crate::name::Name;
use gca_ir::Span;
use proc_macro2::{Delimiter, Spacing, TokenStream, TokenTree};
use rustc_hash::FxHashMap;
use std::collections::BTreeMap;
use std::ops::Range;
use std::path::PathBuf;

/// A line and a column.
type Position = (u32, u32);

/// A call that is written in a file, with the calls in its expansion expanded too.
pub struct Expansion {
    pub file: PathBuf,
    pub start: Position,
    /// The code, as one expression or as items.
    pub text: String,
    pub is_items: bool,
    /// The same, with each name that a macro has written told apart from the caller's by a suffix.
    pub hygienic_text: String,
    /// The bytes of each token that comes from the arguments, with its place in the file.
    pub arguments: Vec<(Range<usize>, Range<Position>)>,
    /// Every macro that took part.
    pub macros: Vec<Name>,
    /// Why the text cannot stand in place of the call, if it cannot.
    pub obstacle: Option<&'static str>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Shape {
    Items,
    Expression,
    Statements,
    /// Statements that declare something for the code after the call.
    Declarations,
    PatternOrType,
}

/// What an expansion can be parsed as.
pub trait Parsed {
    fn shape(&self) -> Shape;
}

macro_rules! shapes {
    ($($shape:ident: $($ty:ty),*;)*) => {$($(
        impl Parsed for $ty {
            fn shape(&self) -> Shape {
                Shape::$shape
            }
        }
    )*)*};
}

shapes! {
    Items: Vec<syn::Item>, Vec<syn::ImplItem>, Vec<syn::TraitItem>, Vec<syn::ForeignItem>;
    Expression: syn::Expr;
    PatternOrType: syn::Pat, syn::Type;
}

/// The expansion of a call that stands among statements.
pub enum StatementMacro {
    Value(Box<syn::Expr>),
    Statements(Vec<syn::Stmt>),
}

impl Parsed for StatementMacro {
    fn shape(&self) -> Shape {
        let declares = |statement| matches!(statement, &syn::Stmt::Local(_) | &syn::Stmt::Item(_));
        match self {
            StatementMacro::Value(_) => Shape::Expression,
            StatementMacro::Statements(all) if all.iter().any(declares) => Shape::Declarations,
            StatementMacro::Statements(_) => Shape::Statements,
        }
    }
}

/// A call whose expansion is being read.
#[derive(Default)]
struct OpenCall {
    /// The calls in it, by their names and arguments.
    inner: FxHashMap<String, (Shape, TokenStream)>,
    macros: Vec<Name>,
    obstacle: Option<&'static str>,
}

#[derive(Default)]
pub struct Recording {
    pub is_wanted: bool,
    open: Vec<OpenCall>,
    /// By the crate and the place of the call. A later reading of the crate replaces an earlier.
    finished: FxHashMap<(CrateId, PathBuf, Position), Expansion>,
    pub additions: BTreeMap<(PathBuf, Position, Name), Addition>,
}

/// The code that macros write into the user's files.
#[derive(Default)]
pub struct Expansions {
    pub of_calls: Vec<Expansion>,
    pub of_attributes: Vec<Addition>,
}

impl Recording {
    pub fn take(&mut self) -> Expansions {
        Expansions {
            of_calls: std::mem::take(&mut self.finished).into_values().collect(),
            of_attributes: std::mem::take(&mut self.additions).into_values().collect(),
        }
    }
}

fn key_of(name: Name, arguments: &TokenStream) -> String {
    format!("{name}!{arguments}")
}

/// Takes the path and the `!` of a call off the end.
fn drop_callee(tokens: &mut Vec<TokenTree>) {
    tokens.truncate(tokens.len() - 2);
    while matches!(&tokens[..], [.., first, second]
        if is_punct(Some(first), ':') && is_punct(Some(second), ':'))
    {
        tokens.truncate(tokens.len() - 2);
        let is_segment = |token: &mut TokenTree| {
            matches!(token, TokenTree::Ident(name) if syn::parse2::<syn::Path>(
                TokenTree::Ident(name.clone()).into()).is_ok())
        };
        if tokens.pop_if(is_segment).is_none() {
            break;
        }
    }
}

/// Whether a fragment means the same without parentheses, which some places do not allow.
fn is_atom(fragment: &TokenStream, next: Option<&TokenTree>) -> bool {
    use syn::Expr as E;
    let is_receiver = matches!(next, Some(TokenTree::Punct(dot))
        if dot.as_char() == '.' && dot.spacing() == Spacing::Alone);
    syn::parse2::<syn::TypePath>(fragment.clone()).is_ok()
        || match syn::parse2(fragment.clone()) {
            Ok(E::Lit(_) | E::Array(_) | E::Tuple(_) | E::Paren(_) | E::Macro(_)) => !is_receiver,
            Ok(E::Unary(negated)) => matches!(*negated.expr, E::Lit(_)) && !is_receiver,
            _ => false,
        }
}

impl OpenCall {
    /// Puts in the expansion of each inner call, and parentheses for each invisible group.
    fn flattened(&mut self, tokens: TokenStream) -> TokenStream {
        let mut written: Vec<TokenTree> = Vec::new();
        let mut rest = tokens.into_iter().peekable();
        while let Some(token) = rest.next() {
            let TokenTree::Group(group) = token else {
                written.push(token);
                continue;
            };
            let callee = match &written[..] {
                [.., TokenTree::Ident(name), bang] if is_punct(Some(bang), '!') => {
                    Some(split_mark(name).name)
                }
                _ => None,
            };
            let expanded = callee.and_then(|name| self.inner.get(&key_of(name, &group.stream())));
            if let Some((shape, expansion)) = expanded.cloned() {
                drop_callee(&mut written);
                rest.next_if(|next| shape == Shape::Items && is_punct(Some(next), ';'));
                written.extend(expansion);
                continue;
            }
            let holds_arguments = opens_macro(&written);
            if holds_arguments && callee.is_none() {
                self.obstacle = Some("it defines a macro");
            }
            let inside = match holds_arguments {
                true if callee == Some("stringify") => self.quoted(group.stream()),
                true => self.flattened(plain(group.stream())),
                false => self.flattened(group.stream()),
            };
            match group.delimiter() {
                Delimiter::None if is_atom(&inside, rest.peek()) => written.extend(inside),
                Delimiter::None => {
                    written.push(group_of(Delimiter::Parenthesis, inside, group.span()))
                }
                delimiter => written.push(group_of(delimiter, inside, group.span())),
            }
        }
        written.into_iter().collect()
    }

    /// The arguments of `stringify!`, to which nothing may be added.
    fn quoted(&self, tokens: TokenStream) -> TokenStream {
        let opened = |token: TokenTree| match token {
            TokenTree::Group(group) if group.delimiter() == Delimiter::None => {
                self.quoted(group.stream())
            }
            other => other.into(),
        };
        plain(tokens).into_iter().map(opened).collect()
    }
}

impl Reader<'_> {
    pub(super) fn is_recording(&self) -> bool {
        self.recording.is_wanted && self.source.analysed
    }

    /// `edition` is the one in which the macro's body is written.
    pub(super) fn open_call(&mut self, call: &syn::Macro, edition: u32) {
        if self.is_recording() {
            self.recording.open.push(OpenCall {
                macros: vec![macro_name(call)],
                obstacle: (edition != self.source.edition).then_some("it is of another edition"),
                ..OpenCall::default()
            });
        }
    }

    /// The shape is `None` if the expansion could not be read.
    pub(super) fn close_call(
        &mut self,
        call: &syn::Macro,
        tokens: TokenStream,
        shape: Option<Shape>,
    ) {
        if !self.is_recording() {
            return;
        }
        let Some((mut open, mut shape)) = self.recording.open.pop().zip(shape) else { return };
        let declares = |(shape, _): &(Shape, TokenStream)| *shape == Shape::Declarations;
        if shape == Shape::Statements && open.inner.values().any(declares) {
            shape = Shape::Declarations;
        }
        let mut code: Vec<TokenTree> = open.flattened(plain(tokens)).into_iter().collect();
        let place = call.bang_token.span;
        code.pop_if(|last| shape == Shape::Expression && is_punct(Some(last), ';'));
        let code: TokenStream = match shape {
            Shape::Expression => group_of(Delimiter::Parenthesis, code, place).into(),
            Shape::Statements => group_of(Delimiter::Brace, code, place).into(),
            Shape::PatternOrType => group_of(Delimiter::None, code, place).into(),
            Shape::Items | Shape::Declarations => code.into_iter().collect(),
        };
        let code = if shape == Shape::PatternOrType { open.flattened(code) } else { code };
        let Some(outer) = self.recording.open.last_mut() else {
            return self.finish_call(call, open, shape, code);
        };
        outer.macros.extend(open.macros);
        outer.obstacle = outer.obstacle.or(open.obstacle);
        let text = code.to_string();
        let earlier = outer.inner.insert(key_of(macro_name(call), &call.tokens), (shape, code));
        let differs = |(other_shape, other): (Shape, TokenStream)| {
            other_shape != shape || without_marks(&other.to_string()) != without_marks(&text)
        };
        if earlier.is_some_and(differs) {
            outer.obstacle = Some("two like calls in it expand differently");
        }
    }

    fn finish_call(&mut self, call: &syn::Macro, open: OpenCall, shape: Shape, code: TokenStream) {
        let span = self.macro_span(call);
        let mut expansion =
            Expansion {
                file: self.definitions.files[self.file.index()].path.clone(),
                start: span.start,
                text: String::new(),
                is_items: shape == Shape::Items,
                hygienic_text: String::new(),
                arguments: Vec::new(),
                macros: open.macros,
                obstacle: open.obstacle.or((shape == Shape::Declarations)
                    .then_some("it declares names for the code after it")),
            };
        self.spell(code, self.span(call.delimiter.span().join()), &mut expansion);
        let key = (self.krate, expansion.file.clone(), span.start);
        self.recording.finished.insert(key, expansion);
    }

    fn spell(&self, code: TokenStream, arguments: Span, expansion: &mut Expansion) {
        for token in code {
            let TokenTree::Group(group) = &token else {
                self.spell_token(&token.to_string(), token.span(), arguments, expansion);
                if !matches!(token, TokenTree::Punct(punct) if punct.spacing() == Spacing::Joint) {
                    expansion.text.push(' ');
                    expansion.hygienic_text.push(' ');
                }
                continue;
            };
            let (opening, closing) = match group.delimiter() {
                Delimiter::Brace => ("{", "}"),
                Delimiter::Bracket => ("[", "]"),
                _ => ("(", ")"),
            };
            self.spell_token(opening, group.span_open(), arguments, expansion);
            self.spell(group.stream(), arguments, expansion);
            self.spell_token(closing, group.span_close(), arguments, expansion);
            expansion.text.push(' ');
        }
    }

    fn spell_token(
        &self,
        token: &str,
        place: proc_macro2::Span,
        arguments: Span,
        expansion: &mut Expansion,
    ) {
        let mut token = token.to_owned();
        if let Some(krate) = token.strip_prefix(CRATE_PREFIX).and_then(|number| number.parse().ok())
        {
            token = self.path_of_crate(krate).unwrap_or_else(|| {
                expansion.obstacle = Some("it names a crate that the caller does not depend on");
                "crate".to_owned()
            });
        }
        let start = expansion.text.len();
        expansion.text += super::macro_rules::split_suffix(&token).0;
        expansion.hygienic_text += &token;
        let place = self.span(place);
        if arguments.start < place.start && place.end < arguments.end {
            expansion.arguments.push((start..expansion.text.len(), place.start..place.end));
        }
    }

    fn path_of_crate(&self, krate: CrateId) -> Option<String> {
        if krate == self.krate {
            return Some("crate".to_owned());
        }
        let mut dependencies = self.definitions.crates[self.krate].dependencies.iter();
        dependencies.find(|(_, id)| **id == Some(krate)).map(|(name, _)| format!("::{name}"))
    }
}

fn without_marks(text: &str) -> Vec<&str> {
    text.split([' ', '(', ')', '[', ']', '{', '}'])
        .map(|word| super::macro_rules::split_suffix(word).0)
        .collect()
}
