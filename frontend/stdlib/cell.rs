use crate::intrinsics::{outside, read, write};

pub struct Cell<T>(T);

impl<T> Cell<T> {
    pub fn new(value: T) -> Self { Cell(value) }
    
    pub fn set(&self, value: T) { self.replace(value); }
    pub fn replace(&self, value: T) -> T { let old = read(&self.0); write(&self.0, value); old }
    pub fn take(&self) -> T where T: Default { self.replace(T::default()) }
    
    pub fn swap(&self, other: &Self) { write(&self.0, other.replace(read(&self.0))) }
    pub fn get_mut(&mut self) -> &mut T { &mut self.0 }
    pub fn as_ptr(&self) -> *mut T { &mut self.0 }
    pub fn into_inner(self) -> T { self.0 }
    // What is written through the cell is not followed, so the value is given up as to outside code.
    pub fn from_mut(value: &mut T) -> &Cell<T> { outside(value) }
}

impl<T: Copy> Cell<T> {
    pub fn get(&self) -> T { read(&self.0) }
    pub fn update(&self, change: impl FnOnce(T) -> T) { self.set(change(self.get())) }
}

impl<T> Cell<[T]> {
    pub fn as_slice_of_cells(&self) -> &[Cell<T>] { outside(self) }
}

impl<T: Copy> Clone for Cell<T> { fn clone(&self) -> Self { Cell(self.get()) } }
impl<T: Default> Default for Cell<T> { fn default() -> Self { Cell(T::default()) } }
impl<T: Copy + PartialEq> PartialEq for Cell<T> { fn eq(&self, other: &Self) -> bool { self.get() == other.get() } }
