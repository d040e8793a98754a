use crate::intrinsics::{align_of, exact_add, exact_sub, outside, pointer_equal, pointers_overlap, read, size_of, write};
use crate::ops::{Deref, DerefMut};

#[repr(transparent)]
pub struct Cell<T>(pub(crate) T);

impl<T> Cell<T> {
    pub fn new(value: T) -> Self { Cell(value) }
    
    pub fn set(&self, value: T) { self.replace(value); }
    pub fn replace(&self, value: T) -> T { let old = read(&self.0); write(&self.0, value); old }
    pub fn take(&self) -> T where T: Default { self.replace(T::default()) }
    
    pub fn swap(&self, other: &Self) {
        // Two values can overlap in part only if they are larger than their alignment.
        if size_of::<T>() > align_of::<T>() {
            assert!(pointer_equal(self.as_ptr(), other.as_ptr()) || !pointers_overlap(self.as_ptr(), other.as_ptr(), 1));
        }
        write(&self.0, other.replace(read(&self.0)))
    }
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
impl<T: Copy + Eq> Eq for Cell<T> {}
impl<T> From<T> for Cell<T> { fn from(value: T) -> Self { Cell(value) } }

#[derive(Default)]
#[repr(transparent)]
pub struct UnsafeCell<T>(Cell<T>);

impl<T> UnsafeCell<T> {
    pub fn new(value: T) -> Self { UnsafeCell(Cell(value)) }
    pub fn get(&self) -> *mut T { self.0.as_ptr() }
    pub fn raw_get(this: *const Self) -> *mut T { this as *mut T }
    pub fn get_mut(&mut self) -> &mut T { &mut self.0.0 }
    pub fn into_inner(self) -> T { self.0.0 }
    pub fn from_mut(value: &mut T) -> &mut Self { outside(value) }
}

impl<T> From<T> for UnsafeCell<T> { fn from(value: T) -> Self { Self::new(value) } }

/// It counts its readers, and holds -1 for a writer.
#[derive(Default)]
pub struct RefCell<T> { borrows: Cell<isize>, value: Cell<T> }
pub struct Ref<T>(&T, Reader);
pub struct RefMut<T>(&mut T, Writer);
struct Reader(&Cell<isize>);
struct Writer(&Cell<isize>);
#[derive(Debug)]
pub struct BorrowError;
#[derive(Debug)]
pub struct BorrowMutError;

impl<T> RefCell<T> {
    pub fn new(value: T) -> Self { RefCell { borrows: Cell(0), value: Cell(value) } }
    pub fn try_borrow(&self) -> Result<Ref<T>, BorrowError> {
        if self.borrows.0 < 0 { return Err(BorrowError); }
        write(&self.borrows.0, exact_add(self.borrows.0, 1));
        Ok(Ref(&self.value.0, Reader(&self.borrows)))
    }
    pub fn try_borrow_mut(&self) -> Result<RefMut<T>, BorrowMutError> {
        if self.borrows.0 != 0 { return Err(BorrowMutError); }
        write(&self.borrows.0, -1);
        Ok(RefMut(&mut self.value.0, Writer(&self.borrows)))
    }
    pub fn borrow(&self) -> Ref<T> { match self.try_borrow() { Ok(guard) => guard, Err(_) => panic!() } }
    pub fn borrow_mut(&self) -> RefMut<T> { match self.try_borrow_mut() { Ok(guard) => guard, Err(_) => panic!() } }
    pub fn replace(&self, value: T) -> T { assert!(self.borrows.0 == 0); self.value.replace(value) }
    pub fn replace_with<F: FnOnce(&mut T) -> T>(&self, change: F) -> T {
        let guard = self.borrow_mut();
        let value = change(guard.0);
        self.value.replace(value)
    }
    pub fn take(&self) -> T where T: Default { self.replace(T::default()) }
    pub fn swap(&self, other: &Self) { crate::mem::swap(self.borrow_mut().0, other.borrow_mut().0) }
    pub fn get_mut(&mut self) -> &mut T { &mut self.value.0 }
    pub fn as_ptr(&self) -> *mut T { self.value.as_ptr() }
    pub fn into_inner(self) -> T { self.value.0 }
}

impl Drop for Reader { fn drop(&mut self) { if self.0.0 > 0 { write(&self.0.0, exact_sub(self.0.0, 1)) } } }
impl Drop for Writer { fn drop(&mut self) { write(&self.0.0, 0) } }

impl<T> Ref<T> {
    pub fn clone(guard: &Self) -> Self { write(&guard.1.0.0, exact_add(guard.1.0.0, 1)); Ref(guard.0, Reader(guard.1.0)) }
    pub fn map<U, F: FnOnce(&T) -> &U>(guard: Self, part: F) -> Ref<U> { Ref(part(guard.0), guard.1) }
}

impl<T> RefMut<T> {
    pub fn map<U, F: FnOnce(&mut T) -> &mut U>(guard: Self, part: F) -> RefMut<U> { RefMut(part(guard.0), guard.1) }
}

impl<T> Deref for Ref<T> { type Target = T; fn deref(&self) -> &T { self.0 } }
impl<T> Deref for RefMut<T> { type Target = T; fn deref(&self) -> &T { self.0 } }
impl<T> DerefMut for RefMut<T> { fn deref_mut(&mut self) -> &mut T { self.0 } }
impl<T: Clone> Clone for RefCell<T> { fn clone(&self) -> Self { Self::new(T::clone(self.borrow().0)) } }
impl<T: PartialEq> PartialEq for RefCell<T> { fn eq(&self, other: &Self) -> bool { *self.borrow().0 == *other.borrow().0 } }
impl<T> From<T> for RefCell<T> { fn from(value: T) -> Self { Self::new(value) } }

pub struct OnceCell<T>(Cell<Option<T>>);

impl<T> OnceCell<T> {
    pub fn new() -> Self { OnceCell(Cell(None)) }
    pub fn get(&self) -> Option<&T> { self.0.0.as_ref() }
    pub fn get_mut(&mut self) -> Option<&mut T> { self.0.0.as_mut() }
    pub fn set(&self, value: T) -> Result<(), T> {
        if self.0.0.is_some() { return Err(value); }
        write(&self.0.0, Some(value));
        Ok(())
    }
    /// It panics if the closure has set the cell.
    pub fn get_or_init<F: FnOnce() -> T>(&self, make: F) -> &T {
        if self.0.0.is_none() { assert!(self.set(make()).is_ok()); }
        match &self.0.0 { Some(value) => value, None => crate::intrinsics::stop() }
    }
    pub fn into_inner(self) -> Option<T> { self.0.0 }
    pub fn take(&mut self) -> Option<T> { self.0.0.take() }
}

impl<T> Default for OnceCell<T> { fn default() -> Self { Self::new() } }
