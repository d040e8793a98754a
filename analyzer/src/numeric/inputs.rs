//! The unconstrained inputs that a number comes from. They explain an alarm, and no verdict rests
//! on them.

use rustc_hash::FxHashSet;
use std::cell::RefCell;
use std::rc::Rc;

const MOST_INPUTS: usize = 16;
/// It starts an entry that is a cause and no input. It sorts first, so such an entry is never cut.
const CAUSE: char = '!';

thread_local! {
    static NAMES: RefCell<FxHashSet<&'static str>> = RefCell::default();
}

/// Sorted, and never an empty list.
#[derive(Clone, Default)]
pub struct Inputs(Option<Rc<Vec<&'static str>>>);

impl Inputs {
    pub const NONE: Inputs = Inputs(None);

    pub fn named(name: &str) -> Self {
        let name = NAMES.with_borrow_mut(|names| {
            names.get(name).copied().unwrap_or_else(|| {
                let name: &str = name.to_owned().leak();
                names.insert(name);
                name
            })
        });
        Inputs(Some(Rc::new(vec![name])))
    }

    /// Something other than an input that explains an alarm, in words.
    pub fn cause(text: &str) -> Self {
        Inputs::named(&format!("{CAUSE}{text}"))
    }

    /// A label for what comes from code that gca cannot see. Names of fields can be appended.
    pub fn unseen_result(operation: &str) -> String {
        format!("{CAUSE}it depends on the result of code that gca cannot see: {operation}")
    }

    pub fn causes(&self) -> impl Iterator<Item = &'static str> {
        self.names().iter().filter_map(|name| name.strip_prefix(CAUSE))
    }

    pub fn without_causes(&self) -> impl Iterator<Item = &'static str> {
        self.names().iter().copied().filter(|name| !name.starts_with(CAUSE))
    }

    pub fn names(&self) -> &[&'static str] {
        self.0.as_ref().map_or(&[], |names| names)
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_none()
    }

    fn covers(&self, other: &Inputs) -> bool {
        let has = |name: &&str| self.names().iter().any(|known| std::ptr::eq(*known, *name));
        self.names().len() == MOST_INPUTS
            && other.names().first().is_none_or(|name| !name.starts_with(CAUSE))
            || std::ptr::eq(self.names(), other.names())
            || other.names().iter().all(has)
    }

    pub fn with(&self, other: &Inputs) -> Inputs {
        if self.covers(other) {
            return self.clone();
        }
        if other.covers(self) {
            return other.clone();
        }
        let mut names = [self.names(), other.names()].concat();
        names.sort_unstable();
        names.dedup();
        names.truncate(MOST_INPUTS);
        Inputs(Some(Rc::new(names)))
    }
}
