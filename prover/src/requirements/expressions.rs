//! The conditions of a scenario. Whole numbers are as wide as they need to be, so nothing in them
//! overflows.

use super::Context;
use crate::logic::{FloatOp, Term, Unbounded};
use gca_base::Error;
use gca_ir::{Arithmetic, Comparison, IntType};
use std::rc::Rc;
use syn::{BinOp, Expr, Lit, UnOp};

#[derive(Clone, PartialEq)]
pub enum Sort {
    Int(IntType),
    Float,
    Enum(Rc<Variants>),
}

#[derive(PartialEq)]
pub struct Variants {
    pub names: Vec<String>,
    /// Its term is only the tag, so two of these cannot be compared.
    pub have_fields: bool,
}

#[derive(Clone)]
pub struct Signal {
    pub term: Term,
    pub sort: Sort,
    pub is_input: bool,
}

enum Typed {
    Truth(Term),
    Whole(Unbounded),
    Float(Term),
    /// A literal with a point, which takes the type of what it meets.
    Real(f64),
    Enum(Term, Rc<Variants>),
    /// A name that is no signal's, with why not. It may be a variant's.
    Name(String, Error),
}

type Made<T = Typed> = Result<T, Error>;

const FUNCTIONS: [&str; 4] = ["previous", "abs", "min", "max"];

fn fitting<T>(result: Option<T>) -> Made<T> {
    result.ok_or_else(|| Error::input("this needs more than 128 bits"))
}

/// Whether a float with so many digits holds each whole number here without rounding.
fn fit_in(both: &[Typed; 2], digits: u32) -> bool {
    both.iter().all(|typed| match typed {
        Typed::Whole(number) if let Some(value) = number.0.signed_value() => {
            value.unsigned_abs().unbounded_shr(value.trailing_zeros()) < 1 << digits
        }
        Typed::Whole(number) => u32::from(number.width()) <= digits + 1,
        _ => true,
    })
}

fn name_of(expr: &Expr) -> Option<String> {
    match expr {
        Expr::Path(path) => Some(
            path.path
                .segments
                .iter()
                .map(|part| part.ident.to_string())
                .collect::<Vec<String>>()
                .join("."),
        ),
        Expr::Field(field) => Some(match &field.member {
            syn::Member::Named(name) => format!("{}.{name}", name_of(&field.base)?),
            syn::Member::Unnamed(index) => format!("{}.{}", name_of(&field.base)?, index.index),
        }),
        Expr::Index(indexing)
            if let Expr::Lit(syn::ExprLit { lit: Lit::Int(index), .. }) = &*indexing.index =>
        {
            Some(format!("{}[{}]", name_of(&indexing.expr)?, index.base10_digits()))
        }
        Expr::Call(call) => {
            let name = name_of(&call.func).filter(|name| !FUNCTIONS.contains(&name.as_str()))?;
            Some(format!("{name}({})", subscripts(call.args.iter())?))
        }
        Expr::MethodCall(call) => Some(format!(
            "{}.{}({})",
            name_of(&call.receiver)?,
            call.method,
            subscripts(call.args.iter())?
        )),
        _ => None,
    }
}

/// MATLAB's indices, as in `raw(1)` or `gains(2, 3)`.
fn subscripts<'a>(arguments: impl Iterator<Item = &'a Expr>) -> Option<String> {
    let index = |argument: &Expr| match argument {
        Expr::Lit(syn::ExprLit { lit: Lit::Int(index), .. }) => {
            Some(index.base10_digits().to_owned())
        }
        _ => None,
    };
    let indices: Vec<String> = arguments.map(index).collect::<Option<_>>()?;
    (!indices.is_empty()).then(|| indices.join(","))
}

