//! Looks for data with which guards hold. It counts only once the simulator has evaluated them with
//! it.
//!
//! The solver decides whole numbers. For floats and functions there is a descent: Korel's
//! alternating variable method, from "Automated Software Test Data Generation" (1990).

use super::abstraction::{Abstraction, Evidence, Formula, Subject, values_near};
use super::solving::{Solved, solve};
use crate::arithmetic::{Arithmetic, truth};
use crate::ast::{Binary, Kind};
use crate::chart::DataId;
use crate::simulate::Sandbox;
use crate::types::Type;
use crate::value::Value;

/// Up to so many combinations of data are all tried.
const MOST_COMBINATIONS: u128 = 1 << 17;
const MOST_EVALUATIONS: usize = 30_000;
const MOST_SCALARS: usize = 256;

pub enum Found {
    Never,
    With(Vec<String>),
    Unknown(&'static str),
}

/// One number of the chart's data.
struct Scalar {
    data: DataId,
    leaf: usize,
    name: String,
    ty: Type,
}

struct Search<'a, 'b> {
    guards: &'a Abstraction<'a>,
    sandbox: &'a mut Sandbox<'b>,
    scalars: Vec<Scalar>,
    evaluations: usize,
}

fn count_of(ty: &Type) -> u128 {
    match ty {
        Type::Int(int) => 1 << int.bits,
        Type::Bool => 2,
        Type::Enum(enumeration) => enumeration.members.len() as u128,
        _ => u128::MAX,
    }
}

pub fn both_hold(guards: &Abstraction<'_>, sandbox: &mut Sandbox<'_>) -> Found {
    if guards.has_effects {
        return Found::Unknown("a guard changes data, or draws a random number");
    }
    let (chosen, numbers) = match solve(guards, sandbox) {
        Solved::Never => return Found::Never,
        Solved::With(chosen, numbers) => (chosen, numbers),
        Solved::Unknown => Default::default(),
    };
    let mut scalars: Vec<Scalar> = Vec::new();
    for &data in &guards.read {
        let Some(ty) = &guards.types.data[data] else {
            return Found::Unknown("gca cannot tell the type of their data");
        };
        *sandbox.data(data) = Value::zero(ty);
        let leaves = ty.leaves(&guards.chart.data[data].name).into_iter().enumerate();
        scalars.extend(leaves.map(|(leaf, (name, ty))| Scalar { data, leaf, name, ty }));
    }
    if scalars.len() > MOST_SCALARS || scalars.iter().any(|scalar| scalar.ty == Type::Text) {
        return Found::Unknown("they read text, or too much data to search");
    }
    let mut search = Search { guards, sandbox, scalars, evaluations: 0 };
    search.start_from(&chosen);
    for ((data, leaf), number) in numbers {
        let slot = search.sandbox.data(data).leaf_mut(leaf);
        let number = Value::Int(number, crate::types::IntType { bits: 64, is_signed: number < 0 });
        *slot = Arithmetic::matlab().convert(&number, &slot.ty()).unwrap_or_else(|_| slot.clone());
    }
    match search.descend().unwrap_or_else(|| search.try_all()) {
        Found::With(_) => search.simplified(),
        other => other,
    }
}

impl Search<'_, '_> {
    fn slot(&mut self, scalar: usize) -> &mut Value {
        self.sandbox.data(self.scalars[scalar].data).leaf_mut(self.scalars[scalar].leaf)
    }

    fn start_from(&mut self, chosen: &[usize]) {
        for ((subject, values), &index) in self.guards.variables.iter().zip(chosen) {
            let Subject::Term(term) = subject else { continue };
            let is_it = |scalar: &Scalar| {
                Some(scalar.data) == term.root()
                    && scalar.name == term.snippet.text()
                    && scalar.ty == values[index].ty()
            };
            if let Some(scalar) = self.scalars.iter().position(is_it) {
                *self.slot(scalar) = values[index].clone();
            }
        }
    }

    fn atoms(&mut self) -> Vec<Option<bool>> {
        self.evaluations += 1;
        let of = |atom: &super::abstraction::Atom<'_>| {
            (atom.evidence == Evidence::Data)
                .then(|| truth(&self.sandbox.value(atom.expr)?).ok())
                .flatten()
        };
        self.guards.atoms.iter().map(of).collect()
    }

    /// With the data as it is. A solution comes with what it needs beside the data.
    fn judge(&mut self) -> Found {
        let guards = self.guards;
        let fixed = self.atoms();
        let chosen = match guards.solve(&fixed) {
            Ok(Some(chosen)) => chosen,
            Ok(None) => return Found::Never,
            Err(()) => return Found::Unknown("they have too many conditions"),
        };
        let free = |index: usize| {
            guards
                .atom_value(index, &chosen)
                .filter(|_| guards.atoms[index].evidence == Evidence::Free)
        };
        if guards.formula.value(true, &|index| fixed[index].or(free(index))) != Some(true) {
            return Found::Unknown("gca can neither find values for that nor rule it out");
        }
        let said = |index: usize| {
            Some(format!("`{}` {}", guards.atoms[index].expr.snippet.text(), free(index)?))
        };
        let mut needs: Vec<String> = Vec::new();
        for text in (0..guards.atoms.len())
            .filter(|&index| guards.atoms[index].expr.kind != Kind::Event(crate::ast::Base::Tick))
            .filter_map(said)
        {
            needs.extend((!needs.contains(&text)).then_some(text));
        }
        Found::With(needs)
    }

