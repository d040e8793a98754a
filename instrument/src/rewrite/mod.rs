//! Puts probes into one file. This part walks the tree.
//!
//! A probe is a statement or wraps a value, so no place is moved and no temporary changes its
//! scope. Conditions keep their control flow, on which the compiler's checks for initialisation and
//! moves depend.

mod blocks;
mod bodies;
mod conditions;
mod decisions;
mod inlining;
mod macros;
mod patterns;
mod stretches;

use crate::edits::Edits;
use crate::gates::{Build, Presence, attributes_on};
use crate::map::*;
use crate::sources::Sources;
use crate::survey::Survey;
use crate::syntax::{self, direct_token};
use crate::{Level, Settings};
use gca_evidence::coverage::Metric;
use gca_ir::Way;
use ra_ap_syntax::{AstNode, SyntaxKind as Kind, SyntaxNode, SyntaxToken, ast};
use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

/// What probes can set off in code that was free of it.
const LINTS: [&str; 6] = [
    "irrefutable_let_patterns",
    "unfulfilled_lint_expectations",
    "unreachable_code",
    "unreachable_patterns",
    "unused_braces",
    "unused_parens",
];

#[derive(Clone, Copy, PartialEq)]
enum Mode {
    Probed,
    /// It may run, but can carry no probe. Its objectives are listed.
    Listed,
    CompileTime,
}

/// A function, a closure or an `async` block.
struct Body {
    mode: Mode,
    /// How many variables its probes need, and how many are in use here.
    variables: usize,
    in_use: usize,
}

/// What holds for every file.
pub struct Context<'a> {
    pub sources: &'a Sources,
    pub survey: &'a Survey,
    pub settings: &'a Settings,
    pub needed_at_compile_time: BTreeSet<String>,
    /// By the file and the offset of their calls.
    pub expansions: BTreeMap<(usize, usize), &'a gca_frontend::Expansion>,
}

struct Rewriter<'a> {
    context: &'a Context<'a>,
    build: Build<'a>,
    map: &'a mut Map,
    edits: &'a mut Edits,
    file: usize,
    edition: u32,
    /// The path of the probe runtime.
    runtime: &'static str,
    /// What to add to an offset in the tree being walked, which for a macro's arguments is one of
    /// their own.
    shift: isize,
    path: Vec<String>,
    body: Body,
    region: Option<usize>,
    /// The attributes whose `cfg` is dealt with, by their offset.
    judged: BTreeSet<usize>,
    /// The outermost code around here that the compiler evaluates, until it is listed.
    unlisted_constant: Option<Place>,
    /// The expansion that is being read, if its call stands among conditions.
    tested_expansion: Option<SyntaxNode>,
    /// A counter that the arms of the next `match` are to add to.
    left_to_arms: Option<usize>,
}

pub fn rewrite(context: &Context<'_>, file: usize, map: &mut Map, edits: &mut Edits) {
    let source = &context.sources.files[file];
    let krate = &context.sources.crates[source.krate];
    let runtime = match krate.package {
        None if context.settings.is_for_target => "crate::gca_probes",
        Some(_) if krate.edition > 2015 => "::gca_probes",
        _ => "gca_probes",
    };
    let mut rewriter = Rewriter {
        context,
        build: context.sources.build(source.krate),
        map,
        edits,
        file,
        edition: krate.edition,
        runtime,
        shift: 0,
        path: [&krate.name]
            .into_iter()
            .chain(source.modules.iter().map(|module| &module.name))
            .cloned()
            .collect(),
        body: Body { mode: Mode::CompileTime, variables: 0, in_use: 0 },
        region: None,
        judged: BTreeSet::new(),
        unlisted_constant: None,
        tested_expansion: None,
        left_to_arms: None,
    };
    rewriter.under(source.presence.clone(), &source.tree, |rewriter| match source.obstacle {
        Some(obstacle) => {
            rewriter.map.called_macros.extend(crate::survey::names(&source.tree));
            rewriter.list_tokens(&source.tree, obstacle)
        }
        None => rewriter.walk(&source.tree),
    });
}

