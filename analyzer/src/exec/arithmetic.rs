//! Operators and casts, with the checks that the language gives them.

use crate::Analysis;
use crate::memory::{State, Value};
use crate::numeric::{Facts, Symbol, representable, type_range};
use crate::verdicts::Ranges;
use gca_ir::{Arithmetic, CheckKind, Comparison, FloatType, IntType, SiteId, Type, TypeId};
use gca_lattices::{FloatInterval, Interval, Lattice, Precision};

pub fn precision(ty: FloatType) -> Precision {
    if ty == FloatType::F32 { Precision::Single } else { Precision::Double }
}

/// Whether the symbol may lie outside the bounds.
pub fn may_exceed(facts: &Facts, symbol: &Symbol, bounds: &Interval) -> bool {
    let beyond = |comparison: Comparison, bound| facts.is_possible(comparison, symbol, &Symbol::constant(bound), true);
    !facts.int(symbol).range().leq(bounds)
        && (beyond(Comparison::Lt, bounds.lo()) || beyond(Comparison::Gt, bounds.hi()))
}

/// The result of an operator that wraps, and whose shift amount is masked.
pub fn wrapping(facts: &mut Facts, op: Arithmetic, a: &Symbol, b: &Symbol, ty: IntType) -> Option<Symbol> {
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
                let [left, right] = [&a, &b].map(|symbol| representable(state.facts.float(symbol), ty));
                let result = match op {
                    Arithmetic::Add => left.add(&right, precision(ty)),
                    Arithmetic::Sub => left.sub(&right, precision(ty)),
                    Arithmetic::Mul if a.id == b.id => {
                        left.abs().mul(&left.abs(), precision(ty)).with_nan(left.may_be_nan())
                    }
                    Arithmetic::Mul => left.mul(&right, precision(ty)),
                    Arithmetic::Div => left.div(&right, precision(ty)),
                    _ => left.rem(&right),
                };
                Some(Value::Float(Symbol::float(result), ty))
            }
            _ => self.dangling(),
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
        let wraps = self.program.overflow_wraps && !self.at_compile_time;
        match op {
            Arithmetic::Add | Arithmetic::Sub | Arithmetic::Mul => self.checked(facts, op, [a, b], ty, site, wraps),
            Arithmetic::Div | Arithmetic::Rem => {
                let (zero, divisor) = (Symbol::constant(0), *facts.refreshed(b, 2).range());
                let (may_fail, passed) =
                    (facts.is_possible(Comparison::Eq, b, &zero, true), facts.assume(Comparison::Ne, b, &zero));
                self.observe(
                    site,
                    CheckKind::DivisionByZero,
                    passed.is_some(),
                    may_fail,
                    Some(Ranges::Divisor(divisor)),
                );
                passed?;
                if ty.signed {
                    self.check_signed_division(facts, a, b, ty, site)?;
                }
                let result = facts.compute(op, a, b)?;
                facts.assume_within(&result, &type_range(ty)).map(|()| result)
            }
            Arithmetic::Shl | Arithmetic::Shr => {
                let (allowed, amount) = (Interval::new(0, ty.bits - 1), *facts.refreshed(b, 2).range());
                let may_fail = may_exceed(facts, b, &allowed);
                let mut passed = facts.clone();
                let may_pass = passed.assume_within(b, &allowed).is_some();
                self.observe(
                    site,
                    CheckKind::Shift,
                    may_pass,
                    may_fail,
                    Some(Ranges::ShiftAmount { amount, bits: ty.bits }),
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
        let (exact, allowed) = (facts.compute(op, a, b)?, type_range(ty));
        let ranges = self.judging.then(|| {
            let operands = [a, b].map(|symbol| *facts.refreshed(symbol, 1).range());
            Ranges::Result { operands, op, result: *facts.int(&exact).range(), allowed }
        });
        let may_fail = may_exceed(facts, &exact, &allowed);
        let wrapped = (wraps && may_fail).then(|| (facts.clone(), facts.wrap(&exact, &allowed)));
        let passed = facts.assume_within(&exact, &allowed);
        self.observe(site, CheckKind::Overflow, passed.is_some(), may_fail, ranges);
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
        let (allowed, operands) = (type_range(ty), [a, b].map(|symbol| *facts.int(symbol).range()));
        let (least, minus_one) = (Symbol::constant(allowed.lo()), Symbol::constant(-1));
        let mut failing = facts.clone();
        let may_fail = failing
            .assume(Comparison::Eq, b, &minus_one)
            .and_then(|()| failing.assume(Comparison::Eq, a, &least))
            .is_some();
        let passed = match (facts.constant(a) == Some(allowed.lo()), facts.constant(b) == Some((-1).into())) {
            (true, _) => facts.assume(Comparison::Ne, b, &minus_one),
            (_, true) => facts.assume(Comparison::Ne, a, &least),
            _ => Some(()),
        };
        let ranges = Ranges::Result { operands, op: Arithmetic::Div, result: operands[0].div(&operands[1]), allowed };
        self.observe(site, CheckKind::Overflow, passed.is_some(), may_fail, Some(ranges));
        passed
    }

    pub(super) fn cast(&mut self, state: &mut State, value: Value, to: TypeId) -> Option<Value> {
        let facts = &mut state.facts;
        Some(match (value, &self.program[to]) {
            // Only values that are characters already are cast to one.
            (Value::Int(symbol, _), &Type::Int(IntType::CHAR)) => {
                Value::Int(facts.assume_within(&symbol, &type_range(IntType::CHAR)).map(|()| symbol)?, IntType::CHAR)
            }
            (Value::Int(symbol, _), &Type::Int(to)) => Value::Int(facts.wrap(&symbol, &type_range(to)), to),
            (Value::Int(symbol, _), &Type::Float(to)) => {
                Value::Float(Symbol::float(FloatInterval::from_ints(facts.int(&symbol).range(), precision(to))), to)
            }
            (Value::Float(symbol, from), &Type::Int(to)) => {
                Value::Int(Symbol::int(representable(facts.float(&symbol), from).to_ints(&type_range(to))), to)
            }
            (Value::Float(symbol, from), &Type::Float(to)) if from == to => Value::Float(symbol, to),
            (Value::Float(symbol, from), &Type::Float(to)) => Value::Float(
                Symbol::float(
                    representable(facts.float(&symbol), from).map_monotone(|bound| precision(to).round(bound)),
                ),
                to,
            ),
            _ => return self.dangling(),
        })
    }
}
