//! Parsed labels, with every name resolved. Both action languages come to this form.

use crate::chart::{DataId, DecisionId, EventId, MessageId, NodeId};
use crate::place::Snippet;
use crate::types::Type;
use crate::value::Value;

#[derive(Clone, PartialEq, Debug)]
pub struct Expr {
    pub kind: Kind,
    pub snippet: Snippet,
}

#[derive(Clone, PartialEq, Debug)]
pub enum Kind {
    Literal(Value),
    Data(DataId),
    Field(Box<Expr>, String),
    /// With the subscript of the first element.
    Index(Box<Expr>, Vec<Expr>, i128),
    /// `:` as a subscript.
    Colon,
    Matrix(Vec<Vec<Expr>>),
    /// `first:last` or `first:step:last`.
    Range(Vec<Expr>),
    Unary(Unary, Box<Expr>),
    Binary(Binary, Box<Expr>, Box<Expr>),
    /// To a scalar type, element by element.
    Cast(Type, Box<Expr>),
    /// One of `BUILT_IN`.
    BuiltIn(&'static str, Vec<Expr>),
    Call(NodeId, Vec<Expr>),
    In(NodeId),
    /// Whether this is what the chart is reacting to.
    Event(Base),
    Temporal(Temporal, Box<Expr>, Base),
    TemporalCount(Base),
    /// An index into `Chart::watched`, and the value to compare with.
    Changed(Change, usize, Option<Box<Expr>>),
    /// An index into `Chart::durations`.
    Duration(usize),
    Message(Handling, MessageId),
    /// The seconds since the first step.
    SimulationTime,
    /// A local of the translation. No label has one.
    Variable(String, Type),
}

/// With the least and the most arguments.
pub const BUILT_IN: &[(&str, usize, usize)] = &[
    ("abs", 1, 1),
    ("acos", 1, 1),
    ("all", 1, 1),
    ("any", 1, 1),
    // Only the functions that gca makes of block diagrams call this.
    ("as_signal", 2, 2),
    ("asin", 1, 1),
    ("atan", 1, 1),
    ("atan2", 2, 2),
    ("bin2dec", 1, 1),
    ("bitand", 2, 2),
    ("bitcmp", 1, 1),
    ("bitget", 2, 2),
    ("bitor", 2, 2),
    ("bitset", 2, 3),
    ("bitshift", 2, 2),
    ("bitxor", 2, 2),
    ("blanks", 1, 1),
    ("cast", 2, 3),
    ("ceil", 1, 1),
    ("char", 1, 1),
    ("cos", 1, 1),
    ("cosh", 1, 1),
    ("deg2rad", 1, 1),
    ("disp", 1, 1),
    ("dot", 2, 2),
    ("exp", 1, 1),
    ("fix", 1, 1),
    ("floor", 1, 1),
    ("fmod", 2, 2),
    ("fprintf", 1, 99),
    ("hex2dec", 1, 1),
    ("isempty", 1, 1),
    ("isequal", 2, 2),
    ("isfinite", 1, 1),
    ("isinf", 1, 1),
    ("isnan", 1, 1),
    ("length", 1, 1),
    ("log", 1, 1),
    ("log10", 1, 1),
    ("log2", 1, 1),
    ("max", 1, 2),
    ("mean", 1, 1),
    ("min", 1, 2),
    ("mod", 2, 2),
    ("num2str", 1, 1),
    ("numel", 1, 1),
    ("ones", 1, 3),
    ("polyval", 2, 2),
    ("pow", 2, 2),
    ("prod", 1, 1),
    ("rad2deg", 1, 1),
    ("rand", 0, 0),
    ("randi", 1, 1),
    ("rem", 2, 2),
    ("reshape", 2, 4),
    ("round", 1, 1),
    ("sign", 1, 1),
    ("sin", 1, 1),
    ("sinh", 1, 1),
    ("size", 1, 2),
    ("sprintf", 1, 99),
    ("sqrt", 1, 1),
    ("strcat", 1, 99),
    ("strcmp", 2, 2),
    ("struct", 2, 998),
    ("sum", 1, 1),
    ("tan", 1, 1),
    ("tanh", 1, 1),
    ("transpose", 1, 1),
    ("typecast", 2, 2),
    ("unidrnd", 1, 1),
    ("xor", 2, 2),
    ("zeros", 1, 3),
];

#[derive(Clone, Copy, PartialEq, Debug)]
pub enum Unary {
    Negate,
    Not,
    Complement,
    Transpose,
}

#[derive(Clone, Copy, PartialEq, Debug)]
pub enum Binary {
    Add,
    Subtract,
    Multiply,
    /// MATLAB's `*`, `/` and `^`, which work element by element only with a scalar.
    MatrixMultiply,
    MatrixDivide,
    MatrixPower,
    Divide,
    Remainder,
    Power,
    ShiftLeft,
    ShiftRight,
    BitAnd,
    BitOr,
    BitXor,
    /// MATLAB's `&` and `|`, which evaluate both operands.
    EagerAnd,
    EagerOr,
    And,
    Or,
    Compare(Comparison),
}

#[derive(Clone, Copy, PartialEq, Debug)]
pub enum Comparison {
    Equal,
    Unequal,
    Less,
    AtMost,
    Greater,
    AtLeast,
}

#[derive(Clone, Copy, PartialEq, Debug)]
pub enum Handling {
    Send,
    /// Takes one from the queue, unless one is valid. Tells whether one is valid then.
    Receive,
    Discard,
    IsValid,
    /// Of the queue.
    Length,
}

/// What a temporal operator counts.
#[derive(Clone, Copy, PartialEq, Debug)]
pub enum Base {
    Tick,
    Event(EventId),
    /// With the units in a second.
    Time(f64),
}

#[derive(Clone, Copy, PartialEq, Debug)]
pub enum Temporal {
    After,
    Before,
    At,
    Every,
}

#[derive(Clone, Copy, PartialEq, Debug)]
pub enum Change {
    Any,
    From,
    To,
}

/// An expression whose evaluations are counted.
#[derive(Clone, Debug)]
pub struct Test {
    pub expr: Expr,
    pub decision: DecisionId,
}

pub type Block = Vec<Statement>;

#[derive(Clone, Debug)]
pub enum Statement {
    /// With a decision if the value joins conditions.
    Assign(Expr, Expr, Option<DecisionId>),
    /// The value is a call.
    AssignAll(Vec<Expr>, Expr),
    Evaluate(Expr),
    Send(EventId, Option<NodeId>, Snippet),
    If(Test, Block, Block),
    While(Test, Block),
    For(Expr, Test, Block),
    Switch(Test, Vec<(Vec<Expr>, Block)>, Block),
    Break,
    Continue,
    Return,
}

impl Expr {
    pub fn children(&self) -> Vec<&Expr> {
        match &self.kind {
            Kind::Field(inner, _)
            | Kind::Unary(_, inner)
            | Kind::Cast(_, inner)
            | Kind::Temporal(_, inner, _) => {
                vec![inner]
            }
            Kind::Index(base, subscripts, _) => {
                std::iter::once(&**base).chain(subscripts).collect()
            }
            Kind::Matrix(rows) => rows.iter().flatten().collect(),
            Kind::Range(all) | Kind::BuiltIn(_, all) | Kind::Call(_, all) => all.iter().collect(),
            Kind::Binary(_, left, right) => vec![left, right],
            Kind::Changed(_, _, value) => value.as_deref().into_iter().collect(),
            _ => Vec::new(),
        }
    }

