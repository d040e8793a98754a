//! Blocks, branches, loops and jumps.

use super::builder::{Builder, Exit, int};
use crate::ast::*;
use crate::defs::Fork;
use crate::infer::Meaning;
use crate::ty::{Head, Ty};
use gca_ir::{
    BlockId, Condition, IntType, Landmark, Local, Rvalue, Statement as Ir, Terminator, Way,
};

fn is_control_flow(expr: &Expr) -> bool {
    use ExprKind as K;
    matches!(
        expr.kind,
        K::Block(_)
            | K::If(..)
            | K::Let(..)
            | K::Match(..)
            | K::Loop(..)
            | K::Break(..)
            | K::Continue(_)
            | K::Return(_)
            | K::Assert { .. }
            | K::Unsupported(_)
            | K::Binary(Binary::And | Binary::Or, ..)
    )
}

fn is_part_of_temporary(place: &Expr) -> bool {
    match &place.kind {
        ExprKind::Field(base, _)
        | ExprKind::Index(base, _)
        | ExprKind::Unary(Unary::Deref, base) => is_part_of_temporary(base),
        kind => !matches!(kind, ExprKind::Path(_)),
    }
}

/// Whether a `let` with this value keeps a temporary alive to the end of the block.
fn extends_temporary(value: &Expr) -> bool {
    match &value.kind {
        ExprKind::Borrow(_, inner) => is_part_of_temporary(inner),
        ExprKind::Cast(inner, _) => extends_temporary(inner),
        ExprKind::Tuple(parts) | ExprKind::Array(parts) => parts.iter().any(extends_temporary),
        ExprKind::Call(callee, parts) => {
            let is_constructor = matches!(
                &callee.kind,
                ExprKind::Path(path)
                    if path.segments[path.segments.len() - 1].name.starts_with(char::is_uppercase)
            );
            is_constructor && parts.iter().any(extends_temporary)
        }
        ExprKind::Format(format) => format.values.iter().any(extends_temporary),
        ExprKind::Struct(_, fields, _) => fields.iter().any(|(_, field)| extends_temporary(field)),
        ExprKind::Block(block) => block.tail.as_ref().is_some_and(extends_temporary),
        ExprKind::If(_, then, otherwise) => {
            extends_temporary(then) || otherwise.as_deref().is_some_and(extends_temporary)
        }
        ExprKind::Match(_, arms) => arms.iter().any(|arm| extends_temporary(&arm.body)),
        _ => false,
    }
}

/// Whether a `match` with these arms stands for a `for` loop.
fn is_for_loop(arms: &[Arm]) -> bool {
    matches!(
        arms,
        [only] if matches!(
            only.pattern.kind,
            PatternKind::Binding { ident, .. } if ident.name == ITERATOR
        )
    )
}

fn borrows(pattern: &Pattern) -> bool {
    matches!(pattern.kind, PatternKind::Binding { by_reference: Some(_), .. })
        || pattern.children().into_iter().any(borrows)
}

impl Builder<'_, '_> {
    pub fn evaluate_into(&mut self, target: Local, expr: &Expr) {
        self.landmark(Landmark::Start(expr.id), self.current);
        let actual = self.type_of(expr.id);
        let wanted = self.local_types[target.index()];
        if is_control_flow(expr) && (actual == wanted || actual.head == Head::Never) {
            return self.control_flow(target, expr);
        }
        let value = self.value(expr);
        let value = self.coerce(value, wanted);
        // A missing value of `()` reads as the only one there is.
        if wanted != Ty::unit() {
            self.define(target, value);
        }
    }

    /// Evaluates in a scope of its own, whose temporaries are dropped at once.
    pub fn evaluate_scoped(&mut self, target: Local, expr: &Expr) {
        let scope = self.open_scope();
        let before = self.drops.borrowed_temporaries;
        self.evaluate_into(target, expr);
        // A `let` around it may keep them. A block sees to that itself.
        if self.drops.borrowed_temporaries > before
            && !matches!(expr.kind, ExprKind::Block(_))
            && extends_temporary(expr)
        {
            self.late_drop(expr);
        }
        self.close_scope(scope, self.local_types[target.index()]);
    }

