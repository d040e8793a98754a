//! Patterns, as a sequence of tests and bindings.

use super::builder::{Builder, Location, Value, int, size};
use crate::ast::*;
use crate::defs::{DefId, DefKind, Fork};
use crate::infer::Meaning;
use crate::ty::{Head, Ty};
use gca_ir::{
    Arithmetic, BlockId, Callee, Comparison, Condition, IntType, Intrinsic, Local, Operand,
    Projection, Rvalue, Terminator, Way,
};

/// The variables that take a value by move, which happens only once the pattern and its guard hold.
type Moves = Vec<Move>;

struct Move {
    variable: Local,
    source: Value,
    /// That each or-pattern around it has taken its alternative, from the outermost on.
    conditions: Vec<Condition>,
}

fn has_let(guard: &Expr) -> bool {
    match &guard.kind {
        ExprKind::Binary(Binary::And, left, right) => has_let(left) || has_let(right),
        kind => matches!(kind, ExprKind::Let(..)),
    }
}

impl Builder<'_, '_> {
    /// The place that patterns are matched against.
    pub fn scrutinee(&mut self, value: &Expr, patterns: &[&Pattern]) -> Location {
        if self.adjusted_type_of(value.id) != self.type_of(value.id) {
            let coerced = self.value(value);
            return self.spill(coerced);
        }
        self.place(value, patterns.iter().any(|pattern| self.borrows_mutably(pattern)))
    }

    fn borrows_mutably(&self, pattern: &Pattern) -> bool {
        matches!(self.node(pattern.id).meaning, Meaning::Binding { by_reference: Some(true), .. })
            || pattern.children().into_iter().any(|part| self.borrows_mutably(part))
    }

    fn has_variables(&self, pattern: &Pattern) -> bool {
        matches!(self.node(pattern.id).meaning, Meaning::Binding { .. })
            || pattern.children().into_iter().any(|part| self.has_variables(part))
    }

    pub fn declare_variables(&mut self, pattern: &Pattern) {
        if let Meaning::Binding { variable, mutable, .. } = self.meaning(pattern.id)
            && variable == pattern.id
        {
            let ty = self.adjusted_type_of(pattern.id);
            let local = self.local(ty);
            self.schedule_drop(local, false);
            self.variables.insert(variable, Location::new(local.into(), ty, mutable));
        }
        pattern.children().into_iter().for_each(|part| self.declare_variables(part));
    }

    /// Whether a pattern that is one plain variable is `mut`.
    fn as_plain_variable(&self, pattern: &Pattern) -> Option<bool> {
        match self.node(pattern.id).meaning {
            Meaning::Binding { by_reference: None, mutable, .. }
                if pattern.children().is_empty() =>
            {
                Some(mutable)
            }
            _ => None,
        }
    }

    pub fn sole_variable(&self, pattern: &Pattern) -> Option<Local> {
        self.as_plain_variable(pattern).map(|_| self.variables[&pattern.id].place.local)
    }

    /// Makes the local itself the pattern's variable, if the pattern is no more than that.
    pub fn name_local(&mut self, pattern: &Pattern, local: Local) -> bool {
        let Some(mutable) = self.as_plain_variable(pattern) else { return false };
        self.variables.insert(pattern.id, Location { mutable, ..self.location_of(local) });
        true
    }

    pub fn bind_irrefutable(&mut self, pattern: &Pattern, location: Location) {
        let impossible = self.block();
        self.bind(pattern, location, impossible);
    }

    pub fn bind(&mut self, pattern: &Pattern, location: Location, otherwise: BlockId) {
        let mut moves = Moves::new();
        self.test(pattern, location, otherwise, &mut moves);
        self.commit(moves);
    }

    fn commit(&mut self, moves: Moves) {
        for Move { variable, source, conditions } in moves {
            let after = (!conditions.is_empty()).then(|| self.block());
            for (condition, after) in conditions.into_iter().zip(after.into_iter().cycle()) {
                self.require(condition, after);
            }
            self.take(source);
            after.into_iter().for_each(|after| self.end(Terminator::Goto(after), after));
            self.set_owning(variable, true);
        }
    }

