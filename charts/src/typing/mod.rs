//! The types that expressions have before a chart runs. The simulator goes by values instead.

mod sizes;

use crate::ast::{Base, Binary, Expr, Handling, Kind, Statement, Unary};
use crate::chart::{Chart, DataId, Language, Owner};
use crate::types::{IntType, Type};
use sizes::with_shape;

pub struct Types<'a> {
    chart: &'a Chart,
    /// Stated, or else that of every value that is assigned. `None` if those differ.
    pub data: Vec<Option<Type>>,
}

/// What C makes of an operand.
pub fn promoted(ty: &Type, language: Language) -> Type {
    match ty {
        Type::Enum(_) => Type::Int(IntType::INT32),
        Type::Bool if language == Language::Matlab => Type::Double,
        Type::Bool | Type::Int(IntType { bits: ..32, .. }) if language != Language::Matlab => {
            Type::Int(IntType::INT32)
        }
        other => other.clone(),
    }
}

/// That of `a + b`, for scalars.
pub fn of_arithmetic(left: &Type, right: &Type, language: Language) -> Option<Type> {
    let rank = |ty: &Type| match (ty, language) {
        (Type::Int(_), Language::Matlab) => Some(3),
        (Type::Single, Language::Matlab) => Some(2),
        (Type::Double, Language::Matlab) => Some(1),
        (Type::Int(int), _) => Some(int.bits + u32::from(!int.is_signed)),
        (Type::Single, _) => Some(100),
        (Type::Double, _) => Some(101),
        _ => None,
    };
    let left = promoted(left, language);
    let right = promoted(right, language);
    match rank(&left)?.cmp(&rank(&right)?) {
        std::cmp::Ordering::Less => Some(right),
        std::cmp::Ordering::Equal if left != right => None,
        _ => Some(left),
    }
}

