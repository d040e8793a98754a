//! The loaded definitions, with the indexes and caches that every later stage shares.

use crate::ast::Body;
use crate::defs::*;
use crate::infer::Typed;
use crate::name::Name;
use crate::resolve::Resolution;
use crate::syntax::{LateReader, Library};
use crate::ty::{Head, Predicate, TraitRef, Ty};
use crate::unseen::{Hidden, Links};
use crate::{Evaluator, Options};
use gca_ir::{Integer, Span};
use rustc_hash::{FxHashMap, FxHashSet};
use std::cell::{Cell, OnceCell, RefCell};
use std::hash::Hash;
use std::rc::Rc;

/// A cache for a query that may ask for itself, as it can in invalid code.
pub struct Memo<K, V>(RefCell<FxHashMap<K, V>>);

impl<K, V> Default for Memo<K, V> {
    fn default() -> Self {
        Memo(RefCell::default())
    }
}

impl<K: Eq + Hash + Clone, V: Clone> Memo<K, V> {
    /// While `compute` runs, the same query gives `in_cycle`.
    pub fn get(&self, key: K, in_cycle: impl FnOnce() -> V, compute: impl FnOnce() -> V) -> V {
        if let Some(known) = self.0.borrow().get(&key) {
            return known.clone();
        }
        self.0.borrow_mut().insert(key.clone(), in_cycle());
        let value = compute();
        self.0.borrow_mut().insert(key, value.clone());
        value
    }
}

#[derive(Default)]
pub struct ImplIndex {
    /// Items of inherent impls, by name and by the head of their type.
    pub inherent: FxHashMap<(Name, Head), Vec<DefId>>,
    /// The impls of each trait, with the head of their type.
    pub of_trait: FxHashMap<DefId, Vec<(DefId, Head)>>,
}

pub struct Context {
    pub defs: &'static Definitions,
    late_reader: RefCell<LateReader>,
    late_bodies: Memo<DefId, Option<&'static Body>>,
    pub hidden: Memo<DefId, Rc<Hidden>>,
    pub links: Memo<CrateId, Links>,
    pub options: Options,
    pub evaluator: Evaluator,
    /// The constants that were evaluated for a type.
    pub shaping_constants: RefCell<FxHashSet<DefId>>,
    pub lookups: RefCell<FxHashMap<(DefId, Name, Namespace), Option<Resolution>>>,
    pub traits_in_scope: Memo<DefId, Rc<FxHashSet<DefId>>>,
    pub types: Memo<DefId, Ty>,
    pub field_types: Memo<DefId, Rc<[Ty]>>,
    pub impl_traits: Memo<DefId, Option<TraitRef>>,
    pub predicates: Memo<DefId, Rc<[Predicate]>>,
    pub environments: Memo<DefId, Rc<[Predicate]>>,
    pub constants: Memo<DefId, Option<Integer>>,
    pub bodies: Memo<DefId, Option<Rc<Typed>>>,
    /// The types of anonymous constants, which their places decide.
    pub constant_types: RefCell<FxHashMap<DefId, Ty>>,
    /// Methods and constants of traits, by name.
    pub trait_items: FxHashMap<Name, Vec<DefId>>,
    impls: OnceCell<ImplIndex>,
    core_items: RefCell<FxHashMap<(Name, Name), DefId>>,
    /// The limit that the code has passed, which ends the lowering.
    pub excess: RefCell<Option<(gca_ir::Span, String)>>,
    /// Names that nothing defines or could define, with their first use.
    pub unresolved: RefCell<Vec<(Name, Span)>>,
    /// Names used on values of unknown type, which may therefore mean any method or field of that
    /// name.
    loose_names: RefCell<FxHashSet<(Option<CrateId>, Name)>>,
    /// Whether the user's code names a type whose `Drop` may have no source.
    pub has_sourceless_types: Cell<bool>,
    /// Types and traits that are generic arguments of something without source, which can call
    /// their impls.
    pub lent_types: RefCell<FxHashSet<DefId>>,
}

