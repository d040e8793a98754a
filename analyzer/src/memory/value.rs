//! Abstract values: trees whose leaves are symbols.

use crate::numeric::Symbol;
use gca_ir::{FloatType, FunctionId, GlobalId, IntType, TypeId, VtableId};
use smallvec::SmallVec;
use std::rc::Rc;

/// Who made a value that nothing more is known about.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Maker {
    /// Safe code, so private fields hold their invariants.
    Safe,
    /// Code that privacy does not bind.
    Unbound,
}

#[derive(Clone)]
pub enum Value {
    Int(Symbol, IntType),
    Float(Symbol, FloatType),
    Record(TypeId, super::Fields),
    Enum(Rc<Enum>),
    Array(Rc<Array>),
    Pointer(Rc<Pointer>),
    /// The functions that a pointer may hold. `None` stands for one of the caller's.
    Functions(Rc<[Option<FunctionId>]>),
    /// Any value of the type. It is spelt out when it is first looked into.
    Unknown(TypeId, Maker),
    /// A place in a `MaybeUninit` that may never have been written, with what it holds otherwise.
    Unset(TypeId, Rc<Value>),
    /// Any value of the type, and another at each read.
    Unsteady(TypeId),
    /// No value at all, as for the elements of an empty vector.
    Absent,
}

#[derive(Clone)]
pub struct Enum {
    pub ty: TypeId,
    pub tag: Symbol,
    /// The fields of each possible variant that has any, in order of variant.
    pub payloads: SmallVec<[(u32, Value); 1]>,
}

#[derive(Clone)]
pub struct Array {
    pub element: TypeId,
    pub length: Symbol,
    pub items: Items,
    /// Elements that were read at an unknown index, so that reading them again gives the same
    /// symbols.
    pub recent: Vec<(Symbol, Value)>,
    /// The sum of its elements, where a running sum may follow that.
    pub total: Option<Symbol>,
    /// Whether each element is stated to exceed the one before.
    pub is_increasing: bool,
}

#[derive(Clone)]
pub enum Items {
    Each(Rc<Vec<Value>>),
    /// Covers every element. Its symbols stand for many numbers, so they are copied on reading and
    /// never related.
    Summary(Value),
}

#[derive(Clone)]
pub struct Pointer {
    pub mutable: bool,
    pub pointee: TypeId,
    pub targets: SmallVec<[Target; 1]>,
    /// The number of elements of a slice.
    pub length: Option<Symbol>,
}

#[derive(Clone)]
pub struct Target {
    pub root: Root,
    pub path: SmallVec<[Step; 3]>,
    pub vtable: Option<VtableId>,
    /// Only in a raw pointer: the real type of the object, or of the elements of its array.
    pub held: Option<TypeId>,
}

#[derive(Clone)]
pub enum Root {
    /// A key of the state's memory.
    Object(u64),
    Global(GlobalId),
    /// A value that never changes, identified by the statement that made it.
    Constant(usize, Value),
    /// Memory that the state does not follow. Reading gives any value, and what is written is
    /// handed out.
    Outside(TypeId, Maker),
    /// The same at a fixed address, where no variable of the program lies.
    Register(TypeId),
}

#[derive(Clone)]
pub enum Step {
    Field(u32),
    Variant(u32),
    Index(Symbol),
    /// The elements from this index on. Any further steps lead into each of them.
    From(Symbol),
    /// Into a `MaybeUninit`.
    Content,
    /// Some of the bytes there, taken for this other type.
    View(TypeId),
}

impl Items {
    pub fn as_slice(&self) -> &[Value] {
        match self {
            Items::Each(items) => items,
            Items::Summary(summary) => std::slice::from_ref(summary),
        }
    }

    pub fn as_mut_slice(&mut self) -> &mut [Value] {
        match self {
            Items::Each(items) => Rc::<Vec<Value>>::make_mut(items),
            Items::Summary(summary) => std::slice::from_mut(summary),
        }
    }
}