/// What is assigned to some data.
enum Flow<'a> {
    Value(&'a Expr, Owner),
    Element(&'a Expr, Owner),
    Output(DataId),
}

fn flows(chart: &Chart) -> Vec<(DataId, Flow<'_>)> {
    let mut all: Vec<(DataId, Flow<'_>)> = Vec::new();
    let whole = |target: &Expr| if let Kind::Data(data) = target.kind { Some(data) } else { None };
    for (owner, statement) in chart.statements() {
        match statement {
            Statement::Assign(target, value, _) => {
                all.extend(whole(target).map(|data| (data, Flow::Value(value, owner))))
            }
            Statement::For(target, values, _) => {
                all.extend(whole(target).map(|data| (data, Flow::Element(&values.expr, owner))))
            }
            Statement::AssignAll(targets, Expr { kind: Kind::Call(function, _), .. }) => {
                let pairs = targets.iter().zip(&chart.nodes[*function].function.outputs);
                all.extend(
                    pairs.filter_map(|(target, &output)| {
                        Some((whole(target)?, Flow::Output(output)))
                    }),
                );
            }
            _ => {}
        }
    }
    for (owner, expr) in chart.expressions() {
        if let Kind::Call(function, arguments) = &expr.kind {
            all.extend(
                chart.nodes[*function]
                    .function
                    .inputs
                    .iter()
                    .zip(arguments)
                    .map(|(&data, value)| (data, Flow::Value(value, owner))),
            );
        }
    }
    all.retain(|&(data, _)| chart.data[data].ty.is_none());
    all
}

impl<'a> Types<'a> {
    pub fn of(chart: &'a Chart) -> Self {
        let flows = flows(chart);
        let mut is_mixed = vec![false; chart.data.len()];
        loop {
            let types = Types::inferred(chart, &flows, &is_mixed);
            // With a stated element, an assignment converts to that.
            let disagrees = |(data, flow): &&(DataId, Flow<'_>)| match (
                &types.data[*data],
                types.given(*data, flow),
            ) {
                (None, _) => false,
                (Some(_), None) => chart.data[*data].element.is_none(),
                (Some(declared), Some(given)) => *declared != given,
            };
            match flows.iter().find(disagrees) {
                Some(&(data, _)) => is_mixed[data] = true,
                None => return types,
            }
        }
    }

    fn inferred(chart: &'a Chart, flows: &[(DataId, Flow<'_>)], is_mixed: &[bool]) -> Self {
        let mut types =
            Types { chart, data: chart.data.iter().map(|data| data.ty.clone()).collect() };
        loop {
            let is_open = |data: DataId| types.data[data].is_none() && !is_mixed[data];
            let assigned = flows
                .iter()
                .filter(|(data, _)| is_open(*data))
                .find_map(|(data, flow)| Some((*data, types.given(*data, flow)?)));
            // `x = x + 1` says nothing of `x`, which is then as it starts.
            let is_unaided = |&data: &DataId| {
                let reads_itself = |flow: &Flow<'_>| {
                    matches!(
                        flow,
                        Flow::Value(value, _)
                            if value.parts().iter().any(|part| part.kind == Kind::Data(data))
                    )
                };
                is_open(data)
                    && (chart.data[data].element.is_some()
                        || flows.iter().all(|(target, flow)| *target != data || reads_itself(flow)))
            };
            match assigned.or_else(|| {
                (0..chart.data.len())
                    .find(is_unaided)
                    .map(|data| (data, chart.data[data].start_value().ty()))
            }) {
                Some((data, ty)) => types.data[data] = Some(ty),
                None => return types,
            }
        }
    }

    fn given(&self, data: DataId, flow: &Flow<'_>) -> Option<Type> {
        let assigned = match *flow {
            Flow::Value(value, owner) => self.of_expr(value, self.chart.language_of(owner))?,
            Flow::Element(values, owner) => {
                self.of_expr(values, self.chart.language_of(owner))?.element().clone()
            }
            Flow::Output(output) => self.data[output].clone()?,
        };
        if assigned == Type::Text {
            return Some(assigned);
        }
        with_shape(
            self.chart.data[data].element.clone().unwrap_or_else(|| assigned.element().clone()),
            [&assigned],
        )
    }

    pub fn of_expr(&self, expr: &Expr, language: Language) -> Option<Type> {
        let of = |expr: &Expr| self.of_expr(expr, language);
        let is_c = language != Language::Matlab;
        match &expr.kind {
            Kind::Literal(value) => Some(value.ty()),
            &Kind::Data(data) => self.data[data].clone(),
            Kind::Field(base, name) => match of(base)? {
                Type::Bus(bus) => Some(bus.fields[bus.field(name).ok()?].1.clone()),
                _ => None,
            },
            Kind::Index(base, subscripts, _) => self.of_slice(&of(base)?, subscripts, language),
            Kind::Colon => None,
            Kind::Variable(_, ty) => Some(ty.clone()),
            Kind::Matrix(rows) => {
                let row = |row: &Vec<Expr>| row.iter().map(of).collect::<Option<Vec<Type>>>();
                sizes::joined(&rows.iter().map(row).collect::<Option<Vec<_>>>()?)
            }
            Kind::Range(parts) => {
                let all: Vec<Type> = parts.iter().map(of).collect::<Option<_>>()?;
                let element =
                    all.into_iter().find(|ty| *ty != Type::Double).unwrap_or(Type::Double);
                let count = self.fixed_range(parts, language).map_or(0, |(.., count)| count);
                // With no dimension, only the type of its elements is known.
                Some(
                    element
                        .clone()
                        .array(&[1, count])
                        .unwrap_or(element.with_dimensions(Vec::new())),
                )
            }
            Kind::Unary(operator, operand) => {
                let ty = of(operand)?;
                let element: Type = match (operator, ty.element()) {
                    (Unary::Transpose, _) => return sizes::transposed(&ty),
                    (Unary::Not, _) => Type::Bool,
                    (Unary::Negate, element) => promoted(element, language),
                    (Unary::Complement, int @ Type::Int(_)) => int.clone(),
                    (Unary::Complement, _) => Type::Int(IntType::INT32),
                };
                with_shape(element, [&ty])
            }
            Kind::Binary(Binary::And | Binary::Or, ..) => Some(Type::Bool),
            Kind::Binary(operator, left, right) => {
                let left: Type = of(left)?;
                let right: Type = of(right)?;
                let whole = |ty: &Type| {
                    if ty.element().is_float() {
                        Type::Int(IntType::INT32)
                    } else {
                        ty.element().clone()
                    }
                };
                let element: Type = match operator {
                    Binary::Compare(_) if left == Type::Text && right == Type::Text => {
                        return Some(Type::Bool);
                    }
                    Binary::MatrixMultiply
                        if left.element() != &left && right.element() != &right =>
                    {
                        let element = of_arithmetic(left.element(), right.element(), language)?;
                        let is_known =
                            left.shape()[1] == right.shape()[0] && !right.dimensions().is_empty();
                        return element
                            .array(&[left.shape()[0], right.shape()[1]])
                            .ok()
                            .filter(|_| is_known);
                    }
                    Binary::Compare(_) | Binary::EagerAnd | Binary::EagerOr => Type::Bool,
                    Binary::Add if left == Type::Text || right == Type::Text => {
                        return Some(Type::Text);
                    }
                    Binary::Power if is_c => Type::Double,
                    Binary::ShiftLeft | Binary::ShiftRight => promoted(&whole(&left), language),
                    Binary::Remainder | Binary::BitAnd | Binary::BitOr | Binary::BitXor => {
                        of_arithmetic(&whole(&left), &whole(&right), language)?
                    }
                    _ => of_arithmetic(left.element(), right.element(), language)?,
                };
                with_shape(element, [&left, &right])
            }
            Kind::Cast(Type::Text, _) => Some(Type::Text),
            Kind::Cast(ty, operand) => with_shape(ty.clone(), [&of(operand)?]),
            Kind::BuiltIn(name @ ("zeros" | "ones" | "reshape" | "typecast"), arguments) => {
                self.of_made(name, arguments, language)
            }
            // These have one type, whatever their arguments are.
            Kind::BuiltIn("sprintf" | "num2str" | "char" | "blanks" | "strcat", _) => {
                Some(Type::Text)
            }
            Kind::BuiltIn("isequal" | "isempty" | "any" | "all", _) => Some(Type::Bool),
            Kind::BuiltIn("numel" | "length" | "randi" | "unidrnd" | "hex2dec" | "bin2dec", _) => {
                Some(Type::Double)
            }
            Kind::BuiltIn("size", arguments) if arguments.len() == 2 => Some(Type::Double),
            Kind::BuiltIn("as_signal", arguments) => of(&arguments[1]),
            Kind::BuiltIn(name, arguments) => of_built_in(
                name,
                &arguments.iter().map(of).collect::<Option<Vec<Type>>>()?,
                language,
            ),
            Kind::Call(function, _) => {
                self.data[*self.chart.nodes[*function].function.outputs.first()?].clone()
            }
            Kind::Message(Handling::Length, _) => Some(Type::Double),
            Kind::In(_)
            | Kind::Event(_)
            | Kind::Temporal(..)
            | Kind::Changed(..)
            | Kind::Message(..) => Some(Type::Bool),
            Kind::TemporalCount(Base::Tick | Base::Event(_)) if is_c => {
                Some(Type::Int(IntType::UINT32))
            }
            Kind::TemporalCount(_) | Kind::Duration(_) | Kind::SimulationTime => Some(Type::Double),
        }
    }
}