    /// Sets to zero what does not matter, and names the values.
    fn simplified(&mut self) -> Found {
        let mut values: Vec<String> = Vec::new();
        for scalar in 0..self.scalars.len() {
            let zero = Value::zero(&self.scalars[scalar].ty);
            let found = std::mem::replace(self.slot(scalar), zero);
            if !matches!(self.judge(), Found::With(_)) {
                *self.slot(scalar) = found;
            }
            let value = self.slot(scalar).to_string();
            values.push(format!("{} = {value}", self.scalars[scalar].name));
        }
        let Found::With(needs) = self.judge() else {
            unreachable!("no change was kept that loses the solution")
        };
        Found::With([values, needs].concat())
    }

    fn try_all(&mut self) -> Found {
        let total = self
            .scalars
            .iter()
            .fold(1, |total: u128, scalar| total.saturating_mul(count_of(&scalar.ty)));
        let is_typed = |scalar: &Scalar| {
            self.guards.chart.data[scalar.data].ty.is_some()
                || self.guards.chart.data[scalar.data].element.is_some()
        };
        let mut worst = Found::Never;
        if total > MOST_COMBINATIONS || !self.scalars.iter().all(is_typed) {
            return Found::Unknown("gca can neither find values for that nor rule it out");
        }
        for mut number in 0..total {
            for scalar in 0..self.scalars.len() {
                let ty = self.scalars[scalar].ty.clone();
                let count = count_of(&self.scalars[scalar].ty);
                *self.slot(scalar) = match ty {
                    Type::Int(int) => Value::Int(int.least() + (number % count) as i128, int),
                    _ => {
                        values_near(&ty, &Value::Bool(false)).swap_remove((number % count) as usize)
                    }
                };
                number /= count;
            }
            match self.judge() {
                Found::Never => {}
                Found::Unknown(reason) => worst = Found::Unknown(reason),
                found => return found,
            }
        }
        worst
    }

    /// How far the formula is from having the wanted value.
    fn distance(&mut self, formula: &Formula, wanted: bool, atoms: &[Option<bool>]) -> f64 {
        match formula {
            &Formula::Known(known) => {
                if known == wanted {
                    0.0
                } else {
                    1e6
                }
            }
            Formula::Not(inner) => self.distance(inner, !wanted, atoms),
            &Formula::Either(decisive, ref left, ref right) => {
                let first = self.distance(left, wanted, atoms);
                let second = self.distance(right, wanted, atoms);
                if decisive == wanted { first.min(second) } else { first + second }
            }
            &Formula::Atom(index)
                if atoms[index] == Some(wanted)
                    || self.guards.atoms[index].evidence != Evidence::Data =>
            {
                0.0
            }
            &Formula::Atom(index) => {
                let Kind::Binary(Binary::Compare(_), left, right) =
                    &self.guards.atoms[index].expr.kind
                else {
                    return 1.0;
                };
                let mut real = |operand| {
                    self.sandbox
                        .value(operand)
                        .and_then(|value| value.real().ok())
                        .unwrap_or(f64::NAN)
                };
                1.0 + (real(left) - real(right)).abs().min(1e300).ln_1p()
            }
        }
    }

    fn cost(&mut self) -> f64 {
        let atoms = self.atoms();
        self.distance(&self.guards.formula, true, &atoms)
    }

    /// Moves one scalar by doubling steps for as long as that helps.
    fn improve(&mut self, scalar: usize, mut step: f64, best: &mut f64) -> bool {
        let ty = self.scalars[scalar].ty.clone();
        let before = *best;
        loop {
            let old = self.slot(scalar).clone();
            *self.slot(scalar) = match &old {
                Value::Bool(truth) => Value::Bool(!truth),
                Value::Enum(enumeration, index) => Value::Enum(
                    enumeration.clone(),
                    (index + step.abs() as usize) % enumeration.members.len(),
                ),
                _ => Arithmetic::matlab()
                    .convert(&Value::Double(old.real().unwrap_or_default() + step), &ty)
                    .unwrap_or_else(|_| old.clone()),
            };
            let cost = self.cost();
            if cost >= *best {
                *self.slot(scalar) = old;
                return *best < before;
            }
            *best = cost;
            step *= 2.0;
        }
    }

    fn descend(&mut self) -> Option<Found> {
        let mut random = fastrand::Rng::with_seed(1);
        let total = self
            .scalars
            .iter()
            .fold(1, |total: u128, scalar| total.saturating_mul(count_of(&scalar.ty)));
        while (self.evaluations as u128) < total.min(MOST_EVALUATIONS as u128) {
            let mut best = self.cost();
            let mut has_moved = true;
            while best > 0.0
                && std::mem::take(&mut has_moved)
                && self.evaluations < MOST_EVALUATIONS
            {
                for (scalar, step) in (0..self.scalars.len())
                    .flat_map(|scalar| [1.0, -1.0, 0.125, -0.125].map(|step| (scalar, step)))
                {
                    has_moved |= best > 0.0 && self.improve(scalar, step, &mut best);
                }
            }
            if let found @ Found::With(_) = self.judge() {
                return Some(found);
            }
            for scalar in 0..self.scalars.len() {
                let anywhere = Value::Double((random.i64(..) >> random.u32(..64)) as f64);
                let near = values_near(&self.scalars[scalar].ty, &anywhere);
                *self.slot(scalar) = near[random.usize(..near.len())].clone();
            }
        }
        None
    }
}
