use crate::{FamilyId, GlobalId, Repr, SiteId, TypeId};
use serde::Serialize;

#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug, Serialize)]
pub struct IntType {
    pub bits: u8,
    pub signed: bool,
}

impl IntType {
    pub const BOOL: IntType = IntType { bits: 1, signed: false };
    /// A `char` has this width, and lies at or below `char::MAX`.
    pub const CHAR: IntType = IntType { bits: 21, signed: false };
    /// The index of an enum's variant.
    pub const TAG: IntType = IntType { bits: 32, signed: false };

    pub fn contains(self, value: Integer) -> bool {
        let most = u128::MAX >> (128 - u32::from(self.bits)) >> u32::from(self.signed);
        if value.negative {
            self.signed && value.magnitude - 1 <= most
        } else {
            value.magnitude <= most
        }
    }

    pub fn unsigned(bits: u32) -> Self {
        IntType { bits: bits as u8, signed: false }
    }
}

impl std::fmt::Display for IntType {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match *self {
            IntType::BOOL => write!(out, "bool"),
            IntType::CHAR => write!(out, "char"),
            IntType { bits, signed } => write!(out, "{}{bits}", if signed { 'i' } else { 'u' }),
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug, Serialize)]
pub enum FloatType {
    F32,
    F64,
}

/// An integer of any machine type.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug, Serialize)]
pub struct Integer {
    pub negative: bool,
    pub magnitude: u128,
}

impl From<u128> for Integer {
    fn from(magnitude: u128) -> Self {
        Integer { negative: false, magnitude }
    }
}

impl Integer {
    pub fn negated(self) -> Self {
        Integer { negative: !self.negative && self.magnitude != 0, ..self }
    }

    pub fn successor(self) -> Self {
        match self.negative {
            true => Integer::from(self.magnitude - 1).negated(),
            false => self.magnitude.saturating_add(1).into(),
        }
    }
}

#[derive(Clone, Debug, Serialize)]
pub enum Type {
    Int(IntType),
    Float(FloatType),
    /// A struct, a tuple, a closure, or the fields of a variant.
    Record(Record),
    Enum(Vec<Variant>),
    /// An array, a slice, a `str`, or the storage of a `Vec`.
    Array {
        element: TypeId,
        length: Length,
    },
    Reference {
        mutable: bool,
        pointee: TypeId,
    },
    FunctionPointer,
    /// A type whose values gca does not look into: a caller's type, or a `dyn`.
    Opaque,
}

impl Type {
    pub fn as_record(&self) -> Option<&Record> {
        if let Type::Record(record) = self { Some(record) } else { None }
    }

    /// The types that a value of this type holds directly.
    pub fn parts(&self) -> Vec<TypeId> {
        match self {
            Type::Record(record) => record.fields.iter().map(|field| field.ty).collect(),
            Type::Enum(variants) => variants.iter().map(|variant| variant.fields).collect(),
            Type::Array { element, .. } => vec![*element],
            _ => Vec::new(),
        }
    }

    /// Those of them that outside code can reach.
    pub fn open_parts(&self) -> Vec<TypeId> {
        match self {
            Type::Record(record) if !record.is_wrapper => {
                record.fields.iter().filter(|field| !field.hidden).map(|field| field.ty).collect()
            }
            _ => self.parts(),
        }
    }
}

#[derive(Clone, Debug, Default, Serialize)]
pub struct Record {
    /// The path and the declaration of a struct in the source.
    pub site: Option<SiteId>,
    /// Whether it is a type of the stand-in, such as `Vec` or `Cell`, that stands for its one
    /// field.
    pub is_wrapper: bool,
    /// Whether it is a type of the stand-in, such as `NonZero`, that forbids some values of its
    /// field.
    pub is_restricted: bool,
    /// Shared by the instances of one struct whose private fields have one invariant.
    pub family: Option<FamilyId>,
    pub fields: Vec<Field>,
    pub role: Role,
    pub form: Form,
    pub repr: Repr,
}

/// How a record lies in memory.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug, Default, Serialize)]
pub enum Form {
    #[default]
    Fields,
    Union,
    MaybeUninit,
    RawPointer,
    /// Its field stays where it is when the record moves, as that of a `Box` or `Vec` does.
    Heap,
}

#[derive(Clone, Copy, PartialEq, Eq, Debug, Default, Serialize)]
pub enum Role {
    /// Outside code can build one from any fields.
    #[default]
    Plain,
    /// Its private fields hold only what the crate puts there.
    Guarded,
    /// Code that gca does not see can put anything in its private fields.
    Unguarded,
    /// Its field can change behind a shared reference.
    Cell,
    /// A `Box` or `Vec` that makes a type recursive. Its content is kept outside, so that values
    /// stay finite.
    Recursive,
}

#[derive(Clone, Debug, Serialize)]
pub struct Field {
    pub name: &'static str,
    pub ty: TypeId,
    /// Whether it is outside the invariant: outside code can set it, or its type differs between
    /// instances.
    pub public: bool,
    /// Whether only the crate's own code can set it, whatever its type.
    pub hidden: bool,
}

#[derive(Clone, Debug, Serialize)]
pub struct Variant {
    pub name: &'static str,
    pub fields: TypeId,
    pub discriminant: Option<Integer>,
}

#[derive(Clone, Copy, PartialEq, Eq, Debug, Serialize)]
pub enum Length {
    Known(u64),
    Parameter(GlobalId),
    Dynamic,
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum CallerType {
    /// A type parameter that nothing calls.
    Parameter,
    /// A type parameter, a `dyn Fn` or a function pointer that is called with so many arguments.
    Callback { parameters: usize, result: TypeId },
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum GenericArgument {
    ConstParameter,
    Other(TypeId),
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum StandardEnum {
    Option,
    Result,
}