    /// Whether one value may fit two alternatives of an or-pattern in it.
    fn may_match_twice(&self, pattern: &Pattern) -> bool {
        let are_exclusive = |cases: &[Pattern]| {
            let mut items = Vec::new();
            cases.iter().all(|case| match self.meaning(case.id) {
                Meaning::Item(def, _) if !items.contains(&def) => {
                    items.push(def);
                    true
                }
                _ => matches!(case.kind, PatternKind::Value(_)),
            })
        };
        matches!(&pattern.kind, PatternKind::Or(cases) if !are_exclusive(cases))
            || pattern.children().into_iter().any(|part| self.may_match_twice(part))
    }

    /// Goes on if the pattern and its guard hold.
    fn test_guarded(
        &mut self,
        pattern: &Pattern,
        guard: &Expr,
        location: Location,
        otherwise: BlockId,
    ) {
        let start = self.may_match_twice(pattern).then(|| self.block());
        start.into_iter().for_each(|start| self.end(Terminator::Goto(start), start));
        let mut moves = Moves::new();
        self.tries_any_alternative = true;
        self.test(pattern, location, otherwise, &mut moves);
        self.tries_any_alternative = false;
        if start.is_none() && !has_let(guard) {
            self.decide(guard, otherwise, Fork::Condition(guard.id), Way::Outcome);
            return self.commit(moves);
        }
        let failed = self.block();
        let passed = self.block();
        let scope = self.open_scope();
        self.decide(guard, failed, Fork::Condition(guard.id), Way::Outcome);
        self.end(Terminator::Goto(passed), failed);
        self.leave(scope, false);
        // The guard runs again for each further alternative that fits.
        start.into_iter().for_each(|start| self.maybe_jump(start));
        self.end(Terminator::Goto(otherwise), passed);
        self.commit(moves);
    }

    pub fn match_expr(&mut self, result: Local, value: &Expr, arms: &[Arm]) {
        let location =
            self.scrutinee(value, &arms.iter().map(|arm| &arm.pattern).collect::<Vec<_>>());
        let after = self.block();
        for arm in arms {
            let next = self.block();
            let matched = self.block();
            let scope = self.open_scope();
            self.declare_variables(&arm.pattern);
            // A failed guard is tried again with the next alternative, which may bind other values.
            // The variables of a `let` in it can be declared only once.
            let alternatives = match (&arm.pattern.kind, &arm.guard) {
                (PatternKind::Or(cases), Some(guard)) if !has_let(guard) => cases.as_slice(),
                _ => std::slice::from_ref(&arm.pattern),
            };
            for (index, pattern) in alternatives.iter().enumerate() {
                let otherwise = if index + 1 == alternatives.len() { next } else { self.block() };
                match &arm.guard {
                    Some(guard) => self.test_guarded(pattern, guard, location.clone(), otherwise),
                    None => self.bind(pattern, location.clone(), otherwise),
                }
                self.end(
                    Terminator::Goto(matched),
                    if otherwise == next { matched } else { otherwise },
                );
            }
            self.pass_arm(&arm.pattern);
            self.evaluate_scoped(result, &arm.body);
            self.close_scope(scope, self.local_types[result.index()]);
            self.end(Terminator::Goto(after), next);
        }
        self.end(Terminator::Stop, after);
    }

    pub fn require_variant(&mut self, location: &Location, index: u32, otherwise: BlockId) {
        let tag = self
            .temporary(Head::Int(IntType::TAG, false).into(), Rvalue::Tag(location.place.clone()))
            .operand;
        self.require(
            Condition {
                comparison: Comparison::Eq,
                left: tag,
                right: int(index.into(), IntType::TAG),
            },
            otherwise,
        );
    }

