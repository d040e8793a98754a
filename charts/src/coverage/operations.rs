//! The objectives of relational boundaries and of saturation.
//!
//! What the types of the operands rule out is no objective.

use super::Judge;
use crate::ast::{Binary, Comparison, Expr, Kind, Statement, Unary};
use crate::chart::{Language, Owner};
use crate::simulate::{Counts, Happening, operation_of};
use crate::types::{IntType, Type};
use crate::typing::Types;
use gca_evidence::coverage::Metric;
use gca_evidence::model::{Decision, Outcome};
use std::collections::HashSet;

/// The least and the greatest value.
type Span = [f64; 2];
const ANY: Span = [f64::NEG_INFINITY, f64::INFINITY];

/// An outcome's name, and what counts for it.
type Objective = (&'static str, &'static [Happening]);

const BELOW: Objective = ("just below", &[Happening::JustBelow]);
const ABOVE: Objective = ("just above", &[Happening::JustAbove]);
const UP_TO: Objective = ("equal or just below", &[Happening::JustBelow, Happening::Difference(0)]);
const FROM: Objective = ("equal or just above", &[Happening::JustAbove, Happening::Difference(0)]);
const OF_WHOLE_NUMBERS: [(f64, Objective); 3] = [
    (-1.0, ("one below", &[Happening::Difference(-1)])),
    (0.0, ("equal", &[Happening::Difference(0)])),
    (1.0, ("one above", &[Happening::Difference(1)])),
];
const OF_SATURATION: [Objective; 2] =
    [("saturates", &[Happening::Saturates(true)]), ("fits", &[Happening::Saturates(false)])];

struct Operands<'a> {
    types: &'a Types<'a>,
    language: Language,
}

fn span_of(int: IntType) -> Span {
    [int.least() as f64, int.most() as f64]
}

impl Operands<'_> {
    fn integer_type(&self, expr: &Expr) -> Option<IntType> {
        match self.types.of_expr(expr, self.language)?.element() {
            &Type::Int(int) => Some(int),
            _ => None,
        }
    }

    /// That of an operation that can saturate, before it does.
    fn exact_result(&self, expr: &Expr) -> Option<Span> {
        Some(match &expr.kind {
            Kind::Cast(_, operand) => self.span(operand),
            Kind::Unary(Unary::Negate, operand) => {
                let [least, most] = self.span(operand);
                [-most, -least]
            }
            Kind::BuiltIn("abs", operands) => {
                let [least, most] = self.span(&operands[0]);
                [0.0, most.max(-least)]
            }
            Kind::Binary(operator, left, right) => {
                let dividing = matches!(operator, Binary::Divide | Binary::MatrixDivide);
                let calculate: fn(f64, f64) -> f64 = match operator {
                    Binary::Add => |left, right| left + right,
                    Binary::Subtract => |left, right| left - right,
                    Binary::Multiply | Binary::MatrixMultiply => |left, right| left * right,
                    _ if dividing => |left, right| left / right,
                    _ => return None,
                };
                let [least, most] = self.span(right);
                let corners =
                    self.span(left).map(|left| [calculate(left, least), calculate(left, most)]);
                let corners = corners.as_flattened();
                if dividing && least <= 0.0 && most >= 0.0
                    || corners.iter().any(|corner| corner.is_nan())
                {
                    return Some(ANY);
                }
                corners.iter().fold([ANY[1], ANY[0]], |[least, most], &corner| {
                    [least.min(corner), most.max(corner)]
                })
            }
            _ => return None,
        })
    }

    fn span(&self, expr: &Expr) -> Span {
        if let Some(number) = self.types.fixed(expr, self.language) {
            return [number; 2];
        }
        match self.types.of_expr(expr, self.language).as_ref().map(Type::element) {
            Some(Type::Bool) => [0.0, 1.0],
            Some(&Type::Int(int)) => {
                let [least, most] = span_of(int);
                // A result outside the type may wrap round to anything in it.
                let exact =
                    self.exact_result(expr).filter(|exact| least <= exact[0] && exact[1] <= most);
                exact.map_or([least, most], |exact| [exact[0].floor(), exact[1].ceil()])
            }
            _ => ANY,
        }
    }

    fn saturation(&self, result: &Expr, exact: Span) -> Vec<Objective> {
        let Some([least, most]) = self.integer_type(result).map(span_of) else { return Vec::new() };
        let can_saturate = exact[0] < least || exact[1] > most;
        let can_fit = exact[1] >= least && exact[0] <= most;
        if can_saturate && can_fit { OF_SATURATION.into() } else { Vec::new() }
    }

    fn boundary(&self, comparison: &Expr) -> Vec<Objective> {
        let Kind::Binary(Binary::Compare(relation), left, right) = &comparison.kind else {
            return Vec::new();
        };
        let types = [left, right].map(|operand| self.types.of_expr(operand, self.language));
        let is_whole = |operand: &Expr, ty: &Option<Type>| {
            matches!(ty, Some(Type::Int(_) | Type::Bool))
                || self
                    .types
                    .fixed(operand, self.language)
                    .is_some_and(|number| number.fract() == 0.0)
        };
        let has = |is_it: fn(&Type) -> bool| types.iter().flatten().any(is_it);
        if has(|ty| !matches!(ty, Type::Int(_) | Type::Bool | Type::Single | Type::Double)) {
            return Vec::new();
        }
        if is_whole(left, &types[0]) && is_whole(right, &types[1]) {
            let [left, right] = [left, right].map(|operand| self.span(operand));
            let differences = left[0] - right[1]..=left[1] - right[0];
            let is_possible = |(difference, _): &(f64, Objective)| {
                differences.contains(difference) && has(|ty| matches!(ty, Type::Int(_)))
            };
            return OF_WHOLE_NUMBERS
                .into_iter()
                .filter(is_possible)
                .map(|(_, objective)| objective)
                .collect();
        }
        // Equality lies on the side on which the comparison has the same result.
        match relation {
            Comparison::Less | Comparison::AtLeast => vec![BELOW, FROM],
            Comparison::AtMost | Comparison::Greater => vec![UP_TO, ABOVE],
            Comparison::Equal | Comparison::Unequal => vec![BELOW, ABOVE],
        }
    }
}

