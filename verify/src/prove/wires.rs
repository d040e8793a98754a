//! Scalar signals as terms, with the types that a model would give them.

use gca_charts::{Type, Value};
use gca_harness::members::counterpart;
use gca_harness::replay::Table;
use gca_harness::tolerance::Tolerance;
use gca_harness::vectors::model::cell_of;
use gca_harness::vectors::outputs::value_of;
use gca_ir::{Arithmetic, Comparison, FloatFunction, IntType};
use gca_prover::logic::{FloatOp, Op, Term, Terms};
use gca_prover::machine::tag_width;
use gca_prover::requirements::{Signal, Sort, Variants};

/// Holds every signed and unsigned number of 64 bits, and the one for a member that has none of
/// those.
const WIDE: u8 = 66;
/// The name of the type of a wire that has only the tag of its enum.
pub const WITH_FIELDS: &str = "enum with fields";

#[derive(Clone)]
pub struct Wire {
    /// As a vector's column.
    pub name: String,
    pub term: Term,
    pub ty: Type,
    /// False where it is an `Option` with nothing in it.
    pub is_present: Term,
}

pub fn width_of(ty: &Type) -> u8 {
    match ty {
        Type::Int(int) => int.bits as u8,
        Type::Single => 32,
        Type::Double => 64,
        Type::Enum(enumeration) => tag_width(enumeration.members.len()),
        _ => 1,
    }
}

pub fn constant_of(value: &Value) -> Term {
    let number = match *value {
        Value::Single(real) => real.to_bits().into(),
        Value::Double(real) => real.to_bits().into(),
        Value::Enum(_, index) => index as u128,
        _ => value.whole().unwrap_or(0) as u128,
    };
    Term::constant(number, width_of(&value.ty()))
}

/// The least and the greatest number of a type that is no float.
fn extent(ty: &Type) -> Option<(i128, i128)> {
    match ty {
        Type::Bool => Some((0, 1)),
        Type::Int(int) => Some((int.least(), int.most())),
        Type::Enum(enumeration) => {
            let numbers = || enumeration.members.iter().map(|&(_, number)| number);
            numbers().min().zip(numbers().max())
        }
        _ => None,
    }
}

impl Wire {
    pub fn new(name: &str, term: Term, ty: &Type) -> Self {
        Wire { name: name.to_owned(), term, ty: ty.clone(), is_present: Term::TRUE }
    }

    /// With any value in each step. Also gives its variable.
    pub fn free(terms: &mut Terms, name: &str, ty: &Type) -> (Self, Term) {
        let variable = terms.variable(width_of(ty));
        let term = if let Type::Enum(enumeration) = ty {
            terms.valid_tag(variable, enumeration.members.len())
        } else {
            variable
        };
        (Wire::new(name, term, ty), variable)
    }

    /// Of a constant that it has had.
    pub fn value(&self, constant: Term) -> Value {
        let is_signed = matches!(self.ty, Type::Int(int) if int.is_signed);
        value_of(
            &self.ty,
            if is_signed {
                constant.signed_value().map(|number| number as u128)
            } else {
                constant.value()
            }
            .unwrap_or(0),
        )
    }

    pub fn cell(&self, [constant, is_present]: [Term; 2]) -> String {
        if is_present == Term::TRUE { cell_of(&self.value(constant)) } else { "none".to_owned() }
    }

    pub fn signal(&self, is_input: bool) -> Signal {
        let sort = match &self.ty {
            Type::Int(int) => Sort::Int(IntType { bits: int.bits as u8, signed: int.is_signed }),
            Type::Enum(enumeration) => Sort::Enum(
                Variants {
                    names: enumeration.members.iter().map(|(name, _)| name.clone()).collect(),
                    have_fields: enumeration.name == WITH_FIELDS,
                }
                .into(),
            ),
            Type::Bool => Sort::Int(IntType::BOOL),
            _ => Sort::Float,
        };
        Signal { term: self.term, sort, is_input }
    }

    /// One of these for each member of its enum.
    fn by_member(&self, terms: &mut Terms, all: impl Iterator<Item = Term>) -> Option<Term> {
        let choose = |so_far: Option<Term>, (index, value): (u128, Term)| {
            let is_it = terms.equal(self.term, self.term.like(index));
            Some(so_far.map_or(value, |so_far| terms.choose(is_it, value, so_far)))
        };
        (0..).zip(all).fold(None, choose)
    }

    /// `None` for a float.
    fn number(&self, terms: &mut Terms, width: u8) -> Option<Term> {
        match &self.ty {
            Type::Enum(enumeration) => self.by_member(
                terms,
                enumeration
                    .members
                    .iter()
                    .map(|&(_, number)| Term::constant(number as u128, width)),
            ),
            ty => extent(ty).map(|(least, _)| terms.resize(self.term, least < 0, width)),
        }
    }

    /// Whether it gives every value of a type that it can be converted to.
    pub fn fills(&self, ty: &Type) -> bool {
        match (&self.ty, ty) {
            (Type::Enum(enumeration), Type::Enum(wanted)) => {
                enumeration.members.len() == wanted.members.len()
            }
            (given, _) => {
                !matches!(given, Type::Enum(_))
                    && extent(given) == extent(ty)
                    && width_of(given) == width_of(ty)
            }
        }
    }

