//! What the operators of each action language compute. The translator uses none of this.

mod functions;
mod matrices;
mod printing;
mod slices;

pub use matrices::number_in;
pub use printing::formatted;
pub use slices::{Selection, Subscript, slice};

use crate::ast::{Binary, Comparison, Unary};
use crate::types::{IntType, MOST_ELEMENTS, Type};
use crate::value::Value;
use gca_base::Error;
use std::cmp::Ordering;

pub struct Arithmetic {
    pub is_matlab: bool,
    pub saturates: bool,
    /// Set when a result wraps round.
    pub has_wrapped: bool,
    pub has_saturated: bool,
}

type Outcome = Result<Value, Error>;

/// An array is true if all its elements are.
pub fn truth(value: &Value) -> Result<bool, Error> {
    match value {
        &Value::Bool(truth) => Ok(truth),
        _ => value
            .items()
            .iter()
            .try_fold(!value.items().is_empty(), |all: bool, item| Ok(all & (item.real()? != 0.0))),
    }
}

fn wrapped(number: i128, int: IntType) -> i128 {
    number.wrapping_sub(int.least()).rem_euclid(1 << int.bits) + int.least()
}

impl Arithmetic {
    pub fn matlab() -> Self {
        Arithmetic { is_matlab: true, saturates: true, has_wrapped: false, has_saturated: false }
    }

    fn fit(&mut self, number: i128, int: IntType) -> Value {
        self.has_wrapped |= !self.saturates && !int.holds(number);
        self.has_saturated |= self.saturates && !int.holds(number);
        Value::Int(
            if self.saturates {
                number.clamp(int.least(), int.most())
            } else {
                wrapped(number, int)
            },
            int,
        )
    }

    /// MATLAB rounds to the nearest whole number, and C towards zero.
    fn number(&mut self, real: f64, ty: &Type) -> Value {
        match *ty {
            Type::Int(int) => {
                self.fit(if self.is_matlab { real.round() } else { real } as i128, int)
            }
            Type::Single => Value::Single(real as f32),
            _ => Value::Double(real),
        }
    }

    /// As an assignment does. A scalar fills an array.
    pub fn convert(&mut self, value: &Value, ty: &Type) -> Outcome {
        let mismatch =
            || format!("expected a value of the type `{ty}`, and found one of `{}`", value.ty());
        Ok(match (value, ty) {
            (&Value::Int(number, _), &Type::Int(int)) => self.fit(number, int),
            (Value::Text(_), _) if value.is_characters() && *ty != Type::Text => {
                self.convert(&value.as_numbers(), ty)?
            }
            (Value::Array(array), Type::Array(..))
                if array.dimensions == ty.size() && value.ty() == *ty =>
            {
                value.clone()
            }
            (_, Type::Array(element, dimensions, _)) => {
                let count: usize = dimensions.iter().product();
                if value.items().len() != 1
                    && !matches!(value.ty(), Type::Array(_, actual, _) if actual == *dimensions)
                {
                    return Err(Error::input(mismatch()));
                }
                let items = value
                    .items()
                    .iter()
                    .cycle()
                    .take(count)
                    .map(|item| self.convert(item, element));
                Value::array(ty.size(), items.collect::<Result<_, _>>()?)
            }
            (Value::Bus(given, fields), Type::Bus(bus))
                if given.fields.len() == bus.fields.len() =>
            {
                let fields = bus
                    .fields
                    .iter()
                    .map(|(name, ty)| self.convert(&fields[given.field(name)?], ty));
                Value::Bus(bus.clone(), fields.collect::<Result<Vec<Value>, _>>()?.into())
            }
            (Value::Text(text), Type::Text) => Value::string(text),
            (Value::Int(..) | Value::Single(_) | Value::Double(_), Type::Text)
                if self.is_matlab =>
            {
                Value::string(&printing::plain(value))
            }
            (Value::Enum(given, _), Type::Enum(wanted)) if given.name == wanted.name => {
                value.clone()
            }
            (Value::Text(_) | Value::Bus(..) | Value::Array(_), _)
            | (_, Type::Text | Type::Bus(_))
            | (Value::Enum(..), Type::Enum(_)) => {
                return Err(Error::input(mismatch()));
            }
            (_, Type::Enum(enumeration)) => {
                let member = enumeration
                    .members
                    .iter()
                    .position(|&(_, number)| value.whole() == Some(number));
                Value::Enum(
                    enumeration.clone(),
                    member.ok_or_else(|| {
                        Error::input(format!("no member of `{ty}` has the number {value}"))
                    })?,
                )
            }
            (_, Type::Bool) => Value::Bool(truth(value)?),
            (&Value::Int(number, _), Type::Single) => Value::Single(number as f32),
            _ => self.number(value.real()?, ty),
        })
    }