    fn test(
        &mut self,
        pattern: &Pattern,
        mut location: Location,
        otherwise: BlockId,
        moves: &mut Moves,
    ) {
        self.at = Some((pattern.id, pattern.span));
        let meaning = self.meaning(pattern.id);
        match (&pattern.kind, &meaning) {
            (PatternKind::Wild | PatternKind::Rest, _) => return,
            (PatternKind::Or(cases), _) => {
                return self.alternatives(cases, location, otherwise, moves);
            }
            (
                PatternKind::Binding { inner, .. },
                &Meaning::Binding { variable, by_reference, .. },
            ) => {
                inner.iter().for_each(|inner| self.test(inner, location.clone(), otherwise, moves));
                // If it is a constant and matches, it equals the value, as the variable does.
                if self
                    .typed
                    .as_ref()
                    .is_some_and(|typed| typed.doubtful_bindings.contains(&pattern.id))
                {
                    self.maybe_jump(otherwise);
                }
                let target = self.variables[&variable].clone();
                let value = match by_reference {
                    Some(mutable) => self.borrow(location, mutable),
                    None => location.value(),
                };
                let value = self.coerce(value, target.ty);
                self.emit(gca_ir::Statement::Define(
                    target.place.local,
                    Rvalue::Use(value.operand.clone()),
                ));
                let variable = target.place.local;
                return moves.push(Move { variable, source: value, conditions: Vec::new() });
            }
            _ => {}
        }
        let ty = self.adjusted_type_of(pattern.id);
        while location.ty != ty && location.ty.pointee().is_some() {
            location = self.deref(location, false);
        }
        if location.ty.is_unknown() || ty.is_unknown() {
            let lent = self.lend(location);
            self.call(Callee::Outside, "", vec![lent], Ty::unit());
            self.maybe_jump(otherwise);
            for part in pattern.children() {
                let unknown = self.any(Ty::unknown());
                let unknown = self.spill(unknown);
                self.test(part, unknown, otherwise, moves);
            }
            return;
        }
        match (&pattern.kind, meaning) {
            (PatternKind::Value(value), _) => match self.meaning(value.id) {
                Meaning::Item(def, _) if self.is_constructor(def) => {
                    drop(self.enter(def, location, otherwise))
                }
                _ => {
                    let value = self.value(value);
                    self.require_equal(location, value, otherwise);
                }
            },
            (PatternKind::Binding { .. }, Meaning::Item(def, _)) if self.is_constructor(def) => {
                drop(self.enter(def, location, otherwise))
            }
            (PatternKind::Binding { .. }, _) => {
                let value = self.path(pattern.id, ty);
                self.require_equal(location, value, otherwise);
            }
            (PatternKind::Range { lo, hi, inclusive }, _) => {
                for (bound, comparison) in [
                    (lo, Comparison::Ge),
                    (hi, if *inclusive { Comparison::Le } else { Comparison::Lt }),
                ] {
                    let Some(bound) = bound else { continue };
                    let right = self.value(bound);
                    let right = self.coerce(right, ty).operand;
                    self.require(
                        Condition { comparison, left: location.clone().value().operand, right },
                        otherwise,
                    );
                }
            }
            (PatternKind::Reference(inner), _) => {
                let pointee = self.deref(location, false);
                self.test(inner, pointee, otherwise, moves);
            }
            (PatternKind::Tuple(parts), _) => self.fields(
                positions(parts, ty.arguments.len()).collect(),
                location,
                ty.arguments,
                otherwise,
                moves,
            ),
            (PatternKind::TupleStruct(_, parts), Meaning::Item(def, _)) => {
                let (record, types) = self.enter(def, location, otherwise);
                self.fields(
                    positions(parts, types.len()).collect(),
                    record,
                    &types,
                    otherwise,
                    moves,
                );
            }
            (PatternKind::Struct(_, parts), Meaning::Item(def, _)) => {
                let (record, types) = self.enter(def, location, otherwise);
                if self.context.defs[def].is_union() {
                    types.iter().for_each(|&field| self.check_union_field(record.ty, field));
                }
                let declared = self.context.defs[def].fields();
                let parts = parts.iter().filter_map(|(name, part)| {
                    Some((declared.iter().position(|field| field.name == *name)?, part))
                });
                self.fields(parts.collect(), record, &types, otherwise, moves);
            }
            (PatternKind::Slice(parts), _) => self.elements(parts, location, otherwise, moves),
            _ => unreachable!("inference rejects any other pattern"),
        }
    }

