//! Typed control-flow graphs: what the front end makes of a crate, and what the analyzer reads.
//!
//! Every function is one instance, with no generics, traits, patterns or macros left.

mod body;
mod environment;
mod intrinsic;
mod items;
mod layout;
mod order;
mod pointer;
mod printer;
mod references;
mod site;
pub mod tree;
mod types;
mod verifier;
mod waypoint;

pub use body::*;
pub use environment::*;
pub use intrinsic::{FloatFunction, Intrinsic, Primitive};
pub use items::{Descriptions, Detached, Item};
pub use layout::{FieldOrder, Layout, Repr};
pub use order::{Component, weak_topological_order};
pub use pointer::{PointerOperation, RawField, Usage};
pub use printer::Listing;
pub use references::References;
pub use site::{CheckKind, Site, SourceFile, Span};
pub use types::*;
pub use verifier::{Defect, verify};
pub use waypoint::{Way, Waypoint};

use serde::{Deserialize, Serialize};

macro_rules! indices {
    ($($(#[$attribute:meta])* $name:ident $(: $item:ty = $table:ident)?),*) => {$(
        #[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Debug)]
        $(#[$attribute])*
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
    DeclarationId: Declaration = declarations,
    RangeId,
    FamilyId,
    FileId,
    #[derive(Serialize)]
    Local,
    #[derive(Serialize, Deserialize)]
    BlockId
);

#[derive(Default)]
pub struct Program {
    pub types: Vec<Type>,
    pub functions: Vec<Function>,
    pub globals: Vec<Global>,
    pub sites: Vec<Site>,
    pub vtables: Vec<Vtable>,
    pub declarations: Vec<Declaration>,
    pub environment: Environment,
    /// The functions that code outside the crate can call.
    pub entries: Vec<FunctionId>,
    /// Functions of dependencies that outside code can call, and that bear on an invariant which
    /// the analysed code relies on. What fails in them is that caller's fault.
    pub background_entries: Vec<FunctionId>,
    /// Functions that outside code can call once it holds a value of the type.
    pub entries_by_family: Vec<(FamilyId, FunctionId)>,
    /// Types that outside code gets as generic arguments, which gives it the same access as a
    /// value.
    pub named_families: Vec<FamilyId>,
    /// Items whose code gca cannot see, each an `unsupported` check.
    pub unsupported_items: Vec<SiteId>,
    /// The waypoints that were asked about. Each site is a bare panic that stops nothing.
    pub waypoints: Vec<(Waypoint, SiteId)>,
    /// Where each enum of the source is declared.
    pub enum_sites: std::collections::BTreeMap<TypeId, SiteId>,
    /// `str`, and the structs of the standard library.
    pub standard_types: std::collections::BTreeMap<TypeId, &'static str>,
    /// The instances of the standard library's `Option` and `Result`.
    pub standard_enums: std::collections::BTreeMap<TypeId, StandardEnum>,
    /// The opaque types that a caller chooses, as far as a test can supply them.
    pub caller_types: std::collections::BTreeMap<TypeId, CallerType>,
    /// The arguments of each generic struct or enum that has a parameter among them.
    pub open_instances: std::collections::BTreeMap<TypeId, Vec<GenericArgument>>,
    /// How code in the crate names each function of an instance that `gca.toml` asks for.
    pub instance_paths: std::collections::BTreeMap<FunctionId, String>,
    /// `Default::default` for what a parameter refers to, if that was asked for and the source has
    /// a say in it.
    pub defaults: std::collections::BTreeMap<TypeId, FunctionId>,
    pub pointer_bits: u32,
    pub has_packed_types: bool,
    /// The entry points that a trait lets any holder of a value call, without naming them. One with
    /// no family may be for a value of any type.
    pub trait_entries: Vec<(Option<FamilyId>, FunctionId)>,
    /// The entry points that the hardware may start at any moment.
    pub handlers: Vec<FunctionId>,
    /// The functions that may run as handlers through pointers, and so for several interrupts at
    /// once. They are entry points only as far as those are handed out.
    pub addressed_handlers: Vec<FunctionId>,
    /// The types in statics and behind them whose cells no lock is known to guard.
    pub with_bare_cells: std::collections::BTreeSet<TypeId>,
    /// The instances that were asked for and that do not exist, each with the reason.
    pub faulty_names: std::collections::BTreeMap<String, &'static str>,
    /// The start of the first analysed crate, for a failure that no other place answers for.
    pub root_site: Option<SiteId>,
    /// The symbols that dependencies call and that no crate of the build defines.
    pub callbacks: std::collections::BTreeSet<&'static str>,
}

impl Program {
    /// The type of a place after one more projection.
    pub fn projected(&self, ty: TypeId, projection: Projection) -> Option<TypeId> {
        match (&self[ty], projection) {
            (Type::Reference { pointee, .. }, Projection::Deref) => Some(*pointee),
            (Type::Record(record), Projection::Field(index)) => {
                Some(record.fields.get(index as usize)?.ty)
            }
            (Type::Enum(variants), Projection::Variant(index)) => {
                Some(variants.get(index as usize)?.fields)
            }
            (Type::Array { element, .. }, Projection::Index(_) | Projection::Element(_)) => {
                Some(*element)
            }
            _ => None,
        }
    }

    /// The type of an operand that is an integer or a float.
    pub fn number_type(&self, function: &Function, operand: &Operand) -> Option<Type> {
        let ty = match operand {
            Operand::Int(_, int) => return Some(Type::Int(*int)),
            Operand::Float(_, float) => return Some(Type::Float(*float)),
            Operand::Global(global) => self[*global].ty,
            Operand::Any(ty) => *ty,
            Operand::Copy(place) => self.place_type(function, place)?,
        };
        matches!(self[ty], Type::Int(_) | Type::Float(_)).then(|| self[ty].clone())
    }

    /// A literal has none.
    pub fn operand_type(&self, function: &Function, operand: &Operand) -> Option<TypeId> {
        match operand {
            Operand::Copy(place) => self.place_type(function, place),
            &Operand::Global(constant) => Some(self[constant].ty),
            &Operand::Any(ty) => Some(ty),
            Operand::Int(..) | Operand::Float(..) => None,
        }
    }

    /// `None` if a projection does not suit the type before it.
    pub fn place_type(&self, function: &Function, place: &Place) -> Option<TypeId> {
        let whole = *function.locals.get(place.local.index())?;
        place.projections.iter().try_fold(whole, |ty, &projection| self.projected(ty, projection))
    }

    /// Whether a value of the type can change behind a shared reference.
    pub fn holds_cell(&self, ty: TypeId) -> bool {
        self.holds(ty, |part| matches!(part, Type::Record(record) if record.role == Role::Cell))
    }

    pub fn holds_reference(&self, ty: TypeId) -> bool {
        self.holds(ty, |part| matches!(part, Type::Reference { .. }))
    }

    /// Whether a value of the first type is one of the second, holds one, or refers to one.
    pub fn leads_to(&self, outer: TypeId, inner: TypeId) -> bool {
        self.types_behind([outer]).contains(&inner)
    }

    /// These, and all that their values hold or refer to.
    pub fn types_behind(
        &self,
        types: impl IntoIterator<Item = TypeId>,
    ) -> std::collections::BTreeSet<TypeId> {
        let mut seen = std::collections::BTreeSet::new();
        let mut waiting: Vec<TypeId> = types.into_iter().collect();
        while let Some(ty) = waiting.pop() {
            if seen.insert(ty) {
                waiting.extend(
                    self[ty].parts().into_iter().chain(self.projected(ty, Projection::Deref)),
                );
            }
        }
        seen
    }

    /// Whether it can be written with no lock.
    pub fn is_unlocked(&self, global: GlobalId) -> bool {
        self[global].mutable || self.with_bare_cells.contains(&self[global].ty)
    }

    /// Whether the type, or one that its values hold directly or not, is wanted.
    pub fn holds(&self, ty: TypeId, is_wanted: impl Fn(&Type) -> bool) -> bool {
        let mut seen = vec![ty];
        let mut next = 0;
        while let Some(&part) = seen.get(next) {
            if is_wanted(&self[part]) {
                return true;
            }
            let unseen: Vec<TypeId> =
                self[part].parts().into_iter().filter(|inner| !seen.contains(inner)).collect();
            seen.extend(unseen);
            next += 1;
        }
        false
    }

    pub fn holds_uninit(&self, ty: TypeId) -> bool {
        self.holds(ty, |part| {
            part.as_record().is_some_and(|record| record.form == Form::MaybeUninit)
        })
    }

    pub fn owns_heap(&self, ty: TypeId) -> bool {
        self.holds(ty, |part| part.as_record().is_some_and(|record| record.form == Form::Heap))
    }

    pub fn function_ids(&self) -> impl Iterator<Item = FunctionId> + use<> {
        (0..self.functions.len()).map(FunctionId::new)
    }
}

/// A static, a constant, or an unknown const parameter.
#[derive(Serialize)]
pub struct Global {
    /// Its path, and where that is written. A const parameter and a constant of the stand-in have
    /// none.
    pub site: Option<SiteId>,
    pub ty: TypeId,
    /// Without one, the value is any of its type.
    pub initializer: Option<FunctionId>,
    pub mutable: bool,
    /// Whether code that gca cannot see names it, and so may put anything in it.
    pub exposed: bool,
    /// The entry point that hands it to outside code, if it is public.
    pub getter: Option<FunctionId>,
    /// Whether an array's length or a discriminant depends on it.
    pub shapes_types: bool,
    /// Whether an interrupt handler may use it.
    pub is_in_handler: bool,
}

/// The methods of one type behind one `dyn` trait.
#[derive(Serialize)]
pub struct Vtable {
    pub concrete: TypeId,
    pub methods: Vec<(MethodKey, FunctionId)>,
}

/// Identifies a trait's method across vtables.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Debug, Serialize)]
pub struct MethodKey(pub u32);