    fn each(&mut self, value: &Value, operation: impl Fn(&mut Self, &Value) -> Outcome) -> Outcome {
        let Value::Array(array) = value else { return operation(self, value) };
        let items =
            array.items.iter().map(|item| operation(self, item)).collect::<Result<_, _>>()?;
        Ok(Value::array(array.dimensions.clone(), items))
    }

    fn pairs(
        &mut self,
        left: &Value,
        right: &Value,
        operation: impl Fn(&mut Self, &Value, &Value) -> Outcome,
    ) -> Outcome {
        match (left, right) {
            (Value::Array(first), Value::Array(second)) => {
                if left.shape() != right.shape()
                    && !(first.items.len() == second.items.len()
                        && (first.dimensions.len() == 1
                            || second.dimensions.len() == 1
                            || !self.is_matlab))
                {
                    return Err(Error::input(format!(
                        "the operands differ in size: `{}` and `{}`",
                        left.ty(),
                        right.ty()
                    )));
                }
                let items =
                    first.items.iter().zip(&second.items).map(|(a, b)| operation(self, a, b));
                Ok(Value::array(first.dimensions.clone(), items.collect::<Result<_, _>>()?))
            }
            (Value::Array(_), _) => {
                self.each(left, |arithmetic, item| operation(arithmetic, item, right))
            }
            _ => self.each(right, |arithmetic, item| operation(arithmetic, left, item)),
        }
    }

    pub fn cast(&mut self, value: &Value, ty: &Type) -> Outcome {
        let value = if *ty == Type::Text { value.clone() } else { value.as_numbers() };
        self.each(&value, |arithmetic, item| arithmetic.convert(item, ty))
    }

    /// The elements of `[a b]` take the type of the first that is neither `double` nor `boolean`.
    pub fn of_one_type(&mut self, value: Value) -> Outcome {
        let types = || value.items().iter().map(Value::ty);
        match types()
            .find(|ty| !matches!(ty, Type::Double | Type::Bool))
            .or_else(|| types().find(Type::is_float))
        {
            Some(Type::Text) => {
                let piece = |item: &Value| item.as_characters().map(|text| text.to_string());
                Ok(Value::text(&value.items().iter().map(piece).collect::<Result<String, _>>()?))
            }
            Some(ty) => self.cast(&value, &ty),
            None => Ok(value),
        }
    }

    /// The type in which an operation on two scalars is done.
    fn common(&self, left: &Value, right: &Value) -> Result<Type, Error> {
        let int = |value: &Value| match *value {
            Value::Int(_, int) => {
                Some(if self.is_matlab || int.bits >= 32 { int } else { IntType::INT32 })
            }
            Value::Enum(..) => Some(IntType::INT32),
            Value::Bool(_) if !self.is_matlab => Some(IntType::INT32),
            _ => None,
        };
        let has = |is_it: fn(&Value) -> bool| is_it(left) || is_it(right);
        Ok(match (int(left), int(right)) {
            (Some(a), Some(b)) if self.is_matlab && a != b => {
                return Err(Error::input(format!(
                    "MATLAB cannot combine `{}` with `{}`; cast one of them",
                    left.ty(),
                    right.ty()
                )));
            }
            (Some(a), Some(b)) => {
                Type::Int(std::cmp::max_by_key(a, b, |int| (int.bits, !int.is_signed)))
            }
            (Some(int), _) | (_, Some(int)) if self.is_matlab => Type::Int(int),
            _ if !self.is_matlab && has(|value| matches!(value, Value::Double(_))) => Type::Double,
            _ if has(|value| matches!(value, Value::Single(_))) => Type::Single,
            _ => Type::Double,
        })
    }

