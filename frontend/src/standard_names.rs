//! What the real standard library of Rust 1.95 has, whether or not the stand-in does.
//! `stdlib/list_names.py` lists it.

use crate::name::Name;
use rustc_hash::{FxHashMap, FxHashSet};
use std::sync::LazyLock;

/// Each holds those before it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Layer {
    Core,
    Alloc,
    Std,
}

/// By the first two words of each line.
static LISTS: LazyLock<FxHashMap<[Name; 2], FxHashSet<Name>>> = LazyLock::new(|| {
    let list = |line: &'static str| {
        let mut words = line.split(' ');
        Some(([words.next()?, words.next()?], words.collect()))
    };
    include_str!("../stdlib/standard_names.txt").lines().filter_map(list).collect()
});

static METHODS: LazyLock<FxHashSet<Name>> =
    LazyLock::new(|| include_str!("../stdlib/standard_methods.txt").split_whitespace().collect());

/// Whether any standard type or iterator has a method or constant of this name.
pub fn is_method(name: &str) -> bool {
    METHODS.contains(name)
}

/// The library that gives a primitive type an inherent item of this name.
pub fn layer_of(primitive: Name, item: Name) -> Option<Layer> {
    let layers = [("core", Layer::Core), ("alloc", Layer::Alloc), ("std", Layer::Std)];
    let has_item =
        |library: Name| LISTS.get(&[library, primitive]).is_some_and(|items| items.contains(item));
    layers.into_iter().find(|(library, _)| has_item(library)).map(|(_, layer)| layer)
}

/// What the modules with this last name have. `None` if there is no such module.
pub fn in_module(module: Name) -> Option<&'static FxHashSet<Name>> {
    LISTS.get(&["module", module])
}

pub fn in_trait(of_trait: Name) -> impl Iterator<Item = Name> {
    LISTS.get(&["trait", of_trait]).into_iter().flatten().copied()
}
