use crate::{Arithmetic, CheckKind, Comparison, PointerOperation, TypeId};
use serde::Serialize;

/// The operations that the stand-in for `core` is built on. `frontend/stdlib/intrinsics.rs`
/// declares and explains them.
#[derive(Clone, Copy, PartialEq, Debug, Serialize)]
pub enum Intrinsic {
    Wrapping(Arithmetic),
    Modular(Arithmetic),
    Saturating(Arithmetic),
    Exact(Arithmetic),
    /// An exact sum that counts items, and so fits only by assumption.
    Tally,
    Fits(Arithmetic),
    Require(CheckKind, Comparison),
    Float(FloatFunction),
    FloatArises,
    Power,
    BitLength,
    Assume,
    Subslice,
    Element,
    Resize,
    Push,
    Scramble,
    Share,
    /// With the type of the pointee.
    Pointer(PointerOperation, TypeId),
    /// A `pointer` check that some bytes are a value of a type.
    RequireValid,
    /// Whether a safe function of a library answers for the `unsafe` code that is running.
    IsVouchedFor,
    /// Any value of the type, whatever its privacy says.
    Forge,
    /// A device may now know each address that the code has made a number of.
    ReachHardware,
    /// Code without source runs that may change all that is exposed, and all its arguments lead to.
    Assembly,
    /// A task waits, and may never go on.
    Suspend,
    ToBits,
    FromBits,
    /// The same number, under a name of its own.
    Rename,
    /// The same reference to a `str`, of whose boundaries nothing is known.
    NewText,
    NoteBoundary,
    IsKnownBoundary,
    ForgetBoundaries,
    /// Whether a reference may lead to a trait object whose type is the caller's.
    IsCallersObject,
    /// For drivers: the caller gets a reference. Before the first step, the inputs in it need not
    /// be in range yet.
    Lend {
        has_stepped: bool,
    },
    /// For drivers: the caller replaces what a reference leads to, having seen it already.
    Overwrite,
    /// For drivers: the caller has put the inputs behind a reference into their ranges.
    Confine,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug, Serialize)]
pub enum FloatFunction {
    Abs,
    Floor,
    Ceil,
    Trunc,
    Round,
    Sqrt,
    Exp,
    Ln,
    /// The result of a library function whose exact value is near the argument.
    Near,
}

impl FloatFunction {
    /// Whether it can give a NaN or an infinity for a finite argument.
    pub fn may_leave_finite(self) -> bool {
        matches!(
            self,
            FloatFunction::Sqrt | FloatFunction::Exp | FloatFunction::Ln | FloatFunction::Near
        )
    }
}

impl Intrinsic {
    pub fn takes_numbers(self) -> bool {
        use Intrinsic::*;
        matches!(
            self,
            Wrapping(_)
                | Modular(_)
                | Power
                | BitLength
                | Saturating(_)
                | Exact(_)
                | Tally
                | Fits(_)
                | Require(..)
                | Float(_)
        )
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
            ("modular", op) => Intrinsic::Modular(arithmetic(op)?),
            ("saturating", op) => Intrinsic::Saturating(arithmetic(op)?),
            ("exact", op) => Intrinsic::Exact(arithmetic(op)?),
            ("tally", "add") => Intrinsic::Tally,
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
            ("float", "exp") => Intrinsic::Float(FloatFunction::Exp),
            ("float", "ln") => Intrinsic::Float(FloatFunction::Ln),
            ("float", "near") => Intrinsic::Float(FloatFunction::Near),
            ("float", "power") => Intrinsic::Power,
            ("float", "arises") => Intrinsic::FloatArises,
            ("bit", "length") => Intrinsic::BitLength,
            ("assume", "") => Intrinsic::Assume,
            ("subslice", _) => Intrinsic::Subslice,
            ("element", _) => Intrinsic::Element,
            ("resize" | "shrink", "") => Intrinsic::Resize,
            ("push", "") => Intrinsic::Push,
            ("scramble", "") => Intrinsic::Scramble,
            ("share", "") => Intrinsic::Share,
            ("require", "valid") => Intrinsic::RequireValid,
            ("is", "vouched_for") => Intrinsic::IsVouchedFor,
            ("rename", "") => Intrinsic::Rename,
            ("note", "boundary") => Intrinsic::NoteBoundary,
            ("is", "known_boundary") => Intrinsic::IsKnownBoundary,
            ("forget", "boundaries") => Intrinsic::ForgetBoundaries,
            ("forge", "") => Intrinsic::Forge,
            ("reach", "hardware") => Intrinsic::ReachHardware,
            ("assembly", "") => Intrinsic::Assembly,
            ("suspend", "") => Intrinsic::Suspend,
            ("float", "to_bits") => Intrinsic::ToBits,
            ("float", "from_bits") => Intrinsic::FromBits,
            _ => return None,
        })
    }
}

/// What a function of the stand-in computes, where its body gives only a range or cannot say it.
/// The prover needs that. The stand-in states it with an attribute, such as
/// `#[primitive(count_ones)]`.
#[derive(Clone, Copy, PartialEq, Eq, Debug, Serialize)]
pub enum Primitive {
    /// Any number from its first argument to its second.
    Between,
    /// Ends the process without a panic.
    Exit,
    ToBits,
    FromBits,
    FloatMax,
    FloatMin,
    MulAdd,
    CountOnes,
    TrailingZeros,
    ReverseBits,
    SwapBytes,
    RotateLeft,
    RotateRight,
}

impl Primitive {
    pub fn named(name: &str) -> Option<Self> {
        Some(match name {
            "between" => Primitive::Between,
            "exit" => Primitive::Exit,
            "to_bits" => Primitive::ToBits,
            "from_bits" => Primitive::FromBits,
            "float_max" => Primitive::FloatMax,
            "float_min" => Primitive::FloatMin,
            "mul_add" => Primitive::MulAdd,
            "count_ones" => Primitive::CountOnes,
            "trailing_zeros" => Primitive::TrailingZeros,
            "reverse_bits" => Primitive::ReverseBits,
            "swap_bytes" => Primitive::SwapBytes,
            "rotate_left" => Primitive::RotateLeft,
            "rotate_right" => Primitive::RotateRight,
            _ => return None,
        })
    }
}
