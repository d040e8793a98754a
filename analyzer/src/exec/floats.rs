//! Operations on floats. Their checks are optional and no panics, so every execution goes on after
//! them.

use super::arithmetic::fitting;
use super::rounding::Exact;
use crate::Analysis;
use crate::memory::Value;
use crate::numeric::{Definition, Facts, Scalar, Symbol, representable, type_range};
use crate::verdicts::{Evaluation, Ranges};
use gca_ir::{Arithmetic, CheckKind, FloatFunction, FloatType, SiteId, Type, TypeId};
use gca_lattices::Reals;
use gca_lattices::{FloatInterval, Int, Interval, Lattice, Precision};

fn precision(ty: FloatType) -> Precision {
    if ty == FloatType::F32 { Precision::Single } else { Precision::Double }
}

/// The integers up to which the type has no gaps.
fn exact_integers(ty: FloatType) -> Interval {
    let limit =
        Int::ONE << if ty == FloatType::F32 { f32::MANTISSA_DIGITS } else { f64::MANTISSA_DIGITS };
    Interval::new(-limit, limit)
}

fn values(facts: &Facts, symbol: &Symbol, ty: FloatType) -> FloatInterval {
    representable(facts.float(symbol), ty)
}

pub fn negated(facts: &Facts, symbol: &Symbol) -> Symbol {
    let form = facts.form(symbol).filter(|_| facts.follows_forms);
    Symbol::float(facts.float(symbol).neg())
        .derived_from([symbol])
        .with_form(form.map(|form| form.scaled(Reals::point(-1.0))))
}

/// An operation as the check sees it.
struct Operation<'a> {
    symbols: [&'a Symbol; 2],
    operands: [FloatInterval; 2],
    from: FloatType,
    to: FloatType,
    exact: Exact,
    definition: Definition,
}

impl<'a> Operation<'a> {
    fn new(symbols: [&'a Symbol; 2], operands: [FloatInterval; 2], ty: FloatType) -> Self {
        Operation {
            symbols,
            operands,
            from: ty,
            to: ty,
            exact: Exact::UNKNOWN,
            definition: Definition::Opaque,
        }
    }
}

impl Analysis<'_> {
    /// Applies an operation, and checks that it makes no NaN from numbers and no infinity from
    /// finite ones.
    fn checked_float(
        &mut self,
        site: Option<SiteId>,
        Operation { symbols, operands, from, to, exact, definition }: Operation<'_>,
        apply: impl Fn(&FloatInterval, &FloatInterval) -> FloatInterval,
    ) -> Value {
        let operation = |left: &FloatInterval, right: &FloatInterval| {
            exact.narrowed(apply(left, right), precision(to))
        };
        let [left, right] = operands;
        let result = operation(&left, &right);
        if self.recorder.judges() && self.program.environment.makes(CheckKind::Float) {
            let finite = operands.map(|operand| operand.finite(precision(from)));
            let may_fail = operation(&finite[0], &finite[1]).has_infinity()
                || operation(&left.with_nan(false), &right.with_nan(false)).may_be_nan();
            let may_pass =
                !may_fail || finite != operands || !result.finite(precision(to)).is_bottom();
            let ranges = Ranges::FloatResult { operands, result };
            self.observe(
                site,
                CheckKind::Float,
                Evaluation::of(may_pass, may_fail, Some(ranges), symbols),
            );
        }
        let symbol = Symbol::new(Scalar::Float(result), definition).derived_from(symbols);
        Value::Float(symbol.with_form(exact.rounded(&result, precision(to))), to)
    }

    pub(super) fn floats(
        &mut self,
        facts: &Facts,
        op: Arithmetic,
        [a, b]: [&Symbol; 2],
        ty: FloatType,
        site: Option<SiteId>,
    ) -> Value {
        let operands = [a, b].map(|symbol| values(facts, symbol, ty));
        let is_defined = facts.follows_forms
            && matches!(op, Arithmetic::Sub | Arithmetic::Mul | Arithmetic::Div);
        let operation = Operation {
            exact: Exact::of_operation(facts, op, [a, b], precision(ty)),
            definition: if is_defined {
                Definition::Rounded(op, a.clone(), b.clone())
            } else {
                Definition::Opaque
            },
            ..Operation::new([a, b], operands, ty)
        };
        self.checked_float(site, operation, |left, right| match op {
            Arithmetic::Add => left.add(right, precision(ty)),
            Arithmetic::Sub => left.sub(right, precision(ty)),
            Arithmetic::Mul if a.id == b.id => {
                left.abs().mul(&left.abs(), precision(ty)).with_nan(left.may_be_nan())
            }
            Arithmetic::Mul => left.mul(right, precision(ty)),
            Arithmetic::Div => left.div(right, precision(ty)),
            _ => left.rem(right),
        })
    }

