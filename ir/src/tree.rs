//! The reported source as a tree with types and resolved names, after `cfg` and macros. Rules and
//! reviews read it.

use crate::{FloatType, IntType, Span};
use rustc_hash::{FxHashMap, FxHashSet};

#[derive(Default)]
pub struct Tree {
    /// Each before its parts.
    pub nodes: Vec<Node>,
    /// By the number under which sites and landmarks know a node.
    pub numbered: FxHashMap<u32, u32>,
    /// Only if the options have asked for them.
    pub calls: Vec<Call>,
    /// The names that some `use ... as` has given. rustc may call an item of another crate by one
    /// of them.
    pub aliases: FxHashSet<&'static str>,
    /// The names of all types, traits and free functions with source.
    pub declared: FxHashSet<&'static str>,
    /// Both as they call themselves and as other crates call them.
    pub crate_names: FxHashSet<&'static str>,
}

/// A call of a function or a method by its name.
pub struct Call {
    pub span: Span,
    /// As it is written.
    pub name: &'static str,
    /// `None` if it is no function that gca can see.
    pub callee: Option<Callee>,
    /// Of each argument and then of the result, where gca knows them. Each is an outline: a `&` for
    /// each reference and a `[` for each array or slice, then the name of a primitive type, or `_`
    /// for any other.
    pub types: Vec<Option<String>>,
}

pub struct Callee {
    /// For a trait's method, that of the trait.
    pub home: Home,
    pub owner: Owner<'static>,
    pub name: &'static str,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Home {
    Standard,
    SameCrate,
    OtherCrate,
}

/// What declares a function, by the last part of its path.
#[derive(Clone, Copy, PartialEq)]
pub enum Owner<'a> {
    Trait(&'a str),
    Type(&'a str),
    Module(&'a str),
}

pub struct Node {
    pub kind: Kind,
    /// An operator, a literal, a label or a name, as `Kind` says.
    pub text: &'static str,
    pub span: Span,
    pub sort: &'static Sort,
    /// The path of the item that it is in.
    pub owner: &'static str,
    /// Its own index, if it has none.
    pub parent: u32,
    /// The index after its last part.
    pub end: u32,
}

#[derive(Clone, Copy, PartialEq, Debug)]
pub enum Kind {
    /// Its parameters, then its body. Code that gca cannot see may call the impl of a trait that is
    /// not the user's.
    Function {
        is_foreign_impl: bool,
    },
    Constant,
    Static {
        is_mutable: bool,
    },
    /// Its text is `Struct::field`.
    FieldDeclaration {
        is_public: bool,
    },

    Literal,
    /// With the index of its binding.
    Variable(u32),
    /// With its whole path, in which `core` stands for `std` and `alloc` too.
    Name(Named),
    /// `*`, `!` or `-`.
    Unary,
    Arithmetic,
    Comparison,
    /// `&&` or `||`.
    Logic,
    /// `=`, or the operator of a compound assignment.
    Assignment,
    Borrow {
        is_mutable: bool,
    },
    /// Its text is `_` if the type is left to inference.
    Cast,
    /// The callee, then the arguments.
    Call,
    /// The receiver, then the arguments.
    Method {
        named: Named,
        borrows_mutably: Option<bool>,
    },
    /// `Struct::field`, or only the field where there is no struct.
    Field,
    Index,
    /// A tuple, an array or a struct.
    Aggregate,
    /// A field in a struct's literal or pattern, named like a `Field`.
    Member,
    /// Only the outermost of nested blocks is unsafe.
    Block {
        is_unsafe: bool,
    },
    /// The pattern, then any value and any `else`.
    Let,
    /// An expression whose value is dropped.
    Statement,
    If,
    /// `let` in a condition: the pattern, then the value.
    Test,
    /// Its text is `match`, or what it stands for: `for`, `?` or `matches!`.
    Match,
    /// The pattern, any guard, then the body.
    Arm,
    Loop,
    /// With the index of what it leaves. Its text is its label.
    Break {
        target: u32,
        is_written: bool,
    },
    Continue {
        target: u32,
    },
    Return,
    /// Its parameters, then its body.
    Closure,
    /// A macro that panics, with any condition and then its message.
    Panic {
        has_condition: bool,
    },
    Format,
    /// Code that gca cannot see into, by a description.
    Unsupported,

    Wildcard,
    Binding {
        hides: bool,
    },
    Pattern,

    /// Something written that leaves no other node. It has no parts and no parent.
    Mark(Mark),
}

#[derive(Clone, Copy, PartialEq, Debug)]
pub enum Named {
    /// One of the user's.
    Function,
    /// A function of the stand-in for the standard library.
    Standard,
    Constant,
    Static,
    Constructor,
    Unseen,
}

#[derive(Clone, Copy, PartialEq, Debug)]
pub enum Mark {
    /// A type of the standard library, or one without source, by its path.
    Type,
    PointerType,
    DynType,
    FunctionType,
    /// An unsafe impl, trait or attribute.
    Unsafe,
    Union,
    /// A struct or an enum that owns a value of its own type.
    RecursiveType,
    /// A function or a static of an `extern` block.
    Foreign,
    MacroDefinition,
    /// A call of a macro that is not the user's, by its name.
    MacroCall,
    Attribute,
    GlobImport,
}

/// What rules ask of a type.
pub struct Sort {
    pub name: &'static str,
    pub class: Class,
    /// What it holds or refers to, at any depth.
    pub holds: Holds,
    pub pointee: Option<&'static Sort>,
    pub parts: Vec<&'static Sort>,
    /// Of one of the user's enums.
    pub variants: Vec<&'static str>,
}

#[derive(Clone, Copy, PartialEq, Default)]
pub struct Holds {
    pub float: bool,
    pub cell: bool,
    pub heap: bool,
    pub user_type: bool,
    pub mutable_reference: bool,
    pub parameter: bool,
    /// A raw pointer or a function pointer.
    pub pointer: bool,
    pub unknown: bool,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Class {
    /// `bool` and `char` too.
    Int(IntType),
    Float(FloatType),
    /// `()` and `!`.
    Nothing,
    Tuple,
    /// One of the user's.
    Enum,
    Result,
    Reference,
    RawPointer,
    FunctionPointer,
    Dyn,
    Unknown,
    Other,
}

impl Sort {
    /// Behind any references.
    pub fn referent(&'static self) -> &'static Sort {
        self.pointee.filter(|_| self.class == Class::Reference).map_or(self, Sort::referent)
    }
}

/// A node, with the way to those around it.
#[derive(Clone, Copy)]
pub struct At<'a> {
    tree: &'a Tree,
    pub index: u32,
}

impl std::ops::Deref for At<'_> {
    type Target = Node;

    fn deref(&self) -> &Node {
        &self.tree.nodes[self.index as usize]
    }
}

impl Tree {
    pub fn at(&self, index: u32) -> At<'_> {
        At { tree: self, index }
    }

    pub fn all(&self) -> impl Iterator<Item = At<'_>> {
        (0..self.nodes.len() as u32).map(|index| self.at(index))
    }

    pub fn roots(&self) -> impl Iterator<Item = At<'_>> {
        let exists = |index: u32| (index < self.nodes.len() as u32).then(|| self.at(index));
        std::iter::successors(exists(0), move |root| exists(root.end))
    }

    pub fn find(&self, number: u32) -> Option<At<'_>> {
        self.numbered.get(&number).map(|&index| self.at(index))
    }
}

