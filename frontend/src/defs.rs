//! The table of everything that the loaded crates define.

use crate::ast::{Body, Mark, NodeId, Path, Type};
use crate::name::Name;
use crate::standard_names::Layer;
use crate::table::Table;
use gca_ir::{SourceFile, Span};
use rustc_hash::{FxHashMap, FxHashSet};

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Debug)]
pub struct DefId(pub u32);

pub type CrateId = usize;

/// The stand-in for `core` is loaded first. It also stands for `alloc` and `std`.
pub const STDLIB: CrateId = 0;

#[derive(Default)]
pub struct Definitions {
    pub defs: Table<Def>,
    pub crates: Vec<Crate>,
    pub files: Vec<SourceFile>,
    pub macros: Vec<Span>,
    /// Each file that is included as an expression, after the file that includes it.
    pub included_expressions: Vec<(gca_ir::FileId, gca_ir::FileId)>,
    /// By mark, less one.
    pub marks: Table<MarkOrigin>,
    pub next_node: NodeId,
    /// Items whose code cannot be seen: where, in which module, and what they are.
    pub unsupported_items: Vec<UnsupportedItem>,
    /// By the place of its name, which is that of the code that it writes.
    pub derives: FxHashMap<Span, Derive>,
    /// Names in code that cannot be seen, which may therefore call or change what they name.
    pub exposed_names: FxHashSet<(CrateId, Name)>,
    /// The options of `#[cfg]` that have decided what the code is.
    pub tested_options: Vec<Name>,
    /// The token that names each decision.
    pub forks: FxHashMap<Fork, Span>,
    pub notes: Vec<Note>,
}

/// Something written that only the tree needs.
pub struct Note {
    pub mark: gca_ir::tree::Mark,
    pub text: Name,
    pub span: Span,
    pub scope: DefId,
    pub owner: Option<DefId>,
    /// For a type, what is yet to be resolved.
    pub path: Option<Box<Path>>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Fork {
    /// By its condition: that of `if`, of `while` or of a guard.
    Condition(NodeId),
    /// `&&` or `||`.
    Operator(NodeId),
    /// By the pattern of an arm, or of `let ... else`.
    Pattern(NodeId),
    /// By the pattern of an arm that stands for this outcome of `for` or `?`.
    Outcome(NodeId, bool),
}

#[derive(Clone)]
pub struct Crate {
    pub root: DefId,
    pub edition: u32,
    /// A dependency that has no source here maps to `None`.
    pub dependencies: FxHashMap<Name, Option<CrateId>>,
    /// If not, an unknown first segment may be a dependency: there is no manifest, or one cannot be
    /// seen.
    pub knows_all_crates: bool,
    /// Whether its public items are entry points. Those of a mere dependency are not.
    pub analysed: bool,
    /// Whether it may be built as a program, as a loose file may.
    pub is_program: bool,
    /// Whether Cargo builds it as one, so that no other crate can name its items.
    pub is_binary: bool,
    pub overflow_wraps: bool,
    pub is_no_std: bool,
    /// Whether it is a program that runs on no operating system.
    pub is_firmware: bool,
    /// The name and the version of its package, if that is downloaded.
    pub published_as: Option<Name>,
    /// The standard libraries that it links by itself.
    pub declared_layer: Layer,
    /// Only known for a dependency.
    pub has_unsafe_code: bool,
    /// The first `#[cfg]` that leaves code out of the product.
    pub left_out: Option<Span>,
}

/// The use of a procedural derive.
#[derive(Clone, Copy)]
pub struct Derive {
    pub name: Name,
    pub scope: DefId,
    pub type_name: Name,
}

pub struct MarkOrigin {
    /// The mark that the name had in the macro's definition.
    pub outer: Mark,
    /// Variables from this node on were not in scope at the definition.
    pub defined_at: NodeId,
    /// That of the macro.
    pub krate: CrateId,
    pub has_local_inner_macros: bool,
}

#[derive(Clone, Copy)]
pub struct UnsupportedItem {
    pub span: Span,
    pub scope: DefId,
    pub construct: Name,
}

pub struct Def {
    pub name: Name,
    pub kind: DefKind,
    pub krate: CrateId,
    /// The module or block in which its names are looked up. A module's scope is the one around it.
    pub scope: DefId,
    /// The impl, trait, enum or function whose generic parameters it inherits.
    pub parent: Option<DefId>,
    pub visibility: Visibility,
    pub generics: Generics,
    pub span: Span,
    /// Whether a linker symbol or an unexpanded macro gives outside code access to it.
    pub exposed: bool,
    /// The name under which the linker knows a function that is exported or foreign.
    pub symbol: Option<Name>,
    pub derived: bool,
    /// Only a function of the stand-in has one.
    pub primitive: Option<gca_ir::Primitive>,
}

#[derive(Clone, Copy, PartialEq, Debug)]
pub enum Visibility {
    Public,
    Within(DefId),
}

#[derive(Default)]
pub struct Generics {
    pub parameters: Vec<GenericParameter>,
    pub bounds: Vec<(Type, Path)>,
}

pub struct GenericParameter {
    pub name: Name,
    pub const_type: Option<Type>,
    pub may_be_unsized: bool,
    pub default: Option<Type>,
}

pub enum DefKind {
    Module(Module),
    Struct(Fields),
    Enum(Vec<DefId>),
    Variant {
        index: u32,
        fields: Fields,
        discriminant: Option<DefId>,
    },
    Trait(Vec<DefId>),
    Impl {
        of_trait: Option<Path>,
        self_type: Type,
        items: Vec<DefId>,
        is_unsafe: bool,
    },
    Function(Function),
    Const {
        ty: Type,
        body: Option<Body>,
    },
    Static {
        ty: Type,
        body: Option<Body>,
        mutable: bool,
    },
    /// A type alias or an associated type.
    Alias {
        ty: Option<Type>,
        bounds: Vec<Path>,
    },
    Opaque(Vec<Path>),
    /// A definition that is still being read.
    Unknown,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub enum Namespace {
    Types,
    Values,
}

#[derive(Default)]
pub struct Module {
    pub is_block: bool,
    pub items: FxHashMap<(Name, Namespace), DefId>,
    pub imports: Vec<Import>,
    /// Whether an unexpanded macro may define more names in it.
    pub incomplete: bool,
}

pub struct Import {
    /// `None` for a glob.
    pub name: Option<Name>,
    pub path: Path,
    pub visibility: Visibility,
    /// As with `{self}`, it brings no value and no macro.
    pub is_of_types: bool,
}

pub struct Fields {
    /// Whether they are written in parentheses.
    pub is_tuple: bool,
    pub is_union: bool,
    /// For a variant, that of its enum.
    pub repr: gca_ir::Repr,
    pub list: Vec<Field>,
}

pub struct Field {
    pub name: Name,
    pub span: Span,
    pub ty: Type,
    pub visibility: Visibility,
}

pub struct Function {
    pub parameters: Vec<Type>,
    /// Empty for a parameter that is a pattern.
    pub parameter_names: Vec<Name>,
    pub result: Type,
    pub has_self: bool,
    pub body: Option<Body>,
    /// Whether it has a body that is read only on demand.
    pub is_deferred: bool,
    pub is_async: bool,
    /// Declared in an `extern` block, or defined with a foreign ABI.
    pub foreign: bool,
}

impl std::ops::Index<DefId> for Definitions {
    type Output = Def;

