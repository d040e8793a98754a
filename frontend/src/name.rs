//! Interned text. It lives as long as the process, which spares every tree a lifetime.

use rustc_hash::FxHashSet;
use std::cell::RefCell;

pub type Name = &'static str;

thread_local! {
    static NAMES: RefCell<FxHashSet<Name>> = RefCell::default();
}

pub fn intern(text: &str) -> Name {
    NAMES.with_borrow_mut(|names| {
        names.get(text).copied().unwrap_or_else(|| {
            let name: Name = String::leak(text.to_owned());
            names.insert(name);
            name
        })
    })
}

/// Whether the text is one of those that spaces separate in the list.
pub fn is_among(text: &str, list: &str) -> bool {
    list.split(' ').any(|word: &str| word == text)
}
