//! Guards as a formula over variables with few values each. What has no solution here has none in
//! the chart.
//!
//! A term that is compared with constants matters only in how it lies among them, so one value
//! stands for each stretch.

use crate::arithmetic::{Arithmetic, truth};
use crate::ast::{Base, Binary, Comparison, Expr, Kind, Statement, Temporal, Unary};
use crate::chart::{Chart, DataId, NodeId, Owner, Scope};
use crate::simulate::{Sandbox, arithmetic_of};
use crate::types::Type;
use crate::typing::Types;
use crate::value::Value;
use std::collections::BTreeSet;

/// Of partial assignments in one search.
const MOST_TRIED: usize = 200_000;
/// From here on, a `single` does not hold every whole number.
const EXACT_WHOLES: f64 = 16_777_216.0;

pub enum Formula {
    Known(bool),
    Atom(usize),
    Not(Box<Formula>),
    /// With the value of an operand that settles the result: false for `&&`, and true for `||`.
    Either(bool, Box<Formula>, Box<Formula>),
}

#[derive(Clone, Copy, PartialEq)]
pub enum Subject<'a> {
    Term(&'a Expr),
    /// The sign of the difference.
    Pair(&'a Expr, &'a Expr),
    Counter(Base),
    Event,
    /// Its truth alone.
    Whole(&'a Expr),
}

/// How a value for it can be shown to exist.
#[derive(Clone, Copy, PartialEq)]
pub enum Evidence {
    /// By evaluating it with some data.
    Data,
    /// It is a matter of time, events or other states, and free of the data.
    Free,
    None,
}

/// An atom's variable, the values that it adds to that, and its test.
type Detail<'a> = (Subject<'a>, Vec<Value>, Option<(Comparison, Value)>);

pub struct Atom<'a> {
    pub expr: &'a Expr,
    pub evidence: Evidence,
    pub variable: usize,
    test: Option<(Comparison, Value)>,
}

pub struct Abstraction<'a> {
    pub chart: &'a Chart,
    pub types: &'a Types<'a>,
    state: NodeId,
    period: Option<f64>,
    pub arithmetic: Arithmetic,
    pub formula: Formula,
    pub atoms: Vec<Atom<'a>>,
    pub variables: Vec<(Subject<'a>, Vec<Value>)>,
    /// The data that the guards read, in the functions that they call too.
    pub read: BTreeSet<DataId>,
    pub has_effects: bool,
}

fn flipped(comparison: Comparison) -> Comparison {
    use Comparison::*;
    [(Less, Greater), (Greater, Less), (AtMost, AtLeast), (AtLeast, AtMost)]
        .iter()
        .find(|&&(written, _)| written == comparison)
        .map_or(comparison, |&(_, mirrored)| mirrored)
}

/// All the values of a small type, or those next to the constant.
pub fn values_near(ty: &Type, constant: &Value) -> Vec<Value> {
    let (real, single) = constant.real().map_or((0.0, 0.0), |real| (real, real as f32));
    let singles =
        [single, single + 1.0, single - 1.0, single.next_up(), single.next_down(), 0.0, f32::NAN];
    match ty {
        Type::Bool => vec![Value::Bool(false), Value::Bool(true)],
        Type::Enum(enumeration) => (0..enumeration.members.len())
            .map(|index| Value::Enum(enumeration.clone(), index))
            .collect(),
        &Type::Int(int) => {
            let whole = constant.whole().unwrap_or(real.clamp(-1e30, 1e30) as i128);
            [whole, whole + 1, whole - 1]
                .map(|number| Value::Int(number.clamp(int.least(), int.most()), int))
                .into()
        }
        Type::Single => singles.map(Value::Single).into(),
        _ => [real, real + 1.0, real - 1.0, real.next_up(), real.next_down()]
            .into_iter()
            .chain(singles.map(f64::from))
            .map(Value::Double)
            .collect(),
    }
}

impl Formula {
    /// `None` if it depends on an atom that has no value. If it is strict, no atom before the
    /// deciding one may lack one.
    pub fn value(&self, is_strict: bool, atom: &impl Fn(usize) -> Option<bool>) -> Option<bool> {
        match self {
            &Formula::Known(known) => Some(known),
            &Formula::Atom(index) => atom(index),
            Formula::Not(inner) => inner.value(is_strict, atom).map(|holds| !holds),
            &Formula::Either(decisive, ref left, ref right) => match left.value(is_strict, atom) {
                Some(first) if first == decisive => Some(decisive),
                Some(_) => right.value(is_strict, atom),
                None => {
                    right.value(is_strict, atom).filter(|&second| second == decisive && !is_strict)
                }
            },
        }
    }
}

