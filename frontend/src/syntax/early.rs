//! Reads the plain functions of a large file on all threads, before the rest of the file.
//!
//! A body is plain if it means the same wherever it stands: it has no macro, attribute or item.
//! Each thread makes its own `syn` trees, and hands over only the owned ones. A body that has been
//! read makes way for a stub, which keeps the lines and columns of all that follows.

use super::attributes::is_inert;
use super::{Reader, Shared, split_mark};
use crate::ast::{Body, NodeId};
use crate::defs::{Definitions, Fork, Note};
use crate::input::plan::CrateSource;
use crate::name::is_among;
use gca_ir::{FileId, Span};
use proc_macro2::TokenStream;
use ra_ap_rustc_lexer::{FrontmatterAllowed, TokenKind};
use rustc_hash::FxHashMap;
use std::ops::Range;

const STUB_PREFIX: &str = "__gca_early_";
/// A smaller file is read before the threads have started.
const LEAST_FILE_BYTES: usize = 20_000;
/// It leaves room for the stub.
const LEAST_BODY_CHARACTERS: usize = 40;
/// Only `?` and `for` make more nodes than they have tokens.
const NODES_OF_A_TOKEN: usize = 3;
const ITEM_WORDS: &str = "const enum extern fn impl mod static struct trait type union use";
const WORDS_BEFORE_NOT: &str = "break else if in match return while";

#[derive(Clone, Copy)]
struct Token<'a> {
    kind: TokenKind,
    text: &'a str,
    offset: usize,
}

struct PlainFunction {
    /// From `fn` to the closing brace.
    bytes: Range<usize>,
    body_start: usize,
    /// The lines before it, and the columns before it on its line.
    origin: (u32, u32),
    is_unsafe: bool,
    nodes: Range<NodeId>,
}

pub(super) struct EarlyBody {
    body: Body,
    forks: FxHashMap<Fork, Span>,
    notes: Vec<Note>,
}

fn tokens_of(code: &str) -> impl Iterator<Item = Token<'_>> {
    let mut offset = 0;
    let all = ra_ap_rustc_lexer::tokenize(code, FrontmatterAllowed::No).map(move |token| {
        let start = offset;
        offset += token.len as usize;
        Token { kind: token.kind, text: &code[start..offset], offset: start }
    });
    all.filter(|token| {
        !matches!(
            token.kind,
            TokenKind::Whitespace
                | TokenKind::LineComment { doc_style: None }
                | TokenKind::BlockComment { doc_style: None, .. }
        )
    })
}

/// What is known of the tokens from the start of an item, or of a function's body.
#[derive(Default)]
struct Scan<'a> {
    count: usize,
    is_irregular: bool,
    previous: Option<Token<'a>>,
    may_be_macro: bool,
}

impl<'a> Scan<'a> {
    fn add(&mut self, token: Token<'a>) {
        self.count += 1;
        self.is_irregular |= match token.kind {
            TokenKind::Eq => false,
            _ if self.may_be_macro => true,
            TokenKind::Pound | TokenKind::LineComment { .. } | TokenKind::BlockComment { .. } => {
                true
            }
            TokenKind::Ident => token.text.len() > 1 && is_item_word(token.text),
            _ => false,
        };
        self.may_be_macro = token.kind == TokenKind::Bang
            && self.previous.is_some_and(|previous| {
                matches!(previous.kind, TokenKind::Ident | TokenKind::RawIdent)
                    && !is_among(previous.text, WORDS_BEFORE_NOT)
            });
        self.previous = Some(token);
    }

    /// Takes in the rest of a group that has been opened. Gives where it ends.
    fn add_group(&mut self, tokens: &mut impl Iterator<Item = Token<'a>>) -> Option<usize> {
        let mut depth = 1;
        for token in tokens {
            self.add(token);
            match token.kind {
                TokenKind::OpenBrace | TokenKind::OpenBracket | TokenKind::OpenParen => depth += 1,
                TokenKind::CloseBrace | TokenKind::CloseBracket | TokenKind::CloseParen => {
                    depth -= 1
                }
                _ => {}
            }
            if depth == 0 {
                return Some(token.offset + 1);
            }
        }
        None
    }
}

