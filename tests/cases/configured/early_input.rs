//! The caller may set an input in a static before `init`.

pub static mut VARIANT: u8 = 0;

pub struct Brake {
    limit: u8,
}

impl Brake {
    // witness: unsafe { VARIANT = 3; Brake::new() }
    pub fn new() -> Self {
        let base = unsafe { VARIANT } * 80; //~ proven
        Brake { limit: base + 20 } //~ unproven overflow
    }

    pub fn step(&mut self) -> u8 {
        self.limit
    }
}