    /// An operand as an operation in this type sees it.
    fn operand(value: &Value, ty: &Type) -> Result<f64, Error> {
        value.real().map(|real| if *ty == Type::Single { f64::from(real as f32) } else { real })
    }

    fn order(&self, left: &Value, right: &Value) -> Result<Option<Ordering>, Error> {
        Ok(match (left, right) {
            (Value::Int(a, _), Value::Int(b, _)) => Some(a.cmp(b)),
            (Value::Text(a), Value::Text(b)) => Some(str::cmp(a, b)),
            (Value::Enum(a, _), Value::Enum(b, _)) if a.name != b.name => {
                return Err(Error::input(format!(
                    "a value of `{}` cannot be compared with one of `{}`",
                    a.name, b.name
                )));
            }
            _ => match (
                self.common(left, right).unwrap_or(Type::Double),
                left.whole().zip(right.whole()),
            ) {
                (Type::Int(_), Some((a, b))) => Some(a.cmp(&b)),
                (ty, _) => Self::operand(left, &ty)?.partial_cmp(&Self::operand(right, &ty)?),
            },
        })
    }

    pub fn compare(
        &self,
        comparison: Comparison,
        left: &Value,
        right: &Value,
    ) -> Result<bool, Error> {
        let order = self.order(left, right)?;
        Ok(match comparison {
            Comparison::Equal => order.is_some_and(Ordering::is_eq),
            Comparison::Unequal => order.is_none_or(Ordering::is_ne),
            Comparison::Less => order.is_some_and(Ordering::is_lt),
            Comparison::AtMost => order.is_some_and(Ordering::is_le),
            Comparison::Greater => order.is_some_and(Ordering::is_gt),
            Comparison::AtLeast => order.is_some_and(Ordering::is_ge),
        })
    }

    pub fn unary(&mut self, operator: Unary, value: &Value) -> Outcome {
        if operator == Unary::Transpose {
            return Ok(value.transposed());
        }
        self.each(value, |arithmetic, item| {
            match (operator, arithmetic.common(item, item)?, item.whole()) {
                (Unary::Not, ..) => Ok(Value::Bool(!truth(item)?)),
                (Unary::Negate, Type::Int(int), Some(whole)) => Ok(arithmetic.fit(-whole, int)),
                (Unary::Negate, ty, _) => Ok(arithmetic.number(-item.real()?, &ty)),
                _ if let &Value::Int(whole, int) = item => {
                    Ok(Value::Int(wrapped(!whole, int), int))
                }
                _ => Ok(Value::Int(!(item.real()? as i32) as i128, IntType::INT32)),
            }
        })
    }

    pub fn binary(&mut self, operator: Binary, left: &Value, right: &Value) -> Outcome {
        let is_string = |value: &Value| matches!(value, Value::Text(_)) && !value.is_characters();
        if (left.is_characters() || right.is_characters()) && !is_string(left) && !is_string(right)
        {
            return self.binary(operator, &left.as_numbers(), &right.as_numbers());
        }
        let is_left_array = matches!(left, Value::Array(_));
        let is_right_array = matches!(right, Value::Array(_));
        match operator {
            _ if !is_left_array && !is_right_array => self.scalars(operator, left, right),
            Binary::MatrixMultiply if is_left_array && is_right_array => self.product(left, right),
            Binary::MatrixDivide if is_right_array => {
                Err(Error::input("gca does not support matrix division"))
            }
            Binary::MatrixPower => Err(Error::input("gca does not support matrix powers")),
            _ => self.pairs(left, right, |arithmetic, a, b| arithmetic.scalars(operator, a, b)),
        }
    }

