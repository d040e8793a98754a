//! The types that expressions have before a chart runs. The simulator goes by values instead.

use crate::ast::{Base, Binary, Expr, Kind, Statement, Unary};
use crate::chart::{Chart, DataId, Language, Owner};
use crate::types::{IntType, Type};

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
            Kind::Index(base, ..) => Some(of(base)?.element().clone()),
            Kind::Matrix(rows) => {
                let all: Vec<Type> = rows.iter().flatten().map(of).collect::<Option<_>>()?;
                let element = (all.iter().find(|ty| !matches!(ty, Type::Double | Type::Bool)))
                    .or(all.iter().find(|ty| ty.is_float()))
                    .or(all.first())?;
                let is_flat = all.iter().all(|ty| ty.element() == ty)
                    && rows.iter().all(|row| row.len() == rows[0].len());
                element.clone().array(&[rows.len(), rows[0].len()]).ok().filter(|_| is_flat)
            }
            // Only the type of its elements is known.
            Kind::Range(parts) => {
                let all: Vec<Type> = parts.iter().map(of).collect::<Option<_>>()?;
                Some(Type::Array(
                    all.into_iter().find(|ty| *ty != Type::Double).unwrap_or(Type::Double).into(),
                    Vec::new(),
                ))
            }
            Kind::Unary(operator, operand) => {
                let ty = of(operand)?;
                let element: Type = match (operator, ty.element()) {
                    (Unary::Transpose, _) => {
                        return Some(ty)
                            .filter(|ty| !matches!(ty, Type::Array(_, sizes) if sizes.len() > 1));
                    }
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
            Kind::Cast(ty, operand) => with_shape(ty.clone(), [&of(operand)?]),
            Kind::BuiltIn(name @ ("zeros" | "ones"), arguments) => {
                let literal = |argument: &Expr| {
                    if let Kind::Literal(value) = &argument.kind {
                        Some(value.clone())
                    } else {
                        None
                    }
                };
                let arguments: Vec<_> = arguments.iter().map(literal).collect::<Option<_>>()?;
                Some(crate::arithmetic::Arithmetic::matlab().built_in(name, &arguments).ok()?.ty())
            }
            Kind::BuiltIn(name, arguments) => of_built_in(
                name,
                &arguments.iter().map(of).collect::<Option<Vec<Type>>>()?,
                language,
            ),
            Kind::Call(function, _) => {
                self.data[*self.chart.nodes[*function].function.outputs.first()?].clone()
            }
            Kind::In(_) | Kind::Event(_) | Kind::Temporal(..) | Kind::Changed(..) => {
                Some(Type::Bool)
            }
            Kind::TemporalCount(Base::Tick | Base::Event(_)) if is_c => {
                Some(Type::Int(IntType::UINT32))
            }
            Kind::TemporalCount(_) | Kind::Duration(_) => Some(Type::Double),
        }
    }
}

/// An array if one of the operands is.
fn with_shape<const N: usize>(element: Type, operands: [&Type; N]) -> Option<Type> {
    match operands
        .into_iter()
        .find_map(|ty| if let Type::Array(_, dimensions) = ty { Some(dimensions) } else { None })
    {
        Some(dimensions) if dimensions.is_empty() => None,
        Some(dimensions) => element.array(dimensions).ok(),
        None => Some(element),
    }
}

fn of_built_in(name: &str, arguments: &[Type], language: Language) -> Option<Type> {
    let Some((first, last)) = arguments.first().zip(arguments.last()) else {
        return Some(Type::Double);
    };
    let common = of_arithmetic(first.element(), last.element(), language);
    let element = match name {
        "fprintf" | "disp" => return None,
        "sprintf" | "num2str" => return Some(Type::Text),
        "any" | "all" | "isequal" => return Some(Type::Bool),
        "strcmp" if language == Language::Matlab => return Some(Type::Bool),
        "numel" | "length" | "size" | "strcmp" | "randi" | "unidrnd" => return Some(Type::Double),
        "sum" | "min" | "max" if arguments.len() == 1 => return common,
        "isnan" | "isinf" | "xor" => Type::Bool,
        "bitshift" => promoted(first.element(), language),
        "abs" | "sign" | "min" | "max" | "mod" | "rem" | "bitand" | "bitor" | "bitxor" => common?,
        "ceil" | "floor" | "fix" | "round" | "pow" if language == Language::Matlab => common?,
        "pow" => Type::Double,
        _ => common.filter(Type::is_float).unwrap_or(Type::Double),
    };
    with_shape(element, [first, last])
}