impl Value {
    pub fn array(element: TypeId, length: Symbol, items: Items) -> Value {
        Value::Array(Rc::new(Array {
            element,
            length,
            items,
            recent: Vec::new(),
            total: None,
            is_increasing: false,
        }))
    }

    pub fn unset(ty: TypeId, written: Value) -> Value {
        if let Value::Unset(..) = written { written } else { Value::Unset(ty, Rc::new(written)) }
    }

    pub fn list(element: TypeId, items: Vec<Value>) -> Value {
        Value::array(element, Symbol::constant(items.len() as u64), Items::Each(Rc::new(items)))
    }

    pub fn pointer(root: Root, pointee: TypeId, mutable: bool, length: Option<Symbol>) -> Value {
        Value::Pointer(Rc::new(Pointer {
            mutable,
            pointee,
            targets: [Target::whole(root)].into(),
            length,
        }))
    }

    pub fn outside(pointee: TypeId, maker: Maker, mutable: bool, length: Option<Symbol>) -> Value {
        Value::pointer(Root::Outside(pointee, maker), pointee, mutable, length)
    }

    /// Whether the two are one and the same, which is cheap to see.
    pub fn same(&self, other: &Value) -> bool {
        match (self, other) {
            (Value::Int(a, _), Value::Int(b, _)) | (Value::Float(a, _), Value::Float(b, _)) => {
                a.same(b)
            }
            (Value::Record(_, a), Value::Record(_, b)) => a.same(b),
            (Value::Enum(a), Value::Enum(b)) => Rc::ptr_eq(a, b),
            (Value::Array(a), Value::Array(b)) => Rc::ptr_eq(a, b),
            (Value::Pointer(a), Value::Pointer(b)) => Rc::ptr_eq(a, b),
            (Value::Functions(a), Value::Functions(b)) => a == b,
            (Value::Unknown(a, a_maker), Value::Unknown(b, b_maker)) => {
                a == b && a_maker == b_maker
            }
            (Value::Unset(_, a), Value::Unset(_, b)) => Rc::ptr_eq(a, b),
            (Value::Absent, Value::Absent) | (Value::Unsteady(_), Value::Unsteady(_)) => true,
            _ => false,
        }
    }
}

impl Array {
    /// For when an element is about to change.
    pub fn forget_relations(&mut self) {
        self.recent.clear();
        self.total = None;
        self.is_increasing = false;
    }
}

impl Enum {
    pub fn payload(&self, variant: u32) -> Option<&Value> {
        self.payloads.iter().find(|(possible, _)| *possible == variant).map(|(_, payload)| payload)
    }
}

impl Target {
    pub fn whole(root: Root) -> Self {
        Target { root, path: SmallVec::new(), vtable: None, held: None }
    }

    /// Whether the two differ at most in their indices.
    pub fn has_shape_of(&self, other: &Target) -> bool {
        let same_root = match (&self.root, &other.root) {
            (Root::Object(a), Root::Object(b)) => a == b,
            (Root::Global(a), Root::Global(b)) => a == b,
            (Root::Constant(a, _), Root::Constant(b, _)) => a == b,
            (Root::Outside(a, a_maker), Root::Outside(b, b_maker)) => a == b && a_maker == b_maker,
            (Root::Register(a), Root::Register(b)) => a == b,
            _ => false,
        };
        let same_step = |(a, b): (&Step, &Step)| match (a, b) {
            (Step::Field(a), Step::Field(b)) | (Step::Variant(a), Step::Variant(b)) => a == b,
            (Step::View(a), Step::View(b)) => a == b,
            _ => {
                std::mem::discriminant(a) == std::mem::discriminant(b)
                    && !matches!(a, Step::Field(_) | Step::Variant(_))
            }
        };
        same_root
            && self.vtable == other.vtable
            && self.held == other.held
            && self.path.len() == other.path.len()
            && self.path.iter().zip(&other.path).all(same_step)
    }
}