fn is_item_word(word: &str) -> bool {
    ITEM_WORDS.as_bytes().split(|&byte| byte == b' ').any(|known| known == word.as_bytes())
}

/// The start of an item, up to its braces.
#[derive(Default)]
struct Header<'a> {
    /// Where `fn` is.
    function: Option<usize>,
    holds_items: bool,
    is_unsafe: bool,
    /// Whether a macro may get to see its tokens, or it is no ordinary function.
    is_closed: bool,
    signature: Scan<'a>,
}

/// The functions of the file, and of its impls, traits and modules. `None` if brackets are missing.
fn plain_functions(code: &str, first_node: NodeId) -> Option<Vec<PlainFunction>> {
    let mut tokens = tokens_of(code).peekable();
    let mut functions: Vec<PlainFunction> = Vec::new();
    let mut header = Header::default();
    while let Some(token) = tokens.next() {
        let is_open = header.function.is_none() && !header.holds_items;
        header.signature.add(token);
        match (token.kind, token.text) {
            (TokenKind::Ident, "fn") if is_open => {
                header.function = Some(token.offset);
                header.signature = Scan::default();
            }
            (TokenKind::Ident, "impl" | "trait" | "mod") if is_open => header.holds_items = true,
            (TokenKind::Ident, "unsafe") if is_open => header.is_unsafe = true,
            (TokenKind::Ident, "async" | "static" | "type") | (TokenKind::Bang, _) if is_open => {
                header.is_closed = true
            }
            (TokenKind::Eq | TokenKind::Colon, _) if is_open => header.is_closed = true,
            (TokenKind::Pound, _) if is_open => {
                tokens.next_if(|next| next.kind == TokenKind::Bang);
                tokens.next_if(|next| next.kind == TokenKind::OpenBracket)?;
                let first_word = tokens.next_if(|next| next.kind == TokenKind::Ident)?.text;
                header.is_closed |=
                    !is_inert(first_word) || tokens.peek()?.kind == TokenKind::Colon;
                Scan::default().add_group(&mut tokens)?;
            }
            (TokenKind::OpenParen | TokenKind::OpenBracket, _) => {
                header.signature.add_group(&mut tokens)?;
            }
            (TokenKind::OpenBrace, _) if header.holds_items && !header.is_closed => {
                // Braces in an impl's header would be a const argument.
                let starts_item = tokens.peek().is_some_and(|next| {
                    matches!(next.kind, TokenKind::Pound | TokenKind::LineComment { .. })
                        || ["pub", "unsafe"].contains(&next.text)
                        || is_item_word(next.text)
                });
                if !starts_item {
                    Scan::default().add_group(&mut tokens)?;
                }
                header = Header::default();
            }
            (TokenKind::OpenBrace, _) => {
                let end = header.signature.add_group(&mut tokens)?;
                // These braces may be a const argument, and the item then goes on.
                let goes_on = tokens
                    .peek()
                    .is_some_and(|next| matches!(next.kind, TokenKind::Gt | TokenKind::Comma));
                if goes_on {
                    header.is_closed = true;
                    continue;
                }
                let Header { function, is_unsafe, is_closed, signature, .. } =
                    std::mem::take(&mut header);
                let is_long = code[token.offset..end].chars().nth(LEAST_BODY_CHARACTERS).is_some();
                if let Some(start) =
                    function.filter(|_| is_long && !is_closed && !signature.is_irregular)
                {
                    let first = functions.last().map_or(first_node, |last| last.nodes.end);
                    let room = NodeId::try_from(NODES_OF_A_TOKEN * signature.count).ok()?;
                    functions.push(PlainFunction {
                        bytes: start..end,
                        body_start: token.offset,
                        origin: (0, 0),
                        is_unsafe,
                        nodes: first..first.checked_add(room)?,
                    });
                }
            }
            (TokenKind::Semi | TokenKind::CloseBrace, _) => header = Header::default(),
            _ => {}
        }
    }
    place(code, &mut functions);
    Some(functions)
}

/// The line ends in the text, and the characters after the last.
fn extent(text: &str) -> (u32, u32) {
    let last_line = text.rsplit('\n').next().unwrap_or_default();
    (memchr::memchr_iter(b'\n', text.as_bytes()).count() as u32, last_line.chars().count() as u32)
}

