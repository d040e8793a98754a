//! Interned types. Each is a head applied to arguments, so one traversal serves them all.

use crate::ast::NodeId;
use crate::defs::DefId;
use crate::name::Name;
use gca_ir::{FloatType, IntType, Integer};
use rustc_hash::FxHashMap;
use std::cell::{Cell, RefCell};

#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub enum Head {
    Bool,
    Char,
    /// The flag marks `usize` and `isize`.
    Int(IntType, bool),
    Float(FloatType),
    Str,
    Never,
    Tuple,
    /// Element, length.
    Array,
    Slice,
    Reference(bool),
    RawPointer(bool),
    /// A struct or an enum.
    Data(DefId),
    /// The type of one function or tuple constructor.
    Function(DefId),
    /// Parameters, then result.
    FunctionPointer,
    /// The arguments of the function that it is in, then its signature.
    Closure(DefId, NodeId),
    /// The trait's arguments without `Self`, then `Binding`s.
    Dyn(DefId),
    Binding(Name),
    /// The definition whose bounds apply, and the position among its parameters.
    Parameter(DefId, u32),
    Number(Integer),
    Variable(u32),
    /// An associated type, with the arguments of its trait.
    Projection(DefId),
    Opaque(DefId),
    /// A type that gca cannot see. It may be any type, so nothing is concluded from it.
    Unknown,
}

pub const HAS_PARAMETER: u8 = 1;
pub const HAS_VARIABLE: u8 = 2;
pub const HAS_PROJECTION: u8 = 4;
pub const HAS_OPAQUE: u8 = 8;
pub const HAS_UNKNOWN: u8 = 16;

pub struct Interned {
    pub head: Head,
    pub arguments: &'static [Ty],
    flags: u8,
    /// How deep its arguments nest.
    pub depth: u16,
}

