//! Parses expressions.

use super::Parser;
use super::cursor::{Context, Parse, Token};
use super::names::Meaning;
use super::operators::{self, RANGE, UNARY, UNARY_IN_C};
use crate::arithmetic::Arithmetic;
use crate::ast::{BUILT_IN, Base, Binary, Expr, Kind, Unary};
use crate::chart::{Data, Language, NodeId};
use crate::place::{Fault, Snippet};
use crate::types::Type;
use crate::value::Value;
use gca_base::Error;

const PARENTHESES: [&str; 2] = ["(", ")"];

pub fn joined(operator: Binary, left: Expr, right: Expr) -> Expr {
    Expr {
        snippet: left.snippet.through(&right.snippet),
        kind: Kind::Binary(operator, left.into(), right.into()),
    }
}

/// Without its sign.
fn whole(expr: &Expr) -> Option<i128> {
    match &expr.kind {
        &Kind::Literal(Value::Int(number, _)) => Some(number),
        Kind::Unary(Unary::Negate, inner) => whole(inner),
        _ => None,
    }
}

impl Parser<'_> {
    pub(super) fn made(&self, kind: Kind, start: &Snippet) -> Expr {
        Expr { kind, snippet: self.cursor.since(start) }
    }

    pub(super) fn expression(&mut self) -> Result<Expr, Fault> {
        self.binding(0)
    }

    /// An expression whose operators have at least this precedence.
    fn binding(&mut self, least: u8) -> Result<Expr, Fault> {
        let start = self.cursor.here();
        let mut left = self.within(self.cursor.context, Self::unary)?;
        while !self.cursor.starts_element() {
            if self.language == Language::Matlab && least <= RANGE && self.cursor.peek(0) == ":" {
                let mut parts = vec![left];
                while parts.len() < 3 && self.cursor.eat(":") {
                    parts.push(self.binding(RANGE + 1)?);
                }
                left = self.made(Kind::Range(parts), &start);
                continue;
            }
            let operator = operators::binary(self.cursor.peek(0), self.language);
            let Some((operator, precedence)) =
                operator.filter(|&(_, precedence)| precedence >= least)
            else {
                break;
            };
            self.cursor.advance();
            self.cursor.skip(&["\n"]);
            let right = self.binding(precedence + 1)?;
            let has_rest =
                whole(&left).zip(whole(&right)).is_some_and(|(a, b)| b != 0 && a % b != 0);
            left = self.made(Kind::Binary(operator, left.into(), right.into()), &start);
            if operator == Binary::Divide && has_rest {
                let text = left.snippet.text();
                return Err(left.snippet.fault(format!(
                    "`{text}` may or may not be rounded; write the number that is meant"
                )));
            }
        }
        Ok(left)
    }

    fn unary(&mut self) -> Result<Expr, Fault> {
        let start = self.cursor.here();
        let operator = match self.cursor.peek(0) {
            "-" => Some(Unary::Negate),
            "~" if self.language == (Language::C { has_bit_operations: true }) => {
                Some(Unary::Complement)
            }
            "!" | "~" => Some(Unary::Not),
            "+" => None,
            _ => return self.postfix(),
        };
        self.cursor.advance();
        let operand =
            self.binding(if self.language == Language::Matlab { UNARY } else { UNARY_IN_C })?;
        Ok(match operator {
            Some(operator) => self.made(Kind::Unary(operator, operand.into()), &start),
            None => operand,
        })
    }

    pub(super) fn postfix(&mut self) -> Result<Expr, Fault> {
        let start = self.cursor.here();
        let mut expr = self.primary()?;
        while !self.cursor.starts_element() {
            let kind = match (self.cursor.peek(0), expr.root()) {
                (".", _) => {
                    self.cursor.advance();
                    Kind::Field(expr.into(), self.cursor.name()?)
                }
                ("'" | ".'", _) => {
                    self.cursor.advance();
                    Kind::Unary(Unary::Transpose, expr.into())
                }
                ("(", Some(_)) if self.language == Language::Matlab => {
                    let subscripts = self.subscripts(&expr)?;
                    if subscripts.is_empty() {
                        expr.kind
                    } else {
                        Kind::Index(expr.into(), subscripts, 1)
                    }
                }
                ("[", Some(data)) if self.language != Language::Matlab => {
                    let mut subscripts: Vec<Expr> = Vec::new();
                    while self.cursor.peek(0) == "[" {
                        subscripts.push(self.between(["[", "]"], Self::expression)?);
                    }
                    let first = if expr.kind == Kind::Data(data) {
                        self.chart.data[data].first_index
                    } else {
                        0
                    };
                    Kind::Index(expr.into(), subscripts, first)
                }
                ("(", Some(_)) => {
                    return Err(self
                        .cursor
                        .here()
                        .fault("in the C action language, subscripts stand in `[ ]`"));
                }
                ("[", Some(_)) => {
                    return Err(self
                        .cursor
                        .here()
                        .fault("in the MATLAB action language, subscripts stand in `( )`"));
                }
                _ => break,
            };
            expr = self.made(kind, &start);
        }
        Ok(expr)
    }

    /// Whether the brackets that come next hold a comma of their own.
    fn has_several_subscripts(&self) -> bool {
        let mut depth = 0;
        for token in (0..).map(|ahead: usize| self.cursor.peek(ahead)) {
            match token {
                "(" | "[" | "{" => depth += 1,
                ")" | "]" | "}" if depth > 1 => depth -= 1,
                ")" | "]" | "}" | "" => break,
                "," if depth == 1 => return true,
                _ => {}
            }
        }
        false
    }

    fn subscripts(&mut self, array: &Expr) -> Result<Vec<Expr>, Fault> {
        let is_several = self.has_several_subscripts();
        let outer = self.end.take();
        let position = std::cell::Cell::new(0.0);
        let all = self.list(PARENTHESES, |parser| {
            let start = parser.cursor.here();
            position.set(position.get() + 1.0);
            let dimension = parser.made(Kind::Literal(Value::Double(position.get())), &start);
            parser.end = Some(match is_several {
                true => Kind::BuiltIn("size", vec![array.clone(), dimension]),
                false => Kind::BuiltIn("numel", vec![array.clone()]),
            });
            if parser.cursor.eat(":") {
                Ok(parser.made(Kind::Colon, &start))
            } else {
                parser.expression()
            }
        });
        self.end = outer;
        all
    }

    fn primary(&mut self) -> Result<Expr, Fault> {
        let start = self.cursor.here();
        let kind = match (self.cursor.token(0).clone(), self.cursor.peek(0)) {
            (Token::Number, text) => {
                let value = operators::number(text, self.language)
                    .ok_or_else(|| self.cursor.expected("a number"))?;
                self.cursor.advance();
                Kind::Literal(value)
            }
            (Token::Text(text), written) => {
                let is_characters = self.language == Language::Matlab && written.starts_with('\'');
                self.cursor.advance();
                Kind::Literal(if is_characters { Value::text(&text) } else { Value::string(&text) })
            }
            (Token::Name, _) => self.named(&start)?,
            (_, "(") => return self.between(PARENTHESES, Self::expression),
            (_, "[")
                if self.cursor.context != Context::Brackets
                    || self.language == Language::Matlab =>
            {
                let rows = self.rows(["[", "]"], Self::expression)?;
                match &rows[..] {
                    // A guard in two pairs of brackets keeps its conditions.
                    [row] if row.len() == 1 && row[0].is_compound() => return Ok(row[0].clone()),
                    _ => Kind::Matrix(rows),
                }
            }
            _ => return Err(self.cursor.expected("a value")),
        };
        Ok(self.made(kind, &start))
    }

    pub(super) fn arguments(
        &mut self,
        name: &str,
        least: usize,
        most: usize,
    ) -> Result<Vec<Expr>, Fault> {
        let start = self.cursor.here();
        let has_list = self.cursor.peek(0) == "(" && !self.cursor.starts_element();
        let arguments =
            if has_list { self.list(PARENTHESES, Self::expression)? } else { Vec::new() };
        let count = arguments.len();
        let expected = if least == most { least.to_string() } else { format!("{least} to {most}") };
        match (least..=most).contains(&count) {
            true => Ok(arguments),
            false => {
                Err(start.fault(format!("`{name}` takes {expected} arguments, and has {count}")))
            }
        }
    }

    /// What is known of a built-in function's result before the chart runs.
    fn folded(&self, name: &'static str, mut arguments: Vec<Expr>) -> Result<Kind, Error> {
        let kinds: Vec<&Kind> = arguments.iter().map(|argument| &argument.kind).collect();
        Ok(match (name, &kinds[..]) {
            ("hex2dec" | "bin2dec", [Kind::Literal(digits)]) => {
                Kind::Literal(Arithmetic::matlab().built_in(name, std::slice::from_ref(digits))?)
            }
            ("cast", [_, Kind::Literal(Value::Text(ty))]) => {
                Kind::Cast(self.outside.workspace.type_named(ty)?, arguments.remove(0).into())
            }
            ("isempty", [Kind::Data(data)])
                if let Some(&flag) = self.names.persistent.get(data) =>
            {
                Kind::Unary(
                    Unary::Not,
                    Expr { kind: Kind::Data(flag), ..arguments.remove(0) }.into(),
                )
            }
            _ => Kind::BuiltIn(name, arguments),
        })
    }

    /// A member's name alone means one of an enum that the chart's data has, before any other.
    fn member(&self, path: &[String]) -> Result<Option<(Value, usize)>, Error> {
        let of_data =
            |data: &Data| match (data.ty.as_ref().or(data.element.as_ref())?.element(), path) {
                (Type::Enum(enumeration), [name]) => {
                    Some(Value::Enum(enumeration.clone(), enumeration.member(name)?))
                }
                _ => None,
            };
        let mut found = self.chart.data.iter().filter_map(of_data);
        match found.next() {
            Some(first) if found.all(|other| other == first) => Ok(Some((first, 1))),
            _ => self.outside.workspace.member(path),
        }
    }

    pub(super) fn call(&mut self, function: NodeId) -> Result<Kind, Fault> {
        let name = self.chart.nodes[function].name.clone();
        let count = self.chart.nodes[function].function.inputs.len();
        Ok(Kind::Call(function, self.arguments(&name, count, count)?))
    }

    fn named(&mut self, start: &Snippet) -> Result<Kind, Fault> {
        let path = self.cursor.dotted();
        if let Some((meaning, length)) = self.meaning(&path) {
            self.cursor.pass_dotted(length);
            return match meaning {
                Meaning::Data(data) => Ok(Kind::Data(data)),
                Meaning::Event(event) => Ok(Kind::Event(Base::Event(event))),
                Meaning::Function(function) => self.call(function),
                Meaning::Message(message) => self.message(message, start),
            };
        }
        if let Some((value, length)) = self.member(&path).map_err(|message| start.fault(message))? {
            self.cursor.pass_dotted(length);
            return Ok(Kind::Literal(value));
        }
        let name = self.cursor.advance();
        if let Some(kind) = self.keyword(&name, start)? {
            return Ok(kind);
        }
        if let Some(kind) = self.outside_call(&name, start)? {
            return Ok(kind);
        }
        let alias = match name.as_str() {
            "fabs" | "labs" => "abs",
            "printf" => "fprintf",
            "power" => "pow",
            "rand" if self.language != Language::Matlab => return Err(start.refusal("C's `rand`")),
            other => other,
        };
        if let Some(&(built_in, least, most)) =
            BUILT_IN.iter().find(|(built_in_name, ..)| *built_in_name == alias)
        {
            let arguments = self.arguments(&name, least, most)?;
            return self.folded(built_in, arguments).map_err(|cause| start.fault(cause));
        }
        if let Some(ty) = Type::built_in(&name).or_else(|| self.outside.workspace.enum_named(&name))
        {
            return Ok(Kind::Cast(ty, self.arguments(&name, 1, 1)?.remove(0).into()));
        }
        match name.as_str() {
            _ if let Some(value) = operators::constant(&name) => Ok(Kind::Literal(value)),
            "intmax" | "intmin" => {
                let ty = self.arguments(&name, 0, 1)?.pop();
                let ty = ty.map_or_else(
                    || "int32".to_owned(),
                    |ty| ty.snippet.text().replace(['\'', '"'], ""),
                );
                operators::limit(&name, &ty)
                    .map(Kind::Literal)
                    .ok_or_else(|| start.fault(format!("`{ty}` is no integer type")))
            }
            "ml" | "matlab" | "coder" => {
                Err(start.refusal(format!("calls into MATLAB through `{name}`")))
            }
            "end" if let Some(size) = self.end.clone() => Ok(size),
            _ if self.cursor.peek(0) == "(" => Err(start.fault(format!(
                "`{name}` is no function or data of the chart, and no function that gca has; give it a stand-in \
 under `[model.functions]` in gca.toml"
            ))),
            _ if path.len() > 1 => Err(start.fault(format!(
                "`{}` is not declared; an enum comes from a data file",
                path.join(".")
            ))),
            _ => Err(start.fault(format!("`{name}` is not declared"))),
        }
    }
}
