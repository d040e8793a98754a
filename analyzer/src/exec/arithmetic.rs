//! Operators and casts on integers, with the checks that the language gives them.

use crate::Analysis;
use crate::memory::{State, Value, current};
use crate::numeric::{Facts, Symbol, type_range};
use crate::verdicts::{Evaluation, Ranges};
use gca_ir::{Arithmetic, CheckKind, Comparison, IntType, SiteId, Type, TypeId};
use gca_lattices::{Interval, Lattice};

/// The result of an operator that wraps, and whose shift amount is masked.
pub fn wrapping(
    facts: &mut Facts,
    op: Arithmetic,
    a: &Symbol,
    b: &Symbol,
    ty: IntType,
) -> Option<Symbol> {
    let is_shift = matches!(op, Arithmetic::Shl | Arithmetic::Shr);
    let b = if is_shift { facts.wrap(b, &Interval::new(0, ty.bits - 1)) } else { b.clone() };
    let exact = facts.compute(op, a, &b)?;
    Some(facts.wrap(&exact, &type_range(ty)))
}

impl Analysis<'_> {
    pub(super) fn arithmetic(
        &mut self,
        state: &mut State,
        op: Arithmetic,
        left: Value,
        right: Value,
        site: Option<SiteId>,
    ) -> Option<Value> {
        match (left, right) {
            (Value::Int(a, ty), Value::Int(b, _)) => {
                Some(Value::Int(self.integers(&mut state.facts, op, &a, &b, ty, site)?, ty))
            }
            (Value::Float(a, ty), Value::Float(b, _)) => {
                Some(self.floats(&state.facts, op, [&a, &b], ty, site))
            }
            _ => self.lose_track(),
        }
    }

    fn integers(
        &mut self,
        facts: &mut Facts,
        op: Arithmetic,
        a: &Symbol,
        b: &Symbol,
        ty: IntType,
        site: Option<SiteId>,
    ) -> Option<Symbol> {
        let wraps = self.stack.overflow_wraps(self.program)
            && !self.stack.at_compile_time()
            && !self.loops.is_guessing;
        match op {
            Arithmetic::Add | Arithmetic::Sub | Arithmetic::Mul => {
                self.checked(facts, op, [a, b], ty, site, wraps)
            }
            Arithmetic::Div | Arithmetic::Rem => {
                let zero = Symbol::constant(0);
                let divisor = *facts.refreshed(b, 2).range();
                let may_fail = facts.is_possible(Comparison::Eq, b, &zero, true);
                let passed = facts.assume(Comparison::Ne, b, &zero);
                let seen = Evaluation::of(
                    passed.is_some(),
                    may_fail,
                    Some(Ranges::Divisor(divisor)),
                    [b, b],
                );
                self.observe(site, CheckKind::DivisionByZero, seen);
                passed?;
                if ty.signed {
                    self.check_signed_division(facts, a, b, ty, site)?;
                }
                let result = facts.compute(op, a, b)?;
                facts.assume_within(&result, &type_range(ty)).map(|()| result)
            }
            Arithmetic::Shl | Arithmetic::Shr => {
                let allowed = Interval::new(0, ty.bits - 1);
                let amount = *facts.refreshed(b, 2).range();
                let may_fail = facts.may_exceed(b, &allowed);
                let mut passed = facts.clone();
                let may_pass = passed.assume_within(b, &allowed).is_some();
                let ranges = Ranges::ShiftAmount { amount, bits: ty.bits };
                self.observe(
                    site,
                    CheckKind::Shift,
                    Evaluation::of(may_pass, may_fail, Some(ranges), [b, b]),
                );
                if !(wraps && may_fail) {
                    *facts = may_pass.then_some(passed)?;
                }
                wrapping(facts, op, a, b, ty)
            }
            Arithmetic::And | Arithmetic::Or | Arithmetic::Xor => {
                let result = facts.compute(op, a, b)?;
                facts.assume_within(&result, &type_range(ty)).map(|()| result)
            }
        }
    }

    fn checked(
        &mut self,
        facts: &mut Facts,
        op: Arithmetic,
        [a, b]: [&Symbol; 2],
        ty: IntType,
        site: Option<SiteId>,
        wraps: bool,
    ) -> Option<Symbol> {
        let exact = facts.compute(op, a, b)?;
        let allowed = type_range(ty);
        let ranges = self.recorder.judges().then(|| {
            let operands = [a, b].map(|symbol| *facts.refreshed(symbol, 1).range());
            Ranges::Result { operands, op, result: *facts.int(&exact).range(), allowed }
        });
        let may_fail = facts.may_exceed(&exact, &allowed);
        let wrapped = (wraps && may_fail).then(|| (facts.clone(), facts.wrap(&exact, &allowed)));
        let passed = facts.assume_within(&exact, &allowed);
        self.observe(
            site,
            CheckKind::Overflow,
            Evaluation::of(passed.is_some(), may_fail, ranges, [a, b]),
        );
        let Some((before, wrapped)) = wrapped else { return passed.map(|()| exact) };
        *facts = before;
        Some(wrapped)
    }

    /// Only the least value divided by -1 overflows, and that panics in every build.
    fn check_signed_division(
        &mut self,
        facts: &mut Facts,
        a: &Symbol,
        b: &Symbol,
        ty: IntType,
        site: Option<SiteId>,
    ) -> Option<()> {
        let allowed = type_range(ty);
        let operands = [a, b].map(|symbol| *facts.int(symbol).range());
        let least = Symbol::constant(allowed.lo());
        let minus_one = Symbol::constant(-1);
        let mut failing = facts.clone();
        let may_fail = failing
            .assume(Comparison::Eq, b, &minus_one)
            .and_then(|()| failing.assume(Comparison::Eq, a, &least))
            .is_some();
        let passed =
            match (facts.constant(a) == Some(allowed.lo()), facts.constant(b) == Some((-1).into()))
            {
                (true, _) => facts.assume(Comparison::Ne, b, &minus_one),
                (_, true) => facts.assume(Comparison::Ne, a, &least),
                _ => Some(()),
            };
        let ranges = Ranges::Result {
            operands,
            op: Arithmetic::Div,
            result: operands[0].div(&operands[1]),
            allowed,
        };
        self.observe(
            site,
            CheckKind::Overflow,
            Evaluation::of(passed.is_some(), may_fail, Some(ranges), [a, b]),
        );
        passed
    }

    /// The `wrap` check of a call such as `wrapping_add`.
    pub(super) fn check_wrap(
        &mut self,
        facts: &Facts,
        op: Arithmetic,
        [a, b]: [&Symbol; 2],
        ty: IntType,
    ) -> Option<()> {
        if !self.recorder.judges() || !self.program.environment.makes(CheckKind::Wrap) {
            return Some(());
        }
        let mut facts = facts.clone();
        let (value, allowed) = match op {
            Arithmetic::Shl | Arithmetic::Shr => (b.clone(), Interval::new(0, ty.bits - 1)),
            // A remainder wraps where the quotient does.
            Arithmetic::Rem => (facts.compute(Arithmetic::Div, a, b)?, type_range(ty)),
            _ => (facts.compute(op, a, b)?, type_range(ty)),
        };
        self.observe(None, CheckKind::Wrap, fitting(&facts, &value, allowed));
        Some(())
    }

    pub(super) fn cast(
        &mut self,
        facts: &mut Facts,
        value: Value,
        to: TypeId,
        site: Option<SiteId>,
    ) -> Option<Value> {
        let checked = site
            .filter(|_| self.recorder.judges() && self.program.environment.makes(CheckKind::Cast));
        let (Value::Int(symbol, _), &Type::Int(to)) = (&value, &self.program[to]) else {
            return self.cast_with_float(facts, value, to, site);
        };
        if checked.is_some() {
            self.observe(checked, CheckKind::Cast, fitting(facts, symbol, type_range(to)));
        }
        // Only values that are characters already are cast to one.
        if to == IntType::CHAR {
            return facts
                .assume_within(symbol, &type_range(to))
                .map(|()| Value::Int(symbol.clone(), to));
        }
        Some(Value::Int(facts.wrap(symbol, &type_range(to)), to))
    }
}

/// A check that a number lies within bounds, after which all executions go on.
pub fn fitting(facts: &Facts, symbol: &Symbol, allowed: Interval) -> Evaluation {
    let value = *current(facts, symbol).range();
    let ranges = Ranges::Within { value, allowed };
    Evaluation::of(
        !value.meet(&allowed).is_bottom(),
        facts.may_exceed(symbol, &allowed),
        Some(ranges),
        [symbol; 2],
    )
}
