//! Splits a struct's invariant by its mode fields, so that each state of a machine has an invariant of its own.

use crate::hints::Home;
use crate::memory::Value;
use crate::numeric::{Facts, Symbol};
use crate::{Analysis, Effort};
use gca_ir::{Comparison, IntType, Record, Role, Type, TypeId};

const MOST_COMBINATIONS: usize = 64;

/// The constant value of each selector, where it has one.
pub type Key = Vec<Option<i128>>;

/// Field indices from a struct down to one of its modes.
pub type ModePath = Vec<usize>;

fn mode_at<'v>(value: &'v Value, path: &[usize]) -> Option<&'v Symbol> {
    match (value, path) {
        (Value::Record(_, fields), [index, rest @ ..]) => mode_at(fields.get(*index)?, rest),
        (Value::Int(symbol, _), []) => Some(symbol),
        (Value::Enum(choice), []) => Some(&choice.tag),
        _ => None,
    }
}

pub fn key_of(facts: &Facts, value: &Value, paths: &[ModePath]) -> Key {
    paths.iter().map(|path| Some(facts.constant(mode_at(value, path)?)?.as_i128())).collect()
}

/// The facts for each combination of modes that the value may be in.
pub fn split(facts: &Facts, value: &Value, paths: &[ModePath]) -> Vec<Facts> {
    let mut cases = vec![facts.clone()];
    for mode in paths.iter().filter_map(|path| mode_at(value, path)) {
        let by_value = |case: &Facts| {
            let only = |value| {
                let mut narrowed = case.clone();
                narrowed.assume(Comparison::Eq, mode, &Symbol::constant(value)).map(|()| narrowed)
            };
            case.int(mode).values().map_or_else(|| vec![case.clone()], |values| values.filter_map(only).collect())
        };
        let finer: Vec<Facts> = cases.iter().flat_map(by_value).collect();
        if finer.len() <= MOST_COMBINATIONS {
            cases = finer;
        }
    }
    cases
}

impl Analysis<'_> {
    /// Each private enum, flag and integer mode, with how many values it has.
    fn mode_candidates(&mut self, ty: TypeId, path: &mut ModePath, found: &mut Vec<(ModePath, usize)>) {
        let Type::Record(Record { fields, role: Role::Guarded | Role::Plain, .. }) = &self.program[ty] else { return };
        for (index, field) in fields.iter().enumerate() {
            if field.public && path.is_empty() {
                continue;
            }
            path.push(index);
            let hints = self.hints();
            let thresholds = hints.thresholds(Home::Field(ty, index as u32));
            match &self.program[field.ty] {
                Type::Enum(variants) if variants.len() > 1 => found.push((path.clone(), variants.len())),
                Type::Int(IntType::BOOL) => found.push((path.clone(), 2)),
                Type::Int(_) if thresholds.is_mode => found.push((path.clone(), thresholds.own.len())),
                _ => self.mode_candidates(field.ty, path, found),
            }
            path.pop();
        }
    }

    /// The modes that split the invariant of this struct. A quick run only notes that there are some.
    pub(crate) fn modes_of(&mut self, ty: TypeId) -> Vec<ModePath> {
        let mut found = Vec::new();
        if matches!(&self.program[ty], Type::Record(record) if record.role == Role::Guarded) {
            self.mode_candidates(ty, &mut Vec::new(), &mut found);
        }
        self.could_refine |= !found.is_empty();
        found.sort_by_key(|(path, count)| (path.len(), std::cmp::Reverse(*count)));
        let mut combinations = 1;
        found.retain(|(_, count)| {
            let fits = self.effort == Effort::Thorough && combinations * count <= MOST_COMBINATIONS;
            combinations *= if fits { *count } else { 1 };
            fits
        });
        found.into_iter().map(|(path, _)| path).collect()
    }
}
