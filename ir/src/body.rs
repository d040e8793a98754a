use crate::*;
use serde::{Deserialize, Serialize};

#[derive(Serialize)]
pub struct Function {
    pub name: &'static str,
    /// The path of the item that it is written in. Only a closure's differs from its name.
    pub item: &'static str,
    pub origin: Origin,
    pub primitive: Option<Primitive>,
    /// Where its name is written, if it has one.
    #[serde(skip)]
    pub span: Option<Span>,
    /// The same place, for the ranges that a function of the source must keep.
    pub site: Option<SiteId>,
    /// For code that the compiler writes, such as a derive or a drop, the item that it is written
    /// for.
    pub written_for: Option<SiteId>,
    /// The expression that gives its result, if that can hold code for the caller to run.
    pub result_site: Option<SiteId>,
    /// Local 0 is the result, and the parameters follow it.
    pub locals: Vec<TypeId>,
    pub parameters: usize,
    /// Empty for a parameter that is a pattern. A function with no span has none.
    pub parameter_names: &'static [&'static str],
    /// The head of each loop that must end.
    pub loops: Vec<(BlockId, Option<SiteId>)>,
    /// Only there if the tree was asked for.
    #[serde(skip)]
    pub landmarks: Vec<(Landmark, BlockId)>,
    /// Execution starts in block 0.
    pub blocks: Vec<Block>,
    pub is_derived: bool,
    pub is_unsafe: bool,
    /// Whether its caller answers for its raw pointers: it is unsafe, or a closure in such a function.
    pub trusts_caller: bool,
    /// Whether it is a dependency's, and may meet a value that the user's `unsafe` code answers for.
    pub is_entrusted: bool,
    /// Whether references stand for its raw pointers, as `gca.toml` says that those are valid.
    pub has_valid_pointers: bool,
    /// Whether it only stands for outside code's use of a generic method that has other instances.
    pub is_spare: bool,
    /// Whether it only tries the impls of a dependency that a caller might choose.
    pub is_trial: bool,
    /// Whether it is the method of a `Drop` impl, which may run after a panic.
    pub is_destructor: bool,
    /// Whether execution goes on with the wrapped value after an overflow.
    pub overflow_wraps: bool,
    /// Whether foreign code supplies the arguments, so that no privacy protects them.
    pub foreign_arguments: bool,
}

/// A point of the source, by the number of a node, that is not passed unless its block is entered.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub enum Landmark {
    Start(u32),
    /// A condition has this outcome.
    Outcome(u32, bool),
}

#[derive(Clone, Copy, PartialEq, Eq, Debug, Serialize)]
pub enum Origin {
    /// Written in the analysed source. Its operations have sites.
    Source,
    /// The stand-in for `core`, or a derived method. What fails in it is a check at the user's
    /// call.
    Standard,
    /// Written in a crate that is not analysed. What fails in it is a check at the user's call too.
    Dependency,
    /// An initializer that the compiler evaluates, which makes no checks.
    CompileTime,
    /// Stands for the caller of a configured component. Its local 1 is the component's state.
    Driver,
}

impl Origin {
    /// Whether the user's call answers for it.
    pub fn is_library(self) -> bool {
        matches!(self, Origin::Standard | Origin::Dependency)
    }
}

#[derive(Serialize)]
pub struct Block {
    pub statements: Vec<Statement>,
    /// In a dependency, where each statement is written. It is empty in other code.
    pub places: Vec<Option<SiteId>>,
    pub terminator: Terminator,
}

impl Block {
    pub fn empty() -> Self {
        Block { statements: Vec::new(), places: Vec::new(), terminator: Terminator::Stop }
    }
}

#[derive(Clone, PartialEq, Debug, Serialize)]
pub struct Place {
    pub local: Local,
    pub projections: Vec<Projection>,
}

impl From<Local> for Place {
    fn from(local: Local) -> Self {
        Place { local, projections: Vec::new() }
    }
}

impl Place {
    pub fn project(mut self, projection: Projection) -> Self {
        self.projections.push(projection);
        self
    }

    pub fn as_local(&self) -> Option<Local> {
        self.projections.is_empty().then_some(self.local)
    }
}

#[derive(Clone, Copy, PartialEq, Debug, Serialize)]
pub enum Projection {
    Deref,
    Field(u32),
    Variant(u32),
    /// An element whose index is known to be in bounds.
    Index(Local),
    Element(u32),
}