/// The last name in a type's path, or else its text.
fn type_name(ty: &ast::Type) -> String {
    let named = if let ast::Type::PathType(path) = ty {
        path.path().and_then(|path| path.segment()?.name_ref())
    } else {
        None
    };
    named.map_or_else(
        || syntax::one_line(syntax::all_tokens(ty.syntax())).unwrap_or_default(),
        |name| name.to_string(),
    )
}

impl Rewriter<'_> {
    fn shifted(&self, bytes: Range<usize>) -> Range<usize> {
        bytes.start.saturating_add_signed(self.shift)..bytes.end.saturating_add_signed(self.shift)
    }

    fn bytes(&self, node: &SyntaxNode) -> Range<usize> {
        self.shifted(syntax::bytes(node))
    }

    fn bare(&self, node: &SyntaxNode) -> Range<usize> {
        self.shifted(syntax::bare_bytes(node))
    }

    fn token(&self, token: &SyntaxToken) -> Range<usize> {
        self.shifted(syntax::token_bytes(token))
    }

    fn place(&self, bytes: Range<usize>) -> Place {
        Place { file: self.file, bytes }
    }

    fn anchor(&self, token: &SyntaxToken, way: Way) -> Anchor {
        Anchor { file: self.file, offset: self.token(token).start, way }
    }

    fn counts_all(&self) -> bool {
        self.context.settings.level == Level::Mcdc
    }

    fn insert(&mut self, offset: usize, text: impl Into<String>) {
        self.replace(offset..offset, text);
    }

    fn replace(&mut self, bytes: Range<usize>, text: impl Into<String>) {
        if self.body.mode == Mode::Probed {
            self.edits.replace(bytes, text.into());
        }
    }

    /// Returns the first of them.
    fn counters(&mut self, count: usize) -> usize {
        self.map.counters += count;
        self.map.counters - count
    }

    fn point(&self, bytes: Range<usize>, counter: usize) -> Point {
        Point {
            place: self.place(bytes),
            counter,
            region: self.region,
            is_measured: self.body.mode == Mode::Probed,
        }
    }

    fn new_region(&mut self, cause: Cause) -> Option<usize> {
        self.map.regions.push(Region { parent: self.region, cause });
        Some(self.map.regions.len() - 1)
    }

    fn within<T>(&mut self, region: Option<usize>, walk: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.region, region);
        let result = walk(self);
        self.region = outer;
        result
    }

    /// Lends a variable that nothing inside `walk` uses.
    fn with_variable<T>(&mut self, walk: impl FnOnce(&mut Self, &str) -> T) -> T {
        self.body.in_use += 1;
        self.body.variables = self.body.variables.max(self.body.in_use);
        let result = walk(self, &format!("__gca_{}", self.body.in_use));
        self.body.in_use -= 1;
        result
    }

    fn list(&mut self, bytes: Range<usize>, reason: &str, metrics: Vec<Metric>) {
        self.map.unmeasured.push(Unmeasured {
            place: self.place(bytes),
            reason: reason.to_owned(),
            region: self.region,
            metrics,
        });
    }

    fn under(&mut self, presence: Presence, node: &SyntaxNode, walk: impl FnOnce(&mut Self)) {
        match presence {
            Presence::OnlyInTests => {}
            Presence::Present => walk(self),
            Presence::LeftOut(predicate) => {
                let region =
                    self.new_region(Cause::LeftOut(predicate, self.place(self.bare(node))));
                self.within(region, walk)
            }
        }
    }

    fn gated(
        &mut self,
        node: &SyntaxNode,
        attributes: impl Iterator<Item = ast::Attr>,
        walk: impl FnOnce(&mut Self),
    ) {
        let attributes: Vec<ast::Attr> = attributes
            .filter(|attribute| self.judged.insert(self.bytes(attribute.syntax()).start))
            .collect();
        self.under(self.build.presence(attributes.into_iter()), node, walk);
    }

    fn walk(&mut self, node: &SyntaxNode) {
        self.gated(node, attributes_on(node), |rewriter| rewriter.dispatch(node));
    }

    fn walk_children(&mut self, node: &SyntaxNode) {
        node.children().for_each(|child| self.walk(&child));
    }

    fn dispatch(&mut self, node: &SyntaxNode) {
        match node.kind() {
            Kind::ATTR | Kind::USE | Kind::LITERAL | Kind::NAME_REF => {}
            Kind::FN => {
                ast::Fn::cast(node.clone()).iter().for_each(|function| self.function(function))
            }
            Kind::CLOSURE_EXPR => ast::ClosureExpr::cast(node.clone())
                .iter()
                .for_each(|closure| self.closure(closure)),
            Kind::MACRO_CALL => {
                ast::MacroCall::cast(node.clone()).iter().for_each(|call| self.macro_call(call))
            }
            Kind::MACRO_RULES | Kind::MACRO_DEF => self.macro_definition(node),
            Kind::MODULE | Kind::TRAIT => {
                self.item(syntax::name(node), |rewriter| rewriter.walk_children(node))
            }
            Kind::IMPL => {
                let name = ast::Impl::cast(node.clone())
                    .and_then(|block| block.self_ty())
                    .map(|ty| type_name(&ty));
                self.item(name, |rewriter| rewriter.walk_children(node))
            }
            Kind::CONST | Kind::STATIC => {
                if node.descendants().any(|inner| inner.kind() == Kind::CLOSURE_EXPR) {
                    self.edits.insert(self.bytes(node).start, self.context.survey.allow(&LINTS));
                }
                self.item(syntax::name(node), |rewriter| rewriter.at_compile_time(node))
            }
            Kind::CONST_ARG | Kind::CONST_BLOCK_PAT => self.at_compile_time(node),
            Kind::BLOCK_EXPR if direct_token(node, Kind::CONST_KW).is_some() => {
                self.at_compile_time(node)
            }
            Kind::ARRAY_EXPR if direct_token(node, Kind::SEMICOLON).is_some() => {
                for child in node.children() {
                    match child.next_sibling() {
                        Some(_) => self.walk(&child),
                        None => self.in_constant(&child, |rewriter| rewriter.walk(&child)),
                    }
                }
            }
            Kind::IF_EXPR | Kind::MATCH_EXPR | Kind::WHILE_EXPR
                if self.body.mode == Mode::CompileTime =>
            {
                if let Some(place) = self.unlisted_constant.take() {
                    self.list(place.bytes, "it is evaluated at compile time", Vec::new());
                }
                self.walk_children(node)
            }
            _ if self.body.mode == Mode::CompileTime => self.walk_children(node),
            Kind::OR_PAT => self.list_alternatives(node),
            _ => match ast::Expr::cast(node.clone()) {
                Some(expr) => self.expression(&expr),
                None => self.walk_children(node),
            },
        }
    }

    /// An item can be used from outside the branch that it stands in, so only the `cfg` around it
    /// binds it.
    fn item(&mut self, name: Option<String>, walk: impl FnOnce(&mut Self)) {
        let regions = std::iter::successors(self.region, |&region| self.map.regions[region].parent);
        let gate = { regions }
            .find(|&region| matches!(self.map.regions[region].cause, Cause::LeftOut(..)));
        self.path.push(name.unwrap_or_else(|| "_".to_owned()));
        self.within(gate, |rewriter| rewriter.in_body(Mode::CompileTime, walk));
        self.path.pop();
    }

    /// Returns how many variables the body needs.
    fn in_body(&mut self, mode: Mode, walk: impl FnOnce(&mut Self)) -> usize {
        let outer = std::mem::replace(&mut self.body, Body { mode, variables: 0, in_use: 0 });
        walk(self);
        std::mem::replace(&mut self.body, outer).variables
    }

    fn in_constant(&mut self, node: &SyntaxNode, walk: impl FnOnce(&mut Self)) {
        let place = self.place(self.bare(node));
        let outer = self.unlisted_constant.replace(place);
        self.in_body(Mode::CompileTime, walk);
        self.unlisted_constant = outer;
    }

    fn at_compile_time(&mut self, node: &SyntaxNode) {
        self.in_constant(node, |rewriter| rewriter.walk_children(node));
    }
}