impl<'a> Abstraction<'a> {
    pub fn of(
        checker: &super::Checker<'a>,
        state: NodeId,
        guards: &[&'a Expr],
        sandbox: &mut Sandbox<'_>,
    ) -> Self {
        let chart = checker.chart;
        let types = checker.types;
        let period = checker.system.period;

        let mut abstraction = Abstraction {
            chart,
            types,
            state,
            period,
            arithmetic: arithmetic_of(chart),
            formula: Formula::Known(true),
            atoms: Default::default(),
            variables: Default::default(),
            read: Default::default(),
            has_effects: false,
        };
        abstraction.formula = guards.iter().fold(Formula::Known(true), |all, guard| {
            Formula::Either(false, all.into(), abstraction.formula_of(guard, sandbox).into())
        });
        abstraction
    }

    /// Notes what it reads and whether it has effects. Tells whether it depends on more than data.
    fn survey(&mut self, expr: &Expr, seen: &mut BTreeSet<NodeId>) -> bool {
        let chart = self.chart;
        let mut is_more = false;
        for part in expr.parts() {
            match part.kind {
                Kind::Data(data)
                    if matches!(
                        chart.data[data].scope,
                        Scope::Input | Scope::Output | Scope::Local
                    ) =>
                {
                    _ = self.read.insert(data)
                }
                Kind::Call(function, _) if seen.insert(function) => {
                    let is_inside = |owner: Owner| match owner {
                        Owner::Node(node) => node == function,
                        Owner::Transition(transition) => {
                            chart.unboxed(chart.transitions[transition].container) == function
                        }
                    };
                    let is_lasting = |target: &Expr| {
                        target.root().is_some_and(|data| chart.data[data].scope != Scope::Temporary)
                    };
                    self.has_effects |=
                        (chart.statements().into_iter()).any(|(owner, statement)| {
                            is_inside(owner)
                                && (matches!(statement, Statement::Send(..))
                                    || statement.targets().iter().any(is_lasting))
                        });
                    for (_, inner) in
                        chart.expressions().into_iter().filter(|(owner, _)| is_inside(*owner))
                    {
                        is_more |= self.survey(inner, seen);
                    }
                }
                Kind::BuiltIn("rand" | "randi" | "unidrnd", _) => self.has_effects = true,
                Kind::Message(..) => {
                    self.has_effects |= part.has_effects();
                    is_more = true;
                }
                Kind::In(_)
                | Kind::Event(_)
                | Kind::Temporal(..)
                | Kind::TemporalCount(_)
                | Kind::Changed(..)
                | Kind::Duration(_)
                | Kind::SimulationTime => is_more = true,
                _ => {}
            }
        }
        is_more
    }

    pub fn constant(&self, expr: &Expr, sandbox: &mut Sandbox<'_>) -> Option<Value> {
        let is_fixed = |part: &&Expr| match part.kind {
            Kind::Data(data) => {
                matches!(self.chart.data[data].scope, Scope::Constant | Scope::Parameter)
            }
            Kind::Literal(_)
            | Kind::Field(..)
            | Kind::Index(..)
            | Kind::Unary(..)
            | Kind::Binary(..)
            | Kind::Cast(..) => true,
            _ => false,
        };
        expr.parts()
            .iter()
            .all(is_fixed)
            .then(|| sandbox.value(expr))
            .flatten()
            .filter(|value| value.real().is_ok())
    }

    pub fn scalar_type(&self, expr: &Expr) -> Option<Type> {
        // Data that takes its type from what is assigned to it may have had another before.
        let is_sure = |part: &&Expr| match part.kind {
            Kind::Data(data) => {
                self.chart.data[data].ty.is_some()
                    || self.types.data[data] == Some(self.chart.data[data].start_value().ty())
            }
            Kind::Call(function, _) => self.chart.nodes[function]
                .function
                .outputs
                .iter()
                .all(|&data| self.chart.data[data].ty.is_some()),
            _ => true,
        };
        let ty = self
            .types
            .of_expr(expr, self.chart.language)
            .filter(|ty| !matches!(ty, Type::Text | Type::Bus(_) | Type::Array(..)))?;
        Some(if expr.parts().iter().all(is_sure) || ty == Type::Bool { ty } else { Type::Double })
    }

    fn formula_of(&mut self, expr: &'a Expr, sandbox: &mut Sandbox<'_>) -> Formula {
        let is_scalar = self.scalar_type(expr).is_some();
        let decisive = matches!(expr.kind, Kind::Binary(Binary::Or | Binary::EagerOr, ..));
        match &expr.kind {
            Kind::Binary(
                Binary::And | Binary::Or | Binary::EagerAnd | Binary::EagerOr,
                left,
                right,
            ) if is_scalar => Formula::Either(
                decisive,
                self.formula_of(left, sandbox).into(),
                self.formula_of(right, sandbox).into(),
            ),
            Kind::Unary(Unary::Not, inner) if is_scalar => {
                Formula::Not(self.formula_of(inner, sandbox).into())
            }
            &Kind::In(state) if self.chart.holds(state, self.state) => Formula::Known(true),
            &Kind::In(state) if self.excludes(state, self.state) => Formula::Known(false),
            _ if let Some(known) =
                self.constant(expr, sandbox).and_then(|value| truth(&value).ok()) =>
            {
                Formula::Known(known)
            }
            _ => self.atom(expr, sandbox),
        }
    }

    pub fn excludes(&self, first: NodeId, second: NodeId) -> bool {
        let common = self.chart.common_ancestor(first, second);
        common != first && common != second && !self.chart.nodes[common].is_parallel
    }

    fn atom(&mut self, expr: &'a Expr, sandbox: &mut Sandbox<'_>) -> Formula {
        let is_more = self.survey(expr, &mut BTreeSet::new());
        let mut evidence = if is_more { Evidence::None } else { Evidence::Data };
        let reals = |all: &[f64]| all.iter().copied().map(Value::Double).collect::<Vec<Value>>();
        let detailed = match &expr.kind {
            Kind::In(_) | Kind::Event(Base::Tick) | Kind::Changed(_, _, None) => {
                evidence = Evidence::Free;
                None
            }
            &Kind::Event(Base::Event(event)) => {
                evidence = Evidence::Free;
                Some((
                    Subject::Event,
                    reals(&[event as f64, -1.0]),
                    Some((Comparison::Equal, Value::Double(event as f64))),
                ))
            }
            Kind::Temporal(operator, limit, base) => self
                .steps(limit, *base, sandbox)
                .zip(comparison_of(*operator))
                .map(|(steps, comparison)| {
                    evidence = Evidence::Free;
                    let near = [steps.ceil(), steps.floor() + 1.0, steps.ceil() - 1.0]
                        .map(|count| count.max(0.0));
                    (
                        Subject::Counter(if let Base::Time(_) = base {
                            Base::Time(1.0)
                        } else {
                            *base
                        }),
                        reals(&near),
                        Some((comparison, Value::Double(steps))),
                    )
                }),
            Kind::Binary(Binary::Compare(comparison), left, right) => {
                self.comparison(*comparison, left, right, sandbox)
            }
            _ => self
                .scalar_type(expr)
                .map(|ty| (Subject::Term(expr), values_near(&ty, &Value::Double(0.0)), None)),
        };
        let (subject, values, test) = detailed.unwrap_or_else(|| {
            (Subject::Whole(expr), values_near(&Type::Bool, &Value::Bool(false)), None)
        });
        let variable = self
            .variables
            .iter()
            .position(|(known, _)| *known == subject)
            .unwrap_or(self.variables.len());
        self.variables.extend((variable == self.variables.len()).then(|| (subject, Vec::new())));
        for value in values {
            if self.variables[variable].1.iter().all(|known| known.to_string() != value.to_string())
            {
                self.variables[variable].1.push(value);
            }
        }
        self.atoms.push(Atom { expr, evidence, variable, test });
        Formula::Atom(self.atoms.len() - 1)
    }

    /// With no period, time is in microseconds.
    fn steps(&self, limit: &Expr, base: Base, sandbox: &mut Sandbox<'_>) -> Option<f64> {
        let stated = self.constant(limit, sandbox)?.real().ok()?;
        let in_steps =
            |units: f64| crate::simulate::steps_in(stated / units, self.period.unwrap_or(1e-6));
        Some(if let Base::Time(units) = base { in_steps(units) } else { stated })
            .filter(|steps| steps.abs() < 1e15)
    }

    fn comparison(
        &self,
        comparison: Comparison,
        left: &'a Expr,
        right: &'a Expr,
        sandbox: &mut Sandbox<'_>,
    ) -> Option<Detail<'a>> {
        let left_type = self.scalar_type(left)?;
        let right_type = self.scalar_type(right)?;
        let (term, ty, comparison, constant) =
            match (self.constant(left, sandbox), self.constant(right, sandbox)) {
                (_, Some(constant)) => (left, left_type, comparison, constant),
                (Some(constant), _) => (right, right_type, flipped(comparison), constant),
                (None, None) => {
                    let is_known_reversed = self
                        .variables
                        .iter()
                        .any(|(subject, _)| *subject == Subject::Pair(right, left));
                    let (pair, comparison) = if is_known_reversed {
                        (Subject::Pair(right, left), flipped(comparison))
                    } else {
                        (Subject::Pair(left, right), comparison)
                    };
                    let signs = [-1.0, 0.0, 1.0]
                        .into_iter()
                        .chain((left_type.is_float() || right_type.is_float()).then_some(f64::NAN));
                    return Some((
                        pair,
                        signs.map(Value::Double).collect(),
                        Some((comparison, Value::Double(0.0))),
                    ));
                }
            };
        let is_rounded = constant.real().ok()?.abs() >= EXACT_WHOLES
            && !self.arithmetic.is_matlab
            && ty.is_float() != constant.ty().is_float();
        (!is_rounded || ty.is_float()).then(|| {
            (Subject::Term(term), values_near(&ty, &constant), Some((comparison, constant)))
        })
    }

