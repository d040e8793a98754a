//! Finds what gca has in the place of an assertion or a call of rustc's.

use super::calls;
use super::mir::{self, Assertion, Position};
use gca_analyzer::Outcome;
use gca_frontend::Loaded;
use gca_ir::tree::{Call, Tree};
use gca_ir::*;
use std::collections::{BTreeMap, BTreeSet, HashMap};

/// Stands for the place of a function, for the checks that are in none.
const START_OF_FILE: Position = (0, 0);

/// What gca has in one function, with its closures.
#[derive(Default)]
struct Inventory {
    /// Each check, with the operand types that its instances have. One inside a call has none.
    checks: Vec<(Span, CheckKind, Vec<IntType>)>,
    /// Whether gca has given up on all of it.
    is_unsupported: bool,
}

pub enum Agreement {
    Matched,
    InUnsupportedCode,
    Missing(String),
}

fn covers(outer: &Span, file: FileId, start: Position, end: Position) -> bool {
    outer.file == file && outer.start <= start && end <= outer.end
}

fn operand_types(program: &Program) -> HashMap<SiteId, Vec<IntType>> {
    let mut types: HashMap<SiteId, Vec<IntType>> = HashMap::new();
    for (function, statement) in program
        .functions
        .iter()
        .flat_map(|function| function.statements().map(move |statement| (function, statement)))
    {
        let (site, operand) = match statement {
            Statement::Define(
                _,
                Rvalue::Arithmetic(Arithmetic::Shl | Arithmetic::Shr, _, operand, Some(site)),
            )
            | Statement::Define(
                _,
                Rvalue::Arithmetic(_, operand, _, Some(site)) | Rvalue::Negate(operand, Some(site)),
            )
            | Statement::BoundsCheck { index: operand, site: Some(site), .. } => (site, operand),
            _ => continue,
        };
        if let Some(Type::Int(ty)) = program.number_type(function, operand) {
            types.entry(*site).or_default().push(ty);
        }
    }
    types
}

/// By file, what gca has in each function, under the place of the function's name.
fn inventories(program: &Program, outcome: &Outcome) -> BTreeMap<(FileId, Position), Inventory> {
    let written = program
        .functions
        .iter()
        .filter(|function| function.origin == Origin::Source)
        .filter_map(|function| function.span);
    let mut all: BTreeMap<(FileId, Position), Inventory> =
        written.map(|span| ((span.file, span.start), Inventory::default())).collect();
    all.extend(
        outcome
            .checks
            .iter()
            .map(|check| ((program[check.id.site].span.file, START_OF_FILE), Inventory::default())),
    );
    let mut owners: HashMap<&str, BTreeSet<Span>> = HashMap::new();
    let types = operand_types(program);
    program
        .functions
        .iter()
        .for_each(|function| owners.entry(function.name).or_default().extend(function.span));
    for check in &outcome.checks {
        let Site { span, item, operation, .. } = program[check.id.site];
        let spans = owners.get(item);
        // Methods of different traits may share a path.
        let owner = spans.and_then(|spans| spans.range(..=span).next_back().or(spans.first()));
        // A closure in a static has no function around it.
        let home =
            owner.map(|owner| (owner.file, owner.start)).filter(|home| all.contains_key(home));
        if let Some(inventory) = all.get_mut(&home.unwrap_or((span.file, START_OF_FILE))) {
            inventory.checks.push((
                span,
                check.id.kind,
                types.get(&check.id.site).cloned().unwrap_or_default(),
            ));
            inventory.is_unsupported |=
                check.id.kind == CheckKind::Unsupported && operation.starts_with("a function ");
        }
    }
    all
}

pub struct Comparison<'a> {
    tree: &'a Tree,
    /// By where they end.
    calls: BTreeMap<(FileId, Position), Vec<&'a Call>>,
    loaded: &'a Loaded,
    inventories: BTreeMap<(FileId, Position), Inventory>,
    lines: Vec<gca_evidence::Lines<'a>>,
}

impl<'a> Comparison<'a> {
    pub fn new(loaded: &'a Loaded, tree: &'a Tree, outcome: &Outcome) -> Self {
        let mut calls: BTreeMap<(FileId, Position), Vec<&Call>> = BTreeMap::new();
        tree.calls
            .iter()
            .for_each(|call| calls.entry((call.span.file, call.span.end)).or_default().push(call));
        let lines = loaded.files.iter().map(|file| gca_evidence::Lines::new(&file.text)).collect();
        Comparison {
            tree,
            calls,
            loaded,
            inventories: inventories(&loaded.program, outcome),
            lines,
        }
    }