#[derive(Clone, Debug, Serialize)]
pub enum Operand {
    Copy(Place),
    Int(Integer, IntType),
    Float(f64, FloatType),
    /// The value of a constant.
    Global(GlobalId),
    /// Any value of the type that safe outside code could make.
    Any(TypeId),
}

#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug, Serialize, Deserialize)]
pub enum Arithmetic {
    Add,
    Sub,
    Mul,
    Div,
    Rem,
    Shl,
    Shr,
    And,
    Or,
    Xor,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug, Serialize, Deserialize)]
pub enum Comparison {
    Eq,
    Ne,
    Lt,
    Le,
    Gt,
    Ge,
}

impl Comparison {
    /// The opposite on integers. Floats have NaN, for which both are false.
    pub fn negated(self) -> Self {
        match self {
            Comparison::Eq => Comparison::Ne,
            Comparison::Ne => Comparison::Eq,
            Comparison::Lt => Comparison::Ge,
            Comparison::Le => Comparison::Gt,
            Comparison::Gt => Comparison::Le,
            Comparison::Ge => Comparison::Lt,
        }
    }
}

#[derive(Clone, Debug, Serialize)]
pub struct Condition {
    pub comparison: Comparison,
    pub left: Operand,
    pub right: Operand,
}

impl Condition {
    pub fn is_true(value: Operand) -> Self {
        Condition {
            comparison: Comparison::Ne,
            left: value,
            right: Operand::Int(0.into(), IntType::BOOL),
        }
    }
}

/// The type of an rvalue is that of the local that it is assigned to.
#[derive(Clone, Debug, Serialize)]
pub enum Rvalue {
    Use(Operand),
    /// An operator with the checks that the language gives it.
    Arithmetic(Arithmetic, Operand, Operand, Option<SiteId>),
    Negate(Operand, Option<SiteId>),
    Not(Operand),
    Compare(Condition),
    /// `as` between numbers.
    Cast(Operand, Option<SiteId>),
    /// The index of an enum's variant.
    Tag(Place),
    Discriminant(Place),
    Length(Place),
    Borrow(Place),
    GlobalAddress(GlobalId),
    /// A reference to a constant value that outlives the function.
    Promote(Operand),
    /// A reference to these bytes.
    Text(&'static [u8]),
    /// A reference to an array, as one to a slice.
    ToSlice(Operand),
    ToDyn(Operand, VtableId),
    FunctionAddress(FunctionId),
    Record(Vec<Operand>),
    Variant(u32, Vec<Operand>),
    Array(Vec<Operand>),
    Repeat(Operand),
}

#[derive(Clone, Debug, Serialize)]
pub enum Callee {
    Function(FunctionId),
    /// A driver's call. The argument, if there is one, goes to this parameter. The others are
    /// unknown.
    Entry(FunctionId, Local),
    Intrinsic(Intrinsic),
    Pointer(Operand),
    /// Dispatched on the first argument.
    Virtual(MethodKey),
    /// Safe code whose faults are not this crate's: a caller's callback, or what consumes a
    /// formatted value.
    Outside,
    /// Safe code with no source. It makes a check of this kind, which cannot be proven.
    Unseen(CheckKind),
    /// Code that privacy does not bind. It makes a check of this kind.
    Unbound(CheckKind),
}

#[derive(Clone, Debug, Serialize)]
pub struct Call {
    pub result: Local,
    pub callee: Callee,
    pub arguments: Vec<Operand>,
    pub site: Option<SiteId>,
    /// Set where the callee may have no source, so that a contract can name it.
    pub declaration: Option<DeclarationId>,
}

#[derive(Clone, Debug, Serialize)]
pub enum Statement {
    Define(Local, Rvalue),
    Store(Place, Operand),
    Call(Call),
    /// Panics unless the index is below the length.
    BoundsCheck {
        index: Operand,
        length: Operand,
        site: Option<SiteId>,
    },
    /// Records that an assertion holds or is about to fail. It stops nothing.
    Assertion {
        holds: bool,
        site: Option<SiteId>,
    },
    /// Ends the life of this local and of all later ones.
    Release(Local),
    /// The same for raw pointers alone, where a reference may keep a temporary alive.
    Expire(Local),
}

#[derive(Clone, Debug, Serialize)]
pub enum Terminator {
    Goto(BlockId),
    Branch {
        condition: Condition,
        then: BlockId,
        otherwise: BlockId,
    },
    Return,
    /// Execution does not go on: it has panicked, or cannot be here.
    Stop,
}

impl Terminator {
    pub fn successors(&self) -> impl Iterator<Item = BlockId> + use<> {
        let targets = match *self {
            Terminator::Goto(target) => [Some(target), None],
            Terminator::Branch { then, otherwise, .. } => [Some(then), Some(otherwise)],
            Terminator::Return | Terminator::Stop => [None, None],
        };
        targets.into_iter().flatten()
    }
}

impl Function {
    /// One with no place in the source and no special traits.
    pub fn new(
        name: &'static str,
        origin: Origin,
        locals: Vec<TypeId>,
        parameters: usize,
        blocks: Vec<Block>,
    ) -> Self {
        Function {
            name,
            item: name,
            origin,
            primitive: None,
            span: None,
            site: None,
            written_for: None,
            result_site: None,
            locals,
            parameters,
            parameter_names: &[],
            loops: Vec::new(),
            landmarks: Vec::new(),
            blocks,
            is_derived: false,
            is_unsafe: false,
            trusts_caller: false,
            is_entrusted: false,
            has_valid_pointers: false,
            is_spare: false,
            is_trial: false,
            is_destructor: false,
            overflow_wraps: false,
            foreign_arguments: false,
        }
    }

