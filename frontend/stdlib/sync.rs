pub mod atomic {
    use crate::cell::Cell;
    use crate::intrinsics::{any, share};
    use Ordering::*;

    #[derive(Clone, Copy, Debug, PartialEq, Eq)]
    pub enum Ordering { Relaxed, Release, Acquire, AcqRel, SeqCst }

    pub fn fence(order: Ordering) { assert!(!matches!(order, Relaxed)) }
    pub fn compiler_fence(order: Ordering) { fence(order) }

    /// Other threads act before and after each access.
    #[derive(Default)]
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
        fn change(&self, change: impl FnOnce(T) -> T) -> T {
            let old = self.load(SeqCst);
            self.store(change(old), SeqCst);
            old
        }
    }

    macro_rules! aliases {
        ($($name:ident $ty:ident)*) => { $(pub type $name = Atomic<$ty>;)* };
    }
    aliases!(AtomicBool bool AtomicU8 u8 AtomicU16 u16 AtomicU32 u32 AtomicU64 u64 AtomicUsize usize AtomicI8 i8 AtomicI16 i16 AtomicI32 i32 AtomicI64 i64 AtomicIsize isize);
}