    fn inventory_at(&self, (file, position): (FileId, Position)) -> Option<&Inventory> {
        self.inventories
            .range((file, (0, 0))..=(file, position))
            .next_back()
            .map(|(_, inventory)| inventory)
    }

    /// Whether gca says that it does not know what is at this place.
    fn is_unseen(&self, file: FileId, place: &mir::Span, inventory: Option<&Inventory>) -> bool {
        let program = &self.loaded.program;
        let is_around = |span: &Span| covers(span, file, place.start, place.end);
        let is_unseen_check = |(span, kind, _): &(Span, CheckKind, Vec<IntType>)| match kind {
            CheckKind::Unsupported => is_around(span),
            kind => *kind == CheckKind::Call && self.is_same_expression(span, file, place),
        };
        inventory.is_some_and(|inventory| {
            inventory.is_unsupported || inventory.checks.iter().any(is_unseen_check)
        }) || program.unsupported_items.iter().any(|&site| is_around(&program[site].span))
    }

    /// Whether the text at this place is a call of that name, and not what a macro has made a call
    /// from.
    fn spells_call(&self, file: FileId, place: &mir::Span, name: &str) -> bool {
        let text = self.lines[file.index()].between(place.start, place.end);
        let is_called = |(index, _): (usize, &str)| {
            text[index + name.len()..].trim_start().starts_with(['(', ':'])
        };
        text.ends_with(')')
            && text.match_indices(name).any(is_called)
            && !self.is_macro_call(&Span { file, start: place.start, end: place.end })
            && !self.loaded.macros.iter().any(|body| covers(body, file, place.start, place.end))
    }

    /// Judges all that rustc calls in one place. `None` if no call is written there, or if gca
    /// names no callee.
    pub fn judge_calls(
        &self,
        theirs: &[&mir::Call],
        file: FileId,
        function: Option<(FileId, Position)>,
    ) -> Option<Agreement> {
        let place = &theirs[0].span;
        // Only parentheses can lie between the ends of the two.
        let nearest = self.calls.range((file, place.start)..=(file, place.end)).next_back();
        let ours = nearest.into_iter().flat_map(|(_, calls)| calls);
        let ours: Vec<&&Call> =
            ours.filter(|call| self.is_same_expression(&call.span, file, place)).collect();
        if ours.is_empty() {
            let written = theirs.iter().find(|call| {
                calls::callee_name(call).is_some_and(|name| self.ends_in_call(file, place, name))
            })?;
            let is_unseen =
                self.is_unseen(file, place, function.and_then(|place| self.inventory_at(place)));
            return (!is_unseen).then(|| {
                Agreement::Missing(format!(
                    "rustc calls `{}`, and gca has no call",
                    calls::shown(written)
                ))
            });
        }
        let written = ours.into_iter().filter(|call| self.spells_call(file, place, call.name));
        let differences = written.filter_map(|call| {
            Some(calls::difference(call, call.callee.as_ref()?, theirs, self.tree))
        });
        differences
            .max()
            .map(|difference| difference.map_or(Agreement::Matched, Agreement::Missing))
    }

    /// Whether the last list of arguments at this place is that of this name.
    fn ends_in_call(&self, file: FileId, place: &mir::Span, name: &str) -> bool {
        let text = self.lines[file.index()].between(place.start, place.end);
        let mut depth = 0;
        let opening = text.rfind(|character| {
            depth += i32::from(character == ')') - i32::from(character == '(');
            depth == 0
        });
        self.spells_call(file, place, name)
            && opening.is_some_and(|index| text[..index].ends_with(name))
    }

    fn has_type(&self, assertion: &Assertion, types: &[IntType]) -> bool {
        let bits = assertion
            .operand
            .get(1..)
            .map(|width| width.parse().unwrap_or(self.loaded.program.pointer_bits));
        let is_same = |ty: &IntType| {
            bits == Some(ty.bits.into()) && ty.signed == assertion.operand.starts_with('i')
        };
        assertion.operand.is_empty() || types.is_empty() || types.iter().any(is_same)
    }

