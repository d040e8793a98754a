use crate::intrinsics::*;
use crate::mem::ManuallyDrop;

counted!(Arc);

pub mod atomic {
    use crate::cell::Cell;
    use crate::intrinsics::{any, outside, share};
    use Ordering::*;

    #[derive(Clone, Copy, Debug, PartialEq, Eq)]
    pub enum Ordering { Relaxed, Release, Acquire, AcqRel, SeqCst }

    pub fn fence(order: Ordering) { assert!(!matches!(order, Relaxed)); outside(()) }
    pub fn compiler_fence(order: Ordering) { fence(order) }

    /// Other threads act before and after each access.
    #[derive(Default)]
    #[repr(transparent)]
    pub struct Atomic<T>(Cell<T>);

    impl<T: crate::classes::Bits> Atomic<T> {
        pub fn new(value: T) -> Self { Atomic(Cell::new(value)) }
        pub fn load(&self, order: Ordering) -> T { assert!(!matches!(order, Release | AcqRel)); share(self); self.0.get() }
        pub fn store(&self, value: T, order: Ordering) { assert!(!matches!(order, Acquire | AcqRel)); self.0.set(value); share(self) }
        pub fn swap(&self, value: T, _: Ordering) -> T { self.change(|_| value) }
        pub fn fetch_and(&self, value: T, _: Ordering) -> T { self.change(|old| old & value) }
        pub fn fetch_or(&self, value: T, _: Ordering) -> T { self.change(|old| old | value) }
        pub fn fetch_xor(&self, value: T, _: Ordering) -> T { self.change(|old| old ^ value) }
        pub fn fetch_add(&self, value: T, _: Ordering) -> T { self.change(|old| crate::intrinsics::modular_add(old, value)) }
        pub fn fetch_sub(&self, value: T, _: Ordering) -> T { self.change(|old| crate::intrinsics::modular_sub(old, value)) }
        pub fn compare_exchange(&self, expected: T, value: T, _: Ordering, failure: Ordering) -> Result<T, T> {
            let old = self.load(failure);
            if old == expected { self.store(value, SeqCst); Ok(old) } else { Err(old) }
        }
        pub fn compare_exchange_weak(&self, expected: T, value: T, success: Ordering, failure: Ordering) -> Result<T, T> {
            if any() { self.compare_exchange(expected, value, success, failure) } else { Err(self.load(failure)) }
        }
        pub fn fetch_nand(&self, value: T, _: Ordering) -> T { self.change(|old| !(old & value)) }
        pub fn fetch_not(&self, _: Ordering) -> T { self.change(|old| !old) }
        pub fn fetch_max(&self, value: T, _: Ordering) -> T { self.change(|old| if old > value { old } else { value }) }
        pub fn fetch_min(&self, value: T, _: Ordering) -> T { self.change(|old| if old < value { old } else { value }) }
        pub fn compare_and_swap(&self, expected: T, value: T, _: Ordering) -> T { self.change(|old| if old == expected { value } else { old }) }
        pub fn fetch_update<F: FnMut(T) -> Option<T>>(&self, success: Ordering, failure: Ordering, mut change: F) -> Result<T, T> {
            loop {
                let old = self.load(failure);
                let Some(new) = change(old) else { return Err(old) };
                if any() { self.store(new, SeqCst); return Ok(old); }
            }
        }
        pub fn try_update(&self, success: Ordering, failure: Ordering, change: impl FnMut(T) -> Option<T>) -> Result<T, T> { self.fetch_update(success, failure, change) }
        pub fn update(&self, success: Ordering, failure: Ordering, mut change: impl FnMut(T) -> T) -> T {
            match self.fetch_update(success, failure, |old| Some(change(old))) { Ok(old) | Err(old) => old }
        }
        pub fn get_mut(&mut self) -> &mut T { self.0.get_mut() }
        pub fn into_inner(self) -> T { self.0.into_inner() }
        /// Others may still write it, so its address is given away.
        pub fn as_ptr(&self) -> *mut T { self.0.as_ptr().expose_provenance(); self.0.as_ptr() }
        fn change(&self, change: impl FnOnce(T) -> T) -> T {
            let old = self.load(SeqCst);
            self.store(change(old), SeqCst);
            old
        }
    }

    impl<T: crate::classes::Bits> From<T> for Atomic<T> { fn from(value: T) -> Self { Self::new(value) } }

    /// A pointer that another thread may see is handed out.
    pub struct AtomicPtr<T>(Cell<*mut T>);

    impl<T> AtomicPtr<T> {
        pub fn new(pointer: *mut T) -> Self { AtomicPtr(Cell::new(pointer)) }
        pub fn load(&self, order: Ordering) -> *mut T { assert!(!matches!(order, Release | AcqRel)); outside(self.0.get()) }
        pub fn store(&self, pointer: *mut T, order: Ordering) { assert!(!matches!(order, Acquire | AcqRel)); self.swap(pointer, SeqCst); }
        pub fn swap(&self, pointer: *mut T, _: Ordering) -> *mut T { outside((self.0.replace(pointer), self.0.replace(any()))) }
        pub fn compare_exchange(&self, _: *mut T, pointer: *mut T, _: Ordering, failure: Ordering) -> Result<*mut T, *mut T> {
            if any() { Err(self.load(failure)) } else { self.load(failure); Ok(self.swap(pointer, SeqCst)) }
        }
        pub fn compare_exchange_weak(&self, expected: *mut T, pointer: *mut T, success: Ordering, failure: Ordering) -> Result<*mut T, *mut T> {
            self.compare_exchange(expected, pointer, success, failure)
        }
        pub fn get_mut(&mut self) -> &mut *mut T { self.0.get_mut() }
        pub fn into_inner(self) -> *mut T { self.0.get() }
    }

    impl<T> Default for AtomicPtr<T> { fn default() -> Self { Self::new(crate::ptr::null_mut()) } }

    macro_rules! aliases {
        ($($name:ident $ty:ident)*) => { $(pub type $name = Atomic<$ty>;)* };
    }
    aliases!(AtomicBool bool AtomicU8 u8 AtomicU16 u16 AtomicU32 u32 AtomicU64 u64 AtomicUsize usize AtomicI8 i8 AtomicI16 i16 AtomicI32 i32 AtomicI64 i64 AtomicIsize isize);
}
