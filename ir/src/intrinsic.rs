use crate::{Arithmetic, CheckKind, Comparison};

/// The operations that the model of `core` is built on. `frontend/model/intrinsics.rs` declares and explains them.
#[derive(Clone, Copy, PartialEq, Debug)]
pub enum Intrinsic {
    Wrapping(Arithmetic),
    Saturating(Arithmetic),
    Exact(Arithmetic),
    Fits(Arithmetic),
    Require(CheckKind, Comparison),
    Float(FloatFunction),
    Assume,
    Subslice,
    Element,
    Resize,
    Push,
    Scramble,
    Share,
}

#[derive(Clone, Copy, PartialEq, Debug)]
pub enum FloatFunction {
    Abs,
    Floor,
    Ceil,
    Trunc,
    Round,
    Sqrt,
}

impl Intrinsic {
    pub fn takes_numbers(self) -> bool {
        use Intrinsic::*;
        matches!(self, Wrapping(_) | Saturating(_) | Exact(_) | Fits(_) | Require(..) | Float(_))
    }

    pub fn named(name: &str) -> Option<Self> {
        let arithmetic = |name: &str| match name {
            "add" => Some(Arithmetic::Add),
            "sub" => Some(Arithmetic::Sub),
            "mul" => Some(Arithmetic::Mul),
            "div" => Some(Arithmetic::Div),
            "rem" => Some(Arithmetic::Rem),
            "shl" => Some(Arithmetic::Shl),
            "shr" => Some(Arithmetic::Shr),
            _ => None,
        };
        Some(match name.split_once('_').unwrap_or((name, "")) {
            ("wrapping", op) => Intrinsic::Wrapping(arithmetic(op)?),
            ("saturating", op) => Intrinsic::Saturating(arithmetic(op)?),
            ("exact", op) => Intrinsic::Exact(arithmetic(op)?),
            ("fits", op) => Intrinsic::Fits(arithmetic(op)?),
            ("require", "below") => Intrinsic::Require(CheckKind::OutOfBounds, Comparison::Lt),
            ("require", "within") => Intrinsic::Require(CheckKind::OutOfBounds, Comparison::Le),
            ("require", "ordered") => Intrinsic::Require(CheckKind::Panic, Comparison::Le),
            ("require", "equal") => Intrinsic::Require(CheckKind::Panic, Comparison::Eq),
            ("float", "abs") => Intrinsic::Float(FloatFunction::Abs),
            ("float", "floor") => Intrinsic::Float(FloatFunction::Floor),
            ("float", "ceil") => Intrinsic::Float(FloatFunction::Ceil),
            ("float", "trunc") => Intrinsic::Float(FloatFunction::Trunc),
            ("float", "round") => Intrinsic::Float(FloatFunction::Round),
            ("float", "sqrt") => Intrinsic::Float(FloatFunction::Sqrt),
            ("assume", "") => Intrinsic::Assume,
            ("subslice", _) => Intrinsic::Subslice,
            ("element", _) => Intrinsic::Element,
            ("resize" | "shrink", "") => Intrinsic::Resize,
            ("push", "") => Intrinsic::Push,
            ("scramble", "") => Intrinsic::Scramble,
            ("share", "") => Intrinsic::Share,
            _ => return None,
        })
    }
}