    /// Whether two spans differ at most by parentheses and a leading `::`, which rustc counts as
    /// part of an expression.
    fn is_same_expression(&self, ours: &Span, file: FileId, rustc: &mir::Span) -> bool {
        let differ_by = |first: Position, second: Position, padding: &str| {
            let text = self.lines[file.index()].between(first.min(second), first.max(second));
            text.chars().all(|character| character.is_whitespace() || padding.contains(character))
        };
        ours.file == file
            && differ_by(rustc.start, ours.start, "(:")
            && differ_by(rustc.end, ours.end, ")")
    }

    /// Whether no operator is written at this place, so that a procedural macro has put the
    /// operation there.
    fn is_generated(&self, span: &Span) -> bool {
        let text = self.lines[span.file.index()].between(span.start, span.end);
        text.starts_with('#')
            || self.is_macro_call(span)
            || !text.contains(['+', '-', '*', '/', '%', '<', '>', '['])
    }

    fn is_macro_call(&self, span: &Span) -> bool {
        let text = self.lines[span.file.index()].between(span.start, span.end);
        text.split_once('!').is_some_and(|(name, _)| {
            name.trim_end().chars().all(|c| c.is_alphanumeric() || c == '_' || c == ':')
        })
    }

    pub fn judge(
        &self,
        assertion: &Assertion,
        file: FileId,
        function: Option<(FileId, Position)>,
    ) -> Agreement {
        let mir::Span { start, end, .. } = assertion.span;
        let inventory = function.and_then(|place| self.inventory_at(place));
        let checks = || {
            inventory
                .into_iter()
                .chain(self.inventories.get(&(file, START_OF_FILE)))
                .flat_map(|inventory| &inventory.checks)
        };
        let mut candidates: Vec<&(Span, CheckKind, Vec<IntType>)> = checks()
            .filter(|(span, kind, _)| {
                *kind == assertion.kind && self.is_same_expression(span, file, &assertion.span)
            })
            .collect();
        // rustc places code in the body of its macro, and gca at the call. A function from a macro
        // is at the call too.
        if candidates.is_empty()
            && self.loaded.macros.iter().any(|body| covers(body, file, start, end))
        {
            let is_generated = function.is_none_or(|(file, at)| {
                self.loaded.macros.iter().any(|body| covers(body, file, at, at))
            });
            let is_around =
                |span: &Span| function.is_some_and(|(file, at)| covers(span, file, at, at));
            let elsewhere = self
                .inventories
                .values()
                .flat_map(|other| &other.checks)
                .filter(|(span, ..)| is_generated || is_around(span));
            let at_calls = checks().chain(elsewhere).filter(|(span, ..)| self.is_macro_call(span));
            let (unseen, seen): (Vec<_>, Vec<_>) =
                at_calls.partition(|(_, kind, _)| *kind >= CheckKind::Call);
            candidates.extend(seen.into_iter().filter(|(_, kind, types)| {
                *kind == assertion.kind && self.has_type(assertion, types)
            }));
            if candidates.is_empty() && !unseen.is_empty() {
                return Agreement::InUnsupportedCode;
            }
        }
        // The two join the spans of a macro's tokens in different ways.
        if self.is_generated(&Span { file, start, end }) {
            let overlaps = |span: &Span| span.file == file && span.start < end && start < span.end;
            let all = self.inventories.values().flat_map(|inventory| &inventory.checks);
            let (unseen, seen): (Vec<_>, Vec<_>) = all
                .filter(|(span, ..)| overlaps(span))
                .partition(|(_, kind, _)| *kind == CheckKind::Unsupported);
            candidates.extend(seen.into_iter().filter(|(_, kind, _)| *kind == assertion.kind));
            if candidates.is_empty() && !unseen.is_empty() {
                return Agreement::InUnsupportedCode;
            }
        }
        match candidates.first() {
            Some(_) if candidates.iter().any(|(.., types)| self.has_type(assertion, types)) => {
                Agreement::Matched
            }
            Some((.., types)) => Agreement::Missing(format!(
                "rustc checks a `{}`, and gca a `{}`",
                assertion.operand, types[0]
            )),
            None if self.is_unseen(file, &assertion.span, inventory) => {
                Agreement::InUnsupportedCode
            }
            None => Agreement::Missing("gca has no such check".to_owned()),
        }
    }
}