    fn index(&self, id: DefId) -> &Def {
        &self.defs[id.0 as usize]
    }
}

impl std::ops::IndexMut<DefId> for Definitions {
    fn index_mut(&mut self, id: DefId) -> &mut Def {
        &mut self.defs[id.0 as usize]
    }
}

impl Def {
    pub fn module(&self) -> Option<&Module> {
        if let DefKind::Module(module) = &self.kind { Some(module) } else { None }
    }

    pub fn function(&self) -> Option<&Function> {
        if let DefKind::Function(function) = &self.kind { Some(function) } else { None }
    }

    pub fn shape(&self) -> Option<&Fields> {
        match &self.kind {
            DefKind::Struct(fields) | DefKind::Variant { fields, .. } => Some(fields),
            _ => None,
        }
    }

    pub fn fields(&self) -> &[Field] {
        self.shape().map_or(&[], |fields| &fields.list)
    }

    pub fn is_union(&self) -> bool {
        self.shape().is_some_and(|fields| fields.is_union)
    }

    /// The variants of an enum, or the items of a trait or impl.
    pub fn members(&self) -> &[DefId] {
        match &self.kind {
            DefKind::Enum(members)
            | DefKind::Trait(members)
            | DefKind::Impl { items: members, .. } => members,
            _ => &[],
        }
    }

    pub fn has_body(&self) -> bool {
        self.body().is_some() || self.function().is_some_and(|function| function.is_deferred)
    }

    /// `Context::body` has the deferred ones too.
    pub fn body(&self) -> Option<&Body> {
        match &self.kind {
            DefKind::Function(Function { body, .. })
            | DefKind::Const { body, .. }
            | DefKind::Static { body, .. } => body.as_ref(),
            _ => None,
        }
    }

    /// Whether it is a function or the constructor of a tuple struct or variant.
    pub fn is_callable(&self) -> bool {
        match &self.kind {
            DefKind::Struct(fields) | DefKind::Variant { fields, .. } => fields.is_tuple,
            kind => matches!(kind, DefKind::Function(_)),
        }
    }