    pub fn control_flow(&mut self, result: Local, expr: &Expr) {
        self.at = Some((expr.id, expr.span));
        match &expr.kind {
            ExprKind::Block(block) => {
                let outer = std::mem::replace(&mut self.in_unsafe, block.is_unsafe);
                self.block_expr(result, expr, block);
                self.in_unsafe = outer;
            }
            ExprKind::If(condition, then, otherwise) => {
                self.branch(result, condition, then, otherwise.as_deref())
            }
            ExprKind::Match(value, arms) if is_for_loop(arms) => {
                let scope = self.open_scope();
                let before = self.drops.borrowed_temporaries;
                self.match_expr(result, value, arms);
                self.close_scope(scope, Ty::unit());
                self.drops.borrowed_temporaries = before;
            }
            ExprKind::Match(value, arms) => self.match_expr(result, value, arms),
            ExprKind::Unsupported(unsupported) => self.unsupported_expr(result, expr, unsupported),
            ExprKind::Assert { name, condition, message, debug_only } => {
                self.assertion(expr, name, condition.as_deref(), message, *debug_only)
            }
            ExprKind::Loop(_, body) => {
                let again = self.block();
                let after = self.block();
                let ignored = self.local(Ty::unit());
                let site = self.site("this loop");
                self.loops.push((again, site));
                self.end(Terminator::Goto(again), again);
                self.exits.push(Exit {
                    id: expr.id,
                    result,
                    after,
                    again: Some(again),
                    scope: self.open_scope(),
                });
                self.evaluate_scoped(ignored, body);
                self.exits.pop();
                self.end(Terminator::Goto(again), after);
            }
            ExprKind::Break(..) | ExprKind::Continue(_) => {
                let Meaning::Jump(target) = self.meaning(expr.id) else {
                    unreachable!("inference has found each jump's target")
                };
                let exit = *self
                    .exits
                    .iter()
                    .rfind(|exit| exit.id == target)
                    .expect("a jump lies inside its target");
                if let ExprKind::Break(_, Some(value)) = &expr.kind {
                    self.evaluate_into(exit.result, value);
                }
                self.jump(exit, matches!(expr.kind, ExprKind::Continue(_)));
            }
            ExprKind::Return(value) => {
                value.iter().for_each(|value| self.evaluate_into(Local(0), value));
                self.leave_function();
            }
            _ => {
                let otherwise = self.block();
                let after = self.block();
                self.condition(expr, otherwise);
                for (holds, next) in [(1, otherwise), (0, after)] {
                    self.emit(Ir::Define(result, Rvalue::Use(int(holds, IntType::BOOL))));
                    self.end(Terminator::Goto(after), next);
                }
            }
        }
    }

    fn jump(&mut self, exit: Exit, again: bool) {
        let releases = again || self.local_types[exit.result.index()] == Ty::unit();
        self.break_out(exit.scope, exit.id, releases);
        self.diverge(Terminator::Goto(exit.again.filter(|_| again).unwrap_or(exit.after)));
    }

    /// Goes on if the expression is true, and jumps to `otherwise` if not.
    pub fn condition(&mut self, expr: &Expr, otherwise: BlockId) {
        match &expr.kind {
            ExprKind::Binary(Binary::And, left, right) => {
                self.decide(left, otherwise, Fork::Operator(expr.id), Way::Left);
                self.decide(right, otherwise, Fork::Operator(expr.id), Way::Right);
            }
            ExprKind::Binary(Binary::Or, left, right) => {
                let second = self.block();
                let then = self.block();
                self.decide(left, second, Fork::Operator(expr.id), Way::Left);
                self.end(Terminator::Goto(then), second);
                self.decide(right, otherwise, Fork::Operator(expr.id), Way::Right);
                self.end(Terminator::Goto(then), then);
            }
            ExprKind::Unary(Unary::Not, inner) if self.node(inner.id).ty.head == Head::Bool => {
                let then = self.block();
                self.condition(inner, then);
                self.end(Terminator::Goto(otherwise), then);
            }
            ExprKind::Let(pattern, value) => {
                let early = self.drops.early_scrutinee.take();
                let location = early.unwrap_or_else(|| self.scrutinee(value, &[pattern]));
                self.declare_variables(pattern);
                self.bind(pattern, location, otherwise);
            }
            ExprKind::Binary(Binary::Compare(comparison), left, right)
                if !self.lowering.has_drop_impls =>
            {
                let condition = self.comparison(expr, *comparison, left, right);
                self.require(condition, otherwise);
            }
            _ => {
                let holds = self.local(Head::Bool.into());
                self.evaluate_scoped(holds, expr);
                self.require(
                    Condition::is_true(self.location_of(holds).value().operand),
                    otherwise,
                );
            }
        }
    }

