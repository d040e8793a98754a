//! Long runs that drive a filter to its peak. That takes the signs of its impulse response, in
//! reverse, which no guess would find.

use super::search::Runner;
use super::{Action, Argument, Operation, Sequence};
use crate::logic::{Term, float_of};
use crate::machine::Value;

const LONGEST_RESPONSE: u64 = 4000;
/// Of the numbers in a call's arguments, and of those in the state.
const MOST_INPUTS: usize = 3;
const MOST_RESPONSES: usize = 8;
/// A float that has no range is driven this far.
const LARGE: f64 = 1e6;
/// A response has died away once it stays below this share of its peak.
const NEGLIGIBLE: f64 = 1e-4;

/// Adds each number in the value. It is NaN where it is not known.
pub(super) fn add_numbers(value: &Value, numbers: &mut Vec<f64>) {
    match value {
        Value::Int(term, int) if int.signed => {
            numbers.push(term.signed_value().map_or(f64::NAN, |whole| whole as f64))
        }
        Value::Int(term, _) => numbers.push(term.value().map_or(f64::NAN, |whole| whole as f64)),
        Value::Float(term) => numbers.push(float_of(*term).unwrap_or(f64::NAN)),
        Value::Parts(all) => all.iter().for_each(|part| add_numbers(part, numbers)),
        _ => {}
    }
}

/// Each number in it that is no flag.
fn quantities<'v>(value: &'v mut Value, found: &mut Vec<&'v mut Value>) {
    match value {
        Value::Int(term, _) if term.width == 1 => {}
        Value::Int(..) | Value::Float(_) => found.push(value),
        Value::Parts(all) => {
            std::rc::Rc::make_mut(all).iter_mut().for_each(|part| quantities(part, found))
        }
        Value::Lent(lent) => quantities(std::rc::Rc::make_mut(lent), found),
        _ => {}
    }
}

/// The call with one of its numbers at zero, at its least and at its most.
fn levels(call: &Operation, input: usize) -> Option<[Operation; 3]> {
    let at = |level: usize| {
        let mut call = call.clone();
        let Operation::Call(_, arguments, _) = &mut call else { return None };
        let mut found = Vec::new();
        for argument in arguments {
            if let Argument::Made(value) = argument {
                quantities(value, &mut found);
            }
        }
        match found.into_iter().nth(input)? {
            Value::Int(term, int) => {
                let [least, most] = Term::limits(*int);
                *term = [term.like(0), least, most][level];
            }
            Value::Float(term) => *term = Term::of_float([0.0, -LARGE, LARGE][level], term.width),
            _ => return None,
        }
        Some(call)
    };
    Some([at(0)?, at(1)?, at(2)?])
}

/// The shape, with these calls in place of its last.
fn ending_in<'a>(shape: &Sequence, calls: impl Iterator<Item = &'a Operation>) -> Sequence {
    let mut sequence = shape.clone();
    sequence.actions.pop();
    let mut previous: Option<&Operation> = None;
    for call in calls {
        let repeats = previous.replace(call).is_some_and(|previous| std::ptr::eq(previous, call));
        match sequence.actions.last_mut().filter(|_| repeats) {
            Some(last) => last.times += 1,
            None => sequence.actions.push(Action { operation: call.clone(), times: 1 }),
        }
    }
    sequence
}

/// Without the end in which it has died away.
fn trimmed(mut response: Vec<f64>) -> Vec<f64> {
    let peak = response.iter().fold(0.0, |peak: f64, value| peak.max(value.abs()));
    let last = response.iter().rposition(|value| value.abs() > NEGLIGIBLE * peak);
    response.truncate(last.map_or(0, |last| last + 1));
    response
}

/// For the numbers that the shape's last call changes, the calls that take each to its extremes if
/// it depends linearly on an argument. One run may take so much `fuel`.
pub(super) fn driving(runner: &mut Runner<'_>, shape: &Sequence, fuel: u64) -> Vec<Sequence> {
    let mut sequences = Vec::new();
    let Some(last) = shape.actions.last() else { return sequences };
    for [rest, low, high] in (0..MOST_INPUTS).map_while(|input| levels(&last.operation, input)) {
        let [quiet, struck] = [&rest, &high].map(|first| {
            let later = std::iter::repeat_n(&rest, LONGEST_RESPONSE as usize);
            let sequence = ending_in(shape, [first].into_iter().chain(later));
            runner.numbers_after_each_call(sequence, shape.actions.len() - 1, fuel)
        });
        let response = |number: usize| {
            let steps = struck.iter().zip(&quiet);
            trimmed(steps.map_while(|(a, b)| Some(a.get(number)? - b.get(number)?)).collect())
        };
        let count = struck.first().map_or(0, Vec::len);
        let responses = (0..count).map(response).filter(|response| response.len() > 2);
        for response in responses.take(MOST_RESPONSES) {
            for sign in [1.0, -1.0] {
                let level = |value: &f64| if value * sign > 0.0 { &high } else { &low };
                // What is stored now may be used only in the next call.
                sequences.push(ending_in(shape, response.iter().rev().map(level).chain([&rest])));
            }
        }
    }
    sequences
}