    pub fn is_trait(&self) -> bool {
        matches!(self.kind, DefKind::Trait(_))
    }

    pub fn is_alias(&self) -> bool {
        matches!(self.kind, DefKind::Alias { .. })
    }
}

impl Definitions {
    pub fn ids(&self) -> impl Iterator<Item = DefId> + use<> {
        (0..self.defs.len() as u32).map(DefId)
    }

    pub fn is_users(&self, id: DefId) -> bool {
        self.crates[self[id].krate].analysed
    }

    pub fn is_of_dependency(&self, id: DefId) -> bool {
        self[id].krate != STDLIB && !self.is_users(id)
    }

    pub fn member(&self, owner: DefId, name: &str) -> Option<DefId> {
        self[owner].members().iter().copied().find(|&member| self[member].name == name)
    }

    /// What the module itself declares under this name.
    pub fn item_in(&self, module: DefId, name: Name, space: Namespace) -> Option<DefId> {
        self[module].module()?.items.get(&(name, space)).copied()
    }

    /// The scope and those around it, up to the crate's root.
    pub fn enclosing(&self, scope: DefId) -> impl Iterator<Item = DefId> {
        std::iter::successors(Some(scope), |&scope| {
            Some(self[scope].scope).filter(|&outer| outer != scope)
        })
    }

    /// The scopes whose names are visible without a path: the blocks around `scope`, and their
    /// module.
    pub fn lexical_scopes(&self, scope: DefId) -> impl Iterator<Item = DefId> {
        let is_block = |id: DefId| self[id].module().is_some_and(|module| module.is_block);
        std::iter::successors(Some(scope), move |&id| is_block(id).then(|| self[id].scope))
    }

    pub fn origin_of(&self, mark: Mark) -> Option<&MarkOrigin> {
        mark.checked_sub(1).map(|index| &self.marks[index as usize])
    }

    /// The marks under which a name is looked for, in turn, each with the node before which it must
    /// be declared.
    pub fn marks_seen_from(&self, mark: Mark) -> impl Iterator<Item = (Mark, NodeId)> {
        let outer = |&(outer_mark, _): &(Mark, NodeId)| {
            self.origin_of(outer_mark).map(|origin| (origin.outer, origin.defined_at))
        };
        std::iter::successors(Some((mark, NodeId::MAX)), outer)
    }

    /// The nearest module that is not a block.
    pub fn named_module(&self, scope: DefId) -> DefId {
        self.enclosing(scope)
            .find(|&id| self[id].module().is_some_and(|module| !module.is_block))
            .unwrap_or(scope)
    }

    pub fn is_visible(&self, visibility: Visibility, from: DefId) -> bool {
        match visibility {
            Visibility::Public => true,
            Visibility::Within(module) => self.enclosing(from).any(|scope| scope == module),
        }
    }

    /// Whether it is visible wherever `needed` is.
    pub fn covers(&self, visibility: Visibility, needed: Visibility) -> bool {
        match needed {
            Visibility::Public => visibility == Visibility::Public,
            Visibility::Within(module) => self.is_visible(visibility, module),
        }
    }

    pub fn narrower(&self, first: Visibility, second: Visibility) -> Visibility {
        if self.covers(first, second) { second } else { first }
    }

    /// The least visibility that covers this one and the scope.
    pub fn widened(&self, visibility: Visibility, scope: DefId) -> Visibility {
        let Visibility::Within(module) = visibility else { return visibility };
        let mut around = self.enclosing(module).map(Visibility::Within);
        around.find(|&visibility| self.is_visible(visibility, scope)).unwrap_or(Visibility::Public)
    }

    /// That of the crate in which a name was written.
    pub fn edition_of(&self, mark: Mark, krate: CrateId) -> u32 {
        let origins =
            self.marks_seen_from(mark).filter_map(|(outer_mark, _)| self.origin_of(outer_mark));
        self.crates[origins.last().map_or(krate, |origin| origin.krate)].edition
    }

    /// The trait or impl that an associated item belongs to, if it is a trait.
    pub fn trait_of(&self, item: DefId) -> Option<DefId> {
        self[item].parent.filter(|&parent| self[parent].is_trait())
    }

    pub fn has_firmware(&self) -> bool {
        self.crates.iter().any(|krate| krate.analysed && krate.is_firmware)
    }

    pub fn is_exposed(&self, id: DefId) -> bool {
        let def = &self[id];
        let named = |name: Name| self.exposed_names.contains(&(def.krate, name));
        def.exposed || named(def.name) || def.fields().iter().any(|field| named(field.name))
    }
}
