//! Typed control-flow graphs: what the front end makes of a crate, and what the analyzer reads.
//!
//! Every function is one instance, with no generics, traits, patterns or macros left.

mod body;
mod intrinsic;
mod order;
mod site;
mod types;

pub use body::*;
pub use intrinsic::{FloatFunction, Intrinsic};
pub use order::{Component, weak_topological_order};
pub use site::{CheckKind, Site, SourceFile, Span};
pub use types::*;

macro_rules! indices {
    ($($name:ident $(: $item:ty = $table:ident)?),*) => {$(
        #[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Debug)]
        pub struct $name(pub u32);

        impl $name {
            pub fn new(index: usize) -> Self {
                Self(u32::try_from(index).expect("fewer than 2^32 entries"))
            }

            pub fn index(self) -> usize {
                self.0 as usize
            }
        }

        $(impl std::ops::Index<$name> for Program {
            type Output = $item;

            fn index(&self, id: $name) -> &$item {
                &self.$table[id.index()]
            }
        })?
    )*};
}

indices!(
    TypeId: Type = types,
    FunctionId: Function = functions,
    GlobalId: Global = globals,
    SiteId: Site = sites,
    VtableId: Vtable = vtables,
    FamilyId,
    FileId,
    Local,
    BlockId
);

#[derive(Default)]
pub struct Program {
    pub types: Vec<Type>,
    pub functions: Vec<Function>,
    pub globals: Vec<Global>,
    pub sites: Vec<Site>,
    pub vtables: Vec<Vtable>,
    /// The functions that code outside the crate can call.
    pub entries: Vec<FunctionId>,
    /// Functions that outside code can call once it holds a value of the type.
    pub entries_by_family: Vec<(FamilyId, FunctionId)>,
    /// Types that outside code gets as generic arguments, which gives it the same access as a value.
    pub named_families: Vec<FamilyId>,
    /// Items whose code gca cannot see, each an `unsupported` check.
    pub unsupported_items: Vec<SiteId>,
    pub pointer_bits: u32,
    /// Whether execution goes on with the wrapped value after an overflow.
    pub overflow_wraps: bool,
}

/// A static, a constant, or an unknown const parameter.
pub struct Global {
    pub ty: TypeId,
    /// Without one, the value is any of its type.
    pub initializer: Option<FunctionId>,
    pub mutable: bool,
    /// Whether code that gca cannot see names it, and so may put anything in it.
    pub exposed: bool,
}

/// The methods of one type behind one `dyn` trait.
pub struct Vtable {
    pub concrete: TypeId,
    pub methods: Vec<(MethodKey, FunctionId)>,
}

/// Identifies a trait's method across vtables.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub struct MethodKey(pub u32);