impl Context {
    pub fn new(library: Library, options: Options, evaluator: Evaluator) -> Self {
        let defs: &Definitions = Box::leak(Box::new(library.definitions));
        let mut trait_items: FxHashMap<Name, Vec<DefId>> = FxHashMap::default();
        for id in defs.ids().filter(|&id| defs[id].is_trait()) {
            for &item in defs[id].members().iter().filter(|&&item| !defs[item].is_alias()) {
                trait_items.entry(defs[item].name).or_default().push(item);
            }
        }
        Context {
            defs,
            late_reader: RefCell::new(library.late_reader),
            late_bodies: Memo::default(),
            hidden: Memo::default(),
            links: Memo::default(),
            has_sourceless_types: Cell::new(false),
            options,
            evaluator,
            shaping_constants: RefCell::default(),
            lookups: RefCell::default(),
            traits_in_scope: Memo::default(),
            types: Memo::default(),
            field_types: Memo::default(),
            impl_traits: Memo::default(),
            predicates: Memo::default(),
            environments: Memo::default(),
            constants: Memo::default(),
            bodies: Memo::default(),
            constant_types: RefCell::default(),
            trait_items,
            impls: OnceCell::new(),
            core_items: RefCell::default(),
            excess: RefCell::default(),
            unresolved: RefCell::default(),
            loose_names: RefCell::default(),
            lent_types: RefCell::default(),
        }
    }

