//! Puts the ranges that a check met into words.

use gca_analyzer::{Interval, Ranges};
use gca_ir::{Arithmetic, CheckKind, Comparison};

fn is(range: &Interval) -> String {
    format!("{} {range}", if range.as_constant().is_some() { "is" } else { "in" })
}

pub fn describe(ranges: &Ranges, kind: CheckKind, is_alarm: bool) -> String {
    let (met, bound) = match ranges {
        Ranges::Result { operands: [left, right], op, result, allowed } => {
            let symbol = match op {
                Arithmetic::Add => "+",
                Arithmetic::Sub => "-",
                Arithmetic::Mul => "*",
                _ => "/",
            };
            let bound = match (result.lo() < allowed.lo(), result.hi() > allowed.hi()) {
                (true, false) => format!("result >= {}", allowed.lo()),
                (false, true) => format!("result <= {}", allowed.hi()),
                _ => format!("result in {allowed}"),
            };
            (format!("({left}) {symbol} ({right}) gives {result}"), bound)
        }
        Ranges::Divisor(divisor) => (format!("divisor {}", is(divisor)), "divisor != 0".to_owned()),
        Ranges::ShiftAmount { amount, bits } => {
            (format!("amount {}", is(amount)), format!("0 <= amount < {bits}"))
        }
        Ranges::Bound { left, comparison, right } => {
            let (first, symbol, second) = match comparison {
                Comparison::Lt => ("index", "<", "length"),
                Comparison::Eq => ("length", "==", "other length"),
                _ => ("value", "<=", "limit"),
            };
            (
                format!("{first} {}, {second} {}", is(left), is(right)),
                format!("{first} {symbol} {second}"),
            )
        }
        Ranges::Within { value, allowed } => {
            (format!("value {}", is(value)), format!("value in {allowed}"))
        }
        Ranges::FloatWithin { value, allowed } => {
            let whole = if kind == CheckKind::Cast { ", with no fraction" } else { "" };
            (format!("value in {value}"), format!("value in {allowed}{whole}"))
        }
        Ranges::FloatResult { operands: [left, right], result } => {
            let second = if right.has_numbers() || right.may_be_nan() {
                format!(" and ({right})")
            } else {
                String::new()
            };
            (format!("from ({left}){second} comes {result}"), "no new NaN or infinity".to_owned())
        }
    };
    if is_alarm { format!("{met}; not shown: {bound}") } else { met }
}