    /// `None` unless the type has a like of each of its values.
    pub fn converted(&self, terms: &mut Terms, ty: &Type) -> Option<Term> {
        let width = width_of(ty);
        match (&self.ty, ty, extent(&self.ty)) {
            (Type::Enum(enumeration), Type::Enum(wanted), _) => {
                let all: Vec<usize> = (0..enumeration.members.len())
                    .map(|index| counterpart(enumeration, index, wanted))
                    .collect::<Option<_>>()?;
                let is_same = width == self.term.width && all.iter().copied().eq(0..all.len());
                if is_same {
                    Some(self.term)
                } else {
                    self.by_member(
                        terms,
                        all.iter().map(|&member| Term::constant(member as u128, width)),
                    )
                }
            }
            (_, Type::Enum(_), _) => None,
            (Type::Single, Type::Single | Type::Double, _) | (Type::Double, Type::Double, _) => {
                Some(terms.float(FloatOp::Convert, width, self.term, Term::FALSE))
            }
            (Type::Bool, Type::Single | Type::Double, _) => Some(terms.choose(
                self.term,
                Term::of_float(1.0, width),
                Term::of_float(0.0, width),
            )),
            (&Type::Int(int), Type::Double, _) if int.bits <= 32 => Some(terms.float(
                FloatOp::FromInt { is_signed: int.is_signed },
                width,
                self.term,
                Term::FALSE,
            )),
            (.., limits) => {
                let ((least, most), (lowest, highest)) = limits.zip(extent(ty))?;
                self.number(terms, width).filter(|_| lowest <= least && most <= highest)
            }
        }
    }

    /// Whether another number lies within the tolerance of this one, as the gate computes that.
    pub fn is_near(&self, terms: &mut Terms, other: &Wire, tolerance: &Tolerance) -> Option<Term> {
        let is_number = |wire: &Wire| wire.ty.is_float() || matches!(wire.ty, Type::Int(_));
        if !is_number(self)
            || !is_number(other)
            || tolerance.absolute.max(tolerance.relative) == 0.0
        {
            return None;
        }
        let size = |terms: &mut Terms, double: Term| {
            terms.float(FloatOp::Function(FloatFunction::Abs), 64, double, Term::FALSE)
        };
        let of_whole = |terms: &mut Terms, whole: Term| {
            terms.float(FloatOp::FromInt { is_signed: true }, 64, whole, Term::FALSE)
        };
        let wholes = [self, other].map(|wire| wire.number(terms, WIDE));
        let [expected, actual] =
            [(self, wholes[0]), (other, wholes[1])].map(|(wire, whole)| match whole {
                Some(whole) => of_whole(terms, whole),
                None => terms.float(FloatOp::Convert, 64, wire.term, Term::FALSE),
            });
        let gap = match wholes {
            [Some(first), Some(second)] => {
                let gap = terms.binary(Op::Sub, first, second);
                of_whole(terms, gap)
            }
            _ => terms.float(FloatOp::Arithmetic(Arithmetic::Sub), 64, expected, actual),
        };
        let [gap, expected, actual] = [gap, expected, actual].map(|double| size(terms, double));
        let [absolute, relative, most] = [tolerance.absolute, tolerance.relative, f64::MAX]
            .map(|bound| Term::of_float(bound, 64));
        let mut allowed = vec![absolute];
        if tolerance.relative > 0.0 {
            allowed.push(terms.float(FloatOp::Arithmetic(Arithmetic::Mul), 64, relative, expected));
        }
        let ways: Vec<Term> = allowed
            .into_iter()
            .map(|bound| terms.compare_floats(Comparison::Le, gap, bound))
            .collect();
        let is_within = terms.any(ways);
        let are_finite =
            [expected, actual].map(|size| terms.compare_floats(Comparison::Le, size, most));
        Some(terms.all(are_finite.into_iter().chain([is_within])))
    }

    /// Whether both have the same value, as the gate compares them. `None` if they cannot be
    /// compared.
    pub fn agrees(&self, terms: &mut Terms, other: &Wire) -> Option<Term> {
        if let (Type::Enum(enumeration), Type::Enum(its)) = (&self.ty, &other.ty) {
            let is_matched = |index: usize| {
                counterpart(enumeration, index, its).map_or(Term::FALSE, |member| {
                    terms.equal(other.term, other.term.like(member as u128))
                })
            };
            let each: Vec<Term> = (0..enumeration.members.len()).map(is_matched).collect();
            return self.by_member(terms, each.into_iter());
        }
        if !self.ty.is_float() && !other.ty.is_float() {
            let (first, second) = self.number(terms, WIDE).zip(other.number(terms, WIDE))?;
            return Some(terms.equal(first, second));
        }
        let ty = if self.ty == other.ty { &self.ty } else { &Type::Double };
        let (first, second) = self.converted(terms, ty).zip(other.converted(terms, ty))?;
        let [is_same, first_is_number, second_is_number] =
            [(first, second), (first, first), (second, second)]
                .map(|(a, b)| terms.compare_floats(Comparison::Eq, a, b));
        let has_number = terms.or(first_is_number, second_is_number);
        Some(terms.choose(has_number, is_same, Term::TRUE))
    }
}

/// The terms that `table_of` needs of each step.
pub fn recorded(wires: &[Wire]) -> Vec<Term> {
    wires.iter().flat_map(|wire| [wire.term, wire.is_present]).collect()
}

/// From what `recorded` gives in each step.
pub fn table_of(wires: &[Wire], rows: &[Vec<Term>]) -> Table {
    let cells = |row: &Vec<Term>| {
        wires.iter().zip(row.as_chunks::<2>().0).map(|(wire, terms)| wire.cell(*terms)).collect()
    };
    Table {
        columns: wires.iter().map(|wire| wire.name.clone()).collect(),
        rows: rows.iter().map(cells).collect(),
    }
}
