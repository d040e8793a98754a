//! Translates expressions.

use super::numbers::{Code, exact_type, signed};
use super::unit::{Field, Unit};
use super::{Translated, names, refusal};
use crate::ast::{Base, Binary, Comparison, Expr, Kind, Unary};
use crate::chart::{Language, NodeId};
use crate::types::{IntType, Type};
use crate::value::Value;
use proc_macro2::{Ident, Literal, TokenStream};
use quote::{ToTokens, quote};

/// Whether an array that it gives is made of its elements, and is not there as a whole.
fn is_by_element(expr: &Expr) -> bool {
    !matches!(
        expr.kind,
        Kind::Literal(_)
            | Kind::Data(_)
            | Kind::Variable(..)
            | Kind::Field(..)
            | Kind::Call(..)
            | Kind::BuiltIn("zeros" | "ones" | "as_signal", _)
    )
}

impl Unit<'_> {
    pub(super) fn cannot<T>(&self, expr: &Expr, what: &str) -> Translated<T> {
        Err(refusal(&expr.snippet.place(), format!("`{}`: {what}", expr.snippet.text())))
    }

    pub(super) fn type_of(&self, expr: &Expr) -> Translated<Type> {
        self.types.of_expr(expr, self.language()).map_or_else(
            || self.cannot(expr, "its type is not known, or its operands do not go together"),
            Ok,
        )
    }

    pub(super) fn condition(&mut self, expr: &Expr) -> Translated<Code> {
        self.value_as(expr, &Type::Bool)
    }

    pub(super) fn value_as(&mut self, expr: &Expr, ty: &Type) -> Translated<Code> {
        let actual = self.type_of(expr)?;
        let is_array = matches!(actual, Type::Array(..));
        if is_array && *ty == Type::Bool {
            return self.reduction(
                "all",
                std::slice::from_ref(expr),
                &Expr { kind: Kind::Literal(Value::Bool(true)), snippet: expr.snippet.clone() },
            );
        }
        if is_array && is_by_element(expr) && actual.dimensions() == ty.dimensions() {
            return self.array(expr, ty);
        }
        let code = match &expr.kind {
            Kind::BuiltIn(name @ ("zeros" | "ones"), _)
                if actual.leaf_count() == ty.leaf_count() =>
            {
                Code::of_number(Value::Double(f64::from(*name == "ones")))
            }
            _ => self.value_for(expr, Some(ty))?,
        };
        self.convert(code, ty, expr)
    }

    pub(super) fn value(&mut self, expr: &Expr) -> Translated<Code> {
        self.value_for(expr, None)
    }

    /// `wanted` is the type that the result is converted to next.
    fn value_for(&mut self, expr: &Expr, wanted: Option<&Type>) -> Translated<Code> {
        let ty = self.type_of(expr)?;
        let tokens = match &expr.kind {
            _ if ty.element() != &ty && is_by_element(expr) => return self.array(expr, &ty),
            Kind::Variable(name, _) => names::field(name).into_token_stream(),
            Kind::Literal(
                value @ (Value::Enum(..) | Value::Text(_) | Value::Bus(..) | Value::Array(_)),
            ) => self.shared.value(value, &expr.snippet.place())?,
            Kind::Literal(value) => return Ok(Code::of_number(value.clone())),
            &Kind::Data(data) => self.data(data, expr)?,
            Kind::Field(base, name) => {
                let base = self.value(base)?;
                let name = names::field(name);
                quote!(#base.#name)
            }
            Kind::Index(base, subscripts, first) => self.element(base, subscripts, *first)?,
            Kind::Call(function, arguments) => self.call(*function, arguments, true)?,
            Kind::BuiltIn("zeros" | "ones", _) => return self.value_as(expr, &ty),
            Kind::BuiltIn("as_signal", arguments) if self.type_of(&arguments[0])? == ty => {
                return self.value(&arguments[0]);
            }
            Kind::Binary(Binary::MatrixMultiply, left, right)
                if self.type_of(left)?.leaf_count() > 1 =>
            {
                return self.reduction("*", &[(**left).clone(), (**right).clone()], expr);
            }
            Kind::Binary(Binary::Power | Binary::MatrixPower, ..)
            | Kind::BuiltIn("numel" | "length" | "size", _)
                if let Some(number) = self.types.fixed(expr, self.language()) =>
            {
                return Ok(Code::of_number(Value::Double(number)));
            }
            Kind::Matrix(rows) => return self.value(&rows[0][0]),
            Kind::Cast(_, operand) => return self.value_as(operand, &ty),
            Kind::Unary(operator, operand) => return self.unary(*operator, operand, &ty, expr),
            Kind::Binary(operator, left, right) => {
                return self.binary(*operator, [left, right], wanted, expr);
            }
            Kind::BuiltIn(name, arguments) => return self.built_in(name, arguments, wanted, expr),
            &Kind::In(state) => self.flag(state),
            &Kind::Message(handling, message) => self.handling(handling, message),
            &Kind::Event(base) => self.is_current(base),
            &Kind::Duration(index) => self.time_in(Field::Held(index), 1.0),
            Kind::SimulationTime => self.time_in(Field::Time, 1.0),
            Kind::Temporal(operator, limit, base) => {
                self.temporal(*operator, limit, *base, expr)?
            }
            &Kind::TemporalCount(base) => self.temporal_count(base, &ty),
            Kind::Changed(change, index, other) => {
                self.has_changed(*change, *index, other.as_deref(), expr)?
            }
            Kind::Range(_) | Kind::Colon => {
                return self.cannot(expr, "the translator lacks this operator");
            }
        };
        Ok(Code::new(tokens, ty))
    }

    fn element(&mut self, base: &Expr, subscripts: &[Expr], first: i128) -> Translated {
        let array = self.value(base)?.typed();
        let is_first = |subscript: &Expr| {
            subscript.kind == Kind::Colon
                || self.types.fixed(subscript, self.language()) == Some(first as f64)
        };
        let dimensions = array.ty.dimensions();
        let used: &[Expr] = match (dimensions, subscripts) {
            _ if dimensions.len() == subscripts.len() => subscripts,
            ([], _) if subscripts.iter().all(is_first) => &[],
            ([_], [row, _]) if is_first(row) => &subscripts[1..],
            ([_], [_, column]) if is_first(column) => &subscripts[..1],
            // One subscript counts down the columns.
            (&[rows, columns], [only]) if !only.has_effects() => {
                let index = self.index(only, rows * columns, first)?;
                let rows = Literal::usize_unsuffixed(rows);
                return Ok(quote!(#array[(#index) % #rows][(#index) / #rows]));
            }
            _ => return self.cannot(base, "it needs one subscript for each dimension"),
        };
        let index = |(subscript, &size): (&Expr, &usize)| self.index(subscript, size, first);
        let indices = used.iter().zip(dimensions).map(index).collect::<Translated<Vec<_>>>()?;
        Ok(quote!(#array #([#indices])*))
    }

    /// From 0, along a dimension of this size.
    fn index(&mut self, subscript: &Expr, size: usize, first: i128) -> Translated {
        let code = self.value(subscript)?;
        let shift = Literal::i128_unsuffixed(first);
        Ok(match (&code.number, &code.ty) {
            (Some(number), _) => {
                match number
                    .whole()
                    .map(|whole| whole - first)
                    .filter(|index| (0..size as i128).contains(index))
                {
                    Some(index) => format!("{index}").parse().unwrap_or_default(),
                    None => return self.cannot(subscript, "it is outside the array"),
                }
            }
            (_, Type::Int(IntType { bits: ..=16, is_signed: false })) if first == 0 => {
                quote!(usize::from(#code))
            }
            (_, Type::Int(IntType { bits: ..=16, is_signed: false })) if first > 0 => {
                quote!(usize::from(#code) - #shift)
            }
            (_, Type::Int(_) | Type::Enum(_)) if first == 0 => quote!(#code as usize),
            (_, Type::Array(..) | Type::Bus(_)) => {
                return self.cannot(subscript, "a subscript is one number");
            }
            _ if first == 0 => quote!(#code as i64 as usize),
            _ => quote!((#code as i64 - #shift) as usize),
        })
    }

    /// With `is_first`, its value is the first output.
    pub(super) fn call(
        &mut self,
        function: NodeId,
        arguments: &[Expr],
        is_first: bool,
    ) -> Translated {
        let name = self.function(function);
        let function = &self.chart.nodes[function].function;
        let codes: Vec<Code> = function
            .inputs
            .iter()
            .zip(arguments)
            .map(|(&input, value)| self.assigned(input, value))
            .collect::<Translated<_>>()?;
        let field = (is_first && function.outputs.len() > 1).then(|| quote!(.0));
        if !arguments.iter().any(Expr::has_effects) {
            return Ok(quote!(self.#name(#(#codes),*) #field));
        }
        // A call in an argument borrows `self` too.
        let variables: Vec<Ident> =
            (1..=codes.len()).map(|number| self.variable(&format!("argument_{number}"))).collect();
        Ok(quote!({ #(let #variables = #codes;)* self.#name(#(#variables),*) #field }))
    }

    fn unary(
        &mut self,
        operator: Unary,
        operand: &Expr,
        ty: &Type,
        expr: &Expr,
    ) -> Translated<Code> {
        let code = self.value(operand)?;
        let negated =
            match code.number.as_ref().filter(|_| operator == Unary::Negate && code.ty == *ty) {
                Some(&Value::Int(whole, int)) => {
                    int.holds(-whole).then_some(Value::Int(-whole, int))
                }
                Some(Value::Single(real)) => Some(Value::Single(-real)),
                Some(Value::Double(real)) => Some(Value::Double(-real)),
                _ => None,
            };
        let code = self.convert(code, ty, expr)?.typed();
        Ok(match (operator, ty) {
            _ if let Some(number) = negated => Code::of_number(number),
            (Unary::Transpose, _) => code,
            (Unary::Not | Unary::Complement, _) => Code::new(quote!(!#code), ty.clone()),
            (_, Type::Int(int)) if self.saturates() || !int.is_signed => {
                self.arithmetic(Binary::Subtract, Code::of_number(Value::zero(ty)), code, ty, expr)?
            }
            _ => Code::new(quote!(-#code), ty.clone()),
        })
    }

    /// One operation that C does in `int32` and then narrows is done in the narrow type, where an
    /// overflow shows.
    pub(super) fn narrowed(&self, operands: &[Code], wanted: Option<&Type>, result: Type) -> Type {
        let is_narrow = |ty: &&Type| {
            matches!(ty, Type::Int(IntType { bits: ..32, .. }))
                && operands.iter().all(|code| code.fits(ty))
        };
        wanted
            .filter(is_narrow)
            .filter(|_| result == signed(32) && self.language() != Language::Matlab)
            .cloned()
            .unwrap_or(result)
    }

    fn binary(
        &mut self,
        operator: Binary,
        [left, right]: [&Expr; 2],
        wanted: Option<&Type>,
        expr: &Expr,
    ) -> Translated<Code> {
        let symbol = match operator {
            Binary::And => quote!(&&),
            Binary::Or => quote!(||),
            Binary::EagerAnd | Binary::BitAnd => quote!(&),
            Binary::EagerOr | Binary::BitOr => quote!(|),
            _ => quote!(^),
        };
        let ty = self.type_of(expr)?;
        let mut first = self.value(left)?;
        let mut second = self.value(right)?;
        if matches!(
            operator,
            Binary::Remainder
                | Binary::BitAnd
                | Binary::BitOr
                | Binary::BitXor
                | Binary::ShiftLeft
                | Binary::ShiftRight
        ) {
            let mut whole = |code: Code| {
                if code.ty.is_float() { self.convert(code, &signed(32), expr) } else { Ok(code) }
            };
            first = whole(first)?;
            second = whole(second)?;
        }
        let narrow = self.narrowed(&[first.clone(), second.clone()], wanted, ty.clone());
        let (working, result) = match operator {
            // With no events of its own, a chart executes only on a tick.
            Binary::And if left.kind == Kind::Event(Base::Tick) && !self.chart.has_own_events() => {
                return self.convert(second, &ty, right);
            }
            Binary::And | Binary::Or | Binary::EagerAnd | Binary::EagerOr => (ty.clone(), ty),
            Binary::Compare(comparison) => return self.compare(comparison, first, second, expr),
            Binary::Power | Binary::MatrixPower
                if ty == Type::Double
                    && !left.has_effects()
                    && self.types.fixed(right, self.language()) == Some(2.0) =>
            {
                return self.arithmetic(Binary::Multiply, first.clone(), first, &ty, expr);
            }
            Binary::Power | Binary::MatrixPower => {
                return self.cannot(expr, "`core` has no powers; multiply instead");
            }
            Binary::ShiftLeft | Binary::ShiftRight => {
                let count = if matches!(second.ty, Type::Int(_)) {
                    second
                } else {
                    self.convert(second, &signed(32), expr)?
                };
                let first = self.convert(first, &ty, expr)?.typed();
                let tokens = super::numbers::primitive(&ty);
                let unsigned = if first.fits(&signed(64)) && ty != signed(64) {
                    quote!(1_u32)
                } else {
                    quote!(1_u64)
                };
                let wide = quote!(i128);
                // Rust's `<<` drops bits unseen. The cast shows it.
                let left =
                    quote!((#wide::from(#first) * #wide::from(#unsigned << #count)) as #tokens);
                return Ok(Code::new(
                    if operator == Binary::ShiftLeft { left } else { quote!(#first >> #count) },
                    ty,
                ));
            }
            Binary::BitAnd | Binary::BitOr | Binary::BitXor => {
                (self.working_type(&first, &second, &narrow, expr)?, narrow)
            }
            // The least number divided by -1 is a panic in its own type, however the chart treats
            // overflow.
            Binary::Divide | Binary::Remainder
                if matches!(
                    narrow,
                    Type::Int(int) if int.is_signed
                ) =>
            {
                return self.arithmetic(operator, first, second, &ty, expr);
            }
            _ => return self.arithmetic(operator, first, second, &narrow, expr),
        };
        let (first, second) = self.both(first, second, &working, expr)?;
        let tokens = quote!(#first #symbol #second);
        let name = super::numbers::primitive(&result);
        Ok(Code::new(if working == result { tokens } else { quote!((#tokens) as #name) }, result))
    }

    pub(super) fn compare(
        &mut self,
        comparison: Comparison,
        left: Code,
        right: Code,
        at: &Expr,
    ) -> Translated<Code> {
        let is_order = !matches!(comparison, Comparison::Equal | Comparison::Unequal);
        let float = crate::typing::of_arithmetic(&left.ty, &right.ty, self.language())
            .filter(Type::is_float);
        let ty = match (&left.ty, &right.ty, exact_type(&left, &right)) {
            (Type::Enum(first), Type::Enum(second), _) if first != second => {
                return self.cannot(at, "it compares different enums");
            }
            (.., Some(Type::Bus(_) | Type::Array(..))) => {
                return self.cannot(at, "it compares more than numbers");
            }
            (.., Some(Type::Enum(_))) if is_order => signed(32),
            (.., Some(exact)) if float != Some(Type::Single) => exact,
            _ => float.unwrap_or(Type::Double),
        };
        let symbol: TokenStream =
            ["==", "!=", "<", "<=", ">", ">="][comparison as usize].parse().unwrap_or_default();
        let (left, right) = self.both(left, right, &ty, at)?;
        // Enums are compared by reference, and a call must not find `self` borrowed.
        let variable = self.variable("left");
        let is_borrowed = matches!(ty, Type::Enum(_))
            && at.children().last().is_some_and(|subscript| subscript.has_effects());
        Ok(Code::new(
            if is_borrowed {
                quote!({ let #variable = #left; #variable #symbol #right })
            } else {
                quote!(#left #symbol #right)
            },
            Type::Bool,
        ))
    }
}
