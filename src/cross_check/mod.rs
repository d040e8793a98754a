//! `--cross-check`: holds gca's list of checks, and their operand types, to the assertions in rustc's MIR.

mod mir;
mod rustc;

use gca_analyzer::Outcome;
use gca_frontend::{Loaded, Options};
use gca_ir::*;
use gca_reports::{CrossCheck, Missing};
use mir::{Assertion, Position};
use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::path::Path;

/// What gca has in one function, with its closures.
#[derive(Default)]
struct Inventory {
    /// Each check, with the operand types that its instances have. One inside a call has none.
    checks: Vec<(Span, CheckKind, Vec<IntType>)>,
    /// Whether gca has given up on all of it.
    is_unsupported: bool,
}

enum Finding {
    Matched,
    InUnsupportedCode,
    Missing(String),
}

fn covers(outer: &Span, file: FileId, start: Position, end: Position) -> bool {
    outer.file == file && outer.start <= start && end <= outer.end
}

fn operand_types(program: &Program) -> HashMap<SiteId, Vec<IntType>> {
    let mut types: HashMap<SiteId, Vec<IntType>> = HashMap::new();
    for (function, statement) in
        program.functions.iter().flat_map(|function| function.statements().map(move |statement| (function, statement)))
    {
        let (site, operand) = match statement {
            Statement::Define(_, Rvalue::Arithmetic(Arithmetic::Shl | Arithmetic::Shr, _, operand, Some(site)))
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
    let (mut owners, types) = (HashMap::<&str, BTreeSet<Span>>::new(), operand_types(program));
    program.functions.iter().for_each(|function| owners.entry(function.name).or_default().extend(function.span));
    for check in &outcome.checks {
        let Site { span, function, operation, .. } = program[check.id.site];
        let spans = owners.get(function.split("::{closure}").next().unwrap_or(function));
        // Methods of different traits may share a path.
        let owner = spans.and_then(|spans| spans.range(..=span).next_back().or(spans.first()));
        if let Some(inventory) = owner.and_then(|owner| all.get_mut(&(owner.file, owner.start))) {
            inventory.checks.push((span, check.id.kind, types.get(&check.id.site).cloned().unwrap_or_default()));
            inventory.is_unsupported |= check.id.kind == CheckKind::Unsupported && operation.starts_with("a function ");
        }
    }
    all
}

struct Comparison<'a> {
    loaded: &'a Loaded,
    inventories: BTreeMap<(FileId, Position), Inventory>,
    lines: Vec<gca_reports::Lines<'a>>,
}

impl Comparison<'_> {
    fn has_type(&self, assertion: &Assertion, types: &[IntType]) -> bool {
        let bits = assertion.operand.get(1..).map(|width| width.parse().unwrap_or(self.loaded.program.pointer_bits));
        let is_same = |ty: &IntType| bits == Some(ty.bits.into()) && ty.signed == assertion.operand.starts_with('i');
        assertion.operand.is_empty() || types.is_empty() || types.iter().any(is_same)
    }

    /// Whether two spans differ by parentheses at most, which rustc counts as part of an expression.
    fn is_same_expression(&self, own: &Span, file: FileId, rustc: &mir::Span) -> bool {
        let is_padding = |start: Position, end: Position| {
            self.lines[file.index()].between(start, end).chars().all(|c| c.is_whitespace() || c == '(' || c == ')')
        };
        own.file == file
            && is_padding(rustc.start.min(own.start), rustc.start.max(own.start))
            && is_padding(rustc.end.min(own.end), rustc.end.max(own.end))
    }

    fn is_macro_call(&self, span: &Span) -> bool {
        let text = self.lines[span.file.index()].between(span.start, span.end);
        text.split_once('!')
            .is_some_and(|(name, _)| name.trim_end().chars().all(|c| c.is_alphanumeric() || c == '_' || c == ':'))
    }

    fn judge(&self, assertion: &Assertion, file: FileId, function: Option<(FileId, Position)>) -> Finding {
        let (start, end) = (assertion.span.start, assertion.span.end);
        let around = |(file, position): (FileId, Position)| {
            self.inventories.range((file, (0, 0))..=(file, position)).next_back().map(|(_, own)| own)
        };
        let own = function.and_then(around);
        let checks = || own.into_iter().flat_map(|own| &own.checks);
        let mut candidates: Vec<&(Span, CheckKind, Vec<IntType>)> = checks()
            .filter(|(span, kind, _)| *kind == assertion.kind && self.is_same_expression(span, file, &assertion.span))
            .collect();
        // rustc places code in the body of its macro, and gca at the call. A function from a macro is at the call too.
        if candidates.is_empty() && self.loaded.macros.iter().any(|body| covers(body, file, start, end)) {
            let is_generated =
                function.is_none_or(|(file, at)| self.loaded.macros.iter().any(|body| covers(body, file, at, at)));
            let is_around = |span: &Span| function.is_some_and(|(file, at)| covers(span, file, at, at));
            let elsewhere = self
                .inventories
                .values()
                .flat_map(|other| &other.checks)
                .filter(|(span, ..)| is_generated || is_around(span));
            let at_calls = checks().chain(elsewhere).filter(|(span, ..)| self.is_macro_call(span));
            let (unseen, seen): (Vec<_>, Vec<_>) = at_calls.partition(|(_, kind, _)| *kind >= CheckKind::Call);
            candidates.extend(
                seen.into_iter().filter(|(_, kind, types)| *kind == assertion.kind && self.has_type(assertion, types)),
            );
            if candidates.is_empty() && !unseen.is_empty() {
                return Finding::InUnsupportedCode;
            }
        }
        let is_unseen = |(span, kind, _): &(Span, CheckKind, Vec<IntType>)| match kind {
            CheckKind::Unsupported => covers(span, file, start, end),
            kind => *kind == CheckKind::Call && self.is_same_expression(span, file, &assertion.span),
        };
        let is_unseen_item = |&site: &SiteId| covers(&self.loaded.program[site].span, file, start, end);
        match candidates.first() {
            Some(_) if candidates.iter().any(|(.., types)| self.has_type(assertion, types)) => Finding::Matched,
            Some((.., types)) => {
                Finding::Missing(format!("rustc checks a `{}`, and gca a `{}`", assertion.operand, types[0]))
            }
            None if own.is_some_and(|own| own.is_unsupported) || checks().any(is_unseen) => Finding::InUnsupportedCode,
            None if self.loaded.program.unsupported_items.iter().any(is_unseen_item) => Finding::InUnsupportedCode,
            None => Finding::Missing("gca has no such check".to_owned()),
        }
    }
}