impl Judge<'_> {
    /// Each as a decision of the metric's kind.
    pub(super) fn operations(&mut self, metric: Metric) -> Vec<(Owner, Decision)> {
        let chart = self.chart;
        let types = Types::of(chart);
        let operands =
            |owner: Owner| Operands { types: &types, language: chart.language_of(owner) };
        let saturates = |owner: Owner| {
            chart.saturates
                || matches!(owner, Owner::Node(node) if chart.nodes[node].is_matlab_function())
        };
        let mut found: Vec<(Owner, &Expr, String, Vec<Objective>)> = Vec::new();
        for (owner, expr) in chart.expressions() {
            let operands = operands(owner);
            let objectives = match operands.exact_result(expr) {
                _ if metric == Metric::Boundary => operands.boundary(expr),
                Some(exact) if saturates(owner) => operands.saturation(expr, exact),
                _ => continue,
            };
            found.push((owner, expr, expr.snippet.text(), objectives));
        }
        for (owner, statement) in chart.statements() {
            if let Statement::Assign(target, value, _) = statement
                && metric == Metric::Saturation
                && saturates(owner)
            {
                let objectives = operands(owner).saturation(target, operands(owner).span(value));
                found.push((
                    owner,
                    target,
                    target.snippet.through(&value.snippet).text(),
                    objectives,
                ));
            }
        }
        let mut seen = HashSet::new();
        found.retain(|(_, expr, _, objectives)| {
            !objectives.is_empty() && seen.insert(operation_of(expr))
        });
        let decision = |(owner, expr, text, objectives): (Owner, &Expr, String, Vec<Objective>)| {
            let count = |run: &Counts, happening: Happening| {
                run.happenings.as_ref()?.get(&(operation_of(expr), happening)).copied()
            };
            let outcome = |(name, happenings): Objective| Outcome {
                name: name.to_owned(),
                hits: self.hits(|run| {
                    happenings.iter().filter_map(|&happening| count(run, happening)).sum()
                }),
            };
            let outcomes = objectives.into_iter().map(outcome).collect();
            (owner, self.decision(owner, metric.name(), text, outcomes))
        };
        found.into_iter().map(decision).collect()
    }
}