    fn scalars(&mut self, operator: Binary, left: &Value, right: &Value) -> Outcome {
        match operator {
            Binary::Compare(comparison) => self.compare(comparison, left, right).map(Value::Bool),
            Binary::And | Binary::EagerAnd => Ok(Value::Bool(truth(left)? & truth(right)?)),
            Binary::Or | Binary::EagerOr => Ok(Value::Bool(truth(left)? | truth(right)?)),
            Binary::Add if matches!(left, Value::Text(_)) || matches!(right, Value::Text(_)) => {
                let first = printing::plain(left);
                let second = printing::plain(right);
                let is_short = first.len() + second.len() <= MOST_ELEMENTS;
                is_short
                    .then(|| Value::string(&(first + &second)))
                    .ok_or_else(|| Error::input("this text is too long"))
            }
            Binary::Remainder
            | Binary::ShiftLeft
            | Binary::ShiftRight
            | Binary::BitAnd
            | Binary::BitOr
            | Binary::BitXor => self.on_bits(operator, left, right),
            Binary::Power | Binary::MatrixPower => {
                let ty = if self.is_matlab { self.common(left, right)? } else { Type::Double };
                Ok(self.number(left.real()?.powf(right.real()?), &ty))
            }
            _ => self.calculate(operator, left, right),
        }
    }

    fn calculate(&mut self, operator: Binary, left: &Value, right: &Value) -> Outcome {
        let ty = self.common(left, right)?;
        if let (&Type::Int(int), Some(a), Some(b)) = (&ty, left.whole(), right.whole()) {
            let exact = match operator {
                Binary::Add => a + b,
                Binary::Subtract => a - b,
                Binary::Multiply | Binary::MatrixMultiply if self.saturates => a.saturating_mul(b),
                Binary::Multiply | Binary::MatrixMultiply => {
                    a.checked_mul(b).unwrap_or_else(|| wrapped(a.wrapping_mul(b), int) + (1 << 64))
                }
                _ if b == 0 && !(self.is_matlab && self.saturates) => {
                    return Err(Error::input("this divides by zero"));
                }
                _ if b == 0 => a.signum() * i128::MAX,
                _ if self.is_matlab => (2 * a + a.signum() * b.abs()) / (2 * b),
                _ => a / b,
            };
            return Ok(self.fit(exact, int));
        }
        let a = Self::operand(left, &ty)?;
        let b = Self::operand(right, &ty)?;
        let real = match operator {
            Binary::Add => a + b,
            Binary::Subtract => a - b,
            Binary::Multiply | Binary::MatrixMultiply => a * b,
            _ => a / b,
        };
        Ok(self.number(real, &ty))
    }

    /// C's operators on whole numbers, which first make an `int32` of a float.
    fn on_bits(&mut self, operator: Binary, left: &Value, right: &Value) -> Outcome {
        let mut whole = |value: &Value| {
            if value.ty().is_float() {
                self.convert(value, &Type::Int(IntType::INT32))
            } else {
                Ok(value.clone())
            }
        };
        let left = whole(left)?;
        let right = whole(right)?;
        let is_shift = matches!(operator, Binary::ShiftLeft | Binary::ShiftRight);
        let (Type::Int(int), Some(a), Some(b)) = (
            self.common(&left, if is_shift { &left } else { &right })?,
            left.whole(),
            right.whole(),
        ) else {
            return Err(Error::input("this operator takes whole numbers"));
        };
        let bits = match operator {
            Binary::Remainder => a.checked_rem(b).ok_or("this divides by zero")?,
            _ if is_shift && !(0..int.bits.into()).contains(&b) => {
                return Err(Error::input(format!("this shifts {} bits by {b}", int.bits)));
            }
            Binary::ShiftLeft => {
                self.has_wrapped |= !int.holds(a << b);
                a << b
            }
            Binary::ShiftRight => a >> b,
            Binary::BitAnd => a & b,
            Binary::BitOr => a | b,
            _ => a ^ b,
        };
        Ok(Value::Int(wrapped(bits, int), int))
    }

    /// `first:last` or `first:step:last`.
    pub fn range(&mut self, parts: &[Value]) -> Outcome {
        let first = parts[0].real()?;
        let last = parts[parts.len() - 1].real()?;
        let step = if parts.len() == 3 { parts[1].real()? } else { 1.0 };
        let count = if step == 0.0 { 0.0 } else { ((last - first) / step + 1e-10).floor() + 1.0 };
        if count > MOST_ELEMENTS as f64 {
            return Err(Error::input(format!("this has more than {MOST_ELEMENTS} elements")));
        }
        let ty = parts.iter().map(Value::ty).find(|ty| *ty != Type::Double).unwrap_or(Type::Double);
        Ok(Value::row(
            (0..count as usize)
                .map(|index| self.number(first + index as f64 * step, &ty))
                .collect(),
        ))
    }
}