    fn alternatives(
        &mut self,
        cases: &[Pattern],
        location: Location,
        otherwise: BlockId,
        moves: &mut Moves,
    ) {
        let matched = self.block();
        let mut chosen = None;
        for (index, case) in (0..).zip(cases) {
            let next = self.block();
            if self.tries_any_alternative && self.has_variables(case) {
                self.maybe_jump(next);
            }
            let earlier = moves.len();
            self.test(case, location.clone(), next, moves);
            // All alternatives bind the same types, so this holds for all of them or for none.
            if moves[earlier..].iter().any(|moved| self.runs_drop_code(moved.source.ty)) {
                let number_type = Head::Int(IntType::TAG, false).into();
                let chosen = *chosen.get_or_insert_with(|| self.local(number_type));
                let number = int(index, IntType::TAG);
                self.emit(gca_ir::Statement::Define(chosen, Rvalue::Use(number.clone())));
                let left = Operand::Copy(chosen.into());
                let is_chosen = Condition { comparison: Comparison::Eq, left, right: number };
                for moved in &mut moves[earlier..] {
                    moved.conditions.insert(0, is_chosen.clone());
                }
            }
            self.end(Terminator::Goto(matched), next);
        }
        self.end(Terminator::Goto(otherwise), matched);
    }

    fn is_constructor(&self, def: DefId) -> bool {
        matches!(self.context.defs[def].kind, DefKind::Struct(_) | DefKind::Variant { .. })
    }

    /// Tests for a variant if `def` is one. Returns the place of the fields, and their types.
    fn enter(&mut self, def: DefId, location: Location, otherwise: BlockId) -> (Location, Vec<Ty>) {
        let ty = location.ty;
        let types = self.lowering.fields(def, location.ty.arguments);
        let DefKind::Variant { index, .. } = self.context.defs[def].kind else {
            return (location, types);
        };
        self.require_variant(&location, index, otherwise);
        (location.project(Projection::Variant(index), ty), types)
    }

    fn fields(
        &mut self,
        parts: Vec<(usize, &Pattern)>,
        record: Location,
        types: &[Ty],
        otherwise: BlockId,
        moves: &mut Moves,
    ) {
        for (index, part) in parts {
            self.test(
                part,
                record.clone().project(Projection::Field(index as u32), types[index]),
                otherwise,
                moves,
            );
        }
    }

    fn require_equal(&mut self, location: Location, value: Value, otherwise: BlockId) {
        let value = self.coerce(value, location.ty);
        let condition = if location.ty.is_scalar() {
            Condition {
                comparison: Comparison::Eq,
                left: location.value().operand,
                right: value.operand,
            }
        } else {
            let expected = self.spill(value);
            let pointers = [location, expected].map(|side| self.borrow(side, false));
            self.compare_pointees(Comparison::Eq, pointers)
        };
        self.require(condition, otherwise);
    }

    fn before_end(&mut self, length: &Operand, distance: usize) -> Value {
        let arguments =
            [length.clone(), size(distance)].map(|operand| Value { operand, ty: Ty::usize() });
        self.call(
            Callee::Intrinsic(Intrinsic::Exact(Arithmetic::Sub)),
            "",
            arguments.into(),
            Ty::usize(),
        )
    }

    fn elements(
        &mut self,
        parts: &[Pattern],
        location: Location,
        otherwise: BlockId,
        moves: &mut Moves,
    ) {
        let rest = parts.iter().position(Pattern::is_rest);
        let element = location.ty.arguments[0];
        let length = self.length(&location);
        let fixed = parts.len() - usize::from(rest.is_some());
        let comparison = if rest.is_some() { Comparison::Ge } else { Comparison::Eq };
        self.require(Condition { comparison, left: length.clone(), right: size(fixed) }, otherwise);
        for (index, part) in parts.iter().enumerate() {
            let inner = match rest {
                Some(rest) if index == rest => {
                    let count = self.before_end(&length, fixed);
                    let whole = self.lend(location.clone());
                    let ty = self.type_of(part.id);
                    let arguments =
                        vec![whole, Value { operand: size(index), ty: Ty::usize() }, count];
                    let pointer = self.call(
                        Callee::Intrinsic(Intrinsic::Subslice),
                        "",
                        arguments,
                        ty.reference(location.mutable),
                    );
                    self.locate(pointer).project(Projection::Deref, ty)
                }
                Some(rest) if index > rest => {
                    let position = self.before_end(&length, parts.len() - index);
                    location
                        .clone()
                        .project(Projection::Index(self.spill(position).place.local), element)
                }
                _ => location.clone().project(Projection::Element(index as u32), element),
            };
            self.test(part, inner, otherwise, moves);
        }
    }
}