    fn branch(&mut self, result: Local, condition: &Expr, then: &Expr, otherwise: Option<&Expr>) {
        let second = self.block();
        let after = self.block();
        // Before edition 2024, the temporaries of `if let` outlast the whole expression.
        if let ExprKind::Let(pattern, value) = &condition.kind
            && self.lowering.has_drop_impls
            && *self.editions.end() < 2024
        {
            self.landmark(Landmark::Start(condition.id), self.current);
            self.drops.early_scrutinee = Some(self.scrutinee(value, &[pattern]));
        }
        let scope = self.open_scope();
        let depends_on_edition = *self.editions.start() < 2024
            && self.editions.contains(&2024)
            && matches!(condition.kind, ExprKind::Let(..))
            && (otherwise.is_some() || self.drops.statement_condition != Some(condition.id));
        let before = self.drops.borrowed_temporaries;
        self.decide(condition, second, Fork::Condition(condition.id), Way::Outcome);
        let has_doubtful_drop = depends_on_edition && self.drops.borrowed_temporaries > before;
        if has_doubtful_drop {
            self.late_drop(condition);
        }
        self.evaluate_scoped(result, then);
        let temporaries = self.owners_in(scope);
        self.close_scope(scope, self.local_types[result.index()]);
        self.end(Terminator::Goto(after), second);
        if has_doubtful_drop {
            self.late_drop(condition);
        }
        self.drop_owners(&temporaries);
        self.close_scope(scope, Ty::unit());
        otherwise.into_iter().for_each(|otherwise| self.evaluate_scoped(result, otherwise));
        self.close_scope(scope, self.local_types[result.index()]);
        self.end(Terminator::Goto(after), after);
    }

    fn assertion(
        &mut self,
        expr: &Expr,
        name: &'static str,
        condition: Option<&Expr>,
        message: &Expr,
        debug_only: bool,
    ) {
        let failed = self.block();
        let after = self.block();
        let site = self.site(name);
        let ignored = self.type_of(message.id);
        if debug_only {
            site.into_iter().for_each(|site| {
                self.lowering.program.sites[site.index()].is_debug_assertion = true
            });
            self.maybe_jump(after);
        }
        if let Some(condition) = condition {
            // The temporaries in the operands of these live to the end of the statement around
            // them.
            if self.lowering.has_drop_impls && matches!(name, "assert_eq!" | "assert_ne!") {
                let holds = self.value(condition);
                self.require(Condition::is_true(holds.operand), failed);
            } else {
                self.condition(condition, failed);
            }
            self.emit(Ir::Assertion { holds: true, site });
        }
        self.end(Terminator::Goto(if condition.is_some() { after } else { failed }), failed);
        self.at = Some((expr.id, expr.span));
        // A panic with no condition is never red: being reached is all that it could mean.
        if condition.is_none() {
            self.emit(Ir::Assertion { holds: true, site });
        }
        self.emit(Ir::Assertion { holds: false, site });
        let ignored = self.local(ignored);
        self.evaluate_scoped(ignored, message);
        self.end(Terminator::Stop, after);
        self.at = Some((expr.id, expr.span));
    }

    fn unsupported_expr(&mut self, result: Local, expr: &Expr, unsupported: &Unsupported) {
        let mut lent = Vec::new();
        if let Meaning::Visible(variables) = self.meaning(expr.id) {
            lent.extend(
                variables.iter().map(|variable| self.lend(self.variables[variable].clone())),
            );
        }
        for word in &unsupported.words {
            if let Meaning::Variable(variable) = self.meaning(word.id) {
                lent.push(self.borrow(self.variables[&variable].clone(), true));
            }
        }
        let value = self.unsupported(unsupported.construct, lent, self.local_types[result.index()]);
        self.define(result, value);
        if !unsupported.may_jump {
            return;
        }
        let jumps = self.exits.iter().flat_map(|&exit| [Some((exit, false)), Some((exit, true))]);
        for jump in jumps.chain([None]).collect::<Vec<_>>() {
            let stay = self.block();
            let scope = self.open_scope();
            let target = jump.map_or(Local(0), |(exit, _)| exit.result);
            self.maybe_jump(stay);
            let value = self.unsupported(
                unsupported.construct,
                Vec::new(),
                self.local_types[target.index()],
            );
            self.define(target, value);
            match jump {
                Some((exit, again)) => self.jump(exit, again),
                None => self.leave_function(),
            }
            self.forget_scope(scope);
            self.end(Terminator::Stop, stay);
        }
    }