impl Context<'_> {
    fn whole(&mut self, typed: Typed) -> Made<Unbounded> {
        match typed {
            Typed::Whole(number) => Ok(number),
            Typed::Truth(term) => fitting(Unbounded::of_word(self.terms, term, false)),
            Typed::Name(_, cause) => Err(Error::input(cause)),
            _ => Err(Error::input("a whole number is compared with, or added to, something else")),
        }
    }

    fn wholes(&mut self, [first, second]: [Typed; 2]) -> Made<[Unbounded; 2]> {
        Ok([self.whole(first)?, self.whole(second)?])
    }

    /// `None` if neither is a float.
    fn floats(&mut self, both: &[Typed; 2], least_width: u8) -> Option<Made<[Term; 2]>> {
        let width =
            |typed: &Typed| if let Typed::Float(term) = typed { Some(term.width) } else { None };
        let width = both
            .iter()
            .filter_map(width)
            .max()
            .or(both.iter().any(|typed| matches!(typed, Typed::Real(_))).then_some(64))?
            .max(least_width);
        let [first, second] = both.each_ref().map(|typed| match *typed {
            Typed::Float(term) => Ok(self.terms.float(FloatOp::Convert, width, term, Term::FALSE)),
            Typed::Real(real) => Ok(Term::of_float(real, width)),
            Typed::Whole(number) => Ok(self.terms.float(
                FloatOp::FromInt { is_signed: true },
                width,
                number.0,
                Term::FALSE,
            )),
            Typed::Name(_, ref cause) => Err(cause.clone()),
            _ => Err(Error::input("a float is compared with something that is no number")),
        });
        Some(first.and_then(|first| Ok([first, second?])))
    }

    fn compare(&mut self, comparison: Comparison, both: [Typed; 2]) -> Made<Term> {
        let variant = |names: &[String], name: &str| {
            let found =
                names.iter().position(|variant| Some(variant.as_str()) == name.rsplit('.').next());
            found.ok_or_else(|| {
                Error::input(format!("`{name}` is none of `{}`", names.join("`, `")))
            })
        };
        let is_same = match both {
            [Typed::Enum(..), _] | [_, Typed::Enum(..)]
                if !matches!(comparison, Comparison::Eq | Comparison::Ne) =>
            {
                return Err(Error::input("an enum has no order"));
            }
            [Typed::Enum(tag, names), Typed::Name(name, _)]
            | [Typed::Name(name, _), Typed::Enum(tag, names)] => {
                self.terms.equal(tag, tag.like(variant(&names.names, &name)? as u128))
            }
            [Typed::Enum(_, variants), Typed::Enum(..)] if variants.have_fields => {
                return Err(Error::input(
                    "an enum with fields is compared only with a variant's name",
                ));
            }
            [Typed::Enum(first, names), Typed::Enum(second, others)] if names == others => {
                self.terms.equal(first, second)
            }
            [Typed::Enum(_, names), _] | [_, Typed::Enum(_, names)] => {
                return Err(Error::input(format!(
                    "an enum is compared with a variant's name: `{}`",
                    names.names.join("`, `")
                )));
            }
            _ if let Some(floats) =
                self.floats(&both, if fit_in(&both, f32::MANTISSA_DIGITS) { 32 } else { 64 }) =>
            {
                if !fit_in(&both, f64::MANTISSA_DIGITS) {
                    return Err(Error::input(
                        "no float can hold every value of this whole number, so they \
                         cannot be compared",
                    ));
                }
                return floats.map(|[a, b]| self.terms.compare_floats(comparison, a, b));
            }
            _ => {
                return self
                    .wholes(both)
                    .and_then(|both| fitting(Unbounded::compare(self.terms, comparison, both)));
            }
        };
        Ok(if comparison == Comparison::Eq { is_same } else { self.terms.not(is_same) })
    }

    fn arithmetic(&mut self, op: Arithmetic, both: [Typed; 2]) -> Made {
        if let Some(floats) = self.floats(&both, 32) {
            return floats.map(|[a, b]| {
                Typed::Float(self.terms.float(FloatOp::Arithmetic(op), a.width, a, b))
            });
        }
        let [a, b] = self.wholes(both)?;
        if matches!(op, Arithmetic::Div | Arithmetic::Rem)
            && b.0.value().is_none_or(|divisor| divisor == 0)
        {
            return Err(Error::input("a divisor must be a constant, and not zero"));
        }
        fitting(Unbounded::compute(self.terms, op, [a, b])).map(Typed::Whole)
    }

    fn negated(&mut self, typed: Typed) -> Made {
        match typed {
            Typed::Real(real) => Ok(Typed::Real(-real)),
            Typed::Float(term) => Ok(Typed::Float(self.terms.float_negated(term))),
            _ => self.arithmetic(Arithmetic::Sub, [Typed::Whole(Unbounded::ZERO), typed]),
        }
    }

    fn call(&mut self, name: &str, arguments: &[&Expr]) -> Made {
        match (name, arguments) {
            ("previous", [only]) => {
                self.depth += 1;
                self.history = self.history.max(self.depth);
                let inner = self.typed(only);
                self.depth -= 1;
                let mut earlier =
                    |now: Term| self.memory.register(self.terms, now.width, |_, _| now);
                match inner? {
                    Typed::Truth(term) => Ok(Typed::Truth(earlier(term))),
                    Typed::Whole(number) => Ok(Typed::Whole(Unbounded(earlier(number.0)))),
                    Typed::Float(term) => Ok(Typed::Float(earlier(term))),
                    Typed::Enum(term, names) => Ok(Typed::Enum(earlier(term), names)),
                    constant => Ok(constant),
                }
            }
            ("abs", [only]) => match self.typed(only)? {
                Typed::Float(term) => Ok(Typed::Float(self.terms.float(
                    FloatOp::Function(gca_ir::FloatFunction::Abs),
                    term.width,
                    term,
                    term,
                ))),
                other => fitting(self.whole(other)?.abs(self.terms)).map(Typed::Whole),
            },
            ("min" | "max", [first, second]) => {
                let both = [self.typed(first)?, self.typed(second)?];
                let both = self.wholes(both)?;
                let wins = if name == "min" { Comparison::Lt } else { Comparison::Gt };
                let is_first = fitting(Unbounded::compare(self.terms, wins, both))?;
                fitting(Unbounded::choose(self.terms, is_first, both)).map(Typed::Whole)
            }
            _ => Err(Error::input(
                "the functions are `previous(a)`, `abs(a)`, `min(a, b)` and `max(a, b)`",
            )),
        }
    }

    fn named(&mut self, name: String) -> Made {
        let Signal { term, sort, is_input } = match (self.signals)(&name) {
            Ok(signal) => signal,
            Err(cause) => return Ok(Typed::Name(name, cause)),
        };
        match (is_input, self.depth) {
            (true, 0) => self.reads.input = true,
            (true, _) => {}
            (false, 0) => self.reads.output = true,
            (false, _) => self.reads.earlier_output = true,
        }
        self.names.extend((!self.names.contains(&name)).then_some(name));
        Ok(match sort {
            Sort::Int(IntType::BOOL) => Typed::Truth(term),
            Sort::Int(int) => {
                Typed::Whole(fitting(Unbounded::of_word(self.terms, term, int.signed))?)
            }
            Sort::Float => Typed::Float(term),
            Sort::Enum(names) => Typed::Enum(term, names),
        })
    }

    fn binary(&mut self, binary: &syn::ExprBinary) -> Made {
        if let BinOp::And(_) | BinOp::Or(_) = binary.op {
            let left = self.condition(&binary.left)?;
            let right = self.condition(&binary.right)?;
            return Ok(Typed::Truth(if matches!(binary.op, BinOp::And(_)) {
                self.terms.and(left, right)
            } else {
                self.terms.or(left, right)
            }));
        }
        let both = [self.typed(&binary.left)?, self.typed(&binary.right)?];
        let comparison = match binary.op {
            BinOp::Add(_) => return self.arithmetic(Arithmetic::Add, both),
            BinOp::Sub(_) => return self.arithmetic(Arithmetic::Sub, both),
            BinOp::Mul(_) => return self.arithmetic(Arithmetic::Mul, both),
            BinOp::Div(_) => return self.arithmetic(Arithmetic::Div, both),
            BinOp::Rem(_) => return self.arithmetic(Arithmetic::Rem, both),
            BinOp::BitAnd(_) if self.floats(&both, 32).is_none() => {
                return self.arithmetic(Arithmetic::And, both);
            }
            BinOp::Eq(_) => Comparison::Eq,
            BinOp::Ne(_) => Comparison::Ne,
            BinOp::Lt(_) => Comparison::Lt,
            BinOp::Le(_) => Comparison::Le,
            BinOp::Gt(_) => Comparison::Gt,
            BinOp::Ge(_) => Comparison::Ge,
            _ => {
                return Err(Error::input(
                    "the operators are `and`, `or`, `not`, the comparisons, `+`, `-`, \
                     `*`, `/`, `%` and `&`",
                ));
            }
        };
        self.compare(comparison, both).map(Typed::Truth)
    }

    fn typed(&mut self, expr: &Expr) -> Made {
        match expr {
            _ if let Some(name) = name_of(expr) => self.named(name),
            Expr::Paren(inner) => self.typed(&inner.expr),
            Expr::Lit(literal) => match &literal.lit {
                Lit::Bool(truth) => Ok(Typed::Truth(Term::truth(truth.value))),
                Lit::Int(integer) => fitting(integer.base10_parse().ok())
                    .map(|number| Typed::Whole(Unbounded::constant(number))),
                Lit::Float(float) => float.base10_parse().map(Typed::Real).map_err(Error::input),
                _ => Err(Error::input("a variant's name needs no quotes")),
            },
            Expr::Unary(unary) if matches!(unary.op, UnOp::Not(_)) => {
                self.condition(&unary.expr).map(|holds| Typed::Truth(self.terms.not(holds)))
            }
            Expr::Unary(unary) if matches!(unary.op, UnOp::Neg(_)) => {
                self.typed(&unary.expr).and_then(|typed| self.negated(typed))
            }
            Expr::Binary(binary) => self.binary(binary),
            Expr::Call(call) => self.call(
                &name_of(&call.func).unwrap_or_default(),
                &call.args.iter().collect::<Vec<&Expr>>(),
            ),
            Expr::Assign(_) => Err(Error::input("write `==` or `is` to compare")),
            _ => Err(Error::input("this is no condition on signals")),
        }
    }

    pub(super) fn condition(&mut self, expr: &Expr) -> Made<Term> {
        match self.typed(expr)? {
            Typed::Truth(term) => Ok(term),
            Typed::Name(_, cause) => Err(Error::input(cause)),
            _ => Err(Error::input(
                "expected something that is true or false; `not` before a comparison \
                 needs brackets",
            )),
        }
    }
}
