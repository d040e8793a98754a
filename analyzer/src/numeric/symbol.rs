//! A symbol names one number that execution has computed. Copies share it, so a guard on one narrows them all.

use gca_ir::{Arithmetic, Comparison, IntType, Integer};
use gca_lattices::{FloatInterval, Int, IntSet, Interval};
use std::cell::Cell;
use std::rc::{Rc, Weak};

/// Longer chains of definitions are cut, which bounds every walk along them.
const LONGEST_DEFINITION: u8 = 10;

thread_local! {
    static NEXT_ID: Cell<u64> = const { Cell::new(0) };
}

#[derive(Clone, Copy, PartialEq)]
pub enum Scalar {
    Int(IntSet),
    Float(FloatInterval),
}

pub enum Definition {
    Opaque,
    /// The mathematical result, with no wrapping.
    Arithmetic(Arithmetic, Symbol, Symbol),
    /// Equal to the symbol modulo two to this power.
    Wrapped(Symbol, u32),
    /// 1 if it holds, and otherwise 0.
    Comparison(Comparison, Symbol, Symbol),
}

pub struct SymbolData {
    pub id: u64,
    /// What was known when it was computed. It holds in every state that refers to the symbol.
    pub birth: Scalar,
    pub definition: Definition,
    depth: u8,
}

#[derive(Clone)]
pub struct Symbol(Rc<SymbolData>);

/// Does not keep the symbol alive, so that facts about dead symbols can be dropped.
#[derive(Clone)]
pub struct WeakSymbol(Weak<SymbolData>);

impl WeakSymbol {
    pub fn upgrade(&self) -> Option<Symbol> {
        self.0.upgrade().map(Symbol)
    }
}

impl std::ops::Deref for Symbol {
    type Target = SymbolData;

    fn deref(&self) -> &SymbolData {
        &self.0
    }
}

impl Symbol {
    pub fn new(birth: Scalar, definition: Definition) -> Self {
        let is_constant = matches!(&birth, Scalar::Int(set) if set.as_constant().is_some());
        let depth = match &definition {
            Definition::Arithmetic(_, a, b) | Definition::Comparison(_, a, b) => a.depth.max(b.depth) + 1,
            Definition::Wrapped(source, _) => source.depth + 1,
            Definition::Opaque => 0,
        };
        let (definition, depth) =
            if is_constant || depth > LONGEST_DEFINITION { (Definition::Opaque, 0) } else { (definition, depth) };
        Symbol(Rc::new(SymbolData { id: NEXT_ID.replace(NEXT_ID.get() + 1), birth, definition, depth }))
    }

    pub fn int(values: impl Into<IntSet>) -> Self {
        Self::new(Scalar::Int(values.into()), Definition::Opaque)
    }

    pub fn constant(value: impl Into<Int>) -> Self {
        Self::int(IntSet::constant(value))
    }

    pub fn float(values: FloatInterval) -> Self {
        Self::new(Scalar::Float(values), Definition::Opaque)
    }

    pub fn downgrade(&self) -> WeakSymbol {
        WeakSymbol(Rc::downgrade(&self.0))
    }

    pub fn is_float(&self) -> bool {
        matches!(self.birth, Scalar::Float(_))
    }

    pub fn is_constant(&self) -> bool {
        match &self.birth {
            Scalar::Int(set) => set.as_constant().is_some(),
            Scalar::Float(range) => range.lo() == range.hi() && !range.may_be_nan(),
        }
    }

    /// Whether the two are equal in every state.
    pub fn same(&self, other: &Symbol) -> bool {
        self.id == other.id || self.is_constant() && self.birth == other.birth
    }
}

pub(super) fn next_id() -> u64 {
    NEXT_ID.get()
}

pub fn type_range(ty: IntType) -> Interval {
    if ty == IntType::CHAR {
        Interval::new(0, u32::from(char::MAX))
    } else {
        Interval::of_type(ty.bits.into(), ty.signed)
    }
}

pub fn wide(value: Integer) -> Int {
    if value.negative { -Int::from(value.magnitude) } else { Int::from(value.magnitude) }
}

/// The mathematical results of an operator.
pub fn apply(op: Arithmetic, left: &IntSet, right: &IntSet) -> IntSet {
    match op {
        Arithmetic::Add => left.add(right),
        Arithmetic::Sub => left.sub(right),
        Arithmetic::Mul => left.mul(right),
        Arithmetic::Div => left.div(right),
        Arithmetic::Rem => left.rem(right),
        Arithmetic::Shl => left.shl(right),
        Arithmetic::Shr => left.shr(right),
        Arithmetic::And => left.and(right),
        Arithmetic::Or => left.or(right),
        Arithmetic::Xor => left.xor(right),
    }
}