fn of_built_in(name: &str, arguments: &[Type], language: Language) -> Option<Type> {
    let Some((first, last)) = arguments.first().zip(arguments.last()) else {
        return Some(Type::Double);
    };
    let common = of_arithmetic(first.element(), last.element(), language);
    let element = match name {
        "fprintf" | "disp" | "struct" => return None,
        "strcmp" if language == Language::Matlab => return Some(Type::Bool),
        "strcmp" => return Some(Type::Double),
        "size" => return Type::Double.array(&[1, first.dimensions().len().max(2)]).ok(),
        "transpose" => return sizes::transposed(first),
        "cast" => return with_shape(last.element().clone(), [first]),
        "polyval" => return with_shape(common?, [last]),
        "sum" | "prod" | "mean" | "min" | "max" if arguments.len() == 1 => return common,
        "dot" => return common,
        "isnan" | "isinf" | "isfinite" | "xor" => Type::Bool,
        "bitshift" | "bitget" | "bitset" | "bitcmp" => promoted(first.element(), language),
        "abs" | "sign" | "min" | "max" | "mod" | "rem" | "bitand" | "bitor" | "bitxor" => common?,
        "ceil" | "floor" | "fix" | "round" | "pow" if language == Language::Matlab => common?,
        "pow" => Type::Double,
        _ => common.filter(Type::is_float).unwrap_or(Type::Double),
    };
    with_shape(element, [first, last])
}