    /// Itself and all that is in it.
    pub fn parts(&self) -> Vec<&Expr> {
        let mut all: Vec<&Expr> = Vec::new();
        let mut pending = vec![self];
        while let Some(next) = pending.pop() {
            all.push(next);
            pending.extend(next.children().into_iter().rev());
        }
        all
    }

    /// The data of which it is the whole or a part.
    pub fn root(&self) -> Option<DataId> {
        match &self.kind {
            &Kind::Data(data) => Some(data),
            Kind::Field(base, _) | Kind::Index(base, ..) => base.root(),
            _ => None,
        }
    }

    /// The operands of its `&&`, `||` and `!`, from the left. The negation of a single condition is
    /// a condition.
    pub fn conditions(&self) -> Vec<&Expr> {
        match &self.kind {
            Kind::Binary(Binary::And | Binary::Or, left, right) => {
                let mut all = left.conditions();
                all.extend(right.conditions());
                all
            }
            Kind::Unary(Unary::Not, inner) if inner.is_compound() => inner.conditions(),
            _ => vec![self],
        }
    }

    pub fn is_compound(&self) -> bool {
        match &self.kind {
            Kind::Binary(operator, ..) => matches!(operator, Binary::And | Binary::Or),
            Kind::Unary(Unary::Not, inner) => inner.is_compound(),
            _ => false,
        }
    }

    /// Whether evaluating it may change something, or give another value each time.
    pub fn has_effects(&self) -> bool {
        self.parts().iter().any(|part| {
            matches!(
                part.kind,
                Kind::Call(..)
                    | Kind::Message(Handling::Send | Handling::Receive | Handling::Discard, _)
                    | Kind::BuiltIn("rand" | "randi" | "unidrnd" | "fprintf" | "disp", _)
            )
        })
    }
}

impl Statement {
    /// Its own, without those of the statements in it.
    pub fn expressions(&self) -> Vec<&Expr> {
        match self {
            Statement::Assign(target, value, _) => vec![value, target],
            Statement::AssignAll(targets, call) => std::iter::once(call).chain(targets).collect(),
            Statement::Evaluate(expr) => vec![expr],
            Statement::If(test, ..) | Statement::While(test, _) => vec![&test.expr],
            Statement::For(variable, test, _) => vec![&test.expr, variable],
            Statement::Switch(test, cases, _) => std::iter::once(&test.expr)
                .chain(cases.iter().flat_map(|(values, _)| values))
                .collect(),
            _ => Vec::new(),
        }
    }

    pub fn targets(&self) -> &[Expr] {
        match self {
            Statement::Assign(target, ..) | Statement::For(target, ..) => {
                std::slice::from_ref(target)
            }
            Statement::AssignAll(targets, _) => targets,
            _ => &[],
        }
    }
}

/// The statements of a block, and those in them.
pub fn statements_in(block: &[Statement]) -> Vec<&Statement> {
    fn with_inner(statement: &Statement) -> Vec<&Statement> {
        let blocks = match statement {
            Statement::If(_, then, otherwise) => vec![then, otherwise],
            Statement::While(_, body) | Statement::For(.., body) => vec![body],
            Statement::Switch(_, cases, otherwise) => {
                cases.iter().map(|(_, body)| body).chain([otherwise]).collect()
            }
            _ => Vec::new(),
        };
        std::iter::once(statement)
            .chain(blocks.into_iter().flat_map(|block| statements_in(block)))
            .collect()
    }
    block.iter().flat_map(with_inner).collect()
}
