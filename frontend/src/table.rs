//! A list that can still grow once it is shared, as a dependency's function is read only when
//! something calls it.

use std::cell::RefCell;
use std::rc::Rc;

pub struct Table<T: 'static> {
    /// These no longer change. All views share them.
    sealed: Rc<RefCell<Vec<&'static T>>>,
    /// These follow them. Only one view may have any.
    open: Vec<T>,
}

impl<T> Default for Table<T> {
    fn default() -> Self {
        Table { sealed: Rc::default(), open: Vec::new() }
    }
}

impl<T> Table<T> {
    /// Another view, which sees whatever this one seals.
    pub fn view(&self) -> Self {
        Table { sealed: self.sealed.clone(), open: Vec::new() }
    }

    pub fn len(&self) -> usize {
        self.sealed.borrow().len() + self.open.len()
    }

    pub fn push(&mut self, entry: T) {
        self.open.push(entry);
    }

    pub fn open_entries(&self) -> &[T] {
        &self.open
    }

    pub fn discard_open(&mut self) {
        self.open.clear();
    }

    pub fn seal(&mut self) {
        let entries: &'static [T] = std::mem::take(&mut self.open).leak();
        self.sealed.borrow_mut().extend(entries);
    }
}

impl<T> std::ops::Index<usize> for Table<T> {
    type Output = T;

    fn index(&self, index: usize) -> &T {
        let sealed = self.sealed.borrow();
        sealed.get(index).copied().unwrap_or_else(|| &self.open[index - sealed.len()])
    }
}

impl<T> std::ops::IndexMut<usize> for Table<T> {
    fn index_mut(&mut self, index: usize) -> &mut T {
        let first_open = self.sealed.borrow().len();
        &mut self.open[index - first_open]
    }
}