pub fn run(path: &Path, loaded: &Loaded, options: &Options, outcome: &Outcome) -> Result<CrossCheck, String> {
    let scratch = tempfile::tempdir().map_err(|error| format!("cannot make a scratch folder: {error}"))?;
    let lines = loaded.files.iter().map(|file| gca_reports::Lines::new(&file.text)).collect();
    let comparison = Comparison { loaded, inventories: inventories(&loaded.program, outcome), lines };
    let mut result = CrossCheck {
        rustc: rustc::version()?,
        matched: 0,
        in_unsupported_code: 0,
        at_compile_time: 0,
        missing: Vec::new(),
    };
    for krate in &loaded.crates {
        // Cargo names files from the root of the workspace.
        let mut ids: HashMap<String, Option<FileId>> = HashMap::new();
        let mut file_id = |name: &str| {
            *ids.entry(name.to_owned()).or_insert_with(|| {
                let mut paths = krate
                    .package
                    .as_deref()
                    .unwrap_or(&krate.root)
                    .ancestors()
                    .filter_map(|folder| folder.join(name).canonicalize().ok());
                paths.find_map(|path| loaded.files.iter().position(|file| file.path == path)).map(FileId::new)
            })
        };
        for assertion in mir::assertions(&rustc::mir(krate, options, scratch.path())?) {
            let function = assertion.function.as_ref().and_then(|span| Some((file_id(&span.file)?, span.start)));
            let file = file_id(&assertion.span.file);
            let Some(home) = function.map(|(file, _)| file).or(file).filter(|home| loaded.files[home.index()].reported)
            else {
                continue;
            };
            match file.map(|file| comparison.judge(&assertion, file, function)) {
                _ if assertion.at_compile_time => result.at_compile_time += 1,
                Some(Finding::Matched) => result.matched += 1,
                // Code from a macro without source is `unsupported` at the macro's call.
                Some(Finding::InUnsupportedCode) | None => result.in_unsupported_code += 1,
                Some(Finding::Missing(detail)) => {
                    let file = crate::evidence::relative(
                        &loaded.files[file.unwrap_or(home).index()].path,
                        &crate::evidence::base_of(path),
                    );
                    let (line, column) = assertion.span.start;
                    result.missing.push(Missing { file, line, column, kind: assertion.kind.name(), detail });
                }
            }
        }
    }
    result.missing.sort();
    Ok(result)
}

/// `None` if there is no compiler on the path.
pub fn rustc_version() -> Option<String> {
    rustc::version().ok().map(|own| own.trim().to_owned())
}
