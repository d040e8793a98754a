//! The states of a machine that a run has only just reached. Running these alone finds an invariant
//! sooner.

use crate::hints::{Hints, Variable};
use crate::memory::{State, Value};
use crate::modes::{ModePath, mode_at};
use crate::numeric::Symbol;
use gca_ir::Comparison;
use gca_lattices::{Int, Lattice};

/// With fewer, running them all costs little, and finds the ways out that had been closed at first.
const LEAST_KNOWN: usize = 4;

pub struct Frontier {
    key: u64,
    path: ModePath,
    /// The values of the mode there that have been run before.
    known: Vec<Int>,
}

fn each_mode(
    hints: &Hints,
    value: &Value,
    variable: Variable,
    path: &mut ModePath,
    visit: &mut impl FnMut(&ModePath),
) {
    match value {
        Value::Enum(_) => visit(path),
        Value::Int(..) if hints.thresholds(variable).is_mode => visit(path),
        Value::Record(ty, fields) => {
            for (index, field) in fields.iter().enumerate() {
                path.push(index);
                each_mode(hints, field, Variable::Field(*ty, index as u32), path, visit);
                path.pop();
            }
        }
        _ => {}
    }
}

impl Frontier {
    /// Of the modes that have gained a value, that with the most.
    pub fn between(hints: &Hints, before: &State, after: &State) -> Option<Self> {
        let mut all: Vec<Frontier> = Vec::new();
        for (key, old, new) in before.memory.differences(&after.memory) {
            let (old, new) = old.zip(new)?;
            each_mode(hints, old, Variable::Nowhere, &mut Vec::new(), &mut |path| {
                if let Some((old, new)) = mode_at(old, path).zip(mode_at(new, path))
                    && !after.facts.int(new).leq(before.facts.int(old))
                    && let Some(known) = before.facts.int(old).values()
                {
                    all.push(Frontier { key, path: path.clone(), known: known.collect() });
                }
            });
        }
        all.into_iter()
            .filter(|frontier| frontier.known.len() >= LEAST_KNOWN)
            .max_by_key(|frontier| frontier.known.len())
    }

    pub fn part_of(&self, mut state: State) -> Option<State> {
        let mode = mode_at(state.memory.get(self.key)?, &self.path)?.clone();
        self.known.iter().try_for_each(|&value| {
            state.facts.assume(Comparison::Ne, &mode, &Symbol::constant(value))
        })?;
        Some(state)
    }
}