    pub fn is_closure(&self) -> bool {
        self.name != self.item
    }

    /// Whether somebody has written it. The rest is glue.
    pub fn is_written(&self) -> bool {
        self.span.is_some() || self.is_closure()
    }

    /// Those that it makes a pointer to.
    pub fn addressed_functions(&self) -> impl Iterator<Item = FunctionId> {
        self.statements().filter_map(|statement| match *statement {
            Statement::Define(_, Rvalue::FunctionAddress(function)) => Some(function),
            _ => None,
        })
    }

    pub fn statements(&self) -> impl Iterator<Item = &Statement> {
        self.blocks.iter().flat_map(|block| &block.statements)
    }
}

impl Statement {
    pub fn for_each_operand(&self, mut visit: impl FnMut(&Operand)) {
        match self {
            Statement::Store(_, value) => visit(value),
            Statement::Call(call) => {
                if let Callee::Pointer(callee) = &call.callee {
                    visit(callee);
                }
                call.arguments.iter().for_each(visit);
            }
            Statement::BoundsCheck { index, length, .. } => {
                [index, length].into_iter().for_each(visit)
            }
            Statement::Assertion { .. } | Statement::Release(_) | Statement::Expire(_) => {}
            Statement::Define(_, rvalue) => match rvalue {
                Rvalue::Use(value)
                | Rvalue::Negate(value, _)
                | Rvalue::Not(value)
                | Rvalue::Cast(value, _)
                | Rvalue::Promote(value)
                | Rvalue::ToSlice(value)
                | Rvalue::ToDyn(value, _)
                | Rvalue::Repeat(value) => visit(value),
                Rvalue::Arithmetic(_, left, right, _)
                | Rvalue::Compare(Condition { left, right, .. }) => {
                    [left, right].into_iter().for_each(visit)
                }
                Rvalue::Record(parts) | Rvalue::Variant(_, parts) | Rvalue::Array(parts) => {
                    parts.iter().for_each(visit)
                }
                Rvalue::Tag(_)
                | Rvalue::Discriminant(_)
                | Rvalue::Length(_)
                | Rvalue::Borrow(_)
                | Rvalue::GlobalAddress(_)
                | Rvalue::Text(_)
                | Rvalue::FunctionAddress(_) => {}
            },
        }
    }

    /// Calls `visit` on each place that the statement reads or borrows.
    pub fn for_each_use(&self, mut visit: impl FnMut(&Place)) {
        if let Statement::Define(
            _,
            Rvalue::Tag(place)
            | Rvalue::Discriminant(place)
            | Rvalue::Length(place)
            | Rvalue::Borrow(place),
        ) = self
        {
            visit(place);
        }
        self.for_each_operand(|operand| {
            if let Operand::Copy(place) = operand {
                visit(place);
            }
        });
    }
}