    fn block_expr(&mut self, result: Local, expr: &Expr, block: &Block) {
        let scope = self.open_scope();
        let exit = block.label.map(|_| Exit {
            id: expr.id,
            result,
            after: self.block(),
            again: None,
            scope,
        });
        self.exits.extend(exit);
        block.statements.iter().for_each(|statement| self.statement(statement));
        let of_tail = self.open_scope();
        let mut has_late_temporaries = false;
        match &block.tail {
            Some(tail) => {
                let before = self.drops.borrowed_temporaries;
                self.evaluate_into(result, tail);
                let has_temporaries = self.drops.borrowed_temporaries > before;
                // Before edition 2024 they outlive the block's variables.
                has_late_temporaries = has_temporaries && *self.editions.end() < 2024;
                if has_temporaries
                    && (*self.editions.start() < 2024 && !has_late_temporaries
                        || extends_temporary(tail))
                {
                    self.late_drop(tail);
                }
                if !has_late_temporaries {
                    self.drops.borrowed_temporaries = before;
                }
            }
            // The last statement is a macro that gca cannot expand, and that never returns.
            None if self.local_types[result.index()] != Ty::unit()
                && self.node(expr.id).ty.head != Head::Never =>
            {
                let value = self.any(self.local_types[result.index()]);
                self.define(result, value);
            }
            None => {}
        }
        match has_late_temporaries {
            true => self.close_before(scope, of_tail, expr.id),
            false => self.close_scope(scope, self.local_types[result.index()]),
        }
        if let Some(exit) = exit {
            self.exits.pop();
            self.end(Terminator::Goto(exit.after), exit.after);
        }
    }

    /// Reports a temporary that is dropped at another time than gca models. What it can reach is
    /// then unknown.
    fn late_drop(&mut self, expr: &Expr) {
        self.at = Some((expr.id, expr.span));
        let temporaries = self
            .owners_in_function()
            .into_iter()
            .map(|owner| self.borrow(self.location_of(owner), true))
            .collect();
        self.unfollowed_drop("a temporary with `Drop` whose life is extended", temporaries);
    }

    fn statement(&mut self, statement: &Statement) {
        let before = self.drops.borrowed_temporaries;
        match statement {
            Statement::Expr(expr) => {
                if let ExprKind::If(condition, ..) = &expr.kind {
                    self.drops.statement_condition = Some(condition.id);
                }
                let scope = self.open_scope();
                let ty = self.type_of(expr.id);
                if ty == Ty::unit() || ty.head == Head::Never {
                    let ignored = self.local(ty);
                    self.evaluate_into(ignored, expr);
                } else {
                    self.landmark(Landmark::Start(expr.id), self.current);
                    let value = self.value(expr);
                    self.spill(value);
                }
                self.close_scope(scope, Ty::unit());
            }
            Statement::Let { pattern, value, otherwise, .. } => {
                self.landmark(Landmark::Start(pattern.id), self.current);
                self.declare_variables(pattern);
                if let Some(value) = value {
                    self.initialize(pattern, value, otherwise.as_deref());
                }
            }
        }
        self.drops.borrowed_temporaries = before;
    }

    /// Whether it borrows from a temporary with `Drop`, which then lives as long as the variable.
    fn extends_a_drop(&mut self, value: &Expr) -> bool {
        let mut place = match &value.kind {
            ExprKind::Borrow(_, place) => place,
            ExprKind::Call(_, parts)
                if let [only] = &parts[..]
                    && extends_temporary(value) =>
            {
                return self.extends_a_drop(only);
            }
            ExprKind::Format(format) => {
                return format.values.iter().any(|part| self.extends_a_drop(part));
            }
            _ => return false,
        };
        while let ExprKind::Field(base, _)
        | ExprKind::Index(base, _)
        | ExprKind::Unary(Unary::Deref, base) = &place.kind
        {
            place = base;
        }
        let ty = self.type_of(place.id);
        !matches!(place.kind, ExprKind::Path(_)) && self.runs_drop_code(ty)
    }

    fn initialize(&mut self, pattern: &Pattern, value: &Expr, otherwise: Option<&Expr>) {
        let scope = self.open_scope();
        let before = self.drops.borrowed_temporaries;
        let keeps_temporaries = extends_temporary(value) || borrows(pattern);
        if let Some(local) = self.sole_variable(pattern) {
            self.evaluate_into(local, value);
            self.set_owning(local, true);
        } else {
            let location = self.scrutinee(value, &[pattern]);
            let failed = self.block();
            let after = self.block();
            self.bind(pattern, location, failed);
            self.end(Terminator::Goto(after), failed);
            if let Some(otherwise) = otherwise {
                self.pass(Fork::Pattern(pattern.id), Way::Outcome(false));
                self.leave(scope, false);
                let ignored = self.local(Head::Never.into());
                self.evaluate_scoped(ignored, otherwise);
            }
            self.end(Terminator::Stop, after);
            self.pass(Fork::Pattern(pattern.id), Way::Outcome(true));
        }
        if !keeps_temporaries {
            self.close_scope(scope, Ty::unit());
        } else if self.drops.borrowed_temporaries > before + usize::from(self.extends_a_drop(value))
        {
            self.late_drop(value);
        }
    }
}