    pub fn body(&self, id: DefId) -> Option<&'static Body> {
        let def = &self.defs[id];
        if !def.function().is_some_and(|function| function.is_deferred) {
            return def.body();
        }
        self.late_bodies.get(
            id,
            || None,
            || {
                let (body, exposed) = self.late_reader.borrow_mut().read(id);
                self.loosen(id, exposed);
                Some(Box::leak(Box::new(body)))
            },
        )
    }

    pub fn editions(&self, id: DefId) -> std::ops::RangeInclusive<u32> {
        self.body(id).map_or(2024..=2024, |body| body.editions.clone())
    }

    /// The crate in which names from this definition can mean something. The user's crates count as
    /// one.
    fn realm_of(&self, id: DefId) -> Option<CrateId> {
        self.defs.is_of_dependency(id).then(|| self.defs[id].krate)
    }

    /// Notes that code in `user` may mean any method, field or item with one of these names.
    pub fn loosen(&self, user: DefId, names: impl IntoIterator<Item = Name>) {
        self.loose_names
            .borrow_mut()
            .extend(names.into_iter().map(|name| (self.realm_of(user), name)));
    }

    /// Grows whenever more may be reached from code that gca cannot see.
    pub fn exposure(&self) -> usize {
        self.loose_names.borrow().len() + self.lent_types.borrow().len()
    }

    /// An item of the stand-in for `core`.
    pub fn core(&self, module: Name, name: Name) -> DefId {
        *self.core_items.borrow_mut().entry((module, name)).or_insert_with(|| {
            let found = self
                .defs
                .item_in(self.defs.crates[STDLIB].root, module, Namespace::Types)
                .and_then(|module| {
                    self.defs
                        .item_in(module, name, Namespace::Types)
                        .or_else(|| self.defs.item_in(module, name, Namespace::Values))
                });
            found.unwrap_or_else(|| panic!("the stand-in for core lacks {module}::{name}"))
        })
    }

    pub fn core_member(&self, module: Name, owner: Name, name: Name) -> DefId {
        self.defs
            .member(self.core(module, owner), name)
            .unwrap_or_else(|| panic!("the stand-in for core lacks {owner}::{name}"))
    }

    /// The name of a definition, if it belongs to the stand-in for `core`.
    pub fn core_name(&self, id: DefId) -> Name {
        if self.defs[id].krate == STDLIB { self.defs[id].name } else { "" }
    }

    /// What a `Box` holds.
    pub fn boxed(&self, ty: Ty) -> Option<Ty> {
        matches!(ty.head, Head::Data(id) if self.core_name(id) == "Box").then(|| ty.arguments[0])
    }

    pub fn impls(&self) -> &ImplIndex {
        self.impls.get_or_init(|| {
            let mut index = ImplIndex::default();
            for id in self.defs.ids() {
                match &self.defs[id].kind {
                    DefKind::Impl { of_trait: None, items, .. } => {
                        let head = self.outline(id).0;
                        items.iter().for_each(|&item| {
                            index
                                .inherent
                                .entry((self.defs[item].name, head))
                                .or_default()
                                .push(item)
                        });
                    }
                    DefKind::Impl { .. } => {
                        if let (head, Some(of_trait)) = self.outline(id) {
                            index.of_trait.entry(of_trait).or_default().push((id, head));
                        }
                    }
                    _ => {}
                }
            }
            index
        })
    }

    /// The type that a contract gives to the result of a function without source.
    pub fn declared_result(&self, name: Name) -> Option<Ty> {
        let declared = self.options.result_types.iter().find(|(function, _)| function == name)?;
        Ty::primitive(&declared.1)
    }

    /// Whether code that gca cannot see may call, build or change the definition.
    pub fn is_exposed(&self, id: DefId) -> bool {
        let def = &self.defs[id];
        let is_loose = |name: Name| self.loose_names.borrow().contains(&(self.realm_of(id), name));
        let named = is_loose(def.name) || def.fields().iter().any(|field| is_loose(field.name));
        def.krate != STDLIB && (named || self.defs.is_exposed(id))
    }

    /// The path of a definition from its crate, as reports show it.
    pub fn path_of(&self, id: DefId) -> String {
        let def = &self.defs[id];
        let outer = def.parent.unwrap_or(def.scope);
        let last = match &def.kind {
            DefKind::Impl { .. } => match self.type_of(id).head {
                Head::Data(data) if self.defs[data].krate == def.krate => {
                    return self.path_of(data);
                }
                _ => self.show(self.type_of(id)),
            },
            _ if outer == id => {
                return if def.krate == STDLIB { "core".to_owned() } else { def.name.to_owned() };
            }
            DefKind::Module(Module { is_block: true, .. }) if self.defs[outer].name == def.name => {
                return self.path_of(outer);
            }
            _ => def.name.to_owned(),
        };
        format!("{}::{last}", self.path_of(outer))
    }

    pub fn show(&self, ty: Ty) -> String {
        let list = || ty.arguments.iter().map(|&argument| self.show(argument)).collect::<Vec<_>>();
        match ty.head {
            Head::Int(int, sized) => {
                format!(
                    "{}{}",
                    if int.signed { 'i' } else { 'u' },
                    if sized { "size".to_owned() } else { int.bits.to_string() }
                )
            }
            Head::Float(float) => format!("{float:?}").to_lowercase(),
            Head::Bool | Head::Char | Head::Str => format!("{:?}", ty.head).to_lowercase(),
            Head::Never => "!".to_owned(),
            Head::Tuple => format!("({})", list().join(", ")),
            Head::Array | Head::Slice => format!("[{}]", list().join("; ")),
            Head::Reference(mutable) => {
                format!("&{}{}", if mutable { "mut " } else { "" }, list()[0])
            }
            Head::RawPointer(mutable) => {
                format!("*{} {}", if mutable { "mut" } else { "const" }, list()[0])
            }
            Head::Data(id) if !ty.arguments.is_empty() => {
                format!("{}<{}>", self.defs[id].name, list().join(", "))
            }
            Head::Data(id) | Head::Function(id) | Head::Projection(id) => {
                self.defs[id].name.to_owned()
            }
            Head::Dyn(id) => format!("dyn {}", self.defs[id].name),
            Head::Parameter(owner, index) => self
                .parameters(owner)
                .get(index as usize)
                .map_or("_", |parameter| parameter.name)
                .to_owned(),
            Head::Number(number) => {
                format!("{}{}", if number.negative { "-" } else { "" }, number.magnitude)
            }
            Head::FunctionPointer => "fn".to_owned(),
            Head::Closure(..) => "{closure}".to_owned(),
            Head::Binding(_) | Head::Variable(_) | Head::Opaque(_) | Head::Unknown => {
                "_".to_owned()
            }
        }
    }
}