#[derive(Clone, Copy)]
pub struct Ty(&'static Interned);

impl std::ops::Deref for Ty {
    type Target = Interned;

    fn deref(&self) -> &Interned {
        self.0
    }
}

impl PartialEq for Ty {
    fn eq(&self, other: &Ty) -> bool {
        std::ptr::eq(self.0, other.0)
    }
}

impl Eq for Ty {}

impl std::hash::Hash for Ty {
    fn hash<H: std::hash::Hasher>(&self, state: &mut H) {
        std::ptr::hash(self.0, state);
    }
}

thread_local! {
    /// The width of `usize` in the crates being loaded. Like the types themselves, it belongs to
    /// the thread.
    pub static POINTER_BITS: Cell<u32> = const { Cell::new(64) };
    static TYPES: RefCell<FxHashMap<Head, FxHashMap<&'static [Ty], Ty>>> = RefCell::default();
}

impl From<Head> for Ty {
    fn from(head: Head) -> Ty {
        Ty::new(head, &[])
    }
}

impl Ty {
    pub fn new(head: Head, arguments: &[Ty]) -> Ty {
        TYPES.with_borrow_mut(|types| {
            let with_head = types.entry(head).or_default();
            if let Some(&known) = with_head.get(arguments) {
                return known;
            }
            let of_head = match head {
                Head::Parameter(..) => HAS_PARAMETER,
                Head::Variable(_) => HAS_VARIABLE,
                Head::Projection(_) => HAS_PROJECTION,
                Head::Opaque(_) => HAS_OPAQUE,
                Head::Unknown => HAS_UNKNOWN,
                _ => 0,
            };
            let flags = arguments.iter().fold(of_head, |flags, argument| flags | argument.flags);
            let ty = Ty(Box::leak(Box::new(Interned {
                head,
                arguments: arguments.to_vec().leak(),
                flags,
                depth: arguments
                    .iter()
                    .map(|argument| argument.depth.saturating_add(1))
                    .max()
                    .unwrap_or(0),
            })));
            with_head.insert(ty.arguments, ty);
            ty
        })
    }

    pub fn primitive(name: &str) -> Option<Ty> {
        let int = |bits: u32, sized: bool| {
            Head::Int(IntType { bits: bits as u8, signed: name.starts_with('i') }, sized)
        };
        let head = match name {
            "bool" => Head::Bool,
            "char" => Head::Char,
            "str" => Head::Str,
            "f32" => Head::Float(FloatType::F32),
            "f64" => Head::Float(FloatType::F64),
            "usize" | "isize" => int(POINTER_BITS.get(), true),
            "u8" | "u16" | "u32" | "u64" | "u128" | "i8" | "i16" | "i32" | "i64" | "i128" => {
                int(name[1..].parse().ok()?, false)
            }
            _ => return None,
        };
        Some(head.into())
    }

    pub fn unit() -> Ty {
        Head::Tuple.into()
    }

    pub fn unknown() -> Ty {
        Head::Unknown.into()
    }

    /// An unknown type that the source names by this path.
    pub fn sourceless(path: Name, arguments: &[Ty]) -> Ty {
        Ty::new(Head::Unknown, &[&[Head::Binding(path).into()], arguments].concat())
    }

    pub fn sourceless_path(self) -> Option<Name> {
        match (self.head, self.arguments.first()?.head) {
            (Head::Unknown, Head::Binding(path)) => Some(path),
            _ => None,
        }
    }

    pub fn usize() -> Ty {
        Head::Int(IntType::unsigned(POINTER_BITS.get()), true).into()
    }

    pub fn byte() -> Ty {
        Head::Int(IntType::unsigned(8), false).into()
    }

    pub fn array(element: Ty, length: usize) -> Ty {
        Ty::new(Head::Array, &[element, Head::Number((length as u128).into()).into()])
    }

    pub fn reference(self, mutable: bool) -> Ty {
        Ty::new(Head::Reference(mutable), &[self])
    }

    pub fn has(self, flags: u8) -> bool {
        self.flags & flags != 0
    }

    pub fn is_unknown(self) -> bool {
        self.head == Head::Unknown
    }

    pub fn is_scalar(self) -> bool {
        matches!(self.head, Head::Bool | Head::Char | Head::Int(..) | Head::Float(_))
    }

    pub fn is_unsized(self) -> bool {
        matches!(self.head, Head::Slice | Head::Str | Head::Dyn(_))
    }

    pub fn pointee(self) -> Option<Ty> {
        matches!(self.head, Head::Reference(_)).then(|| self.arguments[0])
    }

    pub fn array_length(self) -> Option<usize> {
        match (self.head, self.arguments) {
            (Head::Array, [_, length]) if let Head::Number(length) = length.head => {
                length.magnitude.try_into().ok()
            }
            _ => None,
        }
    }

    pub fn map_arguments(self, map: impl FnMut(Ty) -> Ty) -> Ty {
        if self.arguments.is_empty() {
            return self;
        }
        Ty::new(self.head, &self.arguments.iter().copied().map(map).collect::<Vec<_>>())
    }

    pub fn substitute(self, arguments: &[Ty]) -> Ty {
        match self.head {
            _ if !self.has(HAS_PARAMETER) => self,
            Head::Parameter(_, index) => {
                arguments.get(index as usize).copied().unwrap_or_else(Ty::unknown)
            }
            _ => self.map_arguments(|argument| argument.substitute(arguments)),
        }
    }

    /// Visits this type and every type in it.
    pub fn walk(self, visit: &mut impl FnMut(Ty)) {
        visit(self);
        self.arguments.iter().for_each(|argument| argument.walk(visit));
    }

    /// Whether the type has more than `limit` parts. It stops counting there, as parts may be
    /// shared many times.
    pub fn exceeds(self, limit: &mut usize) -> bool {
        *limit = limit.saturating_sub(1);
        *limit == 0 || self.arguments.iter().any(|argument| argument.exceeds(limit))
    }
}

/// A trait with its arguments, `Self` first.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct TraitRef {
    pub def: DefId,
    pub arguments: Vec<Ty>,
}

#[derive(Clone, PartialEq)]
pub enum Predicate {
    Implements(TraitRef),
    /// A projection and its value.
    Equals(Ty, Ty),
    /// A bound by a trait that gca cannot see, which may decide any type in it.
    Foreign(Ty),
}

impl Predicate {
    /// All that it mentions, as one tuple.
    pub fn types(&self) -> Ty {
        match self {
            Predicate::Implements(bound) => Ty::new(Head::Tuple, &bound.arguments),
            Predicate::Equals(projection, value) => Ty::new(Head::Tuple, &[*projection, *value]),
            Predicate::Foreign(ty) => Ty::new(Head::Tuple, &[*ty]),
        }
    }

    pub fn map(&self, mut map: impl FnMut(Ty) -> Ty) -> Predicate {
        match self {
            Predicate::Implements(bound) => Predicate::Implements(TraitRef {
                def: bound.def,
                arguments: bound.arguments.iter().copied().map(map).collect(),
            }),
            Predicate::Equals(projection, value) => {
                Predicate::Equals(projection.map_arguments(&mut map), map(*value))
            }
            Predicate::Foreign(ty) => Predicate::Foreign(map(*ty)),
        }
    }

    pub fn substitute(&self, arguments: &[Ty]) -> Predicate {
        self.map(|ty| ty.substitute(arguments))
    }
}
