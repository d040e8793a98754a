//! The types that expressions have before a chart runs. The simulator goes by values instead.

use crate::ast::{Base, Binary, Expr, Kind, Statement, Unary};
use crate::chart::{Chart, Language, Owner};
use crate::types::{IntType, Type};

pub struct Types<'a> {
    chart: &'a Chart,
    /// Stated, or else that of the first value assigned.
    pub data: Vec<Option<Type>>,
}

/// What C makes of an operand.
pub fn promoted(ty: &Type, language: Language) -> Type {
    match ty {
        Type::Enum(_) => Type::Int(IntType::INT32),
        Type::Bool if language == Language::Matlab => Type::Double,
        Type::Bool | Type::Int(IntType { bits: ..32, .. }) if language != Language::Matlab => Type::Int(IntType::INT32),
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
    let (left, right): (Type, Type) = (promoted(left, language), promoted(right, language));
    match rank(&left)?.cmp(&rank(&right)?) {
        std::cmp::Ordering::Less => Some(right),
        std::cmp::Ordering::Equal if left != right => None,
        _ => Some(left),
    }
}

impl<'a> Types<'a> {
    pub fn of(chart: &'a Chart) -> Self {
        let mut types: Types<'a> = Types { chart, data: chart.data.iter().map(|data| data.ty.clone()).collect() };
        let mut flows: Vec<(usize, &Expr, Owner, bool)> = Vec::new();
        for (owner, statement) in chart.statements() {
            match statement {
                Statement::Assign(Expr { kind: Kind::Data(data), .. }, value, _) => {
                    flows.push((*data, value, owner, false))
                }
                Statement::For(Expr { kind: Kind::Data(data), .. }, values, _) => {
                    flows.push((*data, &values.expr, owner, true))
                }
                _ => {}
            }
        }
        for (owner, expr) in chart.expressions() {
            if let Kind::Call(function, arguments) = &expr.kind {
                flows.extend(
                    chart.nodes[*function]
                        .function
                        .inputs
                        .iter()
                        .zip(arguments)
                        .map(|(&data, value)| (data, value, owner, false)),
                );
            }
        }
        loop {
            let unknown: usize = types.data.iter().filter(|ty| ty.is_none()).count();
            for &(data, value, owner, is_element) in &flows {
                if types.data[data].is_none()
                    && let Some(ty) = types.of_expr(value, chart.language_of(owner))
                {
                    types.data[data] = types.shaped(data, if is_element { ty.element() } else { &ty });
                }
            }
            for (_, statement) in chart.statements() {
                let Statement::AssignAll(targets, Expr { kind: Kind::Call(function, _), .. }) = statement else {
                    continue;
                };
                for (target, &output) in targets.iter().zip(&chart.nodes[*function].function.outputs) {
                    if let (Kind::Data(data), Some(ty)) = (&target.kind, &types.data[output])
                        && types.data[*data].is_none()
                    {
                        types.data[*data] = types.shaped(*data, ty);
                    }
                }
            }
            if types.data.iter().filter(|ty| ty.is_none()).count() < unknown {
                continue;
            }
            // `x = x + 1` says nothing of the size of `x`.
            match (0..chart.data.len()).find(|&data| types.data[data].is_none() && chart.data[data].element.is_some()) {
                Some(data) => types.data[data] = chart.data[data].element.clone(),
                None => return types,
            }
        }
    }

    fn shaped(&self, data: usize, assigned: &Type) -> Option<Type> {
        with_shape(self.chart.data[data].element.clone().unwrap_or_else(|| assigned.element().clone()), [assigned])
    }

    pub fn of_expr(&self, expr: &Expr, language: Language) -> Option<Type> {
        let of = |expr: &Expr| self.of_expr(expr, language);
        let is_c: bool = language != Language::Matlab;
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
                let element: &Type = (all.iter().find(|ty| !matches!(ty, Type::Double | Type::Bool)))
                    .or(all.iter().find(|ty| ty.is_float()))
                    .or(all.first())?;
                let is_flat: bool =
                    all.iter().all(|ty| ty.element() == ty) && rows.iter().all(|row| row.len() == rows[0].len());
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
                let ty: Type = of(operand)?;
                let element: Type = match (operator, ty.element()) {
                    (Unary::Transpose, _) => {
                        return Some(ty).filter(|ty| !matches!(ty, Type::Array(_, own) if own.len() > 1));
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
                let (left, right): (Type, Type) = (of(left)?, of(right)?);
                let whole =
                    |ty: &Type| if ty.element().is_float() { Type::Int(IntType::INT32) } else { ty.element().clone() };
                let element: Type = match operator {
                    Binary::Compare(_) | Binary::EagerAnd | Binary::EagerOr => Type::Bool,
                    Binary::Add if left == Type::Text || right == Type::Text => return Some(Type::Text),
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
                let literal =
                    |own: &Expr| if let Kind::Literal(value) = &own.kind { Some(value.clone()) } else { None };
                let arguments: Vec<_> = arguments.iter().map(literal).collect::<Option<_>>()?;
                Some(crate::arithmetic::Arithmetic::matlab().built_in(name, &arguments).ok()?.ty())
            }
            Kind::BuiltIn(name, arguments) => {
                of_built_in(name, &arguments.iter().map(of).collect::<Option<Vec<Type>>>()?, language)
            }
            Kind::Call(function, _) => self.data[*self.chart.nodes[*function].function.outputs.first()?].clone(),
            Kind::In(_) | Kind::Event(_) | Kind::Temporal(..) | Kind::Changed(..) => Some(Type::Bool),
            Kind::TemporalCount(Base::Tick | Base::Event(_)) if is_c => Some(Type::Int(IntType::UINT32)),
            Kind::TemporalCount(_) | Kind::Duration(_) => Some(Type::Double),
        }
    }
}

/// An array if one of the operands is.
fn with_shape<const N: usize>(element: Type, operands: [&Type; N]) -> Option<Type> {
    match operands.into_iter().find_map(|ty| if let Type::Array(_, dimensions) = ty { Some(dimensions) } else { None })
    {
        Some(dimensions) if dimensions.is_empty() => None,
        Some(dimensions) => element.array(dimensions).ok(),
        None => Some(element),
    }
}

fn of_built_in(name: &str, arguments: &[Type], language: Language) -> Option<Type> {
    let Some((first, last)) = arguments.first().zip(arguments.last()) else { return Some(Type::Double) };
    let common: Option<Type> = of_arithmetic(first.element(), last.element(), language);
    let element: Type = match name {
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
