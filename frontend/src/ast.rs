//! The owned syntax tree, after `cfg`, macro expansion and desugaring.

use crate::defs::DefId;
use crate::name::Name;
use gca_ir::{Arithmetic, Comparison, Span};

/// Numbers expressions and patterns in the order in which they are read.
pub type NodeId = u32;

/// Tells apart equal names from different macro expansions. Names that the user wrote have
/// `NO_MARK`.
pub type Mark = u32;
pub const NO_MARK: Mark = 0;

/// The first segment of a path into the stand-in for `core`, which no user's name can shadow.
pub const CORE: Name = "$core";
/// The hidden variable of a `for` loop.
pub const ITERATOR: Name = "$iterator";

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub struct Ident {
    pub name: Name,
    pub mark: Mark,
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub struct Label {
    pub ident: Ident,
    /// Before every node that it encloses.
    pub id: NodeId,
}

#[derive(Clone, Debug)]
pub struct Path {
    /// The `T` of `<T as Trait>::item`, and how many segments name the trait.
    pub qualifier: Option<(Box<Type>, usize)>,
    pub global: bool,
    pub segments: Vec<Segment>,
    pub mark: Mark,
    pub span: Span,
}

impl Path {
    pub fn plain(names: &[Name], span: Span) -> Self {
        let segments = names.iter().map(|&name| Segment { name, ..Segment::default() }).collect();
        Path { qualifier: None, global: false, segments, mark: NO_MARK, span }
    }

    pub fn as_ident(&self) -> Option<Ident> {
        let single = self.qualifier.is_none() && !self.global && self.segments.len() == 1;
        single.then(|| Ident { name: self.segments[0].name, mark: self.mark })
    }

    pub fn text(&self) -> String {
        self.segments.iter().map(|segment| segment.name).collect::<Vec<_>>().join("::")
    }
}

#[derive(Clone, Debug, Default)]
pub struct Segment {
    pub name: Name,
    pub arguments: Vec<Type>,
    pub bindings: Vec<(Name, Type)>,
}

/// A type or a const argument.
#[derive(Clone, Debug)]
pub enum Type {
    Path(Path),
    Reference(bool, Box<Type>),
    RawPointer(bool, Box<Type>),
    Slice(Box<Type>),
    Array(Box<Type>, Box<Type>),
    Tuple(Vec<Type>),
    Function(Vec<Type>, Box<Type>),
    Dyn(Vec<Path>),
    /// `impl Trait` as a result.
    Opaque(DefId),
    Number(gca_ir::Integer),
    /// A const expression, as an anonymous constant.
    Computed(DefId),
    Never,
    Infer,
    Unknown,
}

#[derive(Debug)]
pub struct Body {
    /// That of its crate, and those of the macros that have written a part of it.
    pub editions: std::ops::RangeInclusive<u32>,
    pub parameters: Vec<Pattern>,
    pub value: Expr,
    pub nodes: std::ops::Range<NodeId>,
    /// Every item and field name in it: what it could touch if it cannot be analysed.
    pub mentions: Vec<Name>,
}

#[derive(Debug)]
pub struct Expr {
    pub id: NodeId,
    pub span: Span,
    pub kind: ExprKind,
}

#[derive(Clone, Copy, Debug)]
pub enum Literal {
    /// The value and its suffix.
    Int(u128, Name),
    /// The digits and their suffix. The digits are kept because `f32` rounds them on its own.
    Float(Name, Name),
    Bool(bool),
    Char(char),
    Str(&'static str),
    Bytes(&'static [u8]),
}

#[derive(Clone, Copy, PartialEq, Debug)]
pub enum Unary {
    Deref,
    Not,
    Neg,
}

#[derive(Clone, Copy, PartialEq, Debug)]
pub enum Binary {
    Arithmetic(Arithmetic),
    Compare(Comparison),
    And,
    Or,
}

#[derive(Debug)]
pub enum ExprKind {
    Literal(Literal),
    Path(Box<Path>),
    Unary(Unary, Box<Expr>),
    Binary(Binary, Box<Expr>, Box<Expr>),
    Assign(Box<Expr>, Box<Expr>),
    CompoundAssign(Arithmetic, Box<Expr>, Box<Expr>),
    Borrow(bool, Box<Expr>),
    Cast(Box<Expr>, Box<Type>),
    Call(Box<Expr>, Vec<Expr>),
    MethodCall(Box<Expr>, Box<Segment>, Vec<Expr>),
    Field(Box<Expr>, Name),
    Index(Box<Expr>, Box<Expr>),
    Tuple(Vec<Expr>),
    Array(Vec<Expr>),
    Repeat(Box<Expr>, Box<Type>),
    Struct(Box<Path>, Vec<(Name, Expr)>, Option<Box<Expr>>),
    Block(Box<Block>),
    If(Box<Expr>, Box<Expr>, Option<Box<Expr>>),
    Let(Box<Pattern>, Box<Expr>),
    Match(Box<Expr>, Vec<Arm>),
    Loop(Option<Label>, Box<Expr>),
    Break(Option<Ident>, Option<Box<Expr>>),
    Continue(Option<Ident>),
    Return(Option<Box<Expr>>),
    Closure(&'static Closure),
    /// An assertion, or with no condition a panic. The message is evaluated only on failure.
    Assert {
        name: Name,
        condition: Option<Box<Expr>>,
        message: Box<Expr>,
        debug_only: bool,
    },
    Format(Box<Format>),
    Unsupported(Box<Unsupported>),
}

/// `format_args!`.
#[derive(Debug)]
pub struct Format {
    /// References to what it formats.
    pub values: Vec<Expr>,
    /// The position of a value, and a trait that shows it.
    pub styles: Vec<(usize, Name)>,
    /// Whether an error from one of those is a panic, as in `format!`.
    pub must_succeed: bool,
}

#[derive(Debug)]
pub struct Unsupported {
    pub construct: Name,
    /// Each word in it as a path, so that those that name variables can be found.
    pub words: Vec<Expr>,
    pub may_jump: bool,
    /// A macro without source may use variables that its call does not name.
    pub may_name_any_variable: bool,
}

#[derive(Debug)]
pub struct Block {
    pub label: Option<Label>,
    pub is_unsafe: bool,
    /// The anonymous module that holds the block's items.
    pub scope: Option<DefId>,
    pub statements: Vec<Statement>,
    pub tail: Option<Expr>,
}

#[derive(Debug)]
pub enum Statement {
    Let {
        pattern: Pattern,
        ty: Option<Box<Type>>,
        value: Option<Expr>,
        otherwise: Option<Box<Expr>>,
    },
    Expr(Expr),
}

#[derive(Debug)]
pub struct Arm {
    pub pattern: Pattern,
    pub guard: Option<Expr>,
    pub body: Expr,
}

#[derive(Debug)]
pub struct Closure {
    pub by_move: bool,
    pub parameters: Vec<(Pattern, Type)>,
    pub result: Type,
    pub body: Expr,
}

#[derive(Debug)]
pub struct Pattern {
    pub id: NodeId,
    pub span: Span,
    pub kind: PatternKind,
}

#[derive(Debug)]
pub enum PatternKind {
    Wild,
    Rest,
    /// A new variable, or a constant or unit variant of that name. `by_reference` tells whether a
    /// `ref` is `mut`.
    Binding {
        ident: Ident,
        by_reference: Option<bool>,
        mutable: bool,
        inner: Option<Box<Pattern>>,
    },
    /// A literal or a path.
    Value(Box<Expr>),
    Range {
        lo: Option<Box<Expr>>,
        hi: Option<Box<Expr>>,
        inclusive: bool,
    },
    Reference(Box<Pattern>),
    Tuple(Vec<Pattern>),
    TupleStruct(Box<Path>, Vec<Pattern>),
    Struct(Box<Path>, Vec<(Name, Pattern)>),
    Slice(Vec<Pattern>),
    Or(Vec<Pattern>),
    Unsupported,
}

impl Pattern {
    /// Whether this is `..` or `name @ ..`.
    pub fn is_rest(&self) -> bool {
        match &self.kind {
            PatternKind::Binding { inner: Some(inner), .. } => inner.is_rest(),
            kind => matches!(kind, PatternKind::Rest),
        }
    }

    pub fn children(&self) -> Vec<&Pattern> {
        match &self.kind {
            PatternKind::Binding { inner: Some(inner), .. } | PatternKind::Reference(inner) => {
                vec![inner]
            }
            PatternKind::Tuple(parts)
            | PatternKind::TupleStruct(_, parts)
            | PatternKind::Slice(parts)
            | PatternKind::Or(parts) => parts.iter().collect(),
            PatternKind::Struct(_, fields) => fields.iter().map(|(_, pattern)| pattern).collect(),
            _ => Vec::new(),
        }
    }
}

/// Pairs each pattern but `..` with its position among `count` fields.
pub fn positions(patterns: &[Pattern], count: usize) -> impl Iterator<Item = (usize, &Pattern)> {
    let rest = patterns.iter().position(Pattern::is_rest).unwrap_or(usize::MAX);
    let placed = patterns.iter().enumerate().filter(move |(index, _)| *index != rest);
    placed.map(move |(index, pattern)| {
        (if index < rest { index } else { (count + index).saturating_sub(patterns.len()) }, pattern)
    })
}

/// How an operator is written, and what overloads it.
pub struct Overload {
    pub symbol: Name,
    pub trait_name: Name,
    pub method: Name,
}

pub fn operator(op: Arithmetic) -> Overload {
    let (symbol, trait_name, method) = match op {
        Arithmetic::Add => ("+", "Add", "add"),
        Arithmetic::Sub => ("-", "Sub", "sub"),
        Arithmetic::Mul => ("*", "Mul", "mul"),
        Arithmetic::Div => ("/", "Div", "div"),
        Arithmetic::Rem => ("%", "Rem", "rem"),
        Arithmetic::Shl => ("<<", "Shl", "shl"),
        Arithmetic::Shr => (">>", "Shr", "shr"),
        Arithmetic::And => ("&", "BitAnd", "bitand"),
        Arithmetic::Or => ("|", "BitOr", "bitor"),
        Arithmetic::Xor => ("^", "BitXor", "bitxor"),
    };
    Overload { symbol, trait_name, method }
}

/// The comparison's symbol, its trait in `core::cmp`, and the trait's method.
pub fn comparator(comparison: Comparison) -> Overload {
    let (symbol, trait_name, method) = match comparison {
        Comparison::Eq => ("==", "PartialEq", "eq"),
        Comparison::Ne => ("!=", "PartialEq", "ne"),
        Comparison::Lt => ("<", "PartialOrd", "lt"),
        Comparison::Le => ("<=", "PartialOrd", "le"),
        Comparison::Gt => (">", "PartialOrd", "gt"),
        Comparison::Ge => (">=", "PartialOrd", "ge"),
    };
    Overload { symbol, trait_name, method }
}