    pub(super) fn float_function(
        &mut self,
        facts: &Facts,
        function: FloatFunction,
        input: &Symbol,
        ty: FloatType,
    ) -> Value {
        let apply = |input: &FloatInterval| match function {
            FloatFunction::Abs => input.abs(),
            FloatFunction::Floor => input.map_monotone(f64::floor).whole_if(true),
            FloatFunction::Ceil => input.map_monotone(f64::ceil).whole_if(true),
            FloatFunction::Trunc => input.map_monotone(f64::trunc).whole_if(true),
            FloatFunction::Round => input.map_monotone(f64::round).whole_if(true),
            FloatFunction::Sqrt => input.sqrt(precision(ty)),
            FloatFunction::Exp => input.exp(precision(ty)),
            FloatFunction::Ln => input.ln(precision(ty)),
            FloatFunction::Near => input.with_library_error(precision(ty)),
        };
        let operand = values(facts, input, ty);
        let result = Reals::of_floats(&apply(&operand)).zip(Reals::of_floats(&operand));
        let exact = match (function, result) {
            (FloatFunction::Floor | FloatFunction::Ceil | FloatFunction::Trunc, _) => {
                Exact::near(facts, input, Reals::around_zero(1.0))
            }
            (FloatFunction::Round, _) => Exact::near(facts, input, Reals::around_zero(0.5)),
            // The error is relative, so the ends have the most.
            (FloatFunction::Near, Some((result, operand))) => {
                let error = Reals::sum(result.magnitude(), -operand.magnitude()).hi;
                Exact::near(facts, input, Reals::around_zero(error))
            }
            _ => Exact::UNKNOWN,
        };
        if !function.may_leave_finite() {
            let definition = if function == FloatFunction::Abs {
                Definition::Magnitude(input.clone())
            } else {
                Definition::Opaque
            };
            return Value::Float(
                Symbol::new(Scalar::Float(apply(&operand)), definition)
                    .derived_from([input])
                    .with_form(exact.form),
                ty,
            );
        }
        let operation =
            Operation { exact, ..Operation::new([input; 2], [operand, FloatInterval::EMPTY], ty) };
        self.checked_float(None, operation, |input, _| apply(input))
    }

    pub(super) fn power(
        &mut self,
        facts: &Facts,
        base: &Symbol,
        exponent: &Symbol,
        ty: FloatType,
    ) -> Value {
        let exponents = match exponent.is_float() {
            true => values(facts, exponent, ty),
            false => FloatInterval::from_ints(facts.int(exponent).range(), Precision::Double),
        };
        let operands = [values(facts, base, ty), exponents];
        self.checked_float(
            None,
            Operation::new([base, exponent], operands, ty),
            |base, exponent| base.pow(exponent, precision(ty)),
        )
    }

    pub(super) fn cast_with_float(
        &mut self,
        facts: &Facts,
        value: Value,
        to: TypeId,
        site: Option<SiteId>,
    ) -> Option<Value> {
        let (result, kept) = match (&value, &self.program[to]) {
            (Value::Int(symbol, _), &Type::Float(to)) => {
                let ints = facts.int(symbol);
                let exact = exact_integers(to);
                let converted = FloatInterval::from_ints(ints.range(), precision(to));
                let is_exact = ints.as_constant().is_some_and(|value| {
                    value.abs() >> value.trailing_zeros().min(255) < exact.hi()
                });
                let kept = if is_exact {
                    Evaluation::PASSES
                } else {
                    Evaluation { may_pass: true, ..fitting(facts, symbol, exact) }
                };
                let same = Exact::near(facts, symbol, Reals::ZERO);
                let form = if ints.range().leq(&exact) {
                    same.form
                } else {
                    same.rounded(&converted, precision(to))
                };
                (
                    Value::Float(
                        Symbol::float(converted).derived_from([symbol]).with_form(form),
                        to,
                    ),
                    kept,
                )
            }
            (Value::Float(symbol, from), &Type::Int(to)) => {
                let value = values(facts, symbol, *from);
                let all = type_range(to);
                // Both are powers of two or zero, and so exact.
                let [least, beyond] = [all.lo(), all.hi() + 1].map(Int::as_f64);
                let allowed =
                    FloatInterval::new(least, beyond.next_down().floor(), false).whole_if(true);
                let ranges = Ranges::FloatWithin { value, allowed };
                let kept = Evaluation::of(true, !value.leq(&allowed), Some(ranges), [symbol; 2]);
                let is_only_cut = value.leq(&FloatInterval::new(allowed.lo(), allowed.hi(), false));
                let form = Exact::near(facts, symbol, Reals::around_zero(1.0))
                    .form
                    .filter(|_| is_only_cut);
                (
                    Value::Int(
                        Symbol::int(value.to_ints(&all)).derived_from([symbol]).with_form(form),
                        to,
                    ),
                    kept,
                )
            }
            (Value::Float(symbol, FloatType::F32), &Type::Float(to)) => {
                let widened = Symbol::float(values(facts, symbol, FloatType::F32))
                    .derived_from([symbol])
                    .with_form(Exact::near(facts, symbol, Reals::ZERO).form);
                (
                    if to == FloatType::F32 { value.clone() } else { Value::Float(widened, to) },
                    Evaluation::PASSES,
                )
            }
            (Value::Float(..), Type::Float(FloatType::F64)) => (value.clone(), Evaluation::PASSES),
            (Value::Float(symbol, from), &Type::Float(to)) => {
                let value = values(facts, symbol, *from);
                let round = |value: &FloatInterval| {
                    value
                        .map_monotone(|bound| precision(to).round(bound))
                        .whole_if(value.is_whole())
                };
                let allowed = FloatInterval::from_ints(&exact_integers(to), Precision::Double);
                let is_kept =
                    value.leq(&allowed) || value.lo() == value.hi() && round(&value) == value;
                let kept = Evaluation::of(
                    true,
                    !is_kept,
                    Some(Ranges::FloatWithin { value, allowed }),
                    [symbol; 2],
                );
                let operation = Operation {
                    to,
                    exact: Exact::near(facts, symbol, Reals::ZERO),
                    ..Operation::new([symbol; 2], [value, FloatInterval::EMPTY], *from)
                };
                (self.checked_float(site, operation, |value, _| round(value)), kept)
            }
            _ => return self.lose_track(),
        };
        if site.is_some() {
            self.observe(site, CheckKind::Cast, kept);
        }
        Some(result)
    }
}
