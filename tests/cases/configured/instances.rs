// Outside code uses `Limiter<u8>` only, and passes a valid pointer to one function.

pub struct Limiter<T> {
    level: T,
}

impl<T: Copy + Ord + From<u8> + core::ops::Add<Output = T>> Limiter<T> {
    pub fn new() -> Self {
        Limiter { level: T::from(0) }
    }

    pub fn set(&mut self, level: T) {
        self.level = level.min(T::from(100));
    }

    pub fn doubled(&self) -> T {
        self.level + self.level //~ proven
    }

    // witness: { let mut it = Limiter::<u8>::new(); it.set(100); it.tripled() }
    pub fn tripled(&self) -> T {
        self.level + self.level + self.level //~ unproven overflow
    }
}

#[repr(C)]
pub struct State {
    pub count: u8,
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn promised(state: *mut State) {
    unsafe { (*state).count = (*state).count.wrapping_add(1) } //~ proven
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn not_promised(state: *mut State) {
    unsafe { (*state).count = 0 } //~ unproven pointer
}
