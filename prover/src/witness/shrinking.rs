//! Makes a failing sequence short and its values plain.

use super::search::Runner;
use super::{Argument, Operation, Sequence, referent};
use crate::logic::{Term, float_of};
use crate::machine::{Check, Value};
use gca_ir::{CallerType, Length, Program, Type, TypeId};
use std::rc::Rc;

/// Of a list, the elements that are looked at one by one.
const MOST_ELEMENTS: usize = 24;

/// Plainer values, the boldest first.
fn simpler(program: &Program, value: &Value, ty: TypeId) -> Vec<Value> {
    let with = |all: &[Value], index: usize, replacement: Value| {
        [&all[..index], &[replacement], &all[index + 1..]].concat()
    };
    match value {
        _ if program.standard_types.get(&ty) == Some(&"str") => Vec::new(),
        &Value::Int(term, int) => {
            let size = if int.signed {
                term.signed_value()
            } else {
                term.value().and_then(|value| value.try_into().ok())
            }
            .unwrap_or(i128::MAX);
            let nearer = (0..int.bits.min(24))
                .map(|shift| size - (size >> shift))
                .chain([size - size.signum()]);
            nearer
                .filter(|&other| other != size && (int != gca_ir::IntType::CHAR || other == 0))
                .map(|other| Value::Int(term.like(other as u128), int))
                .collect()
        }
        &Value::Float(term) => {
            let real = float_of(term).unwrap_or(0.0);
            let plainer = [0.0, 1.0, real.trunc()]
                .map(|other| Term::of_float(other, term.width))
                .into_iter()
                .take_while(|&other| other != term);
            plainer.map(Value::Float).collect()
        }
        Value::Callback(callback)
            if let Some(&CallerType::Callback { result, .. }) = program.caller_types.get(&ty) =>
        {
            simpler(program, &callback.result, result).into_iter().map(Value::callback).collect()
        }
        Value::Lent(lent) => simpler(program, lent, referent(program, ty))
            .into_iter()
            .map(|lent| Value::Lent(Rc::new(lent)))
            .collect(),
        Value::Enum(tag, all) => {
            let index = tag.value().unwrap_or(0) as usize;
            let inner = all
                .get(index)
                .map(|payload| simpler(program, payload, program[ty].parts()[index]))
                .unwrap_or_default();
            inner
                .into_iter()
                .map(|simplified| Value::Enum(*tag, Rc::new(with(all, index, simplified))))
                .collect()
        }
        Value::Parts(all) => {
            let types = program[ty].parts();
            let mut found: Vec<Vec<Value>> = Vec::new();
            if matches!(program[ty], Type::Array { length: Length::Dynamic, .. }) && !all.is_empty()
            {
                found.extend([
                    all[..all.len() / 2].to_vec(),
                    all[all.len().div_ceil(2)..].to_vec(),
                    all[..all.len() - 1].to_vec(),
                ]);
                found.extend(
                    (0..all.len().min(MOST_ELEMENTS))
                        .map(|index| [&all[..index], &all[index + 1..]].concat()),
                );
            }
            let zeros: Vec<Value> = all
                .iter()
                .map(|part| {
                    if matches!(part, Value::Int(..) | Value::Float(_)) {
                        part.map(&mut |term| term.like(0))
                    } else {
                        part.clone()
                    }
                })
                .collect();
            found.extend((zeros != **all).then_some(zeros));
            for (index, part) in all.iter().enumerate().take(if types.len() == 1 {
                MOST_ELEMENTS
            } else {
                usize::MAX
            }) {
                found.extend(
                    simpler(program, part, types[index % types.len()])
                        .into_iter()
                        .map(|simplified| with(all, index, simplified)),
                );
            }
            found.into_iter().map(Value::parts).collect()
        }
        _ => Vec::new(),
    }
}

fn without(sequence: &Sequence, index: usize) -> Sequence {
    let mut rest = sequence.clone();
    rest.actions.remove(index);
    let shift = |action: &mut usize| *action -= usize::from(*action > index);
    for action in &mut rest.actions {
        match &mut action.operation {
            Operation::Call(_, arguments, _) | Operation::Build(.., arguments) => {
                arguments.iter_mut().for_each(|argument| {
                    if let Argument::Result(earlier) | Argument::Reentry(_, earlier) = argument {
                        shift(earlier)
                    }
                })
            }
            Operation::Set(earlier, ..) => shift(earlier),
            Operation::Make(..) => {}
        }
    }
    rest
}

/// One run may take so much `fuel`, and none starts once they have taken what is `allowed`.
pub(super) fn shrink(
    runner: &mut Runner<'_>,
    mut best: Sequence,
    check: Check,
    fuel: u64,
    allowed: u64,
) -> Sequence {
    if allowed == 0 {
        return best;
    }
    let program = runner.machine.program;
    let end = runner.spent + allowed;
    let was_made_up = runner.has_made_up();
    let mut improves = |mut other: Sequence, best: &mut Sequence| {
        let is_better = runner.spent < end
            && runner.failure(&mut other, fuel) == Some(check)
            && other != *best
            && (was_made_up || !runner.has_made_up())
            && other.calls() <= best.calls();
        is_better.then(|| *best = other).is_some()
    };
    for index in (best.fixed..best.actions.len()).rev() {
        if index < best.actions.len() && !best.is_used(index) && best.actions.len() > best.fixed + 1
        {
            improves(without(&best, index), &mut best);
        }
    }
    for index in 0..best.actions.len().saturating_sub(1) {
        let mut least = 1;
        while let Some(times) =
            best.actions.get(index).map(|action| action.times).filter(|&times| least < times)
        {
            let mut other = best.clone();
            other.actions[index].times = (least + times) / 2;
            if !improves(other, &mut best) {
                least = (least + times) / 2 + 1;
            }
        }
    }
    for position in 0.. {
        let mut attempts = |best: &mut Sequence| {
            let (value, ty) = best
                .clone()
                .values_mut(program)
                .into_iter()
                .nth(position)
                .map(|(value, ty)| (value.clone(), ty))?;
            Some(simpler(program, &value, ty).into_iter().any(|simplified| {
                let mut other = best.clone();
                *other.values_mut(program)[position].0 = simplified;
                improves(other, best)
            }))
        };
        if std::iter::repeat_with(|| attempts(&mut best))
            .take(500)
            .find(|&outcome| outcome != Some(true))
            == Some(None)
        {
            break;
        }
    }
    best
}
