//! Splits a struct's invariant by its mode fields, so that each state of a machine has an invariant
//! of its own.

use crate::Analysis;
use crate::hints::Variable;
use crate::memory::Value;
use crate::numeric::{Facts, Symbol};
use gca_ir::{Comparison, IntType, Record, Role, Type, TypeId};

const MOST_COMBINATIONS: usize = 64;
/// A mode that no function with an unproven check tests is added only up to this many.
const MOST_IDLE_COMBINATIONS: usize = 16;

/// The constant value of each selector, where it has one.
pub type Key = Vec<Option<i128>>;

/// Field indices from a struct down to one of its modes.
pub type ModePath = Vec<usize>;

pub fn mode_at<'v>(value: &'v Value, path: &[usize]) -> Option<&'v Symbol> {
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
            case.int(mode)
                .values()
                .map_or_else(|| vec![case.clone()], |values| values.filter_map(only).collect())
        };
        let finer: Vec<Facts> = cases.iter().flat_map(by_value).collect();
        if finer.len() <= MOST_COMBINATIONS {
            cases = finer;
        }
    }
    cases
}

struct Candidate {
    path: ModePath,
    values: usize,
    /// Whether a function with an unproven check branches on it.
    matters: bool,
}

impl Analysis<'_> {
    /// Each enum, flag and integer mode.
    fn mode_candidates(&mut self, ty: TypeId, path: &mut ModePath, found: &mut Vec<Candidate>) {
        let Type::Record(Record { fields, role: Role::Guarded | Role::Plain, .. }) =
            &self.program[ty]
        else {
            return;
        };
        for (index, field) in fields.iter().enumerate() {
            path.push(index);
            let hints = self.hints();
            let variable = Variable::Field(ty, index as u32);
            let thresholds = hints.thresholds(variable);
            let values = match &self.program[field.ty] {
                Type::Enum(variants) if variants.len() > 1 => Some(variants.len()),
                Type::Int(IntType::BOOL) => Some(2),
                Type::Int(_) if thresholds.is_mode => Some(thresholds.assigned),
                _ => None,
            };
            let matters = self
                .focus
                .open_functions
                .iter()
                .any(|&function| hints.is_tested_in(function, variable));
            match values {
                Some(values) => found.push(Candidate { path: path.clone(), values, matters }),
                None => self.mode_candidates(field.ty, path, found),
            }
            path.pop();
        }
    }

    /// As many modes of a struct as can be told apart, those that matter first.
    pub(crate) fn modes_of(
        &mut self,
        ty: TypeId,
        is_wanted: impl Fn(&ModePath) -> bool,
    ) -> Vec<ModePath> {
        let mut found = Vec::new();
        self.mode_candidates(ty, &mut Vec::new(), &mut found);
        found.retain(|candidate| is_wanted(&candidate.path));
        found.sort_by_key(|candidate| {
            (!candidate.matters, candidate.path.len(), std::cmp::Reverse(candidate.values))
        });
        let mut combinations = 1;
        let mut chosen = Vec::new();
        for Candidate { path, values, matters } in found {
            if combinations * values
                <= if matters { MOST_COMBINATIONS } else { MOST_IDLE_COMBINATIONS }
            {
                combinations *= values;
                chosen.push(path);
            } else {
                self.focus.has_left_out_a_mode |= matters;
            }
        }
        chosen
    }

    /// The private modes that split the invariant of a struct, in a pass that splits any.
    pub(crate) fn modes_of_invariant(&mut self, ty: TypeId) -> Vec<ModePath> {
        match &self.program[ty] {
            Type::Record(record)
                if record.role == Role::Guarded && self.focus.splits_invariants =>
            {
                self.modes_of(ty, |path| !record.fields[path[0]].public)
            }
            _ => Vec::new(),
        }
    }
}