impl<'a> At<'a> {
    pub fn other(self, index: u32) -> At<'a> {
        self.tree.at(index)
    }

    pub fn parent(self) -> Option<At<'a>> {
        (self.parent != self.index).then(|| self.other(self.parent))
    }

    /// From its parent outwards.
    pub fn ancestors(self) -> impl Iterator<Item = At<'a>> {
        std::iter::successors(self.parent(), |node| node.parent())
    }

    pub fn root(self) -> At<'a> {
        self.ancestors().last().unwrap_or(self)
    }

    pub fn parts(self) -> impl Iterator<Item = At<'a>> {
        let inside = move |index: u32| (index < self.end).then(|| self.other(index));
        std::iter::successors(inside(self.index + 1), move |part| inside(part.end))
    }

    /// For a part that its kind promises.
    pub fn part(self, position: usize) -> At<'a> {
        self.parts().nth(position).expect("a node of this kind has this part")
    }

    pub fn last_part(self) -> At<'a> {
        self.parts().last().unwrap_or(self)
    }

    /// It, and all that is in it.
    pub fn all(self) -> impl Iterator<Item = At<'a>> {
        (self.index..self.end).map(move |index| self.other(index))
    }

    pub fn contains(self, index: u32) -> bool {
        (self.index..self.end).contains(&index)
    }

    pub fn is_first_part(self) -> bool {
        self.parent + 1 == self.index
    }

    /// The expression inside braces that hold nothing else.
    pub fn unbraced(self) -> At<'a> {
        let is_plain = self.kind == Kind::Block { is_unsafe: false } && self.text.is_empty();
        let only = |part: &At<'a>| {
            is_plain && part.end == self.end && !matches!(part.kind, Kind::Let | Kind::Statement)
        };
        self.parts().next().filter(only).map_or(self, At::unbraced)
    }

    /// What it calls by name, if it is such a call.
    pub fn callee(self) -> Option<(Named, &'static str)> {
        match self.kind {
            Kind::Method { named, .. } => Some((named, self.text)),
            Kind::Call if let Kind::Name(named) = self.part(0).kind => {
                Some((named, self.part(0).text))
            }
            _ => None,
        }
    }
}
