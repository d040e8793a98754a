// Outside code uses `Limiter<u8>` and `Ring<4>` only, and passes valid pointers to two functions.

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

pub struct Ring<const N: usize>([u8; N]);

impl<const N: usize> Iterator for Ring<N> {
    type Item = u8;
    // witness: short_ring().next()
    fn next(&mut self) -> Option<u8> {
        Some(self.0[3]) //~ unproven out-of-bounds
    }
}

pub fn long_ring() -> Ring<4> {
    Ring([0; 4])
}

pub fn short_ring() -> impl Iterator<Item = u8> {
    Ring([0; 2])
}

// Only outside code has promised that the two are apart.
pub unsafe fn twice(first: *mut u8, second: *mut u8, again: bool) -> u8 {
    if again {
        return unsafe { twice(first, first, *second > 0) }; //~ unproven pointer
    }
    0
}

#[repr(C)]
pub struct Linked {
    pub parts: u32,
    pub current: *mut u32,
}

// `current` may lead to `parts`.
pub unsafe fn through_field(linked: *mut Linked) -> u32 {
    unsafe {
        (*linked).parts = 1;
        *(*linked).current = 0; //~ unproven pointer
        9 / (*linked).parts //~ configured division-by-zero
    }
}

pub unsafe fn release(value: *mut u32) -> u32 {
    drop(unsafe { Box::from_raw(value) }); //~ unproven pointer
    unsafe { *value } //~ unproven pointer
}