fn place(code: &str, functions: &mut [PlainFunction]) {
    let mut offset = 0;
    let mut origin = (0, 0);
    for function in functions {
        origin = match extent(&code[offset..function.bytes.start]) {
            (0, columns) => (origin.0, origin.1 + columns),
            (lines, columns) => (origin.0 + lines, columns),
        };
        offset = function.bytes.start;
        function.origin = origin;
    }
}

/// `None` if it has an error, or bears on more than itself. It is then read with its file.
fn read(
    code: &str,
    function: &PlainFunction,
    source: &CrateSource,
    file: FileId,
) -> Option<EarlyBody> {
    let tokens: TokenStream = code[function.bytes.clone()].parse().ok()?;
    crate::limits::count_tokens(&tokens).ok()?;
    let parsed: syn::ImplItemFn = syn::parse2(tokens).ok()?;
    let mut definitions = Definitions { next_node: function.nodes.start, ..Default::default() };
    let mut shared = Shared::default();
    // The first crate is taken for the standard library.
    Reader::new(&mut definitions, source, &mut shared);
    let mut reader = Reader::new(&mut definitions, source, &mut shared);
    reader.file = file;
    reader.origin = function.origin;
    let inputs: Vec<&syn::FnArg> = parsed.sig.inputs.iter().collect();
    let body = reader.function_body(
        &inputs,
        &parsed.block,
        super::items::Manner { is_unsafe: function.is_unsafe, awaited: None },
    )?;
    let is_plain = definitions.defs.len() == 0
        && definitions.exposed_names.is_empty()
        && definitions.next_node <= function.nodes.end;
    is_plain.then_some(EarlyBody { body, forks: definitions.forks, notes: definitions.notes })
}

impl Reader<'_> {
    /// The code of the current file with stubs, if it is worth that.
    pub(super) fn read_plain_functions(&mut self, code: &str) -> Option<String> {
        let source = self.source;
        let is_as_written = self.expansion_depth == 0
            && !self.in_body
            && self.editions == (source.edition..=source.edition);
        if code.len() < LEAST_FILE_BYTES
            || !source.analysed
            || source.edition == 2015
            || self.listing_files
            || !is_as_written
        {
            return None;
        }
        let functions = plain_functions(code, self.definitions.next_node)?;
        self.definitions.next_node = functions.last()?.nodes.end;
        let file = self.file;
        let bodies = gca_base::threads::on_new_threads(&functions, |function| {
            let body = read(code, function, source, file);
            proc_macro2::extra::invalidate_current_thread_spans();
            body
        })?;

        let mut rest = String::new();
        let mut copied = 0;
        for (function, body) in functions.iter().zip(bodies).filter(|(_, body)| body.is_some()) {
            let inside = function.body_start + 1..function.bytes.end - 1;
            let stub = format!("{STUB_PREFIX}{}", self.early_bodies.len());
            let (lines, columns) = extent(&code[inside.clone()]);
            let blanks = columns as usize - if lines == 0 { stub.len() } else { 0 };
            rest += &code[copied..inside.start];
            rest += &stub;
            rest.extend(std::iter::repeat_n('\n', lines as usize));
            rest.extend(std::iter::repeat_n(' ', blanks));
            copied = inside.end;
            self.early_bodies.push(body);
        }
        Some(rest + &code[copied..])
    }

    /// The body that this block is the stub of, if it is one.
    pub(super) fn early_body(&mut self, block: &syn::Block) -> Option<Body> {
        let [syn::Stmt::Expr(syn::Expr::Path(only), None)] = &block.stmts[..] else { return None };
        let number = split_mark(only.path.get_ident()?).name.strip_prefix(STUB_PREFIX)?;
        let early = self.early_bodies.get_mut(number.parse::<usize>().ok()?)?.take()?;
        let in_place = |note: Note| Note { scope: self.scope, owner: self.owner, ..note };
        self.definitions.notes.extend(early.notes.into_iter().map(in_place));
        self.definitions.forks.extend(early.forks);
        Some(early.body)
    }
}