    /// `None` if its variable has no value yet, or the comparison is not allowed.
    pub fn atom_value(&self, index: usize, chosen: &[usize]) -> Option<bool> {
        let Atom { variable, test, .. } = &self.atoms[index];
        let value = &self.variables[*variable].1[*chosen.get(*variable)?];
        test.as_ref()
            .map_or_else(
                || truth(value),
                |(comparison, constant)| self.arithmetic.compare(*comparison, value, constant),
            )
            .ok()
    }

    fn has_exclusive_states(&self, chosen: &[usize]) -> bool {
        let is_in = |(index, atom): (usize, &Atom<'_>)| {
            if let Kind::In(state) = atom.expr.kind {
                self.atom_value(index, chosen)?.then_some(state)
            } else {
                None
            }
        };
        let active: Vec<NodeId> = self.atoms.iter().enumerate().filter_map(is_in).collect();
        active.iter().any(|&first| active.iter().any(|&second| self.excludes(first, second)))
    }

    /// A value for each variable under which the formula may hold. `fixed` replaces the atoms that
    /// have data as their evidence. An error if the search is too long.
    pub fn solve(&self, fixed: &[Option<bool>]) -> Result<Option<Vec<usize>>, ()> {
        let is_fixed = |atom: &Atom<'_>| atom.evidence == Evidence::Data;
        let choices = |variable: usize| {
            let matters =
                self.atoms.iter().any(|atom| atom.variable == variable && !is_fixed(atom));
            if matters { self.variables[variable].1.len() } else { 1 }
        };
        let mut chosen: Vec<usize> = Vec::new();
        for _ in 0..MOST_TRIED {
            let atom = |index: usize| {
                if is_fixed(&self.atoms[index]) {
                    fixed[index]
                } else {
                    self.atom_value(index, &chosen)
                }
            };
            if self.formula.value(false, &atom) != Some(false)
                && !self.has_exclusive_states(&chosen)
            {
                if chosen.len() == self.variables.len() {
                    return Ok(Some(chosen));
                }
                chosen.push(0);
                continue;
            }
            loop {
                let Some(last) = chosen.pop() else { return Ok(None) };
                if last + 1 < choices(chosen.len()) {
                    chosen.push(last + 1);
                    break;
                }
            }
        }
        Err(())
    }
}

fn comparison_of(operator: Temporal) -> Option<Comparison> {
    [
        (Temporal::After, Comparison::AtLeast),
        (Temporal::Before, Comparison::Less),
        (Temporal::At, Comparison::Equal),
    ]
    .iter()
    .find(|&&(temporal, _)| temporal == operator)
    .map(|&(_, comparison)| comparison)
}
