//! Reads one cell as a value of a signal's type.

use gca_analyzer::{Int, Interval};
use gca_base::Error;
use gca_base::numbers::integer;
use gca_base::spelling::quoted;
use gca_base::table::Cell;
use gca_ir::{Bounds, FloatType, IntType, Program, Type, TypeId};
use gca_project::integers::wide;

/// A spreadsheet writes its truth values in its own language.
const TRUTH: [[&str; 2]; 7] = [
    ["false", "true"],
    ["falsch", "wahr"],
    ["faux", "vrai"],
    ["falso", "vero"],
    ["falso", "verdadero"],
    ["falso", "verdadeiro"],
    ["onwaar", "waar"],
];

#[derive(Clone, Copy)]
pub enum Number {
    Int(Int),
    Float(f64),
}

impl Number {
    pub fn is_within(self, bounds: Bounds) -> bool {
        match (self, bounds) {
            (Number::Int(value), Bounds::Int(lo, hi)) => (wide(lo)..=wide(hi)).contains(&value),
            (Number::Float(value), Bounds::Float(lo, hi)) => (lo..=hi).contains(&value),
            _ => true,
        }
    }

    /// As a script holds it.
    pub fn bits(self, ty: &Type) -> u128 {
        match (self, ty) {
            (Number::Int(value), Type::Int(int)) => {
                value.as_u128() & (u128::MAX >> (128 - int.bits))
            }
            (Number::Int(index), _) => index.as_u128(),
            (Number::Float(value), Type::Float(FloatType::F32)) => (value as f32).to_bits().into(),
            (Number::Float(value), _) => value.to_bits().into(),
        }
    }
}

fn range_of(int: IntType) -> Interval {
    Interval::of_type(int.bits.into(), int.signed)
}

pub fn expected(program: &Program, ty: TypeId) -> String {
    match &program[ty] {
        Type::Int(IntType::BOOL) => "a `bool`: `TRUE`, `FALSE`, `1` or `0`".to_owned(),
        Type::Int(IntType::CHAR) => "a `char`".to_owned(),
        &Type::Int(int) => {
            format!(
                "a whole number of the type `{int}`, from {} to {}",
                range_of(int).lo(),
                range_of(int).hi()
            )
        }
        Type::Float(float) => {
            format!("a number of the type `{}`", format!("{float:?}").to_lowercase())
        }
        Type::Enum(variants) => {
            let name = program.enum_sites.get(&ty).map(|&site| {
                format!(" of `{}`", gca_project::signal_path::last_segment(program[site].function))
            });
            format!(
                "a variant{}: {}",
                name.unwrap_or_default(),
                quoted(variants.iter().map(|variant| variant.name), ", ")
            )
        }
        _ => "a value".to_owned(),
    }
}

/// The index of the one that the cell names, by its name or by its number.
pub fn variant(
    cell: &Cell,
    has_decimal_commas: bool,
    variants: &[(&str, Option<Int>)],
) -> Option<usize> {
    let name = cell.text.rsplit(['.', ':']).next().unwrap_or(&cell.text);
    let number = cell.plain_number(has_decimal_commas).ok().and_then(|digits| integer(&digits));
    let is_alike = |variant: &str| {
        variant.replace('_', "").eq_ignore_ascii_case(&name.replace(['_', ' '], ""))
    };
    let is_clear = variants.iter().filter(|&&(variant, _)| is_alike(variant)).count() == 1;
    (variants.iter().position(|&(variant, _)| variant == name))
        .or_else(|| {
            variants.iter().position(|&(variant, _)| is_alike(variant)).filter(|_| is_clear)
        })
        .or_else(|| {
            variants
                .iter()
                .position(|&(_, discriminant)| number.is_some() && discriminant == number)
        })
}

/// A variant is given by its index. An error says what is wrong, if there is more to say than what
/// was expected.
pub fn read(cell: &Cell, has_decimal_commas: bool, ty: &Type) -> Result<Number, Option<Error>> {
    let text = cell.text.as_str();
    let plain = || cell.plain_number(has_decimal_commas);
    let number = match ty {
        Type::Int(IntType::BOOL)
            if let Some(value) = TRUTH.iter().find_map(|words| {
                words.iter().position(|word| text.eq_ignore_ascii_case(word))
            }) =>
        {
            Some(Number::Int(Int::from(value as u8)))
        }
        Type::Int(IntType::CHAR) => {
            text.parse::<char>().ok().map(|character| Number::Int(u32::from(character).into()))
        }
        &Type::Int(int) => {
            integer(&plain()?).filter(|&value| range_of(int).contains(value)).map(Number::Int)
        }
        Type::Float(float) => {
            let digits = plain()?;
            let value = if *float == FloatType::F32 {
                digits.parse::<f32>().map(f64::from)
            } else {
                digits.parse()
            };
            // Only a cell that says so is infinite.
            value
                .ok()
                .filter(|value| !value.is_infinite() || digits.to_lowercase().contains("inf"))
                .map(Number::Float)
        }
        Type::Enum(variants) => {
            let all: Vec<(&str, Option<Int>)> = variants
                .iter()
                .map(|variant| (variant.name, variant.discriminant.map(wide)))
                .collect();
            variant(cell, has_decimal_commas, &all)
                .map(|index| Number::Int(Int::from(index as u64)))
        }
        _ => None,
    };
    number.ok_or(None)
}
