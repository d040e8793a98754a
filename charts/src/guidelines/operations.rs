//! Guidelines on single operations in labels.

use super::{Checker, Priority, Rule};
use crate::arithmetic::Arithmetic;
use crate::ast::{Binary, Comparison, Expr, Kind, Unary};
use crate::chart::{Language, NodeKind, Owner};
use crate::place::Snippet;
use crate::simulate::Sandbox;
use crate::types::{IntType, Type};

pub const NO_UNSIGNED_NEGATION: Rule = Rule {
    id: "jc_0451",
    title: "No unary minus on unsigned data",
    priority: Priority::Mandatory,
    scope: "labels",
    rationale: "It overflows, or depends on the width of an `int`.",
    is_decidable: true,
    check: negations,
};

pub const COMPARE_ONE_TYPE: Rule = Rule {
    id: "na_0013",
    title: "Only values of one type are compared",
    priority: Priority::Mandatory,
    scope: "labels",
    rationale: "Otherwise an implicit conversion decides the result.",
    is_decidable: true,
    check: comparisons,
};

pub const NO_BITWISE_LOGIC: Rule = Rule {
    id: "na_0001",
    title: "Bitwise operators are not used as logical ones",
    priority: Priority::Mandatory,
    scope: "labels in C",
    rationale: "What `&` and `|` mean depends on a setting of the chart.",
    is_decidable: true,
    check: bitwise_logic,
};

pub const NO_COMPARED_CALL: Rule = Rule {
    id: "jc_0521",
    title: "A graphical function's result is not compared directly",
    priority: Priority::StronglyRecommended,
    scope: "labels",
    rationale: "Whether the function runs then depends on the conditions before it.",
    is_decidable: true,
    check: compared_calls,
};

/// It is made of numbers as they are typed, and so has no type of its own.
fn is_bare_number(expr: &Expr) -> bool {
    expr.parts().iter().all(|part| match &part.kind {
        Kind::Literal(value) => matches!(value.ty(), Type::Int(_) | Type::Double),
        other => matches!(other, Kind::Unary(Unary::Negate, _) | Kind::Binary(..)),
    })
}

impl Checker<'_> {
    /// As a reader sees it: without C's promotion of small integers.
    fn apparent_type(&self, expr: &Expr, owner: Owner) -> Option<Type> {
        let computed = self.types.of_expr(expr, self.chart.language_of(owner))?.element().clone();
        let is_arithmetic: bool = matches!(
            expr.kind,
            Kind::Binary(..) | Kind::Unary(..) | Kind::BuiltIn("min" | "max" | "abs", _)
        );
        if !is_arithmetic || computed != Type::Int(IntType::INT32) {
            return Some(computed);
        }
        let operands = expr.children().into_iter().filter(|operand| !is_bare_number(operand));
        let types: Vec<Type> =
            operands.map(|operand| self.apparent_type(operand, owner)).collect::<Option<_>>()?;
        Some(
            types
                .first()
                .filter(|first| {
                    matches!(first, Type::Int(_)) && types.iter().all(|ty| ty == *first)
                })
                .cloned()
                .unwrap_or(computed),
        )
    }

    fn unknown_type(&mut self, owner: Owner, expr: &Expr) {
        self.undecided(
            owner,
            &expr.snippet.place(),
            format!("gca cannot tell the type of `{}`", expr.snippet.text()),
        );
    }
}

fn negations(checker: &mut Checker<'_>) {
    for (owner, expr) in checker.chart.expressions() {
        let Kind::Unary(Unary::Negate, operand) = &expr.kind else { continue };
        match checker.apparent_type(operand, owner) {
            Some(ty @ Type::Int(IntType { is_signed: false, .. })) if !is_bare_number(operand) => {
                checker.violation(
                    owner,
                    &expr.snippet.place(),
                    format!("`{}` negates a `{ty}`", expr.snippet.text()),
                );
            }
            Some(_) => {}
            None => checker.unknown_type(owner, operand),
        }
    }
}

fn comparisons(checker: &mut Checker<'_>) {
    let mut sandbox = Sandbox::new(checker.chart);
    for (owner, expr) in checker.chart.expressions() {
        let Kind::Binary(Binary::Compare(_), left, right) = &expr.kind else { continue };
        let (typed, other): (&Expr, &Expr) =
            if is_bare_number(left) { (right, left) } else { (left, right) };
        let (Some(ty), Some(other_ty)) =
            (checker.apparent_type(typed, owner), checker.apparent_type(other, owner))
        else {
            checker.unknown_type(
                owner,
                if checker.apparent_type(typed, owner).is_none() { typed } else { other },
            );
            continue;
        };
        let fits = |number| {
            // MATLAB rounds a number to `single` before it compares, and C does not.
            let is_matlab = checker.chart.language_of(owner) == Language::Matlab;
            let mut arithmetic = Arithmetic { is_matlab, ..Arithmetic::matlab() };
            let is_same = arithmetic
                .convert(&number, &ty)
                .and_then(|converted| arithmetic.compare(Comparison::Equal, &converted, &number));
            ty == Type::Double || !matches!(ty, Type::Enum(_)) && is_same == Ok(true)
        };
        let second = match is_bare_number(other) {
            true if is_bare_number(typed) || sandbox.value(other).is_some_and(fits) => continue,
            true => "a number that is none of its values".to_owned(),
            false if ty == other_ty => continue,
            false => format!("`{other_ty}`"),
        };
        checker.violation(
            owner,
            &expr.snippet.place(),
            format!("`{}` compares `{ty}` with {second}", expr.snippet.text()),
        );
    }
}

fn bitwise_logic(checker: &mut Checker<'_>) {
    for (owner, expr) in checker
        .chart
        .expressions()
        .into_iter()
        .filter(|(owner, _)| checker.chart.language_of(*owner) != Language::Matlab)
    {
        let is_event =
            |operand: &Expr| operand.parts().iter().any(|part| matches!(part.kind, Kind::Event(_)));
        let is_logical = match &expr.kind {
            Kind::Binary(Binary::BitAnd | Binary::BitOr | Binary::BitXor, ..)
            | Kind::Unary(Unary::Complement, _) => expr
                .children()
                .into_iter()
                .any(|operand| checker.apparent_type(operand, owner) == Some(Type::Bool)),
            // `E | F` is Stateflow's own way to say either event.
            Kind::Binary(Binary::And | Binary::Or, left, right)
                if !(is_event(left) && is_event(right)) =>
            {
                let between = Snippet {
                    range: left.snippet.range.end
                        ..right.snippet.range.start.max(left.snippet.range.end),
                    ..expr.snippet.clone()
                };
                between.text().matches(['&', '|']).count() == 1
            }
            _ => false,
        };
        if is_logical {
            checker.violation(
                owner,
                &expr.snippet.place(),
                format!("`{}` uses a bitwise operator on truth values", expr.snippet.text()),
            );
        }
    }
}

fn compared_calls(checker: &mut Checker<'_>) {
    for (owner, expr) in checker.chart.expressions() {
        let is_call = |operand: &Expr| {
            matches!(
                operand.kind,
                Kind::Call(function, _) if checker.chart.nodes[function].kind == NodeKind::Function
            )
        };
        if matches!(expr.kind, Kind::Binary(Binary::Compare(_), ..))
            && expr.children().into_iter().any(is_call)
        {
            checker.violation(
                owner,
                &expr.snippet.place(),
                format!("`{}` compares a graphical function's result", expr.snippet.text()),
            );
        }
    }
}
