//! Reads the limits of a range for the type of the number that they bound.

use super::ranges::StatedRange;
use crate::integers::wide;
use gca_analyzer::Interval;
use gca_base::InputError;
use gca_base::numbers::integer;
use gca_ir::{Bounds, FloatType, IntType, Integer, Type};

fn integers(stated: &StatedRange, ty: IntType) -> Result<(Bounds, String), InputError> {
    let all = Interval::of_type(ty.bits.into(), ty.signed);
    let mut limits = [all.lo(), all.hi()];
    for (limit, (text, place)) in limits
        .iter_mut()
        .zip(&stated.limits)
        .filter_map(|(limit, stated)| Some((limit, stated.as_ref()?)))
    {
        let name = &stated.name;
        *limit = integer(text).ok_or_else(|| {
            place.error(format!("`{name}` is a `{ty}`, and `{text}` is no whole number"))
        })?;
        if !all.contains(*limit) {
            return Err(place.error(format!("`{name}` is a `{ty}`, which cannot be {text}")));
        }
    }
    let [lo, hi] = limits
        .map(|limit| Integer { negative: limit < 0, magnitude: limit.unsigned_abs().as_u128() });
    let text = format!("{}..={}", limits[0], limits[1]);
    if limits[0] > limits[1] { Err(empty(stated, &text)) } else { Ok((Bounds::Int(lo, hi), text)) }
}

/// Limits are rounded as literals of the type are, and one that is left out is the largest finite
/// number.
fn floats(stated: &StatedRange, ty: FloatType) -> Result<(Bounds, String), InputError> {
    let largest = if ty == FloatType::F32 { f32::MAX.into() } else { f64::MAX };
    let mut limits = [-largest, largest];
    for (limit, (text, place)) in limits
        .iter_mut()
        .zip(&stated.limits)
        .filter_map(|(limit, stated)| Some((limit, stated.as_ref()?)))
    {
        let digits = text.trim().replace('_', "");
        let value = if ty == FloatType::F32 {
            digits.parse::<f32>().map(f64::from)
        } else {
            digits.parse()
        };
        *limit = value.ok().filter(|value| !value.is_nan()).ok_or_else(|| {
            place.error(format!("`{}` is a float, and `{text}` is no number", stated.name))
        })?;
    }
    let [lo, hi] = limits.map(|limit| {
        if ty == FloatType::F32 { format!("{:?}", limit as f32) } else { format!("{limit:?}") }
    });
    let text = format!("{lo}..={hi}");
    if limits[0] > limits[1] {
        Err(empty(stated, &text))
    } else {
        Ok((Bounds::Float(limits[0], limits[1]), text))
    }
}

fn empty(stated: &StatedRange, text: &str) -> InputError {
    stated.place.error(format!(
        "the range of `{}` is empty: {text} has its minimum above its maximum",
        stated.name
    ))
}

/// The bounds, and how reports write them.
pub fn bounds(stated: &StatedRange, number: &Type) -> Result<(Bounds, String), InputError> {
    match number {
        _ if stated.limits.iter().all(Option::is_none) => {
            Err(stated.place.error(format!("`{}` has neither `min` nor `max`", stated.name)))
        }
        Type::Int(ty) => integers(stated, *ty),
        Type::Float(ty) => floats(stated, *ty),
        _ => unreachable!("a path ends in a number"),
    }
}

pub fn overlap(a: Bounds, b: Bounds) -> bool {
    match (a, b) {
        (Bounds::Int(a_lo, a_hi), Bounds::Int(b_lo, b_hi)) => {
            wide(a_lo) <= wide(b_hi) && wide(b_lo) <= wide(a_hi)
        }
        (Bounds::Float(a_lo, a_hi), Bounds::Float(b_lo, b_hi)) => a_lo <= b_hi && b_lo <= a_hi,
        _ => true,
    }
}
